"""Cells of text from delimited text, Markdown and workbooks."""

from __future__ import annotations

import contextlib
import csv
import io
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from exactnda.support.delimited import unguarded
from exactnda.support.errors import InputError, quote
from exactnda.support.files import MEGABYTE

MAX_UNPACKED = 256 * MEGABYTE
MAX_SHEET_CELLS = 10_000_000

_SPACE = "".join(c for c in map(chr, range(0x3001)) if c.isspace()) + "\u200b\ufeff"
_LATEX = {r"\sqcup": "⊔", r"\square": "□", r"\Box": "□", r"\leftarrow": "←", r"\rightarrow": "→", r"\varepsilon": "ε"}


class Row(NamedTuple):
    place: str
    cells: list[str]
    aligned: bool = False
    """Whether only spaces separate the cells, so that an empty one leaves no trace."""

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


def _tidy(rows: list[Row]) -> list[Row]:
    """Trim cells, and drop empty rows and empty columns."""
    kept = []
    for place, cells, _ in rows:
        clean = [unguarded(cell.strip(_SPACE)) for cell in cells]
        while clean and not clean[-1]:
            clean.pop()
        if clean:
            kept.append(Row(place, clean))
    used = sorted({n for row in kept if len(row.filled) > 1 for n, cell in enumerate(row.cells) if cell})
    return [
        Row(row.place, [row.cells[n] for n in used if n < len(row.cells)] if _within(row, used) else row.filled)
        for row in kept
    ]


def _within(row: Row, columns: list[int]) -> bool:
    return len(row.filled) > 1 or len(row.cells) - 1 in columns


def markdown_tables(text: str) -> list[list[Row]]:
    """Each pipe table, after the lines of prose that stand between it and the one before."""
    lines = [(f"line {n}", line.strip()) for n, line in enumerate(text.split("\n"), start=1) if line.strip()]
    is_rule = [bool("|" in line and "-" in line and re.fullmatch(r"[\s|:-]+", line)) for _, line in lines]
    tables: list[list[Row]] = []
    rows: list[Row] = []
    inside = False
    for n, (place, line) in enumerate(lines):
        starts = n + 1 < len(lines) and is_rule[n + 1] and "|" in line and not is_rule[n]
        if inside and (starts or "|" not in line):
            tables.append(rows)
            rows, inside = [], False
        inside |= starts
        if not inside:
            rows.append(Row(place, [line.replace("`", "").replace("**", "").lstrip("-* ")]))
        elif not is_rule[n]:
            cells = re.split(r"(?<!\\)\|", re.sub(r"\A\||(?<!\\)\|\Z", "", line))
            rows.append(Row(place, [_unmarked(cell.strip()) for cell in cells]))
    if inside:
        tables.append(rows)
    elif tables:
        tables[-1][:0] = rows  # Settings below the last table count as well.
    return [_tidy(table) for table in tables]


def _unmarked(cell: str) -> str:
    if match := re.fullmatch(r"(\*\*|`|\$)(.+)\1", cell):
        if match[1] == "`":
            return match[2].replace("\\|", "|")
        cell = _unmarked(match[2]) if match[1] == "**" else match[2]
    cell = re.sub(r"\\[A-Za-z]+", lambda command: _LATEX.get(command[0], command[0]), cell)
    return re.sub(r"\\([!-/:-@\[-`{-~])", r"\1", cell)


def splittings(text: str) -> Iterator[list[Row]]:
    """The text cut into cells at each delimiter that it may be using."""
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]
    for delimiter in [declared[1]] if declared else "\t;,|":
        if delimiter in text and delimiter != '"':
            yield _tidy(list(_delimited(text, delimiter)))
    lines = enumerate(text.split("\n"), start=1)
    rows = _tidy([Row(f"line {n}", re.findall(r"\([^()\n]{1,200}\)|\S+", line)) for n, line in lines])
    yield [row._replace(aligned=True) for row in rows]


def _delimited(text: str, delimiter: str) -> Iterator[Row]:
    """A cell may span lines, but a stray quote must not swallow the rules after it."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    with contextlib.suppress(csv.Error, ValueError):
        rows = [Row(f"line {reader.line_num}", cells) for cells in reader]
        if not any("\n" in cell and cell.count(delimiter) > 1 for row in rows for cell in row.cells):
            yield from (Row(place, [cell.replace("\n", " ") for cell in cells]) for place, cells, _ in rows)
            return
    for number, line in enumerate(text.split("\n"), start=1):
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except (csv.Error, ValueError):
            raise InputError("the line cannot be split into cells", place=f"line {number}") from None
        yield Row(f"line {number}", line.split(delimiter) if line.count('"') % 2 else cells)


def workbook_sheets(data: bytes) -> dict[str, list[Row]]:
    """The sheets of an xlsx file. A formula gives the value that was last shown; none is evaluated."""
    from python_calamine import CalamineWorkbook

    try:
        _require_modest(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # A damaged workbook can make the Rust library panic, which is no Exception.
        raise InputError("this archive is not an xlsx workbook, or it is damaged") from None
    sheets = {}
    for name, grid in grids.items():
        where = f" of sheet {quote(name)}" if len(grids) > 1 else ""
        sheets[name] = _tidy([Row(f"row {n}{where}", list(map(_shown, row))) for n, row in enumerate(grid, start=1)])
    return sheets


def _require_modest(data: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one far cell in a small file could fill the memory."""
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        archive.getinfo("xl/workbook.xml")
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise InputError(f"the workbook unpacks to more than {MAX_UNPACKED // MEGABYTE} MB")
        for member in archive.infolist():
            places = re.findall(rb"""\sr\s*=\s*["']([A-Za-z]*)([0-9]+)["']""", archive.read(member))
            rows = max((int(row[:18]) for _, row in places), default=0)
            letters = max((column.upper() for column, _ in places), key=lambda c: (len(c), c), default=b"")
            if rows * sum((c - 64) * 26**n for n, c in enumerate(reversed(letters[:9]))) > MAX_SHEET_CELLS:
                raise InputError(f"a sheet spans more than {MAX_SHEET_CELLS:,} cells")


DATE = "\0date"
"""Marks a cell that a spreadsheet holds as a date, whose typed text is lost."""


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value) if isinstance(value, (str, int, float)) else DATE
