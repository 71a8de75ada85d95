"""The proof for all configurations: machine against shift, shift against NDA, NDA against network."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from exactnda.machines.shift import Shift
from exactnda.machines.words import Stream
from exactnda.network.circuit import Circuit
from exactnda.network.construction import Construction
from exactnda.network.counterexample import Counterexample, confirm
from exactnda.network.nda import CascadeNDA, PiecewiseMap
from exactnda.prover.bisection import Bisection
from exactnda.prover.blocks import Block, whole_grid
from exactnda.prover.derivation import find_flaw
from exactnda.prover.links import BrokenLink, Links
from exactnda.prover.margin import proved_margin
from exactnda.prover.regions import Budget, BudgetSpent
from exactnda.support.collector import without_collector
from exactnda.support.exact import Rational
from exactnda.support.limits import BUDGET
from exactnda.support.progress import Progress, silent

CELLS_PER_CUT = 20
"""A network with so few cells for each cut of the budget may be followed into all of them."""

MARGIN_WORK = 50_000
"""The Cantor margin is proved cell by cell, so only while cells times sides exceed the units by at most this."""


@dataclass(frozen=True)
class Proof:
    verdict: str
    cells: int
    stages: int = 1
    """How many stages were proved one by one."""
    counterexample: Counterexample | None = None
    reason: str | None = None
    """Why the verdict is undecided, or what is wrong with a derived machine."""
    margin: Rational | None = None
    """Under the Cantor encoding, how far each coordinate may be off while the right cell is still selected."""
    boxes: int = 0
    """How many blocks of cells were examined."""

    def to_json(self) -> dict[str, Any]:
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
    """On this grid, the circuit computes what the links vouch for. Between them they cover every side."""

    circuit: Circuit
    grid: Block
    nda: PiecewiseMap
    links: list[Links]

    @property
    def cells(self) -> int:
        return math.prod(strip.encoding.sides[strip.k].count(strip.depth) for strip in self.grid)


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


class _Boxes:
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
    symbols = sum(size * strip.depth for size, strip in zip(sizes, claim.grid, strict=True))
    return (sum(len(links.cases) for links in claim.links) + max(sizes)) * symbols


def _attempt(built: Construction, claims: list[_Claim], allowed: int, progress: Progress, *, refute: bool) -> Proof:
    cells, budget = sum(claim.cells for claim in claims), Budget(allowed)
    boxes = _Boxes(built, claims, allowed, progress)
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
    """Two affine maps that differ do so on blanks or on some other continuation."""
    sides, finite = built.encoding.sides, built.encoding.corners == 2
    examples = []
    for beyond in ([side.tail[:1] for side in sides], [side.tail[-1:] for side in sides]):
        words = [word + more for word, more in zip(broken.cell, beyond, strict=True)]
        streams = (Stream(word) if finite else side.stream(word) for side, word in zip(sides, words, strict=True))
        examples.append(confirm(built, tuple(streams), broken.level))
    return max(examples, key=lambda example: example.expected != example.actual)
