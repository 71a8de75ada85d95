"""The replayer on many inputs, the verdict that a replay gives, and how its results read."""

from dataclasses import replace

import pytest

from exactnda import load, verify
from exactnda.replay import lockstep
from exactnda.replay.lockstep import Replayer, conclude
from exactnda.support.options import Options
from tests.helpers import built, nudged, run


def nudged_at(name, target):
    construction = built(name)
    return replace(construction, network=nudged(construction.network, target, "bias"))


@pytest.mark.parametrize("engine", ["auto", "full", "window", "leap"])
def test_many_inputs_end_where_each_would_alone(engine):
    construction, document = built("bb4"), load("bb4")
    replayer = Replayer(construction, document, Options(steps=60, engine=engine), certified=True)
    assert replayer.leaps == (engine == "leap")
    for word in ("", "1", "101", "", "0011"):
        alone = run(construction, document.with_input(word), 60, "full")
        assert replayer.run_input(document.with_input(word)) == (alone.outcome, None)
        assert (replayer.engine.steps, replayer.engine.configuration()) == (alone.steps, alone.configuration)


@pytest.mark.parametrize(("fits", "later"), [(True, "window"), (False, "full")])
def test_auto_moves_to_the_window_engine_once_the_inputs_add_up(monkeypatch, fits, later):
    construction, document = built("bb2") if fits else nudged_at("bb2", "b_x[0]"), load("bb2")
    monkeypatch.setattr(lockstep, "FULL_WORK", 15 * (construction.network.synapses + 300))
    replayer, seen = Replayer(construction, document, Options()), []
    for _ in range(4):
        replayer.run_input(document)
        seen.append((replayer.engine.name, replayer.engine.steps))
    assert seen == [("full", 6), ("full", 6), (later, 6), (later, 6)]


@pytest.mark.guard
def test_a_replay_that_goes_wrong_refutes_whatever_the_proof_found():
    wrong = run(nudged_at("minsky-7-4", "t_y[22,3]"), load("minsky-7-4"), 2000, "full")
    example = wrong.mismatch.example
    proofs = replace(example, level="nda")
    assert conclude("certified", None, wrong.mismatch) == ("refuted", example)
    assert conclude("undecided", None, wrong.mismatch) == ("refuted", example)
    assert conclude("refuted", proofs, wrong.mismatch) == ("refuted", proofs)
    assert conclude("refuted", proofs, None) == ("refuted", proofs)
    assert conclude("undecided", None, None) == ("undecided", None)
    assert repr(wrong).startswith(f"Replay(mismatch=Mismatch(step={wrong.steps + 1}, level='network'), ")


def test_a_replay_reads_as_its_outcome():
    shown = "Replay(outcome='halted', steps=6, compared=6, state='Z', nonblank=4, engine='full')"
    assert repr(verify("1RB1LB_1LA1RZ").replay) == shown
