"""ONNX files that other programs wrote, with their known verdicts."""

import json

from exactnda import verify


def test_pytorchs_exports_are_certified_with_or_without_the_encoding(corpus):
    paths = sorted((corpus / "networks" / "torch").glob("*.onnx"))
    assert len(paths) >= 14
    for path in paths:
        machine, encoding = ("bb3", "goedel") if path.name.startswith("step_") else ("bb4", "dyadic")
        for given in (None, encoding):
            result = verify(machine, network=path, encoding=given)
            assert (path.name, result.verdict, result.network.encoding.kind) == (path.name, "certified", encoding)


def test_an_old_clip_without_an_upper_bound_still_has_one(corpus):
    assert verify("bb4", network=corpus / "faults" / "claims" / "clip-default.onnx").verdict == "refuted"


def test_a_file_with_a_part_in_float32_has_no_capacity_in_float64(cli, corpus):
    path = corpus / "faults" / "claims" / "float32-inside.onnx"
    assert json.loads(cli("verify", "bb4", "--network", path, "--json").out)["capacity"]["float64"] is None
    assert "symbols in float64" not in cli("verify", "bb4", "--network", path).out
