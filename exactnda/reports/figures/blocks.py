"""A network's units in named blocks, in the order in which a step passes them.

Blocks follow the units' labels: in an interactive machine, `Repair.t_parse[3,0]` of the layer LTL belongs to the
block "Repair LTL". Units without a layer are grouped by their place in the schedule. The bias is in no block.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from exactnda.machines.base import Machine
from exactnda.machines.interactive import InteractiveMachine
from exactnda.network import Network
from exactnda.reports.figures.canvas import label
from exactnda.verification.names import spell_out

MOST_BLOCKS = 24
_OWN_MODULE = re.compile(r"(CL|meta|stage)([0-9]{1,6})\.")


class UnitBlock(NamedTuple):
    """Units that are drawn together: those of one layer, within one component or module if there are several."""

    module: str
    layer: str
    role: str = "layer"
    """One of "point" (it holds a configuration), "component" and "layer"."""
    stage: int | None = None
    units: tuple[int, ...] = ()

    @property
    def name(self) -> str:
        return " ".join(label(part, 12) for part in (self.module, self.layer) if part)


def blocks(network: Network, machine: Machine) -> list[UnitBlock]:
    """The network's units in blocks. The state units come first, as a block of their own."""
    stages = machine.stages if isinstance(machine, InteractiveMachine) else ()
    components = {part.name: number for number, stage in enumerate(stages, 1) for part in stage.components}
    longest_first = sorted(components, key=len, reverse=True)

    def block_of(n: int, group: int) -> UnitBlock:
        name, layer = network.units[n].name, network.units[n].layer or f"group {group}"
        for component in longest_first:
            if name.startswith(f"{component}.") and layer != "MCL":
                return UnitBlock(component, layer, "component", components[component])
        if not stages or not (own := _OWN_MODULE.match(name)):
            return UnitBlock("", layer)
        if own[1] == "CL":
            return UnitBlock("", f"CL {own[2]}", "point")
        return UnitBlock("Meta" if own[1] == "meta" else "", layer, "layer", int(own[2]))

    members: dict[UnitBlock, list[int]] = {}
    for number, group in enumerate(network.schedule, 1):
        for n in group:
            if n not in network.state and network.units[n].activation != "one":
                members.setdefault(block_of(n, number), []).append(n)
    labels = {network.units[n].layer for n in network.state}
    state = "CL 1" if network.stages else "MCL" if labels == {"MCL"} else "state"
    found = [block._replace(units=tuple(units)) for block, units in members.items()]
    return _in_order(network, [UnitBlock("", state, "point", None, network.state), *found])


def links(network: Network, found: list[UnitBlock]) -> set[tuple[int, int]]:
    """Each (from, to) of two blocks that a synapse joins."""
    owner = {n: number for number, block in enumerate(found) for n in block.units}
    return {(owner[source], to) for n, to in owner.items() for source, _ in network.inputs[n] if source in owner}


def at_most(found: list[UnitBlock], most: int = MOST_BLOCKS) -> list[UnitBlock]:
    """The first blocks, and all later ones as one."""
    if len(found) <= most:
        return found
    rest = found[most - 1 :]
    return [*found[: most - 1], UnitBlock("", f"{len(rest):,} more", units=tuple(n for b in rest for n in b.units))]


def abbreviations(found: list[UnitBlock]) -> list[str]:
    """A note that spells out the paper's names among these blocks, if there are any."""
    return spell_out({block.layer.partition(" ")[0] for block in found})


def _in_order(network: Network, found: list[UnitBlock]) -> list[UnitBlock]:
    """The blocks, each after those that it reads as far as the labels allow, and a component's together."""
    reads: list[set[int]] = [set() for _ in found]
    for source, target in links(network, found):
        reads[target] |= {source} - {target}
    order, waiting = [0], list(range(1, len(found)))
    placed = {0}
    while waiting:
        ready = [n for n in waiting[: 4 * MOST_BLOCKS] if reads[n] <= placed] or waiting
        last = found[order[-1]]
        peers = [n for n in ready if found[n].role == last.role == "component"]
        chosen = ([n for n in peers if found[n].module == last.module] or peers or ready)[0]
        waiting.remove(chosen)
        placed.add(chosen)
        order.append(chosen)
    return [found[n] for n in order]
