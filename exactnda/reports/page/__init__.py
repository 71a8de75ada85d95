"""A run as one web page, which shows what was computed here and computes no step itself.

`render_page` puts the frames of `recording`, the words about the run, the style and the script into one file.
"""

from __future__ import annotations

import base64
import hashlib
from html import escape
from importlib.resources import files
from string import Template

from exactnda.formats.document import Document
from exactnda.formats.summary import notes_of
from exactnda.machines.base import counted
from exactnda.network.construction import Construction
from exactnda.replay.lockstep import Mismatch, Replay
from exactnda.reports.page.recording import inert_json, record
from exactnda.support.errors import printable
from exactnda.support.exact import show_point
from exactnda.support.options import Options
from exactnda.verification.names import ENCODING_NAMES

LEVELS = {"shift": "the machine's shift", "nda": "the map", "network": "the network"}


def render_page(
    built: Construction, document: Document, options: Options, skip: int = 0
) -> tuple[str, Replay, list[str]]:
    """The page, the end of the run, and the notes on what was cut or thinned, which the page shows too."""
    recording, end, notes = record(built, document, options, skip)
    machine = built.machine
    run = recording.to_json() | {"blank": printable(machine.sides[1].blank) if machine.has_tape else None}
    remarks = [*notes, *end.notes, *notes_of(document), *machine.derived(), *built.outside_claim]
    if built.encoding.corners == 2:
        remarks.append("a cylinder is a rectangle: the plane shows its lower corner, and the numbers give both corners")
    style, script = _asset("page.css"), _asset("page.js")
    page = Template(_asset("page.html")).substitute(
        policy=f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}",
        name=_text(document.name or "A machine"),
        about=_text(_about(built)),
        mismatch=_text(_mismatch(end.mismatch)) if end.mismatch else "",
        ending=_text(_ending(end)),
        notes="".join(f"<li>{_text(remark)}</li>" for remark in remarks),
        style=style,
        run=inert_json(run),
        script=script,
    )
    return page, end, notes


def _about(built: Construction) -> str:
    given = "snapped network" if built.origin.snapped else "given network"
    origin = f"{built.kind} construction" if built.kind else given
    units = counted(len(built.network.units), "unit")
    return f"{built.machine.describe()} · {units}, {origin} · {ENCODING_NAMES[built.encoding.kind]} encoding"


def _mismatch(mismatch: Mismatch) -> str:
    actual, expected = show_point(mismatch.example.actual), show_point(mismatch.example.expected)
    return (
        f"Mismatch at step {mismatch.step:,}: {LEVELS.get(mismatch.level, mismatch.level)} goes to {actual}, "
        f"but the machine goes to {expected}. The page ends just before that step."
    )


def _ending(end: Replay) -> str:
    if end.mismatch:
        return f"The run ends in a mismatch at step {end.mismatch.step:,}."
    where = "" if end.state is None else f", in state {end.state}"
    if end.outcome == "running":
        return f"Still running at step {end.steps:,}{where}, where this page ends."
    why = f", by the observer of {end.observer}" if end.observer else ""
    return f"{end.outcome.capitalize()} after {counted(end.steps, 'step')}{where}{why}."


def _text(text: str) -> str:
    return escape(printable(text))


def _asset(name: str) -> str:
    return (files("exactnda.reports.page") / name).read_text(encoding="utf-8")


def _digest(source: str) -> str:
    """How a content security policy names the one style or script that it allows."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
