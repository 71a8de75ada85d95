"""The float error, the gait generator and the synthetic ERP, against time."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from exactnda.reports import experiments
from exactnda.reports.figures.blocks import abbreviations, blocks
from exactnda.reports.figures.canvas import BLUE, GREEN, ORANGE, SMALL, VERMILION, Canvas, whole_ticks
from exactnda.reports.figures.history import band_heights, draw_bands, magnitudes
from exactnda.reports.figures.plotting import Request
from exactnda.reports.floats.audit import FloatRun, audit_run

MOST_POINTS, MOST_SPELT = 2_001, 20
LINES = ((BLUE, "-"), (VERMILION, "--"), (GREEN, "-."))
RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def error(request: Request) -> Canvas:
    """The error of each float format at each step, up to its first wrong cell."""
    audit = audit_run(request.result)
    canvas = Canvas(request.result, "Float error", 2.5)
    axes = canvas.axes("step", "largest error of a coordinate")
    handles, stride = [], -(-max(len(run.errors) for run in audit.runs) // MOST_POINTS)
    for run, (colour, dashes) in zip(audit.runs, LINES, strict=True):
        times = np.arange(0, len(run.errors), stride)
        errors = np.maximum.reduceat(np.array(run.errors), times)
        powers = np.log10(np.where((errors > 0) & np.isfinite(errors), errors, np.nan))
        handles += axes.plot(times, powers, color=colour, linestyle=dashes, marker="." if audit.steps < 40 else "")
        if run.first_wrong_cell is not None:
            _cross(canvas, axes, run, errors[-1], colour)
    if exact := [run.format for run in audit.runs if run.first_difference is None]:
        canvas.notes.append(f"Exact throughout: {', '.join(exact)}.")
    if len(exact) == len(audit.runs):
        axes.text(0.5, 0.5, "no error at any step", ha="center", transform=axes.transAxes)
    low, high = axes.get_ylim() if len(exact) < len(audit.runs) else (-16, 0)
    end = max(len(run.errors) - 1 for run in audit.runs)
    axes.set(ylim=(np.floor(low), np.ceil(max(high, 0))), xlim=(-0.03 * max(end, 1), 1.04 * max(end, 1)))
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda power, _: "10" + str(round(power)).translate(RAISED)))
    whole_ticks(axes.xaxis)
    canvas.legend(handles, [run.format for run in audit.runs])
    canvas.notes.append(
        "A cross marks the first wrong cell, and a gap an error of 0. Sums run in the order of the synapses."
    )
    if stride > 1:
        canvas.notes.append(f"Thinned: the largest error of every {stride:,} steps.")
    return canvas


def _cross(canvas: Canvas, axes: Axes, run: FloatRun, last_error: float, colour: str) -> None:
    """Mark the first wrong cell, where the run's curve ends."""
    step = len(run.errors) - 1
    style: dict[str, Any] = {"color": colour, "mew": 1.5, "zorder": 3}
    if 0 < last_error < np.inf:
        axes.plot(step, np.log10(last_error), "x", **style)
        return
    # No power of ten is 0 or infinite, so the cross goes on the nearer edge.
    edge, size = (1, "infinite") if last_error else (0, "0")
    axes.plot(step, edge, "x", transform=axes.get_xaxis_transform(), clip_on=False, **style)
    canvas.notes.append(f"The cross of {run.format} is on the edge, since its error there is {size}.")


def gait(request: Request) -> Canvas:
    """The gait generator's activations and the leg that is down, above the rising stimulus."""
    run = experiments.gait(request.steps, request.result.construction.kind)
    layers = blocks(request.result.network, request.result.construction.machine)
    heights = [1.3 * height for height in band_heights([len(layer.units) for layer in layers], 2.0)]
    canvas = Canvas(request.result, "Gait", sum(heights) + 2.4)
    units, ground, stimulus = canvas.figure.subplots(3, sharex=True, height_ratios=(sum(heights), 0.8, 0.7))
    picture = np.array([magnitudes(now.activations) for now in run]).T
    bands = [picture[sorted(layer.units)] for layer in layers]
    mesh = draw_bands(units, np.arange(len(run) + 1) - 0.5, bands, heights)
    units.set(ylabel="layer (units)", yticklabels=[f"{layer.name} ({len(layer.units)})" for layer in layers])
    canvas.figure.colorbar(mesh, label="activation", aspect=18, ticks=[0, 1])
    times, legs = [now.step for now in run], sorted({now.leg for now in run})
    stimulus.step(times, [float(now.stimulus) for now in run], where="mid", color="black")
    stimulus.set(ylabel="stimulus y", ylim=(0, 1))
    stimulus.set_yticks([0, 0.5, 1], ["0", "1/2", "1"])
    ground.plot(times, [legs.index(now.leg) for now in run], color="0.7", linewidth=0.5)
    stretches = itertools.groupby(run, lambda now: now.gait)
    for (name, group), (colour, marker) in zip(stretches, itertools.cycle([(BLUE, "o"), (ORANGE, "s")])):
        stretch = list(group)
        ground.plot(
            [now.step for now in stretch], [legs.index(now.leg) for now in stretch], marker, color=colour, ms=3.5
        )
        first, last = stretch[0].step - 0.5, stretch[-1].step + 0.5
        stimulus.axvspan(first, last, color=colour, alpha=0.15, linewidth=0)
        stimulus.text(first + 0.02 * len(run), 0.93, name, va="top", size=SMALL + 1)
    stimulus.set(xlabel="step", xlim=(-0.5, times[-1] + 0.5))
    ground.set(ylabel="leg down", ylim=(len(legs) - 0.5, -0.5))
    ground.set_yticks(range(len(legs)), legs)
    whole_ticks(ground.xaxis)
    canvas.figure.align_ylabels()
    canvas.notes.append("Each row of the top panel is a unit; white is exactly 0. The bias is left out.")
    canvas.notes += abbreviations(layers)
    _name_network(canvas, request)
    return canvas


def erp(request: Request) -> Canvas:
    """The garden-path parser's mean activation at each step, for both word orders."""
    points = experiments.synthetic_erp(request.trials, request.seed, request.steps, request.result.construction.kind)
    courses = [experiments.parsing(order, request.steps) for order in experiments.WORD_ORDERS]
    spelt = request.steps <= MOST_SPELT
    canvas = Canvas(request.result, "Synthetic ERP", 3.3 if spelt else 2.5)
    axes = canvas.axes("step", "mean activation")
    handles = []
    for order, (colour, dashes) in zip(experiments.WORD_ORDERS, LINES, strict=False):
        times, mean, spread = np.array([(p.step, float(p.mean), p.spread) for p in points if p.order == order]).T
        axes.fill_between(times, mean - spread, mean + spread, color=colour, alpha=0.25, linewidth=0)
        handles += axes.plot(times, mean, color=colour, linestyle=dashes, marker="o", ms=2.5)
    axes.axvline(request.result.document.arrival, color="0.5", linewidth=0.6, linestyle=":")
    whole_ticks(axes.xaxis, 7)
    _mark(axes, courses[1].marks, [point for point in points if point.order == experiments.WORD_ORDERS[1]])
    canvas.legend(handles, ["subject first", "object first (garden path)"])
    machine = request.result.document.machine
    numbering = (
        f"{name}: {', '.join(' '.join(alphabet) for alphabet in (*side.head, side.tail) if len(alphabet) > 1)}"
        for name, side in zip(machine.side_names, machine.sides, strict=True)
    )
    canvas.notes += [
        f"Mean ± standard deviation of {request.trials:,} trials, seed {request.seed}.",
        f"The sentence arrives at the dotted line. Numbering from 0 on {'; '.join(numbering)}.",
    ]
    if spelt:
        _spell(axes, courses)
        canvas.notes.append("Above each step stand its parse and its input, joined by a dot.")
    _name_network(canvas, request)
    return canvas


def _mark(axes: Axes, marks: dict[str, int], curve: list[experiments.ErpPoint]) -> None:
    """Point at each marked step from its name above the curves.

    A later mark's name stands lower, so that no arrow crosses a name.
    """
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.13 * len(marks) * (high - low))
    for n, (name, step) in enumerate(marks.items()):
        top = high + 0.11 * (len(marks) - n - 0.5) * (high - low)
        arrow = {"arrowstyle": "-|>", "color": "black", "linewidth": 0.6, "mutation_scale": 7, "shrinkA": 0}
        axes.annotate("", (step, float(curve[step].mean)), (step, top), arrowprops=arrow)
        axes.annotate(name, (step, top), (-3, 1), textcoords="offset points", va="bottom", size=SMALL)


def _spell(axes: Axes, courses: list[experiments.ParserRun]) -> None:
    """Write the dotted sequences above their steps, one line for each word order."""
    for n, (course, name, (colour, _)) in enumerate(zip(courses, ("subject", "object"), LINES, strict=False)):
        style: dict[str, Any] = {"textcoords": "offset points", "va": "center", "size": SMALL, "color": colour}
        rise = 14 + 25 * n
        axes.annotate(f"{name}\nfirst", (0, 1), (-4, rise), "axes fraction", ha="right", **style)
        for step, dotted in enumerate(course.dotted):
            text = dotted.replace(" ", "") if dotted != "." else "ε.ε"
            axes.annotate(text, (step, 1), (0, rise), ("data", "axes fraction"), ha="center", rotation=90, **style)


def _name_network(canvas: Canvas, request: Request) -> None:
    if request.result.construction.kind == "compact":
        canvas.notes.append("The network is the compact one.")
