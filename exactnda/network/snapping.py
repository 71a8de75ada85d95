"""Snapping: each weight becomes the simplest fraction near it, which undoes the rounding of a fraction to a float.

The simplest fraction of an interval has the least denominator, and of several whole numbers it is the nearest to zero.
It is found as a continued fraction. While no whole number lies between the two ends, they have the same whole part,
which is taken off, and what is left of each is inverted. So [0.19, 0.21] gives 0 and [4.76…, 5.26…], which holds 5,
and the fraction is 0 + 1/5.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactnda.network.model import Network, Terms
from exactnda.support.exact import ZERO, Rational


class Snapped(NamedTuple):
    """What snapping did to a network.

    Attributes:
        weights: How many weights moved.
        largest: The greatest move.
    """

    weights: int
    largest: Rational

    def to_json(self) -> dict[str, Any]:
        """Return what the commands print under "snapped"."""
        return {"weights": self.weights, "largest": str(self.largest)}


def snap_network(network: Network, tolerance: Rational) -> tuple[Network, Snapped]:
    """Return the network with each weight replaced by the simplest fraction within `tolerance`, and what moved."""
    moves = moves_within(network, tolerance)
    count = sum(weight in moves for _, _, weight in network.weights())
    largest = max((abs(new - old) for old, new in moves.items()), default=ZERO)
    return with_moves(network, moves), Snapped(count, largest)


def moves_within(network: Network, tolerance: Rational) -> dict[Rational, Rational]:
    """Return each value of a weight that snapping changes, with the fraction that it becomes."""
    values = {weight for _, _, weight in network.weights()}
    fractions = {value: simplest_fraction(value, tolerance) for value in values}
    return {value: fraction for value, fraction in fractions.items() if fraction != value}


def with_moves(network: Network, moves: Mapping[Rational, Rational]) -> Network:
    """Return the network with these values of weights replaced. A weight that becomes 0 loses its synapse."""
    if not moves:
        return network

    def moved(terms: Terms) -> Terms:
        changed = ((source, moves.get(weight, weight)) for source, weight in terms)
        return tuple((source, weight) for source, weight in changed if weight)

    return replace(network, inputs=tuple(map(moved, network.inputs)), h=None)


def simplest_fraction(value: Rational, tolerance: Rational) -> Rational:
    """Return the simplest fraction that is at most `tolerance` away from `value`.

    >>> print(simplest_fraction(mpq(-333, 1000), mpq(1, 1000)), simplest_fraction(mpq(355, 113), mpq(1, 100)))
    -1/3 22/7
    """
    if not tolerance:
        return value
    if abs(value) <= tolerance:
        return ZERO
    fraction = _simplest_between(abs(value) - tolerance, abs(value) + tolerance)
    return fraction if value > 0 else -fraction


def _simplest_between(low: Rational, high: Rational) -> Rational:
    """The simplest fraction of a closed interval of positive numbers."""
    # The ends are kept as pairs of integers, since a rational would look for a common factor at every turn.
    low_top, low_bottom = low.numerator, low.denominator
    high_top, high_bottom = high.numerator, high.denominator
    wholes = []
    while True:
        whole, rest = divmod(low_top, low_bottom)
        ceiling = whole + 1 if rest else whole
        if ceiling * high_bottom <= high_top:
            break
        wholes.append(whole)
        # Inverting swaps the ends.
        low_top, low_bottom, high_top, high_bottom = high_bottom, high_top - whole * high_bottom, low_bottom, rest
    fraction = mpq(ceiling)
    for whole in reversed(wholes):
        fraction = whole + 1 / fraction
    return fraction
