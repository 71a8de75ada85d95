"""Gives the searches their turns, and offers what they find, shortened.

The search that has had least of its share of the work goes next. Once one finds a word, new searches look for a while
among shorter words only. A caller that asks for more has refused the words so far, so floats have misled: from then
on a wrong score must be ever clearer to count.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from exactnda.comparison.acceptor import Acceptor
from exactnda.comparison.trained.budget import Budget
from exactnda.comparison.trained.model import TrainedNetwork
from exactnda.comparison.trained.refuting import farthest
from exactnda.comparison.trained.refuting.beam import Beams
from exactnda.comparison.trained.refuting.enumeration import Enumeration
from exactnda.comparison.trained.refuting.product import CLEAR_MARGIN, Product, Search, Word
from exactnda.comparison.trained.refuting.pumping import Pumping
from exactnda.comparison.trained.refuting.shortening import shorten_overflow, shorten_wrong

HEAD_START_MICROSECONDS = 20_000
"""The work for which all words are tried in order, before any other search begins."""

SLICE_MICROSECONDS = 2000
SHORTENING_MICROSECONDS = 450_000
SHORTER_SEARCH_MICROSECONDS = 400_000
OVERFLOW_MICROSECONDS = 100_000

TOLERANCES = (0, CLEAR_MARGIN, 1e-6, 1e-4, 1e-3, 1e-2)
"""How clear a wrong score must be, by the number of finds that were refused. After the last, words must be shorter."""


@dataclass
class Entrant:
    """A search, its share of the work, and the work that it has had."""

    search: Search
    share: float
    spent: float = 0


class Refuter:
    """Searches for words on which a network and an automaton differ, in turns that its budget allows.

    The same calls give the same words. A word that is found may overdraw the turn by about a second, to shorten it.

    Attributes:
        overflow: A word after which some hidden value exceeds `largest`, if one was seen.
    """

    def __init__(
        self, network: TrainedNetwork, acceptor: Acceptor, budget: Budget, largest: float, *, seed: int = 0
    ) -> None:
        self.overflow: Word | None = None
        self._budget = budget
        self._product = Product(network, acceptor, budget, largest)
        self._random = np.random.default_rng(seed)
        self._enumeration = Enumeration(self._product)
        self._in_order = Entrant(self._enumeration.search(), share=0.08, spent=-HEAD_START_MICROSECONDS)
        self._entrants = [self._in_order, *self._new_entrants()]
        self._waiting: deque[Word] = deque()
        self._offered: set[Word] = set()
        self._finds = 0

    @property
    def up_to(self) -> int:
        """The length up to which all words have been tried."""
        return self._enumeration.up_to

    def candidates(self) -> Iterator[Word]:
        """Yield non-empty words on which floats find the network wrong, until the budget's turn is over.

        A shortened word comes before the word that it was made from. None comes twice, and a later call goes on where
        this one stopped.
        """
        while self._waiting or (self._entrants and not self._budget.is_spent):
            if self._waiting:
                yield self._waiting.popleft()
                continue
            # NumPy's setting must not stay in force across a yield, where the caller's code runs.
            with np.errstate(all="ignore"):
                self._advance(self._entrants)
                if self._product.found is not None:
                    self._offer(self._product.found)
                self._update_overflow()

    def _new_entrants(self) -> list[Entrant]:
        product, random = self._product, self._random
        return [
            Entrant(Beams(product, random).search(), share=0.3),
            Entrant(Pumping(product, random).search(), share=0.42),
            Entrant(farthest.search(product, random), share=0.2),
        ]

    def _advance(self, entrants: list[Entrant]) -> None:
        """Run the search whose turn it is, for a slice of work or until it finds a word."""
        entrant = min(entrants, key=lambda each: each.spent / each.share)
        began = self._budget.spent
        for _ in entrant.search:
            if self._product.found is not None or self._budget.spent - began >= SLICE_MICROSECONDS:
                break
        else:
            entrants.remove(entrant)
        entrant.spent += self._budget.spent - began

    def _offer(self, found: Word) -> None:
        """Queue a word that was found, after its shortened forms, and ask more of the next."""
        product = self._product
        product.found = None
        if found in self._offered:
            return
        longest = product.longest
        words = [self._shortened(found), found] if self._finds < 2 else [self._briefly_shortened(found), found]
        for word in words:
            if word not in self._offered:
                self._offered.add(word)
                self._waiting.append(word)
        self._finds += 1
        if self._finds < len(TOLERANCES):
            product.tolerance, product.longest = TOLERANCES[self._finds], longest
        else:
            product.longest = len(found) // 2
            if product.longest <= self.up_to:
                self._entrants.clear()

    def _briefly_shortened(self, word: Word) -> Word:
        return shorten_wrong(self._product, word, self._random, SHORTENING_MICROSECONDS // 4)

    def _shortened(self, word: Word) -> Word:
        """The shortest wrong word that edits of `word` and new searches find."""
        product, budget = self._product, self._budget
        best = shorten_wrong(product, word, self._random, SHORTENING_MICROSECONDS)
        tolerance, product.tolerance = product.tolerance, max(product.tolerance, CLEAR_MARGIN)
        entrants, edited = self._new_entrants(), best
        deadline = budget.spent + SHORTER_SEARCH_MICROSECONDS
        while budget.spent < deadline and len(best) > self.up_to + 1:
            product.longest = len(best) - 1
            self._advance(entrants)
            if product.found is not None:
                best, product.found = product.found, None
        product.tolerance = tolerance
        if best == edited:
            return best
        return shorten_wrong(product, best, self._random, SHORTENING_MICROSECONDS)

    def _update_overflow(self) -> None:
        """Take over the searches' word that overflows, if it is new. Only the first is worth shortening."""
        product = self._product
        if product.overflow is not None and self.overflow is None:
            product.overflow = shorten_overflow(product, product.overflow, self._random, OVERFLOW_MICROSECONDS)
        self.overflow = product.overflow
