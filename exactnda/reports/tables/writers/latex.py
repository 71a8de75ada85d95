"""Tables in LaTeX, laid out so that none is wider than the text."""

from __future__ import annotations

from collections.abc import Sequence

from exactnda.reports.tables.model import Sheet, Table, is_rational, plain
from exactnda.reports.tables.writers.latex_comparison import comparison
from exactnda.reports.tables.writers.latex_parts import (
    COLUMN_WIDTH,
    FLOAT_LINES,
    aligned,
    breaking,
    caption,
    cell_source,
    cell_width,
    floating,
    notes,
)
from exactnda.support.errors import printable
from exactnda.support.latex import escape, width

PACKAGES = r"\usepackage{booktabs,longtable,amsmath,amssymb}"

# Widths are in em of the tables' type. A fragment must fit the article class's narrowest text block.
DOCUMENT_WIDTH, FRAGMENT_WIDTH, GAP = 49.0, 35.5, 0.9
SMALL, TINY = (r"\small", 1.0), (r"\scriptsize", 1.17)
"""Type sizes, each with how many more em it puts on a line."""


def latex_document(sheet: Sheet) -> str:
    preamble = [r"\documentclass{article}", r"\usepackage[a4paper,margin=24mm]{geometry}", PACKAGES]
    tables = [_table(table, DOCUMENT_WIDTH, may_float=False) for table in sheet.tables]
    return "\n".join([*preamble, r"\begin{document}", *tables, _provenance(sheet), r"\end{document}", ""])


def latex_fragment(sheet: Sheet) -> str:
    """For ``\\input``. Short tables are floats, since a longtable cannot stand in a two-column layout."""
    about = sheet.footer.encode("ascii", "backslashreplace").decode()
    comments = [f"% {about[n : n + 1000]}" for n in range(0, len(about), 1000)]
    tables = [_table(table, FRAGMENT_WIDTH, may_float=True) for table in sheet.tables]
    warning = [] if sheet.verdict == "certified" else [_provenance(sheet)]
    return "\n".join([f"% Needs {PACKAGES}", *comments, *tables, *warning, ""])


def _provenance(sheet: Sheet) -> str:
    words = printable(sheet.command or "").split(" ")
    separator = " " if len(sheet.command or "") < 200 else "\n"
    command = separator.join(("\\allowbreak\n" if len(word) > 30 else "").join(map(_typed, word)) for word in words)
    return rf"{{\small\raggedright\noindent {escape(sheet.provenance, 20)}\par\noindent\texttt{{{command}}}\par}}"


def _typed(character: str) -> str:
    """The typewriter font has all of ASCII, with the upright quote at 13 and the backquote at 18."""
    if character in "\\{}$&#^_~%`'":
        code = {"'": 13, "`": 18}.get(character, ord(character))
        return rf"\symbol{{{code}}}"
    return character if character.isascii() else escape(character, 9)


def _table(table: Table, line: float, *, may_float: bool) -> str:
    if table.machine is None and (compared := comparison(table, line)):
        return compared
    headings = tuple(table.columns.values())
    cells = [max((cell_width(row[n]) for row in table.rows), default=0.0) for n in range(len(headings))]
    whole = [max(cell, cell_width(heading)) for cell, heading in zip(cells, headings, strict=True)]
    wrapped = [max(cell, *map(width, plain(heading).split())) for cell, heading in zip(cells, headings, strict=True)]
    gaps = GAP * (len(headings) - 1)
    size, gain = SMALL if sum(min(need, 7) for need in wrapped) + gaps <= line else TINY
    line *= gain
    rooms = whole if sum(whole) + gaps <= line else _share(wrapped, line - gaps)
    gap = 2 * GAP if sum(whole) + 2 * gaps <= line else GAP
    numeric = table.numeric()
    kinds, starts = [], []
    for room, need, right in zip(rooms, whole, numeric, strict=True):
        kinds.append(rf"p{{{room:.2f}em}}" if room < need else "lr"[right])
        starts.append("" if room >= need else r"\raggedleft " if right else r"\raggedright ")

    sources = [
        [start + cell_source(cell, room) for cell, start, room in zip(row, starts, rooms, strict=True)]
        for row in (headings, *table.rows)
    ]
    first, *lines = aligned(sources, r"\tabularnewline" if starts[-1] else r"\\")
    body = [("\\midrule\n" if n in table.rules else "") + source for n, source in enumerate(lines)]
    head = [r"\toprule", first, r"\midrule"]
    columns = "@{}" + "".join(kinds) + "@{}"
    fractions = any(is_rational(cell) and cell.denominator > 1 for cells in table.rows for cell in cells)
    style = (
        rf"{size}\setlength{{\tabcolsep}}{{{gap / 2}em}}\renewcommand{{\arraystretch}}{{{1.3 if fractions else 1.1}}}"
    )
    if may_float and _height(table, rooms) <= FLOAT_LINES:
        tabular = [rf"\begin{{tabular}}{{{columns}}}", *head, *body, r"\bottomrule", r"\end{tabular}\par\medskip"]
        is_wide = sum(rooms) + gap * (len(rooms) - 1) > COLUMN_WIDTH
        return floating(table, [style, *tabular, *notes(table.notes)], is_wide=is_wide)
    long = breaking(columns, caption(table), head, body)
    return "\n".join([r"\begingroup", style, *long, *notes(table.notes), r"\endgroup\bigskip"])


def _height(table: Table, rooms: Sequence[float]) -> float:
    if len(table.rows) > FLOAT_LINES:
        return len(table.rows)
    rows = sum(max(1, *(cell_width(cell) / room for cell, room in zip(row, rooms, strict=True))) for row in table.rows)
    return rows + width(table.footnote) / FRAGMENT_WIDTH


def _share(needs: Sequence[float], total: float) -> list[float]:
    """Narrow columns get what they need, and the wide ones equal shares of the rest."""
    rooms = list(needs)
    for done, n in enumerate(sorted(range(len(needs)), key=needs.__getitem__)):
        rooms[n] = min(needs[n], total / (len(needs) - done))
        total -= rooms[n]
    return rooms
