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

from exactnda.batch.words import Trial, WordResult, open_trial
from exactnda.batch.words_list import list_name
from exactnda.cli import wording
from exactnda.cli.options import AsJson, Building, EngineName, MachineArgument, Output, Reading, option
from exactnda.cli.output import check_output, emit, progress_bar, warn
from exactnda.cli.process import INTERRUPTED
from exactnda.machines.base import counted
from exactnda.options import DEFAULT_STEPS
from exactnda.support.errors import InputError, printable
from exactnda.support.files import dump_json, write_whole
from exactnda.support.terminal import columns, padded
from exactnda.verification import EXIT_CODES
from exactnda.words import show_word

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
    output: Output = None,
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
        view = _Json(trial) if as_json else _Table(trial)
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
        stream.write(view.closing(interrupted=False))
        if output is not None:
            held.seek(0)
            write_whole(output, cast(IO[bytes], held.buffer))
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

    def row(self, result: WordResult) -> str:
        mark = "FAIL" if result.mismatch else _MARKS[result.standing]
        if mark.isupper() and len(self._failed) <= LINES_NAMED:
            self._failed.append(str(result.line))
        self._has_running |= result.outcome == "running" and result.match is not True
        expected = [result.expected, None if result.expected_tape is None else f"tape {_shown(result.expected_tape)}"]
        cells = {
            "": mark,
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
        trial = self.trial
        tally = ", ".join(f"{count:,} {standing}" for standing, count in trial.counts.items() if count)
        rows = [
            *self._evidence(),
            ("verdict", trial.verdict),
            ("words", f"{trial.counts.total():,}: {tally or 'none'}"),
        ]
        if self._failed:
            more = ", …" * (len(self._failed) > LINES_NAMED)
            rows.append(
                ("FAILED", f"line{'s' * (len(self._failed) > 1)} {', '.join(self._failed[:LINES_NAMED])}{more}")
            )
        if self._has_running:
            rows.append(("note", "a word that is still running has met a limit; see --steps and --max-symbols"))
        if interrupted:
            rows.append(("interrupted", f"{counted(trial.survey.count - trial.counts.total(), 'word')} not replayed"))
        return "\n" + columns(rows)

    def _evidence(self) -> Iterator[tuple[str, str]]:
        built, proof = self.trial.built, self.trial.proof
        yield from wording.derivation(built.machine, checked=proof.verdict == "certified")
        yield "network", f"{counted(len(built.network.units), 'unit')}, {built.encoding.kind} encoding"
        if proof.verdict == "certified":
            yield "proof", f"machine, shift, NDA and network agree on all {counted(proof.cells, 'cell')}"
        else:
            yield "proof", proof.verdict + (f": {proof.reason}" if proof.reason else "")
        if self.trial.leaps:
            yield "replay", "the ends of each run were compared; the steps between follow from the proof"
        if example := proof.counterexample or (self.trial.mismatch and self.trial.mismatch.example):
            yield from wording.counterexample(built.machine, example)


def _shown(text: str) -> str:
    return show_word(tuple(text), WIDEST) or "ε"
