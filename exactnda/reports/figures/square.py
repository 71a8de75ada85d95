"""The unit square on which cells and orbits are drawn."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from exactnda.machines.words import Words
from exactnda.network.construction import Construction
from exactnda.reports.figures.canvas import SMALL, label

Box: TypeAlias = tuple[float, float, float, float]
"""Left, bottom, width and height."""

LETTER, LINE = 0.03, 0.05
"""The room that a symbol's label needs, as a share of the square's side."""


def box(built: Construction, cell: Words) -> Box:
    (x, width), (y, height) = (built.encoding.interval(k, cell[k]) for k in range(2))
    return float(x), float(y), float(width), float(height)


def fill(axes: Axes, boxes: Sequence[Box], **style: Any) -> None:
    corners = [[(x, y), (x + w, y), (x + w, y + h), (x, y + h)] for x, y, w, h in boxes]
    axes.add_collection(PolyCollection(corners, snap=False, **style))


def nearest(built: Construction, k: int) -> str:
    """What the side's nearest symbol is to the machine."""
    name = built.machine.side_names[k]
    if built.encoding.sides[k].head and built.machine.kind != "interactive":
        return "state"
    return {"stack": "top of the stack", "input": "next input symbol"}.get(name, f"first symbol ({label(name)})")


def square(axes: Axes, built: Construction, last: bool = True) -> list[str]:
    """Draw the square, with each side's nearest symbol along the far edge. Returns notes on what is left out.

    Of squares side by side, only the last says what the rows are.
    """
    names, ticks = built.machine.side_names, ([0, 0.25, 0.5, 0.75, 1], ["0", "1/4", "1/2", "3/4", "1"])
    axes.set(xlim=(0, 1), ylim=(0, 1), aspect=1, xlabel=f"x ({label(names[0])})", ylabel=f"y ({label(names[1])})")
    axes.set_xticks(*ticks)
    axes.set_yticks(*ticks)
    notes = []
    for k, far in enumerate((axes.secondary_xaxis("top"), axes.secondary_yaxis("right"))):
        alphabet = built.encoding.sides[k].alphabet(0)
        pitch = built.encoding.spread / built.encoding.base(k, 0)
        stride = math.ceil(LINE / pitch)
        symbols = alphabet[::stride]
        texts = [label(symbol, 10) for symbol in symbols]
        middles = [float(low + width / 2) for low, width in (built.encoding.interval(k, (s,)) for s in symbols)]
        crowded = k == 0 and (max(map(len, texts)) + 0.5) * LETTER > pitch * stride
        far.set_ticks(middles, texts, rotation=90 * crowded)
        far.tick_params(length=2 * (stride > 1))
        if last or k == 0:
            (far.set_ylabel if k else far.set_xlabel)(nearest(built, k), size=SMALL)
        if stride > 1:
            notes.append(f"Thinned: one in {stride:,} of the {len(alphabet):,} {'rows' if k else 'columns'} is named.")
    return notes
