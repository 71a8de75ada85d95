"""A folded word can be unfolded in only one way."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactnda.comparison.repeats import show_folded

RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
TOKEN = re.compile(rf'"(?:\\.|[^"\\])*"|[()]|[{RAISED}]+|[^ (){RAISED}]+')


def unfolded(text):
    groups = [[]]
    for token in TOKEN.findall(re.sub(r", of length [\d,]+$", "", text)):
        if token == "(":
            groups.append([])
        elif token == ")":
            block = sum(groups.pop(), ())
            groups[-1].append(block)
        elif token[0] in RAISED:
            groups[-1][-1] *= int("".join(str(RAISED.index(digit)) for digit in token))
        elif token != "ε":
            groups[-1].append((re.sub(r"\\(.)", r"\1", token[1:-1]) if token[0] == '"' else token,))
    return sum(groups[0], ())


blocks = st.lists(st.sampled_from(["a", "b", "ab", "(", ")", "²", "ε", " ", '"', "\\", "a b"]), max_size=3)


@given(st.lists(st.tuples(blocks, st.integers(1, 12)), max_size=4))
def test_a_folded_word_unfolds_to_itself(powers):
    word = tuple(symbol for block, times in powers for symbol in block * times)
    assert unfolded(show_folded(word, 10_000)) == word


@pytest.mark.parametrize(
    ("word", "text"),
    [
        ("0101", "0 1 0 1"),
        ("1" + "01" * 40, "(1 0)⁴⁰ 1, of length 81"),
        ("001" * 10_000, "(0² 1)¹⁰⁰⁰⁰, of length 30,000"),
        (["10", "10", "\x1b"], '"10"² "\\x1b"'),
    ],
    ids=["short", "block", "nested", "quoted"],
)
def test_known_foldings(word, text):
    assert show_folded(tuple(word), 60) == text


def test_the_middle_of_a_word_without_repeats_is_left_out():
    assert show_folded(tuple(map(str, range(20_000))), 14) == "0 1 2 … 19999, of length 20,000"
