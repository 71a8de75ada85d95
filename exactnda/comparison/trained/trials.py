"""Trying the activations and orders that are left open on short words, and choosing among them."""

from __future__ import annotations

import itertools
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exactnda.comparison.acceptor import Acceptor
from exactnda.comparison.trained.model import Cell, TrainedNetwork
from exactnda.comparison.trained.orders import OrderSearch
from exactnda.comparison.trained.short_words import (
    AutomatonTable,
    covering_words,
    network_answers,
    short_words,
    word_count,
)

_MAX_COVERING_WORK = 200_000_000
"""The multiplications that one network may spend on covering words, to tell apart orders that short words do not."""
_LEAST_WORK_OF_A_STEP = 2000


class Reading(NamedTuple):
    """One way to read a network, and how it fares.

    Attributes:
        network: The network with one of the activations, and its inputs as they were saved.
        order: For each input, the index of its symbol.
        errors: On how many short words it is wrong.
        words: How many short words there are.
        all_errors: Its errors on those, and on the words that cover the automaton's moves.
    """

    network: TrainedNetwork
    order: np.ndarray
    errors: int
    words: int
    all_errors: int

    @property
    def agrees(self) -> bool:
        """Whether it is right on nine short words in ten."""
        return 10 * self.errors <= self.words

    @property
    def is_sorted(self) -> bool:
        """Whether input i stands for symbol i."""
        return bool((np.diff(self.order) > 0).all())

    def is_worse_than(self, other: Reading) -> bool:
        """Whether it fails where the other does not. A few errors more are no reason to leave the usual reading."""
        if self.agrees != other.agrees:
            return other.agrees
        if not other.agrees or self.all_errors <= other.all_errors:
            return False
        return self.errors > 2 * other.errors or self.all_errors > 2 * other.all_errors

    def ordered_network(self) -> TrainedNetwork:
        """The network whose input i is for symbol i."""
        return replace(self.network, inputs=self.network.inputs[self.order.argsort()])


class Trials:
    """The readings of one network. Each is worked out only when it is asked for.

    Attributes:
        networks: The network with each activation that is possible, the usual one first.
        is_order_open: Whether the inputs may be in another order than that of the automaton's symbols.
    """

    def __init__(self, acceptor: Acceptor, networks: list[TrainedNetwork], is_order_open: bool) -> None:
        self.networks = {network.cell: network for network in networks}
        self.is_order_open = is_order_open
        self._acceptor = acceptor
        self._sorted = np.arange(len(acceptor.symbols))[None]
        self._short, self._covering = short_words(len(acceptor.symbols)), covering_words(acceptor)
        self._covering_answers = AutomatonTable(acceptor).answers(self._covering, self._sorted)
        self._answers = {
            network.cell: network_answers(network, self._short, self._sorted)[:, 0] for network in networks
        }
        self._usual = {cell: self._reading(cell, search_orders=False) for cell in self.networks}
        self._best: dict[Cell, Reading] = {}

    def in_sorted_order(self, cell: Cell) -> Reading:
        """The reading with this cell and the sorted order."""
        return self._usual[cell]

    def best_with(self, cell: Cell) -> Reading:
        """The reading with this cell that has the fewest errors."""
        usual = self._usual[cell]
        if usual.all_errors == 0 or not self.is_order_open:
            return usual
        if cell not in self._best:
            self._best[cell] = min(usual, self._reading(cell, search_orders=True), key=_rank)
        return self._best[cell]

    @cached_property
    def best(self) -> Reading:
        """The reading with the fewest errors."""
        flawless = [reading for reading in self._usual.values() if reading.all_errors == 0]
        return flawless[0] if flawless else min(map(self.best_with, self.networks), key=_rank)

    @cached_property
    def opposite(self) -> Reading:
        """The reading with the fewest errors if the other class accepted. It is never chosen."""
        return self._opposite(search_orders=self.is_order_open)

    @cached_property
    def chosen(self) -> Reading:
        """The most usual reading that is not clearly worse than the best."""
        usual = next(iter(self._usual.values()))
        readings = itertools.chain(self._usual.values(), map(self.best_with, self.networks))
        choice = next(reading for reading in readings if not reading.is_worse_than(self.best))
        if choice is usual:
            return usual
        # Leaving the usual reading must not turn a network of the complement into a right one.
        rival = self._opposite(search_orders=False) if choice.is_sorted else self.opposite
        return usual if _rank(rival) <= _rank(choice) else choice

    def _opposite(self, *, search_orders: bool) -> Reading:
        readings = (self._reading(cell, search_orders=search_orders, flipped=True) for cell in self.networks)
        return min(readings, key=_rank)

    def _reading(self, cell: Cell, *, search_orders: bool, flipped: bool = False) -> Reading:
        """The reading with this cell, in the sorted order or the best one found. `flipped` negates its answers."""
        network = self.networks[cell]
        search = OrderSearch(self._acceptor, self._short, self._answers[cell] ^ flipped)
        orders, errors = search.ranked() if search_orders else (self._sorted, search.errors(self._sorted))

        # The covering words are made of symbols, so each order needs its own run of the network on them.
        step_work = sum(layer.input_weights.size + layer.hidden_weights.size for layer in network.layers)
        affordable = _MAX_COVERING_WORK // (max(step_work, _LEAST_WORK_OF_A_STEP) * word_count(self._covering))
        close = np.count_nonzero(errors <= 2 * errors[0] + 1)
        count = max(1, min(affordable, int(close)))
        answers = network_answers(network, self._covering, orders[:count].argsort(axis=1)) ^ flipped
        totals = errors[:count] + (answers != self._covering_answers).sum(axis=0)
        words = word_count(self._short)
        readings = (Reading(network, orders[n], int(errors[n]), words, int(totals[n])) for n in range(count))
        return min(readings, key=_rank)


def _rank(reading: Reading) -> tuple[bool, int]:
    return not reading.agrees, reading.all_errors
