"""The search for the most symbols that each float format has room for.

It sharpens the bounds by halving blocks of configurations, the worst block first. On the whole cube, every cell's
unit seems to be on at once. On a single cell only one is, and the bounds are nearly those of a real pass. The blocks
always cover every configuration, so the search may stop at any time.
"""

from __future__ import annotations

import heapq
import itertools
from functools import cache
from typing import NamedTuple

from exactnda.machines.words import Word
from exactnda.network.capacity.sums import FIXED, Bound, Need, UnitSum, bound_sums, sums_of
from exactnda.network.encoding import Encoding
from exactnda.network.floats import PRECISIONS, FloatFormat, is_binary
from exactnda.network.model import Network
from exactnda.support.exact import Rational

BUDGET = 250_000
"""The products and sums to bound, after which no block is halved."""

DEEPEST = 8
"""The symbols of a side, beyond the leading ones, that may tell blocks apart."""


NO_ROOM = -1
"""In place of a number of symbols: not even blank sides are proved exact."""


class Lengths:
    """Translates between a side's symbols and its binary places: n symbols take leading + n·each places.

    The bases of the leading positions must be powers of two.
    """

    def __init__(self, encoding: Encoding) -> None:
        self.leading = {FIXED: 0}
        self.each = {FIXED: 0}
        self.longest = max(precision.significand_bits for precision in PRECISIONS.values())
        for k, side in enumerate(encoding.sides):
            self.leading[k] = sum(encoding.base(k, p).bit_length() - 1 for p in range(len(side.head)))
            self.each[k] = encoding.tail_base(k).bit_length() - 1 if len(side.tail) > 1 else 0
            if not is_binary(encoding.tail_base(k)):
                self.longest = 0
        if not any(self.each.values()):
            self.longest = 0

    def room(self, need: Need, precision: FloatFormat) -> int:
        """The most symbols on a side with which the format meets this need."""
        if need.magnitude > precision.max_exponent:
            return NO_ROOM
        # Every number up to 2^magnitude may have so many binary places.
        most = min(precision.significand_bits - need.magnitude, precision.max_exponent - 1)
        room = self.longest
        for k, places in need.places:
            spare = most - places - self.leading[k]
            if spare < 0:
                return NO_ROOM
            if self.each[k]:
                room = min(room, spare // self.each[k])
        return room

    def shortfall(self, need: Need, precision: FloatFormat) -> str:
        """Why there is no room."""
        if need.magnitude > precision.max_exponent:
            return f"may overflow in {precision.name}"
        bits = need.magnitude + max(places + self.leading[k] for k, places in need.places)
        if bits > (held := precision.significand_bits):
            return f"may need {bits:,} significant bits even on blank sides, and {precision.name} has {held}"
        return f"may underflow in {precision.name}"


class Limit(NamedTuple):
    """The symbols that a format is proved to have room for, and the cause if there is no room."""

    room: int
    cause: str | None = None


class _Sequences(NamedTuple):
    """The sequences that begin with `word`, and go on with a symbol numbered from `first` to `last`."""

    word: Word
    first: int
    last: int


class _BoundedBlock(NamedTuple):
    """A set of configurations, the bounds of the sums on it, and the room that these leave in each format."""

    spans: tuple[_Sequences, ...]
    bounds: list[Bound]
    rooms: tuple[int, ...]


class Search:
    """Lowers each format's limit until every sum of a pass is proved exact within it.

    A limit only ever falls, so a sum that meets it is done with.
    """

    def __init__(self, network: Network, limits: dict[FloatFormat, Limit]) -> None:
        self.network, self.encoding, self.limits = network, network.encoding, dict(limits)
        self.lengths = Lengths(network.encoding)
        self.work = 0
        self._rooms = cache(self._work_out_rooms)
        self._ends = cache(self._work_out_ends)

    def run(self) -> dict[FloatFormat, Limit]:
        for k in range(len(self.encoding.sides)):
            self._settle(Need(0, ((k, 0),)), "the point")
        whole = tuple(self._span(k, ()) for k in range(len(self.encoding.sides)))
        order = itertools.count()
        waiting = [(0, next(order), self._block(whole, sums_of(self.network)))]
        diving = True
        while waiting:
            *_, block = heapq.heappop(waiting)
            halves = self._halves(block)
            if not halves:
                diving = False
                for bound in block.bounds:
                    self._settle(bound.need, f"a sum of unit {bound.unit_sum.node}")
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

    def _block(self, spans: tuple[_Sequences, ...], unit_sums: list[UnitSum]) -> _BoundedBlock:
        self.work += sum(len(unit_sum.terms) + 1 for unit_sum in unit_sums)
        bounds = bound_sums(unit_sums, [self._ends(k, span) for k, span in enumerate(spans)])
        rooms = {self._rooms(bound.need) for bound in bounds}
        return _BoundedBlock(spans, bounds, tuple(map(min, zip(*rooms, strict=True))))

    def _halves(self, block: _BoundedBlock) -> list[_BoundedBlock]:
        """The block's halves, the worse first. There are none if halving is of no use, or too costly."""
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
        parts = (self._narrowed(k, _Sequences(word, *ends)) for ends in ((first, middle), (middle + 1, last)))
        unit_sums = [bound.unit_sum for bound in bounds]
        halves = [self._block((*block.spans[:k], part, *block.spans[k + 1 :]), unit_sums) for part in parts]
        return sorted(halves, key=lambda half: half.rooms[::-1])

    def _unfinished(self, block: _BoundedBlock) -> list[Bound]:
        """The sums that would lower a limit, and those that they read."""
        limits = [limit.room for limit in self.limits.values()]
        needs = {bound.need for bound in block.bounds}
        lowering = {need for need in needs if any(map(int.__lt__, self._rooms(need), limits))}
        wanted: set[int] = set()
        kept = []
        for bound in reversed(block.bounds):
            if bound.unit_sum.node in wanted or bound.need in lowering:
                wanted.update([source for source, _, _ in bound.unit_sum.terms])
                kept.append(bound)
        return kept[::-1]

    def _span(self, k: int, word: Word) -> _Sequences:
        """All sequences that begin with the word."""
        side = self.encoding.sides[k]
        if len(word) >= len(side.head) and not (self.lengths.each[k] and self.lengths.longest):
            return _Sequences(word, 0, 0)
        return self._narrowed(k, _Sequences(word, 0, len(side.alphabet(len(word))) - 1))

    def _narrowed(self, k: int, span: _Sequences) -> _Sequences:
        """Where a span leaves no choice of symbol, the same sequences by their next position."""
        if span.first < span.last:
            return span
        return self._span(k, (*span.word, self.encoding.sides[k].alphabet(len(span.word))[span.first]))

    def _work_out_ends(self, k: int, span: _Sequences) -> tuple[Rational, Rational]:
        """The span's least and greatest value, among sequences that are not too long for any format."""
        side, position = self.encoding.sides[k], len(span.word)
        alphabet = side.alphabet(position)
        rest = (side.alphabet(p)[-1] for p in range(position + 1, len(side.head) + self.lengths.longest))
        lowest, highest = (*span.word, alphabet[span.first]), (*span.word, alphabet[span.last], *rest)
        return self.encoding.interval(k, lowest)[0], self.encoding.interval(k, highest)[0]
