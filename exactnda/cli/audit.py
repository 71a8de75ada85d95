"""``exactnda audit``."""

from __future__ import annotations

from exactnda.cli.exit_codes import EXIT_CODES
from exactnda.cli.options import AsJson, Building, MachineArgument, Output, Reading, Running
from exactnda.cli.output import check_output, emit, progress_bar
from exactnda.cli.report import Fragment, RunSteps, TableFormat, certify, flags_of, table_format
from exactnda.reports.floats.audit import audit_run
from exactnda.support.errors import InputError
from exactnda.verification.rerun import STEPS, arguments_for


def audit(
    machine: MachineArgument,
    *,
    format: TableFormat = None,
    fragment: Fragment = False,
    as_json: AsJson = False,
    running: Running,
    steps: RunSteps = None,
    building: Building,
    reading: Reading,
    output: Output = None,
) -> int:
    """Prove up to how many symbols floats are exact, and run them beside the exact run."""
    if as_json and format not in (None, "json"):
        raise InputError("give --json or --format, not both")
    format = table_format("json" if as_json else format, fragment, output)
    options = building.options(steps=STEPS if steps is None else steps)
    check_output(output, machine, building.network)
    result = certify(running.prepare(reading.load(machine))[0], options, building)
    arguments = arguments_for("audit", [machine], flags_of(reading, running, building) | {"--steps": steps})
    with progress_bar() as progress:
        found = audit_run(result, arguments, progress)
    emit(found.render(format, fragment=fragment), output)
    return EXIT_CODES[found.verdict]
