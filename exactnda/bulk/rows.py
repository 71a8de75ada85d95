"""The rows of a list that is a table, as a stream: CSV, TSV, Markdown, or cells between spaces.

Lists of machines and lists of words differ in their titles, and in what their cells mean. For both, the header
is chosen here, and the lines are cut into cells, one line to a row.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from exactnda.bulk.columns import own_role
from exactnda.bulk.lines import Line
from exactnda.support.delimited import DELIMITERS, has_open_quote, is_ruler, split_row
from exactnda.support.progress import Warn


class Table(NamedTuple):
    """How a list is cut into cells. Without a header its titles are empty, and without a delimiter a line is a cell."""

    header: Line | None
    titles: list[str]
    delimiter: str


class Row(NamedTuple):
    """One line's cells, and the reason why they cannot be trusted, if there is one."""

    line: Line
    cells: list[str]
    fault: str | None

    def at(self, column: int | None) -> str:
        """The cell of this column; empty if the row is too short, or if there is no such column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def find_header(lines: list[Line], rate: Callable[[list[str], str, int], int]) -> Table | None:
    """The table under the line that is most surely a header, since a heading above it may look like one too.

    `rate` takes a line's titles, their delimiter and the line's index, and gives 0 for what is no header. The highest
    rating wins, then a line with several cells, then the first.
    """
    rated = []
    for n, line in enumerate(lines):
        for delimiter in (*(sign for sign in DELIMITERS + " " if sign in line.text.strip(" ")), ""):
            titles = split_row(line.text.strip("\u00a0"), delimiter)
            if rating := rate(titles, delimiter, n):
                rated.append((rating, bool(delimiter), -n, Table(line, titles, delimiter)))
                break
    return max(rated)[-1] if rated else None


def rows(lines: Iterable[Line], table: Table, warn: Warn) -> Iterator[Row]:
    """The rows in the lines below the header. A page may go on with prose, and with tables of the same columns."""
    header, titles, delimiter = table
    has_bars = header is not None and delimiter == "|"
    is_markdown = header is not None and has_bars and header.text.lstrip().startswith("|")
    # Only a table with bars looks a line ahead, so that no other row of a pipe waits for the next.
    pairs = itertools.pairwise(itertools.chain(lines, [None])) if has_bars else zip(lines, itertools.repeat(None))
    last, foreign = header.number if header else 0, None
    for line, following in pairs:
        assert line is not None
        if is_markdown and "|" not in line.text:
            warn(f"line {line.number} stands outside the table and is skipped")
            continue
        cells = split_row(line.text, delimiter)
        is_after_gap, last = line.number > last + 1, line.number
        if header and len(cells) == len(titles) and all(map(_is_same_title, cells, titles)):
            header, foreign = line, None
        elif is_after_gap and following and "|" in following.text and is_ruler(following.text):
            header, foreign = line, f"the table of line {line.number} has other titles than the first; list it apart"
        elif not _is_drawing(line, header, delimiter):
            yield Row(line, cells, foreign or _fault(line.text, cells, delimiter, len(titles)))


def _is_same_title(one: str, other: str) -> bool:
    return (own_role(one) or one.casefold()) == (own_role(other) or other.casefold())


def _is_drawing(line: Line, header: Line | None, delimiter: str) -> bool:
    """Whether the line is a ruler. Away from the header, ``| - | - |`` is a row."""
    is_below_header = header is not None and line.number == header.number + 1
    return (is_below_header or (delimiter in "| " and re.search("[-=]{3}", line.text) is not None)) and is_ruler(
        line.text
    )


def _fault(text: str, cells: list[str], delimiter: str, width: int) -> str | None:
    if any(cells[width:]):
        return f"the row has {len(cells)} cells, but the header has {width}"
    if has_open_quote(text, delimiter):
        return "a quoted cell does not end on this line; keep each row on one line"
    return None
