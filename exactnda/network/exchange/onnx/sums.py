"""The exact sums in the cells of a graph's tensors, and the units that they become.

Sums become units in such a way that each rounding in the graph is part of one unit's own sum. An `OpenSum` stays open
while further addends can join it unchanged. So ``Relu(x @ W + b)`` is one unit, but in ``(x @ W + b) * 3`` the
bracket becomes a linear unit first: 3W and 3b would hide that it was rounded.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from exactnda.network.builder import BIAS, GIVEN, NetworkBuilder, Quota
from exactnda.network.encoding import Encoding
from exactnda.network.model import Network, Terms
from exactnda.support.exact import ONE, ZERO, Rational

MAX_TERMS = 10_000_000


@dataclass(eq=False, slots=True)
class OpenSum:
    """A sum of a constant and of products of different units, which further addends may still join.

    Two products of one unit are never merged. `unit` holds the value, once something needs it as a whole.
    """

    terms: Terms = ()
    constant: Rational = ZERO
    unit: int | None = None

    @property
    def is_zero(self) -> bool:
        return not self.terms and not self.constant

    @property
    def synapses(self) -> Terms:
        return (*self.terms, (BIAS, self.constant)) if self.constant else self.terms


class SumBuilder(NetworkBuilder):
    """Builds a network from a graph's operations on single cells. New units are named after `layer`.

    Callers spend on `work` for values and products before they make them.
    """

    def __init__(self, dimension: int, max_units: int) -> None:
        super().__init__()
        self.dimension, self.layer = dimension, ""
        self.work = Quota(MAX_TERMS, "the graph computes more than {} values and products")
        self._room = Quota(max_units, "the network needs more than {} units; see --max-units")
        self._numbers: Counter[str] = Counter()

    def point(self) -> list[OpenSum]:
        """Add the state units, before any other."""
        return [self.activate("linear", OpenSum(), GIVEN) for _ in range(self.dimension)]

    def activate(self, activation: str, total: OpenSum, level: int | None = None) -> OpenSum:
        """Add a unit that applies the activation to this sum, and return its value."""
        self.work.spend(len(total.terms))
        # The units of the last layer may yet merge with those of the point.
        self._room.require(len(self.units) - self.dimension)
        unit = self.add(f"{self.layer}[{self._numbers[self.layer]}]", self.layer, activation, total.synapses, level)
        self._numbers[self.layer] += 1
        return OpenSum(((unit, ONE),), ZERO, unit)

    def settle(self, total: OpenSum) -> int:
        """The unit whose value is this sum. It is added if there is none yet."""
        if total.unit is None:
            is_copy = not total.constant and len(total.terms) == 1 and total.terms[0][1] == ONE
            total.unit = total.terms[0][0] if is_copy else self.activate("linear", total).unit
        assert total.unit is not None
        return total.unit

    def plus(self, left: OpenSum, right: OpenSum) -> OpenSum:
        if left.is_zero or right.is_zero:
            return right if left.is_zero else left
        longer, shorter = (left, right) if len(left.terms) >= len(right.terms) else (right, left)
        if shorter.terms:
            self.work.spend(len(longer.terms) + len(shorter.terms))
        shares_a_source = shorter.terms and not dict(longer.terms).keys().isdisjoint(dict(shorter.terms))
        if shares_a_source or (longer.constant and shorter.constant):
            # Two weights added into one might cancel, where the graph's two products round.
            self.work.spend(len(longer.terms))
            shorter = self.activate("linear", shorter)
        return OpenSum(longer.terms + shorter.terms, longer.constant or shorter.constant)

    def minus(self, left: OpenSum, right: OpenSum) -> OpenSum:
        return self.plus(left, self.negated(right))

    def negated(self, total: OpenSum) -> OpenSum:
        return self.distribute(total, -ONE)

    def times(self, total: OpenSum, factor: Rational) -> OpenSum:
        if factor == ONE:
            return total
        return self.distribute(OpenSum(((self.settle(total), ONE),)), factor)

    def divided(self, total: OpenSum, divisor: OpenSum) -> OpenSum:
        return self.times(total, 1 / divisor.constant)

    def scaled_sum(self, product: OpenSum, addend: OpenSum, alpha: OpenSum, beta: OpenSum) -> OpenSum:
        """Gemm's alpha·product + beta·addend, where alpha and beta are constants."""
        # A constant times beta is a single product, which the unit's bias stands for.
        addend = (self.times if addend.terms else self.distribute)(addend, beta.constant)
        if alpha.constant != ONE:
            # A runtime may scale each product rather than their sum. This unit puts that into the capacity.
            self.settle(self.plus(self.distribute(product, alpha.constant), addend))
        return self.plus(self.times(product, alpha.constant), addend)

    def distribute(self, total: OpenSum, factor: Rational) -> OpenSum:
        """The sum with the factor taken into each of its products."""
        self.work.spend(len(total.terms))
        terms = tuple([(source, weight * factor) for source, weight in total.terms if factor])
        return OpenSum(terms, total.constant * factor)

    def ramp(self, total: OpenSum) -> OpenSum:
        return self.activate("ramp", total)

    def weighted(
        self, row: Sequence[OpenSum], synapses: Sequence[tuple[int, int, Rational]], width: int
    ) -> list[OpenSum]:
        """The row times a matrix of `width` columns, which is given as (row, column, weight) without its zeros."""
        self.work.spend(len(row) + width + len(synapses))
        sources = self._distinct_units(row)
        columns: list[list[tuple[int, Rational]]] = [[] for _ in range(width)]
        for index, target, weight in synapses:
            if index in sources:
                columns[target].append((sources[index], weight))
        return [OpenSum(tuple(terms)) for terms in columns]

    def _distinct_units(self, row: Sequence[OpenSum]) -> dict[int, int]:
        """A unit for each cell that is not zero. A value that comes twice is copied, to keep its products apart."""
        indices: dict[int, int] = {}
        for index, total in enumerate(row):
            if not total.is_zero:
                source = self.settle(total)
                if source in indices:
                    source = self.settle(self.activate("linear", OpenSum(((source, ONE),))))
                indices[source] = index
        return {index: source for source, index in indices.items()}

    def finish(self, encoding: Encoding, outputs: Sequence[OpenSum], stages: Sequence[Sequence[int]]) -> Network:
        """The network whose state units take the graph's output at the end of a pass."""
        state = tuple(range(1, 1 + self.dimension))
        moved = self._feed(state, outputs, {n for stage in stages for n in stage})
        self._room.require(len(self.units) - len(moved))
        kept = [n for n in range(len(self.units)) if n not in moved]
        place = {old: new for new, old in enumerate(kept)}
        self.units = [self.units[n] for n in kept]
        self.inputs = [tuple([(place[source], weight) for source, weight in self.inputs[n]]) for n in kept]
        self.levels = [self.levels[n] for n in kept]
        self.stages = [tuple(place[n] for n in stage) for stage in stages]
        return self.network(encoding, state)

    def _feed(self, state: Sequence[int], outputs: Sequence[OpenSum], hinted: set[int]) -> set[int]:
        """Give the state units their synapses. Returns the units that only held an output, and are now needless."""
        self.work.spend(sum(len(total.terms) for total in outputs))
        readers = Counter(source for terms in self.inputs for source, _ in terms)
        readers.update(source for total in outputs for source, _ in total.terms)
        readers.update([*state, *hinted])
        moved = set()
        for n, total in zip(state, outputs, strict=True):
            own = total.unit
            if own is not None and total.synapses == ((own, ONE),) and readers[own] == 1:
                self.units[n] = self.units[n]._replace(activation=self.units[own].activation)
                self.inputs[n] = self.inputs[own]
                moved.add(own)
            else:
                self.inputs[n] = total.synapses
        return moved
