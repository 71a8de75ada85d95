"""One machine's record: how a worker makes it, and how it counts in the summary."""

from __future__ import annotations

import hashlib
import json
import os
import tempfile
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from exactnda.bulk.machine_list import (
    HALTING_STEP,
    Job,
    expected_of,
    lacks_halting_step,
    matches,
    step_limit,
    whole_number,
)
from exactnda.formats.document import Document
from exactnda.formats.loading import load_among
from exactnda.formats.registry import MAX_BYTES
from exactnda.support.errors import InputError
from exactnda.support.files import read_bytes
from exactnda.support.options import Options, ReadOptions
from exactnda.verification.verify import run, with_run


@dataclass(frozen=True)
class Settings:
    """All that a record depends on, besides its own line: the options of the batch, as the user gave them."""

    given: Mapping[str, Any]

    @cached_property
    def options(self) -> Options:
        return Options(many=True, **self.given)

    def stamp(self, job: Job) -> str:
        """A digest by which a resumed batch knows its own records. The listed outcome is no part of it."""
        o = self.options
        limit = 2**62 if o.steps == "all" else o.limit  # As released digests have it.
        given = [limit, o.engine, o.encoding or "goedel", o.max_units, o.budget, o.input, o.head]
        if o.construction == "compact":
            given.append(o.construction)
        reading = {name: self.given[name] for name in ReadOptions.names() if name in self.given}
        if "from_format" in reading:
            reading["format"] = reading.pop("from_format")
        digest = hashlib.sha256(json.dumps([given, reading, job.machine, job.cells], sort_keys=True).encode())
        if isinstance(job.sent, bytes):
            digest.update(job.sent)
        elif os.path.isfile(job.source) and os.access(job.source, os.R_OK):
            with open(job.source, "rb") as stream:
                digest.update(stream.read(MAX_BYTES))
        return digest.hexdigest()[:16]


class RecordLine(NamedTuple):
    """A record as a line of JSON, with what the summary counts of it."""

    text: str
    standing: str
    has_warnings: bool


@dataclass
class Tally:
    """How many records stand under each heading of the summary, and how many of them all have warnings."""

    standings: Counter[str] = field(default_factory=Counter)
    warned: int = 0

    def add(self, standing: str, has_warnings: bool) -> None:
        self.standings[standing] += 1
        self.warned += has_warnings


def packed(job: Job, settings: Settings) -> Job:
    """The job for a worker elsewhere, to which its own files must not matter.

    A file travels as its bytes. Any other name is resolved here, since it could be a file's name there.
    """
    try:
        if os.path.isfile(job.source) and not job.source.startswith("catalog:"):
            job = job._replace(sent=read_bytes(job.source, MAX_BYTES))
        elif not job.fault:
            job = job._replace(sent=load_among(job.source, settings.options))
    except Exception as error:
        job = job._replace(sent=error)
    return job._replace(stamp=settings.stamp(job))


def _document(job: Job, settings: Settings) -> Document:
    if isinstance(job.sent, Exception):
        raise job.sent
    if not isinstance(job.sent, bytes):
        return job.sent or load_among(job.source, settings.options)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "machine")
        copy.write_bytes(job.sent)
        try:
            return replace(load_among(copy, settings.options), name=job.source)
        except InputError as error:
            error.file = job.source
            raise


def verify_jobs(jobs: Sequence[Job], settings: Settings) -> tuple[list[RecordLine], int]:
    """A worker's task: each job's record, and the nanoseconds that it all took."""
    began = time.perf_counter_ns()
    lines = [to_line(job, settings, _outcome(job, settings)) for job in jobs]
    return lines, time.perf_counter_ns() - began


def to_line(job: Job, settings: Settings, outcome: dict[str, Any]) -> RecordLine:
    record = {"machine": job.machine, "line": job.line, **outcome, "job": job.stamp or settings.stamp(job)}
    return RecordLine(json.dumps(record) + "\n", standing(record), has_warnings(record))


def has_warnings(record: dict[str, Any]) -> bool:
    """Whether the record has warnings about its machine."""
    understood = record.get("understood")
    return isinstance(understood, dict) and bool(understood.get("warnings"))


def standing(record: dict[str, Any]) -> str:
    """The one heading of the summary that a record counts under."""
    if "error" in record:
        return "failed" if record.get("internal") else "bad input"
    if record["verdict"] != "certified" or "published" not in record:
        return str(record["verdict"])
    if "hint" in record["published"]:
        return "one short"
    return {True: "matching", False: "differing", None: "not reached"}[record["published"]["match"]]


def _outcome(job: Job, settings: Settings) -> dict[str, Any]:
    try:
        if job.fault:
            raise InputError(job.fault, place=f"line {job.line}")
        expected = expected_of(job)
        options = settings.options
        if "steps" in expected:
            options = replace(options, steps=step_limit(expected, options.limit))
        head = whole_number(job, "head") if "head" in job.cells else options.head
        options = replace(options, input=job.cells.get("input", options.input), head=head)
        document, _ = with_run(_document(job, settings), options)
        record = run(document, options).to_json()
        if expected:
            match = matches(expected, record["replay"])
            record["published"] = {**expected, "match": match}
            if match is False and lacks_halting_step(job, expected, record["replay"], document.machine):
                record["published"]["hint"] = HALTING_STEP
        return record
    except InputError as error:
        return {"error": str(error)}
    except (Exception, SystemExit) as error:
        return {"error": f"internal error: {error!r}", "internal": True}
