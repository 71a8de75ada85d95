import json
import sys
from dataclasses import replace

import numpy as np
import onnx
import onnxruntime
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from onnx import numpy_helper

from exactnda import InputError, build_network, verify
from exactnda.network import Network, Unit, network_to_json, step
from exactnda.network.capacity import capacity
from exactnda.network.construction import construct
from exactnda.network.counterexample import machine_step
from exactnda.network.exchange.onnx import read_onnx, write_onnx
from exactnda.network.exchange.reading import NetworkRequest
from tests.helpers import goes_wrong, nudged
from tests.strategies import CLASSES

CONSTRUCTIONS = ["paper", "compact"]
PRECISIONS = ["float32", "float64"]


def dyadic(name, construction="paper"):
    return build_network(name, encoding="dyadic", construction=construction)


def read(data):
    return read_onnx(data, NetworkRequest(lambda: pytest.fail("the file names its encoding"))).network


def metadata(data):
    return {entry.key: json.loads(entry.value) for entry in onnx.load_from_string(data).metadata_props}


def run(data, points, precision="float64"):
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(data, options)
    [rows] = session.run(["next"], {"point": np.array(points, float).astype(precision)})
    return [tuple(map(mpq, row)) for row in rows.tolist()]


def assert_refuted(name, data):
    result = verify(name, network=read(data), steps=5)
    assert result.proof.verdict == "refuted"
    assert goes_wrong(result.construction, result.counterexample.configuration)


@pytest.mark.thorough
@pytest.mark.parametrize("construction", CONSTRUCTIONS)
@pytest.mark.parametrize("name", ["even-ones", "bb4", "brackets", "garden-path", "minsky-7-4"])
def test_dyadic_exports_come_back_certified(name, construction):
    network = dyadic(name, construction)
    data, statement = write_onnx(network)
    onnx.checker.check_model(data, full_check=True)
    model, back = onnx.load_from_string(data), read(data)
    assert {node.op_type for node in model.graph.node} <= {"Gemm", "Relu", "Concat"}
    assert (model.doc_string, data) == (statement, write_onnx(network)[0])
    assert metadata(data)["encoding"] == network_to_json(network)["encoding"]
    assert (metadata(data)["capacity"], metadata(data)["lossy"]) == (capacity(network).float64, False)
    assert set(back.units) <= set(network.units)
    assert capacity(back) == capacity(network)
    result = verify(name, network=back, steps=5)
    assert (result.verdict, result.proof.stages) == ("certified", len(network.stages) + 1)


@pytest.mark.parametrize("kind", CLASSES)
@settings(max_examples=5)
@given(data=st.data())
def test_onnxruntime_is_exact_up_to_the_capacity(kind, data):
    machine = data.draw(CLASSES[kind]).machine
    built = construct(machine, "dyadic", construction=data.draw(st.sampled_from(CONSTRUCTIONS)))
    chance, sides, encode = data.draw(st.randoms(use_true_random=True)), built.encoding.sides, built.encoding.encode
    for precision in PRECISIONS:
        file, _ = write_onnx(built.network, precision)
        if (held := metadata(file)["capacity"]) is None:
            continue
        before, after = [], []
        for length in [held] * 20 + [chance.randint(0, held) for _ in range(20)] + [0]:
            words = ([chance.choice(side.alphabet(p)) for p in range(len(side.head) + length)] for side in sides)
            start = tuple(side.stream(word) for side, word in zip(sides, words, strict=True))
            end = machine_step(built, start)
            if all(len(stream.symbols) <= len(side.head) + held for side, stream in zip(sides, end, strict=True)):
                before.append(encode(start))
                after.append(encode(end))
        assert not before or run(file, before, precision) == after


def test_a_longer_input_goes_wrong():
    network = dyadic("even-ones")
    data, statement = write_onnx(network, "float32")
    held, sides = metadata(data)["capacity"], network.encoding.sides
    assert f"float32 while no side holds more than {held} symbols" in statement
    for length, exact in ((held, True), (12, False)):
        streams = tuple(side.stream([*(a[0] for a in side.head), *side.tail[-1:] * length]) for side in sides)
        point = network.encoding.encode(streams)
        assert (run(data, [point], "float32") == [step(network, point)]) == exact


@pytest.mark.parametrize("encoding", ["goedel", "cantor", "cylinder"])
@pytest.mark.parametrize("name", ["bb2", "word", "cpg"])
def test_other_encodings_run_and_come_back_as_written(name, encoding):
    network = build_network(name, encoding=encoding)
    data, _ = write_onnx(network)
    onnx.checker.check_model(data, full_check=True)
    point = tuple(mpq(37 + 10 * c, 256) for c in range(network.encoding.dimension))
    expected = pytest.approx(list(map(float, step(network, point))), abs=1e-9)
    assert list(map(float, run(data, [point])[0])) == expected
    assert list(map(float, step(read(data), point))) == expected


def test_a_lossy_export_is_judged_on_its_rounded_weights():
    data, statement = write_onnx(build_network("minsky-7-4"))
    assert statement.startswith("Lossy")
    assert (metadata(data)["capacity"], metadata(data)["lossy"]) == (None, True)
    assert_refuted("minsky-7-4", data)


def test_exact_weights_need_not_have_a_capacity():
    network = dyadic("bb2")
    data, statement = write_onnx(replace(network, encoding=replace(network.encoding, kind="cantor")))
    assert "exact in float64, but no capacity is proved" in statement
    assert (metadata(data)["capacity"], metadata(data)["lossy"]) == (None, False)


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("name", ["layer2.weight", "next.weight"])
def test_a_last_bit_changed_is_refuted(name, precision):
    model = onnx.load_from_string(write_onnx(dyadic("bb2"), precision)[0])
    [tensor] = [tensor for tensor in model.graph.initializer if tensor.name == name]
    weights = numpy_helper.to_array(tensor).copy()
    first = np.flatnonzero(weights)[0]
    weights.flat[first] = np.nextafter(weights.flat[first], weights.dtype.type(np.inf))
    tensor.CopyFrom(numpy_helper.from_array(weights, name))
    assert_refuted("bb2", model.SerializeToString())


def test_a_linear_last_layer_that_goes_negative_is_refuted():
    """The coordinate of the state is dented where it should be exactly 0, which Relu hides."""
    network = dyadic("even-ones")
    zero = next(c for c, side in enumerate(network.encoding.sides) if len(side.tail) == 1)
    target, fresh = network.state[zero], len(network.units)
    dent = ((0, mpq(1, 2**40)), *((source, -weight * 2**20) for source, weight in network.inputs[target]))
    dented = replace(
        network,
        units=(*network.units, Unit("dent", "extra", "ramp")),
        inputs=(*network.inputs, dent),
        schedule=(*network.schedule[:-1], (fresh,), network.schedule[-1]),
    ).with_weight(target, fresh, -1)
    model = onnx.load_from_string(write_onnx(dented)[0])
    assert verify("even-ones", network=read(model.SerializeToString())).verdict == "certified"
    model.graph.node[-1].op_type = "Identity"
    linear = read(model.SerializeToString())
    assert {linear.units[n].activation for n in linear.state} == {"linear"}
    assert step(linear, (mpq(0), mpq(0)))[zero] == -mpq(1, 2**40)
    assert_refuted("even-ones", model.SerializeToString())


def test_a_linear_last_layer_that_is_right_is_certified():
    model = onnx.load_from_string(write_onnx(dyadic("bb2"))[0])
    model.graph.node[-1].op_type = "Identity"
    assert verify("bb2", network=read(model.SerializeToString())).verdict == "certified"


def test_a_point_that_is_updated_piecemeal_is_gathered():
    units = (Unit("1", "", "one"), Unit("x", "", "linear"), Unit("y", "", "heaviside"), Unit("c", "", "ramp"))
    inputs = ((), ((2, mpq(-3)), (3, mpq(1))), ((1, mpq(1)),), ((0, mpq(1, 2)),))
    points = [(mpq(1, 4), mpq(1, 8)), (mpq(0), mpq(1))]
    for schedule in ((3,), (1,), (2,)), ((3,), (1, 2)), ((3,), (1,)):
        network = Network(dyadic("bb2").encoding, units, inputs, schedule, (2, 1))
        data, _ = write_onnx(network)
        assert run(data, points) == [step(network, p) for p in points] == [step(read(data), p) for p in points]


@pytest.mark.parametrize("hint", ["{", "[1]", '[["next", 9]]', '[[["next", 0], ["next", 0]]]', '[[["no", 0]]]'])
def test_damaged_hints_are_dropped(hint):
    model = onnx.load_from_string(write_onnx(dyadic("bb2"))[0])
    for entry in model.metadata_props:
        entry.value = entry.value if entry.key == "encoding" else hint
    assert verify("bb2", network=read(model.SerializeToString())).verdict == "certified"


def test_what_cannot_be_written(monkeypatch):
    network = dyadic("bb2")
    with pytest.raises(InputError, match="too large for float32"):
        write_onnx(nudged(network, network.state[0], 0, mpq(2**200)), "float32")
    with pytest.raises(InputError, match="unknown precision"):
        write_onnx(network, "float16")
    first, second = range(3, 12_003), range(12_003, 24_003)
    inputs = ((), tuple((n, mpq(1)) for n in second), (), *[()] * 12_000, *(((n, mpq(1)),) for n in first))
    wide = Network(network.encoding, (Unit("", "", "ramp"),) * 24_003, inputs, (first, second, (1, 2)), (1, 2))
    with pytest.raises(InputError, match=r"1,153 MB.*--construction compact"):
        write_onnx(wide)
    monkeypatch.setitem(sys.modules, "onnx", None)
    for use in (lambda: write_onnx(network), lambda: read(b"")):
        with pytest.raises(InputError, match=r"exactnda\[onnx\]"):
            use()
