"""The work that the searches may do. It is counted, not timed, so that a result repeats."""

from __future__ import annotations

from exactnda.support.progress import Progress

MICROSECONDS = 1000
"""In one unit of ``--budget``."""


class Budget:
    """Work that is left. A search charges what a piece of work would take on a usual core, by a formula of its own."""

    def __init__(self, units: int, progress: Progress) -> None:
        self.total, self.spent, self.task = units * MICROSECONDS, 0, ""
        self._progress, self._allowed = progress, 0

    @property
    def left(self) -> int:
        """The microseconds that are left in all."""
        return max(0, self.total - self.spent)

    def allow(self, task: str, microseconds: int) -> None:
        """Begin a turn of one search, which may spend so much of what is left."""
        self.task, self._allowed = task, self.spent + min(microseconds, self.left)

    @property
    def is_spent(self) -> bool:
        """Whether the present turn is over."""
        return self.spent >= self._allowed

    def spend(self, microseconds: float) -> None:
        """Charge for some work, and report the progress."""
        before = self.spent // (50 * MICROSECONDS)
        self.spent += round(microseconds)
        if self.spent // (50 * MICROSECONDS) > before:
            self._progress(self.task, min(self.spent, self.total) // MICROSECONDS, self.total // MICROSECONDS)
