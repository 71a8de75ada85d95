"""A list of words with what is expected of them, read as a stream.

A table is read twice, the second time from a temporary file. The first reading counts what each column holds, so
that `choose_layout` can tell their meanings from all their cells.
"""

from __future__ import annotations

import itertools
import json
import os
import re
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from exactnda.formats.lists.columns import (
    NOTHING,
    WordColumn,
    choose_layout,
    names_expectations,
    names_input,
    names_tape,
    stated_sense,
    title_key,
)
from exactnda.formats.lists.outcomes import is_answer, is_outcome, parse_outcome
from exactnda.formats.lists.rows import (
    MAX_LINE,
    ListLine,
    ListTable,
    find_header,
    open_list_file,
    read_lines,
    read_rows,
)
from exactnda.formats.vocabulary import EMPTY_WORDS
from exactnda.machines.words import Word, parse_word
from exactnda.support.delimited import DELIMITERS, is_ruler, split_row, unguarded
from exactnda.support.errors import InputError, located, quote
from exactnda.support.files import MEGABYTE, PathLike
from exactnda.support.progress import Warn

WordList: TypeAlias = PathLike | Mapping[str, str | bool | None] | Iterable[str | Sequence[object]]

HEADER_WITHIN = 10
OPENING = 200
"""The lines that are looked through for the header, remarks included."""

_RETYPED = re.compile(r"[0-9]+[.,]0|[0-9]([.,][0-9]+)?[eE]\+[0-9]+")
_GUARDED = re.compile(r"=?\"(.*)\"|'([^']+)")
_PRINTED_HEADER = re.compile(r"\s*line +input +steps +outcome\b.*")
_JSON_START = re.compile(r'\s*([{\[]|\[?\s*\{\s*".*|\[\s*[\["].*)\s*')
_HEADING = re.compile(r"(?i)\W*((should|must) (be )?)?(accept|reject|(in)?valid)(s|ed)?( (word|string|input)s)?\W*|.*:")
_YIELDS = re.compile(r"[-=]>|[→⟶⇒↦:]| = ")


class Case(NamedTuple):
    """One word as text, and the outcome and the tape that are expected of it, if any."""

    line: int
    input: str
    outcome: str | None = None
    tape: str | None = None


@dataclass(frozen=True)
class Notation:
    """The meaning of a list's text for a machine with this input alphabet.

    Any text can be a word, so the alphabet settles the doubts: ``# a`` is a remark and ``ε`` the empty word only where
    they cannot be spelled in it. Cells stay text, so ``007`` keeps its zeros.
    """

    alphabet: frozenset[str]

    def spells(self, text: str) -> bool:
        """Whether the text, as it stands, is a word of the alphabet."""
        try:
            parse_word(text, self.alphabet)
        except InputError:
            return False
        return True

    def is_remark(self, line: str, delimiter: str = "") -> bool:
        """Whether the line begins as a comment does, and its first cell is no word."""
        if not re.match(r"\s*(#+(\s|$)|//|```)", line):
            return False
        return not self.spells(line.split(delimiter)[0] if delimiter else line)

    def word(self, cell: str) -> str:
        """The cell without what a spreadsheet, or its user, puts around text to keep it text."""
        if self.alphabet.issuperset(cell):
            return cell
        if "\ufffd" in cell:
            raise InputError("the word holds a character that cannot be read; save the list as UTF-8")
        if _RETYPED.fullmatch(cell) and not self.spells(cell):
            raise InputError(f"{quote(cell)} is a word that a spreadsheet made a number of; format the column as text")
        guard = _GUARDED.fullmatch(cell)
        bare = (guard[1] or guard[2] or "") if guard else unguarded(cell)
        return self.unless_empty(cell if bare == cell or self.spells(cell) else bare)

    def tape(self, cell: str) -> str | None:
        """The tape that the cell expects; None if it expects nothing."""
        if not cell or (cell == "-" and not self.spells(cell)):
            return None
        return self.word(cell)

    def unless_empty(self, text: str) -> str:
        """The text with its accents composed, or nothing if it is a name of the empty word."""
        if not self.alphabet.issuperset(text):
            text = unicodedata.normalize("NFC", text)
        return "" if text in EMPTY_WORDS and not self.spells(text) else text

    def holds_word(self, cell: str) -> bool:
        """Whether the cell stands for a word of the alphabet."""
        try:
            return self.spells(self.word(cell))
        except InputError:
            return False


def list_name(words: WordList) -> str:
    """How errors name the list."""
    if not isinstance(words, (str, os.PathLike)):
        return "the words"
    return "standard input" if words == "-" else os.fspath(words)


def read_cases(
    words: WordList, alphabet: Word, charset: str | None, warn: Warn, *, has_tape: bool = False, accepts: bool = True
) -> Iterator[Case]:
    """The cases of a file, of standard input for ``-``, or of a collection in Python.

    Whether the machine `has_tape`, and whether it ever `accepts` or rejects, decide what a column `output` holds.
    """
    reader = _WordListReader(Notation(frozenset(alphabet)), warn, has_tape=has_tape, accepts=accepts)
    with located(file=list_name(words)):
        if isinstance(words, (str, os.PathLike)):
            yield from reader.cases(_lines(os.fspath(words), charset, warn))
        else:
            for number, item in enumerate(words.items() if isinstance(words, Mapping) else words, start=1):
                yield reader.given(number, item)


def _lines(path: str, charset: str | None, warn: Warn) -> Iterator[ListLine]:
    try:
        for line in read_lines(open_list_file(path), charset, warn):
            if len(line.text) >= MAX_LINE:
                raise InputError(f"the line is longer than {MAX_LINE:,} characters", place=f"line {line.number}")
            yield line
    except OSError as error:
        raise InputError(str(error.strerror or error).lower()) from None


def _known_titles(titles: list[str]) -> int:
    """How many of these cells are titles that no row would hold."""
    known = (title for title in titles if names_input(title) or names_tape(title) or names_expectations(title))
    return sum(not is_outcome(title) for title in known)


class _WordListReader:
    """Makes cases of a list's lines, or of the items of a collection, for one machine."""

    def __init__(self, notation: Notation, warn: Warn, *, has_tape: bool, accepts: bool) -> None:
        self.notation, self.spells, self.warn = notation, notation.spells, warn
        self.has_tape, self.accepts = has_tape, accepts

    def given(self, number: int, item: object) -> Case:
        """The case of an item in Python: a word, or a tuple of the word, its outcome and its tape."""
        parts = list(item) if isinstance(item, (tuple, list)) else [item]
        word, outcome, tape, *rest = *parts, None, None, None
        with located(place=f"word {number}"):
            if any(rest) or not isinstance(word, str) or not isinstance(tape, str | None):
                raise InputError("give a word as text, or a tuple of the word, its outcome and, if wanted, its tape")
            expected = None if outcome in (None, "") else parse_outcome(str(outcome))
        return Case(number, self.notation.unless_empty(word), expected, tape and self.notation.unless_empty(tape))

    def cases(self, lines: Iterator[ListLine]) -> Iterator[Case]:
        """The cases of a table, or of a list with one word a line. Its first lines tell which it is."""
        opening = list(itertools.islice(lines, OPENING))
        self._refuse_results(opening)
        candidates = [line for line in opening if not self.notation.is_remark(line.text)][:HEADER_WITHIN]
        table = self._titled(candidates) or self._titled_in_remark(opening, candidates) or self._untitled(candidates)
        first = 1
        if table and table.header:
            first = table.header.number + 1
            self._warn_of_header(table.header, [line for line in candidates if line.number < table.header.number])
        body = itertools.chain((line for line in opening if line.number >= first), lines)
        return self._tabulated(body, table) if table and table.delimiter else self._plain(body, first)

    def _refuse_results(self, opening: list[ListLine]) -> None:
        """Refuse what `test` prints. A machine that declares no alphabet would take each line of it for a word."""
        advice = "`test --output FILE.csv` writes results as a list"
        for line in opening:
            if _PRINTED_HEADER.fullmatch(line.text):
                raise InputError(f"this is what test prints, not a list; {advice}", place=f"line {line.number}")
        start = "".join(line.text for line in opening[:3])
        if opening and _JSON_START.fullmatch(opening[0].text) and '"' in start and not self.spells(start):
            raise InputError(f"this is JSON, and a list is a table or has one word a line; {advice}")

    def _begins_with_word(self, line: ListLine) -> bool:
        return self.spells(re.split(r"[\t;,]", line.text)[0])

    def _titled(self, lines: list[ListLine]) -> ListTable | None:
        """The table whose header has the most known titles."""

        def rate(titles: list[str], delimiter: str, n: int) -> int:
            is_before_words = not any(map(self._begins_with_word, lines[:n]))
            has_input, known = any(map(names_input, titles)), _known_titles(titles)
            if not delimiter:  # A name alone might be a word.
                is_header = has_input and is_before_words and (titles == ["input"] or not self.spells(titles[0]))
            elif delimiter == " ":
                are_known = known + sum(map(is_outcome, titles)) == len(titles)
                is_header = has_input and are_known and not _HEADING.fullmatch(lines[n].text.strip())
            else:
                is_header = has_input or (is_before_words and self._are_titles(titles))
            return known if is_header else 0

        return find_header(lines, rate)

    def _are_titles(self, cells: list[str]) -> bool:
        """Whether one of them is a known title that is no word, and none is a plain yes or no."""
        if any(is_answer(cell) and title_key(cell) != "y" for cell in cells):
            return False
        return bool(_known_titles([cell for cell in cells if not self.spells(cell)]))

    def _titled_in_remark(self, opening: list[ListLine], candidates: list[ListLine]) -> ListTable | None:
        """The table under a header such as NumPy's ``# input,rejected``, or one whose first title is ``#``."""
        above = [line for line in opening if candidates and line.number < candidates[0].number]
        table = self._titled(above[-1:])
        if table and table.delimiter and len(split_row(candidates[0].text, table.delimiter)) == len(table.titles):
            return table
        return None

    def _untitled(self, candidates: list[ListLine]) -> ListTable | None:
        """The table that the rows show, under a header of unknown titles or under none."""
        for delimiter in DELIMITERS + ": ":
            filled = [line for line in candidates if self._is_row(line, delimiter)]
            if not filled:
                continue
            first = split_row(filled[0].text, delimiter)
            above = [line for line in candidates if line.number < filled[0].number and not is_ruler(line.text)]
            titles = split_row(above[-1].text, delimiter) if above else []
            if len(titles) == len(first) and not any(title and self.spells(title) for title in titles):
                return ListTable(above[-1], titles, delimiter)
            if len(filled) > 1 and self._heads(first, split_row(filled[1].text, delimiter)):
                return ListTable(filled[0], first, delimiter)
            opens_with_pair = not above and len(first) == 2 and any(map(is_outcome, first))
            if opens_with_pair or 2 * len(filled) > len(candidates):
                return ListTable(None, [""] * max(len(split_row(line.text, delimiter)) for line in filled), delimiter)
        return self._labelled_words(candidates)

    def _is_row(self, line: ListLine, delimiter: str) -> bool:
        """Whether the line has several cells, and among them an outcome or a word. A space also parts symbols."""
        if delimiter not in line.text or is_ruler(line.text):
            return False
        is_word = "\t" in self.notation.alphabet if delimiter == "\t" else self.spells(line.text)
        cells = split_row(line.text, delimiter)
        if is_word or len(cells) < 2 or (delimiter in "\t: " and not any(cells[1:])):
            return False
        if delimiter in ": ":
            opens_with_outcome = len(cells[0]) > 1 and is_outcome(cells[0]) and not self.spells(cells[0])
            is_heading = names_input(cells[-1]) or cells[-1].endswith(":")
            return is_outcome(cells[-1]) or (opens_with_outcome and not is_heading)
        return any(is_outcome(cell) or (cell and self.spells(cell)) for cell in cells)

    def _heads(self, first: list[str], second: list[str]) -> bool:
        """Whether a line such as ``w,accepted`` or ``x,y``, which could be a row, is the header of ``ab,1``."""
        if all(map(stated_sense, first)):
            return True
        if any(cell and self.spells(cell) for cell in first) and not any(map(stated_sense, first)):
            return False
        pairs = [(title, cell) for title, cell in zip(first, second, strict=False) if is_outcome(title)]
        return bool(pairs) and all(
            is_answer(cell) and cell.lower() not in ("y", "n") and names_expectations(title) for title, cell in pairs
        )

    def _labelled_words(self, candidates: list[ListLine]) -> ListTable | None:
        """The table of lines such as ``0110 1``, which are words too, since a space between symbols does not count."""
        lines = [line.text.split() for line in candidates]
        is_spaced = " " in self.notation.alphabet or any(len(symbol) > 1 for symbol in self.notation.alphabet)
        if is_spaced or not all(len(cells) == 2 and cells[1] in ("0", "1") for cells in lines):
            return None
        if not any(len(cells[0]) > 1 for cells in lines):
            return None
        if self.has_tape:
            self.warn("each line is taken for one word; if its last digit is an outcome, write a header: input outcome")
            return None
        return ListTable(None, ["", ""], " ")

    def _warn_of_header(self, header: ListLine, above: list[ListLine]) -> None:
        if self.spells(header.text):
            self.warn(f"line {header.number} is taken for the header, though it could be a word")
        for line in filter(self._begins_with_word, above):
            self.warn(f"line {line.number} stands above the header and is skipped")

    def _plain(self, lines: Iterable[ListLine], first: int) -> Iterator[Case]:
        """The cases of a list with one word a line, from the line numbered `first`.

        The first empty line among the words is the empty word. Others, and those at the end, are spacing.
        """
        alphabet = self.notation.alphabet
        if alphabet & set(',;"'):
            self.warn("a line of only commas, semicolons and quotes counts as empty; give such words in a table")
        expected: int | None = first
        has_empty = has_cells = False
        for line in lines:
            if self.notation.is_remark(line.text):
                expected = None
                continue
            if expected is not None and line.number > expected and not has_empty:
                has_empty = True
                yield Case(expected, "")
            expected = line.number + 1
            text = line.text if " " in alphabet else line.text.strip()
            with located(place=f"line {line.number}"):
                if not alphabet.issuperset(text):
                    self._refuse_expectation(text)
                    if not has_cells and (set(text) - alphabet) & set(DELIMITERS) and text[0] != '"':
                        has_cells = True
                        self.warn(f"line {line.number} is taken for one word; a table needs a title for each column")
                case = Case(line.number, self.notation.word(text))
            yield case

    def _refuse_expectation(self, text: str) -> None:
        """Refuse a line such as ``ab -> accept``, ``10: 11`` or ``Valid:``, which would be run as a word."""
        pieces = re.findall(r"[^\s;,|:=>→()]+", text)
        ends_in_outcome = len(pieces) > 1 and len(pieces[-1]) > 1 and is_outcome(pieces[-1])
        expects = ends_in_outcome or _HEADING.fullmatch(text) or not all(map(self.spells, _YIELDS.findall(text)))
        if expects and not self.spells(text) and not re.fullmatch('"[^"]*"', text):
            raise InputError(
                f"{quote(text)} seems to expect an outcome or a tape; in place of headings and arrows, write a table "
                "with the header input,outcome or input,tape, or put the line in quotes if it is a word"
            )

    def _tabulated(self, lines: Iterable[ListLine], table: ListTable) -> Iterator[Case]:
        """The cases of a table, once all its rows have shown what its columns mean."""
        columns = [
            WordColumn(n, title, bool(table.header), is_word=self.notation.holds_word)
            for n, title in enumerate(table.titles)
        ]
        with tempfile.SpooledTemporaryFile(MEGABYTE) as spool:
            for number, cells in self._cells(lines, table):
                for column, cell in zip(columns, cells, strict=True):
                    column.note(cell)
                spool.write(json.dumps([number, cells]).encode() + b"\n")
            if not spool.tell():
                return
            with located(place=f"line {table.header.number}" if table.header else ""):
                layout = choose_layout(columns, self.warn, has_tape=self.has_tape, accepts=self.accepts)
            spool.seek(0)
            for number, cells in map(json.loads, spool):
                outcome, tape = ("" if n is None else cells[n] for n in (layout.outcome, layout.tape))
                with located(place=f"line {number}"):
                    word = self.notation.word(cells[layout.input])
                    expected = None if outcome in NOTHING else parse_outcome(outcome, layout.sense)
                    case = Case(number, word, expected, self.notation.tape(tape))
                yield case

    def _cells(self, lines: Iterable[ListLine], table: ListTable) -> Iterator[tuple[int, list[str]]]:
        """The number of each row's line, and one cell for each column."""
        _, titles, delimiter = table
        body = (line for line in lines if not self.notation.is_remark(line.text, delimiter))
        for row in read_rows(body, table, self.warn):
            place = f"line {row.line.number}"
            if row.fault:
                raise InputError(row.fault, place=place)
            if delimiter == " " and len(row.cells) < len(titles):
                cause = "a cell is missing, and spaces do not show which; write ε for the empty word"
                raise InputError(cause, place=place)
            yield row.line.number, [row.at(n) for n in range(len(titles))]
