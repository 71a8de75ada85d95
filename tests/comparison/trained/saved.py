"""State dicts with known shapes or known languages, made without PyTorch."""

import numpy as np
import pytest

from exactnda.comparison.acceptor import Acceptor
from exactnda.comparison.trained.conventions import settled
from exactnda.comparison.trained.model import GATES


def import_torch():
    torch = pytest.importorskip("torch", reason="PyTorch is not installed; `tools/setup torch` adds it")
    torch.set_num_threads(1)
    return torch


def automaton(symbols, accepting, moves):
    states = range(len(moves))
    return Acceptor(
        tuple(symbols), tuple(map(str, states)), tuple(state in accepting for state in states), tuple(map(tuple, moves))
    )


EVEN_ONES = automaton("01", {0}, [[0, 1], [1, 0]])


def random_arrays(cell="gru", units=3, layers=1, embedding=None, outputs=2):
    random = np.random.default_rng(0)
    rows = GATES[cell] * units
    shapes = {"emb.weight": (2, embedding)} if embedding else {}
    for layer in range(layers):
        shapes[f"rnn.weight_ih_l{layer}"] = (rows, units if layer else embedding or 2)
        shapes[f"rnn.weight_hh_l{layer}"] = (rows, units)
        shapes[f"rnn.bias_ih_l{layer}"] = shapes[f"rnn.bias_hh_l{layer}"] = (rows,)
    shapes |= {"fc.weight": (outputs, units), "fc.bias": (outputs,)}
    return {name: random.normal(size=shape).astype(np.float32) for name, shape in shapes.items()}


def arrays_for(acceptor, order=None, cell="tanh", complement=False):
    """A plain RNN for the automaton's language, whose inputs stand for the symbols of `order`.

    It has a unit for each move, which is 1 just after that move, and otherwise -1 under tanh or 0 under ReLU.
    """
    order = list(order or acceptor.symbols)
    moves = [(state, symbol) for state in range(len(acceptor.moves)) for symbol in range(len(acceptor.symbols))]
    targets = np.array([acceptor.moves[state][symbol] for state, symbol in moves])
    sources = np.array([state for state, _ in moves])
    reads = np.array([[name == acceptor.symbols[symbol] for name in order] for _, symbol in moves], dtype=float)
    # The start counts as the state whenever no other state does, so that the zero vector stands for it.
    follows = np.where(sources[:, None] == 0, -1.0 * (targets != 0), targets == sources[:, None])
    starts = 1.0 * (sources == 0)
    changes = np.array(acceptor.accepting)[targets] - float(acceptor.accepting[0])
    sign = -1 if complement else 1
    arrays = {
        "rnn.weight_ih_l0": reads,
        "rnn.weight_hh_l0": follows,
        "rnn.bias_ih_l0": starts - 1,
        "rnn.bias_hh_l0": np.zeros(len(moves)),
        "fc.weight": sign * changes[None],
        "fc.bias": sign * np.array([acceptor.accepting[0] - 0.5]),
    }
    if cell == "relu":
        return arrays
    return _with_tanh(arrays)


def _with_tanh(arrays):
    """Each unit of 0 or 1 becomes the mean of a unit of ±1 and one more unit, which is 1 from the first step on."""

    def widened(weights):
        return np.hstack([weights, weights.sum(axis=1, keepdims=True)]) / 2

    def sharpened(weights):
        return np.vstack([60 * weights, np.zeros(weights.shape[1])])

    return {
        "rnn.weight_ih_l0": sharpened(arrays["rnn.weight_ih_l0"]),
        "rnn.weight_hh_l0": sharpened(widened(arrays["rnn.weight_hh_l0"])),
        "rnn.bias_ih_l0": np.append(60 * arrays["rnn.bias_ih_l0"] - 30, 30),
        "rnn.bias_hh_l0": np.append(arrays["rnn.bias_hh_l0"], 0),
        "fc.weight": widened(arrays["fc.weight"]),
        "fc.bias": arrays["fc.bias"],
    }


def settle(acceptor, source, symbols=None, activation=None, accepting_class=None, max_megabytes=100):
    return settled(
        acceptor,
        source,
        symbols=symbols,
        activation=activation,
        accepting_class=accepting_class,
        max_megabytes=max_megabytes,
    )


def network_accepts(network, word):
    hidden = np.zeros((1, network.size))
    for symbol in word:
        hidden = network.step(hidden, np.array([symbol]))
    return bool(network.accepts(hidden)[0])
