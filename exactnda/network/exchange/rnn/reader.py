"""Reading a plain RNN from an npz file. Each float counts as the rational that it is."""

from __future__ import annotations

from functools import cache

import numpy as np
from gmpy2 import mpq

from exactnda.network.exchange.archive import Archive, texts
from exactnda.network.exchange.reading import NetworkFile, NetworkRequest
from exactnda.network.exchange.rnn.activation import require_relu
from exactnda.network.exchange.rnn.signals import possible_overflows
from exactnda.network.exchange.rnn.ticks import MAX_MATRIX_BYTES, MAX_SYNAPSES, MAX_TICKS, PlainRNN, unroll_ticks
from exactnda.network.model import Terms, require_indices
from exactnda.support.errors import InputError, listing, located
from exactnda.support.exact import Rational

MAX_OTHER_BYTES = 16 * 10**6
"""For each array but W."""

_KNOWN = {"W", "b", "state", "ticks", "start", "encoding", "stages", "capacity", "lossy", "note"}
"""The arrays that an export writes."""


def npz_to_network(data: bytes, request: NetworkRequest) -> NetworkFile:
    """One step of the plain RNN in an npz file.

    What the file says of its capacity is not believed, and not read.
    """
    archive = Archive(data)
    if "W" not in archive.names and {"target", "source", "weight"} <= set(archive.names):
        raise InputError(
            "this is the lossy list of synapses from --format npz, which cannot be read back; "
            "export with --format rnn or --format json"
        )
    rows = _rows(archive.read("W", "numbers", MAX_MATRIX_BYTES))
    others = [name for name in archive.names if name not in _KNOWN]
    saying_relu = require_relu(archive, others)
    biases = _vector(archive, "b", len(rows), "row of W")
    ticks = _ticks(archive)
    width = archive.read("state", "whole numbers", MAX_OTHER_BYTES).size
    encoding, left_open = request.encodings(_text(archive, "encoding"), width, place="encoding")
    state = _state(archive, encoding.dimension, len(rows))
    if "start" in archive.names:
        _vector(archive, "start", len(state), "state unit")
    stages = _stages(archive, len(state), len(rows)) if "stages" in archive.names else ()
    rnn = PlainRNN(rows, biases, state, ticks, stages)
    return NetworkFile(
        unroll_ticks(rnn, encoding, request.max_units),
        left_open,
        caveats=_overflow_caveats(rnn),
        warnings=_unused_warnings([name for name in others if name not in saying_relu]),
    )


def _overflow_caveats(rnn: PlainRNN) -> tuple[str, ...]:
    overflows = possible_overflows(rnn)
    if not overflows:
        return ()
    # What may overflow in the widest of these formats may do so in all of them.
    *_, unit = overflows.values()
    caveat = (
        f"the RNN's signals are not shown to stay finite in {' or '.join(overflows)}; one of them, such as h[{unit}], "
        "may overflow in a long run, and 0·∞ then spoils the point, whatever the capacity"
    )
    return (caveat,)


def _unused_warnings(unused: list[str]) -> tuple[str, ...]:
    if not unused:
        return ()
    subject = "the array {} is" if len(unused) == 1 else "the arrays {} are"
    return (subject.format(listing(unused, 30)) + " not used; the file is read as h = relu(W @ h + b) and no more",)


def _rows(matrix: np.ndarray) -> list[Terms]:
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
    with located(place=name):
        return texts(array)[0]
