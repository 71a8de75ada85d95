"""The operators that compute with the point, on arrays of codes.

The package `onnx` has checked each call's shapes and types before it comes here.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import reduce
from typing import TypeAlias

import numpy as np

from exactnda.network.exchange.onnx.batch import Batch
from exactnda.network.exchange.onnx.choices import ChoiceBuilder
from exactnda.network.exchange.onnx.nodes import Call
from exactnda.network.exchange.onnx.sums import OpenSum
from exactnda.network.exchange.onnx.tensors import Tensor, element_kind
from exactnda.support.errors import InputError

Operator: TypeAlias = Callable[[Call, Batch], list[np.ndarray]]

FLOAT32_MAX = float(np.finfo("float32").max)
MAX_SEQUENCE = 10_000
LOOP_COST = 1000
"""What one turn of a loop in Python counts for in the limits, which are meant for the cells of arrays."""

NEVER_ROUND = ("And", "Cast", "CastLike", "Not", "Or", "Where", "Xor")
"""These may also work on flags and integers, and do not count as computing in their element type."""


def _cellwise(operation: Callable[[ChoiceBuilder], Callable[..., OpenSum]], *, swapped: bool = False) -> Operator:
    def apply(call: Call, batch: Batch) -> list[np.ndarray]:
        operands = [batch.codes(tensor) for tensor in call.given.values()]
        return [batch.cellwise(operation(batch.builder), *(operands[::-1] if swapped else operands))]

    return apply


def _div(call: Call, batch: Batch) -> list[np.ndarray]:
    if call[1].live or not call[1].cells.all():
        raise InputError("the divisor must be a constant, and not zero")
    return [batch.cellwise(batch.builder.divided, batch.codes(call[0]), batch.codes(call[1]))]


def _xor(call: Call, batch: Batch) -> list[np.ndarray]:
    same = batch.cellwise(batch.builder.equal, batch.codes(call[0]), batch.codes(call[1]))
    return [batch.cellwise(batch.builder.opposite, same)]


def _where(call: Call, batch: Batch) -> list[np.ndarray]:
    builder, (flags, when_on, when_off) = batch.builder, map(batch.codes, call.given.values())
    first = batch.cellwise(builder.product, flags, when_on)
    second = batch.cellwise(builder.product, batch.cellwise(builder.opposite, flags), when_off)
    return [batch.cellwise(builder.union, first, second)]


def _extreme(batch: Batch, tensors: list[Tensor], *, greatest: bool) -> Tensor:
    """The maximum or the minimum of these tensors. An infinity that never wins is left out."""
    neutral, operation = (-math.inf, batch.builder.maximum) if greatest else (math.inf, batch.builder.minimum)
    operands = [batch.codes(tensor) for tensor in tensors if tensor.live or (tensor.cells != neutral).any()]
    codes = reduce(lambda left, right: batch.cellwise(operation, left, right), operands or [batch.codes(tensors[0])])
    shape = np.broadcast_shapes(*(tensor.cells.shape for tensor in tensors))
    return Tensor(np.broadcast_to(codes, shape), tensors[0].kind, live=True)


def _clip(call: Call, batch: Batch) -> list[np.ndarray]:
    low, high = _bound(call, 1, "min", -1), _bound(call, 2, "max", 1)
    return [_extreme(batch, [_extreme(batch, [call[0], low], greatest=True), high], greatest=False).cells]


def _bound(call: Call, index: int, key: str, sign: int) -> Tensor:
    """A bound of Clip. Before opset 11 an absent one is the largest float32, even for doubles."""
    if given := call.optional(index):
        if given.cells.size != 1:
            raise InputError(f"{key} must be one number")
        return Tensor(given.cells.reshape(()), given.kind, given.live, given.place)
    number = call.attributes.get(key, sign * (FLOAT32_MAX if call.opset < 11 else math.inf))
    if math.isnan(number):
        raise InputError(f"{key} is NaN, which is no rational number")
    return Tensor(np.array(number), call[0].kind)


def _cast(call: Call, batch: Batch) -> list[np.ndarray]:
    tensor, kind = call[0], call[1].kind if call.operator == "CastLike" else element_kind(call.attributes["to"])
    codes = batch.codes(tensor)
    # NumPy calls int64 to float64 safe, though it may round.
    widens = kind == tensor.kind or (np.can_cast(tensor.kind, kind) and tensor.kind != "int64")
    if not widens and not all(map(batch.builder.is_flag, batch.distinct_sums(codes))):
        raise InputError(f"a cast from {tensor.kind} to {kind} rounds values that depend on the point")
    return [codes]


def _weights(tensor: Tensor) -> np.ndarray:
    if tensor.live:
        raise InputError("both factors are computed; one must be a constant")
    return tensor.finite()


def _matmul(batch: Batch, left: Tensor, right: Tensor) -> np.ndarray:
    """NumPy's matmul. A vector is a row on the left and a column on the right, and its added axis is dropped again."""
    added = [axis for axis, tensor in ((-2, left), (-1, right)) if tensor.cells.ndim == 1]
    first, second = (_weights(left), right.cells) if right.live else (batch.codes(left), _weights(right))
    first, second = np.atleast_2d(first), second[:, None] if second.ndim == 1 else second
    if right.live:
        result = _stacked_product(batch, second.swapaxes(-1, -2), first.swapaxes(-1, -2)).swapaxes(-1, -2)
    else:
        result = _stacked_product(batch, first, second)
    return result.squeeze(tuple(added))


def _stacked_product(batch: Batch, codes: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The product of two stacks of matrices, whose leading axes broadcast."""
    leading = np.broadcast_shapes(codes.shape[:-2], weights.shape[:-2])
    batch.cells.spend(LOOP_COST * (math.prod(weights.shape[:-2]) - 1))
    codes = np.broadcast_to(codes, (*leading, *codes.shape[-2:]))
    result = np.zeros((*codes.shape[:-1], weights.shape[-1]), np.int64)
    for index in np.ndindex(weights.shape[:-2]):
        served = (..., *(n if size > 1 else slice(None) for n, size in zip(index, weights.shape, strict=False)))
        part = (*served, slice(None), slice(None))
        result[part] = batch.product(codes[part], weights[index])
    return result


def _gemm(call: Call, batch: Batch) -> list[np.ndarray]:
    left, right = (
        Tensor(tensor.cells.T, tensor.kind, tensor.live, tensor.place) if call.attributes.get(key) else tensor
        for tensor, key in ((call[0], "transA"), (call[1], "transB"))
    )
    addend = call.optional(2) or Tensor(np.zeros(()), left.kind)
    if left.cells.shape[1] != right.cells.shape[0]:
        raise call.misfit("the inner sizes differ")
    product = _matmul(batch, left, right)
    try:
        extra = np.broadcast_to(batch.codes(addend), product.shape)
    except ValueError:
        raise call.misfit("the addend does not broadcast to the product") from None
    factors = [_factor(call, key) for key in ("alpha", "beta")]
    return [batch.cellwise(batch.builder.scaled_sum, product, extra, numbers=factors)]


def _factor(call: Call, key: str) -> float:
    if not math.isfinite(number := call.attributes.get(key, 1.0)):
        raise InputError(f"{key} is {number}, which is no rational number")
    return float(number)


def _reduce_sum(call: Call, batch: Batch) -> list[np.ndarray]:
    """A product with ones, since a runtime may add in any order."""
    codes, given = batch.codes(call[0]), call.optional(1)
    axes = given.cells.ravel().tolist() if given else call.attributes.get("axes", [])
    if not axes and not call.attributes.get("noop_with_empty_axes"):
        axes = range(codes.ndim)
    axes = sorted({axis % codes.ndim for axis in axes})
    kept = [size for axis, size in enumerate(codes.shape) if axis not in axes]
    count = math.prod(codes.shape[axis] for axis in axes)
    lines = np.moveaxis(codes, axes, range(len(kept), codes.ndim)).reshape(*kept, count)
    totals = batch.product(lines, np.ones((count, 1))).reshape(kept)
    return [np.expand_dims(totals, axes) if call.attributes.get("keepdims", 1) else totals]


def _rnn(call: Call, batch: Batch) -> list[np.ndarray]:
    """h ← relu(x·Wᵀ + h·Rᵀ + both biases) for each x of a sequence, as one sum, since runtimes add in any order."""
    if call.attributes.get("direction", b"forward") != b"forward" or "clip" in call.attributes:
        raise InputError("an RNN is read only in the forward direction, and without clip")
    if any(tensor.live for index, tensor in call.given.items() if index in (1, 2, 3, 4)):
        raise InputError("the weights, biases and sequence lengths of an RNN must be constants")

    def by_time(array: np.ndarray) -> np.ndarray:
        return array.swapaxes(0, 1) if call.attributes.get("layout") and array.ndim > 1 else array

    inputs = by_time(batch.codes(call[0]))
    (length, rows, width), size = inputs.shape, call.attributes.get("hidden_size") or call[2].cells.shape[-1]
    biases = call.optional(3) or Tensor(np.zeros((1, 2 * size)), call[0].kind)
    start = by_time(batch.codes(given)) if (given := call.optional(5)) else None
    found = [call[1].cells.shape, call[2].cells.shape, biases.cells.shape, *([] if start is None else [start.shape])]
    if found != [(1, size, width), (1, size, size), (1, 2 * size), (1, rows, size)][: len(found)]:
        raise call.misfit("the shapes do not agree")
    if not 1 <= length <= MAX_SEQUENCE or ((lengths := call.optional(4)) and (lengths.cells != length).any()):
        raise InputError(f"all sequences of an RNN must have one length, from 1 to {MAX_SEQUENCE:,}")

    batch.cells.spend(LOOP_COST * length)
    matrix = np.hstack([call[1].finite()[0], call[2].finite()[0]]).T
    hidden = batch.codes(Tensor(np.zeros((rows, size)), call[0].kind)) if start is None else start[0]
    history = []
    for latest in inputs:
        total = batch.product(np.hstack([latest, hidden]), matrix)
        for bias in batch.codes(biases).reshape(2, size):
            total = batch.cellwise(batch.builder.plus, total, bias)
        hidden = batch.cellwise(batch.builder.ramp, total)
        history.append(hidden)
    every = np.stack(history)[:, None]
    return [every.transpose(2, 0, 1, 3) if call.attributes.get("layout") else every, by_time(hidden[None])]


OPERATORS: dict[str, Operator] = {
    "Abs": _cellwise(lambda builder: builder.absolute),
    "Add": _cellwise(lambda builder: builder.plus),
    "And": _cellwise(lambda builder: builder.both),
    "Cast": _cast,
    "CastLike": _cast,
    "Clip": _clip,
    "Div": _div,
    "Equal": _cellwise(lambda builder: builder.equal),
    "Gemm": _gemm,
    "Greater": _cellwise(lambda builder: builder.below, swapped=True),
    "GreaterOrEqual": _cellwise(lambda builder: builder.at_least),
    "Less": _cellwise(lambda builder: builder.below),
    "LessOrEqual": _cellwise(lambda builder: builder.at_least, swapped=True),
    "MatMul": lambda call, batch: [_matmul(batch, call[0], call[1])],
    "Max": lambda call, batch: [_extreme(batch, list(call.given.values()), greatest=True).cells],
    "Min": lambda call, batch: [_extreme(batch, list(call.given.values()), greatest=False).cells],
    "Mul": _cellwise(lambda builder: builder.product),
    "Neg": _cellwise(lambda builder: builder.negated),
    "Not": _cellwise(lambda builder: builder.opposite),
    "Or": _cellwise(lambda builder: builder.either),
    "ReduceSum": _reduce_sum,
    "Relu": _cellwise(lambda builder: builder.ramp),
    "RNN": _rnn,
    "Sign": _cellwise(lambda builder: builder.sign),
    "Sub": _cellwise(lambda builder: builder.minus),
    "Where": _where,
    "Xor": _xor,
}
