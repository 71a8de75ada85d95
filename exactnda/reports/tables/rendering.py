"""Tables as text, Markdown, CSV and HTML, and the base class of the results that are written in every format."""

from __future__ import annotations

import re
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from exactnda.reports.tables.latex import latex_document, latex_fragment
from exactnda.reports.tables.model import PROGRAM, Cell, Sheet, Table, command_line, is_rational, plain
from exactnda.support.delimited import guarded, write_csv
from exactnda.support.errors import InputError, printable, require_choice
from exactnda.support.files import PathLike, dump_json, implied_format
from exactnda.support.html import html_table, html_text
from exactnda.support.progress import Warn
from exactnda.support.terminal import display_width, padded
from exactnda.version import __version__

WIDEST = 60
"""In a terminal a longer cell sticks out, rather than widen its column for all rows."""

NOTEBOOK_ROWS = 200

# An underscore inside a word is no markup.
_MARKUP = re.compile(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])")
_LIST_MARK = re.compile(r"^\s*(\d*)([-+]|(?<=\d)[.)])")


def text(sheet: Sheet) -> str:
    """The sheet for a terminal."""
    opening = (textwrap.fill(paragraph, 100, break_on_hyphens=False) for paragraph in sheet.opening)
    return "\n\n".join([*opening, *map(_text_table, sheet.tables), sheet.footer]) + "\n"


def _text_table(table: Table) -> str:
    rows = [list(map(plain, row)) for row in (table.columns.values(), *table.rows)]
    widths = [min(max(map(display_width, column)), WIDEST) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    numeric = table.numeric()
    lines = ["  ".join(padded(cell, widths[n], right=numeric[n]) for n, cell in enumerate(row)) for row in rows]
    notes = textwrap.wrap(table.footnote, 100)
    return "\n".join([printable(table.caption), "", *map(str.rstrip, lines), *([""] if notes else []), *notes])


def markdown(sheet: Sheet) -> str:
    """The sheet in GitHub's Markdown."""
    footer = sheet.provenance
    if sheet.command:
        ticks = "`" * (1 + max(map(len, re.findall("`+", sheet.command)), default=0))
        footer += f" {ticks}{printable(sheet.command)}{ticks}"
    return "\n\n".join([*sheet.opening, *map(_markdown_table, sheet.tables), footer]) + "\n"


def _markdown_text(cell: Cell) -> str:
    return _MARKUP.sub(r"\\\g<0>", plain(cell))


def _markdown_row(cells: Iterable[str]) -> str:
    return "| " + " | ".join(cells) + " |"


def _markdown_table(table: Table) -> str:
    lines = [_markdown_row(map(_markdown_text, row)) for row in (table.columns.values(), *table.rows)]
    lines.insert(1, _markdown_row("---:" if right else "---" for right in table.numeric()))
    notes = [_LIST_MARK.sub(r"\1\\\2", _markdown_text(table.footnote.strip()))] if table.notes else []
    return "\n\n".join([f"**{_markdown_text(table.caption.strip())}**", "\n".join(lines), *notes])


def spreadsheet(sheet: Sheet) -> str:
    """The sheet as CSV that a spreadsheet does not reinterpret.

    All tables stand under one header, so that any CSV reader takes the file. The first row has the provenance.
    """
    closing = [f"{sheet.finding}."] if sheet.finding else []
    tables = (replace(table, notes=[*sheet.opening, *table.notes, *closing]) for table in sheet.tables)
    records = [record for table in tables for record in _csv_records(table)] or [{}]
    about = {"verdict": sheet.verdict, "version": PROGRAM, "command": plain(sheet.command)}
    keys = dict.fromkeys(key for record in records for key in record if key != "note")
    header = list(keys | dict.fromkeys(["note", *about]))
    records[0] = about | records[0]
    return write_csv([header, *([record.get(key, "") for key in header] for record in records)])


def _csv_records(table: Table) -> Iterator[dict[str, str]]:
    """Each row's fields by key. The notes stand in the table's first row, so that every row is a row of data."""
    label = {"table": table.name} | ({} if table.machine is None else _csv_fields("machine", table.machine))
    for number, row in enumerate(table.rows):
        record = label | ({} if number else _csv_fields("note", table.footnote))
        for key, cell in zip(table.columns, row, strict=True):
            record |= _csv_fields(key, cell)
        yield record


def _csv_fields(key: str, cell: Cell) -> dict[str, str]:
    """A cell's fields by key. A rational takes two, since a spreadsheet would read 1/4 as a date."""
    if is_rational(cell):
        prefix = "" if key in ("weight", "value") else f"{key}_"
        return {f"{prefix}numerator": str(cell.numerator), f"{prefix}denominator": str(cell.denominator)}
    return {key: str(cell) if isinstance(cell, int) else guarded(plain(cell))}


def _html(table: Table) -> str:
    if len(table.rows) > NOTEBOOK_ROWS:
        note = f"The first {NOTEBOOK_ROWS} of {len(table.rows):,} rows; render() gives them all."
        table = replace(table, rows=table.rows[:NOTEBOOK_ROWS], notes=[note, *table.notes])
    rows = (list(map(plain, row)) for row in table.rows)
    notes = f"<p>{html_text(table.footnote)}</p>\n" if table.notes else ""
    return html_table(table.caption, list(map(plain, table.columns.values())), rows) + notes


WRITERS: dict[str, Callable[[Sheet], str]] = {
    "text": text,
    "markdown": markdown,
    "latex": latex_document,
    "csv": spreadsheet,
}
FORMATS = (*WRITERS, "json")
EXTENSIONS = {"md": "markdown", "tex": "latex", "csv": "csv", "json": "json", "txt": "text"}


def require_format(format: str, fragment: bool) -> None:
    """Raise an `InputError` unless tables can be written in this format, and as a fragment if that is asked for."""
    if require_choice("format", format, FORMATS) != "latex" and fragment:
        raise InputError("--fragment goes with --format latex")


class Style(NamedTuple):
    """How a result prints itself: in which format, and whether as LaTeX without a preamble."""

    format: str = "text"
    fragment: bool = False


def choose_style(format: str | None, fragment: bool, output: PathLike | None, warn: Warn) -> Style:
    """Return the style that is asked for, or else the one that the output's name implies."""
    if format is None:
        format = "latex" if fragment else implied_format(output, EXTENSIONS, "text", warn)
    require_format(format, fragment)
    return Style(format, fragment)


class Tabular(ABC):
    """A result that can be written in every format, and shows as tables in a notebook.

    Attributes:
        arguments: The command's arguments that give this result, or None if it was made from Python objects.
        style: How `str` writes it.
    """

    arguments: Sequence[str] | None
    style: Style

    @property
    @abstractmethod
    def verdict(self) -> str:
        """The verdict that is printed below the tables."""

    @abstractmethod
    def tables(self) -> list[Table]:
        """The tables, in the order in which they are written."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The object that ``--format json`` prints."""

    def _sheet(self, command: str | None) -> Sheet:
        return Sheet(self.tables(), self.verdict, command)

    def _about(self) -> dict[str, str | None]:
        """The keys that end the JSON."""
        return {"version": __version__, "command": command_line(self.arguments, "--format", "json")}

    def render(self, format: str = "text", *, fragment: bool = False) -> str:
        """The result as the command prints it with this ``--format``.

        Args:
            format: One of text, markdown, latex, csv and json.
            fragment: With latex, leave out the preamble, so that a paper can include the tables.

        Returns:
            The whole text, which ends with a line break.

        Raises:
            InputError: If the format is unknown, or `fragment` is given with a format other than latex.
        """
        require_format(format, fragment)
        if format == "json":
            return dump_json(self.to_json()) + "\n"
        flags = [*([] if format == "text" else ["--format", format]), *(["--fragment"] if fragment else [])]
        sheet = self._sheet(command_line(self.arguments, *flags))
        return latex_fragment(sheet) if fragment else WRITERS[format](sheet)

    def __str__(self) -> str:
        return self.render(self.style.format, fragment=self.style.fragment)

    def _repr_html_(self) -> str:
        sheet = self._sheet(command_line(self.arguments))
        opening = "".join(f"<p>{html_text(paragraph)}</p>\n" for paragraph in sheet.opening)
        return opening + "".join(map(_html, sheet.tables)) + f"<p>{html_text(sheet.footer)}</p>\n"
