"""Names that seem to be several symbols typed together, or that pass for another name."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator

from exactnda.formats.document import Document
from exactnda.formats.slips.advice import about, at, place_of
from exactnda.machines import Grammar, Machine
from exactnda.support.errors import quote

MOST_NAMED = 5


def doubts(document: Document) -> Iterator[str]:
    """Warnings for the first few names of either kind."""
    is_diagram = document.format == "dot"
    advice = "commas separate the symbols of a label" if is_diagram else "a word needs spaces between its symbols"
    for symbol in _run_together(document)[:MOST_NAMED]:
        yield about(document, symbol, f"is read as one symbol; {advice}")
    for first, name in _look_alikes(document.machine)[:MOST_NAMED]:
        yield at(place_of(document, name), f"{quote(first)} and {quote(name)} look alike, but are different names")


def _run_together(document: Document) -> list[str]:
    """The symbols that look like a word typed without its spaces, where rules hold words."""
    machine = document.machine
    if "word" not in machine.layout.holds.values():
        return []
    blank = machine.settings()["blank"]
    symbols = {symbol: None for side in machine.sides for symbol in side.tail if symbol != blank}
    meant = set(document.loose.declared if document.loose else ())
    if isinstance(machine, Grammar):
        meant.update(rule.left for rule in machine.rules)
    return [symbol for symbol in symbols if len(symbol) > 1 and symbol not in meant and _is_made_of(symbol, symbols)]


def _is_made_of(name: str, symbols: Collection[str]) -> bool:
    """Whether the name seems to be made of these symbols, and is no primed or numbered letter and no plain word.

    >>> [_is_made_of(name, "EZ0e") for name in ("AZ", "E'", "A0", "letter")]
    [True, False, False, False]
    """
    known = [character for character in set(name) if character in symbols]
    if len(known) == len(set(name)):
        return True
    is_primed = re.fullmatch(r"\w['′’]+", name)
    is_numbered = re.fullmatch(r"[^\W\d]_?[0-9]+", name) and name[0] not in symbols
    is_plain_word = name.isalpha() and name.islower() and 2 * len(known) < len(set(name))
    return bool(known) and not (is_primed or is_numbered or is_plain_word)


def _look_alikes(machine: Machine) -> list[tuple[str, str]]:
    """The pairs of names that pass for each other.

    Names stay as typed, so a full-width digit or a subscript makes a second name.
    """
    pairs: dict[tuple[str, str], None] = {}
    for alphabet in {alphabet: None for side in machine.sides for alphabet in (*side.head, side.tail)}:
        firsts: dict[str, str] = {}
        for name in alphabet:
            if (first := firsts.setdefault(unicodedata.normalize("NFKC", name), name)) != name:
                pairs[first, name] = None
    return list(pairs)
