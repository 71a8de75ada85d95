"""Giving a document the kind of tape that its file or ``--tape`` asks for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from exactnda.formats.common import MAX_RULES
from exactnda.formats.document import Document
from exactnda.machines import Machine, TuringMachine
from exactnda.machines.environment import Condition
from exactnda.machines.one_way import MARK, OneWayMachine, one_way
from exactnda.machines.words import Word
from exactnda.support.errors import InputError

DERIVATION = "one-way"
"""Its name in `Document.derived`."""

_NOTE = (
    "the tape is one-way: the head stays on the first cell where it would move left. For that, the cell's symbol is "
    f"marked with {MARK}; this is part of reading: trusted, not checked"
)


def with_tape(document: Document, wanted: str | None) -> Document:
    """The document on the tape that is `wanted`, or else on the one that its file states."""
    machine = document.machine
    if wanted and not machine.has_tape:
        raise InputError(f"--tape needs a machine with a tape, not a {machine.describe().partition(',')[0]}")
    if wanted and document.loose:
        document = replace(document, loose=replace(document.loose, tape=wanted))
    if isinstance(machine, OneWayMachine):
        if wanted == "two-way":
            raise InputError("the machine is already built with a one-way tape; read it again with --tape two-way")
        return _noted(document)
    if isinstance(machine, TuringMachine):
        tape = document.loose.tape if document.loose else wanted
        return _on_one_way_tape(document) if tape == "one-way" else document
    if wanted == "one-way":
        raise InputError("--tape one-way needs a Turing machine, since no other class has a head that can stay")
    return document


def _on_one_way_tape(document: Document) -> Document:
    notes = document.assumptions
    if document.published or document.known_runs:
        notes += ("the machine is changed by --tape one-way, so no published figure applies",)
    alphabet = document.open_alphabet
    if alphabet is not None:
        alphabet = replace(alphabet, widen=partial(_widened, alphabet.widen))
    machine = _derived(document.machine)
    changed = replace(document, machine=machine, open_alphabet=alphabet, assumptions=notes, published={}, known_runs=())
    require_undisturbed_end(changed)
    return _noted(changed)


def _widened(widen: Callable[[Word], Machine], symbols: Word) -> Machine:
    return _derived(widen(symbols))


def _derived(machine: Machine) -> OneWayMachine:
    assert isinstance(machine, TuringMachine)
    if len(machine.rules) << machine.tapes > MAX_RULES:
        raise InputError(f"each one-way tape doubles the rules, which would make more than {MAX_RULES:,}")
    return one_way(machine)


def _noted(document: Document) -> Document:
    if DERIVATION in document.derived:
        return document
    return replace(document, derived=(*document.derived, DERIVATION), assumptions=(*document.assumptions, _NOTE))


def require_undisturbed_end(document: Document) -> None:
    """Refuse outside input to a one-way tape, and observers that the marks would mislead."""
    machine = document.machine
    if not isinstance(machine, OneWayMachine):
        return
    if document.events or document.arrival:
        raise InputError("input from outside would displace the first cell of a one-way tape; give --tape two-way")
    conditions = [condition for observer in document.observers for condition in observer.conditions]
    if machine.tapes > 1 and any(condition.word == (machine.unmarked.start,) for condition in conditions):
        raise InputError("on several one-way tapes a run begins in a copy of the start state; observe another state")
    if any(map(_reads_symbols, conditions)):
        raise InputError("an observer would not know the marked first cell of a one-way tape; let it watch the state")


def _reads_symbols(condition: Condition) -> bool:
    """Whether the condition names a symbol. The first side begins with the state."""
    return len(condition.word) > (1 if condition.side == 0 else 0)


def require_two_way(document: Document) -> None:
    """Refuse to write a machine on a one-way tape, which would be read back as another."""
    if isinstance(document.machine, OneWayMachine):
        raise InputError(
            "a written file would lose the one-way tape; convert with --tape two-way, and give --tape one-way "
            "where the result is read"
        )
