"""Windows, network shares and Git's line ends. Only the clone is real: the systems are mocks of their refusals."""

import errno
import fcntl
import io
import json
import os
import shutil
import subprocess
import sys
import types

import pytest

from exactnda import InputError
from exactnda.bulk.batch import open_results
from exactnda.cli import process
from exactnda.replay import checkpoint
from exactnda.support import files, workers
from tests.helpers import ROOT

WINDOWS = types.SimpleNamespace(platform="win32")


def refusal(number):
    def refuse(*_, **__):
        raise OSError(number, os.strerror(number))

    return refuse


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(files, "RETRY_SECONDS", (0, 0))
    monkeypatch.setattr(checkpoint, "SAVE_EVERY", 0)


@pytest.fixture
def batch(cli, tmp_path, monkeypatch):
    """Run a batch of one machine into out.jsonl."""
    monkeypatch.setattr(workers, "Processes", workers.Workers)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "list.txt").write_text("bb2")
    return lambda *more: cli("batch", "list.txt", "--steps", 5, "--output", "out.jsonl", *more)


@pytest.fixture
def windows_locks(monkeypatch):
    """msvcrt's locks, by way of flock. The list has the offset of each byte that was locked."""
    offsets = []

    def locking(descriptor, mode, length):
        assert (mode, length) == (2, 1)
        offsets.append(os.lseek(descriptor, 0, os.SEEK_CUR))
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            refusal(errno.EACCES)()

    monkeypatch.setattr(files, "sys", WINDOWS)
    monkeypatch.setitem(sys.modules, "msvcrt", types.SimpleNamespace(locking=locking, LK_NBLCK=2))
    return offsets


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL])
def test_a_batch_goes_on_without_locks(batch, tmp_path, monkeypatch, number):
    monkeypatch.setattr(fcntl, "flock", refusal(number))
    done = batch()
    assert (done.code, done.err.count("warning: out.jsonl: cannot be locked")) == (0, 1)
    assert json.loads((tmp_path / "out.jsonl").read_text())["verdict"] == "certified"


@pytest.mark.parametrize("on_windows", [False, True])
def test_a_second_batch_is_kept_out(batch, request, on_windows):
    if on_windows:
        request.getfixturevalue("windows_locks")
    with open_results("out.jsonl", resume=False, overwrite=False):
        done = batch("--overwrite")
        assert (done.code, "another batch is writing" in done.err) == (2, True)
    assert [batch().code, batch("--resume").code] == [0, 0]


def test_a_lock_on_windows_covers_no_record_and_moves_nothing(windows_locks, tmp_path):
    (tmp_path / "file").write_text("abc")
    with open(tmp_path / "file", "r+b") as stream:
        assert (files.lock(stream), stream.read()) == (True, b"abc")
    assert windows_locks[0] > 1 << 32


def test_windows_gets_no_more_processes_than_it_allows(monkeypatch):
    monkeypatch.setattr(workers, "sys", WINDOWS)
    monkeypatch.setattr("concurrent.futures.process.sys", WINDOWS)
    with workers.Processes(128) as pool:
        assert pool.count == 61


def test_a_system_without_semaphores_is_named_as_the_cause(monkeypatch):
    monkeypatch.setattr("multiprocessing.synchronize.SemLock.__init__", refusal(errno.ENOSYS))
    with pytest.raises(InputError, match="cannot start a pool of 2 worker processes"):
        workers.Processes(2)


@pytest.mark.parametrize("number", [errno.EACCES, errno.EBUSY, errno.ENOSPC])
def test_a_checkpoint_that_cannot_be_replaced_does_not_end_the_run(cli, tmp_path, monkeypatch, number):
    path = tmp_path / "checkpoint"
    command = ("verify", "minsky-7-4", "--engine", "full", "--checkpoint", path, "--resume", "--json")
    assert cli(*command, "--steps", 100).code == 0
    before = path.read_text()
    monkeypatch.setattr(os, "replace", refusal(number))
    done = cli(*command, "--steps", 600)
    replay = json.loads(done.out)["replay"]
    assert (done.code, replay["steps"], done.err.count("The run goes on")) == (0, 600, 1)
    assert "checkpoint is out of date" in replay["notes"][-1]
    assert (path.read_text(), os.listdir(tmp_path)) == (before, ["checkpoint"])


def test_a_checkpoint_is_saved_again_once_it_is_let_go(cli, tmp_path, monkeypatch):
    replace, warnings = os.replace, []

    def held_until_the_warning(*paths):
        return replace(*paths) if warnings else refusal(errno.EACCES)()

    monkeypatch.setattr(os, "replace", held_until_the_warning)
    monkeypatch.setattr("exactnda.cli.output.warn", warnings.append)
    # With a clock that stands still, every save is due.
    monkeypatch.setattr(checkpoint, "time", types.SimpleNamespace(monotonic_ns=int))
    done = cli("verify", "minsky-7-4", "--engine", "full", "--checkpoint", tmp_path / "checkpoint")
    assert (done.code, len(warnings), "out of date" in done.out) == (0, 1, False)
    assert json.loads((tmp_path / "checkpoint").read_text())["steps"] > 1000


def test_a_file_that_is_open_for_a_moment_is_replaced(tmp_path, monkeypatch):
    attempts = iter([refusal(errno.EACCES), refusal(errno.EBUSY), os.replace])
    monkeypatch.setattr(os, "replace", lambda *paths: next(attempts)(*paths))
    files.write_whole(tmp_path / "out", "new")
    assert (tmp_path / "out").read_text() == "new"


@pytest.mark.parametrize(("call", "number"), [("fsync", errno.EINVAL), ("fsync", errno.ENOSYS), ("chmod", errno.EPERM)])
def test_a_file_system_that_cannot_sync_or_has_no_modes(tmp_path, monkeypatch, call, number):
    (tmp_path / "out").write_text("old")
    monkeypatch.setattr(os, call, refusal(number))
    files.write_whole(tmp_path / "out", "new")
    assert (tmp_path / "out").read_text() == "new"


def test_a_closed_pipe_on_windows(cli, monkeypatch):
    monkeypatch.setattr("exactnda.cli.proving.emit", refusal(errno.EINVAL))
    assert cli("verify", "bb2").code == 2
    monkeypatch.setattr(process, "sys", types.SimpleNamespace(**{**vars(sys), **vars(WINDOWS)}))
    assert cli("verify", "bb2").code == 141


def test_redirected_output_on_windows_has_the_bytes_of_an_output_file(cli, tmp_path, monkeypatch):
    redirected = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n")
    monkeypatch.setattr(sys, "stdout", redirected)
    cli("convert", "bb2", "--format", "csv")
    cli("convert", "bb2", "--output", tmp_path / "m.csv")
    assert redirected.buffer.getvalue() == (tmp_path / "m.csv").read_bytes()


def test_a_clone_with_autocrlf_has_the_same_bytes(tmp_path):
    def git(*arguments):
        identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
        subprocess.run(["git", *identity, *arguments], cwd=source, check=True, capture_output=True)

    def contents(root):
        paths = (path for folder in folders for path in (root / folder).rglob("*") if path.is_file())
        return {path.relative_to(root): path.read_bytes() for path in paths}

    source, folders = tmp_path / "source", ("tools", "proofs", "tests/samples", "docs/images")
    for folder in folders:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / ".gitattributes", source)
    (source / "tests" / "samples" / "saved-on-windows.csv").write_bytes(b"machine\r\nbb2\r\n")
    git("init")
    git("add", ".")
    git("commit", "-m", "Snapshot")
    git("clone", "--config", "core.autocrlf=true", ".", "../clone")
    assert contents(tmp_path / "clone") == contents(source)
