"""A network's weights rounded to an IEEE format, and stepped in that format."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache

import gmpy2
import numpy as np

from exactnda.network.model import Network
from exactnda.support.exact import Rational

_ACTIVATIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "one": np.ones_like,
    "ramp": lambda total: np.maximum(total, 0),
    "heaviside": lambda total: total >= 0,
    "linear": lambda total: total,
}


def rounded(values: Iterable[Rational], bits: int = 64) -> np.ndarray:
    """The nearest floats of this width, rounded once. A number too large becomes infinite."""
    context = gmpy2.ieee(bits)
    nearest = cache(lambda value: float(gmpy2.mpfr(value, 0, context)))
    return np.array(list(map(nearest, values)), f"float{bits}")


class FloatNetwork:
    """Each unit adds its products from its first synapse to its last, and every operation is rounded."""

    def __init__(self, network: Network, bits: int) -> None:
        self.state = list(network.state)
        self.rest = np.array([unit.activation == "one" for unit in network.units], f"float{bits}")
        self.groups = []
        for group in network.schedule:
            alike = defaultdict(list)
            for n in group:
                alike[network.units[n].activation, len(network.inputs[n])].append(n)
            blocks = []
            for (activation, fan_in), units in alike.items():
                terms = [term for n in units for term in network.inputs[n]]
                sources = np.array([source for source, _ in terms], np.intp).reshape(len(units), fan_in)
                weights = rounded((weight for _, weight in terms), bits).reshape(sources.shape)
                blocks.append((np.array(units), activation, sources.T.copy(), weights.T.copy()))
            self.groups.append(blocks)

    def activations(self, point: np.ndarray) -> np.ndarray:
        """Every unit's value after one step from `point`."""
        values = self.rest.copy()
        values[self.state] = point
        with np.errstate(all="ignore"):
            for blocks in self.groups:
                totals = [_sum_in_order(weights * values[sources]) for _, _, sources, weights in blocks]
                for (units, activation, _, _), total in zip(blocks, totals, strict=True):
                    values[units] = _ACTIVATIONS[activation](total)
        return values


def _sum_in_order(products: np.ndarray) -> np.ndarray:
    """NumPy's own sum adds in pairs, and in a wider format for float16; a running sum does neither."""
    if len(products) > products.shape[1]:
        return np.asarray(np.add.accumulate(products)[-1])
    total = np.zeros(products.shape[1], products.dtype)
    for row in products:
        total += row
    return total
