"""Write a machine as a table or as one line, and refuse where that would change it."""

from __future__ import annotations

import json
import re
import string
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial

from exactnda.formats.document import Document
from exactnda.formats.typed.settings import members
from exactnda.machines import Automaton, TuringMachine
from exactnda.machines.subsets import states_to_rebuild
from exactnda.machines.words import show_word
from exactnda.support import delimited
from exactnda.support.errors import InputError
from exactnda.support.options import ReadOptions

_USE_NATIVE = "--format toml holds any machine"
_MARKUP = re.compile(r"(?=[\x00-\x7f])[^\w\s.,'-]|_")
"""The signs of ASCII that get a backslash in Markdown."""


def write_delimited(document: Document, is_literal: bool, delimiter: str) -> str:
    """The machine's table as CSV or TSV. Use it through `checked_table`."""
    settings, rows = _table(document, is_literal)
    cells = ([delimited.guarded(cell, reversible=True) for cell in row] for row in rows)
    return delimited.write_csv([*([line] for line in settings), *cells], delimiter)


def write_markdown(document: Document, is_literal: bool) -> str:
    """The machine's table in Markdown. Use it through `checked_table`."""
    settings, (header, *rows) = _table(document, is_literal)
    escaped = ([_MARKUP.sub(r"\\\g<0>", cell) for cell in row] for row in rows)
    lines = ("| " + " | ".join(row) + " |\n" for row in (header, ["---"] * len(header), *escaped))
    return "".join(f"`{line}`\n\n" for line in settings) + "".join(lines)


def write_oneline(document: Document) -> str:
    """A Turing machine as one line. States become A, B, … and symbols 0, 1, …, in the order of the numbering."""
    machine = document.machine
    if not isinstance(machine, TuringMachine):
        raise InputError(f"only a Turing machine fits one line; {_USE_NATIVE}")
    require_plain_run(document, "one line")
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


def checked_table(
    write: Callable[[Document, bool], str], read: Callable[[bytes, ReadOptions], Document], document: Document
) -> str:
    """The table that `write` gives, which is refused unless `read` gets the same behaviour from it.

    `read` must recognise the format by itself, since odd names can make a table look like another format. Where a
    name would be taken for a mark or a verdict, the table is written again, with a line that asks for literal names.
    """
    machine = _tabular(document)
    for text in (write(document, is_literal) for is_literal in (False, True)):
        with suppress(InputError):
            read_back = read(text.encode("utf-8", "replace"), ReadOptions(max_states=states_to_rebuild(machine)))
            if _behaviour(read_back) == _behaviour(document):
                return text
    if isinstance(machine, Automaton) and not machine.written_form().rules:
        raise InputError(f"a table needs at least one rule; {_USE_NATIVE}")
    only_rejects = isinstance(machine, TuringMachine) and machine.otherwise == "rejected" and not machine.accept
    what = "verdicts" if only_rejects else "names"
    raise InputError(f"this machine's {what} would not read back the same from a table; {_USE_NATIVE}")


def require_plain_run(document: Document, what: str) -> None:
    """Refuse a document with events, observers or endless input, which `what` has no place for."""
    is_endless = document.repeat or document.machine.is_endless(document.machine.input_index())
    if document.events or document.observers or document.arrival or is_endless:
        raise InputError(f"events, observers and endless input do not fit {what}; {_USE_NATIVE}")


def _tabular(document: Document) -> TuringMachine | Automaton:
    machine = document.machine
    if not isinstance(machine, (TuringMachine, Automaton)):
        raise InputError(f"only Turing machines, finite and pushdown automata fit a table; {_USE_NATIVE}")
    if isinstance(machine, Automaton) and (len(machine.stacks) > 1 or machine.intermediate):
        raise InputError(f"a table holds one stack at most, and no intermediate states; {_USE_NATIVE}")
    require_plain_run(document, "a table")
    return machine


def _table(document: Document, is_literal: bool) -> tuple[list[str], list[list[str]]]:
    """The lines above the table, and its rows with their header."""
    machine = _tabular(document)
    if isinstance(machine, TuringMachine):
        settings, rows = _turing_table(machine, document)
    else:
        settings, rows = _automaton_table(machine, document)
    settings["literal"] = "yes" if is_literal else ""
    header = [column.heading.replace(" ", "") for column in machine.columns()]
    return [f"{key}: {value}" for key, value in settings.items() if value], [header, *rows]


def _states(names: Collection[str]) -> str:
    plain = " ".join(sorted(names))
    return plain if set(members(plain)) == set(names) else json.dumps(sorted(names), ensure_ascii=False)


def _automaton_table(machine: Automaton, document: Document) -> tuple[dict[str, str], list[list[str]]]:
    """The settings and the rows of the automaton as written."""
    written = machine.written_form()
    settings = {
        "start": written.start,
        "accept": _states(written.accept),
        "accept by": machine.accept_by if machine.stacks else "",
        "stack": " ".join(machine.stacks[0]) if machine.stacks else "",
        "determinize": "yes" if "determinize" in written.settings() else "",
        "input": " ".join(document.input),
    }
    rows = list(written.spelled_rows({"word": lambda word: " ".join(word) or "ε"}))
    # A row without a rule keeps a state or a symbol that no rule names.
    no_rule = ["-"] * (len(written.columns()) - 2)
    named = {state for rule in written.rules for state in (rule.state, rule.next)}
    read = {symbol for rule in written.rules for symbol in rule.read}
    rows += [[state, "ε", *no_rule] for state in written.states if state not in named]
    rows += [[written.start, symbol, *no_rule] for symbol in written.symbols[1:] if symbol not in read]
    return settings, rows


def _turing_table(machine: TuringMachine, document: Document) -> tuple[dict[str, str], list[list[str]]]:
    """The settings that a reader would not assume anyway, and the rows."""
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
    rows = list(machine.spelled_rows({"symbol": partial(_symbol, machine)}))
    # A row without a rule keeps a symbol that no rule names in the alphabet.
    rows += [[machine.start, s, "-", "-", "-"] for s in machine.symbols[0][1:] if s not in used and machine.tapes == 1]
    return settings, rows


def _blank(machine: TuringMachine) -> str:
    """The blank as the table spells it: ␣ for a space, which would be trimmed away."""
    return "␣" if machine.blank == " " and not any("␣" in alphabet for alphabet in machine.symbols) else machine.blank


def _symbol(machine: TuringMachine, symbol: str) -> str:
    return _blank(machine) if symbol == machine.blank else symbol


def _behaviour(document: Document) -> object:
    """All that a run depends on. An automaton's mark for the end of its input is no part of that."""
    m = _tabular(document)
    if isinstance(m, TuringMachine):
        rules = set(map(tuple, m.spelled_rows({"symbol": partial(_symbol, m)})))
        return rules, m.start, _blank(m), m.accept, m.reject, m.otherwise, m.aliases, len(document.input), document.head
    written = m.written_form()
    names = set(written.states), set(written.symbols[1:])
    return set(written.rules), names, written.start, written.accept, m.accept_by, m.stacks, document.input
