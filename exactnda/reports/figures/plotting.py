"""Which figures there are, which suits a machine, and how one becomes a file."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from exactnda.formats.document import Document
from exactnda.formats.loading import Source, load
from exactnda.reports.tables.model import sentence, short_name
from exactnda.support.errors import InputError, printable, require_choice
from exactnda.support.files import PathLike, extension, require_outputs, write_whole
from exactnda.support.options import ONE_RUN, Options, Verdict, takes_options
from exactnda.support.progress import Progress, silent
from exactnda.verification.names import ENCODING_NAMES
from exactnda.verification.rerun import STEPS, require_no_options
from exactnda.verification.result import Verification
from exactnda.verification.verify import prepare, run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FILE_TYPES = ("pdf", "svg", "png")


class Kind(NamedTuple):
    """A kind of figure."""

    module: str
    """Where the function of the kind's name is, in `figures`."""
    steps: int
    """How far the run is followed unless told otherwise."""
    subject: str
    """How its caption begins."""
    entry: str | None = None
    """The catalog entry that an experiment is made for."""


KINDS = {
    "plane": Kind("plane", STEPS, "The symbol plane of {machine}, with its cells and the orbit of a run"),
    "cells": Kind("plane", 0, "The cells of {machine} (left) and their images under the map Φ (right)"),
    "weights": Kind("weights", 0, "The weight matrix, by layer, of the network for {machine}"),
    "architecture": Kind("architecture", 0, "The units and synapses of the network for {machine}"),
    "activations": Kind("history", 60, "The activations, step by step, of the network for {machine}"),
    "tape": Kind("history", STEPS, "The symbols that {machine} holds at each step of a run"),
    "error": Kind(
        "curves", STEPS, "The error of floating-point arithmetic, step by step, in the network for {machine}"
    ),
    "gait": Kind("curves", 40, "The gaits of the network for {machine} under a rising stimulus", "cpg"),
    "erp": Kind("curves", 12, "The synthetic event-related potential of the network for {machine}", "garden-path"),
}


@dataclass(frozen=True)
class Request:
    """What a figure is drawn from. `steps`, `trials` and `seed` are for the experiments."""

    result: Verification
    steps: int
    trials: int = 100
    seed: int = 0


@dataclass(frozen=True)
class Plot:
    """The result of `plot`: a figure, which a notebook shows.

    Attributes:
        kind: What kind of figure it is.
        verdict: The verdict on the network that it shows.
        notes: What the figure says about itself, such as how it was thinned.
        figure: The matplotlib figure. It may be changed before it is saved.
        caption: What is shown and of which machine, followed by the notes. It is plain text.
        outside_claim: What the verdict on a given network assumes or leaves out.
    """

    kind: str
    verdict: Verdict
    notes: tuple[str, ...]
    figure: Figure = field(repr=False)
    caption: str = field(default="", repr=False)
    outside_claim: tuple[str, ...] = field(default=(), repr=False)

    def render(self, format: str) -> bytes:
        """The figure as pdf, svg or png. The same figure gives the same bytes."""
        from exactnda.reports.figures.canvas import to_bytes

        return to_bytes(self.figure, require_choice("figure format", format, FILE_TYPES))

    def save(self, path: PathLike) -> None:
        """Write the figure, in the format that the extension names."""
        write_whole(path, self.render(_file_type(path)))

    def _repr_png_(self) -> bytes:
        return self.render("png")


def _file_type(path: PathLike) -> str:
    if (found := extension(path)) not in FILE_TYPES:
        raise InputError(
            f"the extension names the figure's format; choose from {', '.join(FILE_TYPES)}", file=str(path)
        )
    return found


def _choose_kind(kind: str | None, document: Document, encoding: str | None, own_network: bool) -> str:
    """The kind asked for if it applies, else the one that suits the machine."""

    def is_entry(name: str) -> bool:
        entry = load(f"catalog:{name}")
        same = all(getattr(entry, key) == getattr(document, key) for key in ("machine", "input", "repeat", "events"))
        return same and own_network and encoding in (None, "goedel")

    machine = document.machine
    if kind is None:
        if machine.kind in ("turing", "shift"):
            return "tape"
        experiments = (name for name, known in KINDS.items() if known.entry and is_entry(known.entry))
        return next(experiments, "plane" if len(machine.sides) == 2 else "activations")
    entry = KINDS[require_choice("kind", kind, KINDS)].entry
    if entry and not is_entry(entry):
        raise InputError(
            f"the {kind} figure is an experiment on the catalog's {entry}, with its own input and its Gödel network; "
            "try --kind activations"
        )
    if kind == "cells" and (len(machine.sides) != 2 or machine.kind == "interactive"):
        raise InputError(
            "the cells figure needs one table on two sides; try --kind plane, or report --include branches"
        )
    if kind == "plane" and len(machine.sides) < 2:
        raise InputError("the symbol plane needs two sides, and this machine has one; try --kind activations")
    return kind


def _caption(kind: str, result: Verification, notes: Sequence[str]) -> str:
    subject = KINDS[kind].subject.format(machine=printable(short_name(result.document.name)))
    encoding = ENCODING_NAMES[result.network.encoding.kind]
    return " ".join([f"{subject} ({encoding} encoding).", *notes])


def draw(kind: str, request: Request, bare: bool = False) -> Plot:
    from exactnda.reports.figures.canvas import house_style

    with house_style():
        canvas = getattr(importlib.import_module(f"exactnda.reports.figures.{KINDS[kind].module}"), kind)(request)
        if request.result.verdict != "certified":
            canvas.notes.append(f"This network is not certified: the verdict is {request.result.verdict}.")
        canvas.notes.extend(map(sentence, request.result.construction.origin.notes))
        caption = _caption(kind, request.result, canvas.notes)
        caveats = tuple(request.result.construction.outside_claim)
        return Plot(kind, request.result.verdict, tuple(canvas.notes), canvas.finish(bare), caption, caveats)


@takes_options(*ONE_RUN)
def plot(
    machine: Source | Verification,
    kind: str | None = None,
    output: PathLike | None = None,
    *,
    steps: int | str | None = None,
    trials: int = 100,
    seed: int = 0,
    bare: bool = False,
    progress: Progress = silent,
    **options: Any,
) -> Plot:
    """Prove a machine's network, and draw a figure of it or of its run.

    Args:
        machine: Anything that `verify` takes or returns.
        kind: plane, cells, weights, architecture, activations, tape, error, gait or erp. By default, the one that
            suits the machine.
        output: A file to save the figure to, whose name ends in .pdf, .svg or .png.
        steps: The most steps to show. The default depends on the kind.
        trials: For erp: the trials for each word order.
        seed: For erp: the seed of the random continuations.
        bare: Whether the title and the notes are left out, for a figure that gets a caption.
        progress: As for `verify`.
        **options

    Returns:
        A `Plot`, which holds the matplotlib figure.

    Raises:
        InputError: The machine or an option cannot be used, the kind does not apply to the machine, or the file
            cannot be written.

    >>> drawn = plot("bb2")
    >>> drawn.kind, drawn.verdict
    ('tape', 'certified')
    """
    if kind is not None:
        require_choice("kind", kind, KINDS)
    if output is not None:
        _file_type(output)
    require_outputs([output], [machine, options.get("network")])
    if isinstance(machine, Verification):
        require_no_options({**options, "steps": steps})
        result = machine
        kind = _choose_kind(kind, result.document, result.network.encoding.kind, result.construction.kind is not None)
        length = _experiment_steps(kind, steps)
    else:
        chosen = Options(**options)
        document, _ = prepare(machine, chosen, progress)
        kind = _choose_kind(kind, document, chosen.encoding, chosen.network is None)
        length = _experiment_steps(kind, steps)
        result = run(document, replace(chosen, steps=KINDS[kind].steps if steps is None else steps), progress)
    drawn = draw(kind, Request(result, length, trials, seed), bare)
    if output is not None:
        drawn.save(output)
    return drawn


def _experiment_steps(kind: str, steps: int | str | None) -> int:
    if steps is None or not KINDS[kind].entry:
        return KINDS[kind].steps
    if not (str(steps).isascii() and str(steps).isdigit() and len(str(steps)) < 10):
        raise InputError(f"the {kind} figure needs a number for --steps")
    return int(steps)
