"""Where results and progress go."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from exactnda.support.errors import printable
from exactnda.support.files import dump_json, write_whole
from exactnda.support.progress import Notice, Progress

QUIET_NANOSECONDS = 400_000_000
"""The time of work before a progress bar appears."""


def warn(message: str) -> None:
    print(printable(f"warning: {message}"), file=sys.stderr)


def note(*messages: str) -> None:
    for message in messages:
        print(f"note: {message}", file=sys.stderr)


def emit(content: str | bytes, path: str | None) -> None:
    if path is not None:
        write_whole(path, content)
    elif isinstance(content, bytes):
        sys.stdout.buffer.write(content)
    else:
        sys.stdout.write(content)


def emit_json(value: Any, path: str | None) -> None:
    emit(dump_json(value) + "\n", path)


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal and the work turns out to be long. A `Notice` is always shown."""
    has_bar = wanted and sys.stderr.isatty()
    due = time.monotonic_ns() + QUIET_NANOSECONDS
    bar: Any = None
    current = ""

    def report(task: str, done: int, total: int | None) -> None:
        nonlocal bar, current
        if isinstance(task, Notice):
            warn(task)
            return
        if bar is None:
            if not has_bar or time.monotonic_ns() < due:
                return
            bar = stack.enter_context(_rich_bar())
        if task != current:
            for old in bar.task_ids:
                bar.remove_task(old)
            bar.add_task(printable(task), total=total)
            current = task
        bar.update(bar.task_ids[0], completed=done)

    with ExitStack() as stack:
        yield report


def _rich_bar() -> Any:
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TextColumn("{task.completed:,}"),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
