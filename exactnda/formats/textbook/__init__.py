"""Machines and grammars as books and papers print them, in plain text or in LaTeX.

`latex` turns markup into plain lines and tables. `lines` drops what surrounds a statement, `settings` takes the
statements that are no rules, and the rest are `productions` of a grammar or `transitions` of a machine.
`machines` decides which class the transitions belong to, and what their parts mean.
"""

from __future__ import annotations

import re

from exactnda.formats import tables, typeset
from exactnda.formats.document import Document
from exactnda.formats.simulators import morphett
from exactnda.formats.tables.draft import Draft
from exactnda.formats.tables.sheets import markdown_tables
from exactnda.formats.textbook import latex, lines, machines, productions, transitions
from exactnda.formats.textbook.machines import ORDERS
from exactnda.formats.textbook.settings import StatedSettings
from exactnda.support.errors import InputError
from exactnda.support.options import ReadOptions

__all__ = ["ORDERS", "has_arrows", "is_latex", "is_unmistakable", "read", "recognize"]

_SAMPLE = 50_000


def _rule_lines(text: str) -> list[lines.SourceLine]:
    """The statements of plain text that are neither settings nor comments."""
    return StatedSettings().take(lines.statements(lines.numbered(text)))


def is_latex(text: str) -> bool:
    """Whether the text's tables or rules stand in a LaTeX environment, and not in Markdown."""
    sample = text[:_SAMPLE]
    return latex.has_environment(sample) and not markdown_tables(sample)


def is_unmistakable(text: str) -> bool:
    """Whether cutting this text into cells could only misread it."""
    sample = text[:_SAMPLE]
    if markdown_tables(sample):
        return False
    statements = _rule_lines(sample)
    applied = sum(bool(re.match(r"(δ|delta)\s*\(.*\)\s*" + lines.ARROW, line.text)) for line in statements)
    is_grammar = bool(statements) and all(map(productions.recognize, statements)) and not morphett.recognize(sample)
    return is_latex(sample) or is_grammar or 2 * applied > len(statements)


def has_arrows(text: str) -> bool:
    """Whether most statements are tuples in brackets, or have an arrow."""
    statements = _rule_lines(text[:_SAMPLE])
    marked = sum(bool(re.search(rf"^[(⟨]|\) ?= ?|{lines.YIELDS}", line.text)) for line in statements)
    return 2 * marked > len(statements)


def recognize(text: str) -> bool:
    """Whether the text looks like written rules. The test is loose, so that a slip is reported with its line."""
    sample = text[:_SAMPLE]
    if latex.recognize(sample):
        return True
    statements = _rule_lines(sample)
    if tables.has_header([line.text for line in statements]):
        return False
    fitting = max(sum(map(productions.recognize, statements)), transitions.count_rules(statements))
    return fitting > 0 and 3 * fitting >= len(statements)


def read(text: str, options: ReadOptions, order: str | None = None, layout: str = "table") -> Document:
    """The machine or grammar that the text gives.

    `order` is one of `ORDERS`, and says how a Turing machine's tuples go on after state and symbol. `layout` is one of
    `tables.LAYOUTS`, and applies to a table in LaTeX.
    """
    if typeset.recognize(text):
        return typeset.read(text, options)
    plain, grids = latex.read(text) if latex.recognize(text) else (lines.numbered(text), [])
    settings = StatedSettings()
    statements = settings.take(lines.statements(plain))
    if grids:
        if statements:
            raise lines.unfit(statements[0], "a setting such as start: q0, nor part of the table")
        draft = settings.draft(options)
        tables.read_whole({str(n): rows for n, rows in enumerate(grids, start=1)}, draft, layout)
        return _finished(draft, settings)
    if not statements:
        raise InputError("the file has no rules")
    if 2 * sum(map(productions.recognize, statements)) >= len(statements):
        return productions.read(statements, settings, options)
    draft = settings.draft(options)
    machines.read([transitions.parse(line) for line in statements], draft, settings, order)
    return _finished(draft, settings)


def _finished(draft: Draft, settings: StatedSettings) -> Document:
    settings.complete(draft)
    machines.assume_stack_bottom(draft)
    return draft.document()
