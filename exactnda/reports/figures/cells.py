"""The cells of the symbol plane beside their images under Φ."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from exactnda.reports.figures.canvas import PAGE, SMALL, Canvas, label
from exactnda.reports.figures.plotting import Request
from exactnda.reports.figures.square import Box, box, fill, nearest, square
from exactnda.reports.listing import list_cells

MOST_CELLS, MOST_COLOURS = 400, 8
DIGIT, LINE = 0.024, 0.032
"""The size of a cell's number, as a share of the unit square's side."""


def cells(request: Request) -> Canvas:
    built = request.result.construction
    canvas = Canvas(request.result, "Cells and their images", 3.95, PAGE)
    listing = list_cells(built.shift, built.shift.sides, built.network)
    ruled = [(number, cell) for number, cell in listing.cells if built.shift.rule(cell) is not None]
    # Every so-manyth cell would draw stripes that the machine does not have.
    shown = sorted(random.Random(0).sample(ruled, min(len(ruled), MOST_CELLS)))
    before = [box(built, cell) for _, cell in shown]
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
    for axes, boxes, title in zip(panels, (before, after), ("(a) cells", "(b) images under Φ"), strict=True):
        unnamed = square(axes, built, axes is panels[-1])
        axes.set_title(title, loc="left")
        _paint(axes, boxes, shades, [number for number, _ in shown])
    panels[-1].set_ylabel("")
    if groups:
        ends = [dict.fromkeys((group[0], group[-1])) for group in groups]
        names = [" to ".join(label(word[0], 10) if word else "any" for word in pair) for pair in ends]
        handles = [Patch(facecolor=shade, edgecolor="0.15", linewidth=0.3) for shade in palette]
        canvas.legend(handles, names, MOST_COLOURS if max(map(len, names)) < 8 else MOST_COLOURS // 2)
        canvas.figure.legends[-1].set_title(f"{nearest(built, 0)} before the step")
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


def _paint(axes: Axes, boxes: Sequence[Box], shades: Sequence[np.ndarray], numbers: Sequence[int]) -> None:
    """Opaque boxes, the largest first. Equal boxes are drawn once, with a stripe for each."""
    sharing: dict[Box, list[int]] = {}
    for n, (x, y, width, height) in enumerate(boxes):
        sharing.setdefault((round(x, 9), round(y, 9), round(width, 9), round(height, 9)), []).append(n)
    pieces: list[tuple[Box, int | None]] = []
    for whole in sorted(sharing, key=lambda each: -round(each[2] * each[3], 9)):
        pieces += [*zip(_stripes(whole, len(sharing[whole])), sharing[whole], strict=True), (whole, None)]
    fill(
        axes,
        [piece for piece, _ in pieces],
        facecolors=["none" if n is None else shades[n] for _, n in pieces],
        edgecolors=["0.1" if n is None else shades[n] for _, n in pieces],
        # An outline would hide the colour of a thin box.
        linewidths=[0.3 if n is not None else 0.4 * (min(piece[2:]) > 0.006) for piece, n in pieces],
    )
    drawn = np.array([piece for piece, _ in pieces])
    for place, (piece, owner) in enumerate(pieces):
        if owner is not None:
            above = drawn[place + 1 :][[n is not None for _, n in pieces[place + 1 :]]]
            _number(axes, piece, str(numbers[owner]), shades[owner], above)


def _stripes(whole: Box, count: int) -> list[Box]:
    x, y, width, height = whole
    if width > height:
        return [(x + n * width / count, y, width / count, height) for n in range(count)]
    return [(x, y + n * height / count, width, height / count) for n in range(count)]


def _number(axes: Axes, piece: Box, text: str, shade: np.ndarray, above: np.ndarray) -> None:
    """Write a number, upright or turned, where it fits into the piece and nothing covers it."""
    x, y, width, height = piece
    turned = DIGIT * len(text) > width
    size = np.array((LINE, DIGIT * len(text)) if turned else (DIGIT * len(text), LINE))
    slack = (width, height) - size
    if slack.min() < 0:
        return
    for share in (0.5, 0.3, 0.7, 0.1, 0.9):
        corner = (x, y) + slack * share
        if not ((above[:, :2] < corner + size) & (corner < above[:, :2] + above[:, 2:])).all(axis=1).any():
            a, b = corner + size / 2
            ink = "black" if shade[:3] @ (0.3, 0.59, 0.11) > 0.45 else "white"
            turn = 90 * turned
            axes.text(
                a, b, text, size=SMALL, c=ink, ha="center", va="center_baseline", rotation=turn, rotation_mode="anchor"
            )
            return
