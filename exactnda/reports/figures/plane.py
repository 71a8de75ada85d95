"""Two figures on the unit square: the symbol plane with an orbit, and the cells beside their images under Φ."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from exactnda.machines.words import Words
from exactnda.network.construction import Construction
from exactnda.reports.cells import SymbolPlane, list_cells
from exactnda.reports.figures.canvas import PAGE, SMALL, VERMILION, Canvas, evenly, label, whole_ticks
from exactnda.reports.figures.plotting import Request
from exactnda.verification.rerun import sample

_Area: TypeAlias = tuple[float, float, float, float]
"""A rectangle in the unit square: left, bottom, width and height."""

LETTER_WIDTH, SYMBOL_HEIGHT = 0.03, 0.05
"""The room that a symbol's label needs, as a share of the square's side."""

MOST_INTERVALS, MOST_POINTS, MOST_JOINED = 64, 2_001, 40
VISIBLE_DEPTH = 24
"""How many symbols of a side place a point. Those beyond move it by less than a printer can show."""

BANDS, NO_RULE = ("#F8EBC6", "#BCD7EC"), ("#A8A8A8", "#989898")
"""The colours that neighbouring bands take in turn, for cells with a rule and without."""

MOST_CELLS, MOST_COLOURS = 400, 8
DIGIT_WIDTH, DIGIT_HEIGHT = 0.024, 0.032
"""The size of a cell's number, as a share of the unit square's side."""


def _draw_cells(canvas: Canvas, axes: Axes, built: Construction) -> dict[str, Any]:
    """Draw the cells, in a band for each state or nearest symbol. Returns their entries for the key."""
    drawn = SymbolPlane(built, MOST_INTERVALS)
    columns, rows = drawn.intervals[:2]
    band = {word: n for n, word in enumerate(drawn.bands(0))}
    stops = {(columns[i], rows[j]) for i, j in drawn.without_rule()}
    grid = list(itertools.product(columns, rows))
    faces = [(NO_RULE if cell in stops else BANDS)[band[cell[0][:1]] % 2] for cell in grid]
    _fill(axes, [_area(built, cell) for cell in grid], facecolors=faces, edgecolors="0.5", linewidths=0.2)
    if len(band) > 1:
        spans = [built.encoding.interval(0, word) for word in band]
        for edge in sorted({low + end * width for low, width in spans for end in (0, 1)}):
            axes.axvline(float(edge), color="0.15", linewidth=min(0.7, 10 / len(band)), snap=False)
        canvas.notes.append(f"Upright bands go by {_nearest_name(built, 0)}.")
        if not built.encoding.has_gaps:
            canvas.notes.append("A cell includes its left and lower edges.")
    if len(built.encoding.sides) > 2:
        canvas.notes.append(f"The first two of {len(built.encoding.sides)} sides.")
    if drawn.depths[:2] != list(built.shift.depths[:2]):
        canvas.notes.append("Thinned: each rectangle holds several cells.")
    key = {"no rule": NO_RULE[0]} if stops else {}
    if built.encoding.has_gaps:
        key["gap"] = "white"
    return {name: Patch(facecolor=face, edgecolor="0.5", linewidth=0.4) for name, face in key.items()}


def plane(request: Request) -> Canvas:
    """The symbol plane with its cells, and the orbit of the run."""
    result, built = request.result, request.result.construction
    canvas = Canvas(result, "Symbol plane", 3.85)
    axes = canvas.axes("", "")
    unnamed = _draw_square(axes, built)
    key = _draw_cells(canvas, axes, built)
    canvas.notes += unnamed

    times = evenly(result.replay.steps + 1, MOST_POINTS)
    deep = (VISIBLE_DEPTH,) * len(built.encoding.sides)
    x, y = np.array([_area(built, engine.peek(deep))[:2] for engine, _ in sample(result, times)]).T
    short = len(times) <= MOST_JOINED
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


def cells(request: Request) -> Canvas:
    """The cells that have a rule, beside their images under Φ."""
    built = request.result.construction
    canvas = Canvas(request.result, "Cells and their images", 3.95, PAGE)
    listing = list_cells(built.shift, built.shift.sides, built.network)
    ruled = [(number, cell) for number, cell in listing.cells if built.shift.rule(cell) is not None]
    # Every so-manyth cell would draw stripes that the machine does not have.
    shown = sorted(random.Random(0).sample(ruled, min(len(ruled), MOST_CELLS)))
    before = [_area(built, cell) for _, cell in shown]
    after = []
    for (_, cell), (x, y, width, height) in zip(shown, before, strict=True):
        (sx, ax), (sy, ay) = (map(float, affine) for affine in built.nda.branch(cell))
        after.append((sx * x + ax, sy * y + ay, sx * width, sy * height))

    leading = list(dict.fromkeys(cell[0][:1] for _, cell in shown))
    size = math.ceil(len(leading) / MOST_COLOURS) or 1
    groups = [leading[n : n + size] for n in range(0, len(leading), size)]
    palette = colormaps["viridis"](np.linspace(1, 0.15 if len(groups) > 3 else 0.35, len(groups)))
    colour = {word: shade for group, shade in zip(groups, palette, strict=True) for word in group}
    shades = [colour[cell[0][:1]] for _, cell in shown]
    panels = canvas.figure.subplots(1, 2)
    for axes, areas, title in zip(panels, (before, after), ("(a) cells", "(b) images under Φ"), strict=True):
        unnamed = _draw_square(axes, built, axes is panels[-1])
        axes.set_title(title, loc="left")
        _paint(axes, areas, shades, [number for number, _ in shown])
    panels[-1].set_ylabel("")
    if groups:
        ends = [dict.fromkeys((group[0], group[-1])) for group in groups]
        names = [" to ".join(label(word[0], 10) if word else "any" for word in pair) for pair in ends]
        handles = [Patch(facecolor=shade, edgecolor="0.15", linewidth=0.3) for shade in palette]
        canvas.legend(handles, names, MOST_COLOURS if max(map(len, names)) < 8 else MOST_COLOURS // 2)
        canvas.figure.legends[-1].set_title(f"{_nearest_name(built, 0)} before the step")
    canvas.notes.append(
        "An image has its cell's colour and, where there is room, its number in the branch table. "
        "Cells with the same image share it in stripes, and a smaller image lies on top of a larger one. "
        "A cell without a rule is its own image, and is left blank."
    )
    if built.encoding.has_gaps:
        canvas.notes.append("The gaps of the encoding are blank too.")
    if listing.note:
        canvas.notes.append(listing.note)
    if len(shown) < len(ruled):
        canvas.notes.append(f"Thinned: {len(shown):,} of {len(ruled):,} cells with a rule.")
    canvas.notes += unnamed
    return canvas


def _paint(axes: Axes, areas: Sequence[_Area], shades: Sequence[np.ndarray], numbers: Sequence[int]) -> None:
    """Fill the areas with opaque colours, the largest first. Equal areas are drawn once, with a stripe for each."""
    sharing: dict[_Area, list[int]] = {}
    for n, (x, y, width, height) in enumerate(areas):
        sharing.setdefault((round(x, 9), round(y, 9), round(width, 9), round(height, 9)), []).append(n)
    pieces: list[tuple[_Area, int | None]] = []
    for whole in sorted(sharing, key=lambda each: -round(each[2] * each[3], 9)):
        pieces += [*zip(_stripes(whole, len(sharing[whole])), sharing[whole], strict=True), (whole, None)]
    _fill(
        axes,
        [piece for piece, _ in pieces],
        facecolors=["none" if n is None else shades[n] for _, n in pieces],
        edgecolors=["0.1" if n is None else shades[n] for _, n in pieces],
        # An outline would hide the colour of a thin area.
        linewidths=[0.3 if n is not None else 0.4 if min(piece[2:]) > 0.006 else 0.0 for piece, n in pieces],
    )
    drawn = np.array([piece for piece, _ in pieces])
    for place, (piece, owner) in enumerate(pieces):
        if owner is not None:
            above = drawn[place + 1 :][[n is not None for _, n in pieces[place + 1 :]]]
            _number(axes, piece, str(numbers[owner]), shades[owner], above)


def _stripes(whole: _Area, count: int) -> list[_Area]:
    x, y, width, height = whole
    if width > height:
        return [(x + n * width / count, y, width / count, height) for n in range(count)]
    return [(x, y + n * height / count, width, height / count) for n in range(count)]


def _number(axes: Axes, piece: _Area, text: str, shade: np.ndarray, above: np.ndarray) -> None:
    """Write a number, upright or turned, where it fits into the piece and nothing covers it."""
    x, y, width, height = piece
    turned = DIGIT_WIDTH * len(text) > width
    size = np.array((DIGIT_HEIGHT, DIGIT_WIDTH * len(text)) if turned else (DIGIT_WIDTH * len(text), DIGIT_HEIGHT))
    slack = (width, height) - size
    if slack.min() < 0:
        return
    for share in (0.5, 0.3, 0.7, 0.1, 0.9):
        corner = (x, y) + slack * share
        if not ((above[:, :2] < corner + size) & (corner < above[:, :2] + above[:, 2:])).all(axis=1).any():
            a, b = corner + size / 2
            ink = "black" if shade[:3] @ (0.3, 0.59, 0.11) > 0.45 else "white"
            turn = 90 if turned else 0
            axes.text(
                a, b, text, size=SMALL, c=ink, ha="center", va="center_baseline", rotation=turn, rotation_mode="anchor"
            )
            return


def _area(built: Construction, cell: Words) -> _Area:
    (x, width), (y, height) = (built.encoding.interval(k, cell[k]) for k in range(2))
    return float(x), float(y), float(width), float(height)


def _fill(axes: Axes, areas: Sequence[_Area], **style: Any) -> None:
    corners = [[(x, y), (x + w, y), (x + w, y + h), (x, y + h)] for x, y, w, h in areas]
    axes.add_collection(PolyCollection(corners, snap=False, **style))


def _nearest_name(built: Construction, k: int) -> str:
    """What the side's nearest symbol is to the machine."""
    name = built.machine.side_names[k]
    if built.encoding.sides[k].head and built.machine.kind != "interactive":
        return "state"
    return {"stack": "top of the stack", "input": "next input symbol"}.get(name, f"first symbol ({label(name)})")


def _draw_square(axes: Axes, built: Construction, last: bool = True) -> list[str]:
    """Draw the square, with each side's nearest symbol along the far edge. Returns notes on what is left out.

    Of squares side by side, only the last says what the rows are.
    """
    names, ticks = built.machine.side_names, ([0, 0.25, 0.5, 0.75, 1], ["0", "1/4", "1/2", "3/4", "1"])
    axes.set(xlim=(0, 1), ylim=(0, 1), aspect=1, xlabel=f"x ({label(names[0])})", ylabel=f"y ({label(names[1])})")
    axes.set_xticks(*ticks)
    axes.set_yticks(*ticks)
    notes = []
    for k, far in enumerate((axes.secondary_xaxis("top"), axes.secondary_yaxis("right"))):
        alphabet = built.encoding.sides[k].alphabet(0)
        pitch = built.encoding.spread / built.encoding.base(k, 0)
        stride = math.ceil(SYMBOL_HEIGHT / pitch)
        symbols = alphabet[::stride]
        texts = [label(symbol, 10) for symbol in symbols]
        middles = [float(low + width / 2) for low, width in (built.encoding.interval(k, (s,)) for s in symbols)]
        crowded = k == 0 and (max(map(len, texts)) + 0.5) * LETTER_WIDTH > pitch * stride
        far.set_ticks(middles, texts, rotation=90 if crowded else 0)
        far.tick_params(length=2 if stride > 1 else 0)
        if last or k == 0:
            (far.set_ylabel if k else far.set_xlabel)(_nearest_name(built, k), size=SMALL)
        if stride > 1:
            notes.append(f"Thinned: one in {stride:,} of the {len(alphabet):,} {'rows' if k else 'columns'} is named.")
    return notes
