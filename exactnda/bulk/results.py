"""The results file: records in the list's order, so that its complete lines say how far a batch has come."""

from __future__ import annotations

import itertools
import json
import os
from collections import Counter
from collections.abc import Iterator
from typing import Any, BinaryIO

from exactnda.bulk.listing import Job, whole_line
from exactnda.bulk.published import OUTCOME_PLACE, expected_of, matches
from exactnda.bulk.records import Settings, standing
from exactnda.support.errors import InputError, quote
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
    """The standings of the jobs that have a record, and the other jobs.

    An unfinished last line is cut off, and so are all records from the first that an earlier version made of a
    misread line.
    """
    counts: Counter[str] = Counter()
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
            counts[_standing_with_outcome(record, job) if job.outcome else standing(record)] += 1
        except (KeyError, TypeError):
            raise InputError("this is not a record of a batch", **where) from None
        end += length
    stream.truncate(end)
    return counts, jobs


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
        was_no_outcome = f", {OUTCOME_PLACE}: {quote(job.outcome)} " in str(record.get("error"))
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
