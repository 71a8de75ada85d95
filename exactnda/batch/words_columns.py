"""Which columns of a table of words hold the inputs, the outcomes and the tapes.

A title counts first. Where it is missing, unknown, or has two meanings as `output` has, the cells decide. A column
that may hold expectations is used or refused, and any other that is left out earns a warning.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from exactnda.batch.columns import NOTHING, Column, names_expectations, names_of, outcome_column, title_key
from exactnda.batch.outcomes import ACCEPTS, Sense
from exactnda.batch.words_cells import Notation
from exactnda.support.errors import InputError
from exactnda.support.progress import Warn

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


@dataclass
class WordColumn(Column):
    """A column that also counts its cells that are words of the machine's alphabet."""

    notation: Notation = field(kw_only=True)
    words: int = 0

    def __post_init__(self) -> None:
        self.is_input = names_input(self.title)
        self.is_output = bool(_OUTPUT_TITLE.fullmatch(title_key(self.title)))
        # A column of outcomes repeats a few cells, and it is slow to find that one is no word.
        self._holds_word = lru_cache(maxsize=8)(self.notation.holds_word)

    def note(self, cell: str) -> None:
        if self.is_input:
            return
        super().note(cell)
        self.words += cell not in NOTHING and self._holds_word(cell)

    @property
    def holds_words(self) -> bool:
        return 0 < self.words == self.filled


def choose_layout(columns: list[WordColumn], warn: Warn, *, has_tape: bool, accepts: bool) -> Layout:
    """The meaning of the columns, for a machine that `has_tape` or not, and that ever `accepts` or not."""
    inputs = _input_column(columns)
    others = [column for column in columns if column is not inputs]
    tapes = [column for column in others if _holds_tapes(column, has_tape=has_tape, accepts=accepts)]
    if len(tapes) > 1:
        raise InputError(f"{names_of(tapes)} each look like the column tape; keep one")
    outcomes = outcome_column([column for column in others if column not in tapes])
    unused = [column for column in others if column is not outcomes and column not in tapes]
    if not any(column.title for column in columns):
        roles = {"input": inputs, "outcome": outcomes, "tape": tapes[0] if tapes else None}
        taken = ", ".join(f"{column.name} for the {role}" for role, column in roles.items() if column)
        warn(f"the list has no header, so it takes {taken}")
    elif not inputs.is_input:
        warn(f"{inputs.name} is taken for the inputs")
    if tapes and accepts and tapes[0].holds_outcomes and not names_tape(tapes[0].title):
        warn(f"{tapes[0].name} is taken for tapes, though its cells could be outcomes; call it tape or outcome")
    for column in unused:
        if not outcomes and not tapes and _may_hold_expectations(column, has_tape=has_tape):
            raise InputError(
                f"nothing would be compared, for {column.name} holds neither only outcomes nor only tapes; "
                "call it outcome or tape, or note if it expects nothing"
            )
        if column.filled:
            warn(f"{column.name} is not used; a list's columns are input, outcome, tape")
    sense = outcomes.sense(warn) if outcomes and any(column.title for column in columns) else ACCEPTS
    return Layout(inputs.index, outcomes.index if outcomes else None, tapes[0].index if tapes else None, sense)


def _input_column(columns: list[WordColumn]) -> WordColumn:
    """The one that is called so, else the one with the fewest cells that are no words."""
    titled = [column for column in columns if column.is_input]
    titled = titled or [column for column in columns if _LIKELY_INPUT_TITLE.fullmatch(title_key(column.title))]
    if len(titled) > 1:
        raise InputError(f"{names_of(titled)} each look like the column input; keep one")
    if titled:
        return titled[0]
    free = [column for column in columns if not names_expectations(column.title) and not names_tape(column.title)]
    free = [column for column in free if column.filled] or free
    if not free:
        raise InputError("the table has no column input")

    def likelihood(column: WordColumn) -> tuple[bool, bool, int]:
        # 0 and 1 may be words too, but more often they are outcomes or the numbers of the rows.
        return not column.holds_outcomes, not column.is_incidental, column.words - column.filled

    best = [column for column in free if likelihood(column) == max(map(likelihood, free))]
    if len(best) > 1 and len([column for column in columns if column.filled]) > 2:
        raise InputError(f"any of {names_of(best)} could hold the words; give the right one the title input")
    return best[0]


def _holds_tapes(column: WordColumn, *, has_tape: bool, accepts: bool) -> bool:
    """Under the title `output`, 0 and 1 are tapes if the machine can write them. Under `expected` they are outcomes."""
    if not column.filled:
        return False
    if names_tape(column.title):
        return True
    if not has_tape:
        return False
    if column.is_output:
        return column.holds_words or not column.holds_outcomes
    may_be_tapes = not column.title or (names_expectations(column.title) and "outcome" not in title_key(column.title))
    return may_be_tapes and column.holds_words and not (accepts and column.holds_outcomes)


def _may_hold_expectations(column: WordColumn, *, has_tape: bool) -> bool:
    if not column.filled or column.is_incidental:
        return False
    return names_expectations(column.title) or column.holds_mostly_outcomes or (has_tape and column.holds_words)
