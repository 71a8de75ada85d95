"""ρ: from an NDA to its network of configuration (MCL), selection (BSL) and transformation (LTL) layers."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Sequence
from typing import TypeAlias

from gmpy2 import mpq

from exactnda.machines.environment import coordinate_name
from exactnda.machines.shift import Stage
from exactnda.network.encoding import WITH_GAPS, Encoding
from exactnda.network.model import Network, Terms, Unit
from exactnda.network.nda import NDA, CascadeNDA, PiecewiseMap, StageNDA
from exactnda.support.exact import ONE, Rational

BIAS = 0

Switch: TypeAlias = tuple[tuple[int, int], ...]
"""Units with signs, whose sum is 1 from an interval's lower edge on and 0 in the intervals before it."""


def count_units(partition: Sequence[int], kind: str = "goedel") -> dict[str, int]:
    """Units by layer for one table with this many intervals on each side, without building anything.

    >>> count_units((28, 4))
    {'MCL': 2, 'BSL': 32, 'LTL': 224, 'bias': 1}
    """
    coordinates = len(partition) * (2 if kind == "cylinder" else 1)
    switches = sum(partition) * (2 if kind in WITH_GAPS else 1)
    return {"MCL": coordinates, "BSL": switches, "LTL": coordinates * math.prod(partition), "bias": 1}


def nda_to_network(nda: PiecewiseMap, side_names: Sequence[str] = ()) -> Network:
    """The paper's network, with the least h that its bound allows."""
    if isinstance(nda, CascadeNDA):
        return _cascade_to_network(nda, side_names)
    assert isinstance(nda, NDA)
    names = _coordinates(nda.encoding, [coordinate_name(k) for k in range(len(nda.depths))])
    wiring = _Wiring(_gate_weight([nda]))
    state = wiring.layer(names)
    for unit, feeders in zip(state, wiring.table(nda, state, names), strict=True):
        wiring.feed(unit, feeders)
    wiring.close_stage(state)
    return wiring.network(nda.encoding, state)


def _cascade_to_network(nda: CascadeNDA, side_names: Sequence[str]) -> Network:
    """A configuration layer before and after each stage; the last is copied back into the first."""
    names = _coordinates(nda.encoding, side_names)
    wiring = _Wiring(_gate_weight([part for stage in nda.stages for part in stage.parts]))
    layers = [wiring.layer(names)]
    for number, stage in enumerate(nda.stages, start=1):
        feeders = _wire_stage(wiring, stage, layers[-1], names, f"meta{number}.")
        layers.append(wiring.layer(names, f"CL{number + 1}."))
        for unit, sources in zip(layers[-1], feeders, strict=True):
            wiring.feed(unit, sources)
        wiring.close_stage(layers[-1])
    for unit, source in zip(layers[0], layers[-1], strict=True):
        wiring.feed(unit, [source])
    wiring.close_stage(layers[0])
    return wiring.network(nda.encoding, layers[0], tuple(layers[1:-1]))


def _wire_stage(
    wiring: _Wiring, nda: StageNDA, layer: tuple[int, ...], names: Sequence[str], prefix: str
) -> list[list[int]]:
    """Wire each part behind the selector's gate, and return the units that feed each coordinate."""
    stage, count = nda.stage, len(nda.stage.sides)
    symbols: Sequence[str] = ()
    switches: list[Switch] = []
    if stage.selector is not None:
        k = stage.selector
        symbols = stage.sides[k].alphabet(0)
        gap = nda.encoding.gap(k, 1) / nda.encoding.base(k, 0)
        switches = wiring.switches(layer[k], nda.selector_edges, gap, f"{prefix}b_{names[k]}")

    def selecting(chosen: Collection[str]) -> Terms:
        return wiring.gate(switches, {n for n, symbol in enumerate(symbols) if symbol in chosen})

    carried = [carriers(stage, k) for k in range(count)]
    feeders: list[list[int]] = [[] for _ in layer]
    for n, (part, table) in enumerate(zip(stage.parts, nda.parts, strict=True)):
        coordinates = [corner * count + k for corner in range(nda.encoding.corners) for k in part.sides]
        outputs = wiring.table(
            table,
            [layer[c] for c in coordinates],
            [names[c] for c in coordinates],
            f"{part.name}.",
            None if part.when is None else selecting(part.when),
        )
        for c, units in zip(coordinates, outputs, strict=True):
            if n in carried[c % count][0]:
                feeders[c] += units
    for c, source in enumerate(layer):
        parts, idle = carried[c % count]
        if not parts:
            feeders[c].append(source)
        elif idle:
            terms = ((source, ONE), *selecting(idle), (BIAS, -wiring.gate_weight))
            feeders[c].append(wiring.add(f"{prefix}t_{names[c]}", "LTL", "ramp", terms))
    return feeders


def carriers(stage: Stage, side: int) -> tuple[list[int], frozenset[str]]:
    """The parts that hand a side on to the next layer, and the selector's symbols under which none does.

    Exactly one unit must carry the side at any time: its writer's, else a reader's, else a relay.
    """
    every = frozenset([""] if stage.selector is None else stage.sides[stage.selector].alphabet(0))
    chosen, idle = [], every
    holders = [n for n, part in enumerate(stage.parts) if side in part.sides]
    for n in sorted(holders, key=lambda n: side not in stage.parts[n].writes):
        when = stage.parts[n].when or every
        if when <= idle:
            chosen.append(n)
            idle -= when
    return chosen, idle


def _coordinates(encoding: Encoding, names: Sequence[str]) -> list[str]:
    return [name + suffix for suffix in ("", "_upper")[: encoding.corners] for name in names]


def _gate_weight(tables: Sequence[NDA]) -> Rational:
    """h/d: the most that a branch can reach on [0, 1], so that one missing gate silences its unit."""
    maps = {id(affine): affine for nda in tables for branch in nda.branches.values() for affine in branch}
    return max(slope + offset for slope, offset in maps.values())


class _Wiring:
    """A network under construction."""

    def __init__(self, gate_weight: Rational) -> None:
        self.gate_weight = gate_weight
        self.h = gate_weight
        self.units = [Unit("bias", "bias", "one")]
        self.inputs: list[Terms] = [()]
        self.schedule: list[tuple[int, ...]] = []
        self.open: dict[str, list[int]] = {"BSL": [], "LTL": []}

    def add(self, name: str, layer: str, activation: str, terms: Terms = ()) -> int:
        if layer in self.open:
            self.open[layer].append(len(self.units))
        self.units.append(Unit(name, layer, activation))
        self.inputs.append(terms)
        return len(self.units) - 1

    def layer(self, names: Sequence[str], prefix: str = "") -> tuple[int, ...]:
        return tuple(self.add(f"{prefix}c_{name}", "MCL", "ramp") for name in names)

    def feed(self, unit: int, sources: Sequence[int]) -> None:
        self.inputs[unit] = tuple([(source, ONE) for source in sources])

    def close_stage(self, layer: tuple[int, ...]) -> None:
        self.schedule += (tuple(group) for group in (*self.open.values(), layer) if group)
        self.open = {"BSL": [], "LTL": []}

    def switches(self, source: int, edges: Sequence[Rational], gap: Rational, name: str) -> list[Switch]:
        def unit(label: str, activation: str, slope: Rational, bias: Rational) -> int:
            terms = ((source, slope), (BIAS, bias)) if bias else ((source, slope),)
            return self.add(label, "BSL", activation, terms)

        if not gap:
            return [((unit(f"{name}[{i}]", "heaviside", ONE, -edge), 1),) for i, edge in enumerate(edges)]
        # Two ramps climb from 0 to 1 in the middle half of the gap below an edge.
        slope = 2 / gap
        return [
            (
                (unit(f"{name}[{i}]+", "ramp", slope, mpq(3, 2) - slope * edge), 1),
                (unit(f"{name}[{i}]-", "ramp", slope, mpq(1, 2) - slope * edge), -1),
            )
            for i, edge in enumerate(edges)
        ]

    def gate(self, switches: Sequence[Switch], chosen: Collection[int]) -> Terms:
        """Lateral inhibition: synapses that sum to the gate weight in the chosen intervals, else to 0."""
        rises = [(i, 1) for i in sorted(chosen) if i - 1 not in chosen]
        falls = [(i + 1, -1) for i in sorted(chosen) if i + 1 not in chosen and i + 1 < len(switches)]
        return tuple([(u, self.gate_weight * sign * turn) for i, turn in rises + falls for u, sign in switches[i]])

    def table(
        self, nda: NDA, layer: Sequence[int], names: Sequence[str], prefix: str = "", selected: Terms | None = None
    ) -> list[list[int]]:
        """The BSL and LTL of one NDA, reading `layer`. Returns the LTL units of each coordinate."""
        count = len(nda.depths)
        gates = []
        for k, edges in enumerate(nda.edges):
            gap = nda.encoding.interval(k, nda.words[k][0])[1] * nda.encoding.gap(k, nda.depths[k])
            switches = self.switches(layer[k], edges, gap, f"{prefix}b_{names[k]}")
            gates.append([(str(i), self.gate(switches, (i,))) for i in range(len(edges))])
        h = self.gate_weight * (count + (selected is not None))
        self.h = max(self.h, h)
        outputs: list[list[int]] = [[] for _ in layer]
        shared: dict[tuple[int, int], tuple[Terms, Terms]] = {}
        for branch, choice in zip(nda.branches.values(), itertools.product(*gates), strict=True):
            label = ",".join([index for index, _ in choice])
            gate = sum([terms for _, terms in choice], selected or ())
            for c, source in enumerate(layer):
                affine = branch[c % count]
                if (own := shared.get((c, id(affine)))) is None:
                    bias = affine.offset - h
                    own = shared[c, id(affine)] = ((source, affine.slope),), ((BIAS, bias),) if bias else ()
                outputs[c].append(self.add(f"{prefix}t_{names[c]}[{label}]", "LTL", "ramp", own[0] + gate + own[1]))
        return outputs

    def network(self, encoding: Encoding, state: tuple[int, ...], stages: tuple[tuple[int, ...], ...] = ()) -> Network:
        return Network(encoding, tuple(self.units), tuple(self.inputs), tuple(self.schedule), state, stages, self.h)
