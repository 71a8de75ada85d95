"""A refutation: a real configuration, confirmed by running it, and the units to blame."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from exactnda.machines.shift import replace_front
from exactnda.machines.words import Configuration, front
from exactnda.network import Network, activations, count_units, nda_to_network, step
from exactnda.network.compact import shift_to_network
from exactnda.network.construction import Construction
from exactnda.network.nda import shift_to_nda
from exactnda.support.errors import InputError
from exactnda.support.exact import Point, Rational, show_point

MAX_BLAMED = 12


@dataclass(frozen=True, repr=False)
class Counterexample:
    """A configuration from which the network, or a level before it, does not take the machine's step.

    Attributes:
        configuration: The content of each side before the step.
        expected: The encoded point after the machine's step.
        actual: The point that `level` gives instead.
        level: What goes wrong: "network", "nda" or "shift".
        blame: The index and name of each suspect unit. A diagnosis, not part of the proof.
    """

    configuration: Configuration
    expected: Point
    actual: Point
    level: str = "network"
    blame: tuple[tuple[int, str], ...] = ()

    def __repr__(self) -> str:
        actual, expected = show_point(self.actual), show_point(self.expected)
        return f"<Counterexample: the {self.level} gives {actual}, the machine {expected}>"

    def to_json(self) -> dict[str, Any]:
        """What ``verify --json`` prints under "counterexample"."""
        return {
            "sides": [list(stream.symbols) for stream in self.configuration],
            "repeat": [list(stream.repeat) for stream in self.configuration],
            "expected": list(map(str, self.expected)),
            "actual": list(map(str, self.actual)),
            "level": self.level,
            "blame": [{"unit": index, "name": name} for index, name in self.blame],
        }


def machine_step(built: Construction, configuration: Configuration) -> Configuration:
    """The next configuration by the machine's own step."""
    depths = built.shift.depths
    pushed = built.machine.step(front(configuration, depths))
    return configuration if pushed is None else replace_front(built.encoding.sides, configuration, depths, pushed)


def step_error(built: Construction, configuration: Configuration) -> Rational:
    """How far the network's step from this configuration is from the machine's, in the worst coordinate."""
    encode = built.encoding.encode
    actual, expected = step(built.network, encode(configuration)), encode(machine_step(built, configuration))
    return max(abs(a - b) for a, b in zip(actual, expected, strict=True))


def confirm(
    built: Construction, configuration: Configuration, level: str = "network", cutters: Iterable[int] = ()
) -> Counterexample:
    """The counterexample at this configuration, from running one step of the machine and of the suspect level.

    `cutters` are units whose input changes sign in the configuration's cell.
    """
    encode = built.encoding.encode
    point, expected = encode(configuration), encode(machine_step(built, configuration))
    if level != "network":
        actual = encode(built.shift.step(configuration)) if level == "shift" else built.nda.step(point)
        return Counterexample(configuration, expected, actual, level)
    network = built.network
    values = activations(network, point)
    actual = tuple(values[n] for n in network.state)
    wrong = [n for n, a, b in zip(network.state, actual, expected, strict=True) if a != b]
    if not wrong:
        raise AssertionError("the prover's counterexample does not go wrong when run")
    suspects = _first_to_deviate(built, point, values, wrong) or [
        *cutters,
        *(source for n in wrong for source, _ in network.inputs[n] if values[source]),
        *wrong,
    ]
    blame = tuple((n, network.units[n].name) for n in dict.fromkeys(suspects))
    return Counterexample(configuration, expected, actual, level, blame[:MAX_BLAMED])


def _first_to_deviate(built: Construction, point: Point, values: list[Rational], wrong: list[int]) -> list[int]:
    """The first units on the way to a wrong output that differ from their namesakes in our own network."""
    network = built.network
    names = {unit.name for unit in network.units}
    alike = (ours for ours in _our_networks(built) if 2 * sum(u.name in names for u in ours.units) >= len(ours.units))
    if (ours := next(alike, None)) is None:
        return []
    right = {unit.name: value for unit, value in zip(ours.units, activations(ours, point), strict=True)}
    seen, pending, roots = set(network.state), list(wrong), []
    for n in pending:
        off = [
            source
            for source, _ in network.inputs[n]
            if source not in network.state and values[source] != right.get(network.units[source].name, 0)
        ]
        if not off:
            roots.append(n)
        pending += [source for source in off if source not in seen]
        seen.update(off)
    return roots


def _our_networks(built: Construction) -> Iterator[Network]:
    """Our own networks for the machine that are small enough for the given one to be an edit of them."""
    most, names = 2 * len(built.network.units), built.machine.side_names
    if count_units(built.machine, built.encoding).total <= most:
        yield nda_to_network(shift_to_nda(built.shift, built.encoding), names)
    if built.encoding.sides == built.machine.sides:
        with suppress(InputError):
            yield shift_to_network(built.shift, built.encoding, names, most + built.network.synapses)
