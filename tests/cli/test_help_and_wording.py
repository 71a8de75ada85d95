"""What a newcomer meets: help, the verdict's words, and a trace that fits."""

import json
import shlex

import pytest
from ruamel.yaml import YAML

import exactnda
from exactnda.cli.app import COMMANDS
from exactnda.cli.help import COMMAND_GROUPS, EXAMPLES
from exactnda.machines import AutomatonRule, FiniteStateMachine
from exactnda.reports.trace_table import trace_table
from exactnda.support.terminal import display_width
from exactnda.verification.scenes import Narrator
from tests.helpers import ROOT

EVERY_CLASS = ["minsky-7-4", "copy-tape", "even-ones", "anbn", "anbncn", "brackets", "cpg", "garden-path"]


def test_help_lists_every_command_in_a_group(cli):
    assert sorted(name for names in COMMAND_GROUPS.values() for name in names) == sorted(COMMANDS)
    assert cli("-h").out == cli("--help").out
    assert all(f"{title}:" in cli("-h").out for title in COMMAND_GROUPS)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_shows_examples_that_work(cli, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "words.txt").write_text("11\n")
    (tmp_path / "machines.txt").write_text("1RB1LB_1LA1RZ\n")
    (tmp_path / "answers").mkdir()
    exactnda.convert("even-ones", "answers/first.dot")
    cli("verify", "bb2", "--certificate", "proof.json")
    for example in EXAMPLES[name]:
        assert f"exactnda {example}" in cli(name, "-h").out
        assert cli(*shlex.split(example)).code == 0


def test_epsilon_is_the_empty_word_unless_it_is_a_symbol():
    assert exactnda.verify("even-ones", "ε").replay.steps == 0
    machine = FiniteStateMachine((AutomatonRule("p", ("ε",), "q"),), start="p", accept=frozenset("q"))
    assert exactnda.verify(machine, "ε").replay.outcome == "accepted"


@pytest.mark.parametrize(
    ("encoding", "footnote"),
    [("goedel", 'endless run of "1"'), ("cylinder", "A cylinder"), ("cantor", ""), ("dyadic", "")],
)
def test_the_exception_is_a_footnote_where_there_is_one(cli, encoding, footnote):
    out = cli("verify", "even-ones", "--encoding", encoding).out
    assert footnote in out
    assert out.count("*") == (2 if footnote else 0)


@pytest.mark.parametrize("width", [30, 60, 80, 200])
@pytest.mark.parametrize("name", EVERY_CLASS)
def test_a_trace_fits_its_width(cli, name, width, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    out = cli("trace", name, "--steps", 4).out
    assert max(map(display_width, out.splitlines())) <= width
    assert out.partition("\nkey")[0].count("✓") == len(
        json.loads(cli("trace", name, "--steps", 4, "--json").out)["trace"]
    )


def test_wide_and_long_names_fit_too(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "50")
    (tmp_path / "m.txt").write_text(f"δ({'状' * 70}, 中) = (q, 中)\n".replace("(q, 中)", "q"), "utf-8")
    done = cli("trace", tmp_path / "m.txt", "--input", "中" * 200)
    assert (done.code, max(map(display_width, done.out.splitlines())) <= 50) == (0, True)


def test_levels_that_differ_get_no_tick():
    document = exactnda.load("bb2")
    here, there = exactnda.encode("bb2"), exactnda.encode("bb2", "1")
    scene = Narrator(document.machine).scene(0, document.initial(), (here, here, there))
    assert "✗" in trace_table([scene], [[], []], 80)


@pytest.mark.parametrize("name", exactnda.catalog_names())
def test_a_rule_is_shown_at_each_step_and_none_at_the_end(name):
    shots, end = exactnda.trace(name, steps=12, construction="compact")
    machine = shots._tracer.built.machine
    assert all(machine.fired(shot.configuration) for shot in shots[:-1])
    assert bool(machine.fired(shots[-1].configuration)) == (end.outcome == "running" or end.observer is not None)


def test_a_notebook_shows_a_trace_as_a_table_of_text():
    name = "<img onerror=x>"
    machine = FiniteStateMachine((AutomatonRule(name, ("a",), name),), start=name, accept=frozenset())
    html = exactnda.trace(machine, "aa")._repr_html_()
    assert (html.count("<tr>"), "<img" in html, "[a] a" in html, "rejected" in html) == (4, False, True, True)


def test_the_citation_names_this_version():
    assert YAML(typ="safe").load(ROOT / "CITATION.cff")["version"] == exactnda.__version__
