"""A cluster works on the user's bytes with the user's exactnda, or says why not."""

import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
from contextlib import contextmanager

import pytest
from distributed import Client

from exactnda.support import workers
from exactnda.support.workers import Cluster, ClusterError
from tests.helpers import COMMAND, ROOT

BB2 = "1RB1LB_1LA1RZ"
LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Dask:
    """A scheduler and workers of our own, in a folder that is not the user's."""

    def __init__(self, folder):
        self.folder, self.processes, self.workers = folder, [], {}
        card = folder / "scheduler.json"
        self.scheduler = self._start("dask_scheduler", "--port", "0", "--scheduler-file", str(card))
        while not (card.exists() and card.read_text().rstrip().endswith("}")):
            assert self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = json.loads(card.read_text())["address"]

    def _start(self, program, *arguments, path=()):
        # Without the site module, an editable installation of exactnda is out of sight.
        variables = os.environ | {"PYTHONPATH": os.pathsep.join([*map(str, path), sysconfig.get_path("purelib")])}
        command = [sys.executable, "-S", "-m", f"distributed.cli.{program}", *arguments, *LOCAL]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, env=variables, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def add_worker(self, name, *path, threads=1):
        options = ("--no-nanny", "--nthreads", str(threads), "--name", name)
        self.workers[name] = self._start("dask_worker", self.address, *options, path=path)
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(len(self.workers), timeout=60)

    def kill_workers(self):
        while self.workers:
            self.workers.popitem()[1].kill()

    @contextmanager
    def command(self, *arguments):
        """Run exactnda on this cluster, with a pipe for its standard error."""
        command = [*COMMAND, *map(str, arguments), "--scheduler", self.address]
        with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True) as process:
            try:
                yield process
            finally:
                process.kill()


@pytest.fixture
def dask(tmp_path):
    (tmp_path / "far").mkdir()
    cluster = Dask(tmp_path / "far")
    yield cluster
    for process in cluster.processes:
        process.kill()
        process.wait()


@pytest.mark.thorough
def test_the_users_files_are_verified_until_the_scheduler_is_killed(dask, cli, tmp_path, monkeypatch):
    dask.add_worker("good", ROOT)
    names = ["mine.txt", "broken.txt", "missing.txt", "bb2", BB2]
    for name in names:
        (dask.folder / name).write_text("1RZ1RZ")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.txt").write_text(BB2)
    (tmp_path / "broken.txt").write_text("1RB1XB_1LA1RZ")
    (tmp_path / "list.txt").write_text("\n".join(names))
    far = cli("batch", "list.txt", "--scheduler", dask.address)
    assert [json.loads(line).get("replay", {}).get("steps") for line in far.out.splitlines()] == [6, None, None, 6, 6]
    assert far == cli("batch", "list.txt", "--jobs", 1)

    (tmp_path / "list.txt").write_text(f"{BB2}\n" * 100_000)
    results, checkpoint = tmp_path / "out.jsonl", tmp_path / "checkpoint.json"
    commands = [
        ["batch", tmp_path / "list.txt", "--output", results],
        ["verify", "1RB1RB_1LA1LA", "--steps", "all", "--engine", "window", "--checkpoint", checkpoint],
    ]
    running = [
        subprocess.Popen([*COMMAND, *command, "--scheduler", dask.address], cwd=ROOT, stderr=subprocess.PIPE, text=True)
        for command in commands
    ]
    dask.processes += running
    while not (checkpoint.exists() and results.exists() and results.stat().st_size):
        assert [process.poll() for process in running] == [None, None]
        time.sleep(0.05)
    dask.scheduler.kill()
    errors = [process.communicate()[1] for process in running]
    for process, error in zip(running, errors, strict=True):
        assert (process.returncode, error.count("\n"), "has gone away" in error) == (2, 1, True), error
    assert '"error"' not in results.read_text()


@pytest.mark.parametrize(
    ("file", "addition", "words"),
    [
        ("version.py", '__version__ = "0.0.7"', "has exactnda 0.0.7"),
        ("nda.py", "EDITED = True", "whose files differ"),
        (None, None, "cannot import exactnda"),
    ],
)
def test_an_unfit_worker_is_named(dask, cli, tmp_path, file, addition, words):
    if file:
        shutil.copytree(ROOT / "exactnda", tmp_path / "site" / "exactnda", ignore=shutil.ignore_patterns("*.nb?"))
        with open(tmp_path / "site" / "exactnda" / file, "a") as stream:
            print(addition, file=stream)
    dask.add_worker("odd-one", tmp_path / "site")
    (tmp_path / "list.txt").write_text(BB2)
    for command in (("batch", tmp_path / "list.txt"), ("verify", "bb2")):
        done = cli(*command, "--scheduler", dask.address)
        assert (done.code, "odd-one at tcp://127.0.0.1" in done.err, words in done.err) == (2, True, True)


def test_an_unfit_worker_that_joins_later_is_named(dask):
    dask.add_worker("good", ROOT)
    with Cluster(dask.address) as cluster:
        assert cluster.result(cluster.submit(len, cluster.share(b"abc"))) == 3
        dask.add_worker("late")
        dask.processes[1].kill()
        with pytest.raises(ClusterError, match=r"late at .* cannot import"):
            cluster.result(cluster.submit(len, "abc"))


def test_a_scheduler_that_never_gets_a_worker(dask, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "FIRST_WORKER_SECONDS", 1)
    (tmp_path / "list.txt").write_text(BB2)
    for command in (("batch", tmp_path / "list.txt"), ("verify", "bb2")):
        done = cli(*command, "--scheduler", dask.address)
        warning, error = done.err.splitlines()
        assert (done.code, "waiting" in warning, error.endswith("has no workers")) == (2, True, True)


def test_each_wait_is_announced_once_and_the_count_follows_the_workers(dask, monkeypatch):
    monkeypatch.setattr(workers, "RECOUNT_SECONDS", 0)
    dask.add_worker("first", ROOT)
    warnings = []
    with Cluster(dask.address, warnings.append) as cluster:
        for wait, threads in enumerate([3, 2], start=1):
            dask.kill_workers()
            while len(warnings) < wait:
                cluster.pause([])
            job = cluster.submit(len, "abc")
            cluster.pause([job])
            dask.add_worker(f"late-{wait}", ROOT, threads=threads)
            assert cluster.result(job) == 3
            cluster.pause([])
            assert (cluster.count, len(warnings)) == (threads, wait)


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["batch", "verify"])
def test_a_command_waits_aloud_and_gives_work_to_all_threads_that_join(dask, tmp_path, name):
    (tmp_path / "list.txt").write_text(f"{BB2}\n" * 100_000)
    saved = tmp_path / "saved"
    arguments = {
        "batch": (tmp_path / "list.txt", "--output", saved),
        "verify": ("1RB1RB_1LA1LA", "--steps", "all", "--engine", "window", "--checkpoint", saved),
    }

    def wait_for(condition):
        while not condition():
            assert process.poll() is None
            time.sleep(0.05)

    def jobs_handed_in():
        return client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))

    dask.add_worker("first", ROOT)
    with dask.command(name, *arguments[name]) as process, Client(dask.address, set_as_default=False) as client:
        wait_for(lambda: saved.exists() and saved.stat().st_size)
        dask.kill_workers()
        assert "lost all its workers; waiting" in process.stderr.readline()
        before = saved.read_bytes()
        dask.add_worker("late", ROOT, threads=8)
        wait_for(lambda: saved.read_bytes() != before)
        # A worker that stands still lets the jobs pile up, as far as the command thinks it worth while.
        dask.workers["late"].send_signal(signal.SIGSTOP)
        wait_for(lambda: jobs_handed_in() >= 16)
        process.kill()
        assert process.stderr.read() == ""
