"""The rows above, inside and below a table that hold no rule."""

from __future__ import annotations

import re
from collections.abc import Iterator

from exactnda.formats import vocabulary
from exactnda.formats.tables import side_columns
from exactnda.formats.tables.columns import role_of
from exactnda.formats.tables.sheets import Row, require_legible
from exactnda.formats.typed import marks
from exactnda.formats.typed.draft import Draft
from exactnda.formats.typed.lines import SourceLine, is_wordy
from exactnda.formats.typed.settings import is_bare_key


def is_remark(row: Row) -> bool:
    """Whether the row is a comment, a sentence, or a few words alone that are no rule in one cell."""
    words = re.split(r"[\s,;|]+", row.filled[0])
    is_prose = len(words) > 1 and not (len(words) <= 6 and any(map(vocabulary.move, words)))
    is_alone = len(set(row.cells) - {""}) == len(row.filled) == 1
    return row.cells[0].startswith(("# ", "//", "% ")) or (is_alone and is_prose) or row.is_sentence


def take_remark(row: Row, draft: Draft, *, is_inside: bool) -> bool:
    """Pass the row to the draft's settings if it is a remark, and say whether it is. Among rules it earns a warning."""
    if not is_remark(row):
        return False
    draft.settings.add(row.line)
    is_comment = row.cells[0].startswith(("#", "//", "%")) and is_wordy(row.line.text.lstrip("#/% "))
    if is_inside and not is_comment:
        draft.warnings.append(f"{row.place} is taken for a remark and skipped")
    return True


def as_line(row: Row) -> SourceLine:
    """A row outside the rules as a line of text. A setting's key may stand in a cell of its own."""
    keys = [n for n, cell in enumerate(row.filled[:-1][:2]) if is_bare_key(cell)]
    if not keys:
        return row.line
    key, *rest = row.filled[keys[-1] :]
    require_legible(rest, row.place)
    return SourceLine(row.place, f"{key}: {' '.join(rest)}")


def as_lines(rows: list[Row]) -> Iterator[SourceLine]:
    """A table that holds no rules as lines of text. One that lists the states may give their roles."""
    if len(rows) < 2 or role_of(rows[0].cells[0]) != "state":
        yield from map(as_line, rows)
        return
    _, body, descriptions = side_columns.folded(rows[0], rows[1:])
    for row in body:
        name, roles = marks.unmarked(row.cells[0])
        yield from (SourceLine(row.place, f"{name} is the {role} state.") for role in roles)
    yield from descriptions
