"""The cells of an xlsx workbook, as its author saw them.

The library gives the values. It shows an error, a formula without a stored value and the rest of a merged cell
as empty, which in a table means "no rule", so those three are looked up in the sheet's own XML.
"""

from __future__ import annotations

import io
import re
from typing import TYPE_CHECKING, Any

from exactnda.formats.tables.sheets import MergedText, Row, illegible, tidy
from exactnda.support.errors import InputError, quote
from exactnda.support.files import MEGABYTE

if TYPE_CHECKING:
    from collections.abc import Iterator
    from xml.etree.ElementTree import Element
    from zipfile import ZipFile

MAX_UNPACKED = 256 * MEGABYTE
MAX_SHEET_CELLS = 10_000_000


def sheets(data: bytes) -> dict[str, list[Row]]:
    """The sheets by name. A formula gives the value that was last shown; none is evaluated."""
    from zipfile import ZipFile

    try:
        with ZipFile(io.BytesIO(data)) as archive:
            _require_small(archive)
            grids = dict(_grids(data, archive))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # A damaged workbook can make the Rust library panic, which is no Exception.
        raise InputError("this archive is not an xlsx workbook, or it is damaged") from None
    found = {}
    for name, grid in grids.items():
        where = f" of sheet {quote(name)}" if len(grids) > 1 else ""
        found[name] = tidy([Row(f"row {n}{where}", cells) for n, cells in enumerate(grid, start=1)])
    return found


def _require_small(archive: ZipFile) -> None:
    """Refuse a workbook that could fill the memory.

    A sheet is loaded as a full rectangle, so one far cell in a small file would be enough.
    """
    archive.getinfo("xl/workbook.xml")
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
        raise InputError(f"the workbook unpacks to more than {MAX_UNPACKED // MEGABYTE} MB")
    for member in archive.infolist():
        places = re.findall(rb"""\sr\s*=\s*["']([A-Za-z]*)([0-9]+)["']""", archive.read(member))
        rows = max((int(row[:18]) for _, row in places), default=0)
        letters = max((column.upper() for column, _ in places), key=lambda c: (len(c), c), default=b"")
        _require_few_cells(rows * _column_number(letters.decode()))


def _require_few_cells(count: int) -> None:
    if count > MAX_SHEET_CELLS:
        raise InputError(f"a sheet spans more than {MAX_SHEET_CELLS:,} cells")


def _grids(data: bytes, archive: ZipFile) -> Iterator[tuple[str, list[list[str]]]]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    settings = _elements(archive, "xl/workbook.xml", "calcPr")
    uncalculated = any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in settings)
    for sheet in _elements(archive, "xl/workbook.xml", "sheet"):
        name = sheet.attrib["name"]
        target = next(targets[value] for key, value in sheet.items() if key.endswith("}id"))
        member = "xl/" + target.lstrip("/").removeprefix("xl/")
        values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        grid = [[_shown(value, y, x) for x, value in enumerate(row)] for y, row in enumerate(values)]
        _mark_faults(grid, _elements(archive, member, "row"), uncalculated)
        _fill_merged(grid, [merged.attrib["ref"] for merged in _elements(archive, member, "mergeCell")])
        yield name, grid


def _elements(archive: ZipFile, member: str, tag: str) -> Iterator[Element]:
    """The elements of one name, each good until the next is asked for."""
    from xml.etree.ElementTree import iterparse

    content = archive.read(member)
    if b"<!DOCTYPE" in content.replace(b"\0", b""):
        raise InputError("the workbook declares a document type, which no spreadsheet does")
    if tag.encode() not in content:
        return
    for _, element in iterparse(io.BytesIO(content)):
        name = element.tag.rpartition("}")[2]
        if name == tag:
            yield element
        if name in (tag, "row"):
            element.clear()


def _shown(value: Any, y: int, x: int) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value) if isinstance(value, (str, int, float)) else illegible("date", _address(y, x))


def _mark_faults(grid: list[list[str]], rows: Iterator[Element], uncalculated: bool) -> None:
    y = -1
    for row in rows:
        y, x = int(row.get("r", y + 2)) - 1, -1
        for cell in row.iterfind("{*}c"):
            y, x = _position(cell.attrib["r"]) if "r" in cell.attrib else (y, x + 1)
            if fault := _fault(cell, _address(y, x), uncalculated):
                grid.extend([] for _ in range(len(grid), y + 1))
                grid[y].extend([""] * (x + 1 - len(grid[y])))
                grid[y][x] = fault


def _fault(cell: Element, address: str, uncalculated: bool) -> str | None:
    """The placeholder for a cell that holds an error, or a formula without a value; None for any other cell.

    Programs that cannot calculate store nothing for a formula, or a 0 and the request to calculate.
    """
    kind, value = cell.get("t", "n"), cell.findtext("{*}v")
    if kind == "e":
        return illegible("error", address, value or "")
    if cell.find("{*}f") is None or kind == "inlineStr":
        return None
    is_stored = value is not None if kind == "str" else bool(value)
    is_placeholder = uncalculated and (kind, value) == ("n", "0")
    return None if is_stored and not is_placeholder else illegible("formula", address)


def _fill_merged(grid: list[list[str]], ranges: list[str]) -> None:
    """Repeat each merged cell's text in the cells that it covers."""
    width, covered = max(map(len, grid), default=0), 0
    for corners in ranges:
        first, _, last = corners.partition(":")
        (top, left), (bottom, right) = _position(first), _position(last or first)
        if top >= len(grid) or left >= len(grid[top]):
            continue
        text, right = grid[top][left], min(right + 1, width)
        for row in grid[top : bottom + 1]:
            covered += max(right - left, 1)
            _require_few_cells(covered)
            row.extend([""] * (right - len(row)))
            row[left:right] = [MergedText(text)] * (right - left)
        grid[top][left] = text


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**n for n, letter in enumerate(reversed(letters[:9].upper())))


def _position(address: str) -> tuple[int, int]:
    """The row and the column, from 0.

    >>> _position("AB3"), _address(2, 27)
    ((2, 27), 'AB3')
    """
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]) - 1, _column_number(letters) - 1


def _address(y: int, x: int) -> str:
    letters = ""
    while x >= 0:
        letters, x = chr(65 + x % 26) + letters, x // 26 - 1
    return f"{letters}{y + 1}"
