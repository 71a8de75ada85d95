"""Lines of text as statements, without their bullets, comments and closing punctuation.

>>> from exactnda.formats.typed.lines import numbered
>>> [line.text for line in statements(numbered("1. δ(p, a) = q,  δ(q, a) = p.  // even"))]
['δ(p, a) = q', 'δ(q, a) = p']
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from exactnda.formats.typed.lines import ARROW, MAX_LINE, YIELDS, SourceLine, without_bullet
from exactnda.formats.typed.settings import is_setting

_DELTA = r"(?:δ|delta) ?\("
_APPLIED = rf"{_DELTA}[^()]+\)"
_COMMENT = re.compile(r"(?:#|//|%)+\s*(.*)")
_REMARK = re.compile(r"\s(?://\s.*|[#%]\s+[^\W\d]{3}[\w\s']*)$")
_REMARK_AFTER_TUPLE = re.compile(r"(,[^(),]*\)\}?[.,;]?)\s+(?:#|%|//)[^()]*$")
_WORDS_AFTER_RULE = re.compile(
    rf"^({_APPLIED} ?{ARROW} ?(?:\{{?\([^()]*\)\}}?|\{{[^{{}}]*\}}|\w+))[.,;]?"
    r"(?: (?:[-–—;#%:←]+|<-) ?| [(\[]|(?<=[)}}]) )"
    rf"(?!.*(?:{_DELTA}|\b(?:for (?:all|each|any|every)|where|or|if|when)\b))(?=.*[^\W\d]{{3}}).*"
)
_NEXT_STATEMENT = re.compile(
    rf"(?<=[^\s,;=])[,;\s]+(?:and\s+)?(?={_DELTA})"
    r"|(?<=[})])[,;\s]+(?:(?:and|where|with)\s+)?(?=\w+ ?= )"
    rf"|(?<=\))[,;\s]+(?=\([^()]+\) ?{ARROW})"
)
_NEXT_PRODUCTION = re.compile(rf"(?<=[^\s,;|])[,;] ?(?=[A-Z][0-9₀-₉']* ?{YIELDS})")
_CHAIN = re.compile(rf"((?:{_APPLIED} ?= ?){{2,}})(.+)")
_FLAT_TUPLE = r"[(⟨](?:[^()⟨⟩,]+,){2}[^()⟨⟩]+[)⟩]"
_NESTED_TUPLE = r"\(\([^()]+\), ?(?:\([^()]+\)|\w+)\)"
_LEAD = re.compile(
    rf"^(?:(?:δ|Δ|delta|[PRGTE][0-9₀-₉]?|(?i:grammar|productions|rules|transitions)) ?[:=] ?(?:\{{ ?)?"
    rf"|(?:and|where|with) |\{{ ?(?=\(\())"
    rf"(?=[(⟨].*,.*,|{_DELTA}|[A-Z]'? ?{YIELDS}(?! ?Q))"
)
_LOOK_ALIKES = str.maketrans({"𝛿": "δ", "ẟ": "δ", "𝜀": "ε", "ɛ": "ε", "𝜖": "ε", "𝜆": "λ", "∣": "|", "\u200b": None})


def statements(lines: Iterable[SourceLine]) -> Iterator[SourceLine]:
    """Each statement of the lines, on its own. Comments are kept, and marked, since they may hold settings."""
    is_in_braces = False
    for place, written, is_comment in lines:
        text = " ".join(written.translate(_LOOK_ALIKES).split())
        if comment := _COMMENT.fullmatch(text):
            text, is_comment = comment[1], True
        if is_comment or len(text) > MAX_LINE or (is_setting(text) and not re.search(_DELTA, text)):
            yield SourceLine(place, _REMARK.sub("", text), is_comment)
            continue
        text = _REMARK_AFTER_TUPLE.sub(r"\1", _REMARK.sub("", without_bullet(text)))
        if quoted := re.fullmatch(r'([`"])([^`"]+)\1', text):
            text = quoted[2]
        is_in_braces |= bool(re.match(r"(?:δ|Δ|delta|[PRTE]) ?[:=] ?\{", text))
        text = _LEAD.sub("", _WORDS_AFTER_RULE.sub(r"\1", text))
        is_tuples = text.startswith(("(", "⟨")) and "{" not in text
        if (is_in_braces or is_tuples) and (closed := re.fullmatch(r"([^{]*?) ?\}[.,;]?", text)):
            text, is_in_braces = closed[1], False
        for part in filter(None, _cut_apart(text)):
            # After a space the mark may be a grammar's terminal.
            yield SourceLine(place, re.sub(r"(?<=[^\s.,;])[.,;]$|(?<=[}⟩]) [.,;]$", "", part))


def _cut_apart(text: str) -> list[str]:
    """The rules or settings that share a line."""
    for pattern in (_FLAT_TUPLE, _NESTED_TUPLE):
        if re.fullmatch(rf"(?:{pattern}[,;. ]*)+", text):
            return re.findall(pattern, text)
    if re.match(rf"[A-Z][0-9₀-₉']* ?{YIELDS}", text):
        return _NEXT_PRODUCTION.split(text)
    found: list[str] = []
    for part in _NEXT_STATEMENT.split(text):
        chain = _CHAIN.fullmatch(part)
        found += [f"{left} = {chain[2]}" for left in re.findall(_APPLIED, chain[1])] if chain else [part]
    return found
