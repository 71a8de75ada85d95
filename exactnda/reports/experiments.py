"""The paper's two experiments, as data: the gait generator's transition, and the synthetic ERP."""

from __future__ import annotations

import itertools
import math
import random
from dataclasses import dataclass, replace
from typing import Any

from gmpy2 import mpq

from exactnda.formats.document import Document
from exactnda.formats.loading import load
from exactnda.machines.environment import Event, side_index
from exactnda.network import step
from exactnda.network.construction import Construction, construct
from exactnda.network.observables import mean_activation
from exactnda.prover.proof import prove
from exactnda.support.errors import InputError
from exactnda.support.exact import ZERO, Rational
from exactnda.support.options import ConstructionName
from exactnda.verification.snapshots import Snapshot, follow

GAITS: dict[tuple[str, ...], str] = {("q1", "q3", "q2", "q4"): "walk", ("q1", "q2", "q3", "q4"): "gallop"}
WORD_ORDERS = ("s o", "o s")
CONTINUATION = 12
"""How many random symbols lie beyond the blank that ends the parse and the input."""
MOST_SHOWN = 24
"""The most symbols of the parse or the input that are spelt out."""


@dataclass(frozen=True)
class GaitStep:
    """One step of the gait generator: the stimulus, the leg that is down, and the value of every unit."""

    step: int
    stimulus: Rational
    leg: str
    gait: str
    """The order of legs that the network keeps if the stimulus is held at this level."""
    activations: list[Rational]

    def to_json(self) -> dict[str, Any]:
        return {"step": self.step, "stimulus": str(self.stimulus), "leg": self.leg, "gait": self.gait}


@dataclass(frozen=True)
class ErpPoint:
    """Amari's mean activation at one step, over the trials of one word order."""

    order: str
    step: int
    mean: Rational
    variance: Rational
    """The sample variance, with n − 1."""

    @property
    def spread(self) -> float:
        """The standard deviation. A float, since it is a root."""
        return math.sqrt(self.variance)

    def to_json(self) -> dict[str, Any]:
        exact = {"order": self.order, "step": self.step, "mean": str(self.mean), "variance": str(self.variance)}
        return {**exact, "mean_float": float(self.mean), "spread_float": self.spread}


@dataclass(frozen=True)
class ParserRun:
    """What the garden-path parser does with one sentence."""

    dotted: list[str]
    """The parse and the input at each step."""
    marks: dict[str, int]
    """The first step that diagnoses an error, and the first that repairs the parse, if the run has them."""


def _certified(name: str, construction: ConstructionName | None = None) -> tuple[Document, Construction]:
    """A catalog entry with its network, proved before any experiment runs on it."""
    document = load(f"catalog:{name}")
    built = construct(document.machine, construction=construction)
    if prove(built).verdict != "certified":
        raise AssertionError(f"the catalog's {name} is not certified")
    return document, built


def _snapshots(built: Construction, document: Document, steps: int) -> list[Snapshot]:
    snapshots: list[Snapshot] = []
    if follow(built, document, steps, snapshots.append).mismatch:
        raise AssertionError("a certified network left its machine")
    return snapshots


def gait(steps: int = 40, construction: ConstructionName | None = None) -> list[GaitStep]:
    """The run of the gait generator under a stimulus that rises from 0 towards 1.

    The paper's c_y is set to t/steps before step t + 1.
    """
    _require("--steps", steps, 2, 10_000)
    document, built = _certified("cpg", construction)
    events = tuple(Event(t, 1, value=mpq(t, steps)) for t in range(steps))

    def leg(x: Rational) -> str:
        return built.encoding.decode_side(0, x).symbols[0]

    def held_at(stimulus: Rational) -> str:
        xs = [ZERO]
        for _ in range(3):
            xs.append(step(built.network, (xs[-1], stimulus))[0])
        return GAITS.get(tuple(map(leg, xs)), "other")

    return [
        GaitStep(shot.step, shot.network[1], leg(shot.network[0]), held_at(shot.network[1]), shot.activations)
        for shot in _snapshots(built, replace(document, events=events), steps - 1)
    ]


def synthetic_erp(
    trials: int = 100, seed: int = 0, steps: int = 12, construction: ConstructionName | None = None
) -> list[ErpPoint]:
    """The garden-path parser's mean activation at each step, for each word order.

    Each trial presents the sentence at t = 2, with a random continuation behind a blank on the parse and the input.
    """
    _require("--trials", trials, 2, 100_000)
    _require("--steps", steps, 2, 1000)
    document, built = _certified("garden-path", construction)
    machine, chance, points = document.machine, random.Random(seed), []

    def arriving(name: str, word: str) -> Event:
        k = side_index(machine, name)
        symbols = machine.sides[k].tail
        noise = (symbols[chance.getrandbits(32) % len(symbols)] for _ in range(CONTINUATION))
        return Event(document.arrival, k, (*word.split(), symbols[0], *noise))

    for order in WORD_ORDERS:
        runs = []
        for _ in range(trials):
            trial = replace(document, input=(), events=(arriving("parse", "S"), arriving("input", order)), observers=())
            runs.append([mean_activation(shot.activations) for shot in _snapshots(built, trial, steps)])
        for t, values in enumerate(zip(*runs, strict=True)):
            mean = sum(values, ZERO) / trials
            points.append(ErpPoint(order, t, mean, sum(((v - mean) ** 2 for v in values), ZERO) / (trials - 1)))
    return points


def parsing(order: str, steps: int = 12) -> ParserRun:
    """The run of a trial of `synthetic_erp`, without its random continuation."""
    document, built = _certified("garden-path")
    machine, trial = document.machine, replace(document.with_input(order, None), observers=())
    run = [shot.configuration for shot in _snapshots(built, trial, steps)]
    parse, diagnosis, strategy = (side_index(machine, name) for name in ("parse", "diagnosis", "strategy"))
    marks: dict[str, int] = {}
    for t, (before, after) in enumerate(itertools.pairwise(run), 1):
        if before[strategy].take(1) == ("repair",) and after[parse] != before[parse]:
            marks.setdefault("repair", t)
        if after[diagnosis].take(1) == ("error",):
            marks.setdefault("diagnosis", t)
    dotted = [" . ".join(machine.show_side(k, now, MOST_SHOWN) for k in range(2)).strip() for now in run]
    return ParserRun(dotted, marks)


def _require(option: str, value: int, least: int, most: int) -> None:
    if not least <= value <= most:
        raise InputError(f"{option} must be from {least} to {most:,}")
