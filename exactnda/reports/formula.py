"""The construction's formula for the number of units, with a machine's numbers filled in."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from exactnda.machines.shift import Cascade
from exactnda.network.build import carriers
from exactnda.network.construction import Construction
from exactnda.reports.tables.model import Math

_LATEX = {"·": r"\cdot ", "Σ": r"\sum ", "Π": r"\prod "}


class Term(NamedTuple):
    general: Math
    filled: Math
    value: int


class Formula(NamedTuple):
    layers: dict[str, Term]
    legend: Math

    @property
    def total(self) -> Term:
        values = [term.value for term in self.layers.values()]
        return Term(Math("", ""), _math(_sum(values)), sum(values))


def _math(text: str) -> Math:
    return Math(text, re.sub("[·ΣΠ]", lambda sign: _LATEX[sign[0]], text))


def _sum(terms: Sequence[object]) -> str:
    return " + ".join(map(str, terms))


def _product(factors: Sequence[int]) -> str:
    return "·".join(map(str, factors))


def _times(factor: int, text: str) -> str:
    return text if factor == 1 else f"{factor}·({text})" if "+" in text else f"{factor}·{text}"


def unit_formula(built: Construction) -> Formula:
    """What the construction needs, from the machine's alphabets alone. Nothing here looks at the network."""
    corners, ramps, sides = built.encoding.corners, 1 + built.encoding.has_gaps, len(built.encoding.sides)
    tables = built.machine.partitions()
    intervals = [count for table in tables for count in table]
    products = [(len(table), *table) for table in tables]
    copies = 1
    if isinstance(built.shift, Cascade):
        stages = built.shift.stages
        copies += len(stages)
        intervals += [stage.sides[stage.selector].count(1) for stage in stages if stage.selector is not None]
        relays = sum(all(carriers(stage, k)) for stage in stages for k in range(sides))
        products += [(relays,)] if relays else []
        general = "d·(s + 1)", "Σn_k + m", "Σd_c·Πn_k + r"
        legend = (
            "$d$ is the number of sides and $s$ that of stages. A component has $d_c$ sides, with $n_k$ intervals on "
            "side $k$. The selectors have $m$ symbols, and $r$ relays carry a side that no running component holds."
        )
    else:
        general = "d", "Σn_k", "d·Πn_k"
        legend = "$d$ is the number of sides, and $n_k$ the number of intervals on side $k$."
    if corners > 1:
        legend += " The factor 2 is for the two corners of a cylinder."
    if ramps > 1:
        legend += " The factor 2 is for the two ramps that replace each Heaviside unit."
    parts = {
        "MCL": (corners, _product([sides, copies] if copies > 1 else [sides]), sides * copies),
        "BSL": (ramps, _sum(intervals), sum(intervals)),
        "LTL": (corners, _sum(list(map(_product, products))), sum(map(math.prod, products))),
        "bias": (1, "1", 1),
    }
    layers = {
        layer: Term(_math(_times(factor, symbols)), _math(_times(factor, numbers)), factor * value)
        for symbols, (layer, (factor, numbers, value)) in zip((*general, "1"), parts.items(), strict=True)
    }
    return Formula(layers, Math(legend.replace("$", ""), legend))
