"""How a warning says where a symbol stands, and what to put into the file."""

from __future__ import annotations

import json

from exactnda.formats.document import Document
from exactnda.support.errors import printable, quote

SIMULATORS = ("jflap", "morphett", "turingmachine.io", "turingmachinesimulator")
"""The formats in which names mean what their tool makes of them."""


def at(place: str, warning: str) -> str:
    """The warning behind its place, if it has one."""
    return f"{place}: {warning}" if place else warning


def place_of(document: Document, symbol: str) -> str:
    """Where the symbol first stands, if that is known."""
    return document.loose.places.get(symbol, "") if document.loose else ""


def about(document: Document, symbol: str, doubt: str) -> str:
    """A warning that begins with the symbol's first place, and then names it."""
    return at(place_of(document, symbol), f"{quote(symbol)} {doubt}")


def flag(name: str, symbol: str) -> str:
    """The flag with this symbol, quoted for a shell.

    >>> print(flag("--empty", "e"), flag("--blank", "$"))
    --empty e --blank '$'
    """
    if symbol.isalnum():
        return f"{name} {symbol}"
    return f"{name} {quote(symbol)}" if "'" in symbol else f"{name} '{printable(symbol)}'"


def setting(document: Document, key: str, name: str) -> str:
    """Advice to put a name under the key accept, reject or stack, in the way of the document's format."""
    if document.format == "dot" and key == "accept":
        return f"give {quote(name)} the attribute shape=doublecircle"
    if document.format == "dot":
        return "a diagram cannot say so; convert it to TOML, and set the key " + key
    if document.loose is not None:
        return f"add the line {quote(f'{key}: {name}', 80)}"
    if document.format == "python":
        return f"give it in the argument {'stacks' if key == 'stack' else key}"
    if document.format in (*SIMULATORS, "automata-lib"):
        return "start the stack with it" if key == "stack" else "make it a final state"
    return f"set {key} = [{printable(json.dumps(name[:80], ensure_ascii=False))}]"
