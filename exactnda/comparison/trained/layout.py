"""Telling which array of a state_dict is which, by PyTorch's own suffixes and by shapes.

    emb.weight (2, 4)   rnn.weight_ih_l0 (24, 4)   rnn.weight_hh_l0 (24, 8)   fc.weight (1, 8)   fc.bias (1,)

The matrix weight_hh has three times as many rows as columns, so this is a GRU of 8 units. Of the two plain weights,
only fc.weight has 8 columns, so it is the readout, and emb.weight is the embedding. Every array must find a use.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from exactnda.comparison.trained.model import Cell, Layer, TrainedNetwork
from exactnda.support.errors import InputError, listing, printable

Shapes: TypeAlias = Mapping[str, tuple[int, ...]]

WHAT_IS_READ = "a network is an optional embedding, one nn.RNN, nn.GRU or nn.LSTM, and one linear readout"

_RECURRENT = re.compile(
    r"(?P<module>(.*\.)?)(weight|bias)_(?P<part>ih|hh|hr)(_l(?P<layer>0|[1-9][0-9]{0,5}))?(?P<reverse>_reverse)?"
)
_CELLS: dict[int, Cell] = {1: "tanh", 3: "gru", 4: "lstm"}
_PARTS = ("weight_ih", "weight_hh", "bias_ih", "bias_hh")


class Layout(NamedTuple):
    """The name of the array that plays each part.

    Attributes:
        cell: The kind of the layers. A plain RNN is "tanh" here, though it may use ReLU.
        embedding: The embedding, or None if the input is one-hot.
        layers: For each layer its two matrices, and its two biases if it has any.
        readout: The weights of the readout.
        input_count: The rows of the embedding, or the width of a one-hot input.
    """

    cell: Cell
    embedding: str | None
    layers: tuple[tuple[str, ...], ...]
    readout: str
    input_count: int

    def network(self, arrays: Mapping[str, np.ndarray]) -> TrainedNetwork:
        """The network of these arrays, with its inputs in the order in which they were saved."""
        layers = []
        for names in self.layers:
            input_weights, hidden_weights, *biases = (arrays[name] for name in names)
            zeros = np.zeros(len(hidden_weights))
            layers.append(Layer(input_weights, hidden_weights, *(biases or [zeros, zeros])))
        inputs = np.eye(self.input_count) if self.embedding is None else arrays[self.embedding]
        weights = arrays[self.readout]
        bias = arrays.get(_bias_of(self.readout), np.zeros(len(weights)))
        return TrainedNetwork(self.cell, inputs, tuple(layers), weights, bias)


def layouts_of(shapes: Shapes, readout: str | None = None) -> tuple[Layout, ...]:
    """The ways to read arrays of these shapes as a network: one, or two if embedding and readout could swap.

    Args:
        shapes: The shape of each array.
        readout: The name of the readout's weights, if a module has told it.

    Raises:
        InputError: If there is no way.
    """
    layers = _recurrent_layers(shapes)
    cell, units, width = _sizes(shapes, layers)
    recurrent = {name for layer in layers for name in layer}
    matrices = _plain_matrices({name: shape for name, shape in shapes.items() if name not in recurrent})

    # The likelier readout comes first, so that its fault is the one to be reported.
    matrices.sort(key=lambda name: (shapes[name][1] != units, _bias_of(name) not in shapes, shapes[name][0]))
    layouts, faults = [], []
    for candidate in [readout] if readout in matrices else matrices:
        embedding = next((name for name in matrices if name != candidate), None)
        try:
            _require_embedding(shapes, embedding, width)
            _require_readout(shapes, candidate, units)
        except InputError as fault:
            faults.append(fault)
        else:
            input_count = width if embedding is None else shapes[embedding][0]
            layouts.append(Layout(cell, embedding, layers, candidate, input_count))
    if not layouts:
        raise faults[0]
    return tuple(layouts)


def _fault(name: str, cause: str) -> InputError:
    return InputError(cause, place=printable(name))


def _bias_of(weights: str) -> str:
    return weights.removesuffix("weight") + "bias"


def _recurrent_layers(shapes: Shapes) -> tuple[tuple[str, ...], ...]:
    """The names of each layer's arrays, all of which exist."""
    matches = [match for name in shapes if (match := _RECURRENT.fullmatch(name))]
    if not matches:
        raise InputError(
            f"no array has a name such as weight_hh_l0, among {listing(shapes) or 'none at all'}; {WHAT_IS_READ}"
        )
    for match in matches:
        if match["reverse"]:
            raise _fault(match[0], "the network is bidirectional; only one that reads from left to right is compared")
        if match["part"] == "hr":
            raise _fault(match[0], "the LSTM is projected (proj_size), which is not supported")
    prefix, *others = sorted({match["module"] for match in matches})
    if others:
        found = listing(name.removesuffix(".") for name in (prefix, *others))
        raise InputError(f"there are several recurrent modules ({found}); {WHAT_IS_READ}")

    numbers = [int(match["layer"]) for match in matches if match["layer"]]
    suffixes = [f"_l{number}" for number in range(max(numbers) + 1)] if numbers else [""]
    has_biases = any(match[0].startswith(f"{prefix}bias") for match in matches)
    parts = _PARTS if has_biases else _PARTS[:2]
    layers = []
    for suffix in suffixes:
        names = tuple(f"{prefix}{part}{suffix}" for part in parts)
        for name in names:
            if name not in shapes:
                raise _fault(name, "this array is missing" + _replacements(name, shapes))
        layers.append(names)
    return tuple(layers)


def _replacements(missing: str, shapes: Shapes) -> str:
    """Pruning and weight_norm save a weight as several arrays, whose names begin with its own."""
    found = [name for name in shapes if name.startswith(f"{missing}_")]
    return f"; in its place are {listing(found)}, which are not read" if found else ""


def _sizes(shapes: Shapes, layers: tuple[tuple[str, ...], ...]) -> tuple[Cell, int, int]:
    """The cell, the units of a layer and the width of the first layer's input, with which all shapes agree."""
    input_weights, hidden_weights = layers[0][:2]
    for name in (input_weights, hidden_weights):
        if len(shapes[name]) != 2 or 0 in shapes[name]:
            raise _fault(name, f"expected a matrix, found the shape {shapes[name]}")
    rows, units = shapes[hidden_weights]
    if rows % units or rows // units not in _CELLS:
        raise _fault(
            hidden_weights,
            f"the shape {(rows, units)} fits no cell: an RNN has as many rows as columns, a GRU three times as many, "
            "and an LSTM four times",
        )
    width = shapes[input_weights][1]
    for number, names in enumerate(layers):
        expected = [(rows, units if number else width), (rows, units), (rows,), (rows,)]
        for name, shape in zip(names, expected, strict=False):
            _require_shape(shapes, name, shape)
    return _CELLS[rows // units], units, width


def _require_shape(shapes: Shapes, name: str, expected: tuple[int, ...]) -> None:
    if shapes[name] != expected:
        raise _fault(name, f"the shape {shapes[name]} does not fit the other arrays; expected {expected}")


def _plain_matrices(shapes: Shapes) -> list[str]:
    """The one or two weights of a Linear or an Embedding. Nothing else may be among `shapes`, but their biases."""
    weights = sorted(name for name in shapes if name.rpartition(".")[2] == "weight")
    for name in weights:
        if len(shapes[name]) != 2:
            kind = "a LayerNorm" if len(shapes[name]) == 1 else "a convolution"
            raise _fault(
                name, f"this array of shape {shapes[name]} is of an unknown layer, such as {kind}; {WHAT_IS_READ}"
            )
    unused = sorted(set(shapes) - set(weights) - set(map(_bias_of, weights)))
    if unused:
        others = f", nor {listing(unused[1:], 6)}" if unused[1:] else ""
        raise _fault(unused[0], f"this array is not used{others}; {WHAT_IS_READ}, run from a zero state")
    if not weights:
        raise InputError(f"there is no readout; {WHAT_IS_READ}")
    if len(weights) > 2 or sum(_bias_of(name) in shapes for name in weights) > 1:
        raise InputError(f"{listing(weights)} are too many layers, as with a second Linear; {WHAT_IS_READ}")
    return weights


def _require_embedding(shapes: Shapes, name: str | None, width: int) -> None:
    if name is None:
        return
    if _bias_of(name) in shapes or shapes[name][1] != width:
        raise _fault(
            name,
            f"this array of shape {shapes[name]} is not used: it is a second Linear, or an embedding that does not "
            f"fit the input width of {width}; {WHAT_IS_READ}",
        )


def _require_readout(shapes: Shapes, name: str, units: int) -> None:
    outputs, columns = shapes[name]
    if columns != units:
        raise _fault(name, f"the shape {shapes[name]} does not fit a readout of the last layer's {units} units")
    if outputs not in (1, 2):
        raise _fault(name, f"the readout has {outputs} outputs; to accept or reject it needs one or two")
    if _bias_of(name) in shapes:
        _require_shape(shapes, _bias_of(name), (outputs,))
