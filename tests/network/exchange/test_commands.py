"""`export` and `--network` with the formats for floats."""

import json

import pytest

from exactnda import InputError, read_network

onnx = pytest.importorskip("onnx")


@pytest.mark.parametrize("precision", ["float32", "float64"])
@pytest.mark.parametrize(("format", "name"), [("onnx", "a.onnx"), ("rnn", "a.npz"), ("onnx", "a"), ("rnn", "a")])
def test_an_export_comes_back_with_its_capacity(cli, tmp_path, format, name, precision):
    path, dyadic = tmp_path / name, ("even-ones", "--encoding", "dyadic")
    written = cli("export", *dyadic, "--format", format, "--precision", precision, "--output", path)
    result = json.loads(cli("verify", "even-ones", "--network", path, "--json", "--certificate", tmp_path / "c").out)
    assert (result["verdict"], result["capacity"]["float64"] >= 16) == ("certified", True)
    assert f"{result['capacity'][precision]} symbols" in written.err
    assert cli("check", tmp_path / "c").out.startswith("HOLDS")
    assert f"symbols in {precision}" in cli("verify", "even-ones", "--network", path).out


def test_the_extension_chooses_onnx_and_a_bare_model_takes_the_encoding_flag(cli, tmp_path):
    path = tmp_path / "a.onnx"
    cli("export", "bb3", "--encoding", "dyadic", "--output", path)
    model = onnx.load(path)
    del model.metadata_props[:]
    onnx.save(model, path)
    for encoding, verdict in (("dyadic", "certified"), ("cantor", "refuted")):
        result = cli("verify", "bb3", "--network", path, "--encoding", encoding, "--json")
        assert json.loads(result.out)["verdict"] == verdict
    with pytest.raises(InputError, match="names no encoding"):
        read_network(path)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--format", "rnn"], "--encoding dyadic"),
        (["--format", "json", "--precision", "float32"], "--precision is for"),
        (["--format", "onnx", "--precision", "float16"], "float32, float64"),
    ],
)
def test_a_refused_export_leaves_the_file(cli, tmp_path, arguments, cause):
    path = tmp_path / "kept"
    path.write_text("kept")
    assert cause in cli("export", "bb2", *arguments, "--output", path).err
    assert path.read_text() == "kept"


@pytest.mark.parametrize("name", ["a.onnx", "a.npz"])
def test_a_damaged_file_is_named(cli, tmp_path, name):
    (tmp_path / name).write_bytes(b"\xff\x00 no network")
    assert name in cli("verify", "bb2", "--network", tmp_path / name).err
