"""Engines whose sides and rules live in flat arrays, so that a compiled loop can step them."""

from __future__ import annotations

import time
from abc import abstractmethod

import numpy as np

from exactnda.machines.words import Configuration, Stream, Words
from exactnda.replay.engines import kernels
from exactnda.replay.engines import layout as at
from exactnda.replay.engines.base import Diverged, Engine, Rules, ShiftEngine, Stop

MAX_NUMBERS = 1 << 23
"""What is kept about the cells met so far is forgotten when it comes to more integers than this."""

SLACK = 2048
"""The least number of spare symbols below, and of free places above, each stack's top."""

POLL_NANOSECONDS = 50_000_000
"""The time between returns to Python, for progress and Ctrl-C."""


class ArrayEngine(Engine):
    """An engine that a compiled kernel steps.

    Each side is a row of digits with its nearest symbol last, over a stream that is not unrolled yet.
    """

    def __init__(self, rules: Rules) -> None:
        super().__init__(rules)
        shift, self.alphabets = self.built.shift, self.built.encoding.sides
        # The last column of `radix` is always the tail's.
        positions = 1 + max(depth + most for depth, (_, most) in zip(self.depths, shift.growth, strict=True))
        self.radix = np.array([[len(side.alphabet(p)) for p in range(positions)] for side in self.alphabets], np.int64)
        self.block = at.DIGITS + positions
        self.sides = np.zeros((len(self.depths), at.SIDE_COLUMNS), np.int64)
        self.sides[:, at.DEPTH] = self.depths
        self.counters = np.zeros(5, np.int64)
        self.forget_cells()
        self._stride = 1 << 14

    def forget_cells(self) -> None:
        self._fork = int(self.radix.max())
        self.index = np.zeros(8 * self._fork + 8, np.int32)
        self.cells = np.zeros((8, at.BLOCKS + len(self.depths) * self.block), np.int64)
        self._rows, self._indexed = 1, self._fork + 1
        self.counters[at.ROOT] = self._fork

    def numbers_kept(self) -> int:
        return self._indexed + self._rows * int(self.cells.shape[1])

    def load(self, configuration: Configuration) -> None:
        self._unread = [Stream((), stream.repeat) for stream in configuration]
        sides = zip(self.alphabets, configuration, strict=True)
        contents = [np.array(side.numbers(stream.symbols)[::-1], np.int32) for side, stream in sides]
        self.sides[:, at.LOWEST] = self.origins = [len(content) for content in contents]
        self._lay_out(contents)

    def _lay_out(self, contents: list[np.ndarray]) -> None:
        """Give every stack room both ways. The spare part grows with the tape, so a step's share is constant."""
        spare = max(SLACK, self.block, max(map(len, contents)) // 2)
        for k, (side, unread) in enumerate(zip(self.alphabets, self._unread, strict=True)):
            content, before = contents[k], len(contents[k])
            if unread.repeat == (side.blank,):
                written = np.flatnonzero(content[: before - len(side.head)])
                content = content[written[0] if len(written) else before - len(side.head) :]
            if unread.repeat:
                cycle = np.array([side.numbering(len(side.head))[symbol] for symbol in unread.repeat], np.int32)
                turns = -(-spare // len(cycle)) if len(content) < spare or not cycle.any() else 0
                content = np.concatenate([np.tile(cycle[::-1], turns), content])
            contents[k] = content
            self.origins[k] += len(content) - before
            self.sides[k, at.LOWEST] += len(content) - before
        self.stacks = np.zeros((len(contents), max(map(len, contents)) + spare), np.int32)
        for k, content in enumerate(contents):
            self.stacks[k, : len(content)] = content
            self.sides[k, at.TOP] = len(content)
        self.sides[:, at.LENGTH] = -1  # Each side needs a fresh window.

    def _contents(self) -> list[np.ndarray]:
        return [self.stacks[k, :top] for k, top in enumerate(self.sides[:, at.TOP].tolist())]

    def configuration(self) -> Configuration:
        streams = []
        for side, content, unread in zip(self.alphabets, self._contents(), self._unread, strict=True):
            if unread.repeat == (side.blank,):
                written = np.flatnonzero(content)
                content = content[min([*written[:1], len(content) - len(side.head)]) :]
            symbols = side.spell(content[::-1].tolist())
            streams.append(side.stream(symbols, unread.repeat) if unread.repeat else Stream(symbols))
        return tuple(streams)

    def peek(self, depths: tuple[int, ...]) -> Words:
        words = []
        for side, content, unread, depth in zip(self.alphabets, self._contents(), self._unread, depths, strict=True):
            word = side.spell(content[: -depth - 1 : -1].tolist())
            words.append(word + unread.take(depth - len(word)))
        return tuple(words)

    def held(self) -> int:
        return int(np.maximum(self.sides[:, at.TOP] - np.maximum(self.origins, 0), 0).sum())

    def advance(self, until: int) -> Stop:
        first_move, counters = self.moves, self.counters
        while self.steps < until:
            counters[:4] = self.steps, self.moves, min(until, self.steps + self._stride), first_move
            began = time.perf_counter_ns()
            reason = self.run_kernel()
            self.steps, self.moves = counters[:2].tolist()
            if reason == at.LIMIT:
                if self.steps < until:
                    slow = time.perf_counter_ns() - began > POLL_NANOSECONDS
                    self._stride = max(self._stride // 2, 1) if slow else self._stride * 2
                self.on_progress(self.steps, self.configuration)
            elif reason == at.MORE_TAPE:
                if any(len(word) < depth for word, depth in zip(self.peek(self.depths), self.depths, strict=True)):
                    raise AssertionError("the run reaches beyond the padding of its cylinder")
                self._lay_out(self._contents())
            elif reason == at.NEW_CELL:
                self._add_cell()
            else:
                rule = self.rules[self.peek(self.depths)]
                if not rule.faithful:
                    raise Diverged("shift")
                if rule.pushed is None or (rule.watched and self.moves != first_move):
                    return Stop.HALT if rule.pushed is None else Stop.WATCH
                self.step_exactly()
        return Stop.LIMIT

    def _add_cell(self) -> None:
        if self.numbers_kept() > MAX_NUMBERS:
            self.forget_cells()
        cell = self.peek(self.depths)
        pushed, counted, watched, faithful = self.rules[cell]
        row = [0] * self.cells.shape[1]
        row[at.FLAGS] = counted * at.COUNTED | (pushed is None or not faithful) * at.HALTS | watched * at.WATCHED
        for k, word in enumerate(pushed or ()):
            start = at.BLOCKS + k * self.block + at.PUSHED
            row[start : start + 1 + len(word)] = len(word), *self.alphabets[k].numbers(word)
        if self._rows == len(self.cells):
            self.cells = np.concatenate([self.cells, self.cells])
        self.store_cell(self._rows, row, cell)
        self._enter(cell, self._rows)
        self._rows += 1

    def _enter(self, cell: Words, row: int) -> None:
        """Lay the cell's path through the index, with a new fork wherever no earlier cell has gone."""
        link = self._fork
        for side, word in zip(self.alphabets, cell, strict=True):
            for position, digit in enumerate(side.numbers(word)):
                if not self.index[link]:
                    self.index[link] = self._indexed
                    self._indexed += len(side.alphabet(position))
                    if self._indexed > len(self.index):
                        self.index = np.concatenate([self.index, np.zeros(self._indexed, np.int32)])
                link = int(self.index[link]) + digit
        self.index[link] = row

    def store_cell(self, number: int, row: list[int], cell: Words) -> None:
        self.cells[number] = row

    @abstractmethod
    def run_kernel(self) -> int: ...

    def step_exactly(self) -> None:
        """Take one step that the kernel declined."""
        raise NotImplementedError


class CompiledShiftEngine(ArrayEngine, ShiftEngine):
    """Steps the shift alone, in a compiled loop."""

    name = "shift"

    def run_kernel(self) -> int:
        return kernels.run_shift(self.counters, self.sides, self.radix, self.stacks, self.index, self.cells)

    def reach(self) -> list[int]:
        lowest = self.sides[:, at.LOWEST].tolist()
        return [origin - low + depth for origin, low, depth in zip(self.origins, lowest, self.depths, strict=True)]

    def growth(self, side: int) -> int:
        return int(self.sides[side, at.TOP]) - self.origins[side]
