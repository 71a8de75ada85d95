"""A trained network as arrays, and its step in float64 for a batch of hidden vectors.

The floats here only guide the searches. No verdict rests on them.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

Cell: TypeAlias = Literal["tanh", "relu", "gru", "lstm"]

GATES: dict[Cell, int] = {"tanh": 1, "relu": 1, "gru": 3, "lstm": 4}
"""How many blocks of rows a cell's matrices have. Their order is PyTorch's: r, z, n and i, f, g, o."""


class Layer(NamedTuple):
    """One recurrent layer: PyTorch's weight_ih, weight_hh, bias_ih and bias_hh."""

    input_weights: np.ndarray
    hidden_weights: np.ndarray
    input_bias: np.ndarray
    hidden_bias: np.ndarray


@dataclass(frozen=True, eq=False)
class TrainedNetwork:
    """Recurrent layers from a zero state, and a linear readout. Each array is float64, and holds the file's numbers.

    A *hidden vector* has each layer's h in turn, and in an LSTM that layer's c after it.

    Attributes:
        cell: The kind of all layers.
        inputs: For each symbol of the automaton, the first layer's input: a row of the embedding, or a one-hot vector.
        layers: The layers, from the input up. All have the same number of units.
        readout_weights: One row or two, on the last layer's h.
        readout_bias: One number for each row.
        accepting_class: The class that stands for "accepted". The network answers class 1 where its `scores` are
            above 0, and else class 0.
    """

    cell: Cell
    inputs: np.ndarray
    layers: tuple[Layer, ...]
    readout_weights: np.ndarray
    readout_bias: np.ndarray
    accepting_class: int = 1

    @property
    def units(self) -> int:
        """The units of one layer."""
        return int(self.readout_weights.shape[1])

    @property
    def layer_size(self) -> int:
        """How many numbers one layer has in a hidden vector."""
        return self.units * (2 if self.cell == "lstm" else 1)

    @property
    def size(self) -> int:
        """The length of a hidden vector."""
        return self.layer_size * len(self.layers)

    @cached_property
    def score(self) -> tuple[np.ndarray, float]:
        """The weights and the bias of the single output, or of output 1 less output 0."""
        signs = np.array([1.0] if len(self.readout_bias) == 1 else [-1.0, 1.0])
        return signs @ self.readout_weights, float(signs @ self.readout_bias)

    @cached_property
    def driven(self) -> np.ndarray:
        """For each symbol, what it adds to the first layer's gates."""
        first = self.layers[0]
        return np.asarray(self.inputs @ first.input_weights.T + first.input_bias)

    def step(self, hidden: np.ndarray, symbols: np.ndarray) -> np.ndarray:
        """The next hidden vector for each row of `hidden`, which reads the symbol of the same index."""
        units = self.units
        parts: list[np.ndarray] = []
        driven = self.driven[symbols]
        for number, layer in enumerate(self.layers):
            own = hidden[:, number * self.layer_size : (number + 1) * self.layer_size]
            if number:
                below = parts[-2] if self.cell == "lstm" else parts[-1]
                driven = below @ layer.input_weights.T + layer.input_bias
            fed_back = own[:, :units] @ layer.hidden_weights.T + layer.hidden_bias
            parts += self._update(own, driven, fed_back)
        return parts[0] if len(parts) == 1 else np.hstack(parts)

    def _update(self, own: np.ndarray, driven: np.ndarray, fed_back: np.ndarray) -> list[np.ndarray]:
        n = self.units
        if self.cell == "gru":
            gates = _sigmoid(driven[:, : 2 * n] + fed_back[:, : 2 * n])
            new = np.tanh(driven[:, 2 * n :] + gates[:, :n] * fed_back[:, 2 * n :])
            return [new + gates[:, n:] * (own - new)]
        total = driven + fed_back
        if self.cell == "lstm":
            gates = _sigmoid(total[:, : 2 * n])
            memory = gates[:, n:] * own[:, n:] + gates[:, :n] * np.tanh(total[:, 2 * n : 3 * n])
            return [_sigmoid(total[:, 3 * n :]) * np.tanh(memory), memory]
        return [np.tanh(total) if self.cell == "tanh" else np.maximum(total, 0)]

    def scores(self, hidden: np.ndarray) -> np.ndarray:
        """The score of each row of `hidden`."""
        weights, bias = self.score
        first = self.size - self.layer_size
        return np.asarray(hidden[:, first : first + self.units] @ weights + bias)

    def score_sizes(self, hidden: np.ndarray) -> np.ndarray:
        """For each row of `hidden`, the sum of the sizes of its score's terms, which sets the scale of rounding."""
        weights, bias = self.score
        first = self.size - self.layer_size
        return np.asarray(np.abs(hidden[:, first : first + self.units]) @ np.abs(weights) + abs(bias))

    def accepts(self, hidden: np.ndarray) -> np.ndarray:
        """Whether the network accepts at each row of `hidden`."""
        return np.asarray((self.scores(hidden) > 0) == bool(self.accepting_class))


def _sigmoid(values: np.ndarray) -> np.ndarray:
    return np.asarray(0.5 + 0.5 * np.tanh(0.5 * values))
