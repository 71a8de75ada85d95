"""A network of ramps as the arrays of a plain RNN."""

from __future__ import annotations

import json

from gmpy2 import mpq

from exactnda.machines.base import counted
from exactnda.network import Network
from exactnda.network.capacity import capacity
from exactnda.network.exchange.rnn.layout import Layout, other_activation
from exactnda.network.exchange.rnn.model import MAX_MATRIX_BYTES, PlainRNN
from exactnda.network.exchange.rnn.unrolling import unroll_ticks
from exactnda.network.exchange.weights import pack_arrays
from exactnda.network.file import encoding_to_json
from exactnda.support.errors import InputError, require_choice
from exactnda.support.exact import Point

BITS = {"float32": 32, "float64": 64}
LARGEST = {"float32": 2.0**127, "float64": 2.0**1023}

ROUNDING = 1 + 2**-8
"""Rounding enlarges a sum of n positive products by at most (1 + 2^−24)^(n + 1), and `MAX_MATRIX_BYTES` keeps n
below 2^14."""


def write_rnn(network: Network, start: Point, precision: str = "float64") -> tuple[bytes, str]:
    """The npz file, and the sentence in it that says how far it is exact."""
    import numpy as np

    from exactnda.network.rounded import rounded

    bits = BITS[require_choice("precision", precision, BITS)]
    rnn = _plain_rnn(network, precision)
    count = len(rnn.rows)
    weights = [weight for row in rnn.rows for _, weight in row]
    floats, biases, point = (rounded(values, bits) for values in (weights, rnn.biases, start))
    _require_finite(rnn, floats.tolist(), biases.tolist(), precision)
    matrix = np.zeros((count, count), precision)
    targets = [n for n, row in enumerate(rnn.rows) for _ in row]
    matrix[targets, [source for row in rnn.rows for source, _ in row]] = floats

    lossy = list(map(mpq, [*floats.tolist(), *biases.tolist()])) != [*weights, *rnn.biases]
    symbols = None if lossy else getattr(capacity(unroll_ticks(rnn, network.encoding, count)), precision)
    note = _note(precision, symbols, lossy=lossy, start_is_rounded=tuple(map(mpq, point.tolist())) != tuple(start))
    arrays = {
        "W": matrix,
        "b": biases,
        "state": np.array(rnn.state, np.int64),
        "start": point,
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
            f"a plain RNN has ramps only, and this network has {activation} units; build it with --encoding dyadic"
        )
    layout = Layout(network)
    size = layout.size.units**2 * BITS[precision] // 8
    if size > MAX_MATRIX_BYTES:
        raise InputError(
            f"the plain RNN has {layout.size.units:,} units, so W would take {size // 10**6:,} MB in {precision}, "
            f"above the limit of {MAX_MATRIX_BYTES // 10**6:,} MB; --construction compact needs the fewest units"
        )
    return layout.wire()


def _require_finite(rnn: PlainRNN, weights: list[float], biases: list[float], precision: str) -> None:
    """Bound every partial sum at every tick, for the point and for the stray signals.

    The state units stay in [0, 1], and every other unit reads only units before it. None is negative and rounding
    is monotonic, so in any order a partial sum lies between the sum of the negative terms and that of the positive.
    """
    highest, remaining = [1.0] * len(rnn.rows), iter(weights)
    terms = [[(source, next(remaining)) for source, _ in row] for row in rnn.rows]
    for n in (*range(len(rnn.state), len(terms)), *rnn.state):
        products = [biases[n], *(weight * highest[source] for source, weight in terms[n])]
        if not sum(map(abs, products)) * ROUNDING < LARGEST[precision]:
            advice = "; use --precision float64" if precision == "float32" else ""
            raise InputError(f"h[{n}] of the plain RNN cannot be shown to stay finite in {precision}{advice}")
        highest[n] = sum(product for product in products if product > 0) * ROUNDING


def _note(precision: str, symbols: int | None, *, lossy: bool, start_is_rounded: bool) -> str:
    if lossy:
        return f"Lossy: the weights are rounded to {precision}, and the proof holds for the exact weights only."
    if symbols is None:
        return f"The weights are exact, but a run may be lossy: no capacity is proved in {precision}."
    claim = (
        f"Exact in {precision} while no side holds more than {counted(symbols, 'symbol')}, in any order of summation"
    )
    return claim + ("; the start lies beyond that, and is rounded." if start_is_rounded else ".")
