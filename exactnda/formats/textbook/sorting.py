"""Which of a text's statements are its rules, and which are settings and prose.

The commonest form of rule decides. A line in that form is a rule, and so is one that begins like a rule, so that a slip
in it is an error. The other lines go to the settings, which warn of any that seems to matter.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from exactnda.formats import vocabulary
from exactnda.formats.tables.columns import column
from exactnda.formats.textbook import phrases, productions
from exactnda.formats.typed import marks, prose, transitions
from exactnda.formats.typed.lines import ARROW, YIELDS, SourceLine, is_sentence, is_wordy, number_of, unfit
from exactnda.formats.typed.settings import has_definition, is_setting
from exactnda.formats.typed.transitions import WrittenTransition
from exactnda.support.errors import quote

APPLIED, ARROWS, PHRASE, PRODUCTION, TUPLE, ROW = "δ(", "arrows", "phrase", "production", "tuple", "row"

_APPLIED = re.compile(r"(?:δ|Δ|delta) ?[(\[](?!(?:[Ss]tate|[Cc]urrent\w*|Q)\b)")
_SIGNATURE = re.compile(r"δ?\((?i:(?:current )?state), ?[a-z]{4}|(?:δ|Δ|delta) ?:|.*\bQ ?[×x] ?[(ΣΓ]")
_WITHIN = re.compile(
    r"(?<!\w)(?:δ|delta|d)\([^()]{1,100}\) ?= ?(?:\([^()]{1,100}\)|\{[^{}]{0,100}\}|\w+)"
    r"|\((?:[^(),]{1,30},){4} ?[LRSN]\)"
    rf"|(?<![\w'])[A-Z] ?(?![⇒=]){YIELDS} ?[^\s,.}}]+(?: ?\| ?[^\s,.}}]+)*(?=[,.}}]|$| and )"
)
_ANOTHER = re.compile(
    r"(?i:grammar|machine|automaton|example|exercise|problem|question) \(?\w{1,2}\b"
    r"|(?:[DN]FA|D?PDA|TM|CFG)\b|[MG]_?[2-9]\b"
)
_WANTED = "a rule such as δ(q, a) = (p, b, R), nor a setting such as start: q0"


class Sorted(NamedTuple):
    """A text's statements by their kind."""

    form: str
    """The commonest form of rule: one of this module's names, or ⊢. It is empty if no line looks like a rule."""
    transitions: list[WrittenTransition]
    productions: list[SourceLine]
    faulty: list[SourceLine]
    """The lines that must be rules, but cannot be read."""
    others: list[SourceLine]
    unexplained: int
    """How many of the other lines are neither settings, comments nor words."""

    @property
    def size(self) -> int:
        return len(self.transitions) + len(self.productions) + len(self.faulty)

    def doubts(self) -> Iterator[str]:
        """Warnings for the other lines that hold a production which the grammar lacks, or head a second machine."""
        written = [line.text.replace(" ", "") for line in self.productions[:1000]]
        numbers = [number_of(line) for line in (*self.productions, *(rule.line for rule in self.transitions))]
        first, last = min(numbers, default=0), max(numbers, default=0)
        for line in self.others:
            inner = re.findall(rf"(?<![\w'])([A-Z]'?) ?(?![⇒=]){YIELDS} ?([^\s,.;]+)", line.text) if written else []
            known = (any(text.startswith((left, "|")) and right in text for text in written) for left, right in inner)
            is_derivation = re.search(rf"{YIELDS} ?\S+ ?{YIELDS}", line.text)
            if not line.is_comment and not is_derivation and not all(known):
                yield f"{line.place}: {quote(line.text)} looks like a rule, but is not used"
            elif first < number_of(line) < last and _ANOTHER.match(line.text):
                yield f"{line.place}: {quote(line.text)} may head another machine, but all rules are read as one"

    def require_no_faults(self) -> None:
        for line in self.faulty:
            raise unfit(line, _WANTED if self.form != PRODUCTION else productions.WANTED)


def sort(statements: Iterable[SourceLine], empty: str | None = None) -> Sorted:
    """The statements by their kind. Where no line is a rule, the rules may stand within sentences."""
    given = list(statements)
    found = _sort(given, empty)
    inner = [line._replace(text=rule) for line in given for rule in _WITHIN.findall(line.text) if not line.is_comment]
    if found.size < 2 < len(inner):
        return _sort([*inner, *(line._replace(text=_WITHIN.sub("", line.text)) for line in given)], empty)
    return found


def _sort(statements: list[SourceLine], empty: str | None) -> Sorted:
    lines, others = list[SourceLine](), list[SourceLine]()
    for line in statements:
        (others if is_setting(line.text) or _SIGNATURE.match(line.text) else lines).append(line)
    rules = phrases.read(lines, empty)
    forms = dict.fromkeys(rules, PHRASE)
    for n, line in enumerate(lines):
        if n not in rules and not line.is_comment and (rule := transitions.parse(line)):
            rules[n] = [rule]
        forms.setdefault(n, _form(line, rules.get(n, [])))
    _demote_titles(forms, rules)
    counts = Counter(filter(None, forms.values()))
    if not any(productions.begins_one(line) for n, line in enumerate(lines) if forms[n] == PRODUCTION):
        del counts[PRODUCTION]
    # Examples of runs or of words may outnumber the rules, but are not written with δ.
    form = (
        APPLIED
        if 2 * counts[APPLIED] > max(counts.values(), default=0)
        else max(counts, key=counts.__getitem__, default="")
    )
    sure = [n for n in range(len(lines)) if form and forms[n] == form]
    states = {marks.unmarked(rule.given[0]).name for n in sure for rule in rules.get(n, [])}
    states |= {name for n in sure for rule in rules.get(n, []) for name in _possible_targets(rule)}
    openings = {_opening(lines[n]) for n in sure if form == PHRASE and is_wordy(lines[n].text)}
    result = Sorted(form, [], [], [], others, 0)
    unexplained = 0
    for n, line in enumerate(lines):
        is_inside = bool(sure) and sure[0] < n < sure[-1]
        # A whole rule in another form counts as well, if it leads to one of the states.
        is_whole = forms[n] not in ("", "⊢", ROW, PRODUCTION) and any(
            not states.isdisjoint(_possible_targets(rule)) for rule in rules.get(n, [])
        )
        is_like = is_whole or _opening(line) in openings or _begins_like_a_rule(line, form, states, is_inside=is_inside)
        if line.is_comment or not form or not (forms[n] == form or is_like):
            others.append(line)
            is_words = line.is_comment or is_wordy(line.text) or is_sentence(line.text)
            unexplained += not (is_words or re.search(ARROW, line.text))
        elif form == PRODUCTION:
            result.productions.append(line)
        elif n in rules:
            result.transitions.extend(rules[n])
        else:
            result.faulty.append(line)
    others.sort(key=number_of)
    return result._replace(unexplained=unexplained)


def _possible_targets(rule: WrittenTransition) -> list[str]:
    """The parts of a rule that may be its next state: those that do not look like a symbol or a move."""
    parts = rule.given[2:] if rule.results is None else [part for result in rule.results for part in result]
    return [part for part in parts if part[:1].isalpha() and not vocabulary.move(part) and part not in rule.given[1:2]]


def _opening(line: SourceLine) -> tuple[str, ...]:
    """The first word of a rule in words, which its fellows share; the first two where that is a common one."""
    words = line.text.lower().split(maxsplit=2)
    return tuple(words[: 2 if words[:1] in (["if"], ["in"], ["when"]) else 1])


def _form(line: SourceLine, rules: list[WrittenTransition]) -> str:
    text = line.text
    if line.is_comment:
        return ""
    if _APPLIED.match(text):
        return APPLIED if re.search(rf"{ARROW}|:", text) else ""
    if productions.recognize(line):
        return PRODUCTION
    if has_definition(text):
        return ""
    if not rules or (is_sentence(text) and " " in "".join(rules[0].given)):
        return ""
    if rules[0].results is None or text.startswith("(("):
        is_bracketed = text[0] in "([{⟨<〈" and text[-1] in ")]}⟩>〉"
        return TUPLE if is_bracketed else "" if is_sentence(text) or text[0] in "([{" else ROW
    arrow = re.search(ARROW, text)
    opens_with_words = re.match(r"(?:[^\W\d]{2,} ){2}", text) and is_sentence(text)
    is_prose = ":" in rules[0].given[0] or opens_with_words or text.count("⊢") > 1
    return "" if is_prose else "⊢" if arrow and arrow[0] in ("⊢", "|-") else ARROWS


def _demote_titles(forms: dict[int, str], rules: dict[int, list[WrittenTransition]]) -> None:
    """A few words pass for a bare row, but a rule shares a name with the others."""
    rows = {n: rules[n][0].given for n, form in forms.items() if form == ROW}
    uses = Counter(part for listed in rules.values() for part in set(listed[0].given))
    for n, row in rows.items():
        if len(rules) > 1 and is_wordy(rules[n][0].line.text) and all(uses[part] == 1 for part in row):
            forms[n] = ""


def _begins_like_a_rule(line: SourceLine, form: str, states: set[str], *, is_inside: bool) -> bool:
    text = line.text
    if is_inside and prose.is_vague(text):
        return True
    if form == PRODUCTION:
        return productions.begins_like_one(line, is_inside=is_inside)
    if _APPLIED.match(text):
        return not is_sentence(text) or len(text.split()) < 6
    first = re.match(r"(?:[a-zA-Z]?[(\[⟨{<]+)?([^\s,;:()]+)(?:[,;]| (?![-–—=(]| ?is\b)| ?[-–—]+[^\s-])", text)
    if not first or first[1] not in states or is_sentence(text) or (re.search(r"⊢|\|-", text) and form != "⊢"):
        return False
    return is_inside or (not is_wordy(text) and bool(form in (ROW, TUPLE) or re.search(ARROW, text)))


def are_rules(found: Sorted) -> bool:
    """Whether bare rows are rules, and not a table with a header."""
    rows = [rule.given for rule in found.transitions if rule.results is None]
    if not rows:
        return True
    corner = rows[0][0]
    if corner in ("δ", "Δ", "delta") or (len(corner) > 1 and column(corner)):
        return False
    if len(rows[0]) == 3:
        states, symbols, targets = ({row[n] for row in rows} for n in range(3))
        is_filled = not any(map(vocabulary.means_no_rule, states | targets))
        return is_filled and bool(states & targets) and symbols.isdisjoint(states)
    # A rule has a move, or two names such as q1.
    is_state = [bool(re.fullmatch(r"[a-z]_?[0-9₀-₉]+", part)) for part in rows[0]]
    return all(rows[0]) and (any(map(vocabulary.move, rows[0][2:])) or (is_state[0] and sum(is_state) == 2))
