"""The header of a table with one rule a row: where it is, and what each column holds."""

from __future__ import annotations

import re
from typing import TypeAlias

from exactnda.formats.tables import side_columns
from exactnda.formats.tables.columns import column, likely_role
from exactnda.formats.tables.sheets import Row
from exactnda.formats.typed import classes
from exactnda.formats.typed.draft import Draft
from exactnda.formats.typed.lines import is_wordy
from exactnda.support.errors import InputError, quote

Columns: TypeAlias = dict[tuple[str, int], int]
"""The number of the column for each role and tape."""

QUINTUPLE = Row("the header", ["state", "read", "write", "move", "next"])
HEADER_WITHIN = 200
ACTIONS = ("write", "move", "next", "push", "result")
STACK_ACTION = re.compile(
    r"(?i:push)[ (]+['\"]?(.+?)['\"]?\)?(?: on(?:to)? (?:the )?stack)?|(?i:pop)(?:[ (]+(?P<top>.+?)\)?)?"
)


def find_header(rows: list[Row]) -> tuple[int | None, int] | None:
    """The best row of column names and how well it fits; the fit is None if the columns make no machine.

    A title may hold a few such names, so a row that has them all and nothing else is preferred.
    """
    best: tuple[int | None, int] | None = None
    for n, row in enumerate(rows[:HEADER_WITHIN]):
        usual = [column(cell) for cell in row.filled[:200]]
        if not any(usual) or row.is_sentence or row.cells[0].startswith(("- ", "* ")):
            continue
        likely = [likely_role(cell) for cell, found in zip(row.filled, usual, strict=False) if not found]
        roles = {found[0] for found in usual if found} - {"comment"}
        is_titles = len(roles) >= 3 or 3 * likely.count(None) < len(usual)
        named = {*roles, *likely} - {None, "comment"}
        is_from_and_to = roles == {"state", "next"} and len(row.cells) == 3 and not re.search("[0-9]", row.line.text)
        if is_from_and_to or (is_titles and len(named) >= 3 and named & {"state", "next"}):
            try:
                header, body, _ = side_columns.folded(row, rows[n + 1 : n + 50], keeps_remarks=True)
                fit = len(columns_of(header, body)) - usual.count(None)
            except InputError:
                best = best or ((None, n) if len(roles) >= 3 else None)
                continue
            if best is None or best[0] is None or fit > best[0]:
                best = fit, n
    return best


def _titled(header: Row) -> tuple[Columns, list[str]]:
    """The number of the column for each role and tape, and the titles that give none."""
    columns: Columns = {}
    for n, title in enumerate(header.cells):
        if (found := column(title)) and found[0] != "comment" and columns.setdefault(found, n) != n:
            both = f"{quote(header.cells[columns[found]])} and {quote(title)}"
            raise InputError(f"{both} both look like the column {found[0]}; rename one", place=header.place)
    unknown = []
    for n, title in enumerate(header.cells):
        role = None if column(title) else likely_role(title) or ""
        if role == "write" and ("pop", 1) in columns:
            role = "push"
        if role == "" or (role and role != "comment" and columns.setdefault((role, 1), n) != n):
            unknown.append(title)
    return columns, unknown


def columns_of(header: Row, body: list[Row]) -> Columns:
    """The columns that hold the rules. Titles that make no machine are an error."""
    columns, unknown = _titled(header)
    if columns.keys() == {("state", 1), ("next", 1)} and len(unknown) == 1 and len(header.cells) == 3:
        columns["read", 1] = header.cells.index(unknown.pop())
    roles = {role for role, _ in columns}
    if "result" in roles:
        results = [row.at(columns["result", 1]) for row in body[:50] if len(row.cells) > 2]
        if "pop" in roles and "push" not in roles and any(map(STACK_ACTION.fullmatch, results)):
            columns["push", 1] = columns.pop(("result", 1))
        elif roles >= {"next", "write", "move"} or "push" in roles or 2 * sum(map(_is_remark, results)) > len(results):
            del columns["result", 1]
        roles = {role for role, _ in columns}
    if roles >= {"state", "read"} and holds_tuples(columns, body):
        return columns
    if roles == {"state", "read", "next", "write"} and "out" in header.cells[columns["write", 1]].lower():
        raise InputError(classes.NO_OUTPUT, place=header.place)
    tapes = range(1, 1 + sum(role == "read" for role, _ in columns))
    if roles & {"write", "move"} or (unknown and not roles & {"pop", "push"}):
        wanted = [(role, tape) for role in ("read", "write", "move") for tape in tapes or [1]]
    else:
        wanted = [(role, 1) for role in (("read", "pop", "push") if roles & {"pop", "push"} else ("read",))]
    wanted += [("state", 1), ("next", 1)]
    for role, tape in wanted:
        if (role, tape) not in columns:
            hint = f"; {quote(unknown[0])} is no name that exactnda knows" if unknown else ""
            raise InputError(f"there is no column {role}{tape if len(tapes) > 1 else ''}{hint}", place=header.place)
    for key in columns.keys() - set(wanted):
        raise InputError(
            f"the column {quote(header.cells[columns[key]])} does not go with the others", place=header.place
        )
    return columns


def _is_remark(cell: str) -> bool:
    return is_wordy(cell) and " " in cell and not re.search(r"[,=]", cell)


def holds_tuples(columns: Columns, body: list[Row]) -> bool:
    """Whether one cell gives several parts of what a rule does, as ``(q, AZ)`` under the title Move does."""
    actions = [n for (role, _), n in columns.items() if role in ACTIONS]
    has_tuples = len(actions) == 1 and any(re.fullmatch(r"\{?\(.+,.+\)\}?", row.at(actions[0])) for row in body[:50])
    is_only_next = ("next", 1) in columns and ("pop", 1) not in columns
    return ("result", 1) in columns or (has_tuples and not is_only_next)


def report_unused(header: Row, body: list[Row], columns: Columns, draft: Draft) -> None:
    """Say which columns are left out.

    One of remarks or of running numbers is meant to be. Any other may hold part of the rules, and gets a warning.
    """
    for n, title in enumerate(header.cells):
        if n in columns.values():
            continue
        cells = [row.at(n) for row in body if row.at(n) and len(row.filled) > 1]
        is_numbering = cells in ([str(k + first) for k in range(len(cells))] for first in (0, 1))
        is_titled = any(map(str.isalpha, title)) and (column(title) or likely_role(title) in ("comment", "result"))
        name = f"the column {quote(title)}" if title else f"column {n + 1}, which has no title,"
        if is_titled or (is_numbering and column(title)):
            draft.assumptions.append(f"{name} is taken for remarks")
        else:
            draft.warnings.append(f"{name} is ignored")
