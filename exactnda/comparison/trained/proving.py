"""The search for an invariant: attempts with ever smaller boxes, in three styles that take turns.

The deep style follows a box until the network has contracted it, which may take dozens of repeats of one symbol. The
shallower ones serve where some direction never contracts, so that deep trees would only grow.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from exactnda.comparison.acceptor import Acceptor
from exactnda.comparison.trained.boxes import Attempt, Style, TooCoarse
from exactnda.comparison.trained.budget import Budget
from exactnda.comparison.trained.certificate import ProvedBox
from exactnda.comparison.trained.model import TrainedNetwork
from exactnda.comparison.trained.stepper import Stepper

STYLES = (Style(depth=24, smallness=1.8), Style(depth=8, smallness=1.2), Style(depth=4, smallness=0.6))
FIRST_RADIUS, LEAST_RADIUS, SHRINKING = 3.0, 1e-6, 0.6

SLICE_MICROSECONDS = 20_000
CHECKING_SHARE = 3
"""An invariant is passed over if the checker would take more than so many times the whole budget for it."""


@dataclass
class _Line:
    """The attempts of one style."""

    style: Style
    radius: float = FIRST_RADIUS
    attempt: Attempt | None = None
    spent: int = 0


class Prover:
    """Searches for invariants of a network beside an automaton, in turns that its budget allows.

    Attributes:
        passed_over: Whether one was found that is too large to check.
    """

    def __init__(self, network: TrainedNetwork, acceptor: Acceptor, budget: Budget) -> None:
        self._stepper, self._acceptor, self._budget = Stepper(network), acceptor, budget
        self._lines = [_Line(style) for style in STYLES]
        self.passed_over = False

    def candidates(self) -> Iterator[list[ProvedBox]]:
        """Yield sets of boxes that floats find closed, until the budget's turn is over."""
        while self._lines and not self._budget.is_spent:
            line = min(self._lines, key=lambda line: line.spent)
            before = self._budget.spent
            with np.errstate(all="ignore"):
                boxes = self._advance(line)
            line.spent += self._budget.spent - before
            if line.radius < LEAST_RADIUS:
                self._lines.remove(line)
            if boxes:
                yield boxes

    def _advance(self, line: _Line) -> list[ProvedBox] | None:
        """Work on a style's attempt for a while. After an attempt has ended, either way, a finer one follows."""
        attempt = line.attempt or Attempt(self._stepper, self._acceptor, line.radius, line.style, self._budget)
        try:
            if not attempt.run(SLICE_MICROSECONDS):
                line.attempt = attempt
                return None
            boxes, microseconds = attempt.invariant()
        except TooCoarse:
            boxes, microseconds = None, 0
        line.attempt, line.radius = None, line.radius * SHRINKING
        if microseconds > CHECKING_SHARE * self._budget.total:
            self.passed_over = True
            return None
        return boxes
