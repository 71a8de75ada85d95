"""Units from a graph's scalar operations, such that each rounding in the graph is part of one unit's own sum.

A `Sum` stays open while further addends can join it unchanged. So ``Relu(x @ W + b)`` is one unit, but in
``(x @ W + b) * 3`` the bracket becomes a linear unit first: 3W and 3b would hide that it was rounded.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from exactnda.network.encoding import Encoding
from exactnda.network.model import Network, Terms, Unit
from exactnda.support.errors import InputError
from exactnda.support.exact import ONE, ZERO, Rational

MAX_TERMS = 10_000_000
BIAS = 0


@dataclass(eq=False, slots=True)
class Sum:
    """Products of different units, and a constant. `unit` holds its value, once something needs it as a whole."""

    terms: Terms = ()
    constant: Rational = ZERO
    unit: int | None = None

    @property
    def synapses(self) -> Terms:
        return (*self.terms, (BIAS, self.constant)) if self.constant else self.terms


class Units:
    """A network under construction. New units are named after `layer`."""

    def __init__(self, dimension: int, max_units: int) -> None:
        self.dimension, self.max_units = dimension, max_units
        self.layer = ""
        self.units = [Unit("bias", "bias", "one")]
        self.inputs: list[Terms] = [()]
        self._numbers: Counter[str] = Counter()
        self._terms = 0

    def spend(self, terms: int) -> None:
        """Count values and products before they are made."""
        self._terms += terms
        if self._terms > MAX_TERMS:
            raise InputError(f"the graph computes more than {MAX_TERMS:,} values and products")

    def activate(self, activation: str, total: Sum) -> Sum:
        """A new unit."""
        self.spend(len(total.terms))
        unit = len(self.units)
        # The units of the last layer may yet merge with those of the point.
        self._require_room(unit - self.dimension)
        self.units.append(Unit(f"{self.layer}[{self._numbers[self.layer]}]", self.layer, activation))
        self.inputs.append(total.synapses)
        self._numbers[self.layer] += 1
        return Sum(((unit, ONE),), ZERO, unit)

    def _require_room(self, units: int) -> None:
        if units > self.max_units:
            raise InputError(f"the network needs more than {self.max_units:,} units; see --max-units")

    def settle(self, total: Sum) -> int:
        """The unit whose value is this sum."""
        if total.unit is None:
            is_copy = not total.constant and len(total.terms) == 1 and total.terms[0][1] == ONE
            total.unit = total.terms[0][0] if is_copy else self.activate("linear", total).unit
        assert total.unit is not None
        return total.unit

    def add(self, left: Sum, right: Sum) -> Sum:
        longer, shorter = (left, right) if len(left.terms) >= len(right.terms) else (right, left)
        if shorter.terms:
            self.spend(len(longer.terms) + len(shorter.terms))
        shares_a_source = shorter.terms and not dict(longer.terms).keys().isdisjoint(dict(shorter.terms))
        if shares_a_source or (longer.constant and shorter.constant):
            # Two weights added into one might cancel, where the graph's two products round.
            self.spend(len(longer.terms))
            shorter = self.activate("linear", shorter)
        return Sum(longer.terms + shorter.terms, longer.constant or shorter.constant)

    def subtract(self, left: Sum, right: Sum) -> Sum:
        return self.add(left, self.distribute(right, -ONE))

    def multiply(self, total: Sum, factor: Rational) -> Sum:
        if factor == ONE:
            return total
        return self.distribute(Sum(((self.settle(total), ONE),)), factor)

    def distribute(self, total: Sum, factor: Rational) -> Sum:
        """The factor taken into each product."""
        self.spend(len(total.terms))
        terms = tuple([(source, weight * factor) for source, weight in total.terms if factor])
        return Sum(terms, total.constant * factor)

    def clip(self, total: Sum, low: Rational | None, high: Rational | None) -> Sum:
        """max(x, low) is low + ramp(x − low), and min(x, high) is x − ramp(x − high)."""
        if low is not None:
            total = self.add(self.activate("ramp", self.add(total, Sum((), -low))), Sum((), low))
        if high is not None:
            total = self.subtract(total, self.activate("ramp", self.add(total, Sum((), -high))))
        return total

    def network(
        self, encoding: Encoding, state: Sequence[int], outputs: Sequence[Sum], stages: Sequence[Sequence[int]]
    ) -> Network:
        """Close the loop: the units of the input take the output, together and last."""
        moved = self._feed(state, outputs, {n for stage in stages for n in stage})
        self._require_room(len(self.units) - len(moved))
        kept = [n for n in range(len(self.units)) if n not in moved]
        place = {old: new for new, old in enumerate(kept)}
        levels = dict.fromkeys((BIAS, *state), 0)
        groups = defaultdict(list)
        for n in kept:
            if n not in levels:
                levels[n] = 1 + max((levels[source] for source, _ in self.inputs[n]), default=0)
                groups[levels[n]].append(place[n])
        last = tuple(place[n] for n in state)
        return Network(
            encoding,
            tuple(self.units[n] for n in kept),
            tuple(tuple([(place[source], weight) for source, weight in self.inputs[n]]) for n in kept),
            (*(tuple(groups[level]) for level in sorted(groups)), last),
            last,
            tuple(tuple(place[n] for n in stage) for stage in stages),
        )

    def _feed(self, state: Sequence[int], outputs: Sequence[Sum], hinted: set[int]) -> set[int]:
        """Give the state units their synapses. Returns the units that only held an output, and are now needless."""
        self.spend(sum(len(total.terms) for total in outputs))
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
