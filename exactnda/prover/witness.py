"""Find a real configuration in a region of the unit cube, or show that it holds none.

A network may err between the encoded points and still be right. The Cantor and cylinder encodings leave
gaps, and so does a side that holds only a state. The search branches around them as integer programming
branches around fractions.

Under the Cantor encoding of two symbols, the real values are those without a 1 in base 3. Ask for one in
0.4 < x < 0.7. The middle, 0.55, lies in the gap (1/3, 2/3), so the region is replaced by four cases: x = 2/3,
x = 1/3, x > 2/3 and x < 1/3. The first holds a real value: the second symbol, then blanks. In 0.4 < x < 0.6
all four cases are empty, so there is none.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from exactnda.machines.words import Configuration, Stream
from exactnda.network.encoding import MAX_PERIOD, Encoding, Gap
from exactnda.prover.regions import Budget, BudgetSpent, Constraint, at_least, inner_point
from exactnda.support.exact import ONE, ZERO, Point, Rational

Cases: TypeAlias = list[list[Constraint]]
"""Alternatives, each a list of constraints to add to a region. The first two are the likeliest."""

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
    padded = []
    for word, side, depth in zip(encoding.decode(point), encoding.sides, depths, strict=True):
        padded.append(Stream(word.symbols + (side.blank,) * (depth - len(word.symbols))))
    return tuple(padded)


def _real_point(
    encoding: Encoding, depths: Sequence[int], sides: Sequence[int], region: list[Constraint], budget: Budget
) -> Point | None:
    """A point of the region that is an encoding on these sides."""
    pending = deque([region])
    while pending:
        budget.spend()
        region = pending.popleft()
        point = inner_point(region, budget)
        if point is None:
            continue
        for k in sides:
            if ways := _ways_round(encoding, k, depths[k], point):
                break
        else:
            return point
        # A gap's ends come first. What lies beyond them waits its turn, since it may never run out.
        pending.extendleft(region + way for way in reversed(ways[:2]))
        pending.extend(region + way for way in ways[2:])
    return None


def _is_dense(encoding: Encoding, side: int) -> bool:
    """Whether every value of [0, 1) is real on this side."""
    return encoding.kind == "goedel" and encoding.tail_base(side) > 1


def _equal(constraint: Constraint) -> list[Constraint]:
    return [constraint, constraint.mirror()]


def _around(below: Constraint, above: Constraint) -> Cases:
    """Both ends of a gap and all beyond them, given "at least the lower end" and "at least the upper"."""
    return [_equal(above), _equal(below), [above._replace(strict=True)], [below.negation()]]


def _ways_round(encoding: Encoding, k: int, depth: int, point: Point) -> Cases:
    """Cases that exclude side k of the point and cover every real value; none if that side is real."""
    if encoding.corners == 2:
        return _ways_round_cylinder(encoding, k, depth, point)
    if _is_dense(encoding, k):
        return []
    found = encoding.expand(k, point[k])
    if found is None:
        raise BudgetSpent(_TOO_LONG)
    if not isinstance(found, Gap):
        return []
    return _around(at_least(len(point), k, found.below), at_least(len(point), k, found.above))


def _ways_round_cylinder(encoding: Encoding, k: int, depth: int, point: Point) -> Cases:
    """`_ways_round` for a cylinder.

    Two corners are real if their distance is the width of some word, and the lower is a multiple of it.
    """
    dimension, upper = len(point), k + len(encoding.sides)
    width = point[upper] - point[k]
    upper_minus_lower = tuple({k: -ONE, upper: ONE}.get(c, ZERO) for c in range(dimension))

    def width_at_least(bound: Rational) -> Constraint:
        return Constraint(upper_minus_lower, -bound)

    if width <= 0:
        return [[width_at_least(ZERO)._replace(strict=True)]]

    # A word touches an end of its cell, or keeps at least its own width from it.
    cell_width = ONE / encoding.sides[k].count(depth)
    cell_low = point[k] // cell_width * cell_width
    room_below = at_least(dimension, k, cell_low)
    room_above = at_least(dimension, upper, cell_low + cell_width).mirror()
    for room in (room_below, room_above):
        if 0 < room.slack(point) < width:
            less_width = tuple(a - b for a, b in zip(room.coefficients, upper_minus_lower, strict=True))
            return [[room.mirror()], [Constraint(less_width, room.constant)]]

    # No word has a width between those of two successive lengths.
    narrower = wider = cell_width
    while narrower > width:
        wider, narrower = narrower, narrower / encoding.tail_base(k)
    if narrower != width:
        return _around(width_at_least(narrower), width_at_least(wider))

    multiple = point[k] // width * width
    if multiple == point[k]:
        return []
    # Either a word has this width and lies elsewhere, or it has another width.
    as_wide = width_at_least(width)
    elsewhere = _around(at_least(dimension, k, multiple), at_least(dimension, k, multiple + width))
    nearest, *further = (_equal(as_wide) + way for way in elsewhere)
    other_widths = [[as_wide.negation()], [as_wide._replace(strict=True)]]
    # Implied by the other cases, but quick: a word as fine as the point itself reaches into the thinnest region.
    fine = width / encoding.tail_base(k) ** point[k].denominator.bit_length()
    return [nearest, _equal(width_at_least(fine)), *further, *other_widths]


def _shortened(
    encoding: Encoding, depths: Sequence[int], region: list[Constraint], point: Point, budget: Budget
) -> Point:
    """Move the point, side by side, onto a finite word inside the region wherever there is one."""
    dimension = len(point)
    # Only a dense side may move freely while another is being settled, so the others are settled first.
    order = sorted(range(dimension), key=lambda k: _is_dense(encoding, k))
    for n, k in enumerate(order):
        unsettled = [c for c in order[n + 1 :] if not _is_dense(encoding, c)]
        held = region + [row for c in unsettled for row in _pin(point, c, point[c])]
        has_room_below = inner_point([*held, at_least(dimension, k, point[k]).negation()], budget)
        for value in _truncations(encoding, k, depths[k], point[k]) if has_room_below else ():
            if moved := inner_point([*held, *_pin(point, k, value)], budget):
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
