"""Tables from spreadsheets, papers and READMEs: CSV, TSV, Markdown, boxes, aligned text and xlsx.

`sheets`, `aligned`, `ruled` and `workbooks` cut a file into rows. `finding` finds the table among them, with
`headers` and `side_columns` to make its header plain. `rules`, `grid`, `tuple_grid` or `matrix` then reads the rules,
and `remarks` passes the other rows on as prose.
"""

from __future__ import annotations

import itertools
import re
from dataclasses import replace
from functools import lru_cache

from exactnda.formats.document import Document
from exactnda.formats.tables import grid, matrix, remarks, rule_header, ruled, rules, sheets, tuple_grid, workbooks
from exactnda.formats.tables.finding import STATES_DOWN, FoundTable, best, find, nothing_found, splittings
from exactnda.formats.tables.sheets import Row
from exactnda.formats.typed import marks
from exactnda.formats.typed.draft import Draft
from exactnda.formats.typed.lines import SourceLine, is_wordy, number_of
from exactnda.formats.typed.markup import without_comments
from exactnda.support.errors import InputError, listing, quote, settled_by
from exactnda.support.options import ReadOptions

LAYOUTS = ("table", "quintuples", "states-down", "states-across")


def has_header(lines: list[str]) -> bool:
    """Whether one of these lines names the columns of a table with one rule a row."""
    found = map(rule_header.find_header, splittings("\n".join(lines[:200])))
    return any(header and header[0] is not None for header in found)


@lru_cache(maxsize=1)
def has_ruled_machine(text: str) -> bool:
    """Whether one of the text's Markdown tables or boxes holds rules."""
    return any(best(table.splittings(), "table") for table in ruled.split(text).tables)


def has_machine(text: str) -> bool:
    """Whether the text holds a table of rules, be it a faulty one."""
    return has_ruled_machine(text) or best(splittings(text), "table") is not None


def has_marked_grid(text: str) -> bool:
    """Whether the text holds a grid whose header is narrower than its rows, or which marks a state."""
    table = best(splittings(text), "table")
    if not table or table.kind != "grid":
        return False
    header, *body = table.rows[table.header :]
    return len(header.filled) < len(body[0].cells) or any(marks.unmarked(row.cells[0]).roles for row in body)


def holds_rules(rows: list[Row]) -> bool:
    return find(rows, "table") is not None


def read(text: str, options: ReadOptions, layout: str = "table") -> Document:
    """The machine in a text's table."""
    text = without_comments(text)
    page = ruled.with_state_tables_joined(ruled.split(text))
    found = {str(n): best(table.splittings(), layout) for n, table in enumerate(page.tables, start=1)}
    if any(found.values()):
        return _read_page(page, found, options, layout)
    if page.tables:
        text = _text_of(page.prose)
    # Below a plain header, brackets may be part of the names.
    if layout == "quintuples" or has_header(sheets.bracketed_lines(text)):
        text = sheets.unbracketed(text)
    if not (table := best(splittings(text), layout)):
        raise nothing_found([table.rows for table in page.tables] or list(splittings(text)), is_ruled=bool(page.tables))
    draft = Draft(options)
    for line in (line for other in page.tables for line in remarks.as_lines(other.rows)):
        draft.settings.add(line)
    _read(table, draft, layout)
    return draft.document()


def _text_of(lines: list[SourceLine]) -> str:
    """A text that has these lines at their numbers, and no others."""
    by_number = {number_of(line): line.text for line in lines}
    return "\n".join(by_number.get(number, "") for number in range(1, max(by_number, default=0) + 1))


def _read_page(page: ruled.Page, found: dict[str, FoundTable | None], options: ReadOptions, layout: str) -> Document:
    """The machine in one of a page's ruled tables, with what the rest of its part of the page says."""
    name, table = _one_of(found, options, [table.rows for table in page.tables])
    machines = [int(key) - 1 for key in _holding_machines(found)]
    draft = Draft(options)
    for line in _own_prose(page, int(name) - 1, machines):
        draft.settings.add(line)
    others = [row for n, other in enumerate(page.tables) if str(n + 1) != name for row in other.rows]
    if len(machines) == 1:
        for line in (
            line
            for n, other in enumerate(page.tables)
            if not found[str(n + 1)]
            for line in remarks.as_lines(other.rows)
        ):
            draft.settings.add(line)
    _read(table, draft, layout)
    document = draft.document()
    left_out = [] if options.sheet else _rules_left_out(others, table, document)
    return replace(document, warnings=(*document.warnings, *left_out))


def _own_prose(page: ruled.Page, chosen: int, machines: list[int]) -> list[SourceLine]:
    """The lines that speak of the chosen table. Between two machines a heading parts them, or else the upper table."""
    bounds = [0]
    for upper, lower in itertools.pairwise(machines):
        between = range(page.tables[upper].position, page.tables[lower].position)
        levels = {n: len(mark[0]) for n in between if (mark := re.match(r"#+(?= )", page.prose[n].text))}
        bounds.append(min(levels, key=levels.__getitem__, default=between.start))
    bounds.append(len(page.prose))
    n = machines.index(chosen) if chosen in machines else 0
    return page.prose[bounds[n] : bounds[n + 1]]


def _rules_left_out(others: list[Row], table: FoundTable, document: Document) -> list[str]:
    """Warnings for the rows of other tables that begin with a state, name another, and are as wide as a rule."""
    width, states = len(table.rows[table.header].cells), set(document.machine.written_form().settings()["states"])
    return [
        f"{row.place} looks like a rule, but is in another table; if the rules go on, delete the ruler between them"
        for row in others
        if min(width, max(3, width - 1)) <= len(row.cells) <= width
        and marks.loosely_unmarked(row.cells[0]).name in states
        and not any(is_wordy(cell) and " " in cell for cell in row.cells[1:-1])
        and _names_a_state_or_a_move(row, states)
    ]


def _names_a_state_or_a_move(row: Row, states: set[str]) -> bool:
    names = [name for cell in row.cells[1:] for name in re.findall(r"[^\s,;(){}]+", cell)]
    return any(name in states or re.fullmatch(r"\S?[LR]\w*", name) for name in names)


def read_workbook(data: bytes, options: ReadOptions, layout: str = "table") -> Document:
    """The machine in an xlsx file's one sheet of rules, or in the sheet that the options name."""
    draft = Draft(options)
    read_one_of(workbooks.sheets(data), draft, layout)
    return draft.document()


def read_one_of(tables: dict[str, list[Row]], draft: Draft, layout: str) -> None:
    """Add the one of these tables that holds rules to the draft, or the one that its options name."""
    found = {name: find(rows, layout) for name, rows in tables.items()}
    _read(_one_of(found, draft.options, list(tables.values()))[1], draft, layout)


def _holding_machines(found: dict[str, FoundTable | None]) -> dict[str, FoundTable]:
    """The tables that hold a machine. Beside a sound one, the trace of a run or a faulty one does not count."""
    tables = {name: table for name, table in found.items() if table}
    traces = [name for name, table in tables.items() if re.match(r"(?i)step|time", table.rows[table.header].cells[0])]
    return {name: table for name, table in tables.items() if name not in traces and table.fit[0] > 0} or tables


def _one_of(
    found: dict[str, FoundTable | None], options: ReadOptions, all_rows: list[list[Row]]
) -> tuple[str, FoundTable]:
    if options.sheet is not None:
        if options.sheet not in found:
            raise InputError(f"there is no sheet {quote(options.sheet)}; choose from {listing(found)}")
        all_rows = [all_rows[list(found).index(options.sheet)]]
        found = {options.sheet: found[options.sheet]}
    tables = _holding_machines(found)
    if not tables:
        raise nothing_found(all_rows, is_ruled=True)
    if len(tables) > 1:
        cause = f"there are several tables of rules; choose with --sheet from {listing(tables)}"
        raise InputError(cause, settled_by=["sheet"])
    return tables.popitem()


def _read(table: FoundTable, draft: Draft, layout: str) -> None:
    """Add the table's rules to the draft, and its other rows to the draft's settings."""
    header, body = table.rows[table.header], table.rows[table.header + 1 :]
    sheets.require_legible(header.cells, header.place)
    for line in table.settings:
        draft.settings.add(line)
    for row in table.rows[: table.header]:
        draft.settings.add(line := remarks.as_line(row))
        if len(row.cells) == len(header.cells) and line == row.line and not is_wordy(line.text):
            draft.warnings.append(f"{row.place} stands above the header and is skipped")
    # The blank decides what an empty cell means, and how a grid's cells are cut.
    with settled_by([] if draft.settings.first("blank") else ["blank"]):
        if table.kind == "rules":
            rules.read(header, body, draft)
        elif table.kind == "tuple grid":
            tuple_grid.read(header, body, draft)
        elif table.kind == "matrix":
            matrix.read(header, body, draft)
        else:
            grid.read(header, body, draft, STATES_DOWN.get(layout))
