"""Machines and grammars as books and papers print them, in plain text, Markdown or LaTeX.

`latex` turns a paper's source into plain lines and tables. `statements` drops what surrounds a rule, and `sorting`
parts the rules from the settings and the prose. The rules are `productions` of a grammar, tuples, or `phrases`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from exactnda.formats import tables, typeset
from exactnda.formats.document import Document
from exactnda.formats.simulators import morphett
from exactnda.formats.tables import remarks, ruled
from exactnda.formats.tables.sheets import Row
from exactnda.formats.textbook import latex, productions, sorting
from exactnda.formats.textbook.statements import statements
from exactnda.formats.typed import classes
from exactnda.formats.typed.classes import ORDERS
from exactnda.formats.typed.draft import Draft
from exactnda.formats.typed.lines import ARROW, YIELDS, SourceLine
from exactnda.formats.typed.markup import from_markdown, without_comments
from exactnda.formats.typed.settings import is_setting
from exactnda.support.errors import InputError
from exactnda.support.options import ReadOptions

__all__ = ["ORDERS", "has_arrows", "has_settings", "is_latex", "is_unmistakable", "read", "recognize"]

_SAMPLE = 50_000
_LEFT_SIDE = re.compile(r"(?:δ|delta)? ?\(.+,.+\)")


def _plain(text: str) -> tuple[list[SourceLine], list[list[Row]]]:
    """The text's lines without their markup, and its LaTeX tables."""
    text = without_comments(text)
    page = ruled.split(text)
    if latex.recognize(text) and not page.tables:
        return latex.read(text)
    lines = [line._replace(text=from_markdown(line.text)) for line in page.prose]
    for table in reversed(page.tables):
        lines[table.position : table.position] = [line for row in table.rows for line in _written_in(row)]
    return lines, []


def _written_in(row: Row) -> Iterator[SourceLine]:
    """The rules that a row of a ruled table has in its cells, whole or as a left and a right side; or else the row."""
    if whole := [cell for cell in row.cells if re.match(rf"{_LEFT_SIDE.pattern} ?{ARROW}|[A-Z]'? ?{YIELDS} ?\S", cell)]:
        yield from (SourceLine(row.place, cell) for cell in whole)
    elif left := [n for n, cell in enumerate(row.cells[:-1]) if _LEFT_SIDE.fullmatch(cell)]:
        yield SourceLine(row.place, f"δ{row.cells[left[0]].lstrip('δdelta ')} = {row.cells[left[0] + 1]}")
    else:
        yield remarks.as_line(row)._replace(is_comment=True)


@lru_cache(maxsize=1)
def _sample(text: str) -> sorting.Sorted | None:
    """The statements with which the text begins; None if it is LaTeX or has arrows with labels, but cannot be read."""
    try:
        return sorting.sort(statements(_plain(text[:_SAMPLE])[0]))
    except InputError:
        return None


def is_latex(text: str) -> bool:
    """Whether the text's tables or rules stand in a LaTeX environment, and not in Markdown."""
    sample = text[:_SAMPLE]
    return latex.has_environment(sample) and not ruled.split(sample).tables


def is_unmistakable(text: str) -> bool:
    """Whether cutting this text into cells could only misread it."""
    if is_latex(text):
        return True
    if not (found := _sample(text)) or found.form == sorting.ROW or found.size <= 2 * found.unexplained:
        return False
    return recognize(text) and not (found.form != sorting.APPLIED and morphett.recognize(text[:_SAMPLE]))


def has_arrows(text: str) -> bool:
    """Whether the text's rules are tuples in brackets, or have an arrow."""
    found = _sample(text)
    return recognize(text) and not re.match(r'\s*\{\s*"', text) and (not found or found.form != sorting.ROW)


def has_settings(text: str) -> bool:
    """Whether the text has rules, and a line that names their start."""
    found = _sample(text)
    lines = (line.text for line in (found.others if found else []) if not line.is_comment)
    return recognize(text) and any(is_setting(line) and re.search("(?i)start|initial", line) for line in lines)


def recognize(text: str) -> bool:
    """Whether the text looks like written rules. The test is loose, so that a slip is reported with its line."""
    if tables.has_ruled_machine(text):
        return False
    if not (found := _sample(text)) or latex.recognize(text[:_SAMPLE]):
        return True
    if not found.size or 2 * found.size < found.unexplained:
        return False
    if found.form != sorting.APPLIED and tables.has_header(text.split("\n")):
        return False
    if found.form == sorting.ROW:
        return sorting.are_rules(found) and not (len(found.transitions[0].given) < 5 and tables.has_marked_grid(text))
    # Rules beside a table are examples, and a grid's rows may pass for rules, but its header does not.
    is_distinct = found.form in (sorting.APPLIED, sorting.PHRASE)
    is_alone = found.size > 4 * found.unexplained if is_distinct else not found.unexplained
    return is_alone or not tables.has_machine(text)


def read(text: str, options: ReadOptions, order: str | None = None, layout: str = "table") -> Document:
    """The machine or grammar that the text gives.

    `order` is one of `ORDERS`, and says how a Turing machine's tuples go on after state and symbol. `layout` is one of
    `tables.LAYOUTS`, and applies to a table in LaTeX.
    """
    if typeset.recognize(text):
        return typeset.read(text, options)
    plain, grids = _plain(text)
    draft = Draft(options)
    lines = list(statements(plain))
    found = sorting.sort(lines, options.empty)
    if grids and not (found.form in (sorting.APPLIED, sorting.PRODUCTION) and not any(map(tables.holds_rules, grids))):
        for line in lines:
            draft.settings.add(line)
        tables.read_one_of({str(n): rows for n, rows in enumerate(grids, start=1)}, draft, layout)
        return draft.document()
    found.require_no_faults()
    for line in found.others:
        draft.settings.add(line)
    if found.productions:
        document = productions.read(found.productions, draft.settings, options)
    else:
        classes.read(found.transitions, draft, order or next((rule.order for rule in found.transitions), None))
        document = draft.document()
    return replace(document, warnings=(*document.warnings, *found.doubts()))
