"""The results of a word test as text: a table, JSON, or an answer key. Each is made one word at a time."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import suppress

from exactnda.bulk.words import WIDEST, WordResult, WordTest, has_failed, table_cells, tally
from exactnda.formats.lists.rows import MAX_LINE
from exactnda.formats.lists.word_list import Notation
from exactnda.formats.vocabulary import EMPTY_WORDS
from exactnda.machines.base import counted
from exactnda.support.delimited import guarded, split_row, write_row
from exactnda.support.errors import InputError, printable, quote
from exactnda.support.files import PathLike, dump_json, extension
from exactnda.support.progress import Warn
from exactnda.support.terminal import columns, padded
from exactnda.verification import wording

LINES_NAMED = 10
"""How many lines of failed words the closing row lists."""

KEY_DELIMITERS = {"csv": ",", "tsv": "\t", "md": "|"}
"""The delimiter for each extension that an answer key may have."""


def choose_view(word_test: WordTest, output: PathLike | None, warn: Warn, *, as_json: bool) -> JsonView | TableView:
    """The view that is asked for, or else the one that the output's name implies."""
    if as_json or extension(output) == "json":
        return JsonView(word_test)
    if delimiter := KEY_DELIMITERS.get(extension(output)):
        return KeyView(word_test, delimiter, warn)
    return TableView(word_test)


class JsonView:
    """The result as JSON. The words come first, since the last of them can still change the verdict."""

    def __init__(self, word_test: WordTest) -> None:
        self.test, self._separator = word_test, "\n  "

    def opening(self) -> str:
        return '{\n "words": ['

    def row(self, result: WordResult) -> str:
        separator, self._separator = self._separator, ",\n  "
        return separator + json.dumps(result.to_json())

    def closing(self, *, interrupted: bool) -> str:
        rest = self.test.summary() | ({"interrupted": True} if interrupted else {})
        return "\n ]," + dump_json(rest).removeprefix("{") + "\n"


class TableView:
    """The result as a table. Rows are printed as they come, so the widths are settled beforehand, from the list."""

    def __init__(self, word_test: WordTest) -> None:
        self.test, statistics = word_test, word_test.statistics
        self._failed: list[str] = []
        self._has_running = False
        widths = {
            "": len("ERROR"),
            "line": len(str(statistics.last_line)),
            "input": min(statistics.longest_input, WIDEST),
            "steps": len("100,000"),
            "outcome": len("accepted"),
        }
        if word_test.has_tape:
            widths["tape"] = min(max(statistics.longest_input, statistics.longest_tape) + 2, WIDEST)
        if statistics.expects_outcomes or statistics.expects_tapes:
            widths["expected"] = 0
        self._widths = {title: max(width, len(title)) for title, width in widths.items()}

    def _line(self, cells: dict[str, str]) -> str:
        parts = [
            padded(printable(cells[title]), width, right=title in ("line", "steps"))
            for title, width in self._widths.items()
        ]
        return "  ".join([*parts, printable(cells.get("remark", ""))]).rstrip() + "\n"

    def opening(self) -> str:
        about = columns(list(wording.understood(self.test.document)))
        return about + "\n" + self._line({title: title for title in self._widths})

    def _note(self, result: WordResult) -> None:
        """Keep what the closing lines say of this word."""
        if has_failed(result) and len(self._failed) <= LINES_NAMED:
            self._failed.append(str(result.line))
        self._has_running |= result.outcome == "running" and result.match is not True

    def row(self, result: WordResult) -> str:
        self._note(result)
        return self._line(table_cells(result))

    def closing(self, *, interrupted: bool) -> str:
        """The lines below the table.

        The last is the result of the whole test, and only a test that passes has ``verdict  certified``.
        """
        verdict, counts, statistics = self.test.conclusion.verdict, self.test.counts, self.test.statistics
        rows = list(self._evidence())
        if self._has_running:
            rows.append(("note", "a word that is still running has met a limit; see --steps and --max-symbols"))
        failure = "; ".join(self._failures())
        if verdict != "certified" or not (failure or interrupted):
            rows.append(("verdict", wording.verdict_on(self.test.built, self.test.document, verdict)))
        words = f"{counts.total():,}: {tally(counts)}"
        if not (statistics.expects_outcomes or statistics.expects_tapes):
            words += "; the list expects nothing, so no result was compared"
        rows.append(("words", words))
        if failure:
            rows.append(("FAILED", failure + self._failed_lines()))
        if interrupted:
            rows.append(("interrupted", f"{counted(statistics.count - counts.total(), 'word')} not replayed"))
        elif verdict == "undecided" and not failure:
            rows.append(("UNDECIDED", "no word differs, but the network is not proved"))
        return "\n" + columns(rows)

    def _failures(self) -> Iterator[str]:
        if self.test.conclusion.verdict == "refuted":
            yield "the network is refuted"
        if differing := self.test.counts["differing"]:
            yield f"{counted(differing, 'word')} {'differs' if differing == 1 else 'differ'} from what is expected"
        if not_run := self.test.counts["not run"]:
            yield f"{counted(not_run, 'word')} could not be run"

    def _failed_lines(self) -> str:
        if not self._failed:
            return ""
        named = self._failed if len(self._failed) <= LINES_NAMED else [*self._failed[:LINES_NAMED], "…"]
        return f": {'line' if len(named) == 1 else 'lines'} {', '.join(named)}"

    def _evidence(self) -> Iterator[tuple[str, str]]:
        built, proof = self.test.built, self.test.proof
        yield from wording.derivation(built.machine, checked=proof.verdict == "certified")
        yield "network", f"{counted(len(built.network.units), 'unit')}, {built.encoding.kind} encoding"
        if proof.verdict == "certified":
            yield "proof", f"machine, shift, NDA and network agree on all {counted(proof.cells, 'cell')}"
        else:
            yield "proof", proof.verdict + (f": {proof.reason}" if proof.reason else "")
        yield from wording.outside_claim(built)
        if self.test.leaps:
            yield "replay", "the ends of each run were compared; the steps between follow from the proof"
        if example := self.test.conclusion.counterexample:
            yield from wording.counterexample(built.machine, example)
        if self.test.advice:
            yield "advice", self.test.advice.text


class KeyView(TableView):
    """The result as a list that expects it: an answer key for other machines. The closing lines are no part of it.

    A cell must stay text in a spreadsheet, and must read back as the same word. Which spelling does both depends on the
    alphabet: ``'-1`` keeps ``-1`` from being a number, unless the apostrophe is a symbol too, and then ``="-1"`` does.
    So each spelling is tried on the reader, and the first that comes back unchanged is written.
    """

    def __init__(self, word_test: WordTest, delimiter: str, warn: Warn) -> None:
        super().__init__(word_test)
        self.delimiter, self.warn = delimiter, warn
        self.notation = Notation(frozenset(word_test.own_alphabet))

    def opening(self) -> str:
        """The line of titles, with its ruler in Markdown."""
        titles = ["input", "outcome", "tape"] if self.test.has_tape else ["input", "outcome"]
        ruler = "|" + " --- |" * len(titles) + "\n" if self.delimiter == "|" else ""
        return write_row(titles, self.delimiter) + ruler

    def row(self, result: WordResult) -> str:
        """The line for one word. One without an outcome expects nothing, and one that is running no tape."""
        self._note(result)
        word = self._cell(result.input)
        if word is None:
            raise InputError(f"no cell of this format reads back as {quote(result.input)}", place=f"line {result.line}")
        cells = [word, result.outcome or ""]
        if self.test.has_tape:
            cells.append(self._tape_cell(result, room=MAX_LINE - len(write_row([*cells, ""], self.delimiter))))
        return write_row(cells, self.delimiter)

    def _tape_cell(self, result: WordResult, room: int) -> str:
        if result.tape is None or result.outcome == "running":
            return ""
        for text in ("".join(result.tape), " ".join(result.tape)):
            cell = self._cell(text) if self.test.tape_matches(text, result.tape) else None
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
