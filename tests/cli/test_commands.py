import json
import os
import pty
import shlex
import signal
import subprocess

import pytest

from exactnda import build_network, write_network
from tests.helpers import COMMAND, ROOT, nudged

TABLE = "state\tread\twrite\tmove\tnext\nq1\t0\t1\tR\tq2\nq2\t0\t1\tL\tq1\n"


def test_verify_json_has_the_contracts_keys(cli):
    done = cli("verify", "1RB1LB_1LA1RZ", "--json")
    data = json.loads(done.out)
    assert (done.code, data["verdict"], data["units"], data["proof"]["cells"]) == (0, "certified", 35, 12)
    expected = {"engine": "full", "steps": 6, "outcome": "halted", "state": "Z", "nonblank": 4, "mismatch": None}
    assert data["replay"].items() >= {**expected, "tape": ["1"] * 4, "point": ["11/12", "3/4"]}.items()
    assert data["counterexample"] is None


def test_a_rejected_word_is_still_certified(cli):
    done = cli("verify", "brackets", "--input", "[(])")
    assert done.code == 0
    assert "rejected" in done.out


def test_refuted_and_undecided(cli, tmp_path):
    path, certificate = tmp_path / "network.json", tmp_path / "certificate.json"
    write_network(nudged(build_network("bb4"), "t_y[2,0]", "bias"), path)
    done = cli("verify", "bb4", "--network", path, "--json", "--certificate", certificate)
    data = json.loads(done.out)
    assert (done.code, data["replay"]["mismatch"]["level"]) == (1, "network")
    assert data["counterexample"]["sides"][0][0] == "B"
    assert data["counterexample"]["expected"] != data["counterexample"]["actual"]
    assert cli("check", certificate).code == 1
    assert "t_y[2,0]" in cli("verify", "bb4", "--network", path).out
    assert cli("trace", "bb4", "--network", path).code == 1
    assert cli("verify", "bb4", "--network", path, "--budget", 0, "--steps", 0).code == 3


def test_export_then_verify_then_check(cli, tmp_path):
    assert cli("export", "anbn", "--format", "json", "--encoding", "cantor", "--output", tmp_path / "n").code == 0
    assert cli("verify", "anbn", "--network", tmp_path / "n", "--certificate", tmp_path / "c").code == 0
    assert "cantor" in cli("check", tmp_path / "c").out
    assert cli("check", tmp_path / "c", "--max-steps", 1).code == 2


def test_huge_numbers_are_printed_whole_in_json_and_short_in_text(cli):
    point = json.loads(cli("verify", "1RA1RA", "--steps", 20000, "--json").out)["replay"]["point"]
    assert len(point[0]) > 12_000
    assert "(6,021 digits)" in cli("verify", "1RA1RA", "--steps", 20000).out


def test_suite_and_list(cli, tmp_path):
    done = cli("suite", "--quick", "--json", "--certificates", tmp_path / "all")
    data = json.loads(done.out)
    assert (done.code, data["ok"]) == (0, True)
    assert len(os.listdir(tmp_path / "all")) == len(data["rows"])
    assert {row["name"] for row in data["rows"]} == {entry["name"] for entry in json.loads(cli("list", "--json").out)}
    assert "partly confirmed" in cli("list").out
    assert "partly confirmed" in cli("verify", "neary-woods-6-4", "--steps", 1).out


def test_the_suite_fails_on_a_miss(cli, monkeypatch):
    monkeypatch.setattr("exactnda.bulk.suite.catalog_names", lambda: ["bb2"])
    monkeypatch.setattr("exactnda.verification.verify.Verification.units", 1)
    done = cli("suite", "--quick")
    assert done.code == 1
    assert "MISS: units is 1, not 35" in done.out


def test_trace_json_with_observables(cli):
    rows = json.loads(cli("trace", "cpg", "--steps", 3, "--observables", "--json").out)["trace"]
    assert [row["state"] for row in rows] == ["q1", "q3", "q2", "q4"]
    assert all(row["shift"] == row["nda"] == row["network"] for row in rows)
    assert rows[1]["mean_activation"] == "4/25"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["minski-7-4"], 'did you mean "minsky-7-4"'),
        (["missing/file.tsv"], "missing/file.tsv: no such file"),
        (["."], "folder"),
        (["1RB1XB_1LA1RZ"], 'state A on 1: unknown move "X"'),
        (["1RB1LB_1LA"], "state B"),
        (["1RB2LB_1LA1RZ"], "must write"),
        (["bb2", "--input", "012"], 'the symbol "2" is not in the alphabet'),
        (["rogozhin-4-6", "--input", "b<b"], "separate symbols by spaces"),
        (["bb2", "--input", "01", "--head", 3], "head at 3"),
        (["bb2", "--head", -1], "head at -1"),
        (["bb2", "--head", "x"], "--head"),
        (["bb2", "--start", "Q"], 'no state "Q"'),
        (["bb2", "--steps", -1], "--steps"),
        (["bb2", "--steps", "1.5"], "--steps"),
        (["bb2", "--steps", "9" * 5000], "--steps"),
        (["bb2", "--engine", "turbo"], "auto, full, window"),
        (["bb2", "--encoding", "morse"], "goedel, cantor, dyadic, cylinder"),
        (["bb2", "--jobs", 0], "--jobs"),
        (["bb2", "--resume"], "--checkpoint"),
        (["bb2", "--network", "missing.json"], "missing.json: no such file"),
        (["bb2", "--certificate", "missing/c.json"], "cannot be written"),
        (["minsky-7-4", "--max-units", 258], "needs 259 units"),
        (["garden-path", "--max-units", 266], "needs 267 units"),
    ],
)
def test_bad_input(cli, arguments, message):
    done = cli("verify", *arguments)
    assert (done.code, done.out) == (2, "")
    assert message in done.err
    assert "Traceback" not in done.err


def test_a_conflict_names_both_rules_and_harms_no_output(cli, tmp_path):
    (tmp_path / "t.tsv").write_text(TABLE + "q1\t0\t0\tR\tq2\n")
    (tmp_path / "out").write_text("kept")
    done = cli("verify", tmp_path / "t.tsv", "--output", tmp_path / "out")
    assert done.code == 2
    assert 't.tsv, line 4: state q1 on "0" already has a different rule, on line 2' in done.err
    assert (tmp_path / "out").read_text() == "kept"


def test_an_output_never_replaces_the_input(cli, tmp_path):
    (tmp_path / "t.tsv").write_text(TABLE)
    assert cli("export", tmp_path / "t.tsv", "--output", tmp_path / "t.tsv").code == 2
    assert (tmp_path / "t.tsv").read_text() == TABLE


def test_names_stay_text_on_a_terminal(cli, tmp_path):
    (tmp_path / "t.tsv").write_text(TABLE.replace("q2", "[red]x\x1b[2J"))
    for command in ("verify", "trace"):
        out = cli(command, tmp_path / "t.tsv").out
        assert "[red]x\\x1b[2J" in out
        assert "\x1b" not in out


def test_a_huge_network_is_refused_before_it_is_built(cli, tmp_path):
    far = 'format = "exactnda-machine"\nversion = 1\nclass = "shift"\nrules = [["a.b", "a.b", 9000]]'
    (tmp_path / "far.toml").write_text(far)
    assert "--max-units" in cli("verify", tmp_path / "far.toml").err


@pytest.mark.parametrize(
    ("redirection", "cause"), [("bb2 >/dev/full", "no space"), ("- <&-", "empty"), ("- --output t <t", "input file")]
)
def test_failing_streams_get_a_short_error(tmp_path, redirection, cause):
    (tmp_path / "t").write_text(TABLE)
    done = subprocess.run(
        f"{shlex.join(COMMAND)} verify {redirection}", shell=True, cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr.count("\n"), (tmp_path / "t").read_text()) == (2, 1, TABLE)
    assert cause in done.stderr


def test_an_internal_error_is_no_verdict(cli, monkeypatch):
    monkeypatch.setattr("exactnda.verification.verify.prove", None)
    assert cli("verify", "bb2").code == 70


def test_a_terminal_gets_progress_and_ctrl_c_reports_what_is_established():
    leader, follower = pty.openpty()
    process = subprocess.Popen(
        [*COMMAND, "verify", "1RB1LB_1LA0RA", "--steps", "all", "--json"],
        stdout=subprocess.PIPE,
        stderr=follower,
        cwd=ROOT,
        env={**os.environ, "TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    os.close(follower)
    try:
        seen = b""
        while seen.count(b"replay") < 3:
            seen += os.read(leader, 4096)
        process.send_signal(signal.SIGINT)
        data = json.loads(process.communicate(timeout=60)[0])
    finally:
        process.kill()
        os.close(leader)
    assert (process.returncode, data["interrupted"], data["proof"]["verdict"]) == (130, True, "certified")
    assert data["replay"]["steps"] > 0
