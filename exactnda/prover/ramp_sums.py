"""Bound sums of ramps together, so that folding can drop their readers early. For speed only.

Under the Cantor encoding, R(100x − 49) − R(100x − 50) stands in for a Heaviside unit. One by one its ramps
are bounded by 51 and 50; as a sum they lie in [0, 1]. Naming a sum changes no value.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from exactnda.network.circuit import LINEAR, RAMP, Circuit, Gate
from exactnda.network.model import Terms
from exactnda.support.exact import ONE, ZERO, Rational

MOST_RAMPS = 64
"""Finding a sum's range takes time in the square of its ramps."""


class _Ramp(NamedTuple):
    """R(constant + slope·x), for the x that the node `coordinate` holds."""

    constant: Rational
    coordinate: int
    slope: Rational


def share_sums(circuit: Circuit) -> tuple[list[Gate], dict[int, tuple[Rational, Rational]]]:
    """The gates, with a linear one for each sum of ramps on one coordinate; and the range of each such sum."""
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
