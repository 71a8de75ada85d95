"""`compare` on folders and trained networks, and the forms of its result."""

import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import exactnda
from exactnda import InputError, compare
from exactnda.comparison import judge, trained
from exactnda.comparison.result import Compared
from exactnda.comparison.trained import loading
from exactnda.machines import FiniteStateMachine

RIGHT = "state,0,1\n->*p,p,q\nq,q,p\n"
WRONG = "state,0,1\n->*p,p,q\nq,q,r\n*r,r,r\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save({"in/right.csv": RIGHT, "in/wrong.csv": WRONG})


def save(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, "utf-8")


def verdicts(result):
    return {Path(one.name).as_posix(): one.verdict for one in result.results}


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ("even-ones in/right.csv", 0),
        ("even-ones in", 1),
        ("even-ones in missing.jff", 2),
        ("anbn anbn --max-length 1", 3),
        ("anbn anbn in --max-length 1", 1),
        ("missing.jff in", 2),
        ("even-ones", 2),
    ],
)
def test_exit_codes(cli, arguments, code):
    assert cli("compare", *arguments.split()).code == code


def test_json(cli):
    printed = json.loads(cli("compare", "even-ones", "in", "missing.jff", "--json").out)
    right, wrong, missing = printed["results"]
    assert (right["verdict"], right["word"], missing["verdict"]) == ("same", None, "error")
    assert (wrong["word"], wrong["reference"], wrong["other"]) == (["1", "1", "1"], "rejected", "accepted")
    assert printed == compare("even-ones", ["in", "missing.jff"]).to_json()


def test_a_folder_gives_every_answer_and_no_clutter():
    clutter = [".DS_Store", "__MACOSX/a.csv", ".git/x", "~$a.xlsx", "Thumbs.db", "right.csv~", "key.csv"]
    save({f"in/{name}": RIGHT for name in [*clutter, "a student/bb2"]} | {"in/photo.png": "\0\0"})
    Path("in/nothing").mkdir()
    assert list(verdicts(compare("in/key.csv", "in")).items()) == [
        ("in/a student/bb2", "same"),
        ("in/nothing", "error"),
        ("in/photo.png", "error"),
        ("in/right.csv", "same"),
        ("in/wrong.csv", "different"),
    ]


def test_nothing_is_not_the_same():
    save({"even-ones/key.csv": RIGHT})
    assert "holds no file" in compare("even-ones/key.csv", "even-ones").error
    with pytest.raises(InputError, match="nothing to compare"):
        compare("catalog:even-ones", [])


@pytest.mark.skipif(sys.platform == "win32", reason="it needs links and pipes")
def test_links_and_pipes_do_not_hold_up_a_folder():
    os.mkfifo("in/pipe")
    os.symlink("..", "in/up")
    os.symlink("nowhere", "in/broken")
    assert compare("even-ones", "in").to_json()["counts"] == {"same": 1, "different": 1, "undecided": 0, "error": 3}


@pytest.mark.parametrize("name", ["marks.csv", "marks.json", "marks.txt"])
def test_the_output_may_lie_in_the_folder(cli, name):
    first = compare("even-ones", "in", output=f"in/{name}")
    assert cli("compare", "even-ones", "in", "-o", f"in/{name}").code == 1
    assert Path("in", name).read_text("utf-8") == str(first)


def test_the_output_never_replaces_an_answer(cli):
    done = cli("compare", "even-ones", "in", "-o", "in/wrong.csv")
    assert (done.code, "would overwrite an input" in done.err, Path("in/wrong.csv").read_text()) == (2, True, WRONG)


def test_reading_options_go_to_the_files_that_leave_them_open():
    save({"open.csv": "state,0,1\nq,q,p\n*p,p,q\n"})
    assert "the start state is the table's first" in str(compare("even-ones", "open.csv", "in"))
    result = compare("in/right.csv", "open.csv", "even-ones", start="p")
    assert (result.verdict, "it keeps its own" in str(result)) == ("same", True)
    assert verdicts(compare("in/right.csv", "open.csv", "even-ones", start="p", strict=True))["even-ones"] == "error"


def test_a_fault_in_one_file_stops_nothing(monkeypatch):
    monkeypatch.setattr(judge, "compare_acceptors", lambda *_: 1 // 0)
    assert [one.verdict for one in compare("even-ones", "even-ones", "anbn").results] == ["error", "different"]


def accepting_only(*word):
    return FiniteStateMachine(
        [(f"q{n}", (symbol,), f"q{n + 1}") for n, symbol in enumerate(word)], "q0", f"q{len(word)}"
    )


@pytest.mark.parametrize("word", ["", "007", "=1+1", "ε", "a,b", " a", ["ab", "a", "b"], '"a'], ids=repr)
def test_the_word_in_the_csv_reads_back(word):
    machine = accepting_only(*word)
    nothing = FiniteStateMachine([], "q0", symbols=machine.symbols)
    (row,) = csv.DictReader(io.StringIO(str(compare(machine, nothing, format="csv"))))
    with open("words.csv", "w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([("input", "outcome"), (row["word"], row["reference"])])
    assert (row["length"], row["word"].startswith("=")) == (str(len(word)), False)
    assert exactnda.test_words(machine, "words.csv").passed


def test_names_stay_text():
    result = compare("even-ones", "=cmd|x", "\x1b[2J<b>\n@a", format="csv")
    rows = list(csv.DictReader(io.StringIO(str(result))))
    assert (rows[0]["name"], rows[0]["error"][:5], str(result).count("\n")) == ("'=cmd|x", "'=cmd", 3)
    assert "\x1b" not in str(result) + repr(result) + str(compare("even-ones", "\x1b[2J", "in"))
    assert "<b>" not in result._repr_html_()


def test_one_result_is_near_at_hand():
    result = compare("even-ones", "in/wrong.csv")
    assert (bool(result), bool(compare("even-ones", "even-ones"))) == (False, True)
    assert all("1³" in text for text in (str(result), repr(result), result._repr_html_()))
    with pytest.raises(AttributeError, match="there are 2 results"):
        _ = compare("even-ones", "in").word


def test_an_interrupt_prints_the_results_so_far_and_writes_nothing(cli, monkeypatch):
    judged = judge.Judge.verdict_on

    def impatient(self, candidate):
        if "wrong" in candidate.name:
            raise KeyboardInterrupt
        return judged(self, candidate)

    monkeypatch.setattr(judge.Judge, "verdict_on", impatient)
    done = cli("compare", "even-ones", "in", "-o", "marks.json")
    printed = json.loads(done.out)
    assert (done.code, printed["verdict"], printed["interrupted"]) == (130, "undecided", True)
    assert (len(printed["results"]), Path("marks.json").exists()) == (1, False)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"max_length": -1}, "--max-length must be"),
        ({"max_length": 1, "words": ["1"]}, "not both"),
        ({"words": []}, "no words"),
        ({"steps": "many"}, "--steps must be"),
        ({"accepting_class": 2}, "must be 0 or 1"),
        ({"activation": "gelu"}, "unknown activation"),
        ({"budget": -1}, "--budget must be"),
        ({"format": "csv", "json": True}, "not both"),
        ({"certificate": "proof.json"}, "a single trained network"),
    ],
)
def test_bad_options_are_refused(options, error):
    with pytest.raises(InputError, match=error):
        compare("even-ones", "even-ones", **options)


def test_machines_need_no_heavy_package():
    script = (
        "import sys, exactnda; exactnda.compare('even-ones', 'in', 'anbn'); "
        "sys.exit(bool({'numpy', 'numba', 'torch'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.fixture
def network(monkeypatch):
    """A file that counts as a trained network, and whose text is its verdict. The calls to judge it are returned."""
    calls = []

    def compare_trained(acceptor, source, name, **options):
        calls.append((acceptor, options))
        verdict = Path(source).read_text()
        if verdict == "error":
            raise InputError("a weight is NaN")
        return Compared(name, verdict, evidence="for all non-empty words", certificate={"claim": verdict})

    monkeypatch.setattr(loading, "is_trained", lambda source: str(source).endswith(".npz"))
    monkeypatch.setattr(trained, "judging", SimpleNamespace(compare_trained=compare_trained), raising=False)
    save({"in/net.npz": "same"})
    return calls


def test_a_network_gets_its_options_and_its_certificate(cli, network):
    flags = ["--symbols", "1 0", "--activation", "relu", "--accepting-class", 0, "--max-megabytes", 3]
    done = cli("compare", "even-ones", "in/net.npz", *flags, "--certificate", "proof.json")
    ((acceptor, options),) = network
    assert (done.code, "same: for all non-empty words" in done.out, acceptor.symbols) == (0, True, ("0", "1"))
    del options["progress"]
    assert options == {
        "symbols": "1 0",
        "activation": "relu",
        "accepting_class": 0,
        "budget": 35000,
        "max_megabytes": 3,
    }
    assert json.loads(Path("proof.json").read_text()) == {"claim": "same"}
    assert "for all non-empty words" in cli("compare", "even-ones", "in").out


@pytest.mark.parametrize(("verdict", "code"), [("undecided", 3), ("error", 2)])
def test_without_a_claim_an_old_certificate_is_left_alone(cli, network, verdict, code):
    save({"in/net.npz": verdict, "proof.json": "old"})
    done = cli("compare", "even-ones", "in/net.npz", "--certificate", "proof.json")
    assert (done.code, "no certificate is written" in done.err, Path("proof.json").read_text()) == (code, True, "old")


def test_a_network_needs_a_finite_automaton_before_it(network):
    assert "only be compared with a finite automaton" in compare("anbn", "in/net.npz").error
    with pytest.raises(InputError, match="cannot be the reference; give the finite automaton first"):
        compare("in/net.npz", "even-ones")
    for others, certificate in (("in", "proof.json"), (["in/net.npz"] * 2, "proof.json"), ("in/net.npz", "in/net.npz")):
        with pytest.raises(InputError):
            compare("even-ones", others, certificate=certificate)
    assert network == []
