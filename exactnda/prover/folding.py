"""Evaluate a circuit on a whole box, and keep only the gates that the box does not settle.

A gate is *settled* if its input keeps one sign on the box: a Heaviside unit is then 0 or 1, and a ramp is 0
or its own input. A settled gate is replaced by its value wherever it is read. The others are kept, with
bounds, and are all that the halves of the box need to look at.

Take the gates b = H(x − 1/2) and t = R(2x − 3 + 2b), with the output t.

    on [0, 1)      b may be 0 or 1, and t's input may reach 1. Both are kept.
    on [0, 1/2)    b = 0, so t's input is at most −2. The output is 0.
    on [1/2, 1)    b = 1, so t's input is 2x − 1 ≥ 0. The output is the affine form 2x − 1.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple, TypeAlias

from exactnda.network.circuit import HEAVISIDE, LINEAR, RAMP, Circuit, Gate, identity
from exactnda.network.model import Terms
from exactnda.prover.regions import Box
from exactnda.support.exact import ONE, ZERO, Rational

Form: TypeAlias = tuple[Rational, Terms]
"""constant + Σ weight·node."""

OFF: Form = (ZERO, ())
ON: Form = (ONE, ())

MOST_RAMPS = 64
"""Finding a sum's range takes time in the square of its ramps."""


class Residual(NamedTuple):
    """What is left of a circuit on a box. With no gates left, the outputs are affine in the point."""

    gates: list[Gate]
    outputs: list[Form]


class Folder:
    """Folds one circuit on ever smaller boxes inside the unit cube."""

    def __init__(self, circuit: Circuit) -> None:
        self.inputs = circuit.inputs
        self.coordinate = {node: c for c, node in enumerate(circuit.inputs)}
        gates, self._ranges = share_sums(circuit)
        size = circuit.size + len(self._ranges)
        self.whole = Residual(gates, [identity(node) for node in circuit.outputs])
        # Scratch space: a fold writes each entry before it reads it, since gates come in order.
        self._settled: list[Form | None] = [None] * size
        self._low = [ZERO] * size
        self._high = [ZERO] * size

    def fold(self, residual: Residual, box: Box) -> Residual:
        """A circuit with the same outputs at every point of the box."""
        settled, kept = self._settled, []
        for node, (low, high, _, _) in zip(self.inputs, box, strict=True):
            self._low[node], self._high[node] = low, high
            # A coordinate that has only one value is that constant, so that equal maps have equal forms.
            settled[node] = (low, ()) if low == high else None
        for gate in residual.gates:
            node, activation, constant, terms = gate
            # Most gates of a large network are ramps that are off, which shows before anything is rebuilt.
            top, reads_settled = self._quick_top(constant, terms)
            if activation == RAMP and top is not None and top <= ZERO:
                settled[node] = OFF
                continue
            if reads_settled:
                constant, terms = self._substitute(constant, terms)
                gate = node, activation, constant, terms
            if top is None:
                top = self._extreme(constant, terms, self._high, self._low)
            value = settled[node] = self._settle(activation, constant, terms, top, box)
            if value is not None:
                continue
            kept.append(gate)
            if activation == LINEAR:
                known = self._ranges.get(node)
                self._low[node], self._high[node] = known or (
                    self._extreme(constant, terms, self._low, self._high),
                    top,
                )
            else:
                self._high[node] = ONE if activation == HEAVISIDE else top
        return Residual(kept, [self._substitute(*form) for form in residual.outputs])

    def _quick_top(self, constant: Rational, terms: Terms) -> tuple[Rational | None, bool]:
        """An upper bound of the sum, and whether it reads a settled gate.

        There is no bound yet if it reads a gate that became affine, since those may cancel once summed.
        """
        settled, low, high = self._settled, self._low, self._high
        top, reads_settled = constant, False
        for source, weight in terms:
            form = settled[source]
            if form is None:
                bound = high[source] if weight > ZERO else low[source]
                if bound is ONE:
                    top += weight
                elif bound is not ZERO:
                    top += weight * bound
                continue
            reads_settled = True
            if form is ON:
                top += weight
            elif form is not OFF:
                return None, True
        return top, reads_settled

    @staticmethod
    def _extreme(constant: Rational, terms: Terms, if_positive: list[Rational], otherwise: list[Rational]) -> Rational:
        """The sum with each source at the end of its range that the sign of its weight selects."""
        for source, weight in terms:
            constant += weight * (if_positive[source] if weight > ZERO else otherwise[source])
        return constant

    def _settle(self, activation: int, constant: Rational, terms: Terms, top: Rational, box: Box) -> Form | None:
        """The gate's value on the box, if its input, which is at most `top`, keeps one sign there."""
        if activation == RAMP and top <= ZERO:
            return OFF
        if activation == HEAVISIDE:
            if top < ZERO or (top == ZERO and self._stays_below_top(terms, box)):
                return OFF
            return ON if self._extreme(constant, terms, self._low, self._high) >= ZERO else None
        for source, _ in terms:
            if source not in self.coordinate:
                return None
        if activation == RAMP and self._extreme(constant, terms, self._low, self._high) < ZERO:
            return None
        return constant, terms

    def _stays_below_top(self, terms: Terms, box: Box) -> bool:
        """Whether an open edge keeps the sum below its supremum. H(0) = 1, so only then does one of 0 mean off."""
        spans = ((box[self.coordinate[source]], weight) for source, weight in terms if source in self.coordinate)
        return any(span.high_open if weight > ZERO else span.low_open for span, weight in spans)

    def _substitute(self, constant: Rational, terms: Terms) -> Form:
        """The sum with each settled gate replaced by its value."""
        settled = self._settled
        kept, merge = [], False
        for term in terms:
            node, weight = term
            form = settled[node]
            if form is None:
                kept.append(term)
            elif form is ON:
                constant += weight
            elif form is not OFF:
                inner_constant, inner_terms = form
                constant += weight * inner_constant
                for source, inner in inner_terms:
                    kept.append((source, weight * inner))
                    merge = True
        if merge and len(kept) > 1:
            total: dict[int, Rational] = {}
            for source, weight in kept:
                total[source] = total[source] + weight if source in total else weight
            kept = [(source, weight) for source, weight in total.items() if weight]
        return constant, tuple(kept)


class _Ramp(NamedTuple):
    """R(constant + slope·x), for the x that the node `coordinate` holds."""

    constant: Rational
    coordinate: int
    slope: Rational


def share_sums(circuit: Circuit) -> tuple[list[Gate], dict[int, tuple[Rational, Rational]]]:
    """The gates, with a linear one for each sum of ramps on one coordinate; and the range of each such sum.

    This is for speed only: it lets folding drop the readers of such sums early. Under the Cantor encoding,
    R(100x − 49) − R(100x − 50) stands in for a Heaviside unit. One by one its ramps are bounded by 51 and 50; as a
    sum they lie in [0, 1]. Naming a sum changes no value.
    """
    ramps = {}
    for node, activation, constant, terms in circuit.gates:
        if activation == RAMP and len(terms) == 1:
            ((source, slope),) = terms
            if source in circuit.inputs:
                ramps[node] = _Ramp(constant, source, slope)
    if not ramps:
        return circuit.gates, {}
    names: dict[Terms, int] = {}
    ranges = {}
    gates: list[Gate] = []
    for node, activation, constant, terms in circuit.gates:
        by_coordinate: defaultdict[int | None, list[tuple[int, Rational]]] = defaultdict(list)
        for source, weight in terms:
            by_coordinate[ramps[source].coordinate if source in ramps else None].append((source, weight))
        merged = by_coordinate.pop(None, [])
        for group in map(tuple, by_coordinate.values()):
            if not 2 <= len(group) <= MOST_RAMPS:
                merged += group
                continue
            if group not in names:
                names[group] = circuit.size + len(names)
                ranges[names[group]] = _range([(weight, ramps[source]) for source, weight in group])
                gates.append((names[group], LINEAR, ZERO, group))
            merged.append((names[group], ONE))
        gates.append((node, activation, constant, tuple(merged)))
    return gates, ranges


def _range(weighted: list[tuple[Rational, _Ramp]]) -> tuple[Rational, Rational]:
    """The extremes of Σ weight·ramp on [0, 1]; they lie at the ends or at a kink."""

    def value(x: Rational) -> Rational:
        return sum(weight * max(ramp.constant + ramp.slope * x, ZERO) for weight, ramp in weighted)

    kinks = {-ramp.constant / ramp.slope for _, ramp in weighted}
    values = [value(x) for x in {ZERO, ONE, *kinks} if 0 <= x <= 1]
    return min(values) or ZERO, max(values)
