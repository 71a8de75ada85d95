"""Drive an engine through one run: outside input delivered on time, and the run ended by its cell or an observer.

The same driver takes the shift alone ahead of a replay, to learn how long the run is and how far it looks.
"""

from __future__ import annotations

import operator
from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol

from exactnda.formats.document import Document
from exactnda.machines import Automaton, TuringMachine
from exactnda.machines.environment import Condition, Event, Observer
from exactnda.machines.words import Configuration, Stream, Word, Words
from exactnda.network import step
from exactnda.network.construction import Construction
from exactnda.network.encoding import Encoding
from exactnda.replay.engines.base import CutShort, Diverged, Engine, Rules, ShiftEngine
from exactnda.replay.engines.full import PlainShiftEngine
from exactnda.support.errors import InputError, located
from exactnda.support.options import FOREVER, MAX_SYMBOLS, Options, Outcome
from exactnda.support.progress import Progress, silent

SHORT_RUN = 50_000
"""The shift alone takes so many steps, or twice as many, in plain Python and without loading Numba."""

PEEKED_SYMBOLS = 48
"""An observer's bound is first compared with so many symbols of a side, and only then with its whole value."""

_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Probe(Protocol):
    """Looks at the run before each step in the cells that it wants."""

    def wants(self, cell: Words) -> bool: ...

    def record(self, engine: Engine) -> None: ...


@dataclass(frozen=True)
class Leg:
    """A part of a run that no input from outside interrupts.

    Attributes:
        start: The configuration at its start, with any input that has just arrived.
        steps: How many shift steps it has.
        end: The configuration after them.
    """

    start: Configuration
    steps: int
    end: Configuration


class RunDriver:
    """Takes an engine through one run, past its outside input, its observers and a probe.

    While input is still to come the run does not end: a stopped machine waits for it.
    """

    def __init__(
        self, built: Construction, document: Document, probe: Probe | None = None, max_symbols: int = FOREVER
    ) -> None:
        self.built, self.document, self.probe = built, document, probe
        self.rules = Rules(built, self._watched if probe or document.observers else None)
        """For the engines of this run, so that they stop wherever the probe or an observer wants to look."""
        self.events = deque(document.schedule())
        self.legs: list[Leg] = []
        self.stopped_by: Observer | None = None
        self.max_symbols = max_symbols
        self.cut_short: str | None = None
        """Why the run was ended before its step limit, though its machine had not stopped."""
        self.reach = [0] * len(built.encoding.sides)
        """For a `ShiftEngine`: a bound on how deep the run has looked into each side of its start."""

    def _watched(self, cell: Words) -> bool:
        return bool(self.probe and self.probe.wants(cell)) or bool(self._observers_of(cell))

    def _observers_of(self, cell: Words) -> list[Observer]:
        """The observers that may hold in the cell. Halfway through a written transition there is nothing to observe."""
        if self.built.machine.is_midway(cell):
            return []
        return [observer for observer in self.document.observers if _may_hold(observer, self.built.encoding, cell)]

    def shift_engine(self, steps: int) -> ShiftEngine:
        """The quickest engine for taking so many steps with the shift alone. Only a long run loads Numba."""
        if steps <= 2 * SHORT_RUN:
            return PlainShiftEngine(self.rules)
        if why_no_leap(self.built, self.document, self.probe):
            from exactnda.replay.engines.arrays import CompiledShiftEngine

            return CompiledShiftEngine(self.rules)
        from exactnda.replay.leaps.engine import LeapingShiftEngine

        return LeapingShiftEngine(self.rules)

    def begin(self, engine: Engine, start: Configuration) -> None:
        """Load the engine, and open a leg."""
        engine.load(start)
        self._leg_start, self._leg_moves = start, engine.moves

    def begin_after(
        self, engine: Engine, start: Configuration, steps: int, max_symbols: int = FOREVER, progress: Progress = silent
    ) -> None:
        """Load the engine with the run after so many steps, which the shift takes alone, unseen by the probe."""
        ahead = RunDriver(self.built, self.document, None, max_symbols)
        shift = ahead.shift_engine(steps)
        shift.on_progress = lambda done, _: progress("skip", done, steps)
        ahead.begin(shift, start)
        with suppress(Diverged):
            ahead.drive(shift, steps, pause=steps)
        self.events, self.legs, self.cut_short = ahead.events, ahead.legs, ahead.cut_short
        self._leg_start, self._leg_moves = ahead._leg_start, ahead._leg_moves
        engine.take_over(shift)

    def close_leg(self, engine: Engine) -> Configuration:
        """Add the open leg to `legs`, and return the configuration at its end."""
        end = engine.configuration()
        self.legs.append(Leg(self._leg_start, engine.moves - self._leg_moves, end))
        if isinstance(engine, ShiftEngine):
            self.reach = [a + b for a, b in zip(self.reach, engine.reach(), strict=True)]
        return end

    def drive(self, engine: Engine, limit: int, pause: int | None = None) -> Outcome:
        """Run to the end or the limit and return the outcome; or to the step `pause`, before its input."""
        seen = None
        while engine.steps != pause:
            while self.events and self.events[0].step == engine.steps:
                self.begin(engine, self._deliver(self.events.popleft(), self.close_leg(engine)))
            cell = engine.peek(engine.depths)
            rule = engine.rules[cell]
            probed = self.probe is not None and rule.watched and self.probe.wants(cell)
            if self.probe and probed and seen != (engine.steps, engine.moves):
                seen = engine.steps, engine.moves
                self.probe.record(engine)
            if not self.events:
                for observer in self._observers_of(cell) if rule.watched else ():
                    if _holds(observer, engine):
                        self.stopped_by = observer
                        return observer.outcome
                if rule.pushed is None and rule.faithful:
                    return self.built.machine.outcome(cell)
            if engine.steps >= limit:
                return "running" if self.events else self._outcome_at_limit(engine)
            until = min(limit, self.events[0].step if self.events else FOREVER, FOREVER if pause is None else pause)
            if rule.pushed is None and rule.faithful:
                self._wait(engine, engine.steps + 1 if probed else until)
                continue
            try:
                engine.advance_within(until, self.max_symbols)
            except CutShort as reason:
                self.cut_short = str(reason)
                break
        return "running"

    def _outcome_at_limit(self, engine: Engine) -> Outcome:
        """The outcome of a run that has used up its steps: "running", unless the machine as written has stopped.

        A split automaton can begin a rule that the written one already sees does not fit.
        """
        machine = self.built.machine
        written = machine.split_from if isinstance(machine, Automaton) else None
        if written is None:
            return "running"
        cell = engine.peek(written.depths)
        # Beyond a cylinder's finite words come blanks, which no rule reads, unless the input goes on.
        goes_on = self.document.repeat or machine.is_endless(machine.input_index())
        is_known = tuple(map(len, cell)) == written.depths or not goes_on
        return written.outcome(cell) if is_known and written.step(cell) is None else "running"

    def _wait(self, engine: Engine, until: int) -> None:
        """Let a stopped machine wait until this step.

        Its point is fixed, so one step of the other levels stands for all of them.
        """
        if not isinstance(engine, ShiftEngine):
            point = self.built.encoding.encode(engine.configuration())
            if self.built.nda.step(point) != point:
                raise Diverged("nda")
            if step(self.built.network, point) != point:
                raise Diverged("network")
        engine.steps = until

    def _deliver(self, event: Event, configuration: Configuration) -> Configuration:
        """The configuration once this input has arrived.

        Input meets the machine as written: what an unfinished transition has taken is put back first.
        """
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


def why_no_leap(built: Construction, document: Document, probe: Probe | None) -> str | None:
    """Why the run must be taken step by step; None if it can leap."""
    machine = built.machine
    reasons = {
        "only a Turing machine of one tape can leap": not isinstance(machine, TuringMachine) or machine.tapes > 1,
        "a leap holds at most 65,536 symbols": len(machine.sides[-1].tail) > 1 << 16,
        "a cylinder cannot leap": built.encoding.corners > 1,
        "a leap needs a finite input": set(document.repeat) - {machine.sides[-1].blank},
        "input from outside must arrive on time": document.schedule(),
        "an observer or a tag system must see the steps": document.observers or probe,
    }
    return next((reason for reason, applies in reasons.items() if applies), None)


# Observers' conditions, decided from as few symbols as possible.


def _may_hold(observer: Observer, encoding: Encoding, cell: Words) -> bool:
    """Whether the observer may hold in the cell. False only if no configuration there meets its conditions."""
    return all(_judge(condition, encoding, cell[condition.side]) is not False for condition in observer.conditions)


def _holds(observer: Observer, engine: Engine) -> bool:
    """Whether the engine's configuration meets all of the observer's conditions."""
    encoding = engine.built.encoding
    depth = max(PEEKED_SYMBOLS, *(len(condition.word) for condition in observer.conditions))
    words = engine.peek((depth,) * len(encoding.sides))
    for condition in observer.conditions:
        verdict = _judge(condition, encoding, words[condition.side])
        if verdict is None and condition.bound is not None:
            value = encoding.value(condition.side, engine.configuration()[condition.side])
            verdict = _RELATIONS[condition.relation](value, condition.bound)
        elif verdict is None:
            # Only a cylinder's finite word ends early, and it stands for one continued by blanks.
            verdict = set(condition.word[len(words[condition.side]) :]) == {encoding.sides[condition.side].blank}
        if not verdict:
            return False
    return True


def _judge(condition: Condition, encoding: Encoding, word: Word) -> bool | None:
    """Whether the condition holds on sides that start with `word`; None if that depends on the rest."""
    if condition.bound is None:
        if word[: len(condition.word)] != condition.word[: len(word)]:
            return False
        return True if len(word) >= len(condition.word) else None
    low, width = encoding.interval(condition.side, word)
    compare = _RELATIONS[condition.relation]
    width *= encoding.top(condition.side, len(word))
    if not encoding.has_gaps and low + width == condition.bound:
        width /= 2  # The upper edge is not part of the interval.
    at_low, at_high = compare(low, condition.bound), compare(low + width, condition.bound)
    return bool(at_low) if at_low == at_high else None


# Running ahead with the shift alone.


def run_ahead(
    built: Construction, document: Document, start: Configuration, limit: int, max_symbols: int
) -> tuple[RunDriver, ShiftEngine, bool]:
    """Run the shift alone. Returns its driver, its engine, and whether the machine is still running."""
    driver = RunDriver(built, document, max_symbols=max_symbols)
    engine = driver.shift_engine(limit)
    driver.begin(engine, start)
    with suppress(Diverged):  # The replay itself will meet the fault and report it.
        return driver, engine, driver.drive(engine, limit) == "running"
    return driver, engine, False


def check_start(built: Construction, document: Document) -> Configuration:
    """The start configuration, refused now if the encoding cannot hold it or what is to come."""
    start = document.initial()
    for k, stream in enumerate(start):
        if built.encoding.corners == 1:
            built.encoding.value(k, Stream(stream.symbols[: len(built.encoding.sides[k].head)], stream.repeat))
    return start


def starting_point(
    built: Construction, document: Document, limit: int, max_symbols: int = MAX_SYMBOLS
) -> tuple[int, Configuration]:
    """The step limit and the start. A cylinder is padded as far as the run will look."""
    start = check_start(built, document)
    if built.encoding.corners == 1:
        return limit, start
    driver, engine, is_running = run_ahead(built, document, start, min(limit, SHORT_RUN), max_symbols)
    if is_running and limit > SHORT_RUN:
        driver, engine, is_running = run_ahead(built, document, start, limit, max_symbols)
    driver.close_leg(engine)
    words = (stream.take(max(len(stream.symbols), reach)) for stream, reach in zip(start, driver.reach, strict=True))
    if driver.cut_short:
        raise InputError(f"the run's cylinder would hold more than {max_symbols:,} symbols; see --max-symbols")
    return limit if is_running else min(limit, engine.steps + 1), tuple(map(Stream, words))


def legs_of(built: Construction, document: Document, options: Options) -> list[Leg]:
    """The legs of the run as the shift alone takes it, for a claim that someone else will check."""
    limit, start = starting_point(built, document, options.limit, options.max_symbols)
    driver, engine, _ = run_ahead(built, document, start, limit, options.max_symbols)
    driver.close_leg(engine)
    return driver.legs
