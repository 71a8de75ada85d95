"""The three levels side by side, step by step."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from exactnda.formats.document import Document
from exactnda.formats.loading import Source
from exactnda.machines import Machine
from exactnda.machines.words import Configuration, Words
from exactnda.network import Network
from exactnda.network.construction import Construction
from exactnda.replay.engines.base import Engine
from exactnda.replay.engines.full import FullEngine
from exactnda.replay.lockstep import Replay, replay
from exactnda.replay.options import MAX_SYMBOLS, Options
from exactnda.support.errors import InputError
from exactnda.support.exact import Point, Rational
from exactnda.support.files import PathLike
from exactnda.verification.notebook import trace_html
from exactnda.verification.scenes import Narrator, Scene
from exactnda.verification.verify import build, prepare

TRACE_STEPS = 100
NOTEBOOK_ROWS = 500


@dataclass(frozen=True)
class Snapshot:
    """The run after `step` steps, and after any input that arrives then."""

    step: int
    configuration: Configuration
    shift: Point
    nda: Point
    network: Point
    activations: list[Rational]
    """Every unit's value: the state units hold the point, the others what led to it."""

    def scene(self, narrator: Narrator) -> Scene:
        return narrator.scene(self.step, self.configuration, (self.shift, self.nda, self.network))

    def to_json(self) -> dict[str, Any]:
        points = {level: list(map(str, getattr(self, level))) for level in ("shift", "nda", "network")}
        return {"step": self.step, "sides": [list(stream.symbols) for stream in self.configuration], **points}


class Snapshots(list[Snapshot]):
    """A list that a notebook shows as a table."""

    def __init__(self, machine: Machine) -> None:
        super().__init__()
        self._machine = machine

    def _repr_html_(self) -> str:
        narrator = Narrator(self._machine)
        return trace_html([shot.scene(narrator) for shot in self[:NOTEBOOK_ROWS]], len(self))


class Trace(NamedTuple):
    """The result of `trace`."""

    snapshots: Snapshots
    end: Replay

    def _repr_html_(self) -> str:
        outcome = f"mismatch at step {self.end.mismatch.step:,}" if self.end.mismatch else self.end.outcome
        return f"{self.snapshots._repr_html_()}<p>End of the run: {outcome}.</p>\n"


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
    return replay(built, document, Options(steps, "full", max_symbols=max_symbols), probe=_EveryStep(visit), skip=skip)


def trace(
    machine: Source,
    input: str | Sequence[str] | None = None,
    *,
    head: int | None = None,
    steps: int | str = TRACE_STEPS,
    skip: int = 0,
    encoding: str | None = None,
    construction: str | None = None,
    network: Network | PathLike | None = None,
) -> Trace:
    """The start and every step of a run, and how the run ended. Nothing is proved.

    >>> snapshots, end = trace("word")
    >>> [str(snapshot.network[1]) for snapshot in snapshots], end.state
    (['123/343', '25/49', '291/343'], 'q1')
    """
    document, _ = prepare(machine, input, head)
    built = build(document, Options(steps, encoding=encoding, construction=construction), network)
    snapshots = Snapshots(built.machine)
    return Trace(snapshots, follow(built, document, steps, snapshots.append, skip))
