"""The operators that need no exact arithmetic, which the reference evaluator of `onnx` carries out.

One that only moves numbers is run on their *positions*. To pad [a, b] with v, the pool is [v, a, b], the evaluator
pads [1, 2] with 0, and the result is looked up in the pool. So the pool may hold floats and codes alike.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from exactnda.network.exchange.onnx.batch import Batch
from exactnda.network.exchange.onnx.nodes import Call
from exactnda.network.exchange.onnx.tensors import Tensor, constant
from exactnda.support.errors import InputError

_FIRST, _EVERY = slice(1), slice(None)
_FIRST_AND_THIRD = slice(0, 3, 2)

MOVING = {
    **dict.fromkeys(("Expand", "Flatten", "Gather", "GatherElements", "GatherND", "Identity", "Reshape"), _FIRST),
    **dict.fromkeys(("Slice", "Split", "Squeeze", "Tile", "Transpose", "Trilu", "Unsqueeze"), _FIRST),
    **dict.fromkeys(("Pad", "ScatterElements", "ScatterND"), _FIRST_AND_THIRD),
    "Concat": _EVERY,
    "Where": slice(1, 3),
}
"""For each operator that only moves numbers, the operands that it moves. The others say where to."""

OF_SHAPES = ("Shape", "Size")
OF_CONSTANTS = ("Ceil", "ConstantOfShape", "EyeLike", "Floor", "Mod", "NonZero", "Range", "Reciprocal", "ReduceProd")
"""These are read only where no operand depends on the point."""

BY_LOOP = ("GatherND", "ScatterElements", "ScatterND")
"""The evaluator takes their positions one by one."""

_LONGEST_PRODUCT = 64

Reserve = Callable[[Call], list[tuple[list[int], str]]]
"""Returns the shapes and types of a call's outputs, once there is room for them."""


def is_foldable(call: Call) -> bool:
    """Whether the outputs are constants, on which all runtimes agree."""
    if call.operator in OF_SHAPES:
        return True
    if any(tensor.live for tensor in call.given.values()) or call.operator in ("Gemm", "MatMul", "RNN"):
        return False
    if call.operator not in ("Range", "ReduceProd", "ReduceSum"):
        return True  # IEEE 754 settles a single operation.
    # These take several, in an order of the runtime's choosing, and some runtimes take integers through floats.
    cells = call[0].cells
    if cells.dtype.kind == "f":
        return False
    largest = max(-int(cells.min(initial=-1)), int(cells.max(initial=1)))
    if call.operator == "ReduceProd":
        return cells.size <= _LONGEST_PRODUCT and math.prod(abs(n) or 1 for n in cells.ravel().tolist()) < 2**31
    return call.operator == "Range" or largest * cells.size < 2**31


def fold(call: Call, reserve: Reserve, place: str) -> list[Tensor]:
    """The outputs of a foldable call. A float among them is rounded as in any runtime, and then counts as a weight."""
    shapes, kinds = zip(*reserve(call), strict=True)
    results = call.evaluate(shapes)
    return [constant(result.astype(kind, copy=False), place) for result, kind in zip(results, kinds, strict=True)]


def moves(call: Call) -> bool:
    """Whether the call only moves numbers, to places that do not depend on the point."""
    if call.operator not in MOVING:
        return False
    moved = range(len(call.operands))[MOVING[call.operator]]
    return not any(tensor.live for index, tensor in call.given.items() if index not in moved)


def move(call: Call, reserve: Reserve, batch: Batch, place: str) -> list[Tensor]:
    """The outputs of a call that `moves`."""
    outputs = reserve(call)
    shapes, kinds = zip(*outputs, strict=True)
    stated, call = call, _unambiguous(call)
    if call is not stated and call.shapes() != outputs:
        raise stated.misfit("runtimes disagree on the shape of the result")
    moved = {index: call[index] for index in range(len(call.operands))[MOVING[call.operator]] if index in call.given}
    live, kind = any(tensor.live for tensor in moved.values()), kinds[0]
    if not any(map(all, shapes)):
        return [Tensor(np.zeros(shape, np.int64 if live else kind), kind, live, place) for shape in shapes]

    # Position 0 is what Pad and Trilu fill in. Before opset 11, Pad has that number as an attribute.
    attributes = dict(call.attributes)
    filler = constant(np.array(attributes.pop("value", 0), kind), place)
    parts = [batch.codes(tensor) if live else tensor.cells for tensor in (filler, *moved.values())]
    operands, first = list(call.operands), 1
    for index, tensor in moved.items():
        operands[index] = Tensor(np.arange(first, first + tensor.cells.size).reshape(tensor.cells.shape), "int64")
        first += tensor.cells.size
    positions = replace(call, operands=operands, attributes=attributes).evaluate(shapes)
    if call.operator.startswith("Scatter") and (positions[0] > call[0].cells.size).sum() < call[2].cells.size:
        raise InputError("it assigns twice to one place, and runtimes disagree on which value stays")
    pool = np.concatenate([part.ravel() for part in parts])
    origin = call[0].place if len(moved) == 1 and call[0].place else place
    return [Tensor(np.asarray(pool[found]), kind, live, origin) for found in positions]


def _unambiguous(call: Call) -> Call:
    """The call in a form on which the evaluator follows the standard. One that has no such form is refused."""
    if call.attributes.get("reduction", b"none") != b"none":
        raise InputError(f"{call.operator} is read only as an assignment, without a reduction")
    if call.operator == "Pad":
        return _cropped(call)
    if call.operator == "Slice" and (steps := call.optional(4)):
        starts, ends, axes = call[1], call[2], call.optional(3)
        if np.isin(ends.cells[steps.cells < 0], (2**31 - 1, 2**63 - 1)).any():
            raise InputError("runtimes disagree on a backward slice that ends at the largest integer")
        # The standard moves a start before the first cell onto that cell, where NumPy would take nothing backwards.
        sizes = np.array(call[0].cells.shape)[axes.cells if axes else slice(starts.cells.size)]
        moved = replace(starts, cells=np.maximum(starts.cells, -sizes).astype(starts.kind))
        return replace(call, operands=[call[0], moved, *call.operands[2:]])
    return call


def _cropped(call: Call) -> Call:
    """Pad with its negative pads carried out. The evaluator refuses them, or pads first, by any amount."""
    tensor, given, axes = call[0], call.optional(1), call.optional(3)
    pads = given.cells if given else np.array(call.attributes["pads"])
    if (pads >= 0).all():
        return call
    if call.attributes.get("mode", b"constant") != b"constant" or not given:
        raise InputError("negative padding is read only in the mode constant, from opset 11 on")
    cuts = [slice(None)] * tensor.cells.ndim
    befores, afters = pads.reshape(2, -1).tolist()
    for axis, before, after in zip(axes.cells.tolist() if axes else range(len(cuts)), befores, afters, strict=True):
        cuts[axis] = slice(max(-before, 0), after if after < 0 else None)
    kept = replace(tensor, cells=tensor.cells[tuple(cuts)])
    return replace(call, operands=[kept, Tensor(np.maximum(pads, 0), given.kind), *call.operands[2:]])
