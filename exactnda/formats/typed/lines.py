"""Lines of a file with their places, and the tests that tell a sentence from a rule.

>>> is_sentence("The machine accepts, if it stops."), is_sentence("scan blank blank left done")
(True, False)
>>> is_wordy("Binary counter"), is_wordy("q0 1 1 R halt")
(True, False)
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from exactnda.support.errors import InputError, quote

YIELDS = r"(?:::=|\|?[-–—−]{1,3}>|={1,2}>|[→⟶⇒⟹↦⟼➔➜⇾])"
ARROW = rf"(?:{YIELDS}|:=|\|-|[=⊢∋≔])"
MAX_LINE = 20_000

_BULLET = re.compile(
    r"(?:[-*+–—]\s+|[•·◦▪‣●]\s*|\(?[0-9]{1,4}[.)]\s+|\((?:[a-z]|[ivx]{1,5})\)\s+"
    r"|(?i:rule|prod(?:uction)?) ?[0-9]+[:.]?\s+)"
    r"(?=[^\s,=→-])"
)
_SMALL_WORD = re.compile(
    r"(?<![^\s(])(?:the|is|are|of|and|with|for|that|which|by|we|this|it|an|if|all|over|where|its|has|be|as|denotes"
    r"|accepts|starts|means)(?![^\s,.:])",
    re.IGNORECASE,
)
_HEADING = re.compile(r"#{1,6} (?:[^\W\d_] )?[^\W\d_]{2}|(?i:figure|fig\.|table|example|exercise|problem) [0-9]+[.:]")
_WORD = re.compile(r"[(\"']?[^\W\d_]{2,}(?:[-'’][^\W\d_]+)*[)\"']?[.,:;!?]?")


class SourceLine(NamedTuple):
    """A line of the file, or one statement on it, with its place for messages."""

    place: str
    text: str
    is_comment: bool = False


def numbered(text: str) -> list[SourceLine]:
    return [SourceLine(f"line {number}", line) for number, line in enumerate(text.split("\n"), start=1)]


def number_of(line: SourceLine) -> int:
    """The number of the line or the row, or 0 if its place has none."""
    number = re.search("[0-9]+", line.place)
    return int(number[0]) if number else 0


def without_bullet(text: str) -> str:
    bullet = _BULLET.match(text)
    return text[bullet.end() :] if bullet else text


def is_wordy(text: str) -> bool:
    """Whether half of the text is words, in whatever language. A rule whose states have long names is wordy too."""
    pieces = text.split()
    return 2 * sum(bool(_WORD.fullmatch(piece)) for piece in pieces) >= len(pieces) > 0


def is_sentence(text: str) -> bool:
    """Whether the text is a heading, or has the small words or the punctuation of prose."""
    if " " not in text:
        return bool(re.fullmatch(r"[^\W\d_]{4,}:", text))
    is_punctuated = text.endswith((".", ":")) and is_wordy(text)
    # A short row may have states with such names as "is" or "the end".
    has_small_word = _SMALL_WORD.search(text) if text.count(" ") > 2 else re.search(r" (?:is|are) \w{5}", text)
    return bool(is_punctuated or has_small_word or _HEADING.match(text))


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
