"""Read the machine in a native file: one function for each class."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from exactnda.formats.common import finite_automaton, right_linear
from exactnda.machines import (
    Automaton,
    AutomatonRule,
    Component,
    DottedShift,
    FiniteStateMachine,
    Grammar,
    InteractiveMachine,
    Machine,
    Production,
    PushdownAutomaton,
    SharedSide,
    ShiftRule,
    TuringMachine,
    TuringRule,
    Turn,
)
from exactnda.machines.automata import ACCEPTS_BY
from exactnda.machines.base import Nondeterministic
from exactnda.machines.dotted import dotted_word
from exactnda.machines.subsets import NondeterministicAutomaton, determinize
from exactnda.machines.words import Dotted, Side, Word, Words, require_alphabet
from exactnda.support.errors import quote
from exactnda.support.options import ReadOptions
from exactnda.support.tree import Node

_AUTOMATON_KEYS = ("rules", "start", "accept", "blank", "endless", "states", "symbols", "intermediate")

KEYS = {
    "turing": ("rules", "start", "blank", "tapes", "states", "symbols", "accept", "reject", "otherwise", "aliases"),
    "finite-state": (*_AUTOMATON_KEYS, "determinize"),
    "pushdown": (*_AUTOMATON_KEYS, "stacks", "stack", "stack_symbols", "accept_by"),
    "grammar": ("rules", "start", "blank", "symbols", "stack_symbols"),
    "shift": ("rules", "domain", "blank", "symbols"),
    "interactive": ("sides", "stages", "input_side"),
}

EMPTY = ("ε", "λ")


def read_machine(node: Node, other_keys: Sequence[str] = (), options: ReadOptions | None = None) -> Machine:
    """The machine at this node. Without `options`, as for a component, it must be deterministic as it is written."""
    kind = node["class"].choice(KEYS)
    node.fields(("class", *KEYS[kind], *other_keys))
    with node.blamed():
        if options and kind == "finite-state":
            return _finite_state(node, options)
        if node["determinize"].given:
            raise node["determinize"].fail("a component must be deterministic as it is written")
        return _grammar(node, options) if kind == "grammar" else _READERS[kind](node)


def name(node: Node) -> str:
    """A state or symbol. It must be quoted, or the file's syntax would have made 0x10 and 16 the same."""
    if not node.text():
        raise node.fail("a state or symbol cannot be empty")
    return node.text()


def word(node: Node) -> Word:
    """A list of symbols, or text with spaces between them."""
    if not node.given:
        return ()
    if isinstance(node.value, list):
        return tuple(map(name, node))
    return () if node.text().strip() in EMPTY else tuple(node.text().split())


def numbering(node: Node, blank: str | None = None) -> Word:
    """Names in the order of their digits, or a table from each name to its digit."""
    if not isinstance(node.value, dict):
        names = word(node)
    else:
        by_digit: dict[int, str] = {} if blank is None or blank in node.value else {0: blank}
        for key in node.fields():
            digit = node[key].count()
            if key == blank and digit:
                raise node[key].fail(f"the blank {quote(key)} must have the digit 0, not {digit}")
            if by_digit.setdefault(digit, key) != key:
                raise node[key].fail(f"the numbering is not one-to-one: {quote(by_digit[digit])} has the digit {digit}")
        if missing := set(range(len(by_digit))) - by_digit.keys():
            raise node.fail(f"the numbering skips the digit {min(missing)}")
        names = tuple(by_digit[digit] for digit in range(len(by_digit)))
    if names:
        with node.blamed():
            require_alphabet(names)
    if blank in names[1:]:
        raise node.fail(f"the blank {quote(blank or '')} must have the digit 0, so it must come first")
    return names


def _each(node: Node, count: int, what: str) -> list[Node]:
    """One entry for each tape or stack; with just one, the entry stands alone."""
    if count == 1 or not node.given:
        return [node] * count
    entries = list(node)
    if len(entries) != count:
        raise node.fail(f"expected {count} entries, one for each {what}")
    return entries


def _pairs(node: Node) -> tuple[tuple[str, str], ...]:
    return tuple((state, name(node[state])) for state in node.default({}).fields())


def _how_many(node: Node) -> int:
    if not 1 <= node.default(1).integer() <= 64:
        raise node.fail("expected a number from 1 to 64")
    return node.default(1).integer()


def _fields(rule: Node, keys: Collection[str]) -> list[Node]:
    """The entries of a rule, which is a table with these keys, or a list of their values in this order."""
    if not isinstance(rule.value, list):
        rule.fields(keys)
        return [rule[key] for key in keys]
    if len(rule.value) != len(keys):
        raise rule.fail(f"a rule written as a list has {len(keys)} entries: {', '.join(keys)}")
    return list(rule)


def _turing(node: Node) -> TuringMachine:
    tapes, blank = _how_many(node["tapes"]), name(node["blank"].default("_"))
    rules = []
    for rule in node["rules"]:
        state, *actions, following = _fields(rule, TuringMachine.layout.holds)
        read, write, move = (tuple(map(name, _each(action, tapes, "tape"))) for action in actions)
        rules.append(TuringRule(name(state), read, write, move, name(following), rule.path))
    return TuringMachine(
        tuple(rules),
        name(node["start"]),
        blank,
        tapes,
        numbering(node["states"]),
        tuple(numbering(alphabet, blank) for alphabet in _each(node["symbols"], tapes, "tape")),
        frozenset(word(node["accept"])),
        frozenset(word(node["reject"])),
        node["otherwise"].default("halted").choice(("halted", "rejected")),
        _pairs(node["aliases"]),
    )


def _automaton_rules(node: Node, stacks: int) -> tuple[AutomatonRule, ...]:
    keys = [key for key in Automaton.layout.holds if stacks or key not in Automaton.layout.repeated]
    rules = []
    for rule in node["rules"]:
        state, read, *changes, following = _fields(rule, keys)
        pop, push = (_on_stacks(change, stacks) for change in changes) if stacks else ((), ())
        rules.append(AutomatonRule(name(state), word(read), name(following), pop, push, rule.path))
    return tuple(rules)


def _on_stacks(node: Node, stacks: int) -> Words:
    return tuple(map(word, _each(node, stacks, "stack")))


def _finite_state(node: Node, options: ReadOptions) -> Automaton:
    meant = node["determinize"].default(False).flag()
    if node["endless"].default(False).flag() or node["intermediate"].given:
        if meant:
            raise node["determinize"].fail("this goes with neither an endless input nor intermediate states")
        return _automaton(node)
    blank = name(node["blank"].default("_"))
    given = (_automaton_rules(node, 0), name(node["start"]), frozenset(word(node["accept"])), blank)
    written = NondeterministicAutomaton(*given, numbering(node["states"]), numbering(node["symbols"], blank))
    return determinize(written, options.max_states) if meant else finite_automaton(written, options, meant=False)


def _automaton(node: Node) -> Automaton:
    stacks = _how_many(node["stacks"]) if node["class"].value == "pushdown" else 0
    blank, endless = name(node["blank"].default("_")), node["endless"].default(False).flag()
    usual_way = "final" if node["accept"].value or endless or not stacks else "empty"
    return (PushdownAutomaton if stacks else FiniteStateMachine)(
        _automaton_rules(node, stacks),
        name(node["start"]),
        frozenset(word(node["accept"])),
        blank,
        endless,
        numbering(node["states"]),
        numbering(node["symbols"], None if endless else blank),
        _on_stacks(node["stack"], stacks),
        tuple(numbering(alphabet, blank) for alphabet in _each(node["stack_symbols"], stacks, "stack")),
        node["accept_by"].default(usual_way).choice(ACCEPTS_BY),
        _pairs(node["intermediate"]),
    )


def _grammar(node: Node, options: ReadOptions | None) -> Machine:
    rules = []
    for rule in node["rules"]:
        if isinstance(rule.value, str):
            left, arrow, *right = [*rule.value.split(), "", ""][: max(len(rule.value.split()), 2)]
            if arrow not in ("->", "→"):
                raise rule.fail('write a rule with spaces between its symbols, such as "S -> ( S )"')
            for choice in f" {' '.join(right)} ".split(" | "):
                rules.append(Production(left, word(Node(choice)), rule.path))
        else:
            fields = _fields(rule, Grammar.layout.holds)
            rules.append(Production(name(fields[0]), word(fields[1]), rule.path))
    blank = name(node["blank"].default("_"))
    start = name(node["start"].default(rules[0].left if rules else None))
    symbols = numbering(node["symbols"], blank)
    try:
        return Grammar(tuple(rules), start, blank, symbols, numbering(node["stack_symbols"], blank))
    except Nondeterministic as refusal:
        if options is None:
            raise
        return right_linear(rules, start, blank, options, symbols, refusal)


def _dotted(node: Node) -> Dotted:
    """A dotted word: ``"o.r"``, or ``"o s . w"`` with spaces, or the two halves as lists."""
    if isinstance(node.value, list):
        left, right = map(word, _each(node, 2, "half"))
        return left, right
    return dotted_word(node.text(), node.path)


def _shift(node: Node) -> DottedShift:
    rules = []
    for rule in node["rules"]:
        read, write, shift = _fields(rule, DottedShift.layout.holds)
        rules.append(ShiftRule(_dotted(read), _dotted(write), shift.default(0).integer(), rule.path))
    implied = [-len(rules[0].read[0]) - 1, len(rules[0].read[1])] if rules else None
    lower, upper = (end.integer() for end in _each(node["domain"].default(implied), 2, "end of the interval"))
    blank = name(node["blank"].default("_"))
    return DottedShift(tuple(rules), (lower, upper), blank, numbering(node["symbols"], blank))


def _interactive(node: Node) -> InteractiveMachine:
    shared = []
    for side in node["sides"]:
        side.fields(("name", "states", "symbols", "start"))
        states = numbering(side["states"])
        alphabets = Side((states,) if states else (), numbering(side["symbols"]) or ("_",))
        shared.append(SharedSide(name(side["name"]), alphabets, word(side["start"]) or states[:1]))
    stages = []
    for stage in node["stages"]:
        stage.fields(("selector", "components"))
        selector = name(stage["selector"]) if stage["selector"].given else None
        stages.append(Turn(tuple(_component(entry, shared) for entry in stage["components"]), selector))
    return InteractiveMachine(tuple(shared), tuple(stages), name(node["input_side"].default("input")))


def _component(node: Node, shared: list[SharedSide]) -> Component:
    """A component. It starts where its sides do, and if it is an automaton it never stops to accept."""
    sides = word(node["sides"])
    kind = node["class"].choice([kind for kind in KEYS if kind != "interactive"])
    first = next((side for side in shared if (side.name,) == sides[:1]), None)
    defaults: dict[str, object] = {"endless": True} if kind in ("finite-state", "pushdown") else {}
    if first is not None:
        defaults["blank"] = first.side.blank
        if first.side.head and first.content and kind not in ("grammar", "shift"):
            defaults["start"] = first.content[0]
    machine = read_machine(replace(node, value=defaults | node.value), ("name", "sides", "read_only", "when"))
    return Component(
        name(node["name"]), machine, sides, frozenset(word(node["read_only"])), word(node["when"]), node.path
    )


_READERS: dict[str, Callable[[Node], Machine]] = {
    "turing": _turing,
    "finite-state": _automaton,
    "pushdown": _automaton,
    "shift": _shift,
    "interactive": _interactive,
}
