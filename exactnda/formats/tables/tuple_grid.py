"""A pushdown automaton's grid: the states head the rows, an input with a stack symbol each column, or the other way."""

from __future__ import annotations

import re

from exactnda.formats import vocabulary
from exactnda.formats.tables.headers import bare_label
from exactnda.formats.tables.remarks import take_remark
from exactnda.formats.tables.sheets import Row
from exactnda.formats.typed import classes, marks, transitions
from exactnda.formats.typed.draft import Draft
from exactnda.support.errors import InputError

HEADER_WITHIN = 12
_RESULT = re.compile(r"\{? ?\(.+,.*\) ?\}?|[^,]+,[^,]+")


def _pair(label: str) -> list[str]:
    label = bare_label(label)
    return transitions.parts(label.replace("/", ",") if "," not in label else label)


def _is_pair(label: str) -> bool:
    return bool(re.search("[,/]", label)) and len(_pair(label)) == 2 and len(_pair(label)[1]) <= 7


def find_header(rows: list[Row]) -> int | None:
    """The row whose labels, or those of the rows below it, are pairs."""
    for n, header in enumerate(rows[:HEADER_WITHIN]):
        body = [row for row in rows[n + 1 : n + 20] if len(row.cells) > 1 and not row.is_sentence]
        cells = [cell for row in body for cell in row.cells[1:] if not vocabulary.is_empty_cell(cell)]
        if len(header.cells) < 2 or header.is_sentence or not cells or not all(map(_RESULT.fullmatch, cells)):
            continue
        down = [row.cells[0] for row in body]
        states = {marks.loosely_unmarked(_pair(label)[0] if _is_pair(label) else label).name for label in down}
        names_states = 2 * sum(not states.isdisjoint(re.findall(r"[^\s,(){}]+", cell)) for cell in cells) >= len(cells)
        if names_states and (all(map(_is_pair, header.cells[1:])) or all(map(_is_pair, down))):
            return n
    return None


def read(header: Row, body: list[Row], draft: Draft) -> None:
    """Add the grid's rules to the draft. Where the rows have the pairs, they are a state with its stack symbol."""
    written = []
    for row in body:
        if take_remark(row, draft, is_inside=False):
            continue
        if len(row.cells) > len(header.cells) or (row.aligned and 1 < len(row.cells) < len(header.cells)):
            raise InputError("the row has not one cell for each label of the header", place=row.place)
        state, *beside = _pair(row.cells[0]) if "," in row.cells[0] else row.cells[:1]
        draft.state(state, row.place)
        for label, cell in zip(header.cells[1:], row.cells[1:], strict=False):
            given = [state, bare_label(label), *beside] if beside else [state, *_pair(label)]
            if not vocabulary.is_empty_cell(cell):
                written.append(transitions.with_result(given, cell, row.line))
    classes.read(written, draft, None)
