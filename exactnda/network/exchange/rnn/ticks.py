"""One step of a network as the ticks of a plain RNN (`TickPlan`), and those ticks as one step again (`unroll_ticks`).

A unit's tick is one after its latest source's, and relays bring each value to the tick before its last reader's.
The state units have the last tick, which is also tick 0 of the next step. So the units form a ring, in which each
tick reads only the one before, and the next point depends on the state units alone.

All units are updated at every tick, so a ring of t ticks also carries t − 1 stray signals. They encode nothing, and
could grow with each round until 0·∞ spoils the point. Hence a coordinate y is stored as R(1 − R(1 − y)), which
costs a tick or two. That is y on [0, 1], and lies in [0, 1] whatever y is and however it was rounded.
"""

from __future__ import annotations

from typing import NamedTuple

from exactnda.network.builder import BIAS, GIVEN, NetworkBuilder, Quota
from exactnda.network.circuit import RAMP, Circuit, Gate, identity, needed, unroll
from exactnda.network.encoding import Encoding
from exactnda.network.model import Network, Terms
from exactnda.support.errors import InputError
from exactnda.support.exact import ONE, ZERO, Rational

MAX_SYNAPSES = 2_000_000
MAX_TICKS = 10_000
MAX_MATRIX_BYTES = 10**9


class PlainRNN(NamedTuple):
    """A plain RNN as exact, sparse data. `rows` is W without its zeros. `stages` is a hint, as in a `Network`."""

    rows: list[Terms]
    biases: list[Rational]
    state: tuple[int, ...]
    ticks: int
    stages: tuple[tuple[int, ...], ...]


class RNNSize(NamedTuple):
    units: int
    ticks: int


def other_activation(network: Network) -> str | None:
    """An activation that a plain RNN lacks, if the network has one."""
    return next((unit.activation for unit in network.units if unit.activation not in ("one", "ramp")), None)


def rnn_size(network: Network) -> RNNSize | None:
    """The size of the network's plain RNN, without building it. None unless the network has ramps only."""
    return None if other_activation(network) else TickPlan(network).size


class TickPlan:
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
        self.size = RNNSize(sum(self.last[node] - tick + 1 for node, tick in self.tick.items()), latest + 1)

    def wire(self) -> PlainRNN:
        """The plain RNN. The state units come first, and the others in the order of their ticks."""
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


def unroll_ticks(rnn: PlainRNN, encoding: Encoding, max_units: int) -> Network:
    """The ticks of a plain RNN as one step of a `Network`, with a unit for each unit and tick that the result needs.

    A relay needs no unit: it copies a ramp or a coordinate, and neither is negative. Two copies of one value do stay
    apart, so that each sum keeps the terms that floats would add.
    """
    *between, _ = _needed_at_each_tick(rnn, max_units)
    builder = NetworkBuilder()
    state = tuple(builder.add(f"h[{n}]", "MCL", "ramp", level=GIVEN) for n in rnn.state)
    holder = dict(zip(rnn.state, state, strict=True))
    hinted = {n for layer in rnn.stages for n in layer}
    made: dict[int, int] = {}
    for tick, wanted in enumerate(between, start=1):
        before, holder = holder, {}
        uncopied = dict(before)
        for n in wanted:
            source = None if n in hinted else _relayed(rnn, n)
            if source is not None and source in uncopied:
                holder[n] = uncopied.pop(source)
            else:
                terms = _synapses(rnn, n, before)
                holder[n] = made[n] = builder.add(f"h[{n}]@{tick}", f"tick {tick}", "ramp", terms, level=tick)
    for unit, n in zip(state, rnn.state, strict=True):
        builder.inputs[unit] = _synapses(rnn, n, holder)
    builder.stages = [tuple(made[n] for n in layer) for layer in rnn.stages if made.keys() >= set(layer)]
    return builder.network(encoding, state)


def _relayed(rnn: PlainRNN, n: int) -> int | None:
    """The unit that this one merely copies."""
    match rnn.rows[n]:
        case [(source, weight)] if weight == 1 and not rnn.biases[n]:
            return source
    return None


def _synapses(rnn: PlainRNN, n: int, holder: dict[int, int]) -> Terms:
    terms = tuple([(holder[source], weight) for source, weight in rnn.rows[n]])
    return (*terms, (BIAS, rnn.biases[n])) if rnn.biases[n] else terms


def _needed_at_each_tick(rnn: PlainRNN, max_units: int) -> list[list[int]]:
    """For tick 1, 2, …, the units whose value then reaches the state units at the last tick."""
    units = Quota(max_units, "unrolled, this has more than {} units; see --max-units", "ticks")
    synapses = Quota(MAX_SYNAPSES, "unrolled, this has more than the limit of {} weights", "ticks")
    ticks, wanted = [], set(rnn.state)
    for _ in range(rnn.ticks):
        ticks.append(sorted(wanted))
        units.spend(len(wanted))
        synapses.spend(sum(len(rnn.rows[n]) for n in wanted))
        wanted = {source for n in wanted for source, _ in rnn.rows[n]}
    if others := wanted - set(rnn.state):
        raise InputError(
            f"with ticks = {rnn.ticks}, the next point depends on the earlier h[{min(others)}], which is not a state "
            "unit; it may depend on h[state] only",
            place="W",
        )
    return ticks[::-1]
