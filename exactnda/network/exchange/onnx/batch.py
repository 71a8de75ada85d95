"""Tensors whose cells are exact sums, for all rows of a batch at once.

A live cell is an integer *code*: the number of a sum, and above it the row of the batch whose point that sum is taken
at. So any operator that only moves numbers can move codes as well. Arithmetic refuses cells of different rows, and
makes each sum once, however many rows ask for it. Hence a graph treats all rows alike exactly if each row of its
output holds the same sums.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from exactnda.network.builder import Quota
from exactnda.network.exchange.onnx.choices import ChoiceBuilder
from exactnda.network.exchange.onnx.sums import OpenSum
from exactnda.network.exchange.onnx.tensors import Tensor
from exactnda.support.errors import InputError
from exactnda.support.exact import Rational

MAX_CELLS = 100_000_000
"""In the operands of arithmetic, counting each row of each batch that is tried."""

MIXES_ROWS = "it mixes the rows of a batch, or treats them differently"

_ROW = 2**31
"""A code is the number of its sum, plus (row + 1) times this. A sum that needs no point has no row."""


class Batch:
    """The sums of a graph by their numbers, and arithmetic on arrays of codes."""

    def __init__(self, builder: ChoiceBuilder) -> None:
        self.builder = builder
        self.cells = Quota(MAX_CELLS, "for its batch, the graph computes more than {} values")
        self._sums: list[OpenSum] = []
        self._numbers: dict[OpenSum, int] = {}
        self._results: dict[tuple[Any, ...], Any] = {}
        self._constant = cache(lambda value: self._number(OpenSum((), Rational(value))))
        self._point = np.array([self._number(total) for total in builder.point()])

    def _number(self, total: OpenSum) -> int:
        if total not in self._numbers:
            self.builder.work.spend(1)
            self._numbers[total] = len(self._sums)
            self._sums.append(total)
        return self._numbers[total]

    def sum(self, code: int) -> OpenSum:
        return self._sums[code % _ROW]

    def distinct_sums(self, codes: np.ndarray) -> list[OpenSum]:
        self.cells.spend(codes.size)
        return [self._sums[number] for number in np.unique(codes % _ROW).tolist()]

    def points(self, rows: list[int]) -> np.ndarray:
        """The codes of the graph's input, whose axes before the last have these sizes."""
        self.cells.spend(math.prod(rows) * len(self._point))
        return np.asarray(np.arange(1, math.prod(rows) + 1).reshape(*rows, 1) * _ROW + self._point)

    def each_row(self, codes: np.ndarray) -> list[OpenSum]:
        """The sums that each row of this matrix holds, which must be the same, and taken at the row's own point."""
        rows, numbers = np.divmod(codes, _ROW)
        is_own = (rows == 0) | (rows == np.arange(1, len(codes) + 1)[:, None])
        if not is_own.all() or (numbers != numbers[0]).any():
            raise InputError(MIXES_ROWS)
        return [self._sums[number] for number in numbers[0].tolist()]

    def codes(self, tensor: Tensor) -> np.ndarray:
        """A tensor's cells as codes. Each float of a constant becomes the rational that it is."""
        if tensor.live:
            return tensor.cells
        self.cells.spend(tensor.cells.size)
        values, places = np.unique(tensor.finite(), return_inverse=True)
        numbers = np.array([self._constant(value) for value in values.tolist()], np.int64)
        return np.asarray(numbers[places]).reshape(tensor.cells.shape)

    def cellwise(
        self, operation: Callable[..., OpenSum], *operands: np.ndarray, numbers: Sequence[float] = ()
    ) -> np.ndarray:
        """Apply an operation on one or two sums, with broadcasting. It gets the `numbers` too, as further sums."""
        shape = np.broadcast_shapes(*(codes.shape for codes in operands))
        self.cells.spend(math.prod(shape))
        rows, sums = np.divmod(np.stack([np.broadcast_to(codes, shape).ravel() for codes in operands], -1), _ROW)
        common = _common_row(rows)
        _, firsts, places = np.unique(sums[:, 0] * _ROW + sums[:, -1], return_index=True, return_inverse=True)
        results = np.zeros(len(firsts), np.int64)
        # Units are numbered in the order of the cells.
        for n in np.argsort(firsts).tolist():
            arguments = [*sums[firsts[n]].tolist(), *map(self._constant, numbers)]
            key = (operation, *arguments)
            if key not in self._results:
                self._results[key] = self._number(operation(*(self._sums[number] for number in arguments)))
            results[n] = self._results[key]
        return np.asarray(results[places] + common * _ROW).reshape(shape)

    def product(self, codes: np.ndarray, matrix: np.ndarray) -> np.ndarray:
        """``codes @ matrix``, at a cost in sums that follows the weights which are not zero."""
        height, width = matrix.shape
        count = math.prod(codes.shape[:-1])
        self.cells.spend(count * (height + width + 1))
        self.builder.work.require(int(np.count_nonzero(matrix)))
        indices, targets = np.nonzero(matrix)
        weights = matrix[indices, targets].astype(float)
        known = self._results.setdefault((width, indices.tobytes(), targets.tobytes(), weights.tobytes()), {})
        rows, numbers = np.divmod(codes.reshape(count, height), _ROW)
        common = _common_row(rows)
        results = np.zeros((count, width), np.int64)
        synapses: list[tuple[int, int, Rational]] = []
        for n, row in enumerate(numbers):
            if (key := row.tobytes()) not in known:
                exact = map(cache(Rational), weights.tolist())
                synapses = synapses or list(zip(indices.tolist(), targets.tolist(), exact, strict=True))
                totals = self.builder.weighted([self._sums[number] for number in row.tolist()], synapses, width)
                known[key] = np.array([self._number(total) for total in totals], np.int64)
            results[n] = known[key]
        return np.asarray(results + common[:, None] * _ROW).reshape(*codes.shape[:-1], width)


def _common_row(rows: np.ndarray) -> np.ndarray:
    """For each line of operands, the one row of the batch that they come from, or 0 if they need no point."""
    common = rows.max(axis=1, initial=0)
    if ((rows != 0) & (rows != common[:, None])).any():
        raise InputError(MIXES_ROWS)
    return np.asarray(common)
