"""A report on one machine or several."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from exactnda.formats.loading import Source
from exactnda.machines.base import counted
from exactnda.reports.floats.audit import FloatAudit, audit_run
from exactnda.reports.sections import Subject, comparison
from exactnda.reports.tables.model import Sheet, Table, json_value, sentence
from exactnda.reports.tables.rendering import Style, Tabular, choose_style
from exactnda.support.errors import InputError, printable, require_choice
from exactnda.support.files import PathLike, require_outputs, write_whole
from exactnda.support.options import ONE_RUN, Verdict, takes_options
from exactnda.support.progress import Progress, silent, warner
from exactnda.verification.rerun import arguments_for, verified
from exactnda.verification.result import Verification, given_network_json
from exactnda.verification.wording import verdict_line, warnings_about

SECTIONS = ("comparison", "units", "summary", "constructions", "values", "numbering", "branches", "weights", "audit")


def _section_names(given: str | Iterable[str]) -> list[str]:
    """Names of tables, each given alone or in a list with commas."""
    names = [name.strip() for text in ([given] if isinstance(given, str) else given) for name in text.split(",")]
    return [require_choice("table", name, (*SECTIONS, "all")) for name in names]


def _choose_sections(machines: int, include: Sequence[str], only: Sequence[str]) -> tuple[str, ...]:
    usual = ("comparison",) if machines > 1 else ("units", "summary", "constructions", "values")
    names = {*(only or usual), *include}
    if "all" in names:
        names |= {*usual, *SECTIONS[1:]}
    return tuple(name for name in SECTIONS if name in names)


@dataclass(frozen=True)
class Wording:
    """The author's own words: a caption and a label for the first table, and a name for each row of a comparison."""

    caption: str | None = None
    label: str | None = None
    names: Sequence[str] = ()

    def require_fit(self, machines: int, sections: Sequence[str]) -> None:
        if self.label is not None and not re.fullmatch(r"[A-Za-z0-9:._/+-]{1,200}", self.label):
            raise InputError("--label may have only ASCII letters, digits and the signs : . _ / + -")
        if self.names and "comparison" not in sections:
            raise InputError("--name goes with the comparison table")
        if self.names and len(self.names) != machines:
            raise InputError(f"give --name once for each machine: {machines} times, not {len(self.names)}")

    def flags(self) -> dict[str, object]:
        return {"--caption": self.caption, "--label": self.label, "--name": list(self.names)}


class Report(Tabular):
    """The result of `report`: tables on one machine's network, or on several.

    ``print(result)`` shows what ``exactnda report`` prints, `render` gives any other format, and a notebook shows
    the tables.
    """

    def __init__(
        self,
        results: Sequence[Verification],
        sections: Sequence[str],
        arguments: Sequence[str] | None,
        wording: Wording,
        style: Style,
    ) -> None:
        self.subjects, self.sections, self.arguments = list(map(Subject, results)), sections, arguments
        self.wording, self.style = wording, style

    def __repr__(self) -> str:
        verdicts = []
        for subject in self.subjects:
            verdict = verdict_line(subject.result.verdict, 0, snapped=subject.built.origin.snapped is not None)
            verdicts.append(f"{subject.name}: {verdict}, {counted(subject.result.units, 'unit')}")
        return f"<Report on {printable('; '.join(verdicts))}>"

    @property
    def verdict(self) -> Verdict:
        """The worst verdict of any machine."""
        return max((s.result.verdict for s in self.subjects), key=("certified", "undecided", "refuted").index)

    def _sheet(self, command: str | None) -> Sheet:
        warnings = sum(len(warnings_about(subject.built, subject.result.document)) for subject in self.subjects)
        snapped = any(subject.built.origin.snapped for subject in self.subjects)
        verdict = verdict_line(self.verdict, warnings, snapped=snapped)
        return Sheet(self.tables(), self.verdict, command, finding=f"Verdict: {verdict}")

    @cached_property
    def _audits(self) -> dict[Subject, FloatAudit]:
        return {subject: audit_run(subject.result) for subject in self.subjects}

    def _table(self, subject: Subject, name: str) -> Table:
        table: Table = self._audits[subject].tables()[0] if name == "audit" else getattr(subject, name)()
        return table

    def tables(self) -> list[Table]:
        own = [
            self._table(subject, name) for subject in self.subjects for name in self.sections if name != "comparison"
        ]
        first, *others = [comparison(self.subjects, self.wording.names), *own] if "comparison" in self.sections else own
        caveats = [sentence(caveat) for subject in self.subjects for caveat in subject.result.remarks]
        first = replace(first, notes=[*first.notes, *dict.fromkeys(caveats)])
        return [replace(first, own_caption=self.wording.caption, label=self.wording.label or first.label), *others]

    def to_json(self) -> dict[str, Any]:
        """What ``report --format json`` prints."""
        machines = list(map(self._machine_json, self.subjects))
        return (machines[0] if len(machines) == 1 else {"verdict": self.verdict, "machines": machines}) | self._about()

    def _machine_json(self, subject: Subject) -> dict[str, Any]:
        census, result = subject.census, subject.result
        listed = [
            name for name in ("constructions", "values", "numbering", "branches", "weights") if name in self.sections
        ]
        return {
            "machine": subject.name,
            "description": result.document.machine.describe(),
            "encoding": subject.built.encoding.kind,
            "construction": subject.built.kind,
            "verdict": result.verdict,
            "proof": result.proof.to_json(),
            "replay": {"steps": result.replay.steps, "outcome": result.replay.outcome},
            "units": census.units_json(),
            "synapses": census.synapses,
            "depth": subject.network.depth,
            "rnn": subject.rnn._asdict() if subject.rnn else None,
            "density": json_value(census.density),
            "distinct_weights": len(census.values),
            "h": json_value(subject.network.h),
            "common_denominator": json_value(census.denominator),
            "bits": census.bits,
            "published": dict(result.document.published),
            "assumptions": [*result.document.assumptions, *subject.built.origin.assumptions],
            "derived": [*result.document.derived, *subject.built.machine.derived()],
            **given_network_json(subject.built, result.advice),
            "layers": subject.units().records(),
            **{name: self._table(subject, name).records() for name in listed},
            **({"branches_thinned": subject.thinning()} if "branches" in listed else {}),
            **({"audit": self._audits[subject].findings()} if "audit" in self.sections else {}),
        }


@takes_options(*ONE_RUN)
def report(
    *machines: Source | Verification,
    include: str | Iterable[str] = (),
    only: str | Iterable[str] = (),
    steps: int | str | None = None,
    caption: str | None = None,
    label: str | None = None,
    names: Sequence[str] = (),
    format: str | None = None,
    fragment: bool = False,
    output: PathLike | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Report:
    """Prove each machine's network, and give its unit counts and weights as tables.

    Args:
        *machines: Anything that `verify` takes or returns. Several give a table that compares them, and each takes
            only those reading options that its file leaves open.
        include: Tables to add: comparison, units, summary, constructions, values, numbering, branches, weights,
            audit, or all.
        only: Tables to give in place of the usual ones.
        steps: The most steps to replay; 2,000 by default.
        caption: The first table's caption, as plain text.
        label: Its LaTeX label.
        names: Each machine's name in a comparison.
        format: How the result is printed: text, markdown, latex, csv or json. By default the extension of `output`
            says which, and else it is text.
        fragment: Whether it is printed as LaTeX without a preamble.
        output: A file to write the printed result to.
        progress: As for `verify`.
        **options

    Returns:
        A `Report`. Its `render` gives any format, and its `verdict` says whether the networks are certified.

    Raises:
        InputError: A machine or an option cannot be used, or the file cannot be written.

    >>> report("cpg").to_json()["units"]
    {'total': 25, 'MCL': 2, 'BSL': 6, 'LTL': 16, 'bias': 1}
    """
    style = choose_style(format, fragment, output, warner(progress))
    added, chosen = _section_names(include), _section_names(only)
    if not machines:
        raise InputError("name at least one machine")
    if len(machines) > 1 and "network" in options:
        raise InputError("--network goes with one machine, not with several")
    sections = _choose_sections(len(machines), added, chosen)
    wording = Wording(caption, label, [names] if isinstance(names, str) else list(names))
    wording.require_fit(len(machines), sections)
    require_outputs([output], [*machines, options.get("network")])
    if steps is not None:
        options["steps"] = steps
    arguments = arguments_for("report", machines, options, {"--include": added, "--only": chosen, **wording.flags()})
    result = Report(verified(machines, options, progress), sections, arguments, wording, style)
    if output is not None:
        write_whole(output, str(result))
    return result
