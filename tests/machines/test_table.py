"""A machine as settings and rows, and how a notebook and `repr` show it."""

import inspect
import re
from dataclasses import fields, is_dataclass
from xml.etree import ElementTree

import pytest

from exactnda import catalog_names, load, machines
from exactnda.machines import (
    AutomatonRule,
    Component,
    DottedShift,
    FiniteStateMachine,
    Grammar,
    InteractiveMachine,
    Machine,
    PushdownAutomaton,
    SharedSide,
    Side,
    TuringMachine,
    Turn,
)
from exactnda.machines.subsets import NondeterministicAutomaton, determinize

COPY = TuringMachine([("p", "a_", "aa", "RS", "q")], "p", "_", tapes=2, accept="q")
WORDS = FiniteStateMachine([("p", "a b", "q")], "p", "q")
CHOICES = NondeterministicAutomaton(
    (AutomatonRule("p", "a", "p"), AutomatonRule("p", "a", "q")), "p", frozenset("q"), "_"
)


def shown(machine):
    """Each table's caption and its rows, the header first, as a browser would show them."""
    page = ElementTree.fromstring(f"<div>{machine._repr_html_()}</div>")
    assert {element.tag for element in page.iter()} <= {
        *["div", "table", "caption", "thead", "tbody", "tr", "th", "td", "span"]
    }
    return [
        ("".join(table[0].itertext()), [["".join(cell.itertext()) for cell in row] for row in table.iter("tr")])
        for table in page
    ]


def ring(size):
    return FiniteStateMachine([(f"q{n}", "a", f"q{(n + 1) % size}") for n in range(size)], "q0")


def test_a_turing_machine_has_columns_for_each_tape():
    caption = "Turing machine, 2 tapes, 2 states, 2 symbols, 1 rule; start: p; blank: _; accept: q"
    header = ["state", "read 1", "read 2", "write 1", "write 2", "move 1", "move 2", "next"]
    assert shown(COPY) == [(caption, [header, ["p", "a", "_", "a", "a", "R", "S", "q"]])]


def test_a_pushdown_automaton_shows_its_words_and_its_stack():
    machine = PushdownAutomaton([AutomatonRule("p", "", "p", "Z", "A B")], "p", stacks=[["Z"]], accept_by="empty")
    ((caption, rows),) = shown(machine)
    assert caption.endswith("1 rule; start: p; blank: _; stack: (Z); accept by: empty")
    assert rows == [["state", "read", "pop", "push", "next"], ["p", "ε", "Z", "A B", "p"]]


def test_a_grammar_shows_its_productions():
    caption = "LL(1) grammar, 1 nonterminal, 2 terminals, 2 rules; start: S; blank: _"
    assert shown(Grammar([("S", "a S b"), ("S", "")], "S")) == [
        (caption, [["left", "right"], ["S", "a S b"], ["S", "ε"]])
    ]


def test_a_shift_shows_dotted_words():
    ((caption, rows),) = shown(DottedShift([("a.b", ".ba", -1)], (-2, 1)))
    assert caption.endswith("; blank: _; domain: (-2, 1)")
    assert rows == [["read", "write", "shift"], ["a.b", ".b a", "-1"]]


def test_an_interactive_machine_shows_its_components_and_then_their_rules():
    switch = FiniteStateMachine([("off", "a", "on")], "off", endless=True)
    shared = [SharedSide("mode", Side(["off", "on"], "_"), "off"), SharedSide("input", Side((), "_a"))]
    first = Turn([Component("look", switch, ["mode", "input"], read_only=["input"])])
    second = Turn([Component("eat", switch, ["mode", "input"], when=["off"])], selector="mode")
    (_, overview), *parts = shown(InteractiveMachine(shared, [first, second], "input"))
    assert overview == [
        ["stage", "component", "sides", "writes", "runs"],
        ["1", "look", "mode, input", "mode", "always"],
        ["2", "eat", "mode, input", "mode, input", "if mode shows one of off"],
    ]
    assert [(caption.partition(":")[0], rows[1:]) for caption, rows in parts] == [
        ('Component "look"', [["off", "a", "on"]]),
        ('Component "eat"', [["off", "a", "on"]]),
    ]


@pytest.mark.parametrize(
    ("machine", "written", "derived"),
    [
        (WORDS.symbol_by_symbol(), ["p|a b|q"], ["p|a|~1", "~1|b|q"]),
        (determinize(CHOICES), ["p|a|p", "p|a|q"], ["{p}|a|{p, q}", "{p, q}|a|{p, q}"]),
    ],
)
def test_a_derived_machine_comes_after_the_written_one(machine, written, derived):
    tables = [(caption.partition(":")[0], list(map("|".join, rows[1:]))) for caption, rows in shown(machine)]
    assert tables == [("As written", written), ("Derived", derived)]


def test_the_written_form():
    assert COPY.written_form() is COPY
    assert WORDS.symbol_by_symbol().written_form() is WORDS
    assert determinize(CHOICES).written_form() is CHOICES


def test_a_class_without_a_layout_shows_its_cells():
    class Eraser(Machine):
        sides, side_names, depths = (Side((), "_a"),), ("input",), (1,)

        def step(self, words):
            return (words[0][1:],) if words[0][0] == "a" else None

        def initial(self, word, head=0, repeat=()):
            return (self.sides[0].stream(word),)

        def describe(self):
            return "eraser"

    machine = Eraser()
    assert shown(machine) == [("eraser", [["rule"], ["a → ε"]])]
    assert [machine.fired(machine.initial(word)) for word in (("a",), ())] == [[0], []]
    assert repr(machine).endswith("Eraser: eraser>")


@pytest.mark.parametrize("name", ["<b>x</b>", "&lt;", "$x$", r"\(x\)"])
def test_names_stay_text(name):
    machine = TuringMachine([(name, (name,), (name,), "R", name)], name, name, accept=[name])
    ((caption, rows),) = shown(machine)
    assert (rows[1], caption.count(name)) == ([name, name, name, "R", name], 3)
    assert not re.search(r"[$\\](?!</span>)", machine._repr_html_())


def test_a_long_table_is_cut_and_says_so():
    ((whole, all_rows),), ((caption, rows),) = shown(ring(100)), shown(ring(5000))
    assert (len(all_rows), "first" in whole) == (101, False)
    assert (len(rows), rows[-1]) == (101, ["q99", "a", "q100"])
    assert caption.endswith("5,000 rules; start: q0; blank: _; only the first 100 rows are shown")


def test_a_long_name_is_cut():
    ((caption, rows),) = shown(FiniteStateMachine([("x" * 10_000, "a", "q")], "x" * 10_000))
    assert (rows[1][0], len(caption) < 400) == ("x" * 200 + "…", True)


def test_repr_builds_a_small_machine_and_describes_a_large_one():
    assert eval(repr(ring(100)), vars(machines)) == ring(100)
    assert repr(ring(5000)) == "<FiniteStateMachine: finite-state machine, 5,000 states, 1 input symbol, 5,000 rules>"


@pytest.mark.parametrize("name", catalog_names())
def test_each_row_fills_the_columns(name):
    machine = load(name).machine
    assert {len(row) for row in machine.rows()} == {len(machine.columns())}
    assert all(len(set(map(len, rows))) == 1 for _, rows in shown(machine))


@pytest.mark.parametrize("name", machines.__all__)
def test_a_public_class_is_documented(name):
    cls = getattr(machines, name)
    text = "".join(base.__doc__ for base in cls.__mro__)
    assert all(section in cls.__doc__ for section in ("Attributes:", "Raises:", ">>>"))
    assert not is_dataclass(cls) or all(f" {field.name}: " in text for field in fields(cls))
    methods = [member for key, member in inspect.getmembers(cls) if key[0] != "_" and hasattr(member, "__get__")]
    assert [method for method in methods if not inspect.getdoc(method)] == []
