"""Beam search: lengthen many words by every symbol, and keep the most promising for each state of the automaton.

A single beam would fill up with one state, often a sink, and with near-copies of one hidden vector. So each state has
its own share, and of the points in one cell of a grid only the best is kept. No one measure of promise suits every
network, so the runs take them in turn:

- `margin`: the network is nearly wrong already.
- `outlying`: the hidden vector is far from the mean of its state.
- `confusion`: it lies towards the mean of another state. The readout may show that only some symbols later.
- `novelty`: its cell has not been visited in this run.
- `direction`: it is extreme along a random direction, which follows a drift that the readout does not yet see.
"""

from __future__ import annotations

from itertools import count
from typing import Literal, TypeAlias

import numpy as np

from exactnda.comparison.trained.refuting.product import Points, Product, Search, Spelling, Word

Ranking: TypeAlias = Literal["margin", "outlying", "confusion", "novelty", "direction"]

RANKINGS: tuple[Ranking, ...] = ("margin", "outlying", "confusion", "novelty", "direction")

SHAPES = ((40, 48), (12, 200), (200, 40), (40, 100), (800, 48), (12, 1000))
"""The microseconds for which a run's points take one step, which sets its width, and the run's depth."""

GRID_DIMENSIONS = 6
HASH_FACTORS = np.array([1_000_003, 7_368_787, 15_485_863, 32_452_843, 49_979_687, 86_028_121], dtype=float)
STATE_HASH_FACTOR = 104_729
VISITED_CELLS = 1 << 18
SINK_HANDICAP = 2
"""A sink keeps this many times fewer points than another state."""


class Beams:
    """Runs beams, and learns from them the mean hidden vector of each state."""

    def __init__(self, product: Product, random: np.random.Generator) -> None:
        self._product, self._random = product, random
        self._means = np.zeros((product.state_count, product.network.size))
        self._has_mean = np.zeros(product.state_count, dtype=bool)

    def search(self) -> Search:
        """Run beams from the empty word, of each shape and ranking in turn, and ever wider."""
        product = self._product
        for cycle in count():
            for microseconds, depth in SHAPES:
                width = product.rows_for(microseconds * min(1 + cycle, 8))
                for ranking in RANKINGS:
                    yield from self.run(product.start(), np.zeros(1, dtype=int), lambda _: (), ranking, width, depth)

    def run(
        self, points: Points, lengths: np.ndarray, spelling: Spelling, ranking: Ranking, width: int, depth: int
    ) -> Search:
        """Run one beam from points whose words have the given lengths and spelling. A step has about `width` rows."""
        product, random, size = self._product, self._random, self._product.network.size
        symbols = product.symbol_count
        kept_count = min(max(width // symbols, 2 * product.state_count, 8), product.most_rows // symbols)
        cell_width = 10 ** random.uniform(-2.3, -0.5)
        grid = random.normal(size=(size, GRID_DIMENSIONS)) / (cell_width * np.sqrt(size))
        directions = self._directions(ranking)
        visited = np.zeros(VISITED_CELLS, dtype=bool)
        history: list[np.ndarray] = []
        product.budget.spend(60 + 0.02 * directions.size)

        def spell(row: int) -> Word:
            backwards = []
            for kept in reversed(history):
                row, symbol = divmod(row, symbols)
                backwards.append(symbol)
                row = int(kept[row])
            row, symbol = divmod(row, symbols)
            return (*spelling(row), symbol, *reversed(backwards))

        for _ in range(depth):
            points, lengths = product.children(points), np.repeat(lengths + 1, symbols)
            margins = product.inspect(points, lengths, spell)
            features = product.features(points)
            usable = np.isfinite(margins) & (lengths < product.longest)
            self._learn(points.states, features, usable)
            cells = _cells(features @ grid, points.states)
            if ranking == "margin":
                ranks = margins
            elif ranking == "novelty":
                ranks = random.random(points.rows) + visited[cells % VISITED_CELLS]
            elif ranking == "outlying":
                offsets = features - self._means[points.states]
                ranks = -np.einsum("ij,ij->i", offsets, offsets)
            else:
                ranks = -np.einsum("ij,ij->i", features, directions[points.states])
            kept = self._best(ranks, cells, points.states, usable.nonzero()[0], kept_count)
            product.budget.spend(60 + points.rows * (0.2 + 0.003 * size))
            yield
            if not len(kept):
                return
            visited[cells[kept] % VISITED_CELLS] = True
            history.append(kept.astype(np.int32))
            points, lengths = points.take(kept), lengths[kept]

    def _directions(self, ranking: Ranking) -> np.ndarray:
        """For each state, the direction in which its hidden vectors are to be pushed."""
        states, size = self._means.shape
        if ranking == "confusion" and states > 1:
            others = (np.arange(states) + self._random.integers(1, states, size=states)) % states
            return np.asarray(self._means[others] - self._means)
        return np.broadcast_to(self._random.normal(size=size), (states, size))

    def _learn(self, states: np.ndarray, features: np.ndarray, usable: np.ndarray) -> None:
        """Take a state's first point for its mean, and move that a little towards later ones."""
        if not self._has_mean.all():
            new = usable & ~self._has_mean[states]
            self._means[states[new]] = features[new]
            self._has_mean[states[new]] = True
        row = int(self._random.random() * len(states))
        if usable[row]:
            self._means[states[row]] += 0.02 * (features[row] - self._means[states[row]])

    def _best(
        self, ranks: np.ndarray, cells: np.ndarray, states: np.ndarray, rows: np.ndarray, wanted: int
    ) -> np.ndarray:
        """The rows of least rank in each state, at most one from a cell, and `wanted` in all."""
        rows = rows[ranks[rows].argsort()]
        firsts = np.unique(cells[rows], return_index=True)[1]
        if len(firsts) <= wanted:
            return np.asarray(rows[firsts])
        firsts.sort()
        rows = rows[firsts]
        places = places_in_groups(states[rows]) * np.where(self._product.is_sink[states[rows]], SINK_HANDICAP, 1)
        # The random part shares out the last places, and all of them where there are more states than places.
        turns = places + self._random.random(len(rows))
        return np.asarray(rows[turns.argpartition(wanted)[:wanted]])


def places_in_groups(groups: np.ndarray) -> np.ndarray:
    """For each entry, how many equal entries come before it.

    >>> places_in_groups(np.array([7, 3, 7, 7, 3])).tolist()
    [0, 0, 1, 2, 1]
    """
    order = groups.argsort(kind="stable")
    grouped, places = groups[order], np.empty_like(order)
    places[order] = np.arange(len(order)) - grouped.searchsorted(grouped)
    return places


def _cells(coordinates: np.ndarray, states: np.ndarray) -> np.ndarray:
    """A hash of each point's state and cell of the grid."""
    return np.asarray((np.floor(coordinates) @ HASH_FACTORS).astype(np.int64) + STATE_HASH_FACTOR * states)
