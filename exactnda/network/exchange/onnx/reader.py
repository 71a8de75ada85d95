"""An ONNX file as a network: check its frame, then follow a batch of points through the nodes in their order."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import onnx
from google.protobuf.message import DecodeError  # type: ignore[import-untyped, unused-ignore]

from exactnda.network.builder import Quota
from exactnda.network.exchange.onnx.batch import MIXES_ROWS, Batch
from exactnda.network.exchange.onnx.choices import ChoiceBuilder
from exactnda.network.exchange.onnx.masks import MASKED, require_assignment, without_masked_assignments
from exactnda.network.exchange.onnx.metadata import TensorColumn, hinted_labels, hinted_stages
from exactnda.network.exchange.onnx.moving import (
    BY_LOOP,
    MOVING,
    OF_CONSTANTS,
    OF_SHAPES,
    fold,
    is_foldable,
    move,
    moves,
)
from exactnda.network.exchange.onnx.nodes import Call, attributes_of, place_of
from exactnda.network.exchange.onnx.operators import LOOP_COST, NEVER_ROUND, OPERATORS
from exactnda.network.exchange.onnx.sums import OpenSum
from exactnda.network.exchange.onnx.tensors import MAX_RANK, Tensor, constant, decode, dense_bytes, element_kind
from exactnda.network.exchange.reading import NetworkFile, NetworkRequest
from exactnda.network.floats import PRECISIONS
from exactnda.support.collector import without_collector
from exactnda.support.errors import InputError, listing, located
from exactnda.support.files import MEGABYTE

MAX_NODES = 100_000
MAX_NUMBERS = 500_000_000
"""In the operands of all nodes together, for one batch."""

OLDEST_OPSET = 7
"""Before it, broadcasting had other rules."""

OPEN_SIZES = (1, 3, 8)
"""The sizes at which a batch of open size is read."""

KNOWN = frozenset({*OPERATORS, *MOVING, *OF_SHAPES, *OF_CONSTANTS, "Constant", "If"})

_Nodes = dict[int, onnx.NodeProto]

_STANDARD = ("", "ai.onnx")
_DETAILS = {
    "NonZero": "; to choose by a comparison, use Where",
    "Range": " that are integers",
    "ReduceProd": " that are small integers",
}
_CONSTANT_KINDS = {"value_float": "float32", "value_floats": "float32", "value_int": "int64", "value_ints": "int64"}


def onnx_to_network(data: bytes, request: NetworkRequest, path: str | None) -> NetworkFile:
    model = _parse(data)
    opset = _opset(model)
    _require_known_operators(model.graph)
    # An input that has an initializer is a weight.
    weights = {proto.name for proto in model.graph.initializer}
    given = _only([value for value in model.graph.input if value.name not in weights], "input")
    result = _only(list(model.graph.output), "output")
    if sum(entry.key == "encoding" for entry in model.metadata_props) > 1:
        raise InputError("it is given twice", place='metadata "encoding"')
    entries = {entry.key: entry.value for entry in model.metadata_props}
    sizes = _sizes(given)
    encoding, left_open = request.encodings(entries.get("encoding"), (sizes or [None])[-1], 'metadata "encoding"')

    with without_collector():
        builder = ChoiceBuilder(encoding.dimension, request.max_units)
        reader = _GraphReader(opset, builder, str(given.name), path, request.max_megabytes)
        reader.load(model.graph)
        nodes = without_masked_assignments(model.graph, reader.stored)
        first, *others = OPEN_SIZES if None in sizes[:-1] else OPEN_SIZES[:1]
        outputs = reader.step(nodes, given, result, first)
        reader.label(hinted_labels(entries))
        stages = reader.stages(hinted_stages(entries))
        for size in others:
            try:
                if reader.step(nodes, given, result, size) != outputs:
                    raise InputError(MIXES_ROWS, place=place_of("output", result.name))
            except InputError as error:
                error.cause = f"with a batch of {size} rows, {error.cause}"
                raise
        network = builder.finish(encoding, outputs, stages)
    return NetworkFile(network, left_open, tuple(name for name in PRECISIONS if name in reader.precisions))


def _parse(data: bytes) -> onnx.ModelProto:
    model = onnx.ModelProto()
    try:
        model.ParseFromString(data)
    except (DecodeError, UnicodeDecodeError):
        raise InputError("not an ONNX model, or one that is damaged or cut short") from None
    if not model.HasField("graph"):
        raise InputError("not an ONNX model: it holds no graph")
    if sum(len(graph.node) + len(graph.initializer) for graph in _graphs(model.graph)) > MAX_NODES:
        raise InputError(f"the graph has more than {MAX_NODES:,} nodes and initializers")
    for function in model.functions:
        if function.domain in _STANDARD:
            raise InputError("it could stand in for a standard operator", place=place_of("function", function.name))
    return model


def _graphs(graph: onnx.GraphProto) -> Iterator[onnx.GraphProto]:
    """The graph, and all that its nodes hold."""
    yield graph
    for node in graph.node:
        for attribute in node.attribute:
            if attribute.HasField("g"):
                yield from _graphs(attribute.g)


def _opset(model: onnx.ModelProto) -> int:
    versions = {entry.version for entry in model.opset_import if entry.domain in _STANDARD}
    newest = onnx.defs.onnx_opset_version()
    if len(versions) != 1 or not OLDEST_OPSET <= min(versions) <= newest:
        cause = f"expected one version of the standard operators, from {OLDEST_OPSET} to {newest}"
        raise InputError(f"{cause}; found {listing(map(str, sorted(versions))) or 'none'}", place="opset_import")
    return int(min(versions))


def _require_known_operators(outermost: onnx.GraphProto) -> None:
    """Refuse all operators that are not read at once, so that the user need not meet them one by one."""
    places: dict[str, str] = {}
    for graph in _graphs(outermost):
        for number, node in enumerate(graph.node):
            if name := _unknown_operator(node):
                places.setdefault(name, _place_of_node(node, number))
    if places:
        subject = "the operator {} is" if len(places) == 1 else "the operators {} are"
        raise InputError(
            f"{subject.format(listing(places, 200))} not read; "
            "a step may add, scale, compare, choose, apply Relu and move numbers",
            place=next(iter(places.values())),
        )


def _unknown_operator(node: onnx.NodeProto) -> str | None:
    if node.domain not in _STANDARD:
        return f"{node.domain}.{node.op_type}"
    if node.op_type == "RNN":
        stated = [name for given in node.attribute if given.name == "activations" for name in given.strings]
        others = [name.decode(errors="replace") for name in stated or [b"Tanh"] if name != b"Relu"]
        return f"RNN with {others[0]}" if others else None
    return None if node.op_type in KNOWN else str(node.op_type) or '""'


def _place_of_node(node: onnx.NodeProto, number: int) -> str:
    return place_of("node", node.name) if node.name else f"node {number}"


def _only(values: list[onnx.ValueInfoProto], what: str) -> onnx.ValueInfoProto:
    if len(values) != 1:
        names = listing(str(value.name) for value in values) or "none"
        raise InputError(f"the graph must have one {what}, the point; it has {names}", place=f"{what}s")
    return values[0]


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

    def __init__(self, opset: int, builder: ChoiceBuilder, name: str, path: str | None, megabytes: int) -> None:
        builder.layer = name
        self.opset, self.builder, self.path, self.batch = opset, builder, path, Batch(builder)
        self.precisions: set[str] = set()
        self.tensors: dict[str, Tensor] = {}
        self.stored: dict[str, Tensor] = {}
        self.numbers = Quota(MAX_NUMBERS, "the nodes read more than {} numbers")
        too_large = f"take more than {megabytes:,} MB; raise the limit with --max-megabytes"
        self.external = Quota(megabytes * MEGABYTE, f"the tensors in other files {too_large}")
        self.memory = Quota(megabytes * MEGABYTE, f"the tensors that the nodes make {too_large}")

    def _define(self, name: str, tensor: Tensor) -> None:
        if not name or name in self.tensors:
            raise InputError(f"the {place_of('name', name)} is empty or taken")
        self.tensors[name] = tensor

    def _find(self, name: str) -> Tensor:
        if name not in self.tensors:
            raise InputError(f"no input, initializer or earlier node gives the {place_of('tensor', name)}")
        return self.tensors[name]

    def load(self, graph: onnx.GraphProto) -> None:
        """Read the weights, which serve for each batch."""
        self._define_stored(graph, self.external)
        self.stored = dict(self.tensors)

    def _define_stored(self, graph: onnx.GraphProto, memory: Quota) -> None:
        for sparse in graph.sparse_initializer:
            place = place_of("initializer", sparse.values.name)
            raise InputError("sparse tensors are not read; store it dense", place=place)
        for proto in graph.initializer:
            place = place_of("initializer", proto.name)
            with located(place=place):
                self._define(proto.name, decode(proto, place, self.path, memory))

    def step(
        self, nodes: _Nodes, given: onnx.ValueInfoProto, result: onnx.ValueInfoProto, open_size: int
    ) -> list[OpenSum]:
        """The next point, which each row of a batch must get alike. An axis of open size takes `open_size`."""
        self.tensors = dict(self.stored)
        self.numbers.spent = self.memory.spent = 0
        with located(place=place_of("input", given.name)):
            point = self._point(given, open_size)
            self._define(given.name, point)
        self._run(nodes)
        with located(place=place_of("output", result.name)):
            return self._next_point(result, point)

    def _point(self, given: onnx.ValueInfoProto, open_size: int) -> Tensor:
        kind, sizes, dimension = element_kind(given.type.tensor_type.elem_type), _sizes(given), self.builder.dimension
        if kind not in PRECISIONS:
            raise InputError(f"the point must be float32 or float64, not {kind}")
        if not 1 <= len(sizes) <= MAX_RANK or 0 in sizes or sizes[-1] not in (None, dimension):
            shown = ", ".join("?" if size is None else str(size) for size in sizes[: MAX_RANK + 1])
            raise InputError(f"this encoding needs the shape [batch, {dimension}], not [{shown}]")
        self.precisions.add(kind)
        rows = [size or open_size for size in sizes[:-1]]
        self.memory.spend(dense_bytes([*rows, dimension], "int64"))
        return Tensor(self.batch.points(rows), kind, live=True)

    def _next_point(self, declared: onnx.ValueInfoProto, point: Tensor) -> list[OpenSum]:
        result, dimension = self._find(declared.name), self.builder.dimension
        if not result.live:
            raise InputError("it is a constant")
        if result.cells.shape[-1:] != (dimension,) or result.cells.size != point.cells.size:
            raise InputError(f"its shape is {result.shape}, but the point's is {point.shape}")
        if _sizes(declared)[-1:] not in ([None], [dimension]):
            raise InputError(f"its shape is {result.shape}, but it is declared otherwise")
        if result.kind not in PRECISIONS or element_kind(declared.type.tensor_type.elem_type) != result.kind:
            raise InputError(f"it is {result.kind}; it must be float32 or float64, and declared as what it is")
        return self.batch.each_row(result.cells.reshape(-1, dimension))

    def _run(self, nodes: _Nodes) -> None:
        for number, node in nodes.items():
            place = _place_of_node(node, number)
            with located(place=place):
                results = self._apply(node, place)
                if len(results) < len(node.output):
                    raise InputError(f"{node.op_type} gives fewer outputs than are named")
                for name, tensor in zip(node.output, results, strict=False):
                    if name:
                        self._define(name, tensor)

    def _apply(self, node: onnx.NodeProto, place: str) -> list[Tensor]:
        attributes = attributes_of(node, self.opset)
        if isinstance(attributes.get("value"), onnx.TensorProto):
            attributes["value"] = decode(attributes["value"], place, self.path, self.memory).cells
        operands = [self._find(name) if name else None for name in node.input]
        call = Call(node.op_type, self.opset, operands, attributes, len(node.output))
        self.numbers.spend(sum(tensor.cells.size for tensor in call.given.values()))
        self.builder.layer = str(next(filter(None, node.output), ""))
        if call.operator == "Constant":
            return [_stated_constant(call, place)]
        if call.operator == "If":
            return self._branch(call)
        if call.operator in BY_LOOP:
            self.numbers.spend(LOOP_COST * call[1].cells.size)
        if node.domain == MASKED:
            require_assignment(call)
        if moves(call):
            return move(call, self._reserve, self.batch, place)
        if is_foldable(call):
            return fold(call, self._reserve, place)
        return self._compute(call)

    def _reserve(self, call: Call) -> list[tuple[list[int], str]]:
        """The shapes and types of a call's outputs, once it is certain that they fit into the memory."""
        outputs = call.shapes()
        # Codes and positions take eight bytes each, whatever they stand for.
        self.memory.spend(sum(dense_bytes(shape, "int64") for shape, _ in outputs))
        return outputs

    def _branch(self, call: Call) -> list[Tensor]:
        """The outputs of If. Exporters use it where a step depends on a shape."""
        if call[0].live or call[0].kind != "bool" or call[0].cells.size != 1:
            raise InputError("the condition of If must be one truth value that does not depend on the point")
        graph = call.attributes["then_branch" if call[0].cells.item() else "else_branch"]
        outside = len(self.tensors)
        self._define_stored(graph, self.memory)
        self._run(dict(enumerate(graph.node)))
        results = [self._find(value.name) for value in graph.output]
        while len(self.tensors) > outside:
            self.tensors.popitem()
        return results

    def _compute(self, call: Call) -> list[Tensor]:
        """The outputs of a call that takes exact arithmetic."""
        if call.operator not in OPERATORS:
            what = "with positions that are constants" if call.operator in MOVING else "on constants"
            raise InputError(f"{call.operator} is read only {what}{_DETAILS.get(call.operator, '')}")
        if call.operator not in NEVER_ROUND:
            if call[0].kind not in PRECISIONS:
                raise InputError(f"it computes on {call[0].kind}, not on float32 or float64")
            self.precisions.add(call[0].kind)
        if call.operator == "RNN" and "hidden_size" not in call.attributes:
            call = replace(call, attributes={**call.attributes, "hidden_size": (call[2].cells.shape or (0,))[-1]})
        outputs = self._reserve(call)
        results = OPERATORS[call.operator](call, self.batch)
        if any(list(cells.shape) != shape for cells, (shape, _) in zip(results, outputs, strict=False)):
            raise call.misfit("runtimes disagree on the shape of the result")
        return [Tensor(cells, kind, live=True) for cells, (_, kind) in zip(results, outputs, strict=False)]

    def _unit(self, column: TensorColumn) -> int | None:
        name, index = column
        tensor = self.tensors.get(name)
        if tensor is None or not tensor.live or index >= tensor.cells.size:
            return None
        return self.batch.sum(int(tensor.cells.flat[index])).unit

    def label(self, labels: dict[TensorColumn, tuple[str, str]]) -> None:
        """Name the units as the file hints. Where a later column merely copies a unit, the earlier label wins."""
        for column, (name, layer) in reversed(labels.items()):
            if (n := self._unit(column)) is not None:
                self.builder.units[n] = self.builder.units[n]._replace(name=name, layer=layer)

    def stages(self, hinted: list[list[TensorColumn]]) -> list[list[int]]:
        stages = [[n for n in map(self._unit, columns) if n is not None] for columns in hinted]
        return stages if all(len(stage) == len(set(stage)) == self.builder.dimension for stage in stages) else []


def _stated_constant(call: Call, place: str) -> Tensor:
    if len(call.attributes) != 1 or not call.attributes.keys() <= {"value", *_CONSTANT_KINDS}:
        raise InputError("a constant must have one value, of dense numbers")
    [(key, value)] = call.attributes.items()
    return constant(np.asarray(value, _CONSTANT_KINDS.get(key)), place)
