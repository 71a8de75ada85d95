"""The checker's leaps, against plain stepping and on runs that are too long for it."""

import copy
import functools
import json
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactnda import checker, verify
from exactnda.verification.certificate import certificate_to_json
from tests.helpers import check

pytestmark = pytest.mark.guard

STATES, SYMBOLS = "ABC", "012"
ACTIONS = st.tuples(st.sampled_from(SYMBOLS), st.sampled_from("LRLRS"), st.sampled_from(STATES))
CASES = [(state, symbol) for state in STATES for symbol in SYMBOLS]
WORDS = st.text(SYMBOLS, max_size=12)


def as_json(tree):
    return checker.Json(json.loads(json.dumps(tree), object_pairs_hook=checker.Table), "machine")


def machine_of(table):
    rules = [{"state": q, "read": a, "write": b, "move": m, "next": p} for (q, a), (b, m, p) in table.items()]
    tree = {"tapes": 1, "states": list(STATES), "symbols": list(SYMBOLS), "blank": "0", "rules": rules}
    tree |= {"start": "A", "accept": [], "reject": [], "otherwise": "halted"}
    return checker.read_turing(as_json(tree))


def ending(follow, table, left, right, steps):
    start = [checker.Content(("A", *left), ("0",)), checker.Content(tuple(right), ("0",))]
    try:
        sides = follow(machine_of(table), start, steps, "run", checker.Limits())
    except checker.Rejected as rejected:
        return str(rejected)
    return ["".join(side.symbols).rstrip("0") for side in sides]


@functools.cache
def certificate(name, steps, **options):
    """A certificate whose run was followed without leaps."""
    tree = certificate_to_json(verify(name, steps=0, **options))
    (run,) = tree["runs"]
    start = [checker.Content(tuple(side["symbols"]), tuple(side["repeat"])) for side in run["start"]]
    machine = checker.read_machine(as_json(tree["machine"]), checker.Limits())
    end = checker.simulate(machine, start, steps, "run", checker.Limits())
    run |= {"steps": steps, "end": [{"symbols": list(side.symbols), "repeat": list(side.repeat)} for side in end]}
    return tree


def claiming(machine, true_steps, steps):
    tree = copy.deepcopy(certificate(machine, true_steps))
    tree["runs"][0]["steps"] = steps
    return tree


@pytest.mark.parametrize("remembered", [0, 20, 10**6])
@settings(max_examples=80, deadline=None)
@given(st.lists(ACTIONS, min_size=8, max_size=9), WORDS, WORDS, st.integers(0, 1500))
def test_leaps_equal_plain_steps(remembered, actions, left, right, steps):
    run = dict(zip(CASES, actions, strict=False)), left, right, steps
    with mock.patch.object(checker, "REMEMBERED", remembered):
        assert ending(checker.simulate_by_leaps, *run) == ending(checker.simulate, *run)


@pytest.mark.parametrize("moves", ["SSS", "RLS"])
@pytest.mark.parametrize("extra", range(3))
def test_a_head_that_stays_reaches_any_step(moves, extra):
    table = {(q, "0"): ("0", move, p) for q, move, p in zip("ABC", moves, "BCA", strict=True)}
    assert ending(checker.simulate_by_leaps, table, "", "", 3 * 10**40 + extra) == [STATES[extra], ""]


@pytest.mark.parametrize("machine", ["0RA1RA", "0LA1LA"])
def test_a_head_that_flies_over_blanks_needs_no_tape(machine):
    assert check(claiming(machine, 0, 10**40))[0] == 0


def test_only_a_long_run_rests_on_leaps():
    assert check(certificate("bb5", 150_000))[1].endswith("and on part 13 (leaps).")
    assert check(certificate("bb5", 2000))[1].endswith("and on no other.")


def test_an_endless_input_is_not_taken_for_blanks():
    assert check(certificate("1RA0RA", 100_001, repeat="10"))[1].endswith("and on no other.")


@pytest.mark.parametrize("steps", [149_999, 150_001])
def test_a_wrong_step_count_is_refused(steps):
    assert "FAILS [run-end]" in check(claiming("bb5", 150_000, steps))[1]


def test_a_wrong_end_is_refused():
    tree = claiming("bb5", 150_000, 150_000)
    tree["runs"][0]["end"][1]["symbols"] += ["0", "1"]
    assert "FAILS [run-end]" in check(tree)[1]


def test_a_claim_beyond_the_halt_is_refused():
    assert "stops after 47176870 steps" in check(claiming("bb5", 0, 10**15))[1]


def test_long_claims_meet_named_limits(monkeypatch):
    assert "--max-symbols" in check(claiming("1RA1RA", 0, 10**15))[1]
    assert "--max-steps" in check(claiming("bb5", 0, 10**15), steps=10**14)[1]
    monkeypatch.setattr(checker, "USUAL_WORK", 100)
    assert "--max-work" in check(claiming("bb5", 0, 10**15))[1]
    assert "--max-work" in check(claiming("cpg", 0, 10**15))[1]
    assert check(certificate("bb5", 150_000))[0] == 0
