"""The results file: records in the list's order, so that its complete lines say how far a batch has come."""

from __future__ import annotations

import itertools
import json
import os
from collections import Counter
from collections.abc import Iterator
from typing import Any, BinaryIO

from exactnda.batch.listing import Job
from exactnda.batch.published import OUTCOME_PLACE, expected_of, matches
from exactnda.batch.records import Settings, standing
from exactnda.support.errors import InputError
from exactnda.support.files import lock
from exactnda.support.progress import Warn, unheard

_OPENING = b'{"machine": '


def open_results(path: str, *, resume: bool, overwrite: bool, warn: Warn = unheard) -> BinaryIO:
    """The file, held against a second batch if its file system has locks. Nothing in it is changed yet."""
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


def skip_finished(stream: BinaryIO, jobs: Iterator[Job], settings: Settings) -> tuple[Counter[str], Iterator[Job]]:
    """The standings of the jobs that have a record, and the other jobs. An unfinished last line is cut off."""
    counts: Counter[str] = Counter()
    stream.seek(0)
    end = 0
    for number, line in enumerate(stream, start=1):
        where = {"file": str(stream.name), "place": f"line {number}"}
        if not line.endswith(b"\n") and _OPENING.startswith(line[: len(_OPENING)]):
            break
        try:
            record = json.loads(line)
            stamp, heading = record["job"], standing(record)
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError("this is not a record of a batch", **where) from None
        job = next(jobs, None)
        if job is not None and stamp != settings.stamp(job) and stamp == settings.stamp(job.garbled()):
            jobs = itertools.chain([job], jobs)  # The record is of a misread row, so the work goes on from here.
            break
        if job is None or stamp != settings.stamp(job) or not _has_outcome_of(record, job):
            raise InputError("this record belongs to another list, another machine or other options", **where)
        try:
            counts[_standing_with_outcome(record, job) if job.outcome else heading] += 1
        except (KeyError, TypeError):
            raise InputError("this is not a record of a batch", **where) from None
        end += len(line)
    stream.truncate(end)
    return counts, jobs


def _has_outcome_of(record: dict[str, Any], job: Job) -> bool:
    """The stamp leaves out the listed outcome, so a record that depends on one is compared with its row."""
    published, error = record.get("published"), str(record.get("error"))
    recorded = published.get("outcome") if isinstance(published, dict) else None
    if recorded is None and f", {OUTCOME_PLACE}: " not in error:
        return True
    try:
        return bool(expected_of(job).get("outcome", "") == recorded)
    except InputError as refusal:
        return error.endswith(refusal.cause)


def _standing_with_outcome(record: dict[str, Any], job: Job) -> str:
    """A record that was made without its row's outcome still counts by it."""
    if "error" in record or "outcome" in record.get("published", ()):
        return standing(record)
    try:
        expected = expected_of(job)
    except InputError:
        return "bad input" if record["verdict"] == "certified" else standing(record)
    if "outcome" not in expected:
        return standing(record)
    return standing(record | {"published": {"match": matches(expected, record["replay"])}})
