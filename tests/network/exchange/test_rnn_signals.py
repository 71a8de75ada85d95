"""The bound on all signals of a plain RNN, and the caveat that a file gets without one."""

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from exactnda.network.exchange import read_file
from exactnda.network.exchange.reading import NetworkRequest
from exactnda.network.exchange.rnn import read_rnn, signals, write_rnn
from exactnda.network.exchange.rnn.signals import bound_signals, possible_overflows
from exactnda.network.exchange.rnn.ticks import PlainRNN
from tests.helpers import SAMPLES, built
from tests.network.exchange.test_rnn_reading import OWN, exported, saved

REQUEST = NetworkRequest(lambda: OWN.encoding.sides, "dyadic")
BOTH = ["float32", "float64"]


def plain(matrix, bias):
    """The RNN whose unit 0 is its only state unit."""
    rows = [tuple((source, mpq(weight)) for source, weight in enumerate(row) if weight) for row in matrix]
    return PlainRNN(rows, list(map(mpq, bias)), (0,), 1, ())


def with_loop(weight, bias):
    """An export with one more unit, which reads only itself and which no other reads."""
    rnn = exported()
    matrix = np.pad(rnn["W"], (0, 1))
    matrix[-1, -1] = weight
    return saved(rnn, W=matrix, b=np.append(rnn["b"], bias))


@pytest.mark.parametrize(
    ("matrix", "bias", "least_bounds"),
    [
        ([[0.5]], [1], [2]),
        ([[0.99]], [1], [100]),
        ([[1]], [0], [1]),
        ([[2]], [-2], [1]),
        ([[-3]], [5], [5]),
        ([[0, 1], [1, 0]], [0, 0], [1, 1]),
        ([[0, 0], [0, 2]], [0, 0], [1, 0]),
        ([[0, 0.125], [4, 0]], [1, 0], [2, 8]),
        ([[0, 0, 0], [0, 0, 3], [2, 0, 0]], [0, 1, 0], [1, 7, 2]),
    ],
)
def test_the_bound_is_just_above_the_true_one(matrix, bias, least_bounds):
    highest, rising = bound_signals(plain(matrix, bias))
    assert rising is None
    assert all(least <= bound <= least * mpq(101, 100) for least, bound in zip(least_bounds, highest, strict=True))


@pytest.mark.parametrize(
    ("matrix", "bias", "formats"),
    [
        pytest.param([[2]], [0], BOTH, id="doubling"),
        pytest.param([[1]], [2**-20], BOTH, id="counting slowly"),
        pytest.param([[1 + 2**-20]], [0], BOTH, id="growing slowly"),
        pytest.param([[0, 4], [0.5, 0]], [0, 0], BOTH, id="a loop of two"),
        pytest.param([[0, 0], [2**120, 0]], [0, 0], [], id="large and finite"),
        pytest.param([[0, 0, 0], [2**70, 0, 0], [0, 2**70, 0]], [0, 0, 0], ["float32"], id="a chain"),
        pytest.param([[0, 0, 0], [2**70, 0, 0], [0, -(2**70), 0]], [0, 0, 0], ["float32"], id="a negative sum"),
        pytest.param([[0, 0], [0, 2**200]], [0, 0], ["float32"], id="an infinite weight times zero"),
        pytest.param([[0]], [-(2**1024)], BOTH, id="an infinite bias"),
    ],
)
def test_the_formats_in_which_a_sum_may_overflow(matrix, bias, formats, monkeypatch):
    monkeypatch.setattr(signals, "MAX_REPEATED_WORK", 5000)
    assert list(possible_overflows(plain(matrix, bias))) == formats


def test_the_bound_allows_for_rounding():
    total = np.float32(2**24 + 2) + np.float32(1)
    assert 2**24 + 3 < int(total) <= bound_signals(plain([[0, 0], [2**24 + 2, 0]], [0, 1])).highest[1]


def test_units_without_a_loop_need_no_repeated_work_in_any_order(monkeypatch):
    monkeypatch.setattr(signals, "MAX_REPEATED_WORK", 0)
    chain = plain(np.eye(30, k=1).tolist(), [0] * 29 + [3])
    assert possible_overflows(chain) == {}


@settings(max_examples=60)
@given(
    arrays("f8", (4, 5), elements=st.sampled_from([0, 0, 0, 0, 0, 1, -1, 0.3, 0.9, 2, -2.5, 1e-40, 1e25])),
    st.floats(0, 1),
    st.sampled_from(BOTH),
)
def test_numpy_stays_within_the_bound(weights, start, precision):
    rnn = plain(weights[:, :4].tolist(), weights[:, 4].tolist())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(signals, "MAX_REPEATED_WORK", 1000)
        if precision in possible_overflows(rnn):
            return
        highest = bound_signals(rnn).highest
    matrix, bias = weights[:, :4].astype(precision), weights[:, 4].astype(precision)
    h = np.array([start, 0, 0, 0], precision)
    for _ in range(60):
        h = np.maximum(matrix @ h + bias, 0)
        assert all(mpq(value) <= bound for value, bound in zip(h.tolist(), highest, strict=True))


def test_a_growing_unit_gets_a_caveat_and_a_damped_one_does_not():
    [caveat] = read_rnn(with_loop(2, 1), REQUEST).caveats
    assert "not shown to stay finite in float32 or float64" in caveat and f"h[{len(exported()['b'])}]" in caveat
    assert read_rnn(with_loop(0.5, 1), REQUEST).caveats == ()


def test_the_caveat_names_only_the_format_at_risk():
    [caveat] = read_rnn(with_loop(0, 2.0**200), REQUEST).caveats
    assert "finite in float32;" in caveat


def test_exports_get_no_caveat_and_no_warning():
    staged = write_rnn(built("garden-path", "dyadic").network, None)[0]
    for file in (read_rnn(staged, REQUEST), read_file(SAMPLES / "v2" / "rnn.npz", REQUEST)):
        assert (file.caveats, file.warnings) == ((), ())


def test_a_file_that_numpy_runs_into_nan_gets_a_caveat(corpus):
    request = NetworkRequest(lambda: built("bb4", "dyadic").encoding.sides, "dyadic")
    [caveat] = read_file(corpus / "faults" / "claims" / "stray.npz", request).caveats
    assert "float32 or float64" in caveat
