"""Evaluate a circuit on a whole box, and keep only the gates that the box does not settle."""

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


class Residual(NamedTuple):
    """What is left of a circuit on a box. With no gates left, the outputs are affine in the point."""

    gates: list[Gate]
    outputs: list[Form]


class Folder:
    """Folds one circuit on ever smaller boxes inside the unit cube."""

    def __init__(self, circuit: Circuit) -> None:
        self.coordinate = {node: c for c, node in enumerate(circuit.inputs)}
        self._ranges: dict[int, tuple[Rational, Rational]] = {}
        gates = self._share_sums(circuit)
        size = circuit.size + len(self._ranges)
        self.whole = Residual(gates, [identity(node) for node in circuit.outputs])
        # Scratch space: a fold writes each entry before it reads it, since gates come in order.
        self._settled: list[Form | None] = [None] * size
        self._low = [ZERO] * size
        self._high = [ZERO] * size

    def fold(self, residual: Residual, box: Box) -> Residual:
        settled, low, high, coordinate = self._settled, self._low, self._high, self.coordinate
        for node, c in coordinate.items():
            low[node], high[node] = box[c][:2]
        kept = []
        for gate in residual.gates:
            node, activation, constant, terms = gate
            top, affine, changed = constant, True, False
            for source, weight in terms:
                form = settled[source]
                if form is None:
                    if source not in coordinate:
                        affine = False
                    bound = high[source] if weight > ZERO else low[source]
                    if bound is ONE:
                        top += weight
                    elif bound is not ZERO:
                        top += weight * bound
                    continue
                changed = True
                if form is ON:
                    top += weight
                elif form is not OFF:
                    # Affine sources may cancel, so they are bounded only after they are summed.
                    constant, terms = self._substitute(constant, terms)
                    gate, changed = (node, activation, constant, terms), False
                    top = sum([w * (high[s] if w > ZERO else low[s]) for s, w in terms], constant)
                    affine = all(s in coordinate for s, _ in terms)
                    break
            if activation == RAMP and top <= ZERO:
                settled[node] = OFF
                continue
            if changed:
                gate = (node, activation, *self._substitute(constant, terms))
            if affine and (form := self._settle(gate, top, box)) is not None:
                settled[node] = form
            else:
                settled[node] = None
                if activation == LINEAR:
                    low[node], high[node] = self._ranges[node]
                else:
                    high[node] = ONE if activation == HEAVISIDE else top
                kept.append(gate)
        return Residual(kept, [self._substitute(*form) for form in residual.outputs])

    def _settle(self, gate: Gate, top: Rational, box: Box) -> Form | None:
        """The gate's value on the box, if its input is affine and keeps one sign there."""
        _, activation, constant, terms = gate
        if activation == LINEAR:
            return constant, terms
        if activation == HEAVISIDE and top <= ZERO:
            # H(0) = 1, so a supremum of 0 leaves the unit off only if an open edge keeps it out of reach.
            spans = ((box[self.coordinate[source]], weight) for source, weight in terms)
            if top < ZERO or any(span.high_open if weight > ZERO else span.low_open for span, weight in spans):
                return OFF
        bottom = constant
        for source, weight in terms:
            bottom += weight * (self._low[source] if weight > ZERO else self._high[source])
        if bottom < ZERO:
            return None
        return ON if activation == HEAVISIDE else (constant, terms)

    def _substitute(self, constant: Rational, terms: Terms) -> Form:
        settled = self._settled
        kept, merge = [], False
        for term in terms:
            form = settled[term[0]]
            if form is None:
                kept.append(term)
            elif form is ON:
                constant += term[1]
            elif form is not OFF:
                weight = term[1]
                constant += weight * form[0]
                for source, inner in form[1]:
                    kept.append((source, weight * inner))
                    merge = True
        if merge and len(kept) > 1:
            total: dict[int, Rational] = {}
            for source, weight in kept:
                total[source] = total[source] + weight if source in total else weight
            kept = [term for term in total.items() if term[1]]
        return constant, tuple(kept)

    def _share_sums(self, circuit: Circuit) -> list[Gate]:
        """Give each sum of several ramps on one coordinate a gate of its own, with its exact range.

        Two steep ramps that cancel have huge bounds one by one. Bounded together they are as small as the
        step that they imitate, which lets their readers be dropped early.
        """
        ramps = {
            node: (constant, *terms[0])
            for node, activation, constant, terms in circuit.gates
            if activation == RAMP and len(terms) == 1 and terms[0][0] in self.coordinate
        }
        if not ramps:
            return circuit.gates
        sums: dict[Terms, tuple[int, Rational]] = {}
        gates: list[Gate] = []
        for node, activation, constant, terms in circuit.gates:
            groups: defaultdict[int | None, list[tuple[int, Rational]]] = defaultdict(list)
            for term in terms:
                groups[ramps[term[0]][1] if term[0] in ramps else None].append(term)
            merged = groups.pop(None, [])
            for group in map(tuple, groups.values()):
                if not 2 <= len(group) <= 64:
                    merged += group
                    continue
                if group not in sums:
                    shared = circuit.size + len(sums)
                    sums[group] = shared, ONE
                    self._ranges[shared] = _range([(weight, *ramps[source][::2]) for source, weight in group])
                    gates.append((shared, LINEAR, ZERO, group))
                merged.append(sums[group])
            gates.append((node, activation, constant, tuple(merged)))
        return gates


def _range(ramps: list[tuple[Rational, Rational, Rational]]) -> tuple[Rational, Rational]:
    """The extremes of Σ weight·R(constant + slope·x) on [0, 1]; they lie at the ends or at a kink."""
    places = {ZERO, ONE, *(-constant / slope for _, constant, slope in ramps)}
    values = [sum(w * max(c + s * x, ZERO) for w, c, s in ramps) for x in places if 0 <= x <= 1]
    return min(values) or ZERO, max(values)
