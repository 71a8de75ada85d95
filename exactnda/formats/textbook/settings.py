"""The lines around the rules: ``start: q0``, ``F = {q2}``, ``Q = {q0, q1}``, ``M = (Q, Σ, δ, q0, F)``."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from exactnda.formats.tables.draft import Draft
from exactnda.formats.textbook.lines import YIELDS, SourceLine
from exactnda.support.errors import InputError, quote
from exactnda.support.options import ReadOptions

_START = "(?:start|starting|initial|init)"
_KEYS = {
    "stack": rf"(?:{_START} )?stack(?: {_START}| bottom)?(?: symbol)?|bottom(?: of stack)?(?: symbol)?|Z_?[0₀]",
    "start": rf"{_START}(?: state| symbol| variable)?|(?-i:q_?[0₀]|s)",
    "accept": r"(?:accept|accepting|final)(?: states?| state\(s\))?|(?-i:F)|q_?acc(?:ept)?",
    "accept_by": "accept by",
    "reject": r"(?:reject|rejecting)(?: states?)?|q_?rej(?:ect)?",
    "blank": r"blank(?: symbol)?",
    "states": r"(?:set of )?states|(?-i:[QK])",
    "alphabet": r"(?:input )?alphabet|input symbols|terminals|sigma|∑|(?-i:[ΣT])",
    "tape": r"(?:tape|stack) (?:alphabet|symbols)|gamma|(?-i:Γ)",
    "variables": r"variables|non-?terminals|(?-i:[VN])",
    **{key: key for key in ("input", "head", "determinize")},
}
_NAMED = "|".join(f"(?P<{key}>{pattern.replace(' ', '[ _]')})" for key, pattern in _KEYS.items())
_SETTING = re.compile(
    rf"(?:the |where |and )?(?:{_NAMED}) ?(?P<sign>:=|:(?!:)|=(?!=?>)| is | are ) ?(?P<value>.*)", re.I
)
_DEFINITION = re.compile(r"(?:Let )?[A-Z]\w{0,3} ?= ?[(⟨<](.*,.*,.*,.*)[)⟩>],?(?: where| with)?:?")
_HEADING = re.compile(
    r"(?:(?:transitions?|rules|productions)(?: function| table| rules)?|δ|delta)(?: ?[:=])?"
    rf"|(?:δ|delta) ?: ?\(?Q ?[×x].*{YIELDS}.*|(?:name|title): .*|(?:δ|Δ|delta|P|R) ?= ?\{{|\}}",
    re.IGNORECASE,
)
_MEMBER = re.compile(r"\{[^{}]*\}|[^,\s{}]+")
_DECLARED = ("states", "alphabet", "tape", "variables")


def _members(text: str) -> list[str]:
    inner = text[1:-1] if text[:1] + text[-1:] == "{}" else text
    return [name for name in re.split(r"[\s,]+", inner) if name not in ("", "∅")]


@dataclass
class StatedSettings:
    """What a text states beside its rules: the start, the accepting states, the alphabets and so on."""

    given: list[tuple[str, SourceLine]] = field(default_factory=list)
    """Each key, with its value and place."""
    definition: list[str] = field(default_factory=list)
    """The members of the tuple that defines the machine."""

    def take(self, statements: Iterable[SourceLine]) -> list[SourceLine]:
        """Note the settings, and give back the statements that must be rules."""
        return [line for line in statements if not self._take(line) and not line.is_comment]

    def _take(self, line: SourceLine) -> bool:
        if setting := _SETTING.fullmatch(line.text):
            key, value = next(key for key in _KEYS if setting[key]), setting["value"]
            # A comment may well be prose, which only a plain "start: q0" is not.
            is_prose = setting["sign"] in (" is ", " are ") or key in _DECLARED
            if not (line.is_comment and is_prose):
                self.given.append((key, SourceLine(line.place, value)))
            return True
        if not line.is_comment and (definition := _DEFINITION.fullmatch(line.text)):
            self.definition = _MEMBER.findall(definition[1])
            return True
        return bool(_HEADING.fullmatch(line.text))

    def value(self, key: str) -> str | None:
        """The text of a setting, or None. It may be given twice only with the same members."""
        lines = [line for its_key, line in self.given if its_key == key]
        for line in lines:
            if _members(line.text) != _members(lines[0].text):
                raise InputError(f"{lines[0].place} gives another value for {key}", place=line.place)
        return lines[0].text if lines else None

    def members(self, key: str) -> list[str]:
        return _members(self.value(key) or "")

    def place(self, key: str) -> str:
        return next(line.place for its_key, line in self.given if its_key == key)

    def draft(self, options: ReadOptions) -> Draft:
        """A draft that has these settings and no rules yet."""
        draft = Draft(options)
        for key in _KEYS:
            if key not in _DECLARED and (value := self.value(key)) is not None:
                names_states = key in ("start", "accept", "reject")
                draft.settings[key.replace("_", " ")] = " ".join(_members(value)) if names_states else value
        return draft

    def complete(self, draft: Draft) -> None:
        """Hold the rules against what is declared, and add the states and symbols that they do not use."""
        targets = [rule.next for rule in draft.turing] + [rule.next for rule in draft.moves]
        declared = self.members("states")
        if declared and not _is_open(declared):
            for state in (*draft.states, *targets):
                if state not in declared:
                    cause = f"the state {quote(state)} is not among those of {self.place('states')}"
                    raise InputError(cause, place=draft.state_places.get(state, ""))
            draft.states += declared
        states = {*draft.states, *targets}
        self._take_definition(draft, states)
        for key in ("start", "accept", "reject"):
            for name in self.members(key):
                if name not in states and draft.settings[key] not in states:
                    raise InputError(f"the machine has no state {quote(name)}", place=self.place(key))
        self._take_alphabets(draft)

    def _take_alphabets(self, draft: Draft) -> None:
        whole = "tape" if draft.turing else "alphabet"
        for key in dict.fromkeys(("alphabet", whole)):
            declared = self.members(key)
            if not declared or _is_open(declared):
                continue
            draft.symbols += declared
            for symbol, place in draft.symbol_places.items():
                if key == whole and symbol not in declared:
                    draft.warnings.append(f"{place}: {quote(symbol)} is not among the symbols of {self.place(key)}")

    def _take_definition(self, draft: Draft, states: set[str]) -> None:
        """Take further settings from the tuple that defines the machine.

        Books order the tuple differently, so its members after δ count for what they name.
        """
        after = next((n + 1 for n, name in enumerate(self.definition) if name in ("δ", "Δ", "delta")), 0)
        tops = {symbol for rule in draft.moves for word in rule.pop for symbol in word}
        state_keys = iter(("start", "accept", "reject"))
        for member in self.definition[after:] if after else []:
            key = None
            if member.startswith("{") and states.issuperset(_members(member)):
                key = "accept"
            elif member in states:
                key = next(state_keys, None)
            elif member in tops:
                key = "stack"
            elif draft.turing and member in draft.symbol_places:
                key = "blank"
            if key:
                draft.settings.setdefault(key, " ".join(_members(member)))


def _is_open(members: list[str]) -> bool:
    """Whether the set is not written out, as in {q0, …, q5} or Σ ∪ {B}."""
    return any(re.search(r"\.\.|[…∪]", name) for name in members)
