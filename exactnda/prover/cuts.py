"""Inside one cell: cut it wherever a gate changes sign, and look for a real configuration that comes out wrong.

Only a network from elsewhere, or a faulty one, gets here.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exactnda.machines.words import Configuration, Stream
from exactnda.network.circuit import HEAVISIDE, LINEAR, needed
from exactnda.network.encoding import Encoding
from exactnda.prover.blocks import Block, box_around
from exactnda.prover.folding import OFF, ON, Folder, Form, Residual
from exactnda.prover.regions import Box, Budget, Constraint, inner_point, tighten, walls
from exactnda.prover.witness import find_configuration
from exactnda.support.exact import ZERO


class Fault(NamedTuple):
    """A configuration that comes out wrong. `cutters` are the gates that change sign in its cell."""

    configuration: Configuration
    cutters: tuple[int, ...]


class Piece(NamedTuple):
    """Part of a cell, and what is left of the circuit there."""

    box: Box
    planes: tuple[Constraint, ...]
    residual: Residual
    cutters: tuple[int, ...]

    @property
    def region(self) -> list[Constraint]:
        return [*walls(self.box), *self.planes]


class Cutter:
    """Cuts a box into the pieces on which a circuit is affine.

    It works in the space of the given coordinates, which must be all that the residuals depend on.
    """

    def __init__(self, folder: Folder, box: Box, coordinates: Sequence[int], budget: Budget) -> None:
        self.folder, self.box, self.coordinates, self.budget = folder, box, coordinates, budget
        self.nodes = [folder.inputs[c] for c in coordinates]

    def pieces(self, residual: Residual) -> Iterator[Piece]:
        """Pieces that cover the box, on each of which every output is affine."""
        pending = [Piece(tuple(self.box[c] for c in self.coordinates), (), residual, ())]
        while pending:
            piece = pending.pop()
            outputs = piece.residual.outputs
            gates, _ = needed(piece.residual.gates, (node for _, terms in outputs for node, _ in terms))
            if not gates:
                yield piece
                continue
            self.budget.spend(1 + len(gates) // 64)
            # Gates come in order, so the first reads only the point.
            (node, activation, constant, terms), *later = gates
            on = self.at_least_zero((constant, terms))
            value_if_on = ON if activation == HEAVISIDE else (constant, terms)
            for case, value in ((on, value_if_on), (on.negation(), OFF)):
                box = tighten(piece.box, case) if len(terms) == 1 else piece.box
                planes = piece.planes if len(terms) == 1 else (*piece.planes, case)
                if box and (not planes or inner_point([*walls(box), *planes], self.budget)):
                    rest = self.folder.fold(Residual([(node, LINEAR, *value), *later], outputs), self._within(box))
                    pending.append(Piece(box, planes, rest, (*piece.cutters, node)))

    def _within(self, box: Box) -> Box:
        """A piece's box among all coordinates."""
        spans = dict(zip(self.coordinates, box, strict=True))
        return tuple(spans.get(c, span) for c, span in enumerate(self.box))

    def at_least_zero(self, form: Form) -> Constraint:
        constant, terms = form
        weights = dict(terms)
        return Constraint(tuple(weights.get(node, ZERO) for node in self.nodes), constant)

    def differences(self, actual: Form, expected: Form) -> list[Constraint]:
        """Half-spaces that together hold every point at which the two differ."""
        first, second = self.at_least_zero(actual), self.at_least_zero(expected)
        if first == second:
            return []
        slopes = tuple(a - b for a, b in zip(first.coefficients, second.coefficients, strict=True))
        above = Constraint(slopes, first.constant - second.constant, True)
        return [above, above.mirror()]


def find_fault_inside(
    folder: Folder, block: Block, sides: Sequence[int], residual: Residual, expected: Sequence[Form], budget: Budget
) -> Fault | None:
    """A configuration of the block on which an output is not as expected; None if there is none.

    On `sides` the block is one cell. Nothing here depends on the other sides, so any content will do for them.
    """
    encoding = block[0].encoding
    coordinates = [corner * len(block) + k for corner in range(encoding.corners) for k in sides]
    cutter = Cutter(folder, box_around(block), coordinates, budget)
    own_sides = Encoding(encoding.kind, tuple(encoding.sides[k] for k in sides))
    depths = [block[k].depth for k in sides]
    for piece in cutter.pieces(residual):
        for output, form in zip(piece.residual.outputs, expected, strict=True):
            for errs in cutter.differences(output, form):
                if found := find_configuration(own_sides, depths, [*piece.region, errs], budget):
                    return Fault(_completed(block, dict(zip(sides, found, strict=True))), piece.cutters)
    return None


def _completed(block: Block, found: dict[int, Stream]) -> Configuration:
    encoding = block[0].encoding
    firsts = (Stream(s.first) if encoding.corners == 2 else encoding.sides[s.k].stream(s.first) for s in block)
    return tuple(found.get(k, first) for k, first in enumerate(firsts))
