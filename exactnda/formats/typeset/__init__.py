"""Transition tables in LaTeX that read back exactly.

Such a table is the native file in two parts: its rules are the rows, and all else is JSON in the comments above.
`cells` spells names and rules, `writer` makes pages of them, and this module reads them. A table may have been
edited, so nothing in a row is skipped or guessed.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from exactnda.formats.document import Document
from exactnda.formats.native import FORMAT, document_from_tree
from exactnda.formats.tables.sheets import Row
from exactnda.formats.typeset import cells
from exactnda.formats.typeset.cells import Tree
from exactnda.machines.table import tapes_or_stacks
from exactnda.support.errors import InputError, require_choice
from exactnda.support.files import parse_json
from exactnda.support.options import ReadOptions

BEGIN = "% exactnda reads the rules from the table, and all else from the %: lines."
END, CONTINUED = "% Here ends what exactnda reads.", "% continued"

_BEGIN = re.compile(rf"(?m)^[ \t]*{re.escape(BEGIN)}")
_TABLE = re.compile(r"\\begin\{(tabular|longtable)\}([^\n]*)(.*?)\\end\{\1\}", re.DOTALL)
_COMMENT = re.compile(rf"(?<!\\)(?!{CONTINUED}\n)%.*")
_LAYOUT = re.compile(
    r"\\endfirsthead.*?\\endfoot|\\(?:top|mid|bottom)rule|\\addlinespace|\\raggedright|\\hline|\\caption[^\n]*",
    re.DOTALL,
)
_OR_ELSE = "mend it, or delete the comments to have it read as any other table"


def recognize(text: str) -> bool:
    return bool(_BEGIN.search(text))


def read(text: str, options: ReadOptions) -> Document:
    starts = {str(n): match.start() for n, match in enumerate(_BEGIN.finditer(text), start=1)}
    if len(starts) > 1 and options.sheet is None:
        cause = f"there are several machines; choose with --sheet from 1 to {len(starts)}"
        raise InputError(cause, settled_by=["sheet"])
    start = starts[require_choice("sheet", options.sheet or "1", starts)]
    block, end, _ = text[start:].partition(END)
    if not end:
        raise InputError(f'the table is cut short: the line "{END}" is missing')
    tree = parse_json("{" + "\n".join(re.findall(r"(?m)^[ \t]*%:(.*)", block)) + "}")
    tables = _tables(block, text.count("\n", 0, start) + 1)
    try:
        machines = cells.parts(tree)
        if len(machines) != len(tables) or not all(tables):
            raise InputError(f"the %: lines call for {len(machines)} table(s), each with its header; {_OR_ELSE}")
        for machine, (header, *body) in zip(machines, tables, strict=True):
            if not 0 <= tapes_or_stacks(machine) <= 64:
                raise InputError("there can be 64 tapes or stacks at most")
            machine["rules"] = list(_rules(machine, header, body))
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"a setting in the %: lines is missing, or of the wrong kind; {_OR_ELSE}") from None
    return document_from_tree({**tree, "format": FORMAT}, options)


def _tables(block: str, first_line: int) -> list[list[Row]]:
    source = _COMMENT.sub("", block)
    tables: list[list[Row]] = []
    for table in _TABLE.finditer(source):
        rows = list(_rows(table[3], first_line + source.count("\n", 0, table.start(3))))
        if CONTINUED not in table[2]:
            tables.append(rows)
        elif tables and [row.cells for row in rows[:1]] == [row.cells for row in tables[-1][:1]]:
            tables[-1] += rows[1:]
        else:
            raise InputError(f"a continued table must repeat the header; {_OR_ELSE}")
    return tables


def _rows(body: str, line: int) -> Iterator[Row]:
    bare = _LAYOUT.sub(lambda match: "\n" * match[0].count("\n"), body.replace(CONTINUED, "").replace(cells.BREAK, ""))
    for piece in re.split(r"\\\\|\\tabularnewline", bare):
        if piece.strip():
            skipped = piece.count("\n", 0, len(piece) - len(piece.lstrip()))
            yield Row(f"line {line + skipped}", [" ".join(cell.split()) for cell in re.split(r"(?<!\\)&", piece)])
        line += piece.count("\n")


def _rules(machine: Tree, header: Row, body: list[Row]) -> Iterator[Tree]:
    layout = cells.columns(machine)
    is_grid = header.cells != cells.header(layout)
    reads = [cells.found(cell) for cell in header.cells[1:]]
    if is_grid and not (cells.has_grid(machine) and _same(header.cells[1:], list(map(cells.word, reads)))):
        raise InputError(f"the header does not fit the %: lines; {_OR_ELSE}", place=header.place)
    for row in body:
        try:
            if is_grid:
                state, rules = cells.grid_rules(machine, row.cells, reads)
                again = cells.grid_row(machine, state, rules, reads)
            else:
                rules = [cells.rule_of(row.cells, layout)]
                again = cells.row(rules[0], layout)
        except ValueError:
            rules, again = [], []
        if not _same(row.cells, again):
            cause = "the row is not spelled as convert spells it, or its marks contradict the %: lines"
            raise InputError(f"{cause}; {_OR_ELSE}", place=row.place)
        yield from rules


def _same(given: list[str], written: list[str]) -> bool:
    return [cell.replace(" ", "") for cell in given] == [cell.replace(" ", "") for cell in written]
