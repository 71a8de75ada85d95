"""The results file: records in the list's order, so that its complete lines say how far a batch has come."""

from __future__ import annotations

import json
import os
import sys
from collections import Counter
from collections.abc import Iterator
from typing import BinaryIO

from exactnda.batch.listing import Job
from exactnda.batch.records import Settings, standing
from exactnda.support.errors import InputError

_OPENING = b'{"machine": '


def open_results(path: str, *, resume: bool, overwrite: bool) -> BinaryIO:
    """The file, held against a second batch. Nothing in it is changed yet."""
    if os.path.isfile(path) and os.path.getsize(path) and not (resume or overwrite):
        raise InputError("the file exists; add --resume to continue it, or --overwrite to replace it", file=path)
    try:
        stream = open(path, "a+b" if os.path.isfile(path) or not os.path.exists(path) else "ab")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot be written: {str(error.strerror).lower()}", file=path) from None
    if sys.platform != "win32" and os.path.isfile(path):
        import fcntl

        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            stream.close()
            raise InputError("another batch is writing this file", file=path) from None
    return stream


def skip_finished(stream: BinaryIO, jobs: Iterator[Job], settings: Settings) -> Counter[str]:
    """Take from `jobs` those that have a record, and cut off a last line that a crash left unfinished."""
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
        if job is None or stamp != settings.stamp(job):
            raise InputError("this record belongs to another list, another machine or other options", **where)
        counts[heading] += 1
        end += len(line)
    stream.truncate(end)
    return counts
