"""The search for a wrong word, on trained networks whose verdicts are known."""

import csv

import numpy as np
import pytest

from exactnda import load
from exactnda.comparison.acceptor import acceptor_of
from exactnda.comparison.trained.budget import Budget
from exactnda.comparison.trained.refuting import Refuter
from exactnda.support.progress import silent
from tests.comparison.trained.saved import import_torch, settle


@pytest.mark.thorough
@pytest.mark.parametrize(("networks", "automata"), [("zoo", "automata"), ("published", "published")])
def test_each_wrong_network_is_refuted_and_no_right_one(corpus, networks, automata):
    import_torch()
    pytest.importorskip("safetensors")
    folder = corpus / "trained" / networks
    for row in csv.DictReader((folder / "EXPECTED.tsv").read_text().splitlines(), delimiter="\t"):
        if row["prototype"] == "undecided":
            continue
        acceptor = acceptor_of(load(corpus / "trained" / automata / row["automaton"]), 1000)
        network = settle(acceptor, folder / row["network"], symbols=row["symbols"]).network
        budget = Budget(2000 if row["prototype"] == "different" else 200, silent)
        budget.allow("refuting", budget.left)
        word = next(Refuter(network, acceptor, budget, float(np.finfo(np.float32).max)).candidates(), None)
        if row["prototype"] == "same":
            assert word is None, row["network"]
        else:
            assert word is not None, row["network"]
            assert len(word) <= int(row["word_length"]), row["network"]
