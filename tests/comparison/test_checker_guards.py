"""Certificates that the checker must refuse, each with the error that it must give, beside some that must hold."""

import ast
import copy
import json
import traceback
from fractions import Fraction
from pathlib import Path

import pytest

from exactnda.comparison import checker
from tests.helpers import SAMPLES

pytestmark = pytest.mark.guard

SOURCE = Path(checker.__file__)
FAILING = {"answer", "state", "image", "start", "bits", "word"}
TINY = Fraction(1, 2**200)


def sample(claim):
    return json.loads((SAMPLES / "v1" / f"comparison-{claim}.json").read_text())


def texts(numbers):
    return [texts(item) for item in numbers] if isinstance(numbers, list) else str(numbers)


def box(state, low, high, tree):
    return {"state": state, "low": texts(low), "high": texts(high), "tree": tree}


def made(cell, weights, biases, outputs, offsets, **evidence):
    """A claim about one layer that ignores its input, and the automaton that accepts every word of a's."""
    zeros = [0] * len(biases)
    layer = {"weight_ih": [[0] for _ in biases], "bias_ih": zeros, "weight_hh": weights, "bias_hh": biases}
    return {
        "format": "exactnda-comparison",
        "version": 1,
        "claim": "same" if "boxes" in evidence else "different",
        "automaton": {"symbols": ["a"], "start": "q", "accepting": ["q"], "moves": {"q": ["q"]}},
        "network": {
            "cell": cell,
            "inputs": [["1"]],
            "layers": [{key: texts(value) for key, value in layer.items()}],
            "readout": {"weight": texts(outputs), "bias": texts(offsets)},
            "accepting_class": 1,
        },
        "bits": 96,
        **evidence,
    }


def changed(certificate, *path_and_value):
    *path, last, value = path_and_value
    result = place = copy.deepcopy(certificate)
    for key in path:
        place = place[key]
    place[last] = value
    return result


def without(table, key):
    return {name: value for name, value in table.items() if name != key}


def rejection(certificate, **limits):
    try:
        checker.establish(certificate, checker.Limits(**limits))
    except checker.Rejected as rejected:
        return rejected
    return None


def fault(certificate, **limits):
    return getattr(rejection(certificate, **limits), "name", None)


def nested(depth):
    return [nested(depth - 1)] if depth else 0


def counter(offset):
    """After n symbols, h = n, and the score is offset − h."""
    return made("relu", [[1]], [1], [[-1]], [offset], boxes=[box("q", [0], [10], [0])])


def constant(value, low, high):
    """After any symbol, h = value. A second box is to hold that."""
    return made("relu", [[0]], [value], [[0]], [1], boxes=[box("q", [0], [0], [1]), box("q", [low], [high], [1])])


SAME, DIFFERENT = sample("same"), sample("different")
PLAIN = constant(1, 1, 1)
LAYER = ("network", "layers", 0)
SWAPPED = {"even": "odd", "odd": "even"}

# After one symbol h = (1, 0) and the score is −1. From then on h = (1, 1), and it is 1.
WRONG_AT_FIRST = made(
    "relu",
    [[0, 0], [1, 0]],
    [1, 0],
    [[0, 2]],
    [-1],
    boxes=[box("q", [0, 0], [0, 0], [[1]]), box("q", [1, 1], [1, 1], [1])],
)

REFUSED = {
    # False claims, and proofs with a gap.
    "the other class accepts": (changed(SAME, "network", "accepting_class", 0), "answer"),
    "a changed weight": (changed(SAME, *LAYER, "weight_hh", 0, 0, "-9"), "answer"),
    "a changed readout": (changed(SAME, "network", "readout", "bias", 0, "1000"), "answer"),
    "the symbols' vectors swapped": (changed(SAME, "network", "inputs", SAME["network"]["inputs"][::-1]), "answer"),
    "another cell": (changed(SAME, "network", "cell", "relu"), "image"),
    "another accepting state": (changed(SAME, "automaton", "accepting", ["odd"]), "answer"),
    "no accepting state": (changed(SAME, "automaton", "accepting", []), "answer"),
    "another move": (changed(SAME, "automaton", "moves", "odd", 1, "odd"), "answer"),
    "another start": (changed(SAME, "automaton", "start", "odd"), "start"),
    "a start box above zero": (made("relu", [[1]], [0], [[2]], [-1], boxes=[box("q", [1], [1], [0])]), "start"),
    "a start box below zero": (made("tanh", [[9]], [0], [[-2]], [-1], boxes=[box("q", [-1], ["-1/2"], [0])]), "start"),
    "a move to a state that has no box": (
        changed(
            changed(PLAIN, "automaton", "accepting", ["q", "r"]),
            "automaton",
            "moves",
            {"q": ["r"], "r": ["s"], "s": ["s"]},
        ),
        "state",
    ),
    "wrong only beyond the box": (counter(100), "image"),
    "wrong only at the edge of the box": (counter(11), "answer"),
    "wrong only inside a tree": (WRONG_AT_FIRST, "answer"),
    "an image one unit too high": (constant(1 + TINY, 1, 1), "image"),
    "an image one unit too low": (constant(1 - TINY, 1, 1), "image"),
    "a word on which both reject": (changed(DIFFERENT, "word", ["1"]), "word"),
    "a word on which both accept": (changed(DIFFERENT, "word", ["0"]), "word"),
    "a word, and the other class accepts": (changed(DIFFERENT, "network", "accepting_class", 0), "word"),
    "too few bits": (made("relu", [[0]], [1 - TINY], [[-1]], [1], word=["a"]), "bits"),
    # Files without one meaning.
    "a list for the file": ([], "wrong-type"),
    "no format": (without(SAME, "format"), "keys"),
    "another format": (changed(SAME, "format", "exactnda-certificate"), "value"),
    "a later version": (changed(SAME, "version", 2), "value"),
    "true for the version": (changed(SAME, "version", True), "wrong-type"),
    "another claim": (changed(SAME, "claim", "similar"), "value"),
    "the other claim": (changed(SAME, "claim", "different"), "keys"),
    "both kinds of evidence": (changed(SAME, "word", ["1"]), "keys"),
    "a layer with a projection": (changed(SAME, *LAYER, "weight_hr", [["1"]]), "keys"),
    "fewer bits than are allowed": (changed(SAME, "bits", 95), "value"),
    "more bits than are allowed": (changed(SAME, "bits", checker.MOST_BITS + 1), "value"),
    "a repeated symbol": (changed(SAME, "automaton", "symbols", ["0", "0"]), "value"),
    "no symbols": (changed(SAME, "automaton", "symbols", []), "length"),
    "an unknown start": (changed(SAME, "automaton", "start", "x"), "value"),
    "an unknown accepting state": (changed(SAME, "automaton", "accepting", ["x"]), "value"),
    "a move to an unknown state": (changed(SAME, "automaton", "moves", "odd", 0, "x"), "value"),
    "a symbol without a move": (changed(SAME, "automaton", "moves", "odd", ["odd"]), "length"),
    "a symbol without a vector": (changed(SAME, "network", "inputs", [["1", "0"]]), "length"),
    "a symbol without a branch": (changed(SAME, "boxes", 0, "tree", SAME["boxes"][0]["tree"][:1]), "length"),
    "an empty branch": (changed(PLAIN, "boxes", 1, "tree", [[]]), "length"),
    "a leaf for a tree": (changed(PLAIN, "boxes", 1, "tree", 1), "wrong-type"),
    "a negative leaf": (changed(PLAIN, "boxes", 1, "tree", [-1]), "value"),
    "a leaf beyond the boxes": (changed(PLAIN, "boxes", 1, "tree", [2]), "value"),
    "true for a leaf": (changed(PLAIN, "boxes", 1, "tree", [True]), "wrong-type"),
    "too deep a tree": (changed(PLAIN, "boxes", 0, box("q", [0], [1], nested(checker.DEEPEST_TREE + 1))), "depth"),
    "no boxes": (changed(SAME, "boxes", []), "length"),
    "an empty box": (constant(1, 1, 1 - TINY), "box"),
    "a box of an unknown state": (changed(PLAIN, "boxes", 1, "state", "x"), "value"),
    "a box of another size": (changed(SAME, "boxes", 0, "low", ["0"]), "length"),
    "an unknown cell": (changed(SAME, "network", "cell", "GRU"), "value"),
    "a cell with more gates": (changed(SAME, "network", "cell", "gru"), "length"),
    "no layers": (changed(SAME, "network", "layers", []), "length"),
    "a short row": (changed(SAME, *LAYER, "weight_hh", 1, ["1"]), "length"),
    "a third class": (changed(SAME, "network", "accepting_class", 2), "value"),
    "true for a class": (changed(SAME, "network", "accepting_class", True), "wrong-type"),
    "three outputs": (made("relu", [[0]], [0], [[1]] * 3, [0] * 3, word=["a"]), "length"),
    "an output without a bias": (made("relu", [[0]], [0], [[1]] * 2, [0], word=["a"]), "length"),
    "the empty word": (changed(DIFFERENT, "word", []), "length"),
    "a foreign symbol": (changed(DIFFERENT, "word", ["2"]), "value"),
    "a weight without quotes": (changed(PLAIN, *LAYER, "bias_hh", [1]), "wrong-type"),
    **{
        f"the number {text[:9]!a}": (changed(PLAIN, *LAYER, "bias_hh", [text]), "number")
        for text in ["", "1.0", "1e0", "nan", "1/0", "1/-1", "+1", " 1", "1\n", "1_0", "١", "1" * 501, "1/" + "1" * 501]
    },
}


@pytest.mark.parametrize("name", REFUSED)
def test_it_is_refused_by_name(name):
    certificate, expected = REFUSED[name]
    rejected = rejection(certificate)
    assert (rejected.name, rejected.status) == (expected, 1 if expected in FAILING else 2)
    assert str(rejected).startswith(f"{'FAILS' if expected in FAILING else 'MALFORMED'} [{expected}] ")


def test_each_guard_is_the_one_to_refuse_some_file(tmp_path):
    (tmp_path / "twice.json").write_text('{"bits": 96, "bits": 96}')
    with pytest.raises(checker.Rejected) as twice:
        checker.read_file(str(tmp_path / "twice.json"), checker.Limits())
    errors = [twice.value, rejection(SAME, work=1), *(rejection(certificate) for certificate, _ in REFUSED.values())]
    reached = {traceback.extract_tb(error.__traceback__)[-2].lineno for error in errors}
    calls = [node for node in ast.walk(ast.parse(SOURCE.read_text("utf-8"))) if isinstance(node, ast.Call)]
    assert reached == {call.lineno for call in calls if getattr(call.func, "id", "") in ("holds", "well_formed")}


def test_what_the_refused_files_were_made_from_holds():
    deepest = changed(PLAIN, "boxes", 0, box("q", [0], [1], nested(checker.DEEPEST_TREE)))
    assert [fault(certificate) for certificate in (SAME, DIFFERENT, PLAIN, deepest)] == [None] * 4


@pytest.mark.parametrize("number", range(len(SAME["boxes"])))
def test_every_box_is_needed_as_it_is(number):
    boxes = SAME["boxes"]
    assert fault(changed(SAME, "boxes", boxes[:number] + boxes[number + 1 :])) in ("start", "value", "state", "image")
    assert fault(changed(SAME, "boxes", number, "state", SWAPPED[boxes[number]["state"]])) in ("start", "state")
    if boxes[number]["low"] != boxes[number]["high"]:
        assert fault(changed(SAME, "boxes", number, "low", boxes[number]["high"])) in ("start", "image")
        assert fault(changed(SAME, "boxes", number, "high", boxes[number]["low"])) in ("start", "image")


@pytest.mark.parametrize("unit", range(4))
def test_every_value_of_an_image_must_lie_in_the_box(unit):
    narrowed = changed(SAME, "boxes", -1, "high", unit, SAME["boxes"][-1]["low"][unit])
    assert fault(narrowed) == "image"


def test_a_tree_goes_on_from_the_image():
    """The counter is wrong from its third symbol on. One step from box 0 would stay in box 1."""
    boxes = [box("q", [0], [0], [[[1]]]), box("q", [1], [1], [[1]])]
    assert "['tree'][0][0][0]: the answer" in str(rejection(changed(counter(3), "boxes", boxes)))


def test_a_tree_goes_on_from_the_state_that_was_reached():
    """The network accepts every word, and the automaton only the word of one symbol."""
    automaton = {"symbols": ["a"], "start": "p", "accepting": ["q"], "moves": {"p": ["q"], "q": ["r"], "r": ["r"]}}
    certificate = PLAIN | {"automaton": automaton, "boxes": [box("p", [0], [1], [[0]])]}
    assert fault(certificate) == "answer"


def test_the_last_box_is_followed_too():
    wrong = made("relu", [[1]], [1], [[-1]], [2], boxes=[box("q", [0], [0], [1]), box("q", [1], [1], [1])])
    assert fault(wrong) == "answer"


@pytest.mark.parametrize(("sign", "verdict"), [(1, "word"), (-1, None)])
@pytest.mark.parametrize("place", ["bias", "input"])
def test_more_bits_settle_a_score_that_is_nearly_zero(place, sign, verdict):
    """The score is sign·2^−200, so it must not be rounded to zero in either direction."""
    certificate = made("relu", [[0]], [1 + sign * TINY], [[1]], [-1], word=["a"])
    if place == "input":
        certificate = changed(changed(certificate, *LAYER, "bias_hh", ["0"]), *LAYER, "weight_ih", [["1"]])
        certificate = changed(certificate, "network", "inputs", [[str(1 + sign * TINY)]])
    assert fault(certificate) in ("bits", verdict)
    assert fault(changed(certificate, "bits", 200)) == verdict
    negated = changed(certificate, "network", "readout", {"weight": [["-1"]], "bias": ["1"]})
    assert fault(negated) in ("bits", None if verdict else "word")


@pytest.mark.parametrize("cell", checker.CELLS)
@pytest.mark.parametrize("accepting_class", [0, 1])
@pytest.mark.parametrize(
    ("offsets", "answer"), [([0], 0), ([1], 1), ([-1], 0), (["1/3", "1/3"], 0), ([2, 3], 1), ([3, 2], 0)], ids=str
)
def test_a_tie_is_class_zero(cell, accepting_class, offsets, answer):
    """The hidden vector stays zero, so the outputs are their biases."""
    *_, gates, size = checker.CELLS[cell]
    network = cell, [[1]] * gates, [0] * gates, [[n + 1] for n in range(len(offsets))], offsets
    claims = made(*network, boxes=[box("q", [0] * size, [0] * size, [0])]), made(*network, word=["a", "a"])
    found = [fault(changed(claim, "network", "accepting_class", accepting_class)) for claim in claims]
    assert found == ([None, "word"] if answer == accepting_class else ["answer", None])


@pytest.mark.parametrize("accepting", [[], ["q"]])
def test_a_score_that_touches_zero_from_above_is_no_answer(accepting):
    touching = made("relu", [[1]], [0], [[1]], [0], boxes=[box("q", [0], [1], [0])])
    assert fault(changed(touching, "automaton", "accepting", accepting)) == "answer"


@pytest.mark.parametrize(
    ("cell", "weights", "biases", "output", "side"),
    [
        pytest.param("relu", [1, 1], ["1/2", "-1/2", 0], [0, 1, "-1/2"], (0, 1), id="kink"),
        pytest.param("tanh", [2, "1/100"], ["1/2", 0, 0], [0, -1, 96], (0, 1), id="peak"),
        pytest.param("tanh", [2, "1/100"], ["-1/2", 0, 0], [0, 1, -96], (-1, 0), id="trough"),
    ],
)
def test_a_fault_inside_a_box_is_seen(cell, weights, biases, output, side):
    """A symbol takes unit 0 to the middle of its side. The score is lowest there, and about the offset at the ends."""
    network = cell, [[weight, 0, 0] for weight in (0, *weights)], biases, [output]
    boxes = [box("q", [side[0], -1, -1], [side[1], 1, 1], [0])]
    assert fault(made(*network, ["1/8"], word=["a", "a"])) is None
    assert fault(made(*network, ["1/8"], boxes=boxes)) == "answer"
    # Intervals alone could not show this.
    assert fault(made(*network, ["3/8"], boxes=boxes)) is None


def test_the_values_of_a_box_vary_apart():
    """The score h₀ − h₁ + 1/2 is positive along the diagonal, but the second symbol is read at the corner (0, 1)."""
    network = "relu", [[0, 0, 0, 0], [0, 0, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0]], [0, 1, 0, 0], [[0, 0, 1, -1]], ["1/2"]
    assert fault(made(*network, word=["a", "a"])) is None
    assert fault(made(*network, boxes=[box("q", [0] * 4, [1] * 4, [0])])) == "answer"


# Small files that would take very long, or much memory.


def stacked(layers, weight, **evidence):
    """Many layers of one unit, each of which multiplies by the weight."""
    layer = {"weight_ih": [[str(weight)]], "bias_ih": ["0"], "weight_hh": [["0"]], "bias_hh": ["0"]}
    return changed(made("relu", [[0]], [0], [[1]], [1], **evidence), "network", "layers", [layer] * layers)


def with_inputs(vector, weights, bits=96):
    certificate = changed(changed(PLAIN, *LAYER, "weight_ih", [weights]), "network", "inputs", [vector])
    return changed(certificate, "bits", bits)


def with_long_symbol(states):
    moves = {name: [name] for name in ["q", *map(str, range(states))]}
    return changed(changed(PLAIN, "automaton", "symbols", ["a" * 100_000]), "automaton", "moves", moves)


COSTLY = {
    "denominators with no common factor": (
        lambda: with_inputs(["0"] * 2000, [f"1/{10**499 + n}" for n in range(2000)]),
        "megabytes",
    ),
    "many inputs of many bits": (lambda: with_inputs(["1"] * 9000, ["0"] * 9000, checker.MOST_BITS), "megabytes"),
    "many boxes of many bits": (
        lambda: PLAIN | {"bits": checker.MOST_BITS, "boxes": PLAIN["boxes"] * 3000},
        "megabytes",
    ),
    "a wide box": (lambda: stacked(1500, 1, boxes=[box("q", [0] * 1500, [1] * 1500, [0])]), "megabytes"),
    "many unknowns": (lambda: stacked(800, 1, boxes=[box("q", [0] * 800, [1] * 800, [0])]), "megabytes"),
    "a long symbol for each of many states": (lambda: with_long_symbol(1000), "megabytes"),
    "one tanh of many bits": (lambda: made("tanh", [[1]], [1], [[1]], [0], word=["a"]) | {"bits": 1 << 17}, "work"),
    "a value that grows along a word": (lambda: made("relu", [[10**499]], [1], [[1]], [0], word=["a"] * 9000), "work"),
    "a value that grows along the layers": (lambda: stacked(300, 10**499, word=["a"]), "work"),
}


@pytest.mark.parametrize("name", COSTLY)
def test_a_costly_file_meets_a_limit(name):
    make, limit = COSTLY[name]
    rejected = rejection(make(), megabytes=16, work=10_000_000)
    assert (rejected.name, rejected.status) == ("limit", 2)
    assert str(rejected).endswith(f"raise --max-{limit}")


def test_a_wide_box_is_refused_before_its_unknowns_are_made(monkeypatch):
    monkeypatch.setattr(checker, "with_new_unknowns", None)
    assert fault(COSTLY["a wide box"][0](), megabytes=16) == "limit"


def test_a_long_name_is_not_repeated_in_the_path_of_each_move():
    name = "q" * 100_000
    rejected = rejection(changed(PLAIN, "automaton", "moves", {"q": ["q"], name: ["x"]}))
    assert rejected.name == "value" and len(str(rejected)) < 200


def test_a_limit_is_met_only_when_it_is_exceeded():
    limits = checker.Limits()
    checker.establish(SAME, limits)
    assert (fault(SAME, work=limits.work), fault(SAME, work=limits.work - 1)) == (None, "limit")
