"""The float audit: the proved capacity, and how long the same weights follow the machine in floating point."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from exactnda.formats.loading import Source
from exactnda.machines.base import counted
from exactnda.network.capacity import Capacity, enough_bits
from exactnda.network.floats import FLOAT_FORMATS
from exactnda.reports.tables.model import Sheet, Table, bits_below, sentence
from exactnda.reports.tables.rendering import Style, Tabular, choose_style
from exactnda.support.errors import InputError
from exactnda.support.exact import Point
from exactnda.support.files import PathLike, require_outputs, write_whole
from exactnda.support.options import ONE_RUN, Verdict, takes_options
from exactnda.support.progress import Progress, silent, warner
from exactnda.verification.rerun import arguments_for, verified, walk
from exactnda.verification.result import Verification, given_network_json
from exactnda.verification.wording import verdict_line, verdict_on

SUMMATION = (
    "Each unit adds its products one by one, in the order of its synapses in the network file. Weights, products "
    "and sums are rounded to nearest, with no fused multiply-add."
)
AS_READ = (
    "These runs are of the network as it was read from the graph, each in one format throughout. The graph's own "
    "operations may go wrong sooner; only the capacity is proved of them."
)


@dataclass(frozen=True)
class FloatRun:
    """How the network ran in floats of one width. Step 0 is the start as loaded; None means not within this run.

    Attributes:
        format: float16, float32 or float64.
        significand_bits: The length of that format's significand.
        first_difference: The first step at which the point is not the exact one.
        first_wrong_cell: The first step at which the point selects another cell than the exact one.
        errors: The largest error of a coordinate at each step, up to the first wrong cell.
    """

    format: str
    significand_bits: int
    first_difference: int | None
    first_wrong_cell: int | None
    errors: Sequence[float] = field(repr=False)


@dataclass(frozen=True, repr=False)
class FloatAudit(Tabular):
    """The result of `float_audit`: how a network fares in floats on one run, and what is proved of all runs.

    ``print(result)`` shows what ``exactnda audit`` prints, and `render` gives any other format.

    Attributes:
        result: The exact proof and replay.
        steps: How many steps were run in floats.
        runs: One for each width.
        exact_bits: Bits for a coordinate as a numerator over the least denominator that serves the whole run.
        significand_bits: A significand this long rounds nothing. None if a weight or a point is no binary fraction.
    """

    result: Verification
    steps: int
    runs: tuple[FloatRun, ...]
    exact_bits: int
    significand_bits: int | None
    arguments: Sequence[str] | None = None
    style: Style = field(default_factory=Style)

    @property
    def verdict(self) -> Verdict:
        """The verdict on the network in exact arithmetic. It says nothing of floats."""
        return self.result.verdict

    def __repr__(self) -> str:
        def fate(run: FloatRun) -> str:
            if run.first_wrong_cell is not None:
                return f"{run.format} selects a wrong cell at step {run.first_wrong_cell:,}"
            if run.first_difference is not None:
                return f"{run.format} is inexact from step {run.first_difference:,}"
            return f"{run.format} is exact"

        fates = ", ".join(map(fate, self.runs))
        verdict = verdict_line(self.verdict, 0, snapped=self.result.construction.origin.snapped is not None)
        return f"<FloatAudit of {counted(self.steps, 'step')}: {fates}; in exact arithmetic, {verdict}>"

    @property
    def capacity(self) -> Capacity:
        """What is proved of every run, beside what was measured on this one."""
        return self.result.capacity

    @property
    def _capacity_sentence(self) -> str:
        return self.capacity.sentence(self.result.construction.origin.precision)

    @property
    def _is_of_graph(self) -> bool:
        """Whether the network was read from a graph, whose sums it merges and whose products by zero it leaves out."""
        return bool(self.result.construction.origin.precisions)

    @property
    def _method(self) -> str:
        return f"{SUMMATION} {AS_READ}" if self._is_of_graph else SUMMATION

    def tables(self) -> list[Table]:
        table = self._measured()
        return [replace(table, notes=[self._capacity_sentence, *table.notes])]

    def _sheet(self, command: str | None) -> Sheet:
        """The capacity comes first, and last a verdict that cannot be taken for one on the floats."""
        straying = [run.format for run in self.runs if run.first_difference is not None or run.first_wrong_cell]
        floats = f"is not exact in {' or '.join(straying)}" if straying else "is exact in all three formats"
        verdict = verdict_on(self.result.construction, self.result.document, self.verdict)
        subject = "This run of the network as read, not of the graph itself," if self._is_of_graph else "This run"
        finding = f"{subject} {floats}. Verdict: {verdict}, for exact arithmetic only"
        return Sheet([self._measured()], self.verdict, command, [self._capacity_sentence], finding)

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
            self._method,
            *map(sentence, self.result.remarks),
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
            "summation": self._method,
            "formats": [{"format": run.format, **{key: getattr(run, key) for key in keys}} for run in self.runs],
        }

    def to_json(self) -> dict[str, Any]:
        subject = {"machine": self.result.document.name, "verdict": self.verdict}
        given = given_network_json(self.result.construction, self.result.advice)
        return subject | given | self.findings() | self._about()


def audit_run(result: Verification, progress: Progress = silent) -> FloatAudit:
    """Audit the steps that were replayed."""
    from exactnda.reports.floats.shadow import Shadows

    shadows = Shadows(
        result.network, result.construction.machine.lower().depths, tuple(one.bits for one in FLOAT_FORMATS)
    )

    def visit(point: Point, arrived: set[int]) -> None:
        shadows.visit(point, arrived)
        progress("audit", shadows.steps, result.replay.steps)

    walk(result, visit)
    runs = tuple(
        FloatRun(one.name, one.significand_bits, run.first_difference, run.first_wrong_cell, run.errors)
        for one, run in zip(FLOAT_FORMATS, shadows.runs, strict=True)
    )
    enough = enough_bits(result.network, shadows.denominator)
    return FloatAudit(result, shadows.steps, runs, bits_below(shadows.denominator), enough)


@takes_options(*ONE_RUN)
def float_audit(
    machine: Source | Verification,
    input: str | Sequence[str] | None = None,
    *,
    steps: int | str | None = None,
    format: str | None = None,
    json: bool = False,
    fragment: bool = False,
    output: PathLike | None = None,
    progress: Progress = silent,
    **options: Any,
) -> FloatAudit:
    """Run a network in float16, float32 and float64 beside its exact run, and prove how long floats stay exact.

    Args:
        machine: Anything that `verify` takes or returns.
        input: The word that the run starts from. By default, the file's own.
        steps: The most steps to replay; 2,000 by default.
        format: How the result is printed: text, markdown, latex, csv or json. By default the extension of `output`
            says which, and else it is text.
        json: The same as the format json.
        fragment: Whether it is printed as LaTeX without a preamble.
        output: A file to write the printed result to.
        progress: As for `verify`.
        **options

    Returns:
        A `FloatAudit`, with a `FloatRun` for each width.

    Raises:
        InputError: The machine or an option cannot be used, or the file cannot be written.

    >>> [run.first_wrong_cell for run in float_audit("cpg", steps=20).runs]
    [None, None, None]
    """
    if json and format not in (None, "json"):
        raise InputError("give --json or --format, not both")
    style = choose_style("json" if json else format, fragment, output, warner(progress))
    require_outputs([output], [machine, options.get("network")])
    options |= {name: value for name, value in (("input", input), ("steps", steps)) if value is not None}
    (result,) = verified([machine], options, progress)
    audit = replace(audit_run(result, progress), arguments=arguments_for("audit", [machine], options), style=style)
    if output is not None:
        write_whole(output, str(audit))
    return audit
