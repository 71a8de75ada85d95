"""One written rule, cut into its parts before anything is known of what they mean.

>>> parse(SourceLine("line 1", "δ(q, a, Z) = {(p, AZ)}"))[:2]
(['q', 'a', 'Z'], [['p', 'AZ']])
"""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

from exactnda.formats import vocabulary
from exactnda.formats.typed import marks
from exactnda.formats.typed.lines import ARROW, MAX_LINE, SourceLine

_CLOSING = {"(": ")", "[": "]", "{": "}", "⟨": "⟩", "<": ">", "〈": "〉"}
_FUNCTION = r"(?:[δΔ∂dfT]|[Dd]elta)"
_APPLIED = re.compile(rf"{_FUNCTION}? ?([(\[{{⟨<〈].*?[)\]}}⟩>〉]) ?(?:{ARROW}|:) ?(?!,)(.+)")
_PAIRED = re.compile(r"\((\([^()]+\)), ?(\([^()]+\)|\w+)\)")
_BARE = re.compile(rf"([^(\[{{⟨<〈].*?(?<![, ])) ?{ARROW} ?(?![, ])(.+)")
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
    order: str | None = None
    """The order of a Turing machine's result, if the notation fixes it."""


def parse(line: SourceLine) -> WrittenTransition | None:
    """The rule on a line, as a tuple or with an arrow; None if the line has neither form."""
    text = re.sub(r"(?<=\)) [.,;]$", "", line.text)
    if len(text) > MAX_LINE or "---->" in text:  # That shaft may hold the symbol -, or no label at all.
        return None
    if sides := _PAIRED.fullmatch(text) or _APPLIED.fullmatch(text) or _BARE.fullmatch(text):
        given = parts(sides[1])
        return with_result(given, sides[2], line) if len(given) > 1 else None
    whole = parts(text)
    return WrittenTransition(whole, None, line) if len(whole) in (3, 4) or len(whole) % 3 == 2 < len(whole) else None


def with_result(given: list[str], right: str, line: SourceLine) -> WrittenTransition:
    """The rule whose right side is this text: a state, a tuple, or a set of either."""
    if not right or right in vocabulary.EMPTY_SETS:
        return WrittenTransition(given, [], line)
    in_braces = right[0] + right[-1] == "{}"
    inner = right[1:-1].strip() if in_braces else right
    if in_braces and inner[:1] in ("(", "[", "⟨"):
        return WrittenTransition(given, [parts(member) for member in _BETWEEN_TUPLES.split(inner)], line)
    return WrittenTransition(given, [parts(right)], line, in_braces)


def listed_states(cell: str, known: Collection[str]) -> list[str]:
    """The next states in a cell: a known name as it stands, else the members of a set such as ``{p, q}`` or ``p,q``."""
    if marks.unmarked(cell).name in known:
        return [cell]
    inner = cell[1:-1].strip() if cell[:1] + cell[-1:] in ("{}", "[]") else cell
    if marks.unmarked(inner).name in known:
        return [inner]
    separator = r"\s*[,;]\s*" if re.search("[,;]", inner) else r"\s+"
    return list(filter(None, re.split(separator, inner)))


def listed_symbols(cell: str) -> list[str]:
    """The symbols that commas part, with or without brackets around them; or else the text as one symbol.

    >>> listed_symbols("{0, 1}"), listed_symbols(","), listed_symbols("a,")
    (['0', '1'], [','], ['a,'])
    """
    listed = re.fullmatch(r"[{(]?((?:[^\s,{}()]+ ?, ?)+[^\s,{}()]+)[})]?", cell) if len(cell) < 1000 else None
    return re.split(" ?, ?", listed[1]) if listed else [cell]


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
