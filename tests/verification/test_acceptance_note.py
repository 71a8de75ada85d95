"""A given network is certified against an automaton's complement too, and every verdict on it says why."""

import json

import pytest

from exactnda import build_network, verify, write_network
from exactnda.machines import TuringMachine
from tests.helpers import check

NOTE = "cceptance is read off the last state"
TABLE = "start: even\naccept: {}\neven, a -> odd\nodd, a -> even\n"


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for state in ("even", "odd"):
        (tmp_path / f"{state}.txt").write_text(TABLE.format(state))
    (tmp_path / "words.txt").write_text("a\naa\n")
    write_network(build_network("odd.txt"), "odd.json")


COMMANDS = [
    "verify even.txt",
    "verify even.txt --json",
    "test even.txt words.txt",
    "test even.txt words.txt --json",
    "report even.txt",
    "report even.txt --only values --format latex",
    "report even.txt --format json",
    "trace even.txt",
    "trace even.txt --json",
    "trace even.txt --format html",
    "audit even.txt",
    "audit even.txt --json",
    "export even.txt --format smt2",
]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_says_it_of_a_given_network_and_only_then(command, cli, files):
    given = cli(*command.split(), "--network", "odd.json")
    assert given.code == 0
    assert NOTE in " ".join(given.out.split())
    assert NOTE not in " ".join(cli(*command.split()).out.split())


def test_the_complement_is_certified_with_the_note_in_json_notebooks_and_the_checker(cli, files):
    result = verify("even.txt", network="odd.json")
    assert result.verdict == "certified"
    assert NOTE in result._repr_html_()
    assert NOTE in check(result)[1]
    (note,) = json.loads(cli("verify", "even.txt", "--network", "odd.json", "--json").out)["outside_claim"]
    assert NOTE in note


@pytest.mark.parametrize(
    ("machine", "accepts"),
    [
        ("anbn", True),
        ("brackets", True),
        (TuringMachine([("A", 0, 1, "R", "B")], "A", 0, accept="B"), True),
        (TuringMachine([("A", 0, 1, "R", "B")], "A", 0, reject="B"), True),
        ("bb2", False),
        ("cpg", False),
        ("wondered", False),
    ],
)
def test_only_a_machine_that_accepts_gets_the_note(machine, accepts):
    result = verify(machine, network=build_network(machine), steps=3)
    assert ("outside_claim" in result.to_json()) == accepts
    assert (NOTE in check(result)[1]) == accepts
