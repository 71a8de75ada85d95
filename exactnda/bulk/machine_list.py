"""The list of machines: its rows as a stream of jobs, and what each row expects of its run.

A list has one machine a line, or is a table whose further columns set the run (`input`, `head`) or give its published
figures (`steps`, `nonblank`, `outcome`). What the columns mean is settled from the first lines, so the rest is never
held, and the first job of a pipe is there before the pipe ends.
"""

from __future__ import annotations

import functools
import itertools
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from exactnda.bulk.words import ever_accepts, has_tape
from exactnda.formats import oneline
from exactnda.formats.catalog import catalog_names
from exactnda.formats.document import Document
from exactnda.formats.lists.columns import (
    NOTHING,
    Evidence,
    ListColumn,
    names_output,
    stated_sense,
    strongest,
    title_key,
)
from exactnda.formats.lists.outcomes import ACCEPTS, Sense, is_answer, is_outcome, outcome_matches, parse_outcome
from exactnda.formats.lists.rows import (
    MAX_LINE,
    ListLine,
    ListRow,
    ListTable,
    find_header,
    open_list_file,
    read_lines,
    read_rows,
)
from exactnda.formats.loading import load_among
from exactnda.machines import Machine, TuringMachine
from exactnda.support.delimited import DELIMITERS_AND_SPACE, is_ruler, split_row
from exactnda.support.errors import InputError, listing, located, quote
from exactnda.support.progress import Warn, unheard

HEADER_WITHIN = 5
"""A header with the title `machine` counts in this many lines even below a machine. Others stand above them all."""
SAMPLE = 200
"""The lines of a file that are looked through for the header, and to tell what its columns hold."""
HALTING_STEP = "published counts often include the step at ---, where the machine has no rule and stops"
OUTCOME_PLACE = "column outcome"
"""How an error names the cell of the outcome. Stored records are known by it, so it must not be reworded."""

_FIGURES = ("steps", "nonblank")
_WHOLE_NUMBER = re.compile(r"[0-9]{1,18}(\.0)?|[0-9]{1,3}([, _\u00a0\u202f][0-9]{3}){1,5}")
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
    """One machine of the list, with what its row sets and expects.

    `machine` and `cells` go into the digest by which a resumed batch knows its records, so a list must keep giving
    the same ones.
    """

    line: int
    machine: str
    source: str
    """`machine`, or the path that it stands for."""
    cells: dict[str, str]
    """The text under steps, nonblank, input and head, where there is any."""
    fault: str | None = None
    """Why the row cannot be used."""
    outcome: str = ""
    lines: tuple[ListLine, ...] = ()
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
    return _MachineListReader(path, warn).jobs(read_lines(raw, charset, warn), is_file=raw.seekable())


def expected_of(job: Job) -> dict[str, Any]:
    """The steps, nonblank cells and outcome that the row expects, as far as it gives them."""
    expected: dict[str, Any] = {key: whole_number(job, key) for key in _FIGURES if job.cells.get(key, "-") != "-"}
    if job.outcome not in NOTHING:
        with located(place=f"line {job.line}, {OUTCOME_PLACE}"):
            expected["outcome"] = parse_outcome(job.outcome)
    return expected


def whole_number(job: Job, key: str) -> int:
    """The number in one of the job's cells, which may have thousands separators or end in ``.0``."""
    text = job.cells[key]
    if not _WHOLE_NUMBER.fullmatch(text):
        raise InputError(f"{quote(text)} in the column {key} is not a whole number", place=f"line {job.line}")
    return int(re.sub(r"\D", "", text.removesuffix(".0")))


def step_limit(expected: Mapping[str, Any], limit: int) -> int:
    """The limit for a run whose steps are listed.

    One step more shows a difference, and a machine that was listed in error cannot run for ever.
    """
    beyond = 0 if expected.get("outcome") == "running" else 1
    return int(min(limit, expected["steps"] + beyond))


def matches(expected: Mapping[str, Any], replay: Mapping[str, Any]) -> bool | None:
    """Whether a replay, as its record has it, gave what is expected. None if the step limit came before the answer."""
    if replay["outcome"] == "running":
        reached = "steps" in expected and replay["steps"] >= expected["steps"]
        if expected.get("outcome") != "running":
            return False if reached else None
        if "steps" in expected and not reached:
            return None
    figures = all(replay[key] == expected[key] for key in _FIGURES if key in expected)
    return figures and outcome_matches(expected.get("outcome", replay["outcome"]), replay["outcome"])


def lacks_halting_step(job: Job, expected: Mapping[str, Any], replay: Mapping[str, Any], machine: Machine) -> bool:
    """Whether one more step, in place of the missing rule, would explain the difference."""
    if not isinstance(machine, TuringMachine) or replay["outcome"] != "halted":
        return False
    if not outcome_matches(expected.get("outcome", "halted"), "halted"):
        return False
    # A halting state has no rules either, and the step into it is counted.
    if not any(rule.state == replay["state"] for rule in machine.rules) and "------" not in job.machine:
        return False
    gaps = {key: expected[key] - (replay[key] or 0) for key in _FIGURES if key in expected}
    return bool(gaps) and gaps.get("steps", 1) == 1 and gaps.get("nonblank", 0) in (0, 1)


def _is_comment(line: ListLine) -> bool:
    return line.text.lstrip().startswith(("#", "```"))


def _plain_title(title: str) -> str:
    return title.lower().replace("-", "").replace("_", "")


def _is_usual(title: str) -> bool:
    """Whether a column of machines often has this title. A path such as ``machine.code`` is none, nor is a row."""
    return not re.search(r"[./\t;,|]", title) and bool(_MACHINE_TITLE.fullmatch(title_key(title)))


def whole_line(line: ListLine) -> str:
    """The machine that the line names in a list without columns."""
    return split_row(line.text, "")[0]


def _unmarked(cell: str) -> str:
    """A machine's Markdown cell without its bold face, link and escapes."""
    marked = re.fullmatch(r"\*\*`?(.+?)`?\*\*|\[`?([^]]+?)`?\]\(\S*\)", cell)
    return ((marked[1] or marked[2]) if marked else cell).replace("\\_", "_")


@dataclass
class _MachineLayout:
    """The columns that are used. One that is known only by another title, or by its cells, is `inferred`."""

    table: ListTable
    own: dict[int, str]
    inferred: dict[int, str] = field(default_factory=dict)
    sense: Sense = ACCEPTS


class _MachineListReader:
    """Makes jobs of a list's lines. A row that cannot be used becomes a job with a fault, and the list goes on."""

    def __init__(self, path: str, warn: Warn) -> None:
        self.path, self.folder, self.warn = path, os.path.dirname(path), warn
        self._catalog = frozenset(catalog_names())
        self._warned_columns: set[int] = set()
        self._since_last_job: list[ListLine] = []
        self._takes_answers = functools.lru_cache(maxsize=256)(_takes_answers)

    def jobs(self, lines: Iterator[ListLine], *, is_file: bool) -> Iterator[Job]:
        """The jobs of a table, or of a list with one machine a line. Its first lines tell which it is."""
        lines = self._noted(lines)
        opening = list(self._opening(lines, is_file=is_file))
        candidates = [line for line in opening if not _is_comment(line) or re.match(r"#[\t;,]", line.text)]
        first = next((n for n, line in enumerate(candidates) if self._holds_machine(line)), len(candidates))
        rate = functools.partial(self._rating, candidates, first)
        table = find_header(candidates[: max(first + 1, HEADER_WITHIN)], rate) or ListTable(None, [], "")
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

    def _noted(self, lines: Iterator[ListLine]) -> Iterator[ListLine]:
        """The same lines, each kept until a job takes it into its `lines`."""
        for line in lines:
            if not _is_comment(line):
                self._since_last_job.append(line)
            yield line

    def _opening(self, lines: Iterator[ListLine], *, is_file: bool) -> Iterator[ListLine]:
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

    def _may_be_header(self, line: ListLine) -> bool:
        has_cells = any(delimiter in line.text for delimiter in DELIMITERS_AND_SPACE)
        return (has_cells or _is_usual(line.text)) and not self._holds_machine(line)

    def _is_machine(self, text: str) -> bool:
        """Whether the text is a machine in one line, a name in the catalog, or the path of a file."""
        name = _unmarked(text)
        is_name = name.removeprefix("catalog:") in self._catalog
        return oneline.recognize(name) or is_name or os.path.isfile(_source(name, self.folder))

    def _holds_machine(self, line: ListLine) -> bool:
        """Whether the line is a machine, or has one in a cell."""
        if is_ruler(line.text):
            return False
        cells = (cell for delimiter in DELIMITERS_AND_SPACE for cell in split_row(line.text, delimiter))
        return self._is_machine(whole_line(line)) or any(map(self._is_machine, cells))

    def _rating(self, lines: list[ListLine], first_machine: int, titles: list[str], delimiter: str, n: int) -> int:
        """How surely line `n` is the header: 2 with the title `machine`, 1 if it only stands above all machines."""
        plain = list(map(_plain_title, titles))
        below = lines[n + 1 : n + 2 + HEADER_WITHIN]
        body = [split_row(line.text, delimiter) for line in below if not is_ruler(line.text)]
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

    def _rows(self, lines: Iterable[ListLine], table: ListTable, warn: Warn) -> Iterator[ListRow]:
        """The rows in these lines, without the comments."""

        def is_kept(line: ListLine) -> bool:
            if not _is_comment(line):
                return True
            if not _is_usual(table.titles[0]) and len(split_row(line.text, table.delimiter)) == len(table.titles):
                warn(f"line {line.number} is skipped as a comment; if it is a row, put its first cell in quotes")
            return False

        return read_rows(filter(is_kept, lines), table, warn)

    def _layout(self, table: ListTable, sample: list[ListRow]) -> _MachineLayout:
        """The meaning of each column. Those that get none earn a warning."""
        own = {n: key for n, key in enumerate(map(_plain_title, table.titles)) if key in _COLUMNS}
        if "machine" not in own.values():
            own[self._machine_column(table.titles, [row.cells for row in sample]) or 0] = "machine"
        layout = _MachineLayout(table, own)
        others = [ListColumn(n, title) for n, title in enumerate(table.titles) if n not in own]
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

    def _infer_outcome(self, layout: _MachineLayout, columns: list[ListColumn]) -> None:
        """Find the outcomes under another title. A doubt is refused if a title says that something is expected."""
        if "input" not in (*layout.own.values(), *layout.inferred.values()):
            # Beside machines without inputs, a yes is more likely about the machine itself.
            columns = [column for column in columns if column.evidence >= Evidence.STATED_SENSE or not column.answers]
        try:
            if column := strongest(columns, "outcome", lambda column: column.evidence):
                layout.sense = column.sense(self.warn)
                layout.inferred[column.index] = "outcome"
        except InputError as doubt:
            if any(column.evidence >= Evidence.USUAL_TITLE for column in columns):
                raise
            self.warn(f"no outcome is compared: {doubt}")

    def _row_job(self, row: ListRow, layout: _MachineLayout) -> Job:
        known = {key: row.at(n) for n, key in layout.own.items() if row.at(n)}
        if layout.table.delimiter == "|":
            known["machine"] = _unmarked(known.get("machine", ""))
        inferred = {} if row.fault else dict(self._inferred_cells(row, layout, known.get("machine", "")))
        for n, title in enumerate(layout.table.titles):
            if not title and row.at(n) and n not in layout.own and n not in layout.inferred:
                self._warn_once(n, f"column {n + 1} has no title, and is not used")
        job = self._job(row.line, known | inferred, row.fault)
        return job._replace(retitled=tuple(inferred.keys() - {"outcome"}))

    def _inferred_cells(self, row: ListRow, layout: _MachineLayout, machine: str) -> Iterator[tuple[str, str]]:
        """The cells under other titles. One that does not fit earns a warning, and does not spoil its row."""
        for n, key in layout.inferred.items():
            cell, title = row.at(n), layout.table.titles[n]
            if key != "outcome":
                fits, kind = bool(cell if key == "input" else _WHOLE_NUMBER.fullmatch(cell)), "a whole number"
            elif is_answer(cell) and not stated_sense(title):
                fits, kind = self._takes_answers(_source(machine, self.folder), title), f"an outcome of {machine}"
            else:
                fits, kind = is_outcome(cell), "an outcome"
            if fits:
                yield key, parse_outcome(cell, layout.sense) if key == "outcome" else cell
            elif cell not in NOTHING:
                doubt = f"{quote(cell)} in {ListColumn(n, title).name} is not {kind}"
                self._warn_once(n, f"line {row.line.number}: {doubt}, so it and others like it are not used")

    def _warn_once(self, column: int, doubt: str) -> None:
        if column not in self._warned_columns:
            self._warned_columns.add(column)
            self.warn(doubt)

    def _job(self, line: ListLine, cells: dict[str, str], fault: str | None = None) -> Job:
        is_damaged = any("\ufffd" in cell for cell in cells.values())
        machine, outcome = cells.pop("machine", ""), cells.pop("outcome", "")
        if len(line.text) >= MAX_LINE:
            machine, fault = machine[:100], f"the line is longer than {MAX_LINE:,} characters"
        elif machine in NOTHING:
            fault = fault or "the row names no machine"
        elif is_damaged:
            fault = fault or "the row holds a character that cannot be read; save the list as UTF-8"
        count = self._since_last_job.index(line) + 1
        lines = tuple(self._since_last_job[:count])
        del self._since_last_job[:count]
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
