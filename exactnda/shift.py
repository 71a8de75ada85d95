"""Versatile shifts on n sides: the one form that every machine class is lowered to.

With its shift folded in, a rule pops one word from each side and pushes another. `Stage` and `Cascade`
put shifts side by side and one after another; they keep no table of their own.
"""

from __future__ import annotations

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from exactnda.support.errors import InputError
from exactnda.words import Configuration, Side, Stream, Word, Words, front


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
        """The words pushed in this cell, or None where no rule applies."""

    def cells(self) -> Iterator[Words]:
        return cells_of(self.sides, self.depths)

    @property
    def cell_count(self) -> int:
        return math.prod(side.count(depth) for side, depth in zip(self.sides, self.depths, strict=True))

    def rewrite(self, words: Words) -> Words | None:
        """One step on finite words that reach at least as deep as the shift looks."""
        depths = self.depths
        pushed = self.rule(tuple(word[:depth] for word, depth in zip(words, depths, strict=True)))
        if pushed is None:
            return None
        return tuple(push + word[depth:] for push, word, depth in zip(pushed, words, depths, strict=True))

    def step(self, configuration: Configuration) -> Configuration:
        """Ω. A cell without a rule leaves the configuration as it is."""
        pushed = self.rule(front(configuration, self.depths))
        return configuration if pushed is None else replace_front(self.sides, configuration, self.depths, pushed)


@dataclass(frozen=True)
class VersatileShift(Shift):
    """A shift given by its table: for each cell that has a rule, the words to push."""

    sides: tuple[Side, ...]
    domain_of_dependence: tuple[int, ...]
    rules: Mapping[Words, Words]

    def __post_init__(self) -> None:
        for k, (side, depth) in enumerate(zip(self.sides, self.depths, strict=True)):
            for word in {pushed[k] for pushed in self.rules.values()}:
                side.numbers(word)
                if len(word) != depth and min(len(word), depth) < len(side.head):
                    raise InputError("a rule would move a symbol into or out of the place of a state")

    @classmethod
    def tabulate(
        cls, sides: tuple[Side, ...], depths: tuple[int, ...], rule: Callable[[Words], Words | None]
    ) -> VersatileShift:
        """The shift that has `rule`'s answer in every cell."""
        answers = ((cell, rule(cell)) for cell in cells_of(sides, depths))
        return cls(sides, depths, {cell: pushed for cell, pushed in answers if pushed is not None})

    @property
    def depths(self) -> tuple[int, ...]:
        return self.domain_of_dependence

    @cached_property
    def growth(self) -> tuple[tuple[int, int], ...]:
        changes = [{0, *(len(p[k]) - depth for p in self.rules.values())} for k, depth in enumerate(self.depths)]
        return tuple((min(change), max(change)) for change in changes)

    def rule(self, cell: Words) -> Words | None:
        return self.rules.get(cell)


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

    def rule(self, cell: Words) -> Words | None:
        result, applied = list(cell), False
        for n in self.running(None if self.selector is None else cell[self.selector][0]):
            part = self.parts[n]
            words = part.shift.rewrite(tuple(cell[k] for k in part.sides))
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
            result = stage.rewrite(result or cell) or result
        return result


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


def move_dot(left: Word, right: Word, amount: int) -> tuple[Word, Word]:
    """σ^F on a dotted word, both halves nearest symbol first. A positive F moves the dot to the left.

    >>> move_dot(("n", "o"), ("d", "e"), 1)
    (('o',), ('n', 'd', 'e'))
    """
    if amount >= 0:
        return left[amount:], left[:amount][::-1] + right
    return right[:-amount][::-1] + left, right[-amount:]
