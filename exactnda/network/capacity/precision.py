"""What a float format holds, and how many symbols that leaves room for."""

from __future__ import annotations

from typing import NamedTuple

from exactnda.network.capacity.sums import FIXED, Need, places_of
from exactnda.network.encoding import Encoding
from exactnda.support.exact import Rational

NO_ROOM = -1


class Precision(NamedTuple):
    """Only normal numbers count, since a processor may flush the subnormal ones to zero."""

    name: str
    bits: int
    top: int
    """The greatest exponent. The least is 1 − top."""

    def flaw(self, weight: Rational) -> str | None:
        """Why this binary fraction is no number of the format."""
        places = places_of(weight)
        digits = int(weight.numerator.bit_length() - weight.numerator.bit_scan1())
        if digits > self.bits:
            return f"has {digits:,} significant bits, and {self.name} has {self.bits}"
        exponent = digits - 1 - places
        if not 1 - self.top <= exponent <= self.top:
            return f"is too {'large' if exponent > 0 else 'small'} for {self.name}"
        return None

    def most_places(self, magnitude: int) -> int | None:
        """The binary places that every number up to 2^magnitude may have. None if it may overflow."""
        return None if magnitude > self.top else min(self.bits - magnitude, self.top - 1)


PRECISIONS = (Precision("float32", 24, 127), Precision("float64", 53, 1023))


def is_binary(denominator: int) -> bool:
    return not denominator & (denominator - 1)


class Lengths:
    """A side of n symbols has leading + n·each binary places. Its leading bases must be powers of two."""

    def __init__(self, encoding: Encoding) -> None:
        self.leading = {FIXED: 0}
        self.each = {FIXED: 0}
        self.longest = max(precision.bits for precision in PRECISIONS)
        for k, side in enumerate(encoding.sides):
            self.leading[k] = sum(encoding.base(k, p).bit_length() - 1 for p in range(len(side.head)))
            self.each[k] = encoding.tail_base(k).bit_length() - 1 if len(side.tail) > 1 else 0
            if not is_binary(encoding.tail_base(k)):
                self.longest = 0
        if not any(self.each.values()):
            self.longest = 0

    def room(self, need: Need, precision: Precision) -> int:
        """The most symbols on a side with which the format meets this need."""
        most = precision.most_places(need.magnitude)
        if most is None:
            return NO_ROOM
        room = self.longest
        for k, places in need.places:
            spare = most - places - self.leading[k]
            if spare < 0:
                return NO_ROOM
            if self.each[k]:
                room = min(room, spare // self.each[k])
        return room

    def shortfall(self, need: Need, precision: Precision) -> str:
        """Why there is no room."""
        if need.magnitude > precision.top:
            return f"may overflow in {precision.name}"
        bits = need.magnitude + max(places + self.leading[k] for k, places in need.places)
        if bits > precision.bits:
            return f"may need {bits:,} significant bits even on blank sides, and {precision.name} has {precision.bits}"
        return f"may underflow in {precision.name}"
