"""One long run on many cores: the shift runs ahead, and workers replay the stretches behind it."""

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
from exactnda.replay.engines.base import Diverged, Engine, Rules, Scout, Stop
from exactnda.replay.engines.program import Program
from exactnda.replay.engines.window import WindowEngine
from exactnda.support.workers import Workers

SEGMENT_STEPS = 1 << 20
STEPS_PER_SYMBOL = 64
"""Handing a configuration over costs time for each symbol, so a long tape gets long segments."""

_worker = threading.local()


def replay_segment(key: str, built: Construction | bytes, start: Configuration, moves: int) -> Configuration | None:
    """A worker's job: where the verified run stands after so many shift steps; None if it went wrong."""
    if getattr(_worker, "key", None) != key:
        construction = pickle.loads(built) if isinstance(built, bytes) else built
        _worker.engine, _worker.key = WindowEngine(Rules(construction, count_all=True)), key
    engine: WindowEngine = _worker.engine
    engine.load(start)
    try:
        return engine.configuration() if engine.advance(engine.steps + moves) is Stop.LIMIT else None
    except Diverged:
        return None


class _Mark(NamedTuple):
    steps: int
    moves: int
    configuration: Configuration


class SegmentedEngine(Engine):
    """A stretch counts only once a worker's exact end equals the next stretch's start."""

    name = "window"

    def __init__(self, rules: Rules, program: Program, workers: Workers, scout: Scout) -> None:
        super().__init__(rules)
        self._local = WindowEngine(rules, program)
        self._scout = scout
        self._workers, self._key = workers, uuid.uuid4().hex
        self._payload = self.built
        if workers.remote:
            # A fresh copy leaves the cached circuit behind.
            self._payload = workers.share(pickle.dumps(replace(self.built)))

    def load(self, configuration: Configuration) -> None:
        self._scout.load(configuration)

    def configuration(self) -> Configuration:
        return self._scout.configuration()

    def peek(self, depths: tuple[int, ...]) -> Words:
        return self._scout.peek(depths)

    def held(self) -> int:
        return self._scout.held()

    def advance(self, until: int) -> Stop:
        scout = self._scout
        scout.steps, scout.moves = self.steps, self.moves
        pending: deque[tuple[_Mark, _Mark, Future[Configuration | None]]] = deque()
        mark, stop, failure = self._mark(), Stop.LIMIT, None
        try:
            while scout.steps < until and stop is Stop.LIMIT and failure is None:
                symbols = sum(len(stream.symbols) for stream in mark.configuration)
                length = max(SEGMENT_STEPS, STEPS_PER_SYMBOL * symbols)
                try:
                    stop = scout.advance(min(until, scout.steps + length))
                except Diverged as error:
                    failure = error
                start, mark = mark, self._mark()
                job = (self._key, self._payload, start.configuration, mark.moves - start.moves)
                pending.append((start, mark, self._workers.submit(replay_segment, *job)))
                if stop is Stop.LIMIT and scout.steps < until and self.rules[scout.peek(self.depths)].watched:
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

    def _mark(self) -> _Mark:
        return _Mark(self._scout.steps, self._scout.moves, self._scout.configuration())

    def _accept(self, start: _Mark, end: _Mark, future: Future[Configuration | None]) -> None:
        if self._workers.result(future) != end.configuration:
            self._locate(start, end)
        self.steps, self.moves = end.steps, end.moves
        self.on_progress(end.steps, lambda: end.configuration)

    def _locate(self, start: _Mark, end: _Mark) -> None:
        """Replay a failed stretch here, to stand before the very step that goes wrong."""
        local = self._local
        local.load(start.configuration)
        local.steps, local.moves = start.steps, start.moves
        try:
            while local.moves < end.moves and local.advance(end.steps + 1) is not Stop.HALT:
                pass
        except Diverged:
            self._scout.load(local.configuration())
            self.steps, self.moves = local.steps, local.moves
            raise
        raise AssertionError(f"a worker's end of steps {start.steps:,} to {end.steps:,} is not the next one's start")
