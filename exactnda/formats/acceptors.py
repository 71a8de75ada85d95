"""Finite automata in formats that allow choices and several start states: DOT, JSON and AT&T text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from exactnda.formats import vocabulary
from exactnda.formats.common import as_written, chosen_start, end_marker, finite_automaton
from exactnda.formats.document import Document, LooseNotation
from exactnda.formats.typed import odd_names
from exactnda.machines import AutomatonRule
from exactnda.support.errors import InputError, listing, quote
from exactnda.support.options import ReadOptions

MAX_MOVES = 200_000

START = "(start)"
"""The added state from which an automaton with several start states enters them."""


def require_few_moves(count: int, place: str = "") -> None:
    if count > MAX_MOVES:
        raise InputError(f"the machine has more than the limit of {MAX_MOVES:,} moves", place=place)


def is_empty_label(text: str, empty: str | None) -> bool:
    """Whether a move's label is the empty word, also in angle brackets as in OpenFst's ``<eps>``."""
    is_bracketed = len(text) > 2 and text[0] + text[-1] == "<>"
    return vocabulary.is_empty_word(text, empty) or (is_bracketed and vocabulary.is_empty_word(text[1:-1]))


@dataclass
class Acceptor:
    """A finite automaton as a reader has found it. `document` makes the machine of it."""

    moves: list[AutomatonRule]
    starts: Sequence[str]
    accept: frozenset[str]
    states: Sequence[str] = ()
    """Those that the file lists, with or without moves."""
    alphabet: Sequence[str] = ()
    """The symbols that the file declares."""
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def document(self, options: ReadOptions) -> Document:
        """The automaton, made deterministic if it has choices."""
        ends = [state for move in self.moves for state in (move.state, move.next)]
        states = dict.fromkeys([*self.states, *self.starts, *ends, *sorted(self.accept)])
        places: dict[str, str] = {}
        for move in self.moves:
            for symbol in move.read:
                places.setdefault(symbol, move.place)
        moves, assumptions = list(self.moves), list(self.assumptions)
        start = chosen_start(options.start, next(iter(self.starts), None), states, "the file names none")
        if options.start is None and len(self.starts) > 1:
            start = START
            while start in states:
                start += "'"
            moves += [AutomatonRule(start, (), state) for state in self.starts]
            assumptions.append(f"the added state {quote(start)} leads by ε to the start states {listing(self.starts)}")
        blank = options.blank or end_marker("_", {*places, *self.alphabet})
        written = as_written(moves, start, self.accept, blank, states, self.alphabet)
        return Document(
            finite_automaton(written, options, meant=True),
            assumptions=tuple(assumptions),
            warnings=(*self.warnings, *self._doubts(places)),
            left_open=frozenset(["empty"] if self.starts else ["empty", "start"]),
            loose=LooseNotation(frozenset(self.alphabet), verdicts_are_stated=True, places=places),
        )

    def _doubts(self, places: dict[str, str]) -> Iterator[str]:
        """Warnings for undeclared symbols that look like a list, a range or a wildcard."""
        declared = set(self.alphabet)
        for symbol, place in places.items():
            if symbol not in declared and (doubt := odd_names.about_symbol(symbol)):
                yield f"{place}: {quote(symbol)} {doubt}"
