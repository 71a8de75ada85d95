"""The weight matrix."""

from __future__ import annotations

import numpy as np
from matplotlib.colors import SymLogNorm
from matplotlib.ticker import NullLocator

from exactnda.figures.bands import Bands
from exactnda.figures.canvas import Canvas, evenly
from exactnda.figures.plotting import Request
from exactnda.network.rounded import rounded

MOST_SLOTS = 256
LARGEST = 1e30


def weights(request: Request) -> Canvas:
    network = request.result.network
    canvas = Canvas(request.result, "Weights", 3.2)
    axes = canvas.axes("from (layer, units)", "to (layer, units)")
    bands = Bands(network, MOST_SLOTS)
    values = rounded(weight for _, _, weight in network.weights()).clip(-LARGEST, LARGEST)
    ends = bands.slot[np.array([(to, source) for to, source, _ in network.weights()], np.intp).reshape(-1, 2)]
    highest, lowest = np.full((2, bands.slots, bands.slots), np.nan)
    np.fmax.at(highest, tuple(ends.T), values)
    np.fmin.at(lowest, tuple(ends.T), values)
    top = max(float(np.abs(values).max(initial=0)), 1)
    mesh = axes.pcolormesh(
        bands.edges,
        bands.edges,
        np.where(highest >= -lowest, highest, lowest),
        cmap="coolwarm",
        norm=SymLogNorm(1, vmin=-top, vmax=top),
        rasterized=True,
    )
    axes.invert_yaxis()
    bands.mark(axes, "x")
    bands.mark(axes, "y")
    bar = canvas.figure.colorbar(mesh, label="weight", aspect=30)
    decades = int(np.log10(top)) + 1
    ticks = [0, *(sign * 10.0**power for power in evenly(decades, 4) for sign in (-1, 1))]
    bar.set_ticks(ticks, labels=[f"{tick:g}".replace("-", "−") for tick in ticks])
    bar.ax.yaxis.set_minor_locator(NullLocator())
    canvas.notes.append("White is no synapse. Layers are not to scale.")
    if bands.merged > 1:
        canvas.notes.append(
            f"Thinned: up to {bands.merged:,} units share a row or column, shown by the strongest weight."
        )
    return canvas
