"""Certify the catalog, and compare each run with the figures that it is known to give."""

from __future__ import annotations

import re
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from exactnda.formats.catalog import catalog_names
from exactnda.formats.document import Document, KnownRun
from exactnda.formats.loading import load
from exactnda.support.errors import require_choice
from exactnda.support.progress import Notice, Progress, silent
from exactnda.verification.result import Verification
from exactnda.verification.verify import verify

TIERS = ("quick", "default", "long")


@dataclass(frozen=True)
class SuiteRow:
    """One known run of a catalog entry, as `run_suite` has verified it.

    Attributes:
        name: The entry's name.
        run: The run's name, options and known figures.
        result: What `verify` gave.
        milliseconds: How long that took.
    """

    name: str
    run: KnownRun
    result: Verification
    milliseconds: int

    @property
    def figures(self) -> dict[str, Any]:
        """The figures that the run gave, under the names that known figures have."""
        replay, tag = self.result.replay, self.result.tag
        return {
            "units": self.result.units,
            "steps": replay.steps,
            "nonblank": replay.nonblank,
            "state": replay.state,
            "outcome": replay.outcome,
            "tape": None if replay.tape is None else "".join(replay.tape),
            "result": tag and tag.result,
        }

    @property
    def misses(self) -> list[str]:
        """Every way in which the row falls short; none if it passes."""
        found = self.figures
        wrong = [
            f"{key} is {found[key]}, not {value}" for key, value in self.run.figures.items() if found[key] != value
        ]
        if "steps" in self.run.figures and "limit" not in self.run.options and found["outcome"] == "running":
            wrong.append("the machine does not stop there")
        return wrong if self.result.verdict == "certified" else [self.result.verdict, *wrong]

    @property
    def slug(self) -> str:
        """A name for the row's files."""
        number = [run.name for run in self.result.document.known_runs].index(self.run.name) + 1
        return "-".join([self.name, str(number), *re.findall(r"\w+", self.run.name.lower(), re.ASCII)])

    def __repr__(self) -> str:
        return f"<SuiteRow {self.name}, {self.run.name}: {'; '.join(self.misses) or 'certified, with its figures'}>"

    def to_json(self) -> dict[str, Any]:
        """The row's entry in ``suite --json``."""
        found = {key: value for key, value in self.figures.items() if key != "tape" or key in self.run.figures}
        return {
            "name": self.name,
            "run": self.run.name,
            "encoding": self.result.network.encoding.kind,
            "construction": self.result.construction.kind,
            "verdict": self.result.verdict,
            "engine": self.result.replay.engine,
            "compared": self.result.replay.compared,
            **found,
            "expected": dict(self.run.figures),
            "misses": self.misses,
            "ok": not self.misses,
        }


def run_suite(tier: str = "default", progress: Progress = silent) -> Iterator[SuiteRow]:
    """Verify the catalog's known runs, and yield a row for each as soon as it is done.

    Args:
        tier: quick, default or long. Each includes those before it.
        progress: As for `verify`.

    Yields:
        A `SuiteRow`, whose `misses` are empty if the run is certified and gives its known figures.

    Raises:
        InputError: There is no such tier.

    >>> row = next(run_suite("quick"))
    >>> row.result.verdict, row.misses
    ('certified', [])
    """
    require_choice("tier", tier, TIERS)
    for name in catalog_names():
        document = load(f"catalog:{name}")
        for run in document.known_runs:
            if TIERS.index(run.tier) <= TIERS.index(tier):
                yield run_known(document, run, progress)


def run_known(document: Document, run: KnownRun, progress: Progress = silent) -> SuiteRow:
    options: Mapping[str, Any] = run.options
    # One step beyond the known count is enough to show a miss, and a wrong machine cannot run for ever.
    limit = options.get("limit", run.figures.get("steps", 100_000) + 1)

    def labelled(task: str, done: int, total: int | None) -> None:
        progress(task if isinstance(task, Notice) else f"{document.name}: {task}", done, total)

    began = time.perf_counter_ns()
    result = verify(
        document,
        options.get("input"),
        steps=limit,
        set_unit=options.get("set", ()),
        progress=labelled,
        **{
            key: options[key]
            for key in ("head", "repeat", "engine", "tag", "encoding", "construction", "until")
            if key in options
        },
    )
    return SuiteRow(document.name, run, result, (time.perf_counter_ns() - began) // 1_000_000)
