"""Boxes and polytopes with exact, half-open edges."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from exactnda.support.errors import ExactNDAError
from exactnda.support.exact import ONE, ZERO, Point, Rational

MAX_CONSTRAINTS = 20_000


class BudgetSpent(ExactNDAError):
    """The prover has done all the work that it was allowed. The message says which."""


@dataclass
class Budget:
    """How many more times the prover may cut a cell. The paper's networks need no cut at all."""

    allowed: int
    spent: int = 0

    def spend(self, amount: int = 1) -> None:
        self.spent += amount
        if self.spent > self.allowed:
            raise BudgetSpent(f"the budget of {self.allowed:,} cuts inside cells is spent; raise it with --budget")


class Span(NamedTuple):
    """An interval that is not empty. An end that is open is not part of it."""

    low: Rational
    high: Rational
    low_open: bool = False
    high_open: bool = False


Box: TypeAlias = tuple[Span, ...]


class Constraint(NamedTuple):
    """constant + Σ coefficients[c]·x[c] ≥ 0, or > 0 if strict."""

    coefficients: tuple[Rational, ...]
    constant: Rational
    strict: bool = False

    def slack(self, point: Sequence[Rational]) -> Rational:
        return self.constant + sum(a * x for a, x in zip(self.coefficients, point, strict=True))

    def negation(self) -> Constraint:
        return Constraint(tuple(-a for a in self.coefficients), -self.constant, not self.strict)

    def mirror(self) -> Constraint:
        """The same comparison the other way round."""
        return self.negation()._replace(strict=self.strict)


def at_least(dimension: int, coordinate: int, bound: Rational, strict: bool = False) -> Constraint:
    return Constraint(tuple(ONE if c == coordinate else ZERO for c in range(dimension)), -bound, strict)


def walls(box: Box) -> list[Constraint]:
    """A box as constraints."""
    lower = [at_least(len(box), c, span.low, span.low_open) for c, span in enumerate(box)]
    return lower + [at_least(len(box), c, span.high, span.high_open).mirror() for c, span in enumerate(box)]


def tighten(box: Box, constraint: Constraint) -> Box | None:
    """The part of the box that meets a constraint on a single coordinate; None if there is none."""
    ((c, a),) = ((c, a) for c, a in enumerate(constraint.coefficients) if a)
    low, high, low_open, high_open = box[c]
    bound = -constraint.constant / a
    if a > 0:
        low, low_open = max((low, low_open), (bound, constraint.strict))
    else:
        high, closed = min((high, not high_open), (bound, not constraint.strict))
        high_open = not closed
    if low > high or (low == high and (low_open or high_open)):
        return None
    return (*box[:c], Span(low, high, low_open, high_open), *box[c + 1 :])


def inner_point(constraints: Sequence[Constraint], budget: Budget) -> Point | None:
    """A point well inside a bounded polytope, by Fourier–Motzkin elimination; None if it is empty."""
    dimension = len(constraints[0].coefficients)
    current = _strongest(constraints)
    eliminated = []
    for c in range(dimension):
        lower = [row for row in current if row.coefficients[c] > 0]
        upper = [row for row in current if row.coefficients[c] < 0]
        if len(lower) * len(upper) > MAX_CONSTRAINTS:
            raise BudgetSpent(f"a region inside one cell is bounded by more than {MAX_CONSTRAINTS:,} planes")
        budget.spend(len(lower) * len(upper) // 16 + len(current) * dimension // 512)
        eliminated.append((lower, upper))
        # Rows are scaled to a leading coefficient of ±1, so a plain sum cancels it.
        sums = (
            Constraint(
                tuple(a + b for a, b in zip(p.coefficients, q.coefficients, strict=True)),
                p.constant + q.constant,
                p.strict or q.strict,
            )
            for p in lower
            for q in upper
        )
        current = _strongest([*(row for row in current if not row.coefficients[c]), *sums])
    if any(row.constant < 0 or (row.strict and not row.constant) for row in current):
        return None
    point = [ZERO] * dimension
    for c, (lower, upper) in reversed(list(enumerate(eliminated))):
        point[c] = (min(row.slack(point) for row in upper) - min(row.slack(point) for row in lower)) / 2
    return tuple(point)


def _strongest(constraints: Iterable[Constraint]) -> list[Constraint]:
    """Scale each constraint, and keep the strongest of those that are parallel."""
    best: dict[tuple[Rational, ...], tuple[Rational, bool]] = {}
    for coefficients, constant, strict in constraints:
        scale = abs(next((a for a in coefficients if a), ONE))
        direction, bound = tuple(a / scale for a in coefficients), (constant / scale, not strict)
        best[direction] = min(best.get(direction, bound), bound)
    return [Constraint(direction, constant, not closed) for direction, (constant, closed) in best.items()]
