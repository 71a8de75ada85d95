"""The leaper in the place of a scout."""

from __future__ import annotations

from collections.abc import Callable

from exactnda.machines import TuringMachine
from exactnda.machines.base import counted
from exactnda.machines.words import Configuration, Words, front
from exactnda.replay.engines.base import CutShort, Rules, Scout, Stop, outgrown
from exactnda.replay.leaps.leaper import End, Leaper
from exactnda.replay.leaps.tree import CENTRE, Flat
from exactnda.replay.options import FOREVER


class LeapScout(Scout):
    """It goes by the machine's own table. Whoever relies on where it arrives checks that, or has the proof."""

    name = "leap"

    def __init__(self, rules: Rules) -> None:
        super().__init__(rules)
        assert isinstance(self.built.machine, TuringMachine)
        self.leaper = Leaper(self.built.machine)
        self.leaper.on_breath = self._breathe

    def _breathe(self, flat: Callable[[], Flat]) -> None:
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

    def _stop(self, end: End, max_symbols: int) -> Stop:
        self.steps = self.moves = self.leaper.steps
        if end is End.FULL:
            raise outgrown(max_symbols)
        if end is End.ENDLESS:
            raise CutShort(f"it never stops: its configuration comes back every {counted(self.leaper.period, 'step')}")
        return Stop.HALT if end is End.HALT else Stop.LIMIT

    def reach(self) -> list[int]:
        """Only a cylinder needs to know, and its runs do not leap."""
        return [0, 0]

    def growth(self, side: int) -> int:
        moved = self.leaper.tree.head - CENTRE
        return -moved if side else moved
