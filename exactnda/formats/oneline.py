"""bbchallenge's one-line tables, such as ``1RB1LB_1LA1RZ``."""

from __future__ import annotations

import re
import string
from dataclasses import replace

from exactnda.formats.common import chosen_start, turing_machine
from exactnda.formats.document import Document
from exactnda.machines import TuringRule
from exactnda.support.errors import InputError, quote
from exactnda.support.options import ReadOptions

_LOOSE = re.compile(r"(?:[0-9][A-Za-z][A-Za-z]|---)[0-9A-Za-z_-]*")
_ADDRESS = re.compile(r"<?(?:https?://)?(?:\w+\.)?bbchallenge\.org/(?:wiki/)?([\w-]*)(?:[/?&#]\S*|>)?", re.IGNORECASE)
_SPACED = re.compile(r"(?:[0-9][LRS][A-Z]|---)[\w-]*(?:\s[\s_]*[0-9-][\w-]*)*", re.IGNORECASE)
_VERDICT = r"(?:halt(?:s|ed)?|non-?halt(?:ing)?|infinite|undecided|unknown)(?:\s+[0-9]\S*)*"
_FIGURES = r"[0-9][0-9,]*(?:\s+[0-9][0-9,]*){0,5}"
_RESULT = re.compile(rf"\s(?:{_VERDICT}|{_FIGURES})$", re.IGNORECASE)
_DOTS = re.compile(r"(?<=.)(?:\.\.\.|…)")
"""Lists of machines that are still to be completed have dots for a missing rule."""


def _bare(line: str) -> str:
    """The table without the address around it or the result after it, and with --- for each missing rule."""
    table = _RESULT.sub("", line).strip()
    address = _ADDRESS.fullmatch(table)
    return address[1] if address else _DOTS.sub("---", table)


def _unspaced(table: str) -> str:
    """The table with _ between its states, and no spaces. Among single triples, only _ or a wider gap ends a state.

    >>> _unspaced("1RB 1LB  1LA 1RZ"), _unspaced("1RB1LB 1LA1RZ"), _unspaced("1RB 1LB 1LA 1RZ")
    ('1RB1LB_1LA1RZ', '1RB1LB_1LA1RZ', '1RB1LB1LA1RZ')
    """
    gaps = set(re.findall(r"\s+", table))
    if "_" in table:
        return "".join(table.split())
    if all(len(piece) > 3 for piece in table.split()):
        return "_".join(table.split())
    narrowest = min(gaps, key=lambda gap: len(gap.expandtabs()), default="")
    return re.sub(r"\s+", lambda gap: "" if gap[0] == narrowest else "_", table)


def recognize(text: str) -> bool:
    """Whether the text is one table. The test is loose, so that a slip is not reported as an unknown name."""
    table = _bare(text.strip())
    return bool(_LOOSE.fullmatch(table) or _SPACED.fullmatch(table) or _ADDRESS.fullmatch(text.strip()))


def _lines(text: str) -> list[str]:
    return [content for line in text.split("\n") if (content := line.partition("#")[0].strip().strip('"'))]


def recognize_file(text: str) -> bool:
    """Whether a file's lines are such tables, comments aside."""
    lines = _lines(text)
    return bool(lines) and all(map(recognize, lines[:100]))


def _unseparated_rows(line: str) -> list[str]:
    """The most rows of equal length in which every state after A is entered, and every written symbol is read.

    >>> _unseparated_rows("1RB1LB1LA1RZ"), _unseparated_rows("1RA1LA1LA1RZ")
    (['1RB1LB', '1LA1RZ'], ['1RA1LA1LA1RZ'])
    """
    entered, written = set(line[2::3]), set(line[::3]) - {"-"}
    for width in range(2, 11):
        count, left_over = divmod(len(line), 3 * width)
        all_entered = set(string.ascii_uppercase[1:count]) <= entered
        if count and not left_over and all_entered and written <= set(string.digits[:width]):
            return [line[n : n + 3 * width] for n in range(0, len(line), 3 * width)]
    return [line]


def read(text: str, options: ReadOptions, *, shared: bool = False) -> Document:
    """The table's machine. If the options are `shared`, it ignores a start or a blank that is none of its names."""
    if len(lines := _lines(text)) != 1:
        raise InputError(f"the file holds {len(lines):,} machines, not one; `exactnda batch` verifies a list")
    line = _unspaced(_bare(lines[0])).upper()
    if _ADDRESS.fullmatch(lines[0]) and not _LOOSE.fullmatch(line):
        raise InputError("the address holds no table, and is not looked up; copy the machine's line from that page")
    rows = line.split("_") if "_" in line else _unseparated_rows(line)
    width = len(rows[0]) // 3
    if len(rows) > 26 or not 1 <= width <= 10:
        raise InputError("a one-line table has 1 to 26 states and 1 to 10 symbols")
    states, symbols = string.ascii_uppercase[: len(rows)], string.digits[:width]
    rules = []
    for state, row in zip(states, rows, strict=True):
        if len(row) != 3 * width:
            raise InputError(f"{quote(row)} is not {width} entries of three characters", place=f"state {state}")
        for n, symbol in enumerate(symbols):
            entry, place = row[3 * n : 3 * n + 3], f"state {state} on {symbol}"
            if entry == "---":
                continue
            if entry[0] not in symbols or entry[2] not in string.ascii_uppercase:
                raise InputError(f"{quote(entry)} must write one of 0 to {width - 1} and name a state", place=place)
            if entry[1] not in "LRS":
                raise InputError(f"unknown move {quote(entry[1])} in {quote(entry)}; use L, R or S", place=place)
            rules.append(TuringRule(state, (symbol,), (entry[0],), (entry[1],), entry[2], place))
    named = [*states, *(rule.next for rule in rules)]
    if shared and options.start not in named:
        options = replace(options, start=None)
    if shared and options.blank not in tuple(symbols):
        options = replace(options, blank=None)
    start = chosen_start(options.start, "A", named, "")
    if (blank := options.blank or "0") not in tuple(symbols):
        raise InputError(f"the table has no symbol {quote(blank)}", place="--blank")
    machine = turing_machine(rules, start, blank, states, symbols)
    assumptions, warnings = [], []
    if result := _RESULT.search(lines[0]):
        assumptions.append(f"{quote(result[0].strip())} after the table is not checked")
    if "_" not in line and len(rows) > 1:
        assumptions.append(f"no _ separates the states, so the line is read as {'_'.join(rows)}")
    elif len(rows) == 1 and width > 2 and {rule.next for rule in rules} - set("AHZ"):
        warnings.append(f"the line is read as one state of {width} symbols; put _ between the states")
    return Document(machine, format="oneline", assumptions=tuple(assumptions), warnings=tuple(warnings))
