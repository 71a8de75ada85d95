"""``exactnda batch``."""

from __future__ import annotations

import itertools
import os
import sys
from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated, Any

import typer

from exactnda.cli.exit_codes import BAD_INPUT, EXIT_CODES, INTERNAL_ERROR, INTERRUPTED
from exactnda.cli.options import option
from exactnda.cli.output import progress_bar, warn
from exactnda.support.errors import InputError
from exactnda.support.files import require_outputs, require_writable
from exactnda.support.options import InputOptions, ReadOptions, ReplayOptions, takes_options

if TYPE_CHECKING:
    from exactnda.bulk.records import Tally

_HEADINGS = {
    "matching": "give their published figures",
    "differing": "DIFFER from their published figures",
    "one short": "DIFFER by one step: published counts often include the step at ---, which is not taken here",
    "not reached": "were still running at the step limit, so their figures are not compared",
    "refuted": "are REFUTED",
    "undecided": "are undecided",
    "bad input": "could not be read",
    "failed": "met an internal error",
}
_EXIT_CODES = {
    **dict.fromkeys(("refuted", "differing", "one short"), EXIT_CODES["refuted"]),
    "failed": INTERNAL_ERROR,
    "bad input": BAD_INPUT,
    "undecided": EXIT_CODES["undecided"],
}


@takes_options(ReadOptions, InputOptions, ReplayOptions, "encoding", "construction", "max_units")
def batch(
    file: Annotated[str, typer.Argument(metavar="FILE", help="One machine a line, or a table with a machine column.")],
    *,
    jobs: Annotated[int | None, option("--jobs", "N", "Worker processes.  [default: one for each core]")] = None,
    scheduler: Annotated[str | None, option("--scheduler", "ADDRESS", "Run on this Dask cluster.")] = None,
    output: Annotated[str | None, option("--output", "FILE", "Write the JSON Lines here.")] = None,
    resume: Annotated[bool, option("--resume", None, "Continue the output file after a crash.")] = False,
    overwrite: Annotated[bool, option("--overwrite", None, "Replace an existing output file.")] = False,
    as_json: Annotated[bool, typer.Option("--json", hidden=True)] = True,
    **options: Any,
) -> int:
    """Verify many machines on all cores. Writes one JSON object a line, in the list's order."""
    from exactnda.bulk.batch import open_results, records_of, skip_finished
    from exactnda.bulk.machine_list import open_list
    from exactnda.bulk.records import Settings, Tally
    from exactnda.support.workers import Cluster, Processes, available_cores

    if jobs is not None and jobs < 1:
        raise InputError("--jobs must be at least 1")
    if resume and (overwrite or output is None or (os.path.exists(output) and not os.path.isfile(output))):
        raise InputError("--resume needs the --output file to continue, and no --overwrite")
    settings = Settings(options)
    charset = settings.options.charset
    require_outputs([output], [file])
    if overwrite and output is not None and os.path.isfile(output) and os.path.isfile(file):
        require_writable(output, (job.source for job in open_list(file, charset)))
    label = "standard input" if file == "-" else file
    listed = open_list(file, charset, lambda doubt: warn(f"{label}: {doubt}"))
    if (first := next(listed, None)) is None:
        raise InputError("the list names no machine", file=file)
    listed = itertools.chain([first], listed)
    tally = Tally()
    try:
        with ExitStack() as stack:
            workers = Cluster(scheduler, warn) if scheduler else Processes(jobs or available_cores())
            stack.enter_context(workers)
            stream = sys.stdout.buffer
            if output is not None:
                stream = stack.enter_context(open_results(output, resume=resume, overwrite=overwrite, warn=warn))
                if resume:
                    tally, listed = skip_finished(stream, listed, settings)
                elif os.path.isfile(output):
                    stream.truncate(0)
            progress = stack.enter_context(progress_bar(wanted=output is not None or not sys.stdout.isatty()))
            for lines in records_of(listed, settings, workers):
                stream.write("".join(line.text for line in lines).encode())
                stream.flush()
                for line in lines:
                    tally.add(line.standing, line.has_warnings)
                progress("machines", tally.standings.total(), None)
    except KeyboardInterrupt:
        print(f"interrupted{'; --resume continues' if output else ''}. {_summary(tally)}", file=sys.stderr)
        return INTERRUPTED
    except OSError as error:
        if isinstance(error, BrokenPipeError) or output is None:
            raise
        raise InputError(f"{str(error.strerror).lower()}; --resume continues", file=output) from None
    print(_summary(tally), file=sys.stderr)
    return next((code for heading, code in _EXIT_CODES.items() if tally.standings[heading]), 0)


def _summary(tally: Tally) -> str:
    counts = tally.standings
    certified = sum(counts[heading] for heading in ("certified", "matching", "differing", "one short", "not reached"))
    others = [f"; {counts[heading]:,} {words}" for heading, words in _HEADINGS.items() if counts[heading]]
    if tally.warned:
        others.append(
            f"; {tally.warned:,} {'has' if tally.warned == 1 else 'have'} warnings, under understood.warnings"
        )
    return f"{certified:,} of {counts.total():,} machines are certified{''.join(others)}."
