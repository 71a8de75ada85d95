"""The claim about a trained network, as the checker reads it. Each float is written as the fraction that it is."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from exactnda.comparison.acceptor import Acceptor
from exactnda.comparison.checker import FORMAT, LEAST_BITS, VERSION
from exactnda.comparison.trained.model import TrainedNetwork

Tree: TypeAlias = list["int | Tree"]
"""For each symbol, the number of the box that the image lies in, or the tree by which it goes on."""


class ProvedBox(NamedTuple):
    """One box of an invariant: hidden vectors that a state of the automaton may have, and where they lead."""

    state: int
    low: np.ndarray
    high: np.ndarray
    tree: Tree


class Claims:
    """Makes the certificates about one network and automaton."""

    def __init__(self, network: TrainedNetwork, acceptor: Acceptor) -> None:
        self._acceptor = acceptor
        self._subject = {"automaton": _automaton(acceptor), "network": _network(network)}

    def same(self, boxes: Sequence[ProvedBox]) -> dict[str, Any]:
        """The claim that they accept the same non-empty words. The first box must be the start's."""
        states = self._acceptor.states
        written = [
            {"state": states[box.state], "low": _exact(box.low), "high": _exact(box.high), "tree": box.tree}
            for box in boxes
        ]
        return {**self._claim("same", LEAST_BITS), "boxes": written}

    def different(self, word: Sequence[int], bits: int) -> dict[str, Any]:
        """The claim that they differ on this word, which intervals of so many bits should show."""
        return {**self._claim("different", bits), "word": [self._acceptor.symbols[symbol] for symbol in word]}

    def _claim(self, claim: str, bits: int) -> dict[str, Any]:
        return {"format": FORMAT, "version": VERSION, "claim": claim, **self._subject, "bits": bits}


def _automaton(acceptor: Acceptor) -> dict[str, Any]:
    states = acceptor.states
    return {
        "symbols": list(acceptor.symbols),
        "start": states[0],
        "accepting": [state for state, accepts in zip(states, acceptor.accepting, strict=True) if accepts],
        "moves": {state: [states[n] for n in row] for state, row in zip(states, acceptor.moves, strict=True)},
    }


def _network(network: TrainedNetwork) -> dict[str, Any]:
    names = ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
    return {
        "cell": network.cell,
        "inputs": _exact(network.inputs),
        "layers": [dict(zip(names, map(_exact, layer), strict=True)) for layer in network.layers],
        "readout": {"weight": _exact(network.readout_weights), "bias": _exact(network.readout_bias)},
        "accepting_class": network.accepting_class,
    }


def _exact(array: np.ndarray) -> list[Any]:
    return [_exact(row) for row in array] if array.ndim > 1 else [str(Fraction(x)) for x in array.tolist()]
