"""A list of words with what is expected of them, read as a stream.

Any text can be a word, so the machine's alphabet settles the doubts: ``# a`` is a remark and ``ε`` the empty word
only where they cannot be spelled in it. Cells stay text, so ``007`` keeps its zeros.
"""

from __future__ import annotations

import csv
import itertools
import os
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from exactnda.batch.lines import MAX_LINE, Line, read_lines
from exactnda.batch.outcomes import parse_outcome
from exactnda.formats.text import marked_charset
from exactnda.support.errors import InputError, listing, located, quote
from exactnda.support.files import PathLike
from exactnda.words import Word, parse_word

WordList: TypeAlias = PathLike | Mapping[str, str | bool | None] | Iterable[str | Sequence[object]]
Warn: TypeAlias = Callable[[str], None]

HEADER_WITHIN = 10
OPENING = 200
"""The lines that are looked through for the header, remarks included."""

_EMPTY_WORDS = ("ε", "ϵ", "λ", "Λ", "eps", "epsilon", "lambda", "(empty)", '""', "''")
_TITLES = {
    "input": "input inputs word words string strings inputword inputstring",
    "outcome": "outcome expected result expect expectedoutcome expectedresult",
    "tape": "tape output expectedtape expectedoutput",
}
_ROLES = {title: role for role, titles in _TITLES.items() for title in titles.split()}
_RETYPED = re.compile(r"[0-9]+[.,]0|[0-9]([.,][0-9]+)?[eE]\+[0-9]+")
_RULER = re.compile(r"\s*\|?(\s*:?-{3,}:?\s*\|?)+")


class Case(NamedTuple):
    """One word as text, and the outcome and the tape that are expected of it, if any."""

    line: int
    input: str
    outcome: str | None = None
    tape: str | None = None


class _Layout(NamedTuple):
    """The role of each column, empty if it has none. Without a delimiter each line is one word."""

    roles: list[str]
    delimiter: str = ""


class _Header(NamedTuple):
    line: Line
    titles: list[str]
    layout: _Layout
    words_above: list[int]


def list_name(words: WordList) -> str:
    """How errors name the list."""
    if not isinstance(words, (str, os.PathLike)):
        return "the words"
    return "standard input" if words == "-" else os.fspath(words)


def read_cases(words: WordList, alphabet: Word, charset: str | None, warn: Warn) -> Iterator[Case]:
    """The cases of a file, of standard input for ``-``, or of a collection in Python."""
    reader = _Reader(frozenset(alphabet), warn)
    with located(file=list_name(words)):
        if isinstance(words, (str, os.PathLike)):
            yield from reader.cases(_lines(os.fspath(words), charset, warn))
        else:
            for number, item in enumerate(words.items() if isinstance(words, Mapping) else words, start=1):
                yield reader.given(number, item)


def _lines(path: str, charset: str | None, warn: Warn) -> Iterator[Line]:
    try:
        with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as raw:
            start = raw.peek(512)[:512]
            marked = marked_charset(start)
            if marked is None and (b"\0" in start or start.startswith(b"PK\x03\x04")):
                raise InputError("this is a binary file; save the list as text or CSV")
            for line in read_lines(raw, marked, charset, warn):
                if len(line.text) >= MAX_LINE:
                    raise InputError(f"the line is longer than {MAX_LINE:,} characters", place=f"line {line.number}")
                yield line
    except OSError as error:
        raise InputError(str(error.strerror or error).lower()) from None


def _delimiters(line: Line) -> list[str]:
    """Those that a first row may have. A very long line is a word."""
    return [delimiter for delimiter in "\t;,| " if delimiter in line.text.strip(" ") and len(line.text) < 10_000]


def _split(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return text.split()
    if delimiter == "|":
        return [cell.strip().strip("`") for cell in text.strip().removeprefix("|").removesuffix("|").split("|")]
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error as error:
        raise InputError(f"the row cannot be split into cells: {error}") from None


def _role(title: str) -> str:
    return _ROLES.get(re.sub(r"[\s_*-]", "", title.casefold()), "")


def _is_outcome(text: str) -> bool:
    try:
        parse_outcome(text)
    except InputError:
        return False
    return True


class _Reader:
    def __init__(self, alphabet: frozenset[str], warn: Warn) -> None:
        self.alphabet, self.warn = alphabet, warn

    def spells(self, text: str) -> bool:
        try:
            parse_word(text, self.alphabet)
        except InputError:
            return False
        return True

    def given(self, number: int, item: object) -> Case:
        """A word, or a tuple of the word, its outcome and its tape."""
        parts = list(item) if isinstance(item, (tuple, list)) else [item]
        word, outcome, tape, *rest = *parts, None, None, None
        with located(place=f"word {number}"):
            if any(rest) or not isinstance(word, str) or not isinstance(tape, str | None):
                raise InputError("give a word as text, or a tuple of the word, its outcome and, if wanted, its tape")
            expected = None if outcome in (None, "") else parse_outcome(str(outcome))
        return Case(number, self._unless_empty(word), expected, tape and self._unless_empty(tape))

    def cases(self, lines: Iterator[Line]) -> Iterator[Case]:
        opening = list(itertools.islice(lines, OPENING))
        candidates = [line for line in opening if not self._is_remark(line.text)][:HEADER_WITHIN]
        headers = [header for n, line in enumerate(candidates) if (header := self._header(line, candidates[:n]))]
        # A title may be a column's name too, so the line with the most names wins.
        header = max(headers, key=lambda header: sum(map(bool, header.layout.roles)), default=None)
        if header is None:
            layout, first = self._bare_pairs(candidates[0]) if candidates else None, 1
        else:
            self._judge(header)
            layout, first = header.layout, header.line.number + 1
        body = itertools.chain((line for line in opening if line.number >= first), lines)
        return self._rows(body, layout) if layout and layout.delimiter else self._plain(body, first)

    def _is_remark(self, text: str, delimiter: str = "") -> bool:
        if not re.match(r"\s*(#+(\s|$)|//|```)", text):
            return False
        return not self.spells(text.split(delimiter)[0] if delimiter else text)

    def _header(self, line: Line, above: list[Line]) -> _Header | None:
        """A name alone might be a word. It counts only before all words, and if it is `input` or no word."""
        lost = [other.number for other in above if self.spells(re.split(r"[\t;,]", other.text)[0])]
        for delimiter in _delimiters(line):
            titles = _split(line.text, delimiter)
            roles = list(map(_role, titles))
            is_prose = delimiter == " " and not all(roles)
            if ("input" in roles or (any(roles) and not above)) and not is_prose:
                return _Header(line, titles, _Layout(roles, delimiter), lost)
        title = line.text.strip().strip('"')
        if _role(title) == "input" and not lost and (title == "input" or not self.spells(title)):
            return _Header(line, [title], _Layout(["input"]), lost)
        return None

    def _judge(self, header: _Header) -> None:
        place = f"line {header.line.number}"
        if "input" not in header.layout.roles:
            raise InputError("the table has no column input", place=place)
        for role in _TITLES:
            if len(alike := [title for title in header.titles if _role(title) == role]) > 1:
                raise InputError(f"{listing(alike)} each look like the column {role}; keep one", place=place)
        if self.spells(header.line.text):
            self.warn(f"{place} is taken for the header, though it could be a word")
        for title in header.titles:
            if title and not _role(title):
                self.warn(f"the column {quote(title)} is not used; a list's columns are {listing(_TITLES)}")
        for number in header.words_above:
            self.warn(f"line {number} stands above the header and is skipped")

    def _bare_pairs(self, line: Line) -> _Layout | None:
        """Rows such as ``ab,accept`` without a header, which an open alphabet would take for words."""
        for delimiter in _delimiters(line):
            cells = _split(line.text, delimiter)
            if len(cells) == 2 and _is_outcome(cells[1]) and not self.spells(line.text):
                self.warn("the list has no header; its columns are taken to be input and outcome")
                return _Layout(["input", "outcome"], delimiter)
        return None

    def _plain(self, lines: Iterable[Line], first: int) -> Iterator[Case]:
        """The first empty line among the words is the empty word. Others, and those at the end, are spacing."""
        if self.alphabet & set(',;"'):
            self.warn("a line of only commas, semicolons and quotes counts as empty; give such words in a table")
        expected: int | None = first
        has_empty = False
        for line in lines:
            if self._is_remark(line.text):
                expected = None
                continue
            if expected is not None and line.number > expected and not has_empty:
                has_empty = True
                yield Case(expected, "")
            expected = line.number + 1
            with located(place=f"line {line.number}"):
                yield Case(line.number, self._word(line.text if " " in self.alphabet else line.text.strip()))

    def _rows(self, lines: Iterable[Line], layout: _Layout) -> Iterator[Case]:
        roles, delimiter = layout
        for line in lines:
            is_ruler = delimiter in ("|", " ") and _RULER.fullmatch(line.text[:200]) and not self.spells(line.text)
            if is_ruler or self._is_remark(line.text, delimiter):
                continue
            with located(place=f"line {line.number}"):
                cells = _split(line.text, delimiter)
                if list(map(_role, cells)) == roles:
                    continue
                if (
                    '"' in line.text
                    and delimiter in "\t;,"
                    and len(_split(line.text + delimiter, delimiter)) == len(cells)
                ):
                    raise InputError("a quoted cell does not end on this line; keep each row on one line")
                if any(cells[len(roles) :]):
                    raise InputError(f"the row has {len(cells)} cells, but the table has {len(roles)} columns")
                if delimiter == " " and len(cells) < len(roles):
                    raise InputError("a cell is missing, and spaces do not show which; write ε for the empty word")
                row = dict(zip(roles, cells, strict=False))
                outcome, tape = row.get("outcome", ""), row.get("tape", "")
                case = Case(
                    line.number,
                    self._word(row.get("input", "")),
                    None if outcome in ("", "-") else parse_outcome(outcome),
                    None if not tape or (tape == "-" and not self.spells(tape)) else self._word(tape),
                )
            yield case

    def _word(self, cell: str) -> str:
        """The cell without what a spreadsheet, or its user, puts around text to keep it text."""
        if self.alphabet.issuperset(cell):
            return cell
        if "\ufffd" in cell:
            raise InputError("the word holds a character that cannot be read; save the list as UTF-8")
        if _RETYPED.fullmatch(cell) and not self.spells(cell):
            raise InputError(f"{quote(cell)} is a word that a spreadsheet made a number of; format the column as text")
        if (guard := re.fullmatch(r"=?\"(.*)\"|'([^']+)", cell)) and not self.spells(cell):
            cell = guard[1] or guard[2] or ""
        return self._unless_empty(cell)

    def _unless_empty(self, text: str) -> str:
        if not self.alphabet.issuperset(text):
            text = unicodedata.normalize("NFC", text)
        return "" if text in _EMPTY_WORDS and not self.spells(text) else text
