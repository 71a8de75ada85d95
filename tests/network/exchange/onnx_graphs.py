"""Building small ONNX graphs, and comparing what is read of them with onnxruntime."""

import numpy as np
import onnxruntime
import pytest
from gmpy2 import mpq
from onnx import helper, numpy_helper

from exactnda import InputError, build_network
from exactnda.network import step
from exactnda.network.exchange.onnx import read_onnx, write_onnx
from exactnda.network.exchange.reading import NetworkRequest

ENCODING = build_network("bb2", encoding="dyadic").encoding
POINTS = [(0, 0), (0.25, 0.75), (0.5, 0.5), (0.875, 0.125), (1, 0)]
EYE, ROW, SKEW = np.eye(2), np.array([1.0, -2.0]), np.array([[1.0, 2.0], [-3.0, 0.5]])


class Graph:
    """`graph.Relu("x")` adds a node and returns its output. An operand that is not a name becomes an initializer."""

    def __init__(self, shape=("batch", 2), opset=18, kind="float64"):
        self.shape, self.opset, self.kind, self.nodes, self.constants = shape, opset, kind, [], []
        self.element = helper.np_dtype_to_tensor_dtype(np.dtype(kind))

    def operand(self, value):
        if isinstance(value, str):
            return value
        array = np.asarray(value)
        self.constants.append(numpy_helper.from_array(array.astype(self.kind) if array.dtype == float else array))
        self.constants[-1].name = f"c{len(self.constants)}"
        return self.constants[-1].name

    def __getattr__(self, operator):
        def add(*operands, outputs=1, **attributes):
            name = f"n{len(self.nodes) + 1}"
            names = [name, *(f"{name}.{n}" for n in range(1, outputs))]
            self.nodes.append(helper.make_node(operator, list(map(self.operand, operands)), names, name, **attributes))
            return name if outputs == 1 else names

        return add

    def model(self, output):
        ends = [[helper.make_tensor_value_info(name, self.element, self.shape)] for name in ("x", output)]
        graph = helper.make_graph(self.nodes, "g", *ends, self.constants)
        return helper.make_model(graph, opset_imports=[helper.make_opsetid("", self.opset)], ir_version=8)


def model_of(build, **frame):
    graph = Graph(**frame)
    return graph.model(build(graph))


def read_file(model, **limits):
    return read_onnx(model.SerializeToString(), NetworkRequest(lambda: ENCODING.sides, "dyadic", **limits))


def read(model, **limits):
    return read_file(model, **limits).network


def refusal(model, **limits):
    with pytest.raises(InputError) as refused:
        read(model, **limits)
    return str(refused.value)


def session_of(data):
    options = onnxruntime.SessionOptions()
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    options.log_severity_level = 3
    options.intra_op_num_threads = 1
    return onnxruntime.InferenceSession(data, options)


def run(model, points):
    """What onnxruntime makes of each point, which fills all rows of a batch but the first."""
    session, declared = session_of(model.SerializeToString()), model.graph.input[0].type.tensor_type
    shape = [axis.dim_value or 2 for axis in declared.shape.dim]
    for point in points:
        rows = np.zeros(shape, helper.tensor_dtype_to_np_dtype(declared.elem_type)).reshape(-1, 2)
        rows[len(rows) > 1 :] = list(map(float, point))
        yield tuple(map(mpq, session.run(None, {"x": rows.reshape(shape)})[0].reshape(-1, 2)[-1].tolist()))


def assert_agrees(model):
    """All numbers are short binary fractions, so onnxruntime is exact too."""
    network = read(model)
    again = session_of(write_onnx(network)[0])
    for point, expected in zip(POINTS, run(model, POINTS), strict=True):
        assert step(network, tuple(map(mpq, point))) == expected
        assert again.run(None, {"point": np.array([point], float)})[0].ravel().tolist() == list(expected)
