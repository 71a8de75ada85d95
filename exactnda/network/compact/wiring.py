"""Weighted sums of units, and a network that grows as units are asked for."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from gmpy2 import mpq

from exactnda.network.encoding import Encoding
from exactnda.network.model import Network, Terms, Unit
from exactnda.support.errors import InputError
from exactnda.support.exact import ONE, ZERO, Rational

BIAS = 0
READ, SELECT, UNPACK, UPDATE = LAYERS = ("read", "select", "unpack", "update")

SYNAPSES_PER_UNIT = 10
"""`--max-units` also bounds the synapses, at this many for each unit that it allows."""

LARGEST_VALUE = 64
"""A ramp that could exceed this is scaled down, which keeps it within the window engine's reach."""


class Sum:
    """Σ weight·unit. A number stands for that multiple of the bias."""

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
    weights: dict[int, Rational] = {}
    for part in parts:
        for unit, weight in part.weights.items() if isinstance(part, Sum) else [(BIAS, mpq(part))]:
            weights[unit] = weights[unit] + weight if unit in weights else weight
    return Sum(weights)


class Wiring:
    """`point` is the state units. Every other unit is scheduled as early as its sources allow."""

    def __init__(self, encoding: Encoding, names: Sequence[str], max_units: int) -> None:
        self.encoding, self.names, self.max_units = encoding, names, max_units
        self._units = [Unit("bias", "bias", "one"), *(Unit(f"c_{name}", "MCL", "ramp") for name in names)]
        self._inputs: list[Terms] = [()] * len(self._units)
        self._levels = [0] * len(self._units)
        self._state = tuple(range(1, len(self._units)))
        self._stages: list[tuple[int, ...]] = []
        self._synapses = 0
        self.point = [Sum({unit: ONE}) for unit in self._state]

    def ramp(self, name: str, layer: str, input: Sum, most: Rational = ONE) -> Sum:
        """max(0, input), for an input that never exceeds `most`."""
        scale = 1 << int(most).bit_length() if most > LARGEST_VALUE else 1
        return self._unit(Unit(name, layer, "ramp"), input / scale) * scale

    def step(self, name: str, layer: str, input: Sum, gap: Rational) -> Sum:
        """1 where the input is at least 0, and 0 below that. With an encoding that has gaps, it is then below −gap.

        There two ramps in series do it, and switch in the middle half of the gap. Their bounds are plainly 0 and 1.
        """
        if not self.encoding.has_gaps:
            return self._unit(Unit(name, layer, "heaviside"), input)
        below = self._unit(Unit(f"not_{name}", layer, "ramp"), input * (-2 / mpq(gap)) - mpq(1, 2))
        return self.ramp(name, layer, 1 - below)

    def gated(self, name: str, change: Sum, on: Sum, least: Rational, most: Rational) -> Sum:
        """`change` where `on` is 1, and 0 where it is 0. It is at least `least` there, and never above `most`."""
        shut = (1 - on) * (most - least)
        return total([self.ramp(name, UPDATE, change - least - shut, most - least), on * least])

    def hold(self, point: Sequence[Sum], prefix: str) -> list[Sum]:
        """A layer that holds the point between two stages."""
        first = len(self._units)
        layer = [self.ramp(f"{prefix}c_{name}", "MCL", value) for name, value in zip(self.names, point, strict=True)]
        self._stages.append(tuple(range(first, len(self._units))))
        return layer

    def _unit(self, unit: Unit, input: Sum) -> Sum:
        self._units.append(unit)
        self._inputs.append(input.terms)
        self._levels.append(1 + max(map(self._levels.__getitem__, input.weights), default=0))
        self._synapses += len(input.weights)
        if self._synapses > SYNAPSES_PER_UNIT * self.max_units:
            most = SYNAPSES_PER_UNIT * self.max_units
            raise InputError(f"the compact network needs more than {most:,} synapses; see --max-units")
        return Sum({len(self._units) - 1: ONE})

    def network(self, new_point: Sequence[Sum]) -> Network:
        for unit, value in zip(self._state, new_point, strict=True):
            self._inputs[unit] = value.terms
        groups: list[list[int]] = [[] for _ in range(max(self._levels) + 1)]
        for unit, level in enumerate(self._levels):
            groups[level].append(unit)
        schedule = (*map(tuple, groups[1:]), self._state)
        units, inputs = tuple(self._units), tuple(self._inputs)
        return Network(self.encoding, units, inputs, schedule, self._state, tuple(self._stages))
