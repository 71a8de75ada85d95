"""Which member of a tuple is which. Books differ, so the whole table decides.

A next state should be among the states that have rules, and a written symbol among those that are read.

>>> turing_order([["1", "R", "B"], ["0", "L", "A"]], {"A", "B"}, {"0", "1"}, None)
('write', 'move', 'next')
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from exactnda.formats.tables import vocabulary
from exactnda.support.errors import InputError

Roles: TypeAlias = tuple[str, ...]

ORDERS = tuple(map("-".join, itertools.permutations(("write", "move", "next"))))
ONE_ODD_NAME = 2
"""The lead that a single name gives: it counts for one order and against the other."""


def pick(values: Sequence[str], roles: Roles, role: str) -> tuple[str, ...]:
    return tuple(value for value, its_role in zip(values, roles, strict=True) if its_role == role)


def turing_order(results: list[list[str]], states: set[str], symbols: set[str], wanted: str | None) -> Roles:
    tapes = len(results[0]) // 2
    names = {roles: name for name in ([wanted] if wanted else ORDERS) for roles in _layouts(name, tapes)}

    def column(roles: Roles, role: str) -> list[str]:
        return [value for result in results for value in pick(result, roles, role)]

    moves = {roles: sum(bool(vocabulary.move(value)) for value in column(roles, "move")) for roles in names}
    # With a few wrong moves an order still fits, so that they are reported.
    enough = min(max(moves.values()), 3 * len(results) * tapes // 4 + 1)
    scores = {
        roles: statelike(column(roles, "next"), states, symbols) - statelike(column(roles, "write"), states, symbols)
        for roles in names
        if moves[roles] >= enough
    }
    doubt = ONE_ODD_NAME if states & symbols else 0
    best, *rivals = (roles for roles, score in scores.items() if score >= max(scores.values()) - doubt)
    for rival in rivals:
        if any(column(rival, role) != column(best, role) for role in ("write", "next")):
            raise InputError(
                f"after state and symbol a rule could read {', '.join(best)} or {', '.join(rival)}; "
                f"say which with --from {names[best]} or --from {names[rival]}"
            )
    return best


def _layouts(order: str, tapes: int) -> list[Roles]:
    """With several tapes the symbols and the moves stand in two groups, or in a pair for each tape."""
    roles = order.split("-")
    grouped = tuple(role for role in roles for _ in range(1 if role == "next" else tapes))
    if roles[0] == "next":
        return [grouped, ("next", *roles[1:] * tapes)]
    return [grouped, (*roles[:2] * tapes, "next")] if roles[2] == "next" else [grouped]


def statelike(column: Iterable[str], states: set[str], symbols: set[str]) -> int:
    """How many of these names are states, or numbered like them, less how many are symbols."""
    stems = {_stem(state) for state in states} - {_stem(symbol) for symbol in symbols} - {""}
    return sum((name in states or _stem(name) in stems) - (name in symbols) for name in set(column))


def _stem(name: str) -> str:
    match = re.fullmatch(r"([^\W\d_₀-₉]+)_?[0-9₀-₉]+", name)
    return match[1] if match else ""
