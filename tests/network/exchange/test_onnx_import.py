import numpy as np
import onnx
import onnxruntime
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from onnx import TensorProto, helper, numpy_helper

from exactnda import InputError, build_network
from exactnda.network import step
from exactnda.network.capacity import capacity
from exactnda.network.exchange.onnx import read_onnx, reader, values, write_onnx
from exactnda.network.exchange.reading import NetworkRequest

ENCODING = build_network("bb2", encoding="dyadic").encoding
POINTS = [(0, 0), (0.25, 0.75), (0.5, 0.5), (0.875, 0.125)]
EYE, ROW = np.eye(2), np.array([1.0, -2.0])


class Graph:
    """`graph.Relu("x")` adds a node and returns its output. An operand that is not a name becomes an initializer."""

    def __init__(self, shape=("batch", 2), opset=17, kind="float64"):
        self.shape, self.opset, self.kind, self.nodes, self.constants = shape, opset, kind, [], []

    def operand(self, value):
        if isinstance(value, str):
            return value
        array = np.asarray(value)
        self.constants.append(numpy_helper.from_array(array.astype(self.kind) if array.dtype == float else array))
        self.constants[-1].name = f"c{len(self.constants)}"
        return self.constants[-1].name

    def __getattr__(self, operator):
        def add(*operands, **attributes):
            name = f"n{len(self.nodes) + 1}"
            self.nodes.append(helper.make_node(operator, list(map(self.operand, operands)), [name], name, **attributes))
            return name

        return add

    def model(self, output):
        element = helper.np_dtype_to_tensor_dtype(np.dtype(self.kind))
        ends = [[helper.make_tensor_value_info(name, element, self.shape)] for name in ("x", output)]
        graph = helper.make_graph(self.nodes, "g", *ends, self.constants)
        return helper.make_model(graph, opset_imports=[helper.make_opsetid("", self.opset)], ir_version=8)


def model_of(build, **frame):
    graph = Graph(**frame)
    return graph.model(build(graph))


def read(model, max_units=10**5):
    return read_onnx(model.SerializeToString(), NetworkRequest(lambda: ENCODING.sides, "dyadic", max_units)).network


def assert_agrees(model):
    """All numbers are short binary fractions, so onnxruntime is exact too."""
    options = onnxruntime.SessionOptions()
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    options.log_severity_level = 3
    options.intra_op_num_threads = 1
    network, declared = read(model), model.graph.input[0].type.tensor_type
    session = onnxruntime.InferenceSession(model.SerializeToString(), options)
    again = onnxruntime.InferenceSession(write_onnx(network)[0], options)
    for point in POINTS:
        row = np.array(point, helper.tensor_dtype_to_np_dtype(declared.elem_type), ndmin=len(declared.shape.dim))
        expected = session.run(None, {"x": row})[0].ravel().tolist()
        assert step(network, tuple(map(mpq, point))) == tuple(map(mpq, expected))
        assert again.run(None, {"point": np.array([point], float)})[0].ravel().tolist() == expected


def grow(graph, chance, widths):
    """Add a random operator on earlier tensors."""

    def numbers(*shape):
        return np.reshape([chance.randint(-4, 4) / 2 for _ in range(int(np.prod(shape)))], shape)

    def operand(width):
        alike = [name for name in widths if widths[name] in (width, 1)]
        return chance.choice([numbers(), numbers(width), numbers(1, width), *alike, *alike])

    def either(*operands):
        return chance.sample(operands, 2)

    x = chance.choice(list(widths)[-3:])
    n, m = widths[x], chance.randint(1, 3)
    scales = {key: chance.choice([1.0, 1.0, 0.5, -2.0]) for key in ("alpha", "beta")}
    start, end, stride = chance.randint(-n, n), chance.randint(-n - 2, n + 2), chance.choice([1, 2, -1, -2])
    other = chance.choice(list(widths))
    choices = [
        (m, lambda: graph.MatMul(x, numbers(n, m))),
        (m, lambda: graph.Gemm(x, numbers(n, m), operand(m), **scales)),
        (m, lambda: graph.Gemm(graph.Transpose(x), numbers(m, n), transA=1, transB=1, **scales)),
        (m, lambda: graph.Transpose(graph.Gemm(numbers(m, n), x, numbers(m, 1), transB=1, **scales))),
        (n, lambda: graph.Add(*either(x, operand(n)))),
        (n, lambda: graph.Sub(*either(x, operand(n)))),
        (n, lambda: graph.Mul(*either(x, numbers(n)))),
        (n, lambda: graph.Relu(x)),
        (n, lambda: graph.Identity(x)),
        (n, lambda: graph.Clip(x, chance.choice(["", numbers()]), chance.choice(["", numbers()]))),
        (n, lambda: graph.Cast(graph.GreaterOrEqual(*either(x, operand(n))), to=TensorProto.DOUBLE)),
        (n + widths[other], lambda: graph.Concat(x, other, axis=chance.choice([1, -1]))),
        (len(range(n)[start:end:stride]), lambda: graph.Slice(x, [start], [end], [-1], [stride])),
    ]
    width, make = chance.choice([choice for choice in choices if choice[0]])
    widths[make()] = width
    return numbers


@settings(max_examples=100)
@given(st.randoms(use_true_random=True))
def test_random_graphs_mean_what_onnxruntime_computes(chance):
    graph, widths = Graph(chance.choice([("batch", 2), (1, 2)])), {"x": 2}
    for _ in range(chance.randint(1, 9)):
        numbers = grow(graph, chance, widths)
    last, width = widths.popitem()
    assert_agrees(graph.model(last if width == 2 else graph.MatMul(last, numbers(width, 2))))


SKEW = np.array([[1.0, 2.0], [-3.0, 0.5]])
FORMS = {
    "the input itself": (lambda g: "x", {}),
    "a reversed input": (lambda g: g.Slice("x", [-1], [-(2**63)], [1], [-1]), {}),
    "a backward start before the first": (lambda g: g.Add("x", g.Slice("x", [-9], [-9], [1], [-1])), {}),
    "a slice of the whole batch": (lambda g: g.Add("x", g.Slice("x", [0, 1], [2**31 - 1, 2])), {}),
    "slice by attributes": (lambda g: g.Sub(g.Slice("x", starts=[1], ends=[9], axes=[1]), "x"), {"opset": 9}),
    "clip by attributes": (lambda g: g.Clip("x", min=0.25, max=0.5), {"opset": 9, "kind": "float32"}),
    "infinite bounds": (lambda g: g.Clip(g.MatMul("x", SKEW), -np.inf, np.inf), {}),
    "a vector": (lambda g: g.MatMul(SKEW, g.MatMul("x", SKEW)), {"shape": (2,)}),
    "a dot product": (lambda g: g.Add(g.MatMul("x", ROW), "x"), {"shape": (2,)}),
    "three axes": (lambda g: g.Relu(g.Add(ROW, g.MatMul("x", SKEW))), {"shape": (None, 1, 2), "kind": "float32"}),
    "a constant joined on": (lambda g: g.MatMul(g.Concat("x", [[3.0]], axis=1), np.ones((3, 2))), {"shape": (1, 2)}),
    "a turned constant": (lambda g: g.MatMul("x", g.Transpose(g.Identity(SKEW))), {}),
    "a widened constant": (lambda g: g.Mul("x", g.Cast(g.Constant(value_floats=[2.0, 0.5]), to=11)), {}),
    "float_data": (lambda g: g.Add("x", g.Constant(value=helper.make_tensor("", 1, [2], [1, 2]))), {"kind": "float32"}),
    "no addend": (lambda g: g.Gemm("x", SKEW, ROW, beta=0.0), {}),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_that_exporters_write(form):
    build, frame = FORMS[form]
    assert_agrees(model_of(build, **frame))


def test_weights_that_are_also_inputs_and_floats_as_they_are():
    model = model_of(lambda g: g.Mul("x", [0.1, 1.0]), kind="float32")
    model.graph.input.insert(0, helper.make_tensor_value_info("c1", TensorProto.FLOAT, [2]))
    assert step(read(model), (mpq(1), mpq(1))) == (mpq(13421773, 2**27), 1)


def test_a_dense_layer_is_one_unit_for_each_column():
    network = read(model_of(lambda g: g.MatMul(g.Relu(g.Add(g.MatMul("x", SKEW), ROW)), SKEW)))
    assert [unit.activation for unit in network.units] == ["one", "linear", "linear", "ramp", "ramp"]


BIG = 2.0**30
CANCELLING = {
    "two biases": lambda g: g.Sub(g.Add("x", BIG), BIG),
    "a sum and its source": lambda g: g.Sub(g.Add(g.Mul("x", BIG), "x"), g.Mul("x", BIG)),
    "two products": lambda g: g.MatMul(g.MatMul("x", [[1.0, 0], [BIG, 1]]), [[1.0, 0], [-BIG, 1]]),
    "a factor of zero": lambda g: g.Add("x", g.Mul(g.Add("x", BIG), 0.0)),
    "a value twice": lambda g: g.MatMul(g.Concat("x", "x", "x", axis=1), np.vstack([EYE, BIG * EYE, -BIG * EYE])),
}


@pytest.mark.parametrize("kind", CANCELLING)
def test_roundings_that_cancel_on_paper_still_count(kind):
    network, point = read(model_of(CANCELLING[kind])), (mpq(1, 4), mpq(3, 8))
    assert step(network, point) == point
    assert capacity(network).float32 is None
    assert capacity(read(model_of(lambda g: "x"))).float32 > 5


def refusal(model, **limits):
    with pytest.raises(InputError) as refused:
        read(model, **limits)
    return str(refused.value)


BAD_NODES = [
    (lambda g: g.Tanh("x"), 'node "n1": the operator "Tanh" is not read'),
    (lambda g: g.If("x", then_branch=onnx.GraphProto()), 'the operator "If"'),
    (lambda g: g.Relu("x", domain="mine"), 'the operator "mine.Relu"'),
    (lambda g: g.Relu("x", alpha=0.5), 'Relu has no attribute "alpha"'),
    (lambda g: g.Clip("x", min=0.5), 'Clip has no attribute "min" in opset 17'),
    (lambda g: g.Gemm("x", EYE, alpha=2), "wrong type"),
    (lambda g: g.Concat("x"), '"axis" is missing'),
    (lambda g: g.Relu("x", "x"), "wrong number of inputs"),
    (lambda g: g.Add("x", ""), "input 1 is missing"),
    (lambda g: g.Relu("n1"), 'earlier node gives the tensor "n1"'),
    (lambda g: g.MatMul("x", np.eye(3)), 'node "n1": the shapes [batch, 2] and [3, 3] do not fit'),
    (lambda g: g.MatMul("x", np.ones((1, 2, 2))), "do not fit"),
    (lambda g: g.Gemm("x", ROW), "do not fit"),
    (lambda g: g.Gemm("x", np.ones((2, 1)), ROW), "do not fit"),
    (lambda g: g.Add("x", np.ones(3)), "do not fit"),
    (lambda g: g.Concat("x", g.Add("x", np.ones((1, 1, 2))), axis=1), "do not fit"),
    (lambda g: g.Concat("x", axis=2), "no axis 2"),
    (lambda g: g.Transpose("x", perm=[0, 0]), "perm"),
    (lambda g: g.Add("x", EYE), "rows of a batch"),
    (lambda g: g.Add("x", g.Transpose("x")), "rows of a batch"),
    (lambda g: g.Gemm("x", [ROW], transA=1), "rows of a batch"),
    (lambda g: g.MatMul([[1.0]], "x"), "rows of a batch"),
    (lambda g: g.Concat("x", "x", axis=0), "rows of a batch"),
    (lambda g: g.Slice("x", [0], [1]), "rows of a batch"),
    (lambda g: g.Slice("x", [0], [2], [1], [0]), "step that is not 0"),
    (lambda g: g.Slice("x", [0.0], [2], [1]), "list of integers"),
    (lambda g: g.Slice("x", [1], [2**63 - 1], [1], [-1]), "runtimes disagree"),
    (lambda g: g.Relu(g.Slice("x", [1], [1], [1])), "empty shape"),
    (lambda g: g.Mul("x", "x"), "one must be a constant"),
    (lambda g: g.Gemm("x", "x", transB=1), "one must be a constant"),
    (lambda g: g.Clip("x", "x"), "one constant number"),
    (lambda g: g.Add("x", g.Add(ROW, ROW)), "constant folding"),
    (lambda g: g.Add("x", ROW.astype("float32")), "mixes float64 and float32"),
    (lambda g: g.Relu(g.GreaterOrEqual("x", 0.0)), "computes on bool"),
    (lambda g: g.Cast("x", to=TensorProto.FLOAT), "rounds values"),
    (lambda g: g.Cast("x", to=TensorProto.STRING), "element type string"),
    (lambda g: g.Cast([0.1], to=TensorProto.FLOAT), 'changes a number of initializer "c1"'),
    (lambda g: g.Cast([2**53 + 1], to=TensorProto.DOUBLE), "changes a number"),
    (lambda g: g.Constant(value_string="a"), "dense numbers"),
    (lambda g: g.Add("x", np.nan), 'initializer "c1": it holds NaN'),
    (lambda g: g.MatMul("x", [[np.inf, 0], [0, 1]]), 'initializer "c1": it holds infinity'),
    (lambda g: g.Gemm("x", EYE, alpha=np.inf), "alpha is inf"),
    (lambda g: g.Clip("x", np.inf), "min is inf"),
    (lambda g: g.Add(g.Add("x", np.ones((4000, 1, 1))), np.ones((4000, 1, 1, 1))), "10,000,000 values"),
    (lambda g: g.Concat("x", "x", axis=1), 'output "n1": its shape is [batch, 4]'),
    (lambda g: g.GreaterOrEqual("x", 0.0), 'output "n1": it is bool'),
    (lambda g: g.Identity(ROW), "it is a constant"),
]


@pytest.mark.parametrize(("build", "message"), BAD_NODES)
def test_nodes_that_are_refused(build, message):
    assert message in refusal(model_of(build))


def sparse():
    values, indices = numpy_helper.from_array(ROW, "s"), numpy_helper.from_array(np.arange(2))
    return helper.make_sparse_tensor(values, indices, [2])


BAD_FILES = [
    (lambda m: m.graph.initializer[0].external_data.add(key="location", value="w.bin"), '"c1": its data is in another'),
    (lambda m: m.graph.initializer[0].dims.append(3), "does not fill the shape [2, 3]"),
    (lambda m: m.graph.initializer[0].dims.append(-1), "no negative size"),
    (lambda m: m.graph.initializer[0].dims.append(10**12), "more than 1,000 MB"),
    (lambda m: m.graph.initializer[0].double_data.extend([1, 2]), "given twice"),
    (lambda m: m.graph.initializer.append(m.graph.initializer[0]), '"c1" is empty or taken'),
    (lambda m: m.graph.node.append(m.graph.node[0]), '"n1" is empty or taken'),
    (lambda m: m.graph.sparse_initializer.append(sparse()), 'initializer "s": sparse'),
    (lambda m: m.functions.add(name="Add"), 'function "Add"'),
    (lambda m: m.graph.output.add(name="x"), "one output, the point; it has n1, x"),
    (lambda m: m.graph.input.add(name="y"), "one input, the point; it has x, y"),
    (lambda m: m.graph.output[0].type.tensor_type.shape.dim.add(dim_value=5), "declared otherwise"),
    (lambda m: m.opset_import.add(domain="ai.onnx", version=9), "found 9, 17"),
    (lambda m: m.metadata_props.add(key="encoding", value='{"kind": "x"}'), 'metadata "encoding", kind: "x" is not'),
    (lambda m: [m.metadata_props.add(key="encoding") for _ in "ab"], "given twice"),
    (lambda m: m.ClearField("graph"), "holds no graph"),
]


@pytest.mark.parametrize(("damage", "message"), BAD_FILES)
def test_files_that_are_refused(damage, message):
    model = model_of(lambda g: g.Add("x", ROW))
    damage(model)
    assert message in refusal(model)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        ({"shape": (None, 3)}, 'input "x": this encoding needs the shape [batch, 2], not [?, 3]'),
        ({"shape": (1, 5, 2)}, "needs the shape"),
        ({"shape": ()}, "needs the shape"),
        ({"kind": "float16"}, "not float16"),
        ({"opset": 6}, "found 6"),
        ({"opset": 999}, "found 999"),
        ({"opset": 11}, "opset 11 has no GreaterOrEqual"),
    ],
)
def test_frames_that_are_refused(frame, message):
    assert message in refusal(model_of(lambda g: g.GreaterOrEqual("x", "x"), **frame))


def test_limits(monkeypatch):
    model = model_of(lambda g: g.Relu(g.Relu(g.MatMul("x", EYE))))
    assert len(read(model, max_units=5).units) == 5
    assert "--max-units" in refusal(model, max_units=4)
    for module, limit in (values, "MAX_TERMS"), (reader, "MAX_NUMBERS"), (reader, "MAX_NODES"):
        with monkeypatch.context() as patch:
            patch.setattr(module, limit, 3)
            assert "more than 3 " in refusal(model)


@settings(max_examples=300)
@given(st.randoms(use_true_random=True))
def test_damaged_bytes_are_read_or_refused(chance):
    whole = model_of(lambda g: g.Slice(g.Clip(g.Gemm("x", SKEW, ROW, transB=1), 0.0), [0], [2], [1]))
    data = bytearray(whole.SerializeToString())
    data[chance.randrange(len(data))] = chance.choice([0, 1, 2, 7, 127, 255, chance.randrange(256)])
    try:
        network = read_onnx(bytes(data), NetworkRequest(lambda: ENCODING.sides, "dyadic", 100)).network
    except InputError as error:
        assert str(error).isprintable()
    else:
        assert len(step(network, (mpq(0), mpq(1, 2)))) == 2
