"""Leaps against the full engine, on loops, on counts beyond 64 bits, and on published runs."""

import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactnda import build_network, load, trace, verify
from exactnda.machines import TuringMachine, TuringRule
from exactnda.network.construction import construct
from exactnda.replay import lockstep
from exactnda.replay.leaps import engine, leaper
from exactnda.support.options import Options
from tests.helpers import built, check, nudged, rows, run
from tests.strategies import turing_machines, with_tape

TINY_TABLES = [(leaper, "MOST_NODES", 3), (leaper, "WORK", 7), (leaper, "FIRST_BURST", 5), (leaper, "MARGIN", 2)]
NEVER_PLAIN = [(leaper, "MOST_NODES", 3), (leaper, "WORK", 1 << 40)]


def machine(*rules, blank="_"):
    table = tuple(TuringRule(q, (a,), (b,), (move,), p) for q, a, b, move, p in rules)
    return TuringMachine(table, rules[0][0], blank)


# It counts in binary up to all ones, and then halts, or starts again. From n zeros that takes 4·2ⁿ − 3 steps.
COUNTING = ["A00RA", "A11RA", "A__LB", "B10LB", "B01RA"]
COUNTER, ROUND_AND_ROUND = machine(*COUNTING), machine(*COUNTING, "B__RA")


def leapt(source, word=None, **options):
    return verify(source, word, engine="leap", **options).replay


def same(first, second):
    return replace(first, engine="", compared=0, notes=()) == replace(second, engine="", compared=0, notes=())


@pytest.mark.guard
@pytest.mark.parametrize("settings", [[], TINY_TABLES, NEVER_PLAIN], ids=["usual", "tiny", "forgetful"])
@given(with_tape(turing_machines(4, 3) | turing_machines()), st.integers(0, 700))
def test_leaps_equal_the_full_engine(settings, document, steps):
    construction = construct(document.machine)
    with pytest.MonkeyPatch.context() as patch:
        for module, name, value in [*settings, (engine, "AT_EACH_END", 5), (engine, "STRETCH", 2)]:
            patch.setattr(module, name, value)
        replay = lockstep.Replayer(construction, document, Options(steps=steps, engine="leap"), certified=True).replay()
    assert same(replay, run(construction, document, steps, "full"))
    assert (replay.engine, min(replay.steps, 10) <= replay.compared <= 14) == ("leap", True)


@pytest.mark.parametrize("options", [{}, {"construction": "compact", "encoding": "cantor"}])
def test_the_busy_beavers_whole_run(options):
    result = verify("bb5", engine="leap", steps="all", **options)
    replay = result.replay
    assert (replay.steps, replay.nonblank, replay.outcome, replay.engine) == (47_176_870, 4098, "halted", "leap")
    assert 2300 <= replay.compared <= 2500
    assert result.network.encoding.decode(replay.point) == replay.configuration


def test_a_leap_stops_at_exactly_its_step_and_says_what_was_compared(cli):
    assert same(leapt("bb5", steps=1_234_567), verify("bb5", steps=1_234_567, engine="window").replay)
    out = cli("verify", "bb5", "--engine", "leap").out
    assert "at 2,200 of 100,000 steps" in out
    assert "follow from the proof" in out
    assert json.loads(cli("verify", "bb5", "--json").out)["replay"]["compared"] == 100_000


def test_the_clock_starts_again_before_it_could_wrap(monkeypatch):
    monkeypatch.setattr(leaper, "INT_LIMIT", 5000)
    whole = leapt(COUNTER, "0" * 16, steps="all")
    assert (whole.steps, whole.outcome) == (4 * 2**16 - 3, "halted")


@pytest.mark.parametrize("settings", [[], TINY_TABLES], ids=["usual", "tiny"])
@pytest.mark.parametrize(
    ("source", "word", "period"),
    [(machine("A__SA"), "", 1), ("0RB---_0LA---", "", 2), (ROUND_AND_ROUND, "0" * 7, 510)],
)
def test_a_head_that_stays_in_a_bounded_region_hangs_nothing(source, word, period, settings, monkeypatch):
    for setting in settings:
        monkeypatch.setattr(*setting)
    far = leapt(source, word, steps=10**30 + 1)
    assert (far.steps, far.configuration) == (
        10**30 + 1,
        verify(source, word, steps=(10**30 + 1) % period).replay.configuration,
    )
    endless = leapt(source, word, steps="all")
    assert (endless.outcome, "never stops" in endless.notes[0]) == ("running", True)


def test_a_long_cycle_is_found():
    assert "every 16,777,214 steps" in leapt(ROUND_AND_ROUND, "0" * 22, steps="all").notes[0]


@pytest.mark.parametrize("table", ["1RA1RA", "0LA0LA", "1RB2LA1LC_0LA2RB1LB_1RZ1RA1RC"])
def test_a_tape_that_outgrows_its_limit_ends_as_running(table):
    replay = leapt(table, steps="all", max_symbols=3000)
    assert (replay.outcome, "--max-symbols" in replay.notes[0], len(replay.tape) <= 3020) == ("running", True, True)
    assert replay.configuration == verify(table, steps=replay.steps, engine="window").replay.configuration


@pytest.mark.parametrize(
    ("source", "options", "reason"),
    [
        ("copy-tape", {}, "one tape"),
        ("anbn", {}, "one tape"),
        ("bb4", {"network": nudged(build_network("bb4"), "b_y[1]", "bias")}, "not certified"),
        ("bb4", {"encoding": "cylinder"}, "cylinder"),
        ("bb4", {"repeat": "01"}, "finite input"),
        ("bb4", {"push": ["3:right:1"]}, "outside"),
        ("bb4", {"until": ["state = D"]}, "observer"),
        ("minsky-7-4", {"tag": "a -> aH", "input": "aa"}, "tag system"),
    ],
)
def test_what_cannot_leap_is_replayed_and_says_so(source, options, reason):
    replay = verify(source, engine="leap", steps=300, **options).replay
    assert (replay.engine != "leap", replay.compared == replay.steps, reason in replay.notes[0]) == (True, True, True)


@pytest.mark.guard
def test_a_fault_in_the_leap_is_caught_by_a_stretch_or_by_the_checker(monkeypatch):
    advance = leaper.Leaper.advance

    def losing_a_step(self, until, *more):
        if until - self.steps >= longest:
            self.steps += 1
        return advance(self, until, *more)

    monkeypatch.setattr(leaper.Leaper, "advance", losing_a_step)
    longest = 2000
    assert check(verify("bb5", engine="leap", steps=30_000))[1].startswith("FAILS [run-end]")
    longest = 100
    with pytest.raises(AssertionError, match="does not arrive where the replay does"):
        verify("bb5", engine="leap", steps=30_000)


@pytest.mark.guard
def test_a_stretch_finds_what_a_faulty_proof_let_through():
    construction = built("bb5")
    faulty = replace(construction, network=nudged(construction.network, "t_x[7,0]", "bias", 1))
    document = load("bb5")
    found = lockstep.Replayer(faulty, document, Options(steps=5000, engine="leap"), certified=True).replay()
    assert found.mismatch is not None
    assert found.mismatch == run(faulty, document, 5000, "full").mismatch


@pytest.mark.parametrize(
    ("name", "skip"), [("bb4", 100), ("bb4", 500), ("bb5", 300_000), ("garden-path", 3), ("cpg", 200_000)]
)
def test_a_trace_can_start_anywhere(name, skip):
    shots, end = trace(name, skip=skip, steps=3)
    there = verify(name, steps=skip).replay
    assert (shots[0].step, shots[0].configuration, shots[0].network) == (there.steps, there.configuration, there.point)
    assert (end.compared, "machine alone" in end.notes[0]) == (len(shots) - 1, True)


def test_only_a_long_run_that_could_leap_is_told_so(monkeypatch):
    monkeypatch.setattr(lockstep, "LONG_RUN", 10)
    for name, is_told in (("bb4", True), ("cpg", False)):
        tasks = set()
        verify(name, steps=50, progress=lambda task, *_, tasks=tasks: tasks.add(task))
        assert any("--engine leap" in task for task in tasks) == is_told


@pytest.mark.parametrize("row", [0, 1, 2, 3, 4, pytest.param(5, marks=pytest.mark.slow)])
def test_published_long_runs(row, corpus):
    known = rows(corpus / "machines" / "long_runs.tsv")[row]
    replay = leapt(known["machine"], steps="all")
    assert (replay.outcome, replay.steps, replay.nonblank) == ("halted", int(known["steps"]), int(known["nonblank"]))
