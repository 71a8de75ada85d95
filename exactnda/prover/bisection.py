"""Prove that a circuit computes the right branch on every cell, by bisection with pruning.

The grid of cells is halved again and again. At each level the gates that have become constant or affine
are folded into their readers and dropped, so the work is about N log N rather than cells × synapses.
Nothing is assumed about the wiring.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from exactnda.encoding import Encoding
from exactnda.nda import Branch
from exactnda.network.circuit import HEAVISIDE, LINEAR, Circuit, needed
from exactnda.prover.folding import Folder, Form, Residual
from exactnda.prover.regions import Box, Budget, Constraint, Span, inner_point, tighten, walls
from exactnda.prover.witness import find_configuration
from exactnda.support.exact import ONE, ZERO, Rational
from exactnda.words import Configuration, Words


class Piece(NamedTuple):
    """Part of a cell on which every output is affine, and the gates at whose sign it was cut off."""

    box: Box
    planes: tuple[Constraint, ...]
    outputs: list[Form]
    cutters: tuple[int, ...]


class Fault(NamedTuple):
    configuration: Configuration
    cutters: tuple[int, ...]


class Bisection:
    """`depths` cover each side's leading positions. `margin` widens every cell, as far as the unit cube reaches."""

    def __init__(
        self, circuit: Circuit, encoding: Encoding, depths: Sequence[int], budget: Budget, margin: Rational = ZERO
    ) -> None:
        self.circuit, self.encoding, self.budget, self.margin = circuit, encoding, budget, margin
        self.depths = depths
        self.folder = Folder(circuit)
        self._known_spans: dict[tuple[int, tuple[int, int]], tuple[Span, Span]] = {}
        self.words = [side.words(depth) for side, depth in zip(encoding.sides, self.depths, strict=True)]
        self.intervals = [[encoding.interval(k, word) for word in words] for k, words in enumerate(self.words)]

    def find_fault(self, branch_of: Callable[[Words], Branch]) -> Fault | None:
        """A configuration on which the circuit differs from its cell's branch; None if there is none."""
        for cell, box, residual in self._cells():
            expected = self._forms(branch_of(cell))
            if not residual.gates and residual.outputs == expected:
                continue
            for piece in self._pieces(box, residual):
                for errs in self._differences(piece.outputs, expected):
                    region = [*walls(piece.box), *piece.planes, errs]
                    if found := find_configuration(self.encoding, self.depths, region, self.budget):
                        return Fault(found, piece.cutters)
        return None

    def follows_branches(self, branch_of: Callable[[Words], Branch]) -> bool:
        """Whether at every point of every widened cell, real or not, the circuit gives max(0, branch)."""
        for cell, box, residual in self._cells():
            forms = self._forms(branch_of(cell))
            for piece in self._pieces(box, residual):
                for output, form in zip(piece.outputs, forms, strict=True):
                    positive = self._constraint(form)._replace(strict=True)
                    for case, wanted in ((positive, form), (positive.negation(), (ZERO, ()))):
                        part = tighten(piece.box, case)
                        for errs in self._differences([output], [wanted]) if part else ():
                            if inner_point([*walls(piece.box), *piece.planes, case, errs], Budget(self.budget.allowed)):
                                return False
        return True

    def _forms(self, branch: Branch) -> list[Form]:
        """What each output should be."""
        affines = zip(self.circuit.inputs, branch * self.encoding.corners, strict=True)
        return [(offset, ((node, slope),)) for node, (slope, offset) in affines]

    def _cells(self) -> Iterator[tuple[Words, Box, Residual]]:
        pending = [([(0, len(words)) for words in self.words], self.folder.whole)]
        while pending:
            ranges, residual = pending.pop()
            box = self._box(ranges)
            residual = self.folder.fold(residual, box)
            sizes = [end - start for start, end in ranges]
            k = sizes.index(max(sizes))
            if sizes[k] == 1:
                yield tuple([words[start] for words, (start, _) in zip(self.words, ranges, strict=True)]), box, residual
                continue
            start, end = ranges[k]
            middle = (start + end) // 2
            for half in ((middle, end), (start, middle)):
                pending.append(([*ranges[:k], half, *ranges[k + 1 :]], residual))

    def _box(self, ranges: Sequence[tuple[int, int]]) -> Box:
        """The least box around all configurations in these ranges of cells."""
        lower, upper = zip(*map(self._spans, range(len(ranges)), ranges), strict=True)
        return (*lower, *upper) if self.encoding.corners == 2 else tuple(lower)

    def _spans(self, k: int, cells: tuple[int, int]) -> tuple[Span, Span]:
        """Where side k's value lies, and where a cylinder's upper corner does."""
        if spans := self._known_spans.get((k, cells)):
            return spans
        (low, width), (last, _) = self.intervals[k][cells[0]], self.intervals[k][cells[1] - 1]
        if self.encoding.tail_base(k) == 1:
            lower, upper = Span(low, last), Span(low + width, last + width)
        else:
            # A cell holds its lower edge only; a Cantor cell holds both, and an upper corner the upper.
            lower, upper = Span(low, last + width, False, self.encoding.spread == 1), Span(low, last + width, True)
        if self.margin:
            lower = Span(max(lower.low - self.margin, ZERO), min(lower.high + self.margin, ONE))
        return self._known_spans.setdefault((k, cells), (lower, upper))

    def _pieces(self, box: Box, residual: Residual) -> Iterator[Piece]:
        """Cut a cell wherever a gate that matters changes sign."""
        pending: list[tuple[Box, tuple[Constraint, ...], Residual, tuple[int, ...]]] = [(box, (), residual, ())]
        while pending:
            box, planes, residual, cutters = pending.pop()
            gates, _ = needed(residual.gates, (node for _, terms in residual.outputs for node, _ in terms))
            if not gates:
                yield Piece(box, planes, residual.outputs, cutters)
                continue
            self.budget.spend(1 + len(gates) // 64)
            # Gates come in order, so the first reads only the point.
            node, activation, constant, terms = gates[0]
            on = self._constraint((constant, terms))
            active = (node, LINEAR, *((ONE, ()) if activation == HEAVISIDE else (constant, terms)))
            for case, gate in ((on, active), (on.negation(), (node, LINEAR, ZERO, ()))):
                part, cuts = (tighten(box, case), planes) if len(terms) == 1 else (box, (*planes, case))
                if part and (not cuts or inner_point([*walls(part), *cuts], self.budget)):
                    rest = self.folder.fold(Residual([gate, *gates[1:]], residual.outputs), part)
                    pending.append((part, cuts, rest, (*cutters, node)))

    def _constraint(self, form: Form) -> Constraint:
        """form ≥ 0."""
        weights = dict(form[1])
        return Constraint(tuple(weights.get(node, ZERO) for node in self.circuit.inputs), form[0])

    def _differences(self, actual: Sequence[Form], expected: Sequence[Form]) -> Iterator[Constraint]:
        """Half-spaces that together hold every point at which some output is wrong."""
        for first, second in zip(actual, expected, strict=True):
            if first != second:
                p, q = self._constraint(first), self._constraint(second)
                slopes = tuple(a - b for a, b in zip(p.coefficients, q.coefficients, strict=True))
                above = Constraint(slopes, p.constant - q.constant, True)
                yield from (above, above.mirror())
