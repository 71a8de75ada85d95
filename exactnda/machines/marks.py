"""Marks that stand for unknown symbols, so that one call of a machine's step answers for all of them."""

from __future__ import annotations

from typing import Any

from exactnda.machines.base import Step
from exactnda.machines.words import Words


class LookedAt(Exception):
    """A step has read a symbol that the block leaves open."""

    def __init__(self, side: int) -> None:
        super().__init__(side)
        self.side = side


class Unknown:
    """Stands for a symbol that a block leaves open. A step may carry it along, but not look at it."""

    def __init__(self, side: int) -> None:
        self.side = side

    def __eq__(self, other: object) -> bool:
        raise LookedAt(self.side)

    def __hash__(self) -> int:
        raise LookedAt(self.side)


def agrees_with_machine(step: Step, cell: Words, pushed: Words | None) -> bool:
    """Run the machine's own step on the cell followed by anything at all, and compare with the shift's rule."""
    marks: list[Any] = [Unknown(k) for k in range(len(cell))]

    def marked(words: Words) -> Words:
        return tuple([(*word, mark) for word, mark in zip(words, marks, strict=True)])

    try:
        return step(marked(cell)) == (pushed and marked(pushed))
    except LookedAt:
        raise AssertionError(f"the machine's step reaches beyond its domain of dependence in {cell}") from None
