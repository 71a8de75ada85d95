"""Prove that a circuit follows the machine on every cell, by halving blocks of cells.

At each halving the gates that have become constant or affine are folded into their readers and dropped. An
output is *closed* on a block once it has folded to the very map that the machine's step has on that whole block.
Nothing is assumed about the wiring, and an output that is not closed is always pursued further. So the three
shortcuts only choose where to halve:

1. While rules meet a block only in part, halve where they look. Where none meets it, the step is the identity.
2. Then take each output apart, and halve only the sides on which it, or the machine's value for it, depends.
3. If those sides are down to one cell and the output is still open, `cuts` looks inside that cell.

A block of 10⁹ cells without a rule thus closes at once if the network is plainly the identity there. A unit that
errs in one of those cells keeps its output open, and the halving follows it down to that cell.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from exactnda.machines.marks import LookedAt
from exactnda.machines.words import Words
from exactnda.network.circuit import Circuit, needed
from exactnda.network.nda import IDENTITY, Affine
from exactnda.prover.blocks import Block, box_around, halves, widest
from exactnda.prover.cuts import Fault, find_fault_inside
from exactnda.prover.folding import Folder, Form, Residual
from exactnda.prover.links import Links, Waiting
from exactnda.prover.regions import Box, Budget


class _Task(NamedTuple):
    """A block of cells, with the outputs that are still to be proved on it.

    `residual.outputs` are those outputs, and `coordinates` says which they are.
    `cases` are those that meet the block. `maps` is what a larger block has told of the machine's step.
    """

    block: Block
    residual: Residual
    coordinates: list[int]
    cases: list[Words]
    maps: dict[int, Affine | Waiting] | None = None


class Bisection:
    """Searches a circuit for a configuration on which it differs from the machine, by halving blocks of cells.

    `on_box` is called for each block examined, with the number of gates that it has to fold.
    """

    def __init__(self, circuit: Circuit, grid: Block, budget: Budget, on_box: Callable[[int], None]) -> None:
        self.circuit, self.grid, self.budget, self.on_box = circuit, grid, budget, on_box
        self.folder = Folder(circuit)
        self._side_of_input = {node: 1 << c % len(grid) for c, node in enumerate(circuit.inputs)}

    def find_fault(self, links: Links) -> Fault | None:
        """A configuration on which the circuit gets one of the links' sides wrong; None if there is none."""
        count = len(self.grid)
        coordinates = [c for c in range(len(self.circuit.outputs)) if c % count in links.sides]
        cases = [case for case in links.cases if all(self.grid[k].meets(word) for k, word in enumerate(case) if word)]
        pending = [_Task(self.grid, _only(self.folder.whole, coordinates), coordinates, cases)]
        while pending:
            task = pending.pop()
            self.on_box(len(task.residual.gates))
            box = box_around(task.block)
            residual = self.folder.fold(task.residual, box)
            maps = task.maps or _machine_maps(task, links)
            if isinstance(maps, Waiting):
                pending += _halved(_Task(task.block, residual, task.coordinates, task.cases), maps.side)
                continue
            task = _Task(task.block, residual, task.coordinates, task.cases, maps)
            wide = [extent.k for extent in task.block if not extent.is_single]
            if len(wide) == 1 and len(residual.gates) > len(coordinates):
                pending += _halved(task, wide[0])  # There is no choice, and little hope of closing yet.
                continue
            for sides, part in self._open_outputs(task, maps, box):
                if wide := [k for k in sides if not task.block[k].is_single]:
                    pending += _halved(part, widest(task.block, wide))
                    continue
                expected = [self._form(c, maps[c % count], box) for c in part.coordinates]
                if fault := find_fault_inside(self.folder, task.block, sides, part.residual, expected, self.budget):
                    return fault
        return None

    def _form(self, c: int, affine: Affine | Waiting, box: Box) -> Form:
        """What coordinate c should become, written as folding would write it."""
        if isinstance(affine, Waiting):
            raise AssertionError("the machine's step reaches beyond its domain of dependence")
        if box[c].low == box[c].high:
            return affine.slope * box[c].low + affine.offset, ()
        return affine.offset, ((self.circuit.inputs[c], affine.slope),)

    def _open_outputs(
        self, task: _Task, maps: dict[int, Affine | Waiting], box: Box
    ) -> Iterator[tuple[list[int], _Task]]:
        """The outputs that are not closed, in groups, each with the sides that it or its map depends on."""
        count, groups = len(self.grid), dict[int, list[int]]()
        reads: dict[int, int] | None = None
        for n, (c, output) in enumerate(zip(task.coordinates, task.residual.outputs, strict=True)):
            affine = maps[c % count]
            sides = 1 << c % count  # A set of sides, as one bit for each.
            if isinstance(affine, Waiting):
                sides |= 1 << affine.side
            elif output == self._form(c, affine, box):
                continue
            reads = reads or self._sides_read(task.residual)
            for node, _ in output[1]:
                sides |= reads[node]
            groups.setdefault(sides, []).append(n)
        for sides, members in groups.items():
            part = task
            if len(members) < len(task.coordinates):
                coordinates = [task.coordinates[n] for n in members]
                part = task._replace(residual=_only(task.residual, members), coordinates=coordinates)
            yield [k for k in range(count) if sides >> k & 1], part

    def _sides_read(self, residual: Residual) -> dict[int, int]:
        """For each node, the set of sides that its value can depend on."""
        reads = dict(self._side_of_input)
        for node, _, _, terms in residual.gates:
            sides = 0
            for source, _ in terms:
                sides |= reads[source]
            reads[node] = sides
        return reads


def _machine_maps(task: _Task, links: Links) -> dict[int, Affine | Waiting] | Waiting:
    """The step's map for each side, or else the side that must be halved before it is known which rule applies."""
    if not task.cases:
        return dict.fromkeys(links.sides, IDENTITY)
    for case in task.cases:
        for extent, word in zip(task.block, case, strict=True):
            if len(word) > len(extent.known):
                return Waiting(extent.k)
    try:
        return links.maps(task.block)
    except LookedAt as looked:
        return Waiting(looked.side)


def _halved(task: _Task, side: int) -> Iterator[_Task]:
    """The task's two halves along one side.

    Maps stay true on a half. They are worked out again only when a symbol that they wait for is known.
    """
    if task.block[side].is_single:
        raise AssertionError("the machine's step reaches beyond its domain of dependence")
    waits = task.maps is not None and any(isinstance(m, Waiting) and m.side == side for m in task.maps.values())
    for block in halves(task.block, side):
        extent = block[side]
        learnt = len(extent.known) > len(task.block[side].known)
        cases = [case for case in task.cases if extent.meets(case[side])]
        yield _Task(block, task.residual, task.coordinates, cases, None if waits and learnt else task.maps)


def _only(residual: Residual, members: list[int]) -> Residual:
    """The part of a residual that some of its outputs need."""
    outputs = [residual.outputs[n] for n in members]
    gates, _ = needed(residual.gates, (node for _, terms in outputs for node, _ in terms))
    return Residual(gates, outputs)
