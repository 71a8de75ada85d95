import os

import numpy as np
import onnx
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from onnx import TensorProto, helper, numpy_helper

from exactnda import InputError, export, verify
from exactnda.network import step
from exactnda.network.capacity import capacity
from exactnda.network.exchange.onnx import batch, read_onnx, reader, sums
from exactnda.network.exchange.reading import NetworkRequest
from tests.network.exchange.onnx_graphs import (
    ENCODING,
    EYE,
    ROW,
    SKEW,
    assert_agrees,
    model_of,
    read,
    read_file,
    refusal,
)


def masked(g, z, mask, value=0.5, counted=None, flat=(-1,)):
    """z[mask] = value, in the nodes that PyTorch writes."""
    places = g.Transpose(g.NonZero(mask), perm=[1, 0])
    count = g.ReduceSum(g.Cast(g.Reshape(counted or mask, [-1]), to=TensorProto.INT64))
    return g.ScatterND(z, places, g.Reshape(g.Expand(value, count), flat))


def branches(g, condition):
    def branch(operator):
        result = helper.make_tensor_value_info("r", g.element, None)
        return helper.make_graph([helper.make_node(operator, ["x"], ["r"])], operator, [], [result])

    return g.If(condition, then_branch=branch("Neg"), else_branch=branch("Abs"))


def width_is(g, number):
    return g.Equal(g.Shape("x", start=-1), [number])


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
    "a stack of one matrix": (lambda g: g.MatMul("x", SKEW[None]), {}),
    "the batch second": (lambda g: g.MatMul("x", SKEW), {"shape": (1, None, 2)}),
    "a large fixed batch": (lambda g: g.Relu(g.MatMul("x", SKEW)), {"shape": (5000, 2)}),
    "row by row": (lambda g: g.Concat(*map(g.Neg, g.Split("x", num_outputs=3, outputs=3)), axis=0), {"shape": (3, 2)}),
    "a constant for each row": (lambda g: g.Add("x", np.array([ROW, ROW])), {"shape": (2, 2)}),
    "padding by attributes": (
        lambda g: g.Gather(g.Pad("x", pads=[0, 1, 0, 0], value=3.0), [0, 2], axis=1),
        {"opset": 9},
    ),
    "axes by attributes": (lambda g: g.ReduceSum(g.Unsqueeze("x", axes=[1]), axes=[1], keepdims=0), {"opset": 11}),
    "an early comparison": (lambda g: g.Where(g.LessOrEqual("x", 0.5), "x", 2.0), {"opset": 12}),
    "weights that are computed": (lambda g: g.MatMul("x", g.Div(g.Neg(SKEW), 4.0)), {}),
    "a constant that is rounded": (lambda g: g.Mul("x", g.Cast(g.Cast([1 + 2**-40], to=1), to=11)), {}),
    "a layer on constants": (lambda g: g.Add("x", g.Gemm([ROW], SKEW, ROW)), {}),
    "a constant mask": (lambda g: g.Gather("x", g.Reshape(g.NonZero([True, True]), [-1]), axis=1), {}),
    "flags through integers": (lambda g: g.Cast(g.Where(g.Less("x", 0.5), 1, 0), to=11), {}),
    "an assignment by a mask": (lambda g: masked(g, g.Neg("x"), g.Less("x", 0.5)), {}),
    "a branch that is taken": (lambda g: branches(g, width_is(g, 2)), {}),
    "the other branch": (lambda g: g.Add(branches(g, width_is(g, 3)), branches(g, width_is(g, 3))), {}),
    "integers divide towards zero": (lambda g: g.Gather("x", g.Div([-3, 1], [2, -2]), axis=1), {}),
    "a product of sizes": (lambda g: g.Reshape(g.Reshape("x", g.ReduceProd(g.Shape("x"))), [-1, 2]), {}),
    "a remainder": (lambda g: g.Gather("x", g.Mod([-3, 4], [2, 2]), axis=1), {}),
    "an empty part": (lambda g: g.Concat("x", g.Relu(g.Slice("x", [1], [1], [1])), axis=1), {}),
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
    "a sum that never wins": lambda g: g.Max("x", g.Sub("x", BIG)),
    "a value twice": lambda g: g.MatMul(g.Concat("x", "x", "x", axis=1), np.vstack([EYE, BIG * EYE, -BIG * EYE])),
}


@pytest.mark.parametrize("kind", CANCELLING)
def test_roundings_that_cancel_on_paper_still_count(kind):
    network, point = read(model_of(CANCELLING[kind])), (mpq(1, 4), mpq(3, 8))
    assert step(network, point) == point
    assert capacity(network).float32 is None
    assert capacity(read(model_of(lambda g: "x"))).float32 > 5


def test_a_choice_between_flags_is_a_flag():
    def build(g):
        return g.Where(g.Where(g.Less("x", 0.5), [True, False], g.Less("x", 0.8)), "x", 3.0)

    assert step(read(model_of(build)), (mpq(1, 4), mpq(1, 4))) == (mpq(1, 4), 3)
    assert step(read(model_of(build)), (mpq(7, 8), mpq(3, 4))) == (3, mpq(3, 4))


def test_a_divisor_is_exact():
    assert step(read(model_of(lambda g: g.Div("x", 7.0))), (mpq(1), mpq(0))) == (mpq(1, 7), 0)


def test_an_absent_bound_of_an_old_clip_is_the_largest_float32():
    def clipped(opset):
        network = read(model_of(lambda g: g.Clip(g.Mul("x", [2.0**200, -(2.0**200)])), opset=opset))
        return step(network, (mpq(1), mpq(1)))

    assert clipped(10) == (2**128 - 2**104, 2**104 - 2**128)
    assert clipped(11) == (2**200, -(2**200))
    assert capacity(read(model_of(lambda g: g.Clip("x", min=0.25), opset=10))).float32 > 5


def own_export(edit):
    """Our own file for bb4, with a node that `edit` makes of the output."""
    model = onnx.load_from_string(export("bb4", format="onnx", encoding="dyadic").content)
    node, constants = edit("next")
    model.graph.node.append(node)
    model.graph.initializer.extend(numpy_helper.from_array(np.array(value), name) for name, value in constants.items())
    model.graph.output[0].name = node.output[0]
    return read(model)


def test_a_clip_that_is_never_reached_costs_no_capacity():
    def clipped(low, high):
        return own_export(lambda x: (helper.make_node("Clip", [x, "a", "b"], ["clipped"]), {"a": low, "b": high}))

    assert capacity(clipped(-0.1, 1.1)).float64 == capacity(clipped(-np.inf, np.inf)).float64 == 18
    assert verify("bb4", network=clipped(-0.1, 1.1)).verdict == "certified"
    assert verify("bb4", network=clipped(0.1, 1.1)).verdict == "refuted"


@pytest.mark.parametrize(
    ("build", "frame", "precisions"),
    [
        (lambda g: "x", {"kind": "float32"}, ("float32",)),
        (lambda g: g.Cast(g.Cast(g.Less("x", 0.5), to=1), to=11), {}, ("float64",)),
        (lambda g: g.Cast(g.Add(g.Cast(g.Less("x", 0.5), to=1), np.float32(0.1)), to=11), {}, ("float32", "float64")),
    ],
)
def test_the_file_computes_in_each_type_that_could_round(build, frame, precisions):
    assert read_file(model_of(build, **frame)).precisions == precisions


def plain_rnn(g, weights=EYE[None], *more, **attributes):
    options = {"hidden_size": 2, "activations": ["Relu"]} | attributes
    return g.Squeeze(g.RNN(g.Unsqueeze("x", [0]), weights, EYE[None], *more, outputs=2, **options)[1], [0])


def test_an_rnn_with_the_batch_first():
    def build(g):
        sequence = g.Concat(g.Unsqueeze("x", [1]), g.Unsqueeze(g.Mul("x", 2.0), [1]), axis=1)
        every, last = g.RNN(sequence, SKEW[None], EYE[None], layout=1, activations=["Relu"], outputs=2)
        return g.Add(g.Reshape(g.Gather(every, 0, axis=1), [-1, 2]), g.Squeeze(last, [1]))

    assert step(read(model_of(build)), (mpq(0), mpq(1))) == (2 + 6, mpq(1, 2) + mpq(3, 2))


BAD_NODES = [
    (lambda g: g.Tanh("x"), 'node "n1": the operator Tanh is not read'),
    (lambda g: g.Exp(g.Relu(g.Tanh(g.Sigmoid(g.Tanh("x"))))), "the operators Tanh, Sigmoid, Exp are not read"),
    (lambda g: g.Exp(plain_rnn(g, activations=["Tanh"])), "the operators RNN with Tanh, Exp are"),
    (lambda g: g.RNN("x", EYE, EYE), "RNN with Tanh"),
    (lambda g: g.Relu("x", domain="mine"), "the operator mine.Relu"),
    (lambda g: g.Relu("x", alpha=0.5), 'Relu has no attribute "alpha"'),
    (lambda g: g.Clip("x", min=0.5), 'Clip has no attribute "min" in opset 18'),
    (lambda g: g.Gemm("x", EYE, alpha=2), "wrong type"),
    (lambda g: g.Concat("x"), '"axis" is missing'),
    (lambda g: g.Relu("x", "x"), "wrong number of inputs"),
    (lambda g: g.Add("x", ""), "input 1 is missing"),
    (lambda g: g.Relu("n1"), 'earlier node gives the tensor "n1"'),
    (lambda g: g.MatMul("x", np.eye(3)), 'node "n1": MatMul does not fit float64 [1, 2] and float64 [3, 3]'),
    (lambda g: g.Gemm("x", np.eye(3)), "does not fit"),
    (lambda g: g.Gemm("x", ROW), "does not fit"),
    (lambda g: g.Gemm("x", np.ones((2, 1)), ROW), "does not fit"),
    (lambda g: g.Add("x", np.ones(3)), "does not fit"),
    (lambda g: g.Concat("x", g.Add("x", np.ones((1, 1, 2))), axis=1), "does not fit"),
    (lambda g: g.Concat("x", axis=2), "does not fit"),
    (lambda g: g.Transpose("x", perm=[0, 0]), "does not fit"),
    (lambda g: g.Gather("x", [0, 2], axis=1), "does not fit"),
    (lambda g: g.Reshape("x", [1, 2]), "with a batch of 3 rows, Reshape does not fit"),
    (lambda g: g.Slice("x", [0], [2], [1], [0]), "does not fit"),
    (lambda g: g.Slice("x", [0.0], [2], [1]), "does not fit"),
    (lambda g: g.Add("x", ROW.astype("float32")), "does not fit float64 [1, 2] and float32 [2]"),
    (lambda g: g.Add("x", g.Div(ROW, 0.0)), "does not fit"),
    (lambda g: g.Sub("x", g.ReduceSum("x", [0])), 'node "n1": with a batch of 3 rows, it mixes the rows'),
    (lambda g: g.Add("x", g.Slice("x", [0], [1])), "mixes the rows"),
    (lambda g: g.Slice("x", [-1], [-99], [0], [-1]), 'output "n1": with a batch of 3 rows, it mixes the rows'),
    (lambda g: g.Slice("x", [0], [3]), "with a batch of 8 rows, its shape is [3, 2]"),
    (lambda g: g.Mul("x", g.Cast(g.Shape("x", end=1), to=11)), "with a batch of 3 rows, it mixes"),
    (lambda g: g.Slice("x", [1], [2**63 - 1], [1], [-1]), "runtimes disagree"),
    (lambda g: g.ScatterElements("x", [[0, 0]], "x", axis=1), "assigns twice"),
    (lambda g: g.ScatterElements("x", [[0, 1]], "x", axis=1, reduction="add"), "without a reduction"),
    (lambda g: g.Pad("x", [0, 10**11, 0, -(10**11)]), "runtimes disagree"),
    (lambda g: g.Pad("x", [0, -1, 0, 1], mode="edge"), "negative padding"),
    (lambda g: g.Gather(ROW, g.Cast(g.Less("x", 0.5), to=7)), "only with positions that are constants"),
    (lambda g: g.ReduceProd([2**40, 2**40]), "small integers"),
    (lambda g: g.MatMul(np.ones((2, 2), int), np.ones((2, 2), int)), "computes on int64"),
    (lambda g: g.MatMul("x", g.Expand(EYE, [10**6, 2, 2])), "more than 100,000,000 values"),
    (lambda g: g.GatherND(ROW, g.Expand([0], [10**6, 1])), "more than 500,000,000 numbers"),
    (lambda g: g.Mul("x", g.Add(g.Sign("x"), "x")), "made of comparisons alone"),
    (lambda g: g.Floor("x"), "Floor is read only on constants"),
    (lambda g: g.Add("x", g.Range(0.0, 0.2, 0.1)), "only on constants that are integers"),
    (lambda g: g.Mul("x", "x"), "one must be a constant"),
    (lambda g: g.Gemm("x", "x", transB=1), "one must be a constant"),
    (lambda g: g.Div(1.0, "x"), "the divisor must be a constant"),
    (lambda g: g.Div("x", [1.0, 0.0]), "and not zero"),
    (lambda g: g.Clip("x", "x"), "one number"),
    (lambda g: branches(g, g.Less(g.ReduceSum("x"), 0.5)), "does not depend on the point"),
    (lambda g: plain_rnn(g, direction="reverse"), "only in the forward direction"),
    (lambda g: plain_rnn(g, clip=1.0), "without clip"),
    (lambda g: plain_rnn(g, np.ones((1, 2, 3))), "does not fit"),
    (lambda g: plain_rnn(g, EYE[None], g.Concat("x", "x", axis=1)), "must be constants"),
    (lambda g: plain_rnn(g, EYE[None], "", np.zeros(1, "int32")), "must have one length"),
    (lambda g: masked(g, "x", g.Less("x", 0.5), counted=g.Less("x", 0.25)), "NonZero is read only on constants"),
    (lambda g: masked(g, "x", g.Less("x", 0.5), flat=[2]), "NonZero is read only on constants"),
    (lambda g: masked(g, "x", g.Less("x", 0.5), ROW), "for one value"),
    (lambda g: masked(g, "x", g.Less(g.Gather("x", 0, axis=1), 0.5)), "the tensor's shape"),
    (lambda g: g.Relu(g.GreaterOrEqual("x", 0.0)), "computes on bool"),
    (lambda g: g.Cast("x", to=TensorProto.FLOAT), "rounds values"),
    (lambda g: g.Cast(g.Where(g.Less("x", 0.5), 2**53 + 1, 0), to=11), "rounds values"),
    (lambda g: g.Cast("x", to=TensorProto.STRING), "element type string"),
    (lambda g: g.Constant(value_string="a"), "dense numbers"),
    (lambda g: g.Add("x", np.nan), 'initializer "c1": it holds NaN'),
    (lambda g: g.MatMul("x", g.Transpose([[np.inf, 0], [0, 1]])), 'initializer "c1": it holds infinity'),
    (lambda g: g.Gemm("x", EYE, alpha=np.inf), "alpha is inf"),
    (lambda g: g.Clip("x", np.inf), "holds infinity"),
    (lambda g: g.Concat("x", "x", axis=1), 'output "n1": its shape is [1, 4]'),
    (lambda g: g.GreaterOrEqual("x", 0.0), 'output "n1": it is bool'),
    (lambda g: g.Identity(ROW), "it is a constant"),
]


@pytest.mark.parametrize(("build", "message"), BAD_NODES)
def test_nodes_that_are_refused(build, message):
    assert message in refusal(model_of(build))


@pytest.mark.parametrize("rows", [EYE, [[1.0], [2.0]]])
def test_rows_of_a_fixed_batch_must_be_alike(rows):
    assert "treats them differently" in refusal(model_of(lambda g: g.Mul("x", rows), shape=(2, 2)))


HUGE = {
    "ConstantOfShape": lambda g: g.ConstantOfShape([10**6, 10**6]),
    "Expand": lambda g: g.Expand("x", [10**6, 10**6, 2]),
    "Tile": lambda g: g.Tile(ROW, [10**11]),
    "Range": lambda g: g.Range(0, 10**12, 1),
    "Pad": lambda g: g.Pad("x", [0, 10**11, 0, 0]),
    "Gather": lambda g: g.Gather(np.ones((1, 10**5)), np.zeros(10**5, int)),
    "broadcasting": lambda g: g.Add(np.ones((10**5, 1)), np.ones(10**5)),
    "an outer product": lambda g: g.MatMul(np.ones((10**5, 1)), np.ones((1, 10**5))),
    "nothing, very often": lambda g: g.Tile(ROW[None], [0, 10**12]),
}


@pytest.mark.parametrize("way", HUGE)
def test_a_huge_tensor_is_refused_before_it_is_made(way):
    assert "more than 1,024 MB; raise the limit with --max-megabytes" in refusal(model_of(HUGE[way]))


def test_many_smaller_tensors_add_up():
    def build(g):
        return [g.ConstantOfShape([50_000]) for _ in range(3)] and "x"

    assert "more than 1 MB" in refusal(model_of(build), max_megabytes=1)
    assert read(model_of(build), max_megabytes=2)


@pytest.fixture
def beside(tmp_path):
    """Saves a model whose weight is said to be at `location`, and reads it. The weight is in "w.data" and outside."""
    folder = tmp_path / "model"
    (folder / "inner").mkdir(parents=True)
    for path in (folder / "w.data", folder / "inner" / "w.data", tmp_path / "outside"):
        path.write_bytes(b"12345678" + ROW.tobytes())

    def read_with(location, megabytes=1, in_attribute=False, **entries):
        tensor = TensorProto(name="w", data_type=TensorProto.DOUBLE, dims=[2], data_location=TensorProto.EXTERNAL)
        for key, value in {"location": location, "offset": 8, **entries}.items():
            tensor.external_data.add(key=key, value=str(value))
        model = model_of(lambda g: g.Add("x", g.ConstantOfShape([2], value=tensor) if in_attribute else "w"))
        model.graph.initializer.extend([] if in_attribute else [tensor])
        (folder / "m.onnx").write_bytes(data := model.SerializeToString())
        request = NetworkRequest(lambda: ENCODING.sides, "dyadic", max_megabytes=megabytes)
        return read_onnx(data, request, str(folder / "m.onnx")).network

    return read_with


@pytest.mark.parametrize("location", ["w.data", "./w.data"])
def test_weights_beside_the_model_are_read(beside, location):
    assert step(beside(location, length=16), (mpq(0), mpq(0))) == (1, -2)


@pytest.mark.skipif(os.name == "nt", reason="links need POSIX")
def test_the_data_comes_from_the_folder_that_the_model_really_is_in(tmp_path):
    for name, factor in (("right", 1), ("wrong", 3)):
        (tmp_path / name / "inner").mkdir(parents=True)
        model = onnx.load_from_string(export("bb2", format="onnx", encoding="dyadic").content)
        first = model.graph.initializer[0]
        first.CopyFrom(numpy_helper.from_array(numpy_helper.to_array(first) * factor, first.name))
        onnx.save(model, tmp_path / name / "m.onnx", save_as_external_data=True, location="m.data", size_threshold=0)
    (tmp_path / "right" / "link").symlink_to(tmp_path / "wrong" / "inner")
    assert verify("bb2", network=tmp_path / "right" / "m.onnx").verdict == "certified"
    assert verify("bb2", network=tmp_path / "right" / "link" / ".." / "m.onnx").verdict == "refuted"


@pytest.mark.skipif(os.name == "nt", reason="links and pipes need POSIX")
@pytest.mark.parametrize("in_attribute", [False, True])
@pytest.mark.parametrize(
    "location", ["../outside", "ABSOLUTE", "inner/w.data", "inner", "soft", "near", "hard", "pipe", ""]
)
def test_data_elsewhere_or_behind_a_link_is_not_opened(beside, tmp_path, monkeypatch, location, in_attribute):
    folder = tmp_path / "model"
    (folder / "soft").symlink_to(tmp_path / "outside")
    (folder / "near").symlink_to("w.data")
    (folder / "hard").hardlink_to(tmp_path / "outside")
    os.mkfifo(folder / "pipe")
    monkeypatch.setattr(os, "open", lambda *arguments: pytest.fail("it was opened"))
    with pytest.raises(InputError, match="which is not opened"):
        beside(location.replace("ABSOLUTE", str(tmp_path / "outside")), in_attribute=in_attribute)


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"location": "gone.data"}, 'initializer "w": its data is in "gone.data", which is missing'),
        ({"offset": 9}, "beyond the end"),
        ({"offset": -8}, "not a number of bytes"),
        ({"length": 24}, "its shape takes 16 bytes"),
        ({"megabytes": 0}, "--max-megabytes"),
    ],
)
def test_data_that_does_not_fit_is_refused(beside, entries, message):
    with pytest.raises(InputError) as refused:
        beside(**{"location": "w.data"} | entries)
    assert message in str(refused.value)


def sparse():
    values, indices = numpy_helper.from_array(ROW, "s"), numpy_helper.from_array(np.arange(2))
    return helper.make_sparse_tensor(values, indices, [2])


BAD_FILES = [
    (lambda m: m.graph.initializer[0].dims.append(3), "does not fill the shape [2, 3]"),
    (lambda m: m.graph.initializer[0].dims.append(-1), "no negative size"),
    (lambda m: m.graph.initializer[0].dims.append(10**12), "does not fill the shape"),
    (lambda m: m.graph.initializer[0].double_data.extend([1, 2]), "given twice"),
    (lambda m: m.graph.initializer.append(m.graph.initializer[0]), '"c1" is empty or taken'),
    (lambda m: m.graph.node.append(m.graph.node[0]), '"n1" is empty or taken'),
    (lambda m: m.graph.sparse_initializer.append(sparse()), 'initializer "s": sparse'),
    (lambda m: m.functions.add(name="Add"), 'function "Add"'),
    (lambda m: m.graph.output.add(name="x"), "one output, the point; it has n1, x"),
    (lambda m: m.graph.input.add(name="y"), "one input, the point; it has x, y"),
    (lambda m: m.graph.output[0].type.tensor_type.shape.dim.add(dim_value=5), "declared otherwise"),
    (lambda m: m.opset_import.add(domain="ai.onnx", version=9), "found 9, 18"),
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
        ({"shape": (0, 2)}, "needs the shape"),
        ({"shape": (10**12, 2)}, "--max-megabytes"),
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
    for module, limit in (sums, "MAX_TERMS"), (batch, "MAX_CELLS"), (reader, "MAX_NUMBERS"), (reader, "MAX_NODES"):
        with monkeypatch.context() as patch:
            patch.setattr(module, limit, 3)
            assert "more than 3 " in refusal(model)


@settings(max_examples=300)
@given(st.randoms(use_true_random=True))
def test_damaged_bytes_are_read_or_refused(chance):
    def build(g):
        padded = g.Pad(g.Clip(g.Gemm("x", SKEW, ROW, transB=1), 0.0), [0, 1, 0, 0])
        return g.Slice(masked(g, padded, g.Less(padded, g.Concat(ROW, [1.0], axis=0))), [0], [2], [1])

    whole = model_of(build)
    data = bytearray(whole.SerializeToString())
    data[chance.randrange(len(data))] = chance.choice([0, 1, 2, 7, 127, 255, chance.randrange(256)])
    try:
        network = read_onnx(bytes(data), NetworkRequest(lambda: ENCODING.sides, "dyadic", 100, 1)).network
    except InputError as error:
        assert str(error).isprintable()
    else:
        assert len(step(network, (mpq(0), mpq(1, 2)))) == 2
