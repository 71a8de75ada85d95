"""ψ: from configurations to points of the unit cube, and back."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from gmpy2 import gcd, mpq, mpz

from exactnda.machines.words import Configuration, Side, Stream, Word, show_word
from exactnda.support.errors import InputError, listing, require_choice
from exactnda.support.exact import ONE, ZERO, Point, Rational, shorten
from exactnda.support.options import ENCODINGS, EncodingName

WITH_GAPS = ("cantor", "dyadic")

MAX_PERIOD = 100_000
"""The longest repeating block that decoding will spell out."""

_SHORT = 4
_NUMERALS = b"0123456789abcdefghijklmnopqrstuvwxyz"


class Gap(NamedTuple):
    """An open interval that holds no encoded sequence. Its ends may."""

    below: Rational
    above: Rational


@dataclass(frozen=True, repr=False)
class Encoding:
    """How configurations are written as points of the unit cube: the paper's ψ.

    Each side is a positional code, with the radix of each position taken from its alphabet of g symbols.

    ``goedel`` gives symbol number d the digit d in base g: the paper's plain encoding on a side without
    leading positions, its refined encoding on a side with them. ``cantor`` gives it the digit 2d in base
    2g − 1, which leaves gaps between cells. ``dyadic`` gives it the digit d in the least power of two above g,
    whose unused digits leave a gap at the top of each cell; a leading position takes the least power of two that
    holds it. ``cylinder`` encodes finite words by both corners of their Gödel rectangle: first the lower
    corner's coordinates, then the upper corner's.

    Attributes:
        kind: "goedel", "cantor", "dyadic" or "cylinder".
        sides: The alphabets of each side. A symbol's place in its alphabet is its number.

    Raises:
        InputError: If the kind is unknown.

    >>> encoding = Encoding("goedel", (Side((("p", "q"),), ("_", "a", "b")),))
    >>> encoding
    <Encoding: goedel, sides of 2×3 symbols>
    >>> print(*encoding.encode((Stream(("q", "b"), ("_",)),)))
    5/6
    """

    kind: EncodingName
    sides: tuple[Side, ...]

    def __post_init__(self) -> None:
        require_choice("encoding", self.kind, ENCODINGS)

    def __repr__(self) -> str:
        sizes = ("×".join(str(len(alphabet)) for alphabet in (*side.head, side.tail)) for side in self.sides)
        return f"<Encoding: {self.kind}, sides of {listing(sizes)} symbols>"

    @cached_property
    def spread(self) -> int:
        """The digit of symbol number 1."""
        return 2 if self.kind == "cantor" else 1

    @cached_property
    def corners(self) -> int:
        """How many coordinates each side takes."""
        return 2 if self.kind == "cylinder" else 1

    @property
    def dimension(self) -> int:
        """How many coordinates a point has. Coordinate c belongs to side ``c % len(sides)``."""
        return self.corners * len(self.sides)

    def base(self, side: int, position: int) -> int:
        """The radix of one position of a side."""
        count = len(self.sides[side].alphabet(position))
        if self.kind == "dyadic":
            return 1 << (count - (position < len(self.sides[side].head))).bit_length()
        return self.spread * (count - 1) + 1

    def tail_base(self, side: int) -> int:
        """The radix of all positions after the leading ones."""
        return self.base(side, len(self.sides[side].head))

    @cached_property
    def has_gaps(self) -> bool:
        """Whether cells keep apart. Ramps then suffice to tell them apart, and no sequence is left out."""
        return self.kind in WITH_GAPS

    def top(self, side: int, length: int) -> Rational:
        """How far into the interval of a word of this length its sequences reach, as a share of the width.

        Without gaps, a top of 1 is not attained.
        """
        alphabets = self.sides[side]
        if self.kind != "dyadic":
            return ONE if len(alphabets.tail) > 1 or length < len(alphabets.head) else ZERO
        top = mpq(len(alphabets.tail) - 1, self.tail_base(side) - 1)
        for position in reversed(range(length, len(alphabets.head))):
            top = (len(alphabets.head[position]) - 1 + top) / self.base(side, position)
        return top

    def gap(self, side: int, length: int) -> Rational:
        """How far below the interval of a word of this length there is no sequence, in widths. It may be more."""
        if self.kind != "dyadic":
            return mpq(self.has_gaps)
        leading = len(self.sides[side].head)
        return mpq(1, math.prod(self.base(side, p) for p in range(min(length, leading), leading + 1)))

    def interval(self, side: int, word: Word) -> tuple[Rational, Rational]:
        """The lower edge and the width of the interval of all sequences that start with `word`."""
        if len(word) > _SHORT:
            return self._interval(side, word)
        known = self._short_intervals[side]
        return known.get(word) or known.setdefault(word, self._interval(side, word))

    @cached_property
    def _short_intervals(self) -> list[dict[Word, tuple[Rational, Rational]]]:
        return [{} for _ in self.sides]

    def _interval(self, side: int, word: Word) -> tuple[Rational, Rational]:
        numbers = self.sides[side].numbers(word)
        leading = min(len(self.sides[side].head), len(word))
        value, scale = _positional(numbers[leading:], self.tail_base(side))
        for position in reversed(range(leading)):
            value += numbers[position] * scale
            scale *= self.base(side, position)
        return mpq(value * self.spread, scale), mpq(1, scale)

    def beginning(self, side: int, value: Rational, depth: int) -> Word:
        """The word of this length whose interval holds the value, or is the last one below it."""
        bases = [self.base(side, position) for position in range(depth)]
        scale = math.prod(bases)
        rest = min(max(int(value.numerator * scale // value.denominator), 0), scale - 1)
        alphabets, word, beyond = self.sides[side], [], False
        for position, base in enumerate(bases):
            scale //= base
            digit, rest = divmod(rest, scale)
            alphabet = alphabets.alphabet(position)
            beyond = beyond or digit >= len(alphabet) * self.spread
            word.append(alphabet[-1] if beyond else alphabet[digit // self.spread])
            beyond = beyond or digit % self.spread > 0
        return tuple(word)

    def value(self, side: int, stream: Stream) -> Rational:
        """ψ of one side. For a finite word, that of the word followed by blanks."""
        low, width = self.interval(side, stream.symbols)
        gamma = self.sides[side].numbering(len(self.sides[side].head))
        block, scale = _positional([gamma[symbol] for symbol in stream.repeat], self.tail_base(side))
        if not block:
            return low
        if block == scale - 1 and self.spread == 1:
            raise InputError(
                f"a side that ends in {show_word(stream.repeat[:1])} for ever lands on the edge of the next "
                "cell under the Gödel encoding, so no network can read it; use --encoding cantor"
            )
        return low + width * mpq(block * self.spread, scale - 1)

    def encode(self, configuration: Configuration) -> Point:
        """ψ: the point of a configuration."""
        if self.corners == 1:
            return tuple(self.value(k, stream) for k, stream in enumerate(configuration))
        intervals = [self.interval(k, stream.symbols) for k, stream in enumerate(configuration)]
        return (*(low for low, _ in intervals), *(low + width for low, width in intervals))

    def decode(self, point: Point) -> Configuration:
        """The configuration that `point` encodes; an error if there is none."""
        count = len(self.sides)
        if len(point) != self.dimension:
            raise InputError(f"a point of this encoding has {self.dimension} coordinates, not {len(point)}")
        if self.corners == 2:
            return tuple(self.decode_word(k, point[k], point[count + k]) for k in range(count))
        return tuple(self.decode_side(k, value) for k, value in enumerate(point))

    def nearest(self, point: Point, symbols: int) -> Configuration:
        """On each side, the nearest word of so many symbols after the leading ones, followed by blanks."""
        if self.corners == 2 or not 0 <= symbols <= MAX_PERIOD:
            raise InputError(f"rounding takes from 0 to {MAX_PERIOD:,} symbols, and no cylinder")
        return tuple(self._nearest(k, value, len(self.sides[k].head) + symbols) for k, value in enumerate(point))

    def _nearest(self, side: int, value: Rational, length: int) -> Stream:
        alphabets = self.sides[side]
        words = [self.beginning(side, value, length)]
        numbers = alphabets.numbers(words[0])
        for position in reversed(range(length)):
            if numbers[position] + 1 < len(alphabets.alphabet(position)):
                words.append(
                    alphabets.spell([*numbers[:position], numbers[position] + 1, *[0] * (length - position - 1)])
                )
                break
        return alphabets.stream(
            min(words, key=lambda word: abs(self.interval(side, word)[0] - value)), (alphabets.blank,)
        )

    def decode_side(self, side: int, value: Rational) -> Stream:
        """The sequence that one coordinate encodes; an error if there is none."""
        inside = 0 <= value < 1 or (value == 1 and self.spread == 2)
        found = self.expand(side, value) if inside else None
        if inside and found is None:
            raise InputError(f"{shorten(value)} repeats only after more than {MAX_PERIOD:,} symbols")
        if not isinstance(found, Stream):
            raise InputError(f"{shorten(value)} encodes no sequence under the {self.kind} encoding")
        return found

    def decode_word(self, side: int, low: Rational, high: Rational) -> Stream:
        """The finite word whose interval is [low, high)."""
        length, width = 0, ONE
        leading = len(self.sides[side].head)
        while length < leading or (width > high - low > 0 and self.tail_base(side) > 1):
            width /= self.base(side, length)
            length += 1
        if width != high - low or (low / width).denominator != 1:
            raise InputError(f"[{shorten(low)}, {shorten(high)}) is the interval of no word")
        return Stream(self.decode_side(side, low).take(length))

    def expand(self, side: int, value: Rational) -> Stream | Gap | None:
        """The sequence that a value of the unit interval encodes, or the gap that it falls into.

        None if the sequence repeats only after more than `MAX_PERIOD` symbols.
        """
        alphabets = self.sides[side]
        numbers: list[int] = []
        rest, cycle_start, cycle_rest = value, -1, ZERO
        while True:
            position = len(numbers)
            base = self.base(side, position)
            if position >= len(alphabets.head):
                if len(alphabets.tail) == 1 and rest:
                    low, width = self.interval(side, alphabets.spell(numbers))
                    return Gap(low, low + width * self.spread)
                if cycle_start < 0 and gcd(rest.denominator, base) == 1:
                    # From here on the expansion is purely periodic.
                    cycle_start, cycle_rest = position, rest
                elif cycle_start >= 0 and rest == cycle_rest:
                    word = alphabets.spell(numbers)
                    return alphabets.stream(word[:cycle_start], word[cycle_start:])
                elif 0 <= cycle_start < position - MAX_PERIOD:
                    return None
            number = int(rest * base // self.spread)
            if number >= len(alphabets.alphabet(position)):
                low, width = self.interval(side, alphabets.spell(numbers))
                return Gap(low + width * self.top(side, position), low + width)
            rest = rest * base - number * self.spread
            numbers.append(number)
            if rest > 1:
                low, width = self.interval(side, alphabets.spell(numbers))
                return Gap(low + width, low + 2 * width)


@lru_cache(maxsize=8)
def shared_encoding(kind: EncodingName, sides: tuple[Side, ...]) -> Encoding:
    """One object for equal encodings, so that a batch of like machines works out each interval once."""
    return Encoding(kind, sides)


def _positional(digits: Sequence[int], base: int) -> tuple[mpz, mpz]:
    """The digits as one number, and base to the power of their count. Halving keeps long tapes cheap."""
    if len(digits) <= 32:
        value = 0
        for digit in digits:
            value = value * base + digit
        return mpz(value), mpz(base) ** len(digits)
    if 2 <= base <= len(_NUMERALS):
        return mpz(bytes(digits).translate(_NUMERALS.ljust(256)).decode(), base), mpz(base) ** len(digits)
    middle = len(digits) // 2
    (upper, upper_scale), (lower, lower_scale) = _positional(digits[:middle], base), _positional(digits[middle:], base)
    return upper * lower_scale + lower, upper_scale * lower_scale
