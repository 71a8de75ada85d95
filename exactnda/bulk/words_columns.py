"""Which columns of a table of words hold the inputs, the outcomes and the tapes.

A title counts first. Where it is missing, unknown, or has two meanings as `output` has, the cells decide. A column
that may hold expectations is used or refused, and any other that is left out earns a warning.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from exactnda.bulk.columns import (
    NOTHING,
    Claim,
    Column,
    names_expectations,
    own_role,
    stated_sense,
    strongest,
    title_key,
)
from exactnda.bulk.outcomes import ACCEPTS, Sense
from exactnda.bulk.words_cells import Notation
from exactnda.support.errors import InputError, listing
from exactnda.support.progress import Warn

_CLASSES = {"+", "−", "pass", "fail", "ok", "good", "bad", "positive", "negative", "in", "out"}
"""Cells that expect something, without saying whether it is acceptance."""

_INPUT_TITLE = re.compile("(test)?(input|word|string)s?|input(word|string|tape)")
_LIKELY_INPUT_TITLE = re.compile("[wxs]|in|text|seq(uence)?|sentence|(initial|start)tape|before")
_TAPE_TITLE = re.compile("(expected)?(final|output|end|result(ing)?)?tape(attheend|after|contents?)?")
_OUTPUT_TITLE = re.compile("(expected)?(output|out)s?")


class Layout(NamedTuple):
    """The index of each column that is used, and what a yes means among the outcomes."""

    input: int
    outcome: int | None
    tape: int | None
    sense: Sense


def names_input(title: str) -> bool:
    return bool(_INPUT_TITLE.fullmatch(title_key(title)))


def names_tape(title: str) -> bool:
    return bool(_TAPE_TITLE.fullmatch(title_key(title)))


def names_output(title: str) -> bool:
    return bool(_OUTPUT_TITLE.fullmatch(title_key(title)))


@dataclass
class WordColumn(Column):
    """A column that also counts its cells that are words of the machine's alphabet."""

    notation: Notation = field(kw_only=True)
    words: int = 0
    values: set[str] = field(default_factory=set)
    """Its different cells, up to three."""

    def __post_init__(self) -> None:
        self._is_input = own_role(self.title) == "input"
        # A column of outcomes repeats a few cells, and it is slow to find that one is no word.
        self._holds_word = lru_cache(maxsize=8)(self.notation.holds_word)

    def note(self, cell: str) -> None:
        if self._is_input:
            return
        super().note(cell)
        if cell not in NOTHING:
            self.words += self._holds_word(cell)
            if len(self.values) < 3:
                self.values.add(cell.casefold())

    @property
    def holds_words(self) -> bool:
        return 0 < self.words == self.filled


def choose_layout(columns: list[WordColumn], warn: Warn, *, has_tape: bool, accepts: bool) -> Layout:
    """The meaning of the columns, for a machine that `has_tape` or not, and that ever `accepts` or not."""
    inputs = strongest(columns, "input", _input_claim) or _likeliest_input(columns, accepts=accepts)
    others = [column for column in columns if column is not inputs and column.filled]
    tapes = strongest(others, "tape", lambda column: _tape_claim(column, has_tape=has_tape, accepts=accepts))
    # For a machine that never accepts, a yes is an outcome only if the title says so.
    fit = (column for column in others if accepts or not column.answers or column.claim >= Claim.STATED_SENSE)
    outcomes = strongest((column for column in fit if column is not tapes), "outcome", lambda column: column.claim)
    unused = [column for column in others if column is not outcomes and column is not tapes]
    for column in unused:
        if not outcomes and not tapes and _may_hold_expectations(column, inputs, has_tape=has_tape):
            advice = "call it outcome or tape" if column.has_header else "write a header that calls it outcome or tape"
            raise InputError(
                f"nothing would be compared, for {column.name} is not understood; {advice}, "
                "or note if it expects nothing, and call the column of the words input"
            )
    if not inputs.has_header:
        roles = {"input": inputs, "outcome": outcomes, "tape": tapes}
        taken = ", ".join(f"{column.name} for the {role}" for role, column in roles.items() if column)
        warn(f"the list has no header, so it takes {taken}")
    elif not names_input(inputs.title):
        warn(f"{inputs.name} is taken for the inputs")
    if tapes and accepts and tapes.holds_outcomes and not names_tape(tapes.title):
        warn(f"{tapes.name} is taken for tapes, though its cells could be outcomes; call it tape or outcome")
    for column in unused:
        warn(f"{column.name} is not used; a list's columns are input, outcome, tape")
    sense = outcomes.sense(warn) if outcomes and outcomes.has_header else ACCEPTS
    return Layout(inputs.index, outcomes.index if outcomes else None, tapes.index if tapes else None, sense)


def _input_claim(column: WordColumn) -> int:
    if names_input(column.title):
        return 3 if own_role(column.title) else 2
    return 1 if _LIKELY_INPUT_TITLE.fullmatch(title_key(column.title)) else 0


def _likeliest_input(columns: list[WordColumn], *, accepts: bool) -> WordColumn:
    """The first column if the machine never accepts, else the one with the fewest cells that are no words."""
    free = [column for column in columns if not names_expectations(column.title) and not names_tape(column.title)]
    if not free:
        raise InputError("the table has no column input")
    if not accepts:
        return min(free, key=lambda column: column.is_incidental)
    free = [column for column in free if column.filled] or free

    def likelihood(column: WordColumn) -> tuple[bool, bool, int]:
        # 0 and 1 may be words too, but more often they are outcomes or the numbers of the rows.
        return not column.holds_outcomes, not column.is_incidental, column.words - column.filled

    best = [column for column in free if likelihood(column) == max(map(likelihood, free))]
    if len(best) > 1 and len([column for column in columns if column.filled]) > 2:
        names = listing(column.title or column.name for column in best)
        raise InputError(f"any of {names} could hold the words; give the right one the title input")
    return best[0]


def _tape_claim(column: WordColumn, *, has_tape: bool, accepts: bool) -> int:
    """3 or 2 for a title of tapes, 1 for tapes under another. 0 and 1 are tapes under `output`, but not `expected`."""
    is_output = has_tape and names_output(column.title) and (column.holds_words or not column.holds_outcomes)
    if is_output or names_tape(column.title):
        return 3 if own_role(column.title) else 2
    is_open = names_expectations(column.title) if column.title else not column.is_incidental
    may_be_tapes = has_tape and is_open and "outcome" not in title_key(column.title) and not stated_sense(column.title)
    return 1 if may_be_tapes and column.holds_words and not (accepts and column.holds_outcomes) else 0


def _may_hold_expectations(column: WordColumn, inputs: WordColumn, *, has_tape: bool) -> bool:
    """Whether an unused column may expect something. Under ``i,double`` even the first may hold the inputs."""
    may_be_tapes = has_tape and column.holds_words
    if column.is_incidental:
        return may_be_tapes and not _input_claim(inputs)
    has_two_classes = len(column.values) == 2 < column.filled or column.values <= _CLASSES
    is_alike = has_two_classes or column.holds_mostly_outcomes or may_be_tapes
    return is_alike or not column.title or names_expectations(column.title)
