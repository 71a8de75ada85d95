"""The search for a wrong word, on networks whose answers are known by construction."""

from itertools import product as words_over

import numpy as np
import pytest

from exactnda.comparison.acceptor import Acceptor
from exactnda.comparison.trained.budget import Budget
from exactnda.comparison.trained.model import GATES, Layer, TrainedNetwork
from exactnda.comparison.trained.refuting import Refuter, farthest, refuter
from exactnda.comparison.trained.refuting.beam import Beams
from exactnda.comparison.trained.refuting.enumeration import Enumeration
from exactnda.comparison.trained.refuting.product import CLEAR_MARGIN, Product
from exactnda.comparison.trained.refuting.pumping import Pumping
from exactnda.comparison.trained.refuting.shortening import shorten_wrong
from exactnda.support.progress import silent

pytestmark = pytest.mark.filterwarnings("error")

LARGEST = float(np.finfo(np.float32).max)


@pytest.fixture(autouse=True)
def brief_search_for_shorter_words(monkeypatch):
    monkeypatch.setattr(refuter, "SHORTER_SEARCH_MICROSECONDS", 20_000)


def everything(symbols=2, accepting=True):
    return Acceptor(tuple(f"{n:03}" for n in range(symbols)), ("q",), (accepting,), ((0,) * symbols,))


def relu(by_symbol, hidden_weights, readout, bias, accepting_class=1):
    """A ReLU network. `by_symbol` has a row for each unit, with what each symbol adds to it."""
    by_symbol, zeros = np.array(by_symbol, dtype=float), np.zeros(len(readout))
    layer = Layer(by_symbol, np.array(hidden_weights, dtype=float), zeros, zeros)
    readout = np.array([readout], dtype=float)
    return TrainedNetwork("relu", np.eye(by_symbol.shape[1]), (layer,), readout, np.array([bias]), accepting_class)


def run_counter(length):
    """Accepts unless the word ends in so many 1s."""
    return relu([[-1e6, 1]], [[1]], [-1], length - 0.5)


def alternation_counter(length):
    """Accepts unless the word ends in so many symbols that alternate."""
    return relu([[1, -1e6], [-1e6, 1]], [[0, 1], [1, 0]], [-1, -1], length - 0.5)


def always_accepting(cell, symbols=2, units=5, layers=2):
    """Random layers under a readout that their values cannot outweigh."""
    random, rows = np.random.default_rng(1), GATES[cell] * units
    shapes = [((rows, units if n else symbols), (rows, units), rows, rows) for n in range(layers)]
    stack = tuple(Layer(*(random.normal(size=shape) for shape in layer)) for layer in shapes)
    return TrainedNetwork(cell, np.eye(symbols), stack, np.full((1, units), 1 / units), np.array([2.0]))


def hidden_after(network, word):
    hidden = np.zeros((1, network.size))
    for symbol in word:
        hidden = network.step(hidden, np.array([symbol]))
    return hidden


def turn(milliseconds):
    budget = Budget(100_000, silent)
    budget.allow("refuting", milliseconds * 1000)
    return budget


def first_word(network, acceptor, milliseconds=700):
    return next(Refuter(network, acceptor, turn(milliseconds), LARGEST).candidates(), None)


@pytest.mark.parametrize("length", [1, 7, 1000])
def test_a_network_that_first_errs_at_a_known_length(length):
    assert first_word(run_counter(length), everything()) == (1,) * length


def test_a_block_of_two_symbols_is_pumped():
    assert first_word(alternation_counter(300), everything()) in {(0, 1) * 150, (1, 0) * 150}


def test_a_drift_that_only_a_suffix_shows():
    network = relu([[-1e6, 1], [0, -1e6]], [[1, 0], [1, 0]], [0, -1], 199.5)
    assert first_word(network, everything()) == (1,) * 200 + (0,)


def test_a_state_that_random_words_do_not_reach():
    key = tuple(np.random.default_rng(0).integers(3, size=40).tolist())
    moves = [tuple(n + 1 if symbol == wanted else 41 for symbol in range(3)) for n, wanted in enumerate(key)]
    states = range(42)
    lock = Acceptor(tuple("abc"), tuple(map(str, states)), tuple(n != 40 for n in states), (*moves, *[(41,) * 3] * 2))
    assert first_word(always_accepting("gru", symbols=3), lock) == key


@pytest.mark.parametrize(("cell", "symbols"), [("tanh", 1), ("gru", 2), ("lstm", 100)])
def test_a_right_network_yields_nothing(cell, symbols):
    budget = turn(100)
    search = Refuter(always_accepting(cell, symbols), everything(symbols), budget, LARGEST)
    assert list(search.candidates()) == []
    assert 100_000 <= budget.spent < 120_000
    assert search.overflow is None
    assert search.up_to >= 2


@pytest.mark.parametrize("growth", [2.0, 1e38])
def test_an_overflow_is_reported_and_is_no_wrong_answer(growth):
    # The two units are equal, so the score is 1. In floats it ends as the difference of two infinities.
    network = relu([[0, 1], [0, 1]], np.eye(2) * growth, [1, -1], 1.0)
    search = Refuter(network, everything(), turn(200), 1e6)
    assert list(search.candidates()) == []
    assert len(search.overflow) == (20 if growth == 2 else 2)
    assert hidden_after(network, search.overflow).max() > 1e6


def test_a_score_of_zero_is_class_0():
    tied = ([[-1e6, 1]], [[1]], [-1], 30.0)
    assert first_word(relu(*tied), everything()) == (1,) * 30
    assert first_word(relu(*tied, accepting_class=0), everything(accepting=False)) == (1,) * 30
    assert first_word(relu([[1, 1]], [[0]], [0], 0.0), everything(accepting=False), 30) is None


def test_a_clear_margin_is_preferred():
    assert first_word(relu([[-1e6, 1]], [[1]], [-1], 30 - 1e-12), everything()) == (1,) * 31


def test_a_faint_margin_is_offered_if_there_is_no_other():
    assert first_word(relu([[0, 1]], [[0]], [-1], 1 - 1e-12), everything(), 30) == (1,)


def test_refused_words_are_few_distinct_and_repeatable():
    network = alternation_counter(25)
    words, again = (list(Refuter(network, everything(), turn(300), LARGEST).candidates()) for _ in range(2))
    assert words == again
    assert 1 < len(words) == len(set(words)) < 20
    assert not any(network.accepts(hidden_after(network, word))[0] for word in words)


def test_short_turns_do_the_work_of_a_long_one():
    whole, budget = turn(700), turn(0)
    expected = next(Refuter(run_counter(100), everything(), whole, LARGEST).candidates())
    search, word = Refuter(run_counter(100), everything(), budget, LARGEST), None
    while word is None:
        budget.allow("refuting", 5000)
        word = next(search.candidates(), None)
    assert (word, budget.spent) == (expected, whole.spent)


@pytest.mark.parametrize(
    "search",
    [lambda *given: Beams(*given).search(), lambda *given: Pumping(*given).search(), farthest.search],
    ids=["beam", "pumping", "farthest"],
)
def test_each_search_finds_a_word_alone(search):
    network, budget = alternation_counter(30), turn(500)
    product = Product(network, everything(), budget, LARGEST)
    for _ in search(product, np.random.default_rng(0)):
        if product.found or budget.is_spent:
            break
    assert not network.accepts(hidden_after(network, product.found))[0]


@pytest.mark.parametrize("word", list(words_over(range(3), repeat=5))[::60])
def test_enumeration_spells_words_beyond_those_that_it_keeps(word, monkeypatch):
    monkeypatch.setattr("exactnda.comparison.trained.refuting.enumeration.KEPT_NUMBERS", 20)
    moves = [tuple(n + 1 if symbol == wanted else 6 for symbol in range(3)) for n, wanted in enumerate(word)]
    lock = Acceptor(tuple("abc"), tuple("0123456"), tuple(n != 5 for n in range(7)), (*moves, (6,) * 3, (6,) * 3))
    product = Product(always_accepting("tanh", symbols=3), lock, turn(100), LARGEST)
    product.most_rows = 6
    enumeration = Enumeration(product)
    for _ in enumeration.search():
        if enumeration.up_to == 5:
            break
    assert product.found == word


def test_shortening_drops_all_that_does_not_matter():
    random = np.random.default_rng(0)
    noise = tuple(random.integers(2, size=200).tolist())
    product = Product(run_counter(30), everything(), turn(0), LARGEST)
    assert shorten_wrong(product, noise + (1,) * 50 + noise, CLEAR_MARGIN, random, 300_000) == (1,) * 30
