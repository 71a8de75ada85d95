"""A verified run, gone over again with the shift alone.

The replay has shown that the network's point is the encoding of the shift's configuration at every step, so
a configuration found here gives the network's exact state at a fraction of the cost.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress

from exactnda.formats.loading import Source
from exactnda.machines.words import Words
from exactnda.network import Network
from exactnda.replay.course import Course
from exactnda.replay.engines.base import Diverged, Engine
from exactnda.replay.engines.full import PlainScout
from exactnda.replay.lockstep import scout_for
from exactnda.support.errors import InputError
from exactnda.support.exact import Point
from exactnda.support.files import PathLike
from exactnda.verification.verify import Verification, verify

STEPS = 2_000
"""How far a report, an audit or a figure follows a run unless told otherwise."""

MOST_WALKED = 10_000_000


def verified(
    machine: Source | Verification,
    input: str | Sequence[str] | None,
    head: int | None,
    steps: int | str | None,
    encoding: str | None,
    construction: str | None,
    network: Network | PathLike | None,
    default_steps: int = STEPS,
) -> Verification:
    """The machine proved and replayed, unless that is done already."""
    if not isinstance(machine, Verification):
        limit = default_steps if steps is None else steps
        return verify(
            machine, input, head=head, steps=limit, encoding=encoding, construction=construction, network=network
        )
    if any(option is not None for option in (input, head, steps, encoding, construction, network)):
        raise InputError("a result of verify has its run and its network already; give these options to verify")
    return machine


def arguments_for(command: str, machines: Sequence[object], options: Mapping[str, object]) -> list[str] | None:
    """The command line for these machines and options, or None if one of them exists only in Python."""
    given = [
        (flag, item)
        for flag, value in options.items()
        for item in (value if isinstance(value, list) and flag != "--input" else [value])
        if item is not None
    ]
    if not all(isinstance(value, (str, int, os.PathLike)) for value in (*machines, *(item for _, item in given))):
        return None
    return [command, *map(str, machines), *(str(part) for pair in given for part in pair if part is not True)]


def sample(result: Verification, times: Sequence[int]) -> Iterator[tuple[Engine, list[int]]]:
    """The run at each of these steps, and how far each side has grown since the start."""
    course = Course(result.construction, result.document)
    engine = scout_for(course, result.replay.steps)
    course.begin(engine, result.replay.legs[0].start)
    sides, earlier = range(len(engine.depths)), [0] * len(engine.depths)
    arrivals = {event.step for event in course.events if event.step <= max(times, default=0)}
    wanted = set(times)
    for time in sorted(wanted | arrivals):
        with suppress(Diverged):
            if time in arrivals:
                # Input from outside loads the engine anew.
                course.drive(engine, time, pause=time)
                earlier = [earlier[k] + engine.growth(k) for k in sides]
            course.drive(engine, time)
        if time in wanted:
            yield engine, [earlier[k] + engine.growth(k) for k in sides]


def walk(result: Verification, visit: Callable[[Point, set[int]], None]) -> None:
    """Show `visit` the start and the point after each pass, with the sides on which input has just arrived."""
    built, start = result.construction, result.replay.legs[0].start
    if result.replay.engine == "leap" and result.replay.steps > MOST_WALKED:
        raise InputError(
            f"this goes through every step, and the run has leapt {result.replay.steps:,}; give fewer steps"
        )
    events = result.document.schedule()

    class Walker:
        point: Point | None = None
        delivered = 0

        def wants(self, cell: Words) -> bool:
            return True

        def record(self, engine: Engine) -> None:
            arrived = events[self.delivered : len(events) - len(course.events)]
            self.delivered += len(arrived)
            fresh = self.point is None or arrived
            self.point = built.encoding.encode(engine.configuration()) if fresh else built.nda.step(self.point or ())
            # Input to a split automaton may also undo half a transition, on any side.
            undoes = arrived and "split" in built.machine.derived()
            visit(self.point, set(range(len(start))) if undoes else {event.side for event in arrived})

    course = Course(built, result.document, Walker())
    scout = PlainScout(course.rules)
    course.begin(scout, start)
    with suppress(Diverged):
        course.drive(scout, result.replay.steps)
