import itertools
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactnda import InputError, verify
from tests.formats.writing import read, tags
from tests.helpers import check

WORDS = ["".join(word) for length in range(6) for word in itertools.product("ab", repeat=length)]


def saved(expression):
    return f"<structure><type>re</type>{tags(expression=expression)}</structure>"


def accepts(machine, word):
    moves = {(rule.state, *rule.read): rule.next for rule in machine.rules}
    state = machine.start
    for symbol in word:
        state = moves.get((state, symbol))
    return state in machine.accept


def larger(parts):
    """Each expression in JFLAP's notation and in Python's, which have the same precedence."""
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda p: (p[0][0] + p[1][0], p[0][1] + p[1][1])),
        pairs.map(lambda p: (f"{p[0][0]}+{p[1][0]}", f"{p[0][1]}|{p[1][1]}")),
        parts.map(lambda p: (f"({p[0]})", f"(?:{p[1]})")),
        parts.map(lambda p: (f"({p[0]})*", f"(?:{p[1]})*")),
    )


ATOMS = [("a", "a"), ("b", "b"), ("a*", "a*"), ("b**", "b*"), *((empty, "(?:)") for empty in "λε!")]


@given(st.recursive(st.sampled_from(ATOMS), larger, max_leaves=8))
def test_agrees_with_python_on_all_short_words(pair):
    machine = read(saved(pair[0])).machine
    assert [word for word in WORDS if accepts(machine, word)] == [word for word in WORDS if re.fullmatch(pair[1], word)]


def test_it_is_certified_and_named_as_trusted():
    document = read(saved("(x+y)*xy"))
    result = verify(document, "yxy")
    assert (result.verdict, result.replay.outcome, result.replay.state) == ("certified", "accepted", "{y@4, y@8}")
    assert check(result)[0] == 0
    assert verify(document, "xyz").replay.outcome == "rejected"
    assert document.with_input("z").derived == ("expression",)
    assert "trusted, not checked" in document.assumptions[0]


@pytest.mark.parametrize(("expression", "word"), [("λ", ""), ("□,", "□,"), ("\n  a\n  b\n", "ab"), ("a b", "a b")])
def test_unusual_symbols(expression, word):
    document = read(saved(expression))
    assert [verify(document, text).replay.outcome for text in (word, word + "a")] == ["accepted", "rejected"]


def test_operators_of_other_notations_are_symbols_with_a_warning():
    document = read(saved("a|b"))
    assert [accepts(document.machine, word) for word in ("a|b", "a")] == [True, False]
    assert 'character 2: as in JFLAP, "|" is an ordinary symbol' in document.warnings[0]


def test_deep_nesting():
    machine = read(saved("(" * 20_000 + "ab" + ")*" * 20_000)).machine
    assert [accepts(machine, word) for word in ("abab", "aba")] == [True, False]


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("a(b(c)", 'character 2: .*unbalanced.*"\\(" is never closed'),
        ("(a)b)", "character 5: .*unbalanced.*closes nothing"),
        ("a+", "character 2: a choice is empty"),
        ("a++b", "character 3: a choice is empty"),
        ("a()", "character 3: a choice is empty"),
        ("a+*", "character 3: .*nothing to repeat"),
        ("", "the expression is empty"),
        ("(" + "a+" * 2000 + "a)*", "1,000,000 moves; see --max-states"),
        ("(a+b)*a" + "(a+b)" * 40, "100 states; see --max-states"),
    ],
    ids=range(9),
)
def test_refusals(expression, message):
    with pytest.raises(InputError, match=message):
        read(saved(expression), max_states=100)


def test_there_is_no_other_start():
    with pytest.raises(InputError, match=r"--start: .*no states"):
        read(saved("ab"), start="q0")
