"""How many symbols a side may hold, so that one pass in floating point rounds nothing.

A float of p significant bits holds every multiple of 2^−e up to 2^(p−e). If all of a unit's products are such
multiples, and neither the positive nor the negative ones add up to more than that, then every partial sum is exact,
in any order and with or without fused multiply-add. Every value is finite, so weights of zero add nothing.

Way in: `capacity`. `sums` bounds the sums on a block of configurations, `precision` says what a format makes of such
a bound, and `search` halves the blocks whose bounds are worst.
"""

from exactnda.network.capacity.result import Capacity, capacity, enough_bits

__all__ = ["Capacity", "capacity", "enough_bits"]
