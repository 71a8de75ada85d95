"""The checker's enclosures of tanh and its operations on forms, against MPFR and exact fractions.

Values are in the checker's units of 2^−bits. With few bits, one unit of rounding is large enough to show.
"""

import itertools
import math
from fractions import Fraction

import gmpy2
import pytest
from gmpy2 import mpfr, mpq
from hypothesis import example, given
from hypothesis import strategies as st

from exactnda.comparison import checker
from exactnda.comparison.checker import Form, between

pytestmark = pytest.mark.guard

BITS = st.sampled_from([3, 4, 6, 10, 96])
RANDOMS = st.randoms(use_true_random=True)


def exact(function, x, bits):
    """A function of x, far more precisely than any of the checker's bounds can come to it."""
    with gmpy2.context(precision=4 * bits + 200):
        return mpq(function(mpfr(mpq(x) / 2**bits))) * 2**bits


def logistic(x):
    # Far below zero, the fraction that a float stands for would be too long to write down.
    return 1 / (1 + gmpy2.exp(-max(x, -(10**5))))


def admits(form, unknowns, value):
    linear = form.center + sum(slope * u for slope, u in zip(form.slopes, unknowns, strict=True))
    return abs(value - linear) <= form.error and form.low <= value <= form.high


# Enclosures


@st.composite
def arguments(draw, choices=(3, 5, 96, 97, 200, 1500)):
    """Bits, and an argument of any size, or one next to a place where the method changes."""
    bits = draw(st.sampled_from(choices))
    length = draw(st.integers(0, bits + 12) | st.integers(bits - 3, bits + 6) | st.just(bits + 3000))
    edge = draw(st.sampled_from([0, 1 << length, bits << bits - 1]))
    x = draw(st.integers(1 << length, 2 << length) | st.integers(edge - 2, edge + 2))
    return draw(st.sampled_from([x, -x])), bits


def assert_tanh_is_enclosed(x, bits):
    low, high = checker.tanh_bounds(x, bits)
    assert low <= exact(gmpy2.tanh, x, bits) <= high
    assert -(1 << bits) <= low < 1 << bits and -(1 << bits) < high <= 1 << bits
    assert high - low <= 2


@given(arguments())
def test_tanh_is_enclosed_within_two_units(argument):
    assert_tanh_is_enclosed(*argument)


@pytest.mark.thorough
@given(arguments(choices=[6144]))
def test_tanh_is_enclosed_with_many_bits(argument):
    assert_tanh_is_enclosed(*argument)


@pytest.mark.parametrize("bits", [3, 4, 7])
def test_tanh_is_enclosed_at_every_argument_of_few_bits(bits):
    for x in range(-bits << bits, bits << bits):
        assert_tanh_is_enclosed(x, bits)


@pytest.mark.parametrize("bits", [96, 300])
def test_tanh_is_enclosed_where_it_is_nearly_a_whole_number_of_units(bits):
    """Only here can an error in the series, which has finer units, reach the result."""
    for k in range(1, 40):
        near_zero = int(gmpy2.iroot(3 * k << 2 * bits, 3)[0])  # x − tanh(x) is about x³/3, which is k units.
        near_one = int(exact(gmpy2.atanh, 2**bits - k, bits))
        for x in (k, near_zero, near_zero + 1, near_one, near_one + 1):
            assert_tanh_is_enclosed(x, bits)


@given(arguments())
def test_the_sigmoid_is_enclosed_within_two_units(argument):
    x, bits = argument
    form = checker.sigmoid(between(x, x), bits)
    assert 0 <= form.low <= exact(logistic, x, bits) <= form.high <= 1 << bits
    assert form.high - form.low <= 2


def test_zero_is_exact():
    zero = between(0, 0)
    assert checker.tanh(zero, 96) == checker.relu(zero, 96) == zero
    assert checker.sigmoid(zero, 96) == between(1 << 95, 1 << 95)


@st.composite
def shares(draw):
    """Bits, and a number strictly between 0 and 1, which is often very near to either."""
    bits = draw(st.sampled_from([3, 8, 24, 30, 96, 1500]))
    length = draw(st.integers(0, bits - 1))
    x = draw(st.integers(1 << length, (2 << length) - 1))
    return draw(st.sampled_from([x, (1 << bits) - x])), bits


def atanh_slack(value, bits):
    """What 20 square roots lose by rounding, and what the last step loses by leaving out the cubic term."""
    return 2**22 + value**3 / 2 ** (2 * bits + 41)


@given(shares())
def test_atanh_is_bounded_closely_from_below(share):
    t, bits = share
    for near in (t - 1, t):
        value = exact(gmpy2.atanh, near, bits)
        assert value - atanh_slack(value, bits) <= checker.atanh_below(near, bits) <= value


@given(shares())
@example((3, 96))  # Here atanh is so steep that it matters which bound of t it is given.
def test_the_peak_is_bounded_closely_from_above(share):
    slope, bits = share
    one = 1 << bits
    t = exact(gmpy2.sqrt, one - slope, bits)
    x = exact(gmpy2.atanh, t, bits)
    value = t * one - slope * x
    [peak] = checker.tanh_peak(slope, math.floor(t), math.ceil(t), bits)
    assert value <= peak <= value + 4 * one + slope * atanh_slack(x, bits)
    assert checker.tanh_peak(slope, -one, math.floor(t) - 1, bits) == []
    assert checker.tanh_peak(slope, math.ceil(t) + 2, one, bits) == []


def test_the_peak_at_the_least_and_the_greatest_slope():
    one = 1 << 96
    assert checker.tanh_peak(0, -one, one, 96) == [one * one]
    assert 0 <= checker.tanh_peak(one, 0, 0, 96)[0] <= one


# Forms


def some_share(random):
    """A number from −1 to 1. The ends are where a bound is met."""
    return random.choice([mpq(-1), mpq(1), mpq(random.randint(-999, 999), 1000)])


def some_value(random, unknowns, bits):
    """A form, and a value that it admits with these unknowns."""

    def number():
        most = 1 << random.choice([0, 2, bits - 2, bits, bits + 2])
        return random.randint(-most, most)

    center, slopes = number(), [number() for _ in unknowns]
    error = random.choice([0, abs(number())])
    value = center + sum(slope * u for slope, u in zip(slopes, unknowns, strict=True)) + error * some_share(random)
    reach = error + sum(map(abs, slopes))
    low = random.choice([center - reach, int(value // 1), int(value) - 1 - abs(number())])
    high = random.choice([center + reach, -int(-value // 1), int(value) + 1 + abs(number())])
    return Form(center, slopes, error, low, high), value


def trials(random, bits, operands):
    """Several times: the unknowns, so many forms, and their values."""
    for _ in range(12):
        unknowns = [some_share(random) for _ in range(random.randrange(4))]
        yield unknowns, *zip(*(some_value(random, unknowns, bits) for _ in range(operands)), strict=True)


OPERATIONS = {  # Each with its number of operands, and its exact counterpart.
    "added": (2, lambda a, b, bits: checker.added(a, b), lambda x, y, bits: x + y),
    "negated": (1, lambda a, bits: checker.negated(a), lambda x, bits: -x),
    "halved": (1, lambda a, bits: checker.divided(a, 2), lambda x, bits: x / 2),
    "divided": (1, lambda a, bits: checker.divided(a, 7), lambda x, bits: x / 7),
    "forgotten": (1, lambda a, bits: between(a.low, a.high, len(a.slopes)), lambda x, bits: x),
    "multiplied": (2, checker.multiplied, lambda x, y, bits: x * y / 2**bits),
    "blended": (3, checker.blended, lambda z, old, new, bits: new + z * (old - new) / 2**bits),
    "relu": (1, checker.relu, lambda x, bits: max(x, 0)),
    "tanh": (1, checker.tanh, lambda x, bits: exact(gmpy2.tanh, x, bits)),
    "sigmoid": (1, checker.sigmoid, lambda x, bits: exact(logistic, x, bits)),
}


@pytest.mark.parametrize("name", OPERATIONS)
@given(random=RANDOMS, bits=BITS)
def test_an_operation_admits_the_exact_result(name, random, bits):
    operands, operation, counterpart = OPERATIONS[name]
    for unknowns, forms, values in trials(random, bits, operands):
        assert admits(operation(*forms, bits), unknowns, counterpart(*values, bits)), (forms, unknowns, values)


@given(RANDOMS, BITS)
def test_a_linear_map_admits_the_exact_result(random, bits):
    for unknowns, forms, values in trials(random, bits, random.randint(1, 3)):
        *row, bias = (Fraction(random.randint(-9, 9), random.choice([1, 1, 2, 3, 7, 2**70])) for _ in [*forms, 0])
        [result] = checker.Linear([row], [bias], checker.Limits())(forms, bits)
        assert admits(result, unknowns, sum(w * x for w, x in zip(row, values, strict=True)) + bias * 2**bits)
        ends = [sorted([w * form.low, w * form.high]) for w, form in zip(row, forms, strict=True)]
        low, high = (sum(side) + bias * 2**bits for side in zip(*ends, strict=True))
        assert low - 1 < result.low and result.high < high + 1


@given(RANDOMS, BITS)
def test_each_error_becomes_an_unknown_of_its_own(random, bits):
    for unknowns, forms, values in trials(random, bits, 3):
        new = [
            (value - form.center - checker.dot(form.slopes, unknowns)) / (form.error or 1)
            for form, value in zip(forms, values, strict=True)
        ]
        for form, value in zip(checker.with_new_unknowns(forms), values, strict=True):
            assert form.error == 0 and admits(form, unknowns + new, value)


@pytest.mark.parametrize("bits", [3, 96])
@pytest.mark.parametrize("name", ["relu", "tanh", "sigmoid"])
def test_an_activation_is_enclosed_all_along_an_interval(name, bits):
    """Less the secant, it is extreme inside the interval: at the kink, the peak or the trough."""
    _, operation, counterpart = OPERATIONS[name]
    for middle, radius in itertools.product(range(-24, 25, 3), [1, 4, 11, 40]):
        center, reach = middle << bits - 3, radius << bits - 3
        form = operation(Form(center, [reach], 0, center - reach, center + reach), bits)
        for u in (mpq(n, 8) for n in range(-8, 9)):
            assert admits(form, [u], counterpart(center + reach * u, bits))


@pytest.mark.parametrize("name", [n for n in OPERATIONS if n != "forgotten"])
def test_the_error_is_of_second_order_in_the_width(name):
    """Without this, a box would grow with every step, and no invariant would close."""
    operands, operation, _ = OPERATIONS[name]
    centers = [(n + 1 << 96) // 5 for n in range(operands)]
    forms = checker.with_new_unknowns([between(center - 2**76, center + 2**76) for center in centers])
    assert operation(*forms, 96).error < 2**58


def test_a_product_is_enclosed_at_each_corner():
    """An interval of odd width has its midpoint rounded down, so its upper half is the longer."""
    narrow, wide = checker.with_new_unknowns([between(0, 1), between(-800, 800)])
    for x, u in itertools.product([0, 1], [-1, 1]):
        for a, b in ((narrow, wide), (wide, narrow)):
            assert admits(checker.multiplied(a, b, 3), [x, u], mpq(x * 800 * u, 8))


def test_tanh_is_enclosed_at_the_ends_of_every_short_interval():
    for center, slope in itertools.product(range(-40, 41), range(-15, 16)):
        form = checker.tanh(Form(center, [slope], 0, center - abs(slope), center + abs(slope)), 5)
        assert all(admits(form, [u], exact(gmpy2.tanh, center + slope * u, 5)) for u in (-1, 1))


def test_a_blend_stays_between_its_ends():
    z, old, new = checker.with_new_unknowns([between(0, 2**96), between(-(2**96), 2**96), between(-(2**96), 2**96)])
    assert checker.blended(z, old, new, 96)[-2:] == (-(2**96), 2**96)
