"""Tables as CSV that a spreadsheet does not reinterpret."""

from __future__ import annotations

from collections.abc import Iterator

from exactnda.reports.tables.model import PROGRAM, Cell, Sheet, Table, is_rational, plain
from exactnda.support.delimited import guarded, write_csv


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
