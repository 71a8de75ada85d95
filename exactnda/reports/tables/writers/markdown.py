"""Tables in GitHub's Markdown."""

from __future__ import annotations

import re
from collections.abc import Iterable

from exactnda.reports.tables.model import Cell, Sheet, Table, plain
from exactnda.support.errors import printable

# An underscore inside a word is no markup.
_MARKUP = re.compile(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])")
_LIST_MARK = re.compile(r"^\s*(\d*)([-+]|(?<=\d)[.)])")


def markdown(sheet: Sheet) -> str:
    footer = sheet.provenance
    if sheet.command:
        ticks = "`" * (1 + max(map(len, re.findall("`+", sheet.command)), default=0))
        footer += f" {ticks}{printable(sheet.command)}{ticks}"
    return "\n\n".join([*map(_table, sheet.tables), footer]) + "\n"


def _escape(cell: Cell) -> str:
    return _MARKUP.sub(r"\\\g<0>", plain(cell))


def _line(cells: Iterable[str]) -> str:
    return "| " + " | ".join(cells) + " |"


def _table(table: Table) -> str:
    lines = [_line(map(_escape, row)) for row in (table.columns.values(), *table.rows)]
    lines.insert(1, _line("---:" if right else "---" for right in table.numeric()))
    notes = [_LIST_MARK.sub(r"\1\\\2", _escape(table.footnote.strip()))] if table.notes else []
    return "\n\n".join([f"**{_escape(table.caption.strip())}**", "\n".join(lines), *notes])
