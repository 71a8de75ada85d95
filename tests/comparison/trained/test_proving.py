"""The search for an invariant, and the verdicts that it and the search for a word lead to."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from exactnda import check, compare
from exactnda.comparison import checker
from exactnda.comparison.trained import forms, judging, proving
from exactnda.comparison.trained.certificate import Claims, ProvedBox
from exactnda.comparison.trained.model import GATES, Layer, TrainedNetwork
from exactnda.comparison.trained.stepper import Stepper
from exactnda.machines import FiniteStateMachine
from exactnda.support.progress import silent
from tests.comparison.trained.saved import EVEN_ONES, arrays_for, automaton, import_torch, settle

FLOAT32_MAX = float(np.finfo("float32").max)
EVERYTHING = automaton("01", {0}, [[0, 0]])


def judged(network, acceptor, budget=1500, progress=silent):
    return judging.judge(network, acceptor, budget, FLOAT32_MAX, progress)


def random_network(cell, layers, seed, scale=1.0, units=3):
    random, rows = np.random.default_rng(seed), GATES[cell] * units
    shapes = [[(rows, units if n else 4), (rows, units), (rows,), (rows,)] for n in range(layers)]
    made = tuple(Layer(*(scale * random.normal(size=shape) for shape in layer)) for layer in shapes)
    return TrainedNetwork(cell, random.normal(size=(2, 4)), made, random.normal(size=(1, units)), np.zeros(1))


def one_unit(cell, from_input, from_itself, readout, bias):
    layer = Layer(np.array([from_input], float), np.array([from_itself], float), np.zeros(1), np.zeros(1))
    return TrainedNetwork(cell, np.eye(2), (layer,), np.array([readout], float), np.array([bias], float))


@pytest.mark.parametrize("width", [0, 1e-7, 0.05, 2])
@pytest.mark.parametrize("cell", GATES)
def test_the_compiled_forms_hold_the_checkers_and_little_more(cell, width):
    network = random_network(cell, layers=2, seed=1)
    written = Claims(network, EVERYTHING).different([0], 96)["network"]
    exact, stepper = checker.Network(checker.Json(written, "", checker.Limits()), 2, 96), Stepper(network)
    low = np.random.default_rng(2).uniform(-0.9, 0.1, network.size)
    high = low + width
    floats = np.stack([(low + high) / 2, (high - low) / 2, low, high], axis=1)
    integers = [checker.between(int(a * 2**96), int(b * 2**96)) for a, b in zip(low, high, strict=True)]
    for symbol in (0, 1, 1):
        floats = stepper.images(floats)[symbol]
        [integers] = exact.images(checker.with_new_unknowns(integers), [symbol])
        ends = np.array([(form.low / 2**96, form.high / 2**96) for form in integers])
        slack = np.concatenate([ends[:, 0] - floats[:, forms.LOW], floats[:, forms.HIGH] - ends[:, 1]])
        assert slack.min() > 0 and slack.max() < 1e-6


@pytest.mark.parametrize("layers", [1, 2])
@pytest.mark.parametrize("cell", GATES)
def test_a_network_that_contracts_and_always_accepts_is_proved(cell, layers):
    network = replace(random_network(cell, layers, seed=3, scale=0.3), readout_bias=np.array([4.0]))
    result = judged(network, EVERYTHING, budget=300)
    assert result.verdict == "same"
    assert checker.establish(result.certificate, checker.Limits())[0].startswith("HOLDS")


@pytest.mark.parametrize("cell", ["tanh", "relu"])
def test_a_network_that_is_right_by_construction_is_proved_and_its_complement_refuted(cell):
    thirds = automaton("01", {0}, [[0, 1], [2, 0], [1, 2]])
    network = settle(thirds, arrays_for(thirds, cell=cell)).network
    if cell == "tanh":
        assert judged(network, thirds, budget=300).verdict == "same"
    result = judged(replace(network, accepting_class=0), thirds)
    assert (result.verdict, len(result.word)) == ("different", 1)


def test_a_rotation_needs_deep_trees(monkeypatch):
    """A turn by 45° shrinks by 0.95, but the box around a turned box is larger by 1.34."""
    turn = 0.95 * np.sqrt(0.5) * np.array([[1.0, -1], [1, 1]])
    layer = Layer(np.array([[0.001, 0.001], [0, 0]]), turn, np.zeros(2), np.zeros(2))
    network = TrainedNetwork("tanh", np.eye(2)[:1], (layer,), np.array([[1.0, 0]]), np.array([0.02]))
    anything = automaton("a", {0}, [[0]])
    assert judged(network, anything, budget=300).verdict == "same"
    monkeypatch.setattr(proving, "STYLES", [proving.Style(depth=1, smallness=0)])
    assert judged(network, anything, budget=300).verdict == "undecided"


def test_a_slow_drift_is_refuted_where_it_crosses_zero():
    """h counts the ones, and the score 300.5 − h is above 0 for up to 300 of them."""
    result = judged(one_unit("relu", [0, 1], [1], [-1], 300.5), EVERYTHING)
    assert (result.verdict, result.word) == ("different", ("1",) * 301)
    assert (result.reference, result.other) == ("accepted", "rejected")


def test_a_drift_that_is_too_slow_for_the_search_is_never_same():
    result = judged(one_unit("relu", [0, 1], [1], [-1], 10.0**9), EVERYTHING, budget=600)
    assert (result.verdict, result.certificate) == ("undecided", None)
    assert result.up_to >= 8


def test_a_state_that_overflows_floats_gets_a_warning_with_its_word():
    result = judged(one_unit("relu", [0, 1], [2], [1], 1), EVERYTHING, budget=600)
    assert result.verdict == "undecided"
    assert "floats overflow" in result.warnings[0] and "length 128" in result.warnings[0]


def test_neither_search_is_believed(monkeypatch):
    wrong, right = (settle(EVEN_ONES, f"example:{name}").network for name in ("wrong", "right"))
    everywhere = [ProvedBox(0, -np.ones(4), np.ones(4), [0, 1]), ProvedBox(1, -np.ones(4), np.ones(4), [1, 0])]
    monkeypatch.setattr(proving.Prover, "candidates", lambda self: iter([everywhere]))
    monkeypatch.setattr(judging.Refuter, "candidates", lambda self: iter([(0, 1)]))
    assert [judged(network, EVEN_ONES, budget=20).verdict for network in (wrong, right)] == ["undecided"] * 2


def test_the_bits_are_doubled_until_a_word_is_settled(monkeypatch):
    """The only score is tanh(2⁻²⁰⁰), which is above 0."""
    monkeypatch.setattr(judging.Refuter, "candidates", lambda self: iter([(0,)]))
    nothing, network = automaton("01", set(), [[0, 0]]), one_unit("tanh", [2.0**-200] * 2, [0], [1], 0)
    assert judged(network, nothing, budget=20).certificate["bits"] == 384
    monkeypatch.setattr(judging, "MOST_CONFIRMING_WORK", 1)
    assert "did not settle that word" in judged(network, nothing, budget=20).warnings[0]


def test_an_invariant_that_would_take_too_long_to_check_is_passed_over(monkeypatch):
    monkeypatch.setattr(proving, "CHECKING_SHARE", 0)
    result = judged(settle(EVEN_ONES, "example:right").network, EVEN_ONES, budget=100)
    assert (result.verdict, "small enough to check" in result.evidence) == ("undecided", True)


def test_a_result_repeats_and_shows_progress():
    network, tasks = settle(EVEN_ONES, "example:right").network, set()
    first = judged(network, EVEN_ONES, budget=600, progress=lambda task, done, total: tasks.add(task))
    assert first.certificate == judged(network, EVEN_ONES, budget=600).certificate is not None
    assert {"searching for a word", "checking the invariant"} <= tasks


def test_a_symbol_that_only_the_network_reads_is_compared_too():
    only_zeros = FiniteStateMachine([("p", "0", "p")], "p", "p")
    assert compare(only_zeros, "example:right", symbols="0 1", activation="tanh", budget=300).word == ("1", "1")
    [result] = compare(only_zeros, "example:right", symbols="0 <1>", budget=300).results
    assert result.verdict == "same"
    assert "No word holds <1>, so the verdict says nothing about such inputs." in result.assumptions


def test_without_a_budget_nothing_is_decided():
    assert compare("even-ones", "example:right", "example:wrong", budget=0).verdict == "undecided"


@pytest.mark.parametrize("name", ["right", "wrong"])
def test_a_written_certificate_holds(name, tmp_path):
    compare("even-ones", f"example:{name}", certificate=tmp_path / "c.json")
    assert ("the same non-empty words" if name == "right" else "this word of length") in check(tmp_path / "c.json").text


@pytest.mark.thorough
@pytest.mark.parametrize("verdict", ["different", "same", "undecided"])
def test_outside_networks_get_their_known_verdicts(corpus, verdict):
    import_torch()
    found = {}
    for table in sorted((corpus / "trained").glob("*/EXPECTED.tsv")):
        for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t"):
            if row["prototype"] == verdict:
                reference = next((corpus / "trained").glob(f"*/{row['automaton']}"))
                options = {"budget": 1000} if verdict == "undecided" else {}
                found[row["network"]] = compare(reference, table.with_name(row["network"]), **options).verdict
    assert len(found) >= 6
    assert "error" not in found.values() if verdict == "undecided" else found == dict.fromkeys(found, verdict)
