"""The trimmed rows in which a table of rules is looked for, and the ways to get them from a text."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from exactnda.support.delimited import is_markdown_ruler, markdown_cells, possible_delimiters, read_csv, unguarded
from exactnda.support.errors import InputError, quote
from exactnda.support.latex import COMMAND, sign_of

_SPACE = "".join(c for c in map(chr, range(0x3001)) if c.isspace()) + "\u200b\ufeff"
_ESCAPED = re.compile(rf"\\([!-/:-@\[-`{{-~])|{COMMAND}")

_ILLEGIBLE = {
    "date": "the spreadsheet turned the cell {} into a date; format the cells as text",
    "error": "the cell {} holds the error {}; mend it",
    "formula": "the cell {} is a formula without a stored value; recalculate and save the workbook in a spreadsheet",
}
_BRACKETED_LINE = re.compile(
    r"(?m)^[ \t{]{0,80}[(\[{⟨<](?![^\s,;|]*[)\]}⟩>])(.*?[^\s,;|])[ \t]*[)\]}⟩>][ \t,;.}]{0,9}$"
)


class MergedText(str):
    """The text of a merged cell, in a further cell that it covers."""

    __slots__ = ()


def illegible(kind: str, address: str, shown: str = "") -> str:
    """The placeholder for a workbook's cell whose text is lost. It is an error only where the table needs that cell."""
    return "\0".join(["", kind, address, shown])


def require_legible(cells: Iterable[str], place: str) -> None:
    """Refuse the cells if one is a placeholder that `illegible` made."""
    for cell in cells:
        if cell.startswith("\0") and cell.count("\0") == 3:
            _, kind, address, shown = cell.split("\0")
            raise InputError(_ILLEGIBLE.get(kind, "").format(address, quote(shown)), place=place)


class Row(NamedTuple):
    """The cells of one row of a table, and the place by which errors name it, such as ``line 3``."""

    place: str
    cells: list[str]
    aligned: bool = False
    """Whether only spaces separate the cells, so that an empty one leaves no trace."""

    def at(self, column: int) -> str:
        """The cell of this column; empty if the row is too short."""
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        """The cells with a text of their own."""
        return [cell for cell in self.cells if _is_own(cell)]


def _is_own(cell: str) -> bool:
    return bool(cell) and not isinstance(cell, MergedText)


def tidy(rows: list[Row]) -> list[Row]:
    """Trim cells, and drop the rows and columns that have no text of their own."""
    kept = [row for place, cells, _ in rows if (row := Row(place, _trimmed(cells))).filled]
    used = sorted({n for row in kept if _is_tabular(row) for n, cell in enumerate(row.cells) if _is_own(cell)})
    return [
        Row(row.place, [row.cells[n] for n in used if n < len(row.cells)] if _within(row, used) else row.filled)
        for row in kept
    ]


def _trimmed(cells: list[str]) -> list[str]:
    """The cells without spaces and guards, and without the empty ones at the end.

    A row that is one merged cell, as a title often is, counts as one cell.
    """
    clean = [type(cell)(unguarded(cell.strip(_SPACE))) for cell in cells]
    is_one_cell = len(set(clean) - {""}) == 1
    while clean and not (_is_own(clean[-1]) if is_one_cell else clean[-1]):
        clean.pop()
    return clean


def _is_tabular(row: Row) -> bool:
    return sum(map(bool, row.cells)) > 1


def _within(row: Row, columns: list[int]) -> bool:
    return _is_tabular(row) or len(row.cells) - 1 in columns


def bracketed_lines(text: str) -> list[str]:
    """What stands inside the lines that are wholly in brackets."""
    return _BRACKETED_LINE.findall(text)


def unbracketed(text: str) -> str:
    """The text without the brackets around whole lines.

    >>> unbracketed("(p, a, b, R, q),"), unbracketed("(p), a, b, R, (q)")
    ('p, a, b, R, q', '(p), a, b, R, (q)')
    """
    return _BRACKETED_LINE.sub(r"\1", text)


def markdown_tables(text: str) -> list[list[Row]]:
    """Each pipe table, after the lines of prose that stand between it and the one before."""
    lines = [(f"line {n}", line.strip()) for n, line in enumerate(text.split("\n"), start=1) if line.strip()]
    tables: list[list[Row]] = []
    rows: list[Row] = []
    inside = False
    for (place, line), (_, below) in itertools.pairwise([*lines, ("", "")]):
        starts = "|" in line and is_markdown_ruler(below) and not is_markdown_ruler(line)
        if inside and (starts or "|" not in line):
            tables.append(rows)
            rows, inside = [], False
        inside |= starts
        if not inside:
            rows.append(Row(place, [line.replace("`", "").replace("**", "").lstrip("-* ")]))
        elif not is_markdown_ruler(line):
            rows.append(Row(place, [_unmarked(cell) for cell in markdown_cells(line)]))
    if inside:
        tables.append(rows)
    elif tables:
        tables[-1][:0] = rows  # Settings below the last table count as well.
    return [tidy(table) for table in tables]


def _unmarked(cell: str) -> str:
    """A Markdown cell without its bold face, mathematics and escapes. Code is taken as it stands."""
    if match := re.fullmatch(r"(\*\*|`|\$)(.+)\1", cell):
        if match[1] == "`":
            return match[2].replace("\\|", "|")
        cell = _unmarked(match[2]) if match[1] == "**" else match[2]
    return _ESCAPED.sub(lambda escape: escape[1] or _meant(escape[0]), cell)


def _meant(command: str) -> str:
    """The blank, arrow or empty word that a LaTeX command stands for. Any other stays a name, as flags spell it."""
    sign = sign_of(command)
    return sign if sign and sign in "⊔□←→ε" else command


def splittings(text: str) -> Iterator[list[Row]]:
    """The text cut into cells at each delimiter that it may be using, and last at spaces."""
    delimiters, text = possible_delimiters(text)
    for delimiter in delimiters:
        yield tidy([Row(f"line {n}", cells) for n, cells in read_csv(text, delimiter)])
    lines = enumerate(text.split("\n"), start=1)
    rows = tidy(
        [Row(f"line {n}", re.findall(r"\([^()\n]{1,200}\)|\{[^{}\n]{1,200}\}(?!\S)|\S+", line)) for n, line in lines]
    )
    yield [row._replace(aligned=True) for row in rows]
