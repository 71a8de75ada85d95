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

from exactnda.comparison.trained.refuting.beam import RANKINGS, Beams, places_in_groups
from exactnda.comparison.trained.refuting.product import LONGEST_WORD, Points, Product, Search, Spelling, Word

LONGEST_PREFIX = 12
LONGEST_BLOCK = 12
FIRST_STRETCH = 12
HORIZONS = (200, 3000, 100, 400, 100, 1500, 100, 200)
"""For how many symbols the rounds pump, in turn."""

ROUNDS_BETWEEN_LONGEST = 20
ROUND_MICROSECONDS = 150
"""For one step of all the words with which a round begins."""

FEWEST_ROWS = 12
AT_REST = 1e-8
"""A point that moves less than this for each symbol would get nowhere within the longest word."""

SUFFIX_LENGTH = 12
REMEMBERED = 256
"""How many points are kept for later rounds to start from."""

REMEMBERED_AT_ONCE = 3


@dataclass(frozen=True)
class Plans:
    """The words of a round: for each, an earlier word, then a prefix, then a block that is repeated."""

    origins: list[Word]
    prefixes: np.ndarray
    prefix_lengths: np.ndarray
    blocks: np.ndarray
    periods: np.ndarray

    def symbols(self, plans: np.ndarray, first: int, end: int) -> np.ndarray:
        """A column for each of the given plans: the symbols of its repeated block, from place `first` up to `end`."""
        return np.asarray(self.blocks[plans, np.arange(first, end)[:, None] % self.periods[plans]])

    def word(self, plans: np.ndarray, pumped: int, row: int) -> Word:
        """The word of a row of the given plans, with `pumped` symbols of its block. Later rows wrap, with one more."""
        further, row = divmod(row, len(plans))
        plan = plans[row]
        prefix = self.prefixes[plan, : self.prefix_lengths[plan]]
        stretch = self.blocks[plan, np.arange(pumped + further) % self.periods[plan]]
        return (*self.origins[plan], *prefix.tolist(), *stretch.tolist())


class Pumping:
    """Tries pumped words, round after round."""

    def __init__(self, product: Product, random: np.random.Generator) -> None:
        self._product, self._random = product, random
        self._beams = Beams(product, random)
        # Fewer rows than these would hardly take less time.
        self._fewest_rows = max(FEWEST_ROWS, product.rows_for(product.call_microseconds))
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

        # The powers favour short prefixes and blocks, of which there are few.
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
        """Repeat the blocks, for ever fewer plans, and try suffixes whenever the length has doubled."""
        product = self._product
        going = np.arange(points.rows)
        lengths = plans.prefix_lengths + np.array([len(word) for word in plans.origins])
        pumped, goal = 0, FIRST_STRETCH
        while len(going):
            earlier = product.features(points)
            lags = _lags(plans.periods[going], goal - pumped)
            due = goal - lags
            at_once = product.steps_at_once(len(going))
            while pumped < goal:
                table = plans.symbols(going, pumped, min(pumped + at_once, goal))
                trail = product.follow(points, table)
                trail_lengths = lengths + np.arange(1, len(table) + 1)[:, None]
                product.inspect(trail, trail_lengths.ravel(), partial(plans.word, going, pumped + 1))
                passed = ((pumped < due) & (due <= pumped + len(table))).nonzero()[0]
                if len(passed):
                    earlier = earlier.copy()
                    earlier[passed] = product.features(trail.take((due[passed] - pumped - 1) * len(going) + passed))
                points, lengths, pumped = trail.take(slice(-len(going), None)), trail_lengths[-1], pumped + len(table)
                product.budget.spend(25 + 0.03 * table.size)
                yield

            spelling = partial(plans.word, going, pumped)
            yield from self._try_suffixes(points, lengths, spelling)
            movement = np.abs(product.features(points) - earlier).max(axis=1) / lags
            self._remember(points, spelling, (np.isfinite(movement) & (lengths < LONGEST_WORD // 4)).nonzero()[0])
            product.budget.spend(120 + len(going) * (0.3 + 0.003 * product.network.size))
            if goal >= min(horizon, product.longest):
                return
            moving = ((movement > AT_REST) & (lengths < product.longest)).nonzero()[0]
            periods = plans.periods[going]
            kinds = plans.blocks[going, 0] + product.symbol_count * periods
            kept = self._survivors(moving, movement, periods, kinds * product.state_count + points.states)
            points, lengths, going = points.take(kept), lengths[kept], going[kept]
            goal = min(2 * goal, horizon, product.longest)

    def _survivors(
        self, moving: np.ndarray, movement: np.ndarray, periods: np.ndarray, kinds: np.ndarray
    ) -> np.ndarray:
        """Half of the rows: first of each kind the one that moves most, with some luck, then the second, and so on.

        By movement alone, a few restless kinds would crowd out the slow drift that is sought. Short blocks
        have an advantage: they push the same way at every symbol, and are easier to read.
        """
        sizes = np.log(movement[moving])
        distinct = np.unique(sizes.round(3), return_index=True)[1]
        merits = sizes[distinct] - np.log(periods[moving[distinct]]) + self._random.gumbel(size=len(distinct))
        rows = moving[distinct[np.argsort(-merits)]]
        turns = places_in_groups(kinds[rows])
        return np.asarray(rows[turns.argsort(kind="stable")[: max(len(movement) // 2, self._fewest_rows)]])

    def _remember(self, points: Points, spelling: Spelling, rows: np.ndarray) -> None:
        """Keep some of the rows as origins: a few at random, and in a few states the one of least margin."""
        by_margin = rows[self._product.margins(points)[rows].argsort()]
        least = by_margin[np.unique(points.states[by_margin], return_index=True)[1]]
        for row in [
            *self._random.permutation(rows)[:REMEMBERED_AT_ONCE],
            *self._random.permutation(least)[:REMEMBERED_AT_ONCE],
        ]:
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


def _lags(periods: np.ndarray, most: int) -> np.ndarray:
    """How many symbols to look back to see whether a point moves: whole blocks, and at most `most` if one fits.

    A point may cycle with a few blocks, as when it counts them modulo 2 or 3. Twelve blocks show that as rest.
    """
    blocks = np.maximum(most // periods, 1)
    for cycle in (2, 6, 12):
        blocks = np.where(most // periods >= cycle, cycle, blocks)
    return np.asarray(blocks * periods)
