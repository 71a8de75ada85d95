"""One written rule, cut into its parts before anything is known of what they mean.

>>> parse(SourceLine("line 1", "δ(q, a, Z) = {(p, AZ)}"))[:2]
(['q', 'a', 'Z'], [['p', 'AZ']])
"""

from __future__ import annotations

import re
from typing import NamedTuple

from exactnda.formats import vocabulary
from exactnda.formats.textbook.lines import ARROW, MAX_LINE, SourceLine, unfit

_CLOSING = {"(": ")", "[": "]", "{": "}", "⟨": "⟩", "<": ">", "〈": "〉"}
_FUNCTION = r"(?:[δΔ∂dfT]|[Dd]elta)"
_APPLIED = re.compile(rf"{_FUNCTION}? ?([(\[{{⟨<〈].*?[)\]}}⟩>〉]) ?(?:{ARROW}|:) ?(?!,)(.+)")
_BARE = re.compile(rf"([^(\[{{⟨<〈].*?(?<![, ])) ?{ARROW} ?(?![, ])(.+)")
_EDGE = re.compile(r"(\w\S*?) ?[-–—]+ ?([^\s>-]+?) ?[-–—]*(?:->|→) ?(.+)")
_INNER_TUPLE = re.compile(r"(?:^|(?<=,)) ?[(\[⟨]([^(),\[\]⟨⟩]+(?:,[^(),\[\]⟨⟩]+)+)[)\]⟩] ?(?=,|$)")
_PART = re.compile(r""" ?('[^']'|"[^"]"|[^,]*?) ?,""")
_BETWEEN_TUPLES = re.compile(r"(?<=[^, ][)\]⟩]) ?, ?(?=[(\[⟨][^, ])")


class WrittenTransition(NamedTuple):
    """A rule's parts as text, before and after its arrow."""

    given: list[str]
    """What stands before the arrow; without an arrow, the whole tuple."""
    results: list[list[str]] | None
    """The tuples after the arrow, or None without one."""
    line: SourceLine
    in_braces: bool = False


def count_rules(lines: list[SourceLine]) -> int:
    """How many lines look like rules. Bare rows must not be a table that its own reader has found fault with."""
    found = list(filter(None, map(_transition, lines)))
    bare = [rule.given for rule in found if rule.results is None and rule.line.text[0] not in _CLOSING]
    if not bare:
        return len(found)
    corner = bare[0][0]
    if corner in ("δ", "Δ", "delta") or (len(corner) > 1 and vocabulary.column(corner)):
        return 0
    if len(bare[0]) == 3:
        states, symbols, targets = ({row[n] for row in bare} for n in range(3))
        is_filled = not any(map(vocabulary.means_no_rule, states | targets))
        are_rules = is_filled and bool(states & targets) and symbols.isdisjoint(states)
        return len(found) if are_rules else 0
    return len(found) if _is_bare_rule(bare[0]) else 0


def _is_bare_rule(row: list[str]) -> bool:
    """Whether the row is a rule and no header: it has a move, or two names such as q1."""
    has_move = any(map(vocabulary.move, row[2:]))
    is_state = [bool(re.fullmatch(r"[a-z]_?[0-9₀-₉]+", part)) for part in row]
    return all(row) and (has_move or (is_state[0] and sum(is_state) == 2))


def parse(line: SourceLine) -> WrittenTransition:
    if found := _transition(line):
        return found
    raise unfit(line, "a rule such as δ(q, a) = (p, b, R), nor a setting such as start: q0")


def _transition(line: SourceLine) -> WrittenTransition | None:
    text = re.sub(r"(?<=\)) [.,;]$", "", line.text)
    if len(text) > MAX_LINE:
        return None
    if edge := _EDGE.fullmatch(text):
        left, right = f"{edge[1]},{edge[2]}", edge[3]
    elif sides := _APPLIED.fullmatch(text) or _BARE.fullmatch(text):
        left, right = sides.groups()
    else:
        whole = parts(text)
        return (
            WrittenTransition(whole, None, line) if len(whole) in (3, 4) or len(whole) % 3 == 2 < len(whole) else None
        )
    given = parts(left)
    if len(given) < 2:
        return None
    in_braces = right[0] + right[-1] == "{}"
    inner = right[1:-1].strip() if in_braces else right
    if in_braces and inner[:1] in ("(", "[", "⟨"):
        return WrittenTransition(given, [parts(member) for member in _BETWEEN_TUPLES.split(inner)], line)
    if right in ("∅", *vocabulary.EMPTY_SETS):
        return WrittenTransition(given, [], line)
    return WrittenTransition(given, [parts(right)], line, in_braces)


def parts(text: str) -> list[str]:
    """The members of a tuple, and of the tuples inside it. A bracket that pairs with nothing is a symbol."""
    inner = text.strip()
    if len(inner) > 1 and _CLOSING.get(inner[0]) == inner[-1]:
        inner = inner[1:-1].strip()
    inner = _INNER_TUPLE.sub(r"\1", inner)
    if "," in inner:
        members = _PART.findall(inner + ",")
    else:
        members = inner.split(";") if inner.count(";") > 1 else inner.split()
    return [re.sub(r"""^(['"])(.+)\1$""", r"\2", member.strip()) for member in members]
