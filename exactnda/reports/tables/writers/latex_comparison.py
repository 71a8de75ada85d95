"""A comparison in LaTeX: plain columns in which nothing breaks, and source that can be edited by hand.

Where the columns are too many for one line, they go on in a second panel, which repeats the names.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from exactnda.reports.tables.model import Cell, Math, Table, plain
from exactnda.reports.tables.writers.latex_parts import (
    FLOAT_LINES,
    aligned,
    breaking,
    caption,
    cell_source,
    cell_width,
    floating,
    notes,
)

SIZES = ((r"\small", 1.0), (r"\footnotesize", 1.06), (r"\scriptsize", 1.17))
"""Type sizes, each with how many more em it puts on a line."""

LEAST_GAP = 0.5
WIDEST_NAME, WIDEST_CELL = 28.0, 8.0

SAID_ONCE = {("verdict", "certified"): "Every network is certified.", ("bias", 1): "Units include one bias."}
"""A column that has this value throughout becomes a note."""


class _Column(NamedTuple):
    cells: Sequence[Cell]
    """Two lines of heading, and then the values."""
    alignment: str

    @property
    def width(self) -> float:
        return max(map(cell_width, self.cells))


def comparison(table: Table, line: float) -> str | None:
    """`line` is the text's width in em. None if a cell is so long that it must break."""
    columns, remarks = [], []
    for n, ((key, heading), is_numeric) in enumerate(zip(table.columns.items(), table.numeric(), strict=True)):
        values = [row[n] for row in table.rows]
        if len(set(values)) == 1 and (key, values[0]) in SAID_ONCE:
            remarks.append(SAID_ONCE[key, values[0]])
        elif any(value is not None for value in values):
            lines: Sequence[Cell] = ("", heading) if isinstance(heading, Math) else plain(heading).rpartition(" ")[::2]
            shown = ["–" if value is None else value for value in values]
            columns.append(_Column([*lines, *shown], "lr"[is_numeric]))
    names, *others = columns
    if names.width > WIDEST_NAME or any(column.width > WIDEST_CELL for column in others):
        return None
    size, gain = next((choice for choice in SIZES if _width(columns) <= line * choice[1]), SIZES[1])
    panels = _panels(names, others, line * gain)
    style = rf"{size}\renewcommand{{\arraystretch}}{{1.25}}\setlength{{\tabcolsep}}{{{LEAST_GAP / 2}em}}"
    below = notes([*table.notes, *remarks])
    if len(table.rows) * len(panels) <= FLOAT_LINES:
        return floating(
            table, [style, *(source for panel in panels for source in _tabular(panel)), *below], is_wide=True
        )
    sources = [r"\begingroup", style]
    for panel in panels:
        sources += breaking(_preamble(panel), caption(table) if panel is panels[0] else None, *_head_and_body(panel))
        sources += [] if panel is panels[-1] else [r"\addtocounter{table}{-1}"]
    return "\n".join([*sources, *below, r"\endgroup\bigskip"])


def _width(columns: Sequence[_Column]) -> float:
    return sum(column.width for column in columns) + LEAST_GAP * (len(columns) - 1)


def _panels(names: _Column, others: Sequence[_Column], line: float) -> list[list[_Column]]:
    """The fewest panels of about equally many columns that each fit the line."""
    for count in range(1, len(others) + 1):
        each = -(-len(others) // count)
        panels = [[names, *others[first : first + each]] for first in range(0, len(others), each)]
        if all(_width(panel) <= line for panel in panels):
            break
    return panels


def _preamble(panel: Sequence[_Column]) -> str:
    return r"@{\extracolsep{\fill}}" + "".join(column.alignment for column in panel) + "@{}"


def _head_and_body(panel: Sequence[_Column]) -> tuple[list[str], list[str]]:
    rows = [[cell_source(cell, WIDEST_NAME) for cell in row] for row in zip(*(c.cells for c in panel), strict=True)]
    upper, lower, *body = aligned(rows)
    return [r"\toprule", *([upper + "[-0.6ex]"] if any(rows[0]) else []), lower, r"\midrule"], body


def _tabular(panel: Sequence[_Column]) -> list[str]:
    head, body = _head_and_body(panel)
    opening = rf"\begin{{tabular*}}{{\linewidth}}{{{_preamble(panel)}}}"
    return [opening, *head, *body, r"\bottomrule", r"\end{tabular*}\par\medskip"]
