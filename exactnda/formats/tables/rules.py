"""Tables with one rule a row."""

from __future__ import annotations

import re
from typing import TypeAlias

from exactnda.formats import vocabulary
from exactnda.formats.tables import headers, side_columns
from exactnda.formats.tables.columns import column, likely_role
from exactnda.formats.tables.remarks import take_remark
from exactnda.formats.tables.sheets import Row, require_legible
from exactnda.formats.typed import classes, marks, transitions
from exactnda.formats.typed.draft import Draft
from exactnda.formats.typed.lines import is_wordy
from exactnda.formats.typed.settings import is_bare_key
from exactnda.machines import AutomatonRule, TuringRule
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, quote

Columns: TypeAlias = dict[tuple[str, int], int]
Cells: TypeAlias = dict[str, Word]

QUINTUPLE = Row("the header", ["state", "read", "write", "move", "next"])
HEADER_WITHIN = 200
_CONVERTED = {
    "state,read,write,move,next": (),
    "state,read,next": ("start",),
    "state,read,pop,push,next": ("start", "accept_by"),
}
"""The headers that `convert` writes, with the settings that it always puts above them."""
_ACTIONS = ("write", "move", "next", "push", "result")
_NO_WORD = re.compile(
    r"\s(or|and|to|[-–/|,;…]|\.{2,3})\s|\S[/|;]\s|\A(not|non|except|any|all)\s|\A(['\"])\s\3\Z", re.IGNORECASE
)
_PUSH = re.compile(r"(?i)push[ (]+['\"]?(.+?)['\"]?\)?|(?P<pop>pop)(?:[ (]+\S+)?")
_NO_CHANGE = re.compile(
    r"(?i)\(?(?:none|no[ -]?(?:change|op|operation)|nop|keep|unchanged|skip|(?:do )?nothing)\)?|[-–—]?"
)


def find_header(rows: list[Row]) -> tuple[int | None, int] | None:
    """The best row of column names and how well it fits; the fit is None if the columns make no machine.

    A title may hold a few such names, so a row that has them all and nothing else is preferred.
    """
    best: tuple[int | None, int] | None = None
    for n, row in enumerate(rows[:HEADER_WITHIN]):
        usual = [column(cell) for cell in row.filled[:200]]
        if not any(usual) or row.is_sentence:
            continue
        likely = [likely_role(cell) for cell, found in zip(row.filled, usual, strict=False) if not found]
        roles = {found[0] for found in usual if found} - {"comment"}
        is_titles = len(roles) >= 3 or 3 * likely.count(None) < len(usual)
        named = {*roles, *likely} - {None, "comment"}
        is_from_and_to = roles == {"state", "next"} and len(row.cells) == 3 and not re.search("[0-9]", row.line.text)
        if is_from_and_to or (is_titles and len(named) >= 3 and named & {"state", "next"}):
            try:
                header, body, _ = side_columns.folded(row, rows[n + 1 : n + 50], keeps_remarks=True)
                fit = len(_columns(header, body)) - usual.count(None)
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


def _columns(header: Row, body: list[Row]) -> Columns:
    """The columns that hold the rules. Titles that make no machine are an error."""
    columns, unknown = _titled(header)
    if columns.keys() == {("state", 1), ("next", 1)} and len(unknown) == 1 and len(header.cells) == 3:
        columns["read", 1] = header.cells.index(unknown.pop())
    roles = {role for role, _ in columns}
    if "result" in roles:
        results = [row.at(columns["result", 1]) for row in body[:50] if len(row.cells) > 2]
        if "pop" in roles and "push" not in roles and any(map(_PUSH.fullmatch, results)):
            columns["push", 1] = columns.pop(("result", 1))
        elif roles >= {"next", "write", "move"} or "push" in roles or 2 * sum(map(_is_remark, results)) > len(results):
            del columns["result", 1]
        roles = {role for role, _ in columns}
    if roles >= {"state", "read"} and _holds_tuples(columns, body):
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


def _holds_tuples(columns: Columns, body: list[Row]) -> bool:
    """Whether one cell gives several parts of what a rule does, as ``(q, AZ)`` under the title Move does."""
    actions = [n for (role, _), n in columns.items() if role in _ACTIONS]
    has_tuples = len(actions) == 1 and any(re.fullmatch(r"\{?\(.+,.+\)\}?", row.at(actions[0])) for row in body[:50])
    is_only_next = ("next", 1) in columns and ("pop", 1) not in columns
    return ("result", 1) in columns or (has_tuples and not is_only_next)


def _report_unused(header: Row, body: list[Row], columns: Columns, draft: Draft) -> None:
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


def read(header: Row, body: list[Row], draft: Draft) -> None:
    """Add the rule of each row to the draft."""
    body = [row for row in body if [cell.lower() for cell in row.cells] != [cell.lower() for cell in header.cells]]
    header, body, _ = side_columns.folded(header, body, keeps_remarks=True)
    columns = _columns(header, body)
    needed = _CONVERTED.get(",".join(header.cells))
    draft.looks_converted = needed is not None and all(map(draft.settings.first, needed))
    _report_unused(header, body, columns, draft)
    rows = _rule_rows(header, body, columns, draft)
    if _holds_tuples(columns, body):
        classes.read([_as_tuple(row, columns) for row in rows], draft, None)
        return
    symbols = [row.at(n) for (role, _), n in columns.items() if role in ("read", "write") for row in rows]
    unquoted = {} if draft.is_literal else headers.unquoted(symbols)
    tapes = range(1, 1 + sum(role == "read" for role, _ in columns))
    table = [
        {role: tuple(row.at(columns[role, t]) for t in tapes if (role, t) in columns) for role, _ in columns}
        for row in rows
    ]
    sources = {marks.unmarked(cells["state"][0]).name for cells in table}
    # Numbers are moves only beside a -1, since 0 and 1 alone could as well mean left and right.
    signed = any(move in ("-1", "−1") for cells in table for move in cells.get("move", ()))
    spells_blank = any(vocabulary.is_blank(symbol) for symbol in symbols) or draft.settings.first("blank")
    if ("push", 1) in columns and not draft.is_literal:
        _spell_out_stack_actions(table, rows)
    for row, written in zip(rows, table, strict=True):
        state = draft.state(written["state"][0], row.place)
        following = _next_states(written["next"][0], sources, is_automaton="move" not in written)
        draft.lists_states |= len(following) > 1
        for cells in [written] if draft.is_literal else _each_listed_symbol(written, unquoted):
            _note_symbols(row, header, columns, cells, draft)
            for name in following:
                cells["next"] = (draft.target(name, row.place),)
                if "move" in cells:
                    _turing_rule(state, cells, row.place, draft, signed=signed, spells_blank=bool(spells_blank))
                else:
                    _automaton_rule(state, cells, row.place, draft)


def _rule_rows(header: Row, body: list[Row], columns: Columns, draft: Draft) -> list[Row]:
    """The rows that hold a rule, each with its state. The others are settings or remarks."""
    state = columns["state", 1]
    targets = {row.at(columns["next", 1]) for row in body} if ("next", 1) in columns else set()
    sources = {row.at(state) for row in body if len(row.cells) > 2}
    last = max((n for n, row in enumerate(body) if len(row.cells) >= len(columns) and not row.is_sentence), default=0)
    rows: list[Row] = []
    is_over = False
    for n, row in enumerate(body):
        if len(row.cells) == 2 and is_bare_key(row.cells[0]) and row.cells[0] not in sources:
            draft.settings.add(row.line._replace(text=": ".join(row.cells)))
            continue
        is_linked = row.at(state) in targets or not sources.isdisjoint(row.cells[1:]) or draft.looks_converted
        is_whole = len(row.cells) == len(header.cells) and not row.aligned and is_linked and row.cells[0][:2] != "# "
        if is_over and not is_whole:
            draft.settings.add(row.line)
            continue
        if not is_whole and take_remark(row, draft, is_inside=n < last):
            is_over = n > last
            continue
        require_legible(map(row.at, columns.values()), row.place)
        if _is_commented_out(row.cells[0]) and row.cells[0] not in targets:
            draft.warnings.append(f"{row.place} is taken for a remark and skipped")
            continue
        if row.aligned and len(row.cells) < len(columns) and not vocabulary.means_no_rule(row.cells[-1]):
            raise InputError("a cell is missing, and spaces do not show which", place=row.place)
        ends_in_remark = row.aligned and len(header.cells) - 1 not in columns.values()
        if len(row.cells) > len(header.cells) and not ends_in_remark:
            raise InputError(
                f"the row has {len(row.cells)} cells, but the header has {len(header.cells)}", place=row.place
            )
        if not row.at(state):
            if not rows:
                raise InputError("the cell for the state is empty", place=row.place)
            draft.assume_once("a row without a state belongs to the state above it")
            row = row._replace(cells=[*map(row.at, range(state)), rows[-1].at(state), *row.cells[state + 1 :]])
        rows.append(row)
    return rows


def _as_tuple(row: Row, columns: Columns) -> transitions.WrittenTransition:
    """The rule of a row in which one cell gives several parts."""
    ordered = sorted(columns, key=columns.__getitem__)
    given = [row.at(columns[key]) for wanted in ("state", "read", "pop") for key in ordered if key[0] == wanted]
    actions = [re.sub(r"^(?:δ|delta) ?\(.*?\) ?= ?", "", row.at(columns[key])) for key in ordered if key[0] in _ACTIONS]
    if len(actions) == 1:
        return transitions.with_result(given, actions[0], row.line)
    return transitions.WrittenTransition(given, [[p for cell in actions for p in transitions.parts(cell)]], row.line)


def _next_states(cell: str, sources: set[str], *, is_automaton: bool) -> list[str]:
    """The states that a cell names. Here a state need not head a row, so braces or a known state show a list."""
    listed = transitions.listed_states(cell, sources)
    is_set = cell.startswith("{") and cell.endswith("}")
    is_list = is_automaton and "," in cell and not sources.isdisjoint(listed)
    return (listed or [""]) if is_set or is_list else [cell]


def _is_commented_out(first_cell: str) -> bool:
    return first_cell.startswith("#") and len(first_cell) > 1 and not vocabulary.is_error(first_cell)


def _each_listed_symbol(cells: Cells, unquoted: dict[str, str]) -> list[Cells]:
    """The rules of a row: one, or one for each symbol that it lists, as in ``0, 1``. With moves listed, it is tapes."""
    cells = cells | {
        role: tuple(unquoted.get(s, s) for s in cells[role]) for role in ("read", "write") if role in cells
    }
    lists = {role: transitions.listed_symbols(cells[role][0]) for role in ("read", "write", "move") if role in cells}
    reads, writes = lists["read"], lists.get("write", [])
    if len(reads) == 1 or len(cells["read"]) > 1 or len(writes) not in (0, 1, len(reads)):
        return [cells]
    if len(lists.get("move", [])) > 1:
        return [cells | {role: tuple(symbols) for role, symbols in lists.items()}]
    rules = [cells | {"read": (read,)} for read in reads]
    for rule, written in zip(rules, writes if len(writes) > 1 else [], strict=False):
        rule["write"] = (written,)
    return rules


def _spell_out_stack_actions(table: list[Cells], rows: list[Row]) -> None:
    """Where a table says "push A", "pop" and "no change", put the word that replaces the top."""
    actions = [_PUSH.fullmatch(cells["push"][0]) for cells in table]
    if not any(actions):
        return
    pushes = [
        (action[1], cells["pop"][0]) for action, cells in zip(actions, table, strict=True) if action and action[1]
    ]
    includes_top = all(word.endswith(top) and word != top for word, top in pushes)
    for action, cells, row in zip(actions, table, rows, strict=True):
        (top,), (text,) = cells["pop"], cells["push"]
        top = "" if vocabulary.is_empty_word(top) or top == "-" else top
        if action and action[1]:
            cells["push"] = (action[1].removesuffix(top) + f" {top}" if includes_top else f"{action[1]} {top}",)
        elif (action and top) or _NO_CHANGE.fullmatch(re.sub(r"(?i)^keep .*", "keep", text)):
            cells["push"] = ("" if action else top,)
        else:
            cause = f"{quote(text)} does not say what replaces the top of the stack; write that word, or ε"
            raise InputError(cause, place=row.place)


def _note_symbols(row: Row, header: Row, columns: Columns, cells: Cells, draft: Draft) -> None:
    """Note the place of each symbol in the row, for warnings.

    An automaton's cell holds a word, whose spaces make no list unless something like "or" stands between.
    """
    has_rule = not all(vocabulary.means_no_rule(cell) for role in _ACTIONS for cell in cells.get(role, ()))
    for role in ("read", "pop", "push", *(["write"] if has_rule else [])):
        for tape, cell in enumerate(cells.get(role, ()), start=1):
            place = f"{row.place}, column {quote(header.cells[columns.get((role, tape), columns[role, 1])])}"
            if "move" in cells:
                draft.note_symbols([cell or " "] if cell or draft.options.blank == " " else [], place)
            else:
                word = _word(cell, role, draft)
                draft.note_symbols([cell, *word] if _NO_WORD.search(cell) else word, place)


def _turing_rule(state: str, cells: Cells, place: str, draft: Draft, *, signed: bool, spells_blank: bool) -> None:
    def symbols(role: str) -> Word:
        if all(cells[role]) or draft.options.blank == " ":
            return tuple(symbol or " " for symbol in cells[role])
        if not spells_blank:
            raise InputError(f"the cell for {role} is empty; if that means the blank, give --blank ' '", place=place)
        if role == "read":
            raise InputError("the cell for read is empty; spell the blank as the other rows do", place=place)
        draft.assume_once("a rule whose cell for write is empty leaves the symbol as it is")
        return tuple(written or read for written, read in zip(cells["write"], cells["read"], strict=True))

    (following,) = cells["next"]
    actions = (*cells["write"], *cells["move"], following)
    if all(map(vocabulary.means_no_rule, actions)) and not (
        vocabulary.means_no_write(actions[0]) and following.isalpha()
    ):
        draft.symbols.append(symbols("read")[0])
        draft.stops[state, symbols("read")] = place
        return
    if not "".join(cells["write"] + cells["move"]).strip("-–—"):
        if not vocabulary.verdict_named(following):
            raise InputError(
                "the dashes could mean no rule, or a step that leaves the tape alone; write - for the next state too, "
                "or spell out the symbol and the move S",
                place=place,
            )
        cells = cells | {"write": symbols("read"), "move": ("S",) * len(cells["move"])}
    moves = []
    for text in cells["move"]:
        if not (move := vocabulary.move(text) or (signed and {"1": "R", "0": "S"}.get(text))):
            raise InputError(f"unknown move {quote(text)}; use L, R or S", place=place)
        moves.append(move)
    if not following.strip("-–—"):
        raise InputError("the rule has no next state", place=place)
    draft.turing.append(TuringRule(state, symbols("read"), symbols("write"), tuple(moves), following, place))


def _word(text: str, role: str, draft: Draft) -> Word:
    """The symbols in an automaton's cell."""
    is_nothing = role != "read" and (
        text in ("-", "–", "—") or (text.lower() in ("none", "nothing") and not draft.is_literal)
    )
    if is_nothing or vocabulary.is_empty_word(text):
        return ()
    return tuple(
        text.split() if role == "read" or draft.is_literal else " ".join(transitions.listed_symbols(text)).split()
    )


def _automaton_rule(state: str, cells: Cells, place: str, draft: Draft) -> None:
    read, pop, push = (
        tuple(_word(text, role, draft) for text in cells.get(role, ())) for role in ("read", "pop", "push")
    )
    (following,) = cells["next"]
    if not following.strip("-–—") or following in vocabulary.EMPTY_SETS:
        draft.symbols += read[0]
        return
    if not cells["read"][0]:
        draft.assume_once("a rule whose cell for read is empty, or only spaces, reads nothing")
    draft.moves.append(AutomatonRule(state, read[0], following, pop, push, place))
