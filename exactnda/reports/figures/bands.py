"""Units along an axis, layer by layer, so that a layer of two units shows beside one of thousands."""

from __future__ import annotations

from collections import Counter

import numpy as np

from exactnda.network import Network
from exactnda.reports.census import in_order, layer_labels
from exactnda.reports.figures.canvas import label

MOST_LAYERS = 6


class Bands:
    """`slot` gives each unit's row or column, and `edges` their bounds between 0 and 1."""

    def __init__(self, network: Network, most_slots: int) -> None:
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
            slots = min(size, most_slots)
            self.slot[layers == n] = len(edges) - 1 + np.arange(size) * slots // size
            edges += np.linspace(self.bounds[n], self.bounds[n + 1], slots + 1)[1:].tolist()
        self.edges = np.array(edges)
        self.slots = len(edges) - 1
        self.merged = -(-int(sizes.max()) // most_slots)
        """The most units that share a slot."""
