"""One module for each format that tables are written in."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from exactnda.reports.tables.model import Sheet, Table, command_line, plain
from exactnda.reports.tables.writers.latex import latex_document, latex_fragment
from exactnda.reports.tables.writers.markdown import markdown
from exactnda.reports.tables.writers.spreadsheet import spreadsheet
from exactnda.reports.tables.writers.text import text
from exactnda.support.errors import InputError, require_choice
from exactnda.support.files import dump_json
from exactnda.support.html import html_table, html_text
from exactnda.version import __version__

WRITERS: dict[str, Callable[[Sheet], str]] = {
    "text": text,
    "markdown": markdown,
    "latex": latex_document,
    "csv": spreadsheet,
}
FORMATS = (*WRITERS, "json")
NOTEBOOK_ROWS = 200


def require_format(format: str, fragment: bool) -> None:
    if require_choice("format", format, FORMATS) != "latex" and fragment:
        raise InputError("--fragment goes with --format latex")


class Tabular(ABC):
    """A result that can be written in every format, and shows as tables in a notebook."""

    arguments: Sequence[str] | None
    """The command's arguments that give this result, or None if it was made from Python objects."""

    @property
    @abstractmethod
    def verdict(self) -> str: ...

    @abstractmethod
    def tables(self) -> list[Table]: ...

    @abstractmethod
    def to_json(self) -> dict[str, Any]: ...

    def _about(self) -> dict[str, str | None]:
        """The keys that end the JSON."""
        return {"version": __version__, "command": command_line(self.arguments, "--format", "json")}

    def render(self, format: str = "text", *, fragment: bool = False) -> str:
        """The result as text, markdown, latex, csv or json. A LaTeX fragment has no preamble."""
        require_format(format, fragment)
        if format == "json":
            return dump_json(self.to_json()) + "\n"
        flags = [*([] if format == "text" else ["--format", format]), *(["--fragment"] if fragment else [])]
        sheet = Sheet(self.tables(), self.verdict, command_line(self.arguments, *flags))
        return latex_fragment(sheet) if fragment else WRITERS[format](sheet)

    def __str__(self) -> str:
        return self.render()

    def _repr_html_(self) -> str:
        sheet = Sheet(self.tables(), self.verdict, command_line(self.arguments))
        return "".join(map(_html, sheet.tables)) + f"<p>{html_text(sheet.footer)}</p>\n"


def _html(table: Table) -> str:
    if len(table.rows) > NOTEBOOK_ROWS:
        note = f"The first {NOTEBOOK_ROWS} of {len(table.rows):,} rows; render() gives them all."
        table = replace(table, rows=table.rows[:NOTEBOOK_ROWS], notes=[note, *table.notes])
    rows = (list(map(plain, row)) for row in table.rows)
    notes = f"<p>{html_text(table.footnote)}</p>\n" if table.notes else ""
    return html_table(table.caption, list(map(plain, table.columns.values())), rows) + notes
