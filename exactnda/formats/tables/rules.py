"""Tables with one rule a row."""

from __future__ import annotations

import re
from typing import TypeAlias

from exactnda.formats import vocabulary
from exactnda.formats.tables.draft import Draft
from exactnda.formats.tables.sheets import Row, require_legible
from exactnda.machines import AutomatonRule, TuringRule
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, quote

Columns: TypeAlias = dict[tuple[str, int], int]

QUINTUPLE = Row("the header", ["state", "read", "write", "move", "next"])
HEADER_WITHIN = 50
_ACTIONS = ("write", "move", "next")
_NO_WORD = re.compile(
    r"\s(or|and|to|[-–/|,;…]|\.{2,3})\s|\S[/|;]\s|\A(not|non|except|any|all)\s|\A(['\"])\s\3\Z", re.IGNORECASE
)


def find_header(rows: list[Row]) -> tuple[int | None, int] | None:
    """The best row of column names and how well it fits; the fit is None if the columns make no machine.

    A title may hold a few such names, so a row that has them all and nothing else is preferred.
    """
    best: tuple[int | None, int] | None = None
    for n, row in enumerate(rows[:HEADER_WITHIN]):
        found = [vocabulary.column(cell) for cell in row.filled[:200]]
        roles = {column[0] for column in found if column} - {"comment"}
        if len(roles) >= 3 and roles & {"state", "next"}:
            try:
                fit = len(_columns(row)) - found.count(None)
            except InputError:
                best = best or (None, n)
                continue
            if best is None or best[0] is None or fit > best[0]:
                best = fit, n
    return best


def _columns(header: Row) -> Columns:
    """The number of the column for each role and tape. Titles that make no machine are an error."""
    columns: Columns = {}
    unknown = []
    for n, title in enumerate(header.cells):
        found = vocabulary.column(title)
        if found is None:
            unknown.append(title)
        elif found[0] != "comment" and columns.setdefault(found, n) != n:
            both = f"{quote(header.cells[columns[found]])} and {quote(title)}"
            raise InputError(f"{both} both look like the column {found[0]}; rename one", place=header.place)
    roles = {role for role, _ in columns}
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


def _report_unused(header: Row, body: list[Row], columns: Columns, draft: Draft) -> None:
    """Say which columns are left out.

    One of remarks or of running numbers is meant to be. Any other may hold part of the rules, and gets a warning.
    """
    for n, title in enumerate(header.cells):
        if n in columns.values():
            continue
        cells = [row.at(n) for row in body if row.at(n) and len(row.filled) > 1]
        is_numbering = cells in ([str(k + first) for k in range(len(cells))] for first in (0, 1))
        name = f"the column {quote(title)}" if title else f"column {n + 1}, which has no title,"
        if vocabulary.column(title) and (any(map(str.isalpha, title)) or is_numbering):
            draft.assumptions.append(f"{name} is taken for remarks")
        else:
            draft.warnings.append(f"{name} is ignored")


def read(header: Row, body: list[Row], draft: Draft) -> None:
    """Add the rule of each row to the draft."""
    columns = _columns(header)
    _report_unused(header, body, columns, draft)
    tapes = range(1, 1 + sum(role == "read" for role, _ in columns))
    # Numbers are moves only beside a -1, since 0 and 1 alone could as well mean left and right.
    signed = any(row.at(n) in ("-1", "−1") for (role, _), n in columns.items() if role == "move" for row in body)
    state, targets = "", {row.at(columns["next", 1]) for row in body}
    sources = {vocabulary.unmarked(row.at(columns["state", 1]))[0] for row in body}
    for row in body:
        if [cell.lower() for cell in row.cells] == [cell.lower() for cell in header.cells] or draft.take_note(row):
            continue
        if len(row.cells) == 2 and row.cells[0] not in draft.states and draft.take_setting(row, above=True):
            continue
        require_legible(map(row.at, columns.values()), row.place)
        if _is_commented_out(row.cells[0]) and row.cells[0] not in targets:
            draft.warnings.append(f"{row.place} is taken for a remark and skipped")
            continue
        if row.aligned and len(row.cells) < len(columns) and not vocabulary.means_no_rule(row.cells[-1]):
            raise InputError("a cell is missing, and spaces do not show which", place=row.place)
        if len(row.cells) > len(header.cells):
            raise InputError(
                f"the row has {len(row.cells)} cells, but the header has {len(header.cells)}", place=row.place
            )
        if label := row.at(columns["state", 1]):
            state = draft.state(label, row.place)
        elif state:
            draft.assume_once("a row without a state belongs to the state above it")
        else:
            raise InputError("the cell for the state is empty", place=row.place)
        cells = {role: tuple(row.at(columns[role, t]) for t in tapes if (role, t) in columns) for role, _ in columns}
        following = _next_states(cells["next"][0], sources)
        draft.lists_states |= len(following) > 1
        _note_symbols(row, header, columns, draft)
        for name in following:
            cells["next"] = (draft.target(name, row.place),)
            if "move" in cells:
                _turing_rule(state, cells, row.place, signed, draft)
            else:
                _automaton_rule(state, cells, row.place, draft)


def _next_states(cell: str, sources: set[str]) -> list[str]:
    """The states that a cell names. Here a state need not head a row, so only braces make a list."""
    is_set = cell.startswith("{") and cell.endswith("}")
    return (vocabulary.listed_states(cell, sources) or [""]) if is_set else [cell]


def _is_commented_out(first_cell: str) -> bool:
    return first_cell.startswith("#") and len(first_cell) > 1 and not vocabulary.is_error(first_cell)


def _note_symbols(row: Row, header: Row, columns: Columns, draft: Draft) -> None:
    """Note the place of each symbol in the row, for warnings.

    An automaton's cell holds a word, whose spaces make no list unless something like "or" stands between.
    """
    has_tape = ("move", 1) in columns
    has_rule = not all(vocabulary.means_no_rule(row.at(n)) for (role, _), n in columns.items() if role in _ACTIONS)
    for (role, _), n in columns.items():
        if role in ("read", "pop", "push") or (role == "write" and has_rule):
            cell, place = row.at(n), f"{row.place}, column {quote(header.cells[n])}"
            if has_tape:
                draft.note_symbols([cell or " "], place)
            else:
                draft.note_symbols([cell, *cell.split()] if _NO_WORD.search(cell) else cell.split(), place)


def _turing_rule(state: str, cells: dict[str, Word], place: str, signed: bool, draft: Draft) -> None:
    def symbols(role: str) -> Word:
        if not all(cells[role]) and draft.options.blank != " ":
            raise InputError(f"the cell for {role} is empty; if that means the blank, give --blank ' '", place=place)
        return tuple(symbol or " " for symbol in cells[role])

    (following,) = cells["next"]
    if all(map(vocabulary.means_no_rule, (*cells["write"], *cells["move"], following))):
        draft.symbols.append(symbols("read")[0])
        draft.stops[state, symbols("read")] = place
        return
    if not "".join(cells["write"] + cells["move"]).strip("-–—"):
        raise InputError(
            "the dashes could mean no rule, or a step that leaves the tape alone; write - for the next state too, "
            "or spell out the symbol and the move S",
            place=place,
        )
    moves = []
    for text in cells["move"]:
        if not (move := vocabulary.move(text) or (signed and {"1": "R", "0": "S"}.get(text))):
            raise InputError(f"unknown move {quote(text)}; use L, R or S", place=place)
        moves.append(move)
    if not following.strip("-–—"):
        raise InputError("the rule has no next state", place=place)
    draft.turing.append(TuringRule(state, symbols("read"), symbols("write"), tuple(moves), following, place))


def _automaton_rule(state: str, cells: dict[str, Word], place: str, draft: Draft) -> None:
    def word(role: str) -> Word:
        (text,) = cells[role]
        return () if text.lower() in vocabulary.EMPTY_WORDS and (role, text) != ("read", "-") else tuple(text.split())

    if not cells["next"][0].strip("-–—∅"):
        draft.symbols += word("read")
        return
    if not cells["read"][0]:
        draft.assume_once("a rule whose cell for read is empty, or only spaces, reads nothing")
    pop, push = ((word("pop"),), (word("push"),)) if "pop" in cells else ((), ())
    draft.moves.append(AutomatonRule(state, word("read"), cells["next"][0], pop, push, place))
