"""JSON with the 5-tuple, and the JSON of ft_turing."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactnda import InputError, verify
from tests.formats.writing import read

AUTOMATON = {
    "states": ["p", "q"],
    "alphabet": ["a", "b"],
    "initial_state": "p",
    "final_states": ["q"],
    "transitions": [["p", "a", "q"]],
}
ERASER = {
    "name": "erase",
    "alphabet": ["1", "."],
    "blank": ".",
    "states": ["scan", "HALT"],
    "initial": "scan",
    "finals": ["HALT"],
    "transitions": {
        "scan": [
            {"read": "1", "to_state": "scan", "write": ".", "action": "RIGHT"},
            {"read": ".", "to_state": "HALT", "write": "1", "action": "LEFT"},
        ]
    },
}


def changed(tree, options=None, **changes):
    return read(
        json.dumps({key: value for key, value in (tree | changes).items() if value is not None}), **options or {}
    )


def nested(moves):
    table = {}
    for state, symbol, target in moves:
        table.setdefault(state, {}).setdefault(symbol, []).append(target)
    return table


LAYOUTS = [
    list,
    nested,
    lambda moves: [{"fromState": a, "input": s, "toStates": [b]} for a, s, b in moves],
    lambda moves: [{"to": b, "from": a, "symbol": s} for a, s, b in moves],
    lambda moves: {f"{a},{s}": targets for a, row in nested(moves).items() for s, targets in row.items()},
    lambda moves: {a: [[s, targets] for s, targets in row.items()] for a, row in nested(moves).items()},
]
KEYS = [
    ("alphabet", "transitions", "initial_states", "accepting_states"),
    ("letters", "transition_function", "start_states", "final_states"),
    ("input_symbols", "delta", "initialState", "finalStates"),
]


@given(st.data(), st.sampled_from(LAYOUTS), st.sampled_from(KEYS), st.sampled_from([["p", "q", "R"], [0, 1, 2]]))
def test_a_random_automaton_reads_back(data, layout, keys, states):
    state = st.sampled_from(states)
    moves = data.draw(st.lists(st.tuples(state, st.sampled_from([0, 1, "go", ""]), state), max_size=8))
    start, accept = data.draw(state), data.draw(st.lists(state))
    values = ([0, 1, "go"], layout(moves), [start] if keys[2].endswith("s") else start, accept)
    document = read(json.dumps({"states": states, **dict(zip(keys, values, strict=True))}))
    found = document.machine.written_form()
    assert set(found.rows()) == {(str(a), (str(s),) if s != "" else (), str(b)) for a, s, b in moves}
    assert (found.start, found.accept) == (str(start), set(map(str, accept)))
    assert (document.format, document.warnings, document.loose.declared) == ("5-tuple", (), {"0", "1", "go"})


def test_several_start_states():
    document = changed(AUTOMATON, initial_state=["p", "q"])
    assert [verify(document, word).replay.outcome for word in ("", "a", "b")] == ["accepted", "accepted", "rejected"]


def test_states_that_are_lists():
    moves = [[["p"], "a", ["q", "p"]], [["p"], "b", []]]
    names = {"states": [[], ["p"], ["p", "q"]], "initial_state": [["p"]], "final_states": [["p", "q"]]}
    machine = changed(AUTOMATON, **names, transitions=moves).machine
    assert list(machine.rows()) == [("{p}", ("a",), "{p, q}"), ("{p}", ("b",), "{}")]


def test_triples_with_the_target_second():
    document = changed(AUTOMATON, transitions=[["p", "q", "a"]])
    assert (document.machine, document.assumptions) == (
        changed(AUTOMATON).machine,
        ("a move reads state, next, symbol",),
    )


def test_nothing_is_dropped_or_added_in_silence():
    assert '"complement" is not understood' in changed(AUTOMATON, complement=True).warnings[0]
    move = {"from": "p", "on": "a", "to": "q", "guard": "x"}
    assert changed(AUTOMATON, transitions=[move]).warnings[0].startswith('transitions[0]: the key "guard"')
    assert '--empty "$"' in changed(AUTOMATON, transitions=[["p", "$", "q"]]).warnings[0]
    assert changed(AUTOMATON, {"empty": "$"}, transitions=[["p", "$", "q"]]).machine.rules[0].read == ()
    assert "without moves" in changed(AUTOMATON, states=None, transitions={"p": {"a": "p,q"}}).warnings[0]
    assert not changed(AUTOMATON, name="x", type="DFA", transitions={"p": {"a": None, "b": "-"}}).warnings


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stack_symbols": ["Z"]}, "pushdown automaton"),
        ({"type": "PDA"}, "^type: .*pushdown automaton"),
        ({"transitions": {"p": {"a": {"Z": ["q", "AZ"]}}}}, "^transitions.p.a: .*pushdown automaton"),
        ({"blank_symbol": "_"}, "Turing machine"),
        ({"transitions": {"p": {"a": ["q", "b", "R"]}}, "states": None}, "Turing machine"),
        ({"transitions": {"p": {"a": "q b R"}}}, "Turing machine"),
        ({"transitions": [["p", "a", "q", "b", "R"]]}, "Turing machine or a pushdown"),
        ({"outputs": {"p": 0}}, "Mealy or Moore"),
        ({"type": "Moore"}, "is a Moore machine"),
        ({"transitions": [["p", "a", "q", "x"]]}, "Mealy"),
        ({"transitions": {"p": {"a": ["q", "x"]}}}, "Mealy"),
        ({"transitions": {"p": {"a": {"q": 0.5}}}}, "probabilistic"),
        ({"transitions": [{"from": "p", "on": "a", "to": "q", "probability": 1}]}, "probabilistic"),
        ({"type": "Büchi"}, "not a kind of machine that is read"),
        ({"transitions": [["p", "a", "r"]]}, r'^transitions\[0\]\[2\]: "r" is not among the states'),
        ({"transitions": [["p", "q", "a"], ["q", "q", "a"]], "states": None}, "list the states"),
        ({"transitions": [["p", True, "q"]]}, "true or false"),
        ({"transitions": [["p", "\ud800", "q"]]}, "not valid Unicode"),
        ({"start": "q"}, "means the same"),
        ({"initial_state": None}, "--start"),
        ({"final_states": None, "winners": ["q"]}, "final_states.*not understood: winners"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        changed(AUTOMATON, **changes)


def test_the_limit_of_moves(monkeypatch):
    monkeypatch.setattr("exactnda.formats.acceptors.MAX_MOVES", 3)
    with pytest.raises(InputError, match="limit of 3 moves"):
        changed(AUTOMATON, transitions=[["p", ["a", "b"], ["p", "q"]]])


def test_other_json_keeps_its_reader():
    with pytest.raises(InputError, match='expected "exactnda-machine"'):
        read('{"class": "finite-state", "rules": [], "transitions": []}')
    with pytest.raises(InputError, match="nested too deeply"):
        read('{"transitions": ' + "[" * 100_000)
    with pytest.raises(InputError, match="line 1, column 1: not valid JSON"):
        read("// a comment\n" + json.dumps(AUTOMATON))
    site = {"blank": " ", "start state": "transitions", "table": {"transitions": {"1": "R"}}}
    assert changed(site).format == "turingmachine.io"


def test_ft_turing_stops_and_does_not_accept():
    document = changed(ERASER)
    run = verify(document, "11").replay
    assert (document.format, run.outcome, run.state, run.steps, run.tape) == ("ft_turing", "halted", "HALT", 3, ("1",))
    machine = changed(ERASER, {"start": "HALT", "blank": "1"}).machine
    assert (machine.start, machine.blank) == ("HALT", "1")


def test_ft_turing_leaves_no_final_state():
    document = changed(ERASER, finals=["scan"], tapes=2)
    assert not document.machine.rules
    assert ['"tapes"' in document.warnings[0], "left out" in document.warnings[1]] == [True, True]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"action": "UP"}, r"scan\[0\].action: unknown move"),
        ({"read": "2"}, r'scan\[0\].read: "2" is not listed under "alphabet"'),
        ({"to_state": "halt"}, 'did you mean "HALT"'),
        ({"times": 2}, 'unknown key "times"'),
        ({"read": "."}, r"scan\[1\]: .*scan\[0\]"),
    ],
)
def test_ft_turing_refusals(change, message):
    first, second = ERASER["transitions"]["scan"]
    with pytest.raises(InputError, match=message):
        changed(ERASER, transitions={"scan": [first | change, second]})
