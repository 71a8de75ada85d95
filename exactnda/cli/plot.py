"""``exactnda plot``."""

from __future__ import annotations

import sys
from typing import Annotated

from exactnda.cli.exit_codes import EXIT_CODES
from exactnda.cli.options import Building, MachineArgument, Reading, Running, option
from exactnda.cli.output import check_output
from exactnda.cli.report import certify
from exactnda.reports.figures.plotting import KINDS, Request, choose_kind, draw, experiment_steps, file_type
from exactnda.support.errors import InputError, require_choice


def plot(
    machine: MachineArgument,
    *,
    kind: Annotated[
        str | None, option("--kind", "KIND", f"{', '.join(KINDS)}.  [default: the one that suits the machine]")
    ] = None,
    output: Annotated[str | None, option("--output", "FILE", "The figure's file: .pdf, .svg or .png.")] = None,
    bare: Annotated[bool, option("--bare", None, "Leave out the title and the notes, and print a caption.")] = False,
    running: Running,
    steps: Annotated[str | None, option("--steps", "N|all", "The most steps to show.  [default: by kind]")] = None,
    trials: Annotated[int, option("--trials", "N", "For erp: trials for each word order.")] = 100,
    seed: Annotated[int, option("--seed", "N", "For erp: the seed of the random continuations.")] = 0,
    building: Building,
    reading: Reading,
) -> int:
    """Prove the network, and draw a figure of it or of its run."""
    if kind is not None:
        require_choice("kind", kind, KINDS)
    if output is None:
        raise InputError("name the figure's file with --output, ending in .pdf, .svg or .png")
    file_type(output)
    check_output(output, machine, building.network)
    document, _ = running.prepare(reading.load(machine))
    kind = choose_kind(kind, document, building.encoding, building.network is None)
    length = experiment_steps(kind, steps)
    result = certify(document, building.options(steps=KINDS[kind].steps if steps is None else steps), building)
    drawn = draw(kind, Request(result, length, trials, seed), bare)
    drawn.save(output)
    if bare:
        print(drawn.caption)
    for caveat in result.construction.outside_claim:
        print(f"note: {caveat}", file=sys.stderr)
    if result.verdict != "certified":
        print(f"warning: the verdict is {result.verdict}; `exactnda verify` says why", file=sys.stderr)
    return EXIT_CODES[result.verdict]
