"""The commands that prove, run and check: ``verify``, ``trace``, ``check`` and ``test``."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from contextlib import ExitStack
from typing import IO, Annotated, Any, cast

import typer

from exactnda.bulk.word_views import KeyView, choose_view
from exactnda.bulk.words import open_word_test
from exactnda.cli.exit_codes import EXIT_CODES, INTERRUPTED
from exactnda.cli.options import AsJson, MachineArgument, Output, option
from exactnda.cli.output import emit, emit_json, note, progress_bar, warn
from exactnda.formats.lists.word_list import list_name
from exactnda.machines.base import counted
from exactnda.reports.tracing import PAGE_STEPS, TRACE_FORMATS, TRACE_STEPS, open_tracer
from exactnda.support.errors import InputError
from exactnda.support.files import write_whole
from exactnda.support.options import DEFAULT_STEPS, EACH_WORD, GROUPS, ONE_RUN, Options, takes_options
from exactnda.verification import checking
from exactnda.verification.result import Interrupted
from exactnda.verification.verify import verify as verify_machine


@takes_options(*GROUPS)
def verify(
    machine: MachineArgument,
    *,
    certificate: Annotated[str | None, option("--certificate", "FILE", "Write a certificate.")] = None,
    json: AsJson = False,
    output: Output = None,
    **options: Any,
) -> int:
    """Prove the network right on every configuration, and replay one run."""
    try:
        with progress_bar() as progress:
            result = verify_machine(
                machine, certificate=certificate, json=json, output=output, progress=progress, **options
            )
    except Interrupted as stopped:
        # An unfinished result never replaces the output file.
        if json:
            emit_json(stopped.to_json(), None)
        else:
            emit(stopped.text(has_checkpoint="checkpoint" in options), None)
        return INTERRUPTED
    if output is None:
        emit(str(result), None)
    return EXIT_CODES[result.verdict]


@takes_options(*ONE_RUN)
def trace(
    machine: MachineArgument,
    *,
    steps: Annotated[
        str | None,
        option("--steps", "N|all", f"The most steps to show.  [default: {TRACE_STEPS}, or {PAGE_STEPS} for html]"),
    ] = None,
    skip: Annotated[int, option("--skip", "N", "Start after this many steps, which the machine takes alone.")] = 0,
    observables: Annotated[
        bool, option("--observables", None, "Add mean activation, harmony and the first principal component.")
    ] = False,
    format: Annotated[
        str | None,
        option(
            "--format",
            "|".join(TRACE_FORMATS),
            "html is a page to step through.  [default: text, or html for FILE.html]",
        ),
    ] = None,
    json: AsJson = False,
    output: Output = None,
    **options: Any,
) -> int:
    """Show a run step by step, in the terminal or as a web page."""
    options |= {"steps": steps, "skip": skip, "observables": observables}
    # Python's `trace` would keep every unit's value at every step, which printing does not need.
    with progress_bar(wanted=False) as progress:
        tracer = open_tracer(machine, format=format, json=json, output=output, progress=progress, **options)
    content, end, notes = tracer.printed()
    note(*notes)
    emit(content, output)
    return EXIT_CODES["refuted"] if end.mismatch else 0


def check(
    certificate: Annotated[
        str,
        typer.Argument(
            metavar="CERTIFICATE|FOLDER",
            help="Written by verify or compare with --certificate, or by export --format coq.",
        ),
    ],
    megabytes: Annotated[int | None, option("--max-megabytes", "N", "Limit on the size of the file.")] = None,
    depth: Annotated[int | None, option("--max-depth", "N", "Limit on the nesting of the JSON.")] = None,
    digits: Annotated[int | None, option("--max-digits", "N", "Limit on the length of one number.")] = None,
    steps: Annotated[int | None, option("--max-steps", "N", "Limit on the claimed steps.")] = None,
    work: Annotated[
        int | None, option("--max-work", "N", "Limit on the look-ups made in following runs, or on multiplications.")
    ] = None,
    symbols: Annotated[int | None, option("--max-symbols", "N", "Limit on the symbols held during a run.")] = None,
    cells: Annotated[int | None, option("--max-cells", "N", "Limit on the cells beyond one for each unit.")] = None,
    cuts: Annotated[int | None, option("--max-cuts", "N", "Limit on the work inside cells.")] = None,
    seconds: Annotated[int | None, option("--max-seconds", "N", "Limit on Coq's time, for a folder.")] = None,
) -> int:
    """Run the independent checker on a certificate, or Coq on a folder: 0 holds, 1 does not, 2 malformed."""
    if os.path.isdir(certificate) or checking.is_comparison(certificate):
        judgement = checking.check(certificate, max_seconds=seconds, max_megabytes=megabytes, max_work=work)
        emit(judgement.text, None)
        return {"holds": 0, "undecided": EXIT_CODES["undecided"]}.get(judgement.verdict, EXIT_CODES["refuted"])
    # The checker prints for itself, so that this command is just the stand-alone program.
    from exactnda import checker

    limits = zip(checker.LIMITS, (megabytes, depth, digits, steps, work, symbols, cells, cuts), strict=True)
    return checker.main([*(f"--max-{name}={value}" for name, value in limits if value is not None), "--", certificate])


@takes_options(*EACH_WORD)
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
    json: AsJson = False,
    output: Annotated[
        str | None,
        option("--output", "FILE", "Write the result here. A .csv, .tsv or .md file gets it as a list to test with."),
    ] = None,
    **options: Any,
) -> int:
    """Prove the network once, and replay a list of words against their expected outcomes or tapes."""
    chosen = Options(steps=steps, **options)

    def warn_of_list(message: str) -> None:
        warn(f"{list_name(words)}: {message}")

    with ExitStack() as stack:
        with progress_bar() as progress:
            word_test = stack.enter_context(open_word_test(machine, words, chosen, output, warn_of_list, progress))
        view = choose_view(word_test, output, warn_of_list, as_json=json)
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
        if not isinstance(view, KeyView):
            stream.write(closing)
        if output is not None:
            held.seek(0)
            write_whole(output, cast(IO[bytes], held.buffer))
        if isinstance(view, KeyView):
            emit(closing.lstrip("\n"), None)
    verdict = word_test.conclusion.verdict
    if verdict == "refuted" or word_test.counts["differing"]:
        return EXIT_CODES["refuted"]
    if not_run := word_test.counts["not run"]:
        raise InputError(f"{counted(not_run, 'word')} could not be run", file=list_name(words))
    return EXIT_CODES[verdict]
