"""The network's units for the page: a row of squares for each layer, and which of them are lit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from exactnda.network import Network
from exactnda.reports.page.pool import Pool
from exactnda.support.errors import printable
from exactnda.support.exact import Rational

MOST_LAYERS, MOST_SQUARES, MOST_LISTED = 12, 700, 64

MEANINGS = {
    "bias": "always one",
    "MCL": "machine configuration layer: holds the point",
    "BSL": "branch selection layer: finds the point's cell",
    "LTL": "linear transformation layer: computes the next point",
    "read": "finds the nearest symbols",
    "select": "finds the rule",
    "unpack": "finds what the rule does",
    "update": "computes the next point",
}


class Layers:
    """In a large layer, one square stands for several units that follow each other."""

    def __init__(self, network: Network) -> None:
        self._units = network.units
        members: dict[str, list[int]] = {}
        for n, unit in enumerate(network.units):
            members.setdefault(unit.layer, []).append(n)
        self._layers = list(members.items())
        self._notes: dict[str, None] = {}
        if len(members) > MOST_LAYERS:
            rest = [n for _, units in self._layers[MOST_LAYERS - 1 :] for n in units]
            self._layers[MOST_LAYERS - 1 :] = [("other layers", rest)]
            self._notes[f"the last {len(members) - MOST_LAYERS + 1:,} layers are shown as one"] = None
        for name, units in self._layers:
            if (share := _share(units)) > 1:
                note = f"the layer {printable(name)} is thinned: a square stands for up to {share:,} units"
                self._notes[f"{note}, and is lit if any of them is active"] = None

    def notes(self) -> list[str]:
        return list(self._notes)

    def to_json(self) -> list[dict[str, Any]]:
        return [
            {
                "name": printable(name),
                "meaning": MEANINGS.get(name, ""),
                "units": len(units),
                "squares": len(units[:: _share(units)]),
            }
            for name, units in self._layers
        ]

    def activity(self, values: Sequence[Rational], pool: Pool) -> list[int]:
        """For each layer: how many units are not zero, their squares, and their names and exact values."""
        entries = []
        for _, units in self._layers:
            active, share = [position for position, n in enumerate(units) if values[n]], _share(units)
            squares = tuple(dict.fromkeys(position // share for position in active))
            listed = (units[position] for position in active[:MOST_LISTED])
            exact = tuple((pool.number(printable(self._units[n].name)), pool.number(str(values[n]))) for n in listed)
            if len(active) > MOST_LISTED:
                self._notes[f"exact values are listed for the first {MOST_LISTED} active units of a layer"] = None
            entries.append(pool.number((len(active), squares, exact)))
        return entries


def _share(units: Sequence[int]) -> int:
    """How many units a square stands for."""
    return -(-len(units) // MOST_SQUARES)
