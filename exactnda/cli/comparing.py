"""``exactnda compare``."""

from __future__ import annotations

import sys
from typing import Annotated, Any

import typer

from exactnda.cli.exit_codes import BAD_INPUT, EXIT_CODES, INTERRUPTED
from exactnda.cli.options import Output, option
from exactnda.cli.output import emit, note, progress_bar
from exactnda.comparison import comparing
from exactnda.comparison.summary import FORMATS, ComparisonInterrupted
from exactnda.comparison.views import tally
from exactnda.support.errors import printable
from exactnda.support.options import DEFAULT_STEPS, ReadOptions, takes_options

_EXIT_CODES = {"same": 0, "different": EXIT_CODES["refuted"], "error": BAD_INPUT, "undecided": EXIT_CODES["undecided"]}
_STEPS_HELP = f"The most steps of one run.  [default: {comparing.SHORT_WORD_STEPS}, or {DEFAULT_STEPS} with --words]"


@takes_options(ReadOptions, "max_megabytes")
def compare(
    reference: Annotated[
        str, typer.Argument(metavar="REFERENCE", help="The machine that is right: a file, or a catalog name.")
    ],
    others: Annotated[
        list[str],
        typer.Argument(metavar="OTHER...", help="Machines, trained networks (.pt, .safetensors, .npz), or folders."),
    ],
    *,
    symbols: Annotated[
        str | None,
        option("--symbols", "SYMBOLS", "The input symbols, as 'a b c'. For a network, in the order of its inputs."),
    ] = None,
    max_length: Annotated[
        int | None, option("--max-length", "N", "Run all words up to this length.  [default: what stays quick]")
    ] = None,
    words: Annotated[str | None, option("--words", "FILE", "Run the words of this list instead.")] = None,
    steps: Annotated[str | None, option("--steps", "N|all", _STEPS_HELP)] = None,
    compare_tapes: Annotated[bool, option("--compare-tapes", None, "Compare the tapes at the end, too.")] = False,
    activation: Annotated[
        str | None, option("--activation", "|".join(comparing.ACTIVATIONS), "The activation of a plain RNN.")
    ] = None,
    accepting_class: Annotated[
        int | None, option("--accepting-class", "N", "Which of two outputs accepts, 0 or 1.  [default: 1]")
    ] = None,
    budget: Annotated[
        int, option("--budget", "N", "Work for each network; a unit takes about a millisecond.")
    ] = comparing.NETWORK_BUDGET,
    certificate: Annotated[
        str | None, option("--certificate", "FILE", "Write a certificate about a single trained network.")
    ] = None,
    format: Annotated[
        str | None, option("--format", "|".join(FORMATS), "[default: text, or by the extension of --output]")
    ] = None,
    json: Annotated[bool, option("--json", None, "Print JSON, with every word in full.")] = False,
    output: Output = None,
    **options: Any,
) -> int:
    """Say whether machines or trained networks accept the same words as a reference.

    Exit codes: 2 if any cannot be read, else 1 if any is different, else 3 if any is undecided, else 0.
    """
    try:
        with progress_bar() as progress:
            result = comparing.compare(
                reference,
                *others,
                max_length=max_length,
                words=words,
                steps=steps,
                compare_tapes=compare_tapes,
                symbols=symbols,
                activation=activation,
                accepting_class=accepting_class,
                budget=budget,
                certificate=certificate,
                format=format,
                json=json,
                output=output,
                progress=progress,
                **options,
            )
    except ComparisonInterrupted as stopped:
        # An unfinished result never replaces the output file.
        emit(str(stopped.comparison), None)
        print(f"interrupted, with {stopped.comparison.left_out:,} not judged", file=sys.stderr)
        return INTERRUPTED
    if result.format == "csv":
        # The rows have no place for these.
        note(*(printable(f"{result.understood.name}: {text}") for text in result.understood.assumptions))
    if output is None:
        emit(str(result), None)
    else:
        print(f"verdicts: {tally(result.results)}", file=sys.stderr)
    return _EXIT_CODES[result.verdict]
