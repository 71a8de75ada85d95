"""A network's capacity, or the reason why it has none."""

from __future__ import annotations

from typing import NamedTuple

from exactnda.network.capacity.precision import NO_ROOM, PRECISIONS, Lengths, Precision, is_binary
from exactnda.network.capacity.search import Limit, Search
from exactnda.network.capacity.sums import FIXED, bound_sums, gates_of
from exactnda.network.encoding import Encoding
from exactnda.network.model import Network
from exactnda.support.exact import ONE, ZERO, Rational, shorten

_ALWAYS_BLANK = "no side can hold a symbol"
_TRY_DYADIC = "try --encoding dyadic, which builds the network from binary fractions"


class Capacity(NamedTuple):
    """One pass is exact from every configuration with at most so many symbols on each side.

    Leading positions and trailing blanks do not count. None where no number is proved; `reason` then says why.
    It also explains a 0 that is due to the encoding. If the sides have leading positions only, 0 covers everything.
    """

    float32: int | None
    float64: int | None
    reason: str | None = None

    def to_json(self) -> dict[str, int | None]:
        return {"float32": self.float32, "float64": self.float64}

    def sentence(self) -> str:
        """The capacity in plain words.

        >>> print(Capacity(1, 21).sentence().replace(", ", ",\\n"))
        A step is proved exact,
        in any order of summation,
        while no side holds more than 1 symbol in float32 or 21 symbols in float64.
        """
        proved = {name: n for name, n in self.to_json().items() if n is not None}
        if not proved:
            return f"No length is proved exact in float32 or float64: {self.reason}."
        opening = "A step is proved exact, in any order of summation,"
        if self.reason == _ALWAYS_BLANK:
            return f"{opening} on every configuration in float32 and in float64."
        lengths = " or ".join(f"{n} symbol{'s' * (n != 1)} in {name}" for name, n in proved.items())
        lacking = f" No length is proved exact in float32: {self.reason}." if self.float32 is None else ""
        if self.reason and self.float32 is not None:
            lacking = f" No more, since {self.reason}."
        return f"{opening} while no side holds more than {lengths}.{lacking}"


def capacity(network: Network) -> Capacity:
    """Proved from the weights alone, so it holds whether or not the network simulates any machine."""
    encoding, weights = network.encoding, _distinct_weights(network)
    if obstacle := _point_obstacle(encoding) or _weight_obstacle(encoding, weights):
        return Capacity(None, None, obstacle if encoding.kind == "dyadic" else f"{obstacle}; {_TRY_DYADIC}")
    lengths = Lengths(encoding)
    limits = {precision: _weight_limit(weights, precision, lengths.longest) for precision in PRECISIONS}
    single, double = Search(network, limits).run().values()
    reason = double.cause or single.cause or _length_obstacle(encoding)
    float32, float64 = (None if limit.room == NO_ROOM else limit.room for limit in (single, double))
    return Capacity(float32, float64, reason)


def enough_bits(network: Network, denominator: int) -> int | None:
    """A significand that rounds nothing at any point of the unit cube with this denominator, if there is one."""
    if not all(map(is_binary, {denominator, *(weight.denominator for weight in _distinct_weights(network))})):
        return None
    given = int(denominator.bit_length()) - 1
    needs = {bound.need for bound in bound_sums(gates_of(network), [(ZERO, ONE)] * len(network.state))}
    sums = [need.magnitude + places + given * (c != FIXED) for need in needs for c, places in need.places]
    return max(1, given, *sums)


def _distinct_weights(network: Network) -> dict[Rational, int]:
    """Each with a unit that it leads to."""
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


def _weight_limit(weights: dict[Rational, int], precision: Precision, longest: int) -> Limit:
    for weight, unit in weights.items():
        if flaw := precision.flaw(weight):
            return Limit(NO_ROOM, f"a weight to unit {unit} {flaw}")
    return Limit(longest)
