"""Tables for a terminal."""

from __future__ import annotations

import textwrap

from exactnda.support.errors import printable
from exactnda.tables.model import Sheet, Table, plain

WIDEST = 60
"""A longer cell sticks out, rather than widen its column for all rows."""


def text(sheet: Sheet) -> str:
    return "\n\n".join([*map(_table, sheet.tables), sheet.footer]) + "\n"


def _length(cell: str) -> int:
    if cell.isascii():
        return len(cell)
    from rich.cells import cell_len

    return cell_len(cell)


def _table(table: Table) -> str:
    rows = [list(map(plain, row)) for row in (table.columns.values(), *table.rows)]
    widths = [min(max(map(_length, column)), WIDEST) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    pads = [str.rjust if right else str.ljust for right in table.numeric()]
    lines = [
        "  ".join(
            pad(cell, width + len(cell) - _length(cell)) for cell, pad, width in zip(row, pads, widths, strict=True)
        )
        for row in rows
    ]
    notes = textwrap.wrap(table.footnote, 100)
    return "\n".join([printable(table.caption), "", *map(str.rstrip, lines), *([""] if notes else []), *notes])
