"""The figure of the weight matrix."""

from __future__ import annotations

from collections import Counter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, SymLogNorm
from matplotlib.ticker import NullLocator

from exactnda.network import Network
from exactnda.network.floats import rounded
from exactnda.reports.figures.canvas import Canvas, evenly, label
from exactnda.reports.figures.plotting import Request
from exactnda.verification.names import in_order, layer_labels

MOST_LAYERS, MOST_SLOTS = 6, 256
LARGEST = 1e30

LEAST_MARK = 0.005
"""The least side of a synapse's mark, as a share of the matrix's side."""
WEIGHT_SCALE = [(0, "#06142E"), (0.499, "#1F6FB2"), (0.501, "#E8702A"), (1, "#F2BE22")]
"""The weights' colours: blue below zero and orange above, and lighter all the way, so that they read in grey."""


class _LayerBands:
    """Units along an axis, layer by layer, so that a layer of two units shows beside one of thousands.

    `slot` gives each unit's row or column, and `edges` their bounds between 0 and 1. `bounds` are those of the layers.
    """

    def __init__(self, network: Network) -> None:
        labels = layer_labels(network)
        counts = Counter(labels)
        names = in_order(counts)
        place = {name: min(n, MOST_LAYERS - 1) for n, name in enumerate(names)}
        if len(names) > MOST_LAYERS:
            names[MOST_LAYERS - 1 :] = ["others"]
        layers = np.array([place[name] for name in labels])
        sizes = np.bincount(layers)
        shares = np.sqrt(sizes) / np.sqrt(sizes).sum() + 0.12
        self.bounds = np.concatenate([[0], np.cumsum(shares / shares.sum())])
        self.names, self.sizes = [label(name, 8) for name in names], sizes
        self.slot = np.zeros(len(labels), np.intp)
        edges = [0.0]
        for n, size in enumerate(sizes):
            slots = min(size, MOST_SLOTS)
            self.slot[layers == n] = len(edges) - 1 + np.arange(size) * slots // size
            edges += np.linspace(self.bounds[n], self.bounds[n + 1], slots + 1)[1:].tolist()
        self.edges = np.array(edges)
        self.slots = len(edges) - 1
        self.merged = -(-int(sizes.max()) // MOST_SLOTS)
        """The most units that share a slot."""


def _mark_layers(axes: Axes, bands: _LayerBands) -> None:
    """Rule off the layers and name them. The names are turned where neighbours would touch."""
    names, sizes = bands.names, bands.sizes
    middles = (bands.bounds[:-1] + bands.bounds[1:]) / 2
    widths = 0.036 * np.array([len(name) + 1 for name in names])
    crowded = bool((np.diff(middles) < (widths[:-1] + widths[1:]) / 2).any())
    axes.set_xticks(middles, names, rotation=90 if crowded else 0)
    axes.set_yticks(middles, [f"{name} ({size:,})" for name, size in zip(names, sizes, strict=True)])
    axes.tick_params(length=0)
    for bound in bands.bounds[1:-1]:
        for line in (axes.axvline, axes.axhline):
            line(bound, color="0.7", linewidth=0.4, zorder=0)


def weights(request: Request) -> Canvas:
    """The weight matrix by layer, with a mark for each synapse."""
    network = request.result.network
    canvas = Canvas(request.result, "Weights", 3.75)
    axes = canvas.axes("from layer", "to layer (units)")
    bands = _LayerBands(network)
    values = rounded(weight for _, _, weight in network.weights()).clip(-LARGEST, LARGEST)
    ends = bands.slot[np.array([(to, source) for to, source, _ in network.weights()], np.intp).reshape(-1, 2)]
    top = max(float(np.abs(values).max(initial=0)), 1)
    # Each synapse is a shape at its own place. A grid of pixels would beat against the rows' regular patterns.
    order = np.argsort(-np.abs(values), kind="stable")
    _, first = np.unique((ends @ (bands.slots, 1))[order], return_index=True)
    shown = order[np.sort(first)[::-1]]
    middles = ((bands.edges[:-1] + bands.edges[1:]) / 2)[ends[shown, ::-1]]
    sizes = np.maximum(np.diff(bands.edges), LEAST_MARK)[ends[shown, ::-1]]
    marks = PolyCollection(
        list(middles[:, None] + sizes[:, None] * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2),
        array=values[shown],
        cmap=LinearSegmentedColormap.from_list("weight", WEIGHT_SCALE),
        norm=SymLogNorm(1, vmin=-top, vmax=top),
        edgecolors="face",
        linewidths=0.25,
        snap=False,
    )
    axes.add_collection(marks, autolim=False)
    axes.set(xlim=(-0.008, 1.008), ylim=(1.008, -0.008), aspect=1)
    _mark_layers(axes, bands)
    bar = canvas.figure.colorbar(marks, label="weight", location="bottom", aspect=30, pad=0.03)
    decades = int(np.log10(top)) + 1
    ticks = [0, *(sign * 10.0**power for power in evenly(decades, 3) if power or decades < 5 for sign in (-1, 1))]
    bar.set_ticks(ticks, labels=[f"{tick:g}".replace("-", "−") for tick in ticks])
    bar.ax.yaxis.set_minor_locator(NullLocator())
    canvas.notes.append(
        "White is no synapse. Where marks overlap, the stronger weight is on top. Layers are not to scale."
    )
    if bands.merged > 1:
        canvas.notes.append(
            f"Thinned: up to {bands.merged:,} units share a row or column, shown by the strongest weight."
        )
    return canvas
