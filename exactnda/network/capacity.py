"""How many symbols a side may hold, so that one pass in floating point rounds nothing.

A float of p significant bits holds every multiple of 2^−e up to 2^(p−e). If all of a unit's products are such
multiples, and neither the positive nor the negative ones add up to more than that, then every partial sum is exact,
in any order and with or without fused multiply-add. Both bounds come from the weights alone.
"""

from __future__ import annotations

from typing import NamedTuple

from exactnda.network.circuit import HEAVISIDE, RAMP, Circuit, unroll
from exactnda.network.model import Network
from exactnda.support.exact import ONE, ZERO

SIGNIFICANDS = {"float32": 24, "float64": 53}


class Capacity(NamedTuple):
    """None where no number is proved; `reason` then says why."""

    float32: int | None
    float64: int | None
    reason: str | None = None

    def to_json(self) -> dict[str, int | None]:
        return {"float32": self.float32, "float64": self.float64}


def capacity(network: Network) -> Capacity:
    encoding = network.encoding
    bases = [[encoding.base(k, p) for p in range(len(side.head) + 1)] for k, side in enumerate(encoding.sides)]
    numbers = {weight.denominator for _, _, weight in network.weights()}.union(*bases)
    if encoding.corners > 1 or any(n & (n - 1) for n in numbers):
        return Capacity(None, None, "a weight or a point is not a binary fraction")
    circuit = unroll(network)

    def most(bits: int) -> int | None:
        places = ([sum(b.bit_length() - 1 for b in [*s[:-1], *s[-1:] * n]) for s in bases] for n in range(bits + 1))
        return max((n for n, given in enumerate(places) if _is_exact(circuit, given, bits)), default=None)

    return Capacity(most(24), most(53))


def _is_exact(circuit: Circuit, given: list[int], bits: int) -> bool:
    known = {node: (ZERO, ONE, places) for node, places in zip(circuit.inputs, given, strict=True)}
    for node, activation, constant, terms in circuit.gates:
        parts = [(constant, constant, constant.denominator.bit_length() - 1)]
        for source, weight in terms:
            low, high, places = known[source]
            places += weight.denominator.bit_length() - 1 - weight.numerator.bit_scan1()
            parts.append((min(weight * low, weight * high), max(weight * low, weight * high), places))
        places = max(part[2] for part in parts)
        size = max(sum(max(part[1], ZERO) for part in parts), sum(max(-part[0], ZERO) for part in parts))
        if size * (2 * ONE) ** places > 1 << bits:
            return False
        low, high = sum(part[0] for part in parts), sum(part[1] for part in parts)
        if activation == RAMP:
            low, high = max(low, ZERO), max(high, ZERO)
        known[node] = (ZERO, ONE, 0) if activation == HEAVISIDE else (low, high, places)
    return True
