"""A machine's rules as rows of LaTeX, and back. Machines and rules are given as in the native file."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from exactnda.formats.typeset import names

Tree: TypeAlias = dict[str, Any]
Rows: TypeAlias = list[list[str]]

CORNER, EMPTY, NO_RULE, ARROW = "State", r"$\varepsilon$", "---", r"$\rightarrow$"


def word(symbols: Sequence[str]) -> str:
    return " ".join(map(names.symbol, symbols)) or EMPTY


class Spelling(NamedTuple):
    """`read` may be lax or raise a ValueError: a cell counts only if writing what was read gives it again."""

    write: Callable[[Any], str]
    read: Callable[[str], Any]


def _one_name(cell: str) -> str:
    (name,) = names.found(cell)
    return name


def _dotted(halves: Sequence[Sequence[str]]) -> str:
    return r" $\cdot$ ".join(word(half) if half else "" for half in halves).strip()


def _halves(cell: str) -> list[list[str]]:
    left, right = re.split(r"(?:^| )\$\\cdot\$(?: |$)", cell)
    return [names.found(left), names.found(right)]


_STATE, _SYMBOL = Spelling(names.state, _one_name), Spelling(names.symbol, _one_name)
_WORD, _DOTTED = Spelling(word, names.found), Spelling(_dotted, _halves)
_MOVE, _NUMBER = Spelling(str, str), Spelling("${}$".format, lambda cell: int(cell.strip("$")))


class Column(NamedTuple):
    title: str
    key: str
    spelling: Spelling
    part: int | None = None
    """The tape or stack, where there are several."""


def how_many(machine: Tree) -> int:
    """The number of tapes or stacks."""
    count: int = machine["tapes"] if "tapes" in machine else machine.get("stacks", 0)
    return count


def columns(machine: Tree) -> list[Column]:
    """Those of the table with one rule a row."""
    count = how_many(machine)

    def each(key: str, spelling: Spelling) -> list[Column]:
        if count == 1:
            return [Column(key.title(), key, spelling)]
        return [Column(f"{key.title()} {n + 1}", key, spelling, n) for n in range(count)]

    if machine["class"] == "grammar":
        produced = Spelling(lambda right: f"{ARROW} {word(right)}", names.found)
        return [Column("Nonterminal", "left", _SYMBOL), Column("Production", "right", produced)]
    if machine["class"] == "shift":
        rewritten = [Column("Read", "read", _DOTTED), Column("Write", "write", _DOTTED)]
        return [*rewritten, Column("Shift", "shift", _NUMBER)]
    if machine["class"] == "turing":
        actions = [*each("read", _SYMBOL), *each("write", _SYMBOL), *each("move", _MOVE)]
    else:
        actions = [Column("Read", "read", _WORD), *each("pop", _WORD), *each("push", _WORD)]
    return [Column(CORNER, "state", _STATE), *actions, Column("Next", "next", _STATE)]


def row(rule: Tree, layout: Sequence[Column]) -> list[str]:
    return [c.spelling.write(rule[c.key] if c.part is None else rule[c.key][c.part]) for c in layout]


def rule_of(cells: Sequence[str], layout: Sequence[Column]) -> Tree:
    rule: Tree = {}
    for cell, column in zip(cells, layout, strict=True):
        value = column.spelling.read(cell)
        rule[column.key] = value if column.part is None else [*rule.get(column.key, []), value]
    return rule


def has_grid(machine: Tree) -> bool:
    return machine["class"] == "finite-state" or machine.get("tapes") == 1


def grid_reads(machine: Tree) -> list[list[str]]:
    """What each column of the grid reads."""
    if machine["class"] == "turing":
        return [[symbol] for symbol in machine["symbols"]]
    singles = [(symbol,) for symbol in machine["symbols"][0 if machine.get("endless") else 1 :]]
    return [list(read) for read in dict.fromkeys([*singles, *(tuple(rule["read"]) for rule in machine["rules"])])]


def grid_row(machine: Tree, state: str, rules: Sequence[Tree], reads: Sequence[list[str]]) -> list[str]:
    """The row of a state that has these rules."""
    if machine["class"] == "turing":
        steps = {r["read"]: f"{names.symbol(r['write'])}, {r['move']}, {names.state(r['next'])}" for r in rules}
        return [names.state(state), *(steps.get(symbol, NO_RULE) for (symbol,) in reads)]
    marks = (ARROW if state == machine["start"] else "") + ("$*$" if state in machine["accept"] else "")
    cells = [f"{marks} {names.state(state)}".strip()]
    for read in reads:
        targets = ", ".join(names.state(rule["next"]) for rule in rules if rule["read"] == read)
        if machine.get("determinize"):
            cells.append(rf"$\{{${targets}$\}}$" if targets else r"$\emptyset$")
        else:
            cells.append(targets or NO_RULE)
    return cells


def grid_rules(machine: Tree, cells: Sequence[str], reads: Sequence[list[str]]) -> tuple[str, list[Tree]]:
    """The state of a grid's row, and its rules."""
    state, rules = _one_name(cells[0]), list[Tree]()
    for cell, read in zip(cells[1:], reads, strict=True):
        if machine["class"] != "turing":
            rules += [{"state": state, "read": read, "next": target} for target in names.found(cell)]
        elif cell != NO_RULE:
            (symbol,), (written, target) = read, names.found(cell)
            (move,) = re.findall(r", ?([LRS]) ?, ?(?=[$\\])", cell)
            rules.append({"state": state, "read": symbol, "write": written, "move": move, "next": target})
    return state, rules


def parts(tree: Tree) -> list[Tree]:
    """The machines that get a table each."""
    if tree["class"] == "interactive":
        return [component for stage in tree["stages"] for component in stage["components"]]
    return [tree]
