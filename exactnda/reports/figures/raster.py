"""Activations against time, in one band for each block of units."""

from __future__ import annotations

from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import ListedColormap

from exactnda.network.rounded import rounded
from exactnda.support.exact import Rational

MARGIN = 0.012
ROW, LABEL = 0.045, 0.15
"""Inches that a unit's row should have, and that a band needs for its name."""
# The palest yellows are left out: in grey they would pass for the white of a silent unit.
SCALE = ListedColormap(matplotlib.colormaps["viridis"](np.linspace(0.85, 0, 256)))


def magnitudes(values: Sequence[Rational]) -> np.ndarray:
    """One step's activations, without signs. Only an exact 0 becomes 0."""
    active = [n for n, value in enumerate(values) if value]
    column = np.zeros(len(values), np.float32)
    column[active] = np.abs(rounded(values[n] for n in active)).clip(1e-30, 2)
    return column


def band_heights(rows: Sequence[int], room: float) -> list[float]:
    """Inches for each band. Rows shrink until they fit `room`, but the few of a small band stay thick."""
    row = min(ROW, room / max(sum(rows), 1))
    return [max(count * row + 2 * MARGIN, LABEL) for count in rows]


def draw_bands(axes: Axes, times: np.ndarray, bands: Sequence[np.ndarray], heights: Sequence[float]) -> QuadMesh:
    """`times` are the edges of the columns, and each band has a row for each unit. The first band is on top."""
    bounds = np.concatenate([[0], np.cumsum(heights)])
    spans = zip(bounds[:-1], bounds[1:], bands, strict=True)
    edges = np.concatenate([np.linspace(top + MARGIN, bottom - MARGIN, len(band) + 1) for top, bottom, band in spans])
    # An empty row lies under each rule, so that the rule hides no unit.
    rows = np.concatenate([np.pad(band, ((0, 1), (0, 0))) for band in bands])[:-1]
    picture = np.ma.masked_equal(rows, 0)
    mesh = axes.pcolormesh(times, edges, picture, cmap=SCALE, vmin=0, vmax=1, rasterized=True)
    for bound in bounds[1:-1]:
        axes.axhline(bound, color="black", linewidth=0.5)
    axes.set_ylim(bounds[-1], 0)
    axes.set_yticks((bounds[:-1] + bounds[1:]) / 2)
    axes.tick_params(axis="y", length=0)
    return mesh
