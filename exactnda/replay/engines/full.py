"""The reference engine: gmpy2 rationals for the whole tape, and every unit evaluated at every step."""

from __future__ import annotations

from exactnda.machines.words import Configuration, Stream, Word, Words
from exactnda.network import activations
from exactnda.replay.engines.base import Diverged, Engine, Rules, ShiftEngine, Stop
from exactnda.support.exact import ONE, ZERO, Point, Rational


class _ListEngine(Engine):
    """An engine in plain Python. Each side is a list, nearest symbol last, over the stream that is not read yet."""

    def load(self, configuration: Configuration) -> None:
        self._stacks: list[list[str]] = [[] for _ in configuration]
        self._unread = list(configuration)
        self._read = [0] * len(configuration)

    def configuration(self) -> Configuration:
        streams = []
        for side, stack, unread, read in zip(
            self.built.encoding.sides, self._stacks, self._unread, self._read, strict=True
        ):
            rest = unread.drop(read)
            symbols = (*reversed(stack), *rest.symbols)
            streams.append(side.stream(symbols, rest.repeat) if rest.repeat else Stream(symbols))
        return tuple(streams)

    def peek(self, depths: tuple[int, ...]) -> Words:
        words = []
        for k, (stack, depth) in enumerate(zip(self._stacks, depths, strict=True)):
            word = tuple(stack[: -depth - 1 : -1])
            words.append(word + self._ahead(k, depth - len(word)) if len(word) < depth else word)
        return tuple(words)

    def held(self) -> int:
        return sum(map(len, self._stacks))

    def _ahead(self, k: int, count: int) -> Word:
        stream, start = self._unread[k], self._read[k]
        word = stream.symbols[start : start + count]
        return word + stream.drop(start + len(word)).take(count - len(word)) if len(word) < count else word

    def advance(self, until: int) -> Stop:
        first = True
        while self.steps < until:
            cell = self.peek(self.depths)
            pushed, counted, watched, faithful = self.rules[cell]
            if not faithful:
                raise Diverged("shift")
            if pushed is None or (watched and not first):
                return Stop.HALT if pushed is None else Stop.WATCH
            self._verify(cell, pushed)
            for k, (stack, depth, word) in enumerate(zip(self._stacks, self.depths, pushed, strict=True)):
                kept = len(stack) - depth
                if kept < 0:
                    self._read[k] -= kept
                    kept = 0
                stack[kept:] = word[::-1]
            first = False
            self.moves += 1
            if counted:
                self.steps += 1
                self.on_progress(self.steps, self.configuration)
        return Stop.LIMIT

    def _verify(self, cell: Words, pushed: Words) -> None:
        """Step the other levels, and raise `Diverged` if one of them differs."""


class PlainShiftEngine(_ListEngine, ShiftEngine):
    """Steps the shift alone, without loading Numba."""

    name = "shift"

    def reach(self) -> list[int]:
        sides = zip(self._read, self.depths, self._stacks, strict=True)
        return [read + max(depth - len(stack), 0) for read, depth, stack in sides]

    def growth(self, side: int) -> int:
        return len(self._stacks[side]) - self._read[side]


class FullEngine(_ListEngine):
    """Steps shift, NDA and network on exact rationals, and compares their points after each step.

    `points` holds the shift's, the NDA's and the network's own point, and `values` every unit's value.
    """

    name = "full"

    def __init__(self, rules: Rules) -> None:
        super().__init__(rules)
        self.values: list[Rational] = [ONE if unit.activation == "one" else ZERO for unit in self.built.network.units]

    def load(self, configuration: Configuration) -> None:
        super().load(configuration)
        point = self.built.encoding.encode(configuration)
        self.points: tuple[Point, Point, Point] = (point, point, point)
        self.values = list(self.values)
        for n, value in zip(self.built.network.state, point, strict=True):
            self.values[n] = value

    def _verify(self, cell: Words, pushed: Words) -> None:
        symbolic = self._reencode(cell, pushed)
        mapped = self.built.nda.step(self.points[1])
        if mapped != symbolic:
            raise Diverged("nda")
        values = activations(self.built.network, self.points[2])
        computed = tuple([values[n] for n in self.built.network.state])
        if computed != symbolic:
            raise Diverged("network")
        self.points, self.values = (symbolic, mapped, computed), values

    def _reencode(self, cell: Words, pushed: Words) -> Point:
        """ψ of the next configuration, from the digits that come and go."""
        interval, result = self.built.encoding.interval, []
        for c, value in enumerate(self.points[0]):
            k = c % len(cell)
            (low, width), (new_low, new_width) = interval(k, cell[k]), interval(k, pushed[k])
            result.append(new_low + (value - low) / width * new_width)
        return tuple(result)
