"""The IEEE float formats, and a network whose weights are rounded to one of them and stepped in it.

No verdict rests on a float. Every command imports this module, so NumPy is loaded only by the functions that use it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import gmpy2

from exactnda.network.model import Network
from exactnda.support.exact import Rational

if TYPE_CHECKING:
    import numpy as np


class FloatFormat(NamedTuple):
    """An IEEE binary format that is `bits` wide. Its normal numbers have exponents from 1 − `max_exponent` up."""

    name: str
    bits: int
    significand_bits: int
    max_exponent: int


FLOAT_FORMATS = (
    FloatFormat("float16", 16, 11, 15),
    FloatFormat("float32", 32, 24, 127),
    FloatFormat("float64", 64, 53, 1023),
)

PRECISIONS = {precision.name: precision for precision in FLOAT_FORMATS if precision.bits >= 32}
"""The formats in which networks are exported and imported, and for which a capacity is proved."""


def is_binary(denominator: int) -> bool:
    """Whether this is a power of two, so that its fractions are floats if they are short enough."""
    return not denominator & (denominator - 1)


def rounded(values: Iterable[Rational], bits: int = 64) -> np.ndarray:
    """The nearest floats of this width, rounded once. A number too large becomes infinite."""
    import numpy as np

    context = gmpy2.ieee(bits)
    nearest = cache(lambda value: float(gmpy2.mpfr(value, 0, context)))
    return np.array(list(map(nearest, values)), f"float{bits}")


class FloatNetwork:
    """A network that runs in floats of this width.

    Each unit adds its products from its first synapse to its last, and every operation is rounded.
    """

    def __init__(self, network: Network, bits: int) -> None:
        import numpy as np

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
        import numpy as np

        values = self.rest.copy()
        values[self.state] = point
        with np.errstate(all="ignore"):
            for blocks in self.groups:
                totals = [_sum_in_order(weights * values[sources]) for _, _, sources, weights in blocks]
                for (units, activation, _, _), total in zip(blocks, totals, strict=True):
                    # A unit that is always one keeps its value at rest.
                    if activation == "ramp":
                        values[units] = np.maximum(total, 0)
                    elif activation == "heaviside":
                        values[units] = total >= 0
                    elif activation == "linear":
                        values[units] = total
        return values


def _sum_in_order(products: np.ndarray) -> np.ndarray:
    """Each column's running sum. NumPy's own sum would add in pairs, and in a wider format for float16."""
    import numpy as np

    if len(products) > products.shape[1]:
        return np.asarray(np.add.accumulate(products)[-1])
    total = np.zeros(products.shape[1], products.dtype)
    for row in products:
        total += row
    return total
