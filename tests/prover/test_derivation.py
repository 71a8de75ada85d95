"""Derived machines: the derivation is proved, and a run ends as the written machine's does."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactnda import InputError, verify
from exactnda.machines import AutomatonRule, FiniteStateMachine
from exactnda.network import nda_to_network
from exactnda.network.encoding import Encoding
from exactnda.network.nda import shift_to_nda
from tests.checker.test_guards import SPLIT, SUBSETS
from tests.helpers import check
from tests.strategies import automata, encodings, words

WORDS = FiniteStateMachine(
    (AutomatonRule("p", tuple("banana"), "q"), AutomatonRule("q", tuple("nab"), "p")), "p", frozenset("q")
)


def with_rule(wanted, **changes):
    rule = next(rule for rule in SPLIT.rules if wanted(rule))
    return {"rules": tuple(replace(r, **changes) if r is rule else r for r in SPLIT.rules)}


FLAWS = {
    "another symbol": with_rule(lambda r: r.read == ("c",), read=("a",)),
    "another target": with_rule(lambda r: r.read == ("c",), next="f"),
    "another push": with_rule(lambda r: r.read == ("c",), push=(("X",),)),
    "an early push": with_rule(lambda r: r.read == ("a",), push=(("X",),)),
    "a loop": with_rule(lambda r: r.read == ("c",), next="~1"),
    "a lost rule": {"rules": SPLIT.rules[:-1]},
    "another accepting state": {"accept": frozenset("q")},
    "a further state": {"states": (*SPLIT.states, "z")},
}


@pytest.mark.guard
@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flawed_split_is_caught_by_the_proof_and_the_checker(flaw):
    result = verify(replace(SPLIT, **FLAWS[flaw]), steps=0)
    assert (result.verdict, bool(result.proof.reason)) == ("refuted", True)
    assert check(result)[1].startswith("FAILS [derivation]")


def subsets_with(number, **changes):
    return {"rules": tuple(replace(r, **changes) if n == number else r for n, r in enumerate(SUBSETS.rules))}


SUBSET_FLAWS = {
    "another start": {"start": SUBSETS.states[1]},
    "an accepting state too many": {"accept": frozenset(SUBSETS.states)},
    "an accepting state too few": {"accept": frozenset(sorted(SUBSETS.accept)[1:])},
    "a lost move": {"rules": SUBSETS.rules[:-1]},
    "a move without input": {"rules": (replace(SUBSETS.rules[0], read=()),)},
    "a move that reads on": subsets_with(0, read=(*SUBSETS.rules[0].read, "a")),
    "a set with an item left out": {"sets": (*SUBSETS.sets[:-1], frozenset(sorted(SUBSETS.sets[-1])[1:]))},
    "an empty move forgotten": {"written": replace(SUBSETS.written, rules=SUBSETS.written.rules[:-1])},
    "an intermediate state": {"intermediate": ((SUBSETS.states[1], SUBSETS.start),)},
    "another alphabet": {"symbols": (*SUBSETS.symbols, "z")},
}
SUBSET_FLAWS |= {
    f"move {n} leads elsewhere": subsets_with(n, next=next(s for s in SUBSETS.states if s != rule.next))
    for n, rule in enumerate(SUBSETS.rules)
}


@pytest.mark.guard
@pytest.mark.parametrize("flaw", SUBSET_FLAWS)
def test_flawed_subsets_are_caught_by_the_proof_and_the_checker(flaw):
    assert verify(SUBSETS, steps=0).verdict == "certified"
    result = verify(replace(SUBSETS, **SUBSET_FLAWS[flaw]), steps=0)
    assert (result.verdict, bool(result.proof.reason)) == ("refuted", True)
    assert check(result)[1].startswith("FAILS [derivation]")


@pytest.mark.guard
def test_a_sound_split_is_certified_and_its_states_keep_their_names():
    result = verify(SPLIT, "abdabc")
    assert (result.verdict, result.to_json()["understood"]["derived"]) == ("certified", ["split"])
    misnamed = tuple((added, "f") for added, _ in SPLIT.intermediate)
    assert verify(replace(SPLIT, intermediate=misnamed), steps=0).verdict == "refuted"


@given(
    automata(0, 3) | automata(1, 2),
    words("ab", 6),
    st.lists(st.tuples(st.integers(0, 3), words("ab", 2, 1)), max_size=2),
    st.sampled_from([(), ("input = b",), ("input = ab",), ("state = p",)]),
    st.integers(0, 5),
    st.sampled_from(["full", "window"]),
    encodings,
)
def test_outside_input_observers_and_limits_see_the_written_machine(machine, word, pushes, until, steps, engine, kind):
    options = {"push": [f"{t}:input:{''.join(w)}" for t, w in pushes], "until": until, "steps": steps}
    whole, split = (
        verify(m, word, engine=engine, encoding=kind, **options) for m in (machine, machine.symbol_by_symbol())
    )
    for field in ("outcome", "steps", "state", "observer"):
        assert getattr(split.replay, field) == getattr(whole.replay, field)
    assert (split.verdict, check(split)[0]) == ("certified", 0)


def test_half_a_label_is_put_back_before_input_arrives():
    result = verify(WORDS, "banan", push=["1:input:a"])
    assert (result.to_json()["understood"]["derived"], result.replay.outcome) == (["split"], "rejected")
    assert verify(WORDS, "bananb", until=["input = b b"]).replay.observer is None
    assert verify(WORDS, "bannn", until=["input = n"]).replay.observer is None
    with pytest.raises(InputError, match="splitting has added"):
        verify(WORDS, set_unit=[f"0:x:2/{len(WORDS.compact().states)}"])


def test_a_network_for_the_unsplit_machine_is_certified_too():
    network = nda_to_network(shift_to_nda(WORDS.lower(), Encoding("goedel", WORDS.sides)))
    result = verify(WORDS, "banana", network=network)
    assert (result.verdict, result.replay.outcome, result.to_json()["understood"]["derived"]) == (
        "certified",
        "accepted",
        [],
    )


def test_a_loop_of_intermediate_states_meets_the_step_limit():
    rules = (AutomatonRule("p", (), "a"), AutomatonRule("a", (), "b"), AutomatonRule("b", (), "a"))
    machine = FiniteStateMachine(rules, "p", intermediate=(("a", "p"), ("b", "p")))
    assert [verify(machine, steps=9, engine=engine).replay.steps for engine in ("full", "window")] == [9, 9]
