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

from exactnda.bulk.words import Trial, WordResult, open_trial
from exactnda.bulk.words_key import DELIMITERS, KeyWriter
from exactnda.bulk.words_list import list_name
from exactnda.cli import wording
from exactnda.cli.exit_codes import EXIT_CODES, INTERRUPTED
from exactnda.cli.options import AsJson, Building, EngineName, MachineArgument, Reading, option
from exactnda.cli.output import check_output, emit, progress_bar, warn
from exactnda.machines.base import counted
from exactnda.machines.words import show_word
from exactnda.replay.options import DEFAULT_STEPS
from exactnda.support.errors import InputError, printable
from exactnda.support.files import dump_json, extension, write_whole
from exactnda.support.terminal import columns, padded

WIDEST = 40
LINES_NAMED = 10

_MARKS = {"matching": "ok", "differing": "FAIL", "unchecked": "", "not run": "ERROR"}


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
            opening = open_trial(
                document,
                words,
                options,
                building.network,
                charset=reading.charset,
                warn=warn_of_list,
                progress=progress,
            )
            trial = stack.enter_context(opening)
        view: _Json | _Table
        if as_json or extension(output) == "json":
            view = _Json(trial)
        elif delimiter := DELIMITERS.get(extension(output)):
            view = _Key(trial, KeyWriter(trial, document.input_alphabet, delimiter, warn_of_list))
        else:
            view = _Table(trial)
        held = stack.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8", errors="backslashreplace"))
        stream = sys.stdout if output is None else held
        stream.write(view.opening())
        try:
            with progress_bar(wanted=output is not None or not sys.stdout.isatty()) as progress:
                for done, result in enumerate(trial.results(), start=1):
                    stream.write(view.row(result))
                    progress("words", done, trial.survey.count)
        except KeyboardInterrupt:
            # An unfinished result never replaces the output file.
            held.seek(0)
            shutil.copyfileobj(held, sys.stdout)
            emit(view.closing(interrupted=True), None)
            return INTERRUPTED
        closing = view.closing(interrupted=False)
        if not isinstance(view, _Key):
            stream.write(closing)
        if output is not None:
            held.seek(0)
            write_whole(output, cast(IO[bytes], held.buffer))
        if isinstance(view, _Key):
            emit(closing.lstrip("\n"), None)
    if trial.verdict == "refuted" or trial.counts["differing"]:
        return EXIT_CODES["refuted"]
    if trial.counts["not run"]:
        raise InputError(f"{counted(trial.counts['not run'], 'word')} could not be run", file=list_name(words))
    return EXIT_CODES[trial.verdict]


class _Json:
    """The words come first, since the last of them can still change the verdict."""

    def __init__(self, trial: Trial) -> None:
        self.trial, self._separator = trial, "\n  "

    def opening(self) -> str:
        return '{\n "words": ['

    def row(self, result: WordResult) -> str:
        separator, self._separator = self._separator, ",\n  "
        return separator + json.dumps(result.to_json())

    def closing(self, *, interrupted: bool) -> str:
        rest = self.trial.summary() | ({"interrupted": True} if interrupted else {})
        return "\n ]," + dump_json(rest).removeprefix("{") + "\n"


class _Table:
    """Rows are printed as they come, so the widths are settled beforehand, from the list."""

    def __init__(self, trial: Trial) -> None:
        self.trial, survey = trial, trial.survey
        self._failed: list[str] = []
        self._has_running = False
        widths = {
            "": len("ERROR"),
            "line": len(str(survey.last_line)),
            "input": min(survey.longest_input, WIDEST),
            "steps": len("100,000"),
            "outcome": len("accepted"),
        }
        if trial.has_tape:
            widths["tape"] = min(max(survey.longest_input, survey.longest_tape) + 2, WIDEST)
        if survey.expects_outcomes or survey.expects_tapes:
            widths["expected"] = 0
        self._widths = {title: max(width, len(title)) for title, width in widths.items()}

    def _line(self, cells: dict[str, str], remark: str = "") -> str:
        parts = [
            padded(printable(cells[title]), width, right=title in ("line", "steps"))
            for title, width in self._widths.items()
        ]
        return "  ".join([*parts, printable(remark)]).rstrip() + "\n"

    def opening(self) -> str:
        about = columns(list(wording.understood(self.trial.document)))
        return about + "\n" + self._line({title: title for title in self._widths})

    def _note(self, result: WordResult) -> None:
        """Keep what the closing lines say of this word."""
        if _mark(result).isupper() and len(self._failed) <= LINES_NAMED:
            self._failed.append(str(result.line))
        self._has_running |= result.outcome == "running" and result.match is not True

    def row(self, result: WordResult) -> str:
        self._note(result)
        expected = [result.expected, None if result.expected_tape is None else f"tape {_shown(result.expected_tape)}"]
        cells = {
            "": _mark(result),
            "line": str(result.line),
            "input": _shown(result.input),
            "steps": "" if result.steps is None else f"{result.steps:,}",
            "outcome": result.outcome or "",
            "tape": "" if result.tape is None else show_word(result.tape, WIDEST) or "ε",
            "expected": ", ".join(filter(None, expected)),
        }
        if result.mismatch:
            return self._line(cells, f"the {result.mismatch.level} goes wrong at step {result.mismatch.step:,}")
        return self._line(cells, result.error or "")

    def closing(self, *, interrupted: bool) -> str:
        """The last line is the result of the whole test, and only a test that passes has ``verdict  certified``."""
        trial = self.trial
        rows = list(self._evidence())
        if self._has_running:
            rows.append(("note", "a word that is still running has met a limit; see --steps and --max-symbols"))
        failure = "; ".join(self._failures())
        if trial.verdict != "certified" or not (failure or interrupted):
            rows.append(("verdict", trial.verdict))
        tally = ", ".join(f"{count:,} {standing}" for standing, count in trial.counts.items() if count) or "none"
        if not (trial.survey.expects_outcomes or trial.survey.expects_tapes):
            tally += "; the list expects nothing, so no result was compared"
        rows.append(("words", f"{trial.counts.total():,}: {tally}"))
        if failure:
            rows.append(("FAILED", failure + self._failed_lines()))
        if interrupted:
            rows.append(("interrupted", f"{counted(trial.survey.count - trial.counts.total(), 'word')} not replayed"))
        elif trial.verdict == "undecided" and not failure:
            rows.append(("UNDECIDED", "no word differs, but the network is not proved"))
        return "\n" + columns(rows)

    def _failures(self) -> Iterator[str]:
        if self.trial.verdict == "refuted":
            yield "the network is refuted"
        if differing := self.trial.counts["differing"]:
            yield f"{counted(differing, 'word')} {'differs' if differing == 1 else 'differ'} from what is expected"
        if not_run := self.trial.counts["not run"]:
            yield f"{counted(not_run, 'word')} could not be run"

    def _failed_lines(self) -> str:
        if not self._failed:
            return ""
        named = self._failed if len(self._failed) <= LINES_NAMED else [*self._failed[:LINES_NAMED], "…"]
        return f": {'line' if len(named) == 1 else 'lines'} {', '.join(named)}"

    def _evidence(self) -> Iterator[tuple[str, str]]:
        built, proof = self.trial.built, self.trial.proof
        yield from wording.derivation(built.machine, checked=proof.verdict == "certified")
        yield "network", f"{counted(len(built.network.units), 'unit')}, {built.encoding.kind} encoding"
        if proof.verdict == "certified":
            yield "proof", f"machine, shift, NDA and network agree on all {counted(proof.cells, 'cell')}"
        else:
            yield "proof", proof.verdict + (f": {proof.reason}" if proof.reason else "")
        yield from wording.outside_claim(built)
        if self.trial.leaps:
            yield "replay", "the ends of each run were compared; the steps between follow from the proof"
        if example := proof.counterexample or (self.trial.mismatch and self.trial.mismatch.example):
            yield from wording.counterexample(built.machine, example)


class _Key(_Table):
    """The rows go into a list of their own. It has no place for the closing lines, which go to the terminal."""

    def __init__(self, trial: Trial, writer: KeyWriter) -> None:
        super().__init__(trial)
        self._writer = writer

    def opening(self) -> str:
        return self._writer.header()

    def row(self, result: WordResult) -> str:
        self._note(result)
        return self._writer.row(result)


def _mark(result: WordResult) -> str:
    return "FAIL" if result.mismatch else _MARKS[result.standing]


def _shown(text: str) -> str:
    return show_word(tuple(text), WIDEST) or "ε"
