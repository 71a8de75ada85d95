"""What all figures share: size, type, colours, notes, and files that are the same each time."""

from __future__ import annotations

import importlib
import io
import os
import sys
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

# Matplotlib refuses to load if MPLBACKEND names a backend that is missing. Jupyter sets that variable for every
# program that it starts, and our figures need no backend. One that exists is still chosen, for the user's own figures.
if "matplotlib" not in sys.modules and os.environ.get("MPLBACKEND"):
    _wanted = os.environ.pop("MPLBACKEND")
    try:
        with suppress(ValueError):
            importlib.import_module("matplotlib").rcParams["backend"] = _wanted
    finally:
        os.environ["MPLBACKEND"] = _wanted

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from exactnda.machines.words import visible
from exactnda.reports.tables.model import clip, short_name
from exactnda.support.errors import printable
from exactnda.verification.result import Verification

COLUMN, PAGE = 3.4, 7.0
"""Inches across one column, and across both, of a journal's page."""

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, YELLOW = PALETTE = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#F0E442"),
)
SMALL = 7
FONT = "DejaVu Sans"

_STYLE: dict[Any, Any] = {
    "font.family": FONT,
    "font.size": 8,
    **dict.fromkeys(("axes.titlesize", "figure.titlesize"), 8),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize", "legend.title_fontsize"), SMALL),
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 0.6),
    "lines.linewidth": 1.1,
    "legend.frameon": False,
    "legend.handlelength": 1.6,
    "legend.columnspacing": 1.0,
    "image.interpolation": "nearest",
    "text.parse_math": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "exactnda",
    "savefig.dpi": 300,
}
_UNDATED: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "svg": {"Date": None, "Creator": None},
    "png": {"Software": None},
}


@contextmanager
def house_style() -> Iterator[None]:
    """Apply our matplotlib settings. The user's own neither reach a figure nor are changed."""
    with matplotlib.style.context("default"), matplotlib.rc_context(_STYLE):
        yield


def to_bytes(figure: Figure, format: str) -> bytes:
    content = io.BytesIO()
    with house_style():
        figure.savefig(content, format=format, metadata=_UNDATED[format])
    return content.getvalue()


@cache
def _glyphs() -> frozenset[int]:
    return frozenset(font_manager.get_font(font_manager.findfont(FONT)).get_charmap())


def label(text: str, limit: int = 14) -> str:
    """The user's text, cut short. A character that the font lacks shows its code."""
    shown = clip(printable(visible(text)), limit)
    return "".join(c if ord(c) in _glyphs() else f"⟨U+{ord(c):04X}⟩" for c in shown)


def colours(count: int) -> list[Any]:
    """So many different colours."""
    return list(PALETTE[:count] if count <= len(PALETTE) else matplotlib.colormaps["viridis"](np.linspace(0, 1, count)))


def evenly(count: int, most: int) -> list[int]:
    """At most `most` of the numbers below `count`, evenly spread, with the first and the last."""
    return list(range(count)) if count <= most else [n * (count - 1) // max(most - 1, 1) for n in range(most)]


def whole_ticks(axis: Axis, bins: int = 5) -> None:
    """Put ticks at whole numbers only, as for counting steps."""
    axis.set_major_locator(MaxNLocator(bins, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _count(round(value))))


def _count(value: int) -> str:
    return (f"{value / 10**6:g} M" if abs(value) >= 10**6 and value % 1000 == 0 else f"{value:,}").replace("-", "−")


class Canvas:
    """A figure with a title, and notes that are set below it. A bare figure has neither."""

    def __init__(self, result: Verification, title: str, height: float, width: float = COLUMN) -> None:
        self.figure = Figure(figsize=(width, height), layout="constrained")
        self.title = f"{title}: {label(short_name(result.document.name), round(width * 11) - len(title))}"
        self.notes: list[str] = []

    def axes(self, x: str, y: str) -> Axes:
        return self.figure.add_subplot(xlabel=x, ylabel=y)

    def legend(self, handles: Sequence[Any], names: Sequence[str], columns: int = 4) -> None:
        self.figure.legend(handles, names, loc="lower center", ncols=columns, borderaxespad=0)

    def finish(self, bare: bool = False) -> Figure:
        """Make room for the legend and the notes, and fix the layout so that saving twice gives the same bytes."""
        width, height = self.figure.get_size_inches()
        if not bare:
            self.figure.suptitle(self.title)
        lines = [] if bare else textwrap.wrap(" ".join(self.notes), round(width * 17.5))
        room = len(lines) * SMALL * 1.25 / 72 + (0.05 if lines else 0.02)
        key = sum(legend.get_window_extent().height for legend in self.figure.legends) / self.figure.dpi
        total = height + key + room
        self.figure.set_size_inches(width, total)
        self.figure.set_layout_engine("constrained", rect=(0, 1 - height / total, 1, height / total))
        for legend in self.figure.legends:
            legend.set_bbox_to_anchor((0, room / total, 1, 1))
        if lines:
            self.figure.text(0.05 / width, 0.04 / total, "\n".join(lines), size=SMALL, va="bottom", color="0.25")
        self.figure.draw_without_rendering()
        self.figure.set_layout_engine("none")
        return self.figure
