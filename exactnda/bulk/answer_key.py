"""The results of a test as a list that expects them: an answer key for other machines.

A cell must stay text in a spreadsheet, and must read back as the same word. Which spelling does both depends on the
alphabet: ``'-1`` keeps ``-1`` from being a number, unless the apostrophe is a symbol too, and then ``="-1"`` does. So
each spelling is tried on the reader, and the first that comes back unchanged is written.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from exactnda.bulk.rows import MAX_LINE
from exactnda.bulk.word_list import EMPTY_WORDS, Notation
from exactnda.bulk.words import Trial, WordResult
from exactnda.machines.words import Word
from exactnda.support.delimited import guarded, split_row, write_row
from exactnda.support.errors import InputError, quote
from exactnda.support.progress import Warn

KEY_DELIMITERS = {"csv": ",", "tsv": "\t", "md": "|"}
"""The delimiter for each extension that a key may have."""


class KeyWriter:
    """Makes the lines of a key. `alphabet` is the machine's before a list widens it, as a reader has it."""

    def __init__(self, trial: Trial, alphabet: Word, delimiter: str, warn: Warn) -> None:
        self.trial, self.delimiter, self.warn = trial, delimiter, warn
        self.notation = Notation(frozenset(alphabet))
        self.titles = ["input", "outcome", "tape"] if trial.has_tape else ["input", "outcome"]

    def header(self) -> str:
        """The line of titles, with its ruler in Markdown."""
        ruler = "|" + " --- |" * len(self.titles) + "\n" if self.delimiter == "|" else ""
        return write_row(self.titles, self.delimiter) + ruler

    def row(self, result: WordResult) -> str:
        """The line for one word. One without an outcome expects nothing, and one that is running no tape."""
        word = self._cell(result.input)
        if word is None:
            raise InputError(f"no cell of this format reads back as {quote(result.input)}", place=f"line {result.line}")
        cells = [word, result.outcome or ""]
        if self.trial.has_tape:
            cells.append(self._tape_cell(result, room=MAX_LINE - len(write_row([*cells, ""], self.delimiter))))
        return write_row(cells, self.delimiter)

    def _tape_cell(self, result: WordResult, room: int) -> str:
        if result.tape is None or result.outcome == "running":
            return ""
        for text in ("".join(result.tape), " ".join(result.tape)):
            cell = self._cell(text) if self.trial.tape_matches(text, result.tape) else None
            if cell and self.notation.tape(cell) == text and len(write_row([cell], self.delimiter)) < room:
                return cell
        self.warn(f"line {result.line}: the tape is left out of the key, since no cell would read back as it")
        return ""

    def _cell(self, text: str) -> str | None:
        """The first spelling that reads back as the text."""
        for cell in self._spellings(text):
            line = write_row([cell, "halted"], self.delimiter).removesuffix("\n")
            if "\n" in line or "\r" in line or self.notation.is_remark(line, self.delimiter):
                continue
            with suppress(InputError):
                if self.notation.word(split_row(line, self.delimiter)[0]) == text:
                    return cell
        return None

    def _spellings(self, text: str) -> Iterator[str]:
        if not text:
            yield from EMPTY_WORDS
        yield text if self.delimiter == "|" else guarded(text)
        if '"' not in text:  # A quote would end the text, and the rest would be a formula.
            yield f'="{text}"'
        yield f"'{text}"
        yield f'"{text}"'
        yield text
