"""OpenFst's AT&T text, and the files that look like it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactnda import InputError, verify
from tests.formats.writing import read

STATES = st.integers(0, 11)


@given(
    st.lists(st.tuples(STATES, STATES, st.sampled_from(["a", "r", "go", "<eps>"])), min_size=1, max_size=8),
    st.sets(STATES, min_size=1),
    st.sampled_from(["{0} {1} {2}", "{0}\t{1}\t{2}\t{2}", "{0}\t{1}\t{2}\t{2}\t0.000000"]),
)
def test_a_random_automaton_reads_back(moves, accept, form):
    document = read("\n".join([*(form.format(*move) for move in moves), *map(str, accept)]))
    found = document.machine.written_form()
    assert (document.format, found.start, found.accept) == ("att", str(moves[0][0]), set(map(str, accept)))
    assert set(found.rows()) == {(str(a), () if symbol == "<eps>" else (symbol,), str(b)) for a, b, symbol in moves}
    assert not document.warnings


def test_the_target_comes_second():
    document = read("3 1 0 0\n1\n1 3 1 1\n2 Infinity\n")
    assert [verify(document, word).replay.outcome for word in ("0", "01", "010")] == [
        "accepted",
        "rejected",
        "accepted",
    ]
    assert document.machine.accept == {"1"}


def test_the_number_0_may_be_the_empty_word():
    text = "0 1 0 0\n1 2 7 7\n2\n"
    assert "--empty 0" in read(text).warnings[0]
    assert verify(read(text, empty="0"), "7").replay.outcome == "accepted"


@pytest.mark.parametrize("text", ["0 1 1\n1 0 0\n1\n", "2\n0 1 a\n1\n"])
def test_where_two_readings_fit_the_user_chooses(text):
    with pytest.raises(InputError, match=r"line 1: .*--from att"):
        read(text)
    assert read(text, "att").machine.start == text[0]


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("0 a 1\n1 b 0\n", "textbook"),
        ("0 1 1 r 0\n0 0 0 l 1\n1\n", "morphett"),
        ("0 1 1 1 0\n0 0 1 r 1\n", "morphett"),
        ("state read next\n0 1 1\n1 0 0\n", "table"),
        ("state 0 1\n0 1 0\n1 0 1\n", "table"),
    ],
)
def test_other_rows_of_numbers_keep_their_readers(text, format):
    assert read(text).format == format


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1 a x\n1\n", "line 1: .*transducer"),
        ("0 1 a 0.5\n1\n", "line 1: .*weighted"),
        ("0 1 a a 2\n1\n", "line 1: .*weighted"),
        ("0 1 a a\n1 3.5\n", "line 2: .*weighted"),
        ("0 1 a\n1 1 a\n1 x b\n1\n", 'line 3: "x" is not the number of a state'),
        ("0 1 @_IDENTITY_SYMBOL_@\n1\n", "wildcard"),
        ("0\t1\ta\ta\n1\t0\t \t \n", "line 2: a space"),
        ("0 1\n0 1 0\n1 0 1\n", "rows or the columns"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_limit_of_moves(monkeypatch):
    monkeypatch.setattr("exactnda.formats.acceptors.MAX_MOVES", 2)
    with pytest.raises(InputError, match="limit of 2 moves"):
        read("0 1 a\n" * 3 + "1\n")
