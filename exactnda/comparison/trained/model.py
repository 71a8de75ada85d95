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


NUMBERS_AT_ONCE = 12_000
"""A step works on so many gates' values at a time. Larger arrays leave the cache, and are slow to allocate."""


class Layer(NamedTuple):
    """One recurrent layer: PyTorch's weight_ih, weight_hh, bias_ih and bias_hh."""

    input_weights: np.ndarray
    hidden_weights: np.ndarray
    input_bias: np.ndarray
    hidden_bias: np.ndarray


class GatedLayer(NamedTuple):
    """A layer arranged for speed: each array has one block for each gate, so that a gate's values lie together.

    The gates with a sigmoid come first and are halved, so that one tanh serves all.

    Attributes:
        input_weights: In the first layer, what each symbol adds, with `input_bias` included.
        hidden_weights: Transposed, to multiply rows of h.
        input_bias: The sum of both biases, but for `reset_bias`.
        reset_bias: The part of a GRU's bias that its reset gate multiplies.
    """

    input_weights: np.ndarray
    hidden_weights: np.ndarray
    input_bias: np.ndarray
    reset_bias: np.ndarray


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

    @cached_property
    def _gated(self) -> tuple[GatedLayer, ...]:
        return tuple(_gated(layer, self.cell, self.inputs if not n else None) for n, layer in enumerate(self.layers))

    def step(self, hidden: np.ndarray, symbols: np.ndarray) -> np.ndarray:
        """The next hidden vector for each row of `hidden`, which reads the symbol of the same index."""
        rows = self._rows_at_once
        if len(hidden) > rows:
            pieces = [slice(first, first + rows) for first in range(0, len(hidden), rows)]
            return np.concatenate([self.step(hidden[piece], symbols[piece]) for piece in pieces])
        size = self.layer_size
        parts: list[np.ndarray] = []
        for number, layer in enumerate(self._gated):
            if number:
                driven = parts[-2 if self.cell == "lstm" else -1] @ layer.input_weights
                driven += layer.input_bias
            else:
                driven = layer.input_weights.take(symbols, axis=1)
            parts += self._update(layer, hidden[:, number * size : (number + 1) * size], driven)
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)

    @cached_property
    def _rows_at_once(self) -> int:
        return max(32, NUMBERS_AT_ONCE // (GATES[self.cell] * self.units))

    def _update(self, layer: GatedLayer, own: np.ndarray, total: np.ndarray) -> list[np.ndarray]:
        """A layer's next h, and c if it has one. `total` is what its input adds to each gate, and is overwritten."""
        if self.cell == "gru":
            fed_back = own @ layer.hidden_weights
            gates, new = total[:2], fed_back[2]
            gates += fed_back[:2]
            _to_sigmoid(np.tanh(gates, out=gates))
            new += layer.reset_bias
            new *= gates[0]
            new += total[2]
            np.tanh(new, out=new)
            return [new + gates[1] * (own - new)]
        if self.cell == "lstm":
            units = self.units
            total += own[:, :units] @ layer.hidden_weights
            np.tanh(total, out=total)
            _to_sigmoid(total[:3])
            memory = total[1] * own[:, units:] + total[0] * total[3]
            return [total[2] * np.tanh(memory), memory]
        sums = own @ layer.hidden_weights[0]
        sums += total[0]
        return [np.tanh(sums, out=sums) if self.cell == "tanh" else np.maximum(sums, 0.0, out=sums)]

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


def _gated(layer: Layer, cell: Cell, inputs: np.ndarray | None) -> GatedLayer:
    """Arrange a layer for `step`. For the first layer, `inputs` has its input on each symbol."""
    order = [0, 1, 3, 2] if cell == "lstm" else list(range(GATES[cell]))
    scales = np.ones((GATES[cell], 1, 1))
    scales[: GATES[cell] - 1] = 0.5

    def arranged(rows: np.ndarray) -> np.ndarray:
        blocks = rows.reshape(GATES[cell], len(rows) // GATES[cell], -1)[order]
        return np.ascontiguousarray(blocks.transpose(0, 2, 1) * scales)

    input_weights, hidden_bias = arranged(layer.input_weights), arranged(layer.hidden_bias)
    reset_bias = np.zeros_like(hidden_bias[-1])
    if cell == "gru":
        reset_bias = hidden_bias[-1].copy()
        hidden_bias[-1] = 0
    bias = arranged(layer.input_bias) + hidden_bias
    if inputs is not None:
        input_weights = inputs @ input_weights + bias
    return GatedLayer(input_weights, arranged(layer.hidden_weights), bias, reset_bias)


def _to_sigmoid(values: np.ndarray) -> None:
    """Turn tanh(x / 2) into the sigmoid of x, in place."""
    values *= 0.5
    values += 0.5
