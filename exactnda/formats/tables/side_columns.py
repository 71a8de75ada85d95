"""Columns that speak of a row's state and hold no rules: marks, "Accepting?", a description.

What they say goes into the state's label, as the marks that the other modules know.

>>> rows = [Row("", cells.split()) for cells in ("State 0 Accepting?", "p q no", "q p yes")]
>>> [row.cells for row in folded(rows[0], rows[1:]).body]
[['p', 'q'], ['q (accept)', 'p']]
"""

from __future__ import annotations

import re
from typing import NamedTuple, TypeAlias

from exactnda.formats import vocabulary
from exactnda.formats.tables.columns import role_of
from exactnda.formats.tables.headers import bare_label
from exactnda.formats.tables.sheets import Row
from exactnda.formats.typed import marks
from exactnda.formats.typed.lines import SourceLine, is_wordy
from exactnda.support.errors import InputError, quote

Roles: TypeAlias = tuple[str, ...]

_YES = re.compile(r"(?i)yes|y|true|t|1|x|f|final|accept(?:s|ing|ed)?|start|initial|[✓✔✅☑●•*+→]\ufe0f?|->")
_NO = re.compile(rf"(?i)no|n|false|0|reject(?:s|ing|ed)?|non?[ -]?\w+|not \w+|[{vocabulary.DASHES}✗✘❌×☐]?\ufe0f?")
_KIND = re.compile(r"(?i)(?:state[ _])?(?:type|kind|role|status|class|mark(?:er)?s?|flags?)|")


class Folded(NamedTuple):
    """A table without its side columns, and the descriptions that they held."""

    header: Row
    body: list[Row]
    descriptions: list[SourceLine]


def folded(header: Row, body: list[Row], *, keeps_remarks: bool = False) -> Folded:
    """The table without its side columns. One rule a row `keeps_remarks`, since its reader says what it leaves out."""
    tabular = [row for row in body if len(row.filled) > 1 and not row.is_sentence]
    roles: dict[int, dict[str, Roles]] = {}
    remarks = []
    labels = {marks.loosely_unmarked(row.cells[0]).name for row in tabular}
    for n, title in enumerate(header.cells):
        cells = {row.at(n) for row in tabular}
        if n and not keeps_remarks and any(cells) and cells - {""} <= labels and not _is_question(title, cells):
            continue  # Whatever its title, a column of next states is that of a symbol.
        if keeps_remarks and is_wordy(title) and role_of(title) == "comment":
            continue  # A remark on a rule may speak of either of its states.
        if (meanings := _meanings(title, cells, is_first=n == 0)) is not None:
            roles[n] = meanings
        elif not keeps_remarks and _is_description(header.cells, n, tabular):
            remarks.append(n)
    kept = [n for n in range(len(header.cells)) if n not in roles and n not in remarks]
    if len(kept) in (0, len(header.cells)):
        return Folded(header, body, [])
    state = next((n for n in kept if role_of(header.cells[n]) == "state"), kept[0])
    _require_one_answer_a_state(header, tabular, state, roles)

    def without(row: Row) -> Row:
        if len(row.filled) < 2 or row.is_sentence:
            return row
        given = [role for n, meanings in roles.items() for role in meanings[row.at(n)]]
        given += [role for n in remarks for role in _roles_in_remark(row.at(n))]
        cells = [marks.with_roles(row.at(n), given) if n == state and row.at(n) else row.at(n) for n in kept]
        # Spaces cut a description into further cells.
        is_cut = row.aligned and len(header.cells) - 1 in remarks
        cells += [] if is_cut else row.cells[len(header.cells) :]
        while len(cells) > 1 and not cells[-1]:
            cells.pop()
        return row._replace(cells=cells)

    said = [SourceLine(row.place, f"{row.at(state)}: {row.at(n)}") for row in tabular for n in remarks if row.at(n)]
    return Folded(header._replace(cells=[header.cells[n] for n in kept]), list(map(without, body)), said)


def _is_question(title: str, cells: set[str]) -> bool:
    """Whether a column of 0 and 1 says which states accept, though these are also names of states."""
    return cells <= {"0", "1", ""} and bool(re.match("(?i)accept|final", title))


def _meanings(title: str, cells: set[str], *, is_first: bool) -> dict[str, Roles] | None:
    """The roles that each of a column's cells gives its state; None if the column is of another kind."""
    if len(cells) > 20:
        return None
    asked = marks.roles_in_words(re.sub(r"(?i)^is[ _]?|\?|\(.*\)|[_-]", " ", title).strip())
    # A lone S, I or F is more likely a symbol, unless its cells answer in words.
    is_question = len(title) > 1 or cells <= {"yes", "no", "Yes", "No", "✓", ""}
    is_answered = all(_YES.fullmatch(cell) or _NO.fullmatch(cell) for cell in cells)
    if asked and len(set(asked)) == 1 and is_question and is_answered:
        is_false = {"F"} if "T" in cells else set()
        return {cell: asked[:1] if _YES.fullmatch(cell) and cell not in is_false else () for cell in cells}
    if not asked and not _KIND.fullmatch(title) and (role_of(title) != "comment" or not is_wordy(title)):
        return None
    meanings = {cell: marks.roles_in_words(cell) or marks.roles_in_signs(cell) or () for cell in cells}
    for cell in cells & {*vocabulary.DASHES} if "+" not in cells else ():
        meanings[cell] = ()
    others = [cell for cell, roles in meanings.items() if not roles and marks.roles_in_words(cell) != ()]
    is_clear = all(_NO.fullmatch(cell) and (title or not cell.isalnum()) for cell in others)
    # Under an empty corner, "start" and "accept" are the states themselves.
    names_states = is_first and not title and "" not in cells and any(map(str.isalpha, cells))
    return meanings if is_clear and any(meanings.values()) and not names_states else None


def _is_description(titles: list[str], n: int, rows: list[Row]) -> bool:
    title = titles[n]
    cells = [row.at(n) for row in rows if row.at(n)]
    if n == 0:
        is_numbering = role_of(title) == "comment" and bool(title) and cells == [str(k + 1) for k in range(len(rows))]
        # As in the subset construction, where the set stands before the state's new name.
        is_second = len(titles) > 2 and role_of(titles[1]) == "state" and all(cell[0] == "{" for cell in cells)
        return is_numbering or is_second
    if (title.isalpha() and len(title) <= 2) or bare_label(title) != title:
        return False
    is_titled = any(map(str.isalpha, title)) and (role_of(title) == "comment" or _KIND.fullmatch(title))
    is_prose = len(title) > 3 and 2 * sum(is_wordy(cell) and " " in cell and "," not in cell for cell in cells) > len(
        rows
    )
    return bool(is_titled or (is_prose and role_of(title) not in ("read", "next")))


def _roles_in_remark(text: str) -> Roles:
    """The roles with which a description begins or ends, as in "Start state: nothing read" or "seen 01 (final)"."""
    parts = re.split(r"\s*(?:[,;:.()]|\s[-–—]\s)\s*", text.strip(" .)"))
    ends = (part for part in dict.fromkeys([parts[0], parts[-1]]) if len(part) > 1)
    return tuple(role for part in ends for role in marks.roles_in_words(part) or () if role != "reject")


def _require_one_answer_a_state(header: Row, rows: list[Row], state: int, roles: dict[int, dict[str, Roles]]) -> None:
    """Where a state has several rows, a column that answers differently in them is about something else."""
    for n, meanings in roles.items():
        answers: dict[str, Roles] = {}
        for row in rows:
            answer = meanings[row.at(n)]
            if row.at(n) and row.at(state) and answers.setdefault(row.at(state), answer) != answer:
                cause = f"the column {quote(header.cells[n])} says two things of the state {quote(row.at(state))}"
                raise InputError(f'{cause}; drop it, and add a line such as "accept: q1"', place=row.place)
