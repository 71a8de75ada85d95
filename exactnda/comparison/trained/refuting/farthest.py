"""Farthest first: always expand the points that lie farthest from all expanded points of the same state.

This maps the hidden vectors that words can reach, coarsely at first and then ever more finely. It spends nothing on
the many words that lead to the same place, and follows a path for as long as it leads somewhere new. Distances are
taken in a random projection. Their cost grows with the map, so the search starts again after a while, with another
projection and room for more points.
"""

from __future__ import annotations

from functools import partial
from itertools import count

import numpy as np

from exactnda.comparison.trained.refuting.product import Points, Product, Search, Word, joined

DIMENSIONS = 16
STATE_DIMENSIONS = 4
STATE_DISTANCE = 30.0
"""Each state has a random place in some further dimensions, on this scale, which keeps their points apart."""

CAPACITIES = (1500, 4000, 1500, 10_000)
"""How many points the maps expand, in turn."""

EXPANDED_AT_ONCE = 24
CHILDREN_AT_ONCE = 256
MOST_WAITING = 1024
SINK_WEIGHT = 0.15
SAME_POINT = 1e-10
"""A squared distance that is lost in rounding."""


def search(product: Product, random: np.random.Generator) -> Search:
    """Draw one map after another."""
    for number in count():
        yield from Map(product, random, CAPACITIES[number % len(CAPACITIES)]).explore()


class Map:
    """The expanded points, and those that wait. Child number i·A + a is expanded point i after symbol a."""

    def __init__(self, product: Product, random: np.random.Generator, capacity: int) -> None:
        self._product, self._capacity = product, capacity
        size = product.network.size
        # Uneven scales let each map look more closely at other units.
        scales = np.exp(random.normal(size=(size, 1)) * random.random())
        self._projection = random.normal(size=(size, DIMENSIONS)) * scales / np.linalg.norm(scales)
        self._state_places = STATE_DISTANCE * random.normal(size=(product.state_count, STATE_DIMENSIONS))
        self._weights = np.where(product.is_sink, SINK_WEIGHT, 1.0)
        self._at_once = max(1, min(EXPANDED_AT_ONCE, min(CHILDREN_AT_ONCE, product.most_rows) // product.symbol_count))
        self._expanded = np.empty((capacity + self._at_once, DIMENSIONS + STATE_DIMENSIONS + 2))
        self._numbers: list[int] = []

    def explore(self) -> Search:
        """Expand points until the map is full, or nothing new is left."""
        product, symbols = self._product, self._product.symbol_count
        points = product.start()
        places = self._places(points)
        numbers, lengths, distances = np.array([-1]), np.array([0]), np.array([np.inf])
        while points.rows and len(self._numbers) < self._capacity:
            chosen = self._choose(places, distances * self._weights[points.states])
            first = len(self._numbers)
            self._numbers += numbers[chosen].tolist()
            expanded = self._expanded[: len(self._numbers)]
            expanded[first:] = _as_targets(places[chosen])
            distances = np.minimum(distances, self._nearest(places, expanded[first:]))
            distances[chosen] = 0

            children = product.children(points.take(chosen))
            child_lengths = np.repeat(lengths[chosen] + 1, symbols)
            product.inspect(children, child_lengths, partial(self._word, first * symbols))
            child_places = self._places(children)
            distances = np.concatenate([distances, self._nearest(child_places, expanded)])
            numbers = np.concatenate([numbers, first * symbols + np.arange(children.rows)])
            lengths = np.concatenate([lengths, child_lengths])
            points, places = joined(points, children), np.concatenate([places, child_places])

            kept = ((distances > SAME_POINT) & (lengths < product.longest)).nonzero()[0]
            most = min(MOST_WAITING, product.most_rows // 4 + 1)
            if len(kept) > most:
                merits = distances[kept] * self._weights[points.states[kept]]
                kept = kept[np.argpartition(-merits, most // 2)[: most // 2 + 1]]
            product.budget.spend(90 + points.rows * (0.08 + 0.001 * product.network.size))
            points, places = points.take(kept), places[kept]
            numbers, lengths, distances = numbers[kept], lengths[kept], distances[kept]
            yield

    def _places(self, points: Points) -> np.ndarray:
        """Each point's coordinates x, followed by |x|² and 1, so that one product of matrices gives distances."""
        projected = self._product.features(points) @ self._projection
        coordinates = np.hstack([projected, self._state_places[points.states]])
        return np.column_stack([coordinates, (coordinates * coordinates).sum(axis=1), np.ones(points.rows)])

    def _nearest(self, places: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """The squared distance from each place to the nearest target."""
        self._product.budget.spend(8 + 0.0022 * len(places) * len(targets))
        if len(targets) < len(places):
            return np.asarray((targets @ places.T).min(axis=0))
        return np.asarray((places @ targets.T).min(axis=1))

    def _choose(self, places: np.ndarray, merits: np.ndarray) -> np.ndarray:
        """The rows to expand next: the farthest, less those that lie close to a better one among them."""
        best = np.argsort(-merits)[: 2 * self._at_once]
        best = best[merits[best] >= merits[best[0]] / 16]
        between = places[best] @ _as_targets(places[best]).T
        is_covered = np.tril(between < merits[best, None] / 2, -1).any(axis=1)
        return np.asarray(best[~is_covered][: self._at_once])

    def _word(self, first: int, row: int) -> Word:
        number, backwards = first + row, []
        while number >= 0:
            parent, symbol = divmod(number, self._product.symbol_count)
            backwards.append(symbol)
            number = self._numbers[parent]
        return tuple(reversed(backwards))


def _as_targets(places: np.ndarray) -> np.ndarray:
    """Places (y, |y|², 1) as (-2y, 1, |y|²), whose product with the place of x is |x - y|²."""
    return np.column_stack([-2 * places[:, :-2], places[:, -1], places[:, -2]])
