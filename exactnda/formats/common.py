"""What the readers share: from rules as written to a deterministic machine and its document.

Rules that are deterministic already stay as they are.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from exactnda.formats.document import Document, OpenAlphabet
from exactnda.machines import (
    Automaton,
    AutomatonRule,
    FiniteStateMachine,
    Grammar,
    Machine,
    Production,
    TuringMachine,
    TuringRule,
)
from exactnda.machines.base import Nondeterministic
from exactnda.machines.subsets import NondeterministicAutomaton, determinize
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, quote, suggestion
from exactnda.support.options import ReadOptions

AnyAutomaton = TypeVar("AnyAutomaton", Automaton, NondeterministicAutomaton)

MAX_WARNINGS = 20
MAX_RULES = 1_000_000
"""After wildcards are spelled out."""

END = "(end)"
"""The accepting state of a right-linear grammar's automaton."""

RIGHT_LINEAR = (
    "the grammar is right-linear but not LL(1), so it is read as a finite automaton with its nonterminals as states; "
    "that is part of reading, and is trusted, not checked"
)


def turing_machine(
    rules: Sequence[TuringRule],
    start: str,
    blank: str,
    states: Iterable[str] = (),
    symbols: Iterable[str] = (),
    **more: Any,
) -> TuringMachine:
    """The Turing machine with these rules.

    It has the default numbering, then those of `states` and of the first tape's `symbols` that no rule uses.
    """
    machine = TuringMachine(tuple(rules), start, blank, **more)
    all_states = tuple(dict.fromkeys([*machine.states, *states]))
    alphabets = (tuple(dict.fromkeys([*machine.symbols[0], *symbols])), *machine.symbols[1:])
    complete = (all_states, alphabets) == (machine.states, machine.symbols)
    return machine if complete else replace(machine, states=all_states, symbols=alphabets)


def with_unused(machine: AnyAutomaton, states: Iterable[str], symbols: Iterable[str]) -> AnyAutomaton:
    """The automaton with those of `states` and of the input `symbols` that no rule uses, numbered after its own."""
    return replace(
        machine,
        states=tuple(dict.fromkeys([*machine.states, *states])),
        symbols=tuple(dict.fromkeys([*machine.symbols, *symbols])),
    )


def finite_automaton(written: NondeterministicAutomaton, options: ReadOptions, *, meant: bool) -> Automaton:
    """The automaton itself if it is deterministic, or else its subset automaton.

    `meant` says that the file's format or notation allows choices. Otherwise a clash may be a slip, and is an error
    unless the options ask to determinize.
    """
    if not (meant or options.determinize) or not _has_silent_loop(written.rules):
        try:
            return FiniteStateMachine(
                written.rules, written.start, written.accept, written.blank, False, written.states, written.symbols
            )
        except Nondeterministic as clash:
            if not (meant or options.determinize):
                clash.cause += "; if that is meant, give --determinize"
                raise
    return determinize(written, options.max_states)


def as_written(
    rules: Iterable[AutomatonRule],
    start: str,
    accept: frozenset[str],
    blank: str,
    states: Iterable[str] = (),
    symbols: Iterable[str] = (),
) -> NondeterministicAutomaton:
    """The automaton with these rules, which may clash. `states` and `symbols` that no rule uses are numbered last."""
    return with_unused(NondeterministicAutomaton(tuple(rules), start, accept, blank), states, symbols)


def _has_silent_loop(rules: Sequence[AutomatonRule]) -> bool:
    """Whether rules that read nothing form a loop.

    Followed rule by rule, such a loop would never end, though the word is simply rejected.
    """
    onward = {rule.state: rule.next for rule in rules if not rule.read}
    while onward:
        state, path = next(iter(onward)), set()
        while state in onward:
            path.add(state)
            state = onward.pop(state)
        if state in path:
            return True
    return False


def recognizer(
    rules: Sequence[Production], start: str, blank: str, options: ReadOptions, symbols: Iterable[str] = ()
) -> Machine:
    """A top-down recognizer, or else a right-linear grammar's automaton. `symbols` are further ones of the input."""
    try:
        grammar = Grammar(tuple(rules), start, blank)
    except Nondeterministic as refusal:
        return right_linear(rules, start, blank, options, symbols, refusal)
    return replace(grammar, symbols=tuple(dict.fromkeys([*grammar.symbols, *symbols])))


def right_linear(
    rules: Sequence[Production],
    start: str,
    blank: str,
    options: ReadOptions,
    symbols: Iterable[str],
    refusal: Nondeterministic,
) -> Automaton:
    """The automaton of a right-linear grammar. For any other grammar the `refusal` is raised.

    A → w B is a rule from A to B on w, and A → w one to the accepting state.
    """
    nonterminals = dict.fromkeys(rule.left for rule in rules)
    if any(symbol in nonterminals for rule in rules for symbol in rule.right[:-1]):
        raise refusal
    end = END
    while end in nonterminals:
        end += "'"
    moves = [
        AutomatonRule(rule.left, rule.right[:-1], rule.right[-1], place=rule.place)
        if rule.right and rule.right[-1] in nonterminals
        else AutomatonRule(rule.left, rule.right, end, place=rule.place)
        for rule in rules
    ]
    return determinize(as_written(moves, start, frozenset([end]), blank, nonterminals, symbols), options.max_states)


def grammar_notes(machine: Machine) -> list[str]:
    """What to say of a grammar that was read as this machine."""
    return [] if isinstance(machine, Grammar) else [RIGHT_LINEAR]


def end_marker(usual: str, used: Iterable[str]) -> str:
    """A blank for an automaton or a grammar that is none of its symbols."""
    return "(end)" if usual in used else usual


def chosen_start(wanted: str | None, own: str | None, states: Collection[str], missing: str) -> str:
    """The user's start state if there is one, else the file's."""
    if wanted is None:
        if own is None:
            raise InputError(f"no start state: {missing}; --start names one", settled_by=["start"])
        return own
    if wanted not in states:
        raise InputError(f"the machine has no state {quote(wanted)}{suggestion(wanted, states)}", place="--start")
    return wanted


def require_few_rules(count: int) -> None:
    if count > MAX_RULES:
        raise InputError(f"with its wildcards spelled out the machine has more than {MAX_RULES:,} rules")


def open_document(
    widen: Callable[[Word], Machine],
    assumptions: Iterable[str],
    warnings: Sequence[str],
    stored_input: str | None = None,
    read: Callable[[str], tuple[Word, int | None]] = lambda text: (tuple(text), None),
) -> Document:
    """A document whose alphabet grows with its input. `widen` and `read` are those of `OpenAlphabet`."""
    plain = Document(widen(()), assumptions=tuple(assumptions), warnings=tuple(warnings))
    document = replace(plain, open_alphabet=OpenAlphabet(read, widen, frozenset(plain.input_alphabet)))
    return document.with_input(stored_input)


def few(warnings: Sequence[str]) -> tuple[str, ...]:
    """The first `MAX_WARNINGS` warnings, and a count of the rest."""
    rest = [f"and {len(warnings) - MAX_WARNINGS:,} more warnings"] if len(warnings) > MAX_WARNINGS else []
    return (*warnings[:MAX_WARNINGS], *rest)
