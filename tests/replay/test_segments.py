"""One run split among workers, and resumed from its checkpoint."""

import json
import shutil
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactnda import InputError, Interrupted, build_network, load, verify
from exactnda.network.construction import construct
from exactnda.replay import checkpoint
from exactnda.replay.engines import segments
from tests.helpers import SAMPLES, built, nudged, run
from tests.replay.test_engines import FAULTS
from tests.strategies import CLASSES, encodings


@pytest.fixture(autouse=True)
def short_segments(monkeypatch):
    monkeypatch.setattr(segments, "SEGMENT_STEPS", 7)
    monkeypatch.setattr(segments, "STEPS_PER_SYMBOL", 0)
    monkeypatch.setattr(checkpoint, "SAVE_EVERY", 0)


@given(st.one_of(CLASSES.values()), encodings)
def test_a_split_run_equals_the_full_engines(document, encoding):
    construction = construct(document.machine, encoding)
    assert replace(run(construction, document, 50, "window", jobs=2), engine="full") == run(
        construction, document, 50, "full"
    )


@pytest.mark.parametrize("options", [{"machine": "garden-path"}, {"machine": "bb4", "until": "y >= 15/16"}])
def test_outside_input_and_observers_in_a_split_run(options):
    assert replace(verify(**options, jobs=2).replay, engine="full") == verify(**options).replay


@pytest.mark.parametrize("fault", ["rule", "branch", "doubled weight", "missing inhibition"])
def test_a_split_run_meets_a_fault_at_the_same_step(fault):
    faulty, document = FAULTS[fault][0](built("minsky-7-4")), load("minsky-7-4")
    split, plain = run(faulty, document, 2000, "window", jobs=2), run(faulty, document, 2000, "full")
    assert (split.engine, split.steps, split.mismatch) == ("window", plain.steps, plain.mismatch)
    assert split.mismatch.step > 7


def test_a_segment_that_ends_elsewhere_is_never_accepted(monkeypatch):
    monkeypatch.setattr(segments, "replay_segment", lambda key, built, start, moves: start)
    with pytest.raises(AssertionError, match="not the next one's start"):
        verify("bb4", jobs=2)


def interrupt_at(step):
    def progress(task, done, total):
        if task == "replay" and done >= step:
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize("how", [{"jobs": 2}, {"engine": "full"}])
@pytest.mark.parametrize(("name", "more"), [("minsky-7-4", {}), ("garden-path", {"input": "s s", "steps": 900})])
def test_an_interrupted_run_resumes(tmp_path, how, name, more):
    path = tmp_path / "checkpoint.json"
    with pytest.raises(Interrupted) as stopped:
        verify(name, checkpoint=path, progress=interrupt_at(500), **how, **more)
    saved = json.loads(path.read_text())["steps"]
    assert 0 < saved <= stopped.value.steps
    resumed = verify(name, checkpoint=path, resume=True, **how, **more).replay
    assert f"{saved:,} steps were replayed earlier" in resumed.notes[0]
    assert replace(resumed, notes=(), compared=resumed.compared + saved) == verify(name, **how, **more).replay


def test_a_checkpoint_of_another_run_is_refused(tmp_path):
    path = tmp_path / "checkpoint.json"
    verify("bb4", steps=50, checkpoint=path)
    before = path.read_text()
    network = nudged(build_network("bb4"), "b_x[0]", "bias")
    for machine, options in [
        ("bb3", {}),
        ("bb4", {"input": "1"}),
        ("bb4", {"encoding": "cantor"}),
        ("bb4", {"network": network}),
    ]:
        with pytest.raises(InputError, match="belongs to another"):
            verify(machine, checkpoint=path, resume=True, **options)
    with pytest.raises(InputError, match="--resume"):
        verify("bb4", checkpoint=path)
    assert path.read_text() == before
    path.write_text(json.dumps(json.loads(before) | {"steps": 77}))
    with pytest.raises(InputError, match="does not pass through"):
        verify("bb4", checkpoint=path, resume=True)


def test_version_1_still_resumes(tmp_path):
    shutil.copy(SAMPLES / "v1" / "checkpoint.json", tmp_path)
    run = verify("1RB1LB_1LA1RZ", checkpoint=tmp_path / "checkpoint.json", resume=True).replay
    assert (run.steps, len(run.notes)) == (6, 1)
