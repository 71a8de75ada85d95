"""Bounds on every signal of a plain RNN, over a run of any length.

A capacity is about the sums that lead to the next point. The RNN computes all other sums too, and if one of those
overflows, the zeros in W spread it to every unit, since 0·∞ is NaN.

No signal is negative, so each lies in an interval from 0 to a bound. The bounds start at 1 for the state units and at
0 for the others. A unit's bound is raised whenever one tick could take it higher. Once none needs raising, the bounds
hold at every tick, by induction. A negative weight can only lower a sum, so it plays no part in this.

For h ← relu(h/2 + 1) the bound rises through about 1, 3/2, 7/4, … and, since it is rounded up, comes to rest just
above 2. For h ← relu(h + 1) it rises until the work runs out, and nothing is shown.
"""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

from gmpy2 import mpq

from exactnda.network.exchange.rnn.ticks import PlainRNN
from exactnda.network.floats import PRECISIONS
from exactnda.network.model import Terms
from exactnda.support.exact import ONE, ZERO, Rational

MAX_REPEATED_WORK = 100_000
"""How many units and weights are looked at after each has been looked at once. Only a loop of positive weights needs
any."""

_GRID = 2**10
"""Bounds are rounded up to multiples of 1/_GRID. That keeps them short, and brings a damped loop to rest."""

_ONE_ROUNDING = mpq(1, 2**23)
"""Twice the relative error of one operation in float32. The factor covers the errors' effect on each other."""

_LIMITS = {name: mpq(2**precision.max_exponent) for name, precision in PRECISIONS.items()}


class SignalBounds(NamedTuple):
    """What each unit holds at most, in float32 or float64 and in any order of summation, unless a sum overflows.

    Attributes:
        highest: The bound of each unit. These mean nothing unless `rising` is None.
        rising: A unit whose bound did not come to rest, if there is one.
    """

    highest: list[Rational]
    rising: int | None


def possible_overflows(rnn: PlainRNN) -> dict[str, int]:
    """The formats in which the RNN is not shown to stay finite, narrowest first, each with a unit that may overflow."""
    highest, rising = bound_signals(rnn)
    if rising is not None:
        return dict.fromkeys(_LIMITS, rising)
    sizes = [_largest_partial_sum(row, bias, highest) for row, bias in zip(rnn.rows, rnn.biases, strict=True)]
    largest = max(sizes)
    return {name: sizes.index(largest) for name, limit in _LIMITS.items() if largest >= limit}


def bound_signals(rnn: PlainRNN) -> SignalBounds:
    """Bound the units in every run that starts with the state units in [0, 1] and the others at zero."""
    positive = [tuple([(source, weight) for source, weight in row if weight > 0]) for row in rnn.rows]
    readers: list[list[int]] = [[] for _ in positive]
    for n, terms in enumerate(positive):
        for source, _ in terms:
            readers[source].append(n)
    highest = [ZERO] * len(positive)
    for n in rnn.state:
        highest[n] = ONE

    # Invariant: no tick can take a unit above its bound, unless the unit is waiting.
    queue = deque(_sources_first(positive, readers))
    waiting = set(queue)
    cost = [1 + len(terms) + len(its_readers) for terms, its_readers in zip(positive, readers, strict=True)]
    work_left = sum(cost) + MAX_REPEATED_WORK
    widest_limit = max(_LIMITS.values())
    while queue:
        n = queue.popleft()
        waiting.remove(n)
        work_left -= cost[n]
        reached = _highest_after_tick(positive[n], rnn.biases[n], highest)
        if reached <= highest[n]:
            continue
        if work_left < 0 or reached >= widest_limit:
            return SignalBounds(highest, rising=n)
        highest[n] = reached
        woken = [reader for reader in readers[n] if reader not in waiting]
        queue.extend(woken)
        waiting.update(woken)
    return SignalBounds(highest, rising=None)


def _sources_first(positive: list[Terms], readers: list[list[int]]) -> list[int]:
    """All units, each after those that it reads. Those in a loop, or behind one, come last."""
    unplaced = [len(terms) for terms in positive]
    order = [n for n, count in enumerate(unplaced) if not count]
    for n in order:
        for reader in readers[n]:
            unplaced[reader] -= 1
            if not unplaced[reader]:
                order.append(reader)
    return order + [n for n, count in enumerate(unplaced) if count]


def _highest_after_tick(positive: Terms, bias: Rational, highest: list[Rational]) -> Rational:
    """A bound on a unit's next value. Rounding is monotonic, so to leave out the negative terms cannot lower it."""
    terms = [(weight, highest[source]) for source, weight in positive if highest[source]]
    if not terms and bias <= 0:
        return ZERO
    total = sum((weight * bound for weight, bound in terms), ZERO)
    reached = total + bias + _rounding_error(len(terms), total + abs(bias))
    reached = mpq(math.ceil(reached * _GRID), _GRID)
    match terms:
        case [(weight, bound)] if weight <= 1 and bias <= 0:
            # No rounding takes a copy above its original. Without this, a ring of relays would seem to grow.
            return min(reached, bound)
    return reached


def _largest_partial_sum(row: Terms, bias: Rational, highest: list[Rational]) -> Rational:
    """A bound on the size of a unit's partial sums, and of its weights, which must be finite even beside a zero."""
    size = sum((abs(weight) * max(highest[source], ONE) for source, weight in row), abs(bias))
    return size + _rounding_error(len(row), size)


def _rounding_error(products: int, size: Rational) -> Rational:
    """A bound on the error of a sum of this many products and a bias, whose absolute values add up to `size`.

    A term is rounded as a weight, as a product, and in at most `products` additions. A subnormal weight has an
    absolute error instead: 2^−150 in float32, times a signal below 2^127. The 2 that joins `size` covers that.
    """
    return (products + 2) * _ONE_ROUNDING * (size + 2)
