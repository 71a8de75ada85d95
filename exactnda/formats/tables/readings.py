"""The ways to understand a grid, and the choice among them.

A grid does not say whether its states are the rows or the columns, nor in what order a cell gives its parts.
So every reading is tried. The best is the one whose cells name the table's own states and symbols, and the
conventions of books decide when the grid fits about as well turned round.

>>> header = Row("line 1", ["", "0", "1"])
>>> body = [Row("line 2", ["A", "1RB", "1LB"]), Row("line 3", ["B", "1LA", "0RA"])]
>>> reading = choose(candidates(header, body, states_down=None), blank=None)
>>> reading.states_down, reading.parse("1RB")
(True, {'write': '1', 'move': 'R', 'next': 'B'})
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from exactnda.formats import vocabulary
from exactnda.formats.tables import headers
from exactnda.formats.tables.sheets import Row
from exactnda.formats.typed import marks, transitions
from exactnda.formats.typed.lines import is_wordy
from exactnda.support.errors import InputError

AUTOMATON_ORDER = ("next",)
USUAL_ORDERS = (("write", "move", "next"), ("next", "write", "move"))
ORDERS = (*itertools.permutations(("write", "move", "next")), AUTOMATON_ORDER)

SEPARATORS = (r"\s*,\s*", r"\s*;\s*", r"\s+", r"\s*/\s*", r"[\s,;/]+")
LONGEST_UNSEPARATED = 24

BLANK_WORTH = 4
"""Having the blank among the symbols counts as this many conventions."""

CLEAR_LEAD = 2
"""A reading that leads by this many conventions wins over one that fits better."""


class Score(NamedTuple):
    """What speaks for a reading, the weightiest first, so that scores sort."""

    fit: int
    has_blank: bool
    conventions: int

    @property
    def evidence(self) -> int:
        """All but the fit, counted in conventions."""
        return BLANK_WORTH * self.has_blank + self.conventions


@dataclass(frozen=True, eq=False)
class GridReading:
    """One way to understand a grid: which way the states run, and the order of a cell's parts."""

    header: Row
    body: list[Row]
    states_down: bool
    order: tuple[str, ...]

    @property
    def is_automaton(self) -> bool:
        return self.order == AUTOMATON_ORDER

    @cached_property
    def states(self) -> set[str]:
        """The names that the labels may give to states: with and without what may be a mark."""
        labels = self._labels(down=self.states_down)
        return {unmark(label).name for label in labels for unmark in (marks.unmarked, marks.loosely_unmarked)}

    @cached_property
    def symbols(self) -> set[str]:
        return set(self._labels(down=not self.states_down))

    def _labels(self, *, down: bool) -> list[str]:
        return [row.cells[0] for row in self.body] if down else self.header.cells[1:]

    def cells(self, rows: int | None = None) -> Iterator[str]:
        """The cells that hold a rule, in the first `rows` rows or in all."""
        width = len(self.header.cells)
        return (cell for row in self.body[:rows] for cell in row.cells[1:width] if not self.is_empty(cell))

    def is_empty(self, cell: str) -> bool:
        """Whether the cell says that there is no rule. A state's name wins over such a word; a lone H is a halt."""
        if self.is_automaton:
            return cell not in self.states and vocabulary.is_empty_cell(cell)
        return vocabulary.is_empty_cell(cell) or cell.lower() == "h"

    def is_regular(self, rows: int) -> bool:
        """Whether no label of the header is repeated, and none of the first rows is wider than it."""
        labels = self.header.cells[1:]
        return len(set(labels)) == len(labels) and all(len(row.cells) <= len(labels) + 1 for row in self.body[:rows])

    def until_prose(self, within: int | None = None) -> GridReading:
        """The reading without the prose below the grid: the rows after its last, if they begin with words."""
        rows = self.body[:within]
        last = next((n for n in reversed(range(len(rows))) if self._holds(rows[n])), len(rows))
        is_prose = last + 1 < len(rows) and is_wordy(rows[last + 1].line.text)
        return replace(self, body=rows[: last + 1]) if is_prose else self

    def _holds(self, row: Row) -> bool:
        """Whether the row is one of the grid's, even if some of its cells are faulty."""
        fitting = [self.is_empty(cell) or bool(self.parse(cell) or self.parse_short(cell)) for cell in row.cells[1:]]
        if not is_wordy(row.line.text):
            return any(fitting) or not fitting
        name = marks.loosely_unmarked(row.cells[0]).name
        is_entered = any(name in cell for other in self.body[:200] if other is not row for cell in other.cells[1:])
        is_whole = len(row.cells) == len(self.header.cells)
        return (
            (bool(fitting) and all(fitting))
            or (is_whole and any(fitting))
            or (is_entered and (is_whole or not fitting))
        )

    def parse(self, cell: str) -> dict[str, str] | None:
        """The cell's parts by role; of several ways to cut it, the one with the most known names."""
        if self.is_automaton:
            names = self.next_states(cell)
            return {"next": names[0]} if names else None
        move = self.order.index("move")
        cuts = (dict(zip(self.order, parts, strict=True)) for parts in _cuts(cell) if vocabulary.move(parts[move]))
        return min(filter(self._is_plausible, cuts), key=self._oddness, default=None)

    def parse_short(self, cell: str) -> dict[str, str] | None:
        """The parts of a Turing machine's cell that writes nothing: a verdict alone, or a next state with a move."""
        if self.is_automaton:
            return None
        if vocabulary.verdict_named(cell) or re.fullmatch(r"q_?[ar]|h_?[ar]", cell):
            return {"next": cell}
        pair = transitions.parts(cell)
        for state, move in (pair, pair[::-1]) if len(pair) == 2 else ():
            is_state = state in self.states or vocabulary.verdict_named(state)
            if is_state and state not in self.symbols and vocabulary.move(move) and move not in self.symbols:
                return {"next": state, "move": move}
        return None

    def next_states(self, cell: str) -> list[str] | None:
        """The states that an automaton's cell lists; None if it holds anything else."""
        names = [marks.unmarked(name).name for name in transitions.listed_states(cell, self.states)]
        return names if self.states.issuperset(names) else None

    def _is_plausible(self, parts: dict[str, str]) -> bool:
        """Whether this cut of a cell could be a rule.

        Almost any word holds an l, r, s or n, so a name that heads no row or column must look like one.
        """
        written, state = parts["write"], parts["next"]
        if written in self.symbols:
            return state in self.states or bool(re.fullmatch(r"[\w!][\w'-]*", state))
        return state in self.states and (
            len(written) <= max(map(len, self.symbols)) or vocabulary.means_no_write(written)
        )

    def _oddness(self, parts: dict[str, str]) -> tuple[int, int, int]:
        """A key by which the likeliest cut is least: the fewest unknown names, shortest symbol and longest move."""
        return self._unknown_names(parts), len(parts["write"]), -len(parts["move"])

    def _unknown_names(self, parts: dict[str, str]) -> int:
        """How many of a cell's names head no row or column."""
        unknown_state = parts["next"] not in self.states
        unknown_symbol = "write" in parts and parts["write"] not in self.symbols
        return unknown_state + unknown_symbol

    def fit(self, rows: int | None = None) -> int:
        """Two points for each cell whose names all head a row or column, and one if a single name does not."""
        parsed = (self.parse(cell) or self.parse_short(cell) for cell in self.cells(rows))
        return sum(2 - self._unknown_names(parts) for parts in parsed if parts)

    def score(self, blank: str | None) -> Score:
        has_blank = blank in self.symbols if blank else any(map(vocabulary.is_blank, self.symbols))
        conventions = (
            "0" in self.symbols,
            self.order in USUAL_ORDERS,
            self._corner_agrees(),
            self._states_are_longer(),
        )
        return Score(self.fit(), has_blank, sum(conventions))

    @property
    def is_stated(self) -> bool:
        """Whether the grid says that its states run this way: by a mark on one, or by naming both axes."""
        has_start = any("start" in marks.unmarked(label).roles for label in self._labels(down=self.states_down))
        return has_start or (self._corner_agrees() and len(self._corner_words()) > 1)

    def _corner_words(self) -> list[str]:
        return re.findall(r"state|\bq\b|symbol|read|input|σ|γ", self.header.cells[0].lower())

    def _corner_agrees(self) -> bool:
        """Whether the corner says that the states run this way. One such as ``state/symbol`` names the rows first."""
        words = self._corner_words()
        if not words:
            return False
        rows_are_states = words[0] in ("state", "q")
        return rows_are_states == self.states_down

    def _states_are_longer(self) -> bool:
        """Whether a state's name is longer than every symbol but the blank, which is often spelt as a word."""
        lengths = [len(symbol) for symbol in self.symbols if not vocabulary.is_blank(symbol)]
        return max(map(len, self.states)) > max(lengths, default=1)


@lru_cache(maxsize=1 << 13)
def _cuts(cell: str) -> tuple[tuple[str, ...], ...]:
    """The cuts of a cell, kept since each reading asks for them."""
    return tuple(_each_cut(cell))


def _each_cut(cell: str) -> Iterator[tuple[str, ...]]:
    """Every way to cut a cell in three: at its separators if it has them, else anywhere."""
    cell = re.sub(r"^\{(\(.*\))\}$", r"\1", cell)
    bracketed = cell[0] + cell[-1] in ("()", "[]", "⟨⟩") or (cell[0] + cell[-1] in ("<>", "{}") and "," in cell)
    inner = cell[1:-1].strip() if bracketed else cell
    for separator in SEPARATORS:
        parts = re.split(separator, inner, maxsplit=3)
        if len(parts) == 3 and all(parts):
            yield tuple(parts)
            return
    # The last pattern takes any separator, so `parts` is now cut at all of them.
    joined = "".join(parts)
    if len(parts) > 2 or len(joined) > LONGEST_UNSEPARATED:
        return
    for i, j in itertools.combinations(range(1, len(joined)), 2):
        # A single separator must be one of the two cuts.
        if len(parts) == 1 or len(parts[0]) in (i, j):
            yield joined[:i], joined[i:j], joined[j:]


def candidates(header: Row, below: list[Row], states_down: bool | None) -> list[GridReading]:
    """Every reading of the labelled rows below a header; both ways round if `states_down` is None."""
    body = [row for row in below if row.cells[0]]
    if not body:
        return []
    # Text that is aligned with spaces has no cell for the empty corner.
    plain = [row for row in body[:100] if not is_wordy(row.line.text)] or body
    if header.aligned and max(len(row.cells) for row in plain) == len(header.cells) + 1:
        header = header._replace(cells=["", *header.cells])
    if len(header.cells) < 2:
        return []
    header, body = headers.with_bare_labels(header, body)
    ways = (True, False) if states_down is None else (states_down,)
    return [GridReading(header, body, way, order) for way in ways for order in ORDERS]


def choose(readings: list[GridReading], blank: str | None) -> GridReading:
    """The best reading. A doubt that would change the machine is an error, never a guess."""
    if not readings:
        raise InputError("the table has no rules")
    scores = {reading: reading.score(blank) for reading in readings}
    ranked = sorted(readings, key=scores.__getitem__, reverse=True)
    best = _right_way_round(ranked, scores)
    for other in ranked:
        tied = other.states_down == best.states_down and scores[other] == scores[best]
        if tied and any(other.parse(cell) != best.parse(cell) for cell in other.cells()):
            orders = " or ".join(", ".join(reading.order) for reading in (best, other))
            raise InputError(f"a cell could read {orders}; give the states names that are not symbols")
    return best


def _right_way_round(ranked: list[GridReading], scores: dict[GridReading, Score]) -> GridReading:
    """The best reading, or the best one turned round if the conventions clearly favour that.

    Turned round, with write and next exchanged, a grid fits almost as well, so one odd cell must not decide.
    """
    best = ranked[0]
    turned = (reading for reading in ranked if reading.states_down != best.states_down)
    rival = next((reading for reading in turned if reading.is_automaton == best.is_automaton), None)
    if rival is None or 2 * scores[rival].fit < scores[best].fit:
        return best
    rival_lead = scores[rival].evidence - scores[best].evidence
    if rival_lead >= CLEAR_LEAD:
        return rival
    dead_heat = rival_lead == 0 and scores[rival].fit == scores[best].fit
    if rival_lead > 0 or dead_heat:
        raise InputError(
            "the states could be the rows or the columns; say which with --from states-down or --from states-across"
        )
    return best
