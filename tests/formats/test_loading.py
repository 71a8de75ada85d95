"""Reading options, for one machine and among several."""

import json

import pytest

from exactnda import InputError, load
from exactnda.formats.loading import load_among
from exactnda.support.options import ReadOptions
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
    document = load_among(
        tmp_path / "m", ReadOptions(start="q", blank="x", accept="empty", charset="cp1251", sheet="other")
    )
    assert (document.machine.start, document.machine.blank) == (start, blank)
    assert sum("keeps its own" in warning for warning in document.warnings) == (start != "q") + (blank != "x")


def test_a_code_page_is_left_open_and_a_bad_option_is_still_refused(tmp_path):
    (tmp_path / "m").write_bytes(TABLE.replace("q", "ж").encode("cp1251"))
    assert load_among(tmp_path / "m", ReadOptions(blank="x", charset="cp1251")).machine.states == ("p", "ж")
    with pytest.raises(InputError, match="no state"):
        load_among(tmp_path / "m", ReadOptions(blank="x", start="nowhere"))


def test_a_report_gives_an_option_only_to_the_machine_that_needs_it(cli, tmp_path):
    (tmp_path / "m.csv").write_text(TABLE)
    named = [tmp_path / "m.csv", "minsky-7-4", "1RB1LB_1LA---"]
    cli("report", *named, "--blank", "x", "--steps", "1", "--output", tmp_path / "out.json")
    machines = json.loads((tmp_path / "out.json").read_text())["machines"]
    assert [machine["units"]["total"] for machine in machines] == [25, 259, 25]
    assert machines[1]["published"]["units"] == 259


PUSHDOWN = "start: p\naccept: q\nstack: Z\nstate,read,pop,push,next\np,a,Z,Z,q\n"
NATIVE_PUSHDOWN = NATIVE | {"class": "pushdown", "accept": "q", "stack": "Z", "rules": [["p", "a", "Z", "Z", "q"]]}


@pytest.fixture
def among(tmp_path):
    def read(content, format=None, **options):
        (tmp_path / "m").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_among(tmp_path / "m", ReadOptions(from_format=format, **options))

    return read


@pytest.mark.parametrize(
    ("text", "way"),
    [
        (PUSHDOWN, "empty"),
        ("accept by: final\n" + PUSHDOWN, "final"),
        ("accept by: final\nF = {q}\nδ(p, a, Z) = (q, Z)\n", "final"),
        ("F = {q}\nδ(p, a, Z) = (q, Z)\n", "empty"),
        (json.dumps(NATIVE_PUSHDOWN), "empty"),
        (json.dumps(NATIVE_PUSHDOWN | {"accept_by": "final"}), "final"),
        (jff("pda", [">p", "q*"], [(0, 1, tags(read="a"))]), "empty"),
    ],
)
def test_a_stated_way_of_accepting_is_kept(among, text, way):
    document = among(text, accept="empty")
    assert (document.machine.accept_by, any("keeps its own" in w for w in document.warnings)) == (way, way == "final")


@pytest.mark.parametrize(
    "text",
    [
        "M = ({s,t}, {b}, {X}, δ, s, X, ∅)\nδ(s, b, X) = (t, ε)\n",
        "M = ({s,t}, {b}, {X}, δ, s, X)\nδ(s, b, X) = (t, ε)\n",
        "F = {}\nδ(s, b, X) = (t, ε)\n",
        PUSHDOWN.replace("accept: q\n", ""),
    ],
)
def test_a_machine_without_final_states_keeps_its_empty_stack(among, text):
    document = among(text, accept="final")
    assert (document.machine.accept_by, any("keeps its own" in w for w in document.warnings)) == ("empty", True)


def test_a_name_that_looks_like_a_flag_opens_nothing(among):
    text = "start: p\nblank: a\nstate,read,write,move,next\np,a,x,R,--start\np,x,x,R,--blank\nq,x,x,R,p\n"
    machine = among(text, start="q", blank="x").machine
    assert (machine.start, machine.blank) == ("p", "a")


def test_a_declared_character_set_is_kept(among):
    body = jff("fa", [">é*"], [(0, 0, tags(read="a"))])
    declared = '<?xml version="1.0" encoding="ISO-8859-1"?>' + body[body.index("<structure") :]
    assert among(declared.encode("latin-1"), charset="cp1251").machine.start == "é"


def test_choices_are_taken_only_where_the_file_leaves_them_open(among):
    text = "start: p\naccept: q\nstate,read,next\np,a,p\np,a,q\n"
    assert among(text, determinize=True, start="p").warnings == ()
    with pytest.raises(InputError, match="nondeterministic"):
        among("determinize: no\n" + text, determinize=True)


@pytest.mark.parametrize("format", ["quintuples", "morphett", "states-across"])
@pytest.mark.parametrize(
    "text",
    [
        "state read write move next\n0 _ 1 r 1\n1 _ 1 l 0\n",
        "blank: a\n" + YAML,
        "state/symbol,0,1\n0,1R1,0L1\n1,1L0,1R0\n",
        ",0,1\n→0,0,1\n*1,0,0\n",
    ],
)
def test_a_format_goes_to_no_file_that_shows_its_own(among, text, format):
    assert among(text, format=format) == among(text)


def test_a_format_goes_to_the_files_that_leave_it_open(among):
    assert among("p,a,x,R,q\nq,x,a,L,p\n", format="quintuples", blank="x").machine.states == ("p", "q")
    grid = ",0,1\n0,1R1,0L1\n1,1L0,1R0\n"
    assert among(grid, format="states-across").machine != among(grid, format="states-down").machine
    assert "--from morphett does not fit" in among(",0,1\nA,1RB,1LB\nB,1LA,1RH\n", format="morphett").warnings[-1]


def test_a_one_line_table_takes_only_its_own_names():
    assert (
        load_among("1RB1LB_1LA1RZ", ReadOptions(start="B", blank="x")).machine
        == load("1RB1LB_1LA1RZ", start="B").machine
    )
