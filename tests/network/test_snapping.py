import itertools
import math
from fractions import Fraction

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from exactnda import build_network
from exactnda.network.snapping import simplest_fraction, snap_network
from exactnda.support.exact import rational, rounded_up
from tests.helpers import nudged, unit, weight


def simplest_by_search(value, tolerance):
    def numerators(denominator):
        return range(math.ceil((value - tolerance) * denominator), math.floor((value + tolerance) * denominator) + 1)

    least = next(filter(numerators, itertools.count(1)))
    return Fraction(min(numerators(least), key=abs), least)


@given(st.fractions(-9, 9, max_denominator=500), st.integers(0, 4), st.integers(1, 5000))
def test_the_simplest_fraction_is_the_first_that_a_search_finds(value, top, bottom):
    for tolerance in (Fraction(top, bottom), Fraction(top, bottom % 12 + 1)):
        assert simplest_fraction(rational(value), rational(tolerance)) == simplest_by_search(value, tolerance)


@pytest.mark.parametrize(
    ("value", "tolerance", "simplest"),
    [
        ("0.2000000001", "1e-9", "1/5"),
        ("-3.14159265358979", "1e-6", "-355/113"),
        ("0.51", "0.01", "1/2"),
        ("0.49", "0.01", "1/2"),
        ("0.51", "0.0099", "14/27"),
        ("-1e-9", "1e-9", "0"),
        ("-5", "2", "-3"),
        ("123456789/987654321", "0", "123456789/987654321"),
    ],
)
def test_known_fractions_with_both_ends_of_the_interval_included(value, tolerance, simplest):
    assert simplest_fraction(rational(value), rational(tolerance)) == rational(simplest)


def test_snapping_counts_the_moves_and_drops_a_synapse_of_zero():
    exact = build_network("bb5")
    assert not weight(exact, unit(exact, "b_y[1]"), unit(exact, "c_x"))
    edited = nudged(nudged(exact, "b_y[1]", "c_x", mpq(1, 10**12)), "b_y[1]", "bias", mpq(-1, 10**10))
    assert snap_network(edited, mpq(1, 10**9)) == (exact, (2, mpq(1, 10**10)))
    assert snap_network(exact, mpq(1, 10**9)) == (exact, (0, 0))


@given(st.integers(1, 10**6), st.integers(1, 10**6), st.integers(-40, 40))
def test_a_move_is_shown_a_little_too_large_and_never_too_small(top, bottom, exponent):
    value = mpq(top, bottom) * mpq(10) ** exponent
    assert value <= rational(rounded_up(value)) < value * mpq(11, 10)
