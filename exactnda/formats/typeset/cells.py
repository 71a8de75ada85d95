r"""A machine's rules as rows of LaTeX, and back. Machines and rules are given as in the native file.

States and symbols are spelled so that no two are the same.

>>> print(state("q1"), state("a&b"), symbol("%"))
$q_{1}$ \textit{a\&b} \texttt{\%}
>>> found(state("q1") + ", " + symbol("%"))
['q1', '%']
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from exactnda.formats.native import rule_to_tree
from exactnda.machines import Automaton, DottedShift, Grammar, TuringMachine
from exactnda.machines.table import Holds, RuleColumn
from exactnda.support.latex import glyph

Tree: TypeAlias = dict[str, Any]
Rows: TypeAlias = list[list[str]]

CORNER, EMPTY, NO_RULE, ARROW = "State", r"$\varepsilon$", "---", r"$\rightarrow$"
_SPACES = (r"\ ", r"{\textvisiblespace}")
BREAK = r"\allowbreak{}"
_CODE = r"\{\\scriptsize\[U\+(10[0-9A-F]{4}|[0-9A-F]{4,5})\]\}"
_NAME = re.compile(r"\$([A-Za-z])(?:_\{([0-9]+)\})?\$|\\text(?:it|tt)\{((?:\\.|[^{}\\]|\{(?:\\.|[^{}\\])*\})+)\}")


@cache
def _characters() -> dict[str, str]:
    """What each piece of LaTeX stands for. Of two characters that print alike, the later keeps the glyph."""
    printable = filter(str.isprintable, map(chr, range(0x21, 0x2800)))
    known = {glyph(c)[0]: c for c in printable if "U+" not in glyph(c)[0]}
    return known | dict.fromkeys(_SPACES, " ") | {BREAK: ""}


@cache
def _pieces() -> re.Pattern[str]:
    longer = sorted((piece for piece in _characters() if len(piece) > 1), key=len, reverse=True)
    return re.compile("|".join([_CODE, *map(re.escape, longer), "."]))


def _spelled(name: str, space: str) -> str:
    pieces = []
    for character in name:
        latex = glyph(character)[0]
        if character == " ":
            pieces.append(space)
        elif _characters().get(latex) == character:
            pieces.append(latex)
        else:
            pieces.append(rf"{{\scriptsize[U+{ord(character):04X}]}}")
    return "".join(pieces)


def state(name: str) -> str:
    """A state in italics; a letter with a number, such as q1, gets a subscript."""
    if indexed := re.fullmatch(r"([A-Za-z])([0-9]{0,8})", name):
        return f"${indexed[1]}_{{{indexed[2]}}}$" if indexed[2] else f"${name}$"
    return rf"\textit{{{_spelled(name, _SPACES[name != name.strip()])}}}"


def symbol(name: str) -> str:
    """A symbol in typewriter type. One that could pass for the empty word or for a cell's punctuation is quoted."""
    typed = rf"\texttt{{{_spelled(name, _SPACES[1])}}}"
    return f"`{typed}'" if name in ("ε", ",") else typed


def found(cell: str) -> list[str]:
    """The names in a cell, in order."""

    def character(piece: re.Match[str]) -> str:
        return chr(int(piece[1], 16)) if piece[1] else _characters().get(piece[0], piece[0])

    return [letter + index + _pieces().sub(character, text) for letter, index, text in _NAME.findall(cell)]


def breakable(text: str, room: float) -> str:
    """The text, in which a name that is wider than `room` may break anywhere."""

    def broken(name: re.Match[str]) -> str:
        if not name[3] or width(name[0]) <= room:
            return name[0]
        pieces = (piece[0] for piece in _pieces().finditer(name[3]))
        return name[0].removesuffix(name[3] + "}") + BREAK.join(pieces) + "}"

    return _NAME.sub(broken, text)


def width(cell: str) -> float:
    """An estimate of a cell's width in em, on the generous side."""
    rest = re.sub(r"\\[a-z]+", "mm", _NAME.sub("", cell))
    letters = (c for name in found(cell) for c in name)
    return sum(max(0.53, min(glyph(c)[1], 4)) for c in letters) + 0.42 * len(re.sub(r"[${}\\]", "", rest))


def word(symbols: Sequence[str]) -> str:
    return " ".join(map(symbol, symbols)) or EMPTY


class Spelling(NamedTuple):
    """How one kind of cell is written and read.

    `read` may be lax or raise a ValueError: a cell counts only if writing what was read gives it again.
    """

    write: Callable[[Any], str]
    read: Callable[[str], Any]


def _one_name(cell: str) -> str:
    (name,) = found(cell)
    return name


def _dotted(halves: Sequence[Sequence[str]]) -> str:
    return r" $\cdot$ ".join(word(half) if half else "" for half in halves).strip()


def _halves(cell: str) -> list[list[str]]:
    left, right = re.split(r"(?:^| )\$\\cdot\$(?: |$)", cell)
    return [found(left), found(right)]


_SPELLINGS: dict[Holds, Spelling] = {
    "state": Spelling(state, _one_name),
    "symbol": Spelling(symbol, _one_name),
    "move": Spelling(str, str),
    "word": Spelling(word, found),
    "dotted": Spelling(_dotted, _halves),
    "number": Spelling("${}$".format, lambda cell: int(cell.strip("$"))),
}
_LAYOUTS = {cls.kind: cls.layout for cls in (TuringMachine, Grammar, DottedShift)}
_TITLES = {"left": "Nonterminal", "right": "Production"}


def columns(machine: Tree) -> list[RuleColumn]:
    """The columns of the table with one rule a row."""
    return _LAYOUTS.get(machine["class"], Automaton.layout).columns(machine)


def header(layout: Sequence[RuleColumn]) -> list[str]:
    return [_TITLES.get(column.key, column.heading.title()) for column in layout]


def row(rule: Tree, layout: Sequence[RuleColumn]) -> list[str]:
    """The cells of a rule. A production has an arrow before its right side."""
    cells = [_SPELLINGS[holds].write(rule[key] if part is None else rule[key][part]) for key, holds, part in layout]
    return [cells[0], f"{ARROW} {cells[1]}"] if "right" in rule else cells


def rule_of(cells: Sequence[str], layout: Sequence[RuleColumn]) -> Tree:
    """The inverse of `row`."""
    values = (_SPELLINGS[column.holds].read(cell) for cell, column in zip(cells, layout, strict=True))
    return rule_to_tree(values, layout)


def has_grid(machine: Tree) -> bool:
    """Whether the machine can be laid out as states against symbols."""
    return machine["class"] == "finite-state" or machine.get("tapes") == 1


def grid_reads(machine: Tree) -> list[list[str]]:
    """What each column of the grid reads."""
    if machine["class"] == "turing":
        return [[name] for name in machine["symbols"]]
    singles = [(name,) for name in machine["symbols"][0 if machine.get("endless") else 1 :]]
    return [list(read) for read in dict.fromkeys([*singles, *(tuple(rule["read"]) for rule in machine["rules"])])]


def grid_row(machine: Tree, name: str, rules: Sequence[Tree], reads: Sequence[list[str]]) -> list[str]:
    """The row of the state of this name, which has these rules."""
    if machine["class"] == "turing":
        steps = {r["read"]: f"{symbol(r['write'])}, {r['move']}, {state(r['next'])}" for r in rules}
        return [state(name), *(steps.get(scanned, NO_RULE) for (scanned,) in reads)]
    marks = (ARROW if name == machine["start"] else "") + ("$*$" if name in machine["accept"] else "")
    cells = [f"{marks} {state(name)}".strip()]
    for read in reads:
        targets = ", ".join(state(rule["next"]) for rule in rules if rule["read"] == read)
        if machine.get("determinize"):
            cells.append(rf"$\{{${targets}$\}}$" if targets else r"$\emptyset$")
        else:
            cells.append(targets or NO_RULE)
    return cells


def grid_rules(machine: Tree, cells: Sequence[str], reads: Sequence[list[str]]) -> tuple[str, list[Tree]]:
    """The state of a grid's row, and its rules."""
    name, rules = _one_name(cells[0]), list[Tree]()
    for cell, read in zip(cells[1:], reads, strict=True):
        if machine["class"] != "turing":
            rules += [{"state": name, "read": read, "next": target} for target in found(cell)]
        elif cell != NO_RULE:
            (scanned,), (written, target) = read, found(cell)
            (move,) = re.findall(r", ?([LRS]) ?, ?(?=[$\\])", cell)
            rules.append({"state": name, "read": scanned, "write": written, "move": move, "next": target})
    return name, rules


def parts(tree: Tree) -> list[Tree]:
    """The machines that get a table each."""
    if tree["class"] == "interactive":
        return [component for stage in tree["stages"] for component in stage["components"]]
    return [tree]
