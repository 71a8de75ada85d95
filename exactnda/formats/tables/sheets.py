"""Cells of text in rows, and how delimited text and Markdown are cut into them."""

from __future__ import annotations

import contextlib
import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from exactnda.support.delimited import unguarded
from exactnda.support.errors import InputError, quote

_SPACE = "".join(c for c in map(chr, range(0x3001)) if c.isspace()) + "\u200b\ufeff"
_LATEX = {r"\sqcup": "⊔", r"\square": "□", r"\Box": "□", r"\leftarrow": "←", r"\rightarrow": "→", r"\varepsilon": "ε"}


_ILLEGIBLE = {
    "date": "the spreadsheet turned the cell {} into a date; format the cells as text",
    "error": "the cell {} holds the error {}; mend it",
    "formula": "the cell {} is a formula without a stored value; recalculate and save the workbook in a spreadsheet",
}
_BRACKETED_LINE = re.compile(
    r"(?m)^[ \t{]{0,80}[(\[{⟨<](?![^\s,;|]*[)\]}⟩>])(.*?[^\s,;|])[ \t]*[)\]}⟩>][ \t,;.}]{0,9}$"
)


class Echo(str):
    """The text of a merged cell, in a further cell that it covers."""

    __slots__ = ()


def illegible(kind: str, address: str, shown: str = "") -> str:
    """Stands for a workbook's cell whose text is lost. It is an error only where the table needs that cell."""
    return "\0".join(["", kind, address, shown])


def require_legible(cells: Iterable[str], place: str) -> None:
    for cell in cells:
        if cell.startswith("\0") and cell.count("\0") == 3:
            _, kind, address, shown = cell.split("\0")
            raise InputError(_ILLEGIBLE.get(kind, "").format(address, quote(shown)), place=place)


class Row(NamedTuple):
    place: str
    cells: list[str]
    aligned: bool = False
    """Whether only spaces separate the cells, so that an empty one leaves no trace."""

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        """The cells with a text of their own."""
        return [cell for cell in self.cells if _is_own(cell)]


def _is_own(cell: str) -> bool:
    return bool(cell) and not isinstance(cell, Echo)


def tidy(rows: list[Row]) -> list[Row]:
    """Trim cells, and drop the rows and columns that have no text of their own."""
    kept = [row for place, cells, _ in rows if (row := Row(place, _trimmed(cells))).filled]
    used = sorted({n for row in kept if _is_tabular(row) for n, cell in enumerate(row.cells) if _is_own(cell)})
    return [
        Row(row.place, [row.cells[n] for n in used if n < len(row.cells)] if _within(row, used) else row.filled)
        for row in kept
    ]


def _trimmed(cells: list[str]) -> list[str]:
    """A row that is one merged cell, as a title often is, counts as one cell."""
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
    is_rule = [bool("|" in line and "-" in line and re.fullmatch(r"[\s|:-]+", line)) for _, line in lines]
    tables: list[list[Row]] = []
    rows: list[Row] = []
    inside = False
    for n, (place, line) in enumerate(lines):
        starts = n + 1 < len(lines) and is_rule[n + 1] and "|" in line and not is_rule[n]
        if inside and (starts or "|" not in line):
            tables.append(rows)
            rows, inside = [], False
        inside |= starts
        if not inside:
            rows.append(Row(place, [line.replace("`", "").replace("**", "").lstrip("-* ")]))
        elif not is_rule[n]:
            cells = re.split(r"(?<!\\)\|", re.sub(r"\A\||(?<!\\)\|\Z", "", line))
            rows.append(Row(place, [_unmarked(cell.strip()) for cell in cells]))
    if inside:
        tables.append(rows)
    elif tables:
        tables[-1][:0] = rows  # Settings below the last table count as well.
    return [tidy(table) for table in tables]


def _unmarked(cell: str) -> str:
    if match := re.fullmatch(r"(\*\*|`|\$)(.+)\1", cell):
        if match[1] == "`":
            return match[2].replace("\\|", "|")
        cell = _unmarked(match[2]) if match[1] == "**" else match[2]
    cell = re.sub(r"\\[A-Za-z]+", lambda command: _LATEX.get(command[0], command[0]), cell)
    return re.sub(r"\\([!-/:-@\[-`{-~])", r"\1", cell)


def splittings(text: str) -> Iterator[list[Row]]:
    """The text cut into cells at each delimiter that it may be using."""
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]
    for delimiter in [declared[1]] if declared else "\t;,|":
        if delimiter in text and delimiter != '"':
            yield tidy(list(_delimited(text, delimiter)))
    lines = enumerate(text.split("\n"), start=1)
    rows = tidy(
        [Row(f"line {n}", re.findall(r"\([^()\n]{1,200}\)|\{[^{}\n]{1,200}\}(?!\S)|\S+", line)) for n, line in lines]
    )
    yield [row._replace(aligned=True) for row in rows]


def _delimited(text: str, delimiter: str) -> Iterator[Row]:
    """A cell may span lines, but a stray quote must not swallow the rules after it."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    with contextlib.suppress(csv.Error, ValueError):
        rows = [Row(f"line {reader.line_num}", cells) for cells in reader]
        if not any("\n" in cell and cell.count(delimiter) > 1 for row in rows for cell in row.cells):
            yield from (Row(place, [cell.replace("\n", " ") for cell in cells]) for place, cells, _ in rows)
            return
    for number, line in enumerate(text.split("\n"), start=1):
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except (csv.Error, ValueError):
            raise InputError("the line cannot be split into cells", place=f"line {number}") from None
        yield Row(f"line {number}", line.split(delimiter) if line.count('"') % 2 else cells)
