"""What compact networks are made of: weighted sums of units, and whole numbers read off such sums.

A `Digit` reads a number n below `count` off a sum  size·n + rest,  where 0 ≤ rest < size. With three symbols,
y = 0.21… in base 3 gives 3y = 2.1…. Bit 1 is H(3y − 2) = 1, and bit 0 is H(3y − 2·1 − 1) = 0. The number, 2·1 + 0,
and the rest, 3y − 2, are then sums, and cost nothing more.
"""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from gmpy2 import mpq

from exactnda.network.builder import BIAS, GIVEN, NetworkBuilder, Quota
from exactnda.network.encoding import Encoding
from exactnda.network.model import Network, Terms
from exactnda.support.exact import ONE, ZERO, Rational

READ, SELECT, UNPACK, UPDATE = "read", "select", "unpack", "update"

SYNAPSES_PER_UNIT = 10
"""`--max-units` also bounds the synapses, at this many for each unit that it allows."""

LARGEST_VALUE = 64
"""A ramp that could exceed this is scaled down, which keeps it within the window engine's reach."""


class Sum:
    """A sum Σ weight·unit, which costs no unit itself. In arithmetic, a number is that multiple of the bias."""

    def __init__(self, weights: Mapping[int, Rational]) -> None:
        self.weights = {unit: weight for unit, weight in weights.items() if weight}

    def __add__(self, other: Sum | Rational) -> Sum:
        return total([self, other])

    __radd__ = __add__

    def __sub__(self, other: Sum | Rational) -> Sum:
        return total([self, other * -1])

    def __rsub__(self, other: Rational) -> Sum:
        return total([self * -1, other])

    def __mul__(self, factor: Rational) -> Sum:
        return Sum({unit: weight * factor for unit, weight in self.weights.items()})

    def __truediv__(self, divisor: Rational) -> Sum:
        return Sum({unit: weight / divisor for unit, weight in self.weights.items()})

    @property
    def constant(self) -> Rational:
        return self.weights.get(BIAS, ZERO)

    @property
    def terms(self) -> Terms:
        return tuple(sorted(self.weights.items()))


def total(parts: Iterable[Sum | Rational]) -> Sum:
    """The sum of the parts, with the weights of each unit merged into one."""
    weights: dict[int, Rational] = {}
    for part in parts:
        for unit, weight in part.weights.items() if isinstance(part, Sum) else [(BIAS, mpq(part))]:
            weights[unit] = weights[unit] + weight if unit in weights else weight
    return Sum(weights)


class CompactBuilder(NetworkBuilder):
    """Builds a network from weighted sums: each method adds units, and returns their value as a sum.

    `point` is the state units. Every other unit is updated as early as its sources allow.
    """

    def __init__(self, encoding: Encoding, names: Sequence[str], max_units: int) -> None:
        super().__init__()
        self.encoding, self.names, self.max_units = encoding, names, max_units
        refusal = "the compact network needs more than {} synapses; see --max-units"
        self._synapses = Quota(SYNAPSES_PER_UNIT * max_units, refusal)
        self._state = tuple(self.add(f"c_{name}", "MCL", "ramp", level=GIVEN) for name in names)
        self.point = [Sum({unit: ONE}) for unit in self._state]

    def ramp(self, name: str, layer: str, input: Sum, most: Rational = ONE) -> Sum:
        """max(0, input), for an input that never exceeds `most`."""
        scale = 1 << int(most).bit_length() if most > LARGEST_VALUE else 1
        return self._unit(name, layer, "ramp", input / scale) * scale

    def step(self, name: str, layer: str, input: Sum, gap: Rational) -> Sum:
        """1 where the input is at least 0, and 0 below that. With an encoding that has gaps, it is then below −gap.

        There two ramps in series do it, and switch in the middle half of the gap. Their bounds are plainly 0 and 1.
        """
        if not self.encoding.has_gaps:
            return self._unit(name, layer, "heaviside", input)
        below = self._unit(f"not_{name}", layer, "ramp", input * (-2 / mpq(gap)) - mpq(1, 2))
        return self.ramp(name, layer, 1 - below)

    def gated(self, name: str, change: Sum, on: Sum, least: Rational, most: Rational) -> Sum:
        """`change` where `on` is 1, and 0 where it is 0. It is at least `least` there, and never above `most`."""
        shut = (1 - on) * (most - least)
        return total([self.ramp(name, UPDATE, change - least - shut, most - least), on * least])

    def hold(self, point: Sequence[Sum], prefix: str) -> list[Sum]:
        """A layer that holds the point between two stages."""
        first = len(self.units)
        layer = [self.ramp(f"{prefix}c_{name}", "MCL", value) for name, value in zip(self.names, point, strict=True)]
        self.stages.append(tuple(range(first, len(self.units))))
        return layer

    def _unit(self, name: str, layer: str, activation: str, input: Sum) -> Sum:
        self._synapses.spend(len(input.weights))
        return Sum({self.add(name, layer, activation, input.terms): ONE})

    def finish(self, new_point: Sequence[Sum]) -> Network:
        """The network whose state units take these values at the end of a pass."""
        for unit, value in zip(self._state, new_point, strict=True):
            self.inputs[unit] = value.terms
        return self.network(self.encoding, self._state)


class Digit(ABC):
    """The units that split the sum `value` into a whole `number` below `count`, times `size`, and a `rest`.

    `gap` is how far below `size` the rest stays, if the encoding has gaps.
    """

    number: Sum

    def __init__(
        self, builder: CompactBuilder, name: str, layer: str, value: Sum, count: int, size: int, gap: Rational = ONE
    ) -> None:
        self.builder, self.name, self.count = builder, name, count
        self._layer, self._value, self._size, self._gap = layer, value, size, gap
        self.units: list[Sum] = []
        self.number = self._read()
        self.rest = value - self.number * size

    @abstractmethod
    def _read(self) -> Sum:
        """Make the units, and return n as their sum."""

    def _at_least(self, label: str, number: Sum | int) -> Sum:
        excess = self._value - number * self._size
        self.units.append(self.builder.step(self.name + label, self._layer, excess, self._gap))
        return self.units[-1]


class Stairs(Digit):
    """A number n in unary: a unit for "n ≥ i", for each i from 1. Any function of n is then a sum."""

    def _read(self) -> Sum:
        return total([self._at_least(f">={i}", i) for i in range(1, self.count)])

    def function(self, values: Sequence[int]) -> Sum:
        rises = (after - before for before, after in itertools.pairwise(values))
        return total([values[0], *(unit * rise for unit, rise in zip(self.units, rises, strict=True))])


class Bits(Digit):
    """A number n in binary: a unit for each of its bits, highest first."""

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
            self._equals[number] = self.builder.ramp(f"{self.name}={number}", SELECT, 1 - self.differs([number]))
        return self._equals[number]

    def function(self, values: Sequence[int]) -> Sum:
        """``values[n]`` as a sum. It costs a unit for each n whose value is not n itself."""
        return total([self.number, *(self.equals(n) * (value - n) for n, value in enumerate(values) if value != n)])


AnyDigit = TypeVar("AnyDigit", bound=Digit)


def read_symbol(
    kind: type[AnyDigit], builder: CompactBuilder, name: str, value: Sum, side: int, position: int
) -> AnyDigit:
    """The symbol at this position of a side, from the value of all that starts there."""
    encoding = builder.encoding
    count = len(encoding.sides[side].alphabet(position))
    scaled, gap = value * encoding.base(side, position), encoding.gap(side, position + 1)
    return kind(builder, name, READ, scaled, count, encoding.spread, gap)
