"""A Turing machine of one tape, run from its own table by leaps, or by plain steps where those are quicker."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from exactnda.machines import TuringMachine
from exactnda.machines.turing import MOVES
from exactnda.machines.words import Configuration, Stream, Word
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

WORK = 1 << 18
"""Look-ups between returns to Python, for progress and Ctrl-C."""

FIRST_BURST = 1 << 23
PLAIN_STEPS = 1 << 24
"""Plain steps between such returns."""

MARGIN = 4096
WIDEST = 1 << 60


class FlatTape(NamedTuple):
    """A configuration with its tape spelled out. `cells` starts at position `low`, and all others are blank."""

    cells: Any
    low: int
    head: int
    state: int

    def between(self, low: int, high: int) -> FlatTape:
        cells = np.zeros(high - low, np.uint16)
        first, end = max(low, self.low), min(high, self.low + len(self.cells))
        if first < end:
            cells[first - low : end - low] = self.cells[first - self.low : end - self.low]
        return self._replace(cells=cells, low=low)


class TapeTree:
    """The tape as a tree of shared nodes, with its memo: the arrays of `kernels`, and the way into and out of them.

    Its clock only measures stretches of a run. The run's own count is a Python integer, kept by the leaper.
    """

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

    def load(self, flat: FlatTape, *, forget: bool = False) -> None:
        """Put this configuration into the tree. The memo stays true of any tape, so it is kept if there is room."""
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

    def flat(self, low: int | None = None, high: int | None = None) -> FlatTape:
        """The cells between two positions, or else all that matter."""
        if low is None or high is None:
            low, high = self.extent()
        cells = np.zeros(high - low, np.uint16)
        at.spell(self.counters, self.frames, self.nodes, self.blanks, low, cells)
        return FlatTape(cells, low, self.head, int(self.counters[at.STATE]))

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


class LeapStop(Enum):
    """Why `Leaper.advance` returned."""

    LIMIT = "the step count asked for is reached"
    HALT = "there is no rule"
    FULL = "the head would go beyond the cells that are allowed"
    ENDLESS = "a configuration has come back, and there is no step count to reach"


class Leaper:
    """Runs the machine on a `TapeTree`, and on a `FlatTape` for as long as leaps do not pay."""

    def __init__(self, machine: TuringMachine) -> None:
        self.left, self.right = machine.sides
        states, symbols = self.left.numbering(0), self.right.numbering(0)
        self.bits, state_bits = (max(len(numbering) - 1, 1).bit_length() for numbering in (symbols, states))
        self.table = np.full(len(states) << self.bits, -1, np.int64)
        for rule in machine.rules:
            action = (states[rule.next] << self.bits | symbols[rule.write[0]]) << 2 | MOVES[rule.move[0]] + 1
            self.table[states[rule.state] << self.bits | symbols[rule.read[0]]] = action
        self.tree = TapeTree(self.table, self.bits, state_bits)
        self.steps, self.period = 0, 0
        self.has_no_limit = False
        """Whether the run is to go on until it stops, so that a cycle ends it."""
        self.on_poll: Callable[[Callable[[], FlatTape]], None] = lambda flat: None
        """Called now and then, with a way to get the configuration after `steps` steps."""
        self._burst, self._width_of_burst = FIRST_BURST, 0
        self._plain_due, self._gained, self._forgettings = False, 0, 0

    def load(self, configuration: Configuration) -> None:
        (state, *left), right = (
            side.numbers(s.symbols) for side, s in zip((self.left, self.right), configuration, strict=True)
        )
        flat = FlatTape(np.array(left[::-1] + right, np.uint16), CENTRE - len(left), CENTRE, state)
        self.tree.load(flat)
        self.tree.counters[at.LOW], self.tree.counters[at.HIGH] = self.tree.extent()
        self.tree.counters[at.WORK] = WORK
        self._first_width = self._width

    def configuration(self, flat: FlatTape) -> Configuration:
        at_head = flat.head - flat.low
        left, right = flat.cells[: max(at_head, 0)][::-1], flat.cells[max(at_head, 0) :]
        left_gap, right_gap = max(at_head - len(flat.cells), 0), max(-at_head, 0)
        words = (self.left.head[0][flat.state], *self._word(left, left_gap)), self._word(right, right_gap)
        return tuple(Stream(word, (self.right.blank,)) for word in words)

    def _word(self, cells: np.ndarray, gap: int) -> Word:
        """So many blanks and then these cells, without the blanks at their end."""
        written = cells != 0
        if not written.any():
            return ()
        length = len(cells) - int(written[::-1].argmax())
        return (self.right.blank,) * gap + tuple(np.array(self.right.tail, object)[cells[:length]].tolist())

    @property
    def _width(self) -> int:
        return int(self.tree.counters[at.HIGH] - self.tree.counters[at.LOW])

    def advance(self, until: int, max_symbols: int = WIDEST) -> LeapStop:
        """Go on to step `until`, while the head visits at most `max_symbols` cells beyond those that were loaded."""
        tree = self.tree
        while self.steps < until:
            if self._plain_due:
                reason = self._step_plainly(until, max_symbols)
            else:
                reason, taken = tree.leap(until - self.steps)
                self.steps += taken
                self._gained += taken
                self.period = int(tree.clock[at.PERIOD]) if reason == at.CYCLE else self.period
            if reason == at.HALT:
                return LeapStop.HALT
            if reason == at.OUT_OF_BOUNDS and not self._widen(tree.head, max_symbols):
                return LeapStop.FULL
            if reason == at.CYCLE:
                if self.has_no_limit:
                    return LeapStop.ENDLESS
                self.steps += (until - self.steps) // self.period * self.period
            elif reason == at.NO_ROOM:
                flat = tree.flat()
                tree.load(flat, forget=True)
                tree.counters[at.WORK] -= MARGIN + len(flat.cells) // at.STEPS_PER_WORK
                # Forgetting hides a cycle from the tree. Plain bursts, ever rarer and longer, find it.
                self._forgettings += 1
                self._plain_due = self._forgettings.bit_count() == 1
            elif reason == at.WORK_SPENT:
                # Leaps do not pay on a tape without repeats, nor when the tables forget too soon.
                self._plain_due = self._gained < WORK * at.STEPS_PER_WORK
                if not self._plain_due and self._width != self._width_of_burst:
                    self._burst = FIRST_BURST
                self._gained, tree.counters[at.WORK] = 0, WORK
                self.on_poll(tree.flat)
        return LeapStop.LIMIT

    def _widen(self, head: int, max_symbols: int) -> bool:
        """Move a bound out beyond the head, by whole leaves, if that is allowed."""
        counters, leaf = self.tree.counters, 1 << self.tree.leaf_order
        if counters[at.LOW] <= head < counters[at.HIGH]:
            return True
        room = min(max_symbols, WIDEST) + self._first_width - self._width
        more = -(-min(self._width // 8 + 1, room) // leaf) * leaf
        if more > 0:
            counters[at.LOW if head < counters[at.LOW] else at.HIGH] += -more if head < counters[at.LOW] else more
        return more > 0

    def _step_plainly(self, until: int, max_symbols: int) -> int:
        """Take a burst of plain steps, twice as long as the last one, so that it comes to hold any cycle."""
        flat, end = self.tree.flat(), min(until, self.steps + self._burst)
        reason = at.OUT_OF_BOUNDS
        while reason == at.OUT_OF_BOUNDS and self.steps < end and self._widen(flat.head, max_symbols):
            margin, counters = MARGIN + len(flat.cells), self.tree.counters
            flat = flat.between(
                max(flat.low - margin, int(counters[at.LOW])),
                min(flat.low + len(flat.cells) + margin, int(counters[at.HIGH])),
            )
            reason, flat = self._step_within(flat, end)
        self.tree.load(flat)
        self._plain_due, self._burst, self._width_of_burst = False, 2 * self._burst, self._width
        return at.LIMIT if reason == at.OUT_OF_BOUNDS else reason

    def _step_within(self, flat: FlatTape, end: int) -> tuple[int, FlatTape]:
        saved, since, reason = (flat.cells.copy(), flat.state, flat.head - flat.low), self.steps, at.LIMIT
        while reason == at.LIMIT and self.steps < end:
            now = (flat.cells, flat.state, flat.head - flat.low, min(end - self.steps, PLAIN_STEPS))
            reason, state, head, taken = at.step_plainly(self.table, self.bits, *now, *saved)
            flat = flat._replace(head=flat.low + head, state=state)
            self.steps += taken
            self.on_poll(partial(flat.between, flat.low, flat.low + len(flat.cells)))
        self.period = self.steps - since if reason == at.CYCLE else self.period
        return reason, flat
