"""The compact construction: the same Φ as the paper's network, with units for rules and not for cells.

A weighted sum costs no unit. So digits are read off the coordinates bit by bit, the rule is chosen from these
bits, and the new point is the old one plus the rule's change.

Way in: `shift_to_network`. `by_rules` serves any shift, and `by_table` a full table on one tape. Both are written
with the weighted sums of `sums`, and the digits read off them.
"""

from __future__ import annotations

from collections.abc import Sequence

from exactnda.machines.environment import coordinate_name
from exactnda.machines.shift import Cascade, Part, Shift, Stage, VersatileShift
from exactnda.network.compact.by_rules import wire_rules
from exactnda.network.compact.by_table import read_table, wire_table
from exactnda.network.compact.sums import CompactBuilder
from exactnda.network.encoding import Encoding
from exactnda.network.model import Network
from exactnda.support.errors import InputError


def shift_to_network(shift: Shift, encoding: Encoding, side_names: Sequence[str], max_units: int) -> Network:
    """The compact network of a shift. Where several ways suit the shift, it is the one with the fewest units."""
    if encoding.corners > 1:
        raise InputError("the compact construction carries one point, not a cylinder; choose another --encoding")
    if isinstance(shift, Cascade):
        return _by_rules(shift.stages, CompactBuilder(encoding, side_names, max_units))
    assert isinstance(shift, VersatileShift)
    sides = tuple(range(len(shift.sides)))
    names = list(map(coordinate_name, sides))
    networks = []
    if table := read_table(shift):
        for states_on_stairs in (True, False):
            builder = CompactBuilder(encoding, names, max_units)
            networks.append(builder.finish(wire_table(builder, table, states_on_stairs=states_on_stairs)))
    # A unit for each rule cannot beat a table that needs fewer units than there are rules.
    if not any(len(network.units) <= len(shift.rules) for network in networks):
        stage = Stage(shift.sides, (Part("", shift, sides, frozenset(sides)),))
        networks.append(_by_rules([stage], CompactBuilder(encoding, names, max_units)))
    return min(networks, key=lambda network: len(network.units))


def _by_rules(stages: Sequence[Stage], builder: CompactBuilder) -> Network:
    *earlier, last = stages
    point = builder.point
    for number, stage in enumerate(earlier, start=1):
        point = builder.hold(wire_rules(builder, stage, point, f"stage{number}."), f"CL{number + 1}.")
    return builder.finish(wire_rules(builder, last, point, f"stage{len(stages)}." if earlier else ""))
