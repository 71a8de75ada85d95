"""Stack words that may have been meant otherwise: as an operation, or with the top on the right."""

from __future__ import annotations

import re
from collections.abc import Iterator

from exactnda.formats.document import Document
from exactnda.formats.slips.advice import at
from exactnda.machines import Automaton
from exactnda.machines.words import show_word
from exactnda.support.errors import quote

_OPERATION = re.compile(r"(?i:push).*|(?i:pop)([^a-z].*)?|(?i:nop|no-?op(eration)?|no-?change|skip|same|keep)")


def doubts(document: Document) -> Iterator[str]:
    """Warnings for the words that a pushdown automaton pushes."""
    machine = document.machine
    if document.loose is None or not isinstance(machine, Automaton) or len(machine.stacks) != 1:
        return
    yield from _operations(machine, document.loose.declared)
    yield from _top_on_the_right(machine)


def _operations(machine: Automaton, declared: frozenset[str]) -> Iterator[str]:
    """A warning for each operation. A reader may have cut ``pop`` into three symbols, so words are joined."""
    popped = {symbol for rule in machine.rules for symbol in rule.pop[0]}
    places: dict[str, str] = {}
    for rule in machine.rules:
        word = rule.push[0]
        if word and word[0] not in popped and word[0] not in declared and _OPERATION.fullmatch("".join(word)):
            places.setdefault(show_word(word), rule.place)
    for text, place in places.items():
        advice = "write what replaces the popped symbol Z: A Z to push A, ε to pop, and Z to leave it"
        yield at(place, f"{quote(text)} is pushed as it stands, and is no operation; {advice}")


def _top_on_the_right(machine: Automaton) -> Iterator[str]:
    """A warning if rules push beneath the stack's bottom symbol, and none on top of it.

    Where the stack starts empty, its bottom is what the start state pushes first.
    """
    opening = (rule.push[0] for rule in machine.rules if rule.state == machine.start and not rule.pop[0])
    content = machine.stacks[0] or next(opening, ())
    if len(content) != 1 or (not machine.stacks[0] and content[0] not in ("$", "#", "⊥", "Z", "Z0", "z")):
        return
    bottom = content[0]
    growing = [rule for rule in machine.rules if rule.pop[0] == content and len(rule.push[0]) > 1]
    if any(rule.push[0][-1] == bottom for rule in growing):
        return
    if rule := next((rule for rule in growing if rule.push[0][0] == bottom), None):
        word = rule.push[0]
        yield at(
            rule.place,
            f"{quote(show_word(word))} puts symbols beneath the bottom symbol {quote(bottom)}, since the top is on "
            f"the left; if the file has it on the right, reverse each stack word, as in {quote(show_word(word[::-1]))}",
        )
