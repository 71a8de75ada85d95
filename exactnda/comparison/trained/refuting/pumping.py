"""Pumped words u·vⁿ·w, which bring out a slow drift of the hidden vector.

A round draws many pairs of u and v, and repeats each v. Whenever the length has doubled, it tries suffixes w from the
points reached, drops those that have come to rest, and goes on with the half that still move most. So n reaches
thousands for the few blocks that need it. Some points are remembered, and later rounds start from them too, which
gives words with several pumped stretches.

For example, a GRU that should remember "000 has occurred" may leak a thousandth with each 1. Then 000·1ⁿ never comes to
rest, outlasts the other words of its round, and is wrongly accepted at some n near a thousand.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np

from exactnda.comparison.trained.refuting.beam import RANKINGS, Beams
from exactnda.comparison.trained.refuting.product import LONGEST_WORD, Points, Product, Search, Spelling, Word

LONGEST_PREFIX = 12
LONGEST_BLOCK = 12
FIRST_STRETCH = 12
HORIZONS = (200, 3200, 100, 100, 400, 100, 800, 100, 200, 100, 100, 400)
"""For how many symbols the rounds pump, in turn."""

ROUNDS_BETWEEN_LONGEST = 30
ROUND_MICROSECONDS = 150
"""For one step of all the words with which a round begins."""

FEWEST_ROWS = 12
AT_REST = 1e-7
SUFFIX_LENGTH = 12
REMEMBERED = 256
REMEMBERED_AT_ONCE = 6


@dataclass(frozen=True)
class Plans:
    """The words of a round: for each, an earlier word, then a prefix, then a block that is repeated."""

    origins: list[Word]
    prefixes: np.ndarray
    prefix_lengths: np.ndarray
    blocks: np.ndarray
    periods: np.ndarray

    def word(self, rows: np.ndarray, pumped: int, row: int) -> Word:
        """The word of plan `rows[row]`, with `pumped` symbols of its repeated block."""
        plan = rows[row]
        prefix = self.prefixes[plan, : self.prefix_lengths[plan]]
        stretch = self.blocks[plan, np.arange(pumped) % self.periods[plan]]
        return (*self.origins[plan], *prefix.tolist(), *stretch.tolist())


class Pumping:
    """Tries pumped words, round after round."""

    def __init__(self, product: Product, random: np.random.Generator) -> None:
        self._product, self._random = product, random
        self._beams = Beams(product, random)
        self._origins = product.start(REMEMBERED)
        self._origin_words: list[Word] = [()] * REMEMBERED

    def search(self) -> Search:
        """Run rounds without end."""
        for number in count():
            horizon = HORIZONS[number % len(HORIZONS)]
            if number % ROUNDS_BETWEEN_LONGEST == ROUNDS_BETWEEN_LONGEST - 1:
                horizon = LONGEST_WORD
            yield from self._pump(*self._draw(), horizon)

    def _draw(self) -> tuple[Plans, Points]:
        """Random plans, and the points at the end of their prefixes."""
        product, random = self._product, self._random
        rows = min(max(product.rows_for(ROUND_MICROSECONDS), 4 * FEWEST_ROWS), product.most_rows, 1024)
        picks = random.integers(REMEMBERED, size=rows)
        is_usable = np.array([len(word) < product.longest // 2 for word in self._origin_words])
        resumes = (random.random(rows) < 0.5) & is_usable[picks]
        points = self._origins.take(picks)
        points.hidden[~resumes], points.states[~resumes] = 0, 0
        origins = [self._origin_words[pick] if resume else () for pick, resume in zip(picks, resumes, strict=True)]

        # Squaring favours short prefixes and blocks, of which there are few.
        prefix_lengths = (random.random(rows) ** 1.5 * (LONGEST_PREFIX + 1)).astype(int)
        prefixes = np.zeros((rows, LONGEST_PREFIX), dtype=np.intp)
        avoiding = random.random(rows) < 0.75
        for place in range(LONGEST_PREFIX):
            going = (prefix_lengths > place).nonzero()[0]
            if not len(going):
                break
            prefixes[going, place] = product.random_symbols(points.states[going], avoiding[going], random)
            points.hidden[going], points.states[going] = product.step(points.take(going), prefixes[going, place])
        product.budget.spend(300 + rows * (0.8 + 0.01 * product.network.size))
        return Plans(origins, prefixes, prefix_lengths, *self._blocks(points.states, avoiding)), points

    def _blocks(self, states: np.ndarray, avoiding: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A random block to repeat from each state, and its length."""
        product, random, rows = self._product, self._random, len(states)
        least = 1 + (random.random(rows) ** 3 * LONGEST_BLOCK).astype(int)
        blocks = np.zeros((rows, LONGEST_BLOCK), dtype=np.intp)
        returns = np.zeros((rows, LONGEST_BLOCK), dtype=bool)
        reached = states
        for place in range(LONGEST_BLOCK):
            blocks[:, place] = product.random_symbols(reached, avoiding, random)
            reached = product.moves[reached, blocks[:, place]]
            returns[:, place] = (reached == states) & (place + 1 >= least)
        # A block that comes back to its state can be repeated without falling into a sink.
        closes = returns.any(axis=1) & (random.random(rows) < 0.7)
        return blocks, np.where(closes, returns.argmax(axis=1) + 1, least)

    def _pump(self, plans: Plans, points: Points, horizon: int) -> Search:
        product = self._product
        rows = np.arange(points.rows)
        lengths = plans.prefix_lengths + np.array([len(word) for word in plans.origins])
        pumped, goal = 0, FIRST_STRETCH
        while len(rows):
            periods = plans.periods[rows]
            stretch = plans.blocks[rows, np.arange(pumped, goal)[:, None] % periods]
            product.budget.spend(100 + 0.01 * stretch.size)
            # Each point is compared with itself a whole number of blocks earlier.
            waits = np.maximum(len(stretch) // 2 // periods, 1) * periods
            earlier = product.features(points).copy()
            due = set(waits.tolist())
            for symbols in stretch:
                if goal - pumped in due:
                    is_due = waits == goal - pumped
                    earlier[is_due] = product.features(points.take(is_due))
                    product.budget.spend(10)
                points, lengths, pumped = product.step(points, symbols), lengths + 1, pumped + 1
                product.inspect(points, lengths, partial(plans.word, rows, pumped))
                yield

            spelling = partial(plans.word, rows, pumped)
            yield from self._try_suffixes(points, lengths, spelling)
            movement = np.abs(product.features(points) - earlier).max(axis=1)
            moving = ((movement > AT_REST) & (lengths < product.longest)).nonzero()[0]
            self._remember(points, spelling, (np.isfinite(movement) & (lengths < LONGEST_WORD // 4)).nonzero()[0])
            if goal >= min(horizon, product.longest):
                return
            kept = self._survivors(moving, movement, max(len(rows) // 2, FEWEST_ROWS))
            points, lengths, rows = points.take(kept), lengths[kept], rows[kept]
            goal = min(2 * goal, horizon, product.longest)

    def _survivors(self, moving: np.ndarray, movement: np.ndarray, wanted: int) -> np.ndarray:
        """The rows that move most, with some luck, and without those that move just as another does."""
        distinct = moving[np.unique(np.round(np.log(movement[moving]), 3), return_index=True)[1]]
        merits = np.log(movement[distinct]) + self._random.gumbel(size=len(distinct))
        return np.asarray(distinct[np.argsort(-merits)[:wanted]])

    def _remember(self, points: Points, spelling: Spelling, rows: np.ndarray) -> None:
        for row in self._random.permutation(rows)[:REMEMBERED_AT_ONCE]:
            place = int(self._random.integers(REMEMBERED))
            self._origins.hidden[place], self._origins.states[place] = points.hidden[row], points.states[row]
            self._origin_words[place] = spelling(row)
            self._product.budget.spend(15 + 0.03 * len(self._origin_words[place]))

    def _try_suffixes(self, points: Points, lengths: np.ndarray, spelling: Spelling) -> Search:
        """Go on from the points by random walks, and by a short beam."""
        product, random = self._product, self._random
        width = product.rows_for(ROUND_MICROSECONDS / 2)
        sources = np.arange(max(points.rows, min(width, 16 * points.rows))) % points.rows
        walkers = points.take(sources)
        avoiding = random.random(len(sources)) < 0.8
        # Heading for the opposite answer tells a state from a sink, which a random suffix seldom does.
        heading_from = random.integers(2 * SUFFIX_LENGTH, size=len(sources)) - SUFFIX_LENGTH // 4
        suffixes: list[np.ndarray] = []

        def spell(row: int) -> Word:
            return (*spelling(sources[row]), *(int(symbols[row]) for symbols in suffixes))

        for place in range(SUFFIX_LENGTH):
            heading = (heading_from <= place) & ~product.is_sink[walkers.states]
            symbols = product.random_symbols(walkers.states, avoiding, random)
            suffixes.append(np.where(heading, product.towards_change[walkers.states], symbols))
            walkers = product.step(walkers, suffixes[-1])
            product.inspect(walkers, lengths[sources] + place + 1, spell)
            product.budget.spend(10)
            yield

        first = slice(product.most_rows // product.symbol_count)
        ranking = RANKINGS[random.integers(len(RANKINGS))]
        yield from self._beams.run(points.take(first), lengths[first], spelling, ranking, width // 2, SUFFIX_LENGTH)
