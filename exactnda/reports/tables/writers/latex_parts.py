"""Cells, rows, captions and notes in LaTeX, for any layout of a table."""

from __future__ import annotations

from collections.abc import Sequence

from exactnda.reports.tables.model import Cell, Math, Table, clip, is_rational, plain
from exactnda.support.errors import printable
from exactnda.support.exact import shorten
from exactnda.support.latex import escape, width

LONGEST = 240
"""A row cannot break across pages, so the middle of a longer number, or the end of longer text, is left out."""

FLOAT_LINES = 30
COLUMN_WIDTH = 24.0
"""In em of small type: what one column of a two-column paper holds."""

WIDEST_ALIGNED = 40


def aligned(rows: Sequence[Sequence[str]], ending: str = r"\\") -> list[str]:
    """A line of source for each row, with the ampersands below each other."""
    widths = [min(max(map(len, column)), WIDEST_ALIGNED) for column in zip(*rows, strict=True)]
    return [" & ".join(map(str.ljust, row, widths)) + f" {ending}" for row in rows]


def caption(table: Table) -> str:
    label = rf"\label{{{table.label}}}" if table.label else ""
    return rf"\caption{{{escape(printable(table.caption), 12)}}}{label}"


def notes(texts: Sequence[str | Math]) -> list[str]:
    lines = [note.latex if isinstance(note, Math) else escape(printable(note), 12) for note in texts]
    return [r"{\footnotesize\raggedright\noindent", *lines, r"\par}"] if lines else []


def floating(table: Table, body: Sequence[str], *, is_wide: bool) -> str:
    """A wide one spans both columns of a paper that has two."""
    name = "table*" if is_wide else "table"
    return "\n".join(
        [rf"\begin{{{name}}}[htbp]", r"\centering", caption(table) + r"\smallskip", *body, rf"\end{{{name}}}"]
    )


def breaking(columns: str, title: str | None, head: Sequence[str], body: Sequence[str]) -> list[str]:
    """A table that goes on over pages, and repeats its head."""
    first = [title + r" \\"] if title else []
    ends = [*first, *head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"]
    return [
        r"\setlength{\LTpost}{\medskipamount}",
        rf"\begin{{longtable}}{{{columns}}}",
        *ends,
        *body,
        r"\end{longtable}",
    ]


def cell_width(cell: Cell) -> float:
    if is_rational(cell):
        digits = max(map(len, str(abs(cell)).split("/")))
        return 0.8 * bool(cell < 0) + (0.52 * digits if cell.denominator == 1 else 0.3 + 0.48 * digits)
    text = clip(plain(cell), LONGEST)
    return width(text) * (1.1 if isinstance(cell, Math) else 1.0)


def cell_source(cell: Cell, room: float) -> str:
    if isinstance(cell, Math):
        return f"${cell.latex}$"
    if not is_rational(cell):
        return escape(clip(plain(cell), LONGEST), room)
    sign, size = "-" * (cell < 0), abs(cell)
    if cell_width(cell) > room:
        return escape("−" * (cell < 0) + shorten(size, LONGEST // 2), room - 1)
    return f"${cell}$" if cell.denominator == 1 else rf"${sign}\frac{{{size.numerator}}}{{{size.denominator}}}$"
