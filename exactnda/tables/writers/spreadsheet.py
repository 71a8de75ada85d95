"""Tables as CSV that a spreadsheet does not reinterpret."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator

from exactnda.tables.model import PROGRAM, Cell, Sheet, Table, is_rational, plain

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_REINTERPRETED = re.compile(
    rf"\s*(?:[-=+@'].*|[$(.]?\d[-\d\s/.,:%e)]*|true|false|{_MONTH}[-\s/]?\d+|\d+[-\s/]?{_MONTH})", re.IGNORECASE
)
_SMALL_NUMBER = re.compile(r"0|[1-9]\d{0,8}")


def guarded(text: str) -> str:
    """Text behind an apostrophe, if a spreadsheet would take it for a formula, a date or another number.

    >>> [guarded(text) for text in ("=1+1", "1/4", "007", "7", "q1")]
    ["'=1+1", "'1/4", "'007", '7', 'q1']
    """
    return "'" + text if _REINTERPRETED.fullmatch(text) and not _SMALL_NUMBER.fullmatch(text) else text


def write_csv(rows: Iterable[Iterable[object]]) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(rows)
    return stream.getvalue()


def spreadsheet(sheet: Sheet) -> str:
    """All tables under one header, so that any CSV reader takes the file. The first row has the provenance."""
    records = [record for table in sheet.tables for record in _records(table)] or [{}]
    about = {"verdict": sheet.verdict, "version": PROGRAM, "command": plain(sheet.command)}
    keys = dict.fromkeys(key for record in records for key in record if key != "note")
    header = list(keys | dict.fromkeys(["note", *about]))
    records[0] = about | records[0]
    return write_csv([header, *([record.get(key, "") for key in header] for record in records)])


def _records(table: Table) -> Iterator[dict[str, str]]:
    """The notes stand in the table's first row, so that every row is a row of data."""
    label = {"table": table.name} | ({} if table.machine is None else _fields("machine", table.machine))
    for number, row in enumerate(table.rows):
        record = label | ({} if number else _fields("note", table.footnote))
        for key, cell in zip(table.columns, row, strict=True):
            record |= _fields(key, cell)
        yield record


def _fields(key: str, cell: Cell) -> dict[str, str]:
    if is_rational(cell):
        prefix = "" if key in ("weight", "value") else f"{key}_"
        return {f"{prefix}numerator": str(cell.numerator), f"{prefix}denominator": str(cell.denominator)}
    return {key: str(cell) if isinstance(cell, int) else guarded(plain(cell))}
