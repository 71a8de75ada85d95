"""``exactnda convert`` and ``exactnda export``."""

from __future__ import annotations

import sys
from typing import Annotated, Any

from exactnda.cli.options import Fragment, MachineArgument, Output, option
from exactnda.cli.output import emit, note, progress_bar, warn
from exactnda.formats.registry import WRITTEN
from exactnda.network.floats import PRECISIONS
from exactnda.support.errors import InputError
from exactnda.support.options import DEFAULT_STEPS, ONE_RUN, InputOptions, OutsideOptions, ReadOptions, takes_options
from exactnda.support.terminal import columns
from exactnda.verification import exporting, wording
from exactnda.verification.coq.folder import MAX_SECONDS
from exactnda.verification.exporting import EXPORTS, Written


def _show(written: Written, output: str | None) -> None:
    if output is None and written.content is not None:
        emit(written.content, None)
    for warning in written.warnings:
        warn(warning)
    note(*written.notes)


@takes_options(ReadOptions, InputOptions, OutsideOptions)
def convert(
    machine: MachineArgument,
    *,
    format: Annotated[
        str | None, option("--format", "|".join(WRITTEN), "[default: by the output's extension, else toml]")
    ] = None,
    fragment: Fragment = False,
    output: Output = None,
    **options: Any,
) -> None:
    """Write a machine as the native file, a table, a state diagram or one line."""
    with progress_bar(wanted=False) as progress:
        written = exporting.convert(machine, output, format=format, fragment=fragment, progress=progress, **options)
    sys.stderr.write(columns(list(wording.understood(written.document))))
    _show(written, output)


@takes_options(*ONE_RUN)
def export(
    machine: MachineArgument,
    *,
    format: Annotated[
        str | None, option("--format", "|".join(EXPORTS), "[default: by the output's extension, else json]")
    ] = None,
    precision: Annotated[
        str | None, option("--precision", "|".join(PRECISIONS), "For onnx and rnn.  [default: float64]")
    ] = None,
    steps: Annotated[str, option("--steps", "N|all", "For coq: the most steps of the run.")] = str(DEFAULT_STEPS),
    max_seconds: Annotated[
        int, option("--max-seconds", "N", "For coq: refuse what takes longer to check.")
    ] = MAX_SECONDS,
    output: Output = None,
    **options: Any,
) -> None:
    """Write the network for another program, or the claim for an SMT solver or for Coq."""
    if output is None and format in EXPORTS and EXPORTS[format].is_binary and sys.stdout.isatty():
        raise InputError(f"{format} is a binary format; name a file with --output")
    options |= {"format": format, "precision": precision, "steps": steps, "max_seconds": max_seconds}
    with progress_bar(wanted=False) as progress:
        written = exporting.export(machine, output, progress=progress, **options)
    _show(written, output)
