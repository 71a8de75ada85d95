"""The checker's networks, against PyTorch's documented equations in MPFR and against PyTorch itself."""

import itertools
import json
from fractions import Fraction
from random import Random

import gmpy2
import pytest
from gmpy2 import mpfr, mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from exactnda.comparison import checker
from tests.helpers import SAMPLES

GATES = {"tanh": 1, "relu": 1, "gru": 3, "lstm": 4}
SYMBOLS, WIDTH, UNITS, LAYERS = 2, 3, 2, 2
RANDOMS = st.randoms(use_true_random=True)
FEWER = settings(max_examples=settings().max_examples // 3)


def some_network(random, cell):
    """Two layers on an embedding, as a certificate writes them."""

    def numbers(count, *shape):
        if shape:
            return [numbers(*shape) for _ in range(count)]
        return [f"{random.randint(-30, 30)}/{random.choice([16, 21])}" for _ in range(count)]

    rows, outputs = GATES[cell] * UNITS, random.randint(1, 2)
    layers = [
        {
            "weight_ih": numbers(rows, width),
            "bias_ih": numbers(rows),
            "weight_hh": numbers(rows, UNITS),
            "bias_hh": numbers(rows),
        }
        for width in (WIDTH, UNITS)
    ]
    readout = {"weight": numbers(outputs, UNITS), "bias": numbers(outputs)}
    inputs, accepting = numbers(SYMBOLS, WIDTH), random.randrange(2)
    return {"cell": cell, "inputs": inputs, "layers": layers, "readout": readout, "accepting_class": accepting}


def read(network, bits):
    return checker.Network(checker.Json(network, "network", checker.Limits()), SYMBOLS, bits)


def affine(matrix, vector, biases):
    return [
        sum(mpq(w) * x for w, x in zip(row, vector, strict=True)) + mpq(bias)
        for row, bias in zip(matrix, biases, strict=True)
    ]


def sigmoid(x):
    return 1 / (1 + gmpy2.exp(-mpfr(x)))


def step(network, hidden, symbol):
    """The next hidden vector, and the last layer's h."""
    cell, units = network["cell"], len(network["readout"]["weight"][0])
    x, values, result = [mpq(text) for text in network["inputs"][symbol]], iter(hidden), []
    with gmpy2.context(precision=500):
        for layer in network["layers"]:
            h = list(itertools.islice(values, units))
            c = list(itertools.islice(values, units if cell == "lstm" else 0))
            xs, hs = affine(layer["weight_ih"], x, layer["bias_ih"]), affine(layer["weight_hh"], h, layer["bias_hh"])
            for k in range(units):
                sums = [a + b for a, b in zip(xs[k::units], hs[k::units], strict=True)]
                if cell == "lstm":
                    i, f, g, o = sums
                    c[k] = sigmoid(f) * c[k] + sigmoid(i) * gmpy2.tanh(g)
                    h[k] = sigmoid(o) * gmpy2.tanh(c[k])
                elif cell == "gru":
                    r, z = sigmoid(sums[0]), sigmoid(sums[1])
                    h[k] = (1 - z) * gmpy2.tanh(xs[2 * units + k] + r * hs[2 * units + k]) + z * h[k]
                else:
                    h[k] = gmpy2.tanh(sums[0]) if cell == "tanh" else max(sums[0], 0)
            x = list(map(mpq, h))
            result += [*x, *map(mpq, c)]
    return result, x


def accepts(network, top):
    outputs = affine(network["readout"]["weight"], top, network["readout"]["bias"])
    answer = outputs[0] > 0 if len(outputs) == 1 else outputs.index(max(outputs))
    return answer == network["accepting_class"]


def agree(certificate, word):
    """Whether the network and the automaton answer alike."""
    network, automaton = certificate["network"], certificate["automaton"]
    hidden, state = itertools.repeat(mpq(0)), automaton["start"]
    for symbol in map(automaton["symbols"].index, word):
        (hidden, top), state = step(network, hidden, symbol), automaton["moves"][state][symbol]
    return accepts(network, top) == (state in automaton["accepting"])


def fault(certificate):
    try:
        checker.establish(certificate, checker.Limits())
    except checker.Rejected as rejected:
        return rejected.name
    return None


@pytest.mark.guard
@pytest.mark.parametrize("cell", GATES)
@FEWER
@given(random=RANDOMS, bits=st.sampled_from([4, 10, 96]))
def test_steps_from_a_box_admit_the_steps_from_each_point(cell, random, bits):
    written = some_network(random, cell)
    network, one = read(written, bits), 1 << bits
    radius = random.choice([0, 1, one >> 4, one])
    centers = [random.randint(-one, one) for _ in range(network.size)]
    forms = [checker.between(center - radius, center + radius) for center in centers]
    point = [mpq(center + radius * random.choice([-1, 1, mpq(1, 3)]), one) for center in centers]
    unknowns = []

    def misses():
        pairs = zip(forms, point, strict=True)
        return [(x * one - form.center - checker.dot(form.slopes, unknowns), form.error) for form, x in pairs]

    for symbol in random.choices(range(SYMBOLS), k=3):
        unknowns += [miss / (error or 1) for miss, error in misses()]
        [forms], (point, top) = network.images(checker.with_new_unknowns(forms), [symbol]), step(written, point, symbol)
        assert all(abs(miss) <= error for miss, error in misses())
        assert all(form.low <= x * one <= form.high for form, x in zip(forms, point, strict=True))
        assert network.accepts(forms) in (None, accepts(written, top))


@pytest.mark.guard
@pytest.mark.parametrize("cell", GATES)
@FEWER
@given(random=RANDOMS, word=st.lists(st.sampled_from("01"), min_size=1, max_size=5))
def test_a_word_holds_just_if_the_answers_differ(cell, random, word):
    certificate = json.loads((SAMPLES / "v1" / "comparison-different.json").read_text())
    certificate |= {"network": some_network(random, cell), "word": word}
    found = fault(certificate)
    # Only ReLU can give a score of exactly 0 here, which no intervals settle after a division by 21.
    assert found == ("word" if agree(certificate, word) else None) or (found, cell) == ("bits", "relu")


@pytest.mark.guard
@given(RANDOMS)
def test_a_changed_weight_holds_only_if_the_network_stays_right(random):
    certificate = json.loads((SAMPLES / "v1" / "comparison-same.json").read_text())
    [layer], readout = certificate["network"]["layers"], certificate["network"]["readout"]
    row = random.choice([*layer["weight_ih"], *layer["weight_hh"], layer["bias_hh"], *readout["weight"]])
    n = random.randrange(len(row))
    row[n] = str(Fraction(row[n]) + Fraction(random.randint(-9, 9), random.choice([1, 10, 10**6])))
    if fault(certificate) is None:
        assert all(agree(certificate, random.choices("01", k=length)) for length in range(1, 9))


@pytest.mark.thorough
@pytest.mark.parametrize("cell", GATES)
def test_pytorch_takes_the_same_steps(cell):
    torch = pytest.importorskip("torch", reason="PyTorch is not installed; `tools/setup torch` adds it")

    def floats(numbers):
        return [floats(item) for item in numbers] if isinstance(numbers, list) else float(Fraction(numbers))

    def tensor(numbers):
        return torch.tensor(floats(numbers), dtype=torch.float64)

    kind = {"gru": torch.nn.GRU, "lstm": torch.nn.LSTM}.get(cell, torch.nn.RNN)
    module = kind(WIDTH, UNITS, LAYERS, **({"nonlinearity": cell} if kind is torch.nn.RNN else {})).double()
    for random in map(Random, range(10)):
        written = some_network(random, cell)
        layers = enumerate(written["layers"])
        module.load_state_dict({f"{key}_l{n}": tensor(value) for n, layer in layers for key, value in layer.items()})
        network, state = read(written, 96), None
        forms = [checker.between(0, 0)] * network.size
        for symbol in random.choices(range(SYMBOLS), k=6):
            [forms] = network.images(forms, [symbol])
            top, state = module(torch.nn.functional.embedding(torch.tensor([symbol]), tensor(written["inputs"])), state)
            expected = (torch.cat(state, dim=1) if cell == "lstm" else state).flatten().tolist()
            for side in ("low", "high"):
                assert [getattr(form, side) / 2**96 for form in forms] == pytest.approx(expected, rel=1e-11, abs=1e-11)
            outputs = tensor(written["readout"]["weight"]) @ top[0] + tensor(written["readout"]["bias"])
            answer = int(outputs.argmax() if len(outputs) == 2 else outputs[0] > 0)
            assert network.accepts(forms) == (answer == written["accepting_class"])
