"""Exact rationals: parse, print, and refuse floats."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction
from numbers import Integral
from typing import Any, TypeAlias

from gmpy2 import mpq, mpz

from exactnda.support.errors import InputError, quote

Rational: TypeAlias = mpq
Point: TypeAlias = tuple[Rational, ...]

ZERO = mpq(0)
ONE = mpq(1)

# A short text such as 1e999999999 must not be able to ask for a huge number.
MAX_EXPONENT = 10_000

_RATIO = re.compile(r"([+-]?[0-9]+)(?:/([0-9]+))?")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:[eE]([+-]?[0-9]{1,9}))?")


def rational(value: object) -> Rational:
    """Convert an integer, a fraction or its text. Decimals are read exactly as written.

    >>> str(rational("0.125")), str(rational("-6/4")), str(rational("1e-3"))
    ('1/8', '-3/2', '1/1000')
    """
    if isinstance(value, str):
        return _parse(value)
    if isinstance(value, Fraction):
        return mpq(int(value.numerator), int(value.denominator))
    if isinstance(value, (int, mpz, mpq)) and not isinstance(value, bool):
        return mpq(value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        return mpq(int(value))
    raise InputError(f'a {type(value).__name__} is not an exact number; write it as text, such as "1/3"')


def exact_point(coordinates: Iterable[Any], dimension: int) -> Point:
    """A point from any numbers, or from a batch of one. Each float becomes the rational that it is."""
    values = coordinates.tolist() if hasattr(coordinates, "tolist") else list(coordinates)
    if len(values) == 1 and isinstance(values[0], list):
        values = values[0]
    if len(values) != dimension:
        raise InputError(f"a point of this encoding has {dimension} coordinates, not {len(values)}")
    return tuple(map(_coordinate, values))


def _coordinate(value: Any) -> Rational:
    if isinstance(value, Integral):
        return mpq(int(value))
    if not hasattr(value, "as_integer_ratio"):
        return rational(value)
    try:
        return mpq(*value.as_integer_ratio())
    except (ValueError, OverflowError):
        raise InputError(f"the coordinate {value} is not a finite number") from None


def _parse(text: str) -> Rational:
    if ratio := _RATIO.fullmatch(text):
        denominator = mpz(ratio[2] or "1", 10)
        if not denominator:
            raise InputError(f"{quote(text)} has a zero denominator")
        return mpq(mpz(ratio[1].lstrip("+"), 10), denominator)
    if decimal := _DECIMAL.fullmatch(text):
        sign, whole, fraction, exponent = decimal.groups()
        if abs(int(exponent or 0)) > MAX_EXPONENT:
            raise InputError(f"the exponent of {quote(text)} is beyond ±{MAX_EXPONENT:,}")
        value = mpq(mpz(whole + fraction, 10)) * mpq(10) ** (int(exponent or 0) - len(fraction))
        return -value if sign == "-" else value
    raise InputError(f'{quote(text)} is not a rational number such as "3", "-1/4" or "0.25"')


def shorten(value: Rational, digits: int = 32) -> str:
    """The number for display, with the middle of an overlong numerator or denominator left out.

    >>> shorten(mpq(1, 10**50), 12)
    '1/1000…0000 (51 digits)'
    """
    keep = max(digits // 3, 1)
    parts = str(value).split("/")
    return "/".join(
        part if len(part) <= digits else f"{part[:keep]}…{part[-keep:]} ({len(part.lstrip('-')):,} digits)"
        for part in parts
    )


def rounded_up(value: Rational) -> str:
    """A positive number for display, rounded up to two digits.

    >>> rounded_up(mpq(1, 3 * 10**16)), rounded_up(mpq(1, 1000)), rounded_up(mpq(999, 100))
    ('3.4e-17', '1e-3', '1e1')
    """
    # The counts of digits may each be one too high, so this starts below the true exponent.
    exponent = value.numerator.num_digits() - value.denominator.num_digits() - 2
    while value > 99 * mpq(10) ** (exponent - 1):
        exponent += 1
    scaled = value / mpq(10) ** (exponent - 1)
    first, second = divmod(-(-scaled.numerator // scaled.denominator), 10)
    return f"{first}.{second}e{exponent}" if second else f"{first}e{exponent}"


def show_point(point: Point, digits: int = 32) -> str:
    """A point for display, each coordinate shortened."""
    return "(" + ", ".join(shorten(value, digits) for value in point) + ")"
