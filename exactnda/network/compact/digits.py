"""Reading a whole number n below `count` off a sum  size·n + rest,  where 0 ≤ rest < size.

With three symbols, y = 0.21… in base 3 gives 3y = 2.1…. Bit 1 is H(3y − 2) = 1, and bit 0 is H(3y − 2·1 − 1) = 0.
The number, 2·1 + 0, and the rest, 3y − 2, are then sums, and cost nothing more.
"""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TypeVar

from exactnda.network.compact.wiring import READ, SELECT, Sum, Wiring, total
from exactnda.support.exact import ONE, Rational


class Digit(ABC):
    """`value` is the sum to read. `gap` is how far below `size` its rest stays, if the encoding has gaps."""

    number: Sum

    def __init__(
        self, wiring: Wiring, name: str, layer: str, value: Sum, count: int, size: int, gap: Rational = ONE
    ) -> None:
        self.wiring, self.name, self.count = wiring, name, count
        self._layer, self._value, self._size, self._gap = layer, value, size, gap
        self.units: list[Sum] = []
        self.number = self._read()
        self.rest = value - self.number * size

    @abstractmethod
    def _read(self) -> Sum:
        """Make the units, and return n as their sum."""

    def _at_least(self, label: str, number: Sum | int) -> Sum:
        excess = self._value - number * self._size
        self.units.append(self.wiring.step(self.name + label, self._layer, excess, self._gap))
        return self.units[-1]


class Stairs(Digit):
    """A unit for "n ≥ i", for each i from 1. Any function of n is then a sum."""

    def _read(self) -> Sum:
        return total([self._at_least(f">={i}", i) for i in range(1, self.count)])

    def function(self, values: Sequence[int]) -> Sum:
        rises = (after - before for before, after in itertools.pairwise(values))
        return total([values[0], *(unit * rise for unit, rise in zip(self.units, rises, strict=True))])


class Bits(Digit):
    """A unit for each binary digit of n, highest first."""

    def _read(self) -> Sum:
        self._equals: dict[int, Sum] = {}
        number = total([])
        for place in reversed(range((self.count - 1).bit_length())):
            number += self._at_least(f".bit{place}", number + (1 << place)) * (1 << place)
        return number

    def differs(self, numbers: Sequence[int]) -> Sum:
        """0 if n is one of these numbers, and otherwise at least 1."""
        if len(numbers) > 1:
            return 1 - total(map(self.equals, numbers))
        lowest_first = enumerate(reversed(self.units))
        return total(1 - bit if numbers[0] >> place & 1 else bit for place, bit in lowest_first)

    def equals(self, number: int) -> Sum:
        if number not in self._equals:
            self._equals[number] = self.wiring.ramp(f"{self.name}={number}", SELECT, 1 - self.differs([number]))
        return self._equals[number]

    def function(self, values: Sequence[int]) -> Sum:
        """It costs a unit for each n whose value is not n itself."""
        return total([self.number, *(self.equals(n) * (value - n) for n, value in enumerate(values) if value != n)])


AnyDigit = TypeVar("AnyDigit", bound=Digit)


def read_symbol(kind: type[AnyDigit], wiring: Wiring, name: str, value: Sum, side: int, position: int) -> AnyDigit:
    """The symbol at this position of a side, from the value of all that starts there."""
    encoding = wiring.encoding
    count = len(encoding.sides[side].alphabet(position))
    scaled, gap = value * encoding.base(side, position), encoding.gap(side, position + 1)
    return kind(wiring, name, READ, scaled, count, encoding.spread, gap)
