"""Headers as people write them, made plain: labels such as ``Input 0``, and headers of two rows.

>>> [bare_label(label) for label in ("Input 0", "δ(q, a)", "Next state (x = 1)", "B (blank)", "State A", "on")]
['0', 'a', '1', 'B', 'A', 'on']
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

from exactnda.formats import vocabulary
from exactnda.formats.tables.columns import column, role_of
from exactnda.formats.tables.sheets import MergedText, Row
from exactnda.support.errors import InputError

WITHIN = 12

_LEAD = (
    r"(?:(?:next|current|present|new|tape|scanned|go ?to|transition|δ|symbol|state|input|read(?:s|ing)?|on|if|when|for"
    r"|with|upon|after|is|bit|char)(?:[ _:]+|(?= ?[=(]))| ?\(|[a-z] ?(?==)|= ?)+"
)
_LABELS = (
    re.compile(r"(?:δ|delta|[dfT]) ?\([^,()]*, ?(.+)\)"),
    re.compile(rf"(?!\(|=){_LEAD}(?:(?<=\()(\S+?)\)|(?<=[ =])(\w+?)\)|(\S+))", re.IGNORECASE),
    re.compile(r"(?:input|read|on|in)([0-9])", re.IGNORECASE),
    re.compile(r"(\S+?)[ -](?:input|transition|move|\((?:blank|empty|epsilon|lambda|space)[\w ]*\))s?", re.IGNORECASE),
    re.compile(r"(?:blank|empty|epsilon|lambda) ?\((\S+)\)", re.IGNORECASE),
)
_QUOTED = re.compile(r"""['"‘“](.+)['"’”]""")
_SPANNING = re.compile(
    r"(?i)(?:(?:next|new|present|current|tape|scanned|input|state|symbol|transition|function|alphabet|for|on|with|the"
    r"|read|δ|delta|Σ|Γ)s?\b[\W_]*)+"
)


def bare_label(label: str) -> str:
    """The state or the symbol that a label names, without the words around it."""
    if len(label) <= 100:
        for pattern in _LABELS:
            if match := pattern.fullmatch(label):
                bare = next(filter(None, match.groups()))
                return quoted[1] if (quoted := _QUOTED.fullmatch(bare)) else bare
    return label


def unquoted(cells: Sequence[str]) -> dict[str, str]:
    """What each cell says without its quotes, if all have them but those that spell nothing or the blank."""
    plain = [cell for cell in cells if not vocabulary.is_empty_word(cell) and not vocabulary.is_blank(cell)]
    matches = {cell: _QUOTED.fullmatch(cell) for cell in plain}
    return {cell: match[1] for cell, match in matches.items() if match} if all(matches.values()) else {}


def with_bare_labels(header: Row, body: list[Row]) -> tuple[Row, list[Row]]:
    """A grid with its labels bare. A label that the cells use as it stands is a name, whatever it looks like."""
    cells = "\n".join(cell for row in body[:200] for cell in row.cells[1:])

    def bare(labels: list[str]) -> list[str]:
        quotes = unquoted(labels)
        shorter = [quotes.get(label) or bare_label(label) for label in labels]
        kept = [
            label if short != label and label in cells else short for label, short in zip(labels, shorter, strict=True)
        ]
        return kept if len(set(kept)) == len(set(labels)) else labels

    down = bare([row.cells[0] for row in body])
    header = header._replace(cells=[header.cells[0], *bare(header.cells[1:])])
    return header, [row._replace(cells=[label, *row.cells[1:]]) for label, row in zip(down, body, strict=True)]


def in_one_row(rows: list[Row]) -> list[Row]:
    """The rows, with a header of two rows made into one, and likewise two columns of labels."""
    for n, (upper, lower) in enumerate(itertools.pairwise(rows[:WITHIN])):
        if {"state", "read", "next"} <= set(map(role_of, upper.filled[:20])):
            break
        if list(map(role_of, upper.cells[:2])) == ["state", "pop"] and all(len(s) == 1 for s in upper.cells[2:]):
            joined = [row._replace(cells=[", ".join(row.cells[:2]), *row.cells[2:]]) for row in rows[n + 1 :]]
            return [*rows[:n], upper._replace(cells=["state", *upper.cells[2:]]), *joined]
        if len(lower.filled) < 2 or (upper.is_sentence and " " in upper.line.text.replace(", ", "")):
            continue
        if roles := _repeated_roles(lower):
            return [*rows[:n], *_as_rules(upper, roles, rows[n + 2 :])]
        if re.fullmatch(r"(?i)input\W*", upper.cells[0]) and re.fullmatch(r"(?i)stack\W*", lower.cells[0]):
            return [*rows[:n], _input_and_stack(upper, lower), *rows[n + 2 :]]
        if _spans(upper, lower):
            width = max(len(upper.cells), len(lower.cells))
            titles = [lower.at(k) or upper.at(k) for k in range(width)]
            return [*rows[:n], lower._replace(cells=titles), *rows[n + 2 :]]
    return rows


def _spans(upper: Row, lower: Row) -> bool:
    """Whether the upper row only gives a common title to labels in the lower one."""
    if upper.aligned or lower.aligned or (lower.cells[0] and not _SPANNING.fullmatch(lower.cells[0])):
        return False
    above_labels = {upper.at(k) for k in range(1, len(lower.cells)) if lower.cells[k] and upper.at(k)}
    is_corner = not lower.cells[0] or len(upper.filled) < len(lower.cells) or lower.cells[0] == upper.cells[0]
    return is_corner and len(above_labels) == 1 and all(map(_SPANNING.fullmatch, above_labels))


def _repeated_roles(row: Row) -> list[str]:
    """The roles of a header such as write, move, next, write, move, next; none for any other row."""
    if len(row.filled) < 6 or any("|" in title for title in row.filled):
        return []
    roles = [role_of(title) for title in row.filled[len(row.filled) % 3 :]]
    roles = ["next" if role == "state" else "write" if role == "read" else role or "" for role in roles]
    is_repeated = set(roles[:3]) == {"write", "move", "next"} and roles == roles[:3] * (len(roles) // 3)
    return [role or "" for role in roles] if is_repeated else []


def _as_rules(upper: Row, roles: list[str], body: list[Row]) -> list[Row]:
    """A grid that gives three columns to each label, as a table with one rule a row."""
    titles = upper.filled[-len(roles) // 3 :]
    if 3 * len(titles) != len(roles):
        raise InputError("each group of three columns needs a state or a symbol above it", place=upper.place)
    tabular = [row for row in body if len(row.cells) > 1 and not row.is_sentence]
    targets = {row.at(1 + k) for row in tabular for k, role in enumerate(roles) if role == "next"}
    across, down = list(map(bare_label, titles)), [bare_label(row.cells[0]) for row in tabular]
    is_across = bool(re.search(r"(?i)state", titles[0])) or len(targets & set(across)) > len(targets & set(down))
    rules = []
    for k, top in enumerate(across):
        for side, row in zip(down, tabular, strict=True):
            if row.aligned and len(row.cells) != len(roles) + 1:
                raise InputError("a cell is missing, and spaces do not show which; write - there", place=row.place)
            given = [top, side] if is_across else [side, top]
            rules.append(Row(row.place, [*given, *(row.at(1 + 3 * k + part) for part in range(3))]))
    if not is_across:
        rules = [rules[k * len(down) + n] for n in range(len(down)) for k in range(len(across))]
    others = [row for row in body if len(row.cells) <= 1 or row.is_sentence]
    return [Row(upper.place, ["state", "read", *roles[:3]]), *rules, *others]


def _input_and_stack(upper: Row, lower: Row) -> Row:
    """The header of a pushdown automaton whose columns have an input above several stack symbols."""
    inputs, tops = [cell for cell in upper.cells[1:] if cell and not isinstance(cell, MergedText)], lower.cells[1:]
    size = len(set(tops))
    if len(upper.cells) == len(lower.cells) and all(upper.cells):
        reads = upper.cells[1:]
    elif len(tops) == size * len(inputs) and tops == tops[:size] * len(inputs):
        reads = [read for read in inputs for _ in range(size)]
    else:
        raise InputError("it is not clear which input stands above which stack symbol", place=upper.place)
    return Row(lower.place, ["state", *(f"{read}, {top}" for read, top in zip(reads, tops, strict=True))])


def is_title(label: str) -> bool:
    """Whether a grid's label looks more like the title of a column than like a symbol."""
    is_usual = column(label) or re.match(r"accept|final|start|initial|type", label, re.IGNORECASE)
    return bool(is_usual) and label.isalpha() and len(label) > 2
