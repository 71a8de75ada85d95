"""The list of machines, read as a stream."""

from __future__ import annotations

import functools
import itertools
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from exactnda.bulk.columns import NOTHING, Claim, Column, stated_sense, strongest, title_key
from exactnda.bulk.lines import MAX_LINE, Line, open_list_file, read_lines
from exactnda.bulk.outcomes import ACCEPTS, Sense, is_answer, is_outcome, parse_outcome
from exactnda.bulk.rows import Row, Table, find_header, rows
from exactnda.bulk.words_columns import names_output
from exactnda.bulk.words_replay import ever_accepts, has_tape
from exactnda.formats import oneline
from exactnda.formats.catalog import catalog_names
from exactnda.formats.document import Document
from exactnda.formats.loading import load_among
from exactnda.support.delimited import DELIMITERS, is_ruler, split_row
from exactnda.support.errors import InputError, listing, located, quote
from exactnda.support.progress import Warn, unheard

HEADER_WITHIN = 5
"""A header with the title `machine` counts in this many lines even below a machine. Others stand above them all."""
SAMPLE = 200
"""The lines of a file that are looked through for the header, and to tell what its columns hold."""
WHOLE_NUMBER = re.compile(r"[0-9]{1,18}(\.0)?|[0-9]{1,3}([, _\u00a0\u202f][0-9]{3}){1,5}")

_COLUMNS = ("machine", "steps", "nonblank", "input", "head", "outcome")
_MACHINE_TITLE = re.compile(
    "(turing)?machines?(description|code|string|text|table|file|path|definition)?|tm(code|string|text)?"
    "|(transition)?table|file(name)?|path|program|code|standard(text)?format|automaton"
)
_COUNT = "(expected|published|total|numberof|num|no|n)?"
_OTHER_TITLES = {
    "steps": re.compile(rf"{_COUNT}(steps?|shifts)(count|taken|tohalt)?|halt(ing)?(steps?|time)|s\(n\)"),
    "nonblank": re.compile(rf"{_COUNT}(non(blank|zero)s?|ones)(count|symbols|cells|written)?|sigma|(sigma|σ)\(n\)"),
    "input": re.compile(r"((input)?(word|string)|inputs?|(input|initial|start)tape)(\(.*\))?"),
    "head": re.compile("head(pos|position)?"),
}
"""They match whole titles, since a remark in brackets may change what a figure is: ``steps (millions)``."""


class Job(NamedTuple):
    """One line. `source` is `machine`, or the path that it stands for; `cells` set its run and figures."""

    line: int
    machine: str
    source: str
    cells: dict[str, str]
    fault: str | None = None
    outcome: str = ""
    lines: tuple[Line, ...] = ()
    """The lines since the job before, without comments. The last is its own."""
    sent: bytes | Document | Exception | None = None
    """For a worker elsewhere: what `source` is on the user's computer."""
    stamp: str | None = None
    """For a worker elsewhere: the digest for its record."""
    retitled: tuple[str, ...] = ()
    """The keys of `cells` whose columns the list calls otherwise."""


def open_list(path: str, charset: str | None = None, warn: Warn = unheard) -> Iterator[Job]:
    """The jobs of a file, or of standard input for ``-``. A file that cannot be opened is refused at once."""
    with located(file=path):
        raw = open_list_file(path)
    return _Reader(path, warn).jobs(read_lines(raw, charset, warn), is_file=raw.seekable())


def _is_comment(line: Line) -> bool:
    return line.text.lstrip().startswith(("#", "```"))


def _plain_title(title: str) -> str:
    return title.lower().replace("-", "").replace("_", "")


def _is_usual(title: str) -> bool:
    """Whether a column of machines often has this title. A path such as ``machine.code`` is none, nor is a row."""
    return not re.search(r"[./\t;,|]", title) and bool(_MACHINE_TITLE.fullmatch(title_key(title)))


def whole_line(line: Line) -> str:
    """The machine that the line names in a list without columns."""
    return split_row(line.text, "")[0]


def _unmarked(cell: str) -> str:
    """A machine's Markdown cell without its bold face, link and escapes."""
    marked = re.fullmatch(r"\*\*`?(.+?)`?\*\*|\[`?([^]]+?)`?\]\(\S*\)", cell)
    return ((marked[1] or marked[2]) if marked else cell).replace("\\_", "_")


@dataclass
class _Layout:
    """The columns that are used. One that is known only by another title, or by its cells, is `inferred`."""

    table: Table
    own: dict[int, str]
    inferred: dict[int, str] = field(default_factory=dict)
    sense: Sense = ACCEPTS


class _Reader:
    def __init__(self, path: str, warn: Warn) -> None:
        self.path, self.folder, self.warn = path, os.path.dirname(path), warn
        self._catalog = frozenset(catalog_names())
        self._doubted: set[int] = set()
        self._unclaimed: list[Line] = []
        self._takes_answers = functools.lru_cache(maxsize=256)(_takes_answers)

    def jobs(self, lines: Iterator[Line], *, is_file: bool) -> Iterator[Job]:
        lines = self._noted(lines)
        opening = list(self._opening(lines, is_file=is_file))
        candidates = [line for line in opening if not _is_comment(line) or re.match(r"#[\t;,]", line.text)]
        first = next((n for n, line in enumerate(candidates) if self._holds_machine(line)), len(candidates))
        rate = functools.partial(self._rating, candidates, first)
        table = find_header(candidates[: max(first + 1, HEADER_WITHIN)], rate) or Table(None, [], "")
        start = table.header.number if table.header else 0
        if not start and candidates and first == 0 and not self._is_machine(whole_line(candidates[0])):
            self.warn("the list seems to be a table without a header; name its columns in a first line")
        for line in candidates:
            if line.number < start and self._is_machine(line.text.strip(' \t,;"')):
                self.warn(f"line {line.number} stands above the header, so {quote(line.text)} is not verified")
        below = [line for line in opening if line.number > start]
        if not table.delimiter:
            for line in itertools.filterfalse(_is_comment, itertools.chain(below, lines)):
                yield self._job(line, {"machine": whole_line(line)})
            return
        with located(file=self.path, place=f"line {start}"):
            layout = self._layout(table, list(self._rows(below, table, unheard)))
        for row in self._rows(itertools.chain(below, lines), table, self.warn):
            yield self._row_job(row, layout)

    def _noted(self, lines: Iterator[Line]) -> Iterator[Line]:
        for line in lines:
            if not _is_comment(line):
                self._unclaimed.append(line)
            yield line

    def _opening(self, lines: Iterator[Line], *, is_file: bool) -> Iterator[Line]:
        """The first lines. A pipe's first machine must not wait for lines that may be long in coming."""
        comments = others = 0
        for line in lines:
            if _is_comment(line):
                comments += 1
                if comments <= SAMPLE:  # One may be a header such as "#,machine", or a row that earns a warning.
                    yield line
                continue
            yield line
            others += 1
            if others == SAMPLE or (not is_file and (others > HEADER_WITHIN or not self._may_be_header(line))):
                return

    def _may_be_header(self, line: Line) -> bool:
        has_cells = any(delimiter in line.text for delimiter in DELIMITERS + " ")
        return (has_cells or _is_usual(line.text)) and not self._holds_machine(line)

    def _is_machine(self, text: str) -> bool:
        name = _unmarked(text)
        is_name = name.removeprefix("catalog:") in self._catalog
        return oneline.recognize(name) or is_name or os.path.isfile(_source(name, self.folder))

    def _holds_machine(self, line: Line) -> bool:
        """Whether the line is a machine, or has one in a cell."""
        if is_ruler(line.text):
            return False
        cells = (cell for delimiter in DELIMITERS + " " for cell in split_row(line.text, delimiter))
        return self._is_machine(whole_line(line)) or any(map(self._is_machine, cells))

    def _rating(self, lines: list[Line], first_machine: int, titles: list[str], delimiter: str, n: int) -> int:
        """2 for a header with the title `machine`, and 1 for another that stands above all machines."""
        plain = list(map(_plain_title, titles))
        body = [
            split_row(line.text, delimiter) for line in lines[n + 1 : n + 2 + HEADER_WITHIN] if not is_ruler(line.text)
        ]
        if delimiter == " " and not set(plain) <= {*_COLUMNS, "name", "id"}:
            return 0
        if _is_comment(lines[n]) and (not body or len(body[0]) != len(titles)):
            return 0
        if "machine" in plain:
            return 2
        if n > first_machine or any(self._is_machine(title) or re.search(r"^\d+$|\.\w", title) for title in titles):
            return 0
        return int(self._machine_column(titles, body) is not None if delimiter else _is_usual(titles[0]))

    def _machine_column(self, titles: list[str], body: list[list[str]]) -> int | None:
        """The column of the machines, where none is called `machine`.

        A usual title counts before the cells, since a column of names may hold ones that the catalog has too.
        """
        usual = [n for n, title in enumerate(titles) if _is_usual(title)]
        for column in usual:
            if any(len(cells) > column and self._is_machine(cells[column]) for cells in body):
                return column
        first = body[0] if body and len(body[0]) == len(titles) else []
        holding = [column for column, cell in enumerate(first) if self._is_machine(cell)]
        tables = [column for column in holding if oneline.recognize(_unmarked(first[column]))]
        return next(iter(tables or holding or (usual if first else [])), None)

    def _rows(self, lines: Iterable[Line], table: Table, warn: Warn) -> Iterator[Row]:
        def is_kept(line: Line) -> bool:
            if not _is_comment(line):
                return True
            if not _is_usual(table.titles[0]) and len(split_row(line.text, table.delimiter)) == len(table.titles):
                warn(f"line {line.number} is skipped as a comment; if it is a row, put its first cell in quotes")
            return False

        return rows(filter(is_kept, lines), table, warn)

    def _layout(self, table: Table, sample: list[Row]) -> _Layout:
        """The meaning of each column. Those that get none earn a warning."""
        own = {n: key for n, key in enumerate(map(_plain_title, table.titles)) if key in _COLUMNS}
        if "machine" not in own.values():
            own[self._machine_column(table.titles, [row.cells for row in sample]) or 0] = "machine"
        layout = _Layout(table, own)
        others = [Column(n, title) for n, title in enumerate(table.titles) if n not in own]
        for row in sample:
            for column in others:
                column.note("" if row.fault else row.at(column.index))
        for key, pattern in _OTHER_TITLES.items():
            alike = [column for column in others if pattern.fullmatch(re.sub(r"[^\w()]|_", "", column.title.lower()))]
            if len(alike) == 1 and key not in own.values():
                layout.inferred[alike[0].index] = key
        if "outcome" not in own.values():
            self._infer_outcome(layout, [column for column in others if column.index not in layout.inferred])
        if unused := [column.title for column in others if column.title and column.index not in layout.inferred]:
            subject = "the column {} is" if len(unused) == 1 else "the columns {} are"
            self.warn(f"{subject.format(listing(unused))} not used; a list's columns are {listing(_COLUMNS)}")
        for key in _COLUMNS:
            if list(own.values()).count(key) > 1:
                self.warn(f"several columns are called {key}; in each row, only the last that is filled in is used")
        return layout

    def _infer_outcome(self, layout: _Layout, columns: list[Column]) -> None:
        """Find the outcomes under another title. A doubt is refused if a title says that something is expected."""
        if "input" not in (*layout.own.values(), *layout.inferred.values()):
            # Beside machines without inputs, a yes is more likely about the machine itself.
            columns = [column for column in columns if column.claim >= Claim.STATED_SENSE or not column.answers]
        try:
            if column := strongest(columns, "outcome", lambda column: column.claim):
                layout.sense = column.sense(self.warn)
                layout.inferred[column.index] = "outcome"
        except InputError as doubt:
            if any(column.claim >= Claim.USUAL_TITLE for column in columns):
                raise
            self.warn(f"no outcome is compared: {doubt}")

    def _row_job(self, row: Row, layout: _Layout) -> Job:
        known = {key: row.at(n) for n, key in layout.own.items() if row.at(n)}
        if layout.table.delimiter == "|":
            known["machine"] = _unmarked(known.get("machine", ""))
        inferred = {} if row.fault else dict(self._inferred_cells(row, layout, known.get("machine", "")))
        for n, title in enumerate(layout.table.titles):
            if not title and row.at(n) and n not in layout.own and n not in layout.inferred:
                self._doubt_once(n, f"column {n + 1} has no title, and is not used")
        job = self._job(row.line, known | inferred, row.fault)
        return job._replace(retitled=tuple(inferred.keys() - {"outcome"}))

    def _inferred_cells(self, row: Row, layout: _Layout, machine: str) -> Iterator[tuple[str, str]]:
        """The cells under other titles. One that does not fit earns a warning, and does not spoil its row."""
        for n, key in layout.inferred.items():
            cell, title = row.at(n), layout.table.titles[n]
            if key != "outcome":
                fits, kind = bool(cell if key == "input" else WHOLE_NUMBER.fullmatch(cell)), "a whole number"
            elif is_answer(cell) and not stated_sense(title):
                fits, kind = self._takes_answers(_source(machine, self.folder), title), f"an outcome of {machine}"
            else:
                fits, kind = is_outcome(cell), "an outcome"
            if fits:
                yield key, parse_outcome(cell, layout.sense) if key == "outcome" else cell
            elif cell not in NOTHING:
                doubt = f"{quote(cell)} in {Column(n, title).name} is not {kind}, so it and others like it are not used"
                self._doubt_once(n, f"line {row.line.number}: {doubt}")

    def _doubt_once(self, column: int, doubt: str) -> None:
        if column not in self._doubted:
            self._doubted.add(column)
            self.warn(doubt)

    def _job(self, line: Line, cells: dict[str, str], fault: str | None = None) -> Job:
        is_damaged = any("\ufffd" in cell for cell in cells.values())
        machine, outcome = cells.pop("machine", ""), cells.pop("outcome", "")
        if len(line.text) >= MAX_LINE:
            machine, fault = machine[:100], f"the line is longer than {MAX_LINE:,} characters"
        elif machine in NOTHING:
            fault = fault or "the row names no machine"
        elif is_damaged:
            fault = fault or "the row holds a character that cannot be read; save the list as UTF-8"
        count = self._unclaimed.index(line) + 1
        lines = tuple(self._unclaimed[:count])
        del self._unclaimed[:count]
        return Job(line.number, machine, _source(machine, self.folder), cells, fault, outcome, lines)


def _takes_answers(source: str, title: str) -> bool:
    """Whether a yes or a 1 under this title can mean that the machine accepts. Under `output` it may be a tape."""
    try:
        document = load_among(source if source != "-" else "")
        return ever_accepts(document) and not (names_output(title) and has_tape(document))
    except Exception:  # The worker reads the machine with all options, and records what is wrong with it.
        return True


def _source(machine: str, folder: str) -> str:
    """The file beside the list, if there is one. An editor may have changed how the accents of its name are stored."""
    forms = [] if machine.isascii() else [unicodedata.normalize("NFC", machine), unicodedata.normalize("NFD", machine)]
    paths = (os.path.join(folder, name) for name in (machine, *forms))
    return next(filter(os.path.isfile, paths), machine) if folder or forms else machine
