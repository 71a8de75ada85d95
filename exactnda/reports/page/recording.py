"""A run as frames, cut where it would take too long or too much room. No clock decides, so the cut is repeatable."""

from __future__ import annotations

from typing import Any

from exactnda.formats.document import Document
from exactnda.network.construction import Construction
from exactnda.replay.lockstep import Replay
from exactnda.replay.options import Options
from exactnda.reports.page.layers import Layers
from exactnda.reports.page.plane import Plane, place
from exactnda.reports.page.pool import Pool, inert_json
from exactnda.support.errors import printable
from exactnda.verification.scenes import MORE, REACH, Narrator, Strip
from exactnda.verification.tracing import Snapshot, follow

MOST_STEPS = 5_000
MOST_BYTES = 4_000_000
MOST_WORK = 20_000_000
"""Units and synapses, times steps."""

MOST_RULES = 1_000


class _Full(Exception):
    """The page has no room for this step."""

    def __init__(self, step: int) -> None:
        self.step = step


class Recording:
    """A frame holds numbers of the pool in place of its longer values."""

    def __init__(self, built: Construction, room: int | None) -> None:
        self._narrator, self._plane, self._layers = Narrator(built.machine), Plane(built), Layers(built.network)
        self._pool, self._room, self._size = Pool(), room, 0
        self._frames: list[dict[str, Any]] = []
        self._has_long_sides = False

    def visit(self, shot: Snapshot) -> None:
        scene, number = shot.scene(self._narrator), self._pool.number
        frame = {
            "step": f"{shot.step:,}",
            "state": number(scene.state),
            "strips": list(map(self._strip, scene.strips)),
            "rules": scene.fired,
            "point": scene.point,
            "agree": scene.agree,
            "exact": [[number(str(x)) for x in point] for point in (shot.shift, shot.nda, shot.network)],
            "at": list(map(place, shot.network[: len(shot.configuration)])),
            "cell": self._plane.cell(shot.configuration),
            "layers": self._layers.activity(shot.activations, self._pool),
        }
        self._frames.append(frame)
        self._size += len(inert_json(frame)) + 1
        if self._room is not None and self._size + self._pool.size > self._room:
            raise _Full(shot.step)

    def _strip(self, strip: Strip) -> int:
        """Its name, the cells left of the head, the one under it (none on an empty side), and those right of it."""
        number = self._pool.number
        head = (strip.head[1:-1],) if strip.head.startswith("[") else ()
        self._has_long_sides |= len(strip.left) > REACH or len(head + strip.right) > REACH
        parts = (tuple(map(number, cells)) for cells in (strip.left, head, strip.right))
        return number((number(strip.name), *parts))

    def _rules(self) -> list[tuple[int, str]]:
        lines = self._narrator.book.lines
        fired = {n for frame in self._frames for n in frame["rules"]}
        return [(n, printable(lines[n])) for n in (range(len(lines)) if len(lines) <= MOST_RULES else sorted(fired))]

    def notes(self) -> list[str]:
        notes = [*self._plane.notes(), *self._layers.notes()]
        if (count := len(self._narrator.book.lines)) > MOST_RULES:
            notes.append(f"of {count:,} rules, only those that this run meets are listed")
        if self._has_long_sides:
            notes.append(f"only the nearest {REACH} symbols of a side are shown, and {MORE} stands for the others")
        return notes

    def to_json(self) -> dict[str, Any]:
        return {
            "rules": self._rules(),
            "plane": self._plane.to_json(),
            "layers": self._layers.to_json(),
            "pool": self._pool.values(),
            "frames": self._frames,
        }


def record(built: Construction, document: Document, options: Options, skip: int) -> tuple[Recording, Replay, list[str]]:
    """The frames, the end of the run, and what was cut or thinned."""
    affordable = MOST_WORK // (len(built.network.units) + built.network.synapses)
    steps = min(options.limit, MOST_STEPS, max(affordable, 1))
    reason = "a page holds no more" if steps == MOST_STEPS else "the network is large"
    try:
        recording = Recording(built, MOST_BYTES)
        end = follow(built, document, steps, recording.visit, skip, options.max_symbols)
    except _Full as full:
        # A cylinder's points depend on the step limit, so the shorter run is recorded afresh.
        steps, reason = max(full.step - skip - 1, 0), f"more would take over {MOST_BYTES / 10**6:g} MB"
        recording = Recording(built, None)
        end = follow(built, document, steps, recording.visit, skip, options.max_symbols)
    notes = recording.notes()
    if steps < options.limit and end.outcome == "running" and not (end.mismatch or end.is_cut_short):
        notes.insert(0, f"the run is cut at step {end.steps:,}, since {reason}; --skip {end.steps} goes on from there")
    return recording, end, notes
