"""The text format of turingmachinesimulator.com: headers, and rules of two lines each."""

from __future__ import annotations

import re
from collections.abc import Iterator

from exactnda.formats.common import MAX_WARNINGS, chosen_start, open_document, turing_machine
from exactnda.formats.document import Document
from exactnda.formats.simulators import morphett
from exactnda.machines import TuringMachine, TuringRule
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, quote, suggestion
from exactnda.support.options import ReadOptions

MOVES = {"<": "L", ">": "R", "-": "S"}

_HEADER = re.compile(r"(name|init|accept):(.*)", re.IGNORECASE)


def _lines(text: str) -> Iterator[tuple[str, str]]:
    for number, line in enumerate(text.split("\n"), start=1):
        if content := "".join(line.partition("//")[0].split()):
            yield f"line {number}", content


def recognize(text: str) -> bool:
    lines = [line for _, line in _lines(text)]
    widths = [line.count(",") for line in lines if not _HEADER.match(line)]
    paired = len(widths) >= 2 and widths[1] == 2 * widths[0] > 0
    if any(line.lower().startswith("init:") for line in lines):
        # A file for morphett.info may have a line of prose that begins the same way.
        return paired or not morphett.recognize(text)
    is_grid = bool(lines) and lines[0].startswith(",")  # Its corner is empty, and a state never is.
    return (
        paired
        and not is_grid
        and any(line[-2:] in (",<", ",>", ",-") for line in lines)
        and widths[2:3] in ([], widths[:1])
    )


def read(text: str, options: ReadOptions) -> Document:
    headers: dict[str, str] = {}
    warnings: list[str] = []
    rules: list[TuringRule] = []
    lines = _lines(text)
    for place, line in lines:
        if header := _HEADER.match(line):
            key = header[1].lower()
            if key != "name" and headers.get(key, header[2]) != header[2]:
                warnings.append(f"{place} replaces an earlier {key}: line")
            headers[key] = header[2]
        else:
            rules.append(_rule(place, line, next(lines, None), len(rules[0].read) if rules else None))
    if not rules:
        raise InputError("the file has no rules")
    states = {rule.state for rule in rules} | {rule.next for rule in rules}
    start = chosen_start(options.start, headers.get("init") or None, states, "the file has no init: line")
    if start not in {rule.state for rule in rules}:
        warnings.append(f"the start state {quote(start)} has no rule, so the machine stops at once")
    accepting = frozenset(headers.get("accept", "").split(",")) - {""}
    if not accepting:
        warnings.append("there is no accept: line, which the site requires; a stop counts as halted")
    warnings += [
        f"no rule names the accepting state {quote(state)}{suggestion(state, sorted(states))}"
        for state in sorted(accepting - {start, *states})[:MAX_WARNINGS]
        if state.lower() != "none"
    ]

    def widen(extra: Word) -> TuringMachine:
        verdicts = {"accept": accepting & {start, *states}, "otherwise": "rejected" if accepting else "halted"}
        return turing_machine(rules, start, options.blank or "_", symbols=extra, tapes=len(rules[0].read), **verdicts)

    return open_document(widen, [], warnings, read=lambda word: (tuple("".join(word.split())), None))


def _rule(place: str, line: str, second: tuple[str, str] | None, tapes: int | None) -> TuringRule:
    state, *read = line.split(",")
    tapes = tapes or len(read)
    if not state or not read or len(read) != tapes:
        raise InputError(
            f"a rule's first line has a state and {tapes or 1} symbol(s), with commas between", place=place
        )
    if second is None or _HEADER.match(second[1]):
        raise InputError("the rule has no second line", place=place)
    following, *actions = second[1].split(",")
    if not following or len(actions) != 2 * tapes:
        raise InputError(f"a rule's second line has a state, {tapes} symbol(s) and {tapes} move(s)", place=second[0])
    for symbols, where in ((read, place), (actions[:tapes], second[0])):
        for symbol in symbols:
            if len(symbol) != 1:
                raise InputError(f"the symbol {quote(symbol)} is not one character", place=where)
    for move in actions[tapes:]:
        if move not in MOVES:
            raise InputError(f"unknown move {quote(move)}; this format's moves are <, > and -", place=second[0])
    return TuringRule(
        state, tuple(read), tuple(actions[:tapes]), tuple(MOVES[m] for m in actions[tapes:]), following, place
    )
