"""Plain text in columns, as wide as a terminal shows it."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from exactnda.support.errors import printable


def display_width(text: str) -> int:
    """How many columns of a terminal the text takes.

    >>> display_width("q1"), display_width("中"), display_width("e\N{COMBINING ACUTE ACCENT}")
    (2, 2, 1)
    """
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def padded(text: str, width: int, *, right: bool = False) -> str:
    gap = " " * (width - display_width(text))
    return gap + text if right else text + gap


def columns(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> str:
    """Aligned plain text. Nothing in a cell is taken as markup or as a control code."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(display_width, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(padded(cell, widths[n], right=n in right) for n, cell in enumerate(row)) for row in cells)
    return "".join(line.rstrip() + "\n" for line in lines)
