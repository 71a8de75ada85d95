"""The values in a graph that is being read, and the constants that a file stores."""

from __future__ import annotations

import math
import os
import stat
from dataclasses import dataclass

import numpy as np
from onnx import TensorProto, numpy_helper

from exactnda.network.builder import Quota
from exactnda.support.errors import InputError, quote

MAX_RANK = 8

_TYPES: dict[int, str] = {
    TensorProto.FLOAT: "float32",
    TensorProto.DOUBLE: "float64",
    TensorProto.FLOAT16: "float16",
    TensorProto.INT8: "int8",
    TensorProto.UINT8: "uint8",
    TensorProto.INT16: "int16",
    TensorProto.INT32: "int32",
    TensorProto.INT64: "int64",
    TensorProto.BOOL: "bool",
}


@dataclass(frozen=True)
class Tensor:
    """A value in the graph, whose element type is `kind`.

    The `cells` of a constant are its numbers, and `place` says where they were written. The cells of a `live` tensor
    are codes that stand for exact sums, as `Batch` gives them out.
    """

    cells: np.ndarray
    kind: str
    live: bool = False
    place: str = ""

    @property
    def shape(self) -> str:
        """The shape as an error shows it."""
        return str(list(self.cells.shape))

    def finite(self) -> np.ndarray:
        if not np.isfinite(self.cells).all():
            raise InputError("it holds infinity, which is no rational number", place=self.place)
        return self.cells


def element_kind(code: int) -> str:
    if code not in _TYPES:
        name = TensorProto.DataType.Name(code).lower() if code in TensorProto.DataType.values() else code
        raise InputError(f"the element type {name} is not read; use float32 or float64")
    return _TYPES[code]


def constant(array: np.ndarray, place: str) -> Tensor:
    if np.isnan(array).any():
        raise InputError("it holds NaN, which is no rational number")
    return Tensor(array, array.dtype.name, place=place)


def dense_bytes(shape: list[int], kind: str) -> int:
    """The memory for a tensor of this shape. An empty axis counts as 1, since NumPy refuses a vast empty array too."""
    if len(shape) > MAX_RANK or min(shape, default=0) < 0:
        raise InputError(f"a shape has at most {MAX_RANK} axes, and no negative size")
    return math.prod(filter(None, shape)) * np.dtype(kind).itemsize


def decode(proto: TensorProto, place: str, model_path: str | None, memory: Quota) -> Tensor:
    """A stored tensor. If its data is beside the model, at `model_path`, that is spent from `memory`."""
    kind, shape = element_kind(proto.data_type), list(proto.dims)
    size = dense_bytes(shape, kind) if all(shape) else 0
    is_external = proto.data_location == TensorProto.EXTERNAL
    fields = (proto.float_data, proto.double_data, proto.int32_data, proto.int64_data)
    if is_external + proto.HasField("raw_data") + sum(map(bool, fields)) > 1:
        raise InputError("its data is given twice")
    try:
        if not is_external:
            return constant(numpy_helper.to_array(proto), place)
        memory.spend(size)
        data = _external_data(proto, size, model_path)
        return constant(np.frombuffer(data, np.dtype(kind).newbyteorder("<")).reshape(shape), place)
    except (ValueError, TypeError):
        raise InputError(f"its data does not fill the shape {shape} with {kind}") from None


def _external_data(proto: TensorProto, size: int, model_path: str | None) -> bytes:
    entries = {entry.key: str(entry.value) for entry in proto.external_data}
    if len(entries) < len(proto.external_data):
        raise InputError("the place of its data is given twice")
    name = entries.get("location", "").removeprefix("./")
    offset, length = (_byte_count(entries, key, default) for key, default in (("offset", 0), ("length", size)))
    if length != size:
        raise InputError(f"its shape takes {size:,} bytes, but its data in {quote(name)} is said to take {length:,}")
    try:
        with open(_data_path(name, model_path), "rb", opener=_without_following) as stream:
            if offset + size > os.fstat(stream.fileno()).st_size:
                raise InputError(f"its data lies beyond the end of {quote(name)}, which may be cut short")
            stream.seek(offset)
            return stream.read(size)
    except FileNotFoundError:
        raise InputError(f"its data is in {quote(name)}, which is missing; keep that file beside the model") from None
    except OSError as error:
        raise InputError(f"its data in {quote(name)} cannot be read: {str(error.strerror).lower()}") from None


def _byte_count(entries: dict[str, str], key: str, default: int) -> int:
    text = entries.get(key, str(default))
    if not (text.isascii() and text.isdigit() and len(text) < 20):
        raise InputError(f"the {key} of its data is {quote(text)}, not a number of bytes")
    return int(text)


def _data_path(name: str, model_path: str | None) -> str:
    """The path of a plain file in the model's own folder. A model from a stranger can thus expose no other file."""
    refusal = f"its data is in {quote(name)}, which is not opened"
    if model_path is None or name in ("", ".", "..") or any(sign in name for sign in "/\\:\0"):
        raise InputError(f"{refusal}: only a file in the model's own folder is")
    path = os.path.join(os.path.dirname(model_path), name)
    found = os.lstat(path)
    # A folder that was copied by hard links has as many for the model as for its data.
    if not stat.S_ISREG(found.st_mode) or found.st_nlink > os.stat(model_path).st_nlink:
        raise InputError(f"{refusal}: it is a link, or no plain file; put a copy of the data there")
    return path


def _without_following(path: str, flags: int) -> int:
    return os.open(path, flags | getattr(os, "O_NOFOLLOW", 0))
