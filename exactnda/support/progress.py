"""How long work reports on itself. The library never prints."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, int, int | None], None]
"""Called with the task's name, the work done, and the total if it is known."""

Warn: TypeAlias = Callable[[str], None]
"""Called with a sentence that the user should see now, while the work goes on."""


class Notice(str):
    """A warning that is given to a `Progress` in place of a task's name. The numbers are those of the current task."""


def warner(progress: Progress) -> Warn:
    """Return a function that sends warnings through `progress`, for use before any task has begun."""
    return lambda message: progress(Notice(message), 0, None)


def silent(task: str, done: int, total: int | None) -> None:
    """Report nothing."""


def unheard(message: str) -> None:
    """Warn nobody."""
