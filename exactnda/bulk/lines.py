"""The lines of a list, from a file or a pipe in any character set, without holding them all."""

from __future__ import annotations

import codecs
import io
import itertools
import re
import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple

from exactnda.formats.text import guess_charset, marked_charset, refuse_damaged_utf8
from exactnda.support.errors import InputError, quote

MAX_LINE = 1 << 20

_UNDECODED = re.compile("[\udc80-\udcff]")


class Line(NamedTuple):
    number: int
    text: str
    code_page: str | None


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


def read_lines(raw: io.BufferedReader, given: str | None, warn: Callable[[str], None]) -> Iterator[Line]:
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
                yield Line(number, line, code_page)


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


def _code_page(sample: bytes, given: str | None, warn: Callable[[str], None]) -> str | None:
    """None for UTF-8 with stray bytes, which spoil only their own rows."""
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
