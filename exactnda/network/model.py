"""A recurrent network as plain data, and its meaning: `activations` is one pass, from the weights alone."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from exactnda.machines.words import Configuration
from exactnda.network.encoding import Encoding
from exactnda.support import fields
from exactnda.support.errors import InputError, located, quote
from exactnda.support.exact import ONE, ZERO, Point, Rational, exact_point, rational

ACTIVATIONS = ("one", "ramp", "heaviside", "linear")

Terms: TypeAlias = tuple[tuple[int, Rational], ...]
"""A unit's synapses, each as (source, weight)."""


class Unit(NamedTuple):
    """One unit of a network. Its synapses are in the network's `inputs`.

    Attributes:
        name: A label, such as "c_x". No proof relies on it.
        layer: A label for the part of the network, such as "MCL". No proof relies on it either.
        activation: What the unit makes of its weighted sum z: "ramp" gives max(0, z), "heaviside" gives 1 if z ≥ 0
            and else 0, "linear" gives z, and "one" always gives 1.
    """

    name: str
    layer: str
    activation: str


@dataclass(frozen=True, repr=False)
class Network:
    """A recurrent network with exact rational weights, which takes one encoded configuration to the next.

    `build_network` and `read_network` return one. A step updates the groups of `schedule` in order, each group at
    once, and only the units of `state` carry anything from one step to the next. A network cannot be changed.

    Attributes:
        encoding: How configurations are written as points.
        units: Each unit's name, layer and activation. Elsewhere a unit is its index here.
        inputs: For each unit, its synapses as pairs (source, weight). A mapping from source to weight may be given.
        schedule: The groups of units, in the order in which a step updates them.
        state: The units that hold the point, one for each coordinate.
        stages: A hint for the proof: the units that hold the point between the stages of an interactive machine.
        h: The inhibition that the paper's construction chose, and None for any other network.

    Raises:
        InputError: If a field has the wrong form, or a unit reads one that has no value yet in the step.

    >>> import exactnda
    >>> network = exactnda.build_network("even-ones", encoding="dyadic")
    >>> network
    <Network: 25 units, 132 synapses, dyadic encoding>
    >>> print(*network.step(exactnda.encode("even-ones", "11", network=network)))
    1/2 1/2
    """

    encoding: Encoding
    units: tuple[Unit, ...]
    inputs: tuple[Terms, ...]
    schedule: tuple[tuple[int, ...], ...]
    state: tuple[int, ...]
    stages: tuple[tuple[int, ...], ...] = ()
    h: Rational | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        self._convert_fields()
        if len(self.inputs) != len(self.units):
            raise InputError("give one list of synapses for each unit", place="weights")
        for n, unit in enumerate(self.units):
            if unit.activation not in ACTIVATIONS:
                cause = f"unknown activation {quote(unit.activation)}; choose from {', '.join(ACTIVATIONS)}"
                raise InputError(cause, place=f"units[{n}].activation")
        for place, layer in (("state", self.state), *((f"stages[{n}]", s) for n, s in enumerate(self.stages))):
            require_indices(layer, len(self.units), place)
            if not len(set(layer)) == len(layer) == self.encoding.dimension:
                raise InputError(f"this encoding needs {self.encoding.dimension} different units here", place=place)
        if any(self.units[n].activation == "one" for n in self.state):
            raise InputError("a unit that is always one cannot hold the point", place="state")
        if not any(self.schedule):
            raise InputError("the schedule is empty", place="schedule")
        self._require_order()

    def __repr__(self) -> str:
        return f"<Network: {len(self.units):,} units, {self.synapses:,} synapses, {self.encoding.kind} encoding>"

    def _convert_fields(self) -> None:
        fields.instance(self.encoding, "encoding", Encoding)
        units = fields.sequence(self.units, "units", "units")
        inputs = fields.sequence(self.inputs, "inputs", "the synapses of each unit")
        groups = fields.sequence(self.schedule, "schedule", "groups of units")
        layers = fields.sequence(self.stages, "stages", "layers of units")
        # A network may have millions of units, so they are looked at one by one only if some need converting.
        if not _types(units) <= {Unit} or not _types(itertools.chain.from_iterable(units)) <= {str}:
            units = tuple(_unit(unit, f"units[{n}]") for n, unit in enumerate(units))
        if not _are_terms(inputs):
            inputs = tuple(_terms(terms, f"inputs[{n}]") for n, terms in enumerate(inputs))
        with located(place="h"):
            h = None if self.h is None else rational(self.h)
        fields.assign(
            self,
            units=units,
            inputs=inputs,
            schedule=tuple(_indices(fields.members(group, "schedule", "units"), "schedule") for group in groups),
            state=_indices(self.state, "state"),
            stages=tuple(_indices(layer, "stages") for layer in layers),
            h=h,
        )

    def _require_order(self) -> None:
        readable = {*self.state, *(n for n, unit in enumerate(self.units) if unit.activation == "one")}
        waiting = set(range(len(self.units)))
        for number, group in enumerate(self.schedule):
            require_indices(group, len(self.units), f"schedule[{number}]")
            for n in group:
                if n not in waiting:
                    raise InputError(f"unit {n} is updated twice", place=f"schedule[{number}]")
                waiting.remove(n)
                self._require_readable(n, readable)
            readable.update(group)
        for n in sorted(waiting):
            self._require_readable(n, readable)

    def _require_readable(self, n: int, readable: set[int]) -> None:
        terms = self.inputs[n]
        if len(dict(terms)) != len(terms):
            raise InputError(f"unit {n} has two weights from one unit", place="weights")
        for source, weight in terms:
            if not weight:
                raise InputError(f"unit {n} has a weight of zero; leave that synapse out", place="weights")
            if source not in readable:
                raise InputError(
                    f"unit {n} reads unit {source}, which is neither a state unit, nor always one, nor in an "
                    "earlier group of the schedule",
                    place="weights",
                )

    def weights(self) -> Iterator[tuple[int, int, Rational]]:
        """Every synapse as (to, from, weight), in the order of the units."""
        for target, terms in enumerate(self.inputs):
            for source, weight in terms:
                yield target, source, weight

    @cached_property
    def synapses(self) -> int:
        """How many weights the network has."""
        return sum(map(len, self.inputs))

    @property
    def depth(self) -> int:
        """How many groups of units one step updates, one after another."""
        return len(self.schedule)

    def step(self, point: Iterable[object]) -> Point:
        """The point after one exact step.

        Args:
            point: One number for each state unit. A float is taken as the rational that it is.

        Raises:
            InputError: If the point has the wrong length, or holds something other than finite numbers.
        """
        return step(self, exact_point(point, len(self.state)))

    def decode(self, point: Iterable[object], symbols: int | None = None) -> Configuration:
        """The configuration that a point encodes, as one `Stream` of symbols for each side.

        Args:
            point: One number for each state unit. A float is taken as the rational that it is.
            symbols: With this, a rounded point will do: each side is the nearest word of at most so many symbols.

        Raises:
            InputError: If the point encodes no configuration.
        """
        exact = exact_point(point, len(self.state))
        return self.encoding.decode(exact) if symbols is None else self.encoding.nearest(exact, symbols)

    def with_weight(self, target: int, source: int, weight: object) -> Network:
        """A copy of the network with one weight set.

        Args:
            target: The index of the unit that the synapse leads to.
            source: The index of the unit that it comes from.
            weight: The new weight. Zero removes the synapse.

        Raises:
            InputError: If an index is out of range, or `source` has no value yet when `target` is updated.
        """
        require_indices((target, source), len(self.units), "weight")
        terms = dict(self.inputs[target]) | {source: rational(weight)}
        changed = tuple((s, w) for s, w in terms.items() if w)
        return replace(self, inputs=(*self.inputs[:target], changed, *self.inputs[target + 1 :]), h=None)


def require_indices(indices: Sequence[int], count: int, place: str) -> None:
    """Refuse an index that names none of `count` units."""
    for position, index in enumerate(indices):
        if not 0 <= index < count:
            cause = f"the index {index} is out of range; there are {count} units"
            raise InputError(cause, place=f"{place}[{position}]")


def _types(values: Iterable[object]) -> set[type]:
    return set(map(type, values))


def _are_terms(inputs: tuple[Terms, ...]) -> bool:
    """Whether each unit's synapses are a tuple of pairs of an index and a rational already."""
    if not _types(inputs) <= {tuple}:
        return False
    synapses = list(itertools.chain.from_iterable(inputs))
    if not _types(synapses) <= {tuple} or not set(map(len, synapses)) <= {2}:
        return False
    return _types(map(itemgetter(0), synapses)) <= {int} and _types(map(itemgetter(1), synapses)) <= {Rational}


def _unit(value: object, place: str) -> Unit:
    labels = fields.sequence(value, place, "name, layer and activation")
    if len(labels) != len(Unit._fields):
        raise fields.wrong_type(value, place, "a tuple of name, layer, activation")
    return Unit(*(label if type(label) is str else fields.name(label, place) for label in labels))


def _terms(value: object, place: str) -> Terms:
    """A unit's synapses, from pairs (source, weight) or from a mapping."""
    entries = value.items() if isinstance(value, Mapping) else fields.members(value, place, "pairs (source, weight)")
    terms = []
    for entry in entries:
        pair = fields.sequence(entry, place, "a source and a weight")
        if len(pair) != 2:
            raise fields.wrong_type(entry, place, "a pair (source, weight)")
        with located(place=place):
            terms.append((fields.integer(pair[0], place), rational(pair[1])))
    return tuple(terms)


def _indices(value: object, place: str) -> tuple[int, ...]:
    indices = fields.sequence(value, place, "indices of units")
    return indices if _types(indices) <= {int} else tuple(fields.integer(index, place) for index in indices)


def activations(network: Network, point: Point) -> list[Rational]:
    """Every unit's value after one step from `point`."""
    units, inputs = network.units, network.inputs
    values = [ONE if unit[2] == "one" else ZERO for unit in units]
    for n, value in zip(network.state, point, strict=True):
        values[n] = value
    for group in network.schedule:
        updated = []
        for n in group:
            total = ZERO
            for source, weight in inputs[n]:
                value = values[source]
                if value is ONE:
                    total += weight
                elif value is not ZERO:
                    total += weight * value
            activation = units[n][2]
            if activation == "ramp":
                updated.append(total if total > ZERO else ZERO)
            elif activation == "linear":
                updated.append(total)
            else:
                updated.append(ONE if activation == "one" or total >= ZERO else ZERO)
        for n, value in zip(group, updated, strict=True):
            values[n] = value
    return values


def step(network: Network, point: Point) -> Point:
    """ζ: the point after one step, read off the state units."""
    values = activations(network, point)
    return tuple([values[n] for n in network.state])
