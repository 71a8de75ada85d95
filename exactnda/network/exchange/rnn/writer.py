"""Writing a network of ramps as a plain RNN in an npz file."""

from __future__ import annotations

import json

import numpy as np
from gmpy2 import mpq

from exactnda.machines.base import counted
from exactnda.network.capacity import capacity
from exactnda.network.exchange.archive import pack_arrays
from exactnda.network.exchange.rnn.signals import possible_overflows
from exactnda.network.exchange.rnn.ticks import (
    MAX_MATRIX_BYTES,
    MAX_SYNAPSES,
    MAX_TICKS,
    PlainRNN,
    TickPlan,
    other_activation,
    unroll_ticks,
)
from exactnda.network.file import encoding_to_json
from exactnda.network.floats import PRECISIONS, rounded
from exactnda.network.model import Network
from exactnda.support.errors import InputError, require_choice
from exactnda.support.exact import Point


def network_to_npz(network: Network, start: Point | None, precision: str) -> tuple[bytes, str]:
    """The npz file, and the sentence in it that says how far it is exact."""
    bits = PRECISIONS[require_choice("precision", precision, PRECISIONS)].bits
    rnn = _plain_rnn(network, precision)
    count = len(rnn.rows)
    weights = [weight for row in rnn.rows for _, weight in row]
    floats, biases, point = (rounded(values, bits) for values in (weights, rnn.biases, start or ()))
    matrix = np.zeros((count, count), precision)
    targets = [n for n, row in enumerate(rnn.rows) for _ in row]
    matrix[targets, [source for row in rnn.rows for source, _ in row]] = floats

    lossy = list(map(mpq, [*floats.tolist(), *biases.tolist()])) != [*weights, *rnn.biases]
    symbols = None if lossy else getattr(capacity(unroll_ticks(rnn, network.encoding, count)), precision)
    start_is_rounded = start is not None and tuple(map(mpq, point.tolist())) != tuple(start)
    note = _note(precision, symbols, lossy=lossy, start_is_rounded=start_is_rounded)
    arrays = {
        "W": matrix,
        "b": biases,
        "state": np.array(rnn.state, np.int64),
        **({} if start is None else {"start": point}),
        "ticks": np.array(rnn.ticks, np.int64),
        "encoding": np.array(json.dumps(encoding_to_json(network.encoding))),
        "capacity": np.array(-1 if symbols is None else symbols, np.int64),
        "lossy": np.array(lossy),
        "note": np.array(note),
        **({"stages": np.array(rnn.stages, np.int64)} if rnn.stages else {}),
    }
    return pack_arrays(arrays), note


def _plain_rnn(network: Network, precision: str) -> PlainRNN:
    if activation := other_activation(network):
        raise InputError(
            f"a plain RNN has ramps only, and this network has {activation} units; "
            "build it with --encoding dyadic, or write it as ONNX or JSON"
        )
    plan = TickPlan(network)
    size = plan.size.units**2 * PRECISIONS[precision].bits // 8
    if size > MAX_MATRIX_BYTES:
        raise InputError(
            f"the plain RNN has {plan.size.units:,} units, so W would take {size // 10**6:,} MB in {precision}, "
            f"above the limit of {MAX_MATRIX_BYTES // 10**6:,} MB; --construction compact needs the fewest units"
        )
    rnn = plan.wire()
    if rnn.ticks > MAX_TICKS or sum(map(len, rnn.rows)) > MAX_SYNAPSES:
        raise InputError(
            f"the plain RNN has more than {MAX_TICKS:,} ticks or {MAX_SYNAPSES:,} weights, so it could not be read "
            "back; write the network as JSON"
        )
    overflows = possible_overflows(rnn)
    if precision in overflows:
        advice = "write the network as JSON" if "float64" in overflows else "use --precision float64"
        raise InputError(
            f"h[{overflows[precision]}] of the plain RNN cannot be shown to stay finite in {precision}; {advice}"
        )
    return rnn


def _note(precision: str, symbols: int | None, *, lossy: bool, start_is_rounded: bool) -> str:
    if lossy:
        return f"Lossy: the weights are rounded to {precision}, and the proof holds for the exact weights only."
    if symbols is None:
        return f"The weights are exact, but a run may be lossy: no capacity is proved in {precision}."
    claim = (
        f"Exact in {precision} while no side holds more than {counted(symbols, 'symbol')}, in any order of summation"
    )
    return claim + ("; the start lies beyond that, and is rounded." if start_is_rounded else ".")
