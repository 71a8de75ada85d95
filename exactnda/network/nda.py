"""Φ: the nonlinear dynamical automaton, a partition of the unit cube with an affine branch on each cell."""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple, TypeAlias

from exactnda.machines.shift import Cascade, Shift, Stage, VersatileShift, cells_of
from exactnda.machines.words import Word, Words
from exactnda.network.encoding import Encoding
from exactnda.support.exact import ONE, ZERO, Point, Rational


class Affine(NamedTuple):
    """x ↦ λ·x + a."""

    slope: Rational
    offset: Rational

    def then(self, other: Affine) -> Affine:
        return Affine(other.slope * self.slope, other.slope * self.offset + other.offset)


IDENTITY = Affine(ONE, ZERO)

Branch: TypeAlias = tuple[Affine, ...]
"""One affine map for each side."""


def apply_branch(branch: Branch, point: Point) -> Point:
    """The point's image under a branch. Both corners of a cylinder move by their side's map."""
    maps = branch * (len(point) // len(branch))
    return tuple([slope * value + offset for (slope, offset), value in zip(maps, point, strict=True)])


class PiecewiseMap(ABC):
    """Φ, as far as the proof and the replay need it: a map that is affine on each cell."""

    encoding: Encoding

    @abstractmethod
    def branch_at(self, point: Point) -> Branch:
        """The switching rule Θ: the branch of the cell that holds the point."""

    def branch(self, cell: Words) -> Branch:
        """The branch of the cell that these words name. They may reach deeper than the shift looks."""
        return self.branch_at(tuple(self.encoding.interval(k, word)[0] for k, word in enumerate(cell)))

    def step(self, point: Point) -> Point:
        """Φ: the point after one step."""
        return apply_branch(self.branch_at(point), point)


@dataclass(frozen=True)
class NDA(PiecewiseMap):
    """The NDA of one versatile shift. It works out a cell's branch from the shift's rule when it is asked."""

    encoding: Encoding
    shift: VersatileShift

    @property
    def depths(self) -> tuple[int, ...]:
        return self.shift.depths

    @cached_property
    def branches(self) -> dict[Words, Branch]:
        """Every cell's branch, in the order of the cells' encodings. Only for those who must list them all."""
        return {cell: self.branch(cell) for cell in cells_of(self.encoding.sides, self.depths)}

    @cached_property
    def words(self) -> tuple[list[Word], ...]:
        """For each side, the words that name its intervals."""
        return tuple(side.words(depth) for side, depth in zip(self.encoding.sides, self.depths, strict=True))

    @cached_property
    def edges(self) -> tuple[list[Rational], ...]:
        """For each side, the lower edges of its intervals: the paper's ξ and η."""
        return tuple([self.encoding.interval(k, w)[0] for w in words] for k, words in enumerate(self.words))

    def cell(self, point: Point) -> Words:
        """The cell that holds the point, or the lower corner of a cylinder."""
        return tuple([self.encoding.beginning(k, point[k], depth) for k, depth in enumerate(self.depths)])

    def branch(self, cell: Words) -> Branch:
        pushed = self.shift.rule(cell) or cell
        return tuple(map(self._pop_then_push, range(len(cell)), cell, pushed))

    def branch_at(self, point: Point) -> Branch:
        return self._met(self.cell(point))

    @cached_property
    def _pop_then_push(self) -> Callable[[int, Word, Word], Affine]:
        return _pop_then_push(self.encoding)

    def __getstate__(self) -> dict[str, object]:
        """What is cached stays behind when an NDA is sent to a worker."""
        return {"encoding": self.encoding, "shift": self.shift}

    @cached_property
    def _met(self) -> Callable[[Words], Branch]:
        return lru_cache(maxsize=20_000)(self.branch)


@dataclass(frozen=True)
class StageNDA(PiecewiseMap):
    """The NDAs of a stage's parts, each side moved by the running part that writes it."""

    encoding: Encoding
    stage: Stage
    parts: tuple[NDA, ...]

    @cached_property
    def selector_edges(self) -> list[Rational]:
        side = self.stage.selector
        return [] if side is None else [self.encoding.interval(side, w)[0] for w in self.encoding.sides[side].words(1)]

    def branch_at(self, point: Point) -> Branch:
        side, selected = self.stage.selector, None
        if side is not None:
            selected = self.encoding.sides[side].alphabet(0)[bisect_right(self.selector_edges, point[side]) - 1]
        maps = [IDENTITY] * len(self.encoding.sides)
        for n in self.stage.running(selected):
            part = self.stage.parts[n]
            branch = self.parts[n].branch_at(tuple(point[k] for k in part.sides))
            for k, affine in zip(part.sides, branch, strict=True):
                if k in part.writes:
                    maps[k] = affine
        return tuple(maps)


@dataclass(frozen=True)
class CascadeNDA(PiecewiseMap):
    """The stages' maps, composed."""

    encoding: Encoding
    stages: tuple[StageNDA, ...]

    def branch_at(self, point: Point) -> Branch:
        total: Branch = (IDENTITY,) * len(self.encoding.sides)
        for stage in self.stages:
            branch = stage.branch_at(point)
            point = apply_branch(branch, point)
            total = tuple(first.then(second) for first, second in zip(total, branch, strict=True))
        return total


def shift_to_nda(shift: Shift, encoding: Encoding) -> PiecewiseMap:
    """The NDA of a shift under an encoding. A cell without a rule gets the identity."""
    if isinstance(shift, Cascade):
        return CascadeNDA(encoding, tuple(_stage_to_nda(stage, encoding) for stage in shift.stages))
    assert isinstance(shift, VersatileShift)
    return NDA(encoding, shift)


def _stage_to_nda(stage: Stage, encoding: Encoding) -> StageNDA:
    parts = (
        NDA(Encoding(encoding.kind, tuple(encoding.sides[k] for k in part.sides)), part.shift) for part in stage.parts
    )
    return StageNDA(encoding, stage, tuple(parts))


@lru_cache(maxsize=8)
def _pop_then_push(encoding: Encoding) -> Callable[[int, Word, Word], Affine]:
    """The paper's pop and push, composed symbol by symbol. Equal rules share one result."""

    @cache
    def pop_then_push(side: int, popped: Word, pushed: Word) -> Affine:
        slope, offset = ONE, ZERO
        for position, number in enumerate(encoding.sides[side].numbers(popped)):
            base = encoding.base(side, position)
            slope, offset = slope * base, offset * base - number * encoding.spread
        for position, number in reversed(list(enumerate(encoding.sides[side].numbers(pushed)))):
            base = encoding.base(side, position)
            slope, offset = slope / base, (offset + number * encoding.spread) / base
        return Affine(slope, offset)

    return pop_then_push
