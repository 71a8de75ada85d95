"""YAML as a tree of text. Nothing is typed or constructed, so `no` and `010` stay what was written.

turingmachine.io does give such text a type. `on_the_site` says what it makes of it, so that the reader can warn.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from exactnda.support.errors import InputError, quote

MAX_DEPTH = 32
MAX_NODES = 1_000_000
"""Counting every use of an alias in full."""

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


@dataclass
class YamlItem:
    """A scalar, list or mapping. A list that serves as a key is joined with commas, as JavaScript does."""

    value: str | list[YamlItem] | dict[str, YamlItem]
    place: str
    plain: bool = False
    size: int = 1
    key: YamlItem | None = None
    """The key that it stands under, as that was written."""

    @property
    def is_null(self) -> bool:
        return self.plain and self.value in ("", "~", "null", "Null", "NULL")

    def fail(self, cause: str) -> InputError:
        return InputError(cause, place=self.place)


def parse(text: str, prefix: str = "") -> YamlItem:
    """The tree of the text's one document. In its places, `prefix` goes before each line number."""
    from ruamel.yaml import YAML
    from ruamel.yaml.error import YAMLError

    try:
        return _TreeBuilder(YAML(typ="base", pure=True).parse(text), text, prefix).document()
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        # The site's parser takes tabs in many places where this one does not, and web pages add hard spaces.
        if (plain := text.expandtabs(4).replace("\u00a0", " ")) != text:
            return parse(plain, prefix)
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or getattr(error, "reason", None) or "it cannot be parsed"
        raise InputError(f"not valid YAML: {cause}", place=f"{prefix}line {mark.line + 1}" if mark else "") from None


class _TreeBuilder:
    """Builds the tree from the parser's events, within the limits on depth and size."""

    def __init__(self, events: Iterator[Any], text: str, prefix: str) -> None:
        self.events, self.text, self.prefix = events, text, prefix
        self.anchors: dict[str, YamlItem] = {}

    def document(self) -> YamlItem:
        found = [self.item(next(self.events), 0) for event in self.events if _kind(event) == "DocumentStart"]
        if len(found) != 1:
            raise InputError(f"the YAML holds {len(found)} documents, not one", place=self.prefix.rstrip(", "))
        return found[0]

    def item(self, event: Any, depth: int) -> YamlItem:
        kind, item = _kind(event), YamlItem("", f"{self.prefix}line {event.start_mark.line + 1}")
        if depth > MAX_DEPTH:
            raise item.fail(f"the YAML is nested more than {MAX_DEPTH} deep")
        if kind == "Alias":
            if event.anchor not in self.anchors:
                raise item.fail(f"the alias {quote(event.anchor)} names no finished anchor")
            return self.anchors[event.anchor]
        if event.tag is not None and not str(event.tag).endswith(("2002:str", "!!str")):
            raise item.fail(f"the YAML tag {quote(str(event.tag))} has no meaning here")
        if kind == "Scalar":
            item.value, item.plain = event.value, not event.style and event.tag is None
        else:
            children = []
            while not _kind(inner := next(self.events)).endswith("End"):
                children.append(self.item(inner, depth + 1))
                if kind == "MappingStart" and event.flow_style and len(children) % 2:
                    self.drop_colon(children[-1], inner)
                item.size += children[-1].size
                if item.size > MAX_NODES:
                    raise item.fail(f"with its aliases expanded the YAML has more than {MAX_NODES:,} items")
            item.value = children if kind == "SequenceStart" else _mapping(children)
        if event.anchor:
            self.anchors[event.anchor] = item
        return item

    def drop_colon(self, key: YamlItem, event: Any) -> None:
        """Take the colon off the key in ``{R:}``. The site's parser sees the key R there; ours leaves the colon in."""
        if _kind(event) == "Scalar" and key.plain and self.text.startswith((":,", ":}"), event.end_mark.index - 1):
            key.value = event.value[:-1] or event.value


def _kind(event: Any) -> str:
    return type(event).__name__.removesuffix("Event")


def _mapping(children: list[YamlItem]) -> dict[str, YamlItem]:
    result: dict[str, YamlItem] = {}
    own: dict[str, str] = {}
    for key, value in zip(children[::2], children[1::2], strict=True):
        if key.plain and key.value == "<<":
            for source in value.value if isinstance(value.value, list) else [value]:
                if not isinstance(source.value, dict):
                    raise key.fail("only mappings can be merged")
                result |= {name: item for name, item in source.value.items() if name not in result}
            continue
        parts = key.value if isinstance(key.value, list) else [key]
        if not all(isinstance(part.value, str) for part in parts):
            raise key.fail("a key is a name or a list of names")
        name = ",".join(str(part.value) for part in parts)
        if name in own:
            raise key.fail(f"the key {quote(name)} is repeated; it is also on {own[name]}")
        own[name] = key.place
        result[name] = YamlItem(value.value, key.place, value.plain, value.size, key)
    return result


def on_the_site(text: str) -> str:
    """What turingmachine.io makes of unquoted text, or `DATE`, whose spelling depends on the browser.

    This only words warnings; no machine is built from it. The site's parser, js-yaml 3.6, gives the text a type, and
    JavaScript prints the value back:

    >>> [on_the_site(text) for text in ("0011", ".10", "1.5e+3", "~", "0019")]
    ['9', '0.1', '1500', 'null', '0019']
    """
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
    """The number as JavaScript prints it."""
    if not math.isfinite(value):
        return str(Decimal(value))
    shortest = Decimal(repr(value)).normalize()
    if not shortest:
        return "0"
    return format(shortest, "f" if -7 < shortest.adjusted() < 21 else "e")
