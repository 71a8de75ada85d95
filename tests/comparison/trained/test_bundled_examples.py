"""The two networks that come with the package."""

import sys

import numpy as np
import pytest

from exactnda import compare
from tests.comparison.trained.saved import EVEN_ONES, settle


@pytest.mark.parametrize(("name", "verdict"), [("example:right", "same"), ("example:wrong", "different")])
def test_each_example_gets_its_verdict_without_pytorch(name, verdict, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    (result,) = compare("even-ones", name).results
    assert (result.name, result.verdict) == (name, verdict)


def test_the_wrong_example_passes_all_short_words_and_many_random_ones():
    network = settle(EVEN_ONES, "example:wrong").network
    all_of_twelve = np.arange(2**12) >> np.arange(12)[:, None] & 1
    for words in (all_of_twelve, np.random.default_rng(0).integers(2, size=(100, 10_000))):
        hidden = np.zeros((words.shape[1], network.size))
        for symbols, ones in zip(words, words.cumsum(axis=0), strict=True):
            hidden = network.step(hidden, symbols)
            assert np.array_equal(network.accepts(hidden), ones % 2 == 0)


def test_a_file_of_the_same_name_comes_before_the_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example:right").write_text("")
    assert compare("even-ones", "example:right").results[0].verdict == "error"
