"""A run step by step: as snapshots, as a table for the terminal, as JSON or as a web page."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any, NamedTuple, TypeVar

from exactnda.formats.document import Document
from exactnda.formats.loading import Source
from exactnda.formats.summary import notes_of
from exactnda.network.construction import Construction
from exactnda.network.observables import first_principal_component, harmony, mean_activation
from exactnda.replay.lockstep import Replay
from exactnda.reports.tables.model import sentence
from exactnda.reports.trace_table import LEGEND, trace_table
from exactnda.support.errors import InputError, require_choice
from exactnda.support.exact import Rational, shorten
from exactnda.support.files import PathLike, dump_json, extension, require_outputs, write_whole
from exactnda.support.html import html_table
from exactnda.support.options import ONE_RUN, Options, takes_options
from exactnda.support.progress import Progress, silent
from exactnda.support.terminal import labelled
from exactnda.verification import wording
from exactnda.verification.result import given_network_json
from exactnda.verification.scenes import Narrator
from exactnda.verification.snapshots import Observables, Snapshot, follow
from exactnda.verification.verify import build, prepare

TRACE_FORMATS = ("text", "json", "html")
TRACE_STEPS = 100
PAGE_STEPS = 2000
NOTEBOOK_ROWS = 500
DIGITS = 14
USUAL_WIDTH = 100
"""For a pipe or a file, unless COLUMNS is set."""

_Kept = TypeVar("_Kept")


class PrintedTrace(NamedTuple):
    """A trace in one of its formats, the end of its run, and notes on what a page has cut or thinned."""

    content: str
    end: Replay
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Tracer:
    """A run that is ready to be followed. Each format follows it anew, and keeps only what it shows of a step."""

    built: Construction
    document: Document
    options: Options
    skip: int = 0
    observes: bool = False
    format: str = "text"

    def follow(self, keep: Callable[[Snapshot], _Kept]) -> tuple[list[_Kept], list[Observables], Replay]:
        """Return what `keep` makes of each step, the observables if they are wanted, and the end."""
        kept: list[_Kept] = []
        history: list[list[Rational]] = []

        def visit(shot: Snapshot) -> None:
            kept.append(keep(shot))
            if self.observes:
                history.append(shot.activations)

        end = follow(self.built, self.document, self.options.steps, visit, self.skip, self.options.max_symbols)
        scores = first_principal_component(history) if history else []
        observed = [
            Observables(mean_activation(values), harmony(self.built.network, values), score)
            for values, score in zip(history, scores, strict=True)
        ]
        return kept, observed, end

    def printed(self) -> PrintedTrace:
        """Return what ``exactnda trace`` prints."""
        if self.format == "html":
            from exactnda.reports.page import render_page

            return PrintedTrace(*render_page(self.built, self.document, self.options, self.skip))
        if self.format == "json":
            content, end = self.to_json()
            return PrintedTrace(dump_json(content) + "\n", end)
        return self._text()

    def to_json(self) -> tuple[dict[str, Any], Replay]:
        """Return the object that ``trace --json`` prints, and the end."""
        machine = self.built.machine

        def record(shot: Snapshot) -> dict[str, Any]:
            shown = {"configuration": machine.show(shot.configuration, 12), "state": machine.state(shot.configuration)}
            return shot.to_json() | shown

        records, observed, end = self.follow(record)
        for entry, (mean, its_harmony, score) in zip(records, observed, strict=False):
            entry |= {"mean_activation": str(mean), "harmony": str(its_harmony), "pc1_float": score}
        return {"trace": records, "replay": end.to_json(), **given_network_json(self.built)}, end

    def _text(self) -> PrintedTrace:
        machine, narrator = self.built.machine, Narrator(self.built.machine)
        scenes, observed, end = self.follow(lambda shot: shot.scene(narrator))
        extras: list[list[str]] = [[]] * (len(scenes) + 1)
        if self.observes:
            extras = [["mean activation", "harmony", "PC1 (float)"]]
            extras += [[shorten(a, DIGITS), shorten(b, DIGITS), f"{score:+.4f}"] for a, b, score in observed]
        notes = [("key", LEGEND), *(("note", assumption) for assumption in notes_of(self.document))]
        notes += [*wording.derivation(machine, checked=False), *wording.replay(machine, end)]
        notes += wording.outside_claim(self.built)
        width = shutil.get_terminal_size((USUAL_WIDTH, 0)).columns
        return PrintedTrace(trace_table(scenes, extras, width) + "\n" + labelled(notes, width), end)


def open_tracer(
    machine: Source,
    *,
    steps: int | str | None,
    skip: int,
    observables: bool,
    format: str | None,
    json: bool,
    output: PathLike | None,
    progress: Progress,
    **given: Any,
) -> Tracer:
    """Settle the format, read the machine and build its network. The arguments are those of `trace`."""
    implied = "json" if json else "html" if extension(output) in ("html", "htm") else "text"
    format = require_choice("format", format or implied, TRACE_FORMATS)
    if json and format != "json":
        raise InputError(f"--json contradicts --format {format}")
    if observables and format == "html":
        raise InputError("--observables is for text and json")
    usual_steps = PAGE_STEPS if format == "html" else TRACE_STEPS
    options = Options(steps=usual_steps if steps is None else steps, **given)
    require_outputs([output], [machine, options.network])
    document, _ = prepare(machine, options, progress)
    document = replace(document, open_alphabet=None)  # The input is settled, and its closures would not pickle.
    built, _ = build(document, options, progress)
    return Tracer(built, document, options, skip, observables, format)


class Snapshots(list[Snapshot]):
    """A list of snapshots that a notebook shows as a table."""

    def __init__(self, snapshots: Sequence[Snapshot], tracer: Tracer) -> None:
        super().__init__(snapshots)
        self._tracer = tracer

    def _repr_html_(self) -> str:
        narrator = Narrator(self._tracer.built.machine)
        scenes = [shot.scene(narrator) for shot in self[:NOTEBOOK_ROWS]]
        names = [strip.name for scene in scenes[:1] for strip in scene.strips]
        rows = [
            (
                str(scene.step),
                scene.state,
                *(strip.text() for strip in scene.strips),
                "; ".join(scene.rules),
                scene.point,
                "✓" if scene.agree else "✗",
            )
            for scene in scenes
        ]
        caption = "Trace" if len(scenes) == len(self) else f"Trace: the first {len(scenes):,} of {len(self):,} rows"
        return html_table(caption, ("step", "state", *names, "next rule", "point", "levels agree"), rows)


class Trace(NamedTuple):
    """The result of `trace`. ``print(result)`` shows what ``exactnda trace`` prints, and a notebook shows a table.

    Attributes:
        snapshots: A `Snapshot` of the start, and one of each step.
        end: Where the run ended, with the `mismatch` if the levels parted.
    """

    snapshots: Snapshots
    end: Replay

    def to_json(self) -> dict[str, Any]:
        """Return what ``trace --json`` prints."""
        return self.snapshots._tracer.to_json()[0]

    def __repr__(self) -> str:
        subject = " of the snapped network" if self.snapshots._tracer.built.origin.snapped else ""
        return f"<Trace of {len(self.snapshots):,} snapshots{subject}: {wording.ending(self.end)}>"

    def __str__(self) -> str:
        return self.snapshots._tracer.printed().content

    def _repr_html_(self) -> str:
        outcome = f"mismatch at step {self.end.mismatch.step:,}" if self.end.mismatch else self.end.outcome
        notes = "".join(f"<p>{escape(sentence(note))}</p>\n" for note in self.snapshots._tracer.built.origin.notes)
        return f"{self.snapshots._repr_html_()}<p>End of the run: {outcome}.</p>\n{notes}"


@takes_options(*ONE_RUN)
def trace(
    machine: Source,
    input: str | Sequence[str] | None = None,
    *,
    steps: int | str | None = None,
    skip: int = 0,
    observables: bool = False,
    format: str | None = None,
    json: bool = False,
    output: PathLike | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Trace:
    """Follow a run step by step, with machine, map and network side by side. Nothing is proved.

    Args:
        machine: Anything that `load` takes.
        input: The word that the run starts from. By default, the file's own.
        steps: The most steps to show: 100 by default, and 2,000 for a web page.
        skip: Start after so many steps, which the machine takes alone.
        observables: Whether each snapshot has its mean activation, harmony and first principal component.
        format: How the result is printed: text, json, or html for a page to step through. By default it is text, or
            html if `output` is named so.
        json: The same as the format json.
        output: A file to write the printed result to.
        progress: As for `verify`.
        **options

    Returns:
        A `Trace`, which is the pair of the snapshots and the end of the run.

    Raises:
        InputError: The machine or an option cannot be used, or the file cannot be written.

    >>> snapshots, end = trace("word")
    >>> [str(snapshot.network[1]) for snapshot in snapshots], end.state
    (['123/343', '25/49', '291/343'], 'q1')
    """
    options |= {"input": input, "steps": steps, "skip": skip, "observables": observables}
    tracer = open_tracer(machine, format=format, json=json, output=output, progress=progress, **options)
    snapshots, observed, end = tracer.follow(lambda shot: shot)
    if observables:
        snapshots = [replace(shot, observables=found) for shot, found in zip(snapshots, observed, strict=True)]
    result = Trace(Snapshots(snapshots, tracer), end)
    if output is not None:
        write_whole(output, str(result))
    return result
