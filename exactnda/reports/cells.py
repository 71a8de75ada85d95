"""The cells that a table, a figure or the page shows: all of them, or fewer where they are too many."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from exactnda.machines.shift import Shift, cells_of
from exactnda.machines.words import Side, Word, Words
from exactnda.network import Network
from exactnda.network.construction import Construction

MOST_ROWS = 250_000
MOST_BANDS = 128
"""The most states or nearest symbols by which an axis of the symbol plane is divided."""


class CellList(NamedTuple):
    """The cells that are listed."""

    cells: Iterable[tuple[int, Words]]
    """Each with its number among all cells, from 1."""
    note: str | None = None
    """How the list was thinned, if it was."""


def list_cells(shift: Shift, sides: Sequence[Side], network: Network) -> CellList:
    """All cells in the order of `sides`, or one for each rule where they are too many.

    A network with a unit for each side of each cell has them all listed.
    """
    if shift.cell_count * len(sides) <= max(MOST_ROWS, len(network.units)):
        return CellList(enumerate(cells_of(sides, shift.depths), start=1))
    firsts = sorted({_first_cell(case, sides, shift.depths) for case in shift.cases()})
    note = f"Thinned: {len(firsts):,} of {shift.cell_count:,} cells, the first with each rule's symbols."
    return CellList(firsts, note)


def _first_cell(case: Words, sides: Sequence[Side], depths: Sequence[int]) -> tuple[int, Words]:
    """The first cell whose words start with those of `case`, and its number."""
    before, cell = 0, []
    for start, side, depth in zip(case, sides, depths, strict=True):
        word = (*start, *(side.alphabet(position)[0] for position in range(len(start), depth)))
        for position, number in enumerate(side.numbers(word)):
            before = before * len(side.alphabet(position)) + number
        cell.append(word)
    return before + 1, tuple(cell)


class SymbolPlane:
    """The symbol plane as it is drawn: each side's axis is divided as deep as a step looks, or as can be told apart.

    Attributes:
        depths: For each side, by how many symbols its axis is divided. It is divided by more than the nearest symbol
            only where that gives at most `most_intervals` intervals.
        intervals: For each side, the word of each interval, in the order of the axis.
        is_whole: Whether every rectangle is a single cell.
    """

    def __init__(self, built: Construction, most_intervals: int) -> None:
        self._shift, sides = built.shift, built.encoding.sides
        self.depths = [_drawn_depth(side, self._shift.depths[k], most_intervals) for k, side in enumerate(sides)]
        self.intervals = [side.words(depth) for side, depth in zip(sides, self.depths, strict=True)]
        self.is_whole = self.depths == list(self._shift.depths)

    def bands(self, k: int) -> list[Word]:
        """The states or nearest symbols that divide side `k`, as words. An undivided side has the empty word."""
        return list(dict.fromkeys(word[:1] for word in self.intervals[k]))

    def without_rule(self) -> list[tuple[int, int]]:
        """The column and row of each cell without a rule, if the plane has two sides and shows each cell by itself."""
        if len(self.depths) != 2 or not self.is_whole:
            return []
        columns, rows = self.intervals
        return [(i, j) for i, x in enumerate(columns) for j, y in enumerate(rows) if self._shift.rule((x, y)) is None]


def _drawn_depth(side: Side, full_depth: int, most_intervals: int) -> int:
    depth = 0
    while depth < full_depth and side.count(depth + 1) <= (most_intervals if depth else MOST_BANDS):
        depth += 1
    return depth
