"""What reports, figures and audits start from: a verified run, which they go over again with the shift alone.

The replay has shown that the network's point is the encoding of the shift's configuration at every step, so
a configuration found here gives the network's exact state at a fraction of the cost.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from exactnda.formats.loading import Source
from exactnda.machines.words import Words
from exactnda.replay.driver import RunDriver
from exactnda.replay.engines.base import Diverged, Engine
from exactnda.replay.engines.full import PlainShiftEngine
from exactnda.support.errors import InputError
from exactnda.support.exact import Point
from exactnda.support.options import Options, as_flags, read_tolerance
from exactnda.support.progress import Progress
from exactnda.verification.result import Verification
from exactnda.verification.verify import prepare, run

STEPS = 2_000
"""How far a report, an audit or a figure follows a run unless told otherwise."""

MOST_WALKED = 10_000_000


def verified(
    machines: Sequence[Source | Verification], given: Mapping[str, Any], progress: Progress
) -> list[Verification]:
    """Return each machine proved and replayed, unless that is done already. All are read before any is proved."""
    if any(isinstance(machine, Verification) for machine in machines):
        require_no_options(given)
    options = Options(**{"steps": STEPS, **given})
    read = [
        machine
        if isinstance(machine, Verification)
        else prepare(machine, options, progress, among_several=len(machines) > 1)[0]
        for machine in machines
    ]
    return [one if isinstance(one, Verification) else run(one, options, progress) for one in read]


def require_no_options(given: Mapping[str, Any]) -> None:
    """Refuse options beside a result of `verify`, since they could have no effect."""
    if any(value is not None and value is not False for value in given.values()):
        raise InputError("a result of verify has its run and its network already; give these options to verify")


def arguments_for(
    command: str, machines: Sequence[object], given: Mapping[str, Any], own: Mapping[str, object] | None = None
) -> list[str] | None:
    """Return the command line that gives the same result, or None if a part of it exists only in Python.

    `given` has the shared options by their keywords, and `own` the command's further ones by their flags.
    """
    # Each command has its own usual number of steps, so any that is given is named.
    flags = {**as_flags(given), "--steps": given.get("steps"), **(own or {})}
    if not isinstance(flags.get("--snap", ""), str):
        flags["--snap"] = str(read_tolerance(flags["--snap"]))
    pairs = [
        (flag, item)
        for flag, value in flags.items()
        for item in (value if isinstance(value, (list, tuple)) and flag not in ("--input", "--repeat") else [value])
        if item is not None
    ]
    if not all(isinstance(value, (str, int, os.PathLike)) for value in (*machines, *(item for _, item in pairs))):
        return None
    return [command, *map(str, machines), *(str(part) for pair in pairs for part in pair if part is not True)]


def sample(result: Verification, times: Sequence[int]) -> Iterator[tuple[Engine, list[int]]]:
    """The run at each of these steps, and how far each side has grown since the start."""
    driver = RunDriver(result.construction, result.document)
    engine = driver.shift_engine(result.replay.steps)
    driver.begin(engine, result.replay.legs[0].start)
    sides, earlier = range(len(engine.depths)), [0] * len(engine.depths)
    arrivals = {event.step for event in driver.events if event.step <= max(times, default=0)}
    wanted = set(times)
    for time in sorted(wanted | arrivals):
        with suppress(Diverged):
            if time in arrivals:
                # Input from outside loads the engine anew.
                driver.drive(engine, time, pause=time)
                earlier = [earlier[k] + engine.growth(k) for k in sides]
            driver.drive(engine, time)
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
            arrived = events[self.delivered : len(events) - len(driver.events)]
            self.delivered += len(arrived)
            fresh = self.point is None or arrived
            self.point = built.encoding.encode(engine.configuration()) if fresh else built.nda.step(self.point or ())
            # Input to a split automaton may also undo half a transition, on any side.
            undoes = arrived and "split" in built.machine.derived()
            visit(self.point, set(range(len(start))) if undoes else {event.side for event in arrived})

    driver = RunDriver(built, result.document, Walker())
    engine = PlainShiftEngine(driver.rules)
    driver.begin(engine, start)
    with suppress(Diverged):
        driver.drive(engine, result.replay.steps)
