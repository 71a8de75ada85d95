"""Where in a text a table is, how the text is cut into its cells, and which layout it has."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, TypeAlias

from exactnda.formats import vocabulary
from exactnda.formats.tables import (
    aligned,
    columns,
    grid,
    headers,
    matrix,
    rule_header,
    sheets,
    tuple_grid,
)
from exactnda.formats.tables.sheets import Row
from exactnda.formats.typed import classes
from exactnda.formats.typed.lines import SourceLine, numbered
from exactnda.formats.typed.settings import is_bare_key, is_setting
from exactnda.support.errors import InputError

STATES_DOWN = {"states-down": True, "states-across": False}
_IN_A_LIST = re.compile(r"[-•] \S+|[\w ]+:")
"""An item below a setting's key, or the heading that ends such a list."""
_CERTAIN = 10**9
_Kind: TypeAlias = Literal["rules", "grid", "tuple grid", "matrix"]


class FoundTable(NamedTuple):
    """Rows that hold a table: how well they fit, which is the header, and the settings that stood among them."""

    fit: tuple[int, int]
    kind: _Kind
    rows: list[Row]
    header: int
    settings: list[SourceLine]


def find(all_rows: list[Row], layout: str) -> FoundTable | None:
    rows, settings = list[Row](), list[SourceLine]()
    for row in headers.in_one_row(all_rows):
        first = row.filled[0]
        is_listed = bool(settings) and len(row.filled) <= 1 + row.aligned and _IN_A_LIST.fullmatch(row.line.text)
        # A rule may read the symbol =.
        is_rule = row.at(1) == "=" and any(
            len(row.cells) == len(above.cells) and _has_titles(above) for above in rows[:20]
        )
        if (
            is_listed
            or is_setting(first)
            or ((row.aligned or "=" in first) and is_setting(row.line.text) and not is_rule)
        ):
            sheets.require_legible(row.cells, row.place)
            settings.append(row.line)
        else:
            rows.append(row)

    def found(fit: int, kind: _Kind, header: int) -> FoundTable:
        regular = sum(len(row.cells) == len(rows[header].cells) for row in rows[header:])
        return FoundTable((fit, regular), kind, rows, header, settings)

    if layout == "quintuples":
        rows.insert(0, rule_header.QUINTUPLE)
        return found(_CERTAIN, "rules", 0) if any(len(row.cells) == 5 for row in rows[1:]) else None
    header = rule_header.find_header(rows) if layout == "table" else None
    if header and header[0] is not None:
        return found(_CERTAIN + header[0], "rules", header[1])
    if 2 * sum(is_bare_key(row.cells[0]) for row in rows[:20] if len(row.cells) == 2) > len(rows):
        return None  # It is a table of settings.
    if (above_tuples := tuple_grid.find_header(rows)) is not None:
        return found(_CERTAIN // 2, "tuple grid", above_tuples)
    if not _are_bare_rules(rows) and (best := grid.find_header(rows, STATES_DOWN.get(layout))):
        return found(best.fit, "grid", best.row)
    if (above_symbols := matrix.find_header(rows)) is not None:
        return found(1, "matrix", above_symbols)
    # Column names that make no machine: reading them gives the error that says why.
    return found(0, "rules", header[1]) if header else None


def _has_titles(row: Row) -> bool:
    return {"state", "read", "next"} <= set(map(columns.role_of, row.cells))


def best(ways: Iterable[list[Row]], layout: str) -> FoundTable | None:
    """The table under the way to cut the text into cells that fits best."""
    best = None
    for table in filter(None, (find(rows, layout) for rows in ways)):
        if best is None or table.fit > best.fit:
            best = table
        # Many rows, all as wide as a header of column names, leave no doubt.
        if table.kind == "rules" and table.fit[0] > 0 and table.fit[1] == len(table.rows) - table.header > 50:
            break
    return best


def splittings(text: str) -> Iterator[list[Row]]:
    yield from sheets.delimited(text)
    yield from aligned.splittings(numbered(text))
    if " | " in text:  # Bars may part only some of the columns.
        yield from aligned.splittings(numbered(re.sub(r"(?<!\S)\|(?!\S)", " ", text)))


def _are_bare_rules(rows: list[Row]) -> bool:
    """Whether most rows have five cells, and one column has their moves."""
    fives = [row.cells for row in rows if len(row.cells) == 5]
    if fives and re.search(r"(?i)\bstates?\b", fives[0][0]):
        return False  # That is the corner of a grid, whose states may be called L and R.
    columns = (list(map(vocabulary.move, column)) for column in list(zip(*fives, strict=True))[1:])
    return any({"L", "R"} & set(moves) and 2 * sum(map(bool, moves)) > len(rows) for moves in columns)


def nothing_found(candidates: list[list[Row]], *, is_ruled: bool) -> InputError:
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
    return InputError(
        "this is neither a table of rules nor another format that exactnda knows: no header names columns or symbols, "
        "and no line is a rule such as δ(q, a) = p or q --a--> p; see --from"
    )
