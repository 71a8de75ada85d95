"""The titles that people give to a table's columns.

>>> column("Next state (q′)"), column("read 2"), column("weight")
(('next', 1), ('read', 2), None)
>>> column("Symbol under the head"), likely_role("Symbol under the head")
(None, 'read')
"""

from __future__ import annotations

import re
from functools import lru_cache

_NOW, _NEW = "(current|initial|present|old|cur|curr|this|in)?", "(next|new|to|target|goto|destination|successor|out)"
_SYMBOL = "(tape)?(symbol|sym|character|char|letter|value)"
_COLUMNS = {
    "state": f"{_NOW}(state|q)|(from|source)(state)?|current|statefrom|mconfig(uration)?|src",
    "next": f"{_NEW}(state|q)?|(state|q)(prime|next|to|new)|(final|resulting)(state|mconfig(uration)?)|dst|dest",
    "read": f"{_NOW}{_SYMBOL}|(read|reads|input|scan|scanned|on|see)({_SYMBOL})?|{_SYMBOL}(read|scanned|in)|σ",
    "write": f"(write|writes|written|print|output|new|next|out)({_SYMBOL})|(to)?(write|print)|writes|written|output"
    f"|{_SYMBOL}(towrite|write|written|out|prime)|σprime",
    "move": "(head|tape)?(move|moves|movement|motion|direction|dir|shift)(direction|head|tape)?|d|lr[sn]?|leftright",
    "pop": f"(pop|top|stacktop|topofstack)({_SYMBOL})?|stacksymbol|stackpop",
    "push": f"push({_SYMBOL}s?|word|string)?|stackpush",
    "comment": "comments?|notes?|remarks?|description|explanation|meaning|rule|id|no|nr|number|index|unnamed|",
}
_KEYWORDS = {
    "comment": r"comment|\bnotes?\b|remark|descri|explan|meaning|purpose|\bwhy\b|\bwhat\b|number|\bno\.|#|\bstep\b",
    "next": r"\b(next|new|to|target|final|resulting|go|goto|following)\b.*\bstate|^go to",
    "push": r"push|stack (action|op|replace|after|write|change)|new (stack|top)|replace.*(top|stack)",
    "pop": r"\bpop|\btop\b|stack",
    "write": r"writ|print|replace|(new|output) .*symbol",
    "move": r"\bmov|direction|motion|shift|^head$",
    "read": r"\bread|input|scan|symbol|\blabel",
    "state": r"state",
    "result": r"δ|delta|transition|action|result|operation|instruction|behaviou?r",
}


@lru_cache(maxsize=1024)
def column(title: str) -> tuple[str, int] | None:
    """What a column of this title holds, and for which tape; None if the title is not a usual one."""
    if len(title) > 200:
        return None
    if member := re.fullmatch(r"\w ?∈ ?(?:([KQ])|[ΣΓ])", title):
        return "state" if member[1] else "read", 1
    unexplained = re.sub(r"(?<=\w)\s*[(\[][^0-9]*[)\]]$", "", title.lower())
    squashed = re.sub(r"[\W_]", "", unexplained.replace("′", "'").replace("'", "prime"))
    if len(squashed) > 40:
        return None
    numbers = re.findall(r"[0-9]+", squashed)
    bare = re.sub(r"(on)?(tape)?[0-9]+", "", squashed)
    for role, pattern in _COLUMNS.items():
        if re.fullmatch(pattern, bare):
            if role in ("read", "write", "move") and len(numbers) == 1:
                return role, int(numbers[0])
            return (role, 1) if not numbers or role == "comment" else None
    return None


def likely_role(title: str) -> str | None:
    """The role of a column whose title is not a usual one, by a word in it. A result is several roles in one cell."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", title[:200]).lower()
    if len(words.split()) > 6 or re.search(r"[0-9]", words):
        return None
    # What stands in brackets only explains, as in "Move (next state, push)".
    for text in (re.sub(r"\(.*\)", "", words), words):
        if role := next((role for role, pattern in _KEYWORDS.items() if re.search(pattern, text)), None):
            return role
    return None


def role_of(title: str) -> str | None:
    """The role of a column by its usual title, or else by a word in it."""
    return usual[0] if (usual := column(title)) else likely_role(title)
