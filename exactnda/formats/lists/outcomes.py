"""The ways in which people write the outcome that they expect of a run."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from exactnda.support.errors import InputError, quote

_NAMES = {
    "accepted": "accepted accept accepts accepting acc a valid",
    "rejected": "rejected reject rejects rejecting rej r notaccepted invalid",
    "halted": "halted halt halts halting stop stops stopped",
    "running": "running runs loop loops looping nonhalting nonhalt nohalt doesnothalt neverhalts infinite",
}
_OUTCOMES = {spelling: outcome for outcome, spellings in _NAMES.items() for spelling in spellings.split()}
_YES_AND_NO = {
    True: "yes y true t 1 1.0 ✓ ✔ ✅ wahr vrai verdadero ja oui sí",
    False: "no n false f 0 0.0 ✗ ✘ ❌ falsch faux falso nein non",
}
_ANSWERS = {spelling: answer for answer, spellings in _YES_AND_NO.items() for spelling in spellings.split()}


class Sense(NamedTuple):
    """The outcomes that yes and no stand for under some title."""

    yes: str
    no: str

    def negated(self) -> Sense:
        """The sense under the opposite title, as `rejected` is to `accepted`."""
        return Sense(self.no, self.yes)


ACCEPTS = Sense("accepted", "rejected")
HALTS = Sense("halted", "running")


@lru_cache(maxsize=64)
def _spelling(text: str) -> str:
    """The text as the tables above have it. A hyphen in front stays, or the label -1 would be a yes."""
    return re.sub(r"[\s_*\ufe0f]|(?<=\w)-", "", text.casefold())


def is_answer(text: str) -> bool:
    """Whether the text is a yes or a no, which means an outcome only together with its column's title."""
    return _spelling(text) in _ANSWERS


def is_outcome(text: str) -> bool:
    """Whether `parse_outcome` understands the text."""
    spelling = _spelling(text)
    return spelling in _OUTCOMES or spelling in _ANSWERS


def parse_outcome(text: str, sense: Sense = ACCEPTS) -> str:
    """The outcome as a replay names it. Letter case, spaces, hyphens and underscores do not matter.

    >>> [parse_outcome(text) for text in ("Accept", "FALSE", "non-halting")], parse_outcome("no", HALTS)
    (['accepted', 'rejected', 'running'], 'running')
    """
    spelling = _spelling(text)
    if spelling in _ANSWERS:
        return sense.yes if _ANSWERS[spelling] else sense.no
    if spelling not in _OUTCOMES:
        raise InputError(f"{quote(text)} is not an outcome; write accepted, rejected, halted or running")
    return _OUTCOMES[spelling]


def outcome_matches(expected: str, found: str) -> bool:
    """Whether a run ended as expected. A machine that accepts or rejects has halted too.

    >>> outcome_matches("halted", "rejected"), outcome_matches("rejected", "halted")
    (True, False)
    """
    return found == expected or (expected == "halted" and found != "running")
