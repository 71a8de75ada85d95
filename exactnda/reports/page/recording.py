"""A run as the page's data: a frame for each step, with the rules, the symbol plane and the layers they refer to.

The run is cut where it would take too long or too much room. No clock decides, so the cut is repeatable.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from exactnda.formats.document import Document
from exactnda.machines.words import Configuration, Word
from exactnda.network import Network
from exactnda.network.construction import Construction
from exactnda.replay.lockstep import Replay
from exactnda.reports.cells import SymbolPlane
from exactnda.support.errors import printable
from exactnda.support.exact import Rational
from exactnda.support.options import Options
from exactnda.verification.names import meaning
from exactnda.verification.scenes import MORE, REACH, Narrator, TapeView
from exactnda.verification.snapshots import Snapshot, follow

MOST_STEPS = 5_000
MOST_BYTES = 4_000_000
MOST_WORK = 20_000_000
"""The limit on units and synapses, times steps."""

MOST_RULES = 1_000
MOST_INTERVALS = 128
MOST_LAYERS, MOST_SQUARES, MOST_LISTED = 12, 700, 64


def inert_json(value: object) -> str:
    r"""The value as JSON that cannot end the element that holds it.

    It is ASCII without a ``<``, so that a browser finds neither a tag nor a comment in it.

    >>> print(inert_json(["</script>", 1]))
    ["\u003c/script>",1]
    """
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")


class _Pool:
    """The page's values, each stored once and numbered as it first comes. `size` is the bytes that they take."""

    def __init__(self) -> None:
        self._numbers: dict[object, int] = {}
        self.size = 0

    def number(self, value: object) -> int:
        """The number of `value`, which is text, or nested tuples of text and whole numbers."""
        if value not in self._numbers:
            self._numbers[value] = len(self._numbers)
            self.size += len(inert_json(value)) + 1
        return self._numbers[value]

    def values(self) -> list[object]:
        return list(self._numbers)


def _place(value: Rational) -> float:
    """A coordinate as a float, which only places things on the screen."""
    return round(float(value), 5)


class _Axes:
    """The symbol plane for the page, with an axis for each side."""

    def __init__(self, built: Construction) -> None:
        self._built, self._plane = built, SymbolPlane(built, MOST_INTERVALS)
        self._numbers = [{word: n for n, word in enumerate(words)} for words in self._plane.intervals]

    def notes(self) -> list[str]:
        return [] if self._plane.is_whole else ["the symbol plane is thinned: each rectangle holds several cells"]

    def cell(self, configuration: Configuration) -> list[int]:
        """The interval on each axis, or -1 where a cylinder is wider than one."""
        sides = zip(self._numbers, configuration, self._plane.depths, strict=True)
        return [numbers.get(stream.take(depth), -1) for numbers, stream, depth in sides]

    def to_json(self) -> dict[str, Any]:
        return {"axes": list(map(self._axis, range(len(self._numbers)))), "stops": self._plane.without_rule()}

    def _axis(self, k: int) -> dict[str, Any]:
        def span(word: Word) -> list[float]:
            return list(map(_place, self._built.encoding.interval(k, word)))

        return {
            "name": printable(self._built.machine.side_names[k]),
            "intervals": list(map(span, self._plane.intervals[k])),
            "bands": [[*span(word), printable(word[0])] for word in self._plane.bands(k) if word],
        }


class _LayerSquares:
    """The network's units for the page: a row of squares for each layer, and which of them are lit.

    In a large layer, one square stands for several units that follow each other.
    """

    def __init__(self, network: Network) -> None:
        self._units = network.units
        members: dict[str, list[int]] = {}
        for n, unit in enumerate(network.units):
            members.setdefault(unit.layer, []).append(n)
        self._layers = list(members.items())
        self._notes: dict[str, None] = {}
        if len(members) > MOST_LAYERS:
            rest = [n for _, units in self._layers[MOST_LAYERS - 1 :] for n in units]
            self._layers[MOST_LAYERS - 1 :] = [("other layers", rest)]
            self._notes[f"the last {len(members) - MOST_LAYERS + 1:,} layers are shown as one"] = None
        for name, units in self._layers:
            if (share := _units_per_square(units)) > 1:
                note = f"the layer {printable(name)} is thinned: a square stands for up to {share:,} units"
                self._notes[f"{note}, and is lit if any of them is active"] = None

    def notes(self) -> list[str]:
        return list(self._notes)

    def to_json(self) -> list[dict[str, Any]]:
        return [
            {
                "name": printable(name),
                "meaning": meaning(name),
                "units": len(units),
                "squares": len(units[:: _units_per_square(units)]),
            }
            for name, units in self._layers
        ]

    def activity(self, values: Sequence[Rational], pool: _Pool) -> list[int]:
        """For each layer: how many units are not zero, their squares, and their names and exact values."""
        entries = []
        for _, units in self._layers:
            active, share = [position for position, n in enumerate(units) if values[n]], _units_per_square(units)
            squares = tuple(dict.fromkeys(position // share for position in active))
            listed = (units[position] for position in active[:MOST_LISTED])
            exact = tuple((pool.number(printable(self._units[n].name)), pool.number(str(values[n]))) for n in listed)
            if len(active) > MOST_LISTED:
                self._notes[f"exact values are listed for the first {MOST_LISTED} active units of a layer"] = None
            entries.append(pool.number((len(active), squares, exact)))
        return entries


def _units_per_square(units: Sequence[int]) -> int:
    return -(-len(units) // MOST_SQUARES)


class _PageFull(Exception):
    """The page has no room for this step."""

    def __init__(self, step: int) -> None:
        self.step = step


class Recording:
    """The frames of a run, within `room` bytes if that is given.

    A frame holds numbers of the pool in place of its longer values.
    """

    def __init__(self, built: Construction, room: int | None) -> None:
        self._narrator, self._plane, self._layers = Narrator(built.machine), _Axes(built), _LayerSquares(built.network)
        self._pool, self._room, self._size = _Pool(), room, 0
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
            "at": list(map(_place, shot.network[: len(shot.configuration)])),
            "cell": self._plane.cell(shot.configuration),
            "layers": self._layers.activity(shot.activations, self._pool),
        }
        self._frames.append(frame)
        self._size += len(inert_json(frame)) + 1
        if self._room is not None and self._size + self._pool.size > self._room:
            raise _PageFull(shot.step)

    def _strip(self, strip: TapeView) -> int:
        """The pool's number for a tape or side.

        It stands for the name, the cells left of the head, the one under it (none on an empty side), and the rest.
        """
        number = self._pool.number
        self._has_long_sides |= len(strip.left) > REACH or len(strip.under + strip.right) > REACH
        parts = (tuple(map(number, cells)) for cells in (strip.left, strip.under, strip.right))
        return number((number(strip.name), *parts))

    def _rules(self) -> list[tuple[int, str]]:
        lines = self._narrator.machine.rule_lines
        fired = {n for frame in self._frames for n in frame["rules"]}
        return [(n, printable(lines[n])) for n in (range(len(lines)) if len(lines) <= MOST_RULES else sorted(fired))]

    def notes(self) -> list[str]:
        notes = [*self._plane.notes(), *self._layers.notes()]
        if (count := len(self._narrator.machine.rule_lines)) > MOST_RULES:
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
    recording = Recording(built, MOST_BYTES)
    try:
        end = follow(built, document, steps, recording.visit, skip, options.max_symbols)
    except _PageFull as full:
        # A cylinder's points depend on the step limit, so the shorter run is recorded afresh.
        steps, reason = max(full.step - skip - 1, 0), f"more would take over {MOST_BYTES / 10**6:g} MB"
        recording = Recording(built, None)
        end = follow(built, document, steps, recording.visit, skip, options.max_symbols)
    notes = recording.notes()
    if steps < options.limit and end.outcome == "running" and not (end.mismatch or end.is_cut_short):
        notes.insert(0, f"the run is cut at step {end.steps:,}, since {reason}; --skip {end.steps} goes on from there")
    return recording, end, notes
