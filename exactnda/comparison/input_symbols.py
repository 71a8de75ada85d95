"""Which symbols the words of a comparison are made of.

An automaton or a grammar has an input alphabet. Most files of a Turing machine have only the tape's, which holds work
symbols too. The usual machine for aⁿbⁿ crosses off with X and Y, and happens to accept the word Y. Nobody means that
word, so it must not tell two answers apart. Where a symbol is in doubt it is therefore left out: that can hide a
difference, but never invents one.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from contextlib import suppress

from exactnda.formats.document import Document
from exactnda.machines import TuringMachine, TuringRule
from exactnda.machines.base import grouped, reachable
from exactnda.machines.one_way import without_marks
from exactnda.machines.words import Word
from exactnda.support.errors import InputError

_USUAL_INPUT = re.compile(r"[0-9a-w]")
"""Books take digits and small letters for input, and x, y, z, capitals and signs for marks."""

_STRANGER = "\N{REPLACEMENT CHARACTER}"
"""A symbol that no rule names, so that only a wildcard reads it."""


def all_symbols(document: Document) -> set[str]:
    """The symbols that can stand in the machine's input, without its blank or end mark."""
    machine = document.machine
    side = machine.input_index()
    return set(machine.input_symbols()) - (set() if machine.is_endless(side) else {machine.sides[side].blank})


def shared_symbols(reference: Document, other: Document) -> Word:
    """The union of two machines' input symbols, in sorted order.

    The reference sets the task. A Turing machine beside it adds only symbols that can be nothing but input: it reads
    them and never writes them, and the reference has no other use for them.
    """
    brought = all_symbols(other)
    if isinstance(machine := without_marks(other.machine), TuringMachine):
        brought &= _never_written(machine) - _leader(other)
        brought &= set(other.stated_input_symbols or brought)
    if reference.machine.has_tape:
        brought -= set(reference.input_alphabet)
    return tuple(sorted(_input_symbols(reference) | brought))


def _input_symbols(document: Document) -> set[str]:
    """The symbols that the machine's words are meant to have."""
    machine = without_marks(document.machine)
    if not isinstance(machine, TuringMachine):
        return all_symbols(document)
    if document.stated_input_symbols:
        return set(document.stated_input_symbols)
    possible = all_symbols(document) - _leader(document)
    # Some first passes are spelled out for every symbol of the tape, marks and all.
    first_read = _read_in_first_pass(document, machine) & possible
    evident = {*_never_written(machine), *document.input, *_usual(first_read)} & possible
    # A rule is there to be used. So if nothing above leads to a symbol that it reads, more must be input.
    rewritten = grouped((rule.read[0], rule.write[0]) for rule in machine.rules)
    on_tape = reachable(rewritten, {*evident, *_leader(document), machine.blank}) if evident else set()
    missing = (possible & rewritten.keys()) - on_tape
    return (evident | _usual(missing)) or first_read or missing


def _usual(symbols: set[str]) -> set[str]:
    return set(filter(_USUAL_INPUT.fullmatch, symbols))


def _leader(document: Document) -> set[str]:
    return set(document.loose.leader if document.loose else ())


def _never_written(machine: TuringMachine) -> set[str]:
    """The symbols that are read on the first tape, and never put there in place of another."""
    written = {rule.write[0] for rule in machine.rules if rule.write[0] != rule.read[0]}
    return {rule.read[0] for rule in machine.rules} - written


def _read_in_first_pass(document: Document, machine: TuringMachine) -> set[str]:
    """The symbols that are expected in states whose head has only moved right, and so sees untouched input."""
    successors = grouped((rule.state, rule.next) for rule in machine.rules)
    turned = reachable(successors, (rule.next for rule in machine.rules if rule.move[0] != "R"))
    first_pass = reachable(successors, [machine.start]) - turned
    wildcards = _places_of_wildcards(document)

    def is_early(rule: TuringRule) -> bool:
        # A machine with further tapes works on those, so while they are blank it has hardly begun.
        is_start = rule.state == machine.start and set(rule.read[1:]) == {machine.blank}
        return is_start or rule.state in first_pass

    return {
        rule.read[0]
        for rule in machine.rules
        if is_early(rule) and rule.place not in wildcards and not _rejects(rule, machine, successors)
    }


def _rejects(rule: TuringRule, machine: TuringMachine, with_rules: Collection[str]) -> bool:
    """Whether the rule leads straight to rejection. Complete tables have one for every symbol that cannot occur."""
    return rule.next not in with_rules and machine.outcome(((rule.next,),)) == "rejected"


def _places_of_wildcards(document: Document) -> set[str]:
    """Where the file has rules that read any symbol, and so say nothing about the input."""
    if document.open_alphabet:
        with suppress(InputError):
            widened = without_marks(document.open_alphabet.widen((_STRANGER,)))
            assert isinstance(widened, TuringMachine)
            return {rule.place for rule in widened.rules if rule.read[0] == _STRANGER}
    return set()
