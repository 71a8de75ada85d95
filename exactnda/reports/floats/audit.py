"""The float audit: the proved capacity, and how long the same weights follow the machine in floating point."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from exactnda.formats.loading import Source
from exactnda.machines.base import counted
from exactnda.network import Network
from exactnda.network.capacity import Capacity, capacity, enough_bits
from exactnda.reports.floats.sheet import AuditSheet
from exactnda.reports.tables.model import Table, bits_below, command_line, sentence
from exactnda.reports.tables.writers import Tabular, require_format
from exactnda.support.exact import Point
from exactnda.support.files import PathLike
from exactnda.support.progress import Progress, silent
from exactnda.verification.rerun import arguments_for, verified, walk
from exactnda.verification.verify import Verification, acceptance_json

SIGNIFICANDS = {16: 11, 32: 24, 64: 53}
SUMMATION = (
    "Each unit adds its products one by one, in the order of its synapses in the network file. Weights, products "
    "and sums are rounded to nearest, with no fused multiply-add."
)


@dataclass(frozen=True)
class FloatRun:
    """One format's run. Step 0 is the start as loaded; None means not within this run."""

    format: str
    significand_bits: int
    first_difference: int | None
    first_wrong_cell: int | None
    errors: Sequence[float] = field(repr=False)
    """The largest error of a coordinate at each step, up to the first wrong cell."""


@dataclass(frozen=True)
class FloatAudit(Tabular):
    """The result of `float_audit`."""

    result: Verification = field(repr=False)
    steps: int
    runs: tuple[FloatRun, ...]
    exact_bits: int
    """Bits for a coordinate as a numerator over the least denominator that serves the whole run."""
    significand_bits: int | None
    """A significand this long rounds nothing. None if a weight or a point is no binary fraction."""
    arguments: Sequence[str] | None = field(default=None, repr=False)

    @property
    def verdict(self) -> str:
        return self.result.verdict

    @cached_property
    def capacity(self) -> Capacity:
        """What is proved of every run, beside what was measured on this one."""
        return capacity(self.result.network)

    def tables(self) -> list[Table]:
        table = self._measured()
        return [replace(table, notes=[self.capacity.sentence(), *table.notes])]

    def render(self, format: str = "text", *, fragment: bool = False) -> str:
        require_format(format, fragment)
        if format == "json":
            return super().render(format)
        flags = [*([] if format == "text" else ["--format", format]), *(["--fragment"] if fragment else [])]
        return self._sheet(flags).render(format, fragment=fragment)

    def _repr_html_(self) -> str:
        return self._sheet([]).html()

    def _sheet(self, flags: Sequence[str]) -> AuditSheet:
        command = command_line(self.arguments, *flags)
        straying = [run.format for run in self.runs if run.first_difference is not None or run.first_wrong_cell]
        return AuditSheet([self._measured()], self.verdict, command, self.capacity.sentence(), straying)

    def _measured(self) -> Table:
        def step(number: int | None) -> int | str:
            return "never" if number is None else number

        rows = [(r.format, r.significand_bits, step(r.first_difference), step(r.first_wrong_cell)) for r in self.runs]
        columns = {"format": "Format", "significand_bits": "Significand bits"}
        columns |= {"first_difference": "Point first differs", "first_wrong_cell": "First wrong cell"}
        binary = (
            "No binary float is exact at any width, since a weight or a point is not a binary fraction."
            if self.significand_bits is None
            else f"A significand of {self.significand_bits:,} bits is enough for every sum as well."
        )
        notes = [
            f"Steps of a run of {counted(self.steps, 'step')} ({self.result.replay.outcome}); step 0 is the start.",
            f"To stay exact it needs {counted(self.exact_bits, 'bit')} for each coordinate, over a common denominator.",
            binary,
            SUMMATION,
            *map(sentence, self.result.construction.outside_claim),
        ]
        return Table("audit", self.result.document.name or "machine", "Float audit", columns, rows, notes)

    def findings(self) -> dict[str, Any]:
        keys = ("significand_bits", "first_difference", "first_wrong_cell")
        return {
            "capacity": self.capacity.to_json(),
            "capacity_reason": self.capacity.reason,
            "steps": self.steps,
            "outcome": self.result.replay.outcome,
            "exact_bits": self.exact_bits,
            "significand_bits": self.significand_bits,
            "summation": SUMMATION,
            "formats": [{"format": run.format, **{key: getattr(run, key) for key in keys}} for run in self.runs],
        }

    def to_json(self) -> dict[str, Any]:
        subject = {"machine": self.result.document.name, "verdict": self.verdict}
        return subject | acceptance_json(self.result.construction) | self.findings() | self._about()


def audit_run(result: Verification, arguments: Sequence[str] | None = None, progress: Progress = silent) -> FloatAudit:
    """Audit the steps that were replayed."""
    from exactnda.reports.floats.shadow import Shadows

    shadows = Shadows(result.network, result.construction.machine.lower().depths, tuple(SIGNIFICANDS))

    def visit(point: Point, arrived: set[int]) -> None:
        shadows.visit(point, arrived)
        progress("audit", shadows.steps, result.replay.steps)

    walk(result, visit)
    runs = tuple(
        FloatRun(f"float{run.bits}", SIGNIFICANDS[run.bits], run.first_difference, run.first_wrong_cell, run.errors)
        for run in shadows.runs
    )
    enough = enough_bits(result.network, shadows.denominator)
    return FloatAudit(result, shadows.steps, runs, bits_below(shadows.denominator), enough, arguments)


def float_audit(
    machine: Source | Verification,
    input: str | Sequence[str] | None = None,
    *,
    head: int | None = None,
    steps: int | str | None = None,
    encoding: str | None = None,
    construction: str | None = None,
    network: Network | PathLike | None = None,
) -> FloatAudit:
    """Run the network in float16, float32 and float64 beside its exact run.

    `machine` is anything that `verify` takes or returns.

    >>> [run.first_wrong_cell for run in float_audit("cpg", steps=20).runs]
    [None, None, None]
    """
    options: dict[str, object] = {
        "--input": input,
        "--head": head,
        "--encoding": encoding,
        "--construction": construction,
    }
    options |= {"--network": network, "--steps": steps}
    return audit_run(
        verified(machine, input, head, steps, encoding, construction, network),
        arguments_for("audit", [machine], options),
    )
