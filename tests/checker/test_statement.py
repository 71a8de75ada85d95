"""What the checker prints identifies the claim; and interactive machines on which it must match the prover."""

import copy
import json
import re

import pytest

import exactnda
from exactnda import build_network, checker, verify
from exactnda.formats.native import document_from_tree
from exactnda.machines import (
    AutomatonRule,
    Component,
    FiniteStateMachine,
    Grammar,
    InteractiveMachine,
    PushdownAutomaton,
    Side,
    TuringMachine,
    Turn,
)
from exactnda.network import network_from_json
from exactnda.verification.certificate import certificate_to_json
from tests.helpers import check, nudged

pytestmark = pytest.mark.guard


def digests(text):
    return re.findall(r"\b[0-9a-f]{64}\b", text)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("minsky-7-4", "a Turing machine with 1 tape, 7 states, 4 symbols and 27 rules."),
        ("copy-tape", "a Turing machine with 2 tapes, 2 states, 3 symbols and 5 rules."),
        ("even-ones", "a finite automaton with 2 states, 2 input symbols and 4 rules, which accepts by final state."),
        ("anbn", "a pushdown automaton with 1 stack, 2 stack symbols, 2 states, 2 input symbols and 4 rules"),
        ("brackets", "a grammar with 1 nonterminal, 4 terminal symbols and 3 rules."),
        ("wondered", "a versatile shift with 8 symbols and 2 rules."),
        ("garden-path", "an interactive machine with 3 stages, 5 components, 6 states, 4 symbols and 60 rules."),
    ],
)
def test_the_first_line_gives_the_size_of_the_machine(name, words):
    status, text = check(verify(name, steps=1))
    assert status == 0
    assert words in text.splitlines()[0]
    assert not re.search(r"\(s\)|\b0 stack|top digit|\b1 \w+s\b", text)


@pytest.mark.parametrize("arguments", [["bb2"], ["anbn", "--encoding", "dyadic"], ["choices.txt", "--determinize"]])
def test_verify_and_check_print_the_same_digest(arguments, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "choices.txt").write_text("start: p\naccept: é\np, a -> p\np, a -> é\n", "utf-8")
    path = tmp_path / "claim.json"
    (digest,) = digests(cli("verify", *arguments, "--certificate", path).out)
    assert digests(cli("check", path).out) == [digest]
    assert json.loads(cli("verify", *arguments, "--certificate", path, "--json").out)["digest"] == digest
    assert digests(cli("verify", *arguments).out) == []


def test_the_digest_tells_machines_and_networks_apart_but_not_runs_or_layouts():
    first = certificate_to_json(verify("1RB1LB_1LA1RZ", steps=1))
    twin = verify("1RB1LB_1LA0RZ", steps=1)
    harmless = verify("1RB1LB_1LA1RZ", steps=1, network=nudged(build_network("1RB1LB_1LA1RZ"), "b_x[0]", "bias"))
    texts = [check(claim)[1] for claim in (first, twin, harmless)]
    assert all(text.startswith("HOLDS") for text in texts)
    assert len({digest for text in texts for digest in digests(text)}) == 3
    relaid = json.dumps(first | {"runs": []}, indent=3, sort_keys=True)
    assert digests(check(relaid)[1]) == digests(texts[0])


def test_both_verdicts_name_the_version_of_the_checker(cli, tmp_path, capsys):
    wrong = nudged(build_network("bb2"), "c_x", "bias")
    for network, status in ((None, 0), (wrong, 1)):
        digest = exactnda.write_certificate(verify("bb2", network=network), tmp_path / "claim.json")
        outcome = cli("check", tmp_path / "claim.json")
        assert (outcome.code, digests(outcome.out)) == (status, [digest])
        assert f"exactnda {exactnda.__version__}" in outcome.out
    with pytest.raises(SystemExit):
        checker.main(["--version"])
    assert exactnda.__version__ in capsys.readouterr().out


def test_the_excluded_tails_are_those_of_the_networks_own_numbering():
    tree = certificate_to_json(verify(FiniteStateMachine([], "p", symbols="ab"), steps=0))
    assert "where the input ends in an endless run of b." in check(tree)[1]
    tree = copy.deepcopy(tree)
    tree["network"]["encoding"]["sides"][1]["tail"] = ["_", "b", "a"]
    assert "where the input ends in an endless run of a." in check(tree)[1]


def with_reader(reader, read_only=()):
    """A tape machine looks behind the state of the side that the reader writes."""
    looker = TuringMachine([("p", "x", "x", "L", "p")], "p", "_")
    sides = [("main", Side(["p", "q"], "_x"), "p x"), ("input", Side([], "_x")), ("work", Side([], "_x"))]
    stages = [
        Turn([Component("reader", reader, ["main", "input"], read_only)]),
        Turn([Component("looker", looker, ["main", "work"])]),
    ]
    return InteractiveMachine(sides, stages, "input")


@pytest.mark.parametrize("encoding", ["goedel", "cantor", "dyadic", "cylinder"])
def test_a_finite_automaton_keeps_what_lies_behind_its_state(encoding):
    keeps = with_reader(FiniteStateMachine([("p", "x", "p")], "p", endless=True))
    popping = [AutomatonRule("p", "x", "p", pop=top) for top in "_x"]
    pops = with_reader(PushdownAutomaton(popping, "p", endless=True))
    for machine, other in ((keeps, pops), (pops, keeps)):
        assert check(verify(machine, "xx", encoding=encoding))[0] == 0
        crossed = verify(machine, "xx", network=build_network(other, encoding=encoding))
        assert (crossed.verdict, check(crossed)[0]) == ("refuted", 1)


def test_a_grammar_that_can_match_nothing_asks_for_no_deeper_cylinder():
    grammar = Grammar([("S", "b T"), ("T", "b")], "S", symbols="b")
    idle = Grammar([("S", "T"), ("T", "")], "S")
    for machine, depth in ((grammar, 2), (idle, 1)):
        sides = [("stack", Side([], machine.stack_symbols), "S"), ("input", Side([], "_b"))]
        stages = [Turn([Component(name, machine, ["stack", "input"])]) for name in ("first", "second")]
        status, text = check(verify(InteractiveMachine(sides, stages, "input"), encoding="cylinder"))
        assert status == 0
        assert f" and {depth} (the side input)." in text


@pytest.mark.parametrize("name", ["refuted-but-holds", "certified-but-fails", "checker-crash", "twin-a", "twin-b"])
def test_outside_certificates_get_the_verdict_of_verify(name, corpus):
    text = (corpus / "faults" / "claims" / f"{name}.json").read_text()
    tree = json.loads(text)
    result = verify(document_from_tree(tree["machine"]), network=network_from_json(tree["network"]), steps=0)
    assert check(text)[0] == {"certified": 0, "refuted": 1}[result.verdict]
