"""An ONNX file as a network: check its frame, then follow one row of a batch through the nodes in their order."""

from __future__ import annotations

from typing import Any

import numpy as np
import onnx
from google.protobuf.message import DecodeError  # type: ignore[import-untyped, unused-ignore]

from exactnda.network.builder import Quota
from exactnda.network.exchange.onnx.metadata import TensorColumn, hinted_labels, hinted_stages
from exactnda.network.exchange.onnx.operators import OPERATORS, Call
from exactnda.network.exchange.onnx.values import MAX_RANK, OpenSum, SumBuilder, Tensor, decode, element_kind
from exactnda.network.exchange.reading import NetworkFile, NetworkRequest
from exactnda.network.floats import PRECISIONS
from exactnda.support.collector import without_collector
from exactnda.support.errors import InputError, listing, located, quote

MAX_NODES = 100_000
MAX_NUMBERS = 500_000_000
"""In constants, counted once for each node that reads them."""

OLDEST_OPSET = 7
"""Before it, broadcasting had other rules."""

_STANDARD = ("", "ai.onnx")
_ANY_BATCH = 2**31 - 1


def onnx_to_network(data: bytes, request: NetworkRequest) -> NetworkFile:
    model = _parse(data)
    entries = {entry.key: entry.value for entry in model.metadata_props}
    if sum(entry.key == "encoding" for entry in model.metadata_props) > 1:
        raise InputError("it is given twice", place='metadata "encoding"')
    encoding, left_open = request.encodings(entries.get("encoding"), None, place='metadata "encoding"')
    with without_collector():
        reader = _GraphReader(_opset(model), SumBuilder(encoding.dimension, request.max_units))
        reader.load(model.graph)
        point = reader.enter(model.graph)
        for number, node in enumerate(model.graph.node):
            reader.apply(node, _place("node", node.name) if node.name else f"node {number}")
        outputs = reader.leave(model.graph, point)
        reader.label(hinted_labels(entries))
        return NetworkFile(
            reader.builder.finish(encoding, outputs, reader.stages(hinted_stages(entries))), left_open, (point.kind,)
        )


def _place(what: str, name: str | bytes) -> str:
    """A named part of the file, as errors call it. Protobuf hands over a name that is not UTF-8 as bytes."""
    return f"{what} {quote(str(name))}"


def _parse(data: bytes) -> onnx.ModelProto:
    model = onnx.ModelProto()
    try:
        model.ParseFromString(data)
    except (DecodeError, UnicodeDecodeError):
        raise InputError("not an ONNX model, or one that is damaged or cut short") from None
    if not model.HasField("graph"):
        raise InputError("not an ONNX model: it holds no graph")
    if len(model.graph.node) + len(model.graph.initializer) > MAX_NODES:
        raise InputError(f"the graph has more than {MAX_NODES:,} nodes and initializers")
    for function in model.functions:
        if function.domain in _STANDARD:
            raise InputError("it could stand in for a standard operator", place=_place("function", function.name))
    for sparse in model.graph.sparse_initializer:
        raise InputError("sparse tensors are not read; store it dense", place=_place("initializer", sparse.values.name))
    return model


def _opset(model: onnx.ModelProto) -> int:
    versions = {entry.version for entry in model.opset_import if entry.domain in _STANDARD}
    newest = onnx.defs.onnx_opset_version()
    if len(versions) != 1 or not OLDEST_OPSET <= min(versions) <= newest:
        cause = f"expected one version of the standard operators, from {OLDEST_OPSET} to {newest}"
        raise InputError(f"{cause}; found {listing(map(str, sorted(versions))) or 'none'}", place="opset_import")
    return int(min(versions))


def _attributes(node: onnx.NodeProto, opset: int) -> dict[str, Any]:
    """The node's attributes, once it is seen to have the form that its operator has in this opset."""
    if node.domain not in _STANDARD or node.op_type not in OPERATORS:
        name = node.op_type if node.domain in _STANDARD else f"{node.domain}.{node.op_type}"
        raise InputError(f"the {_place('operator', name)} is not read; only {listing(OPERATORS, 30)} are")
    try:
        schema = onnx.defs.get_schema(node.op_type, opset)
    except onnx.defs.SchemaError:
        raise InputError(f"opset {opset} has no {node.op_type}") from None
    if not schema.min_input <= len(node.input) <= schema.max_input or len(node.output) != 1:
        raise InputError(f"{node.op_type} has the wrong number of inputs or outputs for opset {opset}")
    known: dict[str, Any] = schema.attributes
    found = {}
    for given in node.attribute:
        name = _place("attribute", given.name)
        if given.name not in known:
            raise InputError(f"{node.op_type} has no {name} in opset {opset}")
        if given.name in found or given.ref_attr_name or given.type != int(known[given.name].type):
            raise InputError(f"the {name} is repeated or has the wrong type")
        found[given.name] = onnx.helper.get_attribute_value(given)
    for key, attribute in known.items():
        if attribute.required and key not in found:
            raise InputError(f"the {_place('attribute', key)} is missing")
    return found


def _sizes(value: onnx.ValueInfoProto) -> list[int | None]:
    """The declared shape, with None for a size that is left open."""
    declared = value.type.tensor_type
    if not declared.HasField("shape"):
        return [None, None]
    return [
        axis.dim_value if axis.HasField("dim_value") and axis.dim_value >= 0 else None for axis in declared.shape.dim
    ]


class _GraphReader:
    """Goes through a graph's nodes in their order, and keeps the tensors that are known so far by name."""

    def __init__(self, opset: int, builder: SumBuilder) -> None:
        self.opset, self.builder, self.dimension = opset, builder, builder.dimension
        self.tensors: dict[str, Tensor] = {}
        self.rows = _ANY_BATCH
        self.numbers = Quota(MAX_NUMBERS, "the nodes read more than {} constant numbers")

    def _define(self, name: str, tensor: Tensor) -> None:
        if not name or name in self.tensors:
            raise InputError(f"the {_place('name', name)} is empty or taken")
        self.tensors[name] = tensor

    def _find(self, name: str) -> Tensor:
        if name not in self.tensors:
            raise InputError(f"no input, initializer or earlier node gives the {_place('tensor', name)}")
        return self.tensors[name]

    def load(self, graph: onnx.GraphProto) -> None:
        for proto in graph.initializer:
            place = _place("initializer", proto.name)
            with located(place=place):
                self._define(proto.name, decode(proto, place))

    def enter(self, graph: onnx.GraphProto) -> Tensor:
        """Define the tensor of the point, and return it. An input that has an initializer is a weight."""
        given = _only([value for value in graph.input if value.name not in self.tensors], "input")
        with located(place=_place("input", given.name)):
            kind, sizes = element_kind(given.type.tensor_type.elem_type), _sizes(given)
            if kind not in PRECISIONS:
                raise InputError(f"the point must be float32 or float64, not {kind}")
            is_row = 1 <= len(sizes) <= MAX_RANK and set(sizes[1:-1]) <= {1} and 0 not in sizes
            if not is_row or sizes[-1] not in (None, self.dimension):
                shown = ", ".join("?" if size is None else str(size) for size in sizes[: MAX_RANK + 1])
                raise InputError(f"this encoding needs the shape [batch, {self.dimension}], not [{shown}]")
            self.rows = (sizes[0] or _ANY_BATCH) if len(sizes) > 1 else 1
            self.builder.layer = str(given.name)
            cells = np.array(self.builder.point(), object)
            point = Tensor(cells.reshape(*[1] * (len(sizes) - 1), -1), kind, -len(sizes) if self.rows > 1 else None)
            self._define(given.name, point)
        return point

    def apply(self, node: onnx.NodeProto, place: str) -> None:
        with located(place=place):
            attributes = _attributes(node, self.opset)
            operands = [self._find(name) if name else None for name in node.input]
            for tensor in filter(None, operands):
                if not tensor.cells.size and node.op_type != "Concat":
                    raise InputError(f"an input has the empty shape {tensor.shape}")
            self.numbers.spend(sum(tensor.cells.size for tensor in operands if tensor and not tensor.live))
            self.builder.layer = str(node.output[0])
            result = OPERATORS[node.op_type](Call(self.builder, operands, attributes, place, self.rows))
            self._define(node.output[0], result)

    def leave(self, graph: onnx.GraphProto, point: Tensor) -> list[OpenSum]:
        """The cells of the graph's output, which is the next point."""
        given = _only(list(graph.output), "output")
        with located(place=_place("output", given.name)):
            result = self._find(given.name)
            if not result.live:
                raise InputError("it is a constant")
            is_row = result.cells.shape[-1:] == (result.cells.size,) == (self.dimension,)
            if not is_row or result.batch == -1:
                raise InputError(f"its shape is {result.shape}, but the point's is {point.shape}")
            if _sizes(given)[-1:] not in ([None], [self.dimension]):
                raise InputError(f"its shape is {result.shape}, but it is declared otherwise")
            if result.kind not in PRECISIONS or element_kind(given.type.tensor_type.elem_type) != result.kind:
                raise InputError(f"it is {result.kind}; it must be float32 or float64, and declared as what it is")
        return list(result.cells.flat)

    def _unit(self, column: TensorColumn) -> int | None:
        name, index = column
        tensor = self.tensors.get(name)
        if tensor is None or not tensor.live or index >= tensor.cells.size:
            return None
        cell: OpenSum = tensor.cells.flat[index]
        return cell.unit

    def label(self, labels: dict[TensorColumn, tuple[str, str]]) -> None:
        """Name the units as the file hints. Where a later column merely copies a unit, the earlier label wins."""
        for column, (name, layer) in reversed(labels.items()):
            if (n := self._unit(column)) is not None:
                self.builder.units[n] = self.builder.units[n]._replace(name=name, layer=layer)

    def stages(self, hinted: list[list[TensorColumn]]) -> list[list[int]]:
        stages = [[n for n in map(self._unit, columns) if n is not None] for columns in hinted]
        return stages if all(len(stage) == len(set(stage)) == self.dimension for stage in stages) else []


def _only(values: list[onnx.ValueInfoProto], what: str) -> onnx.ValueInfoProto:
    if len(values) != 1:
        names = listing(str(value.name) for value in values) or "none"
        raise InputError(f"the graph must have one {what}, the point; it has {names}", place=f"{what}s")
    return values[0]
