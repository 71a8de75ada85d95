"""Machines that are not both finite automata are run on words, and differ only where they really do."""

from dataclasses import replace

import pytest

from exactnda import InputError, compare, load, loads
from exactnda.comparison import trying
from exactnda.comparison.input_symbols import shared_symbols
from exactnda.machines import FiniteStateMachine, TuringMachine
from exactnda.machines.environment import parse_observer

MARKING = (
    "q0 a X R q1, q0 Y Y R q3, q1 a a R q1, q1 Y Y R q1, q1 b Y L q2, q2 a a L q2, q2 Y Y L q2, q2 X X R q0, "
    "q3 Y Y R q3"
)
ANBN = f"{MARKING}, q3 _ _ R yes"
RESTORING = f"{MARKING}, q3 _ _ L q4, q4 Y b L q4, q4 X a L q4, q4 _ _ R yes"
FLIP = "q0 0 1 R q0, q0 1 0 R q0"
INCREMENT = "q0 0 0 R q0, q0 1 1 R q0, q0 _ _ L q1, q1 1 0 L q1, q1 0 1 S end, q1 _ 1 S end"
EVERYTHING = FiniteStateMachine([("p", "a", "p"), ("p", "b", "p")], "p", "p")


def turing(text, blank="_", **more):
    rules = [tuple(rule.split()) for rule in text.split(",")]
    verdicts = {"accept": {"yes"}, "otherwise": "rejected"} if "yes" in text else {}
    return TuringMachine(rules, "q0", blank, **verdicts | more)


@pytest.mark.parametrize("reference", ["anbn", turing(ANBN), turing(RESTORING)])
def test_work_symbols_tell_no_right_answers_apart(reference):
    others = turing(ANBN), turing(ANBN.replace("X", "x").replace("Y", "c")), turing(RESTORING), "anbn"
    for result in compare(reference, others, max_length=4).results:
        assert (result.verdict, result.up_to, result.symbols, result.warnings) == ("undecided", 4, ("a", "b"), ())


def test_what_is_left_out_is_said_and_can_be_asked_for():
    assert "no word holds X, Y" in compare("anbn", turing(ANBN), max_length=1).results[0].assumptions[0]
    assert compare("anbn", turing(ANBN), symbols="a b Y").word == ("Y",)


@pytest.mark.parametrize(
    ("machine", "symbols"),
    [
        (turing(FLIP), "01"),
        (turing(INCREMENT), "01"),
        (turing("q0 1 1 R q0, q0 + 1 R q1, q1 1 1 R q1, q1 _ _ L q2, q2 1 _ S end"), "+1"),
        (turing("q0 0 x R q1, q0 x x R no, q1 0 0 R q1, q1 _ _ L q2, q2 x x R yes"), "0"),
        (turing("q0 0 0 R q0, q0 X X R q0, q0 _ _ L q1, q1 0 X L q1"), "0"),
        (turing("q0 A A R q0, q0 _ _ L q1, q1 A X L q2, q2 X A L q1"), "A"),
        (TuringMachine([("p", "0_", "_0", "RR", "p"), ("p", "#_", "0_", "LL", "p")], "p", "_", tapes=2), "#0"),
        ("0 * * r 0\n0 a a r 0\n0 _ X l 1\n1 X X l halt\n", "a"),
        ("Σ = {a, b}\nδ(p, a) = (p, b, L)\nδ(p, b) = (p, c, L)\nδ(p, _) = (q, _, L)", "ab"),
        ("δ(p, ⊢) = (p, ⊢, R)\nδ(p, a) = (p, a, R)\nδ(p, _) = (q, _, L)", "a"),
    ],
)
def test_the_input_symbols_of_a_turing_machine(machine, symbols):
    document = loads(machine) if isinstance(machine, str) else load(machine)
    assert shared_symbols(document, document) == tuple(symbols)


def test_the_word_is_the_first_of_the_shortest():
    result = compare("anbn", turing(f"{ANBN}, q3 b b R q3"))
    assert (result.word, result.reference, result.other) == (tuple("abb"), "rejected", "accepted")
    assert compare("anbn", turing(f"{ANBN}, q3 b b R q3"), max_length=2).verdict == "undecided"


def test_a_machine_may_accept_before_it_meets_a_symbol_that_it_does_not_know():
    begins_with_a = FiniteStateMachine([("p", "a", "q"), ("q", "a", "q"), ("q", "b", "q")], "p", "q")
    assert compare(begins_with_a, turing("q0 a a R yes"), max_length=4).verdict == "undecided"


def test_a_name_for_an_unused_input_is_no_symbol_of_a_word():
    assert compare("anbn", turing(ANBN), symbols="<pad> a b", max_length=2).results[0].symbols == ("a", "b")


def test_an_unknown_symbol_rejects_unless_a_wildcard_reads_it():
    result = compare(EVERYTHING, turing("q0 a a R yes, q0 _ _ R yes"))
    assert (result.word, result.other in ("rejected", "halted")) == (("b",), True)
    assert "the other does not know the symbol b" in compare(EVERYTHING, loads("S -> a S | ε")).evidence
    assert compare(EVERYTHING, loads("0 * * r 0\n0 _ _ r halt-accept\n"), max_length=3).verdict == "undecided"


def test_a_symbol_that_only_the_other_reads_is_tried():
    assert compare("anbn", turing(f"{ANBN}, q0 c c R yes")).word == ("c",)


def test_a_run_at_the_step_limit_is_reported_and_no_difference():
    looping = turing("q0 _ _ R yes, q0 a a S q0, q0 b b R yes")
    (result,) = compare(EVERYTHING, looping, max_length=2, steps=50).results
    assert (result.verdict, result.unfinished) == ("undecided", 3)
    assert "after 50 steps: first the other on a;" in result.warnings[0]
    assert compare(looping, EVERYTHING, max_length=2, steps=50).verdict == "undecided"


def test_only_the_default_length_gives_way_to_slow_runs(monkeypatch):
    monkeypatch.setattr(trying, "USUAL_WORK", 100)
    looping = turing("q0 _ _ R yes, q0 a a S q0, q0 b b S q0")
    assert compare(EVERYTHING, looping, steps=30).up_to == 1
    assert compare(EVERYTHING, looping, steps=30, max_length=3).up_to == 3


def test_halting_is_no_acceptance_only_where_there_is_a_way_to_accept():
    halting = turing(ANBN, otherwise="halted")
    assert compare("anbn", halting, max_length=4).results[0].warnings == ()
    assert compare(EVERYTHING, halting).other == "halted"
    (result,) = compare("anbn", turing(ANBN.replace("yes", "end")), max_length=2).results
    assert (result.verdict, "7 could not be compared" in result.evidence) == ("undecided", True)


def test_an_observer_keeps_an_automaton_from_the_product():
    document = load("even-ones")
    observed = replace(document, observers=(parse_observer(document.machine, "state = odd", "accepted"),))
    assert compare(document, observed).word == ("1",)


def test_tapes_are_compared_on_request():
    wrong = turing(INCREMENT.replace("q1 _ 1", "q1 _ _"))
    assert compare(turing(INCREMENT), wrong, max_length=2).verdict == "undecided"
    result = compare(turing(INCREMENT), wrong, compare_tapes=True, words=["10", "111", "11"])
    assert (result.word, result.results[0].tapes) == (("1", "1"), (tuple("100"), tuple("00")))
    assert "the reference leaves 1 0², and the other 0²" in str(result)
    assert "does not know" in compare(turing(FLIP), turing("q0 0 0 R q0"), compare_tapes=True, words=["1"]).evidence


def test_the_sign_for_the_blank_and_an_end_marker_are_no_difference():
    erase = "q0 0 0 R q0, q0 1 _ R q0"
    other = turing(erase.replace("_", "B"), blank="B")
    assert compare(turing(erase), other, compare_tapes=True, words=["010", "0_1"]).verdict == "undecided"
    marked = loads("δ(p, ⊢) = (p, ⊢, R)\nδ(p, 0) = (p, 0, R)\nδ(p, 1) = (p, _, R)")
    assert compare(turing(erase), marked, compare_tapes=True, max_length=3).verdict == "undecided"


def test_tapes_need_machines_that_have_one():
    assert "needs a machine with a tape" in compare("bb2", "anbn", compare_tapes=True).error
    with pytest.raises(InputError, match="needs a machine with a tape"):
        compare("anbn", "bb2", compare_tapes=True)


def test_a_list_gives_its_shortest_word_that_differs(tmp_path):
    (tmp_path / "words.csv").write_text("input,outcome\naaabbbb,accept\nab,reject\naabbb,reject\nc,reject\n")
    heard = []
    wrong = turing(f"{ANBN}, q3 b b R q3")
    result = compare("anbn", wrong, words=tmp_path / "words.csv", progress=lambda task, *_: heard.append(task))
    assert result.word == tuple("aabbb")
    assert any("the words hold c" in message for message in heard)
    assert compare("anbn", wrong, words=["ab"]).up_to is None
