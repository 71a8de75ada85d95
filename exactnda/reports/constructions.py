"""The sizes of one machine's networks under both constructions."""

from __future__ import annotations

from dataclasses import replace

from exactnda.network import Network
from exactnda.network.construction import CONSTRUCTIONS, Construction, construct
from exactnda.reports.census import Census, take_census
from exactnda.reports.formula import unit_formula
from exactnda.reports.tables.model import Row, Table
from exactnda.support.errors import InputError
from exactnda.verification.verify import Verification

MOST_UNITS = 30_000
"""A larger network of the paper's is not built only to be counted."""


def side_by_side(name: str, result: Verification, census: Census) -> Table:
    """`census` is that of the verified network. Any other is built and counted, but not proved."""
    built = result.construction
    own = built.kind or "given"
    rows: list[Row] = []
    notes = ["Depth is the number of groups of units that one step updates in turn."]
    for kind in dict.fromkeys((*CONSTRUCTIONS, own)):
        if kind == own:
            rows.append((kind, *_sizes(built.network, census), result.verdict))
        else:
            row, note = _other(built, kind)
            rows.append(row)
            notes += filter(None, [note])
    columns = {"construction": "Construction", "units": "Units", "synapses": "Synapses", "depth": "Depth"}
    columns |= {"bits": "Bits per weight", "proof": "Proof"}
    return Table("constructions", name, "Both constructions", columns, rows, notes)


def _sizes(network: Network, census: Census) -> Row:
    return census.units, census.synapses, network.depth, census.bits


def _other(built: Construction, kind: str) -> tuple[Row, str | None]:
    machine, blank = built.machine.compact(), (None,) * 4
    if kind == "paper":
        units = unit_formula(replace(built, machine=machine, shift=machine.lower())).total.value
        if units > MOST_UNITS:
            note = f"The paper's network has over {MOST_UNITS:,} units and was not built; its count is by formula."
            return (kind, units, *blank), note
    elif built.encoding.corners > 1:
        return (kind, None, *blank), "There is no compact network for the cylinder encoding."
    try:
        network = construct(machine, built.encoding.kind, construction=kind).network
    except InputError as refusal:
        return (kind, None, *blank), f"The {kind} network was not built: {refusal.cause}."
    return (kind, *_sizes(network, take_census(network)), "not run"), None
