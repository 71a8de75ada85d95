"""What was understood from a file."""

from __future__ import annotations

from typing import Any

from exactnda.formats.document import Document
from exactnda.machines import DottedShift, Machine
from exactnda.machines.one_way import without_marks


def notes_of(document: Document) -> list[str]:
    """What was assumed in reading, and what was done to make the machine deterministic."""
    return [*document.assumptions, *document.machine.notes()]


def summarize(document: Document, built_for: Machine | None = None) -> dict[str, Any]:
    """What was understood, as the JSON object `understood`.

    `built_for` is the machine of the network, where that may not be the document's.
    """
    machine = without_marks(document.machine)
    k = machine.input_index()
    holding = [side for side in machine.sides if len(side.tail) > 1]
    return {
        "name": document.name,
        "format": document.format,
        "class": machine.kind,
        "description": document.machine.describe(),
        "states": [state for side in machine.sides for alphabet in side.head for state in alphabet],
        "symbols": list(dict.fromkeys(s for side in (machine.sides[k], *holding) for s in side.tail)),
        "blank": None if machine.is_endless(k) else machine.sides[k].blank,
        "start": getattr(machine, "start", None),
        **({"generalized": machine.is_generalized} if isinstance(machine, DottedShift) else {}),
        "derived": [*document.derived, *(built_for or machine).derived()],
        "assumptions": notes_of(document),
        "warnings": list(document.warnings),
    }
