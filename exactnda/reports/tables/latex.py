"""Tables in LaTeX, laid out so that none is wider than the text.

One machine's table wraps its wide columns. A comparison has plain columns in which nothing breaks, and source that can
be edited by hand. Where its columns are too many for one line, they go on in a second panel, which repeats the names.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from exactnda.reports.tables.model import Cell, Math, Sheet, Table, clip, is_rational, plain
from exactnda.support.errors import printable
from exactnda.support.exact import shorten
from exactnda.support.latex import document, escape, floating, fragment, longtable, tabular, width

PACKAGES = r"\usepackage{booktabs,longtable,amsmath,amssymb}"

# Widths are in em of the tables' type. A fragment must fit the article class's narrowest text block.
DOCUMENT_WIDTH, FRAGMENT_WIDTH = 49.0, 35.5
COLUMN_WIDTH = 24.0
"""What one column of a two-column paper holds."""
GAP, COMPARISON_GAP = 0.9, 0.5
WIDEST_NAME, WIDEST_CELL = 28.0, 8.0
"""A comparison with a wider name or cell is laid out like any other table."""

SMALL, SMALLER, SMALLEST = (r"\small", 1.0), (r"\footnotesize", 1.06), (r"\scriptsize", 1.17)
"""Type sizes, each with how many more em it puts on a line."""

FLOAT_LINES = 30
"""A table of more lines goes on over pages."""

LONGEST = 240
"""A row cannot break across pages, so the middle of a longer number, or the end of longer text, is left out."""

WIDEST_ALIGNED = 40
"""In characters of source: no cell is padded beyond this."""

SAID_ONCE = {("verdict", "certified"): "Every network is certified.", ("bias", 1): "Units include one bias."}
"""A comparison's column that has this value throughout becomes a note."""

_SKIP = r"\par\medskip"
_SKIP_AFTER_LONGTABLE = r"\setlength{\LTpost}{\medskipamount}"


def latex_document(sheet: Sheet) -> str:
    """The sheet as a whole document."""
    tables = [_table(table, DOCUMENT_WIDTH, may_float=False) for table in sheet.tables]
    preamble = [r"\usepackage[a4paper,margin=24mm]{geometry}", PACKAGES]
    return document(preamble, [*map(_paragraph, sheet.opening), *tables, _provenance(sheet)])


def latex_fragment(sheet: Sheet) -> str:
    r"""The sheet for ``\input``. Short tables are floats, since a longtable cannot stand in a two-column layout."""
    about = sheet.footer.encode("ascii", "backslashreplace").decode()
    comments = [f"% {about[n : n + 1000]}" for n in range(0, len(about), 1000)]
    tables = [_table(table, FRAGMENT_WIDTH, may_float=True) for table in sheet.tables]
    warning = [] if sheet.verdict == "certified" else [_provenance(sheet)]
    return fragment(PACKAGES, [*map(_paragraph, sheet.opening), *comments, *tables, *warning])


def _paragraph(text: str) -> str:
    return rf"\noindent {escape(text, 20)}\par"


def _provenance(sheet: Sheet) -> str:
    """The verdict, and the command that reproduces the tables."""
    words = printable(sheet.command or "").split(" ")
    separator = " " if len(sheet.command or "") < 200 else "\n"
    command = separator.join(("\\allowbreak\n" if len(word) > 30 else "").join(map(_typed, word)) for word in words)
    return rf"{{\small\raggedright\noindent {escape(sheet.provenance, 20)}\par\noindent\texttt{{{command}}}\par}}"


def _typed(character: str) -> str:
    """A character in the typewriter font. It has all of ASCII, with ' at 13 and ` at 18."""
    if character in "\\{}$&#^_~%`'":
        code = {"'": 13, "`": 18}.get(character, ord(character))
        return rf"\symbol{{{code}}}"
    return character if character.isascii() else escape(character, 9)


def _table(table: Table, line: float, *, may_float: bool) -> str:
    """The table for a text that is `line` em wide."""
    if table.machine is None and (compared := _comparison(table, line)):
        return compared
    headings = tuple(table.columns.values())
    cells = [max((_cell_width(row[n]) for row in table.rows), default=0.0) for n in range(len(headings))]
    whole = [max(cell, _cell_width(heading)) for cell, heading in zip(cells, headings, strict=True)]
    wrapped = [max(cell, *map(width, plain(heading).split())) for cell, heading in zip(cells, headings, strict=True)]
    gaps = GAP * (len(headings) - 1)
    size, gain = SMALL if sum(min(need, 7) for need in wrapped) + gaps <= line else SMALLEST
    line *= gain
    rooms = whole if sum(whole) + gaps <= line else _share(wrapped, line - gaps)
    gap = 2 * GAP if sum(whole) + 2 * gaps <= line else GAP
    numeric = table.numeric()
    kinds, starts = [], []
    for room, need, right in zip(rooms, whole, numeric, strict=True):
        kinds.append(rf"p{{{room:.2f}em}}" if room < need else "r" if right else "l")
        starts.append("" if room >= need else r"\raggedleft " if right else r"\raggedright ")

    sources = [
        [start + _cell_source(cell, room) for cell, start, room in zip(row, starts, rooms, strict=True)]
        for row in (headings, *table.rows)
    ]
    head, *lines = _aligned(sources, r"\tabularnewline" if starts[-1] else r"\\")
    body = [("\\midrule\n" if n in table.rules else "") + source for n, source in enumerate(lines)]
    columns = "@{}" + "".join(kinds) + "@{}"
    fractions = any(is_rational(cell) and cell.denominator > 1 for cells in table.rows for cell in cells)
    style = (
        rf"{size}\setlength{{\tabcolsep}}{{{gap / 2}em}}\renewcommand{{\arraystretch}}{{{1.3 if fractions else 1.1}}}"
    )
    if may_float and _height(table, rooms) <= FLOAT_LINES:
        is_wide = sum(rooms) + gap * (len(rooms) - 1) > COLUMN_WIDTH
        lines = [style, tabular(columns, [head], body) + _SKIP, *_notes(table.notes)]
        return _captioned_float(table, lines, is_wide=is_wide)
    long = longtable(columns, [head], body, _caption(table))
    return _group([style, _SKIP_AFTER_LONGTABLE, long, *_notes(table.notes)])


def _height(table: Table, rooms: Sequence[float]) -> float:
    """An estimate of the table's lines, when its columns have these widths."""
    if len(table.rows) > FLOAT_LINES:
        return len(table.rows)
    rows = sum(max(1, *(_cell_width(cell) / room for cell, room in zip(row, rooms, strict=True))) for row in table.rows)
    return rows + width(table.footnote) / FRAGMENT_WIDTH


def _share(needs: Sequence[float], total: float) -> list[float]:
    """The width of each column. Narrow ones get what they need, and the wide ones equal shares of the rest."""
    rooms = list(needs)
    for done, n in enumerate(sorted(range(len(needs)), key=needs.__getitem__)):
        rooms[n] = min(needs[n], total / (len(needs) - done))
        total -= rooms[n]
    return rooms


class _PanelColumn(NamedTuple):
    cells: Sequence[Cell]
    """Two lines of heading, and then the values."""
    alignment: str

    @property
    def width(self) -> float:
        return max(map(_cell_width, self.cells))


def _comparison(table: Table, line: float) -> str | None:
    """The comparison for a text that is `line` em wide, or None if a cell is so long that it must break."""
    columns, remarks = [], []
    for n, ((key, heading), is_numeric) in enumerate(zip(table.columns.items(), table.numeric(), strict=True)):
        values = [row[n] for row in table.rows]
        if len(set(values)) == 1 and (key, values[0]) in SAID_ONCE:
            remarks.append(SAID_ONCE[key, values[0]])
        elif any(value is not None for value in values):
            lines: Sequence[Cell] = ("", heading) if isinstance(heading, Math) else plain(heading).rpartition(" ")[::2]
            shown = ["–" if value is None else value for value in values]
            columns.append(_PanelColumn([*lines, *shown], "r" if is_numeric else "l"))
    names, *others = columns
    if names.width > WIDEST_NAME or any(column.width > WIDEST_CELL for column in others):
        return None
    fitting = (choice for choice in (SMALL, SMALLER, SMALLEST) if _panel_width(columns) <= line * choice[1])
    size, gain = next(fitting, SMALLER)
    panels = _panels(names, others, line * gain)
    style = rf"{size}\renewcommand{{\arraystretch}}{{1.25}}\setlength{{\tabcolsep}}{{{COMPARISON_GAP / 2}em}}"
    below = _notes([*table.notes, *remarks])
    if len(table.rows) * len(panels) <= FLOAT_LINES:
        tabulars = [tabular(*_panel_source(panel), fills_line=True) + _SKIP for panel in panels]
        return _captioned_float(table, [style, *tabulars, *below], is_wide=True)
    sources = [style, _SKIP_AFTER_LONGTABLE, longtable(*_panel_source(panels[0]), _caption(table))]
    for panel in panels[1:]:
        sources += [r"\addtocounter{table}{-1}", _SKIP_AFTER_LONGTABLE, longtable(*_panel_source(panel), None)]
    return _group([*sources, *below])


def _panel_width(columns: Sequence[_PanelColumn]) -> float:
    return sum(column.width for column in columns) + COMPARISON_GAP * (len(columns) - 1)


def _panels(names: _PanelColumn, others: Sequence[_PanelColumn], line: float) -> list[list[_PanelColumn]]:
    """The fewest panels of about equally many columns that each fit the line."""
    for count in range(1, len(others) + 1):
        each = -(-len(others) // count)
        panels = [[names, *others[first : first + each]] for first in range(0, len(others), each)]
        if all(_panel_width(panel) <= line for panel in panels):
            break
    return panels


def _panel_source(panel: Sequence[_PanelColumn]) -> tuple[str, list[str], list[str]]:
    """The panel's column specification, the rows of its head and those of its body."""
    columns = r"@{\extracolsep{\fill}}" + "".join(column.alignment for column in panel) + "@{}"
    rows = [[_cell_source(cell, WIDEST_NAME) for cell in row] for row in zip(*(c.cells for c in panel), strict=True)]
    upper, lower, *body = _aligned(rows)
    head = [upper + "[-0.6ex]", lower] if any(rows[0]) else [lower]
    return columns, head, body


def _captioned_float(table: Table, body: Sequence[str], *, is_wide: bool) -> str:
    return floating([_caption(table) + r"\smallskip", *body], is_wide=is_wide)


def _group(body: Sequence[str]) -> str:
    """The lines in a group, so that their type size ends with them."""
    return "\n".join([r"\begingroup", *body, r"\endgroup\bigskip"])


def _aligned(rows: Sequence[Sequence[str]], ending: str = r"\\") -> list[str]:
    """A line of source for each row, with the ampersands below each other."""
    widths = [min(max(map(len, column)), WIDEST_ALIGNED) for column in zip(*rows, strict=True)]
    return [" & ".join(map(str.ljust, row, widths)) + f" {ending}" for row in rows]


def _caption(table: Table) -> str:
    label = rf"\label{{{table.label}}}" if table.label else ""
    return rf"\caption{{{escape(printable(table.caption), 12)}}}{label}"


def _notes(texts: Sequence[str | Math]) -> list[str]:
    lines = [note.latex if isinstance(note, Math) else escape(printable(note), 12) for note in texts]
    return [r"{\footnotesize\raggedright\noindent", *lines, r"\par}"] if lines else []


def _cell_width(cell: Cell) -> float:
    if is_rational(cell):
        digits = max(map(len, str(abs(cell)).split("/")))
        unsigned = 0.52 * digits if cell.denominator == 1 else 0.3 + 0.48 * digits
        return 0.8 + unsigned if cell < 0 else unsigned
    text = clip(plain(cell), LONGEST)
    return width(text) * (1.1 if isinstance(cell, Math) else 1.0)


def _cell_source(cell: Cell, room: float) -> str:
    if isinstance(cell, Math):
        return f"${cell.latex}$"
    if not is_rational(cell):
        return escape(clip(plain(cell), LONGEST), room)
    sign, size = "-" if cell < 0 else "", abs(cell)
    if _cell_width(cell) > room:
        return escape(sign.replace("-", "−") + shorten(size, LONGEST // 2), room - 1)
    return f"${cell}$" if cell.denominator == 1 else rf"${sign}\frac{{{size.numerator}}}{{{size.denominator}}}$"
