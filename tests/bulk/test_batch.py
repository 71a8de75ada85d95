"""Batches on real processes and on a real Dask cluster, with workers and whole batches killed on the way."""

import itertools
import json
import os
import shutil
import signal
import socket
import subprocess
import time

import psutil
import pytest
from distributed import LocalCluster

from exactnda import verify
from exactnda.replay.engines import segments
from tests.helpers import COMMAND, ROOT, SAMPLES, rows

BB2, BB4 = "1RB1LB_1LA1RZ", "1RB1LB_1LA0LC_1RZ1LD_1RD0RA"
ENTRIES = ["".join(entry) for entry in itertools.product("01", "LR", "ABZ")]
MANY = [f"1RB{a}_{b}{c}" for a, b, c in itertools.product(ENTRIES, repeat=3)]


def records(text):
    return [json.loads(line) for line in text.splitlines()]


def wait_until(condition):
    while not condition():
        time.sleep(0.01)


@pytest.fixture
def started(tmp_path):
    """Start a batch over MANY, and return it once it is under way."""
    processes, output = [], tmp_path / "out.jsonl"
    (tmp_path / "many.txt").write_text("\n".join(MANY))

    def start(*more, count=20):
        arguments = [tmp_path / "many.txt", "--steps", 10, "--jobs", 2, "--output", output, *more]
        processes.append(subprocess.Popen([*COMMAND, "batch", *map(str, arguments)], cwd=ROOT, stderr=subprocess.PIPE))
        wait_until(
            lambda: processes[-1].poll() is not None or (output.exists() and output.read_text().count("\n") >= count)
        )
        return processes[-1], output

    yield start
    for process in processes:
        process.kill()
        process.communicate()


def each_exactly_once(output):
    return [(record["machine"], record.get("verdict")) for record in records(output.read_text())] == [
        (machine, "certified") for machine in MANY
    ]


def test_bad_lines_get_records_and_the_rest_go_on(cli, tmp_path):
    (tmp_path / "one.txt").write_text(BB2)
    (tmp_path / "list.txt").write_text(f"# comment\n{BB4}\n\n1RB1XB_1LA1RZ\none.txt\n-\nbrackets\n", encoding="utf-16")
    done = cli("batch", tmp_path / "list.txt", "--jobs", 1, "--engine", "full")
    found = records(done.out)
    assert [(r["line"], r.get("verdict", "error" in r)) for r in found] == [
        (2, "certified"),
        (4, True),
        (5, "certified"),
        (6, True),
        (7, "certified"),
    ]
    assert found[0].items() >= verify(BB4).to_json().items()
    assert (done.code, done.err) == (2, "3 of 5 machines are certified; 2 could not be read.\n")


@pytest.mark.parametrize(
    ("row", "limit", "match", "code"),
    [
        ("107;13", "all", True, 0),
        ("108;13", "all", False, 1),
        ("106;13", "all", False, 1),
        ("107;12", "all", False, 1),
        ("107;13", 50, None, 0),
    ],
)
def test_published_figures_are_compared(cli, tmp_path, row, limit, match, code):
    (tmp_path / "t.csv").write_text(f"\ufeffChampions\nName;Machine;Steps;Non-blank\r\nfour; {BB4} ;{row}\r\n")
    done = cli("batch", tmp_path / "t.csv", "--steps", limit, "--engine", "full")
    assert (done.code, records(done.out)[0]["published"]["match"]) == (code, match)


def test_a_sample_of_the_halting_machines(cli, corpus, tmp_path):
    chosen = [row for row in rows(corpus / "machines" / "halting.tsv")[5::25] if int(row["steps"]) < 10**7]
    (tmp_path / "t.tsv").write_text(
        "".join("\t".join(row) + "\n" for row in [chosen[0], *(row.values() for row in chosen)])
    )
    done = cli("batch", tmp_path / "t.tsv", "--steps", "all")
    assert done.code == 0
    assert f"{len(chosen)} give their published figures" in done.err


def test_a_record_comes_out_while_the_list_is_still_open():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*COMMAND, "batch", "-", "--steps", "9"], cwd=ROOT, text=True, **pipes) as process:
        print(BB2, file=process.stdin, flush=True)
        assert json.loads(process.stdout.readline())["machine"] == BB2


def test_a_killed_worker_costs_no_result(started):
    process, output = started()
    workers = [child for child in psutil.Process(process.pid).children() if "spawn_main" in " ".join(child.cmdline())]
    workers[0].kill()
    assert process.wait() == 0
    assert each_exactly_once(output)


@pytest.mark.thorough
@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_batch_killed_in_the_middle_of_a_line_resumes(started, how):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    process, output = started()
    signal.signal(signal.SIGINT, previous)
    children = psutil.Process(process.pid).children()
    process.send_signal(how)
    assert process.wait() == (130 if how == signal.SIGINT else -how)
    wait_until(lambda: all(not child.is_running() or child.status() == "zombie" for child in children))
    os.truncate(output, output.stat().st_size - 37)
    assert not output.read_text().endswith("\n")
    process, _ = started("--resume")
    assert process.wait() == 0
    assert f"{len(MANY):,} of {len(MANY):,}".encode() in process.stderr.read()
    assert each_exactly_once(output)


def test_a_results_file_is_never_harmed_unasked(cli, tmp_path):
    listed, other, output = tmp_path / "list.txt", tmp_path / "other.txt", tmp_path / "out.jsonl"
    listed.write_text(BB2)
    other.write_text(BB4)
    (tmp_path / "files.txt").write_text("other.txt")
    base = ("--output", output, "--steps", 9)
    assert cli("batch", listed, *base).code == 0
    before = output.read_text()
    for arguments, message in [
        ((listed, *base), "--overwrite"),
        ((other, *base, "--resume"), "belongs to another"),
        ((listed, *base, "--resume", "--encoding", "cantor"), "belongs to another"),
        ((listed, "--output", output, "--resume"), "belongs to another"),
        ((listed, "--output", other, "--resume"), "not a record"),
        ((listed, "--output", listed, "--overwrite"), "input file"),
        ((tmp_path / "files.txt", "--output", other, "--overwrite"), "input file"),
        ((tmp_path / "missing", *base, "--overwrite"), "no such file"),
    ]:
        done = cli("batch", *arguments)
        assert (done.code, message in done.err, output.read_text(), other.read_text()) == (2, True, before, BB4)
    assert (cli("batch", listed, *base, "--resume").code, output.read_text()) == (0, before)
    assert cli("batch", other, *base, "--overwrite").code == 0
    assert [record["machine"] for record in records(output.read_text())] == [BB4]


def test_version_1_still_resumes(cli, tmp_path):
    shutil.copy(SAMPLES / "v1" / "batch.jsonl", tmp_path)
    (tmp_path / "list.txt").write_text(f"{BB2}\n{BB4}\n")
    assert cli("batch", tmp_path / "list.txt", "--steps", 9, "--output", tmp_path / "batch.jsonl", "--resume").code == 0
    assert [record["machine"] for record in records((tmp_path / "batch.jsonl").read_text())] == [BB2, BB4]


def test_an_unreachable_scheduler(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("exactnda.support.workers.CONNECT_SECONDS", 1)
    (tmp_path / "list.txt").write_text(BB2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # Held, so that nothing else can be listening there.
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        for command in (("batch", tmp_path / "list.txt", "--output", tmp_path / "out"), ("verify", "bb2")):
            done = cli(*command, "--scheduler", address)
            assert (done.code, "no Dask scheduler answers" in done.err) == (2, True)
    assert not (tmp_path / "out").exists()


@pytest.mark.thorough
def test_a_cluster_runs_segments_and_batches_and_survives_a_killed_worker(started, monkeypatch):
    monkeypatch.setattr(segments, "SEGMENT_STEPS", 300)
    monkeypatch.setattr(segments, "STEPS_PER_SYMBOL", 0)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        result = verify("minsky-7-4", scheduler=cluster.scheduler_address)
        assert (result.verdict, result.replay.point) == ("certified", verify("minsky-7-4").replay.point)
        assert cluster.scheduler.n_tasks > 6
        process, output = started("--scheduler", cluster.scheduler_address)
        os.kill(cluster.workers[0].pid, signal.SIGKILL)
        assert process.wait() == 0
    assert each_exactly_once(output)
