"""Tables of exact values. Every format is written from these, so all formats carry the same numbers."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias, TypeGuard

from gmpy2 import mpz

from exactnda.support.errors import printable
from exactnda.support.exact import Rational
from exactnda.version import __version__

PROGRAM = f"exactnda {__version__}"


class Math(NamedTuple):
    """A formula or legend of our own, in a cell, heading or note. Any `str` there is the user's text, and is escaped.

    Attributes:
        text: The plain text, for every format but LaTeX.
        latex: The LaTeX source, which is written unescaped: in a cell or heading as mathematics, in a note as text.
    """

    text: str
    latex: str


Cell: TypeAlias = str | int | Rational | Math | None
TableRow: TypeAlias = Sequence[Cell]


@dataclass(frozen=True)
class Table:
    r"""One table of a report or an audit, with its exact values.

    Attributes:
        name: The table's key, which CSV gives in its column ``table``.
        machine: The name of the machine that the table is about, or None in a comparison of several.
        title: The caption, without the machine's name.
        columns: Each column's key in CSV and JSON, and its heading.
        rows: The cells, in the order of `columns`. Each is text, a count, a rational, a `Math`, or None if empty.
        notes: The sentences below the table.
        rules: The rows that have a line above them in LaTeX, counted from 0.
        label: The key by which LaTeX's ``\ref`` knows the table, or None.
        own_caption: The author's caption, which replaces the usual one, or None.
    """

    name: str
    machine: str | None
    title: str
    columns: Mapping[str, str | Math]
    rows: Sequence[TableRow]
    notes: Sequence[str | Math] = ()
    rules: Sequence[int] = ()
    label: str | None = None
    own_caption: str | None = None

    @property
    def caption(self) -> str:
        """The author's caption, or else the title and the machine's name."""
        if self.own_caption is not None:
            return self.own_caption
        return self.title if self.machine is None else f"{self.title}: {clip(short_name(self.machine), 60)}"

    @property
    def footnote(self) -> str:
        """All notes as one line of plain text."""
        return " ".join(map(plain, self.notes))

    def numeric(self) -> list[bool]:
        """For each column, whether it holds no text, and so is set flush right."""
        return [not any(isinstance(row[n], (str, Math)) for row in self.rows) for n in range(len(self.columns))]

    def records(self) -> list[dict[str, Any]]:
        """The rows as JSON objects.

        Returns:
            A dictionary for each row, with the keys of `columns`. Counts are numbers, and rationals are strings.
        """
        return [dict(zip(self.columns, map(json_value, row), strict=True)) for row in self.rows]


@dataclass(frozen=True)
class Sheet:
    """Tables that are written together, with their verdict and the command that reproduces them."""

    tables: Sequence[Table]
    verdict: str
    command: str | None
    opening: Sequence[str] = ()
    """Paragraphs above the tables. They are our own words, with nothing of the user's in them."""
    finding: str = ""
    """The words that give the verdict, where the bare verdict could be misread."""

    @property
    def provenance(self) -> str:
        """The sentence that gives the verdict and the version, and leads to the command."""
        finding = self.finding or f"Verdict: {self.verdict}"
        return f"{finding}, by {PROGRAM}." + (" To reproduce:" if self.command else "")

    @property
    def footer(self) -> str:
        """The provenance and the command as one line."""
        return f"{self.provenance} {printable(self.command or '')}".strip()


def plain(cell: Cell) -> str:
    """A cell as one line of text, with every digit.

    >>> plain(1566), plain(None), plain("a\\nb")
    ('1,566', '', 'a\\\\nb')
    """
    if isinstance(cell, Math):
        return cell.text
    if isinstance(cell, str):
        return printable(cell)
    if isinstance(cell, int):
        return f"{cell:,}"
    return "" if cell is None else str(cell)


def is_rational(cell: Cell) -> TypeGuard[Rational]:
    return type(cell) is Rational


def json_value(cell: Cell) -> str | int | None:
    """A cell as a JSON value. Counts are numbers; rationals are strings, as in every other file."""
    return cell if cell is None or isinstance(cell, (str, int)) else plain(cell)


def short_name(name: str) -> str:
    """A machine's name for a caption, without the folders of its file."""
    return os.path.basename(name) or "machine"


def sentence(clause: str) -> str:
    """A clause as a note under a table: with a capital and a full stop."""
    return f"{clause[:1].upper()}{clause[1:].removesuffix('.')}."


def clip(text: str, limit: int) -> str:
    """The text, cut to `limit` characters with an ellipsis if it is longer."""
    return text if len(text) <= limit else text[: limit - 1] + "…"


def spaced(word: Iterable[str]) -> str:
    """A word with its symbols apart. Those that would pass for no symbol at all are made visible."""
    return " ".join({" ": "␣", "ε": '"ε"'}.get(symbol, symbol) for symbol in word) or "ε"


def bits_below(count: int) -> int:
    """The bits that hold every whole number below `count`."""
    return int(mpz(count - 1).bit_length())


def command_line(arguments: Sequence[str] | None, *more: str) -> str | None:
    """The shell command with these arguments, or None if there are none to give."""
    return None if arguments is None else shlex.join(["exactnda", *arguments, *more])
