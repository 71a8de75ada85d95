"""One step of a run as a person reads it: the state, the tapes, the rule that fires, and the point."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from exactnda.machines import DottedShift, Machine, TuringMachine
from exactnda.machines.rulebook import Rulebook
from exactnda.machines.words import Configuration, Stream, Word, show_word, visible
from exactnda.support.errors import printable
from exactnda.support.exact import Point, Rational

REACH = 60
"""The most symbols that are kept on either side of a head."""

ROOMY, BRIEF = 12, 6
"""The characters that a coordinate may take. One that needs more is given in decimals."""

MORE = "…"


class Strip(NamedTuple):
    """A tape, a stack or the input. `left` and `right` lead away from the head, and end in MORE if they were cut."""

    name: str
    left: Word
    head: str
    right: Word

    def text(self) -> str:
        return " ".join([*self.left[::-1], self.head, *self.right])


class Scene(NamedTuple):
    step: int
    state: str
    strips: tuple[Strip, ...]
    fired: list[int]
    """The numbers of `rules` in the rulebook."""
    rules: tuple[str, ...]
    point: str
    brief_point: str
    agree: bool
    """Whether the machine's encoded configuration, the map's point and the network's point are equal."""


class Narrator:
    def __init__(self, machine: Machine) -> None:
        self.machine, self.book = machine, Rulebook(machine)

    def scene(self, step: int, configuration: Configuration, points: tuple[Point, Point, Point]) -> Scene:
        """`points` has the network's last."""
        state = printable(self.machine.state(configuration) or "")
        fired = self.book.fired(configuration)
        rules = tuple(printable(self.book.lines[n]) for n in fired)
        point, brief = (f"({', '.join(_coordinate(x, room) for x in points[-1])})" for room in (ROOMY, BRIEF))
        return Scene(step, state, tuple(self._strips(configuration)), fired, rules, point, brief, len(set(points)) == 1)

    def _strips(self, configuration: Configuration) -> Iterator[Strip]:
        machine = self.machine
        cells = [self._cells(k, stream) for k, stream in enumerate(configuration)]
        if isinstance(machine, (TuringMachine, DottedShift)):
            for k in range(0, len(cells), 2):
                head, *right = cells[k + 1] or (_symbol(machine.sides[k + 1].blank),)
                yield Strip("tape" if len(cells) == 2 else f"tape {k // 2 + 1}", cells[k], f"[{head}]", tuple(right))
            return
        for name, side, symbols in zip(machine.side_names, machine.sides, cells, strict=True):
            if len(side.tail) > 1 or not side.head:
                yield Strip(printable(name), (), f"[{symbols[0]}]" if symbols else "ε", symbols[1:])

    def _cells(self, k: int, stream: Stream) -> Word:
        side = self.machine.sides[k]
        leading = len(side.head)
        is_endless = self.machine.is_endless(k) or stream.repeat not in ((), (side.blank,))
        symbols = stream.take(leading + REACH + 1) if is_endless else stream.symbols[: leading + REACH + 1]
        cells = tuple(map(_symbol, symbols[leading:]))
        return (*cells[:REACH], MORE) if len(cells) > REACH else cells


def _symbol(symbol: str) -> str:
    return printable(show_word((visible(symbol),), spaced=True))


def _coordinate(value: Rational, room: int) -> str:
    """Exact if that is short, and otherwise its first decimals.

    >>> from gmpy2 import mpq
    >>> _coordinate(mpq(3, 7), 6), _coordinate(mpq(100, 701), 6)
    ('3/7', '0.142…')
    """
    if value.denominator.bit_length() < 64 and len(exact := str(value)) <= room:
        return exact
    places = room // 2
    whole, decimals = divmod(int(abs(value) * 10**places // 1), 10**places)
    return f"{'-' * (value < 0)}{whole}.{decimals:0{places}}{MORE}"
