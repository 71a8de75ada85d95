"""A word for display, with its repeats folded: ``1² 0¹⁹ 1 (0 1)⁴⁰``.

Spaces part the symbols. A symbol that could be taken for part of this notation stands in quotes, so the text can be
unfolded in only one way.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from exactnda.machines.words import Word
from exactnda.support.errors import printable

LONGEST_BLOCK = 64
"""The most symbols of a block whose repeats are looked for."""

LONG_WORD = 10
"""A word of more symbols is shown with its length."""

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_NOTATION = re.compile(r'[\s()"\\…⁰¹²³⁴⁵⁶⁷⁸⁹]|\Aε\Z')


def show_folded(word: Word, width: int) -> str:
    """The folded word, and its length if it is long. Beyond about `width` characters its middle is left out.

    >>> show_folded(tuple("11" + "0" * 19 + "101"), 60), show_folded(tuple("(()"), 60), show_folded((), 60)
    ('1² 0¹⁹ 1 0 1, of length 24', '"("² ")"', 'ε')
    """
    pieces = list(_pieces(word))
    if sum(len(piece) + 1 for piece in pieces) > width + 1:
        ending = _fitting(pieces[::-1], width // 2)[::-1]
        pieces = [*_fitting(pieces, width // 2), "…", *ending]
    text = " ".join(pieces) or "ε"
    return f"{text}, of length {len(word):,}" if len(word) > LONG_WORD else text


def _fitting(pieces: list[str], width: int) -> list[str]:
    """As many of the first pieces as fit, with a space after each."""
    for count, piece in enumerate(pieces):
        width -= len(piece) + 1
        if width < 0:
            return pieces[:count]
    return pieces


def _pieces(word: Word) -> Iterator[str]:
    """The word from left to right, as symbols and powers."""
    start = 0
    while start < len(word):
        size, times = _best_repeat(word, start)
        power = str(times).translate(_RAISED) if times > 1 else ""
        if size == 1:
            yield _spelled(word[start], is_raised=times > 1) + power
        else:
            yield f"({' '.join(_pieces(word[start : start + size]))}){power}"
        start += size * times


def _best_repeat(word: Word, start: int) -> tuple[int, int]:
    """The size of the block at `start` whose repeats save the most symbols, and how often it stands there."""
    best, most_saved = (1, 1), 0
    for size in range(1, min(LONGEST_BLOCK, (len(word) - start) // 2) + 1):
        if word[start + size] != word[start]:
            continue
        block, times = word[start : start + size], 1
        while word[start + size * times : start + size * (times + 1)] == block:
            times += 1
        saved = size * (times - 1)
        # Brackets make "0 1 0 1" no easier to read.
        if saved > most_saved and (size == 1 or saved > 3):
            best, most_saved = (size, times), saved
    return best


def _spelled(symbol: str, *, is_raised: bool) -> str:
    """The symbol, in quotes where it needs them. ``ab²`` would look like a power of b alone."""
    if symbol.isprintable() and not _NOTATION.search(symbol) and not (is_raised and len(symbol) > 1):
        return symbol
    return '"' + printable(symbol.replace("\\", "\\\\").replace('"', '\\"')) + '"'
