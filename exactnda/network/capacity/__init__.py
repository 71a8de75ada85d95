"""How many symbols a side may hold, so that one pass in floating point rounds nothing.

A float of p significant bits holds every multiple of 2^−e up to 2^(p−e). If all of a unit's products are such
multiples, and neither the positive nor the negative ones add up to more than that, then every partial sum is exact,
in any order and with or without fused multiply-add. Every value is finite, so weights of zero add nothing.
Only normal numbers count, since a processor may flush the subnormal ones to zero.

Way in: `capacity`. `sums` bounds the sums on a block of configurations, and `search` halves the blocks whose bounds
leave the least room.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from exactnda.machines.base import counted
from exactnda.network.capacity.search import NO_ROOM, Lengths, Limit, Search
from exactnda.network.capacity.sums import FIXED, bound_sums, places_of, sums_of
from exactnda.network.encoding import Encoding
from exactnda.network.floats import PRECISIONS, FloatFormat, is_binary
from exactnda.network.model import Network
from exactnda.support.exact import ONE, ZERO, Rational, shorten

_ALWAYS_BLANK = "no side can hold a symbol"
_TRY_DYADIC = "try --encoding dyadic, which builds the network from binary fractions"


class Capacity(NamedTuple):
    """How many symbols each side may hold while one pass in floats is proved to round nothing.

    Leading positions, such as the state, and trailing blanks do not count. So if the sides have leading positions
    only, 0 covers every configuration.

    Attributes:
        float32: The most symbols in float32, or None if no number is proved.
        float64: The same for float64.
        reason: Why a number is None, or why the encoding allows only 0. Otherwise None.
    """

    float32: int | None
    float64: int | None
    reason: str | None = None

    def to_json(self) -> dict[str, int | None]:
        """The two numbers by the names of their formats, without the reason."""
        return {"float32": self.float32, "float64": self.float64}

    def of_file(self, precisions: Sequence[str]) -> Capacity:
        """The capacity of a file that computes in these formats. One that mixes them has none in float64."""
        return self._replace(float64=None) if len(precisions) > 1 else self

    def sentence(self, precision: str | None = None) -> str:
        """The capacity in plain words. For a file that computes in `precision` and no narrower format, only that one.

        >>> print(Capacity(1, 21).sentence().replace(", ", ",\\n"))
        A step is proved exact,
        in any order of summation,
        while no side holds more than 1 symbol in float32 or 21 symbols in float64.
        """
        numbers = self.to_json()
        names = [precision] if precision else list(numbers)
        which = ", the narrowest format that the file computes in" if precision else ""
        proved = {name: n for name in names if (n := numbers.get(name)) is not None}
        if not proved:
            return f"No length is proved exact in {' or '.join(names)}{which}: {self.reason}."
        opening = "A step is proved exact, in any order of summation,"
        if self.reason == _ALWAYS_BLANK:
            return f"{opening} on every configuration in {' and in '.join(names)}{which}."
        lengths = " or ".join(f"{counted(n, 'symbol')} in {name}" for name, n in proved.items())
        lacking = ""
        if self.float32 is None and "float32" in names:
            lacking = f" No length is proved exact in float32: {self.reason}."
        elif self.reason and self.float32 is not None:
            lacking = f" No more, since {self.reason}."
        return f"{opening} while no side holds more than {lengths}{which}.{lacking}"


def capacity(network: Network) -> Capacity:
    """How many symbols a side may hold, so that one pass in float32 or float64 rounds nothing.

    It is proved from the weights alone, so it holds whether or not the network simulates any machine.
    """
    encoding, weights = network.encoding, _distinct_weights(network)
    if obstacle := _point_obstacle(encoding) or _weight_obstacle(encoding, weights):
        return Capacity(None, None, obstacle if encoding.kind == "dyadic" else f"{obstacle}; {_TRY_DYADIC}")
    lengths = Lengths(encoding)
    limits = {precision: _weight_limit(weights, precision, lengths.longest) for precision in PRECISIONS.values()}
    single, double = Search(network, limits).run().values()
    reason = double.cause or single.cause or _length_obstacle(encoding)
    float32, float64 = (None if limit.room == NO_ROOM else limit.room for limit in (single, double))
    return Capacity(float32, float64, reason)


def enough_bits(network: Network, denominator: int) -> int | None:
    """A significand that rounds nothing at any point of the unit cube with this denominator, if there is one."""
    if not all(map(is_binary, {denominator, *(weight.denominator for weight in _distinct_weights(network))})):
        return None
    given = int(denominator.bit_length()) - 1
    needs = {bound.need for bound in bound_sums(sums_of(network), [(ZERO, ONE)] * len(network.state))}
    sums = [need.magnitude + places + given * (c != FIXED) for need in needs for c, places in need.places]
    return max(1, given, *sums)


def _distinct_weights(network: Network) -> dict[Rational, int]:
    """The distinct weights, each with one unit that it leads to."""
    return {weight: target for target, _, weight in network.weights()}


def _point_obstacle(encoding: Encoding) -> str | None:
    if encoding.corners > 1:
        return "a cylinder's upper corner needs more bits with every symbol, even with trailing blanks"
    bases = (encoding.base(k, p) for k, side in enumerate(encoding.sides) for p in range(len(side.head)))
    return next((_not_binary(base) for base in bases if not is_binary(base)), None)


def _tail_obstacle(encoding: Encoding) -> str | None:
    bases = map(encoding.tail_base, range(len(encoding.sides)))
    return next((_not_binary(base) for base in bases if not is_binary(base)), None)


def _length_obstacle(encoding: Encoding) -> str | None:
    """Why the capacity is 0, whatever the weights."""
    if all(len(side.tail) == 1 for side in encoding.sides):
        return _ALWAYS_BLANK
    cause = _tail_obstacle(encoding)
    return cause and f"{cause}; {_TRY_DYADIC}"


def _not_binary(base: int) -> str:
    return f"the encoding counts in base {base:,}, whose fractions no binary float holds"


def _weight_obstacle(encoding: Encoding, weights: dict[Rational, int]) -> str | None:
    for weight, unit in weights.items():
        if not is_binary(weight.denominator):
            found = f"the weight {shorten(weight)} to unit {unit} is not a binary fraction"
            cause = _tail_obstacle(encoding)
            return f"{cause}, and {found}" if cause else found
    return None


def _weight_limit(weights: dict[Rational, int], precision: FloatFormat, longest: int) -> Limit:
    for weight, unit in weights.items():
        if flaw := _weight_flaw(weight, precision):
            return Limit(NO_ROOM, f"a weight to unit {unit} {flaw}")
    return Limit(longest)


def _weight_flaw(weight: Rational, precision: FloatFormat) -> str | None:
    """Why this binary fraction is no normal number of the format; None if it is one."""
    digits = int(weight.numerator.bit_length() - weight.numerator.bit_scan1())
    if digits > precision.significand_bits:
        return f"has {digits:,} significant bits, and {precision.name} has {precision.significand_bits}"
    exponent = digits - 1 - places_of(weight)
    if not 1 - precision.max_exponent <= exponent <= precision.max_exponent:
        return f"is too {'large' if exponent > 0 else 'small'} for {precision.name}"
    return None
