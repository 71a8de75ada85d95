"""Two figures of a run against time: the activations of the units, and the symbols on the tapes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import QuadMesh
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from exactnda import network as networks
from exactnda.machines.words import Stream
from exactnda.network.floats import rounded
from exactnda.reports.figures.blocks import abbreviations, at_most, blocks
from exactnda.reports.figures.canvas import COLUMN, PAGE, SMALL, Canvas, colours, evenly, label, whole_ticks
from exactnda.reports.figures.plotting import Request
from exactnda.support.exact import Rational
from exactnda.verification.rerun import sample
from exactnda.verification.result import Verification

MOST_STEPS, MOST_SLOTS, MOST_ROWS, MOST_COLUMNS, MOST_PANELS, MOST_NAMED = 300, 100, 700, 700, 4, 12
MOST_STATES = 14
"""The longest run whose states are written above its steps."""
SYNAPSE_WORK, SYMBOL_WORK = 9_000_000, 20_000_000
"""How many synapses are evaluated, and how many symbols are read, for one figure."""

MARGIN = 0.012
ROW, LABEL = 0.045, 0.15
"""Inches that a unit's row should have, and that a band needs for its name."""
# The palest yellows are left out: in grey they would pass for the white of a silent unit.
SCALE = ListedColormap(matplotlib.colormaps["viridis"](np.linspace(0.85, 0, 256)))


def activations(request: Request) -> Canvas:
    """The activations at each step, in a band for each block. Only units that are ever active are shown."""
    result, network = request.result, request.result.network
    steps = max(result.replay.steps, 1)
    times = evenly(steps, min(MOST_STEPS, max(SYNAPSE_WORK // (network.synapses + 1), 8), _affordable(result)))
    columns, signed = [], False
    for engine, _ in sample(result, times):
        values = networks.activations(network, network.encoding.encode(engine.configuration()))
        signed = signed or min(values) < 0
        columns.append(magnitudes(values))
    picture = np.array(columns).T
    every = blocks(network, result.construction.machine)
    shown = at_most(every)
    working = [[n for n in sorted(block.units) if picture[n].any()] for block in shown]
    bands = [_band(picture[units]) for units in working]
    heights = band_heights([len(band) for band in bands], 3.0)
    states = _states(result)
    above = 0.15 + 0.06 * max(map(len, states)) if states else 0
    canvas = Canvas(result, "Activations", max(sum(heights), 1.5) + 0.7 + above)
    axes = canvas.axes("step", "layer (units shown/all)")
    mesh = draw_bands(axes, np.linspace(0.5, steps + 0.5, len(times) + 1), bands, heights)
    counts = (f"{len(units):,}/{len(block.units):,}" for block, units in zip(shown, working, strict=True))
    axes.set_yticklabels([f"{block.name} ({count})" for block, count in zip(shown, counts, strict=True)])
    whole_ticks(axes.xaxis, 8 if steps <= 8 else 4)
    if states:
        top = axes.secondary_xaxis("top")
        top.set_xticks(range(1, steps + 1), states, rotation=90)
        top.set_xlabel("state after the step", size=SMALL)
    extend = "max" if picture.max() > 1 else "neither"
    name = "|activation|" if signed else "activation"
    canvas.figure.colorbar(mesh, label=name, aspect=12 * max(sum(heights), 1.5), extend=extend, ticks=[0, 1])
    canvas.notes.append(
        "Each row is a unit; white is exactly 0. The bias, and units that are 0 in every step shown, are left out."
    )
    canvas.notes += abbreviations(shown)
    if (merged := -(-max(map(len, working)) // MOST_SLOTS)) > 1:
        canvas.notes.append(f"Thinned: up to {merged:,} units share a row, shown by the most active.")
    if len(shown) < len(every):
        canvas.notes.append(f"Thinned: the last {len(every) - len(shown) + 1:,} blocks share a band.")
    if len(times) < steps:
        canvas.notes.append(f"Thinned: {len(times):,} of {steps:,} steps.")
    return canvas


def magnitudes(values: Sequence[Rational]) -> np.ndarray:
    """One step's activations, without signs. Only an exact 0 becomes 0."""
    active = [n for n, value in enumerate(values) if value]
    column = np.zeros(len(values), np.float32)
    column[active] = np.abs(rounded(values[n] for n in active)).clip(1e-30, 2)
    return column


def band_heights(rows: Sequence[int], room: float) -> list[float]:
    """Inches for each band. Rows shrink until they fit `room`, but the few of a small band stay thick."""
    row = min(ROW, room / max(sum(rows), 1))
    return [max(count * row + 2 * MARGIN, LABEL) for count in rows]


def draw_bands(axes: Axes, times: np.ndarray, bands: Sequence[np.ndarray], heights: Sequence[float]) -> QuadMesh:
    """Draw activations against time, in bands from the top down.

    `times` are the edges of the columns, and each band has a row for each unit.
    """
    bounds = np.concatenate([[0], np.cumsum(heights)])
    spans = zip(bounds[:-1], bounds[1:], bands, strict=True)
    edges = np.concatenate([np.linspace(top + MARGIN, bottom - MARGIN, len(band) + 1) for top, bottom, band in spans])
    # An empty row lies under each rule, so that the rule hides no unit.
    rows = np.concatenate([np.pad(band, ((0, 1), (0, 0))) for band in bands])[:-1]
    picture = np.ma.masked_equal(rows, 0)
    mesh = axes.pcolormesh(times, edges, picture, cmap=SCALE, vmin=0, vmax=1, rasterized=True)
    for bound in bounds[1:-1]:
        axes.axhline(bound, color="black", linewidth=0.5)
    axes.set_ylim(bounds[-1], 0)
    axes.set_yticks((bounds[:-1] + bounds[1:]) / 2)
    axes.tick_params(axis="y", length=0)
    return mesh


def _band(rows: np.ndarray) -> np.ndarray:
    """The rows as a band, which has at least one and at most `MOST_SLOTS`."""
    if not len(rows):
        return np.zeros((1, rows.shape[1]))
    return np.array([part.max(axis=0) for part in np.array_split(rows, min(len(rows), MOST_SLOTS))])


def _states(result: Verification) -> list[str]:
    """The state after each step, if the machine has states and there is room to name them."""
    if not 0 < result.replay.steps <= MOST_STATES:
        return []
    after = sample(result, range(1, result.replay.steps + 1))
    states = [result.construction.machine.state(engine.configuration()) for engine, _ in after]
    return [label(state or "", 16) for state in states] if any(states) else []


def _affordable(result: Verification) -> int:
    """How many configurations of this run can be spelt out."""
    ends = (result.replay.legs[0].start, result.replay.configuration)
    return max(SYMBOL_WORK // (1 + max(sum(len(stream.symbols) for stream in end) for end in ends)), 8)


class _SideColours(NamedTuple):
    """One side at one time, as colour numbers from the nearest symbol on."""

    symbols: np.ndarray
    repeat: np.ndarray

    def at(self, depths: np.ndarray) -> np.ndarray:
        beyond = depths - len(self.symbols)
        index = np.where(beyond < 0, depths, len(self.symbols) + beyond % len(self.repeat))
        return np.asarray(np.concatenate(self)[index])


def tape(request: Request) -> Canvas:
    """Each tape with its head; for a machine without tapes, each stack and the input that is left."""
    result, machine = request.result, request.result.construction.machine
    sides, tapes = result.network.encoding.sides, machine.tape(result.replay.configuration) is not None
    every: list[tuple[int, ...]] = [(k, k + 1) for k in range(0, len(sides), 2)] if tapes else []
    every = every or [(k,) for k, side in enumerate(sides) if len(side.tail) > 1] or [(machine.input_index(),)]
    panels = every[:MOST_PANELS]
    blanks = {sides[k].blank for panel in panels for k in panel if not machine.is_endless(k)}
    symbols = list(dict.fromkeys(s for panel in panels for k in panel for s in sides[k].tail if s not in blanks))
    number = dict.fromkeys(blanks, 0) | {symbol: n for n, symbol in enumerate(symbols, 1)}

    def coloured(k: int, stream: Stream) -> _SideColours:
        words = stream.symbols[len(sides[k].head) :], stream.repeat or (sides[k].blank,)
        return _SideColours(*(np.array([number[s] for s in word], np.min_scalar_type(len(number))) for word in words))

    steps = result.replay.steps
    times = evenly(steps + 1, min(MOST_ROWS, _affordable(result)))
    moments, heads = [], []
    for engine, growth in sample(result, times):
        configuration = engine.configuration()
        moments.append({k: coloured(k, configuration[k]) for panel in panels for k in panel})
        heads.append(growth)
    canvas = Canvas(result, "Tape" if tapes else "Sides", 3.3, COLUMN if len(panels) <= 2 else PAGE)
    palette = ListedColormap(["white", *colours(len(symbols))])
    row = canvas.figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for n, (axes, panel) in enumerate(zip(row, panels, strict=True)):
        start = result.document.head if n == 0 else 0
        places = [start + growth[panel[0]] if tapes else 0 for growth in heads]
        name = (
            ("cell" if len(every) == 1 else f"cell of tape {n + 1}")
            if tapes
            else f"depth in {label(machine.side_names[panel[0]], 10)}"
        )
        axes.set_xlabel(name)
        if thinned := _panel(axes, [[now[k] for k in panel] for now in moments], places, steps, palette):
            canvas.notes.append(thinned)
        whole_ticks(axes.xaxis, 4 if len(panels) == 1 else 3)
        if tapes:
            # A line would hide the symbols of a short run, and invent a path between the samples of a long one.
            line = "-" if 160 <= steps <= 4 * len(times) else ""
            size = 0 if line else min(max(230 / len(times), 0.8), 3)
            axes.plot(places, times, color="black", linestyle=line, linewidth=0.3, marker="o", ms=size, mew=0)
    row[0].set_ylabel("step")
    whole_ticks(row[0].yaxis)
    _key(canvas, row, symbols, palette, blank=bool(blanks), head=tapes)
    if len(times) <= steps:
        canvas.notes.append(f"Thinned: {len(times):,} of {steps + 1:,} configurations.")
    if len(panels) < len(every):
        canvas.notes.append(f"Thinned: the first {len(panels)} of {len(every)} {'tapes' if tapes else 'sides'}.")
    if result.replay.outcome == "running":
        canvas.notes.append("The run goes on.")
    return canvas


def _panel(
    axes: Axes, rows: list[list[_SideColours]], heads: list[int], steps: int, palette: ListedColormap
) -> str | None:
    """Draw one tape or side, and return a note if it had to be thinned."""
    two_way = len(rows[0]) == 2
    first = min(head - len(row[0].symbols) - 1 for head, row in zip(heads, rows, strict=True)) if two_way else 0
    last = max(head + max(len(row[-1].symbols), 1 if two_way else 3) for head, row in zip(heads, rows, strict=True))
    cells = first + np.array(evenly(last - first + 1, MOST_COLUMNS))
    picture = [
        np.concatenate([row[0].at(head - 1 - cells[cells < head]), row[-1].at(cells[cells >= head] - head)])
        for head, row in zip(heads, rows, strict=True)
    ]
    extent = (first - 0.5, last + 0.5, steps + 0.5, -0.5)
    axes.imshow(np.array(picture), palette, aspect="auto", extent=extent, vmin=-0.5, vmax=palette.N - 0.5)
    return f"Thinned: {len(cells):,} of {last - first + 1:,} cells." if len(cells) <= last - first else None


def _key(
    canvas: Canvas, row: Sequence[Axes], symbols: list[str], palette: ListedColormap, *, blank: bool, head: bool
) -> None:
    key: list[tuple[Patch | Line2D, str]] = [(Patch(fc="white", ec="0.4", lw=0.5), "blank")] if blank else []
    if len(symbols) <= MOST_NAMED:
        key += [(Patch(color=palette(n)), label(symbol, 8)) for n, symbol in enumerate(symbols, 1)]
    else:
        scale = ScalarMappable(Normalize(-0.5, palette.N - 0.5), palette)
        ticks = evenly(len(symbols), 18)
        bar = canvas.figure.colorbar(scale, ax=list(row), label="symbol", aspect=30)
        bar.set_ticks([n + 1 for n in ticks], labels=[label(symbols[n], 8) for n in ticks])
    if head:
        key.append((Line2D([], [], color="black", marker="o", ms=3, linewidth=0.5), "head"))
    if key:
        handles, names = zip(*key, strict=True)
        canvas.legend(handles, names, 5 if max(map(len, names)) <= 5 else 4)
