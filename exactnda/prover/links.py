"""The first two links, cell by cell: machine against shift, and shift against NDA."""

from __future__ import annotations

from typing import Any

from exactnda.encoding import Encoding
from exactnda.machines.base import Step
from exactnda.nda import Affine, Branch, PiecewiseMap
from exactnda.shift import Shift
from exactnda.words import Word, Words


class _LookedTooFar(Exception):
    pass


class _Unread:
    """Stands for all that lies beyond a cell. A step may carry it along, but not look at it."""

    def __eq__(self, other: object) -> bool:
        raise _LookedTooFar

    def __hash__(self) -> int:
        raise _LookedTooFar


def agrees_with_machine(step: Step, cell: Words, pushed: Words | None) -> bool:
    """Run the machine's own step on the cell followed by anything at all, and compare with the shift's rule."""
    marks: list[Any] = [_Unread() for _ in cell]
    try:
        result = step(tuple([(*word, mark) for word, mark in zip(cell, marks, strict=True)]))
        if result is None:
            return pushed is None
        if not all(word and word[-1] is mark for word, mark in zip(result, marks, strict=True)):
            raise _LookedTooFar
        return tuple([word[:-1] for word in result]) == pushed
    except _LookedTooFar:
        raise AssertionError(f"the machine's step reaches beyond its domain of dependence in {cell}") from None


class BrokenLink(Exception):
    """In `cell`, the named level does not do what the one above it does."""

    def __init__(self, level: str, cell: Words) -> None:
        super().__init__(level, cell)
        self.level, self.cell = level, cell


class Links:
    """Hands out Φ's branches, each only after checking it against the machine's own step."""

    def __init__(self, step: Step, shift: Shift, nda: PiecewiseMap, encoding: Encoding) -> None:
        self.step, self.shift, self.nda, self.encoding = step, shift, nda, encoding
        self._checked: dict[tuple[int, Word, Word], Affine] = {}

    def branch(self, cell: Words) -> Branch:
        """`cell` may reach deeper than the shift looks."""
        pushed = self.shift.rewrite(cell)
        if not agrees_with_machine(self.step, cell, pushed):
            raise BrokenLink("shift", cell)
        branch = self.nda.branch(tuple([word[:depth] for word, depth in zip(cell, self.shift.depths, strict=True)]))
        for k, (old, new, affine) in enumerate(zip(cell, pushed or cell, branch, strict=True)):
            if self._checked.get((k, old, new)) is not affine:
                # ψ(word + rest) = low + width·ψ(rest), so the map must take one interval onto the other.
                (low, width), (new_low, new_width) = self.encoding.interval(k, old), self.encoding.interval(k, new)
                if affine.slope * low + affine.offset != new_low or affine.slope * width != new_width:
                    raise BrokenLink("nda", cell)
                self._checked[k, old, new] = affine
        return branch
