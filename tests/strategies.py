"""Random machines of every class, each with an input."""

import itertools
from dataclasses import replace

from hypothesis import strategies as st

from exactnda import InputError
from exactnda.formats.document import Document
from exactnda.machines import (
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
    TuringMachine,
    TuringRule,
    Turn,
)
from exactnda.machines.words import Side

encodings = st.sampled_from(["goedel", "cantor", "dyadic", "cylinder"])


def words(symbols, most, least=0):
    return st.lists(st.sampled_from(symbols), min_size=least, max_size=most).map(tuple)


def runs_of(symbols):
    """Words with long runs of one symbol, the top digit above all."""
    piece = st.tuples(st.sampled_from([*symbols, symbols[-1]]), st.sampled_from([1, 1, 2, 3, 30, 70]))
    return st.lists(piece, max_size=5).map(lambda pieces: tuple(s for s, n in pieces for _ in range(n)))


@st.composite
def turing_machines(draw, states=8, symbols=7, tapes=1, moves="LRLRS"):
    names = tuple(f"q{n}" for n in range(draw(st.integers(1, states))))
    alphabet = tuple("_abcdef"[: draw(st.integers(1, symbols))])
    chance = draw(st.randoms(use_true_random=True))
    density = draw(st.sampled_from([1, 0.95, 0.7]))
    drift = draw(st.sampled_from([moves, moves, "RRRL", "LLLR"]))
    rules = tuple(
        TuringRule(
            state,
            read,
            tuple(chance.choices(alphabet, k=tapes)),
            tuple(chance.choices(drift, k=tapes)),
            chance.choice(names),
        )
        for state in names
        for read in itertools.product(alphabet, repeat=tapes)
        if chance.random() < density
    )
    return TuringMachine(rules, "q0", "_", tapes, names, (alphabet,) * tapes)


@st.composite
def with_tape(draw, machines):
    machine = draw(machines)
    word = draw(runs_of(machine.sides[1].tail))
    return Document(machine, input=word, head=draw(st.integers(0, len(word))))


def kept_while_valid(make, rules):
    kept = ()
    for rule in rules:
        try:
            make((*kept, rule))
            kept += (rule,)
        except InputError:
            pass
    return make(kept)


@st.composite
def automata(draw, stacks=0, longest=2, push=3):
    states = ("p", "q", "r")[: draw(st.integers(1, 3))]
    state = st.sampled_from(states)
    pops, pushes = (st.tuples(*[words("XY", most)] * stacks) for most in (longest, push))
    read = words("ab", longest, 1) | words("ab", longest)
    rules = draw(st.lists(st.builds(AutomatonRule, state, read, state, pops, pushes), min_size=4, max_size=14))
    fields = {"start": "p", "accept": draw(st.frozensets(state)), "states": states, "symbols": ("_", "a", "b")}
    if not stacks:
        return kept_while_valid(lambda kept: FiniteStateMachine(kept, **fields), rules)
    fields |= {
        "stacks": (("X",),) * stacks,
        "stack_symbols": (("_", "X", "Y"),) * stacks,
        "accept_by": draw(st.sampled_from(["final", "empty"])),
    }
    return kept_while_valid(lambda kept: PushdownAutomaton(kept, **fields), rules)


@st.composite
def grammars(draw):
    first = [Production("S", ("a", *draw(words("abSTU", 2)))), Production("T", ("b",)), Production("U", ())]
    more = draw(st.lists(st.builds(Production, st.sampled_from("STU"), words("abcSTU", 3)), max_size=8))

    def make(kept):
        return Grammar((*first, *kept), "S", symbols=("_", "a", "b", "c"), stack_symbols=tuple("_STUabc"))

    return kept_while_valid(make, more)


@st.composite
def shifts(draw, symbols=("_", "a"), far=2):
    left, right = draw(st.integers(0, 2)), draw(st.integers(0, 2))
    read = st.tuples(words(symbols, left, left), words(symbols, right, right))
    rule = st.builds(ShiftRule, read, st.tuples(words(symbols, 3), words(symbols, 3)), st.integers(-far, far))
    rules = draw(st.lists(rule, min_size=1, max_size=10, unique_by=lambda r: r.read))
    return DottedShift(tuple(rules), (-left - 1, right), symbols=symbols)


@st.composite
def interactive_machines(draw):
    tape = Side((), ("_", "a"))
    shared = [SharedSide(name, tape, draw(words("_a", 3))) for name in ("u", "v", "input")]
    shared.append(SharedSide("mode", Side((("m", "n", "o"),), ("_",)), ("m",)))

    def component(name, sides, **more):
        rule = st.builds(ShiftRule, st.tuples(*[words("_a", 1, 1)] * 2), st.tuples(*[words("_a", 2)] * 2))
        rules = draw(st.lists(rule, min_size=1, max_size=4, unique_by=lambda r: r.read))
        return Component(name, DottedShift(tuple(rules), (-2, 1), symbols=("_", "a")), sides, **more)

    first = component("first", ("u", "input"), when=draw(st.sampled_from([("m",), ("m", "o")])))
    second = component("second", ("input", "v"), when=("n",), read_only=draw(st.frozensets(st.just("input"))))
    third = component("third", ("v", "u"), read_only=frozenset("u"))
    switches = tuple(AutomatonRule(q, (s,), draw(st.sampled_from("mno"))) for q in "mno" for s in "_a")
    chooser = Component("chooser", FiniteStateMachine(switches, "m", endless=True), ("mode", "u"), frozenset("u"))
    return InteractiveMachine(tuple(shared), (Turn((first, second), "mode"), Turn((third, chooser))), "input")


@st.composite
def with_word(draw, machines):
    document = Document(draw(machines))
    return replace(document, input=draw(words(document.input_alphabet[1:], 8)))


CLASSES = {
    "turing": with_tape(turing_machines(3, 3)),
    "two tapes": with_tape(turing_machines(2, 2, tapes=2)),
    "finite-state": with_word(automata()),
    "pushdown": with_word(automata(1, 1) | automata(1)),
    "two stacks": with_word(automata(2, 1)),
    "grammar": with_word(grammars()),
    "shift": with_tape(shifts()),
    "interactive": with_word(interactive_machines()),
}
