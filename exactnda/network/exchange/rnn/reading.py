"""A plain RNN's arrays, checked, with each float as the rational that it is."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from gmpy2 import mpq

from exactnda.network import Network
from exactnda.network.encoding import ENCODINGS, Encoding
from exactnda.network.exchange.rnn.model import MAX_MATRIX_BYTES, MAX_SYNAPSES, MAX_TICKS, PlainRNN
from exactnda.network.exchange.rnn.unrolling import unroll_ticks
from exactnda.network.file import read_encoding
from exactnda.network.model import Terms
from exactnda.support.errors import InputError, located
from exactnda.support.exact import Rational
from exactnda.support.files import parse_json
from exactnda.support.tree import Node

if TYPE_CHECKING:
    import numpy as np

    from exactnda.network.exchange.rnn.archive import Archive

MAX_OTHER_BYTES = 16 * 10**6
"""For each array but W."""


def read_rnn(data: bytes, fallback: Callable[[], Encoding], *, max_units: int) -> Network:
    """One step of the plain RNN in an npz file. `fallback` gives the encoding if the file does not.

    What the file says of its capacity is not believed, and not read.
    """
    from exactnda.network.exchange.rnn.archive import Archive

    archive = Archive(data)
    if "W" not in archive.names and {"target", "source", "weight"} <= set(archive.names):
        raise InputError(
            "this is the lossy list of synapses from --format npz, which cannot be read back; "
            "export with --format rnn or --format json"
        )
    rows = _rows(archive.read("W", "numbers", MAX_MATRIX_BYTES))
    biases = _vector(archive, "b", len(rows), "row of W")
    ticks = _ticks(archive)
    encoding = _encoding(archive, fallback)
    state = _state(archive, encoding.dimension, len(rows))
    if "start" in archive.names:
        _vector(archive, "start", len(state), "state unit")
    stages = _stages(archive, len(state), len(rows)) if "stages" in archive.names else ()
    return unroll_ticks(PlainRNN(rows, biases, state, ticks, stages), encoding, max_units)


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
    for position, unit in enumerate(units):
        if not 0 <= unit < count:
            raise InputError(f"the index {unit} is out of range; there are {count} units", place=f"{place}[{position}]")
    if len(set(units)) < len(units):
        raise InputError("a unit is named twice", place=place)
    return units


def _encoding(archive: Archive, fallback: Callable[[], Encoding]) -> Encoding:
    """As in a network file; or the kind alone, which takes the machine's own numbering."""
    if "encoding" not in archive.names:
        return fallback()
    array = archive.read("encoding", "text", MAX_OTHER_BYTES)
    if array.size != 1:
        raise InputError(f"expected one text, found the shape {array.shape}", place="encoding")
    codec = "utf-8" if array.dtype.kind == "S" else "utf-32-be" if array.dtype.str[0] == ">" else "utf-32-le"
    try:
        text = array.tobytes().decode(codec).rstrip("\0")
        if text in ENCODINGS:
            return Encoding(text, fallback().sides)
        root = Node(parse_json(text), "encoding")
    except UnicodeDecodeError:
        raise InputError("not Unicode text", place="encoding") from None
    except InputError as error:
        raise InputError(error.cause, place="encoding") from None
    with located(place="encoding"):
        return read_encoding(root)
