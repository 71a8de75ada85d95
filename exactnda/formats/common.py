"""What the readers of machine files share."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from exactnda.formats.document import Document, OpenAlphabet
from exactnda.machines import Automaton, Machine, TuringMachine, TuringRule
from exactnda.machines.subsets import NondeterministicAutomaton
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, quote, suggestion

AnyAutomaton = TypeVar("AnyAutomaton", Automaton, NondeterministicAutomaton)

MAX_WARNINGS = 20
MAX_RULES = 1_000_000
"""After wildcards are spelled out."""


def turing_machine(
    rules: Sequence[TuringRule],
    start: str,
    blank: str,
    states: Iterable[str] = (),
    symbols: Iterable[str] = (),
    **more: Any,
) -> TuringMachine:
    """The default numbering, then those of `states` and of the first tape's `symbols` that no rule uses."""
    machine = TuringMachine(tuple(rules), start, blank, **more)
    all_states = tuple(dict.fromkeys([*machine.states, *states]))
    alphabets = (tuple(dict.fromkeys([*machine.symbols[0], *symbols])), *machine.symbols[1:])
    complete = (all_states, alphabets) == (machine.states, machine.symbols)
    return machine if complete else replace(machine, states=all_states, symbols=alphabets)


def with_unused(machine: AnyAutomaton, states: Iterable[str], symbols: Iterable[str]) -> AnyAutomaton:
    """The machine's own numbering, then those of `states` and of the input `symbols` that no rule uses."""
    return replace(
        machine,
        states=tuple(dict.fromkeys([*machine.states, *states])),
        symbols=tuple(dict.fromkeys([*machine.symbols, *symbols])),
    )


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


def by_characters(text: str) -> tuple[Word, None]:
    return tuple(text), None


def open_document(
    widen: Callable[[Word], Machine],
    assumptions: Iterable[str],
    warnings: Sequence[str],
    stored_input: str | None = None,
    read: Callable[[str], tuple[Word, int | None]] = by_characters,
) -> Document:
    """A document whose alphabet grows with its input."""
    plain = Document(widen(()), assumptions=tuple(assumptions), warnings=tuple(warnings))
    document = replace(plain, open_alphabet=OpenAlphabet(read, widen, frozenset(plain.input_alphabet)))
    return document.with_input(stored_input)


def few(warnings: Sequence[str]) -> tuple[str, ...]:
    rest = [f"and {len(warnings) - MAX_WARNINGS:,} more warnings"] if len(warnings) > MAX_WARNINGS else []
    return (*warnings[:MAX_WARNINGS], *rest)
