"""Bounds on the size and the binary places of every sum in a pass, for all points of a box.

A value is kept as an affine form of the point plus an interval. A unit whose input keeps its sign on the box passes
the form on, so that R(z + 1) − R(z) comes out as the constant 1, which has no binary places, however many z has.
Where z may change its sign, two such ramps are still bounded together, by 0 and 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from exactnda.network.model import Network
from exactnda.support.exact import ONE, ZERO, Rational

Intervals: TypeAlias = Sequence[tuple[Rational, Rational]]
"""The least and the greatest value of each coordinate."""

FIXED = -1
Places: TypeAlias = dict[int, int]
"""A bound on binary places: {0: 3, FIXED: 5} is at most 3 more than coordinate 0 has, or else at most 5."""


class UnitSum(NamedTuple):
    """A unit's sum. Its products that are known constants add up to `plus` and `minus`, and have `places`."""

    node: int
    activation: str
    terms: Sequence[tuple[int, Rational, int]]
    """The other products, each as (source, weight, the weight's places)."""
    plus: Rational = ZERO
    minus: Rational = ZERO
    places: int | None = None


class Need(NamedTuple):
    """What a sum asks of a float: every partial sum is at most 2^magnitude in size, and has at most these places."""

    magnitude: int
    places: tuple[tuple[int, int], ...]


class Bound(NamedTuple):
    """What is known of one unit's sum on a box."""

    unit_sum: UnitSum
    """The sum as it stands on this box, and so on any box inside it."""
    need: Need
    undecided: dict[int, Rational] | None
    """The slopes of the unit's input, if that may change its sign on the box."""


class _Value(NamedTuple):
    """A unit's value on a box. It lies in [low, high], and is Σ slope·coordinate plus something in [least, most]."""

    low: Rational
    high: Rational
    slopes: dict[int, Rational]
    least: Rational
    most: Rational
    places: Places
    direction: int | None = None
    """Only for R(offset + a linear form) that may be on or off: the number that stands for the form."""
    offset: Rational = ZERO


def places_of(number: Rational) -> int:
    """The binary places of a binary fraction other than 0: 3 for 5/8, and −2 for 12."""
    return int(number.denominator.bit_length() - 1 - number.numerator.bit_scan1())


def magnitude_of(size: Rational) -> int:
    """The least m with size ≤ 2^m, for a positive binary fraction."""
    return int((size.numerator - 1).bit_length() - size.denominator.bit_length() + 1)


def sums_of(network: Network) -> list[UnitSum]:
    """The sums of one pass, in order.

    Node n ≥ 0 is unit n once updated, and node ~c is coordinate c. Biases stay apart, as each is a product.
    """
    nodes = {n: ~c for c, n in enumerate(network.state)}
    ones = {n for n, unit in enumerate(network.units) if unit.activation == "one"}
    unit_sums = [UnitSum(n, "linear", (), ONE, ZERO, 0) for n in ones]
    for group in network.schedule:
        for n in group:
            if n not in ones:
                terms = [(nodes.get(source, source), weight, places_of(weight)) for source, weight in network.inputs[n]]
                unit_sums.append(UnitSum(n, network.units[n].activation, terms))
        for n in group:
            nodes.pop(n, None)
    return unit_sums


def bound_sums(unit_sums: Sequence[UnitSum], box: Intervals) -> list[Bound]:
    """A bound for each sum on the box. The weights and the corners of the box must be binary fractions."""
    values = {~c: _Value(low, high, {c: ONE}, ZERO, ZERO, {c: 0}) for c, (low, high) in enumerate(box)}
    directions: dict[tuple[tuple[int, Rational], ...], int] = {}
    bounds = []
    for unit_sum in unit_sums:
        unit_sum = _fold_constants(unit_sum, values)
        total, need = _add_up(unit_sum, values, box)
        value, decided = _activate(unit_sum.activation, total)
        if not decided and unit_sum.activation == "ramp" and total.least == total.most:
            direction = directions.setdefault(tuple(total.slopes.items()), len(directions))
            value = value._replace(direction=direction, offset=total.least)
        values[unit_sum.node] = value
        bounds.append(Bound(unit_sum, need, None if decided else total.slopes))
    return bounds


def _fold_constants(unit_sum: UnitSum, values: dict[int, _Value]) -> UnitSum:
    node, activation, terms, plus, minus, places = unit_sum
    varying = []
    for term in terms:
        value = values[term[0]]
        if value.low != value.high:
            varying.append(term)
        elif value.low:
            product = term[1] * value.low
            plus, minus = (plus + product, minus) if product > 0 else (plus, minus + product)
            places = places_of(product) if places is None else max(places, places_of(product))
    return unit_sum if len(varying) == len(terms) else UnitSum(node, activation, varying, plus, minus, places)


def _add_up(unit_sum: UnitSum, values: dict[int, _Value], box: Intervals) -> tuple[_Value, Need]:
    plus, minus = unit_sum.plus, unit_sum.minus
    least = most = plus + minus
    slopes: dict[int, Rational] = {}
    places = {} if unit_sum.places is None else {FIXED: unit_sum.places}
    unpaired: dict[int, tuple[Rational, Rational, Rational, Rational]] = {}
    for source, weight, shift in unit_sum.terms:
        low, high, own_slopes, own_least, own_most, own_places, direction, offset = values[source]
        if weight < 0:
            low, high, own_least, own_most = high, low, own_most, own_least
        if (product := weight * high) > 0:
            plus += product
        if (product := weight * low) < 0:
            minus += product
        if direction is None:
            least += weight * own_least
            most += weight * own_most
        elif direction in unpaired and unpaired[direction][0] == -weight:
            # R(z + a) − R(z + b) lies between 0 and a − b. That replaces what the first ramp added alone.
            _, other_offset, least_alone, most_alone = unpaired.pop(direction)
            apart = weight * (offset - other_offset)
            least += min(apart, ZERO) - least_alone
            most += max(apart, ZERO) - most_alone
        else:
            least_alone, most_alone = weight * own_least, weight * own_most
            unpaired[direction] = weight, offset, least_alone, most_alone
            least += least_alone
            most += most_alone
        for c, slope in own_slopes.items():
            slopes[c] = slopes.get(c, ZERO) + weight * slope
        for c, count in own_places.items():
            if c not in places or count + shift > places[c]:
                places[c] = count + shift
    need = Need(magnitude_of(max(plus, -minus) or ONE), tuple(places.items()))

    slopes = {c: slope for c, slope in slopes.items() if slope}
    low, high = least, most
    for c, slope in slopes.items():
        start, end = box[c] if slope > 0 else box[c][::-1]
        low += slope * start
        high += slope * end
    if least == most:
        # The form is the value itself, so the places of products that cancel are gone.
        places = {c: places_of(factor) for c, factor in (*slopes.items(), (FIXED, least)) if factor}
    return _Value(low, high, slopes, least, most, places), need


_OFF = _Value(ZERO, ZERO, {}, ZERO, ZERO, {})
_ON = _Value(ONE, ONE, {}, ONE, ONE, {FIXED: 0})
_ON_OR_OFF = _Value(ZERO, ONE, {}, ZERO, ONE, {FIXED: 0})


def _activate(activation: str, total: _Value) -> tuple[_Value, bool]:
    """The unit's value, and whether one piece of the activation serves the whole box."""
    if activation == "heaviside":
        if total.low >= 0:
            return _ON, True
        return (_OFF, True) if total.high < 0 else (_ON_OR_OFF, False)
    if activation == "linear" or total.low >= 0:
        return total, True
    if total.high <= 0:
        return _OFF, True
    return _Value(ZERO, total.high, {}, ZERO, total.high, total.places), False
