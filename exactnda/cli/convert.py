"""``exactnda convert``."""

from __future__ import annotations

import sys
from dataclasses import replace
from typing import Annotated

from exactnda.cli import wording
from exactnda.cli.options import MachineArgument, Output, Reading, Running, option
from exactnda.cli.output import check_output, emit
from exactnda.formats.writers import WRITERS, write_document
from exactnda.support.errors import located, require_choice
from exactnda.support.files import extension
from exactnda.support.terminal import columns


def convert(
    machine: MachineArgument,
    *,
    format: Annotated[
        str | None, option("--format", "|".join(WRITERS), "[default: by the output's extension, else toml]")
    ] = None,
    reading: Reading,
    running: Running,
    output: Output = None,
) -> None:
    """Write a machine as the native file, or a Turing machine as a table or one line."""
    implied = extension(output).replace("md", "markdown")
    chosen = require_choice("format", format or (implied if implied in WRITERS else "toml"), WRITERS)
    check_output(output, machine)
    document, _ = running.prepare(reading.load(machine))
    with located(file=document.name):
        text = write_document(replace(document, name=""), chosen)
    sys.stderr.write(columns(list(wording.understood(document))))
    emit(text, output)
