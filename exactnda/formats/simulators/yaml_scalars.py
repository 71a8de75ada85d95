"""What turingmachine.io makes of unquoted text. This only words warnings; no machine is built from it.

The site's parser, js-yaml 3.6, gives the text a type, and JavaScript prints the value back:

>>> [on_the_site(text) for text in ("0011", ".10", "1.5e+3", "~", "0019")]
['9', '0.1', '1500', 'null', '0019']
"""

from __future__ import annotations

import math
import re
from decimal import Decimal

DATE = "a date"

_WORDS = {
    **{form: word for word in ("null", "true", "false") for form in (word.title(), word.upper())},
    "~": "null",
    **dict.fromkeys((".nan", ".NaN", ".NAN"), "NaN"),
    **{sign + form: sign.strip("+") + "Infinity" for sign in ("", "+", "-") for form in (".inf", ".Inf", ".INF")},
}
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d|\d{4}-\d\d?-\d\d?([Tt]|[ \t]+)\d\d?:\d\d:\d\d(\.\d*)?([ \t]*(Z|[-+]\d\d?(:\d\d)?))?", re.ASCII
)
_INTEGER = re.compile(
    r"[-+]?(0|0b_*[01][01_]*|0x_*[\da-fA-F][\da-fA-F_]*|0_*[0-7][0-7_]*|(?!0)_*\d[\d_]*(:[0-5]?\d)*)", re.ASCII
)
_FRACTION = re.compile(r"([-+]?\d[\d_]*\.[\d_]*|\.[\d_]+)([eE][-+]\d+)?|[-+]?\d[\d_]*(:[0-5]?\d)+\.[\d_]*", re.ASCII)


def on_the_site(text: str) -> str:
    """The text that the site ends up with, or `DATE`, whose spelling depends on the browser."""
    if _DATE.fullmatch(text):
        return DATE
    if _INTEGER.fullmatch(text) or _FRACTION.fullmatch(text):
        return _printed(_number(text.replace("_", "")))
    return _WORDS.get(text, text)


def _number(text: str) -> float:
    sign, digits = -1 if text.startswith("-") else 1, text.lstrip("+-")
    if re.match(r"\.(?!\d)", digits):
        return math.nan
    if digits.startswith("0") and "." not in digits:
        radix = {"b": 2, "x": 16}.get(digits[1:2], 8)
        whole = int(re.split("[89:]", digits)[0] if radix == 8 else digits, radix)
        return sign * (float(whole) if whole.bit_length() < 1024 else math.inf)
    value = 0.0
    for part in digits.split(":"):
        value = value * 60 + float(part)
    return sign * value


def _printed(value: float) -> str:
    if not math.isfinite(value):
        return str(Decimal(value))
    shortest = Decimal(repr(value)).normalize()
    if not shortest:
        return "0"
    return format(shortest, "f" if -7 < shortest.adjusted() < 21 else "e")
