"""What all engines share: their interface, and what they need to know about each cell."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

from exactnda.machines.marks import agrees_with_machine
from exactnda.machines.words import Configuration, Words
from exactnda.network.construction import Construction

MAX_KEPT = 50_000
"""Cells whose rule is remembered at a time."""


class Stop(Enum):
    """Why `Engine.advance` returned."""

    LIMIT = "the step count asked for is reached"
    HALT = "the cell has no rule"
    WATCH = "someone outside wants to see this cell before its step"


class Diverged(Exception):
    """Raised when the next step would differ at `level`. The engine still stands before that step."""

    def __init__(self, level: str) -> None:
        super().__init__(level)
        self.level = level


class CutShort(Exception):
    """Raised to end a run whose machine has not stopped. The message says why."""


def outgrown(max_symbols: int) -> CutShort:
    return CutShort(f"the sides would grow by more than {max_symbols:,} symbols; see --max-symbols")


class CellRule(NamedTuple):
    """What an engine needs to know to take a step in one cell."""

    pushed: Words | None
    """The words that replace the cell's; None if the shift has no rule here."""
    counted: bool
    """Whether the move completes one of the user's transitions."""
    watched: bool
    """Whether a probe or an observer wants to see the run before this step."""
    faithful: bool
    """Whether the machine's own step agrees with the shift here."""


class Rules(dict[Words, CellRule]):
    """The shift's rule for each cell, compared with the machine when a run first meets it."""

    def __init__(
        self, built: Construction, watched: Callable[[Words], bool] | None = None, *, count_all: bool = False
    ) -> None:
        super().__init__()
        self.built, self.watched, self.count_all = built, watched, count_all

    def __missing__(self, cell: Words) -> CellRule:
        machine, pushed = self.built.machine, self.built.shift.rule(cell)
        if len(self) > MAX_KEPT:
            self.clear()
        rule = self[cell] = CellRule(
            pushed,
            self.count_all or pushed is None or machine.completes(pushed),
            self.watched is not None and self.watched(cell),
            agrees_with_machine(machine.step, cell, pushed),
        )
        return rule


class Engine(ABC):
    """Holds a configuration and advances it. `steps` counts the user's transitions, `moves` the shift's."""

    name: str
    exact_steps = 0
    """How many steps the window engine could not decide, and took with the whole numbers."""

    def __init__(self, rules: Rules) -> None:
        self.rules, self.built = rules, rules.built
        self.depths = self.built.shift.depths
        self.steps = self.moves = self._taken_over = 0
        self._most_added = max(sum(most for _, most in self.built.shift.growth), 1)
        self.on_progress: Callable[[int, Callable[[], Configuration]], None] = lambda steps, configuration: None
        """Called now and then with a step count that is established, and a way to get its configuration."""

    @abstractmethod
    def load(self, configuration: Configuration) -> None: ...

    @abstractmethod
    def configuration(self) -> Configuration: ...

    @abstractmethod
    def peek(self, depths: tuple[int, ...]) -> Words:
        """The nearest symbols of each side, at a cost that does not grow with the tape."""

    @abstractmethod
    def held(self) -> int:
        """About how many symbols the run has added to the sides in memory."""

    @abstractmethod
    def advance(self, until: int) -> Stop:
        """Step until `steps` reaches `until`. The first step is taken even if its cell is watched."""

    def advance_within(self, until: int, max_symbols: int) -> Stop:
        """Advance towards `until`, but only as far as surely keeps the sides within `max_symbols`."""
        room = max_symbols - self.held()
        if room < 0:
            raise outgrown(max_symbols)
        return self.advance(min(until, self.steps + 1 + room // self._most_added))

    @property
    def compared(self) -> int:
        """At how many of its steps this engine has compared all three levels."""
        return self.steps - self._taken_over

    def take_over(self, other: Engine) -> None:
        """Go on from where another engine stands. Its steps do not count as compared."""
        self.load(other.configuration())
        self.steps, self.moves = other.steps, other.moves
        self._taken_over = other.steps


class ShiftEngine(Engine):
    """An engine that steps the shift alone. It verifies nothing; it finds out what lies ahead."""

    @abstractmethod
    def reach(self) -> list[int]:
        """How deep into each side of the loaded configuration the run has looked."""

    @abstractmethod
    def growth(self, side: int) -> int:
        """How many symbols a side has gained since the configuration was loaded."""
