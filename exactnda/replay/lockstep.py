"""Lockstep replay: choose an engine, drive it through one run or many, and say what came out."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, NamedTuple

from exactnda.formats.document import Document
from exactnda.machines.words import Configuration, Word
from exactnda.network.construction import Construction
from exactnda.network.counterexample import Counterexample, confirm
from exactnda.replay.checkpoint import Checkpoint
from exactnda.replay.driver import Leg, Probe, RunDriver, run_ahead, starting_point, why_no_leap
from exactnda.replay.engines.base import Diverged, Engine
from exactnda.replay.engines.full import FullEngine
from exactnda.support.exact import Point
from exactnda.support.options import FOREVER, Options, Outcome, Verdict
from exactnda.support.progress import Notice, Progress, Warn, silent

FULL_WORK = 1_500_000
"""Synapses times steps that the full engine gets through while Numba would still be loading."""

WARM_STEPS = 10
"""Steps that it gets through while the window engine is set up, once Numba is loaded."""

LEAP_TASK = "leap"
"""The name under which a leap reports its progress."""

LONG_RUN = 10_000_000
"""After so many steps, the progress of a run that could leap says so."""


@dataclass(frozen=True)
class Mismatch:
    """The first step of a run at which the shift, the NDA or the network does not follow the machine.

    Attributes:
        step: That step, counted from 1.
        example: The configuration before it, with the point that the machine reaches and the one that was computed.
    """

    step: int
    example: Counterexample

    @property
    def level(self) -> str:
        """The level that goes wrong: "shift", "nda" or "network"."""
        return self.example.level

    def to_json(self) -> dict[str, Any]:
        """The step, the level and both points, as ``--json`` prints them under "mismatch"."""
        both = {"expected": list(map(str, self.example.expected)), "actual": list(map(str, self.example.actual))}
        return {"step": self.step, "level": self.level, **both}

    def __repr__(self) -> str:
        return f"Mismatch(step={self.step}, level={self.level!r})"


@dataclass(frozen=True)
class Replay:
    """The result of replaying one run: where it stands after the last step on which all levels agreed.

    Attributes:
        engine: The engine that ran: "full", "window" or "leap".
        steps: How many of the machine's transitions were taken.
        shift_steps: How many steps the shift, and so the network, took for them. One transition may need several.
        outcome: "accepted", "rejected" or "halted"; or "running" if a limit or a mismatch ended the replay.
        state: The machine's state, if it has states.
        tape: The first tape, from its first to its last non-blank cell. None without a tape, or for an endless one.
        nonblank: How many cells of `tape` are not blank.
        point: The encoding of `configuration`, which is the value of the network's state units.
        configuration: The symbols on every side.
        mismatch: The step that went wrong, if one did.
        observer: The condition on which an outside observer ended the run, if one did.
        notes: What else there is to know, such as why another engine ran than the one asked for.
        legs: The parts of the run between arrivals of outside input. Without such input there is one.
        compared: At how many steps all three levels were compared. The others were leapt, skipped or resumed.
        is_cut_short: Whether a note, and not the step limit, says why a running machine was not followed further.
    """

    engine: str
    steps: int
    shift_steps: int
    outcome: Outcome
    state: str | None
    tape: Word | None
    nonblank: int | None
    point: Point
    configuration: Configuration
    mismatch: Mismatch | None = None
    observer: str | None = None
    notes: tuple[str, ...] = ()
    legs: tuple[Leg, ...] = ()
    compared: int = 0
    is_cut_short: bool = False

    def to_json(self) -> dict[str, Any]:
        """What ``verify --json`` prints under "replay"."""
        return {
            "engine": self.engine,
            "steps": self.steps,
            "shift_steps": self.shift_steps,
            "compared": self.compared,
            "outcome": self.outcome,
            "state": self.state,
            "nonblank": self.nonblank,
            "tape": None if self.tape is None else list(self.tape),
            "point": list(map(str, self.point)),
            "mismatch": self.mismatch and self.mismatch.to_json(),
            "observer": self.observer,
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        names = ("mismatch", "outcome", "steps", "compared", "state", "nonblank", "observer", "engine", "notes")
        return short_repr(self, names)


def short_repr(result: object, names: tuple[str, ...]) -> str:
    """A result's class with these of its attributes, less those that are None or an empty tuple."""
    shown = (f"{name}={value!r}" for name in names if (value := getattr(result, name)) not in (None, ()))
    return f"{type(result).__name__}({', '.join(shown)})"


class Conclusion(NamedTuple):
    """What proof and replay together say of a network."""

    verdict: Verdict
    counterexample: Counterexample | None


def conclude(verdict: Verdict, counterexample: Counterexample | None, mismatch: Mismatch | None) -> Conclusion:
    """Join a proof's verdict and counterexample with a replay's mismatch.

    A replay that goes wrong refutes whatever the proof found. Where both have a counterexample, the proof's stands.
    """
    if mismatch:
        return Conclusion("refuted", counterexample or mismatch.example)
    return Conclusion(verdict, counterexample)


class Replayer:
    """Replays runs on one network. It chooses the engine, and holds it.

    `replay` runs the document's own input, and reports in full. `run_input` is for one input after another, where
    a new engine and a full report for each would cost more than the runs. A replayer serves one of the two.

    Attributes:
        leaps: Whether the runs leap, so that most of their steps rest on the proof and are not compared. Only a
            network that is `certified` may leap.
        engine: The engine of the latest run, standing where that run ended.
    """

    engine: Engine

    def __init__(
        self,
        built: Construction,
        document: Document,
        options: Options,
        probe: Probe | None = None,
        *,
        certified: bool = False,
    ) -> None:
        self.built, self.document, self.options, self._probe = built, document, options, probe
        self._why_no_leap = why_no_leap(built, document, probe)
        if not certified and not self._why_no_leap:
            self._why_no_leap = "a leap rests on the proof, and the network is not certified"
        self.leaps = options.engine == "leap" and not self._why_no_leap
        self._engine_name = "auto" if options.engine == "leap" and not self.leaps else options.engine
        self._full_steps_left = self._affordable_steps(0) if self._engine_name == "auto" else None
        self._is_engine_kept = False
        self._is_split = options.jobs > 1 or bool(options.scheduler)

    def replay(self, progress: Progress = silent, skip: int = 0) -> Replay:
        """Run the document's input.

        The first `skip` steps are taken by the machine alone, and do not count against the step limit.
        """
        built, document, options = self.built, self.document, self.options
        limit, start = starting_point(built, document, min(skip + options.limit, FOREVER), options.max_symbols)
        driver = RunDriver(built, document, self._probe, options.max_symbols)
        notes = self._notes_on_leaping()
        verified, total = 0, None if limit == FOREVER else limit

        def warn(message: str) -> None:
            progress(Notice(message), verified, total)

        checkpoint = None
        if options.checkpoint and not self.leaps:
            checkpoint = Checkpoint(options.checkpoint, built, document, start, options.resume, warn)

        def established(steps: int, configuration: Callable[[], Configuration]) -> None:
            nonlocal verified
            verified = steps
            advice = " (--engine leap is far quicker)" if steps > LONG_RUN and not self._why_no_leap else ""
            progress(LEAP_TASK if self.leaps else "replay" + advice, steps, total)
            if checkpoint:
                checkpoint.save(steps, configuration)

        engine = _new_engine(self._choose(start, limit), driver, notes)
        with ExitStack() as stack:
            if engine.name == "window" and self._is_split:
                engine = self._split(engine, driver, stack, warn)
            self.engine, engine.on_progress = engine, established
            if checkpoint and checkpoint.steps:
                checkpoint.require_within(limit)
                driver.begin_after(engine, start, checkpoint.steps)
                checkpoint.require_reached(engine.steps, engine.configuration())
                notes.append(f"the first {engine.steps:,} steps were replayed earlier, according to the checkpoint")
            elif skip:
                driver.begin_after(engine, start, skip, options.max_symbols, progress)
                limit = limit if engine.steps == skip else min(limit, engine.steps)
                notes.append(
                    f"the first {engine.steps:,} steps were taken by the machine alone, and the network was then set "
                    "to its point; only the proof of `verify` shows that it would have come there itself"
                )
            else:
                driver.begin(engine, start)
            outcome, mismatch = self._drive(driver, limit)
        if exact := engine.exact_steps:
            notes.append(f"{exact:,} steps could not be decided in the window and were taken with the whole numbers")
        if checkpoint and checkpoint.failure:
            notes.append(f"the checkpoint is out of date: {checkpoint.failure}")
        return self._report(driver, outcome, mismatch, notes)

    def run_input(self, document: Document) -> tuple[Outcome, Mismatch | None]:
        """Run a document that differs from the first only in its input. Returns the outcome, and any mismatch.

        All inputs share one engine and its table of rules; only a leap starts afresh. Under ``auto`` that is the
        full engine, until loading the window engine would have paid. The run that gets so far starts again there.
        """
        limit, start = starting_point(self.built, document, self.options.limit, self.options.max_symbols)
        driver = RunDriver(self.built, document, self._probe, self.options.max_symbols)
        if not self._is_engine_kept:
            self.engine = _new_engine("full" if self._engine_name == "auto" else self._engine_name, driver, [])
            self._is_engine_kept = not self.leaps
        self.engine.steps = self.engine.moves = 0
        driver.begin(self.engine, start)
        result = self._drive(driver, limit, pause=self._full_steps_left)
        if self._full_steps_left is not None:
            self._full_steps_left -= self.engine.steps
            if self._full_steps_left <= 0:
                self.engine, self._full_steps_left = _new_engine("window", driver, []), None
                return self.run_input(document)
        return result

    def _notes_on_leaping(self) -> list[str]:
        if self.options.engine == "leap" and not self.leaps:
            return [f"every step was replayed, since {self._why_no_leap}"]
        if self.leaps and (self.options.checkpoint or self._is_split):
            return ["a leap runs on one core, and keeps no checkpoint"]
        return []

    def _affordable_steps(self, symbols: int) -> int:
        """How many steps the full engine takes, on sides of so many symbols, before the window engine would pay."""
        return FULL_WORK // ((self.built.network.synapses + 300) * (1 + symbols // 1000))

    def _choose(self, start: Configuration, limit: int) -> str:
        """The engine for one run. Under ``auto`` it is "full" if the run is over before "window" would pay."""
        if self._engine_name != "auto":
            return self._engine_name
        if self._is_split or (self.options.many and limit > WARM_STEPS):
            return "window"
        affordable = self._affordable_steps(sum(len(stream.symbols) for stream in start))
        if limit <= affordable:
            return "full"
        _, _, is_running = run_ahead(self.built, self.document, start, affordable, self.options.max_symbols)
        return "window" if is_running else "full"

    def _split(self, window: Engine, driver: RunDriver, stack: ExitStack, warn: Warn) -> Engine:
        """An engine that splits the run among workers, which end with the `stack`."""
        from exactnda.replay.engines.segments import SegmentedEngine
        from exactnda.support.workers import Cluster, Workers

        workers = Cluster(self.options.scheduler, warn) if self.options.scheduler else Workers(self.options.jobs)
        return SegmentedEngine(window, stack.enter_context(workers), driver.shift_engine(FOREVER))

    def _drive(self, driver: RunDriver, limit: int, pause: int | None = None) -> tuple[Outcome, Mismatch | None]:
        """Take the engine to the run's end. Returns the outcome, and any mismatch."""
        built, engine, mismatch = self.built, self.engine, None
        try:
            outcome = driver.drive(engine, limit, pause)
        except Diverged as diverged:
            outcome = "running"
            mismatch = Mismatch(engine.steps + 1, confirm(built, engine.configuration(), diverged.level))
        if isinstance(engine, FullEngine) and engine.points != (built.encoding.encode(engine.configuration()),) * 3:
            raise AssertionError("the replay's points are not the encoding of its configuration")
        return outcome, mismatch

    def _report(self, driver: RunDriver, outcome: Outcome, mismatch: Mismatch | None, notes: list[str]) -> Replay:
        machine, encoding, engine = self.built.machine, self.built.encoding, self.engine
        end = driver.close_leg(engine)
        # A cylinder holds only as much of an endless tape as the run looks at.
        rests = [now.repeat or start.repeat for now, start in zip(end[:2], self.document.initial(), strict=False)]
        is_endless = any(set(rest) != {side.blank} for rest, side in zip(rests, encoding.sides, strict=False))
        tape = None if is_endless else machine.tape(end)
        return Replay(
            engine.name,
            engine.steps,
            engine.moves,
            outcome,
            machine.state(end),
            tape,
            None if tape is None else len(tape) - tape.count(encoding.sides[1].blank),
            engine.points[0] if isinstance(engine, FullEngine) else encoding.encode(end),
            end,
            mismatch,
            driver.stopped_by.text if driver.stopped_by else None,
            (*notes, driver.cut_short) if driver.cut_short else tuple(notes),
            tuple(driver.legs),
            engine.compared,
            driver.cut_short is not None,
        )


def _new_engine(name: str, driver: RunDriver, notes: list[str]) -> Engine:
    """The engine of this name; or the full one, with a note, for a network that the window engine cannot take."""
    if name == "full":
        return FullEngine(driver.rules)
    if name == "leap":
        from exactnda.replay.leaps.engine import LeapEngine

        return LeapEngine(_new_engine("window", driver, []))
    from exactnda.replay.engines.program import DoesNotFit, compile_program

    try:
        program = compile_program(driver.built)  # First, so that a network that does not fit never loads Numba.
        from exactnda.replay.engines.window import WindowEngine

        return WindowEngine(driver.rules, program)
    except DoesNotFit as reason:
        notes.append(f"the full engine ran, since {reason}")
        return FullEngine(driver.rules)
