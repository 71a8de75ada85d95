"""Versatile shifts on n sides: the one form that every machine class is lowered to.

With its shift folded in, a rule pops one word from each side and pushes another. The Turing rule "in q on a,
write b, go left, enter p" needs ``q`` on side 0 and ``a`` on side 1, gives ``p`` and ``b`` in their place, and
carries one further symbol from side 0 to side 1. A shift answers from such rules, and never lists its cells.
`Stage` and `Cascade` put shifts side by side and one after another.
"""

from __future__ import annotations

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from exactnda.machines.words import Configuration, Side, Stream, Words, begins_with, front
from exactnda.support.errors import InputError


class Shift(ABC):
    """A map Ω on configurations that looks only at the nearest symbols of each side."""

    sides: tuple[Side, ...]

    @property
    @abstractmethod
    def depths(self) -> tuple[int, ...]:
        """How many symbols of each side one step pops."""

    @property
    @abstractmethod
    def growth(self) -> tuple[tuple[int, int], ...]:
        """For each side, bounds (at most 0, at least 0) on how one step changes its length."""

    @abstractmethod
    def rule(self, cell: Words) -> Words | None:
        """What replaces these words, which reach at least as deep as the shift looks; None where no rule applies."""

    def cases(self) -> list[Words]:
        """Beginnings of the sides. No rule applies to a configuration that has none of them."""
        return [((),) * len(self.sides)]

    def cells(self) -> Iterator[Words]:
        return cells_of(self.sides, self.depths)

    @property
    def cell_count(self) -> int:
        return math.prod(intervals(self.sides, self.depths))

    def step(self, configuration: Configuration) -> Configuration:
        """The next configuration, the paper's Ω. A cell without a rule leaves the configuration as it is."""
        pushed = self.rule(front(configuration, self.depths))
        return configuration if pushed is None else replace_front(self.sides, configuration, self.depths, pushed)


class Carry(NamedTuple):
    """A move of the dot over `length` symbols that the rule has not read: one by one they change sides."""

    source: int
    target: int
    length: int = 1


class Rewrite(NamedTuple):
    """A rule of a shift. Where the sides begin with `needs`, but not `unless`, it puts `gives` there and carries."""

    needs: Words
    gives: Words
    carries: tuple[Carry, ...] = ()
    unless: Words | None = None

    def applies(self, words: Words) -> bool:
        return begins_with(words, self.needs) and not (self.unless and begins_with(words, self.unless))

    def apply(self, words: Words) -> Words:
        fronts = list(self.gives)
        rests = [word[len(needed) :] for word, needed in zip(words, self.needs, strict=True)]
        for source, target, count in self.carries:
            fronts[target] = rests[source][:count][::-1] + fronts[target]
            rests[source] = rests[source][count:]
        return tuple([word + rest for word, rest in zip(fronts, rests, strict=True)])

    def growth(self, side: int) -> int:
        carried = sum(count * ((target == side) - (source == side)) for source, target, count in self.carries)
        return len(self.gives[side]) - len(self.needs[side]) + carried


class _Fork(NamedTuple):
    """Rules sorted by the symbol that they all need at one place."""

    side: int
    position: int
    ways: dict[str, _Fork | list[Rewrite]]


def _sorted_by_needs(rules: list[Rewrite], known: tuple[int, ...]) -> _Fork | list[Rewrite]:
    """A decision tree for rules that agree on the first `known` symbols of each side."""
    used = list(known)
    for side in range(len(known)) if len(rules) > 1 else ():
        while all(len(rule.needs[side]) > used[side] for rule in rules):
            position = used[side]
            used[side] += 1
            groups: dict[str, list[Rewrite]] = {}
            for rule in rules:
                groups.setdefault(rule.needs[side][position], []).append(rule)
            if len(groups) > 1:
                return _Fork(side, position, {s: _sorted_by_needs(group, tuple(used)) for s, group in groups.items()})
    return rules


@dataclass(frozen=True)
class VersatileShift(Shift):
    """A shift given by its rules, of which at most one applies anywhere. It leaves the sides `kept` as they are."""

    sides: tuple[Side, ...]
    domain_of_dependence: tuple[int, ...]
    rules: tuple[Rewrite, ...]
    kept: frozenset[int] = frozenset()

    def __post_init__(self) -> None:
        for k, side in enumerate(self.sides):
            if k in self.kept:
                continue
            for popped, word in {(len(rule.needs[k]), rule.gives[k]) for rule in self.rules}:
                side.numbers(word)
                if len(word) != popped and min(len(word), popped) < len(side.head):
                    raise InputError("a rule would move a symbol into or out of the place of a state")
        for start, carry in {(len(rule.needs[c.source]), c) for rule in self.rules for c in rule.carries}:
            source = self.sides[carry.source]
            for position in range(start, min(start + carry.length, max(start, len(source.head)) + 1)):
                if carry.target not in self.kept:
                    self.sides[carry.target].numbers(source.alphabet(position))

    @property
    def depths(self) -> tuple[int, ...]:
        return self.domain_of_dependence

    @cached_property
    def growth(self) -> tuple[tuple[int, int], ...]:
        changes = [{0, *(rule.growth(k) for rule in self.rules if k not in self.kept)} for k in range(len(self.sides))]
        return tuple((min(change), max(change)) for change in changes)

    @cached_property
    def _tree(self) -> _Fork | list[Rewrite]:
        return _sorted_by_needs(list(self.rules), (0,) * len(self.sides))

    def rewrite_for(self, cell: Words) -> Rewrite | None:
        node = self._tree
        while not isinstance(node, list):
            node = node.ways.get(cell[node.side][node.position], [])
        for rule in node:
            if rule.applies(cell):
                return rule
        return None

    def rule(self, cell: Words) -> Words | None:
        if (rewrite := self.rewrite_for(cell)) is None:
            return None
        after = rewrite.apply(cell)
        return tuple([cell[k] if k in self.kept else word for k, word in enumerate(after)]) if self.kept else after

    def cases(self) -> list[Words]:
        return [rule.needs for rule in self.rules]


@dataclass(frozen=True)
class Part:
    """A shift at work on some of a stage's sides."""

    name: str
    shift: VersatileShift
    sides: tuple[int, ...]
    writes: frozenset[int]
    when: frozenset[str] | None = None
    """The symbols of the stage's selector under which the part runs; None for always."""


@dataclass(frozen=True)
class Stage(Shift):
    """Parts that read the same configuration at once. At most one running part writes each side."""

    sides: tuple[Side, ...]
    parts: tuple[Part, ...]
    selector: int | None = None

    @cached_property
    def depths(self) -> tuple[int, ...]:
        depths = [int(k == self.selector) for k in range(len(self.sides))]
        for part in self.parts:
            for k, depth in zip(part.sides, part.shift.depths, strict=True):
                depths[k] = max(depths[k], depth)
        return tuple(depths)

    @cached_property
    def growth(self) -> tuple[tuple[int, int], ...]:
        growth = [(0, 0)] * len(self.sides)
        for part in self.parts:
            for k, (least, most) in zip(part.sides, part.shift.growth, strict=True):
                growth[k] = (min(growth[k][0], least), max(growth[k][1], most))
        return tuple(growth)

    def running(self, selected: str | None) -> list[int]:
        """The parts that run when the selector shows this symbol."""
        return [n for n, part in enumerate(self.parts) if part.when is None or selected in part.when]

    def cases(self) -> list[Words]:
        count = len(self.sides)
        return [placed(case, part.sides, count) for part in self.parts for case in part.shift.cases()]

    def rule(self, cell: Words) -> Words | None:
        result, applied = list(cell), False
        for n in self.running(None if self.selector is None else cell[self.selector][0]):
            part = self.parts[n]
            words = part.shift.rule(tuple(cell[k] for k in part.sides))
            if words is not None:
                applied = True
                for k, word in zip(part.sides, words, strict=True):
                    if k in part.writes:
                        result[k] = word
        return tuple(result) if applied else None


@dataclass(frozen=True)
class Cascade(Shift):
    """Stages run one after another within one step."""

    sides: tuple[Side, ...]
    stages: tuple[Stage, ...]

    @cached_property
    def depths(self) -> tuple[int, ...]:
        depths = []
        for k, side in enumerate(self.sides):
            needed, lost = len(side.head), 0
            for stage in self.stages:
                needed = max(needed, lost + stage.depths[k])
                lost -= stage.growth[k][0]
            depths.append(needed)
        return tuple(depths)

    @cached_property
    def growth(self) -> tuple[tuple[int, int], ...]:
        by_side = zip(*(stage.growth for stage in self.stages), strict=True)
        return tuple((sum(least for least, _ in side), sum(most for _, most in side)) for side in by_side)

    def rule(self, cell: Words) -> Words | None:
        result = None
        for stage in self.stages:
            result = stage.rule(result or cell) or result
        return result


def placed(words: Words, sides: Sequence[int], count: int) -> Words:
    """A part's words on its places among `count` shared sides."""
    by_side = dict(zip(sides, words, strict=True))
    return tuple(by_side.get(k, ()) for k in range(count))


def intervals(sides: Sequence[Side], depths: Sequence[int]) -> tuple[int, ...]:
    """For each side, how many different words can be popped."""
    return tuple(side.count(depth) for side, depth in zip(sides, depths, strict=True))


def cells_of(sides: Sequence[Side], depths: Sequence[int]) -> Iterator[Words]:
    """Every choice of popped words, in the order of their encodings."""
    return itertools.product(*(side.words(depth) for side, depth in zip(sides, depths, strict=True)))


def replace_front(
    sides: Sequence[Side], configuration: Configuration, depths: Sequence[int], pushed: Words
) -> Configuration:
    """Pop `depths` symbols from the sides and push the given words."""
    rests = (stream.drop(depth) for stream, depth in zip(configuration, depths, strict=True))
    return tuple(
        side.stream(word + rest.symbols, rest.repeat) if rest.repeat else Stream(word + rest.symbols)
        for side, word, rest in zip(sides, pushed, rests, strict=True)
    )
