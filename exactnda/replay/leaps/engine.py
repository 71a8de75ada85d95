"""A replay that rests on the proof: the machine leaps, and only some stretches are compared at all three levels.

On a certified network, the point after n steps is ψ of the machine's configuration. The stretches guard against a
fault in the prover, and each must end where the leaper does.
"""

from __future__ import annotations

import random
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

from exactnda.replay.engines.base import Diverged, Engine, Rules, Stop
from exactnda.replay.engines.full import FullEngine
from exactnda.replay.engines.program import DoesNotFit
from exactnda.replay.engines.window import WindowEngine
from exactnda.replay.leaps.leaper import End
from exactnda.replay.leaps.scout import LeapScout
from exactnda.replay.leaps.tree import Flat
from exactnda.replay.options import FOREVER

AT_EACH_END = 1000
STRETCH = 100
SEED = 0

WINDOW_REACH = 256
"""More than the window engine ever holds of a side."""

SNAPSHOT_SHARE = 20
"""Keeping a configuration to come back to takes at most one part in so many of the time."""


class LeapEngine(LeapScout):
    def __init__(self, rules: Rules) -> None:
        super().__init__(rules)
        self._lockstep: Engine = FullEngine(rules)
        with suppress(DoesNotFit):
            self._lockstep = WindowEngine(rules)
        self._compared: set[int] = set()
        self._snapshots: list[tuple[int, Flat]] = []
        self._due = 0

    @property
    def compared(self) -> int:
        return len(self._compared)

    def _breathe(self, flat: Callable[[], Flat]) -> None:
        super()._breathe(flat)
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
            if end is End.LIMIT:
                end = leaper.advance(stretch.start, max_symbols)
            if end is End.LIMIT:
                end = self._compare(stretch.stop, max_symbols)
        if end is End.LIMIT:
            end = leaper.advance(until, max_symbols)
        leaper.has_no_limit = False
        if end is not End.LIMIT:
            self._compare_last(max_symbols)
        return self._stop(end, max_symbols)

    def _compare_last(self, max_symbols: int) -> None:
        """A run's end shows only on arriving there, so go back. The older snapshot is far enough behind."""
        leaper, last = self.leaper, self.leaper.steps
        first = max(last - AT_EACH_END, 0)
        if not self._compared.issuperset(range(first, last)):
            leaper.steps, flat = next(kept for kept in reversed(self._snapshots) if kept[0] <= first)
            leaper.tree.load(flat)
            leaper.advance(first, max_symbols)
            self._compare(last, max_symbols)

    def _compare(self, until: int, max_symbols: int) -> End:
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

    def _needs_only_near(self, near: Flat, steps: int) -> bool:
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
