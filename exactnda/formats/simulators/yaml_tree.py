"""YAML as a tree of text. Nothing is typed or constructed, so `no` and `010` stay what was written."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from exactnda.support.errors import InputError, quote

MAX_DEPTH = 32
MAX_NODES = 1_000_000
"""Counting every use of an alias in full."""


@dataclass
class Item:
    """A scalar, list or mapping. A list that serves as a key is joined with commas, as JavaScript does."""

    value: str | list[Item] | dict[str, Item]
    place: str
    plain: bool = False
    size: int = 1
    key: Item | None = None
    """The key that it stands under, as that was written."""

    @property
    def is_null(self) -> bool:
        return self.plain and self.value in ("", "~", "null", "Null", "NULL")

    def fail(self, cause: str) -> InputError:
        return InputError(cause, place=self.place)


def parse(text: str, prefix: str = "") -> Item:
    """`prefix` goes before each line number."""
    from ruamel.yaml import YAML
    from ruamel.yaml.error import YAMLError

    try:
        return _Builder(YAML(typ="base", pure=True).parse(text), text, prefix).document()
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        # The site's parser takes tabs in many places where this one does not, and web pages add hard spaces.
        if (plain := text.expandtabs(4).replace("\u00a0", " ")) != text:
            return parse(plain, prefix)
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or getattr(error, "reason", None) or "it cannot be parsed"
        raise InputError(f"not valid YAML: {cause}", place=f"{prefix}line {mark.line + 1}" if mark else "") from None


class _Builder:
    def __init__(self, events: Iterator[Any], text: str, prefix: str) -> None:
        self.events, self.text, self.prefix = events, text, prefix
        self.anchors: dict[str, Item] = {}

    def document(self) -> Item:
        found = [self.item(next(self.events), 0) for event in self.events if _kind(event) == "DocumentStart"]
        if len(found) != 1:
            raise InputError(f"the YAML holds {len(found)} documents, not one", place=self.prefix.rstrip(", "))
        return found[0]

    def item(self, event: Any, depth: int) -> Item:
        kind, item = _kind(event), Item("", f"{self.prefix}line {event.start_mark.line + 1}")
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

    def drop_colon(self, key: Item, event: Any) -> None:
        """In ``{R:}`` the site's parser sees the key R without a value; this one leaves the colon in the key."""
        if _kind(event) == "Scalar" and key.plain and self.text.startswith((":,", ":}"), event.end_mark.index - 1):
            key.value = event.value[:-1] or event.value


def _kind(event: Any) -> str:
    return type(event).__name__.removesuffix("Event")


def _mapping(children: list[Item]) -> dict[str, Item]:
    result: dict[str, Item] = {}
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
        result[name] = Item(value.value, key.place, value.plain, value.size, key)
    return result
