"""One attempt at an invariant: boxes grow until each leads into boxes, or until one gives a doubtful answer.

A box is followed along every word. A branch ends as soon as its image lies in a box of the right state. Where the
network contracts, the image soon gets small; it then joins the box whose *anchor* is nearest, which grows a little more
than it must and is followed again. An image that is farther than `radius` from every anchor begins a new box.

Boxes only grow. So the tree that a box got when it was last followed stays valid, whatever happens to the others.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from exactnda.comparison.acceptor import Acceptor
from exactnda.comparison.trained import forms
from exactnda.comparison.trained.budget import Budget
from exactnda.comparison.trained.certificate import ProvedBox, Tree
from exactnda.comparison.trained.stepper import Stepper

WIDEST = 1e12
"""A box that gets wider is taken to grow for ever."""

LARGEST_TREE = 4000
"""The images of one box. With more, the network does not contract there."""

OVERSHOOT, LATE_OVERSHOOT, PATIENCE = 0.015, 0.05, 40
"""The share of its width by which a box grows beyond an image, at first and after it has grown so many times."""


class Style(NamedTuple):
    """When an image joins a box: after `depth` symbols, or once its diameter is below `smallness` times the radius."""

    depth: int
    smallness: float


@dataclass(eq=False, slots=True)
class _Box:
    state: int
    row: int
    """Its place in its state's arrays."""
    growths: int = 0
    is_waiting: bool = False
    tree: _Tree | None = None
    check_microseconds: float = 0


_Tree: TypeAlias = list["_Box | _Tree"]


class _StateBoxes:
    """The boxes of one state, with their ends and anchors in arrays that have room for more."""

    def __init__(self, state: int, size: int) -> None:
        self.state = state
        self.boxes: list[_Box] = []
        self.lows, self.highs, self.anchors = (np.zeros((4, size)) for _ in range(3))

    def add(self, anchor: np.ndarray) -> _Box:
        """Add an empty box."""
        row = len(self.boxes)
        if row == len(self.lows):
            self.lows, self.highs, self.anchors = (np.vstack([a, a]) for a in (self.lows, self.highs, self.anchors))
        self.lows[row], self.highs[row], self.anchors[row] = np.inf, -np.inf, anchor
        self.boxes.append(_Box(self.state, row))
        return self.boxes[row]


class TooCoarse(Exception):
    """The boxes have grown too large for a proof. A smaller radius may do."""


class Attempt:
    """The search for an invariant with one radius and style. It can be stopped and taken up again."""

    def __init__(self, stepper: Stepper, acceptor: Acceptor, radius: float, style: Style, budget: Budget) -> None:
        self._stepper, self._acceptor, self._radius, self._style, self._budget = (
            stepper,
            acceptor,
            radius,
            style,
            budget,
        )
        size = stepper.network.size
        self._states = [_StateBoxes(state, size) for state in range(len(acceptor.states))]
        # Nothing leads out of a sink, so its boxes wait until all that leads into them has settled.
        self._is_sink = [set(row) == {state} for state, row in enumerate(acceptor.moves)]
        self._queue: deque[_Box] = deque()
        self._sinks: deque[_Box] = deque()
        self._images, self._check_microseconds = 0, 0.0

        # The start is seldom met again, so its box is a point that nothing joins.
        self._start = self._states[0].add(np.full(size, WIDEST))
        self._states[0].lows[0] = self._states[0].highs[0] = 0
        self._wake(self._start)

    def run(self, microseconds: int) -> bool:
        """Go on for about this long, and return whether the boxes are an invariant.

        Raises:
            TooCoarse: If they cannot become one.
        """
        end = self._budget.spent + microseconds
        while (queue := self._queue or self._sinks) and self._budget.spent < end:
            box = queue.popleft()
            box.is_waiting = False
            low, high = self._ends(box)
            self._images, self._check_microseconds = 0, 0.0
            box.tree = self._follow(np.stack([(low + high) / 2, (high - low) / 2, low, high], axis=1), box.state, 1)
            box.check_microseconds = self._check_microseconds
        return not queue

    def _ends(self, box: _Box) -> tuple[np.ndarray, np.ndarray]:
        return self._states[box.state].lows[box.row], self._states[box.state].highs[box.row]

    def _wake(self, box: _Box) -> None:
        if not box.is_waiting:
            box.is_waiting = True
            (self._sinks if self._is_sink[box.state] else self._queue).append(box)

    def _follow(self, hidden: np.ndarray, state: int, depth: int) -> _Tree:
        images = self._stepper.images(hidden)
        self._budget.spend(self._stepper.search_microseconds(images.shape[2]))
        self._check_microseconds += len(images) * self._stepper.check_microseconds(images.shape[2])
        self._images += len(images)
        if self._images > max(LARGEST_TREE, len(images)):
            raise TooCoarse
        tree: _Tree = []
        for image, reached in zip(images, self._acceptor.moves[state], strict=True):
            if self._stepper.accepts(image) != self._acceptor.accepting[reached]:
                raise TooCoarse
            own = self._states[reached]
            if (row := forms.first_holding(image, own.lows, own.highs, len(own.boxes))) >= 0:
                tree.append(own.boxes[row])
            elif depth < self._style.depth and self._is_large(image):
                tree.append(self._follow(image, reached, depth + 1))
            else:
                tree.append(self._join(image, own))
        return tree

    def _is_large(self, image: np.ndarray) -> bool:
        return forms.diameter(image, self._stepper.is_unbounded) > self._style.smallness * self._radius

    def _join(self, image: np.ndarray, own: _StateBoxes) -> _Box:
        stepper = self._stepper
        self._budget.spend(12 + len(own.boxes) * (4 + len(image)) / 600)
        anchor = forms.middle(image, stepper.is_unbounded)
        row = forms.nearest(anchor, own.anchors, len(own.boxes), self._radius)
        box = own.add(anchor) if row < 0 else own.boxes[row]
        box.growths += 1
        overshoot = OVERSHOOT if box.growths <= PATIENCE else LATE_OVERSHOOT
        if not forms.grow(*self._ends(box), image, overshoot, stepper.floor, stepper.ceiling) < WIDEST:
            raise TooCoarse
        self._wake(box)
        return box

    def invariant(self) -> tuple[list[ProvedBox], float]:
        """The boxes that the start leads to, and about how many microseconds the checker will take for them."""
        order, numbers = [self._start], {self._start: 0}

        def numbered(tree: _Tree) -> Tree:
            for branch in tree:
                if isinstance(branch, _Box) and branch not in numbers:
                    numbers[branch] = len(order)
                    order.append(branch)
            return [numbers[branch] if isinstance(branch, _Box) else numbered(branch) for branch in tree]

        # `order` grows while it is gone through.
        boxes = [ProvedBox(box.state, *self._ends(box), numbered(box.tree or [])) for box in order]
        return boxes, sum(box.check_microseconds for box in order)
