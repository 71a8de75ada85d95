"""One step of a network unrolled into a feed-forward circuit, the form that proofs and exports work on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from exactnda.network.model import Network, Terms
from exactnda.support.exact import ONE, ZERO, Rational

RAMP, HEAVISIDE, LINEAR = range(3)
_ACTIVATIONS = {"ramp": RAMP, "heaviside": HEAVISIDE, "linear": LINEAR}

Gate: TypeAlias = tuple[int, int, Rational, Terms]
"""(node, activation, constant, terms). The constant is the sum of the weights from units that are always one."""


@dataclass(frozen=True)
class Circuit:
    """One step of a network, as gates in order of evaluation.

    Node n is unit n. A state unit has a second node for its new value, which `updated` gives.
    """

    inputs: tuple[int, ...]
    gates: list[Gate]
    outputs: tuple[int, ...]
    updated: dict[int, int]
    size: int

    def unit(self, node: int) -> int:
        return next((unit for unit, second in self.updated.items() if second == node), node)

    def nodes(self, units: Iterable[int]) -> tuple[int, ...]:
        """The nodes that hold these units' values at the end of the step."""
        return tuple(self.updated.get(unit, unit) for unit in units)

    def between(self, inputs: tuple[int, ...], outputs: tuple[int, ...]) -> Circuit | None:
        """The part that computes `outputs` from `inputs`, or None if they depend on anything else."""
        cut = set(inputs)
        gates, missing = needed([gate for gate in self.gates if gate[0] not in cut], outputs)
        return None if missing - cut else Circuit(inputs, gates, outputs, self.updated, self.size)


def unroll(network: Network) -> Circuit:
    """One step of the network as a circuit."""
    ones = {n for n, unit in enumerate(network.units) if unit.activation == "one"}
    state = set(network.state)
    updated: dict[int, int] = {}
    gates: list[Gate] = []
    for group in network.schedule:
        fresh: dict[int, int] = {}
        for n in group:
            if n in ones:
                continue
            constant, terms = ZERO, []
            for term in network.inputs[n]:
                source = term[0]
                if source in ones:
                    constant = term[1] if constant is ZERO else constant + term[1]
                else:
                    terms.append((updated[source], term[1]) if source in updated else term)
            node = n
            if n in state:
                node = fresh[n] = len(network.units) + len(updated) + len(fresh)
            gates.append((node, _ACTIVATIONS[network.units[n].activation], constant, tuple(terms)))
        updated |= fresh
    outputs = tuple(updated.get(n, n) for n in network.state)
    return Circuit(network.state, gates, outputs, updated, len(network.units) + len(updated))


def needed(gates: Sequence[Gate], outputs: Iterable[int]) -> tuple[list[Gate], set[int]]:
    """The gates that the outputs depend on, and the nodes they depend on that no gate computes."""
    wanted, kept = set(outputs), []
    for gate in reversed(gates):
        if gate[0] in wanted:
            wanted.remove(gate[0])
            wanted.update([source for source, _ in gate[3]])
            kept.append(gate)
    return kept[::-1], wanted


def identity(node: int) -> tuple[Rational, Terms]:
    """A node as an affine form of itself."""
    return ZERO, ((node, ONE),)
