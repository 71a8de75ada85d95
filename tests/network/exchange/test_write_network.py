"""`write_network` writes the format that the file's name asks for."""

import json
import subprocess
import sys

import numpy as np
import pytest

from exactnda import InputError, build_network, read_network, verify, write_network
from exactnda.network.exchange.recognition import file_format

DYADIC = build_network("bb2", encoding="dyadic")


@pytest.mark.parametrize("precision", [None, "float32"])
@pytest.mark.parametrize(("name", "found"), [("n.onnx", "onnx"), ("n.npz", "npz"), ("N.NPZ", "npz")])
def test_a_format_of_floats_comes_back_certified(tmp_path, name, found, precision):
    if found == "onnx":
        pytest.importorskip("onnx")
    sentence = write_network(DYADIC, tmp_path / name, precision=precision)
    assert file_format((tmp_path / name).read_bytes()) == found
    assert (precision or "float64") in sentence and "Lossy" not in sentence
    assert verify("bb2", network=read_network(tmp_path / name), steps=0).verdict == "certified"


def test_rounded_weights_are_admitted(tmp_path):
    sentence = write_network(build_network("bb2", encoding="cantor"), tmp_path / "n.npz", precision="float32")
    with np.load(tmp_path / "n.npz") as rnn:
        assert sentence.startswith("Lossy") and rnn["note"] == sentence
        assert rnn["W"].dtype == np.float32 and "start" not in rnn


@pytest.mark.parametrize("name", ["n.json", "n", "n.pt", "n.onnx.txt"])
def test_any_other_name_gives_json(tmp_path, name):
    assert write_network(DYADIC, tmp_path / name) is None
    assert json.loads((tmp_path / name).read_text())["format"] == "exactnda-network"


@pytest.mark.parametrize(
    ("name", "encoding", "precision", "cause"),
    [
        ("n.npz", "goedel", None, "ramps only.*--encoding dyadic, or write it as ONNX or JSON"),
        ("n.npz", "dyadic", "float16", "unknown precision"),
        ("n.json", "dyadic", "float32", "precision is for a name that ends in .onnx or .npz"),
    ],
)
def test_a_refusal_leaves_the_file(tmp_path, name, encoding, precision, cause):
    (tmp_path / name).write_text("kept")
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        write_network(build_network("bb2", encoding=encoding), tmp_path / name, precision=precision)
    assert (tmp_path / name).read_text() == "kept"


def test_importing_it_loads_neither_numpy_nor_onnx():
    program = (
        "import sys, exactnda, exactnda.network\n"
        "assert exactnda.write_network is exactnda.network.write_network\n"
        "assert not {'numpy', 'onnx'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
