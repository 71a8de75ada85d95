"""Reading options, for one machine and among several."""

import json

import pytest

from exactnda import InputError, load
from exactnda.loading import load_among
from tests.formats.writing import jff, tags

TABLE = "state,read,write,move,next\np,a,x,R,q\nq,x,a,L,p\n"
YAML = "start state: p\ntable:\n  p: {a: {R: q}}\n  q: {x: L}\n"
NATIVE = {"format": "exactnda-machine", "version": 1, "class": "turing", "start": "p"}
NATIVE["rules"] = [["p", "a", "x", "R", "q"]]


@pytest.mark.parametrize("options", [{"blank": "1"}, {"start": "B"}])
def test_an_option_that_changes_an_entry_says_so_and_drops_its_figures(options):
    document = load("bb3", **options)
    assert (document.published, document.known_runs) == ({}, ())
    assert f"changed by --{next(iter(options))}" in document.assumptions[-1]
    assert "dropped" in document.warnings[0]


def test_an_option_that_changes_nothing_keeps_the_figures():
    assert load("bb3", blank="0", start="A") == load("bb3")


@pytest.mark.parametrize(
    ("text", "start", "blank"),
    [
        (TABLE, "q", "x"),
        ("blank: a\n" + TABLE, "q", "a"),
        ("start: p\n" + TABLE, "p", "x"),
        (YAML, "p", "x"),
        ("blank: a\n" + YAML, "p", "a"),
        ("0 _ x r q\nq x _ l 0\n", "q", "_"),
        ("init: p\naccept: q\np,x\nq,x,>\n", "p", "_"),
        (jff("turing", [">p", "q*"], [(0, 1, tags(read="x"))]), "p", "□"),
        (json.dumps(NATIVE), "p", "x"),
        (json.dumps(NATIVE | {"blank": "a", "note": "try --blank"}), "p", "a"),
    ],
)
def test_a_file_takes_only_what_it_leaves_open(tmp_path, text, start, blank):
    (tmp_path / "m").write_text(text, encoding="utf-8")
    document = load_among(tmp_path / "m", start="q", blank="x", accept="empty", charset="cp1251", sheet="other")
    assert (document.machine.start, document.machine.blank) == (start, blank)
    assert sum("keeps its own" in warning for warning in document.warnings) == (start != "q") + (blank != "x")


def test_a_code_page_is_left_open_and_a_bad_option_is_still_refused(tmp_path):
    (tmp_path / "m").write_bytes(TABLE.replace("q", "ж").encode("cp1251"))
    assert load_among(tmp_path / "m", blank="x", charset="cp1251").machine.states == ("p", "ж")
    with pytest.raises(InputError, match="no state"):
        load_among(tmp_path / "m", blank="x", start="nowhere")


def test_a_report_gives_an_option_only_to_the_machine_that_needs_it(cli, tmp_path):
    (tmp_path / "m.csv").write_text(TABLE)
    named = [tmp_path / "m.csv", "minsky-7-4", "1RB1LB_1LA---"]
    cli("report", *named, "--blank", "x", "--steps", "1", "--output", tmp_path / "out.json")
    machines = json.loads((tmp_path / "out.json").read_text())["machines"]
    assert [machine["units"]["total"] for machine in machines] == [25, 259, 25]
    assert machines[1]["published"]["units"] == 259
