"""``exactnda test``."""

from __future__ import annotations

import json
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Annotated, cast

import typer

from exactnda.bulk.words import WIDEST, WordResult, WordTest, has_failed, open_word_test, table_cells, tally
from exactnda.bulk.words_key import DELIMITERS, KeyWriter
from exactnda.bulk.words_list import list_name
from exactnda.cli import wording
from exactnda.cli.exit_codes import EXIT_CODES, INTERRUPTED
from exactnda.cli.options import AsJson, Building, EngineName, MachineArgument, Reading, option
from exactnda.cli.output import check_output, emit, progress_bar, warn
from exactnda.machines.base import counted
from exactnda.replay.options import DEFAULT_STEPS
from exactnda.support.errors import InputError, printable
from exactnda.support.files import dump_json, extension, write_whole
from exactnda.support.terminal import columns, padded

LINES_NAMED = 10
"""How many lines of failed words the closing row lists."""


def test(
    machine: MachineArgument,
    words: Annotated[
        str,
        typer.Argument(
            metavar="WORDS", help="One word a line, or a table with the columns input, outcome and tape; or -."
        ),
    ],
    *,
    steps: Annotated[str, option("--steps", "N|all", "The most steps to replay for each word.")] = str(DEFAULT_STEPS),
    engine: EngineName = "auto",
    building: Building,
    reading: Reading,
    as_json: AsJson = False,
    output: Annotated[
        str | None,
        option("--output", "FILE", "Write the result here. A .csv, .tsv or .md file gets it as a list to test with."),
    ] = None,
) -> int:
    """Prove the network once, and replay a list of words against their expected outcomes or tapes."""
    options = building.options(steps=steps, engine=engine)
    if machine == words == "-":
        raise InputError("the machine and the words cannot both come from standard input")
    check_output(output, machine, words, building.network)
    document = reading.load(machine)

    def warn_of_list(message: str) -> None:
        warn(f"{list_name(words)}: {message}")

    with ExitStack() as stack:
        with progress_bar() as progress:
            opening = open_word_test(
                document,
                words,
                options,
                building.network,
                charset=reading.charset,
                warn=warn_of_list,
                progress=progress,
            )
            word_test = stack.enter_context(opening)
        view: _JsonView | _TableView
        if as_json or extension(output) == "json":
            view = _JsonView(word_test)
        elif delimiter := DELIMITERS.get(extension(output)):
            view = _ListView(word_test, KeyWriter(word_test, document.input_alphabet, delimiter, warn_of_list))
        else:
            view = _TableView(word_test)
        held = stack.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8", errors="backslashreplace"))
        stream = sys.stdout if output is None else held
        stream.write(view.opening())
        try:
            with progress_bar(wanted=output is not None or not sys.stdout.isatty()) as progress:
                for done, result in enumerate(word_test.results(), start=1):
                    stream.write(view.row(result))
                    progress("words", done, word_test.statistics.count)
        except KeyboardInterrupt:
            # An unfinished result never replaces the output file.
            held.seek(0)
            shutil.copyfileobj(held, sys.stdout)
            emit(view.closing(interrupted=True), None)
            return INTERRUPTED
        closing = view.closing(interrupted=False)
        if not isinstance(view, _ListView):
            stream.write(closing)
        if output is not None:
            held.seek(0)
            write_whole(output, cast(IO[bytes], held.buffer))
        if isinstance(view, _ListView):
            emit(closing.lstrip("\n"), None)
    verdict = word_test.conclusion.verdict
    if verdict == "refuted" or word_test.counts["differing"]:
        return EXIT_CODES["refuted"]
    if not_run := word_test.counts["not run"]:
        raise InputError(f"{counted(not_run, 'word')} could not be run", file=list_name(words))
    return EXIT_CODES[verdict]


class _JsonView:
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


class _TableView:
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
            rows.append(("verdict", verdict))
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


class _ListView(_TableView):
    """The result as a list to test with. It has no place for the closing lines, which go to the terminal."""

    def __init__(self, word_test: WordTest, writer: KeyWriter) -> None:
        super().__init__(word_test)
        self._writer = writer

    def opening(self) -> str:
        return self._writer.header()

    def row(self, result: WordResult) -> str:
        self._note(result)
        return self._writer.row(result)
