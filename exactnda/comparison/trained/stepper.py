"""A trained network in the arrays that the compiled forms take, and what its hidden values may be."""

from __future__ import annotations

import numpy as np

from exactnda.comparison.trained import forms
from exactnda.comparison.trained.model import TrainedNetwork

MARGIN = 1e-8
"""A score that comes nearer to 0 counts as doubtful, since the checker may round it the other way."""

_CELLS = {"tanh": forms.TANH, "relu": forms.RELU, "gru": forms.GRU, "lstm": forms.LSTM}


class Stepper:
    """Follows forms through a network.

    Attributes:
        is_unbounded: For each hidden value, whether it may be of any size, as a ReLU and an LSTM's c may.
        floor: For each, a little less than it can ever be.
        ceiling: For each, a little more than it can ever be.
    """

    def __init__(self, network: TrainedNetwork) -> None:
        self.network = network
        self._weights = np.zeros((len(network.layers), 2, *network.layers[0].hidden_weights.shape))
        self._biases = np.zeros(self._weights.shape[:3])
        for n, layer in enumerate(network.layers):
            self._weights[n, 0], self._biases[n, 0] = layer.hidden_weights, layer.hidden_bias
            if n:
                self._weights[n, 1], self._biases[n, 1] = layer.input_weights, layer.input_bias
        self._driven = np.ascontiguousarray(network.driven)
        weights, bias = network.score
        self._score = np.array([weights]), np.array([bias])
        self._last_layer = network.size - network.layer_size

        is_memory = np.arange(network.size) % network.layer_size >= network.units
        self.is_unbounded = is_memory | (network.cell == "relu")
        self.floor = np.where(is_memory, -np.inf, -1e-6 if network.cell == "relu" else -1.001)
        self.ceiling = np.where(self.is_unbounded, np.inf, 1.001)

        self._rows: int = len(network.layers) * self._weights.shape[2]
        self._matrix_size: int = self._weights[0, 0].size

    def images(self, hidden: np.ndarray) -> np.ndarray:
        """For each symbol, the forms of the next hidden vector."""
        return forms.images(_CELLS[self.network.cell], self._weights, self._biases, self._driven, hidden)

    def accepts(self, hidden: np.ndarray) -> bool | None:
        """The network's answer, or None unless it is the same for all of these values."""
        low, high = forms.score_bounds(*self._score, hidden[self._last_layer :])
        if low > MARGIN or high < -MARGIN:
            return (low > 0) == bool(self.network.accepting_class)
        return None

    def search_microseconds(self, columns: int) -> float:
        """About what `images` takes, if its result has so many columns."""
        layers, symbols = len(self._weights), len(self._driven)
        products = self._matrix_size * (layers + (layers - 1) * symbols)
        return 4 + products * (columns + 25) / 5000 + symbols * (6 + self._rows * (0.15 + columns / 160))

    def check_microseconds(self, columns: int) -> float:
        """About what the checker takes for one of those images."""
        layers, symbols = len(self._weights), len(self._driven)
        products = self._matrix_size * (layers / symbols + layers - 1)
        return products * columns / 12 + self._rows * (70 + 1.5 * columns)
