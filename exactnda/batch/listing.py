"""The list of machines, read as a stream."""

from __future__ import annotations

import csv
import io
import itertools
import os
import sys
from collections.abc import Iterator
from typing import NamedTuple

from exactnda.formats.text import marked_charset
from exactnda.support.errors import InputError

MAX_LINE = 1 << 20
HEADER_WITHIN = 5

_COLUMNS = ("machine", "steps", "nonblank", "input", "head")


class Job(NamedTuple):
    """One line. `source` is `machine`, or the path that it stands for; `cells` are the other known columns."""

    line: int
    machine: str
    source: str
    cells: dict[str, str]
    fault: str | None = None


def open_list(path: str) -> Iterator[Job]:
    """The jobs of a file, or of standard input for ``-``. A file that cannot be opened is refused at once."""
    try:
        # A handle of our own even on standard input, since a thread may still be reading it at exit.
        raw = open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-")  # noqa: SIM115
    except OSError as error:
        raise InputError(str(error.strerror).lower(), file=path) from None
    start = raw.peek(512)[:512]
    charset = marked_charset(start)
    if charset is None and (b"\0" in start or start.startswith(b"PK\x03\x04")):
        raw.close()
        raise InputError("this is a binary file; save the list as text or CSV", file=path)
    return _jobs(io.TextIOWrapper(raw, charset or "utf-8", "replace"), os.path.dirname(path), raw.seekable())


def _lines(text: io.TextIOWrapper) -> Iterator[tuple[int, str]]:
    with text:
        for number in itertools.count(1):
            if not (line := text.readline(MAX_LINE)):
                return
            rest = line
            while len(rest) == MAX_LINE and not rest.endswith("\n"):
                rest = text.readline(MAX_LINE)
            line = line.lstrip("\ufeff").rstrip("\n\x1a")
            if line.strip(' \t,;"') and not line.lstrip().startswith(("#", "```")):
                yield number, line


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _jobs(text: io.TextIOWrapper, folder: str, is_file: bool) -> Iterator[Job]:
    lines = _lines(text)
    # A pipe's first machine must not wait for lines that may be long in coming.
    opening = list(itertools.islice(lines, HEADER_WITHIN if is_file else 1))
    titles, delimiter = ["machine"], "\0"
    for (n, (_, line)), candidate in itertools.product(enumerate(opening), "\t;, "):
        names = [cell.lower().replace("-", "").replace("_", "") for cell in _split(line.strip("\u00a0"), candidate)]
        if "machine" in names and (candidate != " " or set(names) <= {*_COLUMNS, "name"}):
            titles, delimiter, opening = names, candidate if len(names) > 1 else "\0", opening[n + 1 :]
            break
    for number, line in itertools.chain(opening, lines):
        cells = [line.strip().strip('"')] if delimiter == "\0" else _split(line, delimiter)
        known = {title: cell for title, cell in zip(titles, cells, strict=False) if title in _COLUMNS and cell}
        machine = known.pop("machine", "")
        beside = os.path.join(folder, machine)
        fault = None
        if len(line) >= MAX_LINE:
            machine, fault = machine[:100], f"the line is longer than {MAX_LINE:,} characters"
        elif any(cells[len(titles) :]):
            fault = f"the row has {len(cells)} cells, but the header has {len(titles)}"
        elif machine in ("", "-"):
            fault = "the row names no machine"
        yield Job(number, machine, beside if folder and os.path.isfile(beside) else machine, known, fault)
