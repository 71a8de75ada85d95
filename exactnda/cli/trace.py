"""``exactnda trace``."""

from __future__ import annotations

import shutil
import sys
from typing import Annotated, Any

from exactnda.cli import wording
from exactnda.cli.options import AsJson, Building, MachineArgument, Output, Reading, Running, option
from exactnda.cli.output import check_output, emit
from exactnda.cli.trace_table import LEGEND, trace_table
from exactnda.formats.document import Document
from exactnda.formats.summary import notes_of
from exactnda.network.construction import Construction
from exactnda.network.observables import first_principal_component, harmony, mean_activation
from exactnda.replay.lockstep import Replay
from exactnda.replay.options import Options
from exactnda.support.errors import InputError, require_choice
from exactnda.support.exact import Rational, shorten
from exactnda.support.files import dump_json, extension
from exactnda.support.terminal import labelled
from exactnda.verification.scenes import Narrator, Scene
from exactnda.verification.tracing import TRACE_STEPS, Snapshot, follow
from exactnda.verification.verify import acceptance_json, build

FORMATS = ("text", "json", "html")
PAGE_STEPS = 2000
DIGITS = 14
USUAL_WIDTH = 100
"""For a pipe or a file, unless COLUMNS is set."""


class _Observables:
    """Collects them step by step, since the principal component needs the whole run."""

    def __init__(self, built: Construction) -> None:
        self._network = built.network
        self._history: list[list[Rational]] = []

    def visit(self, shot: Snapshot) -> None:
        self._history.append(shot.activations)

    def rows(self) -> list[tuple[Rational, Rational, float]]:
        scores = first_principal_component(self._history) if self._history else []
        steps = zip(self._history, scores, strict=True)
        return [(mean_activation(values), harmony(self._network, values), score) for values, score in steps]


def _json(built: Construction, document: Document, options: Options, skip: int, observe: bool) -> tuple[str, Replay]:
    records: list[dict[str, Any]] = []
    machine, observables = built.machine, _Observables(built)

    def visit(shot: Snapshot) -> None:
        shown = {"configuration": machine.show(shot.configuration, 12), "state": machine.state(shot.configuration)}
        records.append(shot.to_json() | shown)
        if observe:
            observables.visit(shot)

    end = follow(built, document, options.steps, visit, skip, options.max_symbols)
    for record, (mean, its_harmony, score) in zip(records, observables.rows(), strict=False):
        record |= {"mean_activation": str(mean), "harmony": str(its_harmony), "pc1_float": score}
    return dump_json({"trace": records, "replay": end.to_json(), **acceptance_json(built)}) + "\n", end


def _text(built: Construction, document: Document, options: Options, skip: int, observe: bool) -> tuple[str, Replay]:
    scenes: list[Scene] = []
    narrator, observables = Narrator(built.machine), _Observables(built)

    def visit(shot: Snapshot) -> None:
        scenes.append(shot.scene(narrator))
        if observe:
            observables.visit(shot)

    end = follow(built, document, options.steps, visit, skip, options.max_symbols)
    extras: list[list[str]] = [[]] * (len(scenes) + 1)
    if observe:
        extras = [["mean activation", "harmony", "PC1 (float)"]]
        extras += [[shorten(a, DIGITS), shorten(b, DIGITS), f"{score:+.4f}"] for a, b, score in observables.rows()]
    notes = [("key", LEGEND), *(("note", assumption) for assumption in notes_of(document))]
    notes += [*wording.derivation(built.machine, checked=False), *wording.replay(built.machine, end)]
    notes += wording.outside_claim(built)
    width = shutil.get_terminal_size((USUAL_WIDTH, 0)).columns
    return trace_table(scenes, extras, width) + "\n" + labelled(notes, width), end


def _html(built: Construction, document: Document, options: Options, skip: int, observe: bool) -> tuple[str, Replay]:
    from exactnda.reports.page import render_page

    page, end, notes = render_page(built, document, options, skip)
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    return page, end


def trace(
    machine: MachineArgument,
    *,
    running: Running,
    steps: Annotated[
        str | None,
        option("--steps", "N|all", f"The most steps to show.  [default: {TRACE_STEPS}, or {PAGE_STEPS} for html]"),
    ] = None,
    skip: Annotated[int, option("--skip", "N", "Start after this many steps, which the machine takes alone.")] = 0,
    observables: Annotated[
        bool, option("--observables", None, "Add mean activation, harmony and the first principal component.")
    ] = False,
    building: Building,
    reading: Reading,
    format: Annotated[
        str | None,
        option(
            "--format", "|".join(FORMATS), "html is a page to step through.  [default: text, or html for FILE.html]"
        ),
    ] = None,
    as_json: AsJson = False,
    output: Output = None,
) -> int:
    """Show a run step by step, in the terminal or as a web page."""
    implied = "json" if as_json else "html" if extension(output) in ("html", "htm") else "text"
    format = require_choice("format", format or implied, FORMATS)
    if as_json and format != "json":
        raise InputError(f"--json contradicts --format {format}")
    if observables and format == "html":
        raise InputError("--observables is for text and json")
    usual_steps = PAGE_STEPS if format == "html" else TRACE_STEPS
    options = building.options(steps=usual_steps if steps is None else steps)
    check_output(output, machine, building.network)
    document, _ = running.prepare(reading.load(machine))
    built = build(document, options, building.network)
    content, end = {"text": _text, "json": _json, "html": _html}[format](built, document, options, skip, observables)
    emit(content, output)
    return 1 if end.mismatch else 0
