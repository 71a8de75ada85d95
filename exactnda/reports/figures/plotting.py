"""Which figures there are, which suits a machine, and how one becomes a file."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from exactnda.formats.document import Document
from exactnda.formats.loading import Source, load
from exactnda.network import Network
from exactnda.reports.tables.model import short_name
from exactnda.support.errors import InputError, printable, require_choice
from exactnda.support.files import PathLike, extension, require_writable, write_whole
from exactnda.verification.rerun import STEPS, verified
from exactnda.verification.verify import Verification

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FILE_TYPES = ("pdf", "svg", "png")


class Kind(NamedTuple):
    module: str
    """Where the function of the kind's name is, in `figures`."""
    steps: int
    """How far the run is followed unless told otherwise."""
    entry: str | None = None
    """The catalog entry that an experiment is made for."""


KINDS = {
    "plane": Kind("plane", STEPS),
    "cells": Kind("cells", 0),
    "weights": Kind("wiring", 0),
    "architecture": Kind("architecture", 0),
    "activations": Kind("history", 60),
    "tape": Kind("history", STEPS),
    "error": Kind("curves", STEPS),
    "gait": Kind("curves", 40, "cpg"),
    "erp": Kind("curves", 12, "garden-path"),
}


SUBJECTS = {
    "plane": "The symbol plane of {machine}, with its cells and the orbit of a run",
    "cells": "The cells of {machine} (left) and their images under the map Φ (right)",
    "weights": "The weight matrix, by layer, of the network for {machine}",
    "architecture": "The units and synapses of the network for {machine}",
    "activations": "The activations, step by step, of the network for {machine}",
    "tape": "The symbols that {machine} holds at each step of a run",
    "error": "The error of floating-point arithmetic, step by step, in the network for {machine}",
    "gait": "The gaits of the network for {machine} under a rising stimulus",
    "erp": "The synthetic event-related potential of the network for {machine}",
}
"""How each kind's caption begins."""


@dataclass(frozen=True)
class Request:
    """What a figure is drawn from. `steps`, `trials` and `seed` are for the experiments."""

    result: Verification
    steps: int
    trials: int = 100
    seed: int = 0


@dataclass(frozen=True)
class Plot:
    """The result of `plot`. `figure` may be changed before it is saved."""

    kind: str
    verdict: str
    notes: tuple[str, ...]
    """What the figure says about itself, such as how it was thinned."""
    figure: Figure = field(repr=False)
    caption: str = ""
    """What is shown and of which machine, followed by the notes. It is plain text."""

    def render(self, format: str) -> bytes:
        """The figure as pdf, svg or png. The same figure gives the same bytes."""
        from exactnda.reports.figures.canvas import to_bytes

        return to_bytes(self.figure, require_choice("figure format", format, FILE_TYPES))

    def save(self, path: PathLike) -> None:
        write_whole(path, self.render(file_type(path)))

    def _repr_png_(self) -> bytes:
        return self.render("png")


def file_type(path: PathLike) -> str:
    if (found := extension(path)) not in FILE_TYPES:
        raise InputError(
            f"the extension names the figure's format; choose from {', '.join(FILE_TYPES)}", file=str(path)
        )
    return found


def choose_kind(kind: str | None, document: Document, encoding: str | None, own_network: bool) -> str:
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
    subject = SUBJECTS[kind].format(machine=printable(short_name(result.document.name)))
    encoding = result.network.encoding.kind.replace("goedel", "Gödel").replace("cantor", "Cantor")
    return " ".join([f"{subject} ({encoding} encoding).", *notes])


def draw(kind: str, request: Request, bare: bool = False) -> Plot:
    from exactnda.reports.figures.canvas import house_style

    with house_style():
        canvas = getattr(importlib.import_module(f"exactnda.reports.figures.{KINDS[kind].module}"), kind)(request)
        if request.result.verdict != "certified":
            canvas.notes.append(f"This network is not certified: the verdict is {request.result.verdict}.")
        caption = _caption(kind, request.result, canvas.notes)
        return Plot(kind, request.result.verdict, tuple(canvas.notes), canvas.finish(bare), caption)


def plot(
    machine: Source | Verification,
    kind: str | None = None,
    output: PathLike | None = None,
    *,
    input: str | Sequence[str] | None = None,
    head: int | None = None,
    steps: int | str | None = None,
    encoding: str | None = None,
    construction: str | None = None,
    network: Network | PathLike | None = None,
    trials: int = 100,
    seed: int = 0,
    bare: bool = False,
) -> Plot:
    """Prove the machine's network and draw a figure of it, into `output` if that is given.

    `machine` is anything that `verify` takes or returns. The other arguments are the options of ``exactnda plot``.
    """
    if output is not None:
        file_type(output)
        require_writable(output)
    if isinstance(machine, Verification):
        kind = choose_kind(kind, machine.document, machine.network.encoding.kind, machine.construction.kind is not None)
    else:
        machine = load(machine)
        kind = choose_kind(kind, machine.with_input(input, head), encoding, network is None)
    length = experiment_steps(kind, steps)
    result = verified(machine, input, head, steps, encoding, construction, network, KINDS[kind].steps)
    drawn = draw(kind, Request(result, length, trials, seed), bare)
    if output is not None:
        drawn.save(output)
    return drawn


def experiment_steps(kind: str, steps: int | str | None) -> int:
    if steps is None or not KINDS[kind].entry:
        return KINDS[kind].steps
    if not (str(steps).isascii() and str(steps).isdigit() and len(str(steps)) < 10):
        raise InputError(f"the {kind} figure needs a number for --steps")
    return int(steps)
