"""A list of words with what is expected of them, read as a stream.

A table is read twice, the second time from a temporary file. The first reading counts what each column holds, so
that `words_columns` can tell their meanings from all their cells.
"""

from __future__ import annotations

import itertools
import json
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from exactnda.bulk.columns import NOTHING, names_expectations, stated_sense, title_key
from exactnda.bulk.lines import MAX_LINE, Line, open_list_file, read_lines
from exactnda.bulk.outcomes import is_answer, is_outcome, parse_outcome
from exactnda.bulk.rows import Table, find_header, rows
from exactnda.bulk.words_cells import Notation
from exactnda.bulk.words_columns import Layout, WordColumn, choose_layout, names_input, names_tape
from exactnda.machines.words import Word
from exactnda.support.delimited import DELIMITERS, is_ruler, split_row
from exactnda.support.errors import InputError, located, quote
from exactnda.support.files import MEGABYTE, PathLike
from exactnda.support.progress import Warn

WordList: TypeAlias = PathLike | Mapping[str, str | bool | None] | Iterable[str | Sequence[object]]

HEADER_WITHIN = 10
OPENING = 200
"""The lines that are looked through for the header, remarks included."""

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
    reader = _Reader(Notation(frozenset(alphabet)), warn, has_tape=has_tape, accepts=accepts)
    with located(file=list_name(words)):
        if isinstance(words, (str, os.PathLike)):
            yield from reader.cases(_lines(os.fspath(words), charset, warn))
        else:
            for number, item in enumerate(words.items() if isinstance(words, Mapping) else words, start=1):
                yield reader.given(number, item)


def _lines(path: str, charset: str | None, warn: Warn) -> Iterator[Line]:
    try:
        for line in read_lines(open_list_file(path), charset, warn):
            if len(line.text) >= MAX_LINE:
                raise InputError(f"the line is longer than {MAX_LINE:,} characters", place=f"line {line.number}")
            yield line
    except OSError as error:
        raise InputError(str(error.strerror or error).lower()) from None


def _known_titles(titles: list[str]) -> int:
    """How many of these cells are titles that no row would hold."""
    known = (names_input(title) or names_tape(title) or names_expectations(title) for title in titles)
    return sum(is_known and not is_outcome(title) for is_known, title in zip(known, titles, strict=True))


class _Reader:
    def __init__(self, notation: Notation, warn: Warn, *, has_tape: bool, accepts: bool) -> None:
        self.notation, self.spells, self.warn = notation, notation.spells, warn
        self.has_tape, self.accepts = has_tape, accepts

    def given(self, number: int, item: object) -> Case:
        """A word, or a tuple of the word, its outcome and its tape."""
        parts = list(item) if isinstance(item, (tuple, list)) else [item]
        word, outcome, tape, *rest = *parts, None, None, None
        with located(place=f"word {number}"):
            if any(rest) or not isinstance(word, str) or not isinstance(tape, str | None):
                raise InputError("give a word as text, or a tuple of the word, its outcome and, if wanted, its tape")
            expected = None if outcome in (None, "") else parse_outcome(str(outcome))
        return Case(number, self.notation.unless_empty(word), expected, tape and self.notation.unless_empty(tape))

    def cases(self, lines: Iterator[Line]) -> Iterator[Case]:
        opening = list(itertools.islice(lines, OPENING))
        self._refuse_results(opening)
        candidates = [line for line in opening if not self.notation.is_remark(line.text)][:HEADER_WITHIN]
        table = self._titled(candidates) or self._titled_in_remark(opening, candidates) or self._untitled(candidates)
        first = 1
        if table and table.header:
            first = table.header.number + 1
            self._judge(table.header, [line for line in candidates if line.number < table.header.number])
        body = itertools.chain((line for line in opening if line.number >= first), lines)
        return self._tabulated(body, table) if table and table.delimiter else self._plain(body, first)

    def _refuse_results(self, opening: list[Line]) -> None:
        """A machine that declares no alphabet would take each line of such a file for a word."""
        advice = "`test --output FILE.csv` writes results as a list"
        for line in opening:
            if _PRINTED_HEADER.fullmatch(line.text):
                raise InputError(f"this is what test prints, not a list; {advice}", place=f"line {line.number}")
        start = "".join(line.text for line in opening[:3])
        if opening and _JSON_START.fullmatch(opening[0].text) and '"' in start and not self.spells(start):
            raise InputError(f"this is JSON, and a list is a table or has one word a line; {advice}")

    def _begins_with_word(self, line: Line) -> bool:
        return self.spells(re.split(r"[\t;,]", line.text)[0])

    def _titled(self, lines: list[Line]) -> Table | None:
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

    def _titled_in_remark(self, opening: list[Line], candidates: list[Line]) -> Table | None:
        """A header such as ``# input,rejected``, as NumPy writes it, or one whose first title is ``#``."""
        above = [line for line in opening if candidates and line.number < candidates[0].number]
        table = self._titled(above[-1:])
        if table and table.delimiter and len(split_row(candidates[0].text, table.delimiter)) == len(table.titles):
            return table
        return None

    def _untitled(self, candidates: list[Line]) -> Table | None:
        """The table that the rows show, under a header of unknown titles or under none."""
        for delimiter in DELIMITERS + ": ":
            filled = [line for line in candidates if self._is_row(line, delimiter)]
            if not filled:
                continue
            first = split_row(filled[0].text, delimiter)
            above = [line for line in candidates if line.number < filled[0].number and not is_ruler(line.text)]
            titles = split_row(above[-1].text, delimiter) if above else []
            if len(titles) == len(first) and not any(title and self.spells(title) for title in titles):
                return Table(above[-1], titles, delimiter)
            if len(filled) > 1 and self._heads(first, split_row(filled[1].text, delimiter)):
                return Table(filled[0], first, delimiter)
            opens_with_pair = not above and len(first) == 2 and any(map(is_outcome, first))
            if opens_with_pair or 2 * len(filled) > len(candidates):
                return Table(None, [""] * max(len(split_row(line.text, delimiter)) for line in filled), delimiter)
        return self._labelled_words(candidates)

    def _is_row(self, line: Line, delimiter: str) -> bool:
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

    def _labelled_words(self, candidates: list[Line]) -> Table | None:
        """Lines such as ``0110 1``, which are words too, since a space between symbols does not count."""
        lines = [line.text.split() for line in candidates]
        is_spaced = " " in self.notation.alphabet or any(len(symbol) > 1 for symbol in self.notation.alphabet)
        if is_spaced or not all(len(cells) == 2 and cells[1] in ("0", "1") for cells in lines):
            return None
        if not any(len(cells[0]) > 1 for cells in lines):
            return None
        if self.has_tape:
            self.warn("each line is taken for one word; if its last digit is an outcome, write a header: input outcome")
            return None
        return Table(None, ["", ""], " ")

    def _judge(self, header: Line, above: list[Line]) -> None:
        if self.spells(header.text):
            self.warn(f"line {header.number} is taken for the header, though it could be a word")
        for line in filter(self._begins_with_word, above):
            self.warn(f"line {line.number} stands above the header and is skipped")

    def _plain(self, lines: Iterable[Line], first: int) -> Iterator[Case]:
        """The first empty line among the words is the empty word. Others, and those at the end, are spacing."""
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

    def _tabulated(self, lines: Iterable[Line], table: Table) -> Iterator[Case]:
        columns = [
            WordColumn(n, title, bool(table.header), notation=self.notation) for n, title in enumerate(table.titles)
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
                with located(place=f"line {number}"):
                    case = self._case(number, cells, layout)
                yield case

    def _cells(self, lines: Iterable[Line], table: Table) -> Iterator[tuple[int, list[str]]]:
        """The number of each row's line, and one cell for each column."""
        _, titles, delimiter = table
        body = (line for line in lines if not self.notation.is_remark(line.text, delimiter))
        for row in rows(body, table, self.warn):
            place = f"line {row.line.number}"
            if row.fault:
                raise InputError(row.fault, place=place)
            if delimiter == " " and len(row.cells) < len(titles):
                cause = "a cell is missing, and spaces do not show which; write ε for the empty word"
                raise InputError(cause, place=place)
            yield row.line.number, [row.at(n) for n in range(len(titles))]

    def _case(self, number: int, cells: list[str], layout: Layout) -> Case:
        outcome, tape = ("" if column is None else cells[column] for column in (layout.outcome, layout.tape))
        return Case(
            number,
            self.notation.word(cells[layout.input]),
            None if outcome in NOTHING else parse_outcome(outcome, layout.sense),
            self.notation.tape(tape),
        )
