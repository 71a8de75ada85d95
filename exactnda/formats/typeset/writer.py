"""A machine's transition table as a LaTeX document, or as a fragment for a paper of one or two columns."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence

from exactnda.formats.document import Document
from exactnda.formats.native import document_to_tree
from exactnda.formats.typeset import BEGIN, CONTINUED, END, cells, read
from exactnda.formats.typeset.cells import Rows, Tree
from exactnda.machines.automata import ACCEPTS_BY
from exactnda.machines.subsets import states_to_rebuild
from exactnda.support import latex
from exactnda.support.errors import InputError
from exactnda.support.options import ReadOptions

PACKAGES = r"\usepackage{booktabs,longtable,amssymb}"
# Widths are in em of the tables' type, for the article class with two columns and with one.
COLUMN, LINE, GAP = 21.0, 37.0, 1.3
FLOAT_LINES, FLOATS_AT_ONCE = 36, 8
_CLASSES = {
    "turing": "Transition table of the Turing machine",
    "finite-state": "Transition table of the finite automaton",
    "pushdown": "Transitions of the pushdown automaton",
    "grammar": "Productions of the grammar",
    "shift": "Rules of the shift",
}


def write_latex(document: Document, *, fragment: bool = False) -> str:
    """The machine's table in LaTeX; a `fragment` has no preamble. It is refused unless it reads back the same."""
    tree = _tree(document)
    tables = [line for machine in cells.parts(tree) for line in _table(machine, fragment=fragment)]
    for machine in cells.parts(tree):
        del machine["rules"]
    lines = [BEGIN, *_settings(tree), *tables, END]
    text = latex.fragment(PACKAGES, lines) if fragment else latex.document([PACKAGES], lines)
    _require_same(text, document)
    return text


def _tree(document: Document) -> Tree:
    """All that a run depends on. The order of the rules is no part of that, since the numbering is spelled out."""
    about = ("format", "name", "description", "source", "published")
    return {key: value for key, value in document_to_tree(document).items() if key not in about}


def _require_same(text: str, document: Document) -> None:
    options = ReadOptions(max_states=states_to_rebuild(document.machine))
    refusal = InputError("this machine would not read back the same from LaTeX; --format toml holds any machine")
    try:
        given, again = _tree(document), _tree(read(text, options))
    except InputError:
        raise refusal from None
    for part in (*cells.parts(given), *cells.parts(again)):
        part["rules"].sort(key=repr)
    if given != again:
        raise refusal


def _settings(tree: Tree) -> Iterator[str]:
    """The comment lines that hold all but the rules: one key a line, and further lines for a long value."""
    for n, (key, value) in enumerate(tree.items(), start=1):
        line = f'%: "{key}":'
        for piece in json.dumps(value, indent=0).split("\n"):
            if len(line) + len(piece) > 100:
                yield line
                line = "%:  "
            line += piece if line.endswith(("[", "{")) or piece[0] in "]}" else f" {piece}"
        yield f"{line}," if n < len(tree) else line


def _widths(rows: Rows) -> list[float]:
    return [max(map(cells.width, set(column))) for column in zip(*rows, strict=True)]


def _total(widths: Sequence[float]) -> float:
    return sum(widths) + GAP * (len(widths) - 1)


def _grid(machine: Tree) -> Rows | None:
    """The rows of states against symbols, if the machine has such a grid and it fits the page."""
    reads = cells.grid_reads(machine) if cells.has_grid(machine) else []
    if not 0 < len(reads) < LINE / GAP:
        return None
    by_state: dict[str, list[Tree]] = {state: [] for state in machine["states"]}
    for rule in machine["rules"]:
        by_state[rule["state"]].append(rule)
    shown = {state: rules for state, rules in by_state.items() if rules or machine["class"] != "turing"}
    rows = [[cells.CORNER, *map(cells.word, reads)]]
    rows += [cells.grid_row(machine, state, rules, reads) for state, rules in shown.items()]
    return rows if _total(_widths(rows)) <= LINE else None


def _caption(machine: Tree, *, is_grid: bool) -> str:
    kind = machine["class"]
    facts = [_CLASSES[kind] + (f" {cells.state(machine['name'])}" if "name" in machine else "")]
    is_marked = is_grid and kind == "finite-state"
    if is_marked:
        stars = ", and a star each accepting state" if machine["accept"] else ""
        facts.append(f"The arrow marks the start state{stars}")
    elif kind == "grammar":
        facts.append(f"The start symbol is {cells.symbol(machine['start'])}")
    elif kind != "shift":
        facts.append(f"It starts in {cells.state(machine['start'])}")
    if kind in ("turing", "shift"):
        facts[-1] += f"; the blank is {cells.symbol(machine['blank'])}"
    if kind == "pushdown":
        stacks = [machine["stack"]] if machine["stacks"] == 1 else machine["stack"]
        noun = "stacks" if len(stacks) > 1 else "stack"
        facts[-1] += f" with {', '.join(map(cells.word, stacks))} on the {noun} (top first)"
        facts[-1] += "" if machine["endless"] else f", and accepts by {ACCEPTS_BY[machine['accept_by']]}"
    for key in () if is_marked else ("accept", "reject"):
        if states := machine.get(key):
            more = f" and {len(states) - 40} more" if len(states) > 40 else ""
            facts.append(f"{key.title()}ing: {', '.join(map(cells.state, states[:40]))}{more}")
    if is_grid and kind == "turing":
        facts.append("An entry gives the symbol written, the move and the next state")
    return cells.breakable(". ".join(facts) + ".", COLUMN / 2)


def _table(machine: Tree, *, fragment: bool) -> Iterator[str]:
    layout, grid = cells.columns(machine), _grid(machine)
    rows = grid or [cells.header(layout), *(cells.row(rule, layout) for rule in machine["rules"])]
    needs, caption = _widths(rows), _caption(machine, is_grid=bool(grid))
    is_tight = _total(needs) > LINE
    style = r"\scriptsize\setlength{\tabcolsep}{0.3em}" if is_tight else r"\small"
    rooms = _rooms(needs, 1.17 * LINE - 0.7 * len(needs)) if is_tight else needs
    wraps = [room < need for room, need in zip(rooms, needs, strict=True)]
    kinds = [f"p{{{room:.1f}em}}" if wrap else "l" for room, wrap in zip(rooms, wraps, strict=True)]
    if grid and machine["class"] == "finite-state":
        kinds = ["r", *"c" * (len(kinds) - 1)]
    columns = "@{}" + "".join(kinds) + "@{}"

    def line(row: list[str]) -> str:
        text = " & ".join(
            rf"\raggedright {cells.breakable(cell, room)}" if wrap else cell
            for cell, wrap, room in zip(row, wraps, rooms, strict=True)
        )
        return text + (r" \tabularnewline" if wraps[-1] else r" \\")

    head, body = [line(rows[0])], list(map(line, rows[1:]))
    height = 1 + int(max(need / room for need, room in zip(needs, rooms, strict=True))) if any(wraps) else 1
    most = max(1, FLOAT_LINES // height)
    caption = rf"\caption{{{caption}}}"
    if len(body) > most and not fragment:
        yield from (rf"\begingroup{style}", latex.longtable(columns, head, body, caption), r"\endgroup")
        return
    # A longtable cannot stand in a paper of two columns, so there a long table is a series of floats.
    for n, first in enumerate(range(0, len(body) or 1, most)):
        if n and n % FLOATS_AT_ONCE == 0:
            yield r"\clearpage"
        title = r"\addtocounter{table}{-1}\caption[]{Continued.}" if n else caption
        table = latex.tabular(columns, head, body[first : first + most], mark=f" {CONTINUED}" if n else "")
        yield latex.floating([title, rf"\smallskip{style}", table], is_wide=fragment and _total(needs) > COLUMN)


def _rooms(needs: Sequence[float], total: float) -> list[float]:
    """The width that each column gets. The widest are cut to one width, at which all fit if they can."""
    widest = max(needs)
    while widest > 2 and sum(min(need, widest) for need in needs) > total:
        widest *= 0.97
    return [min(need, widest) for need in needs]
