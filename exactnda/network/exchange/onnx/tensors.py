"""The values in a graph: constants, and tensors that depend on the point."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from onnx import TensorProto, numpy_helper

from exactnda.support.errors import InputError

MAX_DENSE_BYTES = 10**9
MAX_RANK = 8

FLOATS = ("float32", "float64")
_TYPES: dict[int, str] = {
    TensorProto.FLOAT: "float32",
    TensorProto.DOUBLE: "float64",
    TensorProto.FLOAT16: "float16",
    TensorProto.INT32: "int32",
    TensorProto.INT64: "int64",
    TensorProto.BOOL: "bool",
}


@dataclass(frozen=True)
class Tensor:
    """A constant holds numbers, and `place` says where they were written. A live tensor holds a `Sum` in each cell.

    One row stands for the whole batch. `batch` is its axis, counted from the last as broadcasting does, and None
    where there are no other rows to keep apart.
    """

    cells: np.ndarray
    kind: str
    batch: int | None = None
    place: str = ""

    @property
    def live(self) -> bool:
        return bool(self.cells.dtype == object)

    @property
    def shape(self) -> str:
        """As an error shows it."""
        axes = enumerate(self.cells.shape, start=-self.cells.ndim)
        return "[" + ", ".join("batch" if axis == self.batch else str(size) for axis, size in axes) + "]"

    def finite(self) -> np.ndarray:
        if not np.isfinite(self.cells).all():
            raise InputError("it holds infinity, which is no rational number", place=self.place)
        return self.cells


def element_kind(code: int) -> str:
    if code not in _TYPES:
        name = TensorProto.DataType.Name(code).lower() if code in TensorProto.DataType.values() else code
        raise InputError(f"the element type {name} is not read; use float32 or float64")
    return _TYPES[code]


def require_dense(count: int, kind: str) -> None:
    if count * np.dtype(kind).itemsize > MAX_DENSE_BYTES:
        raise InputError(f"the tensor takes more than {MAX_DENSE_BYTES // 10**6:,} MB")


def constant(array: np.ndarray, place: str) -> Tensor:
    if np.isnan(array).any():
        raise InputError("it holds NaN, which is no rational number")
    return Tensor(array, array.dtype.name, place=place)


def decode(proto: TensorProto, place: str) -> Tensor:
    if proto.data_location != TensorProto.DEFAULT or proto.external_data:
        raise InputError("its data is in another file, which is never opened; save the model without external data")
    kind, shape = element_kind(proto.data_type), list(proto.dims)
    if len(shape) > MAX_RANK or min(shape, default=0) < 0:
        raise InputError(f"a shape has at most {MAX_RANK} axes, and no negative size")
    require_dense(math.prod(filter(None, shape)), kind)
    fields = (proto.float_data, proto.double_data, proto.int32_data, proto.int64_data)
    if proto.HasField("raw_data") + sum(map(bool, fields)) > 1:
        raise InputError("its data is given twice")
    try:
        return constant(numpy_helper.to_array(proto), place)
    except (ValueError, TypeError):
        raise InputError(f"its data does not fill the shape {shape} with {kind}") from None
