"""Tables that are drawn with bars and rulers: Markdown's, and boxes of any characters.

>>> page = split("A title\\n+---+---+\\n| a | b |\\n+---+---+\\n| 1 | 2 |")
>>> [row.cells for row in page.tables[0].rows], page.prose[0].text
([['a', 'b'], ['1', '2']], 'A title')
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from exactnda.formats.tables import aligned
from exactnda.formats.tables.columns import role_of
from exactnda.formats.tables.sheets import Row, tidy
from exactnda.formats.typed import marks
from exactnda.formats.typed.lines import YIELDS, SourceLine, is_sentence, numbered
from exactnda.formats.typed.markup import from_markdown
from exactnda.formats.typed.settings import is_setting
from exactnda.support.delimited import is_markdown_ruler, markdown_cells

_BARS = str.maketrans(dict.fromkeys("│┃║┆┊╎", "|"))
_STATE_HEADING = re.compile(r"(?:#+ *(?:[Ss]tate:? )?|[Ss]tate:? )([\w']+(?: \([\w ,]+\))?):?")
_BORDER = re.compile(r"(?=.*(?:[-=]{2}|[─━═]))[-=+|:\s\u2500-\u257f]+")


class RuledTable(NamedTuple):
    """A table's lines without their rulers, and how many lines of prose come before it."""

    lines: list[SourceLine]
    position: int

    @property
    def rows(self) -> list[Row]:
        lines = self.lines
        # Where only the header begins with a bar, its corner is empty.
        if [line.text.lstrip()[0] == "|" for line in lines[:2]] == [True, False] and lines[0].text[0] == " ":
            lines = [lines[0]._replace(text=f"|{lines[0].text}"), *lines[1:]]
        # Escaped brackets enclose mathematics, if anywhere they hold an index or a command.
        if any(re.search(r"\\\([^()]*(?:\w_|\\[a-z])", line.text) for line in lines):
            lines = [line._replace(text=re.sub(r"\\[()]", "$", line.text)) for line in lines]
        return tidy([Row(place, list(map(_shown, markdown_cells(text)))) for place, text, _ in lines])

    def splittings(self) -> Iterator[list[Row]]:
        """The rows as the bars cut them; and as spaces do, if a single bar only sets off the first column."""
        rows = self.rows
        yield rows
        if rows and all(len(row.cells) <= 2 for row in rows) and " " in rows[0].cells[-1]:
            yield from aligned.splittings([line._replace(text=line.text.replace("|", " ")) for line in self.lines])


class Page(NamedTuple):
    """A text's ruled tables, and its other lines."""

    tables: list[RuledTable]
    prose: list[SourceLine]


def _shown(cell: str) -> str:
    # Inside code and mathematics too, a bar needs its backslash only to stay in the cell.
    return from_markdown(re.sub(r"((?<!\\)(?:\\\\)*)\\\|", r"\1|", cell))


def _is_ruler(text: str) -> bool:
    return is_markdown_ruler(text) or bool(_BORDER.fullmatch(text))


def _is_drawn(line: SourceLine) -> bool:
    has_bar = "|" in line.text and (line.text.lstrip()[0] == "|" or not is_setting(line.text))
    return has_bar or _is_ruler(line.text)


def split(text: str) -> Page:
    """Find the runs of lines with bars that hold a ruler. Empty lines do not end a run, since some editors add them."""
    page = Page([], [])
    if not re.search(r"[|│┃║]", text):
        return Page([], numbered(text))
    lines = [line._replace(text=line.text.translate(_BARS)) for line in numbered(text) if line.text.strip()]
    for is_drawn, run in itertools.groupby(lines, _is_drawn):
        found = list(run)
        tables = list(_tables(found)) if is_drawn else []
        kept = {line.place for table in tables for line in table}
        page.prose.extend(line for line in found if line.place not in kept and not _is_ruler(line.text))
        page.tables.extend(RuledTable(table, len(page.prose)) for table in tables)
    return page


def _tables(run: list[SourceLine]) -> Iterator[list[SourceLine]]:
    """The tables in a run of lines with bars and rulers."""
    rulers = {n for n, line in enumerate(run) if _is_ruler(line.text)}
    rows = {n: markdown_cells(line.text) for n, line in enumerate(run) if n not in rulers}
    # Dashes without a crossing also underline a heading, or part a grammar from the text.
    is_crossed = any(re.search(r"[|+\u2500-\u257f]", run[n].text) for n in rulers)
    is_aligned = len({run[n].text.index("|") for n in rows}) == 1 and not any(map(_is_production, run))
    if not rows or not (is_crossed or (rulers and len(rows) > 2 and is_aligned)):
        return
    # A sentence may hold a bar, as in L = {w | …}.
    width = len(rows[max((n for n in rows if n < min(rulers)), default=min(rows))])
    first = next(n for n in rows if n + 1 in rulers or len(rows[n]) == width or not is_sentence(run[n].text))
    last = next((n for n in reversed(rows) if run[n].text.lstrip()[0] == "|" or not is_sentence(rows[n][0])), first)
    names = {name for row in rows.values() for cell in row[1:] for name in re.findall(r"[\w']+", from_markdown(cell))}
    starts = [first]
    for n in rows:
        if n > max(first, min(rulers)) and _begins_a_table(run, n, rows, rows[starts[-1]], names):
            starts.append(n)
    for start, end in itertools.pairwise([*starts, last + 1]):
        yield [run[n] for n in range(start, end) if n in rows]


def _is_production(line: SourceLine) -> bool:
    return bool(re.match(rf"\s*[\w<>']+ ?{YIELDS}", line.text))


def _begins_a_table(
    run: list[SourceLine], n: int, rows: dict[int, list[str]], header: list[str], names: set[str]
) -> bool:
    """Whether line `n` is another table's header.

    In Markdown that is any line above a ruler. But people also draw rulers between rules, so a line of the same width
    that begins with one of the `names` in the other cells, or as the line before it does, goes on with the table.
    """
    if n - 1 not in rows and n - 2 not in rows and n - 2 > min(rows):
        return True  # One box is closed, and the next is opened.
    if n + 2 >= len(run) or not is_markdown_ruler(run[n + 1].text):
        return False
    label = marks.loosely_unmarked(from_markdown(rows[n][0]))
    is_rule = label.name in names or label.roles or rows[n][0] == rows.get(n - 1, [None])[0]
    return not (is_rule and len(rows[n]) == len(header) and rows[n] != header)


def with_state_tables_joined(page: Page) -> Page:
    """The page, on which tables that each stand under a heading with their state's name are made into one."""
    lines: list[SourceLine] = []
    joined, seen = list[RuledTable](), 0
    for table in page.tables:
        rows, above = table.rows, page.prose[seen : table.position]
        roles = set(map(role_of, rows[0].cells)) if rows else set()
        seen = table.position
        labels = filter(None, (_STATE_HEADING.fullmatch(from_markdown(line.text).strip()) for line in above))
        if roles >= {"read", "next"} and "state" not in roles and (headings := list(labels)):
            if joined and rows[0].cells != joined[0].rows[0].cells:
                return page
            for n, line in enumerate(table.lines):
                cells = ["state" if n == 0 else headings[-1][1], *markdown_cells(line.text)]
                lines.append(line._replace(text=f"| {' | '.join(cells)} |"))
            joined.append(table)
    if len(joined) < 2:
        return page
    return Page([RuledTable(lines, joined[0].position), *(t for t in page.tables if t not in joined)], page.prose)
