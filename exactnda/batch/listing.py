"""The list of machines, read as a stream."""

from __future__ import annotations

import csv
import itertools
import os
import sys
import unicodedata
from collections.abc import Callable, Iterator
from typing import NamedTuple

from exactnda.batch.lines import MAX_LINE, Line, read_lines
from exactnda.formats import oneline
from exactnda.formats.document import Document
from exactnda.formats.text import marked_charset
from exactnda.support.errors import InputError, listing, quote

HEADER_WITHIN = 5

_NO_DELIMITER = "\0"
_COLUMNS = ("machine", "steps", "nonblank", "input", "head", "outcome")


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

    def garbled(self) -> Job:
        """The job as it comes out if its list's code page is taken for UTF-8, as in some stored results."""

        def misread(text: str) -> str:
            return text.encode(self.code_page or "utf-8", "replace").decode("utf-8", "replace")

        machine = misread(self.machine)
        cells = {title: misread(cell) for title, cell in self.cells.items()}
        return self._replace(machine=machine, source=self.source if machine == self.machine else machine, cells=cells)


def open_list(path: str, charset: str | None = None, warn: Callable[[str], None] = lambda _: None) -> Iterator[Job]:
    """The jobs of a file, or of standard input for ``-``. A file that cannot be opened is refused at once."""
    try:
        # A handle of our own even on standard input, since a thread may still be reading it at exit.
        raw = open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-")  # noqa: SIM115
    except OSError as error:
        raise InputError(str(error.strerror).lower(), file=path) from None
    start = raw.peek(512)[:512]
    marked = marked_charset(start)
    if marked is None and (b"\0" in start or start.startswith(b"PK\x03\x04")):
        raw.close()
        raise InputError("this is a binary file; save the list as text or CSV", file=path)
    return _jobs(read_lines(raw, marked, charset, warn), os.path.dirname(path), raw.seekable(), warn)


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _is_comment(line: Line) -> bool:
    return line.text.lstrip().startswith(("#", "```"))


def _header(line: str) -> tuple[list[str], str] | None:
    """The titles and the delimiter, if the line is a header."""
    for delimiter in "\t;, ":
        titles = [cell.lower().replace("-", "").replace("_", "") for cell in _split(line.strip("\u00a0"), delimiter)]
        if "machine" in titles and (delimiter != " " or set(titles) <= {*_COLUMNS, "name"}):
            return titles, delimiter if len(titles) > 1 else _NO_DELIMITER
    return None


def _jobs(lines: Iterator[Line], folder: str, is_file: bool, warn: Callable[[str], None]) -> Iterator[Job]:
    titles, delimiter = ["machine"], _NO_DELIMITER
    opening: list[Line] = []
    # A pipe's first machine must not wait for lines that may be long in coming.
    for line in itertools.islice(itertools.filterfalse(_is_comment, lines), HEADER_WITHIN if is_file else 1):
        if header := _header(line.text):
            titles, delimiter = header
            for doubt in _header_doubts(titles, _split(line.text.strip("\u00a0"), delimiter), opening):
                warn(doubt)
            opening = []
            break
        opening.append(line)
    untitled = {n for n, title in enumerate(titles) if not title}
    for line in itertools.chain(opening, lines):
        cells = [line.text.strip().strip('"')] if delimiter == _NO_DELIMITER else _split(line.text, delimiter)
        if _is_comment(line):
            if titles[0] != "machine" and len(cells) == len(titles):
                warn(f"line {line.number} is skipped as a comment; if it is a row, put its first cell in quotes")
            continue
        for n in sorted(n for n in untitled if any(cells[n : n + 1])):
            warn(f"column {n + 1} has no title, and is not used")
            untitled.remove(n)
        yield _job(line, cells, titles, delimiter, folder)


def _header_doubts(titles: list[str], written: list[str], above: list[Line]) -> Iterator[str]:
    unused = [name for title, name in zip(titles, written, strict=False) if title and title not in _COLUMNS]
    if unused:
        subject = "the column {} is" if len(unused) == 1 else "the columns {} are"
        yield f"{subject.format(listing(unused))} not used; a list's columns are {listing(_COLUMNS)}"
    for title in _COLUMNS:
        if titles.count(title) > 1:
            yield f"several columns are called {title}; in each row, only the last that is filled in is used"
    for line in above:
        if oneline.recognize(line.text.strip(' \t,;"')):
            yield f"line {line.number} stands above the header, so {quote(line.text)} is not verified"


def _job(line: Line, cells: list[str], titles: list[str], delimiter: str, folder: str) -> Job:
    known = {title: cell for title, cell in zip(titles, cells, strict=False) if title in _COLUMNS and cell}
    damaged = any("\ufffd" in cell for cell in known.values())
    machine, outcome = known.pop("machine", ""), known.pop("outcome", "")
    fault = None
    if len(line.text) >= MAX_LINE:
        machine, fault = machine[:100], f"the line is longer than {MAX_LINE:,} characters"
    elif any(cells[len(titles) :]):
        fault = f"the row has {len(cells)} cells, but the header has {len(titles)}"
    elif machine in ("", "-"):
        fault = "the row names no machine"
    elif damaged:
        fault = "the row holds a character that cannot be read; save the list as UTF-8"
    elif delimiter != _NO_DELIMITER and _ends_in_quotes(line.text, delimiter):
        fault = "a quoted cell does not end on this line; keep each row on one line"
    return Job(line.number, machine, _source(machine, folder), known, fault, outcome, line.code_page)


def _ends_in_quotes(line: str, delimiter: str) -> bool:
    """Then a further delimiter would not begin a further cell."""
    return '"' in line and len(_split(line + delimiter, delimiter)) == len(_split(line, delimiter))


def _source(machine: str, folder: str) -> str:
    """The file beside the list, if there is one. An editor may have changed how the accents of its name are stored."""
    forms = [] if machine.isascii() else [unicodedata.normalize("NFC", machine), unicodedata.normalize("NFD", machine)]
    paths = (os.path.join(folder, name) for name in (machine, *forms))
    return next(filter(os.path.isfile, paths), machine) if folder or forms else machine
