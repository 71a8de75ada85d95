"""How our own diagrams show names: every character can be seen, and no symbol passes for a label's punctuation."""

from __future__ import annotations

import re
import sys
import unicodedata
from collections.abc import Callable, Iterable


def visible(name: str) -> str:
    """A state's name in a label. A space that could not be seen or counted is ␣, and any other such sign its code."""
    # Text is composed when it is read, and a leading accent would join what stands before it.
    would_change = not unicodedata.is_normalized("NFC", name) or unicodedata.category(name[0]).startswith("M")
    shown = "".join(c if c.isprintable() and (c.isascii() or not would_change) else f"[U+{ord(c):04X}]" for c in name)
    return shown if shown == " ".join(shown.split()) else shown.replace(" ", "␣")


def visible_symbol(symbol: str) -> str:
    """A symbol in a label. One that could pass for the empty word or for a label's punctuation is quoted."""
    shown = visible(symbol).replace(" ", "␣")
    return f"‘{shown}’" if symbol in ("ε", "|", "→") or "," in symbol else shown


def distinct_labels(names: Iterable[str], show: Callable[[str], str]) -> dict[str, str]:
    """A label for each name. One that would look like another name is quoted.

    >>> distinct_labels([" ", "␣"], visible)
    {' ': '‘␣’', '␣': '␣'}
    """
    labels = {name: show(name) for name in names}
    taken = {name for name, label in labels.items() if label == name}
    for name, label in labels.items():
        if label != name:
            while label in taken:
                label = f"‘{label}’"
            labels[name] = label
            taken.add(label)
    return labels


def meant(label: str) -> str:
    """The likeliest name for a label, where the diagram does not say. The sign ␣ stays, since it may be a name."""

    def character(code: re.Match[str]) -> str:
        number = int(code[1], 16)
        return chr(number) if number <= sys.maxunicode and not 0xD800 <= number <= 0xDFFF else code[0]

    quoted = re.fullmatch(r"‘([ε|→]|.*,.*)’", label)
    return re.sub(r"\[U\+([0-9A-F]{4,6})\]", character, quoted[1] if quoted else label)
