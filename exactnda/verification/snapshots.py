"""The three levels side by side, step by step."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from exactnda.formats.document import Document
from exactnda.machines.words import Configuration, Words
from exactnda.network.construction import Construction
from exactnda.replay.engines.base import Engine
from exactnda.replay.engines.full import FullEngine
from exactnda.replay.lockstep import Replay, Replayer
from exactnda.support.errors import InputError
from exactnda.support.exact import Point, Rational
from exactnda.support.options import MAX_SYMBOLS, Options
from exactnda.verification.scenes import Narrator, Scene


class Observables(NamedTuple):
    """What one could measure of the network at one step, as in an EEG.

    Attributes:
        mean_activation: Amari's mean activation, which is exact.
        harmony: Smolensky's harmony, which is exact.
        pc1_float: The activations along the first principal axis of the whole run, in floats.
    """

    mean_activation: Rational
    harmony: Rational
    pc1_float: float


@dataclass(frozen=True)
class Snapshot:
    """A run at one moment: after `step` steps, and after any input that arrives then.

    Attributes:
        step: How many steps the machine has taken.
        configuration: The symbols of each side, nearest first.
        shift: The encoding of that configuration.
        nda: The point that the map Φ has come to.
        network: The point that the network has come to.
        activations: Every unit's value. The state units hold the point, and the others what led to it.
        observables: Present if `trace` was asked for them.
    """

    step: int
    configuration: Configuration
    shift: Point
    nda: Point
    network: Point
    activations: list[Rational] = field(repr=False)
    observables: Observables | None = None

    def scene(self, narrator: Narrator) -> Scene:
        return narrator.scene(self.step, self.configuration, (self.shift, self.nda, self.network))

    def to_json(self) -> dict[str, Any]:
        points = {level: list(map(str, getattr(self, level))) for level in ("shift", "nda", "network")}
        return {"step": self.step, "sides": [list(stream.symbols) for stream in self.configuration], **points}


class _EveryStep:
    def __init__(self, visit: Callable[[Snapshot], None]) -> None:
        self.visit = visit

    def wants(self, cell: Words) -> bool:
        return True

    def record(self, engine: Engine) -> None:
        assert isinstance(engine, FullEngine)
        self.visit(Snapshot(engine.steps, engine.configuration(), *engine.points, engine.values))


def follow(
    built: Construction,
    document: Document,
    steps: int | str,
    visit: Callable[[Snapshot], None],
    skip: int = 0,
    max_symbols: int = MAX_SYMBOLS,
) -> Replay:
    """Replay with the full engine, and show `visit` the start and the result of every shift step."""
    if type(skip) is not int or not 0 <= skip < 10**80:
        raise InputError("--skip must be a whole number of at most 80 digits")
    options = Options(steps=steps, engine="full", max_symbols=max_symbols)
    return Replayer(built, document, options, _EveryStep(visit)).replay(skip=skip)
