"""The symbol plane with its cells, and an orbit."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from exactnda.machines.words import Word
from exactnda.network.construction import Construction
from exactnda.reports.figures.canvas import VERMILION, Canvas, evenly, whole_ticks
from exactnda.reports.figures.plotting import Request
from exactnda.reports.figures.square import box, fill, nearest, square
from exactnda.verification.rerun import sample

MOST_INTERVALS, MOST_POINTS, JOINED = 64, 2_001, 40
VISIBLE_DEPTH = 24
"""Symbols beyond these move a point by less than a printer can show."""

BANDS, NO_RULE = ("#F8EBC6", "#BCD7EC"), ("#A8A8A8", "#989898")
"""The colours that neighbouring bands take in turn, for cells with a rule and without."""


def _intervals(built: Construction, k: int) -> list[Word]:
    """The side's words, as deep as the cells go or as can be told apart."""
    side, depth = built.encoding.sides[k], built.shift.depths[k]
    while depth and side.count(depth) > MOST_INTERVALS * (2 if depth == 1 else 1):
        depth -= 1
    return side.words(depth)


def _ground(canvas: Canvas, axes: Axes, built: Construction) -> dict[str, Any]:
    """Draw the cells, in a band for each state or nearest symbol. Returns their entries for the key."""
    columns, rows = _intervals(built, 0), _intervals(built, 1)
    grid = list(itertools.product(columns, rows))
    depths = tuple(map(len, grid[0]))
    band = {word: n for n, word in enumerate(dict.fromkeys(column[:1] for column in columns))}
    stops = [depths == built.shift.depths and built.shift.rule(cell) is None for cell in grid]
    faces = [(NO_RULE if stop else BANDS)[band[cell[0][:1]] % 2] for cell, stop in zip(grid, stops, strict=True)]
    fill(axes, [box(built, cell) for cell in grid], facecolors=faces, edgecolors="0.5", linewidths=0.2)
    if len(band) > 1:
        spans = [built.encoding.interval(0, word) for word in band]
        for edge in sorted({low + end * width for low, width in spans for end in (0, 1)}):
            axes.axvline(float(edge), color="0.15", linewidth=min(0.7, 10 / len(band)), snap=False)
        canvas.notes.append(f"Upright bands go by {nearest(built, 0)}.")
        if not built.encoding.has_gaps:
            canvas.notes.append("A cell includes its left and lower edges.")
    if len(built.encoding.sides) > 2:
        canvas.notes.append(f"The first two of {len(built.encoding.sides)} sides.")
    if depths != built.shift.depths[:2]:
        canvas.notes.append("Thinned: each rectangle holds several cells.")
    key = {"no rule": NO_RULE[0]} if any(stops) else {}
    if built.encoding.has_gaps:
        key["gap"] = "white"
    return {name: Patch(facecolor=face, edgecolor="0.5", linewidth=0.4) for name, face in key.items()}


def plane(request: Request) -> Canvas:
    result, built = request.result, request.result.construction
    canvas = Canvas(result, "Symbol plane", 3.85)
    axes = canvas.axes("", "")
    unnamed = square(axes, built)
    key = _ground(canvas, axes, built)
    canvas.notes += unnamed

    times = evenly(result.replay.steps + 1, MOST_POINTS)
    deep = (VISIBLE_DEPTH,) * len(built.encoding.sides)
    x, y = np.array([box(built, engine.peek(deep))[:2] for engine, _ in sample(result, times)]).T
    short = len(times) <= JOINED
    for n in range(1, len(times) if short else 0):
        arrow = {"arrowstyle": "-|>", "color": "0.25", "linewidth": 0.6, "mutation_scale": 7, "shrinkB": 3}
        axes.annotate("", (x[n], y[n]), (x[n - 1], y[n - 1]), arrowprops=arrow, annotation_clip=False)
    dots = axes.scatter(x, y, 24 if short else 8, times, vmin=0, vmax=max(times[-1], 1), clip_on=False, zorder=4)
    dots.set(edgecolor="black", linewidth=0.4 if short else 0.2)
    axes.scatter(x[:1], y[:1], 70, facecolors="none", edgecolors=VERMILION, clip_on=False, zorder=5)
    bar = canvas.figure.colorbar(dots, location="bottom", label="step", shrink=0.7, aspect=30, pad=0.02)
    whole_ticks(bar.ax.xaxis, 4)
    key = {"start": Line2D([], [], marker="o", markersize=8, linestyle="", mfc="none", mec=VERMILION), **key}
    canvas.legend(list(key.values()), list(key))
    if built.encoding.corners == 2:
        canvas.notes.append("Each point is a cylinder's lower corner.")
    if len(times) <= result.replay.steps:
        canvas.notes.append(f"Thinned: {len(times):,} of {result.replay.steps + 1:,} points.")
    return canvas
