"""The symbol plane for the page: an axis for each side. Its floats only place things on the screen."""

from __future__ import annotations

from typing import Any

from exactnda.machines.words import Configuration, Word
from exactnda.network.construction import Construction
from exactnda.support.errors import printable
from exactnda.support.exact import Rational

MOST_INTERVALS = 128


def place(value: Rational) -> float:
    return round(float(value), 5)


class Plane:
    """Each side is divided as deep as a step looks, or as deep as can be told apart."""

    def __init__(self, built: Construction) -> None:
        self._built = built
        self._depths = tuple(map(self._depth, range(len(built.encoding.sides))))
        sides = zip(built.encoding.sides, self._depths, strict=True)
        self._words = [{word: n for n, word in enumerate(side.words(depth))} for side, depth in sides]
        self._is_whole = self._depths == tuple(built.shift.depths)

    def _depth(self, k: int) -> int:
        side, depth = self._built.encoding.sides[k], 0
        while depth < self._built.shift.depths[k] and side.count(depth + 1) <= MOST_INTERVALS:
            depth += 1
        return depth

    def notes(self) -> list[str]:
        return [] if self._is_whole else ["the symbol plane is thinned: each rectangle holds several cells"]

    def cell(self, configuration: Configuration) -> list[int]:
        """The interval on each axis, or -1 where a cylinder is wider than one."""
        sides = zip(self._words, configuration, self._depths, strict=True)
        return [words.get(stream.take(depth), -1) for words, stream, depth in sides]

    def to_json(self) -> dict[str, Any]:
        return {"axes": list(map(self._axis, range(len(self._words)))), "stops": self._stops()}

    def _axis(self, k: int) -> dict[str, Any]:
        def span(word: Word) -> list[float]:
            return list(map(place, self._built.encoding.interval(k, word)))

        nearest = dict.fromkeys(word[0] for word in self._words[k] if word)
        return {
            "name": printable(self._built.machine.side_names[k]),
            "intervals": list(map(span, self._words[k])),
            "bands": [[*span((symbol,)), printable(symbol)] for symbol in nearest],
        }

    def _stops(self) -> list[tuple[int, int]]:
        """The cells without a rule, where the plane shows every cell by itself."""
        if len(self._words) != 2 or not self._is_whole:
            return []
        across, up = self._words
        return [(across[x], up[y]) for x in across for y in up if self._built.shift.rule((x, y)) is None]
