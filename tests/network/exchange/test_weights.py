import csv
import io
import zipfile

import numpy as np
import pytest
import sympy
from gmpy2 import mpq

from exactnda import InputError, build_network, trace, verify, weight_matrix


def test_the_edge_list_is_exact(cli):
    rows = csv.DictReader(io.StringIO(cli("export", "minsky-7-4", "--format", "csv").out))
    edges = [(int(row["to"]), int(row["from"]), mpq(int(row["numerator"]), int(row["denominator"]))) for row in rows]
    assert edges == list(build_network("minsky-7-4").weights())
    assert len(edges) == 1566


def test_labels_in_the_edge_list_stay_text(cli, relabelled):
    rows = csv.DictReader(io.StringIO(cli("export", "bb2", "--network", relabelled, "--format", "csv").out))
    assert next(rows)["to_layer"] == "'=L1"


@pytest.mark.parametrize("encoding", ["goedel", "cantor", "cylinder"])
def test_the_arrays_step_as_the_network_does(cli, tmp_path, encoding):
    code, _, err = cli("export", "word", "--encoding", encoding, "--output", tmp_path / "n.npz")
    net = np.load(tmp_path / "n.npz")
    assert (code, net["lossy"].item(), "Lossy" in err) == (0, True, True)
    values = (net["activation"] == "one").astype(float)
    values[net["state"]] = net["start"]
    for group in range(net["group"].max() + 1):
        total = np.bincount(net["target"], net["weight"] * values[net["source"]], len(values))
        updated = np.where(net["activation"] == "ramp", total.clip(0), total >= 0)
        values = np.where(net["group"] == group, updated, values)
    assert values[net["state"]] == pytest.approx(list(map(float, trace("word", encoding=encoding)[0][1].network)))


def test_the_archive_is_sparse_and_undated(cli, tmp_path):
    cli("export", "rogozhin-2-18", "--output", tmp_path / "n.npz")
    assert max(array.size for array in np.load(tmp_path / "n.npz").values()) == 9070
    with zipfile.ZipFile(tmp_path / "n.npz") as archive:
        assert {member.date_time for member in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}


def test_the_sympy_matrix_is_exact_and_sparse():
    matrix = weight_matrix("minsky-7-4")
    assert isinstance(matrix, sympy.SparseMatrix)
    assert (matrix.shape, matrix.nnz(), min(matrix.values())) == ((259, 259), 1566, sympy.Rational(-79, 7))
    assert weight_matrix(verify("bb2", encoding="cantor")) == weight_matrix("bb2", encoding="cantor")
    with pytest.raises(InputError, match="built already"):
        weight_matrix(build_network("bb2"), encoding="cantor")
