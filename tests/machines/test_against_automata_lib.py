"""Verdicts against another simulator, and grammars against their own derivations."""

import itertools

import pytest
from automata.base.exceptions import RejectionException
from automata.fa.dfa import DFA
from automata.pda.dpda import DPDA
from automata.tm.dtm import DTM
from hypothesis import assume, given
from hypothesis import strategies as st

from exactnda import verify
from exactnda.machines import AutomatonRule, FiniteStateMachine, PushdownAutomaton
from tests.helpers import check
from tests.strategies import automata, grammars, turing_machines, words

STATES = st.sampled_from("pqr")


@given(
    st.dictionaries(st.tuples(STATES, st.sampled_from("ab")), STATES, min_size=4), st.frozensets(STATES), words("ab", 9)
)
def test_finite_state_machines(table, final, word):
    rules = tuple(AutomatonRule(state, (symbol,), target) for (state, symbol), target in table.items())
    ours = FiniteStateMachine(rules, "p", final, states=tuple("pqr"), symbols=tuple("_ab"))
    transitions = {q: {a: t for (s, a), t in table.items() if s == q} for q in "pqr"}
    theirs = DFA(
        states=set("pqr"),
        input_symbols=set("ab"),
        transitions=transitions,
        initial_state="p",
        final_states=final,
        allow_partial=True,
    )
    assert (verify(ours, word).replay.outcome == "accepted") == theirs.accepts_input("".join(word))


@given(st.data(), st.frozensets(STATES), st.sampled_from(["final", "empty"]), words("ab", 6, 1))
def test_pushdown_automata(data, final, mode, word):
    rules, transitions = [], {q: {} for q in "pqr"}
    for state, top in itertools.product("pqr", "XY"):
        for read in data.draw(st.sampled_from([["a", "b"], ["a", "b"], ["a"], [""]])):
            target, push = data.draw(STATES), data.draw(words("XY", 2))
            rules.append(AutomatonRule(state, tuple(read), target, ((top,),), (push,)))
            transitions[state].setdefault(read, {})[top] = (target, push or "")
    ours = PushdownAutomaton(tuple(rules), "p", final, symbols=tuple("_ab"), stacks=(("X",),), accept_by=mode)
    outcome = verify(ours, word, steps=200).replay.outcome
    assume(outcome != "running")
    theirs = DPDA(
        states=set("pqr"),
        input_symbols=set("ab"),
        stack_symbols=set("XY"),
        transitions=transitions,
        initial_state="p",
        initial_stack_symbol="X",
        final_states=final,
        acceptance_mode={"final": "final_state", "empty": "empty_stack"}[mode],
    )
    assert (outcome == "accepted") == theirs.accepts_input("".join(word))


@given(turing_machines(4, 3), st.data())
def test_turing_machines(machine, data):
    assume(len(machine.symbols[0]) > 1 and any(rule.state == "q0" for rule in machine.rules))
    word = data.draw(words(machine.symbols[0][1:], 6))
    transitions = {}
    for r in machine.rules:
        transitions.setdefault(r.state, {})[r.read[0]] = (r.next, r.write[0], r.move[0].replace("S", "N"))
    theirs = DTM(
        states={*machine.states, "end"},
        input_symbols=set(machine.symbols[0][1:]),
        tape_symbols=set(machine.symbols[0]),
        transitions=transitions,
        initial_state="q0",
        blank_symbol="_",
        final_states={"end"},
    )
    seen = []
    try:
        for configuration in itertools.islice(theirs.read_input_stepwise("".join(word)), 61):
            seen.append((configuration.state, "".join(configuration.tape.tape).strip("_")))
    except RejectionException:
        pass
    run = verify(machine, word, steps=60).replay
    assert (run.steps, run.state, "".join(run.tape)) == (len(seen) - 1, *seen[-1])


def derives(grammar, stack, word):
    """Backtracking over all rules; it ends because there is no left recursion."""
    if not stack:
        return not word
    if alternatives := [rule.right for rule in grammar.rules if rule.left == stack[0]]:
        return any(derives(grammar, right + stack[1:], word) for right in alternatives)
    return word[:1] == stack[:1] and derives(grammar, stack[1:], word[1:])


@pytest.mark.thorough
@given(grammars())
def test_a_recognizer_accepts_what_its_grammar_derives(grammar):
    for word in (w for n in range(4) for w in itertools.product("abc", repeat=n) if w[:1] != ("c",)):
        assert (verify(grammar, word).replay.outcome == "accepted") == derives(grammar, ("S",), word)


@given(automata(0, 3) | automata(1, 2), words("ab", 8), st.sampled_from(["full", "window"]))
def test_splitting_words_into_symbols_changes_only_the_shift_steps(machine, word, engine):
    whole, split = (verify(m, word, steps=40, engine=engine) for m in (machine, machine.symbol_by_symbol()))
    assume(whole.replay.steps < 40)
    assert split.verdict == "certified"
    assert check(split)[0] == 0
    assert [(r.replay.outcome, r.replay.steps, r.replay.state) for r in (split, whole)] == [
        (whole.replay.outcome, whole.replay.steps, whole.replay.state)
    ] * 2


def test_long_labels_are_split_before_the_network_explodes():
    rules = (AutomatonRule("p", tuple("automaton"), "q"), AutomatonRule("p", tuple("autumn"), "p"))
    result = verify(FiniteStateMachine(rules, "p", frozenset("q")), "autumnautomaton")
    assert (result.replay.outcome, result.replay.steps, result.replay.shift_steps) == ("accepted", 2, 15)
    assert result.units < 300
