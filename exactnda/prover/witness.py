"""Find a real configuration in a region of the unit cube, or show that it holds none.

A network may err between the encoded points and still be right. The Cantor and cylinder encodings leave
gaps, and so does a side that holds only a state. The search branches around them as integer programming
branches around fractions.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence

from exactnda.encoding import MAX_PERIOD, Encoding, Gap
from exactnda.prover.regions import Budget, BudgetSpent, Constraint, at_least, inner_point
from exactnda.support.exact import ONE, ZERO, Point, Rational
from exactnda.words import Configuration, Stream

_TOO_LONG = f"the only suspect points repeat after more than {MAX_PERIOD:,} symbols, the budget for one side"


def find_configuration(
    encoding: Encoding, depths: Sequence[int], region: list[Constraint], budget: Budget
) -> Configuration | None:
    """A configuration whose point meets every constraint, as short as is easily found."""
    every = range(len(depths))
    # A side that has no real value must be found out alone, or every real value of the others would be tried.
    for sides in (*([k] for k in every), every):
        point = _real_point(encoding, depths, sides, region, budget)
        if point is None:
            return None
    assert point is not None
    if encoding.corners == 1:
        return encoding.decode(_shortened(encoding, depths, region, point, budget))
    # Words over one symbol all have the same interval, and decoding gives the shortest.
    found = zip(encoding.decode(point), encoding.sides, depths, strict=True)
    return tuple(Stream(word.symbols + (side.blank,) * (depth - len(word.symbols))) for word, side, depth in found)


def _real_point(
    encoding: Encoding, depths: Sequence[int], sides: Sequence[int], region: list[Constraint], budget: Budget
) -> Point | None:
    """A point of the region that is an encoding on these sides."""
    pending = deque([region])
    while pending:
        budget.spend()
        region = pending.popleft()
        point = inner_point(region, budget)
        if point is not None:
            ways = next(filter(None, (_ways_round(encoding, k, depths[k], point) for k in sides)), None)
            if ways is None:
                return point
            # A gap's ends come first. What lies beyond them waits its turn, since it may never run out.
            pending.extendleft(region + way for way in reversed(ways[:2]))
            pending.extend(region + way for way in ways[2:])
    return None


def _is_dense(encoding: Encoding, side: int) -> bool:
    return encoding.kind == "goedel" and encoding.tail_base(side) > 1


def _equal(constraint: Constraint) -> list[Constraint]:
    return [constraint, constraint.mirror()]


def _around(below: Constraint, above: Constraint) -> list[list[Constraint]]:
    """Both ends of a gap and all beyond them, given "at least the lower end" and "at least the upper"."""
    return [_equal(above), _equal(below), [above._replace(strict=True)], [below.negation()]]


def _ways_round(encoding: Encoding, k: int, depth: int, point: Point) -> list[list[Constraint]]:
    """Nothing if side k of the point is real; else cases that exclude it and cover every real value."""
    dimension = len(point)
    if encoding.corners == 1:
        found = None if _is_dense(encoding, k) else encoding.expand(k, point[k])
        if found is None and not _is_dense(encoding, k):
            raise BudgetSpent(_TOO_LONG)
        return _around(*(at_least(dimension, k, end) for end in found)) if isinstance(found, Gap) else []

    upper = k + len(encoding.sides)
    width = point[upper] - point[k]

    def width_at_least(bound: Rational) -> Constraint:
        return Constraint(tuple({k: -ONE, upper: ONE}.get(c, ZERO) for c in range(dimension)), -bound)

    if width <= 0:
        return [[width_at_least(ZERO)._replace(strict=True)]]
    real = encoding.interval(k, tuple(encoding.sides[k].alphabet(p)[0] for p in range(depth)))[1]
    # A word touches an end of its cell, or keeps at least its own width from it.
    corner, own = point[k] // real * real, width_at_least(ZERO).coefficients
    for room in (at_least(dimension, k, corner), at_least(dimension, upper, corner + real).mirror()):
        if 0 < room.slack(point) < width:
            less_width = tuple(a - b for a, b in zip(room.coefficients, own, strict=True))
            return [[room.mirror()], [Constraint(less_width, room.constant)]]
    position, wider = depth, real
    while real > width:
        wider, real, position = real, real / encoding.base(k, position), position + 1
    if real != width:
        return _around(width_at_least(real), width_at_least(wider))
    below = point[k] // width * width
    if below == point[k]:
        return []
    same = width_at_least(width)
    ends = _around(at_least(dimension, k, below), at_least(dimension, k, below + width))
    first, *others = (_equal(same) + way for way in ends)
    # Implied by the other cases, but quick: a word as fine as the point itself reaches into the thinnest region.
    fine = _equal(width_at_least(width / encoding.tail_base(k) ** point[k].denominator.bit_length()))
    return [first, fine, *others, [same.negation()], [same._replace(strict=True)]]


def _shortened(
    encoding: Encoding, depths: Sequence[int], region: list[Constraint], point: Point, budget: Budget
) -> Point:
    """Move the point, side by side, onto a finite word inside the region wherever there is one."""
    dimension = len(point)
    # Only a dense side may move freely while another is being settled, so the others are settled first.
    order = sorted(range(dimension), key=lambda k: _is_dense(encoding, k))
    for n, k in enumerate(order):
        held = [row for c in order[n + 1 :] if not _is_dense(encoding, c) for row in _pin(point, c, point[c])]
        room_below = inner_point([*region, *held, at_least(dimension, k, point[k]).negation()], budget)
        for value in _truncations(encoding, k, depths[k], point[k]) if room_below else ():
            if moved := inner_point([*region, *held, *_pin(point, k, value)], budget):
                point = moved
                break
        if encoding.expand(k, point[k]) is None:
            raise BudgetSpent(_TOO_LONG)
        region = region + _pin(point, k, point[k])
    return point


def _pin(point: Point, coordinate: int, value: Rational) -> list[Constraint]:
    return _equal(at_least(len(point), coordinate, value))


def _truncations(encoding: Encoding, k: int, depth: int, value: Rational) -> Iterator[Rational]:
    """The values of ever longer beginnings of the sequence that `value` encodes. They rise towards it."""
    side = encoding.sides[k]
    length = max(depth, len(side.head))
    while length <= 8 * MAX_PERIOD:
        scale = ONE * math.prod(encoding.base(k, p) for p in range(len(side.head)))
        scale *= (ONE * encoding.tail_base(k)) ** (length - len(side.head))
        digits = value * scale // 1
        # A Cantor sequence that ends in top digits equals an odd last digit; its own digit is the even one below.
        yield (digits - digits % encoding.spread) / scale
        length += 1 + length // 16
