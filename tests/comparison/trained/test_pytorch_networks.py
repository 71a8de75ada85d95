"""Networks that PyTorch itself has made: its modules, its files, and its arithmetic."""

import argparse
import warnings
import zipfile

import numpy as np
import pytest

from exactnda.comparison.trained.loading import is_trained, read_saved
from exactnda.support.errors import InputError
from tests.comparison.trained.saved import EVEN_ONES, automaton, import_torch, settle

pytestmark = pytest.mark.thorough

ABC = automaton("abc", {0}, [[0, 0, 0]])


@pytest.fixture
def torch():
    torch = import_torch()
    torch.manual_seed(0)
    return torch


@pytest.fixture
def nn(torch):
    return torch.nn


@pytest.fixture
def model(nn):
    return nn.Sequential(nn.Embedding(2, 4), nn.GRU(4, 3), nn.Linear(3, 2))


def recurrent(nn, cell, *sizes, suffix="", **options):
    if cell in ("tanh", "relu"):
        return getattr(nn, f"RNN{suffix}")(*sizes, nonlinearity=cell, **options)
    return getattr(nn, f"{cell.upper()}{suffix}")(*sizes, **options)


@pytest.mark.parametrize("cell", ["tanh", "relu", "gru", "lstm"])
@pytest.mark.parametrize("layers", [1, 3])
@pytest.mark.parametrize(("embedding", "bias", "outputs"), [(True, True, 2), (False, True, 1), (True, False, 1)])
def test_the_step_and_the_scores_are_those_of_pytorch(torch, nn, cell, layers, embedding, bias, outputs):
    parts = {
        "rnn": recurrent(nn, cell, 4 if embedding else 3, 5, layers, bias=bias),
        "out": nn.Linear(5, outputs, bias),
    }
    if embedding:
        parts["table"] = nn.Embedding(3, 4)
    model = nn.ModuleDict(parts).double().requires_grad_(False)
    for parameter in model.parameters():
        parameter.normal_(std=0.7)
    network = settle(ABC, model, symbols="c a b").network
    assert network.cell == cell

    hidden, state = np.zeros((6, network.size)), None
    for inputs in torch.randint(3, (12, 6)):
        fed = model["table"](inputs) if embedding else torch.eye(3).double()[inputs]
        top, state = model["rnn"](fed[None], state)
        hidden = network.step(hidden, np.array([2, 0, 1])[inputs.numpy()])
        by_layer = torch.cat(state, dim=2) if cell == "lstm" else state
        np.testing.assert_allclose(hidden, torch.cat(list(by_layer), dim=1).numpy(), rtol=1e-11, atol=1e-12)
        logits = model["out"](top[0]).numpy()
        scores = logits[:, 0] if outputs == 1 else logits[:, 1] - logits[:, 0]
        np.testing.assert_allclose(network.scores(hidden), scores, rtol=1e-11, atol=1e-12)


@pytest.mark.parametrize("cell", ["tanh", "relu", "gru", "lstm"])
def test_a_single_cell_steps_as_in_pytorch(torch, nn, cell):
    model = nn.ModuleList([recurrent(nn, cell, 3, 4, suffix="Cell"), nn.Linear(4, 1)]).double().requires_grad_(False)
    network = settle(ABC, model, symbols="abc").network
    hidden, state = np.zeros((1, network.size)), None
    for symbol in (2, 0, 1, 1):
        state = model[0](torch.eye(3).double()[[symbol]], state)
        hidden = network.step(hidden, np.array([symbol]))
    expected = torch.cat(state, dim=1) if cell == "lstm" else state
    np.testing.assert_allclose(hidden, expected.numpy(), atol=1e-12)


@pytest.mark.parametrize("dtype", ["float16", "bfloat16", "float32", "float64"])
@pytest.mark.parametrize("saving", ["zip", "old", "safetensors"])
def test_each_float_type_is_read_exactly(torch, model, tmp_path, dtype, saving):
    tensors = model.to(getattr(torch, dtype)).state_dict()
    if saving == "safetensors":
        pytest.importorskip("safetensors.torch").save_file(tensors, tmp_path / "n")
    else:
        torch.save(tensors, tmp_path / "n", _use_new_zipfile_serialization=saving == "zip")
    assert is_trained(tmp_path / "n") and is_trained(model) and is_trained(tensors)
    saved = read_saved(tmp_path / "n", 1)
    assert saved.largest == torch.finfo(getattr(torch, dtype)).max
    assert {name: array.tolist() for name, array in saved.arrays.items()} == {
        name: tensor.tolist() for name, tensor in tensors.items()
    }


def test_a_checkpoint_with_its_optimizer_is_unwrapped(torch, model, tmp_path):
    optimizer = torch.optim.Adam(model.parameters())
    loss = sum(parameter.sum() for parameter in model.parameters())
    loss.backward()
    optimizer.step()
    checkpoint = {
        "model": model.state_dict(),
        "adam": optimizer.state_dict(),
        "loss": loss,
        "rng": torch.get_rng_state(),
    }
    torch.save(checkpoint, tmp_path / "n.pt")
    (assumption,) = read_saved(tmp_path / "n.pt", 1).assumptions
    assert assumption.endswith("under model, without adam, loss, rng.")


class MakesFile:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_files_that_hold_more_than_plain_tensors_are_refused(torch, nn, model, tmp_path):
    tensors = model.state_dict()
    faults = {
        "pickled whole model": model,
        r"pickled objects \(argparse.Namespace\)": {"model": tensors, "args": argparse.Namespace()},
        "pickled objects": {"model": MakesFile(tmp_path / "made")},
        "expected a state_dict, found a value of type list": [tensors],
        "2.weight: this tensor is sparse": tensors | {"2.weight": tensors["2.weight"].to_sparse()},
        "2.weight: this tensor is on the meta device": tensors | {"2.weight": tensors["2.weight"].to("meta")},
        "limit of 1 MB": tensors | {"0.weight": torch.ones(1).expand(10**11, 4)},
        "bidirectional": nn.Sequential(nn.GRU(2, 3, bidirectional=True), nn.Linear(6, 2)).state_dict(),
        "projected": nn.Sequential(nn.LSTM(2, 3, proj_size=2), nn.Linear(2, 2)).state_dict(),
        "3.weight: .*unknown layer": nn.Sequential(*model, nn.BatchNorm1d(2)).state_dict(),
    }
    for message, content in faults.items():
        torch.save(content, tmp_path / "n.pt")
        with pytest.raises(InputError, match=message):
            read_saved(tmp_path / "n.pt", 1)
    assert not (tmp_path / "made").exists()


def test_a_flipped_bit_in_a_weight_is_noticed(torch, model, tmp_path):
    torch.save(model.state_dict(), tmp_path / "n.pt")
    data = bytearray((tmp_path / "n.pt").read_bytes())
    data[data.index(model[2].weight.detach().numpy().tobytes())] ^= 1
    (tmp_path / "n.pt").write_bytes(data)
    with pytest.raises(InputError, match="damaged"):
        read_saved(tmp_path / "n.pt", 1)


def test_a_cut_file_in_the_old_format_is_refused(torch, model, tmp_path):
    torch.save(model.state_dict(), tmp_path / "n.pt", _use_new_zipfile_serialization=False)
    data = (tmp_path / "n.pt").read_bytes()
    for length in range(0, len(data), 37):
        (tmp_path / "n.pt").write_bytes(data[:length])
        with pytest.raises(InputError):
            read_saved(tmp_path / "n.pt", 1)


def test_a_small_file_may_not_unpack_beyond_the_limit(tmp_path):
    with zipfile.ZipFile(tmp_path / "n.pt", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("n/data.pkl", bytes(2 * 10**6))
    with pytest.raises(InputError, match="would take more than the limit"):
        read_saved(tmp_path / "n.pt", 1)


def test_a_module_tells_its_activation_and_its_readout(nn):
    model = nn.Sequential(
        nn.Embedding(2, 3), nn.RNN(3, 3, nonlinearity="relu"), nn.Dropout(), nn.Linear(3, 2, bias=False), nn.Softmax(1)
    )
    network, assumptions, _, _ = settle(EVEN_ONES, model, symbols="01", accepting_class=1)
    assert network.cell == "relu" and network.readout_weights.tolist() == model[3].weight.tolist()
    assert len(assumptions) == 1 and "forward method is not read" in assumptions[0]
    with pytest.raises(InputError, match="the module uses relu"):
        settle(EVEN_ONES, model, activation="tanh")


def test_submodules_that_change_the_function_are_refused(torch, nn):
    class Negated(nn.Linear):
        def forward(self, hidden):
            return -super().forward(hidden)

    class Swish(nn.Module):
        def forward(self, hidden):
            return hidden * hidden.sigmoid()

    hooked, buffered = nn.Linear(3, 1), nn.Linear(3, 1)
    hooked.register_forward_hook(lambda module, inputs, output: -output)
    attributed = nn.Linear(3, 1)
    attributed.start = torch.ones(3)
    buffered.register_buffer("h0", torch.ones(3), persistent=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        traced = torch.jit.trace(nn.Linear(3, 1), torch.ones(3))
    faults = {
        "1: the layer ReLU is unknown": [nn.ReLU(), nn.Linear(3, 1)],
        "2: the layer Swish is unknown": [nn.Linear(3, 1), Swish()],
        "the layer LayerNorm": [nn.LayerNorm(3, elementwise_affine=False), nn.Linear(3, 1)],
        "Sigmoid before the readout": [nn.Sigmoid(), nn.Linear(3, 1)],
        "Softmax of a single output": [nn.Linear(3, 1), nn.Softmax(1)],
        "max_norm": [nn.Embedding(2, 2, max_norm=1), nn.Linear(3, 1)],
        "second Linear": [nn.Linear(2, 2, bias=False), nn.Linear(3, 1)],
        "no nn.Linear": [nn.Embedding(2, 3)],
        "Negated replaces the forward method": [Negated(3, 1)],
        "forward hook": [hooked],
        "1.h0: this array is not used": [buffered],
        "1.start: this array is not used": [attributed],
        "TorchScript": [traced],
    }
    for message, parts in faults.items():
        with pytest.raises(InputError, match=message):
            read_saved(nn.Sequential(nn.GRU(2, 3), *parts), 1)
    attributed.start = torch.zeros(3)
    assert read_saved(nn.Sequential(nn.GRU(2, 3), attributed, nn.CrossEntropyLoss(torch.ones(2))), 1)
