"""Outside networks, whose cells and orders of symbols are known."""

import csv

import numpy as np
import pytest

from exactnda import load
from exactnda.comparison.acceptor import acceptor_of
from tests.comparison.trained.saved import import_torch, settle


@pytest.mark.parametrize("suffix", [".npz", ".safetensors", pytest.param(".pt", marks=pytest.mark.thorough)])
def test_without_flags_each_network_gets_its_cell_and_its_order(corpus, suffix):
    if suffix == ".pt":
        import_torch()
    elif suffix == ".safetensors":
        pytest.importorskip("safetensors")
    tried = 0
    for networks, automata in [("zoo", "automata"), ("published", "published")]:
        folder = corpus / "trained" / networks
        for row in csv.DictReader((folder / "EXPECTED.tsv").read_text().splitlines(), delimiter="\t"):
            if not row["network"].endswith(suffix):
                continue
            acceptor = acceptor_of(load(corpus / "trained" / automata / row["automaton"]), 1000)
            found = settle(acceptor, folder / row["network"]).network
            stated = settle(acceptor, folder / row["network"], symbols=row["symbols"]).network
            assert found.cell == row["cell"], row["network"]
            assert np.array_equal(found.inputs, stated.inputs), row["network"]
            tried += 1
    assert tried
