"""A network as an ONNX graph: one Gemm for the units that share a group of the schedule and an activation.

Each column of a Gemm is one unit's own sum, padded with zeros, so the capacity covers all that the graph computes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import onnx
from onnx import helper, numpy_helper

from exactnda.machines.base import counted
from exactnda.network.capacity import capacity
from exactnda.network.circuit import HEAVISIDE, LINEAR, RAMP, Circuit, Gate, identity, needed, unroll
from exactnda.network.exchange.onnx.metadata import TensorColumn, describe
from exactnda.network.floats import PRECISIONS, rounded
from exactnda.network.model import Network
from exactnda.support.errors import InputError, require_choice
from exactnda.support.exact import Rational, shorten

OPSET, IR_VERSION = 13, 7
INPUT, OUTPUT = "point", "next"
MAX_DENSE_BYTES = 10**9


class _Layer(NamedTuple):
    """The gates of one Gemm. `sources` are the tensors that it reads, each with its width."""

    name: str
    gates: list[Gate]
    sources: dict[str, int]

    @property
    def shape(self) -> tuple[int, int]:
        return sum(self.sources.values()), len(self.gates)


def network_to_onnx(network: Network, precision: str) -> tuple[bytes, str]:
    dtype = np.dtype(require_choice("precision", precision, PRECISIONS))
    circuit = unroll(network)
    layers, columns = _lay_out(network, circuit)
    size = sum((layer.shape[0] + 1) * layer.shape[1] for layer in layers) * dtype.itemsize
    if size > MAX_DENSE_BYTES:
        raise InputError(
            f"as dense matrices the weights take {size / 10**6:,.0f} MB, above the limit of "
            f"{MAX_DENSE_BYTES // 10**6:,} MB; use --construction compact"
        )
    graph = _GraphWriter(dtype, columns)
    for layer in layers:
        graph.add(layer)
    held, statement = _claim(network, precision, graph.lossy)
    model = graph.model(network.encoding.dimension, statement)
    unit_of = {node: unit for unit, node in circuit.updated.items()}
    labels = {column: network.units[unit_of.get(node, node)] for node, column in columns.items() if node < circuit.size}
    stages = [[columns[node] for node in circuit.nodes(stage)] for stage in _stages(network)]
    helper.set_model_props(model, describe(network.encoding, labels, stages, capacity=held, lossy=graph.lossy))
    return model.SerializeToString(deterministic=True), statement


def _stages(network: Network) -> Sequence[Sequence[int]]:
    """The network's hint at its stages, unless it names a unit that has no column."""
    computed = {n for group in network.schedule for n in group if network.units[n].activation != "one"}
    return network.stages if all(computed.issuperset(stage) for stage in network.stages) else ()


def _blocks(network: Network, circuit: Circuit) -> list[list[Gate]]:
    """The gates that matter, by group and activation. The last block gives the next point, in order."""
    group = {node: number for number, units in enumerate(network.schedule) for node in circuit.nodes(units)}
    hinted = [node for stage in _stages(network) for node in circuit.nodes(stage)]
    alike = defaultdict(list)
    for gate in needed(circuit.gates, [*circuit.outputs, *hinted])[0]:
        node, activation, _, _ = gate
        alike[group[node], activation].append(gate)
    blocks = list(alike.values())
    last = {gate[0]: gate for block in blocks[-1:] for gate in block}
    if last.keys() == set(circuit.outputs):
        return [*blocks[:-1], [last[node] for node in circuit.outputs]]
    # The point is spread over several blocks. Weights of 1 gather it without rounding.
    return [*blocks, [(circuit.size + c, LINEAR, *identity(node)) for c, node in enumerate(circuit.outputs)]]


def _lay_out(network: Network, circuit: Circuit) -> tuple[list[_Layer], dict[int, TensorColumn]]:
    columns = {node: (INPUT, c) for c, node in enumerate(circuit.inputs)}
    widths = {INPUT: len(circuit.inputs)}
    order = {INPUT: 0}
    layers = []
    blocks = _blocks(network, circuit)
    for number, gates in enumerate(blocks, start=1):
        name = OUTPUT if number == len(blocks) else f"layer{number}"
        read = {columns[source][0] for *_, terms in gates for source, _ in terms} or {INPUT}
        layers.append(_Layer(name, gates, {tensor: widths[tensor] for tensor in sorted(read, key=order.__getitem__)}))
        columns |= {node: (name, index) for index, (node, *_) in enumerate(gates)}
        widths[name], order[name] = len(gates), number
    return layers, columns


def _claim(network: Network, precision: str, lossy: bool) -> tuple[int | None, str]:
    """The capacity that the file states, if any, and its sentence on exactness."""
    if lossy:
        return None, f"Lossy: weights are rounded to {precision}. The proof holds for the exact weights only."
    proved = capacity(network)
    held = getattr(proved, precision)
    if held is None:
        reason = f": {proved.reason.rstrip('.')}" if proved.reason else ""
        return None, f"The weights are exact in {precision}, but no capacity is proved{reason}."
    symbols = counted(held, "symbol")
    return held, f"Capacity: a pass is exact in {precision} while no side holds more than {symbols}, before or after."


class _GraphWriter:
    """A graph under construction."""

    def __init__(self, dtype: np.dtype, columns: dict[int, TensorColumn]) -> None:
        self.dtype, self.columns = dtype, columns
        self.element = helper.np_dtype_to_tensor_dtype(dtype)
        self.proto = onnx.ModelProto(ir_version=IR_VERSION, producer_name="exactnda")
        self.lossy = False

    def add(self, layer: _Layer) -> None:
        name, sources = layer.name, list(layer.sources)
        given = sources[0] if len(sources) == 1 else self._node("Concat", sources, f"{name}.input", axis=1)
        weight = self._constant(f"{name}.weight", self._matrix(layer))
        bias = self._constant(f"{name}.bias", self._floats([constant for _, _, constant, _ in layer.gates]))
        _, activation, _, _ = layer.gates[0]
        total = self._node("Gemm", [given, weight, bias], name if activation == LINEAR else f"{name}.sum")
        if activation == RAMP:
            self._node("Relu", [total], name)
        elif activation == HEAVISIDE:
            zero = self._constant(f"{name}.zero", np.zeros((), self.dtype))
            self._node("Cast", [self._node("GreaterOrEqual", [total, zero], f"{name}.fires")], name, to=self.element)

    def model(self, dimension: int, statement: str) -> onnx.ModelProto:
        graph = self.proto.graph
        graph.name = "step"
        graph.input.append(helper.make_tensor_value_info(INPUT, self.element, ["batch", dimension]))
        graph.output.append(helper.make_tensor_value_info(OUTPUT, self.element, ["batch", dimension]))
        self.proto.opset_import.append(helper.make_opsetid("", OPSET))
        self.proto.doc_string = statement
        return self.proto

    def _matrix(self, layer: _Layer) -> np.ndarray:
        first, start = {}, 0
        for tensor, width in layer.sources.items():
            first[tensor], start = start, start + width
        rows, targets, weights = [], [], []
        for target, (*_, terms) in enumerate(layer.gates):
            for source, weight in terms:
                tensor, index = self.columns[source]
                rows.append(first[tensor] + index)
                targets.append(target)
                weights.append(weight)
        matrix = np.zeros(layer.shape, self.dtype)
        matrix[rows, targets] = self._floats(weights)
        return matrix

    def _floats(self, exact: list[Rational]) -> np.ndarray:
        floats = rounded(exact, 8 * self.dtype.itemsize)
        if (infinite := np.flatnonzero(np.isinf(floats))).size:
            raise InputError(f"the weight {shorten(exact[infinite[0]])} is too large for {self.dtype}")
        self.lossy = self.lossy or list(map(Rational, floats.tolist())) != exact
        return floats

    def _constant(self, name: str, array: np.ndarray) -> str:
        self.proto.graph.initializer.append(numpy_helper.from_array(array, name))
        return name

    def _node(self, operator: str, inputs: list[str], output: str, **attributes: int) -> str:
        node = helper.make_node(operator, inputs, [output], name=output)
        node.attribute.extend(helper.make_attribute(key, value) for key, value in attributes.items())
        self.proto.graph.node.append(node)
        return output
