"""A Turing machine of one tape, run from its own table by leaps, or by plain steps where those are quicker."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from functools import partial
from typing import TypeAlias

import numpy as np

from exactnda.machines import TuringMachine
from exactnda.machines.turing import MOVES
from exactnda.machines.words import Configuration, Stream, Word
from exactnda.replay.leaps import kernels as at
from exactnda.replay.leaps.tree import CENTRE, Flat, Tree

WORK = 1 << 18
"""Look-ups between returns to Python, for progress and Ctrl-C."""

FIRST_BURST = 1 << 23
PLAIN_STEPS = 1 << 24
"""Plain steps between such returns."""

MARGIN = 4096
WIDEST = 1 << 60

Breath: TypeAlias = Callable[[Callable[[], Flat]], None]


class End(Enum):
    LIMIT = "the step count asked for is reached"
    HALT = "there is no rule"
    FULL = "the head would go beyond the cells that are allowed"
    ENDLESS = "a configuration has come back, and there is no step count to reach"


class Leaper:
    """`on_breath` is called now and then, with a way to get the configuration after `steps` steps."""

    def __init__(self, machine: TuringMachine) -> None:
        self.left, self.right = machine.sides
        states, symbols = self.left.numbering(0), self.right.numbering(0)
        self.bits, state_bits = (max(len(numbering) - 1, 1).bit_length() for numbering in (symbols, states))
        self.table = np.full(len(states) << self.bits, -1, np.int64)
        for rule in machine.rules:
            action = (states[rule.next] << self.bits | symbols[rule.write[0]]) << 2 | MOVES[rule.move[0]] + 1
            self.table[states[rule.state] << self.bits | symbols[rule.read[0]]] = action
        self.tree = Tree(self.table, self.bits, state_bits)
        self.steps, self.period = 0, 0
        self.has_no_limit = False
        """Whether the run is to go on until it stops, so that a cycle ends it."""
        self.on_breath: Breath = lambda flat: None
        self._burst, self._width_of_burst = FIRST_BURST, 0
        self._plain_due, self._gained, self._forgettings = False, 0, 0

    def load(self, configuration: Configuration) -> None:
        (state, *left), right = (
            side.numbers(s.symbols) for side, s in zip((self.left, self.right), configuration, strict=True)
        )
        flat = Flat(np.array(left[::-1] + right, np.uint16), CENTRE - len(left), CENTRE, state)
        self.tree.load(flat)
        self.tree.counters[at.LOW], self.tree.counters[at.HIGH] = self.tree.extent()
        self.tree.counters[at.WORK] = WORK
        self._first_width = self._width

    def configuration(self, flat: Flat) -> Configuration:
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

    def advance(self, until: int, max_symbols: int = WIDEST) -> End:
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
                return End.HALT
            if reason == at.FENCE and not self._widen(tree.head, max_symbols):
                return End.FULL
            if reason == at.CYCLE:
                if self.has_no_limit:
                    return End.ENDLESS
                self.steps += (until - self.steps) // self.period * self.period
            elif reason == at.NO_ROOM:
                flat = tree.flat()
                tree.load(flat, forget=True)
                tree.counters[at.WORK] -= MARGIN + len(flat.cells) // at.STEPS_PER_WORK
                # Forgetting hides a cycle from the tree. Plain bursts, ever rarer and longer, find it.
                self._forgettings += 1
                self._plain_due = self._forgettings.bit_count() == 1
            elif reason == at.BREATH:
                # Leaps do not pay on a tape without repeats, nor when the tables forget too soon.
                self._plain_due = self._gained < WORK * at.STEPS_PER_WORK
                if not self._plain_due and self._width != self._width_of_burst:
                    self._burst = FIRST_BURST
                self._gained, tree.counters[at.WORK] = 0, WORK
                self.on_breath(tree.flat)
        return End.LIMIT

    def _widen(self, head: int, max_symbols: int) -> bool:
        """Move the fence out beyond the head, by whole leaves, if that is allowed."""
        counters, leaf = self.tree.counters, 1 << self.tree.leaf_order
        if counters[at.LOW] <= head < counters[at.HIGH]:
            return True
        room = min(max_symbols, WIDEST) + self._first_width - self._width
        more = -(-min(self._width // 8 + 1, room) // leaf) * leaf
        if more > 0:
            counters[at.LOW if head < counters[at.LOW] else at.HIGH] += -more if head < counters[at.LOW] else more
        return more > 0

    def _step_plainly(self, until: int, max_symbols: int) -> int:
        """A burst of plain steps, twice as long as the last one, so that it comes to hold any cycle."""
        flat, end = self.tree.flat(), min(until, self.steps + self._burst)
        reason = at.FENCE
        while reason == at.FENCE and self.steps < end and self._widen(flat.head, max_symbols):
            margin, counters = MARGIN + len(flat.cells), self.tree.counters
            flat = flat.between(
                max(flat.low - margin, int(counters[at.LOW])),
                min(flat.low + len(flat.cells) + margin, int(counters[at.HIGH])),
            )
            reason, flat = self._step_within(flat, end)
        self.tree.load(flat)
        self._plain_due, self._burst, self._width_of_burst = False, 2 * self._burst, self._width
        return at.LIMIT if reason == at.FENCE else reason

    def _step_within(self, flat: Flat, end: int) -> tuple[int, Flat]:
        saved, since, reason = (flat.cells.copy(), flat.state, flat.head - flat.low), self.steps, at.LIMIT
        while reason == at.LIMIT and self.steps < end:
            now = (flat.cells, flat.state, flat.head - flat.low, min(end - self.steps, PLAIN_STEPS))
            reason, state, head, taken = at.step_plainly(self.table, self.bits, *now, *saved)
            flat = flat._replace(head=flat.low + head, state=state)
            self.steps += taken
            self.on_breath(partial(flat.between, flat.low, flat.low + len(flat.cells)))
        self.period = self.steps - since if reason == at.CYCLE else self.period
        return reason, flat
