"""The rows of a list that is a table, as a stream: CSV, TSV, Markdown, or cells between spaces.

Lists of machines and lists of words differ in how they find their header, and in what their cells mean. Once the
header is known, both are cut into cells here, one line to a row.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from exactnda.batch.lines import Line
from exactnda.support.progress import Warn

DELIMITERS = "\t;,| "
"""In the order in which they are tried on a header."""

_RULER_CELL = re.compile(r":?[-=+]+:?")
_BORDER = re.compile(r"\s*\+[-=+]+\+\s*")


class Row(NamedTuple):
    """One line's cells, and the reason why they cannot be trusted, if there is one."""

    line: Line
    cells: list[str]
    fault: str | None

    def at(self, column: int | None) -> str:
        """The cell of this column; empty if the row is too short, or if there is no such column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def split(text: str, delimiter: str) -> list[str]:
    r"""The cells of one line, without the spaces, quotes or Markdown backticks around them.

    >>> split('a, "b,c",', ","), split(r"| `a` | b\|c |", "|"), split("a \t b", " ")
    (['a', 'b,c', ''], ['a', 'b|c'], ['a', 'b'])
    """
    if delimiter == "|":
        inner = re.sub(r"\A\||(?<!\\)\|\Z", "", text.strip())
        cells = [cell.strip().replace("\\|", "|") for cell in re.split(r"(?<!\\)\|", inner)]
        return [cell[1:-1] if re.fullmatch("`.*`", cell) else cell for cell in cells]
    if '"' in text:
        reader = csv.reader([text.rstrip(" ")], delimiter=delimiter, skipinitialspace=True)
        try:
            return [cell.strip() for cell in next(reader)]
        except csv.Error:
            return [text]  # A quoted cell is too long for `csv`, and `rows` says that it does not end.
    if delimiter == " ":
        return [cell.strip() for cell in re.split(r"[ \t]+", text) if cell.strip()]
    return [cell.strip() for cell in text.split(delimiter)]


def is_ruler(text: str) -> bool:
    """Whether the line could be the one that Markdown, or aligned text, has below a header.

    >>> is_ruler("|:--|-:|"), is_ruler("----- ---"), is_ruler("------")
    (True, True, False)
    """
    if _BORDER.fullmatch(text):
        return True
    if "|" in text:
        return all(map(_RULER_CELL.fullmatch, split(text, "|")))
    cells = text.split()
    return len(cells) > 1 and all(len(cell) > 2 and _RULER_CELL.fullmatch(cell) for cell in cells)


def rows(lines: Iterable[Line], delimiter: str, header: Line | None, width: int, warn: Warn) -> Iterator[Row]:
    """The rows in the lines below a header, or in all lines if there is none. The table has `width` columns."""
    titles = split(header.text, delimiter) if header else None
    is_markdown = header is not None and delimiter == "|" and header.text.lstrip().startswith("|")
    is_below_header = header is not None
    for line in lines:
        cells = split(line.text, delimiter)
        is_drawing = _BORDER.fullmatch(line.text) if delimiter == "|" else None
        if is_drawing or (is_below_header and is_ruler(line.text)):
            continue
        # A page may go on with prose, and with a further table of the same columns.
        is_below_header = is_markdown and cells == titles
        if is_markdown and "|" not in line.text:
            warn(f"line {line.number} stands outside the table and is skipped")
        elif not is_below_header:
            yield Row(line, cells, _fault(line.text, cells, delimiter, width))


def _fault(text: str, cells: list[str], delimiter: str, width: int) -> str | None:
    if any(cells[width:]):
        return f"the row has {len(cells)} cells, but the header has {width}"
    # Inside open quotes, a further delimiter does not begin a further cell.
    if '"' in text and delimiter != "|" and len(split(f"{text}{delimiter}x", delimiter)) == len(cells):
        return "a quoted cell does not end on this line; keep each row on one line"
    return None
