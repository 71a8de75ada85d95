"""Where results and progress go."""

from __future__ import annotations

import sys
import time
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from exactnda.support.errors import printable
from exactnda.support.files import dump_json, require_writable, write_whole
from exactnda.support.progress import Progress, silent

PATIENCE = 400_000_000
"""Nanoseconds of work before a progress bar appears."""


def check_output(path: str | None, *inputs: str | None) -> None:
    """Refuse an unusable output before the work starts."""
    if path is not None:
        require_writable(path, ("/dev/stdin" if name == "-" else name for name in inputs if name))


def emit(content: str | bytes, path: str | None) -> None:
    if path is not None:
        write_whole(path, content)
    elif isinstance(content, bytes):
        sys.stdout.buffer.write(content)
    else:
        sys.stdout.write(content)


def emit_json(value: Any, path: str | None) -> None:
    emit(dump_json(value) + "\n", path)


def columns(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> str:
    """Aligned plain text. Nothing in a cell is taken as markup or as a control code."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = (gaps[n] + cell if n in right else cell + gaps[n] for n, cell in enumerate(row))
        lines.append("  ".join(padded).rstrip() + "\n")
    return "".join(lines)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") - bool(unicodedata.combining(c)) for c in text)


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal and the work turns out to be long."""
    if not (wanted and sys.stderr.isatty()):
        yield silent
        return
    due = time.monotonic_ns() + PATIENCE
    bar: Any = None
    current = ""

    def report(task: str, done: int, total: int | None) -> None:
        nonlocal bar, current
        if bar is None:
            if time.monotonic_ns() < due:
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
