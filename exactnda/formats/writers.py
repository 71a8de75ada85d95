"""Write a machine in another format, and refuse where that would change it."""

from __future__ import annotations

import json
import re
import string
from collections.abc import Callable, Collection
from functools import partial
from typing import TypeAlias

from exactnda.formats.document import Document, ReadOptions
from exactnda.formats.dot import write_dot
from exactnda.formats.native.writer import write_json, write_toml
from exactnda.formats.registry import read_document
from exactnda.formats.tables.draft import names_in
from exactnda.formats.typeset.writer import write_latex
from exactnda.machines import Automaton, TuringMachine
from exactnda.machines.subsets import MAX_STATES, NondeterministicAutomaton, SubsetAutomaton
from exactnda.machines.words import Word, show_word
from exactnda.support.delimited import guarded, write_csv
from exactnda.support.errors import InputError, require_choice

_USE_NATIVE = "--format toml holds any machine"


Table: TypeAlias = tuple[dict[str, str], list[list[str]]]
"""The settings, and the rows with their header."""


def _require_plain_run(document: Document, what: str) -> None:
    is_endless = document.repeat or document.machine.is_endless(document.machine.input_index())
    if document.events or document.observers or document.arrival or is_endless:
        raise InputError(f"events, observers and endless input do not fit {what}; {_USE_NATIVE}")


def _tabular(document: Document) -> TuringMachine | Automaton:
    machine = document.machine
    if not isinstance(machine, (TuringMachine, Automaton)):
        raise InputError(f"only Turing machines, finite and pushdown automata fit a table; {_USE_NATIVE}")
    if isinstance(machine, Automaton) and (len(machine.stacks) > 1 or machine.intermediate):
        raise InputError(f"a table holds one stack at most, and no intermediate states; {_USE_NATIVE}")
    _require_plain_run(document, "a table")
    return machine


def _cells(document: Document) -> tuple[list[str], list[list[str]]]:
    """The lines above the table, and its rows."""
    machine = _tabular(document)
    if isinstance(machine, TuringMachine):
        settings, rows = _turing_table(machine, document)
    else:
        settings, rows = _automaton_table(machine, document)
    return [f"{key}: {value}" for key, value in settings.items() if value], rows


def _states(names: Collection[str]) -> str:
    plain = " ".join(sorted(names))
    return plain if names_in(plain) == set(names) else json.dumps(sorted(names), ensure_ascii=False)


def _written(machine: Automaton) -> Automaton | NondeterministicAutomaton:
    return machine.written if isinstance(machine, SubsetAutomaton) else machine


def _automaton_table(machine: Automaton, document: Document) -> Table:
    def spelled(word: Word) -> str:
        return " ".join(word) or "ε"

    written = _written(machine)
    settings = {
        "start": written.start,
        "accept": _states(written.accept),
        "accept by": machine.accept_by if machine.stacks else "",
        "stack": " ".join(machine.stacks[0]) if machine.stacks else "",
        "determinize": "" if written is machine else "yes",
        "input": " ".join(document.input),
    }
    stack_columns = ["pop", "push"] if machine.stacks else []
    rows = [["state", "read", *stack_columns, "next"]]
    rows += [[r.state, *map(spelled, (r.read, *r.pop, *r.push)), r.next] for r in written.rules]
    # A row without a rule keeps a state or a symbol that no rule names.
    no_rule = ["-"] * (len(stack_columns) + 1)
    named = {state for rule in written.rules for state in (rule.state, rule.next)}
    read = {symbol for rule in written.rules for symbol in rule.read}
    rows += [[state, "ε", *no_rule] for state in written.states if state not in named]
    rows += [[written.start, symbol, *no_rule] for symbol in written.symbols[1:] if symbol not in read]
    return settings, rows


def _turing_table(machine: TuringMachine, document: Document) -> Table:
    """Only what a reader would not assume anyway is said."""
    used = {symbol for rule in machine.rules for symbol in rule.read + rule.write}
    usual = machine.blank in used and (machine.blank == "_" or (machine.blank == "0" and used <= set(string.digits)))
    settings = {
        "start": "" if machine.rules and machine.rules[0].state == machine.start else machine.start,
        "blank": "" if usual else _blank(machine),
        "accept": _states(machine.accept),
        "reject": _states(machine.reject),
        "input": show_word(tuple(map(partial(_symbol, machine), document.input)), len(document.input), spaced=True),
        "head": str(document.head or ""),
    }
    tapes = [""] if machine.tapes == 1 else [str(n + 1) for n in range(machine.tapes)]
    rows = [["state", *(role + tape for role in ("read", "write", "move") for tape in tapes), "next"]]
    rows += [[r.state, *(_symbol(machine, s) for s in r.read + r.write), *r.move, r.next] for r in machine.rules]
    # A row without a rule keeps a symbol that no rule names in the alphabet.
    rows += [[machine.start, s, "-", "-", "-"] for s in machine.symbols[0][1:] if s not in used and machine.tapes == 1]
    return settings, rows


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
    machine = document.machine
    if not isinstance(machine, TuringMachine):
        raise InputError(f"only a Turing machine fits one line; {_USE_NATIVE}")
    _require_plain_run(document, "one line")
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


def _behaviour(document: Document) -> object:
    """All that a run depends on. An automaton's mark for the end of its input is no part of that."""
    m = _tabular(document)
    if isinstance(m, TuringMachine):
        rules = {(r.state, *(_symbol(m, s) for s in r.read + r.write), *r.move, r.next) for r in m.rules}
        return rules, m.start, _blank(m), m.accept, m.reject, m.otherwise, m.aliases, len(document.input), document.head
    written = _written(m)
    names = set(written.states), set(written.symbols[1:])
    return set(written.rules), names, written.start, written.accept, m.accept_by, m.stacks, document.input


def _checked(write: Callable[[Document], str], document: Document) -> str:
    """A table is written only if reading it back gives the same behaviour."""
    text, machine = write(document), document.machine
    # The user's limit may have been raised to make these subsets.
    most = MAX_STATES + (10 * len(machine.rules) if isinstance(machine, SubsetAutomaton) else 0)
    try:
        read_back = read_document(text.encode("utf-8", "replace"), ReadOptions(max_states=most))
        if _behaviour(read_back) == _behaviour(document):
            return text
    except InputError:
        pass
    only_rejects = isinstance(machine, TuringMachine) and machine.otherwise == "rejected" and not machine.accept
    if isinstance(machine, Automaton) and not _written(machine).rules:
        raise InputError(f"a table needs at least one rule; {_USE_NATIVE}")
    what = "verdicts" if only_rejects else "names"
    raise InputError(f"this machine's {what} would not read back the same from a table; {_USE_NATIVE}")


WRITERS: dict[str, Callable[[Document], str]] = {
    "toml": write_toml,
    "json": write_json,
    "tsv": partial(_checked, partial(_delimited, delimiter="\t")),
    "csv": partial(_checked, partial(_delimited, delimiter=",")),
    "markdown": partial(_checked, _markdown),
    "oneline": _oneline,
    "dot": write_dot,
    "latex": write_latex,
}


def write_document(document: Document, format: str) -> str:
    return WRITERS[require_choice("format", format, WRITERS)](document)
