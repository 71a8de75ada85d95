"""A batch: its jobs are run on workers, and their records are kept in a file from which it can resume.

Records come back in the list's order, each exactly once. So the complete lines of the file say how far a batch has
come, and resuming is going through the list and the file side by side.
"""

from __future__ import annotations

import itertools
import json
import os
import queue
import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from typing import Any, BinaryIO, TypeAlias

from exactnda.bulk.machine_list import OUTCOME_PLACE, Job, expected_of, matches, whole_line
from exactnda.bulk.records import RecordLine, Settings, Tally, has_warnings, packed, standing, to_line, verify_jobs
from exactnda.support.errors import InputError, quote
from exactnda.support.files import lock
from exactnda.support.progress import Warn, unheard
from exactnda.support.workers import ClusterError, Workers

_RecordLines: TypeAlias = list[RecordLine]
_ChunkFuture: TypeAlias = Future[tuple[_RecordLines, int]]

CHUNK_TIME = 100_000_000
"""Nanoseconds of work that a chunk should hold."""
LARGEST_CHUNK = 64
CHUNKS_AHEAD = 128
"""For each worker: how many finished chunks may wait behind one slow machine."""

_OPENING = b'{"machine": '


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

    def take(self, most: int, wait: bool) -> list[Job]:
        """Up to `most` of the jobs that have been read. With `wait` it waits for one, or for the end of the list."""
        chunk: list[Job] = []
        while len(chunk) < most and not self.ended and ((wait and not chunk) or not self._queue.empty()):
            item = self._queue.get()
            if isinstance(item, BaseException):
                raise item
            if item is None:
                self.ended = True
            else:
                chunk.append(item)
        return chunk


def records_of(jobs: Iterator[Job], settings: Settings, workers: Workers) -> Iterator[_RecordLines]:
    """The jobs' records as JSON lines with their standings, in order and a chunk at a time.

    Chunks grow to about `CHUNK_TIME` of work. One that loses its worker is run again, job by job.
    """
    feed, size = _Feed(jobs), 1
    pending: deque[tuple[list[Job], _ChunkFuture]] = deque()

    def submit(chunk: list[Job]) -> _ChunkFuture:
        if workers.remote:
            chunk = [packed(job, settings) for job in chunk]
        try:
            return workers.submit(verify_jobs, chunk, settings)
        except RuntimeError as broken:  # A worker died just now; this counts as the chunk's failure.
            failed: _ChunkFuture = Future()
            failed.set_exception(broken)
            return failed

    def alone(job: Job) -> RecordLine:
        """The record of a job that runs with no other. If workers still die, this very job kills them."""
        for _ in range(3):
            if done := _result(workers, submit([job])):
                return done[0][0]
            workers.restart()
        return to_line(job, settings, {"error": "three workers died on this machine", "internal": True})

    while pending or not feed.ended:
        running = [task for _, task in pending if not task.done()]
        room = len(running) < 3 * workers.count and len(pending) < CHUNKS_AHEAD * workers.count
        if room and (chunk := feed.take(size, wait=not pending)):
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


def _result(workers: Workers, task: _ChunkFuture) -> tuple[_RecordLines, int] | None:
    """What the task returned, or None if its worker was lost.

    `verify_jobs` catches every error of its own, so any other than the cluster's is a lost worker.
    """
    try:
        return workers.result(task)
    except ClusterError:
        raise
    except (Exception, CancelledError):
        return None


def open_results(path: str, *, resume: bool, overwrite: bool, warn: Warn = unheard) -> BinaryIO:
    """The results file, held against a second batch if its file system has locks. Nothing in it is changed yet."""
    if os.path.isfile(path) and os.path.getsize(path) and not (resume or overwrite):
        raise InputError("the file exists; add --resume to continue it, or --overwrite to replace it", file=path)
    try:
        stream = open(path, "a+b" if os.path.isfile(path) or not os.path.exists(path) else "ab")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot be written: {str(error.strerror).lower()}", file=path) from None
    if not os.path.isfile(path):
        return stream
    try:
        is_ours = lock(stream)
    except OSError as error:
        reason = str(error.strerror or error).lower()
        warn(f"{path}: cannot be locked ({reason}), so nothing stops a second batch from writing it too")
        return stream
    if not is_ours:
        stream.close()
        raise InputError("another batch is writing this file", file=path)
    return stream


def skip_finished(stream: BinaryIO, jobs: Iterator[Job], settings: Settings) -> tuple[Tally, Iterator[Job]]:
    """The standings of the jobs that have a record, and the other jobs.

    An unfinished last line is cut off, and so are all records from the first that an earlier version made of a
    misread line.
    """
    tally = Tally()
    records, end = _records(stream), 0
    for number, (record, length) in enumerate(records, start=1):
        where = {"file": str(stream.name), "place": f"line {number}"}
        job = next(jobs, None)
        if job is None or record["job"] != settings.stamp(job) or not _has_outcome_of(record, job):
            jobs, ahead = itertools.tee(itertools.chain([job] if job else [], jobs))
            if _are_of_earlier_readings(itertools.chain([record], (later for later, _ in records)), ahead, settings):
                break
            raise InputError("this record belongs to another list, another machine or other options", **where)
        try:
            tally.add(_standing_with_outcome(record, job) if job.outcome else standing(record), has_warnings(record))
        except (KeyError, TypeError):
            raise InputError("this is not a record of a batch", **where) from None
        end += length
    stream.truncate(end)
    return tally, jobs


def _records(stream: BinaryIO) -> Iterator[tuple[dict[str, Any], int]]:
    """Each finished record, and its length in bytes."""
    stream.seek(0)
    for number, line in enumerate(stream, start=1):
        if not line.endswith(b"\n") and _OPENING.startswith(line[: len(_OPENING)]):
            return
        try:
            record = json.loads(line)
            _ = record["job"], standing(record)
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError("this is not a record of a batch", file=str(stream.name), place=f"line {number}") from None
        yield record, len(line)


def _are_of_earlier_readings(records: Iterator[dict[str, Any]], jobs: Iterator[Job], settings: Settings) -> bool:
    """Whether an earlier version could have made all these records of these jobs' lines, with these settings."""
    record, is_markdown = next(records, None), False
    for job in jobs:
        for line in job.lines[:-1]:  # A header, a ruler or prose may have been taken for a missing machine.
            is_of_line = record and record.get("line") == line.number and str(record.get("machine")) in line.text
            if record and is_of_line and "error" in record:
                record = next(records, None)
        if record is None:
            return True
        readings = [reading for reading in _earlier_readings(job) if settings.stamp(reading) == record["job"]]
        was_no_outcome = _outcome_refusal(record).startswith(f"{quote(job.outcome)} ")
        if not any(was_no_outcome or _has_outcome_of(record, reading) for reading in readings):
            return False
        record, is_markdown = next(records, None), "|" in job.lines[-1].text
    prose = itertools.chain([record] if record else [], records)
    return all(is_markdown and "error" in other and "|" not in str(other.get("machine")) for other in prose)


def _earlier_readings(job: Job) -> Iterator[Job]:
    """The job, and the others that earlier versions made of its line."""
    line, own = job.lines[-1], {key: cell for key, cell in job.cells.items() if key not in job.retitled}
    yield job
    yield Job(job.line, whole_line(line), "", {})  # The header was not found.
    yield job._replace(cells=own, outcome=job.outcome.replace("-", ""))  # No other title counted, and -1 was a yes.

    def as_utf8(text: str) -> str:
        return text.encode(line.code_page or "utf-8", "replace").decode("utf-8", "replace")

    machine, cells = as_utf8(job.machine), {key: as_utf8(cell) for key, cell in own.items()}
    yield job._replace(machine=machine, source=job.source if machine == job.machine else machine, cells=cells)


def _has_outcome_of(record: dict[str, Any], job: Job) -> bool:
    """Whether the record was made with the job's listed outcome, or with none. The stamp leaves that cell out."""
    published, refusal = record.get("published"), _outcome_refusal(record)
    recorded = published.get("outcome") if isinstance(published, dict) else None
    if recorded is None and not refusal:
        return True
    try:
        return bool(expected_of(job).get("outcome", "") == recorded)
    except InputError as error:
        return error.cause == refusal


def _outcome_refusal(record: dict[str, Any]) -> str:
    """Why the record refused its row's outcome, beginning with that cell in quotes; empty if it did not.

    This must be read from the message. A stored record of an error has no other trace of the cell, and its stamp is
    the same for every outcome, so without it a row that was mended since would keep its error.
    """
    error, place = str(record.get("error")), f"line {record.get('line')}, {OUTCOME_PLACE}: "
    return error.removeprefix(place) if error.startswith(place) else ""


def _standing_with_outcome(record: dict[str, Any], job: Job) -> str:
    """The record's standing, by its row's outcome even if it was made without that."""
    if "error" in record or "outcome" in record.get("published", ()):
        return standing(record)
    try:
        expected = expected_of(job)
    except InputError:
        return "bad input" if record["verdict"] == "certified" else standing(record)
    if "outcome" not in expected:
        return standing(record)
    return standing(record | {"published": {"match": matches(expected, record["replay"])}})
