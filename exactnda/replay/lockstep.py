"""Lockstep replay of one run: choose an engine, drive it, and say what came out."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from typing import Any

from exactnda.formats.document import Document
from exactnda.machines.words import Configuration, Stream, Word
from exactnda.network.construction import Construction
from exactnda.network.counterexample import Counterexample, confirm
from exactnda.replay.checkpoint import Checkpoint
from exactnda.replay.course import Course, Leg, Probe
from exactnda.replay.engines.base import Diverged, Engine, Scout
from exactnda.replay.engines.full import FullEngine, PlainScout
from exactnda.replay.options import FOREVER, MAX_SYMBOLS, Options
from exactnda.support.errors import InputError
from exactnda.support.exact import Point
from exactnda.support.progress import Notice, Progress, Warn, silent

FULL_WORK = 1_500_000
"""Synapses times steps that the full engine gets through while Numba would still be loading."""

WARM_STEPS = 10
"""Steps that it gets through while the window engine is set up, once Numba is loaded."""

SCOUTING_STEPS = 50_000
LONG_RUN = 10_000_000


@dataclass(frozen=True)
class Mismatch:
    """The first step, counted from 1, whose result differs at some level."""

    step: int
    example: Counterexample

    @property
    def level(self) -> str:
        return self.example.level

    def to_json(self) -> dict[str, Any]:
        both = {"expected": list(map(str, self.example.expected)), "actual": list(map(str, self.example.actual))}
        return {"step": self.step, "level": self.level, **both}


@dataclass(frozen=True)
class Replay:
    """Where the run stands after the last step on which all levels agreed."""

    engine: str
    steps: int
    shift_steps: int
    outcome: str
    state: str | None
    tape: Word | None = field(repr=False)
    nonblank: int | None
    point: Point = field(repr=False)
    configuration: Configuration = field(repr=False)
    mismatch: Mismatch | None = None
    observer: str | None = None
    """The condition on which an outside observer ended the run."""
    notes: tuple[str, ...] = ()
    legs: tuple[Leg, ...] = field(default=(), repr=False)
    compared: int = 0
    """At how many of the steps all three levels were compared. The others were leapt, skipped or resumed."""
    is_cut_short: bool = False
    """Whether a note, and not the step limit, says why a running machine was not followed further."""

    def to_json(self) -> dict[str, Any]:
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


def replay(
    built: Construction,
    document: Document,
    options: Options,
    progress: Progress = silent,
    probe: Probe | None = None,
    *,
    certified: bool = False,
    skip: int = 0,
) -> Replay:
    """Run the document's input with shift, NDA and network compared at every step.

    Only a network that is `certified` may leap. The first `skip` steps are taken by the machine alone, and do not
    count against the step limit.
    """
    limit, start = starting_point(built, document, min(skip + options.limit, FOREVER), options.max_symbols)
    course = Course(built, document, probe, options.max_symbols)
    obstacle = course.obstacle or (None if certified else "a leap rests on the proof, and the network is not certified")
    leaps = options.engine == "leap" and not obstacle
    notes = [f"every step was replayed, since {obstacle}"] if options.engine == "leap" and obstacle else []
    if leaps and (options.checkpoint or options.jobs > 1 or options.scheduler):
        notes.append("a leap runs on one core, and keeps no checkpoint")
    verified, total = 0, None if limit == FOREVER else limit

    def warn(message: str) -> None:
        progress(Notice(message), verified, total)

    checkpoint = None
    if options.checkpoint and not leaps:
        checkpoint = Checkpoint(options.checkpoint, built, document, start, options.resume, warn)

    def established(steps: int, configuration: Callable[[], Configuration]) -> None:
        nonlocal verified
        verified = steps
        advice = " (--engine leap is far quicker)" if steps > LONG_RUN and not (leaps or obstacle) else ""
        progress(("leap" if leaps else "replay") + advice, steps, total)
        if checkpoint:
            checkpoint.save(steps, configuration)

    with ExitStack() as stack:
        name = options.engine
        if name in ("auto", "leap") and not leaps:
            name = _choose(built, document, start, limit, options)
        engine = _engine(name, course, options, notes, stack, warn)
        engine.on_progress = established
        if checkpoint and checkpoint.steps:
            if checkpoint.steps > limit:
                raise InputError(
                    f"the checkpoint is at step {checkpoint.steps:,}, beyond --steps", file=checkpoint.path
                )
            _fast_forward(course, Course(built, document), engine, start, checkpoint.steps)
            checkpoint.require_reached(engine.steps, engine.configuration())
            notes.append(f"the first {checkpoint.steps:,} steps were replayed earlier, according to the checkpoint")
        elif skip:
            _fast_forward(course, Course(built, document, None, options.max_symbols), engine, start, skip, progress)
            limit = limit if engine.steps == skip else min(limit, engine.steps)
            notes.append(
                f"the first {engine.steps:,} steps were taken by the machine alone, and the network was then set to "
                "its point; only the proof of `verify` shows that it would have come there itself"
            )
        else:
            course.begin(engine, start)
        try:
            outcome, level = course.drive(engine, limit), None
        except Diverged as diverged:
            outcome, level = "running", diverged.level
        end = course.close_leg(engine)
    if exact := getattr(engine, "exact_steps", 0):
        notes.append(f"{exact:,} steps could not be decided in the window and were taken with the whole numbers")
    if checkpoint and checkpoint.failure:
        notes.append(f"the checkpoint is out of date: {checkpoint.failure}")
    notes += filter(None, [course.cut_short])
    point = built.encoding.encode(end)
    if isinstance(engine, FullEngine) and engine.points != (point, point, point):
        raise AssertionError("the replay's points are not the encoding of its configuration")
    # A cylinder holds only as much of an endless tape as the run looks at.
    rests = [stream.repeat or start.repeat for stream, start in zip(end[:2], document.initial(), strict=False)]
    is_endless = any(set(rest) != {side.blank} for rest, side in zip(rests, built.encoding.sides, strict=False))
    tape = None if is_endless else built.machine.tape(end)
    return Replay(
        engine.name,
        engine.steps,
        engine.moves,
        outcome,
        built.machine.state(end),
        tape,
        None if tape is None else len(tape) - tape.count(built.encoding.sides[1].blank),
        point,
        end,
        None if level is None else Mismatch(engine.steps + 1, confirm(built, end, level)),
        course.stopped_by.text if course.stopped_by else None,
        tuple(notes),
        tuple(course.legs),
        engine.compared,
        course.cut_short is not None,
    )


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
    course, scout, outcome = _scout_ahead(built, document, start, min(limit, SCOUTING_STEPS), max_symbols)
    if outcome == "running" and limit > SCOUTING_STEPS:
        course, scout, outcome = _scout_ahead(built, document, start, limit, max_symbols)
    course.close_leg(scout)
    words = (stream.take(max(len(stream.symbols), reach)) for stream, reach in zip(start, course.reach, strict=True))
    if course.cut_short:
        raise InputError(f"the run's cylinder would hold more than {max_symbols:,} symbols; see --max-symbols")
    return limit if outcome == "running" else min(limit, scout.steps + 1), tuple(map(Stream, words))


def legs_of(built: Construction, document: Document, options: Options) -> list[Leg]:
    """The run by the shift alone, for a claim that someone else will check."""
    limit, start = starting_point(built, document, options.limit, options.max_symbols)
    course, scout, _ = _scout_ahead(built, document, start, limit, options.max_symbols)
    course.close_leg(scout)
    return course.legs


def _scout_ahead(
    built: Construction,
    document: Document,
    start: Configuration,
    limit: int,
    max_symbols: int,
) -> tuple[Course, Scout, str]:
    course = Course(built, document, max_symbols=max_symbols)
    scout = scout_for(course, limit)
    course.begin(scout, start)
    with suppress(Diverged):  # The replay itself will meet the fault and report it.
        return course, scout, course.drive(scout, limit)
    return course, scout, "halted"


def scout_for(course: Course, steps: int) -> Scout:
    """The quickest way to take so many steps of the course with the shift alone. Only a long way loads Numba."""
    if steps <= 2 * SCOUTING_STEPS:
        return PlainScout(course.rules)
    if course.obstacle:
        from exactnda.replay.engines.arrays import FastScout

        return FastScout(course.rules)
    from exactnda.replay.leaps.scout import LeapScout

    return LeapScout(course.rules)


def _fast_forward(
    course: Course, ahead: Course, engine: Engine, start: Configuration, steps: int, progress: Progress = silent
) -> None:
    """Bring the course and its engine to this step, by way of a course `ahead` that no probe looks at."""
    scout = scout_for(ahead, steps)
    scout.on_progress = lambda done, _: progress("skip", done, steps)
    ahead.begin(scout, start)
    with suppress(Diverged):
        ahead.drive(scout, steps, pause=steps)
    course.take_over(ahead)
    course.cut_short = ahead.cut_short
    engine.take_over(scout)


def _choose(built: Construction, document: Document, start: Configuration, limit: int, options: Options) -> str:
    """The full engine if the run is over before the window engine would pay for itself."""
    if options.jobs > 1 or options.scheduler or (options.many and limit > WARM_STEPS):
        return "window"
    symbols = sum(len(stream.symbols) for stream in start)
    affordable = FULL_WORK // ((built.network.synapses + 300) * (1 + symbols // 1000))
    if limit <= affordable:
        return "full"
    _, _, outcome = _scout_ahead(built, document, start, affordable, options.max_symbols)
    return "window" if outcome == "running" else "full"


def _engine(name: str, course: Course, options: Options, notes: list[str], stack: ExitStack, warn: Warn) -> Engine:
    rules = course.rules
    if name == "full":
        return FullEngine(rules)
    if name == "leap":
        from exactnda.replay.leaps.engine import LeapEngine

        return LeapEngine(rules)
    from exactnda.replay.engines.program import DoesNotFit, compile_program

    try:
        program = compile_program(rules.built)
        if options.jobs == 1 and not options.scheduler:
            from exactnda.replay.engines.window import WindowEngine

            return WindowEngine(rules, program)
        from exactnda.replay.engines.segments import SegmentedEngine
        from exactnda.support.workers import Cluster, Workers

        workers = Cluster(options.scheduler, warn) if options.scheduler else Workers(options.jobs)
        stack.enter_context(workers)
        return SegmentedEngine(rules, program, workers, scout_for(course, FOREVER))
    except DoesNotFit as reason:
        notes.append(f"the full engine ran, since {reason}")
        return FullEngine(rules)
