"""The arrays of an npz file that are no part of a plain RNN."""

import numpy as np
import pytest

from exactnda import InputError, verify
from exactnda.network.exchange.reading import NetworkRequest
from exactnda.network.exchange.rnn import read_rnn
from tests.network.exchange.test_rnn_reading import OWN, saved


def read(**arrays):
    return read_rnn(saved(**arrays), NetworkRequest(lambda: OWN.encoding.sides, "dyadic"))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("activation", "tanh"),
        ("Activation", b"Sigmoid"),
        ("NONLINEARITY", "leaky_relu"),
        ("non_linearity", "relu6"),
        ("act_fn", "FReLU"),
        ("cell.act", "linear"),
        ("hidden_activation", "0.5 * relu"),
        ("activations", ["relu", "tanh"]),
        ("activation", ""),
        ("f", "torch.tanh"),
        ("mode", "RNN_TANH"),
    ],
)
def test_another_activation_is_refused(name, value):
    with pytest.raises(InputError, match="states the activation") as refusal:
        read(**{name: value})
    assert refusal.value.place == name


@pytest.mark.parametrize("value", [np.tanh, 2, [0, 1], b"\xff"])
def test_an_activation_that_is_not_text_is_refused(value):
    with pytest.raises(InputError, match='activation: expected the text "relu"'):
        read(activation=value)


@pytest.mark.parametrize("value", ["relu", "ReLU", b"RAMP", " Rectifier ", "nn.ReLU()", ["relu", "ramp"]])
def test_relu_is_accepted_in_silence(value):
    assert read(nonlinearity=value) == read()


@pytest.mark.parametrize(
    ("name", "value"),
    [("V", np.ones((2, 3))), ("activations", np.ones((9, 2))), ("author", "tanh fan"), ("config", {"a": 1})],
)
def test_an_unused_array_is_named(name, value):
    file = read(**{name: value})
    [warning] = file.warnings
    assert warning.startswith(f"the array {name} is not used")
    assert file.network == read().network


def test_several_unused_arrays_share_a_warning():
    [warning] = read(V=[1], b_in=[2], activation="relu", note="mine").warnings
    assert warning.startswith("the arrays V, b_in are not used")


def test_an_export_that_was_marked_tanh_is_refused(corpus):
    with pytest.raises(InputError, match='activation: the file states the activation "tanh"'):
        verify("bb4", network=corpus / "faults" / "claims" / "extra-arrays.npz")
