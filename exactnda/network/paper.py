"""The paper's construction ρ, from an NDA to its network, and the formula for its number of units.

The configuration layer (MCL) holds the point. The branch selection layer (BSL) has a switch for each interval of each
side. The linear transformation layer (LTL) has a unit for each cell and coordinate, which the switches silence unless
the point lies in that cell.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Sequence
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from exactnda.machines import Machine
from exactnda.machines.environment import coordinate_name
from exactnda.machines.shift import Cascade, Stage
from exactnda.network.builder import BIAS, GIVEN, NetworkBuilder
from exactnda.network.encoding import Encoding
from exactnda.network.model import Network, Terms
from exactnda.network.nda import NDA, CascadeNDA, PiecewiseMap, StageNDA
from exactnda.support.exact import ONE, Rational

Switch: TypeAlias = tuple[tuple[int, int], ...]
"""Units with signs, whose sum is 1 from an interval's lower edge on and 0 in the intervals before it."""


class UnitCount(NamedTuple):
    """The numbers in the formula for the units of the paper's network.

    Attributes:
        sides: The machine's sides.
        copies: The configuration layers: one, and one more after each stage of an interactive machine.
        intervals: The intervals on each side of each table, then the symbols of each stage's selector.
        products: For each table, its number of sides and its intervals on each. Then the relays, if there are any.
        corners: The coordinates for each side: 2 for a cylinder.
        switch_units: The units of one switch: 2 where ramps replace the Heaviside unit.
    """

    sides: int
    copies: int
    intervals: list[int]
    products: list[tuple[int, ...]]
    corners: int
    switch_units: int

    @property
    def layers(self) -> dict[str, int]:
        return {
            "MCL": self.corners * self.sides * self.copies,
            "BSL": self.switch_units * sum(self.intervals),
            "LTL": self.corners * sum(map(math.prod, self.products)),
            "bias": 1,
        }

    @property
    def total(self) -> int:
        return sum(self.layers.values())


def count_units(machine: Machine, encoding: Encoding) -> UnitCount:
    """The units of the paper's network for this machine, without building it.

    >>> from exactnda import load
    >>> machine = load("minsky-7-4").machine
    >>> count_units(machine, Encoding("goedel", machine.sides)).layers
    {'MCL': 2, 'BSL': 32, 'LTL': 224, 'bias': 1}
    """
    shift, tables, sides = machine.lower(), machine.partitions(), len(machine.sides)
    stages = shift.stages if isinstance(shift, Cascade) else ()
    intervals = [count for table in tables for count in table]
    intervals += [stage.sides[stage.selector].count(1) for stage in stages if stage.selector is not None]
    products = [(len(table), *table) for table in tables]
    if relays := sum(all(carriers(stage, k)) for stage in stages for k in range(sides)):
        products.append((relays,))
    return UnitCount(sides, 1 + len(stages), intervals, products, encoding.corners, 2 if encoding.has_gaps else 1)


def nda_to_network(nda: PiecewiseMap, side_names: Sequence[str] = ()) -> Network:
    """The paper's network, with the least h that its bound allows."""
    if isinstance(nda, CascadeNDA):
        return _cascade_to_network(nda, side_names)
    assert isinstance(nda, NDA)
    names = _coordinates(nda.encoding, [coordinate_name(k) for k in range(len(nda.depths))])
    builder = PaperBuilder(_gate_weight([nda]))
    state = builder.layer(names)
    builder.feed(state, builder.table(nda, state, names))
    return builder.network(nda.encoding, state, builder.h)


def _cascade_to_network(nda: CascadeNDA, side_names: Sequence[str]) -> Network:
    """A network with a configuration layer before and after each stage. The last is copied back into the first."""
    names = _coordinates(nda.encoding, side_names)
    builder = PaperBuilder(_gate_weight([part for stage in nda.stages for part in stage.parts]))
    layers = [builder.layer(names)]
    for number, stage in enumerate(nda.stages, start=1):
        feeders = _wire_stage(builder, stage, layers[-1], names, f"meta{number}.")
        builder.mcl_level += 3  # past this stage's BSL and LTL
        layers.append(builder.layer(names, f"CL{number + 1}."))
        builder.feed(layers[-1], feeders)
    builder.feed(layers[0], [[unit] for unit in layers[-1]])
    builder.stages = layers[1:-1]
    return builder.network(nda.encoding, layers[0], builder.h)


def _wire_stage(
    builder: PaperBuilder, nda: StageNDA, layer: tuple[int, ...], names: Sequence[str], prefix: str
) -> list[list[int]]:
    """Wire each part behind the selector's gate, and return the units that feed each coordinate."""
    stage, count = nda.stage, len(nda.stage.sides)
    symbols: Sequence[str] = ()
    switches: list[Switch] = []
    if stage.selector is not None:
        k = stage.selector
        symbols = stage.sides[k].alphabet(0)
        gap = nda.encoding.gap(k, 1) / nda.encoding.base(k, 0)
        switches = builder.switches(layer[k], nda.selector_edges, gap, f"{prefix}b_{names[k]}")

    def selecting(chosen: Collection[str]) -> Terms:
        return builder.gate(switches, {n for n, symbol in enumerate(symbols) if symbol in chosen})

    carried = [carriers(stage, k) for k in range(count)]
    feeders: list[list[int]] = [[] for _ in layer]
    for n, (part, table) in enumerate(zip(stage.parts, nda.parts, strict=True)):
        coordinates = [corner * count + k for corner in range(nda.encoding.corners) for k in part.sides]
        outputs = builder.table(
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
            terms = ((source, ONE), *selecting(idle), (BIAS, -builder.gate_weight))
            feeders[c].append(builder.add(f"{prefix}t_{names[c]}", "LTL", "ramp", terms, builder.mcl_level + 2))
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


class PaperBuilder(NetworkBuilder):
    """Builds the paper's three layers. A stage's BSL and LTL take the two levels after that of the MCL it reads."""

    def __init__(self, gate_weight: Rational) -> None:
        super().__init__()
        self.gate_weight = self.h = gate_weight
        self.mcl_level = GIVEN

    def layer(self, names: Sequence[str], prefix: str = "") -> tuple[int, ...]:
        """Add a configuration layer, as yet without synapses."""
        return tuple(self.add(f"{prefix}c_{name}", "MCL", "ramp", (), self.mcl_level) for name in names)

    def feed(self, layer: Sequence[int], feeders: Sequence[Sequence[int]]) -> None:
        """Make each unit of a configuration layer the sum of its feeders."""
        for unit, sources in zip(layer, feeders, strict=True):
            self.inputs[unit] = tuple([(source, ONE) for source in sources])

    def switches(self, source: int, edges: Sequence[Rational], gap: Rational, name: str) -> list[Switch]:
        """Add a switch for each edge: one Heaviside unit, or two ramps if there is a `gap` below the edges."""

        def unit(label: str, activation: str, slope: Rational, bias: Rational) -> int:
            terms = ((source, slope), (BIAS, bias)) if bias else ((source, slope),)
            return self.add(label, "BSL", activation, terms, self.mcl_level + 1)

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
        """Synapses that sum to the gate weight in the chosen intervals, else to 0: the lateral inhibition."""
        rises = [(i, 1) for i in sorted(chosen) if i - 1 not in chosen]
        falls = [(i + 1, -1) for i in sorted(chosen) if i + 1 not in chosen and i + 1 < len(switches)]
        return tuple([(u, self.gate_weight * sign * turn) for i, turn in rises + falls for u, sign in switches[i]])

    def table(
        self, nda: NDA, layer: Sequence[int], names: Sequence[str], prefix: str = "", selected: Terms | None = None
    ) -> list[list[int]]:
        """Add the BSL and LTL of one NDA, which reads `layer`. Returns the LTL units of each coordinate."""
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
                terms = own[0] + gate + own[1]
                outputs[c].append(self.add(f"{prefix}t_{names[c]}[{label}]", "LTL", "ramp", terms, self.mcl_level + 2))
        return outputs
