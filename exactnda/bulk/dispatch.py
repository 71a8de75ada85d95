"""Hand jobs to workers in chunks, and give their records back in order, each exactly once."""

from __future__ import annotations

import queue
import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from typing import TypeAlias

from exactnda.bulk.listing import Job
from exactnda.bulk.records import Settings, packed, to_line, verify_jobs
from exactnda.support.workers import ClusterError, Workers

Lines: TypeAlias = list[tuple[str, str]]
Task: TypeAlias = Future[tuple[Lines, int]]

CHUNK_TIME = 100_000_000
"""Nanoseconds of work that a chunk should hold."""
LARGEST_CHUNK = 64
CHUNKS_AHEAD = 128
"""For each worker: how many finished chunks may wait behind one slow machine."""


class _Feed:
    """Reads the list in a thread, so that a slow pipe holds back no finished record."""

    def __init__(self, jobs: Iterator[Job]) -> None:
        self._queue: queue.Queue[Job | BaseException | None] = queue.Queue(16 * LARGEST_CHUNK)
        self.ended = False
        threading.Thread(target=self._read, args=(jobs,), daemon=True).start()

    def _read(self, jobs: Iterator[Job]) -> None:
        try:
            for job in jobs:
                self._queue.put(job)
            self._queue.put(None)
        except BaseException as error:
            self._queue.put(error)

    def take(self, most: int, patient: bool) -> list[Job]:
        chunk: list[Job] = []
        while len(chunk) < most and not self.ended and ((patient and not chunk) or not self._queue.empty()):
            item = self._queue.get()
            if isinstance(item, BaseException):
                raise item
            self.ended = item is None
            chunk += [item] if item else []
        return chunk


def records_of(jobs: Iterator[Job], settings: Settings, workers: Workers) -> Iterator[Lines]:
    """JSON lines with their standings, a chunk at a time."""
    feed, size = _Feed(jobs), 1
    pending: deque[tuple[list[Job], Task]] = deque()

    def submit(chunk: list[Job]) -> Task:
        if workers.remote:
            chunk = [packed(job, settings) for job in chunk]
        try:
            return workers.submit(verify_jobs, chunk, settings)
        except RuntimeError as broken:  # A worker died just now; this counts as the chunk's failure.
            failed: Task = Future()
            failed.set_exception(broken)
            return failed

    def alone(job: Job) -> tuple[str, str]:
        """With nothing else running, a worker that dies again and again was killed by this very job."""
        for _ in range(3):
            if done := _result(workers, submit([job])):
                return done[0][0]
            workers.restart()
        return to_line(job, settings, {"error": "three workers died on this machine", "internal": True})

    while pending or not feed.ended:
        running = [task for _, task in pending if not task.done()]
        room = len(running) < 3 * workers.count and len(pending) < CHUNKS_AHEAD * workers.count
        if room and (chunk := feed.take(size, patient=not pending)):
            pending.append((chunk, submit(chunk)))
        elif pending and not pending[0][1].done():
            workers.pause(running)
        while pending and pending[0][1].done():
            chunk, task = pending.popleft()
            if done := _result(workers, task):
                size = max(1, min(CHUNK_TIME * len(chunk) // (done[1] + 1), 2 * size, LARGEST_CHUNK))
                yield done[0]
                continue
            workers.restart()
            yield list(map(alone, chunk))
            pending = deque((c, t if not t.done() or _result(workers, t) else submit(c)) for c, t in pending)


def _result(workers: Workers, task: Task) -> tuple[Lines, int] | None:
    """`verify_jobs` catches every error of its own, so any other than the cluster's is a lost worker."""
    try:
        return workers.result(task)
    except ClusterError:
        raise
    except (Exception, CancelledError):
        return None
