"""``exactnda trace``."""

from __future__ import annotations

from typing import Annotated, Any

from exactnda.cli import wording
from exactnda.cli.options import AsJson, Building, MachineArgument, Output, Reading, Running, option
from exactnda.cli.output import check_output, emit, emit_json
from exactnda.formats.summary import notes_of
from exactnda.network.observables import first_principal_component, harmony, mean_activation
from exactnda.support.exact import shorten, show_point
from exactnda.support.terminal import columns
from exactnda.tracing import TRACE_STEPS, Snapshot, follow
from exactnda.verification import build

DIGITS = 14


def trace(
    machine: MachineArgument,
    *,
    running: Running,
    steps: Annotated[str, option("--steps", "N|all", "The most steps to show.")] = str(TRACE_STEPS),
    skip: Annotated[int, option("--skip", "N", "Start after this many steps, which the machine takes alone.")] = 0,
    observables: Annotated[
        bool, option("--observables", None, "Add mean activation, harmony and the first principal component.")
    ] = False,
    building: Building,
    reading: Reading,
    as_json: AsJson = False,
    output: Output = None,
) -> int:
    """Show shift, NDA and network side by side, step by step."""
    options = building.options(steps=steps)
    check_output(output, machine, building.network)
    document, _ = running.prepare(reading.load(machine))
    built = build(document, options, building.network)
    records: list[dict[str, Any]] = []
    rows = [["step", "configuration", "ψ(shift)", "NDA", "network"]]
    history = []

    def visit(shot: Snapshot) -> None:
        shown = built.machine.show(shot.configuration, 12)
        record = (
            {**shot.to_json(), "configuration": shown, "state": built.machine.state(shot.configuration)}
            if as_json
            else {}
        )
        row = [str(shot.step), shown, *(show_point(point, DIGITS) for point in (shot.shift, shot.nda, shot.network))]
        if observables:
            history.append(shot.activations)
            exact = {
                "mean_activation": mean_activation(shot.activations),
                "harmony": harmony(built.network, shot.activations),
            }
            record |= {name: str(value) for name, value in exact.items()}
            row += [shorten(value, DIGITS) for value in exact.values()]
        records.append(record)
        rows.append(row)

    end = follow(built, document, steps, visit, skip, options.max_symbols)
    if observables:
        rows[0] += ["mean activation", "harmony", "PC1 (float)"]
        for record, row, score in zip(records, rows[1:], first_principal_component(history), strict=True):
            record["pc1_float"] = score
            row.append(f"{score:+.4f}")
    if as_json:
        emit_json({"trace": records, "replay": end.to_json()}, output)
    else:
        notes = [("note", assumption) for assumption in notes_of(document)]
        notes += wording.derivation(built.machine, checked=False)
        emit(columns(rows, right={0}) + "\n" + columns([*notes, *wording.replay(built.machine, end)]), output)
    return 1 if end.mismatch else 0
