"""Write a machine in another format, and refuse where that would change it."""

from __future__ import annotations

import re
import string
from collections.abc import Callable
from functools import partial

from exactnda.formats.document import Document, ReadOptions
from exactnda.formats.native_writer import write_json, write_toml
from exactnda.formats.registry import read_document
from exactnda.machines import TuringMachine
from exactnda.support.delimited import guarded, write_csv
from exactnda.support.errors import InputError, require_choice
from exactnda.words import show_word

_USE_NATIVE = "--format toml holds any machine"


def _turing(document: Document, what: str) -> TuringMachine:
    if not isinstance(document.machine, TuringMachine):
        raise InputError(f"only a Turing machine fits {what}; {_USE_NATIVE}")
    if document.events or document.observers or document.arrival or document.repeat:
        raise InputError(f"events, observers and endless input do not fit {what}; {_USE_NATIVE}")
    return document.machine


def _cells(document: Document) -> tuple[list[str], list[list[str]]]:
    """The lines above the table, and its rows. Only what a reader would not assume anyway is said."""
    machine = _turing(document, "a table")
    used = {symbol for rule in machine.rules for symbol in rule.read + rule.write}
    usual = machine.blank in used and (machine.blank == "_" or (machine.blank == "0" and used <= set(string.digits)))
    settings = {
        "start": "" if machine.rules and machine.rules[0].state == machine.start else machine.start,
        "blank": "" if usual else _blank(machine),
        "accept": " ".join(sorted(machine.accept)),
        "reject": " ".join(sorted(machine.reject)),
        "input": show_word(tuple(map(partial(_symbol, machine), document.input)), len(document.input), spaced=True),
        "head": str(document.head or ""),
    }
    tapes = [""] if machine.tapes == 1 else [str(n + 1) for n in range(machine.tapes)]
    rows = [["state", *(role + tape for role in ("read", "write", "move") for tape in tapes), "next"]]
    rows += [[r.state, *(_symbol(machine, s) for s in r.read + r.write), *r.move, r.next] for r in machine.rules]
    # A row without a rule keeps a symbol that no rule names in the alphabet.
    rows += [[machine.start, s, "-", "-", "-"] for s in machine.symbols[0][1:] if s not in used and machine.tapes == 1]
    return [f"{key}: {value}" for key, value in settings.items() if value], rows


def _blank(machine: TuringMachine) -> str:
    """A space would be trimmed away."""
    return "␣" if machine.blank == " " and not any("␣" in alphabet for alphabet in machine.symbols) else machine.blank


def _symbol(machine: TuringMachine, symbol: str) -> str:
    return _blank(machine) if symbol == machine.blank else symbol


def _delimited(document: Document, delimiter: str) -> str:
    settings, rows = _cells(document)
    cells = ([guarded(cell, reversible=True) for cell in row] for row in rows)
    return write_csv([*([line] for line in settings), *cells], delimiter)


def _markdown(document: Document) -> str:
    settings, (header, *rows) = _cells(document)
    escaped = (
        [re.sub(r"([^\w\s.,'-]|_)", lambda m: "\\" * m[0].isascii() + m[0], cell) for cell in row] for row in rows
    )
    lines = ("| " + " | ".join(row) + " |\n" for row in (header, ["---"] * len(header), *escaped))
    return "".join(f"`{line}`\n\n" for line in settings) + "".join(lines)


def _oneline(document: Document) -> str:
    """States become A, B, … and symbols 0, 1, …, in the order of the numbering."""
    machine = _turing(document, "one line")
    sources = {rule.state for rule in machine.rules}
    working = list(dict.fromkeys([machine.start, *(state for state in machine.states if state in sources)]))
    symbols = machine.symbols[0]
    if machine.tapes > 1 or len(working) > 25 or len(symbols) > 10 or any("S" in rule.move for rule in machine.rules):
        raise InputError(f"one line holds one tape, 25 states, 10 symbols and the moves L and R; {_USE_NATIVE}")
    if machine.accept or machine.reject:
        raise InputError(f"one line cannot say which states accept or reject; {_USE_NATIVE}")
    if set(working) == set(string.ascii_uppercase[: len(working)]) and machine.start == "A":
        working.sort()
    if set(symbols) == set(string.digits[: len(symbols)]) and machine.blank == "0":
        symbols = tuple(sorted(symbols))
    letters = dict(zip(working, string.ascii_uppercase, strict=False))
    entries = {
        (r.state, r.read[0]): f"{symbols.index(r.write[0])}{r.move[0]}{letters.get(r.next, 'Z')}" for r in machine.rules
    }
    return "_".join("".join(entries.get((state, symbol), "---") for symbol in symbols) for state in working) + "\n"


def _checked(write: Callable[[Document], str], document: Document) -> str:
    """A table is written only if reading it back gives the same behaviour."""
    text, machine = write(document), _turing(document, "a table")

    def behaviour(of: Document) -> object:
        m = _turing(of, "a table")
        rules = {(r.state, *(_symbol(m, s) for s in r.read + r.write), *r.move, r.next) for r in m.rules}
        return rules, m.start, _blank(m), m.accept, m.reject, m.otherwise, m.aliases, len(of.input), of.head

    try:
        if behaviour(read_document(text.encode("utf-8", "replace"), ReadOptions())) == behaviour(document):
            return text
    except InputError:
        pass
    what = "verdicts" if machine.otherwise == "rejected" and not machine.accept else "names"
    raise InputError(f"this machine's {what} would not read back the same from a table; {_USE_NATIVE}")


WRITERS: dict[str, Callable[[Document], str]] = {
    "toml": write_toml,
    "json": write_json,
    "tsv": partial(_checked, partial(_delimited, delimiter="\t")),
    "csv": partial(_checked, partial(_delimited, delimiter=",")),
    "markdown": partial(_checked, _markdown),
    "oneline": _oneline,
}


def write_document(document: Document, format: str) -> str:
    return WRITERS[require_choice("format", format, WRITERS)](document)
