"""Tables from spreadsheets, papers and READMEs: CSV, TSV, Markdown, boxes, aligned text and xlsx.

`sheets`, `aligned`, `ruled` and `workbooks` cut a file into rows. `headers` and `side_columns` make its header plain.
`rules`, `grid`, `tuple_grid` or `matrix` then reads the rules, and `remarks` passes the other rows on as prose.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from exactnda.formats import vocabulary
from exactnda.formats.document import Document
from exactnda.formats.tables import aligned, grid, headers, matrix, remarks, ruled, rules, sheets, tuple_grid, workbooks
from exactnda.formats.tables.sheets import Row
from exactnda.formats.typed import classes, marks
from exactnda.formats.typed.draft import Draft
from exactnda.formats.typed.lines import SourceLine, is_wordy, numbered
from exactnda.formats.typed.settings import is_setting
from exactnda.support.errors import InputError, listing, quote, settled_by
from exactnda.support.options import ReadOptions

LAYOUTS = ("table", "quintuples", "states-down", "states-across")
_STATES_DOWN = {"states-down": True, "states-across": False}
_LIST_ITEM = re.compile(r"[-•] \S+")
_CERTAIN = 10**9
_Kind: TypeAlias = Literal["rules", "grid", "tuple grid", "matrix"]


class _FoundTable(NamedTuple):
    """Rows that hold a table: how well they fit, which is the header, and the settings that stood among them."""

    fit: tuple[int, int]
    kind: _Kind
    rows: list[Row]
    header: int
    settings: list[SourceLine]


def _find(all_rows: list[Row], layout: str) -> _FoundTable | None:
    rows, settings = list[Row](), list[SourceLine]()
    for row in headers.in_one_row(all_rows):
        first = row.filled[0]
        is_listed = bool(settings) and len(row.filled) <= 1 + row.aligned and _LIST_ITEM.fullmatch(row.line.text)
        if is_listed or is_setting(first) or ((row.aligned or "=" in first) and is_setting(row.line.text)):
            sheets.require_legible(row.cells, row.place)
            settings.append(row.line)
        else:
            rows.append(row)

    def found(fit: int, kind: _Kind, header: int) -> _FoundTable:
        regular = sum(len(row.cells) == len(rows[header].cells) for row in rows[header:])
        return _FoundTable((fit, regular), kind, rows, header, settings)

    if layout == "quintuples":
        rows.insert(0, rules.QUINTUPLE)
        return found(_CERTAIN, "rules", 0) if any(len(row.cells) == 5 for row in rows[1:]) else None
    header = rules.find_header(rows) if layout == "table" else None
    if header and header[0] is not None:
        return found(_CERTAIN + header[0], "rules", header[1])
    if (above_tuples := tuple_grid.find_header(rows)) is not None:
        return found(_CERTAIN // 2, "tuple grid", above_tuples)
    if not _are_bare_rules(rows) and (best := grid.find_header(rows, _STATES_DOWN.get(layout))):
        return found(best.fit, "grid", best.row)
    if (above_symbols := matrix.find_header(rows)) is not None:
        return found(1, "matrix", above_symbols)
    # Column names that make no machine: reading them gives the error that says why.
    return found(0, "rules", header[1]) if header else None


def _best(splittings: Iterable[list[Row]], layout: str) -> _FoundTable | None:
    """The table under the way to cut the text into cells that fits best."""
    best = None
    for table in filter(None, (_find(rows, layout) for rows in splittings)):
        if best is None or table.fit > best.fit:
            best = table
        # Many rows, all as wide as a header of column names, leave no doubt.
        if table.kind == "rules" and table.fit[0] > 0 and table.fit[1] == len(table.rows) - table.header > 50:
            break
    return best


def _splittings(text: str) -> Iterator[list[Row]]:
    yield from sheets.delimited(text)
    yield from aligned.splittings(numbered(text))
    if " | " in text:  # Bars may part only some of the columns.
        yield from aligned.splittings(numbered(re.sub(r"(?<!\S)\|(?!\S)", " ", text)))


def has_header(lines: list[str]) -> bool:
    """Whether one of these lines names the columns of a table with one rule a row."""
    found = map(rules.find_header, _splittings("\n".join(lines[:200])))
    return any(header and header[0] is not None for header in found)


@lru_cache(maxsize=1)
def has_ruled_machine(text: str) -> bool:
    """Whether one of the text's Markdown tables or boxes holds rules."""
    return any(_best(table.splittings(), "table") for table in ruled.split(text).tables)


def has_machine(text: str) -> bool:
    """Whether the text holds a table of rules, be it a faulty one."""
    return has_ruled_machine(text) or _best(_splittings(text), "table") is not None


def has_marked_grid(text: str) -> bool:
    """Whether the text holds a grid whose header is narrower than its rows, or which marks a state."""
    table = _best(_splittings(text), "table")
    if not table or table.kind != "grid":
        return False
    header, *body = table.rows[table.header :]
    return len(header.filled) < len(body[0].cells) or any(marks.unmarked(row.cells[0]).roles for row in body)


def holds_rules(rows: list[Row]) -> bool:
    return _find(rows, "table") is not None


def read(text: str, options: ReadOptions, layout: str = "table") -> Document:
    """The machine in a text's table."""
    page = ruled.with_state_tables_joined(ruled.split(text))
    found = {str(n): _best(table.splittings(), layout) for n, table in enumerate(page.tables, start=1)}
    if any(found.values()):
        return _read_page(page, found, options, layout)
    if page.tables:
        text = _text_of(page.prose)
    # Below a plain header, brackets may be part of the names.
    if layout == "quintuples" or has_header(sheets.bracketed_lines(text)):
        text = sheets.unbracketed(text)
    if not (table := _best(_splittings(text), layout)):
        raise _nothing_found(
            [table.rows for table in page.tables] or list(_splittings(text)), is_ruled=bool(page.tables)
        )
    draft = Draft(options)
    for row in (row for other in page.tables for row in other.rows):
        draft.settings.add(remarks.as_line(row))
    _read(table, draft, layout)
    return draft.document()


def _text_of(lines: list[SourceLine]) -> str:
    """A text that has these lines at their numbers, and no others."""
    by_number = {int(line.place.split()[1]): line.text for line in lines}
    return "\n".join(by_number.get(number, "") for number in range(1, max(by_number, default=0) + 1))


def _read_page(page: ruled.Page, found: dict[str, _FoundTable | None], options: ReadOptions, layout: str) -> Document:
    """The machine in one of a page's ruled tables, with what the rest of its part of the page says."""
    name, table = _one_of(found, options, [table.rows for table in page.tables])
    machines = [int(key) - 1 for key in _holding_machines(found)]
    draft = Draft(options)
    for line in _own_prose(page, int(name) - 1, machines):
        draft.settings.add(line)
    others = [row for n, other in enumerate(page.tables) if str(n + 1) != name for row in other.rows]
    if len(machines) == 1:
        for row in (row for n, other in enumerate(page.tables) if not found[str(n + 1)] for row in other.rows):
            draft.settings.add(remarks.as_line(row))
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


def _rules_left_out(others: list[Row], table: _FoundTable, document: Document) -> list[str]:
    """Warnings for the rows of other tables that begin with a state, name another, and are as wide as a rule."""
    width, states = len(table.rows[table.header].cells), set(document.machine.written_form().settings()["states"])
    return [
        f"{row.place} looks like a rule, but is in another table; if the rules go on, delete the ruler between them"
        for row in others
        if min(width, max(3, width - 1)) <= len(row.cells) <= width
        and marks.loosely_unmarked(row.cells[0]).name in states
        and not any(is_wordy(cell) and " " in cell for cell in row.cells[1:-1])
        and any(state in cell for cell in row.cells[1:] for state in itertools.islice(states, 1000))
    ]


def read_workbook(data: bytes, options: ReadOptions, layout: str = "table") -> Document:
    """The machine in an xlsx file's one sheet of rules, or in the sheet that the options name."""
    draft = Draft(options)
    read_one_of(workbooks.sheets(data), draft, layout)
    return draft.document()


def read_one_of(tables: dict[str, list[Row]], draft: Draft, layout: str) -> None:
    """Add the one of these tables that holds rules to the draft, or the one that its options name."""
    found = {name: _find(rows, layout) for name, rows in tables.items()}
    _read(_one_of(found, draft.options, list(tables.values()))[1], draft, layout)


def _holding_machines(found: dict[str, _FoundTable | None]) -> dict[str, _FoundTable]:
    """The tables that hold a machine. Beside a sound one, the trace of a run or a faulty one does not count."""
    tables = {name: table for name, table in found.items() if table}
    traces = [name for name, table in tables.items() if re.match(r"(?i)step|time", table.rows[table.header].cells[0])]
    return {name: table for name, table in tables.items() if name not in traces and table.fit[0] > 0} or tables


def _one_of(
    found: dict[str, _FoundTable | None], options: ReadOptions, all_rows: list[list[Row]]
) -> tuple[str, _FoundTable]:
    if options.sheet is not None:
        if options.sheet not in found:
            raise InputError(f"there is no sheet {quote(options.sheet)}; choose from {listing(found)}")
        all_rows = [all_rows[list(found).index(options.sheet)]]
        found = {options.sheet: found[options.sheet]}
    tables = _holding_machines(found)
    if not tables:
        raise _nothing_found(all_rows, is_ruled=True)
    if len(tables) > 1:
        cause = f"there are several tables of rules; choose with --sheet from {listing(tables)}"
        raise InputError(cause, settled_by=["sheet"])
    return tables.popitem()


def _are_bare_rules(rows: list[Row]) -> bool:
    """Whether most rows have five cells, and one column has their moves."""
    fives = [row.cells for row in rows if len(row.cells) == 5]
    columns = (list(map(vocabulary.move, column)) for column in list(zip(*fives, strict=True))[1:])
    return any({"L", "R"} & set(moves) and 2 * sum(map(bool, moves)) > len(rows) for moves in columns)


def _nothing_found(candidates: list[list[Row]], *, is_ruled: bool) -> InputError:
    for rows in candidates:
        if _are_bare_rules(rows):
            return InputError(
                "no header says which column is which; name them state, read, write, move and next, or give "
                "--from quintuples for bare rows in that order (--from morphett for that site's text)"
            )
    for rows in candidates:
        for row in rows:
            grid.require_no_errors(row)
        classes.refuse_other_kinds([cell for row in rows[1:50] for cell in row.cells[1:]], [r.cells[0] for r in rows])
    if is_ruled and (rows := max(candidates, key=len)):
        return InputError(
            "this table's header does not name columns such as state, read and next, and its cells are neither states "
            "that head its rows nor rules such as (q1, X, R)",
            place=rows[0].place,
        )
    return InputError("this is neither a table of rules nor another format that exactnda knows; see --from")


def _read(table: _FoundTable, draft: Draft, layout: str) -> None:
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
            grid.read(header, body, draft, _STATES_DOWN.get(layout))
