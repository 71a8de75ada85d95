"""The list of machines, read as a stream."""

from __future__ import annotations

import itertools
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from exactnda.batch.columns import NOTHING, Claim, Column, outcome_column, title_key
from exactnda.batch.lines import MAX_LINE, Line, open_list_file, read_lines
from exactnda.batch.outcomes import ACCEPTS, Sense, is_outcome, parse_outcome
from exactnda.batch.rows import DELIMITERS, Row, is_ruler, rows, split
from exactnda.catalog import catalog_names
from exactnda.formats import oneline
from exactnda.formats.document import Document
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
    "steps": re.compile(f"{_COUNT}(steps?|shifts)(count|taken|tohalt)?|halt(ing)?(steps?|time)|s"),
    "nonblank": re.compile(f"{_COUNT}(non(blank|zero)s?|ones|1s|marks)(count|symbols|cells|written)?|sigma(score)?|σ"),
    "input": re.compile("(input)?(word|string)|inputs?|(input|initial|start)tape"),
    "head": re.compile("head(pos|position)?"),
}


class Job(NamedTuple):
    """One line. `source` is `machine`, or the path that it stands for; `cells` set its run and figures."""

    line: int
    machine: str
    source: str
    cells: dict[str, str]
    fault: str | None = None
    outcome: str = ""
    code_page: str | None = None
    sent: bytes | Document | Exception | None = None
    """For a worker elsewhere: what `source` is on the user's computer."""
    stamp: str | None = None
    """For a worker elsewhere: the digest for its record."""
    retitled: tuple[str, ...] = ()
    """The keys of `cells` whose columns the list calls otherwise."""

    def garbled(self) -> Job:
        """The job as some stored results have it: without its retitled cells, or with its code page taken for UTF-8."""
        if self.retitled:
            return self._replace(cells={key: cell for key, cell in self.cells.items() if key not in self.retitled})

        def misread(text: str) -> str:
            return text.encode(self.code_page or "utf-8", "replace").decode("utf-8", "replace")

        machine = misread(self.machine)
        cells = {title: misread(cell) for title, cell in self.cells.items()}
        return self._replace(machine=machine, source=self.source if machine == self.machine else machine, cells=cells)


class _Header(NamedTuple):
    line: Line
    titles: list[str]
    delimiter: str
    machine: int
    """The column of the machines."""


def open_list(path: str, charset: str | None = None, warn: Warn = unheard) -> Iterator[Job]:
    """The jobs of a file, or of standard input for ``-``. A file that cannot be opened is refused at once."""
    with located(file=path):
        raw = open_list_file(path)
    return _Reader(os.path.dirname(path), warn).jobs(read_lines(raw, charset, warn), is_file=raw.seekable())


def _is_comment(line: Line) -> bool:
    return line.text.lstrip().startswith(("#", "```"))


def _plain_title(title: str) -> str:
    return title.lower().replace("-", "").replace("_", "")


def _is_usual(title: str) -> bool:
    """Whether a column of machines often has this title. A path such as ``machine.code`` is none, nor is a row."""
    return not re.search(r"[./\t;,|]", title) and bool(_MACHINE_TITLE.fullmatch(title_key(title)))


def _whole_line(line: Line) -> str:
    return line.text.strip().strip('"')


def _unmarked(cell: str) -> str:
    """A machine's Markdown cell without its bold face, link and escapes."""
    marked = re.fullmatch(r"\*\*`?(.+?)`?\*\*|\[`?([^]]+?)`?\]\(\S*\)", cell)
    return ((marked[1] or marked[2]) if marked else cell).replace("\\_", "_")


@dataclass
class _Layout:
    """The columns that are used. One that is known only by another title, or by its cells, is `inferred`."""

    header: _Header
    own: dict[int, str]
    inferred: dict[int, str] = field(default_factory=dict)
    sense: Sense = ACCEPTS


class _Reader:
    def __init__(self, folder: str, warn: Warn) -> None:
        self.folder, self.warn = folder, warn
        self._catalog = frozenset(catalog_names())
        self._doubted: set[int] = set()

    def jobs(self, lines: Iterator[Line], *, is_file: bool) -> Iterator[Job]:
        opening = list(self._opening(lines, is_file=is_file))
        header = self._header(opening)
        if header is None:
            first = next(itertools.filterfalse(_is_comment, opening), None)
            if first and not self._is_machine(_whole_line(first)) and self._holds_machine(first):
                self.warn("the list seems to be a table without a header; name its columns in a first line")
            yield from self._plain(itertools.chain(opening, lines))
            return
        for line in itertools.takewhile(lambda line: line is not header.line, opening):
            if not _is_comment(line) and self._is_machine(line.text.strip(' \t,;"')):
                self.warn(f"line {line.number} stands above the header, so {quote(line.text)} is not verified")
        below = [line for line in opening if line.number > header.line.number]
        if not header.delimiter:
            yield from self._plain(itertools.chain(below, lines))
            return
        layout = self._layout(header, self._rows(below, header, unheard))
        for row in self._rows(itertools.chain(below, lines), header, self.warn):
            yield self._row_job(row, layout)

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
        has_cells = any(delimiter in line.text for delimiter in DELIMITERS)
        return (has_cells or _is_usual(line.text)) and not self._holds_machine(line)

    def _is_machine(self, text: str) -> bool:
        name = _unmarked(text)
        is_name = name.removeprefix("catalog:") in self._catalog
        return oneline.recognize(name) or is_name or os.path.isfile(_source(name, self.folder))

    def _holds_machine(self, line: Line) -> bool:
        """Whether the line is a machine, or has one in a cell."""
        if is_ruler(line.text):
            return False
        cells = (cell for delimiter in DELIMITERS for cell in split(line.text, delimiter))
        return self._is_machine(_whole_line(line)) or any(map(self._is_machine, cells))

    def _header(self, opening: list[Line]) -> _Header | None:
        """The line that is most surely the header. A heading above it may look like one too."""
        candidates = [line for line in opening if not _is_comment(line) or re.match(r"#[\t;,]", line.text)]
        headers = []
        is_above_machines = True
        for n, line in enumerate(candidates):
            if n >= HEADER_WITHIN and not is_above_machines:
                break
            if header := self._as_header(line, candidates[n + 1 :]):
                if _plain_title(header.titles[header.machine]) == "machine":
                    return header
                if is_above_machines:
                    headers.append(header)
            is_above_machines = is_above_machines and not self._holds_machine(line)
        return max(
            headers, key=lambda header: (len(header.titles), _is_usual(header.titles[header.machine])), default=None
        )

    def _as_header(self, line: Line, below: list[Line]) -> _Header | None:
        """The line as a header, if it has the title `machine`, or else stands above a column of machines."""
        body = [other for other in below[: HEADER_WITHIN + 1] if not is_ruler(other.text)]
        for delimiter in DELIMITERS:
            titles = split(line.text.strip("\u00a0"), delimiter)
            plain = list(map(_plain_title, titles))
            if delimiter == " " and not all(title in (*_COLUMNS, "name", "id") for title in plain):
                continue
            if len(titles) == 1 and not (delimiter == "|" and "|" in line.text):
                if plain == ["machine"] or (_is_usual(titles[0]) and not self._is_machine(titles[0])):
                    return _Header(line, titles, "", 0)
                continue
            cells = [split(other.text, delimiter) for other in body]
            if _is_comment(line) and (not cells or len(cells[0]) != len(titles)):
                continue
            if (column := self._machine_column(titles, cells)) is not None:
                return _Header(line, titles, delimiter, column)
        return None

    def _machine_column(self, titles: list[str], body: list[list[str]]) -> int | None:
        """A usual title counts before the cells, since a column of names may hold ones that the catalog has too."""
        own = [n for n, title in enumerate(titles) if _plain_title(title) == "machine"]
        if not own and any(self._is_machine(title) or re.search(r"^\d+$|\.\w", title) for title in titles):
            return None
        usual = [n for n, title in enumerate(titles) if _is_usual(title)]

        def holds_machines(column: int, sample: list[list[str]]) -> bool:
            return any(len(cells) > column and self._is_machine(cells[column]) for cells in sample)

        for column in (*own, *usual):
            if holds_machines(column, body):
                return column
        if own:
            return own[0]
        first = [cells for cells in body[:1] if len(cells) == len(titles)]
        holding = [column for column in range(len(titles)) if holds_machines(column, first)]
        tables = [column for column in holding if oneline.recognize(_unmarked(first[0][column]))]
        return next(iter(tables or holding or (usual if first else [])), None)

    def _rows(self, lines: Iterable[Line], header: _Header, warn: Warn) -> Iterator[Row]:
        def is_kept(line: Line) -> bool:
            if not _is_comment(line):
                return True
            if header.machine and len(split(line.text, header.delimiter)) == len(header.titles):
                warn(f"line {line.number} is skipped as a comment; if it is a row, put its first cell in quotes")
            return False

        return rows(filter(is_kept, lines), header.delimiter, header.line, len(header.titles), warn)

    def _layout(self, header: _Header, sample: Iterable[Row]) -> _Layout:
        """Give each column its meaning, and warn of those that get none."""
        own = {n: key for n, key in enumerate(map(_plain_title, header.titles)) if key in _COLUMNS}
        if header.machine not in own:
            own = {n: key for n, key in own.items() if key != "machine"} | {header.machine: "machine"}
        layout = _Layout(header, own)
        others = [Column(n, title) for n, title in enumerate(header.titles) if n not in own]
        for row in sample:
            for column in others:
                column.note(row.at(column.index))
        for key, pattern in _OTHER_TITLES.items():
            alike = [column for column in others if pattern.fullmatch(title_key(column.title))]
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
        """Beside machines without inputs, a yes under an unknown title is more likely about the machine itself."""
        if "input" not in (*layout.own.values(), *layout.inferred.values()):
            columns = [column for column in columns if column.claim >= Claim.USUAL_TITLE or not column.answers]
        try:
            if column := outcome_column(columns):
                layout.sense = column.sense(self.warn)
                layout.inferred[column.index] = "outcome"
        except InputError as doubt:
            self.warn(f"no outcome is compared: {doubt}")

    def _plain(self, lines: Iterable[Line]) -> Iterator[Job]:
        for line in itertools.filterfalse(_is_comment, lines):
            yield self._job(line, {"machine": _whole_line(line)})

    def _row_job(self, row: Row, layout: _Layout) -> Job:
        known = {key: row.at(n) for n, key in layout.own.items() if row.at(n)}
        if layout.header.delimiter == "|":
            known["machine"] = _unmarked(known.get("machine", ""))
        inferred = dict(self._inferred_cells(row, layout))
        for n, title in enumerate(layout.header.titles):
            if not title and row.at(n) and n not in layout.own and n not in layout.inferred:
                self._doubt_once(n, f"column {n + 1} has no title, and is not used")
        job = self._job(row.line, known | inferred, row.fault)
        return job._replace(retitled=tuple(key for key in inferred if key != "outcome"))

    def _inferred_cells(self, row: Row, layout: _Layout) -> Iterator[tuple[str, str]]:
        """A cell that does not fit what its column was taken for earns a warning, and does not spoil its row."""
        for n, key in layout.inferred.items():
            cell = row.at(n)
            if key == "input" and cell:
                yield key, cell
            elif key == "outcome" and is_outcome(cell):
                yield key, parse_outcome(cell, layout.sense)
            elif key != "outcome" and WHOLE_NUMBER.fullmatch(cell):
                yield key, cell
            elif cell not in NOTHING:
                name = Column(n, layout.header.titles[n]).name
                kind = "an outcome" if key == "outcome" else "a whole number"
                doubt = f"{quote(cell)} in {name} is not {kind}, so it and others like it are not used"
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
        return Job(line.number, machine, _source(machine, self.folder), cells, fault, outcome, line.code_page)


def _source(machine: str, folder: str) -> str:
    """The file beside the list, if there is one. An editor may have changed how the accents of its name are stored."""
    forms = [] if machine.isascii() else [unicodedata.normalize("NFC", machine), unicodedata.normalize("NFD", machine)]
    paths = (os.path.join(folder, name) for name in (machine, *forms))
    return next(filter(os.path.isfile, paths), machine) if folder or forms else machine
