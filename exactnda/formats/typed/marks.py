"""The marks by which a state is shown to be the start, accepting or rejecting.

An arrow or a star before a name, and a word in brackets after it, are marks for certain. Others might be part of the
name, as in ``q+`` or ``(p)``, so `likely_marks` weighs them against the rest of the machine.

>>> unmarked("→ *q0")
Marked(name='q0', roles=('start', 'accept'))
>>> unmarked("q2*").name, loosely_unmarked("q2*")
('q2*', Marked(name='q2', roles=('accept',)))
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import NamedTuple

_ARROW = r"(?:[-–—−=]{0,2}>|[→⟶⇒➔➜➝➞⇾▶►▷➡]\ufe0f?)"
_STAR = "[*∗★⋆☆✱✓✔]"
_SIGNS = {
    ("start", "accept"): "↔|⇄|⇆|<->|±",
    ("start",): rf"{_ARROW}|[-−–]",
    ("accept",): rf"{_STAR}|←|<-|[+@]",
}
_SIGN = re.compile("|".join(f"({pattern})" for pattern in _SIGNS.values()))
_WORDS = {
    "start": r"start(?:ing)?|init(?:ial)?",
    "accept": r"final|accept(?:s|ing|ed|ance)?|acc",
    "reject": r"reject(?:s|ing|ed)?|rej",
}
_LETTERS = {"S": "start", "I": "start", "F": "accept"}
_NO_ROLE = re.compile(
    r"(?:non|not)[ -]?(?:final|accept(?:ing)?)|halt(?:ing|s)?|dead|trap|sink|normal|intermediate|regular",
    re.IGNORECASE,
)

_NAME = r"[\w{\[].*?"
_CERTAIN = re.compile(rf"((?:(?:{_ARROW}|{_STAR}|↔|<->)\s*){{1,2}})({_NAME}|\(.+\))")
_WORDS_AFTER = re.compile(r"(.+?)(\s*)[(\[]([^()\[\]]+)[)\]]")
_WORDS_BEFORE = re.compile(r"[(\[]([^()\[\]]+)[)\]]\s*(\w.*)")
_SIGNS_AROUND = re.compile(
    rf"((?:(?:{_SIGN.pattern})\s*){{0,2}})(?P<name>[\w'′]+?|\{{.*\}})(?P<after>(?:\s*\^?(?:{_SIGN.pattern})){{0,2}}):?"
)
_RINGED = re.compile(r"\(\(?([\w'′]+)\)?\)|\[\[?([\w'′]+)\]?\]")
_LETTER_AFTER = re.compile(r"(\w*[0-9₀-₉]|\w+ )(F|final|accept|accepting|start)")


class Marked(NamedTuple):
    """A state's name, and which of start, accept and reject its marks make it."""

    name: str
    roles: tuple[str, ...] = ()


def roles_in_words(text: str) -> tuple[str, ...] | None:
    """The roles that a few words give a state; None if they say anything else.

    >>> roles_in_words("Start, final state"), roles_in_words("non-accepting"), roles_in_words("seen 01")
    (('start', 'accept'), (), None)
    """
    roles = []
    for word in re.split(r"[\s,;/&+]+", _NO_ROLE.sub("", text)):
        role = next((role for role, words in _WORDS.items() if re.fullmatch(words, word, re.IGNORECASE)), None)
        if role := role or _LETTERS.get(word):
            roles.append(role)
        elif word.lower() not in ("", "and", "state", "states", "the", "also", "both"):
            return None
    return tuple(roles) if roles or _NO_ROLE.search(text) else None


def roles_in_signs(text: str) -> tuple[str, ...] | None:
    """The roles that a few signs give a state; None if the text holds anything else."""
    if _SIGN.sub("", text).strip(" ^,"):
        return None
    kinds = list(_SIGNS)
    return tuple(role for sign in _SIGN.finditer(text) for role in kinds[(sign.lastindex or 1) - 1])


@lru_cache(maxsize=4096)
def unmarked(label: str) -> Marked:
    """The label without the marks that are certain."""
    name, roles = label, tuple[str, ...]()
    if len(label) > 200:
        return Marked(label)
    if signs := _CERTAIN.fullmatch(name):
        name, roles = signs[2], roles_in_signs(signs[1]) or ()
    if (after := _WORDS_AFTER.fullmatch(name)) and (named := roles_in_words(after[3])):
        # Without a space, f(S) may well be a name.
        if after[2] or len(after[3]) > 1:
            name, roles = after[1], roles + named
    elif (before := _WORDS_BEFORE.fullmatch(name)) and (named := roles_in_words(before[1])):
        name, roles = before[2], roles + named
    return Marked(name, roles)


@lru_cache(maxsize=4096)
def loosely_unmarked(label: str) -> Marked:
    """The label without anything that may be a mark, or a remark in brackets."""
    name, roles = unmarked(label)
    if len(name) > 200:
        return Marked(name, roles)
    if ringed := _RINGED.fullmatch(name):
        return Marked(ringed[1] or ringed[2], (*roles, "accept"))
    if after := _WORDS_AFTER.fullmatch(name) or _LETTER_AFTER.fullmatch(name):
        words = after.groups()[-1]
        name, roles = after[1].strip(), roles + (roles_in_words(words) or roles_in_signs(words) or ())
    if signs := _SIGNS_AROUND.fullmatch(name):
        name, roles = signs["name"], roles + (roles_in_signs(signs[1] + signs["after"]) or ())
    return Marked(name, roles)


def with_roles(label: str, roles: Collection[str]) -> str:
    """A label with certain marks for its own roles and for these."""
    name, own = unmarked(label)
    return f"{name} ({', '.join((*own, *roles))})" if roles else label


def likely_marks(
    reads: Mapping[str, set[object]], targets: Collection[str], open_roles: Collection[str], *, has_tape: bool
) -> dict[str, Marked]:
    """The labels whose uncertain marks are taken for marks.

    `reads` has, for each label that heads rules, what those rules read. `open_roles` are those that the file gives
    to no state in another way.
    """
    found = {}
    for label in (*reads, *(() if has_tape else targets)):
        name, roles = marked = loosely_unmarked(label)
        if name == label:
            continue
        if name in reads:
            # Each heads rules, as q and q* do in a machine that has both.
            is_mark = reads[name].isdisjoint(reads.get(label, ())) and not (label in reads and label in targets)
        elif name in targets:
            is_mark = label in reads
        else:
            is_negative = label[0] in "-−" and name.isdigit() and not any("+" in other for other in reads)
            is_named_so = label.startswith("[") or is_negative or (has_tape and label in targets)
            is_mark = not set(roles).isdisjoint(open_roles) and not is_named_so
        if is_mark:
            found[label] = marked
    return found
