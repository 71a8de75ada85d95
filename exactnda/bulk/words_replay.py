"""Replay one word after another on one network, with one engine and one table of rules."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from exactnda.formats.document import Document
from exactnda.machines.words import Word
from exactnda.network.construction import Construction
from exactnda.network.counterexample import confirm
from exactnda.replay.course import Course
from exactnda.replay.engines.base import Diverged, Engine
from exactnda.replay.engines.full import FullEngine
from exactnda.replay.lockstep import FULL_WORK, Mismatch, replay, starting_point
from exactnda.replay.options import Options


class End(NamedTuple):
    """Where a run stands after the last step on which all levels agreed."""

    outcome: str
    steps: int
    tape: Word | None
    mismatch: Mismatch | None


def has_tape(document: Document) -> bool:
    return document.machine.tape(document.with_input(()).initial()) is not None


def ever_accepts(document: Document) -> bool:
    """Whether a run can end as accepted or rejected, and not only as halted."""
    is_observed = any(observer.outcome != "halted" for observer in document.observers)
    return is_observed or document.machine.accepts_by() is not None


class Replayer:
    """With the engine `auto` it begins on `full`, and moves to `window` once loading that would have paid."""

    def __init__(self, built: Construction, document: Document, options: Options, *, certified: bool) -> None:
        self.built, self.options = built, options
        self.leaps = options.engine == "leap" and certified and not Course(built, document).obstacle
        self.has_tape = has_tape(document)
        self.rules = Course(built, document).rules
        self.engine = self._window() if options.engine == "window" else FullEngine(self.rules)
        self._steps_left = FULL_WORK // (built.network.synapses + 300) if options.engine in ("auto", "leap") else None

    def _window(self) -> Engine:
        from exactnda.replay.engines.program import DoesNotFit
        from exactnda.replay.engines.window import WindowEngine

        with suppress(DoesNotFit):
            return WindowEngine(self.rules)
        return FullEngine(self.rules)

    def run(self, document: Document) -> End:
        """`document` differs from the first one only in its input."""
        if self.leaps:
            leapt = replay(self.built, document, self.options, certified=True)
            return End(leapt.outcome, leapt.steps, leapt.tape, leapt.mismatch)
        if self._steps_left is None:
            return self._drive(document, pause=-1)
        end = self._drive(document, pause=self._steps_left)
        if end.steps < self._steps_left:
            self._steps_left -= end.steps
            return end
        self.engine, self._steps_left = self._window(), None
        return self.run(document)

    def _drive(self, document: Document, pause: int) -> End:
        built, engine = self.built, self.engine
        limit, start = starting_point(built, document, self.options.limit, self.options.max_symbols)
        course = Course(built, document, max_symbols=self.options.max_symbols)
        course.rules = self.rules
        engine.steps = engine.moves = 0
        course.begin(engine, start)
        try:
            outcome = course.drive(engine, limit, pause)
        except Diverged as diverged:
            example = confirm(built, engine.configuration(), diverged.level)
            return End("running", engine.steps, None, Mismatch(engine.steps + 1, example))
        if isinstance(engine, FullEngine) and engine.points != (built.encoding.encode(engine.configuration()),) * 3:
            raise AssertionError("the replay's points are not the encoding of its configuration")
        return End(outcome, engine.steps, built.machine.tape(engine.configuration()) if self.has_tape else None, None)
