import io
import zipfile

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays as random_arrays

from exactnda import InputError, verify
from exactnda.network import step
from exactnda.network.exchange.archive import pack_arrays
from exactnda.network.exchange.reading import NetworkRequest
from exactnda.network.exchange.rnn import read_rnn, write_rnn
from exactnda.network.exchange.weights import npz
from tests.helpers import built, goes_wrong

OWN = built("bb2", "dyadic").network
START = (mpq(0), mpq(0))
SWAP = {"W": np.array([[0.0, 1], [1, 0]]), "b": np.zeros(2), "state": np.arange(2), "ticks": np.array(1)}


def read(content, max_units=1000):
    return read_rnn(content, NetworkRequest(lambda: OWN.encoding.sides, "dyadic", max_units)).network


def saved(base=SWAP, **changes):
    content = io.BytesIO()
    np.savez(content, **{name: array for name, array in (base | changes).items() if array is not None})
    return content.getvalue()


def exported(precision="float64"):
    return dict(np.load(io.BytesIO(write_rnn(OWN, START, precision)[0])))


def with_raw_matrix(raw, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO(saved(W=None))
    with zipfile.ZipFile(content, "a", method) as archive:
        archive.writestr("W.npy", raw)
    return content.getvalue()


def header(shape):
    content = io.BytesIO()
    np.lib.format.write_array_header_1_0(content, {"descr": "<f8", "fortran_order": False, "shape": shape})
    return content.getvalue()


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["<f2", ">f4", "<f4", ">f8", "i1", ">i8", "u2"])
def test_every_type_and_order_gives_the_same_network(dtype, order):
    network = read(saved(W=np.array([[1, 2], [0, 3]], dtype, order=order), b=np.array([0, 5], dtype)))
    assert step(network, (mpq(1, 3), mpq(1, 7))) == (mpq(13, 21), mpq(38, 7))


def test_a_number_is_the_rational_that_it_is():
    network = read(saved(W=np.diag([0.1, 2.0**-149]).astype("f4"), b=np.array([0, 2**63 + 1], "u8")))
    assert step(network, (mpq(1), mpq(1))) == (mpq(13421773, 2**27), 2**63 + 1 + mpq(1, 2**149))


@given(random_arrays("i8", (5, 6), elements=st.sampled_from([0, 0, 0, 0, 1, 1, -1, 2])), st.integers(1, 4), st.data())
def test_what_is_read_computes_the_ticks_whatever_the_other_units_hold(weights, ticks, data):
    matrix, bias, state = weights[:, :5], weights[:, 5], [3, 1]
    reaches = np.linalg.matrix_power(abs(matrix), ticks)[state][:, [0, 2, 4]].any()
    content = saved(W=matrix, b=bias, state=state, ticks=ticks)
    if reaches:
        with pytest.raises(InputError, match="not a state unit"):
            read(content)
        return
    h = data.draw(random_arrays("i8", 5, elements=st.integers(0, 3)))
    found = step(read(content), tuple(map(mpq, h[state].tolist())))
    for _ in range(ticks):
        h = np.maximum(matrix @ h + bias, 0)
    assert list(found) == h[state].tolist()


def test_the_encoding_may_be_left_out_or_only_named():
    assert verify("bb2", network=read(saved(exported(), encoding=None)), steps=0).verdict == "certified"
    for name in ("cantor", b"cantor", np.array("cantor", ">U9")):
        assert read(saved(encoding=name)).encoding.kind == "cantor"


@pytest.mark.parametrize("precision", ["float32", "float64"])
@pytest.mark.parametrize("row", [0, 1, -3])
def test_a_changed_last_bit_is_refuted(precision, row):
    rnn = exported(precision)
    column = np.flatnonzero(rnn["W"][row])[0]
    rnn["W"][row, column] = np.nextafter(rnn["W"][row, column], rnn["W"].dtype.type(9))
    result = verify("bb2", network=read(saved(rnn)), steps=0)
    assert result.verdict == "refuted" and goes_wrong(result.construction, result.counterexample.configuration)


def twice():
    content = io.BytesIO(saved())
    with zipfile.ZipFile(content, "a") as archive:
        archive.writestr("W", b"")
    return content.getvalue()


REFUSALS = {
    "not an npz file": b"W = [[1]]",
    "lossy list of synapses": npz(OWN, START),
    "b: this array is missing; the file holds W, state, ticks": saved(b=None),
    "W: the file holds this array twice": twice(),
    "W: expected a square matrix, found the shape (2, 3)": saved(W=np.ones((2, 3))),
    "W: expected a square matrix, found the shape (2,)": saved(W=np.ones(2)),
    "W[1, 0]: expected a finite number, found NaN": saved(W=[[0, 1], [np.nan, 0]]),
    "b[1]: expected a finite number, found infinity": saved(b=[0, -np.inf]),
    "start[0]: expected a finite number": saved(start=[np.inf, 0]),
    "b: expected the shape (2,)": saved(b=np.zeros((2, 1))),
    "W: expected numbers, found the type complex128": saved(W=np.eye(2, dtype=complex)),
    "W: expected numbers, found Python objects": saved(W=np.eye(2, dtype=object)),
    "encoding: expected text, found Python objects": saved(encoding={"kind": "dyadic"}),
    "state: expected whole numbers": saved(state=[0.5, 1]),
    "state: expected the shape (2,)": saved(state=[0]),
    "state[1]: the index -1 is out of range": saved(state=[0, -1]),
    "state[0]: the index 2 is out of range": saved(state=[2, 1]),
    "state: a unit is named twice": saved(state=[1, 1]),
    "stages: expected a row of 2 units": saved(stages=[0, 1]),
    "ticks: expected one number from 1": saved(ticks=0),
    "ticks: expected one number from 1 to 10,000": saved(ticks=10**12),
    "ticks: expected one number": saved(ticks=[1, 2]),
    "ticks: unrolled, this has more than 1,000 units": saved(ticks=501),
    "ticks: unrolled, this has more than the limit": saved(W=np.ones((900, 900), "i1"), b=np.ones(900), ticks=4),
    "W: more than the limit of 2,000,000 weights": saved(W=np.ones((1500, 1500), "i1")),
    "W: with ticks = 1, the next point depends on the earlier h[2]": saved(W=np.ones((3, 3)), b=np.zeros(3)),
    'encoding: "binary" is no encoding': saved(encoding="binary"),
    "encoding: not Unicode": saved(encoding=b"\xff"),
    "encoding: expected one text": saved(encoding=["a", "b"]),
    "encoding, sides: missing": saved(encoding='{"kind": "dyadic"}'),
    "W: this array is larger than the limit of 1,000 MB": with_raw_matrix(header((10**6, 10**6))),
    "W: the data does not fit the shape (10000, 10000)": with_raw_matrix(header((10**4, 10**4))),
    "W: the data does not fit the shape (2, 2)": with_raw_matrix(header((2, 2)) + bytes(10**7)),
    "W: this array is damaged": with_raw_matrix(b"\x93NUMPY\x02\x00\xff\xff\xff\xff{"),
    "W: not compressed in NumPy's way": with_raw_matrix(header((2, 2)) + bytes(32), zipfile.ZIP_BZIP2),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_bad_input_is_refused_by_name(message):
    with pytest.raises(InputError) as refusal:
        read(REFUSALS[message], 1000 if "1,000 units" in message else 10**6)
    assert message in str(refusal.value)


def test_a_damaged_byte_is_refused_or_changes_nothing():
    content = pack_arrays(SWAP)
    for n in range(len(content)):
        try:
            network = read(content[:n] + bytes([content[n] ^ 0x81]) + content[n + 1 :])
        except InputError:
            continue
        assert network == read(content)
