"""The labels of arrows, as plain text."""

import pytest

from exactnda import InputError
from exactnda.formats.labels import FiniteMove, StackMove, TuringMove, kind_of, parse_label, stack_words


def kind(*labels, empty=None):
    return kind_of(dict.fromkeys(labels, "here"), empty)


@pytest.mark.parametrize(
    ("label", "symbols"),
    [
        ("a, b", ["a", "b"]),
        ("a,\nb", ["a", "b"]),
        ("{a, b}", ["a", "b"]),
        ("5c", ["5c"]),
        ("SS(B)", ["SS(B)"]),
        ("(0,1), (1,1)", ["(0,1)", "(1,1)"]),
        ("(, )", ["(", ")"]),
        (",", [","]),
        ("a, ,, b", ["a", ",", "b"]),
        ("+, -, /, *", ["+", "-", "/", "*"]),
        ("L, R", ["L", "R"]),
        ("a, ε", ["a", ""]),
        ("<eps>", [""]),
        ("", [""]),
    ],
)
def test_symbols(label, symbols):
    assert parse_label(label) == [FiniteMove((symbol,) if symbol else ()) for symbol in symbols]


@pytest.mark.parametrize(
    "label",
    ["a/b,R", "a→b,R", "a -> b, R", "a;b,R", "a ; b , R", "a,b,R", "(a, b, R)", "a/b/R", "a|b,R", "a/bR", "a b R"],
)
def test_spellings_of_a_turing_rule(label):
    assert parse_label(label) == [TuringMove(("a",), ("b",), ("R",))]


@pytest.mark.parametrize(
    ("label", "moves"),
    [
        ("0,1→R", ["00R", "11R"]),
        ("0,1→x,L", ["0xL", "1xL"]),
        ("0/1,R; 1/0,L", ["01R", "10L"]),
        ("0/1,R, 1/0,L", ["01R", "10L"]),
        ("0/1,R\n1/0,S", ["01R", "10S"]),
        ("L/R,L", ["LRL"]),
        ("-/>,->", ["->R"]),
    ],
)
def test_several_turing_rules_and_odd_symbols(label, moves):
    assert parse_label(label) == [TuringMove(*((part,) for part in move)) for move in moves]


def test_a_bar_separates_tapes():
    assert parse_label("a ; b , R | _ ; a , S") == [TuringMove(("a", "_"), ("b", "a"), ("R", "S"))]


@pytest.mark.parametrize(
    ("label", "moves"),
    [
        ("a,Z/AZ", [(("a",), "Z", "AZ")]),
        ("a,ε→A", [(("a",), "", "A")]),
        ("λ, Z ; λ", [((), "Z", "")]),
        ("a, Z | A Z", [(("a",), "Z", "A Z")]),
        ("(,Z/(Z", [(("(",), "Z", "(Z")]),
        ("a,Z/AZ; b,A/ε", [(("a",), "Z", "AZ"), (("b",), "A", "")]),
    ],
)
def test_pushdown_rules(label, moves):
    assert parse_label(label) == [StackMove(*move) for move in moves]


def test_the_further_spelling_of_nothing():
    assert parse_label("e", "e") == [FiniteMove(())]
    assert parse_label("e,e→A", "e") == [StackMove((), "", "A")]
    assert parse_label("a/~,R", "~") == [TuringMove(("a",), ("a",), ("R",))]


def test_all_labels_decide_the_class():
    assert kind("a,b,R", "a") == "finite-state"
    assert kind("a,b,S") == "finite-state"
    assert kind("a,Z→R", "b,R→ε") == "pushdown"
    assert kind("e,e→$", "0,e→0") == "pushdown"
    assert kind("a,Z→R", "b→x,L") == "turing"
    assert kind("a/b,R", "b/b,X") == "turing"
    with pytest.raises(InputError, match='"b/b,X" is not a Turing machine'):
        parse_label("b/b,X", kind="turing")


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        (["0/1"], "Mealy"),
        (["coin / unlock", "push"], "Mealy"),
        (["0,1/0", "1,1/1"], "Mealy"),
        (["0/1, 1/0"], "Mealy"),
        (["a:x", "b:y"], "transducer"),
        (["0.25", "0.75"], "probabilistic"),
        (["a:0.5"], "probabilistic"),
        (["a/x:1.0"], "probabilistic"),
        (["a & ~b"], "symbolic"),
        (["a", "!a"], "symbolic"),
        (["a/b,D"], "with the move L, R or S"),
        (["a,Z,AZ", "b,A,ε"], "three symbols, or read, pop and push"),
        (["a" * 10_001], "limit of 10,000"),
    ],
)
def test_labels_that_are_refused(labels, cause):
    with pytest.raises(InputError, match=f"^here: .*{cause}"):
        kind(*labels)


def test_a_pushed_word_is_cut_by_what_is_popped():
    moves = [StackMove((), "Z0", "X1Z0"), StackMove((), "X1", "A A'"), StackMove((), "A", "AA")]
    words = stack_words([*moves, StackMove((), "AA", "")])
    assert (words["X1Z0"], words["A A'"], words["AA"]) == (("X1", "Z0"), ("A", "A'"), ("A", "A"))
