"""Two finite automata are compared as automata-lib compares them, and as `verify` runs them."""

import itertools

import pytest
from automata.fa.dfa import DFA
from automata.fa.nfa import NFA
from hypothesis import given, settings
from hypothesis import strategies as st

import exactnda
from exactnda import InputError, compare, load, loads
from exactnda.comparison.acceptor import acceptor_of
from exactnda.machines import FiniteStateMachine
from tests.strategies import automata


@st.composite
def nfas(draw):
    states = ["p", "q", "r", "s"][: draw(st.integers(1, 4))]
    symbols = draw(st.sampled_from(["ab", "ab", "a", "bc"]))
    chance = draw(st.randoms(use_true_random=True))
    moves = {
        state: {symbol: set(chance.choices(states, k=chance.choice([0, 1, 1, 1, 2]))) for symbol in symbols}
        | ({"": {chance.choice(states)}} if chance.random() < 0.2 else {})
        for state in states
    }
    return nfa(states, symbols, moves, {chance.choice(states)})


def nfa(states, symbols, moves, final):
    return NFA(states=set(states), input_symbols=set(symbols), transitions=moves, initial_state="p", final_states=final)


def over_all_symbols(one):
    return DFA.from_nfa(nfa(one.states, "abc", one.transitions, one.final_states)).to_complete()


def counter(size, accept=(0,)):
    rules = [(f"q{n}", "a", f"q{(n + 1) % size}") for n in range(size)]
    return FiniteStateMachine(rules, "q0", {f"q{n}" for n in accept})


@given(nfas(), nfas())
def test_the_verdict_and_the_word_are_those_of_automata_lib(one, other):
    difference = over_all_symbols(one) ^ over_all_symbols(other)
    result = compare(one, other)
    if difference.isempty():
        assert (result.verdict, result.word) == ("same", None)
        return
    word = min(difference.words_of_length(difference.minimum_word_length()))
    assert (result.verdict, result.word) == ("different", tuple(word))
    assert (result.reference == "accepted") == one.accepts_input(word) == (result.other == "rejected")


@given(nfas())
def test_an_automaton_is_the_same_as_its_minimal_one_and_not_as_its_complement(one):
    minimal = over_all_symbols(one)
    assert [result.verdict for result in compare(one, minimal, ~minimal).results] == ["same", "different"]


@settings(max_examples=25)
@given(automata(), st.booleans())
def test_an_acceptor_accepts_what_the_machine_accepts_in_a_run(machine, is_split):
    machine = machine.symbol_by_symbol() if is_split else machine
    acceptor = acceptor_of(load(machine))
    words = ["".join(word) for size in range(4) for word in itertools.product("ab", repeat=size)]
    runs = exactnda.test_words(machine, words, steps=12, engine="full", construction="compact").words
    assert acceptor.symbols == ("a", "b")
    assert [acceptor.accepts(map("ab".index, word)) for word in words] == [run.outcome == "accepted" for run in runs]


def test_a_missing_move_leads_to_a_sink_whose_name_is_free():
    acceptor = acceptor_of(load(FiniteStateMachine([("p", "a", "(sink)"), ("lost", "a", "p")], "p", {"(sink)"})))
    assert (acceptor.states, acceptor.accepting) == (("p", "(sink)", "(sink)'"), (False, True, False))
    assert acceptor.moves == ((1,), (2,), (2,))


def test_an_automaton_does_not_accept_halfway_through_a_transition():
    halves = FiniteStateMachine([("p", "a", "h"), ("h", "b", "q")], "p", {"h", "q"}, intermediate=[("h", "p")])
    assert compare(FiniteStateMachine([("p", "a b", "q")], "p", "q"), halves).verdict == "same"


def test_the_empty_word_counts():
    result = compare(counter(1), FiniteStateMachine([("p", "a", "q"), ("q", "a", "q")], "p", "q"))
    assert (result.word, result.to_json()["results"][0]["word"]) == ((), [])


def test_the_end_mark_of_one_may_be_a_symbol_of_the_other():
    result = compare(counter(1), FiniteStateMachine([("p", "a", "p"), ("p", "_", "p")], "p", "p", blank="$"))
    assert (result.word, result.reference) == (("_",), "rejected")
    assert "the reference does not know the symbol _" in result.evidence


def test_a_difference_far_out_is_found():
    result = compare(counter(101, [100]), counter(1), counter(3030, range(100, 3000, 101)))
    assert [one.word for one in result.results] == [(), ("a",) * 3029]


def test_a_product_beyond_the_limit_is_never_the_same():
    reference, other = counter(7, range(7)), counter(5, range(5))
    assert compare(reference, other, max_states=35).verdict == "same"
    result = compare(reference, other, max_states=34)
    assert (result.verdict, result.up_to) == ("undecided", 33)


def test_the_options_for_runs_do_not_narrow_the_proof():
    assert compare(counter(2), counter(4, [0]), max_length=1, symbols="b", steps=1).word == ("a", "a")


def test_clashing_rules_are_judged_only_where_they_are_meant(tmp_path):
    (tmp_path / "m.csv").write_text("state,read,next\n->*p,a,p\np,a,q\n")
    assert "--determinize" in compare(counter(1), tmp_path / "m.csv").error
    assert compare(counter(1), tmp_path / "m.csv", determinize=True).verdict == "same"
    assert (
        compare(
            counter(1),
            loads(
                'digraph { s [shape=point]; p [shape=doublecircle]; s -> p; p -> p [label="a"]; p -> q [label="a"] }'
            ),
        ).verdict
        == "same"
    )


def test_an_endless_automaton_has_no_words_to_compare():
    assert "endless" in compare(counter(1, []), "cpg").error
    with pytest.raises(InputError, match="cpg: its input is endless"):
        compare("cpg", "cpg")


def test_automata_that_accept_nothing_are_the_same_with_a_remark():
    nothing = FiniteStateMachine([("p", "a", "p")], "p", frozenset())
    assert compare(nothing, nothing).evidence.startswith("neither accepts any word")


@pytest.mark.parametrize("states", ["q3, q0", "q0, q3"])
def test_an_accepting_state_without_rules_is_refused_wherever_it_stands(states):
    with pytest.raises(InputError, match='no state "q3"'):
        loads(f"start: q0\naccept: {states}\nδ(q0,0)=q0\nδ(q0,1)=q1\nδ(q1,1)=q0\n")
