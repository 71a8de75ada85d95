"""Tables for a terminal."""

from __future__ import annotations

import textwrap

from exactnda.reports.tables.model import Sheet, Table, plain
from exactnda.support.errors import printable
from exactnda.support.terminal import display_width, padded

WIDEST = 60
"""A longer cell sticks out, rather than widen its column for all rows."""


def text(sheet: Sheet) -> str:
    return "\n\n".join([*map(_table, sheet.tables), sheet.footer]) + "\n"


def _table(table: Table) -> str:
    rows = [list(map(plain, row)) for row in (table.columns.values(), *table.rows)]
    widths = [min(max(map(display_width, column)), WIDEST) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    numeric = table.numeric()
    lines = ["  ".join(padded(cell, widths[n], right=numeric[n]) for n, cell in enumerate(row)) for row in rows]
    notes = textwrap.wrap(table.footnote, 100)
    return "\n".join([printable(table.caption), "", *map(str.rstrip, lines), *([""] if notes else []), *notes])
