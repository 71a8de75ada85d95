"""``z[mask] = value``, as PyTorch exports it, turned into Where.

The export lists the places where the mask is on, counts them, and scatters that many copies of the value. Those
shapes depend on the point, which no other node's may. Together, though, these nodes are just Where(mask, value, z).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import onnx
from onnx import helper

from exactnda.network.exchange.onnx.nodes import Call
from exactnda.network.exchange.onnx.tensors import Tensor
from exactnda.support.errors import InputError

MASKED = "exactnda.masked"
"""The domain that marks such a Where. A file that uses it has been refused before."""

_STEPS: dict[str, dict[str, object]] = {
    "NonZero": {},
    "Transpose": {"perm": [1, 0]},
    "Reshape": {"allowzero": 0},
    "Cast": {"to": onnx.TensorProto.INT64},
    "ReduceSum": {"keepdims": 1, "noop_with_empty_axes": 0},
    "Expand": {},
    "ScatterND": {"reduction": b"none"},
}
"""The operators of the pattern, with the attributes that they may have."""


def without_masked_assignments(graph: onnx.GraphProto, stored: Mapping[str, Tensor]) -> dict[int, onnx.NodeProto]:
    """The graph's nodes by their numbers, with a Where in place of each masked assignment."""
    nodes = dict(enumerate(graph.node))
    makers = {name: node for node in graph.node for name in node.output}
    parts: set[str] = set()
    for number, node in nodes.items():
        if node.op_type == "ScatterND" and (found := _assignment(node, makers, stored)):
            mask, value, steps = found
            operands = [mask, value, node.input[0]]
            nodes[number] = helper.make_node("Where", operands, node.output, node.name, domain=MASKED)
            parts.update(steps)
    readers = Counter(name for node in nodes.values() for name in node.input)
    readers.update(value.name for value in graph.output)
    for number, node in reversed(list(nodes.items())):
        if parts.intersection(node.output) and not any(readers[name] for name in node.output):
            readers.subtract(nodes.pop(number).input)
    return nodes


def _assignment(
    scatter: onnx.NodeProto, makers: Mapping[str, onnx.NodeProto], stored: Mapping[str, Tensor]
) -> tuple[str, str, list[str]] | None:
    """The names of the mask, of the value and of the tensors in between, if this node ends the pattern."""
    steps: list[str] = []

    def inputs(name: str, operator: str) -> list[str]:
        node = makers[name]
        if not _is_plain(node, operator):
            raise KeyError(name)
        steps.append(name)
        return list(node.input)

    try:
        [result] = scatter.output
        _, places, updates = inputs(result, "ScatterND")
        [columns] = inputs(places, "Transpose")
        [mask] = inputs(columns, "NonZero")
        copies, shape = inputs(updates, "Reshape")
        value, count = inputs(copies, "Expand")
        [ones] = inputs(count, "ReduceSum")
        [flat] = inputs(ones, "Cast")
        counted, other_shape = inputs(flat, "Reshape")
        if not all(isinstance(name, str) for name in (mask, value, result, scatter.name, *scatter.input)):
            return None  # Protobuf takes back no name that is not UTF-8.
        is_flat = stored[shape].cells.tolist() == stored[other_shape].cells.tolist() == [-1]
    except (KeyError, ValueError):
        return None
    return (mask, value, steps[1:]) if is_flat and counted == mask else None


def _is_plain(node: onnx.NodeProto, operator: str) -> bool:
    allowed = _STEPS[operator]
    return node.op_type == operator and all(
        given.name in allowed and helper.get_attribute_value(given) == allowed[given.name] for given in node.attribute
    )


def require_assignment(call: Call) -> None:
    """Refuse a marked Where that would broadcast, as the nodes that it stands for do not."""
    mask, value, target = (call[index].cells for index in range(3))
    if mask.shape != target.shape or value.size != 1 or value.ndim > 1:
        raise InputError("an assignment by a mask is read only if the mask has the tensor's shape, and for one value")
