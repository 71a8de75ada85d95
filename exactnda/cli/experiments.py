"""``exactnda gait`` and ``exactnda erp``."""

from __future__ import annotations

from typing import Annotated

from exactnda.cli.options import AsJson, Output, option
from exactnda.cli.output import check_output, emit, emit_json
from exactnda.formats.loading import load
from exactnda.reports import experiments
from exactnda.support.terminal import columns


def gait(
    steps: Annotated[int, option("--steps", "N", "The stimulus rises by 1/N at each step.")] = 40,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Run the gait generator under a rising stimulus."""
    check_output(output)
    records = [entry.to_json() for entry in experiments.gait(steps)]
    if as_json:
        emit_json({"steps": records}, output)
    else:
        emit(
            columns([list(records[0]), *([str(value) for value in record.values()] for record in records)], {0}), output
        )


def erp(
    trials: Annotated[int, option("--trials", "N", "Trials for each word order.")] = 100,
    seed: Annotated[int, option("--seed", "N", "The seed of the random continuations.")] = 0,
    steps: Annotated[int, option("--steps", "N", "Steps in each trial.")] = 12,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Compute the garden-path parser's synthetic ERP: mean activation over trials, for each word order."""
    check_output(output)
    points = experiments.synthetic_erp(trials, seed, steps)
    machine = load("catalog:garden-path").machine
    sides = zip(machine.side_names, machine.sides, strict=True)
    numbering = {name: [list(alphabet) for alphabet in (*side.head, side.tail)] for name, side in sides}
    if as_json:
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
