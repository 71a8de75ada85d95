"""Observers' conditions, decided from as few symbols as possible."""

from __future__ import annotations

import operator

from exactnda.machines.environment import Condition, Observer
from exactnda.machines.words import Word, Words
from exactnda.network.encoding import Encoding
from exactnda.replay.engines.base import Engine

_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}

GLANCE = 48


def may_hold(observer: Observer, encoding: Encoding, cell: Words) -> bool:
    """False only if no configuration of the cell meets the observer's conditions."""
    return all(_judge(condition, encoding, cell[condition.side]) is not False for condition in observer.conditions)


def holds(observer: Observer, engine: Engine) -> bool:
    encoding = engine.built.encoding
    depth = max(GLANCE, *(len(condition.word) for condition in observer.conditions))
    words = engine.peek((depth,) * len(encoding.sides))
    for condition in observer.conditions:
        verdict = _judge(condition, encoding, words[condition.side])
        if verdict is None and condition.bound is not None:
            value = encoding.value(condition.side, engine.configuration()[condition.side])
            verdict = _RELATIONS[condition.relation](value, condition.bound)
        elif verdict is None:
            # Only a cylinder's finite word ends early, and it stands for one continued by blanks.
            verdict = set(condition.word[len(words[condition.side]) :]) == {encoding.sides[condition.side].blank}
        if not verdict:
            return False
    return True


def _judge(condition: Condition, encoding: Encoding, word: Word) -> bool | None:
    """Whether the condition holds on sides that start with `word`; None if that depends on the rest."""
    if condition.bound is None:
        if word[: len(condition.word)] != condition.word[: len(word)]:
            return False
        return True if len(word) >= len(condition.word) else None
    low, width = encoding.interval(condition.side, word)
    compare = _RELATIONS[condition.relation]
    width *= encoding.top(condition.side, len(word))
    if not encoding.has_gaps and low + width == condition.bound:
        width /= 2  # The upper edge is not part of the interval.
    at_low, at_high = compare(low, condition.bound), compare(low + width, condition.bound)
    return bool(at_low) if at_low == at_high else None
