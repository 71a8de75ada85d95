"""The ways in which people write the outcome that they expect of a run."""

from __future__ import annotations

from exactnda.support.errors import InputError, quote

_SPELLINGS = {
    "accepted": "accepted accept accepts accepting acc a yes y true t 1 1.0 ✓ ✔",
    "rejected": "rejected reject rejects rejecting rej notaccepted no n false f 0 0.0 ✗ ✘",
    "halted": "halted halt halts halting stop stops stopped",
    "running": "running runs loop loops looping nonhalting nonhalt nohalt doesnothalt neverhalts",
}
_OUTCOMES = {spelling: outcome for outcome, spellings in _SPELLINGS.items() for spelling in spellings.split()}


def parse_outcome(text: str) -> str:
    """The outcome as a replay names it. Letter case, spaces, hyphens and underscores do not matter.

    >>> [parse_outcome(text) for text in ("Accept", "FALSE", "non-halting")]
    ['accepted', 'rejected', 'running']
    """
    spelling = "".join(text.casefold().split()).replace("-", "").replace("_", "")
    if spelling not in _OUTCOMES:
        raise InputError(f"{quote(text)} is not an outcome; write accepted, rejected, halted or running")
    return _OUTCOMES[spelling]


def outcome_matches(expected: str, found: str) -> bool:
    """A machine that accepts or rejects has halted too.

    >>> outcome_matches("halted", "rejected"), outcome_matches("rejected", "halted")
    (True, False)
    """
    return found == expected or (expected == "halted" and found != "running")
