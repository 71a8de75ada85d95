"""Lines of text as statements, without their bullets, comments and closing punctuation.

>>> [line.text for line in statements(numbered("1. δ(p, a) = q,  δ(q, a) = p.  // even"))]
['δ(p, a) = q', 'δ(q, a) = p']
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from exactnda.formats import vocabulary
from exactnda.support.errors import InputError, quote

YIELDS = r"(?:::=|\|?[-–—−]{1,3}>|={1,2}>|[→⟶⇒⟹↦⟼➔➜⇾])"
ARROW = rf"(?:{YIELDS}|:=|\|-|[=⊢∋≔])"
MAX_LINE = 20_000

_BULLET = re.compile(r"(?:[-*+–—]\s+|[•·◦▪‣●]\s*|\(?[0-9]{1,4}[.)]\s+|\((?:[a-z]|[ivx]{1,5})\)\s+)(?=[^\s,=→-])")
_COMMENT = re.compile(r"(?:#|//|%)+\s*(.*)")
_REMARK = re.compile(r"\s(?://\s.*|[#%]\s+[^\W\d]{3}[\w\s]*)$")
_REMARK_AFTER_TUPLE = re.compile(r"(,[^(),]*\)[.,;]?)\s+(?:#|%|//)[^()]*$")
_NEXT_STATEMENT = re.compile(
    r"(?<=[^\s,;])[,;\s]+(?:and\s+)?(?=(?:δ|delta) ?\()"
    r"|(?<=[})])[,;\s]+(?:(?:and|where|with)\s+)?(?=\w+ ?= )"
    rf"|(?<=\))[,;\s]+(?=\([^()]+\) ?{ARROW})"
)
_FLAT_TUPLE = r"[(⟨](?:[^()⟨⟩,]+,){2}[^()⟨⟩]+[)⟩]"
_RELATION = re.compile(r"^(?:δ|Δ|delta) ?= ?\{ ?(?=[(⟨])")
_LOOK_ALIKES = str.maketrans({"𝛿": "δ", "ẟ": "δ", "𝜀": "ε", "ɛ": "ε", "𝜖": "ε", "𝜆": "λ", "∣": "|", "\u200b": None})


class SourceLine(NamedTuple):
    """A line of the file, or one statement on it, with its place for messages."""

    place: str
    text: str
    is_comment: bool = False


def numbered(text: str) -> list[SourceLine]:
    return [SourceLine(f"line {number}", line) for number, line in enumerate(text.split("\n"), start=1)]


def statements(lines: Iterable[SourceLine]) -> Iterator[SourceLine]:
    """Each statement of the lines, on its own. Comments are kept, and marked, since they may hold settings."""
    for place, written, is_comment in lines:
        text = " ".join(written.translate(_LOOK_ALIKES).split())
        if comment := _COMMENT.fullmatch(text):
            text, is_comment = comment[1], True
        if is_comment or len(text) > MAX_LINE:
            yield SourceLine(place, text, is_comment)
            continue
        if bullet := _BULLET.match(text):
            text = text[bullet.end() :]
        text = _REMARK_AFTER_TUPLE.sub(r"\1", _REMARK.sub("", text))
        if quoted := re.fullmatch(r'([`"])([^`"]+)\1', text):
            text = quoted[2]
        text = _RELATION.sub("", text)
        if text.startswith(("(", "⟨")) and "{" not in text:
            text = re.sub(r"(?<=[)⟩]) ?\}[.,;]?$", "", text)
        for part in filter(None, _cut_apart(text)):
            # After a space the mark may be a grammar's terminal.
            yield SourceLine(place, re.sub(r"(?<=[^\s.,;])[.,;]$|(?<=[}⟩]) [.,;]$", "", part))


def _cut_apart(text: str) -> list[str]:
    """The rules or settings that share a line."""
    if re.fullmatch(rf"(?:{_FLAT_TUPLE}[,;. ]*)+", text):
        return re.findall(_FLAT_TUPLE, text)
    return _NEXT_STATEMENT.split(text)


def is_empty_word(text: str) -> bool:
    return text != "-" and (text.lower() in vocabulary.EMPTY_WORDS or text in ('""', "''"))


def cut(word: str, names: Iterable[str]) -> list[str]:
    """A word without spaces as symbols: the longest of `names` that fits, or else one character.

    >>> cut("0Z0", ["Z0"])
    ['0', 'Z0']
    """
    longer = sorted((name for name in names if len(name) > 1 and name in word), key=len, reverse=True)
    return re.findall("|".join([*map(re.escape, longer), r"\S[₀-₉\u0300-\u036f]*"]), word)


def unfit(line: SourceLine, wanted: str) -> InputError:
    """The error for a line that is not what is `wanted` there."""
    return InputError(f"{quote(line.text)} is not {wanted}; mend it, or make it a comment with %", place=line.place)
