"""``exactnda convert``."""

from __future__ import annotations

import sys
from dataclasses import replace
from typing import Annotated

from exactnda.cli import wording
from exactnda.cli.options import MachineArgument, Output, Reading, Running, option
from exactnda.cli.output import check_output, emit, implied_format
from exactnda.formats.typeset.writer import write_latex
from exactnda.formats.writers import WRITERS, write_document
from exactnda.support.errors import InputError, located, require_choice
from exactnda.support.terminal import columns

EXTENSIONS = {**{name: name for name in WRITERS}, "md": "markdown", "gv": "dot", "tex": "latex"}


def convert(
    machine: MachineArgument,
    *,
    format: Annotated[
        str | None, option("--format", "|".join(WRITERS), "[default: by the output's extension, else toml]")
    ] = None,
    fragment: Annotated[bool, option("--fragment", None, "LaTeX without a preamble, for \\input.")] = False,
    reading: Reading,
    running: Running,
    output: Output = None,
) -> None:
    """Write a machine as the native file, a table, a state diagram or one line."""
    chosen = require_choice("format", format or implied_format(output, EXTENSIONS, "toml"), WRITERS)
    if fragment and chosen != "latex":
        raise InputError("--fragment goes with --format latex")
    check_output(output, machine)
    document, _ = running.prepare(reading.load(machine))
    with located(file=document.name):
        nameless = replace(document, name="")
        text = write_latex(nameless, fragment=True) if fragment else write_document(nameless, chosen)
    sys.stderr.write(columns(list(wording.understood(document))))
    emit(text, output)
