"""A plain recurrent network, h ← relu(W·h + b), read from and written to an npz file.

Way in: `read_rnn` and `write_rnn`. Each float that is read counts as the rational that it is. `ticks` translates
between one step of a network and the ticks of the RNN. NumPy is loaded only when a file is read or written.
"""

from __future__ import annotations

import json
from functools import cache
from typing import TYPE_CHECKING

from gmpy2 import mpq

from exactnda.machines.base import counted
from exactnda.network import Network
from exactnda.network.capacity import capacity
from exactnda.network.exchange.reading import NetworkFile, NetworkRequest
from exactnda.network.exchange.rnn.ticks import MAX_SYNAPSES, PlainRNN, TickPlan, other_activation, unroll_ticks
from exactnda.network.file import encoding_to_json
from exactnda.network.floats import PRECISIONS, rounded
from exactnda.network.model import Terms, require_indices
from exactnda.support.errors import InputError, require_choice
from exactnda.support.exact import Point, Rational

if TYPE_CHECKING:
    import numpy as np

    from exactnda.network.exchange.archive import Archive

MAX_TICKS = 10_000
MAX_MATRIX_BYTES = 10**9
MAX_OTHER_BYTES = 16 * 10**6
"""For each array but W."""

ROUNDING = 1 + 2**-8
"""Rounding enlarges a sum of n positive products by at most (1 + 2^−24)^(n + 1), and `MAX_MATRIX_BYTES` keeps n
below 2^14."""


def read_rnn(data: bytes, request: NetworkRequest) -> NetworkFile:
    """One step of the plain RNN in an npz file.

    What the file says of its capacity is not believed, and not read.
    """
    from exactnda.network.exchange.archive import Archive

    archive = Archive(data)
    if "W" not in archive.names and {"target", "source", "weight"} <= set(archive.names):
        raise InputError(
            "this is the lossy list of synapses from --format npz, which cannot be read back; "
            "export with --format rnn or --format json"
        )
    rows = _rows(archive.read("W", "numbers", MAX_MATRIX_BYTES))
    biases = _vector(archive, "b", len(rows), "row of W")
    ticks = _ticks(archive)
    width = archive.read("state", "whole numbers", MAX_OTHER_BYTES).size
    encoding, left_open = request.encodings(_text(archive, "encoding"), width, place="encoding")
    state = _state(archive, encoding.dimension, len(rows))
    if "start" in archive.names:
        _vector(archive, "start", len(state), "state unit")
    stages = _stages(archive, len(state), len(rows)) if "stages" in archive.names else ()
    return NetworkFile(
        unroll_ticks(PlainRNN(rows, biases, state, ticks, stages), encoding, request.max_units), left_open
    )


def _rows(matrix: np.ndarray) -> list[Terms]:
    import numpy as np

    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InputError(f"expected a square matrix, found the shape {matrix.shape}", place="W")
    if np.count_nonzero(matrix) > MAX_SYNAPSES:
        raise InputError(f"more than the limit of {MAX_SYNAPSES:,} weights that are not zero", place="W")
    exact = cache(mpq)
    rows = []
    for n, row in enumerate(matrix):
        _require_finite(row, f"W[{n}, {{}}]")
        sources = np.flatnonzero(row)
        rows.append(tuple(zip(sources.tolist(), map(exact, row[sources].tolist()), strict=True)))
    return rows


def _require_finite(values: np.ndarray, place: str) -> None:
    import numpy as np

    for n in np.flatnonzero(~np.isfinite(values))[:1]:
        found = "NaN" if np.isnan(values[n]) else "infinity"
        raise InputError(f"expected a finite number, found {found}", place=place.format(n))


def _vector(archive: Archive, name: str, length: int, each: str) -> list[Rational]:
    values = archive.read(name, "numbers", MAX_OTHER_BYTES)
    if values.shape != (length,):
        raise InputError(f"expected the shape ({length},), one for each {each}, found {values.shape}", place=name)
    _require_finite(values, name + "[{}]")
    return list(map(mpq, values.tolist()))


def _ticks(archive: Archive) -> int:
    ticks = archive.read("ticks", "whole numbers", MAX_OTHER_BYTES)
    if ticks.size != 1 or not 1 <= ticks.item() <= MAX_TICKS:
        raise InputError(f"expected one number from 1 to {MAX_TICKS:,}", place="ticks")
    return int(ticks.item())


def _state(archive: Archive, dimension: int, count: int) -> tuple[int, ...]:
    state = archive.read("state", "whole numbers", MAX_OTHER_BYTES)
    if state.shape != (dimension,):
        cause = f"expected the shape ({dimension},), one for each coordinate of the encoding, found {state.shape}"
        raise InputError(cause, place="state")
    return _units(state, count, "state")


def _stages(archive: Archive, dimension: int, count: int) -> tuple[tuple[int, ...], ...]:
    stages = archive.read("stages", "whole numbers", MAX_OTHER_BYTES)
    if stages.shape[1:] != (dimension,) or len(stages) > MAX_TICKS:
        cause = f"expected a row of {dimension} units for each stage, found the shape {stages.shape}"
        raise InputError(cause, place="stages")
    return tuple(_units(layer, count, f"stages[{n}]") for n, layer in enumerate(stages))


def _units(indices: np.ndarray, count: int, place: str) -> tuple[int, ...]:
    units = tuple(indices.tolist())
    require_indices(units, count, place)
    if len(set(units)) < len(units):
        raise InputError("a unit is named twice", place=place)
    return units


def _text(archive: Archive, name: str) -> str | None:
    if name not in archive.names:
        return None
    array = archive.read(name, "text", MAX_OTHER_BYTES)
    if array.size != 1:
        raise InputError(f"expected one text, found the shape {array.shape}", place=name)
    codec = "utf-8" if array.dtype.kind == "S" else "utf-32-be" if array.dtype.str[0] == ">" else "utf-32-le"
    try:
        return array.tobytes().decode(codec).rstrip("\0")
    except UnicodeDecodeError:
        raise InputError("not Unicode text", place=name) from None


def write_rnn(network: Network, start: Point, precision: str = "float64") -> tuple[bytes, str]:
    """The npz file, and the sentence in it that says how far it is exact."""
    import numpy as np

    from exactnda.network.exchange.archive import pack_arrays

    bits = PRECISIONS[require_choice("precision", precision, PRECISIONS)].bits
    rnn = _plain_rnn(network, precision)
    count = len(rnn.rows)
    weights = [weight for row in rnn.rows for _, weight in row]
    floats, biases, point = (rounded(values, bits) for values in (weights, rnn.biases, start))
    _require_no_overflow(rnn, floats.tolist(), biases.tolist(), precision)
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
    plan = TickPlan(network)
    size = plan.size.units**2 * PRECISIONS[precision].bits // 8
    if size > MAX_MATRIX_BYTES:
        raise InputError(
            f"the plain RNN has {plan.size.units:,} units, so W would take {size // 10**6:,} MB in {precision}, "
            f"above the limit of {MAX_MATRIX_BYTES // 10**6:,} MB; --construction compact needs the fewest units"
        )
    return plan.wire()


def _require_no_overflow(rnn: PlainRNN, weights: list[float], biases: list[float], precision: str) -> None:
    """Bound every partial sum at every tick, for the point and for the stray signals.

    The state units stay in [0, 1], and every other unit reads only units before it. None is negative and rounding
    is monotonic, so in any order a partial sum lies between the sum of the negative terms and that of the positive.
    """
    highest, remaining = [1.0] * len(rnn.rows), iter(weights)
    terms = [[(source, next(remaining)) for source, _ in row] for row in rnn.rows]
    for n in (*range(len(rnn.state), len(terms)), *rnn.state):
        products = [biases[n], *(weight * highest[source] for source, weight in terms[n])]
        if not sum(map(abs, products)) * ROUNDING < 2.0 ** PRECISIONS[precision].max_exponent:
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
