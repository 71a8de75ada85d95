import io
import json
import pickle
import subprocess
import sys
import zipfile

import numpy as np
import pytest

from exactnda import read_network
from exactnda.comparison.trained.loading import is_trained, read_saved
from exactnda.network.exchange.archive import pack_arrays
from exactnda.support.errors import InputError
from tests.comparison.trained.saved import random_arrays


def read(source, max_megabytes=10):
    return read_saved(source, max_megabytes)


def zipped(*names):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in names:
            archive.writestr(name, "x")
    return content.getvalue()


def safetensors_of(arrays, code):
    header, data = {}, b""
    for name, array in arrays.items():
        header[name] = {"dtype": code, "shape": array.shape, "data_offsets": [len(data), len(data) + array.nbytes]}
        data += array.tobytes()
    text = json.dumps(header).encode()
    return len(text).to_bytes(8, "little") + text + data


def without(arrays, *parts):
    return {name: array for name, array in arrays.items() if not any(part in name for part in parts)}


def test_a_network_is_told_from_a_machine(tmp_path):
    networks = {
        "a": pack_arrays(random_arrays()),
        "b.bin": zipped("m/data.pkl"),
        "c": safetensors_of({}, ""),
        "d.PT": b"",
    }
    machines = {"e.txt": b"q0 a q1", "f.xlsx": zipped("xl/workbook.xml"), "g.json": b"{}", "h": b""}
    for name, content in (networks | machines).items():
        (tmp_path / name).write_bytes(content)
        assert is_trained(tmp_path / name) == is_trained(str(tmp_path / name)) == (name in networks)
    (tmp_path / "folder.pt").mkdir()
    assert all(map(is_trained, ["missing.pth", "example:rigth", random_arrays(), {"model": random_arrays()}]))
    assert not any(map(is_trained, [tmp_path / "folder.pt", "even-ones", "-", "a\0", {"rules": [[1]]}, {}, None, 3]))


def test_telling_a_machine_loads_no_framework(tmp_path):
    (tmp_path / "a.txt").write_text("q0 a q1")
    (tmp_path / "a.xlsx").write_bytes(zipped("xl/workbook.xml"))
    program = (
        "import sys; from exactnda.comparison.trained.loading import is_trained;"
        "assert not any(map(is_trained, sys.argv[1:])); assert not {'numpy', 'torch'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, *tmp_path.iterdir()], check=True)


@pytest.mark.parametrize("cell", ["tanh", "gru", "lstm"])
@pytest.mark.parametrize("names", [("emb", "rnn", "fc"), ("module.2", "module.0", "module.1"), ("fc", "emb", "rnn")])
def test_the_parts_are_found_whatever_they_are_called(cell, names):
    arrays = random_arrays(cell, layers=11, embedding=3)
    renaming = dict(zip(("emb", "rnn", "fc"), names, strict=True))
    renamed = {f"{renaming[name.split('.')[0]]}.{name.split('.')[1]}": arrays[name] for name in sorted(arrays)}
    saved = read(renamed)
    (layout,) = saved.layouts
    network = layout.network(saved.arrays)
    assert network.cell == cell and saved.assumptions == ()
    assert (network.inputs == arrays["emb.weight"]).all() and (network.readout_weights == arrays["fc.weight"]).all()
    for number, layer in enumerate(network.layers):
        for part, found in zip(("weight_ih", "weight_hh", "bias_ih", "bias_hh"), layer, strict=True):
            assert found.dtype == np.float64 and (found == arrays[f"rnn.{part}_l{number}"]).all()


@pytest.mark.parametrize("dtype", ["float16", ">f4", "float64"])
def test_an_npz_file_is_read_exactly(tmp_path, dtype):
    arrays = {
        name: np.asfortranarray((array.astype(float) / 3).astype(dtype)) for name, array in random_arrays().items()
    }
    np.savez(tmp_path / "n.npz", **arrays)
    saved = read(tmp_path / "n.npz")
    assert saved.largest == float(np.finfo(dtype).max)
    assert all(saved.arrays[name].tolist() == array.tolist() for name, array in arrays.items())


def test_safetensors_are_read_without_pytorch(tmp_path, monkeypatch):
    pytest.importorskip("safetensors")
    monkeypatch.setitem(sys.modules, "torch", None)
    path = tmp_path / "n.safetensors"
    path.write_bytes(safetensors_of(random_arrays(), "F32"))
    assert all((read(path).arrays[name] == array).all() for name, array in random_arrays().items())
    bits = {name: np.full(array.shape, 0xBFC1, "<u2") for name, array in random_arrays().items()}
    path.write_bytes(safetensors_of(bits, "BF16"))
    assert read(path).arrays["fc.bias"].tolist() == [-1.5078125] * 2
    assert read(path).largest == 2.0**128 - 2.0**120
    for content, cause in [(safetensors_of(bits, "U16"), "found the type U16"), (path.read_bytes()[:-1], "damaged")]:
        path.write_bytes(content)
        with pytest.raises(InputError, match=cause):
            read(path)


@pytest.mark.parametrize(
    ("extra", "content"), [("torch", zipped("m/data.pkl")), ("safetensors", safetensors_of({}, ""))]
)
def test_a_missing_extra_is_named(tmp_path, monkeypatch, extra, content):
    monkeypatch.setitem(sys.modules, extra, None)
    (tmp_path / "n").write_bytes(content)
    with pytest.raises(InputError, match=rf"pip install 'exactnda\[{extra}\]'"):
        read(tmp_path / "n")


def test_a_checkpoint_is_unwrapped_and_says_so():
    optimizer = {"state": {0: {"exp_avg": np.ones(3)}}, "param_groups": [{"lr": 0.1}]}
    config = {"bias": True, "weight": 0.5}
    saved = read({"epoch": 3, "net": random_arrays(), "loss": np.float32(1), "adam": optimizer, "config": config})
    assert saved.layouts[0].readout == "net.fc.weight"
    assert saved.assumptions == (
        "The network is what the checkpoint holds under net, without epoch, loss, adam, config.",
    )


def test_the_state_dicts_of_separate_layers_are_joined():
    nested = {"emb": {}, "rnn": {}, "fc": {}}
    for name, array in random_arrays(embedding=2).items():
        layer, part = name.split(".")
        nested[layer][part] = array
    assert read(nested).layouts == read(random_arrays(embedding=2)).layouts


def self_containing():
    mapping = {}
    mapping.update(dict.fromkeys(range(100), mapping))
    return mapping


GRU = random_arrays()
FAULTS = {
    "rnn.weight_hh_l0_reverse: .*bidirectional": GRU | {"rnn.weight_hh_l0_reverse": np.ones((9, 3))},
    "rnn.weight_hr_l0: .*projected": GRU | {"rnn.weight_hr_l0": np.ones((2, 3))},
    "norm.weight: .*LayerNorm": GRU | {"norm.weight": np.ones(3), "norm.bias": np.ones(3)},
    "conv.weight: .*convolution": GRU | {"conv.weight": np.ones((2, 2, 1))},
    "fc.weight, mid.weight are too many layers": GRU | {"mid.weight": np.ones((3, 3)), "mid.bias": np.ones(3)},
    "mid.weight: .*not used.*second Linear": GRU | {"mid.weight": np.ones((3, 3))},
    "in.weight: .*second Linear": without(GRU, "fc.bias") | {"in.weight": np.ones((2, 2)), "in.bias": np.ones(2)},
    "h0: this array is not used": GRU | {"h0": np.ones((1, 1, 3))},
    "^h0: this array is not used": {"model": GRU, "h0": np.ones(3)},
    "scale: this array is not used": GRU | {"scale": np.float32(2)},
    "stray.bias: this array is not used": GRU | {"stray.bias": np.ones(2)},
    "rnn.weight_hh: this array is not used": GRU | {"rnn.weight_hh": np.ones((9, 3))},
    r"several recurrent modules \(ema.rnn, model.rnn\)": {"model": GRU, "ema": GRU},
    "fc.bias: two arrays": GRU | {"fc": {"bias": np.ones(2)}},
    "rnn.bias_hh_l0: this array is missing": without(GRU, "bias_hh"),
    "rnn.weight_ih_l1: this array is missing": without(random_arrays(layers=3), "_l1"),
    "in its place are rnn.weight_hh_l0_orig": without(GRU, "weight_hh") | {"rnn.weight_hh_l0_orig": np.ones((9, 3))},
    "no readout": without(GRU, "fc"),
    "no array has a name such as weight_hh_l0": without(GRU, "rnn"),
    "none at all": {},
    "rnn.weight_hh_l0: .*fits no cell": GRU | {"rnn.weight_hh_l0": np.ones((6, 3))},
    "rnn.weight_hh_l0: expected a matrix": GRU | {"rnn.weight_hh_l0": np.ones((0, 0))},
    r"rnn.bias_ih_l0: .*expected \(9,\)": GRU | {"rnn.bias_ih_l0": np.ones(1)},
    r"fc.bias: .*expected \(2,\)": GRU | {"fc.bias": np.ones(1)},
    "fc.weight: .*does not fit a readout": GRU | {"fc.weight": np.ones((2, 6))},
    "fc.weight: the readout has 3 outputs": random_arrays(outputs=3),
    r"fc.bias: the number at \[1\] is NaN": GRU | {"fc.bias": np.array([0, np.nan])},
    r"fc.bias: the number at \[0\] is infinite": GRU | {"fc.bias": np.array([-np.inf, 0])},
    "fc.bias: .*found the type int8": GRU | {"fc.bias": np.ones(2, np.int8)},
    "fc.bias: .*found the type complex128": GRU | {"fc.bias": np.ones(2, complex)},
    "fc.bias: .*found a value of type list": GRU | {"fc.bias": [1.0, 2.0]},
    "more than 100,000 entries": self_containing(),
    "limit of 10 MB": GRU | {"emb.weight": np.broadcast_to(1.0, (10**12, 2))},
}


@pytest.mark.parametrize("message", FAULTS)
def test_arrays_that_are_no_such_network_are_refused(message):
    with pytest.raises(InputError, match=message):
        read(FAULTS[message])


BAD_FILES = {
    "empty": b"",
    "unknown format": b"weights",
    "Git LFS": b"version https://git-lfs.github.com/spec/v1\n",
    "TorchScript": zipped("m/data.pkl", "m/constants.pkl"),
    "pickle, which is never loaded": pickle.dumps({"fc.weight": [1]}),
    "damaged": pack_arrays(GRU)[:-30],
    "h0: this array is not used": pack_arrays(GRU | {"h0": np.ones(3)}),
    "arrays would take more than the limit of 1 MB": pack_arrays({f"{n}.weight": np.zeros(10**5) for n in range(2)}),
    "file is larger than the limit of 1 MB": bytes(2**20 + 1),
}


@pytest.mark.parametrize("message", BAD_FILES)
def test_a_bad_file_is_named_with_the_cause(tmp_path, message):
    (tmp_path / "n.pt").write_bytes(BAD_FILES[message])
    with pytest.raises(InputError, match=message) as refusal:
        read(tmp_path / "n.pt", max_megabytes=1)
    assert refusal.value.file == str(tmp_path / "n.pt")


def test_a_missing_file_or_example_is_named():
    with pytest.raises(InputError, match=r"missing\.pt: no such file"):
        read("missing.pt")
    with pytest.raises(InputError, match="choose from example:right, example:wrong"):
        read("example:../right")


def test_verify_points_to_compare(tmp_path):
    (tmp_path / "n.npz").write_bytes(pack_arrays(GRU))
    with pytest.raises(InputError, match="exactnda compare"):
        read_network(tmp_path / "n.npz")
