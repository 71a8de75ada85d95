"""The trimmed rows in which a table of rules is looked for, and the ways to get them from a text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from exactnda.formats.typed.lines import SourceLine, is_sentence
from exactnda.support.delimited import possible_delimiters, read_csv, unguarded
from exactnda.support.errors import InputError, quote

_SPACE = "".join(c for c in map(chr, range(0x3001)) if c.isspace()) + "\u200b\ufeff"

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

    @property
    def line(self) -> SourceLine:
        """The row as a line of text, in case that it is a setting or a sentence that a delimiter has cut."""
        return SourceLine(self.place, (" " if self.aligned else ", ").join(self.filled))

    @property
    def is_sentence(self) -> bool:
        """Whether the row is prose. A rule may end in a remark, so of real cells only the first counts."""
        is_cut_at_each_space = self.aligned and not any(" " in cell for cell in self.cells)
        return is_sentence(self.line.text if is_cut_at_each_space else self.filled[0])


def _is_own(cell: str) -> bool:
    return bool(cell) and not isinstance(cell, MergedText)


def tidy(rows: list[Row]) -> list[Row]:
    """Trim cells, and drop the rows and columns that have no text of their own."""
    kept = [trimmed for row in rows if (trimmed := row._replace(cells=_trimmed(row.cells))).filled]
    used = sorted({n for row in kept if _is_tabular(row) for n, cell in enumerate(row.cells) if _is_own(cell)})
    return [
        row._replace(cells=[row.cells[n] for n in used if n < len(row.cells)] if _within(row, used) else row.filled)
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


def delimited(text: str) -> Iterator[list[Row]]:
    """The text cut into cells at each delimiter that it may be using.

    People leave out the quotes around ``{p,q}`` or ``(p,1,R)``, so the rows also come with such cells joined again.
    """
    delimiters, text = possible_delimiters(text)
    for delimiter in delimiters:
        rows = [Row(f"line {n}", cells) for n, cells in read_csv(text, delimiter)]
        yield tidy(rows)
        joined = [row._replace(cells=_joined(row.cells, delimiter)) for row in rows]
        if joined != rows:
            yield tidy(joined)


def _joined(cells: list[str], delimiter: str) -> list[str]:
    """The cells, with those joined that lie between a bracket that opens and the one that closes it."""
    result: list[str] = []
    closing = ""
    for cell in cells:
        if closing:
            result[-1] += delimiter + cell
        else:
            result.append(cell)
            opening = re.match(r"\s*(?:δ|delta)?([({\[⟨])\S", cell)
            closing = {"(": ")", "{": "}", "[": "]", "⟨": "⟩"}[opening[1]] if opening else ""
        if closing in cell:
            closing = ""
    return cells if closing else result
