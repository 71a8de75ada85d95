"""One long run on many cores: the shift runs ahead, and workers replay the segments behind it."""

from __future__ import annotations

import pickle
import threading
import uuid
from collections import deque
from concurrent.futures import Future
from dataclasses import replace
from typing import NamedTuple

from exactnda.machines.words import Configuration, Words
from exactnda.network.construction import Construction
from exactnda.replay.engines.base import Diverged, Engine, Rules, ShiftEngine, Stop
from exactnda.replay.engines.window import WindowEngine
from exactnda.support.workers import Workers

SEGMENT_STEPS = 1 << 20
STEPS_PER_SYMBOL = 64
"""Handing a configuration over costs time for each symbol, so a long tape gets long segments."""

_worker = threading.local()


def replay_segment(key: str, built: Construction | bytes, start: Configuration, moves: int) -> Configuration | None:
    """The configuration after replaying `moves` shift steps from `start`; None if one goes wrong. Workers run this."""
    if getattr(_worker, "key", None) != key:
        construction = pickle.loads(built) if isinstance(built, bytes) else built
        _worker.engine, _worker.key = WindowEngine(Rules(construction, count_all=True)), key
    engine: WindowEngine = _worker.engine
    engine.load(start)
    try:
        return engine.configuration() if engine.advance(engine.steps + moves) is Stop.LIMIT else None
    except Diverged:
        return None


class _Boundary(NamedTuple):
    """Where one segment ends and the next starts."""

    steps: int
    moves: int
    configuration: Configuration


class SegmentedEngine(Engine):
    """Cuts a run into segments, which workers replay with the window engine while `ahead` finds the next ones.

    A segment counts only once a worker's exact end equals the next segment's start. If it does not, the `local`
    engine finds the step at fault.
    """

    name = "window"

    def __init__(self, local: Engine, workers: Workers, ahead: ShiftEngine) -> None:
        super().__init__(local.rules)
        self._local, self._ahead = local, ahead
        self._workers, self._key = workers, uuid.uuid4().hex
        self._payload = self.built
        if workers.remote:
            # A fresh copy leaves the cached circuit behind.
            self._payload = workers.share(pickle.dumps(replace(self.built)))

    def load(self, configuration: Configuration) -> None:
        self._ahead.load(configuration)

    def configuration(self) -> Configuration:
        return self._ahead.configuration()

    def peek(self, depths: tuple[int, ...]) -> Words:
        return self._ahead.peek(depths)

    def held(self) -> int:
        return self._ahead.held()

    def advance(self, until: int) -> Stop:
        ahead = self._ahead
        ahead.steps, ahead.moves = self.steps, self.moves
        pending: deque[tuple[_Boundary, _Boundary, Future[Configuration | None]]] = deque()
        boundary, stop, failure = self._boundary(), Stop.LIMIT, None
        try:
            while ahead.steps < until and stop is Stop.LIMIT and failure is None:
                symbols = sum(len(stream.symbols) for stream in boundary.configuration)
                length = max(SEGMENT_STEPS, STEPS_PER_SYMBOL * symbols)
                try:
                    stop = ahead.advance(min(until, ahead.steps + length))
                except Diverged as error:
                    failure = error
                start, boundary = boundary, self._boundary()
                job = (self._key, self._payload, start.configuration, boundary.moves - start.moves)
                pending.append((start, boundary, self._workers.submit(replay_segment, *job)))
                if stop is Stop.LIMIT and ahead.steps < until and self.rules[ahead.peek(self.depths)].watched:
                    stop = Stop.WATCH
                while pending and (len(pending) > 4 * self._workers.count or pending[0][2].done()):
                    self._accept(*pending.popleft())
            while pending:
                self._accept(*pending.popleft())
        finally:
            for _, _, future in pending:
                future.cancel()
        if failure is not None:
            raise failure
        return stop

    def _boundary(self) -> _Boundary:
        return _Boundary(self._ahead.steps, self._ahead.moves, self._ahead.configuration())

    def _accept(self, start: _Boundary, end: _Boundary, future: Future[Configuration | None]) -> None:
        if self._workers.result(future) != end.configuration:
            self._locate(start, end)
        self.steps, self.moves = end.steps, end.moves
        self.on_progress(end.steps, lambda: end.configuration)

    def _locate(self, start: _Boundary, end: _Boundary) -> None:
        """Replay a failed segment here, to stand before the very step that goes wrong."""
        local = self._local
        local.load(start.configuration)
        local.steps, local.moves = start.steps, start.moves
        try:
            while local.moves < end.moves and local.advance(end.steps + 1) is not Stop.HALT:
                pass
        except Diverged:
            self._ahead.load(local.configuration())
            self.steps, self.moves = local.steps, local.moves
            raise
        raise AssertionError(f"a worker's end of steps {start.steps:,} to {end.steps:,} is not the next one's start")
