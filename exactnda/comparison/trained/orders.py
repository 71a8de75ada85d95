"""The search for the order of symbols under which a network's answers fit an automaton best.

The network has answered once, on words of its inputs. An order only renames their letters, so trying one costs a run
of the automaton, and none of the network. Few symbols are tried in every order. For more, the search starts from the
orders that people use, and swaps two symbols as long as that removes errors.
"""

from __future__ import annotations

import itertools
import re

import numpy as np

from exactnda.comparison.acceptor import Acceptor
from exactnda.comparison.trained.short_words import AutomatonTable, WordTree, word_count

_MAX_SYMBOLS_FOR_ALL_ORDERS = 7
_MAX_SWAP_STEPS = 6_000_000
"""The steps of the automaton that one round of swapping may take."""
_BATCH = 64


class OrderSearch:
    """Ranks orders by the errors of one network's `answers` to the words of `tree`."""

    def __init__(self, acceptor: Acceptor, tree: WordTree, answers: np.ndarray) -> None:
        self._acceptor, self._table = acceptor, AutomatonTable(acceptor)
        self._tree, self._answers = tree, answers
        # Symbols with the same moves are of one kind, and swapping them changes nothing.
        first_with: dict[tuple[int, ...], int] = {}
        columns = zip(*acceptor.moves, strict=True)
        self._kinds = np.array([first_with.setdefault(column, symbol) for symbol, column in enumerate(columns)])

    def ranked(self) -> tuple[np.ndarray, np.ndarray]:
        """Some orders and their errors, with the fewest errors first. Among equals, the sorted order comes first."""
        count = len(self._kinds)
        if count <= _MAX_SYMBOLS_FOR_ALL_ORDERS:
            orders = np.array(list(itertools.permutations(range(count))))
        else:
            orders = _usual_orders(self._acceptor.symbols)
            best = orders[self.errors(orders).argmin()]
            # A long word is wrong if any of its letters is, so at first only the shortest show which swap helps.
            for length in (2, len(self._tree)):
                best = self._improved(best, length)
            # Errors that remain may be the search's own, and must not be blamed on the network.
            if self.errors(best[None])[0] == 0:
                orders = np.vstack([orders, best])
        _, distinct = np.unique(self._kinds[orders], axis=0, return_index=True)
        orders = orders[np.sort(distinct)]
        errors = self.errors(orders)
        ranks = errors.argsort(kind="stable")
        return orders[ranks], errors[ranks]

    def errors(self, orders: np.ndarray, length: int | None = None) -> np.ndarray:
        """For each order, on how many words of at most this length the automaton's answer is not the network's."""
        tree = self._tree[:length]
        answers = self._answers[: word_count(tree), None]
        batches = (orders[start : start + _BATCH] for start in range(0, len(orders), _BATCH))
        return np.concatenate([(self._table.answers(tree, batch) != answers).sum(axis=0) for batch in batches])

    def _improved(self, order: np.ndarray, length: int) -> np.ndarray:
        """The order after its inputs have made their best swaps, until none helps or the work is spent."""
        fewest = self.errors(order[None], length)[0]
        trials_left = _MAX_SWAP_STEPS // word_count(self._tree[:length])
        untried, has_improved = np.ones(len(order), dtype=bool), False
        while fewest and trials_left > 0 and (untried.any() or has_improved):
            if not untried.any():
                untried, has_improved = ~untried, False
            position = np.where(untried, self._blame(order, length), -1).argmax()
            untried[position] = False
            # The position itself is among its partners, so that there is always one.
            partners = np.append(position, np.flatnonzero(self._kinds[order] != self._kinds[order[position]]))
            trials_left -= len(partners)
            swapped = np.tile(order, (len(partners), 1))
            swapped[:, position] = order[partners]
            swapped[np.arange(len(partners)), partners] = order[position]
            errors = self.errors(swapped, length)
            if errors.min() < fewest:
                order, fewest, has_improved = swapped[errors.argmin()], errors.min(), True
        return order

    def _blame(self, order: np.ndarray, length: int) -> np.ndarray:
        """For each input, the share of errors among the words that end in it."""
        tree = self._tree[:length]
        last_letters = np.concatenate([level.letters for level in tree])
        wrong = self._table.answers(tree, order[None])[:, 0] != self._answers[: len(last_letters)]
        return np.asarray(np.bincount(last_letters, weights=wrong) / np.bincount(last_letters))


def _usual_orders(symbols: tuple[str, ...]) -> np.ndarray:
    """The sorted order, and those that go by numbers (2 before 10), ignore case, or put small letters first."""

    def numeric(symbol: str) -> str:
        return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), symbol)

    def letters_first(symbol: str) -> tuple[bool, bool, str]:
        return not symbol.isalpha(), not symbol.isalnum(), symbol.swapcase()

    index = {symbol: number for number, symbol in enumerate(symbols)}
    arranged = [list(symbols)] + [sorted(symbols, key=key) for key in (numeric, str.lower, str.swapcase)]
    arranged.append(sorted(symbols, key=letters_first))
    arranged += [names[::-1] for names in arranged[:2]]
    return np.array([[index[symbol] for symbol in names] for names in arranged])
