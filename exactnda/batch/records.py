"""One machine's record: how a worker makes it, and how it counts in the summary."""

from __future__ import annotations

import hashlib
import json
import os
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from exactnda.batch.listing import Job
from exactnda.formats.registry import MAX_BYTES
from exactnda.loading import load
from exactnda.options import Options
from exactnda.replay.lockstep import Replay
from exactnda.support.errors import InputError, quote
from exactnda.verification import prepare, run

FIGURES = ("steps", "nonblank")


@dataclass(frozen=True)
class Settings:
    """All that a record depends on, besides its own line."""

    options: Options
    reading: dict[str, str | None]
    input: str | None = None
    head: int | None = None

    def stamp(self, job: Job) -> str:
        """A digest by which a resumed batch knows its own records."""
        o = self.options
        given = [o.limit, o.engine, o.encoding or "goedel", o.max_units, o.budget, self.input, self.head]
        reading = {key: value for key, value in self.reading.items() if value is not None}
        digest = hashlib.sha256(json.dumps([given, reading, job.machine, job.cells], sort_keys=True).encode())
        if os.path.isfile(job.source) and os.access(job.source, os.R_OK):
            with open(job.source, "rb") as stream:
                digest.update(stream.read(MAX_BYTES))
        return digest.hexdigest()[:16]


def verify_jobs(jobs: Sequence[Job], settings: Settings) -> tuple[list[tuple[str, str]], int]:
    """A worker's task: each job's JSON line and its standing, and the nanoseconds that it all took."""
    began = time.perf_counter_ns()
    lines = [to_line(job, settings, _outcome(job, settings)) for job in jobs]
    return lines, time.perf_counter_ns() - began


def to_line(job: Job, settings: Settings, outcome: dict[str, Any]) -> tuple[str, str]:
    record = {"machine": job.machine, "line": job.line, **outcome, "job": settings.stamp(job)}
    return json.dumps(record) + "\n", standing(record)


def standing(record: dict[str, Any]) -> str:
    """The one heading of the summary that a record counts under."""
    if "error" in record:
        return "failed" if record.get("internal") else "bad input"
    if record["verdict"] != "certified" or "published" not in record:
        return str(record["verdict"])
    return {True: "matching", False: "differing", None: "not reached"}[record["published"]["match"]]


def _outcome(job: Job, settings: Settings) -> dict[str, Any]:
    try:
        if job.fault:
            raise InputError(job.fault, place=f"line {job.line}")
        published = {key: _count(job, key) for key in FIGURES if job.cells.get(key, "-") != "-"}
        options = settings.options
        if "steps" in published:
            # One step more shows a difference, and a machine that was listed in error cannot run for ever.
            options = replace(options, steps=min(options.limit, published["steps"] + 1, 10**18 - 1))
        head = _count(job, "head") if "head" in job.cells else settings.head
        document, _ = prepare(load(job.source, **settings.reading), job.cells.get("input", settings.input), head)
        result = run(document, options)
        compared = {"published": {**published, "match": _matches(published, result.replay)}} if published else {}
        return result.to_json() | compared
    except InputError as error:
        return {"error": str(error)}
    except Exception as error:
        return {"error": f"internal error: {error!r}", "internal": True}


def _count(job: Job, key: str) -> int:
    text = job.cells[key]
    if not re.fullmatch(r"[0-9]{1,18}(\.0)?|[0-9]{1,3}([, _\u00a0\u202f][0-9]{3}){1,5}", text):
        raise InputError(f"{quote(text)} in the column {key} is not a whole number", place=f"line {job.line}")
    return int(re.sub(r"\D", "", text.removesuffix(".0")))


def _matches(published: dict[str, int], replay: Replay) -> bool | None:
    """None if the step limit came before the answer."""
    if replay.outcome == "running":
        return False if replay.steps >= published.get("steps", replay.steps + 1) else None
    return all(getattr(replay, key) == value for key, value in published.items())
