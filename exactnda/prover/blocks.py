"""Blocks of cells, and how they are halved.

On each side a block fixes a word, and allows a range of symbols after it. With the states A to E and the symbols
0 and 1, side 0 of the whole grid is "any of A to E". Its halves are "any of A to D" and "E, then 0 or 1". Ranges
are cut at powers of two, so that a half always settles one more binary digit of a symbol's number.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

from exactnda.machines.marks import Unknown
from exactnda.machines.words import Word, Words
from exactnda.network.encoding import Encoding
from exactnda.prover.regions import Box, Span
from exactnda.support.exact import ONE, ZERO, Rational

REMEMBERED = 2
"""Halves are kept for reuse up to this many symbols deep, which bounds the memory that they take."""


class Extent:
    """A block's extent along side k.

    It holds the words of length `depth` that begin with `known`, and go on with a symbol numbered in `digits`.
    """

    def __init__(self, encoding: Encoding, k: int, depth: int, known: Word = (), digits: range | None = None) -> None:
        side = encoding.sides[k]
        digits = digits or range(len(side.alphabet(0)))
        while len(known) < depth and len(digits) == 1:
            known += (side.alphabet(len(known))[digits[0]],)
            digits = range(len(side.alphabet(len(known))))
        self.encoding, self.k, self.depth, self.known, self.digits = encoding, k, depth, known, digits
        self.is_single = len(known) == depth
        self.interval = encoding.interval(k, known)
        self._halves: tuple[Extent, Extent] | None = None

    def halves(self) -> tuple[Extent, Extent]:
        if self._halves:
            return self._halves
        middle = 1 << ((len(self.digits) - 1).bit_length() - 1)
        lower = Extent(self.encoding, self.k, self.depth, self.known, self.digits[:middle])
        upper = Extent(self.encoding, self.k, self.depth, self.known, self.digits[middle:])
        if len(self.known) < REMEMBERED:
            self._halves = lower, upper
        return lower, upper

    def meets(self, beginning: Word) -> bool:
        """Whether some word of the extent may begin so."""
        position = len(self.known)
        if len(beginning) <= position or self.is_single:
            return beginning[:position] == self.known[: len(beginning)]
        number = self.encoding.sides[self.k].numbering(position).get(beginning[position], -1)
        return number in self.digits and beginning[:position] == self.known

    @cached_property
    def unknown(self) -> tuple[Any, ...]:
        """One mark for each open position, and one for all that lies beyond the cell."""
        return tuple(Unknown(self.k) for _ in range(self.depth + 1 - len(self.known)))

    @cached_property
    def first(self) -> Word:
        """The extent's first word."""
        if self.is_single:
            return self.known
        alphabet, position = self.encoding.sides[self.k].alphabet, len(self.known)
        later = (alphabet(p)[0] for p in range(position + 1, self.depth))
        return (*self.known, alphabet(position)[self.digits[0]], *later)

    @cached_property
    def spans(self) -> tuple[Span, Span]:
        """Where the side's value lies, and where a cylinder's upper corner does."""
        encoding, position = self.encoding, len(self.known)
        low, width = self.interval
        last = low
        if not self.is_single:
            width /= encoding.base(self.k, position)
            low, last = (low + width * encoding.spread * digit for digit in (self.digits[0], self.digits[-1]))
            position += 1
        top = encoding.top(self.k, position)
        if not top:
            return Span(low, last), Span(low + width, last + width)
        # A cell holds its lower edge only; one between gaps holds both, and an upper corner the upper.
        high = last + (width if top is ONE else width * top)
        return Span(low, high, False, not encoding.has_gaps), Span(low, high, True)


Block: TypeAlias = tuple[Extent, ...]


@lru_cache(maxsize=8)
def whole_grid(encoding: Encoding, depths: tuple[int, ...]) -> Block:
    """The block of all cells. `depths` must cover each side's leading positions.

    A batch of like machines shares one grid and its halves.
    """
    return tuple(Extent(encoding, k, depth) for k, depth in enumerate(depths))


def halves(block: Block, side: int) -> list[Block]:
    """The block's halves along one side: the upper first, so that a stack hands out the cells in rising order."""
    return [(*block[:side], half, *block[side + 1 :]) for half in reversed(block[side].halves())]


def first_cell(block: Block) -> Words:
    return tuple([extent.first for extent in block])


def box_around(block: Block, margin: Rational = ZERO) -> Box:
    """A box that holds every configuration of the block, widened by `margin` as far as the unit cube reaches."""
    lower = tuple([extent.spans[0] for extent in block])
    if margin:
        return tuple(Span(max(span.low - margin, ZERO), min(span.high + margin, ONE)) for span in lower)
    return (*lower, *(extent.spans[1] for extent in block)) if block[0].encoding.corners == 2 else lower


def widest(block: Block, sides: Sequence[int]) -> int:
    """Of these sides, none of them single, one whose open symbol is nearest, and has the most values left."""
    return max(sides, key=lambda k: (-len(block[k].known), len(block[k].digits)))
