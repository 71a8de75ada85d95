from fractions import Fraction

import pytest
from gmpy2 import mpq

from exactnda import InputError
from exactnda.support.exact import rational, shorten


@pytest.mark.parametrize(
    ("text", "value"),
    [("010", mpq(10)), ("+2/4", mpq(1, 2)), ("-.5", mpq(-1, 2)), ("0.1", mpq(1, 10)), ("2.5E+2", mpq(250))],
)
def test_text_is_read_exactly(text, value):
    assert rational(text) == value


@pytest.mark.parametrize(
    "bad", [0.5, True, None, "", ".", "1/0", "1/-2", "0x10", "1_0", "nan", "1e99999999", " 1", "١"]
)
def test_anything_else_is_refused(bad):
    with pytest.raises(InputError):
        rational(bad)


def test_numbers_beyond_pythons_digit_limit():
    huge = mpq(7, 10**6000 + 1)
    assert rational(str(huge)) == huge == rational(Fraction(huge))
    assert shorten(huge) == "7/1000000000…0000000001 (6,001 digits)"
