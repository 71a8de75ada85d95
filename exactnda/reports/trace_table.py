"""The scenes of a trace as a table that fits a given width."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from exactnda.machines.words import Word
from exactnda.support.terminal import clipped, columns, display_width, padded, wrapped
from exactnda.verification.scenes import MORE, Scene, TapeView

AGREE, DIFFER = "✓", "✗"
NO_RULE = "(no rule)"
ROOMY_STRIP, LEAST_STRIP = 31, 10
"""With less room for a tape than the first, the point is shortened. With less than the second, each gets a line."""

GAP = 2

LEGEND = (
    f"[ ] is the symbol being read. {AGREE} says that machine, map and network are at exactly the same point. "
    f"{MORE} leaves out what --json gives in full."
)


def trace_table(scenes: Sequence[Scene], extras: Sequence[Sequence[str]], width: int) -> str:
    """`extras` has a row of headings, and then further cells for each scene."""
    if not scenes:
        return ""
    brief = [scene._replace(point=scene.brief_point) for scene in scenes]
    return (
        _side_by_side(scenes, extras, width, ROOMY_STRIP)
        or _side_by_side(brief, extras, width, LEAST_STRIP)
        or "".join(clipped(line, width).rstrip() + "\n" for line in _stacked(scenes, extras, width))
    )


def _side_by_side(scenes: Sequence[Scene], extras: Sequence[Sequence[str]], width: int, least: int) -> str | None:
    """A line for each step, if that leaves the tapes so much room."""
    before = [["step", "state"], *([str(scene.step), scene.state] for scene in scenes)]
    if not scenes[0].state:
        before = [row[:1] for row in before]
    after = [["next rule", "point", "", *extras[0]]]
    for scene, extra in zip(scenes, extras[1:], strict=True):
        after.append(["; ".join(scene.rules) or NO_RULE, scene.point, AGREE if scene.agree else DIFFER, *extra])
    tapes = list(zip(*(scene.strips for scene in scenes), strict=True))
    taken = sum(max(map(display_width, column)) + GAP for rows in (before, after) for column in zip(*rows, strict=True))
    needs = [max(sum(_extents(strips)), display_width(strips[0].name)) for strips in tapes]
    rooms = _shares(needs, width - taken + GAP - GAP * len(tapes))
    if taken - GAP > width or any(room < min(need, least) for room, need in zip(rooms, needs, strict=True)):
        return None
    middle = [
        [clipped(strips[0].name, room), *_aligned(strips, room)] for strips, room in zip(tapes, rooms, strict=True)
    ]
    rows = [[*before[n], *(column[n] for column in middle), *after[n]] for n in range(len(before))]
    return columns(rows, right={0})


def _shares(needs: Sequence[int], room: int) -> list[int]:
    """Equal shares, with what a narrow one does not need going to the others."""
    shares = [0] * len(needs)
    for served, n in enumerate(sorted(range(len(needs)), key=needs.__getitem__)):
        shares[n] = min(needs[n], room // (len(needs) - served))
        room -= shares[n]
    return shares


def _extents(strips: Sequence[TapeView]) -> tuple[int, int, int]:
    """The widest part left of the head, the widest head, and the widest part right of it."""

    def span(cells: Word) -> int:
        return display_width(" ".join(cells)) + bool(cells)

    left, right = max(span(strip.left) for strip in strips), max(span(strip.right) for strip in strips)
    return left, max(display_width(strip.head) for strip in strips), right


def _aligned(strips: Sequence[TapeView], room: int) -> list[str]:
    """One tape over time, with the heads below each other."""
    left, head, right = _extents(strips)
    left, right = _shares([left, right], max(room - head, 0))
    lines = (
        padded("".join(f"{cell} " for cell in _nearest(strip.left, left)[::-1]), left, right=True)
        + " ".join([strip.head, *_nearest(strip.right, right)])
        for strip in strips
    )
    return [clipped(line, room) for line in lines]


def _nearest(cells: Word, room: int) -> Word:
    """As many as fit, each with a space, and MORE for the others."""
    used = kept = 0
    for cell in cells:
        used += display_width(cell) + 1
        if used > room:
            return (*cells[:kept], MORE) if room >= 2 else ()
        kept += used <= room - 2
    return cells


def _stacked(scenes: Sequence[Scene], extras: Sequence[Sequence[str]], width: int) -> Iterator[str]:
    """A few lines for each step, where one is too narrow."""
    names = [clipped(strip.name, width // 4) for strip in scenes[0].strips]
    label = max(map(display_width, ["state", *names, *extras[0]]))
    room = max(width - label - 2 * GAP, 1)
    tapes = [_aligned(strips, room) for strips in zip(*(scene.strips for scene in scenes), strict=True)]
    for n, (scene, extra) in enumerate(zip(scenes, extras[1:], strict=True)):
        yield f"step {scene.step} {AGREE if scene.agree else DIFFER}"
        rows = [("state", clipped(scene.state, room))] if scene.state else []
        rows += [(name, tape[n]) for name, tape in zip(names, tapes, strict=True)]
        texts = [("rule", rule) for rule in scene.rules or (NO_RULE,)]
        for name, text in [*texts, ("point", scene.point), *zip(extras[0], extra, strict=True)]:
            rows += [("" if k else name, line) for k, line in enumerate(wrapped(text, room))]
        yield from (f"  {padded(name, label)}  {text}" for name, text in rows)
