"""Each public constructor reads its fields as a person means them, or refuses them by name."""

import enum
import re
from dataclasses import fields, replace
from fractions import Fraction

import numpy
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactnda
from exactnda import InputError, build_network, load, verify
from exactnda.machines import (
    Automaton,
    AutomatonRule,
    Component,
    DottedShift,
    FiniteStateMachine,
    Grammar,
    InteractiveMachine,
    Production,
    PushdownAutomaton,
    SharedSide,
    ShiftRule,
    Side,
    TuringMachine,
    TuringRule,
    Turn,
)
from tests.helpers import check

PARITY = FiniteStateMachine(
    (AutomatonRule("even", ("1",), "odd"), AutomatonRule("odd", ("1",), "even")), "even", frozenset({"odd"})
)
NUMBERED = FiniteStateMachine(
    (AutomatonRule("q1", ("a",), "q10"), AutomatonRule("q10", ("b",), "q1")), "q1", frozenset({"q10"})
)
FLIP = TuringMachine(
    (TuringRule("A", ("0",), ("1",), ("R",), "B"), TuringRule("B", ("0",), ("10",), ("L",), "H")),
    "A",
    "0",
    accept=frozenset({"H"}),
)
COPY = TuringMachine((TuringRule("A", ("1", "_"), ("1", "1"), ("R", "S"), "A"),), "A", "_", 2)
COUNT = PushdownAutomaton(
    (
        AutomatonRule("p", ("a",), "p", ((),), (("A",),)),
        AutomatonRule("p", ("b",), "q", (("A", "Z0"),), ((),)),
    ),
    "p",
    frozenset({"q"}),
    stacks=(("A", "Z0"),),
)
TWO_STACKS = PushdownAutomaton(
    (AutomatonRule("p", ("a",), "p", (("X",), ()), ((), ("Y",))),), "p", stacks=(("X",), ("Y",))
)
NESTED = Grammar((Production("S", ("a", "S", "b")), Production("S", ())), "S")
SWAP = DottedShift((ShiftRule((("o",), ("r",)), (("r", "o"), ()), 1),), (-2, 1))
SWITCH = FiniteStateMachine((AutomatonRule("on", ("1",), "off"),), "on", endless=True)
MODE = SharedSide("mode", Side((("on", "off"),), ("_",)), ("on",))
INPUT = SharedSide("input", Side((), ("_", "1")), ("1", "1"))
PART = Component("switch", SWITCH, ("mode", "input"), frozenset({"input"}), ("on",))
TOGETHER = InteractiveMachine((MODE, INPUT), (Turn((PART,), "mode"),), "input")
NETWORK = build_network("bb2")


class Letter(enum.StrEnum):
    A = "A"


def together(**changes):
    return InteractiveMachine([MODE, INPUT], [Turn([replace(PART, **changes)], "mode")], "input")


AS_MEANT = [
    (PARITY, lambda: FiniteStateMachine([AutomatonRule("even", "1", "odd"), ("odd", 1, "even")], "even", "odd")),
    (PARITY, lambda: FiniteStateMachine({("even", "1", "odd"), ("odd", ("1",), "even")}, "even", ["odd"])),
    (PARITY, lambda: replace(PARITY, rules=iter([dict(state="even", read=[1], next="odd"), PARITY.rules[1]]))),  # noqa: C408
    (PARITY, lambda: replace(PARITY, states="even odd", symbols="1", accept={"odd"})),
    (PARITY, lambda: replace(PARITY, states={"odd", "even"}, symbols={1, "_"})),
    (PARITY, lambda: replace(PARITY, states={"odd": 1, "even": 0}, symbols=numpy.array([1]))),
    (NUMBERED, lambda: FiniteStateMachine(NUMBERED.rules, "q1", "q10")),
    (NUMBERED, lambda: replace(NUMBERED, symbols="ab", states="q1, q10")),
    (replace(NUMBERED, accept=frozenset({"q1", "q10"})), lambda: replace(NUMBERED, accept="q1 q10")),
    (FLIP, lambda: TuringMachine([TuringRule("A", "0", "1", "R", "B"), ("B", 0, 10, "L", "H")], "A", 0, accept="H")),
    (FLIP, lambda: replace(FLIP, start=Letter.A, states="ABH", symbols=[0, 1, 10], reject=[], aliases={})),
    (FLIP, lambda: replace(FLIP, symbols="0 1 10", tapes=numpy.int64(1))),
    (replace(FLIP, reject=frozenset("AB")), lambda: replace(FLIP, reject="AB")),
    (replace(FLIP, aliases=(("B", "A"),)), lambda: replace(FLIP, aliases={"B": "A"})),
    (COPY, lambda: TuringMachine(TuringRule("A", "1_", [1, 1], "RS", "A"), "A", "_", 2, symbols="_1")),
    (COPY, lambda: TuringMachine([("A", "1 _", "1,1", "R S", "A")], "A", "_", 2, symbols=("_1", ["_", 1]))),
    (COUNT, lambda: replace(COUNT, rules=[AutomatonRule("p", "a", "p", push="A"), COUNT.rules[1]], stacks="A Z0")),
    (COUNT, lambda: replace(COUNT, rules=[COUNT.rules[0], AutomatonRule("p", "b", "q", ("A", "Z0"), "ε")])),
    (COUNT, lambda: replace(COUNT, stacks=[["A", "Z0"]], stack_symbols=["A", "Z0"])),
    (replace(COUNT, stacks=(("Z0",),)), lambda: replace(COUNT, stacks=("Z0",))),
    (replace(COUNT, stacks=(("A", "A"),)), lambda: replace(COUNT, stacks=("AA",))),
    (
        TWO_STACKS,
        lambda: PushdownAutomaton([AutomatonRule("p", "a", "p", ("X", ""), [[], "Y"])], "p", stacks=("X", "Y")),
    ),
    (replace(PARITY, symbols=("1", ",")), lambda: replace(PARITY, symbols="1,")),
    (replace(PARITY, symbols=("1", "0", " ")), lambda: replace(PARITY, symbols="10 ")),
    (COUNT, lambda: replace(COUNT, stacks=numpy.array([["A", "Z0"]]), endless=numpy.False_)),
    (
        replace(TWO_STACKS, rules=[AutomatonRule("p", "a", "p", (("X",), ("Y",)), (("X", "X"), ("Y", "Y")))]),
        lambda: replace(TWO_STACKS, rules=[AutomatonRule("p", "a", "p", ("X", ["Y"]), ("X X", "Y Y"))]),
    ),
    (FiniteStateMachine([("p", (), "q")], "p", "q"), lambda: FiniteStateMachine([("p", "ϵ", "q")], "p", "q")),
    (NESTED, lambda: Grammar([("S", "a S b"), ["S", ""]], "S", symbols="ab")),
    (SWAP, lambda: DottedShift([("o.r", "ro.", 1)], [-2, 1], symbols="or")),
    (SWAP, lambda: DottedShift([ShiftRule(("o", "r"), [["r", "o"], ""], 1)], [-2, 1])),
    (TOGETHER, lambda: together(sides="mode input", read_only="input", when="on")),
    (TOGETHER, lambda: together(sides=["mode", "input"], read_only=["input"], when={"on"})),
    (
        TOGETHER,
        lambda: replace(TOGETHER, shared=[("mode", Side(["on", "off"], "_"), "on"), ("input", Side([], "_1"), "11")]),
    ),
    (NETWORK, lambda: replace(NETWORK, units=list(map(list, NETWORK.units)), state=list(NETWORK.state))),
    (NETWORK, lambda: replace(NETWORK, inputs=[{s: str(w) for s, w in terms} for terms in NETWORK.inputs])),
    (NETWORK, lambda: replace(NETWORK, inputs=[[[s, Fraction(w)] for s, w in terms] for terms in NETWORK.inputs])),
    (NETWORK, lambda: replace(NETWORK, schedule=[numpy.array(group) for group in NETWORK.schedule])),
]


@pytest.mark.parametrize(("strict", "loose"), AS_MEANT)
def test_loose_fields_give_the_same_object(strict, loose):
    built = loose()
    assert built == strict
    assert hash(built) == hash(strict)
    if not isinstance(built, exactnda.Network):
        assert check(verify(built, steps=10))[0] == 0


REFUSED = [
    ("read", lambda: AutomatonRule("p", "ab", "q")),
    ("read", lambda: AutomatonRule("p", {"a", "b"}, "q")),
    ("read", lambda: AutomatonRule("p", None, "q")),
    ("read", lambda: AutomatonRule("p", b"a", "q")),
    ("read", lambda: AutomatonRule("p", [0.5], "q")),
    ("read", lambda: AutomatonRule("p", "0, 1", "q")),
    ("read", lambda: AutomatonRule("p", "λ", "q")),
    ("read", lambda: AutomatonRule("p", ("",), "q")),
    ("read", lambda: TuringRule("A", "0,1", "1", "R", "B")),
    ("right", lambda: Production("S", ["ε"])),
    ("right", lambda: Production("S", "a S b|c")),
    ("blank", lambda: replace(PARITY, blank="")),
    ("accept", lambda: replace(PARITY, accept="{odd}")),
    ("accept", lambda: replace(NUMBERED, accept="q1q10")),
    ("endless", lambda: replace(PARITY, endless=numpy.array([1, 0]))),
    ("stacks", lambda: replace(PARITY, stacks=numpy.array(["A", "Z"]))),
    ("rules[0]", lambda: replace(COUNT, stacks=("A", "Z0"), stack_symbols=())),
    ("rules[0]", lambda: PushdownAutomaton([AutomatonRule("p", "a", "p", ("Z", "Z"))], "p", stacks=("Z", "Z"))),
    ("rules[0]", lambda: TuringMachine([("A", "1 _", "111", "RRR", "A")], "A", "_", 3)),
    ("units[0]", lambda: replace(NETWORK, units=[unit._replace(activation=["ramp"]) for unit in NETWORK.units])),
    ("next", lambda: AutomatonRule("p", "a", {"q", "r"})),
    ("push", lambda: AutomatonRule("p", "a", "q", "Z", "AZ")),
    ("push", lambda: AutomatonRule("p", "a", "q", ("Z",), ("AZ",))),
    ("state", lambda: TuringRule(True, "0", "1", "R", "B")),
    ("place", lambda: TuringRule("A", "0", "1", "R", "B", ("C",))),
    ("right", lambda: Production("S", "aSb")),
    ("right", lambda: Production("S", "a S | b")),
    ("read", lambda: ShiftRule("or", "a.n")),
    ("write", lambda: ShiftRule("o.r", ("a", "n", "d"))),
    ("shift", lambda: ShiftRule("o.r", "a.n", 1.0)),
    ("rules", lambda: replace(PARITY, rules={("even", "1"): "odd"})),
    ("rules", lambda: replace(PARITY, rules="even 1 odd")),
    ("rules[0]", lambda: replace(PARITY, rules=["p1q"])),
    ("rules[0]", lambda: replace(PARITY, rules=[{"from": "p"}])),
    ("rules[0]", lambda: replace(PARITY, rules=FLIP.rules)),
    ("rules[1].read", lambda: replace(PARITY, rules=[("p", "1", "p"), ("p", "10", "p")])),
    ("rules[0]", lambda: replace(COUNT, rules=[("p", "a", "Z", "A", "q")])),
    ("rules[0]", lambda: replace(TWO_STACKS, rules=[AutomatonRule("p", "a", "p", ("X", "Y"), ("Y", "X"))])),
    ("rules[0]", lambda: replace(FLIP, rules=[("A", "0", "B", "1", "R")])),
    ("rules[0]", lambda: replace(FLIP, rules=COPY.rules)),
    ("accept", lambda: replace(PARITY, accept={"even": False, "odd": True})),
    ("start", lambda: replace(PARITY, start={"even"})),
    ("endless", lambda: replace(SWITCH, endless="False")),
    ("intermediate", lambda: replace(PARITY, intermediate=("even", "odd"))),
    ("stack_symbols", lambda: replace(PARITY, stack_symbols="AB")),
    ("stacks", lambda: replace(COUNT, stacks=2)),
    ("stacks", lambda: replace(COUNT, stacks="XY")),
    ("accept_by", lambda: replace(COUNT, accept_by=["final"])),
    ("symbols", lambda: replace(COPY, symbols=[["_", "1"]] * 3)),
    ("tapes", lambda: replace(FLIP, tapes="1")),
    ("domain", lambda: replace(SWAP, domain={-2, 1})),
    ("domain", lambda: replace(SWAP, domain=[1])),
    ("tail", lambda: Side((), {"_", "a"})),
    ("side", lambda: SharedSide("input", ("_", "a"))),
    ("side", lambda: SharedSide("input", Side((("p",), ("q",)), ("_",)))),
    ("sides", lambda: replace(PART, sides={"mode", "input"})),
    ("machine", lambda: replace(PART, machine=load("bb2"))),
    ("stages[0]", lambda: replace(TOGETHER, stages=[[PART]])),
    ("encoding", lambda: replace(NETWORK, encoding="goedel")),
    ("state", lambda: replace(NETWORK, state=set(NETWORK.state))),
    ("state", lambda: replace(NETWORK, state=(1.0, 2.0))),
    ("units[0]", lambda: replace(NETWORK, units=[unit.activation for unit in NETWORK.units])),
    ("inputs[1]", lambda: replace(NETWORK, inputs=[[(s, float(w)) for s, w in terms] for terms in NETWORK.inputs])),
    ("inputs[1]", lambda: replace(NETWORK, inputs=[[(s, w, w) for s, w in terms] for terms in NETWORK.inputs])),
]


@pytest.mark.parametrize(("field", "build"), REFUSED)
def test_a_doubtful_field_is_refused_by_name(field, build):
    with pytest.raises(InputError) as refusal:
        build()
    assert refusal.value.place == field


def test_the_advice_for_a_doubtful_word_on_a_stack_can_be_followed():
    with pytest.raises(InputError, match=re.escape("write (('Z0',),) or (('Z', '0'),)")):
        AutomatonRule("p", "a", "q", pop=("Z0",))
    assert AutomatonRule("p", "a", "q", pop=(("Z0",),)).pop == (("Z0",),)


def test_a_side_with_one_state_keeps_its_name_whole():
    assert Side(["idle"], "_a,") == Side((("idle",),), ("_", "a", ","))


def test_text_for_a_word_is_read_and_not_skipped():
    machine = FiniteStateMachine([AutomatonRule("even", "1", "odd"), AutomatonRule("odd", "1", "even")], "even", "odd")
    for word in ("111", [1, 1, 1]):
        run = verify(machine, word).replay
        assert (run.outcome, run.steps) == ("accepted", 3)


def test_a_state_does_not_accept_because_its_name_is_part_of_another():
    machine = FiniteStateMachine(NUMBERED.rules, "q1", accept="q10")
    assert [verify(machine, word).replay.outcome for word in ("", "a")] == ["rejected", "accepted"]


def test_a_list_that_changes_later_does_not_change_the_machine():
    rules, word = list(PARITY.rules), ["1"]
    machine = replace(PARITY, rules=rules, symbols=word)
    rules.pop()
    word.append("2")
    assert machine == PARITY


@pytest.mark.parametrize("machine", [PARITY, COUNT])
def test_the_base_class_of_automata_serves_as_either_kind(machine):
    general = Automaton(**{field.name: getattr(machine, field.name) for field in fields(machine)})
    assert verify(general).to_json() == verify(machine).to_json()


ATOMS = st.sampled_from([None, True, 0, 1, 2.5, "", "1", "A", "R", "q10", "a b", "odd", b"1", "o.r", "input"])
VALUES = st.recursive(
    ATOMS,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.lists(inner, max_size=5).map(tuple)
        | st.sets(ATOMS, max_size=2)
        | st.dictionaries(ATOMS, inner, max_size=2)
    ),
    max_leaves=6,
)
MACHINES = [PARITY, FLIP, COPY, COUNT, TWO_STACKS, NESTED, SWAP, TOGETHER]
PARTS = [*(machine.rules[0] for machine in MACHINES[:-1]), MODE, MODE.side, PART, TOGETHER.stages[0], NETWORK]


@pytest.mark.parametrize("original", MACHINES + PARTS, ids=lambda original: type(original).__name__)
def test_any_value_in_any_field_is_refused_or_gives_a_sound_object(original):
    @given(st.sampled_from([field.name for field in fields(original)]), VALUES)
    def attempt(field, value):
        try:
            built = replace(original, **{field: value})
        except InputError:
            return
        hash(built)
        assert replace(built) == built
        if original in MACHINES:
            assert check(verify(built, steps=5))[0] == 0

    attempt()
