"""One node with its operands, and what the package `onnx` can tell of it: its form, its shapes, and its result."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import onnx
from onnx import helper, numpy_helper

from exactnda.network.exchange.onnx.tensors import MAX_RANK, Tensor, element_kind
from exactnda.support.errors import InputError, printable, quote

MAX_SPLITS = 100_000
"""A longer list of integers is data, and no shape depends on its values."""

_SHAPED_LIKE = {"GreaterOrEqual": "Greater", "LessOrEqual": "Less"}
"""Before opset 16, `onnx` infers no shape for these."""


def place_of(what: str, name: str | bytes) -> str:
    """A named part of the file, as errors call it. Protobuf hands over a name that is not UTF-8 as bytes."""
    return f"{what} {quote(str(name))}"


def attributes_of(node: onnx.NodeProto, opset: int) -> dict[str, Any]:
    """The node's attributes, once it is seen to have the form that its operator has in this opset."""
    try:
        schema = onnx.defs.get_schema(node.op_type, opset)
    except onnx.defs.SchemaError:
        raise InputError(f"opset {opset} has no {node.op_type}") from None
    has_inputs = schema.min_input <= len(node.input) <= schema.max_input
    if not has_inputs or not max(1, schema.min_output) <= len(node.output) <= schema.max_output:
        raise InputError(f"{node.op_type} has the wrong number of inputs or outputs for opset {opset}")
    for index, name in enumerate(node.input):
        formal = schema.inputs[min(index, len(schema.inputs) - 1)]
        if not name and formal.option != onnx.defs.OpSchema.FormalParameterOption.Optional:
            raise InputError(f"its input {index} is missing")
    known: dict[str, Any] = schema.attributes
    found = {}
    for given in node.attribute:
        name = place_of("attribute", given.name)
        if given.name not in known:
            raise InputError(f"{node.op_type} has no {name} in opset {opset}")
        if given.name in found or given.ref_attr_name or given.type != int(known[given.name].type):
            raise InputError(f"the {name} is repeated or has the wrong type")
        found[given.name] = helper.get_attribute_value(given)
    for key, attribute in known.items():
        if attribute.required and key not in found:
            raise InputError(f"the {place_of('attribute', key)} is missing")
    return found


@dataclass(frozen=True)
class Call:
    """A node with its operands, of which one that is left out is None. A tensor among its attributes is an array."""

    operator: str
    opset: int
    operands: Sequence[Tensor | None]
    attributes: Mapping[str, Any]
    outputs: int = 1

    def optional(self, index: int) -> Tensor | None:
        return self.operands[index] if index < len(self.operands) else None

    def __getitem__(self, index: int) -> Tensor:
        operand = self.operands[index]
        assert operand is not None, "attributes_of has seen to that"
        return operand

    @property
    def given(self) -> dict[int, Tensor]:
        return {index: operand for index, operand in enumerate(self.operands) if operand is not None}

    def shapes(self) -> list[tuple[list[int], str]]:
        """The shape and the element type of each output. Nothing is computed, so they may be of any size."""
        if self.operator == "NonZero":
            return [([self[0].cells.ndim, int(np.count_nonzero(self[0].cells))], "int64")]
        # Older versions of onnx look up the type of an operand that is left out, too.
        types, values = {"": onnx.TypeProto()}, {}
        for index, tensor in self.given.items():
            element = helper.np_dtype_to_tensor_dtype(np.dtype(tensor.kind))
            types[f"in{index}"] = helper.make_tensor_type_proto(element, tensor.cells.shape)
            if not tensor.live and tensor.cells.ndim <= 1 and tensor.cells.size <= MAX_SPLITS:
                values[f"in{index}"] = numpy_helper.from_array(tensor.cells)
        node = replace(self, operator=_SHAPED_LIKE.get(self.operator, self.operator))._node()
        schema, opsets = onnx.defs.get_schema(node.op_type, self.opset), [helper.make_opsetid("", self.opset)]
        try:
            found = onnx.shape_inference.infer_node_outputs(schema, node, types, values, opset_imports=opsets)
        except (onnx.shape_inference.InferenceError, onnx.checker.ValidationError, ValueError, IndexError) as error:
            raise self.misfit(error) from None
        results = []
        for name in node.output:
            inferred = found.get(name, onnx.TypeProto()).tensor_type
            axes = inferred.shape.dim
            if not inferred.HasField("shape") or not all(axis.HasField("dim_value") for axis in axes):
                raise self.misfit("they do not settle the shape of the result")
            results.append(([axis.dim_value for axis in axes], element_kind(inferred.elem_type)))
        return results

    def evaluate(self, shapes: Sequence[list[int]]) -> list[np.ndarray]:
        """The outputs by the reference evaluator, from the cells of the operands. They must have these shapes."""
        from onnx.reference import ReferenceEvaluator

        node, feeds = self._node(), {f"in{index}": tensor.cells for index, tensor in self.given.items()}
        inputs, outputs = (
            [helper.make_empty_tensor_value_info(name) for name in names] for names in (feeds, node.output)
        )
        graph = helper.make_graph([node], "node", inputs, outputs)
        try:
            with np.errstate(all="ignore", divide="raise", invalid="raise"), warnings.catch_warnings(action="ignore"):
                results = list(map(np.asarray, ReferenceEvaluator(graph, {"": self.opset}).run(None, feeds)))
        except (ArithmeticError, AssertionError, LookupError, RuntimeError, TypeError, ValueError) as error:
            raise self.misfit(error.__cause__ or error) from None
        if [list(result.shape) for result in results] != list(shapes):
            raise self.misfit("runtimes disagree on the shape of the result")
        return results

    def misfit(self, reason: object) -> InputError:
        """The error for operands that this operator cannot take."""
        operands = " and ".join(f"{tensor.kind} {tensor.shape}" for tensor in list(self.given.values())[:MAX_RANK])
        text = str(reason).strip().partition("\n")[0].removeprefix("[ShapeInferenceError] ")
        return InputError(f"{self.operator} does not fit {operands or 'its attributes'}: {printable(text[:160])}")

    def _node(self) -> onnx.NodeProto:
        """The node under plain names of our own."""
        inputs = [f"in{index}" if operand else "" for index, operand in enumerate(self.operands)]
        node = helper.make_node(self.operator, inputs, [f"out{index}" for index in range(self.outputs)])
        known: dict[str, Any] = onnx.defs.get_schema(self.operator, self.opset).attributes
        for key, value in self.attributes.items():
            stored = numpy_helper.from_array(value) if isinstance(value, np.ndarray) else value
            node.attribute.append(helper.make_attribute(key, stored, attr_type=int(known[key].type)))  # type: ignore[arg-type, unused-ignore]
        return node
