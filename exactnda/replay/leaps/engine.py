"""The engines that leap: one for the shift alone, and one for a replay that rests on the proof.

On a certified network, the point after n steps is ψ of the machine's configuration. So the machine leaps, and only
some stretches are compared at all three levels. They guard against a fault in the prover, and each must end where
the leaper does.
"""

from __future__ import annotations

import random
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

from exactnda.machines import TuringMachine
from exactnda.machines.base import counted
from exactnda.machines.words import Configuration, Words, front
from exactnda.replay.engines.base import CutShort, Diverged, Engine, Rules, ShiftEngine, Stop, outgrown
from exactnda.replay.engines.window import WindowEngine
from exactnda.replay.leaps.leaper import CENTRE, FlatTape, Leaper, LeapStop
from exactnda.support.options import FOREVER

AT_EACH_END = 1000
STRETCH = 100
SEED = 0

WINDOW_REACH = 256
"""More than the window engine ever holds of a side."""

SNAPSHOT_SHARE = 20
"""Keeping a configuration to come back to takes at most one part in so many of the time."""


class LeapingShiftEngine(ShiftEngine):
    """Runs a Turing machine of one tape by leaps, and compares nothing.

    It goes by the machine's own table. Whoever relies on where it arrives checks that, or has the proof.
    """

    name = "leap"

    def __init__(self, rules: Rules) -> None:
        super().__init__(rules)
        assert isinstance(self.built.machine, TuringMachine)
        self.leaper = Leaper(self.built.machine)
        self.leaper.on_poll = self._on_poll

    def _on_poll(self, flat: Callable[[], FlatTape]) -> None:
        self.on_progress(self.leaper.steps, lambda: self.leaper.configuration(flat()))

    def load(self, configuration: Configuration) -> None:
        self.leaper.load(configuration)
        self._loaded = sum(len(stream.symbols) for stream in configuration)

    def configuration(self) -> Configuration:
        return self.leaper.configuration(self.leaper.tree.flat())

    def peek(self, depths: tuple[int, ...]) -> Words:
        tree, reach = self.leaper.tree, max(depths)
        return front(self.leaper.configuration(tree.flat(tree.head - reach, tree.head + reach)), depths)

    def held(self) -> int:
        low, high = self.leaper.tree.extent()
        return high - low - self._loaded

    def advance(self, until: int) -> Stop:
        return self.advance_within(until, FOREVER)

    def advance_within(self, until: int, max_symbols: int) -> Stop:
        self.leaper.steps, self.leaper.has_no_limit = self.steps, until >= FOREVER
        return self._stop(self.leaper.advance(until, max_symbols), max_symbols)

    def _stop(self, end: LeapStop, max_symbols: int) -> Stop:
        self.steps = self.moves = self.leaper.steps
        if end is LeapStop.FULL:
            raise outgrown(max_symbols)
        if end is LeapStop.ENDLESS:
            raise CutShort(f"it never stops: its configuration comes back every {counted(self.leaper.period, 'step')}")
        return Stop.HALT if end is LeapStop.HALT else Stop.LIMIT

    def reach(self) -> list[int]:
        """Zeros: only a cylinder needs to know, and its runs do not leap."""
        return [0, 0]

    def growth(self, side: int) -> int:
        moved = self.leaper.tree.head - CENTRE
        return -moved if side else moved


class LeapEngine(LeapingShiftEngine):
    """Leaps, and has `lockstep`, a window or a full engine, replay both ends of the run and some stretches between."""

    def __init__(self, lockstep: Engine) -> None:
        super().__init__(lockstep.rules)
        self._lockstep = lockstep
        self._compared: set[int] = set()
        self._snapshots: list[tuple[int, FlatTape]] = []
        self._due = 0

    @property
    def compared(self) -> int:
        return len(self._compared)

    def _on_poll(self, flat: Callable[[], FlatTape]) -> None:
        super()._on_poll(flat)
        began, (newest, _) = time.monotonic_ns(), self._snapshots[-1]
        if began >= self._due and self.leaper.steps >= newest + AT_EACH_END:
            self._snapshots = [self._snapshots[-1], (self.leaper.steps, flat())]
            self._due = began + SNAPSHOT_SHARE * (time.monotonic_ns() - began)

    def advance_within(self, until: int, max_symbols: int) -> Stop:
        leaper = self.leaper
        self._snapshots = [(leaper.steps, leaper.tree.flat())]
        end = self._compare(min(AT_EACH_END, until), max_symbols)
        leaper.has_no_limit = until >= FOREVER
        for stretch in _stretches(until):
            if end is LeapStop.LIMIT:
                end = leaper.advance(stretch.start, max_symbols)
            if end is LeapStop.LIMIT:
                end = self._compare(stretch.stop, max_symbols)
        if end is LeapStop.LIMIT:
            end = leaper.advance(until, max_symbols)
        leaper.has_no_limit = False
        if end is not LeapStop.LIMIT:
            self._compare_last(max_symbols)
        return self._stop(end, max_symbols)

    def _compare_last(self, max_symbols: int) -> None:
        """Compare the last steps of a run that has ended before its limit.

        Such an end shows only on arriving there, so go back. The older snapshot is far enough behind.
        """
        leaper, last = self.leaper, self.leaper.steps
        first = max(last - AT_EACH_END, 0)
        if not self._compared.issuperset(range(first, last)):
            leaper.steps, flat = next(kept for kept in reversed(self._snapshots) if kept[0] <= first)
            leaper.tree.load(flat)
            leaper.advance(first, max_symbols)
            self._compare(last, max_symbols)

    def _compare(self, until: int, max_symbols: int) -> LeapStop:
        """Leap to `until`, and take the same steps at all three levels.

        The window engine compares forms that hold for any rest of the tape, so it needs only the cells near the
        head. Where it cannot decide a step that way, it gets the whole tape.
        """
        leaper, tree, first = self.leaper, self.leaper.tree, self.leaper.steps
        reach = until - first + WINDOW_REACH
        near = tree.head - reach, tree.head + reach
        before = tree.flat(*near) if self._needs_only_near(tree.flat(*near), until - first) else tree.flat()
        end = leaper.advance(until, max_symbols)
        lockstep = self._lockstep
        lockstep.load(leaper.configuration(before))
        lockstep.steps = lockstep.moves = 0
        try:
            lockstep.advance(leaper.steps - first)
        except Diverged:
            self.steps = self.moves = first + lockstep.steps
            self.load(lockstep.configuration())
            raise
        finally:
            self._compared.update(range(first, first + lockstep.steps))
        is_near = (before.low, before.low + len(before.cells)) == near
        after = leaper.configuration(tree.flat(*near) if is_near else tree.flat())
        if (first + lockstep.steps, lockstep.configuration()) != (leaper.steps, after):
            raise AssertionError(f"the leap from step {first:,} does not arrive where the replay does")
        return end

    def _needs_only_near(self, near: FlatTape, steps: int) -> bool:
        window = self._lockstep
        if not isinstance(window, WindowEngine):
            return False
        window.load(self.leaper.configuration(near))
        window.steps = window.exact_steps = 0
        with suppress(Diverged):
            window.advance(steps)
            return not window.exact_steps
        return False


def _stretches(until: int) -> Iterator[range]:
    """A seeded stretch between each power of ten and the next, and the last steps before the limit."""
    chance, last = random.Random(SEED), until - AT_EACH_END
    power = 10 * AT_EACH_END
    while (start := chance.randrange(power // 10 + STRETCH, power - STRETCH)) + STRETCH <= last:
        yield range(start, start + STRETCH)
        power *= 10
    if AT_EACH_END < until < FOREVER:
        yield range(max(last, AT_EACH_END), until)
