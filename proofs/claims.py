"""Claims about rational functions, and the two ways in which they are decided."""

from __future__ import annotations

import random
from typing import Any, NamedTuple

import sympy

_RELATIONS = {"=": sympy.Eq, ">=": sympy.Ge, ">": sympy.Gt}


class Claim(NamedTuple):
    """expression = 0, ≥ 0 or > 0, for all values that its symbols' assumptions allow."""

    expression: Any
    relation: str = "="

    def is_proved(self) -> bool:
        """An identity must cancel to 0. An inequality must be a ratio of sums of non-negative terms."""
        numerator, denominator = sympy.fraction(sympy.cancel(sympy.together(sympy.expand(self.expression))))
        if self.relation == "=":
            return bool(sympy.expand(numerator) == 0)
        above, below = (sympy.Add.make_args(sympy.expand(part)) for part in (numerator, denominator))
        signs_known = all(term.is_nonnegative for term in above + below) and any(term.is_positive for term in below)
        return signs_known and (self.relation == ">=" or any(term.is_positive for term in above))

    def counterexample(self) -> dict[Any, int] | None:
        """Small values of the symbols at which the claim is false, if some are found."""
        concrete = sympy.sympify(self.expression)
        symbols, chance = sorted(concrete.free_symbols, key=str), random.Random(0)
        for _ in range(200):
            values = {symbol: chance.choice([0, 0, 1, 2, 5]) + bool(symbol.is_positive) for symbol in symbols}
            if _RELATIONS[self.relation](concrete.subs(values), 0) is sympy.false:
                return values
        return None
