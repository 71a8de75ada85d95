"""The commands for a paper: ``report``, ``audit``, ``plot``, ``gait`` and ``erp``."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from exactnda.cli.exit_codes import EXIT_CODES
from exactnda.cli.options import AsJson, Fragment, MachineArgument, Output, option
from exactnda.cli.output import emit, emit_json, note, progress_bar, warn
from exactnda.formats.loading import load
from exactnda.reports import experiments, reporting
from exactnda.reports.figures import plotting
from exactnda.reports.floats.audit import float_audit
from exactnda.reports.tables.rendering import FORMATS
from exactnda.support.errors import InputError
from exactnda.support.files import require_outputs
from exactnda.support.options import ONE_RUN, takes_options
from exactnda.support.terminal import columns
from exactnda.verification.rerun import STEPS

TableFormat = Annotated[
    str | None, option("--format", "|".join(FORMATS), "[default: by the output's extension, else text]")
]
RunSteps = Annotated[str | None, option("--steps", "N|all", f"The most steps to replay.  [default: {STEPS}]")]


@takes_options(*ONE_RUN)
def report(
    machines: Annotated[
        list[str], typer.Argument(metavar="MACHINE...", help="Files, catalog names or one-line tables.")
    ],
    *,
    format: TableFormat = None,
    fragment: Fragment = False,
    include: Annotated[
        list[str] | None, option("--include", "TABLE", f"Add a table: {', '.join(reporting.SECTIONS)}, or all.")
    ] = None,
    only: Annotated[list[str] | None, option("--only", "TABLE", "Give this table in place of the usual ones.")] = None,
    caption: Annotated[str | None, option("--caption", "TEXT", "The first table's caption, as plain text.")] = None,
    label: Annotated[str | None, option("--label", "KEY", "Its LaTeX label.")] = None,
    names: Annotated[
        list[str] | None, option("--name", "TEXT", "A row's name in a comparison; give one for each machine.")
    ] = None,
    steps: RunSteps = None,
    output: Output = None,
    **options: Any,
) -> int:
    """Prove each network, and give its unit counts and weights as tables."""
    options |= {"include": include, "only": only, "caption": caption, "label": label, "names": names, "steps": steps}
    with progress_bar() as progress:
        result = reporting.report(
            *machines, format=format, fragment=fragment, output=output, progress=progress, **options
        )
    if output is None:
        emit(str(result), None)
    return EXIT_CODES[result.verdict]


@takes_options(*ONE_RUN)
def audit(
    machine: MachineArgument,
    *,
    format: TableFormat = None,
    fragment: Fragment = False,
    json: AsJson = False,
    steps: RunSteps = None,
    output: Output = None,
    **options: Any,
) -> int:
    """Prove up to how many symbols floats are exact, and run them beside the exact run."""
    options |= {"steps": steps, "format": format, "fragment": fragment, "json": json}
    with progress_bar() as progress:
        result = float_audit(machine, output=output, progress=progress, **options)
    if output is None:
        emit(str(result), None)
    return EXIT_CODES[result.verdict]


@takes_options(*ONE_RUN)
def plot(
    machine: MachineArgument,
    *,
    kind: Annotated[
        str | None, option("--kind", "KIND", f"{', '.join(plotting.KINDS)}.  [default: the one that suits the machine]")
    ] = None,
    output: Annotated[str | None, option("--output", "FILE", "The figure's file: .pdf, .svg or .png.")] = None,
    bare: Annotated[bool, option("--bare", None, "Leave out the title and the notes, and print a caption.")] = False,
    steps: Annotated[str | None, option("--steps", "N|all", "The most steps to show.  [default: by kind]")] = None,
    trials: Annotated[int, option("--trials", "N", "For erp: trials for each word order.")] = 100,
    seed: Annotated[int, option("--seed", "N", "For erp: the seed of the random continuations.")] = 0,
    **options: Any,
) -> int:
    """Prove the network, and draw a figure of it or of its run."""
    if output is None:
        raise InputError("name the figure's file with --output, ending in .pdf, .svg or .png")
    with progress_bar() as progress:
        drawn = plotting.plot(
            machine, kind, output, steps=steps, trials=trials, seed=seed, bare=bare, progress=progress, **options
        )
    if bare:
        print(drawn.caption)
    note(*drawn.outside_claim)
    if drawn.verdict != "certified":
        warn(f"the verdict is {drawn.verdict}; `exactnda verify` says why")
    return EXIT_CODES[drawn.verdict]


def gait(
    steps: Annotated[int, option("--steps", "N", "The stimulus rises by 1/N at each step.")] = 40,
    json: AsJson = False,
    output: Output = None,
) -> None:
    """Run the gait generator under a rising stimulus."""
    require_outputs([output])
    records = [entry.to_json() for entry in experiments.gait(steps)]
    if json:
        emit_json({"steps": records}, output)
    else:
        emit(
            columns([list(records[0]), *([str(value) for value in record.values()] for record in records)], {0}), output
        )


def erp(
    trials: Annotated[int, option("--trials", "N", "Trials for each word order.")] = 100,
    seed: Annotated[int, option("--seed", "N", "The seed of the random continuations.")] = 0,
    steps: Annotated[int, option("--steps", "N", "Steps in each trial.")] = 12,
    json: AsJson = False,
    output: Output = None,
) -> None:
    """Compute the garden-path parser's synthetic ERP: mean activation over trials, for each word order."""
    require_outputs([output])
    points = experiments.synthetic_erp(trials, seed, steps)
    machine = load("catalog:garden-path").machine
    sides = zip(machine.side_names, machine.sides, strict=True)
    numbering = {name: [list(alphabet) for alphabet in (*side.head, side.tail)] for name, side in sides}
    if json:
        emit_json(
            {"trials": trials, "seed": seed, "numbering": numbering, "points": [p.to_json() for p in points]}, output
        )
        return
    rows = [["step", *(f"{order}: {what}" for order in experiments.WORD_ORDERS for what in ("mean", "sd"))]]
    for t in range(steps + 1):
        rows.append([str(t), *(f"{float(x):.5f}" for p in points if p.step == t for x in (p.mean, p.spread))])
    gammas = "".join(f"  {name}: {'; '.join(map(' '.join, alphabets))}\n" for name, alphabets in numbering.items())
    caption = f"\n{trials} trials, seed {seed}. Rounded; --json has the exact values. They depend on the numbering:\n"
    emit(columns(rows, range(5)) + caption + gammas, output)
