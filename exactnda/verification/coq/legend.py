"""The user's names for the numbers of Data.v: that they fit the machine, and how they are shown."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from exactnda.support.errors import InputError, quote
from exactnda.verification.coq.data import NAMES, escaped

LONGEST_NAME = 80
"""The most characters of a name that are spelt out."""

EMPTY_WORD = "ε"

_PLAIN = re.compile(r"""[^\s"'\\|/;]+""")
_INVISIBLE = re.compile(
    r"[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2800\u3164\ufe00-\ufe0f\uffa0\U000e0100-\U000e01ef]"
)
"""The characters that count as printable, and yet show nothing: fillers, joiners and variation selectors."""


class Legend(NamedTuple):
    """The text to show for each state, and for each symbol of each side. No two of one list are the same."""

    states: list[str]
    sides: list[list[str]]


def legend_of(values: Mapping[str, Any]) -> Legend:
    """The legend of these values, or their numbers if they have none. Raises `InputError` if it misfits."""
    states, alphabets, *_, table = values["the_machine"].arguments
    counts = [states, *alphabets]
    if NAMES not in values:
        numbers = {count: list(map(str, range(count))) for count in set(counts)}
        return Legend(numbers[states], [numbers[count] for count in alphabets])
    lists = values[NAMES]
    if not _is_list_of(list, lists) or not all(_is_list_of(str, names) for names in lists):
        raise InputError("expected lists of names in quotation marks", place=NAMES)
    if list(map(len, lists)) != counts:
        raise InputError("there must be one name for each state, and for each symbol of each side", place=NAMES)
    for names in lists:
        if repeated := [name for name, times in Counter(names).items() if times > 1]:
            raise InputError(f"two states, or two symbols of a side, are named {quote(repeated[0])}", place=NAMES)
    if table.name == "Turing" and lists[1::2] != lists[2::2]:
        raise InputError("the two sides of a tape must name their symbols alike", place=NAMES)
    state_names, *sides = map(_shown, lists)
    return Legend(state_names, sides)


def digest(text: str) -> str:
    """What stands for the whole of a text that is cut."""
    return f"sha256 {hashlib.sha256(text.encode()).hexdigest()[:32]}"


def _is_list_of(kind: type, value: object) -> bool:
    return type(value) is list and all(type(item) is kind for item in value)


def _shown(names: Sequence[str]) -> list[str]:
    """Each name as inert text, in quotation marks if it could be taken for several names or for our punctuation."""
    forms = [unicodedata.normalize("NFKC", name) for name in names]
    times = Counter(forms)
    texts = []
    for name, form in zip(names, forms, strict=True):
        text = _INVISIBLE.sub(lambda found: f"\\u{{{ord(found[0]):x}}}", escaped(name))
        if times[form] > 1:
            # Such names differ, but may look the same.
            text = "".join(c if c.isascii() else f"\\u{{{ord(c):x}}}" for c in text)
        if len(text) > LONGEST_NAME:
            texts.append(f'"{text[:LONGEST_NAME]}"[cut; {digest(text)}]')
        else:
            texts.append(text if _PLAIN.fullmatch(text) and text not in ("->", EMPTY_WORD) else f'"{text}"')
    return texts
