"""Tables from spreadsheets and papers: CSV, TSV, Markdown, aligned text and xlsx."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from exactnda.formats import vocabulary
from exactnda.formats.document import Document
from exactnda.formats.tables import grid, rules, sheets, workbooks
from exactnda.formats.tables.draft import Draft
from exactnda.formats.tables.sheets import Row
from exactnda.support.errors import InputError, listing, quote, settled_by
from exactnda.support.options import ReadOptions

LAYOUTS = ("table", "quintuples", "states-down", "states-across")
_STATES_DOWN = {"states-down": True, "states-across": False}
_CERTAIN = 10**9


class _FoundTable(NamedTuple):
    """Rows that hold a table: how well they fit, which is the header, and whether each row is one rule."""

    fit: int
    rows: list[Row]
    header: int
    by_rows: bool


def _find(rows: list[Row], layout: str) -> _FoundTable | None:
    if layout == "quintuples":
        fit = sum(len(row.cells) == 5 for row in rows)
        return _FoundTable(_CERTAIN + fit, [rules.QUINTUPLE, *rows], 0, True) if fit else None
    header = rules.find_header(rows) if layout == "table" else None
    if header and header[0] is not None:
        return _FoundTable(_CERTAIN + header[0], rows, header[1], True)
    if not _are_bare_rules(rows) and (best := grid.find_header(rows, _STATES_DOWN.get(layout))):
        return _FoundTable(best[0], rows, best[1], False)
    # Column names that make no machine: reading them gives the error that says why.
    return _FoundTable(0, rows, header[1], True) if header else None


def has_header(lines: list[str]) -> bool:
    """Whether one of these lines names the columns of a table with one rule a row."""
    headers = map(rules.find_header, sheets.splittings("\n".join(lines[:200])))
    return any(header and header[0] is not None for header in headers)


def read(text: str, options: ReadOptions, layout: str = "table") -> Document:
    """The machine in a text's table. Each way to cut the text into cells is tried, and the best fit wins."""
    if tables := {str(n): rows for n, rows in enumerate(sheets.markdown_tables(text), start=1)}:
        chosen = _one_of(tables, options, layout)
        document = _read(chosen, options, layout)
        others = [row for rows in tables.values() if rows is not chosen.rows and not options.sheet for row in rows]
        return replace(document, warnings=(*document.warnings, *_rules_left_out(others, chosen, document)))
    # Below a plain header, brackets may be part of the names.
    if layout == "quintuples" or has_header(sheets.bracketed_lines(text)):
        text = sheets.unbracketed(text)
    candidates = list(sheets.splittings(text))
    found = [table for rows in candidates if (table := _find(rows, layout))]
    if not found:
        raise _nothing_found(candidates)
    return _read(max(found, key=lambda table: table.fit), options, layout)


def _rules_left_out(others: list[Row], table: _FoundTable, document: Document) -> list[str]:
    """Warnings for the rows of other Markdown tables that begin with a state, and are as wide as a rule.

    People draw a ruler between groups of rules, but in Markdown it makes the row above it the header of a new table.
    """
    width, states = len(table.rows[table.header].cells), set(document.machine.written_form().settings()["states"])
    return [
        f"{row.place} looks like a rule, but is in another table; if the rules go on, delete the ruler between them"
        for row in others
        if min(width, max(3, width - 1)) <= len(row.cells) <= width and row.cells[0].lstrip("->→* ") in states
    ]


def read_workbook(data: bytes, options: ReadOptions, layout: str = "table") -> Document:
    """The machine in an xlsx file's one sheet of rules, or in the sheet that the options name."""
    return _read(_one_of(workbooks.sheets(data), options, layout), options, layout)


def read_whole(tables: dict[str, list[Row]], draft: Draft, layout: str) -> None:
    """Add one of these tables to the draft. Its bounds are marked, so no row inside them is a stray remark."""
    table = _one_of(tables, draft.options, layout)
    header = table.rows[table.header]
    for n, row in enumerate(table.rows):
        if n == table.header or draft.take_setting(row, above=n < table.header):
            continue
        is_heading = n < table.header and len(row.filled) < max(2, len(header.cells) - 1)
        if is_heading:
            draft.assumptions.append(f"{row.place} is taken for a heading")
        elif n < table.header or len(row.cells) == 1:
            raise InputError("the row is neither the header nor a row of rules below it", place=row.place)
    _read_body(table, draft, layout)


def _one_of(tables: dict[str, list[Row]], options: ReadOptions, layout: str) -> _FoundTable:
    if options.sheet is not None:
        if options.sheet not in tables:
            raise InputError(f"there is no sheet {quote(options.sheet)}; choose from {listing(tables)}")
        tables = {options.sheet: tables[options.sheet]}
    found = {name: table for name, rows in tables.items() if (table := _find(rows, layout))}
    if not found:
        raise _nothing_found(list(tables.values()))
    if len(found) > 1:
        cause = f"there are several tables of rules; choose with --sheet from {listing(found)}"
        raise InputError(cause, settled_by=["sheet"])
    return found.popitem()[1]


def _are_bare_rules(rows: list[Row]) -> bool:
    """Whether most rows have five cells, one of which is a move and nothing else."""
    moving = (row for row in rows if len(row.cells) == 5 and {"L", "R"} & set(map(vocabulary.move, row.cells[1:])))
    return 2 * sum(1 for _ in moving) > len(rows)


def _nothing_found(candidates: list[list[Row]]) -> InputError:
    for rows in candidates:
        if _are_bare_rules(rows):
            return InputError(
                "no header says which column is which; name them state, read, write, move and next, or give "
                "--from quintuples for bare rows in that order (--from morphett for that site's text)"
            )
    for rows in candidates:
        for row in rows:
            grid.require_no_errors(row)
    return InputError("this is neither a table of rules nor another format that exactnda knows; see --from")


def _read(table: _FoundTable, options: ReadOptions, layout: str) -> Document:
    draft, header = Draft(options), table.rows[table.header]
    sheets.require_legible(header.cells, header.place)
    for row in table.rows[: table.header]:
        if not draft.take_setting(row, above=True) and len(row.cells) == len(header.cells):
            draft.warnings.append(f"{row.place} stands above the header and is skipped")
    _read_body(table, draft, layout)
    return draft.document()


def _read_body(table: _FoundTable, draft: Draft, layout: str) -> None:
    header, body = table.rows[table.header], table.rows[table.header + 1 :]
    # The blank decides what an empty cell means, and how a grid's cells are cut.
    with settled_by(draft.unstated("blank")):
        if table.by_rows:
            rules.read(header, body, draft)
        else:
            grid.read(header, body, draft, _STATES_DOWN.get(layout))
