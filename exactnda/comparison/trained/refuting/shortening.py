"""Makes a word shorter and plainer while it keeps its fault: a wrong answer, or an overflow.

Each round runs a batch of random edits of the word, cuts each where its fault first shows, and keeps the best. An edit
deletes a block, changes or moves symbols, or replaces a stretch by one repeated block. Among words of one length, the
first rounds prefer the greater fault, which leaves room for the next deletion. The last prefer the word that is shown
in fewer pieces: 1² 0¹⁹ 1 has three.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from exactnda.comparison.trained.refuting.product import Points, Product, Word

Fault: TypeAlias = Callable[[Points], tuple[np.ndarray, np.ndarray]]
"""Gives the rows of a batch that have the fault, and a margin for each of those: the lower, the greater the fault."""

ROUND_MICROSECONDS = 60
"""For one step of all the edits of a round."""

FEWEST_EDITS = 24
MOST_EDITS = 192
PATIENCE = 5
"""After so many rounds without a gain, no more are tried."""

LONGEST_BLOCK = 8
END_LENGTH = 16

EDITS = ("delete",) * 4 + ("contract", "change", "insert", "rotate", "extend", "extend", "copy")
"""What may be done to a stretch, each as often as it is listed. The last two fill it with a repeated block."""


class Faulty(NamedTuple):
    """A word that has the fault, and its margin."""

    word: Word
    margin: float


def shorten_wrong(
    product: Product, word: Word, tolerance: float, random: np.random.Generator, microseconds: int
) -> Word:
    """Return a word, no longer than `word`, on which the network is wrong as clearly as `tolerance` asks."""

    def fault(points: Points) -> tuple[np.ndarray, np.ndarray]:
        margins = product.margins(points)
        rows = product.wrong_rows(points, margins, tolerance)
        return rows, margins[rows]

    return Shortening(product, fault, random).shorten(word, microseconds)


def shorten_overflow(product: Product, word: Word, random: np.random.Generator, microseconds: int) -> Word:
    """Return a word, no longer than `word`, that overflows as it does."""

    def fault(points: Points) -> tuple[np.ndarray, np.ndarray]:
        rows = product.overflowing_rows(points)
        return rows, -np.abs(points.hidden[rows]).max(axis=1)

    return Shortening(product, fault, random).shorten(word, microseconds)


class Shortening:
    """Rounds of edits, for one kind of fault."""

    def __init__(self, product: Product, fault: Fault, random: np.random.Generator) -> None:
        self._product, self._fault, self._random = product, fault, random
        self._edit_count = min(max(product.rows_for(ROUND_MICROSECONDS), FEWEST_EDITS), MOST_EDITS)

    def shorten(self, word: Word, microseconds: int) -> Word:
        """Return the best word that rounds find in about the given work."""
        began = self._product.budget.spent
        best = self._improve(Faulty(word, np.inf), _by_margin, began + microseconds * 2 // 3)
        return self._improve(best, self._by_pieces, began + microseconds).word

    def _by_pieces(self, faulty: Faulty) -> float:
        if faulty.margin == np.inf:
            return np.inf
        self._product.budget.spend(30 + 0.3 * len(faulty.word))
        return pieces(faulty.word)

    def _improve(self, best: Faulty, cost: Callable[[Faulty], float], deadline: int) -> Faulty:
        product, idle = self._product, 0
        while idle < PATIENCE:
            step = product.call_microseconds + self._edit_count * product.row_microseconds
            if product.budget.spent + len(best.word) * step / 2 > deadline:
                break
            edits = [self._edited(best.word) for _ in range(self._edit_count)]
            product.budget.spend(self._edit_count * (8 + 0.06 * len(best.word)))
            faulty = self._shortest_faulty([best.word, *dict.fromkeys(filter(None, edits))])
            winner = min(faulty, key=cost, default=best)
            idle += 1
            if (len(winner.word), cost(winner)) < (len(best.word), cost(best)):
                best, idle = winner, 0
        return best

    def _shortest_faulty(self, words: list[Word]) -> list[Faulty]:
        """The shortest prefixes that have the fault. No word is longer than the first, which fills up the others."""
        product = self._product
        table = np.empty((len(words[0]), len(words)), dtype=np.intp)
        table[:] = np.array(words[0])[:, None]
        for column, word in enumerate(words):
            table[: len(word), column] = word
        points = product.start(len(words))
        at_once = product.steps_at_once(len(words))
        for first in range(0, len(table), at_once):
            trail = product.follow(points, table[first : first + at_once])
            rows, margins = self._fault(trail)
            product.budget.spend(15)
            if len(rows):
                steps, columns = np.divmod(rows, len(words))
                is_first = steps == steps[0]
                prefixes = map(tuple, table[: first + steps[0] + 1, columns[is_first]].T.tolist())
                distinct = dict(zip(prefixes, margins[is_first].tolist(), strict=True))
                return [Faulty(*pair) for pair in distinct.items()]
            points = trail.take(slice(-len(words), None))
        return []

    def _edited(self, word: Word) -> Word:
        """The word after one random edit or a few, and no longer than it was."""
        edited = self._edit(word)
        while edited and self._random.random() < 0.35:
            edited = self._edit(edited)
        return edited[: len(word)]

    def _edit(self, word: Word) -> Word:
        """The word after one random edit of a random stretch."""
        kind, choice, coin, elsewhere = self._random.random(4).tolist()
        start, size = self._stretch(len(word))
        before, inside, after = word[:start], word[start : start + size], word[start + size :]
        symbol = (int(choice * self._product.symbol_count),)
        edit = EDITS[int(kind * len(EDITS))]
        if edit == "delete":
            return before + after
        if edit == "contract":
            return before + symbol + after
        if edit == "change":
            return before + symbol + inside[1:] + after
        if edit == "insert":
            return before + symbol + inside[:-1] + after
        if edit == "rotate":
            turn = (1 + int(choice * min(size, 4))) * (1 if coin < 0.5 else -1)
            return before + inside[turn:] + inside[:turn] + after
        source = start if edit == "extend" else int(elsewhere * len(word))
        block = word[source : source + 1 + int(choice**2 * LONGEST_BLOCK)]
        if coin < 0.5:
            size -= size % len(block)
        return before + (block * (size // len(block) + 1))[:size] + after

    def _stretch(self, length: int) -> tuple[int, int]:
        """The start and the size of a random stretch of a word. Sizes are even on a logarithmic scale."""
        where, extent, end = self._random.random(3).tolist()
        size = min(int((length + 1) ** extent), length)
        if end >= 0.6:
            return int(where * (length - size + 1)), size
        # Inside a long pumped stretch all places are alike, so most edits are small and near an end.
        size = min(int((min(length, END_LENGTH) + 1) ** extent), length)
        offset = int((min(length - size, END_LENGTH) + 2) ** where) - 1
        return (offset if end < 0.3 else length - size - offset), size


def _by_margin(faulty: Faulty) -> float:
    return faulty.margin


def pieces(word: Word) -> int:
    """About how many symbols and exponents show the word once its repeats are folded.

    >>> pieces((1, 1, 0, 0, 0, 0, 1)), pieces((0, 1) * 9)
    (3, 2)
    """
    total = place = 0
    while place < len(word):
        period, end = 1, place + 1
        for trial in range(1, LONGEST_BLOCK + 1):
            block, reach = word[place : place + trial], place + trial
            while word[reach : reach + trial] == block:
                reach += trial
            if reach > place + trial and reach > end:
                period, end = trial, reach
        total, place = total + period, end
    return total
