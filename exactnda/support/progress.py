"""How long work reports on itself. The library never prints."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, int, int | None], None]
"""Called with the task's name, the work done, and the total if it is known."""


def silent(task: str, done: int, total: int | None) -> None:
    """Report nothing."""
