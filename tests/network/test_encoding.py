import pytest
from gmpy2 import mpq
from hypothesis import assume, given
from hypothesis import strategies as st

from exactnda import InputError
from exactnda.machines.words import Side, Stream
from exactnda.network.encoding import Encoding
from tests.strategies import encodings, runs_of, words

PLAIN = Side((), ("0", "1", "2"))
REFINED = Side((("p", "q"),), ("0", "1", "2"))


def test_known_values():
    goedel, cantor = (Encoding(kind, (REFINED, PLAIN)) for kind in ("goedel", "cantor"))
    configuration = (REFINED.stream("q21"), PLAIN.stream("1", ("0", "2")))
    assert goedel.encode(configuration) == (mpq(1, 2) + mpq(2, 6) + mpq(1, 18), mpq(1, 3) + mpq(1, 3) * mpq(2, 8))
    assert cantor.encode(configuration) == (mpq(2, 3) + mpq(4, 15) + mpq(2, 75), mpq(2, 5) + mpq(1, 5) * mpq(4, 24))
    assert Encoding("cylinder", (PLAIN,)).encode((Stream(("1", "0")),)) == (mpq(1, 3), mpq(4, 9))


@given(encodings, st.sampled_from("pq"), runs_of("012"), words("012", 3))
def test_decoding_undoes_encoding(kind, state, word, repeat):
    assume(kind == "cantor" or set(repeat) != {"2"})
    encoding = Encoding(kind, (REFINED,))
    stream = Stream((state, *word)) if kind == "cylinder" else REFINED.stream((state, *word), repeat)
    assert encoding.decode(encoding.encode((stream,))) == (stream,)


@given(words("012", 6), words("012", 4, 1))
def test_the_shortest_form_spells_the_same_sequence(word, repeat):
    assert PLAIN.stream(word, repeat).take(40) == Stream(word, repeat).take(40)
    assert PLAIN.stream(word + repeat, repeat * 2) == PLAIN.stream(word, repeat)


def test_an_endless_top_digit_needs_cantor():
    stream = PLAIN.stream("0", ("2",))
    with pytest.raises(InputError, match="--encoding cantor"):
        Encoding("goedel", (PLAIN,)).encode((stream,))
    assert Encoding("cantor", (PLAIN,)).encode((stream,)) == (mpq(1, 5),)


@pytest.mark.parametrize(
    ("kind", "point"),
    [
        ("goedel", ["1"]),
        ("goedel", ["-1/2"]),
        ("cantor", ["3/10"]),
        ("cylinder", ["0", "1/2"]),
        ("cylinder", ["1/9", "4/9"]),
    ],
)
def test_points_that_encode_nothing(kind, point):
    with pytest.raises(InputError):
        Encoding(kind, (PLAIN,)).decode(tuple(map(mpq, point)))
