"""Keeping the garbage collector out of the way of large networks."""

from __future__ import annotations

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collector() -> Iterator[None]:
    """Networks are millions of small tuples without cycles; the collector would scan them again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def collect_rarely() -> None:
    """For a process of our own: loading Numba and leaving both spend much of their time in the collector."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
