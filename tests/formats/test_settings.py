"""What a file states holds, in every notation; what it leaves open is settled by custom."""

import pytest

from exactnda import InputError, convert, loads, verify
from exactnda import test_words as run_words
from exactnda.formats.document import Document
from exactnda.machines import AutomatonRule, FiniteStateMachine, TuringMachine, TuringRule
from tests.formats.writing import delimited, markdown, write_document

GRID = [["state", "a", "b"], ["p1", "p2", "p1"], ["p2", "p3", "p1"], ["p3", "p3", "p2"]]
MOVES = [(row[0], symbol, target) for row in GRID[1:] for symbol, target in zip("ab", row[1:], strict=True)]
NOTATIONS = {
    "csv": delimited(GRID, ","),
    "markdown": markdown(GRID),
    "aligned": delimited(GRID).replace("\t", "     "),
    "typed": "".join("δ({}, {}) = {}\n".format(*move) for move in MOVES),
    "latex": "\\begin{tabular}{ccc}\n" + delimited(GRID, "&").replace("\n", "\\\\\n") + "\\end{tabular}\n",
}


def outcomes(document, *words):
    return [word.outcome for word in run_words(document, list(words)).words]


@pytest.mark.parametrize("notation", NOTATIONS)
@pytest.mark.parametrize(
    "lines",
    [
        "start: p2\naccept: p1, p3",
        "Start state: p2, Final states: p1 and p3",
        "- Initial state (q0): p₂\n- Set of accepting states F = {p_1, p_3}",
        "M = ({p1, p2, p3}, {a, b}, δ, p2, {p1, p3})",
        "M = (Z, Σ, δ, p2, E), with\nE = {p1, p3}",
        "It starts in p2, and p1 and p3 are the accepting states.",
        "States: p1 (accept), p2 (start), p3 (accept)",
        "p2 is the start state. The final states are p1 and p3; they are drawn with two rings.",
        "Estado inicial: p2\nEstados finales: p1, p3",
        "Start state:\n- p2\nAccepting states:\n- p1\n- p3",
    ],
)
def test_settings_hold_above_and_below_any_notation(notation, lines):
    for text in (f"{lines}\n\n{NOTATIONS[notation]}", f"{NOTATIONS[notation]}\n{lines}\n"):
        document = loads(text)
        assert (document.machine.start, document.machine.accept, document.warnings) == ("p2", {"p1", "p3"}, ())
        assert {(rule.state, *rule.read, rule.next) for rule in document.machine.rules} == set(MOVES)
    assert loads(text, start="p3").machine.start == "p3"


@pytest.mark.parametrize("notation", NOTATIONS)
@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("All states except p2 are accepting.", "is not used"),
        ("The state p2 is not a final state.", "is not used"),
        ("accept: p1\nThe accepting state is p3.", "is not used, since line 1 differs"),
        ("accept: p1\nThe run is begun from p2, our starting point.", '"start: p2" would be'),
        ("accept: p1\nAll other transitions go to p1.", "write out each rule"),
    ],
)
def test_a_line_that_is_left_aside_is_named(notation, line, warning):
    document = loads(f"{line}\n\n{NOTATIONS[notation]}")
    assert any(warning in text for text in document.warnings)
    assert document.machine.accept <= {"p1"}


@pytest.mark.parametrize("notation", NOTATIONS)
@pytest.mark.parametrize(
    "line", ["Accept: ab, aab", "Input: a word of a and b", "Non-accepting states: p2", "p2: seen a"]
)
def test_an_example_or_a_description_is_no_setting(notation, line):
    document = loads(f"F = {{p3}}\n{line}\n\n{NOTATIONS[notation]}")
    assert (document.machine.accept, document.input, document.warnings) == ({"p3"}, (), ())


@pytest.mark.parametrize("notation", NOTATIONS)
@pytest.mark.parametrize(
    ("lines", "cause"),
    [("F = {p1, p9}", 'line 1: .*no state "p9"'), ("start: p1\nstart: p2", "line 2: line 1 gives another value")],
)
def test_a_faulty_setting_is_refused(notation, lines, cause):
    with pytest.raises(InputError, match=cause):
        loads(f"{lines}\n\n{NOTATIONS[notation]}")


@pytest.mark.parametrize(
    ("lines", "symbol", "blank"),
    [
        ("Σ = {0, 1}", "x", "x"),
        ("Σ = {0, 1}", "1", "_"),
        ("Σ = {1}", "1", "0"),
        ("Σ = {0, 1, ⊔}", "⊔", "⊔"),
        ("M = (Q, Σ, Γ, δ, p, #, F)", "#", "#"),
        ("Here $ stands for a blank.", "$", "$"),
        ("accept: q", "B", "B"),
        ("", "B", "0"),
        ("", "Δ", "Δ"),
    ],
)
def test_the_blank(lines, symbol, blank):
    assert loads(f"{lines}\nδ(p, 0) = (p, 0, R)\nδ(p, {symbol}) = (q, {symbol}, L)").machine.blank == blank


@pytest.mark.parametrize(
    ("name", "more", "outcome"),
    [
        ("q_ACC", "", "accepted"),
        ("Reject", "", "rejected"),
        ("accept", "δ(accept, _) = (accept, _, R)", "accepted"),
        ("accept", "δ(accept, _) = (done, _, R)", "halted"),
        ("accept", "accept: p", "rejected"),
    ],
)
def test_a_verdict_by_name(name, more, outcome):
    assert outcomes(loads(f"δ(p, 1) = (p, 1, R)\nδ(p, _) = ({name}, _, R)\n{more}"), "11") == [outcome]


@pytest.mark.parametrize("bottom", ["Z0", "X", "#"])
@pytest.mark.parametrize("empty", ["ε", "ɛ", "e"])
def test_the_stack_starts_with_what_no_rule_brings(bottom, empty):
    rules = [("p", "a", bottom, f"A{bottom}", "p"), ("p", "b", "A", empty, "q"), ("q", empty, bottom, bottom, "r")]
    typed = "".join("δ({0}, {1}, {2}) = ({4}, {3})\n".format(*rule) for rule in rules)
    for text in (typed, markdown([["state", "read", "pop", "push", "next"], *rules])):
        for document in (loads(f"F = {{r}}\n{text}", empty=empty), loads(f"Σ = {{a, b}}, F = {{r}}\n{text}")):
            assert document.machine.stacks == ((bottom,),)
            assert outcomes(document, "ab", "a", "abb") == ["accepted", "rejected", "rejected"]


@pytest.mark.parametrize(
    ("first", "leader"), [("δ(s, Δ) = (p, Δ, R)", ("Δ",)), ("δ(s, ⊢) = (p, ⊢, R)", ("⊢",)), ("δ(s, a) = (p, a, R)", ())]
)
def test_what_the_rules_expect_before_the_input_is_put_there(first, leader):
    document = loads(f"{first}\nδ(p, a) = (p, a, R)\nδ(p, Δ) = (accept, Δ, R)")
    assert document.with_input("aa").input == document.with_input([*leader, "a", "a"]).input == (*leader, "a", "a")
    assert outcomes(document, "aa") == ["accepted"]
    assert verify(document, "aa", head=0).replay.outcome == ("rejected" if leader else "accepted")


@pytest.mark.parametrize("format", ["csv", "markdown"])
@pytest.mark.parametrize("name", ["accept", "q*", "(q)", "-q", "@q", "→r", "state", "the end"])
def test_a_name_that_looks_like_more_survives_convert(format, name):
    rules = [TuringRule("q", ("_",), ("none",), ("R",), name), TuringRule(name, ("a",), ("a",), ("R",), name)]
    moves = [AutomatonRule("q", ("a",), name), AutomatonRule(name, ("b",), name)]
    for machine in (TuringMachine(rules, "q", "_"), FiniteStateMachine(moves, "q")):
        assert loads(write_document(Document(machine), format)).machine == machine


def test_a_table_as_earlier_releases_wrote_it_keeps_its_names_and_its_empty_stack():
    machine = loads("start: p\naccept by: empty\nstate,read,pop,push,next\np,a,Z,ε,q+\nq+,b,ε,ε,(r)\n").machine
    assert (machine.states, machine.accept, machine.stacks) == (("p", "q+", "(r)"), frozenset(), ((),))


@pytest.mark.parametrize("notation", NOTATIONS)
@pytest.mark.parametrize(
    "lines",
    [
        "Final states: p2 (seen a), p3 (seen aa)",
        "Final states: p2 | p3",
        "F = {p2,\n     p3}",
        "The accepting states are p2 and\np3.",
        "- p2: accepting (it does not end in b)\n- p3: accepting",
        "Accepting states:\n- p2\n- p3\n\nOthers:\n- p1",
        "# accept: p1\naccept: p2 p3",
        "<!--\naccept: p1\n-->\nF = {p2, p3}\nNon-final states: p1",
        "p2 and p3 are accepting. For input b, the final state is p1.",
    ],
)
def test_a_list_of_states_is_read_whole_and_no_further(notation, lines):
    assert loads(f"{lines}\n\n{NOTATIONS[notation]}").machine.accept == {"p2", "p3"}


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("Final state: p1\nResult: rejected", "is not used, since"),
        ("accept: p1", "the marks give other states"),
        ("The second phase begins in p2.", '"start: p2" would be'),
        ("Also p3 -ε-> p1.", "looks like a rule"),
        ("And then:\n\n| p1 | a | p3 |", "looks like a rule"),
    ],
)
def test_a_line_that_is_at_odds_with_a_table_is_named(line, warning):
    document = loads(NOTATIONS["markdown"].replace("| p3 | p3", "| *p3 | p3") + f"\n{line}\n")
    assert (document.machine.start, [warning in text for text in document.warnings]) == ("p1", [True])


def test_a_sentence_does_not_overrule_the_sign_for_the_blank():
    document = loads("It substitutes 0 for blanks.\nδ(p, _) = (p, 0, R)")
    assert (document.machine.blank, "--blank" in document.warnings[0]) == ("_", True)


def test_a_leader_is_not_put_into_a_converted_table_nor_lost_in_silence():
    table = "state,read,write,move,next\ns,_,_,R,p\np,a,a,R,h\n"
    assert (loads(table).with_input("a").input, "before the input" in loads(table).warnings[0]) == (("a",), True)
    typed = loads(table.title().replace("A,A", "a,a"))
    assert (typed.with_input("a").input, typed.with_input(repeat="a").input) == (("_", "a"), ("_",))
    assert "does not put" in convert(typed, format="toml").warnings[0]


@pytest.mark.parametrize(
    "rules", ["δ(s, 0) = (p, 0, R)\nδ(p, 1) = (h, 1, R)", "δ(s, _) = (s, 1, R)\nδ(s, ⊢) = (h, ⊢, L)"]
)
def test_a_digit_or_a_marker_that_is_passed_leftwards_is_no_leader(rules):
    assert loads(rules).with_input("1").input == ("1",)
