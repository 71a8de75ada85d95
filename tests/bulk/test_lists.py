"""A list means what its author meant, or gets a word about it."""

import json
import subprocess

import pytest

from exactnda.bulk.machine_list import Job, open_list
from exactnda.bulk.records import Settings, to_line, verify_jobs
from exactnda.support.workers import Workers
from tests.helpers import COMMAND, ROOT

STARTS_WITH = "0 {} * r halt-accept\n0 * * * halt-reject\n"


@pytest.fixture
def batch(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("exactnda.support.workers.Processes", Workers)
    (tmp_path / "m.txt").write_text(STARTS_WITH.format("ü"), encoding="utf-8")

    def run(content, *more):
        (tmp_path / "list.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return cli("batch", tmp_path / "list.csv", "--steps", 20, "--jobs", 1, *more)

    return run


@pytest.mark.parametrize(
    ("row", "match", "code"),
    [
        ("m.txt,ü,Accept", True, 0),
        ("m.txt,x,FALSE", True, 0),
        ("m.txt,x,yes", False, 1),
        ("m.txt,ü,Reject", False, 1),
        ("m.txt,x,halts", True, 0),
        ("m.txt,x,running", False, 1),
        ("1RA1RA,,loops", True, 0),
        ("1RA1RA,,running,7", True, 0),
        ("1RA1RA,,running,70", None, 0),
        ("1RA1RA,,halted", None, 0),
        ("1RA1RA,,halted,7", False, 1),
    ],
)
def test_outcomes_are_compared(batch, row, match, code):
    done = batch(f"machine,input,Outcome,steps\n{row}\n")
    assert (done.code, json.loads(done.out)["published"]["match"]) == (code, match)


@pytest.mark.parametrize(
    ("content", "words", "code"),
    [
        ("machine,outcome\nbb2,maybe", '"maybe" is not an outcome', 2),
        ("machine,expected,result\nbb2,halts,loops", "line 1: expected, result each look like", 2),
        ("machine,file\nlost.jff,bb2", "lost.jff", 2),
        ("machine,input,expected\nbb2,0,1", '"1" in the column "expected" is not an outcome of bb2', 0),
        ("machine,input,output\nm.txt,x,1", "is not an outcome of m.txt", 0),
        ("machine,input,label\nm.txt,x,1", "DIFFER", 1),
        ("| machine | steps |\n|-|-|\n| bb2 | 6 |\n\n| machine | ones |\n|-|-|\n| bb2 | 6 |", "has other titles", 2),
        ("machine,Score\nbb2,9", "the column Score is not used", 0),
        ("machine,,steps\nbb2,9,6", "column 2 has no title", 0),
        ("machine,steps,steps\nbb2,9,6", "several columns are called steps", 0),
        ("input,machine\n#a,m.txt\na,m.txt", "line 2 is skipped as a comment", 0),
        ("1RB1LB_1LA1RZ\nmachine\nbb2", "line 1 stands above the header", 0),
        ('machine,name,steps\nbb2,"two\nlines",9', "does not end on this line", 2),
        ("machine,input\nm.txt,üüüü\nm.txt,".encode() + b"\xff", "line 3: the row holds a character", 2),
    ],
)
def test_nothing_is_dropped_without_a_word(batch, content, words, code):
    done = batch(content)
    assert (done.code, words in (done.out + done.err).replace('\\"', '"')) == (code, True)


@pytest.mark.parametrize(
    ("row", "hinted"),
    [("1RB---_1LA1LB,2,", False), ("1RB---_1LA1LB,3,", True), ("1RB---_1LA1LB,4,", False), ("bb2,7,4", False)],
)
def test_the_hint_about_the_halting_step(batch, row, hinted):
    done = batch(f"machine,steps,nonblank\n{row}\n")
    assert ("---" in done.err, "hint" in json.loads(done.out)["published"]) == (hinted, hinted)
    assert done.code == (0 if row.endswith(",2,") else 1)


@pytest.mark.parametrize(("word", "charset"), [("üa", "cp1252"), ("проверка слова", "cp1251"), ("ü", "utf-16")])
def test_code_pages(tmp_path, word, charset):
    (tmp_path / "list.csv").write_text("machine,input\n" + "bb2,0\n" * 3000 + f"bb2,{word}\n", encoding=charset)
    warnings = []
    *_, last = open_list(str(tmp_path / "list.csv"), warn=warnings.append)
    assert (last.cells["input"], len(warnings)) == (word, charset != "utf-16")


def test_a_code_page_through_a_pipe(tmp_path):
    (tmp_path / "m.txt").write_text(STARTS_WITH.format("ü"), encoding="utf-8")
    content = f"machine,input,outcome\n{tmp_path / 'm.txt'},ü,yes\n".encode("cp1252")
    done = subprocess.run([*COMMAND, "batch", "-", "--jobs", "1"], cwd=ROOT, input=content, capture_output=True)
    assert (done.returncode, b"cp1252" in done.stderr) == (0, True)


@pytest.mark.parametrize(("outcome", "code"), [("yes", 0), ("no", 1), ("maybe", 2)])
def test_records_made_without_the_outcome_resume_and_are_compared(batch, tmp_path, outcome, code):
    output = tmp_path / "out.jsonl"
    batch("machine,input\nm.txt,ü\n", "--output", output)
    before = output.read_text()
    done = batch(f"machine,input,outcome\nm.txt,ü,{outcome}\nm.txt,x,no\n", "--output", output, "--resume")
    first, second = output.read_text().splitlines(keepends=True)
    assert (done.code, first, json.loads(second)["published"]["match"]) == (code, before, True)


@pytest.mark.parametrize(("first", "code"), [("no", 1), ("maybe", 2)])
def test_a_record_of_another_outcome_is_refused(batch, tmp_path, first, code):
    table, output = "machine,input,outcome\nm.txt,ü,{}\n", ("--output", tmp_path / "out.jsonl", "--resume")
    batch(table.format(first), *output)
    again = batch(table.format(first), *output)
    assert (again.code, "belongs to another" in again.err) == (code, False)
    assert "belongs to another" in batch(table.format("yes"), *output).err


def test_the_record_of_a_garbled_row_is_made_again(batch, tmp_path):
    output = tmp_path / "out.jsonl"
    batch("machine,input\nm.txt,\ufffd\n", "--output", output)
    assert batch("machine,input\nm.txt,ü\n".encode("cp1252"), "--output", output, "--resume").code == 0
    assert json.loads(output.read_text())["replay"]["outcome"] == "accepted"


BB2 = "1RB1LB_1LA1RZ"


def jobs_of(tmp_path, text):
    (tmp_path / "list.csv").write_text(text, encoding="utf-8")
    warnings = []
    jobs = open_list(str(tmp_path / "list.csv"), warn=warnings.append)
    return [(job.machine, job.cells, job.outcome) for job in jobs], "\n".join(warnings)


@pytest.mark.parametrize(
    "text",
    [
        f"| machine | steps |\n|---|--:|\n| {BB2} | 6 |\n",
        f"# Champions\n\nSome prose.\n\n| Name | TM | S(n) |\n|-|-|-|\n| bb3 | `{BB2}` | 6 |\n\nThe end.\n",
        "Machine | Steps\n--- | ---\n[1RB1LB\\_1LA1RZ](page.html) | 6\n",
        f"machine ID,machine description,halting time\n7,{BB2},6\n",
        f"id;machine_code;Step count\n7;{BB2};6\n",
        f"#,table,shifts\n1,{BB2},6\n",
        f"no,tm,expected steps\n7,{BB2},6\n",
        f"file,machine,steps\nbb3,{BB2},6\n",
        f"Machines\nname,Maschine,steps\nbb3,{BB2},6\n",
        f",machine,steps\n0,{BB2},6\n",
    ],
)
def test_tables_of_machines_under_other_headers(tmp_path, text):
    assert jobs_of(tmp_path, text)[0] == [(BB2, {"steps": "6"}, "")]


@pytest.mark.parametrize(
    ("titles", "row", "cells", "outcome", "warning"),
    [
        ("ones", "4", {"nonblank": "4"}, "", ""),
        ("Σ(n),status", "4,halt", {"nonblank": "4"}, "halted", ""),
        ("halts", "false", {}, "running", ""),
        ("word,rejected", "01,true", {"input": "01"}, "rejected", ""),
        ("input,id,gültig", "01,0,1", {"input": "01"}, "accepted", "taken for the expected outcomes"),
        ("cyclic", "true", {}, "", "cyclic is not used"),
        ("input,p,q", "01,0,1", {"input": "01"}, "", "no outcome is compared"),
        ("input,correct,accepted", "01,yes,no", {"input": "01"}, "rejected", "correct is not used"),
        ("status,expected", "halts,loops", {}, "running", "status is not used"),
        ("marks,s,steps (millions)", "7,2,1", {}, "", "marks, s, steps (millions) are not used"),
        ("class", "A", {}, "", "class is not used"),
        ("input,grade", "01,A", {"input": "01"}, "", "grade is not used"),
        ("sigma", "10^865", {}, "", '"10^865" in the column "sigma" is not a whole number'),
    ],
)
def test_expectations_under_other_titles(tmp_path, titles, row, cells, outcome, warning):
    jobs, warnings = jobs_of(tmp_path, f"machine,{titles}\neven-ones,{row}\n")
    assert (jobs, warning in warnings, bool(warnings)) == ([("even-ones", cells, outcome)], True, bool(warning))


@pytest.mark.parametrize("text", [",machine\n0,bb2\n", "machine;\nbb2;\n", "tm\nbb2\n", 'machine name\n"bb2" x \n'])
def test_a_header_with_only_one_title_that_is_used(tmp_path, text):
    (tmp_path / "list.csv").write_text(text)
    assert [(job.machine, job.fault) for job in open_list(str(tmp_path / "list.csv"))] == [("bb2", None)]


def test_a_machine_is_never_taken_for_a_header(tmp_path):
    (tmp_path / "table").write_text(BB2)
    assert [job[0] for job in jobs_of(tmp_path, "table\nbb2\ntm\nbb3\n")[0]] == ["table", "bb2", "tm", "bb3"]
    jobs, _ = jobs_of(tmp_path, "lost.jff,6\nbb2,6\n")
    assert [job[0] for job in jobs] == ["lost.jff,6", "bb2,6"]
    assert "without a header" in jobs_of(tmp_path, "bb2,6\n")[1]


def test_records_made_without_a_retitled_figure_are_made_again(batch, tmp_path):
    output = tmp_path / "out.jsonl"
    batch("machine\nbb3\nbb2\n", "--output", output)
    kept = output.read_text().splitlines()[0]
    done = batch("machine,ones\nbb3,\nbb2,5\n", "--output", output, "--resume")
    first, second = output.read_text().splitlines()
    assert (done.code, first, json.loads(second)["published"]) == (1, kept, {"nonblank": 5, "match": False})


def earlier_results(path, jobs):
    """Write the records of the jobs, as the `batch` of these tests would."""
    lines, _ = verify_jobs(jobs, Settings({"steps": 20}))
    path.write_text("".join(line.text for line in lines))
    return path.read_text()


@pytest.mark.parametrize(
    "text",
    [
        "#,machine,steps\n1,bb2,6\n2,bb3,\n",
        "table\nbb2\nbb3\n",
        "# Two\n\nProse.\n\n| machine | steps |\n|-|-|\n| bb2 | 6 |\n| bb3 | |\n\nThe end.\n",
    ],
)
def test_a_list_whose_header_was_missed_resumes_and_no_other(batch, tmp_path, text):
    output = tmp_path / "out.jsonl"
    lines = [(n, line) for n, line in enumerate(text.splitlines(), start=1) if line and line[0] != "#"]
    before = earlier_results(output, [Job(n, line, line, {}) for n, line in lines])
    shorter = "".join(line for line in text.splitlines(keepends=True) if "bb3" not in line)
    for other, *options in [(text.replace("bb3", "bb4"),), (shorter,), (text, "--encoding", "cantor")]:
        done = batch(other, "--output", output, "--resume", *options)
        assert ("belongs to another" in done.err, output.read_text()) == (True, before)
    assert batch(text, "--output", output, "--resume").code == 0
    assert [json.loads(line)["machine"] for line in output.read_text().splitlines()] == ["bb2", "bb3"]


def test_the_record_of_an_outcome_that_was_not_understood_is_made_again(batch, tmp_path):
    output, error = tmp_path / "out.jsonl", {"error": 'line 2, column outcome: "r" is not an outcome; write accepted'}
    job = Job(2, "even-ones", "even-ones", {"input": "1"})
    output.write_text(to_line(job, Settings({"steps": 20}), error)[0])
    table, resume = "machine,input,outcome\neven-ones,1,{}\n", ("--output", output, "--resume")
    assert "belongs to another" in batch(table.format("yes"), *resume).err
    assert batch(table.format("r"), *resume).code == 0
    assert json.loads(output.read_text())["published"] == {"outcome": "rejected", "match": True}


def test_an_error_that_only_quotes_the_outcome_column_resumes(batch, tmp_path):
    output = ("--output", tmp_path / "out.jsonl", "--resume")
    first, again = (batch("a, column outcome: b\n", *output) for _ in range(2))
    assert (again.code, again.err) == (first.code, first.err)
