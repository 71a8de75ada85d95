"""Comparisons, and the choices that rest on them, as ramps and Heaviside units.

A *flag* is a value that is 0 or 1. No unit multiplies two values, so a flag f switches a value v by pushing it below
a ramp's kink: with M above every |v|, f·v is R(v − M(1 − f)) − R(−v − M(1 − f)). M comes from interval bounds for
points of the unit cube, where every encoding lies. Outside the cube the network may differ from the graph.
"""

from __future__ import annotations

import math

from exactnda.network.builder import BIAS, GIVEN
from exactnda.network.exchange.onnx.sums import OpenSum, SumBuilder
from exactnda.support.errors import InputError
from exactnda.support.exact import ONE, ZERO, Rational

COARSE = 16
"""A bound of a maximum that is a multiple of 1/COARSE takes few binary places from the sum that it joins."""

MOST_FLAG_TERMS = 100

_FINE = 2**20
"""The intervals are rounded outward to multiples of 1/_FINE, which keeps their numbers short."""

_LARGEST = 2**2048
"""No float is as large. An interval that reaches it is given up."""

_Interval = tuple[Rational, Rational]


class ChoiceBuilder(SumBuilder):
    """A `SumBuilder` that can also compare, and choose."""

    def __init__(self, dimension: int, max_units: int) -> None:
        super().__init__(dimension, max_units)
        self._flags: dict[int, OpenSum] = {}
        self._opposites: dict[OpenSum, OpenSum] = {}
        self._passed: dict[OpenSum, OpenSum] = {}
        """For the flags v ≥ 0 and v > 0, the value v. Switched by such a flag, it is simply R(v)."""
        self._intervals: list[_Interval | None] = []

    def is_flag(self, total: OpenSum) -> bool:
        return total in self._opposites or (not total.terms and total.constant in (ZERO, ONE))

    def _as_flag(self, flag: OpenSum) -> OpenSum:
        opposite = self.minus(OpenSum((), ONE), flag)
        self._flags[self.settle(flag)] = flag
        self._opposites |= {flag: opposite, opposite: flag}
        return flag

    def opposite(self, flag: OpenSum) -> OpenSum:
        return self._opposites[flag] if flag.terms else OpenSum((), ONE - flag.constant)

    def both(self, first: OpenSum, second: OpenSum) -> OpenSum:
        return self._as_flag(self.ramp(self.minus(first, self.opposite(second))))

    def either(self, first: OpenSum, second: OpenSum) -> OpenSum:
        return self.opposite(self.both(self.opposite(first), self.opposite(second)))

    def union(self, first: OpenSum, second: OpenSum) -> OpenSum:
        """The sum of two values that are never both other than zero. Of two flags, it is a flag."""
        if first.is_zero or second.is_zero or not (self.is_flag(first) and self.is_flag(second)):
            return self.plus(first, second)
        return self.either(first, second)

    def at_least(self, left: OpenSum, right: OpenSum) -> OpenSum:
        flag = self._as_flag(self.activate("heaviside", self.minus(left, right)))
        if right.is_zero:
            self._passed[flag] = left
        elif left.is_zero:
            self._passed[self.opposite(flag)] = right
        return flag

    def below(self, left: OpenSum, right: OpenSum) -> OpenSum:
        return self.opposite(self.at_least(left, right))

    def equal(self, left: OpenSum, right: OpenSum) -> OpenSum:
        return self.both(self.at_least(left, right), self.at_least(right, left))

    def sign(self, total: OpenSum) -> OpenSum:
        return self.minus(self.at_least(total, OpenSum()), self.at_least(OpenSum(), total))

    def absolute(self, total: OpenSum) -> OpenSum:
        return self.plus(self.ramp(total), self.ramp(self.negated(total)))

    def product(self, left: OpenSum, right: OpenSum) -> OpenSum:
        """The product of two values, of which one is a constant, a flag, or a sum of flags."""
        if not left.terms:
            left, right = right, left
        if not right.terms:
            return right if right.is_zero and self.is_flag(left) else self.times(left, right.constant)
        if self.is_flag(left) and self.is_flag(right):
            return self.both(left, right)
        for factor, value in ((left, right), (right, left)):
            if self.is_flag(factor):
                return self._switched(factor, value)
        for factor, value in ((left, right), (right, left)):
            if (shares := self._in_flags(factor)) is not None:
                # The graph rounds both factors first, so each needs a unit for the capacity to cover it.
                self.settle(factor)
                result = self.times(value, shares.pop(BIAS, ZERO))
                for unit, share in shares.items():
                    result = self.plus(result, self.times(self.product(self._flags[unit], value), share))
                return result
        raise InputError("both factors are computed; one must be a constant, or be made of comparisons alone")

    def _in_flags(self, total: OpenSum) -> dict[int, Rational] | None:
        """The weights by which a sum, such as 1 − m, is made of flags' units and the bias; None if it is not."""
        shares: dict[int, Rational] = {}
        pending = list(total.synapses)
        for _ in range(MOST_FLAG_TERMS):
            if not pending:
                return {unit: share for unit, share in shares.items() if share}
            unit, weight = pending.pop()
            if unit == BIAS or unit in self._flags:
                shares[unit] = shares.get(unit, ZERO) + weight
            elif self.units[unit].activation == "linear" and self.levels[unit] != GIVEN:
                pending += [(source, weight * inner) for source, inner in self.inputs[unit]]
            else:
                break
        return None

    def _switched(self, flag: OpenSum, total: OpenSum) -> OpenSum:
        if self._passed.get(flag) is total:
            return self.ramp(total)
        value = OpenSum(((self.settle(total), ONE),))
        if (interval := self._interval(value)) is None:
            raise InputError("a comparison switches a value that may be larger than any float")
        low, high = interval
        # The half keeps M above the value even if the weights are snapped afterwards.
        push = self.distribute(self.opposite(flag), Rational(1 << int(max(-low, high) + ONE / 2).bit_length()))
        positive = self.ramp(self.minus(value, push))
        return positive if low >= 0 else self.minus(positive, self.ramp(self.minus(self.negated(value), push)))

    def maximum(self, left: OpenSum, right: OpenSum) -> OpenSum:
        if not left.terms:
            left, right = right, left
        if self._is_never_below(left, right):
            if right.terms:
                # Rounding could still lift the other sum above this one. As a unit, it counts in the capacity.
                self.settle(right)
            return left
        if right.terms or (right.constant * COARSE).denominator == 1:
            return self.plus(self.ramp(self.minus(left, right)), right)
        # max(x, c) is x + R(R(p − x) − (p − c)) for any p ≥ c. A long c, such as −0.1, thus meets x in a sum only
        # where x is below p. Elsewhere nothing rounds, just as in the graph.
        pivot = Rational(math.ceil(right.constant * COARSE), COARSE)
        shortfall = self.ramp(self.minus(OpenSum((), pivot), left))
        return self.plus(left, self.ramp(self.plus(shortfall, OpenSum((), right.constant - pivot))))

    def minimum(self, left: OpenSum, right: OpenSum) -> OpenSum:
        return self.negated(self.maximum(self.negated(left), self.negated(right)))

    def _is_never_below(self, left: OpenSum, right: OpenSum) -> bool:
        upper, lower = self._interval(left), self._interval(right)
        return upper is not None and lower is not None and upper[0] >= lower[1]

    def _interval(self, total: OpenSum) -> _Interval | None:
        """Bounds on a sum for all points of the unit cube; None if they are too large."""
        for unit in range(len(self._intervals), len(self.units)):
            self._intervals.append(self._unit_interval(unit))
        return self._sum_interval(total)

    def _unit_interval(self, unit: int) -> _Interval | None:
        activation = self.units[unit].activation
        if unit == BIAS:
            return ONE, ONE
        if self.levels[unit] == GIVEN or activation == "heaviside":
            return ZERO, ONE
        interval = self._sum_interval(OpenSum(self.inputs[unit]))
        if interval is None or max(-interval[0], interval[1]) >= _LARGEST:
            return None
        low, high = Rational(math.floor(interval[0] * _FINE), _FINE), Rational(math.ceil(interval[1] * _FINE), _FINE)
        return (max(low, ZERO), max(high, ZERO)) if activation == "ramp" else (low, high)

    def _sum_interval(self, total: OpenSum) -> _Interval | None:
        low = high = total.constant
        for source, weight in total.terms:
            if (interval := self._intervals[source]) is None:
                return None
            least, most = interval if weight > 0 else interval[::-1]
            low, high = low + weight * least, high + weight * most
        return low, high
