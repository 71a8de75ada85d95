"""Keys and names in other programs' JSON."""

from __future__ import annotations

import re
import unicodedata

from exactnda.support.errors import InputError, quote
from exactnda.support.files import parse_json
from exactnda.support.tree import Node

REMARKS = frozenset(["name", "title", "description", "comment", "comments", "author", "id", "version", "schema"])
"""Keys that cannot change what a machine does."""


def plain(key: str) -> str:
    """A key without its letter case and its separators.

    >>> plain("initial_state"), plain("Initial State"), plain("initialState")
    ('initialstate', 'initialstate', 'initialstate')
    """
    return re.sub(r"[\W_]", "", key.lower())


def outer_keys(text: str) -> set[str]:
    """The plain keys of a JSON object; none for a file of exactnda or of turingmachine.io, or for other text.

    Of broken JSON, keys at any depth are taken, so that the reader that it was meant for reports the slip.
    """
    if not re.match(r'(?:\s|//.*)*+\{(?:\s|//.*)*+"', text) or re.search(r'"format"\s*:\s*"exactnda', text):
        return set()
    try:
        keys = set(parse_json(text))
    except InputError:
        keys = set(re.findall(r'"([\w -]{1,40})"\s*:', text))
    is_taken = keys & {"table", "source code"} or keys >= {"class", "rules"}
    return set() if is_taken else set(map(plain, keys))


def name(node: Node) -> str:
    """A state or a symbol, as text or as a number. Accents that the file spells as escapes are composed too."""
    text = str(node.value) if isinstance(node.value, str) or type(node.value) is int else node.text()
    if not text:
        raise node.fail("a state or symbol cannot be empty")
    if re.search("[\ud800-\udfff]", text):
        raise node.fail(f"{quote(text)} is not valid Unicode")
    return unicodedata.normalize("NFC", text)


def description(root: Node) -> str:
    """What the file says of its machine."""
    return next((root[key].text() for key in ("description", "name") if type(root[key].value) is str), "")


def unused(key: str, place: str = "") -> str:
    """The warning for a key that is not understood."""
    warning = f"the key {quote(key)} is not understood, and the machine is read without it"
    return f"{place}: {warning}" if place else warning
