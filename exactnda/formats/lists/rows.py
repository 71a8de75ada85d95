"""A list as a stream of lines and of rows, from a file or a pipe in any character set.

Lists of machines and lists of words differ in their titles, and in what their cells mean. Both are read in the same
three steps: `read_lines` decodes the lines, `find_header` chooses the header and with it the delimiter, and
`read_rows` cuts the lines below it into cells, one line to a row.
"""

from __future__ import annotations

import codecs
import io
import itertools
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from exactnda.formats.lists.columns import own_role
from exactnda.formats.text import guess_charset, marked_charset, refuse_damaged_utf8
from exactnda.support.delimited import DELIMITERS_AND_SPACE, has_open_quote, is_ruler, split_row
from exactnda.support.errors import InputError, quote
from exactnda.support.progress import Warn

MAX_LINE = 1 << 20
"""The characters of a line that are kept. A line that has so many is an error for whoever reads the list."""

_UNDECODED = re.compile("[\udc80-\udcff]")


class ListLine(NamedTuple):
    """One line of a list without its line end, and the code page in which it was read, if any."""

    number: int
    text: str
    code_page: str | None


class ListTable(NamedTuple):
    """How a list is cut into cells. Without a header its titles are empty, and without a delimiter a line is a cell."""

    header: ListLine | None
    titles: list[str]
    delimiter: str


class ListRow(NamedTuple):
    """One line's cells, and the reason why they cannot be trusted, if there is one."""

    line: ListLine
    cells: list[str]
    fault: str | None

    def at(self, column: int) -> str:
        """The cell of this column; empty if the row is too short."""
        return self.cells[column] if column < len(self.cells) else ""


def open_list_file(path: str) -> io.BufferedReader:
    """The file, or standard input for ``-``. One that cannot be opened, or is not text, is refused."""
    try:
        # A handle of our own even on standard input, since a thread may still be reading it at exit.
        raw = open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-")  # noqa: SIM115
        start = raw.peek(512)[:512]
    except OSError as error:
        raise InputError(str(error.strerror or error).lower()) from None
    if marked_charset(start) is None and (b"\0" in start or start.startswith(b"PK\x03\x04")):
        raw.close()
        raise InputError("this is a binary file; save the list as text or CSV")
    return raw


def read_lines(raw: io.BufferedReader, given: str | None, warn: Warn) -> Iterator[ListLine]:
    """The lines that are not empty. A byte that cannot be decoded becomes U+FFFD.

    A mark decides the character set, else UTF-8 if it fits, else `given`, else a guess: for a file from all
    of it, and for a pipe from its first line that is not UTF-8.
    """
    with raw:
        marked, code_page = marked_charset(raw.peek(512)[:512]), None
        if not marked and raw.seekable() and (sample := _sample_unless_utf8(raw)):
            code_page = _code_page(sample, given, warn)
        settled = bool(marked) or raw.seekable()
        text = io.TextIOWrapper(raw, marked or "utf-8", "replace" if marked else "surrogateescape")
        for number in itertools.count(1):
            if not (line := text.readline(MAX_LINE)):
                return
            rest = line
            while len(rest) == MAX_LINE and not rest.endswith("\n"):
                rest = text.readline(MAX_LINE)
            if not line.isascii():
                data = line.encode("utf-8", "surrogateescape")
                if not settled and _UNDECODED.search(line):
                    code_page, settled = _code_page(data, given, warn), True
                line = data.decode(code_page or "utf-8", "replace")
            line = line.lstrip("\ufeff").rstrip("\n\x1a")
            if line.strip(' \t,;"\u00a0'):
                yield ListLine(number, line, code_page)


def _sample_unless_utf8(raw: io.BufferedReader) -> bytes:
    """Words of the file that are not ASCII, or nothing if it is all UTF-8."""
    start, decoder = raw.tell(), codecs.getincrementaldecoder("utf-8")()
    sample = b""
    try:
        while block := raw.read(MAX_LINE):
            if not block.isascii():
                sample = sample[-MAX_LINE:] + b"\n".join(line for line in block.split(b"\n") if not line.isascii())
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return sample
    finally:
        raw.seek(start)
    return b""


def _code_page(sample: bytes, given: str | None, warn: Warn) -> str | None:
    """The character set of text that is not UTF-8. None for UTF-8 with stray bytes, which spoil only their rows."""
    if given:
        try:
            sample.decode(given, "replace")
        except (LookupError, ValueError):
            raise InputError(f"unknown character set {quote(given)}") from None
        return given
    try:
        refuse_damaged_utf8(sample)
    except InputError:
        return None
    guess = guess_charset(sample)
    warn(f"the list is not UTF-8 and was read as {guess}; if words look wrong, save it as UTF-8")
    return guess


def find_header(lines: list[ListLine], rate: Callable[[list[str], str, int], int]) -> ListTable | None:
    """The table under the line that is most surely a header, since a heading above it may look like one too.

    `rate` takes a line's titles, their delimiter and the line's index, and gives 0 for what is no header. The highest
    rating wins, then a line with several cells, then the first.
    """
    rated = []
    for n, line in enumerate(lines):
        for delimiter in (*(sign for sign in DELIMITERS_AND_SPACE if sign in line.text.strip(" ")), ""):
            titles = split_row(line.text.strip("\u00a0"), delimiter)
            if rating := rate(titles, delimiter, n):
                rated.append((rating, bool(delimiter), -n, ListTable(line, titles, delimiter)))
                break
    return max(rated)[-1] if rated else None


def read_rows(lines: Iterable[ListLine], table: ListTable, warn: Warn) -> Iterator[ListRow]:
    """The rows in the lines below the header. A page may go on with prose, and with tables of the same columns."""
    header, titles, delimiter = table
    has_bars = header is not None and delimiter == "|"
    is_markdown = header is not None and has_bars and header.text.lstrip().startswith("|")
    # Only a table with bars looks a line ahead, so that no other row of a pipe waits for the next.
    pairs = itertools.pairwise(itertools.chain(lines, [None])) if has_bars else zip(lines, itertools.repeat(None))
    last, foreign = header.number if header else 0, None
    for line, following in pairs:
        assert line is not None
        if is_markdown and "|" not in line.text:
            warn(f"line {line.number} stands outside the table and is skipped")
            continue
        cells = split_row(line.text, delimiter)
        is_after_gap, last = line.number > last + 1, line.number
        if header and len(cells) == len(titles) and all(map(_is_same_title, cells, titles)):
            header, foreign = line, None
        elif is_after_gap and following and "|" in following.text and is_ruler(following.text):
            header, foreign = line, f"the table of line {line.number} has other titles than the first; list it apart"
        elif not _is_ruler_here(line, header, delimiter):
            yield ListRow(line, cells, foreign or _fault(line.text, cells, delimiter, len(titles)))


def _is_same_title(one: str, other: str) -> bool:
    return (own_role(one) or one.casefold()) == (own_role(other) or other.casefold())


def _is_ruler_here(line: ListLine, header: ListLine | None, delimiter: str) -> bool:
    """Whether the line is a ruler where it stands. Away from the header, ``| - | - |`` is a row."""
    is_below_header = header is not None and line.number == header.number + 1
    is_wide = delimiter in "| " and re.search("[-=]{3}", line.text) is not None
    return (is_below_header or is_wide) and is_ruler(line.text)


def _fault(text: str, cells: list[str], delimiter: str, width: int) -> str | None:
    """Why the cells may not stand under the right titles, if there is a reason."""
    if any(cells[width:]):
        return f"the row has {len(cells)} cells, but the header has {width}"
    if has_open_quote(text, delimiter):
        return "a quoted cell does not end on this line; keep each row on one line"
    return None
