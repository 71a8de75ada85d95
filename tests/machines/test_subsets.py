"""Nondeterministic finite automata, from every source, against automata-lib."""

import itertools

import pytest
from automata.fa.nfa import NFA
from hypothesis import given
from hypothesis import strategies as st

from exactnda import InputError, load, trace, verify
from exactnda.machines import AutomatonRule
from exactnda.machines.subsets import NondeterministicAutomaton, determinize
from tests.helpers import check
from tests.strategies import words

SHORT_WORDS = ["".join(word) for n in range(6) for word in itertools.product("ab", repeat=n)]
HEADER = 'format = "exactnda-machine"\nversion = 1\n'


def accepts(machine, word):
    cell = ((machine.start,), (*word, machine.blank))
    while (after := machine.step(cell)) is not None:
        cell = after
    return machine.outcome(cell) == "accepted"


def nth_from_end(n):
    rules = [AutomatonRule("s", ("a",), "s"), AutomatonRule("s", ("b",), "s"), AutomatonRule("s", ("a",), "1")]
    rules += [AutomatonRule(str(k), (symbol,), str(k + 1)) for k in range(1, n) for symbol in "ab"]
    return NondeterministicAutomaton(tuple(rules), "s", frozenset([str(n)]), "_")


@given(
    st.lists(st.builds(AutomatonRule, st.sampled_from("pqr"), words("ab", 3), st.sampled_from("pqr")), max_size=8),
    st.frozensets(st.sampled_from("pqr")),
)
def test_subsets_accept_what_automata_lib_accepts(rules, accept):
    transitions = {state: {} for state in "pqr"}
    for n, rule in enumerate(rules):
        path = [rule.state, *(f"{n}.{k}" for k in range(1, len(rule.read))), rule.next]
        for (source, target), symbol in zip(itertools.pairwise(path), rule.read or [""], strict=True):
            transitions.setdefault(source, {}).setdefault(symbol, set()).add(target)
    theirs = NFA(
        states=set(transitions),
        input_symbols=set("ab"),
        transitions=transitions,
        initial_state="p",
        final_states=accept,
    )
    written = NondeterministicAutomaton(tuple(rules), "p", accept, "_", tuple("pqr"), tuple("_ab"))
    for machine in (determinize(written), load(theirs).machine):
        assert [w for w in SHORT_WORDS if accepts(machine, w)] == list(filter(theirs.accepts_input, SHORT_WORDS))
        result = verify(machine, "abba")
        assert (result.verdict, check(result)[0]) == ("certified", 0)


def test_a_trace_names_the_written_states_as_sets():
    machine = determinize(nth_from_end(2))
    shots, end = trace(machine, "bab")
    assert [shot.configuration[0].symbols[0] for shot in shots] == ["{s}", "{s}", "{s, 1}", "{s, 2}"]
    assert (end.outcome, end.state, end.steps) == ("accepted", "{s, 2}", 3)
    understood = verify(machine).to_json()["understood"]
    assert understood["derived"] == ["subsets"]
    assert "3 states give 4 sets" in understood["assumptions"][-1]


def test_names_with_punctuation_make_different_sets():
    rules = [AutomatonRule("s", ("a",), "p, q"), AutomatonRule("s", ("b",), "p"), AutomatonRule("s", ("b",), "q")]
    machine = determinize(NondeterministicAutomaton(tuple(rules), "s", frozenset("p"), "_"))
    assert machine.states == ("{s}", '{"p, q"}', "{p, q}")


def test_too_many_subsets_are_refused_with_the_flag():
    assert len(determinize(nth_from_end(6), 64).states) == 64
    with pytest.raises(InputError, match=r"more than 63 states; see --max-states"):
        determinize(nth_from_end(6), 63)
    with pytest.raises(InputError, match="--max-states"):
        determinize(nth_from_end(40), 2000)


@pytest.mark.parametrize(
    "text",
    [
        "state,read,next\n→s,a,s\ns,b,s\ns,b,*t\n",
        HEADER + 'class = "finite-state"\nstart = "s"\naccept = ["t"]\n'
        'rules = [["s", "a", "s"], ["s", "b", "s"], ["s", "b", "t"]]\n',
    ],
)
def test_clashing_rules_may_be_a_slip_and_need_the_flag(text, tmp_path, cli):
    (tmp_path / "m").write_text(text, encoding="utf-8")
    refused = cli("verify", tmp_path / "m")
    assert (refused.code, "--determinize" in refused.err) == (2, True)
    assert "accepted in {s, t}" in cli("verify", tmp_path / "m", "--determinize", "--input", "ab").out
    assert cli("convert", tmp_path / "m", "--determinize", "--output", tmp_path / "m.toml").code == 0
    assert "version = 2" in (tmp_path / "m.toml").read_text()
    assert load(tmp_path / "m.toml").machine == load(tmp_path / "m", determinize=True).machine
    assert cli("report", tmp_path / "m", "--determinize").out.endswith(" --determinize\n")


@pytest.mark.parametrize(
    "text",
    [
        "\ta\tb\n→s\t{s}\t{s, t}\n*t\t∅\t{}\n",
        "| | a | b |\n|-|-|-|\n| →s | s | s, t |\n| *t | - | - |\n",
        "    a   b\n→s  {s} {s, t}\n*t  -   -\n",
        'state,a,b,ε\n→s,s,"s,u",-\nu,-,-,t\n*t,-,-,-\n',
        "state;read;next\n→s;a;s\ns;b;{s, t}\n*t;a;∅\n",
        HEADER + 'class = "grammar"\nrules = ["S -> a S | b S | b"]\n',
    ],
)
def test_choices_that_are_plainly_meant_need_no_flag(text, tmp_path):
    (tmp_path / "m").write_text(text, encoding="utf-8")
    machine = load(tmp_path / "m").machine
    assert [w for w in SHORT_WORDS if accepts(machine, w)] == [w for w in SHORT_WORDS if w.endswith("b")]


def test_a_grid_whose_states_are_named_as_sets_is_deterministic(tmp_path):
    (tmp_path / "m").write_text("\ta\tb\n→{p}\t{p,q}\t{p}\n*{p,q}\t{p,q}\t{p}\n", encoding="utf-8")
    machine = load(tmp_path / "m").machine
    assert (machine.states, machine.derived(), accepts(machine, "ba")) == (("{p}", "{p,q}"), (), True)


@pytest.mark.parametrize(
    ("body", "advice"),
    [
        ('class = "grammar"\nrules = ["S -> a S a | a"]', "factor out"),
        ('class = "grammar"\nrules = ["S -> S a | b"]', "recur on the right"),
        (
            'class = "pushdown"\nstart = "p"\nrules = [["p", "a", "", "X", "p"], ["p", "a", "", "", "p"]]',
            "let the input",
        ),
        ('class = "turing"\nstart = "p"\nrules = [["p", "a", "a", "L", "p"], ["p", "a", "a", "R", "p"]]', "keep one"),
    ],
)
def test_what_stays_refused_says_what_to_do(body, advice, tmp_path):
    (tmp_path / "m").write_text(HEADER + body)
    with pytest.raises(InputError, match=advice):
        load(tmp_path / "m", determinize=True)
