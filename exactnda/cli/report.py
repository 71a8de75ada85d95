"""``exactnda report``, and what it shares with ``audit`` and ``plot``."""

from __future__ import annotations

from dataclasses import fields
from typing import Annotated, Any, get_type_hints

import typer

from exactnda.cli.exit_codes import EXIT_CODES
from exactnda.cli.options import Building, Output, Reading, Running, option
from exactnda.cli.output import check_output, emit, implied_format, progress_bar
from exactnda.formats.document import Document
from exactnda.replay.options import Options
from exactnda.reports.reporting import SECTIONS, Report, Wording, choose_sections, require_machines, section_names
from exactnda.reports.tables.writers import FORMATS, require_format
from exactnda.verification.rerun import STEPS, arguments_for
from exactnda.verification.verify import Verification, run

EXTENSIONS = {"md": "markdown", "tex": "latex", "csv": "csv", "json": "json", "txt": "text"}

TableFormat = Annotated[
    str | None, option("--format", "|".join(FORMATS), "[default: by the output's extension, else text]")
]
Fragment = Annotated[bool, option("--fragment", None, "LaTeX without a preamble, for \\input.")]
RunSteps = Annotated[str | None, option("--steps", "N|all", f"The most steps to replay.  [default: {STEPS}]")]


def table_format(format: str | None, fragment: bool, output: str | None) -> str:
    if format is None:
        format = "latex" if fragment else implied_format(output, EXTENSIONS, "text")
    require_format(format, fragment)
    return format


def flags_of(*groups: Any) -> dict[str, object]:
    """The options of these groups that are not at their defaults, by their flags."""
    flags = {}
    for group in groups:
        hints = get_type_hints(type(group), include_extras=True)
        for field in fields(group):
            if getattr(group, field.name) != field.default:
                # Inside Annotated, Typer keeps an option's flag in the place of its default.
                flags[hints[field.name].__metadata__[0].default] = getattr(group, field.name)
    return flags


def certify(document: Document, options: Options, building: Building) -> Verification:
    with progress_bar() as progress:
        return run(document, options, building.network, progress)


def report(
    machines: Annotated[
        list[str], typer.Argument(metavar="MACHINE...", help="Files, catalog names or one-line tables.")
    ],
    *,
    format: TableFormat = None,
    fragment: Fragment = False,
    include: Annotated[
        list[str] | None, option("--include", "TABLE", f"Add a table: {', '.join(SECTIONS)}, or all.")
    ] = None,
    only: Annotated[list[str] | None, option("--only", "TABLE", "Give this table in place of the usual ones.")] = None,
    caption: Annotated[str | None, option("--caption", "TEXT", "The first table's caption, as plain text.")] = None,
    label: Annotated[str | None, option("--label", "KEY", "Its LaTeX label.")] = None,
    names: Annotated[
        list[str] | None, option("--name", "TEXT", "A row's name in a comparison; give one for each machine.")
    ] = None,
    running: Running,
    steps: RunSteps = None,
    building: Building,
    reading: Reading,
    output: Output = None,
) -> int:
    """Prove each network, and give its unit counts and weights as tables."""
    format = table_format(format, fragment, output)
    added, chosen = section_names(include or ()), section_names(only or ())
    require_machines(len(machines), building.network)
    sections, wording = choose_sections(len(machines), added, chosen), Wording(caption, label, names or ())
    wording.require_fit(len(machines), sections)
    options = building.options(steps=STEPS if steps is None else steps)
    check_output(output, *machines, building.network)
    documents = [running.prepare(reading.load(machine, among_several=len(machines) > 1))[0] for machine in machines]
    flags = flags_of(reading, running, building) | {"--steps": steps, "--include": added, "--only": chosen}
    result = Report(
        [certify(document, options, building) for document in documents],
        sections,
        arguments_for("report", machines, flags | wording.flags()),
        wording,
    )
    emit(result.render(format, fragment=fragment), output)
    return EXIT_CODES[result.verdict]
