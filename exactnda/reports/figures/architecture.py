"""The architecture: layers and components as blocks, from top to bottom in their order of update."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch, Rectangle
from matplotlib.path import Path

from exactnda.machines.base import counted
from exactnda.network import Network
from exactnda.reports.figures.blocks import UnitBlock, abbreviations, at_most, blocks, links
from exactnda.reports.figures.canvas import SMALL, Canvas, label
from exactnda.reports.figures.plotting import Request
from exactnda.verification.names import LAYER_ROLES

FEW_UNITS, MOST_IN_ROW, MOST_BLOCKS = 32, 3, 18
# Lengths are in inches, nearly: the layout may stretch them a little.
WIDTH, LINE, PAD, GAP, LANE, LETTER = 3.1, 0.13, 0.04, 0.17, 0.07, 0.058
RIGHT = WIDTH - 0.3
MARKERS = {"ramp": "o", "heaviside": "s", "linear": "^"}
STYLES = {"point": ("#8FCBEE", LAYER_ROLES["MCL"]), "component": ("#FBE8BC", "component"), "layer": ("white", "layer")}
"""The colour of each role of a block, and its name in the key."""
INK = "0.15"


class _Placement(NamedTuple):
    """Where a block is drawn, and whether it is alone in its row."""

    row: int
    left: float
    right: float
    top: float
    bottom: float
    alone: bool

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2


def architecture(request: Request) -> Canvas:
    """The blocks of units, with an arrow wherever synapses join two."""
    network = request.result.network
    every_layer = blocks(network, request.result.construction.machine)
    every = _whole_components(every_layer)
    shown = at_most(every, MOST_BLOCKS)
    joined = links(network, shown)
    rows = _rows(shown, joined)
    row_of = {n: number for number, row in enumerate(rows) for n in row}
    onward = sorted((source, target) for source, target in joined if target not in (0, source))
    detours = [(source, target) for source, target in onward if row_of[target] != row_of[source] + 1]
    lanes = _lanes(detours, row_of)
    margin = 0.2 if any(block.stage for block in shown) else 0
    left = margin + 0.1 + LANE * (max(lanes.values(), default=0) + 1)
    boxes = _boxes(network, shown, rows, left)
    height = max(box.bottom for box in boxes.values())

    canvas = Canvas(request.result, "Architecture", height + 0.65)
    axes = canvas.axes(f"{len(network.units):,} units, {network.synapses:,} synapses", "order of update")
    axes.set(xlim=(0, WIDTH), ylim=(height + 0.12, -0.03), xticks=[], yticks=[], frame_on=False)
    _draw_stages(axes, shown, boxes)
    for n, block in enumerate(shown):
        _draw_block(axes, network, block, boxes[n], inner=(n, n) in joined)
    for source, target in onward:
        start, end = boxes[source], boxes[target]
        if (source, target) in detours:
            _arrow(axes, _detour(start, end, left - 0.06 - LANE * (lanes[source] + 1)))
        else:
            _arrow(axes, _straight(start, end))
    _draw_return(axes, boxes[0], [boxes[source] for source, target in sorted(joined) if source and not target])
    _key(canvas, network, shown)
    canvas.notes.append("An arrow stands for all synapses from one block to another.")
    if any((n, n) in joined and block.role != "component" for n, block in enumerate(shown)):
        canvas.notes.append("↻ marks synapses within a block.")
    canvas.notes.append("The bias is counted but not drawn.")
    canvas.notes += abbreviations(every_layer)
    if len(shown) < len(every):
        canvas.notes.append(f"Thinned: the last {len(every) - len(shown) + 1:,} blocks are drawn as one.")
    return canvas


def _whole_components(found: list[UnitBlock]) -> list[UnitBlock]:
    """The blocks, with all layers of a component joined into one."""
    whole: dict[UnitBlock, tuple[int, ...]] = {}
    for block in found:
        key = block._replace(layer="" if block.role == "component" else block.layer, units=())
        whole[key] = whole.get(key, ()) + block.units
    return [block._replace(units=units) for block, units in whole.items()]


def _rows(shown: list[UnitBlock], joined: set[tuple[int, int]]) -> list[list[int]]:
    """The blocks' numbers, row by row. A stage's components stand side by side, and any other block alone."""
    rows: list[list[int]] = []
    for n, block in enumerate(shown):
        last = rows[-1] if rows else []
        peers = all(shown[m].role == block.role == "component" and shown[m].stage == block.stage for m in last)
        if 0 < len(last) < MOST_IN_ROW and peers and not any((m, n) in joined for m in last):
            last.append(n)
        else:
            rows.append([n])
    return rows


def _lanes(detours: list[tuple[int, int]], row_of: dict[int, int]) -> dict[int, int]:
    """A lane left of the blocks for each block that reaches past the next row. Short ways lie inside."""
    spans: dict[int, set[int]] = {}
    for source, target in detours:
        first, last = sorted((row_of[source], row_of[target]))
        spans.setdefault(source, set()).update(range(first, last))
    lanes: dict[int, int] = {}
    for source in sorted(spans, key=lambda n: len(spans[n])):
        taken = {lane for other, lane in lanes.items() if spans[other] & spans[source]}
        lanes[source] = next(lane for lane in itertools.count() if lane not in taken)
    return lanes


def _entries(network: Network, block: UnitBlock, width: float) -> tuple[list[str], int]:
    """What a block lists under its name, and in how many columns: its units if they are few, or its layers."""
    if len(network.units) <= FEW_UNITS:
        room = min(int((width - 0.2) / LETTER), 18)
        names = [network.units[n].name.removeprefix(f"{block.module}.") or f"unit {n}" for n in block.units]
        names = [label(name, room) for name in names]
        return names, min(max(int(width / (max(map(len, names)) * LETTER + 0.17)), 1), len(names))
    if block.role != "component":
        return [], 1
    sizes = Counter(network.units[n].layer for n in block.units)
    parts = [f"{label(layer, 6)} {size:,}" for layer, size in sizes.items()]
    parts = parts if len(parts) <= 3 else [counted(len(block.units), "unit")]
    return ([", ".join(parts)] if width > LETTER * 1.1 * len(", ".join(parts)) else parts), 1


def _boxes(network: Network, shown: list[UnitBlock], rows: list[list[int]], left: float) -> dict[int, _Placement]:
    boxes, top, pitch = {}, 0.0, RIGHT - left + 0.06
    for number, row in enumerate(rows):
        width = pitch / len(row) - 0.06
        listed = [_entries(network, shown[n], width) for n in row]
        lines = 1 + max(-(-len(entries) // columns) for entries, columns in listed)
        # Ways to and from blocks that stand side by side run between the rows.
        room = 0.08 if len(row) > 1 else 0
        top += room
        bottom = top + lines * LINE + 2 * PAD
        for place, n in enumerate(row):
            start = left + place * pitch / len(row)
            boxes[n] = _Placement(number, start, start + width, top, bottom, len(row) == 1)
        top = bottom + GAP + room
    return boxes


def _draw_stages(axes: Axes, shown: list[UnitBlock], boxes: dict[int, _Placement]) -> None:
    for stage, members in itertools.groupby(range(len(shown)), lambda n: shown[n].stage):
        if stage is not None:
            inside = [boxes[n] for n in members]
            top, bottom = inside[0].top - 0.11, inside[-1].bottom + 0.11
            axes.add_patch(Rectangle((0, top), RIGHT + 0.05, bottom - top, fc="0.93", lw=0, zorder=0))
            axes.text(0.09, (top + bottom) / 2, f"stage {stage}", rotation=90, ha="center", va="center", size=SMALL)


def _draw_block(axes: Axes, network: Network, block: UnitBlock, box: _Placement, *, inner: bool) -> None:
    width = box.right - box.left
    axes.add_patch(
        Rectangle((box.left, box.top), width, box.bottom - box.top, fc=STYLES[block.role][0], ec=INK, lw=0.6)
    )
    entries, columns = _entries(network, block, width)
    few = len(network.units) <= FEW_UNITS
    loop = " ↻" if inner and block.role != "component" else ""
    size = f": {counted(len(block.units), 'unit')}{loop}" if box.alone else ""
    name = block.name if box.alone else label(block.module, int(width / LETTER / 1.3))
    y = box.top + PAD + LINE / 2 + 0.005
    axes.text(box.x, y, name + size, ha="center", va="center", size=SMALL, weight="bold")
    for n, entry in enumerate(entries):
        line, column = divmod(n, columns)
        height = y + (line + 1) * LINE
        if few:
            x = box.left + 0.08 + column * (width - 0.04) / columns
            marker = MARKERS[network.units[block.units[n]].activation]
            axes.plot(x, height, marker=marker, ms=4.5, mfc="white", mec=INK, mew=0.7)
            axes.text(x + 0.06, height, entry, va="center", size=SMALL)
        else:
            axes.text(box.x, height, entry, ha="center", va="center", size=SMALL)


def _straight(start: _Placement, end: _Placement) -> list[tuple[float, float]]:
    """The ends of an arrow to the next row. A block that is alone in its row is wide enough to be met vertically."""
    return [(end.x if start.alone else start.x, start.bottom), (start.x if end.alone else end.x, end.top)]


def _detour(start: _Placement, end: _Placement, lane: float) -> list[tuple[float, float]]:
    """The corners of an arrow that passes other rows, along the lane at their left."""
    below, above = start.bottom + 0.07, end.top - 0.13
    out, into = start.left + 0.1, end.left + 0.12
    leave = [(start.left, start.y + 0.04)] if start.alone else [(out, start.bottom), (out, below)]
    enter = [(end.left, end.y - 0.04)] if end.alone else [(into, above), (into, end.top)]
    return [*leave, (lane, leave[-1][1]), (lane, enter[0][1]), *enter]


def _draw_return(axes: Axes, state: _Placement, sources: list[_Placement]) -> None:
    """Draw the synapses onto the state units, which alone carry anything into the next step."""
    lane = RIGHT + 0.15
    for box in sources:
        out = box.right - 0.1
        leave = [(box.right, box.y)] if box.alone else [(out, box.bottom), (out, box.bottom + 0.12)]
        _arrow(axes, [*leave, (lane, leave[-1][1]), (lane, state.y), (state.right, state.y)], width=1.2)
    if sources:
        middle = (state.y + sources[-1].y) / 2
        axes.text(lane + 0.09, middle, "to the next step", rotation=90, ha="center", va="center", size=SMALL)


def _arrow(axes: Axes, corners: Sequence[tuple[float, float]], width: float = 0.7) -> None:
    axes.plot(*zip(*corners[:-1], strict=True), color=INK, linewidth=width, solid_joinstyle="miter")
    axes.add_patch(FancyArrowPatch(path=Path(corners[-2:]), arrowstyle="-|>", mutation_scale=7, color=INK, lw=width))


def _key(canvas: Canvas, network: Network, shown: list[UnitBlock]) -> None:
    roles = {block.role for block in shown}
    key: dict[str, Artist] = {
        name: Patch(fc=colour, ec=INK, lw=0.6) for role, (colour, name) in STYLES.items() if role in roles
    }
    used = {unit.activation for unit in network.units} if len(network.units) <= FEW_UNITS else set()
    for activation in filter(used.__contains__, MARKERS):
        marker = Line2D([], [], marker=MARKERS[activation], ms=4.5, linestyle="", mfc="white", mec=INK, mew=0.7)
        key[activation.replace("heaviside", "Heaviside")] = marker
    canvas.legend(list(key.values()), list(key), 4 if len(key) <= 4 and "component" not in roles else 3)
