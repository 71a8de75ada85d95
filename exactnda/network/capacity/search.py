"""Sharpen the bounds by halving blocks of configurations, the worst block first.

On the whole cube, every cell's unit seems to be on at once. On a single cell only one is, and the bounds are nearly
those of a real pass. The blocks always cover every configuration, so the search may stop at any time.
"""

from __future__ import annotations

import heapq
import itertools
from functools import cache
from typing import NamedTuple

from exactnda.machines.words import Word
from exactnda.network.capacity.precision import NO_ROOM, Lengths, Precision
from exactnda.network.capacity.sums import Bound, Gate, Need, bound_sums, gates_of
from exactnda.network.model import Network
from exactnda.support.exact import Rational

BUDGET = 250_000
"""The products and sums to bound, after which no block is halved."""

DEEPEST = 8
"""The symbols of a side, beyond the leading ones, that may tell blocks apart."""


class Limit(NamedTuple):
    """The symbols that a format is proved to have room for, and the cause if there is no room."""

    room: int
    cause: str | None = None


class _Span(NamedTuple):
    """The sequences that begin with `word`, and go on with a symbol numbered from `first` to `last`."""

    word: Word
    first: int
    last: int


class _Block(NamedTuple):
    spans: tuple[_Span, ...]
    bounds: list[Bound]
    rooms: tuple[int, ...]


class Search:
    """`limits` has an entry for each precision. It only ever falls, so a sum that meets it is done with."""

    def __init__(self, network: Network, limits: dict[Precision, Limit]) -> None:
        self.network, self.encoding, self.limits = network, network.encoding, dict(limits)
        self.lengths = Lengths(network.encoding)
        self.work = 0
        self._rooms = cache(self._work_out_rooms)
        self._ends = cache(self._work_out_ends)

    def run(self) -> dict[Precision, Limit]:
        for k in range(len(self.encoding.sides)):
            self._settle(Need(0, ((k, 0),)), "the point")
        whole = tuple(self._span(k, ()) for k in range(len(self.encoding.sides)))
        order = itertools.count()
        waiting = [(0, next(order), self._block(whole, gates_of(self.network)))]
        diving = True
        while waiting:
            *_, block = heapq.heappop(waiting)
            halves = self._halves(block)
            if not halves:
                diving = False
                for bound in block.bounds:
                    self._settle(bound.need, f"a sum of unit {bound.gate.node}")
            for half in halves:
                # Going straight down to one cell first brings the limits close to their final values.
                first = diving and half is halves[0]
                heapq.heappush(waiting, (NO_ROOM - 1 if first else half.rooms[-1], next(order), half))
        return self.limits

    def _work_out_rooms(self, need: Need) -> tuple[int, ...]:
        return tuple(self.lengths.room(need, precision) for precision in self.limits)

    def _settle(self, need: Need, subject: str) -> None:
        for precision, room in zip(self.limits, self._rooms(need), strict=True):
            if room < self.limits[precision].room:
                cause = f"{subject} {self.lengths.shortfall(need, precision)}" if room == NO_ROOM else None
                self.limits[precision] = Limit(room, cause)

    def _block(self, spans: tuple[_Span, ...], gates: list[Gate]) -> _Block:
        self.work += sum(len(gate.terms) + 1 for gate in gates)
        bounds = bound_sums(gates, [self._ends(k, span) for k, span in enumerate(spans)])
        rooms = {self._rooms(bound.need) for bound in bounds}
        return _Block(spans, bounds, tuple(map(min, zip(*rooms, strict=True))))

    def _halves(self, block: _Block) -> list[_Block]:
        """The worse half first. There are none if halving is of no use, or too costly."""
        bounds = self._unfinished(block) if self.work < BUDGET else []
        slopes = next((bound.undecided for bound in bounds if bound.undecided), None)
        if slopes is None:
            return []

        def swing(k: int) -> Rational:
            low, high = self._ends(k, block.spans[k])
            return abs(slopes[k]) * (high - low)

        k = max(slopes, key=swing)
        word, first, last = block.spans[k]
        if first == last or len(word) >= len(self.encoding.sides[k].head) + DEEPEST:
            return []
        middle = (first + last) // 2
        parts = (self._narrowed(k, _Span(word, *ends)) for ends in ((first, middle), (middle + 1, last)))
        gates = [bound.gate for bound in bounds]
        halves = [self._block((*block.spans[:k], part, *block.spans[k + 1 :]), gates) for part in parts]
        return sorted(halves, key=lambda half: half.rooms[::-1])

    def _unfinished(self, block: _Block) -> list[Bound]:
        """The sums that would lower a limit, and those that they read."""
        limits = [limit.room for limit in self.limits.values()]
        needs = {bound.need for bound in block.bounds}
        lowering = {need for need in needs if any(map(int.__lt__, self._rooms(need), limits))}
        wanted: set[int] = set()
        kept = []
        for bound in reversed(block.bounds):
            if bound.gate.node in wanted or bound.need in lowering:
                wanted.update([source for source, _, _ in bound.gate.terms])
                kept.append(bound)
        return kept[::-1]

    def _span(self, k: int, word: Word) -> _Span:
        """All sequences that begin with the word."""
        side = self.encoding.sides[k]
        if len(word) >= len(side.head) and not (self.lengths.each[k] and self.lengths.longest):
            return _Span(word, 0, 0)
        return self._narrowed(k, _Span(word, 0, len(side.alphabet(len(word))) - 1))

    def _narrowed(self, k: int, span: _Span) -> _Span:
        """Where a span leaves no choice of symbol, the same sequences by their next position."""
        if span.first < span.last:
            return span
        return self._span(k, (*span.word, self.encoding.sides[k].alphabet(len(span.word))[span.first]))

    def _work_out_ends(self, k: int, span: _Span) -> tuple[Rational, Rational]:
        """The span's least and greatest value, among sequences that are not too long for any format."""
        side, position = self.encoding.sides[k], len(span.word)
        alphabet = side.alphabet(position)
        rest = (side.alphabet(p)[-1] for p in range(position + 1, len(side.head) + self.lengths.longest))
        lowest, highest = (*span.word, alphabet[span.first]), (*span.word, alphabet[span.last], *rest)
        return self.encoding.interval(k, lowest)[0], self.encoding.interval(k, highest)[0]
