"""The fast engine: exact replay in 64-bit integers, on a window of symbols around the dot."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from exactnda.machines.words import Words
from exactnda.network.encoding import Encoding
from exactnda.replay.engines import kernels
from exactnda.replay.engines import layout as at
from exactnda.replay.engines.arrays import ArrayEngine
from exactnda.replay.engines.base import Rules
from exactnda.replay.engines.full import FullEngine
from exactnda.replay.engines.program import DoesNotFit, Program, compile_program, scale

MAX_COORDINATES = 60


def _reach(encoding: Encoding, side: int, depth: int) -> tuple[int, int]:
    """A bound n / 2^e on the worth of what follows any window, as (n, e). A dyadic rest stays below g / base."""
    if not encoding.top(side, depth):
        return 0, 0
    if encoding.kind == "dyadic" and depth >= len(encoding.sides[side].head):
        return len(encoding.sides[side].tail), encoding.tail_base(side).bit_length() - 1
    return 1, 0


class WindowEngine(ArrayEngine):
    """Steps shift, NDA and network in a compiled loop, which reads only the symbols near the dot.

    Whenever the kernel cannot vouch for a step, the full engine decides it with the whole numbers. `exact_steps`
    counts those steps. The paper's networks need none.
    """

    name = "window"

    def __init__(self, rules: Rules, program: Program | None = None) -> None:
        encoding = rules.built.encoding
        if encoding.dimension > MAX_COORDINATES:
            raise DoesNotFit(f"the point has more than {MAX_COORDINATES} coordinates")
        self.program = program or compile_program(rules.built)
        super().__init__(rules)
        one, lengths = self.program.resolution, self.program.lengths
        self.powers = np.zeros((len(lengths), max(lengths) + 1), np.int64)
        self.units = self.powers.copy()
        for k, (length, depth, (_, most)) in enumerate(zip(lengths, self.depths, self.built.shift.growth, strict=True)):
            bases = self.program.bases[k]
            self.powers[k, : length - depth + 1] = [bases[-1] ** n for n in range(length - depth + 1)]
            self.units[k, : length + 1] = [one // scale(bases, n) for n in range(length + 1)]
            self.sides[k, at.LONGEST : at.FRESH + 1] = length - most, (length - most + depth + 1) // 2
            self.sides[k, at.REACH : at.REACH_PLACES + 1] = _reach(encoding, k, depth)
        positions = range(self.radix.shape[1])
        self.bases = np.array([[encoding.base(k, p) for p in positions] for k in range(len(lengths))], np.int64)
        self.opened = (1 << len(lengths)) - 1 if encoding.spread == 1 else 0
        self.values = np.zeros(self.program.slots, np.int64)

    def forget_cells(self) -> None:
        super().forget_cells()
        self.code, self._free = self.program.code, len(self.program.code)

    def numbers_kept(self) -> int:
        return super().numbers_kept() + self._free - len(self.program.code)

    def run_kernel(self) -> int:
        return kernels.run_lockstep(
            self.counters,
            self.sides,
            self.radix,
            self.stacks,
            self.index,
            self.cells,
            self.bases,
            self.built.encoding.spread,
            self.powers,
            self.units,
            self.code,
            self.program.inputs,
            self.program.outputs,
            self.values,
            self.opened,
        )

    def store_cell(self, number: int, row: list[int], cell: Words) -> None:
        """Add the cell's box and the NDA's branch, for comparing; then plan which units can be on there."""
        program, one = self.program, self.program.resolution
        intervals = [self.built.encoding.interval(k, word) for k, word in enumerate(cell)]
        branch = self.built.nda.branch_at(tuple(low for low, _ in intervals))
        for k, ((low, width), (slope, offset)) in enumerate(zip(intervals, branch, strict=True)):
            divisor = math.lcm(slope.denominator, offset.denominator)
            start = at.BLOCKS + k * self.block
            row[start + at.EDGE], row[start + at.WIDTH] = int(low * one), int(width * one)
            if (abs(slope) + abs(offset) + 1) * divisor * one >= 2 * at.INT_LIMIT:
                row[at.FLAGS] |= at.EXACT_ONLY
            else:
                row[start + at.SLOPE : start + at.DIVISOR + 1] = (
                    int(slope * divisor),
                    int(offset * divisor * one),
                    divisor,
                )
        self.cells[number] = row
        if len(self.code) - self._free < len(program.code):
            self.code = np.concatenate([self.code, np.zeros(len(self.code) + 1024, np.int64)])
        end = (
            kernels.plan_cell(
                self.cells[number],
                self.sides,
                self.block,
                one,
                self.code,
                program.starts,
                program.inputs,
                program.outputs,
                self.values,
                self.opened,
                self._free,
            )
            if len(program.starts)
            else -1
        )
        self.cells[number, at.PLAN_START : at.PLAN_END + 1] = (0, len(program.code)) if end < 0 else (self._free, end)
        self._free = max(self._free, end)

    @cached_property
    def _full_engine(self) -> FullEngine:
        return FullEngine(Rules(self.built, count_all=True))

    def step_exactly(self) -> None:
        counted = self.rules[self.peek(self.depths)].counted
        self._full_engine.load(self.configuration())
        self._full_engine.advance(self._full_engine.steps + 1)
        self.load(self._full_engine.configuration())
        self.exact_steps += 1
        self.moves += 1
        if counted:
            self.steps += 1
            self.on_progress(self.steps, self.configuration)
