"""The weight matrix and the architecture."""

from __future__ import annotations

from collections import Counter

import numpy as np
from matplotlib.colors import SymLogNorm
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.ticker import NullLocator

from exactnda.figures.bands import Bands
from exactnda.figures.canvas import BLUE, SMALL, VERMILION, Canvas, evenly, label
from exactnda.figures.plotting import Request
from exactnda.network import Network
from exactnda.network.rounded import rounded
from exactnda.reports.census import layer_labels

MOST_SLOTS, MOST_IN_ROW, MOST_ROWS = 256, 16, 16
LARGEST = 1e30
MARKERS = {"ramp": "o", "heaviside": "s", "one": "D", "linear": "^"}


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


def _shown_units(network: Network, groups: list[tuple[int, ...]]) -> list[list[int]]:
    """A few units of each group, chosen from the last group back so that those shown are connected."""
    rows: list[list[int]] = []
    read: set[int] = set(network.state)
    for group in reversed(groups):
        wanted = group if len(group) <= MOST_IN_ROW else [n for n in group if n in read] or group
        rows.insert(0, [wanted[n] for n in evenly(len(wanted), MOST_IN_ROW)])
        read.update(source for n in rows[0] for source, _ in network.inputs[n])
    return rows


def architecture(request: Request) -> Canvas:
    network = request.result.network
    every = [network.state, *filter(None, network.schedule)]
    groups = [every[n] for n in evenly(len(every), MOST_ROWS)]
    canvas = Canvas(request.result, "Architecture", 0.8 + max(0.42 * len(groups), 2.1))
    axes = canvas.axes("units", "order of update within a step")
    rows, layers = _shown_units(network, groups), layer_labels(network)
    places: dict[int, tuple[float, float]] = {}
    names = []
    for depth, (group, row) in enumerate(zip(groups, rows, strict=True)):
        here = {n: ((position + 0.5) / len(row), float(depth)) for position, n in enumerate(row)}
        for n, place in here.items():
            for source, weight in network.inputs[n] if depth else ():
                if source in places:
                    style = {"color": VERMILION} if weight > 0 else {"color": BLUE, "linestyle": (0, (3, 1.5))}
                    axes.plot(*zip(places[source], place, strict=True), linewidth=0.5, alpha=0.75, **style)
            axes.plot(
                *place, marker=MARKERS[network.units[n].activation], ms=6, mfc="white", mec="black", mew=0.8, zorder=3
            )
        places |= here
        found = Counter(layers[n] for n in group)
        count = f"{len(group):,}" if len(row) == len(group) else f"{len(row)} of {len(group):,}"
        names.append(f"{label(found.most_common(1)[0][0], 10)}{' …' * (len(found) > 1)}\n{count}")
    last = len(groups) - 1
    axes.plot([1.0, 1.08, 1.08], [last, last, 0], color="0.2", linewidth=0.8)
    axes.add_patch(
        FancyArrowPatch((1.08, 0), (0.98, 0), arrowstyle="-|>", mutation_scale=8, color="0.2", shrinkA=0, lw=0.8)
    )
    axes.text(1.1, last / 2, "next step", rotation=90, va="center", size=SMALL)
    axes.set(xlim=(-0.02, 1.17), ylim=(last + 0.3, -0.3), xticks=[], frame_on=False)
    axes.set_yticks(range(len(groups)), names)
    axes.tick_params(length=0)
    used = {network.units[n].activation for row in rows for n in row}
    key = {"excites": Line2D([], [], color=VERMILION), "inhibits": Line2D([], [], color=BLUE, linestyle="--")}
    for activation in filter(used.__contains__, MARKERS):
        marker = Line2D([], [], marker=MARKERS[activation], linestyle="", mfc="white", mec="black")
        key[activation.replace("heaviside", "Heaviside")] = marker
    canvas.legend(list(key.values()), list(key))
    canvas.notes.append("The first row holds the point before the step. The bias and its synapses are left out.")
    if len(groups) < len(every):
        canvas.notes.append(f"Thinned: {len(groups)} of {len(every):,} rows.")
    if any(len(row) < len(group) for row, group in zip(rows, groups, strict=True)):
        canvas.notes.append("Thinned: only some units are drawn, with the synapses among them.")
    return canvas
