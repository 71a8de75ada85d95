"""The ticks of a plain RNN as one step of a `Network`, with a unit for each unit and tick that the result needs."""

from __future__ import annotations

from exactnda.network import Network, Unit
from exactnda.network.encoding import Encoding
from exactnda.network.exchange.rnn.model import MAX_SYNAPSES, PlainRNN
from exactnda.network.model import Terms
from exactnda.support.errors import InputError

BIAS = 0


def unroll_ticks(rnn: PlainRNN, encoding: Encoding, max_units: int) -> Network:
    """A relay needs no unit: it copies a ramp or a coordinate, and neither is negative.

    Two copies of one value do stay apart, so that each sum keeps the terms that floats would add.
    """
    *between, _ = _needed_at_each_tick(rnn, max_units)
    units = [Unit("bias", "bias", "one"), *(Unit(f"h[{n}]", "MCL", "ramp") for n in rnn.state)]
    inputs: list[Terms] = [()] * len(units)
    state = tuple(range(1, len(units)))
    holder = dict(zip(rnn.state, state, strict=True))
    hinted = {n for layer in rnn.stages for n in layer}
    made: dict[int, int] = {}
    schedule = []
    for tick, wanted in enumerate(between, start=1):
        first, before, holder = len(units), holder, {}
        uncopied = dict(before)
        for n in wanted:
            source = None if n in hinted else _relayed(rnn, n)
            if source is not None and source in uncopied:
                holder[n] = uncopied.pop(source)
            else:
                holder[n] = made[n] = len(units)
                units.append(Unit(f"h[{n}]@{tick}", f"tick {tick}", "ramp"))
                inputs.append(_synapses(rnn, n, before))
        if len(units) > first:
            schedule.append(tuple(range(first, len(units))))
    for unit, n in zip(state, rnn.state, strict=True):
        inputs[unit] = _synapses(rnn, n, holder)
    stages = tuple(tuple(made[n] for n in layer) for layer in rnn.stages if made.keys() >= set(layer))
    return Network(encoding, tuple(units), tuple(inputs), (*schedule, state), state, stages)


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
    ticks, wanted, units, synapses = [], set(rnn.state), 0, 0
    for _ in range(rnn.ticks):
        ticks.append(sorted(wanted))
        units += len(wanted)
        synapses += sum(len(rnn.rows[n]) for n in wanted)
        if units > max_units:
            raise InputError(f"unrolled, this has more than {max_units:,} units; see --max-units", place="ticks")
        if synapses > MAX_SYNAPSES:
            raise InputError(f"unrolled, this has more than the limit of {MAX_SYNAPSES:,} weights", place="ticks")
        wanted = {source for n in wanted for source, _ in rnn.rows[n]}
    if others := wanted - set(rnn.state):
        raise InputError(
            f"with ticks = {rnn.ticks}, the next point depends on the earlier h[{min(others)}], which is not a state "
            "unit; it may depend on h[state] only",
            place="W",
        )
    return ticks[::-1]
