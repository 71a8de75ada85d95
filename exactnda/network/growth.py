"""A limit on the numbers that one pass makes. A chain of large weights multiplies them, however short its file."""

from __future__ import annotations

from gmpy2 import lcm, mpz

from exactnda.network.circuit import HEAVISIDE, Circuit
from exactnda.support.errors import InputError

ORDINARY_BITS = 4096
LONG_NUMBERS = 100
"""All longer numbers together may be as long as this many of the longest weight that is allowed."""


def require_modest_numbers(circuit: Circuit, max_digits: int) -> None:
    """Bound each gate's size and denominator from the weights alone, for a point of short coordinates."""
    sizes, denominators = [0] * circuit.size, [mpz(1)] * circuit.size
    allowed = LONG_NUMBERS * max_digits * 10 // 3
    for node, activation, constant, terms in circuit.gates:
        size, denominator = constant.numerator.bit_length(), constant.denominator
        for source, weight in terms:
            size = max(size, sizes[source] + int(abs(weight)).bit_length())
            denominator = lcm(denominator, weight.denominator * denominators[source])
        size += len(terms).bit_length()
        if activation != HEAVISIDE:
            sizes[node], denominators[node] = size, denominator
        if (bits := size + denominator.bit_length()) > ORDINARY_BITS:
            allowed -= bits
        if allowed < 0:
            raise InputError(
                f"by unit {circuit.unit(node)}, one pass makes numbers of more than {LONG_NUMBERS * max_digits:,} "
                "digits in all; raise the limit with --max-digits",
                place="weights",
            )
