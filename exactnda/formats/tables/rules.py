"""The rules of a table with one rule a row."""

from __future__ import annotations

import re
from typing import TypeAlias

from exactnda.formats import vocabulary
from exactnda.formats.tables import headers, side_columns
from exactnda.formats.tables.remarks import take_remark
from exactnda.formats.tables.rule_header import ACTIONS, STACK_ACTION, Columns, columns_of, holds_tuples, report_unused
from exactnda.formats.tables.sheets import Row, require_legible
from exactnda.formats.typed import classes, marks, transitions
from exactnda.formats.typed.draft import Draft
from exactnda.formats.typed.lines import cut
from exactnda.formats.typed.settings import is_bare_key
from exactnda.machines import AutomatonRule, TuringRule
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, quote

Cells: TypeAlias = dict[str, Word]

_CONVERTED = {
    "state,read,write,move,next": (),
    "state,read,next": ("start",),
    "state,read,pop,push,next": ("start", "accept_by"),
}
"""The headers that `convert` writes, with the settings that it always puts above them."""
_NO_WORD = re.compile(
    r"\s(or|and|to|[-–/|,;…]|\.{2,3})\s|\S[/|;]\s|\A(not|non|except|any|all)\s|\A(['\"])\s\3\Z", re.IGNORECASE
)
_NO_OTHER_RULES = re.compile(r"(?i)\(?all other \w+\)? (?:none|undefined|[-–—∅])")
_NO_CHANGE = re.compile(
    r"(?i)\(?(?:none|no[ -]?(?:change|op|operation)|nop|keep|unchanged|skip|(?:do )?nothing)\)?|[-–—]?"
)


def read(header: Row, body: list[Row], draft: Draft) -> None:
    """Add the rule of each row to the draft."""
    body = [row for row in body if [cell.lower() for cell in row.cells] != [cell.lower() for cell in header.cells]]
    header, body, _ = side_columns.folded(header, body, keeps_remarks=True)
    columns = columns_of(header, body)
    needed = _CONVERTED.get(",".join(header.cells))
    draft.looks_converted = needed is not None and all(map(draft.settings.first, needed))
    report_unused(header, body, columns, draft)
    rows = _rule_rows(header, body, columns, draft)
    if holds_tuples(columns, body):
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
        if _NO_OTHER_RULES.fullmatch(" ".join(row.filled)):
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
    actions = [re.sub(r"^(?:δ|delta) ?\(.*?\) ?= ?", "", row.at(columns[key])) for key in ordered if key[0] in ACTIONS]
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
    actions = [STACK_ACTION.fullmatch(cells["push"][0]) for cells in table]
    if not any(actions):
        return
    pushes = [
        (action[1], cells["pop"][0]) for action, cells in zip(actions, table, strict=True) if action and action[1]
    ]
    tops = {cells["pop"][0] for cells in table}
    includes_top = all(word.endswith(top) and word != top for word, top in pushes)
    for action, cells, row in zip(actions, table, rows, strict=True):
        (top,), (text,) = cells["pop"], cells["push"]
        top = "" if vocabulary.is_empty_word(top) or top == "-" else top
        if action and action[1] and (action[1] in tops or not re.search("[a-z]{3}", action[1])):
            word = action[1].removesuffix(top) if includes_top else action[1]
            pieces = cut(word, tops)
            cells["push"] = (f"{' '.join(pieces) if tops.issuperset(pieces) else word} {top}",)
        elif action and not action[1] and top and action["top"] in (None, top):
            cells["push"] = ("",)
        elif _NO_CHANGE.fullmatch(re.sub(r"(?i)^keep .*", "keep", text)):
            cells["push"] = (top,)
        else:
            cause = f"{quote(text)} does not say what replaces the top of the stack; write that word, or ε"
            raise InputError(cause, place=row.place)


def _note_symbols(row: Row, header: Row, columns: Columns, cells: Cells, draft: Draft) -> None:
    """Note the place of each symbol in the row, for warnings.

    An automaton's cell holds a word, whose spaces make no list unless something like "or" stands between.
    """
    has_rule = not all(vocabulary.means_no_rule(cell) for role in ACTIONS for cell in cells.get(role, ()))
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
