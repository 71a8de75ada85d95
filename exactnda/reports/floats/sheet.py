"""An audit as text: the capacity first, and last a verdict that cannot be taken for one on the floats."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace

from exactnda.reports.tables.model import PROGRAM, Sheet, plain
from exactnda.reports.tables.writers import WRITERS
from exactnda.reports.tables.writers.latex import latex_document, latex_fragment
from exactnda.support.html import html_table, html_text
from exactnda.support.latex import escape


@dataclass(frozen=True)
class AuditSheet(Sheet):
    opening: str
    """Our own words, with nothing of the user's in them."""
    straying: Sequence[str]
    """The formats that left the exact run."""

    @property
    def finding(self) -> str:
        floats = f"is not exact in {' or '.join(self.straying)}" if self.straying else "is exact in all three formats"
        return f"This run {floats}. Verdict: {self.verdict}, for exact arithmetic only"

    @property
    def provenance(self) -> str:
        return f"{self.finding}, by {PROGRAM}." + (" To reproduce:" if self.command else "")

    def render(self, format: str, *, fragment: bool) -> str:
        if format == "csv":
            tables = [replace(table, notes=[self.opening, *table.notes, f"{self.finding}."]) for table in self.tables]
            return WRITERS[format](replace(self, tables=tables))
        if format == "latex":
            paragraph = "\\noindent " + escape(self.opening, 20) + "\\par\n"
            if fragment:
                packages, rest = latex_fragment(self).split("\n", 1)
                return f"{packages}\n{paragraph}{rest}"
            return latex_document(self).replace("\\begin{document}\n", "\\begin{document}\n" + paragraph, 1)
        opening = textwrap.fill(self.opening, 100, break_on_hyphens=False) if format == "text" else self.opening
        return f"{opening}\n\n{WRITERS[format](self)}"

    def html(self) -> str:
        (table,) = self.tables
        rows = (list(map(plain, row)) for row in table.rows)
        grid = html_table(table.caption, list(map(plain, table.columns.values())), rows)
        opening, notes, footer = (f"<p>{html_text(text)}</p>\n" for text in (self.opening, table.footnote, self.footer))
        return opening + grid + notes + footer
