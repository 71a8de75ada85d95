import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exactnda import InputError, load, verify
from exactnda.network import count_units, step
from exactnda.network.capacity import capacity
from exactnda.network.construction import construct
from exactnda.network.counterexample import machine_step
from exactnda.network.encoding import Encoding
from exactnda.network.exchange.reading import NetworkRequest
from exactnda.network.exchange.rnn import read_rnn, write_rnn
from exactnda.network.exchange.rnn.ticks import rnn_size
from exactnda.support.options import CONSTRUCTIONS
from tests.strategies import CLASSES, words

PRECISIONS = ("float32", "float64")


def dyadic(name, construction="paper"):
    return construct(load(name).machine, "dyadic", construction=construction)


def exported(network, precision="float64"):
    return write_rnn(network, (mpq(0),) * len(network.state), precision)[0]


def arrays(content):
    return dict(np.load(io.BytesIO(content)))


def points(rnn, point, steps, order=None):
    """The point after each step, with no reset. With `order`, each sum is taken term by term in that order."""
    matrix, bias = rnn["W"], rnn["b"]
    h = np.zeros_like(bias)
    h[rnn["state"]] = list(map(float, point))
    for _ in range(steps):
        for _ in range(rnn["ticks"]):
            total = matrix @ h + bias if order is None else np.c_[matrix * h, bias][:, order].cumsum(1)[:, -1]
            h = np.maximum(total, 0)
        assert np.isfinite(h).all() and h.dtype == matrix.dtype
        yield tuple(map(mpq, h[rnn["state"]].tolist()))


def held(sides, configuration):
    return max(
        len(side.stream(s.symbols).symbols) - len(side.head) for side, s in zip(sides, configuration, strict=True)
    )


@pytest.mark.parametrize("construction", CONSTRUCTIONS)
@pytest.mark.parametrize("kind", CLASSES)
@settings(max_examples=6)
@given(data=st.data())
def test_random_machines_run_bit_for_bit_at_their_capacity(kind, construction, data):
    machine = data.draw(CLASSES[kind]).machine
    assume(
        construction == "compact"
        or count_units(machine.compact(), Encoding("dyadic", machine.compact().sides)).total < 700
    )
    built = construct(machine, "dyadic", construction=construction)
    sides, encode = built.encoding.sides, built.encoding.encode
    for precision in PRECISIONS:
        rnn = arrays(exported(built.network, precision))
        assert (len(rnn["b"]), rnn["ticks"]) == rnn_size(built.network)
        if (most := int(rnn["capacity"])) < 1:
            continue
        length = most - data.draw(st.integers(0, 1))
        streams = []
        for side in sides:
            head = [data.draw(st.sampled_from(alphabet)) for alphabet in side.head]
            streams.append(
                side.stream([*head, *data.draw(words(side.tail, length, length))[1:], *side.tail[-1:] * bool(length)])
            )
        run = [tuple(streams)]
        while len(run) <= 30 and held(sides, following := machine_step(built, run[-1])) <= most:
            run.append(following)
        start, *expected = map(encode, run)
        assert list(points(rnn, start, len(expected))) == expected
        order = np.random.default_rng(length).permutation(len(rnn["b"]) + 1)
        assert list(points(rnn, start, len(expected[:3]), order)) == expected[:3]


@pytest.mark.parametrize("construction", CONSTRUCTIONS)
def test_the_busy_beaver_runs_to_its_end_and_stays(construction):
    result = verify("bb4", encoding="dyadic", construction=construction)
    rnn = arrays(exported(result.network))
    run = list(points(rnn, (0, 0), 1000))
    assert run[105] != run[106] == run[-1] == result.replay.point


def test_a_longer_input_goes_wrong():
    built = dyadic("even-ones")
    state, tape = built.encoding.sides
    point = built.encoding.encode((state.stream(state.head[0][:1]), tape.stream(tape.tail[-1:] * 14)))
    [narrow], [wide] = (points(arrays(exported(built.network, p)), point, 1) for p in PRECISIONS)
    assert narrow != wide == step(built.network, point)
    assert write_rnn(built.network, point, "float32")[1].endswith("and is rounded.")


@pytest.mark.parametrize("construction", CONSTRUCTIONS)
@pytest.mark.parametrize("name", ["minsky-7-4", "garden-path"])
def test_stray_signals_stay_finite_for_thousands_of_steps(name, construction):
    rnn = arrays(exported(dyadic(name, construction).network, "float32"))
    assert all(0 <= x <= 1 for point in points(rnn, [0.7] * len(rnn["state"]), 2000) for x in point)


def test_a_map_that_doubles_every_stray_signal_cannot_overflow():
    network = dyadic("bb2").network
    x = network.state[0]
    rnn = arrays(exported(network.with_weight(x, x, 4), "float32"))
    assert list(points(rnn, (0.5, 0), 500))[-1][0] == 1


@pytest.mark.parametrize("construction", CONSTRUCTIONS)
@pytest.mark.parametrize("name", ["even-ones", "bb4", "anbn", "garden-path"])
def test_an_export_comes_back_certified_with_its_capacity(name, construction):
    own = verify(name, encoding="dyadic", construction=construction, steps=0)
    content, note = write_rnn(own.network, own.replay.point)
    network, rnn = read_rnn(content, NetworkRequest(pytest.fail)).network, arrays(content)
    result = verify(name, network=network, steps=5, engine="full")
    assert (result.verdict, result.proof.stages) == ("certified", own.proof.stages)
    assert rnn["capacity"] == capacity(network).float64 == capacity(own.network).float64
    assert rnn["note"] == note and f"more than {rnn['capacity']} symbol" in note and not rnn["lossy"]
    assert tuple(map(mpq, rnn["start"].tolist())) == own.replay.point or "rounded" in note


def test_a_lossy_export_is_judged_on_its_rounded_weights():
    content = exported(construct(load("bb2").machine, "cantor").network)
    rnn = arrays(content)
    assert rnn["lossy"] and rnn["capacity"] == -1 and str(rnn["note"]).startswith("Lossy")
    assert verify("bb2", network=read_rnn(content, NetworkRequest(pytest.fail)).network, steps=0).verdict == "refuted"


def test_the_bytes_hold_no_date():
    network = dyadic("bb2").network
    assert exported(network) == exported(network)
    assert {entry.date_time[0] for entry in zipfile.ZipFile(io.BytesIO(exported(network))).infolist()} == {1980}


def test_only_ramps_are_written():
    network = dyadic("bb2").network
    linear = replace(network, units=(*network.units[:-1], network.units[-1]._replace(activation="linear")))
    for other in (linear, construct(load("bb2").machine).network):
        assert rnn_size(other) is None
        with pytest.raises(InputError, match=r"ramps only.*--encoding dyadic"):
            exported(other)


def test_an_unknown_precision_is_refused():
    with pytest.raises(InputError, match="unknown precision"):
        exported(dyadic("bb2").network, "float16")


def test_a_matrix_above_the_limit_is_never_built(monkeypatch):
    network = dyadic("_".join(["1RA" * 10] * 26)).network
    monkeypatch.setattr("exactnda.network.exchange.rnn.writer.MAX_MATRIX_BYTES", 10**8)
    monkeypatch.delattr(np, "zeros")
    with pytest.raises(InputError, match="limit of 100 MB; --construction compact"):
        exported(network)


def test_sums_that_could_overflow_are_refused():
    network = dyadic("bb2").network
    x = network.state[0]
    huge = network.with_weight(x, x, 2**127)
    assert np.isfinite(arrays(exported(huge))["W"]).all()
    with pytest.raises(InputError, match="finite in float32; use --precision float64"):
        exported(huge, "float32")
