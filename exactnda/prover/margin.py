"""Under the Cantor encoding: how far a point may be off while its cell's branch is still applied."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator

from exactnda.network.circuit import Circuit
from exactnda.network.nda import PiecewiseMap
from exactnda.prover.blocks import Block, box_around, first_cell, halves, widest
from exactnda.prover.cuts import Cutter
from exactnda.prover.folding import OFF, Folder, Form, Residual
from exactnda.prover.regions import Box, Budget, BudgetSpent, inner_point, tighten
from exactnda.support.exact import ZERO, Rational


def proved_margin(circuit: Circuit, nda: PiecewiseMap, grid: Block, allowed: int) -> Rational | None:
    """The distance from the cells to the nearest kink between them, if every cell widened by that can be proved."""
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
        if wide := [strip.k for strip in block if not strip.is_single]:
            pending += [(half, residual) for half in halves(block, widest(block, wide))]
        else:
            yield block, box, residual


def _distances_to_kinks(circuit: Circuit, grid: Block) -> Iterator[Rational]:
    for strip, node in zip(grid, circuit.inputs, strict=True):
        encoding, k = strip.encoding, strip.k
        intervals = [encoding.interval(k, word) for word in encoding.sides[k].words(strip.depth)]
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
