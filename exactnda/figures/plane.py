"""The symbol plane: its cells, an orbit, and the cells' images under Φ."""

from __future__ import annotations

import itertools
import random
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from exactnda.construction import Construction
from exactnda.figures.canvas import PAGE, VERMILION, Canvas, colours, evenly, label, whole_ticks
from exactnda.figures.plotting import Request
from exactnda.reports.listing import list_cells
from exactnda.rerun import sample
from exactnda.words import Word, Words

Box: TypeAlias = tuple[float, float, float, float]
"""Left, bottom, width and height."""

MOST_INTERVALS, MOST_POINTS, MOST_CELLS, JOINED = 64, 2_001, 400, 40
VISIBLE_DEPTH = 24
"""Symbols beyond these move a point by less than a printer can show."""

NO_RULE = "0.72"
DIGIT, LINE = 0.021, 0.031
"""The size of a cell's number, as a share of the unit square's side."""


def _box(built: Construction, cell: Words) -> Box:
    (x, width), (y, height) = (built.encoding.interval(k, cell[k]) for k in range(2))
    return float(x), float(y), float(width), float(height)


def _fill(axes: Axes, boxes: Sequence[Box], **style: Any) -> None:
    corners = [[(x, y), (x + w, y), (x + w, y + h), (x, y + h)] for x, y, w, h in boxes]
    axes.add_collection(PolyCollection(corners, **style))


def _square(axes: Axes, built: Construction) -> None:
    """The unit square, with each side's nearest symbol along the far edge."""
    names, ticks = built.machine.side_names, ([0, 0.25, 0.5, 0.75, 1], ["0", "1/4", "1/2", "3/4", "1"])
    axes.set(xlim=(0, 1), ylim=(0, 1), aspect=1, xlabel=f"x ({label(names[0])})", ylabel=f"y ({label(names[1])})")
    axes.set_xticks(*ticks)
    axes.set_yticks(*ticks)
    for k, far in enumerate((axes.secondary_xaxis("top"), axes.secondary_yaxis("right"))):
        alphabet = built.encoding.sides[k].alphabet(0)
        symbols = [alphabet[n] for n in evenly(len(alphabet), 16)]
        texts = [label(symbol, 8) for symbol in symbols]
        middles = [float(low + width / 2) for low, width in (built.encoding.interval(k, (s,)) for s in symbols)]
        crowded = k == 0 and (max(map(len, texts)) + 1) * len(alphabet) > 36
        far.set_ticks(middles, texts, rotation=90 * crowded)
        far.tick_params(length=0)


def _intervals(built: Construction, k: int) -> list[Word]:
    """The side's words, as deep as the cells go or as can be told apart."""
    side, depth = built.encoding.sides[k], built.shift.depths[k]
    while depth and side.count(depth) > MOST_INTERVALS * (2 if depth == 1 else 1):
        depth -= 1
    return side.words(depth)


def plane(request: Request) -> Canvas:
    result, built = request.result, request.result.construction
    canvas = Canvas(result, "Symbol plane", 3.75)
    axes = canvas.axes("", "")
    _square(axes, built)
    grid = list(itertools.product(_intervals(built, 0), _intervals(built, 1)))
    depths = tuple(map(len, grid[0]))
    stops = [depths == built.shift.depths and built.shift.rule(cell) is None for cell in grid]
    faces = [NO_RULE if stop else "0.96" for stop in stops]
    _fill(axes, [_box(built, cell) for cell in grid], facecolors=faces, edgecolors="0.6", linewidths=0.25)
    if len(built.encoding.sides) > 2:
        canvas.notes.append(f"The first two of {len(built.encoding.sides)} sides.")
    if depths != built.shift.depths[:2]:
        canvas.notes.append("Thinned: each rectangle holds several cells.")
    if any(stops):
        canvas.notes.append("Dark cells have no rule.")

    times = evenly(result.replay.steps + 1, MOST_POINTS)
    deep = (VISIBLE_DEPTH,) * len(built.encoding.sides)
    x, y = np.array([_box(built, engine.peek(deep))[:2] for engine, _ in sample(result, times)]).T
    short = len(times) <= JOINED
    for n in range(1, len(times) if short else 0):
        arrow = {"arrowstyle": "-|>", "color": "0.25", "linewidth": 0.6, "mutation_scale": 7, "shrinkB": 3}
        axes.annotate("", (x[n], y[n]), (x[n - 1], y[n - 1]), arrowprops=arrow, annotation_clip=False)
    dots = axes.scatter(x, y, 22 if short else 6, times, vmin=0, vmax=max(times[-1], 1), lw=0, clip_on=False, zorder=4)
    axes.scatter(x[:1], y[:1], 70, facecolors="none", edgecolors=VERMILION, clip_on=False, zorder=5)
    bar = canvas.figure.colorbar(dots, location="bottom", label="step", shrink=0.7, aspect=30, pad=0.02)
    whole_ticks(bar.ax.xaxis, 4)
    canvas.notes.append("The ring marks the start.")
    if built.encoding.corners == 2:
        canvas.notes.append("Each point is a cylinder's lower corner.")
    if len(times) <= result.replay.steps:
        canvas.notes.append(f"Thinned: {len(times):,} of {result.replay.steps + 1:,} points.")
    return canvas


def cells(request: Request) -> Canvas:
    built = request.result.construction
    canvas = Canvas(request.result, "Cells and their images", 4.15, PAGE)
    listing = list_cells(built.shift, built.shift.sides, built.network)
    ruled = [(number, cell) for number, cell in listing.cells if built.shift.rule(cell) is not None]
    # Every so-manyth cell would draw stripes that the machine does not have.
    shown = sorted(random.Random(0).sample(ruled, min(len(ruled), MOST_CELLS)))
    before = [_box(built, cell) for _, cell in shown]
    after = []
    for (_, cell), (x, y, width, height) in zip(shown, before, strict=True):
        (sx, ax), (sy, ay) = (map(float, affine) for affine in built.nda.branch(cell))
        after.append((sx * x + ax, sy * y + ay, sx * width, sy * height))
    leading = list(dict.fromkeys(cell[0][:1] for _, cell in shown))
    colour = dict(zip(leading, colours(len(leading)), strict=True))
    panels = canvas.figure.subplots(1, 2)
    for axes, boxes, title in zip(panels, (before, after), ("cell", "image under Φ"), strict=True):
        _square(axes, built)
        axes.set_title(title)
        order = sorted(range(len(boxes)), key=lambda n: -boxes[n][2] * boxes[n][3])
        faces = [colour[shown[n][1][0][:1]] for n in order]
        edges = "0.15" if len(ruled) <= MOST_CELLS else faces
        _fill(axes, [boxes[n] for n in order], facecolors=faces, edgecolors=edges, linewidths=0.3, alpha=0.55)
        _number(axes, boxes, [number for number, _ in shown])
    canvas.notes.append(
        "An image has its cell's colour and, where there is room, its number in the branch table. Images may overlap. "
        "A cell without a rule is its own image, and is left blank."
    )
    if listing.note:
        canvas.notes.append(listing.note)
    if len(shown) < len(ruled):
        canvas.notes.append(f"Thinned: {len(shown):,} of {len(ruled):,} cells with a rule.")
    return canvas


def _number(axes: Axes, boxes: Sequence[Box], numbers: Sequence[int]) -> None:
    """Write each number into its box, upright or turned, unless it would not fit or would cover another."""
    sharing: dict[Box, list[str]] = {}
    for (x, y, width, height), number in zip(boxes, numbers, strict=True):
        sharing.setdefault((round(x, 9), round(y, 9), width, height), []).append(str(number))
    taken: list[Box] = []
    for (x, y, width, height), names in sharing.items():
        text = ",".join(names[:3]) + ",…" * (len(names) > 3)
        turned = DIGIT * len(text) > width
        w, h = (LINE, DIGIT * len(text)) if turned else (DIGIT * len(text), LINE)
        x, y = x + width / 2, y + height / 2
        free = all(abs(x - a) > (w + c) / 2 or abs(y - b) > (h + d) / 2 for a, b, c, d in taken)
        if w <= width and h <= height and free:
            taken.append((x, y, w, h))
            axes.text(
                x, y, text, size=6, ha="center", va="center_baseline", rotation=90 * turned, rotation_mode="anchor"
            )
