"""All words, in order of length.

The points of all words of one length are kept for as long as they fit in memory. Longer words are reached from the
last length that did, depth first, a batch at a time. A word is known by its number: its symbols are the digits.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from exactnda.comparison.trained.refuting.product import LONGEST_WORD, Points, Product, Search, Word, joined

KEPT_NUMBERS = 1 << 20
"""How many numbers the hidden vectors of the kept length may hold."""

BATCH_MICROSECONDS = 500


class Enumeration:
    """Tries every word. `up_to` is the length up to which it has."""

    def __init__(self, product: Product) -> None:
        self.up_to = 0
        self._product = product
        self._parents = max(
            1, product.rows_for(BATCH_MICROSECONDS + 4 * product.call_microseconds) // product.symbol_count
        )

    def search(self) -> Search:
        """Go through the lengths, until one has a word that floats cannot follow."""
        product = self._product
        kept, kept_length = product.start(), 0
        for length in range(1, LONGEST_WORD + 1):
            fits = kept.hidden.size * product.symbol_count <= KEPT_NUMBERS
            batches, tried = [], 0
            for batch in self._descendants(kept, length - kept_length):
                margins = product.inspect(batch, length, partial(self._word, length, tried))
                product.budget.spend(10)
                if not np.isfinite(margins).all():
                    return
                tried += batch.rows
                if fits:
                    batches.append(batch)
                if tried == product.symbol_count**length:
                    self.up_to = length
                yield
            if fits:
                kept, kept_length = joined(*batches), length

    def _descendants(self, points: Points, depth: int) -> Iterator[Points]:
        """The points that lie `depth` symbols further on, in the order of their words."""
        for first in range(0, points.rows, self._parents):
            children = self._product.children(points.take(slice(first, first + self._parents)))
            if depth == 1:
                yield children
            else:
                yield from self._descendants(children, depth - 1)

    def _word(self, length: int, first: int, row: int) -> Word:
        """The word of a row, in the batch that begins with word number `first`."""
        number, symbols = first + row, []
        for _ in range(length):
            number, symbol = divmod(number, self._product.symbol_count)
            symbols.append(symbol)
        return tuple(reversed(symbols))
