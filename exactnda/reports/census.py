"""Units and weights, counted from a network."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

from gmpy2 import lcm, mpq, mpz

from exactnda.network import Network
from exactnda.network.compact.wiring import LAYERS as COMPACT_LAYERS
from exactnda.reports.tables.model import bits_below
from exactnda.support.exact import ZERO, Rational

LAYERS = ("MCL", "BSL", "LTL", "bias")


@dataclass(frozen=True)
class Census:
    layers: dict[str, int]
    """Units by layer: the paper's layers first, then any other labels."""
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
        known = {layer: self.layers.get(layer, 0) for layer in LAYERS}
        other = self.units - sum(known.values())
        return {"total": self.units, **known, **({"other": other} if other else {})}


def in_order(layers: Iterable[str]) -> list[str]:
    """Our own layers in the order in which a step passes them, then any other labels."""
    present = dict.fromkeys(layers)
    own = ("MCL", "BSL", "LTL", *COMPACT_LAYERS, "bias")
    return [layer for layer in dict.fromkeys([*own, *present]) if layer in present]


def layer_labels(network: Network) -> list[str]:
    return [unit.layer or "(no layer)" for unit in network.units]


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
