"""The one parser of the lines around the rules: ``start: q0``, ``F = {q2}``, ``M = (Q, Σ, δ, q0, F)``.

It only finds what is said of which key. What a value names is worked out by `stated`, once the rules are read.

>>> settings = Settings()
>>> settings.add(SourceLine("line 1", "- **Start state (q0):** A, F = {B, C}"))
>>> [(statement.key, statement.value) for statement in settings.statements]
[('start', 'A'), ('accept', '{B, C}')]
"""

from __future__ import annotations

import json
import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from exactnda.formats import vocabulary
from exactnda.formats.typed.lines import MAX_LINE, YIELDS, SourceLine, number_of, without_bullet
from exactnda.formats.typed.markup import from_markdown

_START = "(?:start|starting|initial|init)"
_STATES = r"(?: states?| state\(s\))?"
_ACCEPT = "(?:accept|accepting|final)"
_WORDS = {
    "stack": rf"(?:{_START} )?stack(?: {_START}| bottom)?(?: symbol| marker| contents?)?"
    r"|bottom(?:[ -]of[ -](?:the )?stack)?(?: symbol| marker)?",
    "both": rf"{_START}(?: and | ?[/&] ?){_ACCEPT}{_STATES}",
    "start": rf"{_START}(?: states?| symbol| variable)?"
    r"|(?:estado|[ée]tat|stato) ini[ctz]iale?|(?:start|anfangs)zustand",
    "accept_by": "accept(?:s|ance)? by|acceptance(?: mode| condition| criterion)?",
    "accept": rf"{_ACCEPT}(?:(?: ?/ ?| or | \(){_ACCEPT}\)?)?{_STATES}|finals"
    r"|(?:estados?|[ée]tats?|stat[oi]) (?:fina[a-z]+|de ace[a-zóçã]+)|endzust[aä]nde?",
    "reject": rf"(?:reject|rejecting){_STATES}",
    "halt": rf"(?:halt|halting){_STATES}",
    "blank": r"blank(?: symbol| character)?|(?:s[ií]mbolo )?b[lr]anco",
    "empty": r"empty(?: word| string| symbol)?",
    "states": "states",
    "alphabet": r"(?:input )?alphabet|input symbols|inputs|terminals?(?: symbols)?|sigma",
    "gamma": r"(?:tape|stack) (?:alphabet|symbols)|gamma",
    "variables": r"variables|non-?terminals?(?: symbols)?",
    **{key: key for key in ("input", "head", "tape", "determinize", "literal")},
}
_LETTERS = {
    "stack": "[Zz]_?[0₀]",
    "start": "[qs]_?[0₀]|q_?(?:start|init)|[sI]",
    "accept": "F|q_?acc(?:ept)?",
    "reject": "q_?rej(?:ect)?",
    "states": "[QK]",
    "alphabet": "[Σ∑T]",
    "gamma": "Γ",
    "variables": "[VN]",
}


def _either(patterns: dict[str, str], prefix: str) -> str:
    return "|".join(f"(?P<{prefix}{key}>{pattern})" for key, pattern in patterns.items())


_BY_WORDS = _either({key: re.sub(r" (?![-?])", "[ _]", words) for key, words in _WORDS.items()}, "")
_LETTER = r"[^\W\d_](?:_?[0₀])?"
_KEY = re.compile(
    rf"(?<![^\s,;|(])(?:(?i:(?:the )?(?:set of )?(?:{_BY_WORDS}))(?: ?\([^()]{{1,20}}\)| {_LETTER})?"
    rf"|(?:{_either(_LETTERS, 'letter_')})(?: ?\([\w /]{{3,30}}\))?) ?(?P<sign>:=|::(?= )|:(?!:)|=(?!=?>))"
)
_EXACT = re.compile(r"(`?)(start|accept|reject|blank|stack|input): (\S.*)\1")
_FURTHER_KEY = re.compile(r"[^\W\d]{4} ?[:=] |[\s,;][FQΣΓ] ?= ?\{")
_BARE_KEY = re.compile(rf"(?i:(?:the )?(?:set of )?(?:{_BY_WORDS}))(?: ?\([^\s()]{{1,9}}\))?|[FQΣΓ]")
_OPENING = re.compile(r"(?i)(?:(?:#+|//|%+|[>:]) *)?(?:(?:where|and|with|let|here),? )?")
_DEFINITION = re.compile(
    r"(?:(?<!\w)[A-Z][\w'′]{0,5}(?: is)? ?=? ?|tuple:? |(?<=\)) = )[(⟨<]((?:\{[^{}]*\}|[^{}()⟨⟩])+)[)⟩>]"
)
_MEMBER = re.compile(r"\{[^{}]*\}|[^,\s{}]+")
_ITEM = re.compile(r"\{?[^\s,:]+(?:(?:, ?| and )[^\s,:]+)*(?:(?::| [-–—(]) ?\S.*)?")
_BREAKING_OFF = re.compile(r"(?:\w,| (?:and|is|are|the|in|with|start|initial|final|accept|accepting|states?))\s*$")
_NO_MEMBERS = ("", *vocabulary.EMPTY_SETS)


class Statement(NamedTuple):
    """A key with its value, as one line has them."""

    key: str
    value: str
    line: SourceLine
    is_firm: bool = True
    """Whether the line is a setting for certain, so that a value that names nothing is an error."""
    letter: str = ""
    """The key as it was written, if that might also be a state's name, as a letter such as F or a heading might."""


def members(value: str) -> list[str]:
    """The names of a list or a set. Names that hold a separator are given as a JSON list.

    >>> members("{p, q}"), members('["p, q", "r"]'), members("∅")
    (['p', 'q'], ['p, q', 'r'], [])
    """
    if value.startswith('["'):
        with suppress(ValueError, RecursionError):
            return list(map(str, json.loads(value)))
    return [name for name in re.split(r"[\s,;{}]+", value) if name not in _NO_MEMBERS]


def is_bare_key(text: str) -> bool:
    """Whether the text is a key alone, as a heading or a table's first cell may be."""
    return bool(_BARE_KEY.fullmatch(text))


def is_setting(text: str) -> bool:
    """Whether the line begins with a key and goes on with a value, or is the tuple that defines a machine."""
    if len(text) > MAX_LINE or not re.search("[:=]", text):
        return bool(text.startswith("input: "))
    plain = _plain(text)
    if key := _KEY.match(plain):
        value = plain[key.end() :].strip()
        # "q0: 1 -> q1" is a state with its rules, and "F: q1 q0" a row of a table.
        is_row = _letter(key) and key["sign"] == ":" and not re.fullmatch(r"\{[^{}]*\}\.?|[^\s,]+", value)
        is_move = re.match(rf"(?:on )?[^\s,]+(?:, ?[^\s,]+)* ?{YIELDS} ?\w", value) and _name_of(key) != "input"
        is_relation = _letter(key) == "T" and re.match(r"\{ ?\(\w+,", value)
        return not (is_row and _letter(key) not in "ΣΓ") and not is_move and not is_relation
    if re.match(r"[A-Z] ?= ?\{", plain) and not re.search(rf"{YIELDS}|\(.*,.*\)", plain):
        return True
    return bool((definition := _DEFINITION.match(plain)) and "=" in definition[0] and _tuple_of(definition))


def has_definition(text: str) -> bool:
    """Whether the tuple that defines a machine stands anywhere in the line."""
    return any(map(_tuple_of, _DEFINITION.finditer(text[:MAX_LINE])))


def _plain(text: str) -> str:
    """The line without its markup, its bullet, and words that lead in."""
    plain = without_bullet(" ".join(from_markdown(without_bullet(text.strip())).split()))
    opening = _OPENING.match(plain)
    return plain[opening.end() :] if opening else plain


def _name_of(key: re.Match[str]) -> str:
    return next(name for name, text in key.groupdict().items() if text)


def _letter(key: re.Match[str]) -> str:
    return key[_name_of(key)] if _name_of(key).startswith("letter_") else ""


def _tuple_of(definition: re.Match[str]) -> list[str]:
    """The members of what may be a machine's or a grammar's tuple; none if it is another bracket."""
    found = _MEMBER.findall(definition[1])
    is_formal = any(member in ("δ", "Δ", "delta", "P", "R", "Σ") or member[0] == "{" for member in found)
    return found if len(found) >= 4 and is_formal else []


@dataclass
class Settings:
    """The lines of a file that are no rules."""

    statements: list[Statement] = field(default_factory=list)
    definition: list[str] = field(default_factory=list)
    """The members of the tuple that defines the machine."""
    defining: set[str] = field(default_factory=set)
    """The places of such tuples."""
    sets: dict[str, str] = field(default_factory=dict)
    """The sets that are given a letter, which the tuple may name."""
    prose: list[SourceLine] = field(default_factory=list)
    """The lines that are no settings for certain, without their markup."""
    _heading: str = ""
    """The key under which the next lines may list states."""
    _last: SourceLine = field(default=SourceLine("", ""))
    _end: int = 0
    """The number of the line on which `_last` ends."""

    def add(self, line: SourceLine) -> None:
        """Note whatever a line says that is no rule."""
        line = self._unwrapped(line._replace(is_comment=line.is_comment or bool(re.match(r"#(?!#)|//|%", line.text))))
        is_next, self._last = number_of(line) == number_of(self._last) + 1, line
        # Here the value is taken as it stands, since a symbol may look like markup or punctuation.
        if (exact := _EXACT.fullmatch(line.text)) and not _FURTHER_KEY.search(exact[3]):
            self.statements.append(Statement(exact[2], exact[3].strip(), line))
            self._heading = ""
            return
        text = _plain(line.text[:MAX_LINE])
        if not text:
            return
        is_listed = is_next or without_bullet(line.text) != line.text or not re.search("[:(]| [-–—] ", text)
        if self._heading and is_listed and not line.is_comment and not is_setting(text) and _ITEM.fullmatch(text):
            key = _KEY.match(f"{self._heading}:")
            name = _name_of(key).removeprefix("letter_") if key else ""
            self.statements.append(Statement(name, text, line, is_firm=False, letter=self._heading.split(" (")[0]))
        else:
            self._heading = text.rstrip(": ") if is_bare_key(text.rstrip(": ")) else ""
        if "(" in text or "⟨" in text or "=" in text or "<" in text:
            self._add_definitions(line._replace(text=text))
        if ":" in text or "=" in text:
            self._add_statements(line._replace(text=text), is_firm=is_setting(text))
        self.prose.append(line._replace(text=text))

    def _unwrapped(self, line: SourceLine) -> SourceLine:
        """The line, joined to the one before it if that breaks off. What that one alone gave is then taken back."""
        last = self._last
        is_open = last.text.count("{") > last.text.count("}") or _BREAKING_OFF.search(last.text[-20:])
        is_near = 0 < number_of(line) - self._end <= 2 and len(last.text) < 1000
        self._end = number_of(line)
        is_new = (
            is_setting(line.text)
            or without_bullet(line.text) != line.text
            or re.match("`?(?:blank|stack|input): ", last.text)
        )
        is_legend = re.match(r"\S+: ", line.text)
        if not (is_open and is_near) or is_new or is_legend or line.is_comment != last.is_comment:
            return line
        while self.statements and self.statements[-1].line.place == last.place:
            self.statements.pop()
        if self.prose and self.prose[-1].place == last.place:
            self.prose.pop()
        return last._replace(text=f"{last.text.rstrip()} {line.text.strip()}")

    def _add_definitions(self, line: SourceLine) -> None:
        definitions = list(filter(None, map(_tuple_of, _DEFINITION.finditer(line.text))))
        if definitions:
            self.defining.add(line.place)
        # Of a tuple of letters and one that is written out, the second says more.
        self.definition = max([self.definition, *definitions], key=lambda found: len("".join(found)))
        self.sets |= dict(re.findall(r"(?<![\w'])([A-Z]) ?= ?(\{[^{}]*\})", line.text))

    def _add_statements(self, line: SourceLine, *, is_firm: bool) -> None:
        keys = list(_KEY.finditer(line.text))
        for key, following in zip(keys, [*keys[1:], None], strict=False):
            value = line.text[key.end() : following.start() if following else None].strip()
            if following:
                value = re.sub(r"[\s,;|.(]*(?:\b(?:and|where|with)\s*)?$", "", value) or value.strip("(")
            name, before = _name_of(key).removeprefix("letter_"), line.text[max(key.start() - 20, 0) : key.start()]
            is_qualified = re.search(r"(?i)\b(?:non|not|no|next|current) $", before) or (
                name == "states" and not _letter(key) and re.search(r"(?<!\band)(?<!\bwith)(?<=\w) $", before)
            )
            for meant in () if is_qualified or not value else ("start", "accept") if name == "both" else (name,):
                self.statements.append(Statement(meant, re.sub(r"^, (?=\S)", "", value), line, is_firm, _letter(key)))

    def of(self, key: str) -> list[Statement]:
        return [statement for statement in self.statements if statement.key == key]

    def first(self, key: str) -> str | None:
        """The value of the first firm statement on a key, for use before the machine's names are known."""
        return next((statement.value for statement in self.of(key) if statement.is_firm), None)
