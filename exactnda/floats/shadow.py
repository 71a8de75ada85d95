"""Floating-point runs beside the exact one."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from gmpy2 import lcm, mpq, mpz

from exactnda.network import Network, activations
from exactnda.network.compact.wiring import READ, UNPACK
from exactnda.network.rounded import FloatNetwork, rounded
from exactnda.support.exact import Point

DECIDING = ("BSL", READ, UNPACK)


def selection_units(network: Network) -> list[int]:
    """The units whose being on or off is the choice of a cell. Failing labels, those that are updated first."""
    updated = [n for group in network.schedule for n in group]
    found = [n for n in updated if network.units[n].activation == "heaviside" or network.units[n].layer in DECIDING]
    return found or list(next(filter(None, network.schedule)))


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

    def __init__(self, network: Network, widths: tuple[int, ...]) -> None:
        self.network, self.widths = network, widths
        self.selectors = selection_units(network)
        self.selecting = _up_to(network, self.selectors)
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
            exact = activations(self.selecting, self.previous)
            chosen = np.array([bool(exact[n]) for n in self.selectors])
            for run in alive:
                self._step(run, chosen, point, arrived)
        for run in alive:
            run.compare(point)
        self.previous = point

    def _step(self, run: Shadow, chosen: np.ndarray, point: Point, arrived: set[int]) -> None:
        values = run.network.activations(run.point)
        if not np.array_equal(values[self.selectors] > 0, chosen):
            run.first_wrong_cell = self.steps
        run.point = values[run.network.state]
        for c, value in enumerate(point):
            if c % len(self.network.encoding.sides) in arrived:
                run.point[c] = rounded([value], run.bits)[0]
