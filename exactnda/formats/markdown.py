"""The machine within a Markdown document that has blocks of code.

A block in a format of its own, such as YAML or DOT, is read alone. Typed rules and tables are read together with the
prose around them, which may name the start or the blank. Lines keep their numbers.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Iterable
from typing import NamedTuple

from exactnda.formats import tables
from exactnda.formats.typed.settings import is_setting
from exactnda.support.errors import InputError, require_choice

MAX_BLOCKS = 200
"""Further blocks of a document are not looked at."""

_FENCE = re.compile(r"[ \t]*(`{3,}|~{3,})[ \t]*([\w+#.-]*)[^`]*")
_PROGRAMS = re.compile(
    r"(?i)(?:ba|z)?sh|shell|console|py(?:thon)?3?|c|cpp|c\+\+|java(?:script)?|[jt]s|rust|go|haskell|mermaid|plantuml"
)


class Block(NamedTuple):
    """A block of code: its language, and the indices of its lines."""

    language: str
    lines: range


def _blocks(lines: list[str]) -> list[Block]:
    blocks, opening, start = [], None, 0
    for n, line in enumerate(lines):
        if not (fence := _FENCE.fullmatch(line)):
            continue
        if opening is None:
            opening, start = fence, n + 1
        elif fence[1].startswith(opening[1]) and not fence[2]:
            blocks.append(Block(opening[2], range(start, n)))
            opening = None
    return blocks


def _only(lines: list[str], kept: Iterable[int]) -> str:
    """A text with these lines at their places, and the others empty."""
    numbers = set(kept)
    return "\n".join(line if n in numbers else "" for n, line in enumerate(lines[: max(numbers, default=0) + 1])) + "\n"


def machine_text(text: str, sheet: str | None, is_alone: Callable[[str], bool], is_typed: Callable[[str], bool]) -> str:
    """The part of a document that gives its machine; the text itself if it has no blocks.

    Args:
        text: The document.
        sheet: The number of the block to read, where several hold a machine in a format of their own.
        is_alone: Whether a text is in a format that needs nothing from outside it.
        is_typed: Whether a text holds typed rules or a table.
    """
    lines = text.split("\n")
    if not ("```" in text or "~~~" in text) or not (blocks := _blocks(lines)[:MAX_BLOCKS]):
        return text
    fenced = {n for block in blocks for n in range(block.lines.start - 1, block.lines.stop + 1)}
    prose = [n for n in range(len(lines)) if n not in fenced]
    if is_alone(_only(lines, prose)):
        return text  # The fences are part of a description.
    texts = {block: textwrap.dedent("".join(f"{lines[n]}\n" for n in block.lines)) for block in blocks}
    alone = {str(k): block for k, block in enumerate(blocks, start=1) if is_alone(texts[block])}
    plain = [
        block
        for k, block in enumerate(blocks, start=1)
        if str(k) not in alone and not _PROGRAMS.fullmatch(block.language)
    ]
    together = _only(lines, [*prose, *(n for block in plain for n in block.lines)])
    if tables.has_ruled_machine(together):
        return together
    if len(alone) > 1 and sheet is None:
        cause = f"there are several machines in blocks of code; choose with --sheet from {', '.join(alone)}"
        raise InputError(cause, settled_by=["sheet"])
    if alone:
        block = alone[require_choice("sheet", sheet or min(alone), alone)]
        return "\n" * block.lines.start + texts[block]
    if typed := [block for block in plain if is_typed(texts[block]) or any(map(is_setting, texts[block].split("\n")))]:
        return _only(lines, [*prose, *(n for block in typed for n in block.lines)])
    # What is left may be a diagram or a program, which is then refused by name.
    longest = max(blocks, key=lambda block: len(block.lines))
    return together if is_typed(together) else "\n" * longest.lines.start + texts[longest]
