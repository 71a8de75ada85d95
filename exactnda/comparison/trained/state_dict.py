"""Finding a network's arrays in a state_dict or a checkpoint, and turning them into float64 without rounding.

A checkpoint nests the state_dict among other things. Of

    {"epoch": 3, "model": {"rnn.weight_hh_l0": …, "fc.weight": …}, "optimizer": {"state": …}}

the arrays model.rnn.weight_hh_l0 and model.fc.weight are taken, and an assumption names epoch and optimizer as left
out. Whatever might be a parameter is taken, so that `layout` refuses it if it has no use for it.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from exactnda.support.errors import InputError, listing, located, printable
from exactnda.support.files import MEGABYTE

SAVE_STATE_DICT = "save the weights alone, with torch.save(model.state_dict(), FILE)"

_LARGEST = {
    "float16": float(np.finfo(np.float16).max),
    "bfloat16": float.fromhex("0x1.fep127"),
    "float32": float(np.finfo(np.float32).max),
    "float64": float(np.finfo(np.float64).max),
}

_PARAMETER = re.compile(r"(.*\.)?(weight|bias)(_(ih|hh|hr)\w*)?", re.DOTALL)
_MAX_NESTING = 4
_MAX_ENTRIES = 100_000
"""A pickle can hold one mapping many times over, so a small file can nest a vast number of entries."""


class Stored(NamedTuple):
    """An array as it was saved: its shape, the name of its type, and its values as a tensor or a NumPy array."""

    shape: tuple[int, ...]
    number_type: str
    values: Any


class _Entry(NamedTuple):
    path: tuple[str, ...]
    value: object


def require_size(size: int, limit: int) -> None:
    """Refuse arrays that would take `size` bytes, if that is more than `limit`."""
    if size > limit:
        raise InputError(
            f"the arrays would take more than the limit of {limit // MEGABYTE} MB; raise it with --max-megabytes"
        )


def arrays_in(content: object) -> tuple[dict[str, Stored], tuple[str, ...]]:
    """The arrays of a state_dict or a checkpoint by name, and the assumption that says what was left out."""
    if not isinstance(content, Mapping):
        raise InputError(f"expected a state_dict, found a value of type {type(content).__name__}; {SAVE_STATE_DICT}")
    entries: list[_Entry] = []
    for entry in _entries(content, ()):
        entries.append(entry)
        if len(entries) > _MAX_ENTRIES:
            raise InputError(f"there are more than {_MAX_ENTRIES:,} entries; {SAVE_STATE_DICT}")

    state_dicts = {path[:-1] for path, value in entries if _is_parameter(path[-1], value)} or {()}
    enclosing = {path[:length] for path in state_dicts for length in range(len(path) + 1)}
    arrays: dict[str, Stored] = {}
    left_out: list[str] = []
    for path, value in entries:
        if path[:-1] not in enclosing or path in enclosing:
            continue
        name = ".".join(path)
        with located(place=printable(name)):
            array = _stored(path[-1], value)
            if array is None or not (path[:-1] in state_dicts or _might_be_weights(array)):
                left_out.append(name)
            elif name in arrays:
                raise InputError("two arrays have this name")
            else:
                arrays[name] = array
    return arrays, _unwrapping(sorted(".".join(path) for path in state_dicts if path), left_out)


def as_float64(stored: Mapping[str, Stored], limit: int) -> tuple[dict[str, np.ndarray], float]:
    """Copies of the arrays in float64, and the largest finite number of their narrowest type."""
    # The shapes decide, since a tensor with a stride of 0 is far larger than its storage.
    require_size(8 * sum(math.prod(array.shape) for array in stored.values()), limit)
    arrays = {}
    for name, array in stored.items():
        with located(place=printable(name)):
            arrays[name] = _float64(array)
    return arrays, min(_LARGEST[array.number_type] for array in stored.values())


def _entries(mapping: Mapping[object, object], path: tuple[str, ...]) -> Iterator[_Entry]:
    for key, value in mapping.items():
        # Only these are short in print, however they were made.
        own = (*path, str(key) if isinstance(key, (str, int)) else type(key).__name__)
        yield _Entry(own, value)
        if isinstance(value, Mapping) and len(path) < _MAX_NESTING:
            yield from _entries(value, own)


def _is_array(value: object) -> bool:
    return isinstance(value, Stored) or (hasattr(value, "dtype") and hasattr(value, "ndim"))


def _is_parameter(key: str, value: object) -> bool:
    return _PARAMETER.fullmatch(key) is not None and (_is_array(value) or isinstance(value, (list, tuple)))


def _might_be_weights(array: Stored) -> bool:
    """Beside a state_dict, a loss or the state of a random generator is harmless, but an initial state is not."""
    return "float" in array.number_type and math.prod(array.shape) > 1


def _stored(key: str, value: Any) -> Stored | None:
    if isinstance(value, Stored):
        return value
    if not _is_array(value):
        if _PARAMETER.fullmatch(key) and not isinstance(value, (bool, Mapping)):
            raise InputError(f"expected an array or a tensor, found a value of type {type(value).__name__}")
        return None
    try:
        shape = tuple(map(int, value.shape))
    except RuntimeError:
        raise InputError("this tensor has no shape: it is nested, or not yet initialised") from None
    return Stored(shape, getattr(value.dtype, "name", str(value.dtype).removeprefix("torch.")), value)


def _unwrapping(nested: list[str], left_out: list[str]) -> tuple[str, ...]:
    if not nested and not left_out:
        return ()
    taken = f"what the checkpoint holds under {listing(nested)}" if nested else "the arrays of the checkpoint"
    rest = f", without {listing(left_out)}" if left_out else ""
    return (f"The network is {taken}{rest}.",)


def _float64(array: Stored) -> np.ndarray:
    if array.number_type not in _LARGEST:
        raise InputError(f"expected {listing(_LARGEST)}, found the type {array.number_type}")
    values = array.values
    if hasattr(values, "detach"):
        if str(values.layout) != "torch.strided":
            raise InputError("this tensor is sparse; save it after to_dense()")
        if values.is_meta:
            raise InputError("this tensor is on the meta device, and holds no numbers")
        values = values.detach().cpu().double().resolve_neg().numpy()
    with np.errstate(invalid="ignore"):
        converted = np.array(values, dtype=np.float64, order="C").reshape(array.shape)
    faults = ~np.isfinite(converted)
    if faults.any():
        index = np.unravel_index(faults.argmax(), array.shape)
        found = "NaN" if np.isnan(converted[index]) else "infinite"
        raise InputError(f"the number at {list(map(int, index))} is {found}; the training may have diverged")
    return converted
