"""The tape as a tree of shared nodes, with its memo: the arrays of `kernels`, and the way into and out of them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from exactnda.replay.engines.layout import INT_LIMIT
from exactnda.replay.engines.program import Array
from exactnda.replay.leaps import kernels as at

ROOT_ORDER = 62
CENTRE = (1 << ROOT_ORDER) // 3
"""Where the head starts. Its bits alternate, so the tape can grow both ways before it crosses a high boundary."""

FEWEST_NODES = 1 << 15
MOST_NODES = 1 << 23
"""New nodes between two times of forgetting. The tables start small, and grow each time; at most they take 700 MB."""

_SPARE_NODES = 4 * ROOT_ORDER
"""The blank nodes, the head's path, and what one round of the kernel can add."""


class Flat(NamedTuple):
    """A configuration with its tape spelled out. `cells` starts at position `low`, and all others are blank."""

    cells: Any
    low: int
    head: int
    state: int

    def between(self, low: int, high: int) -> Flat:
        cells = np.zeros(high - low, np.uint16)
        first, end = max(low, self.low), min(high, self.low + len(self.cells))
        if first < end:
            cells[first - low : end - low] = self.cells[first - self.low : end - self.low]
        return self._replace(cells=cells, low=low)


class Tree:
    """Its clock only measures stretches of a run. The run's own count is a Python integer, kept by the leaper."""

    def __init__(self, table: Array, symbol_bits: int, state_bits: int) -> None:
        self.table = table
        self.counters = np.zeros(at.COUNTERS, np.int64)
        self.leaf_order = min((62 // symbol_bits).bit_length() - 1, 3)
        self.counters[at.SYMBOL_BITS : at.LEAF_ORDER + 1] = symbol_bits, state_bits, self.leaf_order
        levels = ROOT_ORDER - self.leaf_order
        self.frames, self.blanks = np.zeros((levels, at.FRAME_COLUMNS), np.int64), np.zeros(levels, np.int64)
        self.clock = np.zeros(3, np.int64)
        self.times = np.zeros((levels, 2), np.int64)
        self._allowance = min(FEWEST_NODES, MOST_NODES)
        self.nodes = np.zeros(0, np.int64)

    def load(self, flat: Flat, *, forget: bool = False) -> None:
        """What is remembered stays true of any tape, so it is kept if there is room."""
        size, bits = 1 << self.leaf_order, int(self.counters[at.SYMBOL_BITS])
        first = min(flat.low, flat.head) // size
        end = -(-max(flat.low + len(flat.cells), flat.head + 1) // size)
        columns = flat.between(first * size, end * size).cells.reshape(-1, size).T
        contents: Any = -1 - sum(column.astype(np.int64) << (n * bits) for n, column in enumerate(columns))
        needed = 2 * (end - first) + _SPARE_NODES
        if forget:
            self._allowance = min(4 * self._allowance, MOST_NODES)
        if forget := forget or self.counters[at.NODES] + needed >= len(self.nodes):
            self._clear(needed)
        blank: Any = -1
        for level, frame in enumerate(self.frames):
            numbers = at.number_nodes(np.append(contents, blank), self.nodes, self.places, self.counters)
            self.blanks[level] = numbers[-1]
            padding = numbers[-1:]
            pairs = np.concatenate([padding[: first % 2], numbers[:-1], padding[: end % 2]]).reshape(-1, 2)
            first, end = first // 2, -(-end // 2)
            frame[:] = 0
            frame[at.LEFT], frame[at.RIGHT] = pairs[(flat.head >> (self.leaf_order + level + 1)) - first]
            contents, blank = pairs[:, 0] << at.HALF_BITS | pairs[:, 1], numbers[-1] << at.HALF_BITS | numbers[-1]
        self.counters[at.HEAD : at.LEVEL + 1] = flat.head, flat.state, 0
        if forget:
            self.counters[at.MOST_NODES] = self.counters[at.NODES] + self._allowance

    def _clear(self, needed: int) -> None:
        capacity, remembered = 2 * needed + self._allowance, 1 << (2 * self._allowance - 1).bit_length()
        self.nodes = self.places = self.memo = self.memo_steps = np.zeros(0, np.int64)  # The old ones go first.
        self.nodes = np.zeros(capacity, np.int64)
        self.places = np.zeros(1 << (3 * capacity // 2).bit_length(), np.int32)
        self.memo = np.zeros((remembered, 2), np.int64)
        self.memo_steps = np.zeros(remembered, np.int64)
        self.counters[at.NODES] = 0

    def flat(self, low: int | None = None, high: int | None = None) -> Flat:
        """The cells between two positions, or else all that matter."""
        if low is None or high is None:
            low, high = self.extent()
        cells = np.zeros(high - low, np.uint16)
        at.spell(self.counters, self.frames, self.nodes, self.blanks, low, cells)
        return Flat(cells, low, self.head, int(self.counters[at.STATE]))

    def extent(self) -> tuple[int, int]:
        return at.extent(self.counters, self.frames, self.nodes, self.blanks)

    @property
    def head(self) -> int:
        return int(self.counters[at.HEAD])

    def leap(self, most: int) -> tuple[int, int]:
        """Take at most so many steps. Returns the kernel's reason for stopping, and the steps taken."""
        if self.clock[at.NOW] >= INT_LIMIT:
            # The clock starts again before it could wrap. Loading closes the frames, which hold its old readings.
            self.load(self.flat())
            self.clock[at.NOW] = 0
        before = int(self.clock[at.NOW])
        self.clock[at.UNTIL] = min(before + most, INT_LIMIT)
        arrays = (self.frames, self.times, self.nodes, self.places, self.memo, self.memo_steps)
        reason = at.leap(self.table, self.counters, self.clock, *arrays)
        return reason, int(self.clock[at.NOW]) - before
