"""Random interactive machines whose components are of every class, on shared and read-only sides."""

import itertools
from contextlib import suppress

from hypothesis import assume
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
    Side,
    TuringMachine,
    TuringRule,
    Turn,
)
from tests.strategies import kept_while_valid

TAILS = [("_",), ("_", "a"), ("_", "a"), ("_", "a", "b")]
STATES = [("p",), ("p", "q"), ("p", "q"), ("_", "a")]
"""States that are named like symbols let a component take a state for a symbol, on a side that it only reads."""


def _word(chance, symbols, most, least=0):
    return tuple(chance.choices(symbols, k=chance.randint(least, most))) if symbols else ()


def _common(*alphabets):
    return tuple(symbol for symbol in alphabets[0] if all(symbol in alphabet for alphabet in alphabets))


def _anywhere(side):
    """The symbols that may stand at every position of a side."""
    return _common(side.alphabet(0), side.tail)


def _turing(chance, sides):
    states = sides[0].alphabet(0)
    lefts = [sides[0].tail, *map(_anywhere, sides[2::2])]
    alphabets = [_common(left, _anywhere(right)) or ("_",) for left, right in zip(lefts, sides[1::2], strict=True)]
    moves = chance.choice(["LRS", "LRS", "RS"])

    def rule(state, read):
        written = tuple(map(chance.choice, alphabets))
        return TuringRule(state, read, written, tuple(chance.choices(moves, k=len(read))), chance.choice(states))

    cases = itertools.product(states, itertools.product(*alphabets))
    rules = tuple(rule(*case) for case in cases if chance.random() < 0.8)
    return TuringMachine(rules, states[0], "_", len(alphabets), states, tuple(alphabets), frozenset(states[1:]))


def _automaton(chance, sides, stacks):
    states, endless = sides[0].alphabet(0), chance.random() < 0.7
    longest = chance.choice([1, 1, 2])
    symbols = sides[1].alphabet(0) if longest == 1 else _anywhere(sides[1])
    stack_symbols = (sides[0].tail, *map(_anywhere, sides[2:]))[:stacks]

    def on_stacks(most):
        return tuple(_word(chance, alphabet, most) for alphabet in stack_symbols)

    def rule():
        read = _word(chance, symbols, longest, chance.choice([0, 1, 1]))
        return AutomatonRule(chance.choice(states), read, chance.choice(states), on_stacks(longest), on_stacks(2))

    fields = {"start": states[0], "endless": endless, "states": states, "symbols": symbols}
    if not endless:
        fields["accept"] = frozenset(_word(chance, states, 1))
    if stacks:
        way = "final" if endless else chance.choice(["final", "empty", "either"])
        fields |= {"stacks": ((),) * stacks, "stack_symbols": stack_symbols, "accept_by": way}
    kind = PushdownAutomaton if stacks else FiniteStateMachine
    return kept_while_valid(lambda rules: kind(rules, **fields), [rule() for _ in range(8)])


def _grammar(chance, sides):
    symbols = tuple(symbol for symbol in sides[0].alphabet(0) if symbol != "_") or ("a",)
    start, *others = symbols[::-1]
    first = Production(start, _word(chance, others, 2))
    more = [Production(chance.choice(symbols), _word(chance, symbols, 2)) for _ in range(3)]
    return kept_while_valid(lambda rules: Grammar((first, *rules), start), more)


def _shift(chance, sides):
    symbols = _common(*map(_anywhere, sides)) or ("_",)
    left, right = chance.choice([(0, 0), (0, 1), (1, 0), (1, 1), (1, 1), (0, 2)])

    def rule(read):
        written = _word(chance, symbols, 2), _word(chance, symbols, 2)
        return ShiftRule((read[:left], read[left:]), written, chance.choice([-1, 0, 0, 1]))

    rules = tuple(rule(read) for read in itertools.product(symbols, repeat=left + right) if chance.random() < 0.7)
    return DottedShift(rules, (-left - 1, right), symbols=symbols)


# For each kind of component: how it is made, its number of sides, and whether the first of them has a state.
KINDS = {
    "turing": (_turing, 2, True),
    "two tapes": (_turing, 4, True),
    "finite-state": (lambda chance, sides: _automaton(chance, sides, 0), 2, True),
    "pushdown": (lambda chance, sides: _automaton(chance, sides, 1), 2, True),
    "two stacks": (lambda chance, sides: _automaton(chance, sides, 2), 3, True),
    "grammar": (_grammar, 2, False),
    "shift": (_shift, 2, False),
}


def _component(chance, name, kind, shared, selector):
    make, count, has_state = KINDS[kind]
    bound = chance.sample(shared, count)
    wants_state = [has_state] + [False] * (count - 1)
    if chance.random() < 0.8:
        bound.sort(key=lambda entry: bool(entry.side.head) != has_state)
    read_only = frozenset(
        entry.name
        for entry, wanted in zip(bound, wants_state, strict=True)
        if bool(entry.side.head) != wanted or chance.random() < 0.25
    )
    when = tuple(symbol for symbol in selector.side.alphabet(0) if chance.random() < 0.5) if selector else ()
    machine = make(chance, [entry.side for entry in bound])
    return Component(name, machine, tuple(entry.name for entry in bound), read_only, when)


def _assembled(shared, stages):
    turns = tuple(Turn(tuple(components), selector and selector.name) for selector, components in stages if components)
    machine = InteractiveMachine(tuple(shared), turns, "input")
    machine.lower()
    return machine


@st.composite
def mixtures(draw):
    """A machine with its input. A component that does not fit its sides or the others is tried afresh."""
    chance = draw(st.randoms(use_true_random=True))
    shared = []
    for name in ("input", "main", "third", "fourth")[: chance.choice([2, 3, 3, 4])]:
        has_states = chance.random() < {"input": 0.1, "main": 0.9}.get(name, 0.25)
        side = Side((chance.choice(STATES),) if has_states else (), chance.choice(TAILS))
        shared.append(SharedSide(name, side, (*map(chance.choice, side.head), *_word(chance, side.tail, 2))))
    chance.shuffle(shared)
    kinds = [kind for kind, (_, count, _) in KINDS.items() if count <= len(shared)]
    stages, machine = [], None
    for number in range(chance.choice([1, 2, 2, 3])):
        selector, components = chance.choice([None, chance.choice(shared)]), []
        for letter in "abc"[: chance.randint(1, 3)]:
            kind = chance.choice(kinds)
            for _ in range(6):
                with suppress(InputError):
                    component = _component(chance, f"{letter}{number}", kind, shared, selector)
                    machine = _assembled(shared, [*stages, (selector, [*components, component])])
                    components.append(component)
                    break
        stages.append((selector, components))
    assume(machine is not None)
    return Document(machine, input=_word(chance, machine.sides[machine.input_index()].tail, 5))
