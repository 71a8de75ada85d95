"""Gives the searches their turns, and offers what they find, shortened.

The search that has had least of its share of the work goes next. Once one finds a word, new searches look for a while
among shorter words only. A caller that asks for more has refused the words so far, so floats have misled: from then
on a wrong score must be ever clearer to count. A word whose score is near rounding error is offered only at the end of
a turn.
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
from exactnda.comparison.trained.refuting.product import CLEAR_MARGIN, LONGEST_WORD, Product, Search, Word
from exactnda.comparison.trained.refuting.pumping import Pumping
from exactnda.comparison.trained.refuting.shortening import shorten_overflow, shorten_wrong

HEAD_START_MICROSECONDS = 20_000
"""The work for which all words are tried in order, before any other search begins."""

SLICE_MICROSECONDS = 2000
SHORTENING_MICROSECONDS = 450_000
SHORTER_SEARCH_MICROSECONDS = 400_000
BRIEF_SHORTENING_MICROSECONDS = 100_000

TOLERANCES = (CLEAR_MARGIN, CLEAR_MARGIN, 1e-4, 1e-3, 1e-2)
"""How clear a wrong score must be, by the number of finds that were refused. After the last, words must be shorter."""

FAINT_FINDS = 3
"""How many words with a score near rounding error are offered."""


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
        overflow: A short word after which some hidden value exceeds `largest`, if one was seen.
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
        self._finds = self._faint_finds = 0

    @property
    def up_to(self) -> int:
        """The length up to which all words have been tried."""
        return self._enumeration.up_to

    def candidates(self) -> Iterator[Word]:
        """Yield non-empty words on which floats find the network wrong, until the budget's turn is over.

        A shortened word comes before the word that it was made from. None comes twice, and a later call goes on where
        this one stopped.
        """
        while self._waiting or not self._budget.is_spent:
            if self._waiting:
                yield self._waiting.popleft()
                continue
            # NumPy's setting must not stay in force across a yield, where the caller's code runs.
            with np.errstate(all="ignore"):
                self._advance(self._entrants)
                self._take_found()
                self._take_overflow()
                if self._budget.is_spent:
                    self._take_faint()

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

    def _take_found(self) -> None:
        """Offer the searches' word, if they have a new one, and ask more of the next."""
        product = self._product
        found, product.found = product.found, None
        if found is None or found in self._offered:
            return
        if self._finds:
            shortened = shorten_wrong(product, found, product.tolerance, self._random, BRIEF_SHORTENING_MICROSECONDS)
        else:
            shortened = self._shortest(found)
        self._offer(shortened, found)
        self._finds += 1
        if self._finds < len(TOLERANCES):
            product.tolerance = TOLERANCES[self._finds]
        else:
            product.longest = len(found) // 2

    def _take_faint(self) -> None:
        product = self._product
        faint, product.faint = product.faint, None
        if faint is None or faint in self._offered or self._faint_finds == FAINT_FINDS:
            return
        self._offer(shorten_wrong(product, faint, 0, self._random, BRIEF_SHORTENING_MICROSECONDS), faint)
        self._faint_finds += 1

    def _take_overflow(self) -> None:
        """Take over the searches' word that overflows. Only the first is worth shortening."""
        product = self._product
        if product.overflow is not None and self.overflow is None:
            product.overflow = shorten_overflow(product, product.overflow, self._random, BRIEF_SHORTENING_MICROSECONDS)
        self.overflow = product.overflow

    def _offer(self, *words: Word) -> None:
        for word in words:
            if word not in self._offered:
                self._offered.add(word)
                self._waiting.append(word)

    def _shortest(self, word: Word) -> Word:
        """The shortest wrong word that edits of `word` and new searches find."""
        product, budget = self._product, self._budget
        best = edited = shorten_wrong(product, word, product.tolerance, self._random, SHORTENING_MICROSECONDS)
        entrants, deadline = self._new_entrants(), budget.spent + SHORTER_SEARCH_MICROSECONDS
        while budget.spent < deadline and len(best) > self.up_to + 1:
            product.longest = len(best) - 1
            self._advance(entrants)
            if product.found is not None:
                best, product.found = product.found, None
        product.longest = LONGEST_WORD
        if best == edited:
            return best
        return shorten_wrong(product, best, product.tolerance, self._random, SHORTENING_MICROSECONDS)
