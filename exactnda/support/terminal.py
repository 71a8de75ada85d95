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


def clipped(text: str, width: int) -> str:
    """At most so wide, with … for what is cut off.

    >>> clipped("abcdef", 4), clipped("中文字", 4)
    ('abc…', '中…')
    """
    return text if display_width(text) <= width else _fitting(text, width - 1) + "…"


def _fitting(text: str, width: int) -> str:
    text = text[: 4 * max(width, 0)]
    while text and display_width(text) > width:
        text = text[:-1]
    return text


def wrapped(text: str, width: int) -> list[str]:
    """Lines that break at spaces, or within a word that is too long.

    >>> wrapped("one two threefold", 7)
    ['one two', 'threefo', 'ld']
    """
    lines = []
    while display_width(text) > width and len(text) > 1:
        end = len(_fitting(text, width)) or 1
        space = text.rfind(" ", 1, end + 1)
        lines.append(text[: space if space > 0 else end].rstrip())
        text = text[space if space > 0 else end :].lstrip()
    return [*lines, text]


def labelled(rows: Sequence[tuple[str, str]], width: int) -> str:
    """Two columns, of which the second is wrapped to fit."""
    room = max(width - max(display_width(label) for label, _ in rows) - 2, 1)
    lines = [
        ("" if n else label, line) for label, text in rows for n, line in enumerate(wrapped(printable(text), room))
    ]
    return columns(lines)


def columns(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> str:
    """Aligned plain text. Nothing in a cell is taken as markup or as a control code."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(display_width, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(padded(cell, widths[n], right=n in right) for n, cell in enumerate(row)) for row in cells)
    return "".join(line.rstrip() + "\n" for line in lines)
