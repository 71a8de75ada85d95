"""What whole sentences say of a machine: "The start state is q0", "B denotes the blank", "q2: seen 01 (accepting)".

A sentence counts only where it names one of the machine's own states or symbols, and has no word that could turn its
sense round. What seems to be of consequence and is not understood goes to `unused`, which warns of it.

>>> states = Names(["p", "q", "r"])
>>> line = SourceLine("line 1", "It starts in p, and q and r are the accepting states.")
>>> [(key, names) for key, names, _ in claims(line, states, Names([]))]
[('start', ['p']), ('accept', ['q', 'r'])]
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from exactnda.formats.typed.lines import ARROW, YIELDS, SourceLine, is_sentence
from exactnda.formats.typed.marks import roles_in_words
from exactnda.formats.typed.names import Names
from exactnda.support.errors import quote

LONGEST = 2000

_START = r"(?:start|starting|initial)"
_ACCEPT = r"(?:accept|accepting|final)"
_BOTTOM = (
    rf"{_START} stack(?: symbol| contents?)?|stack (?:start|bottom)(?: symbol| marker)?"
    r"|bottom(?:[ -]of[ -](?:the )?stack)?(?: symbol| marker)?"
)
_BLANK = r"blanks?(?: symbol| character| cells?)?"
_AFTER_SUBJECT = (
    "|".join(
        rf"(?<=\b{word} )"
        for word in ("it", "we", "machine", "automaton", "computation", "head", "always", "and", "[a-z]")
    )
    + r"|(?<=[,;:] )|(?<=[DN]FA )|(?<=PDA )|(?<=TM )"
)
_BEFORE_NAMES = {
    "stack": rf"{_BOTTOM}|stack (?:initially (?:contains|holds)|(?:starts|begins) (?:with|as))(?: only| just)?",
    "start": rf"{_START}(?: states?| symbol| variable)?"
    rf"|(?:(?<!\S )|{_AFTER_SUBJECT})(?:start|begin)(?:s|n?ing)? (?:in|at|from)(?: state)?",
    "accept": rf"{_ACCEPT}(?: states?)?|accept(?:s|ing)? (?:in|at)(?: states?)?",
    "reject": r"reject(?:ing)?(?: states?)?|rejects (?:in|at)(?: states?)?",
    "blank": _BLANK,
    "empty": r"empty (?:string|word)",
}
_FORWARD = re.compile(
    r"(?<![\w-])(?:"
    + "|".join(f"(?P<{key}>{words})" for key, words in _BEFORE_NAMES.items())
    + r")(?: (?:is|are|be|being)(?: (?:written|denoted|shown|represented)(?: as| by)?)?| [-–—]|:| =)?"
    r"(?: states?)? [({]?(?P<rest>)",
    re.IGNORECASE,
)
_NAME = r"[^\s,;(){}]+"
_ROLE = rf"(?:{_START}|{_ACCEPT}|reject(?:ing)?)\b(?! stack)(?: states?| symbol| variable)?"
_ARTICLE = r"(?:(?:both|also|the|an?|our|its|only|sole|single|unique|set of) )*"
_BACKWARD = re.compile(
    rf"(?<![^\s,;({{])(?P<names>(?:{_NAME}(?:, (?:and )?| and |,)){{0,50}}?(?P<last>{_NAME}))\}}?"
    r"(?:(?P<plural> are )| (?:is|as|being|denotes|represents|means|marks|stands for|for|[-–—=]) |: |(?P<bracket> ?\())"
    rf"(?:used (?:as|for) )?{_ARTICLE}(?:(?P<stack>{_BOTTOM})|(?P<blank>{_BLANK})"
    r"|(?P<empty>(?:empty|null) (?:string|word)|epsilon)"
    rf"|(?P<roles>{_ROLE}(?:(?: and |, | ?/ ?| & | \(){_ARTICLE}{_ROLE})*))(?(bracket)\)|(?![\w-]))",
    re.IGNORECASE,
)
_AFTER_NAMES = re.compile(r"$|[.,;:)}]| ?[(–—-]| (?:and|with|which|where|while|but|marked|on|by|in|only)\b")
_ON_ARRIVAL = re.compile(
    r"(?i)accept(?:s|ed)? (?:if|iff|when|once) (?:it|the \w+) (?:reaches|enters|(?:halts|ends|stops) in)(?: the)?"
)
_KEYWORD = re.compile(r"(?i)start|initial|begin|final|accept|reject|blank|stack|bottom|empty|null|epsilon")
_ALSO = re.compile(rf"({_NAME})(?:,? which is | ?\((?:it is )?)(?:also )(?:an? |the (?:only )?)?{_ACCEPT}\b")
_RESPECTIVELY = re.compile(r"(?i)the ((?:\w+,? ){2,4})states are (.+) respectively")
_TURNING = re.compile(
    r"\b(?:except|not|non|never|neither|nor|but|other than|unless|would|were|complement|instead"
    r"|if|after|(?:for|on) input)\b|n't",
    re.IGNORECASE,
)
_TOPICS = {
    "start": re.compile(r"\b(?:start|initial|begin)", re.IGNORECASE),
    "accept": re.compile(r"\b(?:accept|final)", re.IGNORECASE),
}
_VAGUE = re.compile(
    r"\b(?:and so on|similarly|likewise|etc|otherwise|for (?:all|each|every|any) \S{1,2}\b"
    r"|(?:all|any|every) (?:other|remaining|unlisted|missing|unspecified))|^(?:\.\.\.|…|⋮)$",
    re.IGNORECASE,
)
_IN_WORDS = re.compile(r"(?i)(?:from|in|on|if|when) .*\b(?:go(?:es)? to|(?:stays?|remains?) (?:at|in)|moves? to)\b")
_DENYING = re.compile(r"(?i)\b(?:not|non|never|no)[ -](?:\w+ ){0,2}(?:accept|final)|reject|dead|trap")
_STOPPING = re.compile(r"reject|dead|trap|sink|undefined|halt|stop|crash|error|empty|∅|die", re.IGNORECASE)


class Claim(NamedTuple):
    """The names that a line gives for a key."""

    key: str
    names: list[str]
    line: SourceLine


def claims(line: SourceLine, states: Names, symbols: Names) -> Iterator[Claim]:
    """What the sentences of a line claim."""
    text = line.text[:LONGEST]
    if not _KEYWORD.search(text):
        return
    for also in _ALSO.finditer(text):
        if state := states.find(also[1]):
            yield Claim("accept", [state], line)
    legend = re.fullmatch(rf"(?:[Ss]tate )?({_NAME})(?::| [-–—=]) .*?(?:\(([^()]+)\)|[,;–—] ([\w ]+))\.?", text)
    if legend and (state := states.find(legend[1])):
        roles = roles_in_words(legend[2] or legend[3]) or ()
        yield from (Claim(role, [state], line) for role in roles if role != "reject")
    for sentence in re.split(r"(?<=[.;!?]) ", text):
        sentence = _ON_ARRIVAL.sub("accepts in", sentence)
        if re.fullmatch(
            rf"(?i)(?:all|both|every|each)(?: the| \w+)? states? (?:is|are) {_ACCEPT}(?: states?)?\.?", sentence
        ):
            yield Claim("accept", list(states.all), line)
        elif in_turn := _RESPECTIVELY.search(sentence):
            keys, names = roles_in_words(in_turn[1]) or (), states.mentioned(in_turn[2])
            yield from (Claim(key, [name], line) for key, name in zip(keys, names, strict=False))
        elif not _TURNING.search(re.sub(r"(?i)\bnon-\w+|(?<=[a-z]{5}) \([^()]*\)\.?$", "", sentence)):
            yield from _claims_in(sentence, line, states, symbols)


def _claims_in(sentence: str, line: SourceLine, states: Names, symbols: Names) -> Iterator[Claim]:
    unclaimed = sentence
    for match in _FORWARD.finditer(sentence):
        key = next(key for key in _BEFORE_NAMES if match[key])
        names, rest = (states if key in ("start", "accept", "reject") else symbols).leading(sentence[match.end() :])
        if key not in ("accept", "reject") and len(names) > 1 and not match[key].endswith("states"):
            names, rest = names[:1], ""
        elif len(names) > 1 and rest.startswith((" is ", " are ")):
            names, rest = names[: -1 if rest.startswith(" is ") else 1], ""
        # A bare "accept" before a name may be the verb, with a word that it accepts.
        is_verb = key in ("accept", "reject") and match[key].lower() == key and len(names[0] if names else "") == 1
        is_clear = _AFTER_NAMES.match(rest) or (names and re.fullmatch(r"[^\W\d]\w*[0-9₀-₉]", names[-1]))
        if names and is_clear and not is_verb:
            yield Claim(key, names, line)
            if rest.startswith(" is "):
                continue
            first = re.match(rf"{_NAME}", sentence[match.end() :])
            stop = match.end() + (first.end() if first else 0)
            unclaimed = unclaimed[: match.end()] + ";" * (stop - match.end()) + unclaimed[stop:]
    for match in _BACKWARD.finditer(unclaimed):
        if match["roles"]:
            names = states.mentioned(match["names"] if match["plural"] or "}" in match[0] else match["last"])
            keys = roles_in_words(re.sub(rf"(?i)\b{_ARTICLE}|symbol|variable|\(", "", match["roles"])) or ()
        else:
            names = symbols.mentioned(match["last"])
            keys = tuple(key for key in ("stack", "blank", "empty") if match[key])
        yield from (Claim(key, names, line) for key in keys if names)


def way_of_accepting(text: str) -> str | None:
    """How a pushdown automaton is said to accept: final, empty, either or both."""
    if not re.search(r"(?i)accept|\bby\b", text) or _TURNING.search(
        re.sub(r"(?i)\bif\b|no (?:final|accept)", "", text)
    ):
        return None
    empty = re.search(r"(?i)(?:empty|null)[ -](?:stack|store)|stack (?:(?:is|be|becomes) )?empty|emptying", text)
    final = re.search(r"(?i)(?<!no )(?:final|accepting)[ -]state", text)
    if empty and final:
        return "either" if re.search(r"\bor\b", text) else "both"
    return "empty" if empty else "final" if re.search(r"(?i)by (?:a )?final[ -]state", text) else None


def kind_of_tape(text: str) -> str | None:
    """Whether the tape is said to be one-way or two-way."""
    if not re.search(r"(?i)\btape\b", text) or _TURNING.search(text):
        return None
    if re.search(r"(?i)two[ -]way|both (?:directions|sides|ways)|(?:doubly|bi)[ -]?infinite", text):
        return "two-way"
    return "one-way" if re.search(r"(?i)one[ -](?:way|sided)|semi[ -]?infinite", text) else None


def is_vague(text: str) -> bool:
    """Whether the text seems to stand for further rules, other than those that only reject."""
    return bool(_VAGUE.search(text)) and not _STOPPING.search(text)


def speaks_of_accepting(text: str) -> bool:
    """Whether the text says when a word is accepted."""
    return bool(re.search(r"(?i)\b(?:is|are) accepted (?:if|when|by)|\baccepts? (?:\w+ ){0,3}(?:if|iff|when)\b", text))


def left_out(line: SourceLine, states: Names, known: Collection[str]) -> str | None:
    """A warning if a sentence speaks of accepting states, and names one beyond the `known` ones."""
    for sentence in re.split(r"(?<=[.;!?]) ", line.text[:LONGEST]):
        is_about_them = re.search(r"(?i)accepting|(?:accept|final) state", sentence) and not _DENYING.search(sentence)
        is_list = re.match(r"(?i)(?:set of )?states\b|Q ?=", sentence) or "Q =" in sentence
        others = (
            [name for name in states.mentioned(sentence) if name not in known and len(name) > 1]
            if is_about_them
            else []
        )
        if others and not is_list:
            advice = 'if it accepts, list all such states in a line that begins with "accept:"'
            return f"{line.place}: {quote(others[0])} is named here, but is not taken to accept; {advice}"
    return None


def unused(line: SourceLine, states: Names, symbols: Names, open_keys: Collection[str]) -> str | None:
    """A warning if the line, which gave no setting, looks like a rule or like one of the settings that are missing."""
    text = line.text[:LONGEST]
    named = states.mentioned(text)
    # A state called a or 1 is also a word of the language, or a symbol.
    names_a_state = any(len(name) > 1 for name in named) or (named and re.search(r"(?i)\bstates?\b|[:=]", text))
    for key, topic in _TOPICS.items():
        if key in open_keys and names_a_state and topic.search(text):
            return f'{line.place}: {quote(text)} is not used; a line such as "{key}: {named[0]}" would be'
    if named and not line.is_comment and _looks_like_a_rule(text, states, symbols):
        return f"{line.place}: {quote(text)} looks like a rule, but is not used"
    if is_vague(text) and re.search(r"(?i)transition|rule|move|go(?:es)? to|stay|loop|δ", text):
        return f"{line.place}: {quote(text)} is not used; write out each rule that it stands for"
    return None


def _looks_like_a_rule(text: str, states: Names, symbols: Names) -> bool:
    """Whether a line that names a state has the form of a row, an equation, an arrow or a rule in words."""
    if _IN_WORDS.match(text) and symbols.mentioned(text) and not _TURNING.search(text[3:]):
        return True
    if len(re.findall(ARROW, text)) > 1 or "⊢" in text:
        return False  # It shows a run.
    pieces = [piece for piece in re.findall(_NAME, text) if piece != "|"]
    known = [bool(states.find(piece) or symbols.find(piece)) for piece in pieces[:3]]
    if len(known) == 3 and all(known) and states.find(pieces[0]):
        return len(states.mentioned(text)) > 1 or len(pieces) == 5
    move = re.fullmatch(rf"[^:]{{1,20}}?{YIELDS} ?({_NAME})", text)
    if move and states.find(move[1]) and symbols.find(pieces[0]):
        return True
    if labelled := re.search(rf"({_NAME}) -+[^\s>-]+-*-> ({_NAME})", text):
        return all(map(states.find, labelled.groups()))
    return bool(re.search(rf"(?:δ|delta) ?\([^(),]+,[^()]+\) ?{ARROW}", text)) and not is_sentence(text)
