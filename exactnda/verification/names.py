"""What results, tables, figures and the page call the encodings and the layers, and in which order they list layers."""

from __future__ import annotations

from collections.abc import Container, Iterable

from exactnda.network import Network

ENCODING_NAMES = {"goedel": "Gödel", "cantor": "Cantor", "dyadic": "dyadic", "cylinder": "cylinder"}

LAYER_ROLES = {
    "MCL": "holds the point",
    "BSL": "finds the point's cell",
    "LTL": "computes the next point",
    "read": "finds the nearest symbols",
    "select": "finds the rule",
    "unpack": "finds what the rule does",
    "update": "computes the next point",
    "bias": "always one",
}
"""What each layer of either construction does, in the order in which a step passes them."""

PAPER_LAYERS = ("MCL", "BSL", "LTL", "bias")

FULL_NAMES = {
    "CL": "configuration layer",
    "MCL": "machine configuration layer",
    "BSL": "branch selection layer",
    "LTL": "linear transformation layer",
}
"""The paper's abbreviations."""


def layer_labels(network: Network) -> list[str]:
    """Each unit's layer, as it is shown."""
    return [unit.layer or "(no layer)" for unit in network.units]


def in_order(layers: Iterable[str]) -> list[str]:
    """Our own layers in the order in which a step passes them, then any other labels."""
    present = dict.fromkeys(layers)
    return [layer for layer in dict.fromkeys([*LAYER_ROLES, *present]) if layer in present]


def meaning(layer: str) -> str:
    """A layer's full name, if it has one, and what it does. It is empty for a label that is not ours."""
    role = LAYER_ROLES.get(layer, "")
    return f"{FULL_NAMES[layer]}: {role}" if role and layer in FULL_NAMES else role


def spell_out(layers: Container[str]) -> list[str]:
    """A note that explains the paper's abbreviations among these layers, or no note if there are none.

    >>> spell_out(["BSL", "MCL", "bias"])
    ['MCL: machine configuration layer; BSL: branch selection layer.']
    """
    spelt = [f"{short}: {full}" for short, full in FULL_NAMES.items() if short in layers]
    return [f"{'; '.join(spelt)}."] if spelt else []
