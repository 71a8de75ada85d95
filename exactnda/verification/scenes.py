"""One step of a run as a person reads it: the state, the tapes, the rule that fires, and the point."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from exactnda.machines import Machine
from exactnda.machines.words import Configuration, Stream, Word, show_symbol
from exactnda.support.errors import printable
from exactnda.support.exact import Point, Rational

REACH = 60
"""The most symbols that are kept on either side of a head."""

ROOMY, BRIEF = 12, 6
"""The characters that a coordinate may take. One that needs more is given in decimals."""

MORE = "…"


class TapeView(NamedTuple):
    """A tape, a stack or the input. `left` and `right` lead away from the head, and end in MORE if they were cut."""

    name: str
    left: Word
    under: Word
    """The symbol under the head. An empty stack or input has none."""
    right: Word

    @property
    def head(self) -> str:
        return f"[{self.under[0]}]" if self.under else "ε"

    def text(self) -> str:
        return " ".join([*self.left[::-1], self.head, *self.right])


class Scene(NamedTuple):
    """One step of a run, with all of it as text."""

    step: int
    state: str
    strips: tuple[TapeView, ...]
    fired: list[int]
    """The numbers of `rules` among the machine's `rule_lines`."""
    rules: tuple[str, ...]
    point: str
    brief_point: str
    agree: bool
    """Whether the machine's encoded configuration, the map's point and the network's point are equal."""


class Narrator:
    """Makes the scenes of one machine's run."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine

    def scene(self, step: int, configuration: Configuration, points: tuple[Point, Point, Point]) -> Scene:
        """The scene at this step. `points` are those of the machine, the map and the network, in that order."""
        state = printable(self.machine.state(configuration) or "")
        fired = self.machine.fired(configuration)
        rules = tuple(printable(self.machine.rule_lines[n]) for n in fired)
        point, brief = (f"({', '.join(_coordinate(x, room) for x in points[-1])})" for room in (ROOMY, BRIEF))
        return Scene(step, state, tuple(self._strips(configuration)), fired, rules, point, brief, len(set(points)) == 1)

    def _strips(self, configuration: Configuration) -> Iterator[TapeView]:
        machine = self.machine
        cells = [self._cells(k, stream) for k, stream in enumerate(configuration)]
        if machine.has_tape:
            for k in range(0, len(cells), 2):
                head, *right = cells[k + 1] or (show_symbol(machine.sides[k + 1].blank),)
                yield TapeView("tape" if len(cells) == 2 else f"tape {k // 2 + 1}", cells[k], (head,), tuple(right))
            return
        for name, side, symbols in zip(machine.side_names, machine.sides, cells, strict=True):
            if len(side.tail) > 1 or not side.head:
                yield TapeView(printable(name), (), symbols[:1], symbols[1:])

    def _cells(self, k: int, stream: Stream) -> Word:
        side = self.machine.sides[k]
        leading = len(side.head)
        is_endless = self.machine.is_endless(k) or stream.repeat not in ((), (side.blank,))
        symbols = stream.take(leading + REACH + 1) if is_endless else stream.symbols[: leading + REACH + 1]
        cells = tuple(map(show_symbol, symbols[leading:]))
        return (*cells[:REACH], MORE) if len(cells) > REACH else cells


def _coordinate(value: Rational, room: int) -> str:
    """A coordinate as text: exact if that is short, and otherwise its first decimals.

    >>> from gmpy2 import mpq
    >>> _coordinate(mpq(3, 7), 6), _coordinate(mpq(100, 701), 6)
    ('3/7', '0.142…')
    """
    if value.denominator.bit_length() < 64 and len(exact := str(value)) <= room:
        return exact
    places = room // 2
    whole, decimals = divmod(int(abs(value) * 10**places // 1), 10**places)
    sign = "-" if value < 0 else ""
    return f"{sign}{whole}.{decimals:0{places}}{MORE}"
