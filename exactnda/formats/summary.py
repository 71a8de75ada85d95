"""What was understood from a file."""

from __future__ import annotations

import unicodedata
from typing import Any

from exactnda.formats.document import Document
from exactnda.machines import DottedShift, Machine
from exactnda.support.errors import listing, quote


def notes_of(document: Document) -> list[str]:
    """What was assumed in reading, and what was done to make the machine deterministic."""
    return [*document.assumptions, *document.machine.notes()]


def warnings_of(document: Document) -> list[str]:
    """The reader's warnings, and those that any machine can earn."""
    lost = document.machine.unreachable_states()
    unreachable = [f"unreachable from the start state: {listing(lost)}"] if lost else []
    return [*document.warnings, *_run_together(document.machine), *_look_alikes(document.machine), *unreachable]


def _run_together(machine: Machine) -> list[str]:
    """Warnings for symbols that look like a word typed without its spaces, where rules hold words."""
    if "word" not in machine.layout.holds.values():
        return []
    blank = machine.settings()["blank"]
    symbols = {symbol: None for side in machine.sides for symbol in side.tail}
    suspects = [s for s in symbols if len(s) > 1 and s != blank and (set(s) - {blank}) & symbols.keys()]
    return [f"{quote(s)} is read as one symbol; a word needs spaces between its symbols" for s in suspects[:5]]


def _look_alikes(machine: Machine) -> list[str]:
    """Warnings for pairs of names that pass for each other.

    Names stay as typed, so a full-width digit or a subscript makes a second name.
    """
    pairs: dict[tuple[str, str], None] = {}
    for alphabet in {alphabet: None for side in machine.sides for alphabet in (*side.head, side.tail)}:
        firsts: dict[str, str] = {}
        for name in alphabet:
            if (first := firsts.setdefault(unicodedata.normalize("NFKC", name), name)) != name:
                pairs[first, name] = None
    return [f"{quote(first)} and {quote(name)} look alike, but are different names" for first, name in pairs][:5]


def summarize(document: Document, built_for: Machine | None = None) -> dict[str, Any]:
    """What was understood, as the JSON object `understood`.

    `built_for` is the machine of the network, where that may not be the document's.
    """
    machine = document.machine
    k = machine.input_index()
    holding = [side for side in machine.sides if len(side.tail) > 1]
    return {
        "name": document.name,
        "format": document.format,
        "class": machine.kind,
        "description": machine.describe(),
        "states": [state for side in machine.sides for alphabet in side.head for state in alphabet],
        "symbols": list(dict.fromkeys(s for side in (machine.sides[k], *holding) for s in side.tail)),
        "blank": None if machine.is_endless(k) else machine.sides[k].blank,
        "start": getattr(machine, "start", None),
        **({"generalized": machine.is_generalized} if isinstance(machine, DottedShift) else {}),
        "derived": [*document.derived, *(built_for or machine).derived()],
        "assumptions": notes_of(document),
        "warnings": warnings_of(document),
    }
