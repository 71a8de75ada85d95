"""Floating-point runs beside the exact one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from gmpy2 import lcm, mpq, mpz

from exactnda.machines.words import Words
from exactnda.network import Network, activations
from exactnda.network.compact.sums import READ, UNPACK
from exactnda.network.encoding import Encoding
from exactnda.network.floats import FloatNetwork, rounded
from exactnda.support.exact import Point, Rational

DECIDING = ("BSL", READ, UNPACK)


def selection_units(network: Network) -> list[int]:
    """The units whose being on or off is the choice of a cell. A given network may have none."""
    updated = [n for group in network.schedule for n in group]
    return [n for n in updated if network.units[n].activation == "heaviside" or network.units[n].layer in DECIDING]


def nearest_cell(encoding: Encoding, depths: Sequence[int], point: Iterable[Rational]) -> Words:
    """The cell that a point lies in. The upper half of the gap below a cell counts as part of it."""
    words = []
    for k, (depth, value) in enumerate(zip(depths, point, strict=False)):
        width = mpq(1, math.prod(encoding.base(k, position) for position in range(depth)))
        words.append(encoding.beginning(k, value + width * encoding.gap(k, depth) / 2, depth))
    return tuple(words)


def _up_to(network: Network, units: list[int]) -> Network:
    """The network without the groups that come after these units."""
    wanted = set(units)
    schedule = network.schedule[: 1 + max(n for n, group in enumerate(network.schedule) if wanted.intersection(group))]
    kept = {n for group in schedule for n in group}
    inputs = tuple(terms if n in kept else () for n, terms in enumerate(network.inputs))
    return replace(network, inputs=inputs, schedule=schedule)


class Shadow:
    """One format's run. It ends at its first wrong cell, since from there on it computes something else."""

    def __init__(self, network: Network, bits: int, start: Point) -> None:
        self.network, self.bits = FloatNetwork(network, bits), bits
        self.point = rounded(start, bits)
        self.errors: list[float] = []
        self.first_difference: int | None = None
        self.first_wrong_cell: int | None = None

    def compare(self, exact: Point) -> None:
        error = math.inf
        if np.isfinite(self.point).all():
            gap = max(abs(mpq(value) - true) for value, true in zip(self.point.tolist(), exact, strict=True))
            # An error too small for a float is still an error.
            error = max(float(rounded([gap])[0]), math.ulp(0)) if gap else 0.0
        if error and self.first_difference is None:
            self.first_difference = len(self.errors)
        self.errors.append(error)


class Shadows:
    """Takes the exact run point by point, and keeps a run in each format beside it."""

    def __init__(self, network: Network, depths: Sequence[int], widths: tuple[int, ...]) -> None:
        self.network, self.depths, self.widths = network, depths, widths
        self.selectors = selection_units(network)
        self.selecting = _up_to(network, self.selectors) if self.selectors else network
        self.runs: list[Shadow] = []
        self.previous: Point = ()
        self.steps = 0
        self.denominator = mpz(1)

    def visit(self, point: Point, arrived: set[int]) -> None:
        for value in point:
            if self.denominator % value.denominator:
                self.denominator = lcm(self.denominator, value.denominator)
        if not self.runs:
            self.runs = [Shadow(self.network, bits, point) for bits in self.widths]
        else:
            self.steps += 1
        alive = [run for run in self.runs if run.first_wrong_cell is None]
        if alive and self.steps:
            chosen = self._exact_choice()
            for run in alive:
                self._step(run, chosen, point, arrived)
        for run in alive:
            run.compare(point)
        self.previous = point

    def _exact_choice(self) -> Sequence[object]:
        """Which selection units are on or, where there are none, which cell holds the point."""
        if not self.selectors:
            return nearest_cell(self.network.encoding, self.depths, self.previous)
        exact = activations(self.selecting, self.previous)
        return [exact[n] > 0 for n in self.selectors]

    def _float_choice(self, point: np.ndarray, values: np.ndarray) -> Sequence[object]:
        if self.selectors:
            return list((values[self.selectors] > 0).tolist())
        if not np.isfinite(point).all():
            return ()
        return nearest_cell(self.network.encoding, self.depths, map(mpq, point.tolist()))

    def _step(self, run: Shadow, chosen: Sequence[object], point: Point, arrived: set[int]) -> None:
        values = run.network.activations(run.point)
        if self._float_choice(run.point, values) != chosen:
            run.first_wrong_cell = self.steps
        run.point = values[run.network.state]
        for c, value in enumerate(point):
            if c % len(self.network.encoding.sides) in arrived:
                run.point[c] = rounded([value], run.bits)[0]
