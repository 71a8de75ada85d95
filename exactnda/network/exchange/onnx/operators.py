"""What each operator means, on tensors whose cells are exact sums."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from exactnda.network.exchange.onnx.values import (
    OpenSum,
    SumBuilder,
    Tensor,
    constant,
    decode,
    element_kind,
    require_dense,
)
from exactnda.network.floats import PRECISIONS
from exactnda.support.errors import InputError
from exactnda.support.exact import ONE, Rational

_MIXES_ROWS = "it would mix or tell apart the rows of a batch"
_NOT_LINEAR = "both factors depend on the point; one must be a constant"


@dataclass(frozen=True)
class Call:
    """One node's inputs. An operand that is left out is None, and `rows` is the most that a batch can have."""

    builder: SumBuilder
    operands: Sequence[Tensor | None]
    attributes: dict[str, Any]
    place: str
    rows: int

    def optional(self, index: int) -> Tensor | None:
        return self.operands[index] if index < len(self.operands) else None

    def __getitem__(self, index: int) -> Tensor:
        if (operand := self.optional(index)) is None:
            raise InputError(f"its input {index} is missing")
        return operand

    def sums(self, tensor: Tensor) -> np.ndarray:
        if tensor.live:
            return tensor.cells
        self.builder.work.spend(tensor.cells.size)
        return _each(lambda number: OpenSum((), Rational(number)), tensor.finite())

    def cellwise(self, operation: Callable[..., OpenSum], *tensors: Tensor) -> Tensor:
        """Apply an operation with broadcasting."""
        kind, batch = _float_kind(tensors), _batch(tensors)
        try:
            shape = np.broadcast_shapes(*(tensor.cells.shape for tensor in tensors))
        except ValueError:
            raise _misfit(tensors) from None
        if batch is not None and shape[batch] != 1:
            raise InputError(_MIXES_ROWS)
        self.builder.work.spend(math.prod(shape))
        return Tensor(_each(operation, *map(self.sums, tensors)), kind, batch)


def _each(operation: Callable[..., Any], *arrays: np.ndarray) -> np.ndarray:
    # Turning a subnormal float into a rational raises the processor's flags, which NumPy would report.
    with np.errstate(all="ignore"):
        return np.asarray(np.frompyfunc(operation, len(arrays), 1)(*arrays), object)


def _misfit(tensors: Sequence[Tensor]) -> InputError:
    return InputError(f"the shapes {' and '.join(tensor.shape for tensor in tensors[:4])} do not fit")


def _kind(tensors: Sequence[Tensor]) -> str:
    kind, *others = dict.fromkeys(tensor.kind for tensor in tensors)
    if others:
        raise InputError(f"it mixes {kind} and {others[0]}")
    return kind


def _float_kind(tensors: Sequence[Tensor]) -> str:
    if not any(tensor.live for tensor in tensors):
        raise InputError("it computes on constants alone; export the model with constant folding")
    if (kind := _kind(tensors)) not in PRECISIONS:
        raise InputError(f"it computes on {kind}, not on float32 or float64")
    return kind


def _batch(tensors: Sequence[Tensor]) -> int | None:
    axes = {tensor.batch for tensor in tensors if tensor.batch is not None}
    if len(axes) > 1:
        raise InputError(_MIXES_ROWS)
    return min(axes, default=None)


def _axis(axis: int, tensor: Tensor) -> int:
    """The axis counted from the last, which is −1."""
    rank = tensor.cells.ndim
    if not -rank <= axis < rank:
        raise InputError(f"the shape {tensor.shape} has no axis {axis}")
    return int(axis % rank - rank)


def _permuted(tensor: Tensor, order: Sequence[int]) -> Tensor:
    rank = tensor.cells.ndim
    if sorted(order) != list(range(rank)):
        raise InputError(f"perm is no order of the axes of {tensor.shape}")
    batch = None if tensor.batch is None else order.index(tensor.batch + rank) - rank
    return replace(tensor, cells=tensor.cells.transpose(order), batch=batch)


def _product(builder: SumBuilder, left: Tensor, right: Tensor) -> Tensor:
    kind = _float_kind([left, right])
    if left.live and right.live:
        raise InputError(_NOT_LINEAR)
    if not (left.cells.ndim and 1 <= right.cells.ndim <= 2) or (right.live and left.cells.ndim > 2):
        raise _misfit([left, right])
    if left.cells.shape[-1] != right.cells.shape[0]:
        raise _misfit([left, right])
    if left.batch == -1 or right.batch == -right.cells.ndim:
        raise InputError(_MIXES_ROWS)
    if right.live:
        return Tensor(_weighted(builder, right.cells.T, left.finite().T).T, kind, right.batch)
    batch = None if left.batch is None else left.batch + 2 - right.cells.ndim
    return Tensor(_weighted(builder, left.cells, right.finite()), kind, batch)


def _weighted(builder: SumBuilder, cells: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """cells @ weights, at a cost in sums that follows the weights which are not zero."""
    rows, matrix = cells.reshape(-1, len(weights)), weights.reshape(len(weights), -1)
    builder.work.spend(len(rows) * (sum(matrix.shape) + int(np.count_nonzero(matrix))))
    indices, targets = np.nonzero(matrix)
    exact = map(cache(Rational), matrix[indices, targets].tolist())
    synapses = list(zip(indices.tolist(), targets.tolist(), exact, strict=True))
    totals: list[OpenSum] = []
    for row in rows:
        sources = _distinct_units(builder, row)
        columns: list[list[tuple[int, Rational]]] = [[] for _ in range(matrix.shape[1])]
        for index, target, weight in synapses:
            columns[target].append((sources[index], weight))
        totals += (OpenSum(tuple(terms)) for terms in columns)
    return np.array(totals, object).reshape(cells.shape[:-1] + weights.shape[1:])


def _distinct_units(builder: SumBuilder, row: np.ndarray) -> list[int]:
    """A unit for each cell. A value that comes twice is copied, so that its two products stay two."""
    sources: dict[int, None] = {}
    for total in row:
        source = builder.settle(total)
        if source in sources:
            source = builder.settle(builder.activate("linear", OpenSum(((source, ONE),))))
        sources[source] = None
    return list(sources)


def _gemm(call: Call) -> Tensor:
    builder, factors, addend = call.builder, [call[0], call[1]], call.optional(2)
    if any(factor.cells.ndim != 2 for factor in factors):
        raise _misfit(factors)
    for n, key in enumerate(("transA", "transB")):
        if call.attributes.get(key):
            factors[n] = _permuted(factors[n], (1, 0))
    alpha, beta = (_factor(call, key) for key in ("alpha", "beta"))
    product = _product(builder, *factors)
    # A constant times beta is a single product, which the unit's bias stands for.
    scale = builder.times if addend is not None and addend.live else builder.distribute

    def combine(total: OpenSum, extra: OpenSum | None = None) -> OpenSum:
        extra = OpenSum() if extra is None else scale(extra, beta)
        if alpha != ONE:
            # A runtime may scale each product rather than their sum. This unit puts that into the capacity.
            builder.settle(builder.plus(builder.distribute(total, alpha), extra))
        return builder.plus(builder.times(total, alpha), extra)

    operands = [product] if addend is None else [product, addend]
    result = call.cellwise(combine, *operands)
    if result.cells.shape != product.cells.shape:
        raise _misfit(operands)
    return result


def _factor(call: Call, key: str) -> Rational:
    if not math.isfinite(number := call.attributes.get(key, 1.0)):
        raise InputError(f"{key} is {number}, which is no rational number")
    return Rational(number)


def _mul(call: Call) -> Tensor:
    factor, other = sorted((call[0], call[1]), key=lambda tensor: tensor.live)
    if factor.live:
        raise InputError(_NOT_LINEAR)
    return call.cellwise(lambda total, number: call.builder.times(total, number.constant), other, factor)


def _greater_or_equal(call: Call) -> Tensor:
    def compare(left: OpenSum, right: OpenSum) -> OpenSum:
        return call.builder.activate("heaviside", call.builder.minus(left, right))

    return replace(call.cellwise(compare, call[0], call[1]), kind="bool")


def _clip(call: Call) -> Tensor:
    low, high = _bound(call, 1, "min", -math.inf), _bound(call, 2, "max", math.inf)
    return call.cellwise(lambda total: call.builder.clip(total, low, high), call[0])


def _bound(call: Call, index: int, key: str, unbounded: float) -> Rational | None:
    number = call.attributes.get(key, unbounded)
    if (given := call.optional(index)) is not None:
        _kind([call[0], given])
        if given.live or given.cells.size != 1:
            raise InputError(f"{key} must be one constant number")
        number = given.cells.item()
    if number == unbounded:
        return None
    if not math.isfinite(number):
        raise InputError(f"{key} is {number}, which is no rational number")
    return Rational(number)


def _concat(call: Call) -> Tensor:
    tensors = [call[n] for n in range(len(call.operands))]
    kind, batch, axis = _kind(tensors), _batch(tensors), _axis(call.attributes["axis"], tensors[0])
    if axis == batch or any(tensor.batch != batch for tensor in tensors):
        raise InputError(_MIXES_ROWS)
    size = sum(tensor.cells.size for tensor in tensors)
    if any(tensor.live for tensor in tensors):
        call.builder.work.spend(size)
        parts = [call.sums(tensor if tensor.live else _cast_constant(tensor, "float64")) for tensor in tensors]
    else:
        require_dense(size, kind)
        parts = [tensor.cells for tensor in tensors]
    try:
        return Tensor(np.concatenate(parts, axis), kind, batch, call.place)
    except ValueError:
        raise _misfit(tensors) from None


def _slice(call: Call) -> Tensor:
    tensor = call[0]
    starts, ends, axes, steps = (_integers(call, *given) for given in enumerate(("starts", "ends", "axes", "steps"), 1))
    if starts is None or ends is None:
        raise InputError("starts or ends is missing")
    axes = [_axis(axis, tensor) for axis in (range(len(starts)) if axes is None else axes)]
    steps = [1] * len(starts) if steps is None else steps
    if not len(starts) == len(ends) == len(steps) == len(axes) == len(set(axes)) or 0 in steps:
        raise InputError("give each axis once, with a start, an end and a step that is not 0")
    cuts = [slice(None)] * tensor.cells.ndim
    for start, end, axis, step in zip(starts, ends, axes, steps, strict=True):
        if axis != tensor.batch:
            cuts[axis] = _cut(start, end, step, tensor.cells.shape[axis])
        elif start != 0 or step != 1 or end < call.rows:
            raise InputError(_MIXES_ROWS)
    return replace(tensor, cells=np.asarray(tensor.cells[tuple(cuts)]))


def _cut(start: int, end: int, step: int, size: int) -> slice:
    """An ONNX slice as a Python slice.

    ONNX clamps as Python does, but for a backward start before the first cell, which it moves onto that cell.
    """
    if step < 0 and end in (2**31 - 1, 2**63 - 1):
        raise InputError(f"runtimes disagree on a backward slice that ends at {end}")
    return slice(max(start, -size), end, step)


def _integers(call: Call, index: int, key: str) -> list[int] | None:
    if (given := call.optional(index)) is None:
        return call.attributes.get(key)
    if given.kind not in ("int32", "int64") or given.cells.ndim != 1 or given.cells.size > call[0].cells.ndim:
        raise InputError(f"{key} must be a constant list of integers, at most one for each axis")
    return list(given.cells.tolist())


def _cast(call: Call) -> Tensor:
    tensor, kind = call[0], element_kind(call.attributes["to"])
    if not tensor.live:
        return _cast_constant(tensor, kind)
    if kind != tensor.kind and (kind not in PRECISIONS or tensor.kind == "float64"):
        raise InputError(f"a cast from {tensor.kind} to {kind} rounds values that depend on the point")
    return replace(tensor, kind=kind)


def _cast_constant(tensor: Tensor, kind: str) -> Tensor:
    require_dense(tensor.cells.size, kind)
    with np.errstate(all="ignore"):
        cells = tensor.cells.astype(kind)
        unchanged = np.array_equal(cells, tensor.cells) and np.array_equal(cells.astype(tensor.kind), tensor.cells)
    if not unchanged:
        raise InputError(f"the cast to {kind} changes a number of {tensor.place}; store it as {kind}")
    return replace(tensor, cells=cells, kind=kind)


def _transpose(call: Call) -> Tensor:
    return _permuted(call[0], call.attributes.get("perm", range(call[0].cells.ndim)[::-1]))


def _constant(call: Call) -> Tensor:
    kinds = {"value_float": "float32", "value_floats": "float32", "value_int": "int64", "value_ints": "int64"}
    if len(call.attributes) != 1 or not call.attributes.keys() <= {"value", *kinds}:
        raise InputError("a constant must have one value, of dense numbers")
    [(key, value)] = call.attributes.items()
    return decode(value, call.place) if key == "value" else constant(np.array(value, kinds[key]), call.place)


OPERATORS: dict[str, Callable[[Call], Tensor]] = {
    "Add": lambda call: call.cellwise(call.builder.plus, call[0], call[1]),
    "Cast": _cast,
    "Clip": _clip,
    "Concat": _concat,
    "Constant": _constant,
    "Gemm": _gemm,
    "GreaterOrEqual": _greater_or_equal,
    "Identity": lambda call: call[0],
    "MatMul": lambda call: _product(call.builder, call[0], call[1]),
    "Mul": _mul,
    "Relu": lambda call: call.cellwise(lambda total: call.builder.activate("ramp", total), call[0]),
    "Slice": _slice,
    "Sub": lambda call: call.cellwise(call.builder.minus, call[0], call[1]),
    "Transpose": _transpose,
}
