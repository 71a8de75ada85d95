"""Observers, input from outside, and tag systems."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactnda import InputError, trace, verify
from tests.helpers import check

ENGINES = pytest.mark.parametrize("engine", ["full", "window"])


@ENGINES
@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("state = D", lambda shot: shot.configuration[0].symbols[0] == "D"),
        ("y >= 15/16", lambda shot: 16 * shot.network[1] >= 15),
        ("y > 1/2 and c_x < 1/10", lambda shot: 2 * shot.network[1] > 1 and 10 * shot.network[0] < 1),
        ("y < 1/2 and right = 0111", lambda shot: shot.configuration[1].take(4) == tuple("0111")),
    ],
)
def test_an_observer_stops_the_run_at_the_first_step_that_meets_it(engine, condition, holds):
    result = verify("bb4", until=[condition], engine=engine)
    assert result.replay.steps == next(shot.step for shot in trace("bb4", steps=200)[0] if holds(shot))
    assert (result.replay.outcome, result.replay.observer) == ("halted", condition)


@ENGINES
@pytest.mark.parametrize("encoding", ["goedel", "cantor", "cylinder"])
def test_a_stopped_machine_waits_for_input(engine, encoding):
    result = verify("even-ones", "1", push=["5:input:10"], engine=engine, encoding=encoding)
    assert (result.replay.outcome, result.replay.steps, result.replay.shift_steps) == ("accepted", 7, 3)
    assert check(result)[0] == 0


@ENGINES
def test_a_periodic_input_runs_on(engine):
    result = verify("even-ones", "0", repeat="110", steps=9002, engine=engine)
    assert (result.replay.outcome, result.replay.state) == ("running", "odd")
    assert check(result)[0] == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"set_unit": ["1:c_y:1"]}, "encodes no sequence"),
        ({"set_unit": ["1:c_x:1/3"]}, "encodes no sequence"),
        ({"set_unit": ["1:c_y:1/2"], "encoding": "cylinder"}, "cannot be set"),
        ({"set_unit": ["1:c_z:0"]}, "no side"),
        ({"push": ["soon"]}, "STEP:SIDE:WORD"),
        ({"push": ["1:input:mid"]}, "not in the alphabet"),
        ({"until": ["state = q9"]}, "not in the alphabet"),
        ({"until": ["always"]}, "not a condition"),
        ({"tag": "a -> a", "input": "aa"}, "only Minsky's"),
    ],
)
def test_bad_input_from_outside(options, message):
    with pytest.raises(InputError, match=message):
        verify("cpg", steps=5, **options)


@given(st.lists(st.text("abH", min_size=2, max_size=3), min_size=2, max_size=2), st.text("ab", min_size=2, max_size=4))
def test_minskys_machine_runs_tag_systems(productions, word):
    table, expected = dict(zip("ab", productions, strict=True)), [word]
    while expected[-1][0] != "H" and len(expected) < 6:
        expected.append(expected[-1][2:] + table[expected[-1][0]])
    result = verify("minsky-7-4", word, tag="; ".join(f"{k} -> {v}" for k, v in table.items()), engine="window")
    assert result.tag.words[:6] == expected


@pytest.mark.parametrize(
    ("system", "word"), [("a -> ", "aa"), ("a -> b", "aa"), ("a -> a; a -> H", "aa"), ("a -> a", "a"), ("H -> H", "HH")]
)
def test_bad_tag_systems(system, word):
    with pytest.raises(InputError, match="tag system"):
        verify("minsky-7-4", word, tag=system)


def test_a_tag_word_that_runs_out_is_reported():
    result = verify("minsky-7-4", "aa", tag="a -> a", steps=5000)
    assert (result.tag.words, result.tag.result) == (["aa", "a"], None)
    assert "shorter than two" in result.tag.problem
