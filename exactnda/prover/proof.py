"""The proof for all configurations: machine against shift, shift against NDA, NDA against network."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from exactnda.machines.shift import Shift
from exactnda.machines.words import Stream
from exactnda.network.circuit import Circuit
from exactnda.network.construction import Construction
from exactnda.network.counterexample import Counterexample, confirm
from exactnda.network.nda import CascadeNDA, PiecewiseMap
from exactnda.prover.bisection import Bisection
from exactnda.prover.blocks import Block, box_around, first_cell, halves, whole_grid, widest
from exactnda.prover.cuts import Cutter
from exactnda.prover.derivation import find_flaw
from exactnda.prover.folding import OFF, Folder, Form, Residual
from exactnda.prover.links import BrokenLink, Links
from exactnda.prover.regions import Box, Budget, BudgetSpent, inner_point, tighten
from exactnda.support.collector import without_collector
from exactnda.support.exact import ZERO, Rational
from exactnda.support.options import BUDGET, Verdict
from exactnda.support.progress import Progress, silent

CELLS_PER_CUT = 20
"""A network with so few cells for each cut of the budget may be followed into all of them."""

MARGIN_WORK = 50_000
"""The Cantor margin is proved cell by cell, so only while cells times sides exceed the units by at most this."""


@dataclass(frozen=True)
class Proof:
    """The outcome of the proof that a network follows its machine on every configuration.

    Attributes:
        verdict: "certified", "refuted", or "undecided" if the budget did not suffice.
        cells: How many cells of the partition the claim covers.
        stages: How many stages were proved one by one.
        counterexample: If refuted, a configuration that goes wrong. None if the fault is in a derived machine.
        reason: Why the verdict is undecided, or what is wrong with a derived machine.
        margin: Under the Cantor encoding, how far each coordinate may be off while the right cell is still selected.
            None if no margin is proved.
        boxes: How many blocks of cells were examined.
    """

    verdict: Verdict
    cells: int
    stages: int = 1
    counterexample: Counterexample | None = None
    reason: str | None = None
    margin: Rational | None = None
    boxes: int = 0

    def to_json(self) -> dict[str, Any]:
        """What ``verify --json`` prints under "proof"."""
        margin = None if self.margin is None else str(self.margin)
        return {
            "verdict": self.verdict,
            "cells": self.cells,
            "boxes": self.boxes,
            "stages": self.stages,
            "reason": self.reason,
            "margin": margin,
        }


class _Claim(NamedTuple):
    """The claim that on this grid the circuit computes the maps that the links give. Together they cover every side."""

    circuit: Circuit
    grid: Block
    nda: PiecewiseMap
    links: list[Links]

    @property
    def cells(self) -> int:
        return math.prod(extent.encoding.sides[extent.k].count(extent.depth) for extent in self.grid)


def prove(built: Construction, budget: int = BUDGET, progress: Progress = silent) -> Proof:
    """Decide from the weights whether the network follows its machine on every configuration."""
    machine, every_side = built.machine, range(len(built.machine.sides))
    with without_collector():
        links = Links(machine.step, machine.cases(), built.shift, built.nda, every_side)
        whole = _Claim(built.circuit, _grid(built, built.shift), built.nda, [links])
        if flaw := find_flaw(machine):
            return Proof("refuted", whole.cells, reason=flaw)
        stages = _stage_claims(built)
        # Stages that are each right make a right step. One that is wrong may still be harmless, or never
        # be given the configuration that it errs on, so only the whole step can refute.
        if stages and (proof := _attempt(built, stages, budget, progress, refute=False)).verdict == "certified":
            return proof
        return _attempt(built, [whole], budget, progress, refute=True)


def _grid(built: Construction, shift: Shift) -> Block:
    depths = [max(depth, len(side.head)) for depth, side in zip(shift.depths, shift.sides, strict=True)]
    return whole_grid(built.encoding, tuple(depths))


def _stage_claims(built: Construction) -> list[_Claim]:
    """A claim for each stage of an interactive machine; none unless the network's hint divides it into those stages."""
    circuit, stages = built.circuit, built.machine.stage_writers()
    layers = [circuit.inputs, *map(circuit.nodes, built.network.stages), circuit.outputs]
    if not isinstance(built.nda, CascadeNDA) or len(layers) != len(stages) + 1:
        return []
    claims = []
    for n, (writers, nda) in enumerate(zip(stages, built.nda.stages, strict=True)):
        if (part := circuit.between(layers[n], layers[n + 1])) is None:
            return []
        links = []
        for writer in writers:
            parts = tuple(nda.stage.parts[number] for number in writer.components)
            links.append(Links(writer.step, writer.cases, replace(nda.stage, parts=parts), nda, writer.sides))
        claims.append(_Claim(part, _grid(built, nda.stage), nda, links))
    return claims


class _BoxCounter:
    """Counts the blocks examined, and stops a network that defeats the shortcuts."""

    def __init__(self, built: Construction, claims: Sequence[_Claim], allowed: int, progress: Progress) -> None:
        self.count = self.work = 0
        self.progress = progress
        units = len(built.network.units)
        few_cells = sum(claim.cells for claim in claims) <= units + CELLS_PER_CUT * allowed
        # A network that we built is known to close, so it needs no budget.
        self.most = None if few_cells or built.kind else allowed + 4 * (units + sum(map(_table_size, claims)))

    def examine(self, gates: int) -> None:
        self.count += 1
        self.work += 1 + gates // 64
        if self.most is not None and self.work > self.most:
            raise BudgetSpent(f"the budget is spent after {self.count:,} boxes of cells; raise it with --budget")
        if self.count % 256 == 0:
            self.progress("proof", self.count, None)


def _table_size(claim: _Claim) -> int:
    """About as many boxes as it takes to reach each rule, and there to go through each alphabet."""
    sizes = [max(map(len, (*side.head, side.tail))) for side in claim.nda.encoding.sides]
    symbols = sum(size * extent.depth for size, extent in zip(sizes, claim.grid, strict=True))
    return (sum(len(links.cases) for links in claim.links) + max(sizes)) * symbols


def _attempt(built: Construction, claims: list[_Claim], allowed: int, progress: Progress, *, refute: bool) -> Proof:
    cells, budget = sum(claim.cells for claim in claims), Budget(allowed)
    boxes = _BoxCounter(built, claims, allowed, progress)
    try:
        for claim in claims:
            bisection = Bisection(claim.circuit, claim.grid, budget, boxes.examine)
            for fault in filter(None, map(bisection.find_fault, claim.links)):
                cutters = map(claim.circuit.unit, fault.cutters)
                example = confirm(built, fault.configuration, cutters=cutters) if refute else None
                return Proof("refuted", cells, counterexample=example, boxes=boxes.count)
    except BrokenLink as broken:
        example = _link_counterexample(built, broken) if refute else None
        return Proof("refuted", cells, counterexample=example, boxes=boxes.count)
    except BudgetSpent as spent:
        return Proof("undecided", cells, reason=str(spent), boxes=boxes.count)
    return Proof("certified", cells, len(claims), margin=_margin(built, claims, allowed), boxes=boxes.count)


def _margin(built: Construction, claims: list[_Claim], allowed: int) -> Rational | None:
    work = sum(claim.cells for claim in claims) * built.encoding.dimension
    if built.encoding.kind != "cantor" or work > len(built.network.units) + MARGIN_WORK:
        return None
    margins = [proved_margin(claim.circuit, claim.nda, claim.grid, allowed) for claim in claims]
    return min(filter(None, margins)) if all(margins) else None


def _link_counterexample(built: Construction, broken: BrokenLink) -> Counterexample:
    """A configuration in the cell at which a link is broken.

    Two affine maps that differ do so on blanks or on some other continuation, so both are tried.
    """
    sides, finite = built.encoding.sides, built.encoding.corners == 2
    examples = []
    for beyond in ([side.tail[:1] for side in sides], [side.tail[-1:] for side in sides]):
        words = [word + more for word, more in zip(broken.cell, beyond, strict=True)]
        streams = (Stream(word) if finite else side.stream(word) for side, word in zip(sides, words, strict=True))
        examples.append(confirm(built, tuple(streams), broken.level))
    return max(examples, key=lambda example: example.expected != example.actual)


def proved_margin(circuit: Circuit, nda: PiecewiseMap, grid: Block, allowed: int) -> Rational | None:
    """Under the Cantor encoding: how far a point may be off while its cell's branch is still applied.

    It is the distance from the cells to the nearest kink between them, if every cell widened by that can be proved.
    """
    margin = min(_distances_to_kinks(circuit, grid), default=None)
    if margin is None:
        return None
    folder, budget = Folder(circuit), Budget(allowed)
    try:
        for block, box, residual in each_cell(folder, grid, margin):
            branch = zip(circuit.inputs, nda.branch(first_cell(block)), strict=True)
            forms: list[Form] = [(offset, ((node, slope),)) for node, (slope, offset) in branch]
            if not _gives_ramp_of(forms, Cutter(folder, box, range(len(box)), budget), residual):
                return None
    except BudgetSpent:
        return None
    return margin


def each_cell(folder: Folder, grid: Block, margin: Rational = ZERO) -> Iterator[tuple[Block, Box, Residual]]:
    """Every single cell, with its widened box and the circuit folded on that."""
    pending = [(grid, folder.whole)]
    while pending:
        block, residual = pending.pop()
        box = box_around(block, margin)
        residual = folder.fold(residual, box)
        if wide := [extent.k for extent in block if not extent.is_single]:
            pending += [(half, residual) for half in halves(block, widest(block, wide))]
        else:
            yield block, box, residual


def _distances_to_kinks(circuit: Circuit, grid: Block) -> Iterator[Rational]:
    for extent, node in zip(grid, circuit.inputs, strict=True):
        encoding, k = extent.encoding, extent.k
        intervals = [encoding.interval(k, word) for word in encoding.sides[k].words(extent.depth)]
        edges = [low for low, _ in intervals]
        width = intervals[0][1] if encoding.tail_base(k) > 1 else 0
        for _, _, constant, terms in circuit.gates:
            if len(terms) == 1 and terms[0][0] == node:
                kink = -constant / terms[0][1]
                above = bisect_right(edges, kink)
                if 0 < above < len(edges) and kink > edges[above - 1] + width:
                    yield min(edges[above] - kink, kink - edges[above - 1] - width)


def _gives_ramp_of(forms: list[Form], cutter: Cutter, residual: Residual) -> bool:
    """Whether at every point of the cutter's box, real or not, each output is max(0, its form)."""
    for piece in cutter.pieces(residual):
        for output, form in zip(piece.residual.outputs, forms, strict=True):
            positive = cutter.at_least_zero(form)._replace(strict=True)
            for case, wanted in ((positive, form), (positive.negation(), OFF)):
                for errs in cutter.differences(output, wanted) if tighten(piece.box, case) else ():
                    if inner_point([*piece.region, case, errs], Budget(cutter.budget.allowed)):
                        return False
    return True
