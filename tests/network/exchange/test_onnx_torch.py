"""Modules that PyTorch exports come back, by both of its exporters."""

import json

import pytest

from exactnda import build_network, verify
from tests.helpers import goes_wrong

torch = pytest.importorskip("torch", reason="PyTorch is not installed; `tools/setup torch` adds it")

from tests.network.exchange.torch_modules import FOR_RAMPS, FOR_STEPS, export  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore")

STYLES = {
    **{name: (make, "bb2", "dyadic") for name, make in FOR_RAMPS.items()},
    **{name: (make, "bb3", "goedel") for name, make in FOR_STEPS.items()},
}


def with_one_weight_changed(module):
    weight = next(p for name, p in module.named_parameters() if name.endswith(("weight", "weight_hh", "hh_l0")))
    weight.data[tuple(weight.nonzero()[-1])] *= 1.5
    return module


def judged(style, path, *, dynamo, batch, edit=lambda module: module):
    make, machine, encoding = STYLES[style]
    module = edit(make(build_network(machine, encoding=encoding)))
    export(module.float() if batch == 1 else module, path, dynamo=dynamo, batch=batch)
    return verify(machine, network=path)


# The newer exporter takes about a second for each module.
EXPORTERS = [pytest.param(False, id="TorchScript"), pytest.param(True, id="dynamo", marks=pytest.mark.thorough)]


@pytest.mark.parametrize("dynamo", EXPORTERS)
@pytest.mark.parametrize("style", STYLES)
def test_an_export_is_certified_and_refuted_with_one_weight_changed(style, dynamo, tmp_path):
    for batch in (1, None):
        result = judged(style, tmp_path / "right.onnx", dynamo=dynamo, batch=batch)
        assert (result.verdict, result.network.encoding.kind) == ("certified", STYLES[style][2])
        assert result.replay.outcome == "halted"
        assert getattr(result.capacity, "float32" if batch else "float64") >= 4
    wrong = judged(style, tmp_path / "wrong.onnx", dynamo=dynamo, batch=4, edit=with_one_weight_changed)
    assert wrong.verdict == "refuted"
    assert goes_wrong(wrong.construction, wrong.counterexample.configuration)


@pytest.mark.parametrize("dynamo", EXPORTERS)
def test_all_operators_that_are_not_read_are_named(cli, tmp_path, dynamo):
    module = torch.nn.Sequential(torch.nn.Linear(2, 2), torch.nn.Tanh(), torch.nn.Linear(2, 2), torch.nn.Sigmoid())
    export(module, tmp_path / "a.onnx", dynamo=dynamo, batch=1)
    outcome = cli("verify", "bb2", "--network", tmp_path / "a.onnx")
    assert (outcome.code, "the operators Tanh, Sigmoid are not read" in outcome.err) == (2, True)


@pytest.mark.thorough
def test_the_default_export_needs_its_data_file(cli, tmp_path):
    export(FOR_RAMPS["ReLU"](build_network("bb4", encoding="dyadic")), tmp_path / "a.onnx", dynamo=True, batch=1)
    assert json.loads(cli("verify", "bb4", "--network", tmp_path / "a.onnx", "--json").out)["verdict"] == "certified"
    (tmp_path / "a.onnx.data").unlink()
    assert '"a.onnx.data", which is missing' in cli("verify", "bb4", "--network", tmp_path / "a.onnx").err
