"""A finite automaton as a matrix: the states head both the rows and the columns, and the cells hold symbols."""

from __future__ import annotations

from exactnda.formats import vocabulary
from exactnda.formats.tables.remarks import is_remark, take_remark
from exactnda.formats.tables.sheets import Row
from exactnda.formats.typed import marks, transitions
from exactnda.formats.typed.draft import Draft
from exactnda.machines import AutomatonRule
from exactnda.support.errors import InputError

HEADER_WITHIN = 12


def _name(label: str) -> str:
    return marks.loosely_unmarked(label).name


def _symbols(cell: str) -> list[str]:
    return [] if vocabulary.is_empty_cell(cell) else transitions.listed_symbols(cell)


def find_header(rows: list[Row]) -> int | None:
    """The row whose labels are those of the rows below it, if the cells hold single characters that are no labels."""
    for n, header in enumerate(rows[:HEADER_WITHIN]):
        states = set(map(_name, header.cells[1:]))
        body = [row for row in rows[n + 1 : n + len(states) + 20] if not is_remark(row)]
        if len(states) > 1 and states == {_name(row.cells[0]) for row in body}:
            symbols = {symbol for row in body for cell in row.cells[1:] for symbol in _symbols(cell)}
            if symbols and symbols.isdisjoint(states) and all(len(symbol) == 1 for symbol in symbols):
                return n
    return None


def read(header: Row, body: list[Row], draft: Draft) -> None:
    """Add the matrix's rules to the draft."""
    draft.assumptions.append("a cell has the symbols that lead from its row's state to its column's")
    draft.lists_states = True
    for row in body:
        if take_remark(row, draft, is_inside=False):
            continue
        if len(row.cells) > len(header.cells) or (row.aligned and 1 < len(row.cells) < len(header.cells)):
            raise InputError("the row has not one cell for each state of the header", place=row.place)
        state = draft.state(row.cells[0], row.place)
        for label, cell in zip(header.cells[1:], row.cells[1:], strict=False):
            for symbol in _symbols(cell):
                word = () if vocabulary.is_empty_word(symbol) else (symbol,)
                draft.note_symbols(word, row.place)
                draft.moves.append(AutomatonRule(state, word, draft.target(label, header.place), place=row.place))
