"""Telling a file's format from its content, and refusing those that are not read."""

import gzip
import io
import json
import pickle
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactnda import InputError, build_network, read_network
from exactnda.network import network_to_json
from exactnda.network.exchange.archive import pack_arrays
from exactnda.network.exchange.recognition import file_format


def zipped(*names):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in names:
            archive.writestr(zipfile.ZipInfo(name), b"")
    return content.getvalue()


def safetensors(header_length):
    header = b'{"w":{"dtype":"U8","shape":[1],"data_offsets":[0,1]}}'.ljust(header_length)
    return header_length.to_bytes(8, "little") + header + b"\x01"


def npy():
    content = io.BytesIO()
    np.save(content, np.eye(2))
    return content.getvalue()


REFUSED = {
    "pytorch": (zipped("m/data.pkl", "m/data/0"), "torch.save.*no graph.*torch.onnx.export"),
    "torchscript": (zipped("m/data.pkl", "m/constants.pkl"), "TorchScript.*torch.onnx.export"),
    "pt2": (zipped("m/data/data.pkl", "m/archive_format"), r"\.pt2.*torch.onnx.export"),
    "safetensors": (safetensors(64), "safetensors.*torch.onnx.export"),
    "npz state_dict": (pack_arrays({"rnn.weight_hh_l0": np.eye(2)}), "state_dict.*torch.onnx.export"),
    "npy": (npy(), r"\.npy file.*W, b, state and ticks with numpy.savez"),
    "keras": (zipped("config.json", "model.weights.h5"), "Keras.*ONNX"),
    "hdf5": (b"\x89HDF\r\n\x1a\n" + bytes(40), "HDF5.*ONNX"),
    "pickle": (pickle.dumps({"W": [[1]]}), "pickle"),
    "gzip": (gzip.compress(b"{}"), "unpack"),
    "zip": (zipped("notes.txt"), "holds no NumPy arrays"),
    "binary": (b"\x89PNG\r\n\x1a\n" + bytes(9), "unknown format"),
}


@pytest.mark.parametrize("found", REFUSED)
def test_a_refusal_names_the_file_the_format_and_the_way_out(tmp_path, found):
    content, message = REFUSED[found]
    assert file_format(content) == found
    for name in ["n", "n.json"] if found == "binary" else ["n", "n.json", "n.npz", "n.onnx"]:
        (tmp_path / name).write_bytes(content)
        with pytest.raises(InputError, match=message) as refusal:
            read_network(tmp_path / name)
        assert refusal.value.file == str(tmp_path / name)


@pytest.mark.parametrize("start", [b"{", b"PK", b"\x08\x01", b"\x80\x02", b" {", b"\xff\xfe"])
def test_a_safetensors_file_may_start_like_another_format(start):
    content = safetensors(int.from_bytes(start, "little"))
    assert content.startswith(start) and file_format(content) == "safetensors"


@pytest.mark.parametrize("protocol", [2, 4])
def test_the_old_format_of_pytorch_is_told_from_other_pickles(protocol):
    assert file_format(pickle.dumps(0x1950A86A20F9469CFC6C, protocol) + pickle.dumps(1001, protocol)) == "pytorch"


@pytest.mark.parametrize(
    ("names", "found"),
    [
        ("weight bias", "npz state_dict"),
        ("weight_ih weight_hh", "npz state_dict"),
        ("0.weight 2.weight", "npz state_dict"),
        ("W b state ticks readout.weight", "npz"),
        ("weight bias state ticks", "npz"),
        ("target source weight", "npz"),
        ("arr_0", "npz"),
    ],
)
def test_a_state_dict_is_told_by_its_keys(names, found):
    assert file_format(pack_arrays(dict.fromkeys(names.split(), np.eye(2)))) == found


@pytest.mark.parametrize("content", [b"{\x00\x01\x02\xff", bytes(20), b"\xff\xd8\xff\xe0", b"PK\x01"])
def test_other_binary_files_are_not_taken_for_json(content):
    assert file_format(content) == "binary"


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("name", ["n.json", "n.onnx", "n.npz"])
def test_json_opens_in_any_unicode_encoding_and_under_any_name(tmp_path, codec, name):
    network = build_network("even-ones")
    (tmp_path / name).write_bytes((" " * 8 + json.dumps(network_to_json(network))).encode(codec))
    assert read_network(tmp_path / name) == network


@pytest.mark.parametrize("content", [b"", b"W = [[1]]", b'{"name": "\xe9"}'])
def test_text_still_gets_the_error_of_json(tmp_path, content):
    (tmp_path / "n").write_bytes(content)
    with pytest.raises(InputError, match="not valid JSON"):
        read_network(tmp_path / "n")


@given(st.sampled_from([content for content, _ in REFUSED.values()]), st.integers(0, 200), st.binary(max_size=9))
def test_any_content_has_a_format(content, cut, inserted):
    assert file_format(content[:cut] + inserted + content[cut + 4 :])
