"""One step of a network, spread over the ticks of a plain RNN.

A unit's tick is one after its latest source's, and relays bring each value to the tick before its last reader's.
The state units have the last tick, which is also tick 0 of the next step. So the units form a ring, in which each
tick reads only the one before, and the next point depends on the state units alone.

All units are updated at every tick, so a ring of t ticks also carries t − 1 stray signals. They encode nothing, and
could grow with each round until 0·∞ spoils the point. Hence a coordinate y is stored as R(1 − R(1 − y)), which
costs a tick or two. That is y on [0, 1], and lies in [0, 1] whatever y is and however it was rounded.
"""

from __future__ import annotations

from typing import NamedTuple

from exactnda.network import Network
from exactnda.network.circuit import RAMP, Circuit, Gate, identity, needed, unroll
from exactnda.network.exchange.rnn.model import PlainRNN
from exactnda.network.model import Terms
from exactnda.support.exact import ONE, ZERO, Rational


class Size(NamedTuple):
    units: int
    ticks: int


def other_activation(network: Network) -> str | None:
    """An activation that a plain RNN lacks, if the network has one."""
    return next((unit.activation for unit in network.units if unit.activation not in ("one", "ramp")), None)


def rnn_size(network: Network) -> Size | None:
    """None unless the network has ramps only."""
    return None if other_activation(network) else Layout(network).size


class Layout:
    """When each node of a network of ramps is computed, and for how many ticks it is held."""

    def __init__(self, network: Network) -> None:
        circuit = unroll(network)
        self.inputs = circuit.inputs
        self.stages = [circuit.nodes(layer) for layer in network.stages]
        self.gates, self.complements = _complemented(circuit)
        self.tick = dict.fromkeys(self.inputs, 0)
        self.last = dict(self.tick)
        for node, _, _, terms in self.gates:
            ready = max([self.tick[source] for source, _ in terms], default=0)
            self.tick[node] = self.last[node] = ready + 1
            for source, _ in terms:
                self.last[source] = max(self.last[source], ready)
        latest = max(self.tick.values())
        self.last |= dict.fromkeys(self.complements, latest)
        self.size = Size(sum(self.last[node] - tick + 1 for node, tick in self.tick.items()), latest + 1)

    def wire(self) -> PlainRNN:
        """The state units come first, and the others in the order of their ticks."""
        held = [(tick, node) for node, first in self.tick.items() for tick in range(first, self.last[node] + 1)]
        index = {place: n for n, place in enumerate(sorted(held, key=lambda place: place[0]))}
        forms = {node: (constant, terms) for node, _, constant, terms in self.gates}
        for node, complement in zip(self.inputs, self.complements, strict=True):
            forms[node] = ONE, ((complement, -ONE),)
        rows, biases = [], []
        for tick, node in index:
            constant, terms = forms[node] if tick == self.tick[node] else identity(node)
            before = (tick - 1) % self.size.ticks
            rows.append(tuple([(index[before, source], weight) for source, weight in terms]))
            biases.append(constant)
        kept = [layer for layer in self.stages if all(node in self.tick for node in layer)]
        stages = tuple(tuple(index[self.tick[node], node] for node in layer) for layer in kept)
        return PlainRNN(rows, biases, tuple(range(len(self.inputs))), self.size.ticks, stages)


def _complemented(circuit: Circuit) -> tuple[list[Gate], range]:
    """The gates that lead to R(1 − y) for each output y, and the nodes that hold these.

    Where y only adds, its terms go straight into 1 − y, which saves a tick. Otherwise the 1 would join the terms
    that y subtracts, and the larger partial sums could cost a symbol of capacity.
    """
    forms = {node: (constant, terms) for node, _, constant, terms in circuit.gates if _only_adds(constant, terms)}
    nodes = range(circuit.size, circuit.size + len(circuit.outputs))
    gates = list(circuit.gates)
    for node, output in zip(nodes, circuit.outputs, strict=True):
        constant, terms = forms.get(output) or identity(output)
        negated: Terms = tuple([(source, ZERO - weight) for source, weight in terms])
        gates.append((node, RAMP, ONE - constant, negated))
    return needed(gates, nodes)[0], nodes


def _only_adds(constant: Rational, terms: Terms) -> bool:
    return constant >= 0 and all(weight > 0 for _, weight in terms)
