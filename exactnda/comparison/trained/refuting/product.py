"""The network and the automaton, run side by side on a batch of words.

A *point* is where a word leads: a hidden vector and a state. Its *margin* is the network's score, with the sign that
makes it positive where the network is right. A search only moves points about and shows them to `Product.inspect`,
which keeps the shortest word on which the network is wrong, and the shortest that overflows.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from exactnda.comparison.acceptor import Acceptor
from exactnda.comparison.trained.budget import Budget
from exactnda.comparison.trained.model import GATES, TrainedNetwork

Word: TypeAlias = tuple[int, ...]

Spelling: TypeAlias = Callable[[int], Word]
"""Gives the word that led to a row of a batch. Few words are ever needed, so they are put together on demand."""

Search: TypeAlias = Iterator[None]
"""A search pauses after each small piece of work, so that it can be given turns."""

LONGEST_WORD = 20_000
"""Longer words take too long to confirm."""

BATCH_NUMBERS = 1 << 18
"""How many numbers the hidden vectors of one batch may hold."""

TRAIL_NUMBERS = 12_000
MOST_STEPS_AT_ONCE = 32

FLOAT_LIMIT = 1e200
"""A point with a greater value is given up. Below it, one more step stays finite."""

CLEAR_MARGIN = 1e-5
"""A score is clear if it is at least this share of the sum of its terms' sizes. Then float32 mostly agrees, too."""

# The cost of a layer's step: for the call, for each unit of each row, and for each multiplication by a weight.
CALL_MICROSECONDS = {"tanh": 6.0, "relu": 8.0, "gru": 14.0, "lstm": 14.0}
UNIT_MICROSECONDS = {"tanh": 0.004, "relu": 0.003, "gru": 0.012, "lstm": 0.016}
MULTIPLICATION_MICROSECONDS = 0.000075
WEIGHT_MICROSECONDS = 0.0002
"""For reading a weight, once in each call. It matters only in large networks."""


class Points(NamedTuple):
    """A batch of points: a row of `hidden` and an entry of `states` for each."""

    hidden: np.ndarray
    states: np.ndarray

    @property
    def rows(self) -> int:
        """How many points there are."""
        return len(self.states)

    def take(self, rows: np.ndarray | slice) -> Points:
        """The points of the given rows."""
        return Points(self.hidden[rows], self.states[rows])


def joined(*batches: Points) -> Points:
    """One batch of all the points, in order."""
    hidden, states = zip(*batches, strict=True)
    return Points(np.concatenate(hidden), np.concatenate(states))


class Product:
    """Steps batches of points, charges for that, and keeps what the searches find.

    Attributes:
        found: The shortest word seen on which the network is clearly wrong, until its owner takes it away.
        faint: The same, for a score that is wrong by less than `tolerance`.
        overflow: The shortest word seen after which a hidden value exceeds `largest`.
        longest: Only words up to this length are wanted.
        tolerance: How clear a wrong score must be for `found`, as in `CLEAR_MARGIN`.
        is_sink: For each state, whether no word changes the automaton's answer from there.
        towards_change: For each state, the first symbol of a shortest word that changes the automaton's answer.
    """

    def __init__(self, network: TrainedNetwork, acceptor: Acceptor, budget: Budget, largest: float) -> None:
        self.network, self.budget, self.largest = network, budget, largest
        self.moves = np.array(acceptor.moves, dtype=np.intp)
        self.state_count, self.symbol_count = self.moves.shape
        self.found: Word | None = None
        self.faint: Word | None = None
        self.overflow: Word | None = None
        self.longest = LONGEST_WORD
        self.tolerance = CLEAR_MARGIN
        self.most_rows = max(BATCH_NUMBERS // max(network.size, 16), self.symbol_count)

        accepting = np.array(acceptor.accepting)
        self._signs = np.where(accepting == bool(network.accepting_class), 1.0, -1.0)
        self.is_sink, self.towards_change = _ways_to_change(self.moves, accepting)
        into_sink = self.is_sink[self.moves]
        self._live_first = np.argsort(into_sink, axis=1, kind="stable")
        live_counts = (~into_sink).sum(axis=1)
        self._live_counts = np.where(live_counts > 0, live_counts, self.symbol_count)

        layers, units = len(network.layers), network.units
        multiplications = GATES[network.cell] * units * units * (2 * layers - 1)
        self.call_microseconds = 3 + layers * CALL_MICROSECONDS[network.cell] + multiplications * WEIGHT_MICROSECONDS
        self.row_microseconds = (
            0.02 + layers * units * UNIT_MICROSECONDS[network.cell] + multiplications * MULTIPLICATION_MICROSECONDS
        )

    def rows_for(self, microseconds: float) -> int:
        """How many points can take a step in the given time, and fit in a batch. It is at least 1."""
        return max(1, min(self.most_rows, int(microseconds / self.row_microseconds)))

    def start(self, rows: int = 1) -> Points:
        """Copies of the empty word's point."""
        return Points(np.zeros((rows, self.network.size)), np.zeros(rows, dtype=np.intp))

    def step(self, points: Points, symbols: np.ndarray) -> Points:
        """Where each point goes on the symbol of the same index."""
        self.budget.spend(self.call_microseconds + points.rows * self.row_microseconds)
        hidden = self.network.step(points.hidden, symbols)
        if self.network.cell == "relu" and not hidden.max() < FLOAT_LIMIT:
            # ReLU could turn an infinity into a plausible 0, whereas NaN stays, and is never a wrong answer.
            self._give_up(hidden, points.hidden)
        return Points(hidden, self.moves[points.states, symbols])

    def _give_up(self, hidden: np.ndarray, before: np.ndarray) -> None:
        """Make NaN of each row that was past the limit before its step. It has been seen once, as an overflow."""
        self.budget.spend(6 + len(hidden) * (0.03 + 0.001 * self.network.size))
        hidden[~(before.max(axis=1) < FLOAT_LIMIT)] = np.nan

    def follow(self, points: Points, table: np.ndarray) -> Points:
        """All points on the way as each reads its column of `table`. Of n, point i is at row t·n + i after symbol t."""
        trail = []
        for symbols in table:
            points = self.step(points, symbols)
            trail.append(points)
        self.budget.spend(6 + table.size * 0.001 * self.network.size)
        return joined(*trail)

    def steps_at_once(self, rows: int) -> int:
        """How many symbols to `follow` in one call, so that looking at the points costs little beside the steps."""
        return max(1, min(MOST_STEPS_AT_ONCE, TRAIL_NUMBERS // (rows * self.network.size)))

    def children(self, points: Points) -> Points:
        """Where each point goes on each symbol. Row i·A + a, for A symbols, is point i after symbol a."""
        parents, symbols = np.divmod(np.arange(points.rows * self.symbol_count), self.symbol_count)
        self.budget.spend(6 + len(parents) * (0.01 + 0.001 * self.network.size))
        return self.step(points.take(parents), symbols)

    def random_symbols(self, states: np.ndarray, avoiding: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """A random symbol for each state. Where `avoiding` is set, it leads to no sink, unless all do."""
        self.budget.spend(8 + 0.02 * len(states))
        counts = np.where(avoiding, self._live_counts[states], self.symbol_count)
        return np.asarray(self._live_first[states, (random.random(len(states)) * counts).astype(np.intp)])

    def features(self, points: Points) -> np.ndarray:
        """The hidden vectors on a scale where distances are comparable: unbounded values count by their logarithm."""
        if self.network.cell in ("tanh", "gru"):
            return points.hidden
        self.budget.spend(3 + 0.004 * points.hidden.size)
        return np.asarray(np.arcsinh(points.hidden))

    def margins(self, points: Points) -> np.ndarray:
        """The margin of each point."""
        return np.asarray(self.network.scores(points.hidden) * self._signs[points.states])

    def wrong_rows(self, points: Points, margins: np.ndarray, tolerance: float) -> np.ndarray:
        """The rows at which the network is wrong, by a score that is as clear as `tolerance` asks."""
        rows = (margins <= 0).nonzero()[0]
        if not len(rows):
            return rows
        self.budget.spend(15 + len(rows) * (0.02 + 0.003 * self.network.size))
        hidden, margins = points.hidden[rows], margins[rows]
        is_clear = margins < -tolerance * self.network.score_sizes(hidden)
        # A score of 0 is class 0. Only with ReLU is it likely to be exact, and not an effect of rounding.
        if tolerance <= (CLEAR_MARGIN if self.network.cell == "relu" else 0):
            is_clear |= (margins == 0) & (self._signs[points.states[rows]] > 0)
        return np.asarray(rows[is_clear & np.isfinite(margins) & np.isfinite(hidden).all(axis=1)])

    def overflowing_rows(self, points: Points) -> np.ndarray:
        """The rows at which a hidden value exceeds `largest`."""
        if self.network.cell != "relu" and self.largest > LONGEST_WORD:
            # Even an LSTM's memory grows by at most 1 in a step.
            return np.empty(0, dtype=np.intp)
        self.budget.spend(5 + 0.001 * points.hidden.size)
        is_over = np.abs(points.hidden) > self.largest
        if not is_over.any():
            return np.empty(0, dtype=np.intp)
        return np.asarray(is_over.any(axis=1).nonzero()[0])

    def inspect(self, points: Points, lengths: np.ndarray | int, spelling: Spelling) -> np.ndarray:
        """Note a wrong answer or an overflow among points whose words have the given lengths. Return their margins."""
        self.budget.spend(8 + points.rows * (0.005 + 0.0005 * self.network.units))
        margins = self.margins(points)
        wrong = self.wrong_rows(points, margins, 0)
        if len(wrong):
            clear = self.wrong_rows(points, margins, self.tolerance)
            if len(clear):
                self.found = self._shorter(self.found, clear[margins[clear].argsort()], lengths, spelling)
            else:
                self.faint = self._shorter(self.faint, wrong[margins[wrong].argsort()], lengths, spelling)
        overflowing = self.overflowing_rows(points)
        if len(overflowing):
            self.overflow = self._shorter(self.overflow, overflowing, lengths, spelling)
        return margins

    def _shorter(
        self, known: Word | None, rows: np.ndarray, lengths: np.ndarray | int, spelling: Spelling
    ) -> Word | None:
        """The first of the shortest words of the rows, if it is wanted and shorter than `known`; else `known`."""
        row, length = rows[0], lengths
        if isinstance(lengths, np.ndarray):
            row = rows[lengths[rows].argmin()]
            length = int(lengths[row])
        if length > self.longest or (known is not None and length >= len(known)):
            return known
        self.budget.spend(10 + 0.2 * int(length))
        return spelling(int(row))


def _ways_to_change(moves: np.ndarray, accepting: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which states are sinks, and for each other the first symbol on a shortest way to the opposite answer."""
    changes = accepting[moves] != accepting[:, None]
    has_way, first_symbols = changes.any(axis=1), changes.argmax(axis=1)
    while True:
        leads_on = has_way[moves]
        new = leads_on.any(axis=1) & ~has_way
        if not new.any():
            return ~has_way, first_symbols
        first_symbols[new] = leads_on[new].argmax(axis=1)
        has_way |= new
