"""The size of a network: its units and weights as counted, and its units by the construction's formula."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from gmpy2 import lcm, mpq, mpz

from exactnda.network import Network
from exactnda.network.construction import Construction
from exactnda.network.paper import count_units
from exactnda.reports.tables.model import Math, bits_below
from exactnda.support.exact import ZERO, Rational
from exactnda.verification.names import PAPER_LAYERS, in_order, layer_labels

_LATEX = {"·": r"\cdot ", "Σ": r"\sum ", "Π": r"\prod "}


@dataclass(frozen=True)
class Census:
    """Units and weights, counted from a network."""

    layers: dict[str, int]
    """Units by layer: our own layers first, then any other labels."""
    synapses: int
    values: dict[Rational, Counter[tuple[str, str]]]
    """Each distinct weight in rising order, with how often it leads from one layer to another."""
    denominator: Rational
    """The least whole number that makes every weight whole."""

    @property
    def units(self) -> int:
        return sum(self.layers.values())

    @property
    def density(self) -> Rational:
        """The share of the weight matrix's entries that are not zero."""
        return mpq(self.synapses, self.units**2)

    @property
    def bits(self) -> int:
        """Bits for a weight as a sign and a numerator over the common denominator."""
        return 1 + bits_below((max(map(abs, self.values), default=ZERO) * self.denominator).numerator + 1)

    def units_json(self) -> dict[str, int]:
        """The total, and the units in each of the paper's layers. All other layers are counted as one."""
        known = {layer: self.layers.get(layer, 0) for layer in PAPER_LAYERS}
        other = self.units - sum(known.values())
        return {"total": self.units, **known, **({"other": other} if other else {})}


def take_census(network: Network) -> Census:
    labels = layer_labels(network)
    counts = Counter(labels)
    values: defaultdict[Rational, Counter[tuple[str, str]]] = defaultdict(Counter)
    for target, source, weight in network.weights():
        values[weight][labels[source], labels[target]] += 1
    return Census(
        {layer: counts[layer] for layer in in_order(counts)},
        network.synapses,
        {value: values[value] for value in sorted(values)},
        mpq(reduce(lcm, {value.denominator for value in values}, mpz(1))),
    )


class WorkedCount(NamedTuple):
    """A number of units: as a formula in letters, with a machine's numbers filled in, and worked out."""

    general: Math
    filled: Math
    value: int


class Formula(NamedTuple):
    """The units of the paper's construction by layer, and a legend for the letters."""

    layers: dict[str, WorkedCount]
    legend: Math

    @property
    def total(self) -> WorkedCount:
        values = [term.value for term in self.layers.values()]
        return WorkedCount(Math("", ""), _math(_sum(values)), sum(values))


def _math(text: str) -> Math:
    return Math(text, re.sub("[·ΣΠ]", lambda sign: _LATEX[sign[0]], text))


def _sum(terms: Sequence[object]) -> str:
    return " + ".join(map(str, terms))


def _product(factors: Sequence[int]) -> str:
    return "·".join(map(str, factors))


def _times(factor: int, text: str) -> str:
    return text if factor == 1 else f"{factor}·({text})" if "+" in text else f"{factor}·{text}"


def unit_formula(built: Construction) -> Formula:
    """The units that the paper's construction needs, from the machine's alphabets alone and not from the network."""
    count = count_units(built.machine, built.encoding)
    corners, ramps = count.corners, count.switch_units
    if count.copies > 1:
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
        "MCL": (corners, _product([count.sides, count.copies] if count.copies > 1 else [count.sides])),
        "BSL": (ramps, _sum(count.intervals)),
        "LTL": (corners, _sum(list(map(_product, count.products)))),
        "bias": (1, "1"),
    }
    layers = {
        layer: WorkedCount(_math(_times(factor, symbols)), _math(_times(factor, numbers)), count.layers[layer])
        for symbols, (layer, (factor, numbers)) in zip((*general, "1"), parts.items(), strict=True)
    }
    return Formula(layers, Math(legend.replace("$", ""), legend))
