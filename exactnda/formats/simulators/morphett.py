"""The text format of morphett.info: state, read, write, move, next, with wildcards."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from exactnda.formats.common import chosen_start, open_document, require_few_rules, turing_machine
from exactnda.formats.document import Document
from exactnda.machines import TuringMachine, TuringRule
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, printable, quote
from exactnda.support.options import ReadOptions

ANY = "*"
MOVES = {"l": "L", "r": "R", "*": "S"}

_OTHER_BLANKS = "□␣⊔ΔB#"


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.split("\n"), start=1):
        if fields := line.partition(";")[0].split():
            yield number, fields


def _fault(fields: list[str]) -> str | None:
    """Why the page would skip this line."""
    if len(fields) not in (5, 6) or fields[5:] not in ([], ["!"]):
        return "a rule has five fields"
    if any(len(symbol) != 1 or symbol > "\uffff" for symbol in fields[1:3]):
        return "a symbol is one character"
    return None if fields[3].lower() in MOVES else f"unknown move {quote(fields[3])}"


def other_lines(text: str) -> list[str]:
    """The lines that are neither rules nor comments."""
    lines = text.split("\n")
    return [lines[number - 1].partition(";")[0] for number, fields in _lines(text) if _fault(fields)]


def recognize(text: str) -> bool:
    """Whether the text is in this format. Five bare columns could be anyone's, so it must show a sign of the site."""
    lines = [fields for _, fields in _lines(text)]
    rules = [fields for fields in lines if not _fault(fields)]
    if not rules or 3 * len(rules) < len(lines):
        return False
    if any(fields[0] in ("0", ANY) for fields in rules):
        return True
    typical = ";" in text or any({"_", ANY} & set(fields) or _halts(fields[4]) for fields in rules)
    return typical and not (len(lines[0]) >= 5 and _fault(lines[0]))


def _halts(state: str) -> bool:
    return state.lower().startswith("halt")


def read(text: str, options: ReadOptions) -> Document:
    table: dict[tuple[str, str], TuringRule] = {}
    warnings = []
    for number, fields in _lines(text):
        if fault := _fault(fields):
            warnings.append(f"line {number} is skipped, as on morphett.info: {fault}")
            continue
        state, symbol, write, move, following = fields[:5]
        if earlier := table.get((state, symbol)):
            warnings.append(
                f"line {number} replaces {earlier.place} as the rule for {printable(state)} on {quote(symbol)}"
            )
        if _halts(state):
            warnings.append(f"line {number} is never used: a state whose name begins with halt stops the machine")
        table[state, symbol] = TuringRule(
            state, (symbol,), (write,), (MOVES[move.lower()],), following, f"line {number}"
        )
    if not table:
        raise InputError("no line is a rule of five fields: state, read, write, move, next")
    rules = list(table.values())
    named = dict.fromkeys([*(rule.state for rule in rules), *(rule.next for rule in rules)])
    start, blank = chosen_start(options.start, "0", {*named, "0"} - {ANY}, ""), options.blank or "_"
    states = [state for state in dict.fromkeys([start, *named]) if state != ANY]
    if not {start, ANY} & {rule.state for rule in rules}:
        warnings.append(f"the start state {quote(start)} has no rule, so the machine stops at once; see --start")
    seen = {rule.read[0] for rule in rules}
    if not options.blank and not seen & {blank, ANY} and (rivals := [s for s in _OTHER_BLANKS if s in seen]):
        warnings.append(f'no rule reads "_", the blank of morphett.info; if {quote(rivals[0])} is meant, see --blank')

    def widen(extra: Word) -> TuringMachine:
        used = [blank, *(rule.read[0] for rule in rules), *(rule.write[0] for rule in rules), *extra]
        symbols = tuple(symbol for symbol in dict.fromkeys(used) if symbol != ANY)
        require_few_rules(len(states) * len(symbols))
        spelled = [
            rule
            for state in states
            if not _halts(state)
            for symbol in symbols
            if (rule := _look_up(table, state, symbol))
        ]
        verdicts = {key: frozenset(s for s in states if s.lower() == f"halt-{key}") for key in ("accept", "reject")}
        return turing_machine(spelled, start, blank, states, symbols, **verdicts)

    def read_input(word: str) -> tuple[Word, int | None]:
        return tuple(blank if c == " " else c for c in word if c != ANY), word.index(ANY) if ANY in word else None

    assumptions = [] if options.start else ['the start state is "0", as on morphett.info; --start changes it']
    stored = re.findall(r"(?m);.*?\$INITIAL_TAPE:?[ \t]*(.*?)[ \t]*$", text) if "$INITIAL_TAPE" in text else []
    document = open_document(widen, assumptions, warnings, stored[-1] if stored else None, read_input)
    # Five bare columns could be another tool's, too.
    return replace(document, left_open=frozenset({"start", "format"}))


def _look_up(table: dict[tuple[str, str], TuringRule], state: str, symbol: str) -> TuringRule | None:
    """The rule for a state and a symbol, with its wildcards filled in. The most specific one wins."""
    for key in ((state, symbol), (state, ANY), (ANY, symbol), (ANY, ANY)):
        if rule := table.get(key):
            write = (symbol,) if rule.write == (ANY,) else rule.write
            return TuringRule(state, (symbol,), write, rule.move, state if rule.next == ANY else rule.next, rule.place)
    return None
