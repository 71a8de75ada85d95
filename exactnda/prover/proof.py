"""The proof for all configurations: machine against shift, shift against NDA, NDA against network."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from exactnda.construction import Construction
from exactnda.nda import Branch, CascadeNDA
from exactnda.network.circuit import Circuit
from exactnda.prover.bisection import Bisection
from exactnda.prover.counterexample import Counterexample, confirm
from exactnda.prover.links import BrokenLink, Links
from exactnda.prover.regions import Budget, BudgetSpent
from exactnda.shift import Cascade
from exactnda.support.collector import without_collector
from exactnda.support.exact import Rational
from exactnda.support.progress import Progress, silent
from exactnda.words import Stream, Words

BUDGET = 200_000
"""Cuts inside cells. One cut takes a fraction of a millisecond on a small network."""

CELLS_PER_CUT = 20


@dataclass(frozen=True)
class Proof:
    verdict: str
    cells: int
    stages: int = 1
    """How many stages were proved one by one."""
    counterexample: Counterexample | None = None
    reason: str | None = None
    """Why the verdict is undecided."""
    margin: Rational | None = None
    """Under the Cantor encoding, how far each coordinate may be off while the right cell is still selected."""

    def to_json(self) -> dict[str, Any]:
        margin = None if self.margin is None else str(self.margin)
        return {
            "verdict": self.verdict,
            "cells": self.cells,
            "stages": self.stages,
            "reason": self.reason,
            "margin": margin,
        }


class _Claim(NamedTuple):
    """This circuit computes the branches that these links vouch for."""

    circuit: Circuit
    links: Links

    @property
    def depths(self) -> list[int]:
        shift = self.links.shift
        return [max(depth, len(side.head)) for depth, side in zip(shift.depths, shift.sides, strict=True)]

    @property
    def cells(self) -> int:
        return math.prod(side.count(depth) for side, depth in zip(self.links.shift.sides, self.depths, strict=True))


def prove(built: Construction, budget: int = BUDGET, progress: Progress = silent) -> Proof:
    """Decide from the weights whether the network follows its machine on every configuration."""
    with without_collector():
        circuit = built.circuit
        whole = _Claim(circuit, Links(built.machine.step, built.shift, built.nda, built.encoding))
        stages = _stage_claims(built, circuit)
        # Stages that are each right make a right step. One that is wrong may still be harmless, or never
        # be given the configuration that it errs on, so only the whole step can refute.
        if stages and (proof := _attempt(built, stages, budget, progress, refute=False)).verdict == "certified":
            return proof
        return _attempt(built, [whole], budget, progress, refute=True)


def _stage_claims(built: Construction, circuit: Circuit) -> list[_Claim]:
    if not (isinstance(built.shift, Cascade) and isinstance(built.nda, CascadeNDA)):
        return []
    layers = [circuit.inputs, *map(circuit.nodes, built.network.stages), circuit.outputs]
    steps = built.machine.stage_steps()
    if len(layers) != len(steps) + 1:
        return []
    claims = []
    for n, (step, shift, nda) in enumerate(zip(steps, built.shift.stages, built.nda.stages, strict=True)):
        if (part := circuit.between(layers[n], layers[n + 1])) is None:
            return []
        claims.append(_Claim(part, Links(step, shift, nda, built.encoding)))
    return claims


def _attempt(built: Construction, claims: list[_Claim], allowed: int, progress: Progress, *, refute: bool) -> Proof:
    cells, budget, done = sum(claim.cells for claim in claims), Budget(allowed), 0
    affordable = len(built.network.units) + CELLS_PER_CUT * allowed
    if cells > affordable:
        return Proof("undecided", cells, reason=f"the budget covers {affordable:,} cells; raise it with --budget")

    def counting(links: Links) -> Callable[[Words], Branch]:
        def branch(cell: Words) -> Branch:
            nonlocal done
            done += 1
            if done % 256 == 0:
                progress("proof", done, cells)
            return links.branch(cell)

        return branch

    try:
        for claim in claims:
            fault = Bisection(claim.circuit, built.encoding, claim.depths, budget).find_fault(counting(claim.links))
            if fault is not None:
                cutters = map(claim.circuit.unit, fault.cutters)
                example = confirm(built, fault.configuration, cutters=cutters) if refute else None
                return Proof("refuted", cells, counterexample=example)
    except BrokenLink as broken:
        return Proof("refuted", cells, counterexample=_link_counterexample(built, broken) if refute else None)
    except BudgetSpent as spent:
        return Proof("undecided", cells, reason=str(spent))
    margins = [_margin(built, claim, allowed) for claim in claims] if built.encoding.kind == "cantor" else []
    return Proof(
        "certified", cells, len(claims), margin=min(filter(None, margins)) if margins and all(margins) else None
    )


def _link_counterexample(built: Construction, broken: BrokenLink) -> Counterexample:
    """Two affine maps that differ do so on blanks or on some other continuation."""
    sides, finite = built.encoding.sides, built.encoding.corners == 2
    for beyond in ([side.tail[:1] for side in sides], [side.tail[-1:] for side in sides]):
        words = [word + more for word, more in zip(broken.cell, beyond, strict=True)]
        streams = (Stream(word) if finite else side.stream(word) for side, word in zip(sides, words, strict=True))
        example = confirm(built, tuple(streams), broken.level)
        if example.expected != example.actual:
            break
    return example


def _margin(built: Construction, claim: _Claim, allowed: int) -> Rational | None:
    """The distance from the cells to the nearest kink between them, if the widened cells can be proved."""
    grid = Bisection(claim.circuit, built.encoding, claim.depths, Budget(allowed))
    distances = []
    for k, (node, intervals) in enumerate(zip(claim.circuit.inputs, grid.intervals, strict=True)):
        edges = [low for low, _ in intervals]
        width = intervals[0][1] if built.encoding.tail_base(k) > 1 else 0
        for _, _, constant, terms in claim.circuit.gates:
            if len(terms) == 1 and terms[0][0] == node:
                kink = -constant / terms[0][1]
                above = bisect_right(edges, kink)
                if 0 < above < len(edges) and kink > edges[above - 1] + width:
                    distances.append(min(edges[above] - kink, kink - edges[above - 1] - width))
    if not distances:
        return None
    try:
        widened = Bisection(claim.circuit, built.encoding, claim.depths, Budget(allowed), min(distances))
        return widened.margin if widened.follows_branches(claim.links.branch) else None
    except BudgetSpent:
        return None
