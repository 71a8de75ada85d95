"""The paper's worked examples, and each place where we depart from its text."""

from dataclasses import replace

import pytest
from gmpy2 import mpq

from exactnda import InputError, build_network, load, trace, verify
from exactnda.machines import DottedShift, ShiftRule
from exactnda.reports import experiments


def shown(name, word=None):
    machine = load(name).machine
    return [machine.show(snapshot.configuration) for snapshot in trace(name, word)[0]]


def test_a_positive_shift_moves_the_dot_left():
    assert shown("wondered") == ["w o . r d", "w a . n d", "w o . n d e r e d"]


def test_the_second_turing_step_ends_in_q1():
    assert shown("word") == ["w q0 . o r d", "w a q1 . r d", "w q1 . a n d"]


def test_a_move_without_input_keeps_the_input():
    assert shown("anbn", "abb")[2:] == ["Z match . b", "match . b"]


def test_predicting_keeps_the_input_and_stacks_the_rule_reversed():
    assert shown("brackets", "[]") == ["S . [ ]", "] S [ . [ ]", "] S . ]", "] . ]", "."]


def test_the_weights_include_slopes_and_thresholds():
    assert {mpq(2), mpq(-1, 4)} <= {weight for _, _, weight in build_network("cpg").weights()}


def test_a_fixed_point_that_never_halts():
    result = verify("0RA---", steps=50)
    assert (result.replay.point, result.replay.outcome, result.replay.steps) == ((0, 0), "running", 50)


def test_a_far_shift_widens_the_domain():
    machine = DottedShift((ShiftRule(((), ("a",)), ((), ("b",)), -3),), (0, 1))
    result = verify(machine, "abbabb")
    assert machine.depths == (0, 3)
    assert (result.verdict, machine.show(result.replay.configuration)) == ("certified", "b b b b b b .")


def test_generalized_or_not():
    versatile = load("wondered").machine
    assert not versatile.is_generalized
    assert replace(versatile, rules=versatile.rules[:1]).is_generalized


def test_the_gait_changes_at_exactly_one_half_on_y():
    steps = experiments.gait()
    assert len(build_network("cpg").units) == 25
    assert [step.leg for step in steps] == ["q1", "q3", "q2", "q4"] * 5 + ["q1", "q2", "q3", "q4"] * 5
    assert all((step.gait == "gallop") == (step.stimulus >= mpq(1, 2)) for step in steps)
    just_below = f"0:c_y:{mpq(1, 2) - mpq(1, 2**200)}"
    assert [verify("cpg", set_unit=[event], steps=1).replay.state for event in (just_below, "0:c_y:1/2")] == [
        "q3",
        "q2",
    ]


def test_an_endless_top_digit_is_refused_under_goedel():
    with pytest.raises(InputError, match="--encoding cantor"):
        verify("cpg", repeat="hi")
    assert verify("cpg", repeat="hi", encoding="cantor", steps=5).replay.state == "q2"


def test_garden_path_subject_first():
    assert shown("garden-path", "s o")[2:] == [
        "S . s o | idle | s-o",
        "o s . s o | parsing | s-o",
        "o . o | parsing | s-o",
        ". | parsing | s-o",
        ". | idle | s-o",
    ]


def test_garden_path_object_first():
    assert shown("garden-path", "o s")[2:] == [
        "S . o s | idle | s-o",
        "o s . o s | parsing | s-o",
        "o s . o s | error | repair",
        "s o . o s | parsing | o-s",
        "s . s | parsing | o-s",
        ". | parsing | o-s",
        ". | idle | s-o",
    ]


def test_garden_path_units_by_part():
    names = [unit.name for unit in build_network("garden-path").units]
    parts = ("s-o.", "o-s.", "Repair.", "Diagnosis.", "Strategy.", ("c_", "CL"), "meta", "bias")
    assert [sum(name.startswith(part) for name in names) for part in parts] == [31, 31, 49, 112, 24, 16, 3, 1]


def test_the_garden_path_raises_and_prolongs_the_erp():
    points = experiments.synthetic_erp(trials=20)
    assert points == experiments.synthetic_erp(trials=20) != experiments.synthetic_erp(trials=20, seed=1)
    control, garden = ([p for p in points if p.order == order] for order in experiments.WORD_ORDERS)
    assert [t for t in range(13) if garden[t].mean - control[t].mean > mpq(1, 10)] == [5, 6, 7]
    assert abs(garden[12].mean - control[12].mean) < mpq(1, 100)
    assert control[1].variance == 0 < control[2].variance
