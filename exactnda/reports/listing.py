"""The cells that a table or a figure lists: all of them, or one for each rule where they are too many."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from exactnda.machines.shift import Shift, cells_of
from exactnda.machines.words import Side, Words
from exactnda.network import Network

MOST_ROWS = 250_000


class Listing(NamedTuple):
    cells: Iterable[tuple[int, Words]]
    """Each with its number among all cells, from 1."""
    note: str | None = None
    """How the list was thinned, if it was."""


def list_cells(shift: Shift, sides: Sequence[Side], network: Network) -> Listing:
    """Cells in the order of `sides`. A network with a unit for each side of each cell has them all listed."""
    if shift.cell_count * len(sides) <= max(MOST_ROWS, len(network.units)):
        return Listing(enumerate(cells_of(sides, shift.depths), start=1))
    firsts = sorted({_first_cell(case, sides, shift.depths) for case in shift.cases()})
    note = f"Thinned: {len(firsts):,} of {shift.cell_count:,} cells, the first with each rule's symbols."
    return Listing(firsts, note)


def _first_cell(case: Words, sides: Sequence[Side], depths: Sequence[int]) -> tuple[int, Words]:
    before, cell = 0, []
    for start, side, depth in zip(case, sides, depths, strict=True):
        word = (*start, *(side.alphabet(position)[0] for position in range(len(start), depth)))
        for position, number in enumerate(side.numbers(word)):
            before = before * len(side.alphabet(position)) + number
        cell.append(word)
    return before + 1, tuple(cell)
