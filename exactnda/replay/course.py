"""The course of one run: outside input delivered on time, and the run ended by its cell or an observer."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from typing import Protocol

from exactnda.formats.document import Document
from exactnda.machines import Automaton, TuringMachine
from exactnda.machines.environment import Event, Observer
from exactnda.machines.words import Configuration, Stream, Words
from exactnda.network import step
from exactnda.network.construction import Construction
from exactnda.replay import watching
from exactnda.replay.engines.base import CutShort, Diverged, Engine, Rules, Scout
from exactnda.replay.options import FOREVER
from exactnda.support.errors import InputError, located


class Probe(Protocol):
    """Looks at the run before each step in the cells that it wants."""

    def wants(self, cell: Words) -> bool: ...

    def record(self, engine: Engine) -> None: ...


@dataclass(frozen=True)
class Leg:
    """A stretch of the run that nothing from outside disturbs, in shift steps."""

    start: Configuration
    steps: int
    end: Configuration


class Course:
    """Drives an engine. While input is still to come the run does not end: a stopped machine waits for it."""

    def __init__(
        self, built: Construction, document: Document, probe: Probe | None = None, max_symbols: int = FOREVER
    ) -> None:
        self.built, self.probe, self.observers = built, probe, document.observers
        self.rules = Rules(built, self._watched if probe or self.observers else None)
        self.events = deque(document.schedule())
        self.legs: list[Leg] = []
        self.stopped_by: Observer | None = None
        self.max_symbols = max_symbols
        self.cut_short: str | None = None
        """Why the run was ended before its step limit, though its machine had not stopped."""
        self.obstacle = _obstacle_to_leaping(built, document, probe)
        self._goes_on = bool(document.repeat) or built.machine.is_endless(built.machine.input_index())
        self.reach = [0] * len(built.encoding.sides)
        """For scouts: a bound on how deep the run has looked into each side of its start."""

    def _watched(self, cell: Words) -> bool:
        return bool(self.probe and self.probe.wants(cell)) or bool(self._observers_of(cell))

    def _observers_of(self, cell: Words) -> list[Observer]:
        """Those that may hold in the cell. Halfway through a written transition there is nothing to observe."""
        if self.built.machine.is_midway(cell):
            return []
        return [observer for observer in self.observers if watching.may_hold(observer, self.built.encoding, cell)]

    def begin(self, engine: Engine, start: Configuration) -> None:
        engine.load(start)
        self._leg_start, self._leg_moves = start, engine.moves

    def take_over(self, other: Course) -> None:
        """Go on from where another course of the same run has come."""
        self.events, self.legs = other.events, other.legs
        self._leg_start, self._leg_moves = other._leg_start, other._leg_moves

    def close_leg(self, engine: Engine) -> Configuration:
        end = engine.configuration()
        self.legs.append(Leg(self._leg_start, engine.moves - self._leg_moves, end))
        if isinstance(engine, Scout):
            self.reach = [a + b for a, b in zip(self.reach, engine.reach(), strict=True)]
        return end

    def drive(self, engine: Engine, limit: int, pause: int = -1) -> str:
        """Run to the end or the limit and return the outcome; or to the step `pause`, before its input."""
        seen = None
        while engine.steps != pause:
            while self.events and self.events[0].step == engine.steps:
                self.begin(engine, self._deliver(self.events.popleft(), self.close_leg(engine)))
            cell = engine.peek(engine.depths)
            entry = self.rules[cell]
            probed = self.probe is not None and entry.watched and self.probe.wants(cell)
            if self.probe and probed and seen != (engine.steps, engine.moves):
                seen = engine.steps, engine.moves
                self.probe.record(engine)
            if not self.events:
                for observer in self._observers_of(cell) if entry.watched else ():
                    if watching.holds(observer, engine):
                        self.stopped_by = observer
                        return observer.outcome
                if entry.pushed is None and entry.faithful:
                    return self.built.machine.outcome(cell)
            if engine.steps >= limit:
                return "running" if self.events else self._outcome_at_limit(engine)
            until = min(limit, self.events[0].step if self.events else FOREVER, pause if pause >= 0 else FOREVER)
            if entry.pushed is None and entry.faithful:
                self._wait(engine, engine.steps + 1 if probed else until)
                continue
            try:
                engine.advance_within(until, self.max_symbols)
            except CutShort as reason:
                self.cut_short = str(reason)
                break
        return "running"

    def _outcome_at_limit(self, engine: Engine) -> str:
        """A split automaton can begin a rule that the written one already sees does not fit."""
        written = self.built.machine.split_from if isinstance(self.built.machine, Automaton) else None
        if written is None:
            return "running"
        cell = engine.peek(written.depths)
        # Beyond a cylinder's finite words come blanks, which no rule reads, unless the input goes on.
        is_known = tuple(map(len, cell)) == written.depths or not self._goes_on
        return written.outcome(cell) if is_known and written.step(cell) is None else "running"

    def _wait(self, engine: Engine, until: int) -> None:
        """A stopped machine's point is fixed, so one step of the other levels stands for all of them."""
        if not isinstance(engine, Scout):
            point = self.built.encoding.encode(engine.configuration())
            if self.built.nda.step(point) != point:
                raise Diverged("nda")
            if step(self.built.network, point) != point:
                raise Diverged("network")
        engine.steps = until

    def _deliver(self, event: Event, configuration: Configuration) -> Configuration:
        """Input meets the machine as written: what an unfinished transition has taken is put back first."""
        machine, encoding, k = self.built.machine, self.built.encoding, event.side
        configuration = machine.as_written(configuration)
        side, stream = encoding.sides[k], configuration[k]
        if event.value is None:
            states = len(side.head)
            symbols = stream.symbols[:states] + event.push + stream.symbols[states:]
            stream = side.stream(symbols, stream.repeat) if stream.repeat else Stream(symbols)
        else:
            with located(place=f"input at step {event.step}"):
                if encoding.corners == 2:
                    raise InputError("a cylinder has two units for each side, so one cannot be set; push symbols")
                stream = encoding.decode_side(k, event.value)
                if k == 0 and machine.is_midway((stream.symbols,)):
                    raise InputError("this value is a state that splitting has added, not one of the machine's own")
        return (*configuration[:k], stream, *configuration[k + 1 :])


def _obstacle_to_leaping(built: Construction, document: Document, probe: Probe | None) -> str | None:
    """Why the run must be taken step by step; None if it can leap."""
    machine = built.machine
    obstacles = {
        "only a Turing machine of one tape can leap": not isinstance(machine, TuringMachine) or machine.tapes > 1,
        "a leap holds at most 65,536 symbols": len(machine.sides[-1].tail) > 1 << 16,
        "a cylinder cannot leap": built.encoding.corners > 1,
        "a leap needs a finite input": set(document.repeat) - {machine.sides[-1].blank},
        "input from outside must arrive on time": document.schedule(),
        "an observer or a tag system must see the steps": document.observers or probe,
    }
    return next((reason for reason, applies in obstacles.items() if applies), None)
