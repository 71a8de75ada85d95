"""The folder that Coq checks: the library, the data and the claim."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path

from exactnda.formats.document import Document
from exactnda.network.construction import Construction
from exactnda.replay.course import Leg
from exactnda.replay.lockstep import legs_of
from exactnda.replay.options import Options
from exactnda.support.errors import InputError, located
from exactnda.support.files import PathLike, write_whole
from exactnda.verification.coq.translation import Translation

LIBRARY = ("Statement.v", "Checker.v", "Soundness.v")
DATA, CLAIM, PROJECT = "Data.v", "Claim.v", "_CoqProject"
MAX_SECONDS = 600

SYNAPSES_A_SECOND = 400_000
RULES_A_SECOND = 5_000_000
"""About how many synapses Coq evaluates on a cell, and how many rules it tries in a run."""

_PROJECT_TEXT = "\n".join(["-Q . ExactNDA", *LIBRARY, DATA, CLAIM, ""])


def source(name: str) -> str:
    """A file of the installed library. A wheel has proofs/ inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parents[2]
    folder = package / "proofs" if (package / "proofs").is_dir() else package.parent / "proofs"
    return (folder / name).read_text("utf-8")


def require_free(folder: PathLike) -> None:
    """Only a new or empty folder is written, or one that an earlier export made."""
    path = Path(folder)
    if path.exists() and not path.is_dir():
        raise InputError("this is a file; the Coq export needs a folder", file=os.fspath(folder))
    with suppress(OSError, ValueError):
        if not path.exists() or not any(path.iterdir()) or (path / PROJECT).read_text("utf-8") == _PROJECT_TEXT:
            return
    raise InputError("the folder holds other files; name a new one", file=os.fspath(folder))


def export_folder(
    built: Construction, document: Document, options: Options, folder: PathLike, max_seconds: int = MAX_SECONDS
) -> list[str]:
    """Write the folder, and return what the user should know of it. Nothing is proved here."""
    require_free(folder)
    with located(file=document.name):
        translation = Translation(built)
        _require_quick(_seconds_for_cells(built), max_seconds, "network")
        every_leg = legs_of(built, document, options)
        legs = list(filter(translation.holds, every_leg))
        _require_quick(_seconds_for_cells(built) + _seconds_for_runs(built, legs), max_seconds, "network and this run")
        data = translation.data(legs, derived=bool(document.derived or built.machine.derived()))
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be used as a folder: {str(error.strerror).lower()}", file=os.fspath(folder)) from None
    files = {PROJECT: _PROJECT_TEXT, DATA: data, **{name: source(name) for name in (*LIBRARY, CLAIM)}}
    for name, text in files.items():
        write_whole(Path(folder, name), text)
    return ["a run on an endless input is left out, since Coq's claim is about finite ones"] * (legs != every_leg)


def _seconds_for_cells(built: Construction) -> int:
    """Coq goes through every cell, and looks equally deep into every side."""
    first, *others = built.machine.depths
    cells = len(built.encoding.sides[0].head[0])
    for side in built.encoding.sides:
        cells *= len(side.tail) ** max(first - 1, *others)
    return cells * built.network.synapses // SYNAPSES_A_SECOND


def _seconds_for_runs(built: Construction, legs: list[Leg]) -> int:
    return sum(leg.steps for leg in legs) * len(built.shift.cases()) // RULES_A_SECOND


def _require_quick(seconds: int, max_seconds: int, what: str) -> None:
    if seconds > max_seconds:
        about = f"about {seconds:,}" if seconds < 10**12 else "more than 10^12"
        raise InputError(
            f"Coq would need {about} seconds for this {what}, above the limit of {max_seconds:,}; see --max-seconds"
        )
