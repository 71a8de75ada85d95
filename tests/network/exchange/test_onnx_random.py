"""Random graphs of every operator that is read, against onnxruntime."""

import random

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from exactnda.machines.words import Stream
from exactnda.network import step
from exactnda.network.capacity import capacity
from exactnda.network.exchange.onnx.moving import MOVING
from exactnda.network.exchange.onnx.operators import OPERATORS
from tests.network.exchange.onnx_graphs import ENCODING, Graph, read, run


class Grower:
    """Adds random nodes to a graph. Each tensor in `widths` has the shape [batch, width]."""

    def __init__(self, chance):
        self.chance, self.widths = chance, {"x": 2}
        self.graph = Graph((chance.choice(["batch", 1, 3]), 2), kind=chance.choice(["float32", "float64"]))
        for _ in range(chance.randint(1, 8)):
            x = chance.choice(list(self.widths)[-3:])
            choices = chance.choice([self.sums, self.choices, self.moves])(x, self.widths[x], chance.randint(1, 3))
            width, make = chance.choice([choice for choice in choices if choice[0]])
            self.widths[make()] = width
        last, width = self.widths.popitem()
        self.model = self.graph.model(last if width == 2 else self.graph.MatMul(last, self.numbers(width, 2)))

    def numbers(self, *shape):
        """Mostly halves. A few are long or large, so that the capacity has rounding to guard against."""

        def number():
            return self.chance.randint(-4, 4) / 2 * self.chance.choice([1] * 30 + [2**7, 1 + 2**-6, 2**-9])

        return np.reshape([number() for _ in range(int(np.prod(shape)))], shape)

    def with_operand(self, x):
        width = self.widths[x]
        alike = [name for name in self.widths if self.widths[name] in (width, 1)]
        operand = self.chance.choice([0.0, self.numbers(), self.numbers(width), self.numbers(1, width), *alike])
        return [x, operand][:: self.chance.choice([1, -1])]

    def flags(self, x, depth=2):
        g, chance = self.graph, self.chance
        if depth and chance.random() < 0.3:
            return getattr(g, chance.choice(["And", "Or", "Xor"]))(self.flags(x, depth - 1), self.flags(x, depth - 1))
        name = chance.choice(["Greater", "GreaterOrEqual", "Less", "LessOrEqual", "Equal"])
        flags = getattr(g, name)(*self.with_operand(x))
        return g.Not(flags) if chance.random() < 0.2 else flags

    def sums(self, x, n, m):
        g, chance, numbers = self.graph, self.chance, self.numbers
        scales = {key: chance.choice([1.0, 1.0, 0.5, -2.0]) for key in ("alpha", "beta")}
        addend = chance.choice([numbers(m), *(name for name in self.widths if self.widths[name] == m)])
        return [
            (m, lambda: g.MatMul(x, numbers(n, m))),
            (m, lambda: g.Gemm(x, numbers(n, m), addend, **scales)),
            (m, lambda: g.Gemm(g.Transpose(x), numbers(m, n), transA=1, transB=1, **scales)),
            (m, lambda: g.Transpose(g.Gemm(numbers(m, n), x, numbers(m, 1), transB=1, **scales))),
            (m, lambda: g.ReduceSum(g.MatMul(x, numbers(2, n, m)), [0], keepdims=0)),
            (m, lambda: g.Squeeze(g.MatMul(numbers(1, m, n), g.Unsqueeze(x, [2])), [2])),
            (1, lambda: g.ReduceSum(x, [-1])),
            (n, lambda: g.Add(*self.with_operand(x))),
            (n, lambda: g.Sub(*self.with_operand(x))),
            (n, lambda: g.Mul(x, g.Add(numbers(n), numbers()))),
            (n, lambda: g.Div(g.Neg(x), chance.choice([4.0, -0.5, 2.0, 8.0, 3.0]))),
            (m if g.kind == "float32" else 0, lambda: self.recurrent(x, n, m)),
        ]

    def recurrent(self, x, n, m):
        g, numbers = self.graph, self.numbers
        sequence = g.Concat(g.Unsqueeze(x, [0]), g.Unsqueeze(g.Neg(x), [0]), axis=0)
        start = self.chance.choice(["", g.Unsqueeze(g.MatMul(x, numbers(n, m)), [0])])
        weights = numbers(1, m, n), numbers(1, m, m), self.chance.choice(["", numbers(1, 2 * m)])
        every, last = g.RNN(sequence, *weights, "", start, hidden_size=m, activations=["Relu"], outputs=2)
        return g.Squeeze(self.chance.choice([last, g.Gather(every, 0)]), [0])

    def choices(self, x, n, m):
        g, chance = self.graph, self.chance

        def bound():
            return chance.choice(["", self.numbers(), self.numbers(), self.numbers() + 1 / 64, -0.1, 1.1])

        return [
            (n, lambda: g.Relu(x)),
            (n, lambda: g.Abs(x)),
            (n, lambda: g.Sign(x)),
            (n, lambda: g.Clip(x, bound(), bound())),
            (n, lambda: g.Max(*self.with_operand(x))),
            (n, lambda: g.Min(*self.with_operand(x), self.numbers())),
            (n, lambda: g.Cast(self.flags(x), to=g.element)),
            (n, lambda: g.Mul(g.CastLike(self.flags(x), x), chance.choice(self.with_operand(x)))),
            (n, lambda: g.Mul(g.Sub(self.numbers(), g.Mul(g.Add(g.Sign(x), g.CastLike(self.flags(x), x)), 1.5)), x)),
            (n, lambda: g.Where(self.flags(x), *self.with_operand(x))),
            (n, lambda: g.Where(self.flags(x), self.numbers(), self.numbers(n))),
        ]

    def moves(self, x, n, m):
        g, chance, numbers = self.graph, self.chance, self.numbers
        start, end, stride = chance.randint(-n, n), chance.randint(-n - 2, n + 2), chance.choice([1, 2, -1, -2])
        other, before = chance.choice(list(self.widths)), chance.randint(1 - n, 2)
        picks = np.array([chance.randrange(-n, n) for _ in range(m)])

        def for_each_row(values):
            return g.Expand(values, g.Concat(g.Shape(x, end=1), [len(values)], axis=0))

        return [
            (n, lambda: g.Identity(x)),
            (n + self.widths[other], lambda: g.Concat(x, other, axis=chance.choice([1, -1]))),
            (len(range(n)[start:end:stride]), lambda: g.Slice(x, [start], [end], [-1], [stride])),
            (n + before + m, lambda: g.Pad(x, [0, before, 0, m], chance.choice(["", numbers()]))),
            (n + m, lambda: g.Pad(x, [0, 0, 0, m], mode="edge")),
            (m, lambda: g.Gather(x, picks, axis=1)),
            (m, lambda: g.GatherElements(x, for_each_row(picks), axis=1)),
            (m, lambda: g.Transpose(g.GatherND(g.Transpose(x), picks[:, None]))),
            (n, lambda: g.ScatterElements(x, for_each_row(picks[:1]), g.Gather(other, [0], axis=1), axis=1)),
            (n, lambda: g.Transpose(g.ScatterND(g.Transpose(x), [picks[:1]], g.Gather(g.Transpose(other), [0])))),
            (n * m, lambda: g.Tile(x, [1, m])),
            (n * n, lambda: g.Flatten(g.Trilu(g.Expand(g.Reshape(x, [0, 1, -1]), [n, n]), upper=m % 2))),
            (n - 1, lambda: g.Split(x, [1, n - 1], axis=1, outputs=2)[1]),
            (n, lambda: g.Where(numbers(n) > 0, *self.with_operand(x))),
        ]


def point_of_length(chance, length):
    sides = []
    for side in ENCODING.sides:
        symbols = [*map(chance.choice, side.head), *(chance.choice(side.tail) for _ in range(length))]
        sides.append(Stream(tuple(symbols), side.tail[:1]))
    return ENCODING.encode(tuple(sides))


def compare(seed):
    """Compare one random graph up to its capacity, and return whether it has one."""
    chance = random.Random(seed)
    grown = Grower(chance)
    network = read(grown.model)
    held = getattr(capacity(network), grown.graph.kind)
    if held is None:
        return False
    points = [point_of_length(chance, length) for length in (0, 0, min(1, held), min(2, held), *[held] * 6)]
    assert [step(network, point) for point in points] == list(run(grown.model, points))
    return True


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_within_the_capacity_a_random_graph_is_read_as_onnxruntime_computes_it(seed):
    compare(seed)


def test_the_random_graphs_use_every_operator_and_most_have_a_capacity():
    used = {node.op_type for seed in range(300) for node in Grower(random.Random(seed)).graph.nodes}
    assert used >= {*OPERATORS, *MOVING}
    assert sum(map(compare, range(40))) > 25
