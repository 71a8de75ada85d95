"""Encoding a word, stepping a network and decoding a point, from Python."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactnda import InputError, build_network, encode, verify
from exactnda.machines.words import Side
from exactnda.network.encoding import Encoding
from exactnda.support.options import ENCODINGS


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(("name", "word"), [("even-ones", "1101"), ("bb4", None), ("anbn", "aabb")])
def test_stepping_by_hand_follows_the_replay(name, word, encoding):
    network, end = build_network(name, encoding=encoding), verify(name, word, encoding=encoding).replay
    point = encode(name, word, encoding=encoding)
    assert point == encode(name, word, network=network)
    for _ in range(end.shift_steps):
        point = network.step(point)
    assert (point, network.decode(point)) == (end.point, end.configuration)


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64])
def test_floats_are_the_rationals_that_they_are(kind):
    network, point = build_network("even-ones", encoding="dyadic"), encode("even-ones", "101", encoding="dyadic")
    floats = np.array(point, float).astype(kind)
    for same in (floats, floats[None], list(floats)):
        assert (network.step(same), network.decode(same)) == (network.step(point), network.decode(point))


@pytest.mark.parametrize(
    ("point", "cause"),
    [([0, float("nan")], "finite"), ([0, np.inf], "finite"), ([0], "2 coordinates"), ([0, 0.75], "encodes no")],
)
def test_a_point_that_encodes_nothing_is_refused(point, cause):
    with pytest.raises(InputError, match=cause):
        build_network("even-ones", encoding="dyadic").decode(point)


@given(st.sampled_from(["goedel", "cantor", "dyadic"]), st.text("01", max_size=8), st.sampled_from([-1e-9, 0, 1e-9]))
def test_a_rounded_point_decodes_to_the_nearest_word(encoding, word, error):
    network, point = build_network("even-ones", encoding=encoding), encode("even-ones", word, encoding=encoding)
    assert network.decode([float(x) + error for x in point], symbols=8) == network.decode(point)


@pytest.mark.parametrize(("count", "leading", "tail"), [(1, 1, 2), (2, 2, 4), (3, 4, 4), (4, 4, 8), (5, 8, 8)])
def test_dyadic_bases(count, leading, tail):
    alphabet = tuple("abcde"[:count])
    encoding = Encoding("dyadic", (Side((alphabet,), alphabet),))
    assert (encoding.base(0, 0), encoding.tail_base(0)) == (leading, tail)
    highest = encoding.value(0, encoding.sides[0].stream(alphabet[-1:], alphabet[-1:]))
    assert highest == encoding.top(0, 0) <= 1 - encoding.gap(0, 0)
