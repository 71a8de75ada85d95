"""The values in a graph that is being read: tensors, and the exact sums in their cells.

Sums become units in such a way that each rounding in the graph is part of one unit's own sum. An `OpenSum` stays open
while further addends can join it unchanged. So ``Relu(x @ W + b)`` is one unit, but in ``(x @ W + b) * 3`` the
bracket becomes a linear unit first: 3W and 3b would hide that it was rounded.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from onnx import TensorProto, numpy_helper

from exactnda.network.builder import BIAS, GIVEN, NetworkBuilder, Quota
from exactnda.network.encoding import Encoding
from exactnda.network.model import Network, Terms
from exactnda.support.errors import InputError
from exactnda.support.exact import ONE, ZERO, Rational

MAX_DENSE_BYTES = 10**9
MAX_RANK = 8
MAX_TERMS = 10_000_000

_TYPES: dict[int, str] = {
    TensorProto.FLOAT: "float32",
    TensorProto.DOUBLE: "float64",
    TensorProto.FLOAT16: "float16",
    TensorProto.INT32: "int32",
    TensorProto.INT64: "int64",
    TensorProto.BOOL: "bool",
}


@dataclass(frozen=True)
class Tensor:
    """A value in the graph: either a constant, or `live`, which means that it depends on the point.

    A constant holds numbers, and `place` says where they were written. A live tensor holds an `OpenSum` in each cell.

    One row stands for the whole batch. `batch` is its axis, counted from the last as broadcasting does, and None
    where there are no other rows to keep apart.
    """

    cells: np.ndarray
    kind: str
    batch: int | None = None
    place: str = ""

    @property
    def live(self) -> bool:
        return bool(self.cells.dtype == object)

    @property
    def shape(self) -> str:
        """The shape as an error shows it."""
        axes = enumerate(self.cells.shape, start=-self.cells.ndim)
        return "[" + ", ".join("batch" if axis == self.batch else str(size) for axis, size in axes) + "]"

    def finite(self) -> np.ndarray:
        if not np.isfinite(self.cells).all():
            raise InputError("it holds infinity, which is no rational number", place=self.place)
        return self.cells


def element_kind(code: int) -> str:
    if code not in _TYPES:
        name = TensorProto.DataType.Name(code).lower() if code in TensorProto.DataType.values() else code
        raise InputError(f"the element type {name} is not read; use float32 or float64")
    return _TYPES[code]


def require_dense(count: int, kind: str) -> None:
    if count * np.dtype(kind).itemsize > MAX_DENSE_BYTES:
        raise InputError(f"the tensor takes more than {MAX_DENSE_BYTES // 10**6:,} MB")


def constant(array: np.ndarray, place: str) -> Tensor:
    if np.isnan(array).any():
        raise InputError("it holds NaN, which is no rational number")
    return Tensor(array, array.dtype.name, place=place)


def decode(proto: TensorProto, place: str) -> Tensor:
    if proto.data_location != TensorProto.DEFAULT or proto.external_data:
        raise InputError("its data is in another file, which is never opened; save the model without external data")
    kind, shape = element_kind(proto.data_type), list(proto.dims)
    if len(shape) > MAX_RANK or min(shape, default=0) < 0:
        raise InputError(f"a shape has at most {MAX_RANK} axes, and no negative size")
    require_dense(math.prod(filter(None, shape)), kind)
    fields = (proto.float_data, proto.double_data, proto.int32_data, proto.int64_data)
    if proto.HasField("raw_data") + sum(map(bool, fields)) > 1:
        raise InputError("its data is given twice")
    try:
        return constant(numpy_helper.to_array(proto), place)
    except (ValueError, TypeError):
        raise InputError(f"its data does not fill the shape {shape} with {kind}") from None


@dataclass(eq=False, slots=True)
class OpenSum:
    """A sum of a constant and of products of different units, which further addends may still join.

    Two products of one unit are never merged. `unit` holds the value, once something needs it as a whole.
    """

    terms: Terms = ()
    constant: Rational = ZERO
    unit: int | None = None

    @property
    def synapses(self) -> Terms:
        return (*self.terms, (BIAS, self.constant)) if self.constant else self.terms


class SumBuilder(NetworkBuilder):
    """Builds a network from a graph's operations on single cells. New units are named after `layer`.

    Callers spend on `work` for values and products before they make them.
    """

    def __init__(self, dimension: int, max_units: int) -> None:
        super().__init__()
        self.dimension, self.layer = dimension, ""
        self.work = Quota(MAX_TERMS, "the graph computes more than {} values and products")
        self._room = Quota(max_units, "the network needs more than {} units; see --max-units")
        self._numbers: Counter[str] = Counter()

    def point(self) -> list[OpenSum]:
        """Add the state units, before any other."""
        return [self.activate("linear", OpenSum(), GIVEN) for _ in range(self.dimension)]

    def activate(self, activation: str, total: OpenSum, level: int | None = None) -> OpenSum:
        """Add a unit that applies the activation to this sum, and return its value."""
        self.work.spend(len(total.terms))
        # The units of the last layer may yet merge with those of the point.
        self._room.require(len(self.units) - self.dimension)
        unit = self.add(f"{self.layer}[{self._numbers[self.layer]}]", self.layer, activation, total.synapses, level)
        self._numbers[self.layer] += 1
        return OpenSum(((unit, ONE),), ZERO, unit)

    def settle(self, total: OpenSum) -> int:
        """The unit whose value is this sum. It is added if there is none yet."""
        if total.unit is None:
            is_copy = not total.constant and len(total.terms) == 1 and total.terms[0][1] == ONE
            total.unit = total.terms[0][0] if is_copy else self.activate("linear", total).unit
        assert total.unit is not None
        return total.unit

    def plus(self, left: OpenSum, right: OpenSum) -> OpenSum:
        longer, shorter = (left, right) if len(left.terms) >= len(right.terms) else (right, left)
        if shorter.terms:
            self.work.spend(len(longer.terms) + len(shorter.terms))
        shares_a_source = shorter.terms and not dict(longer.terms).keys().isdisjoint(dict(shorter.terms))
        if shares_a_source or (longer.constant and shorter.constant):
            # Two weights added into one might cancel, where the graph's two products round.
            self.work.spend(len(longer.terms))
            shorter = self.activate("linear", shorter)
        return OpenSum(longer.terms + shorter.terms, longer.constant or shorter.constant)

    def minus(self, left: OpenSum, right: OpenSum) -> OpenSum:
        return self.plus(left, self.distribute(right, -ONE))

    def times(self, total: OpenSum, factor: Rational) -> OpenSum:
        if factor == ONE:
            return total
        return self.distribute(OpenSum(((self.settle(total), ONE),)), factor)

    def distribute(self, total: OpenSum, factor: Rational) -> OpenSum:
        """The sum with the factor taken into each of its products."""
        self.work.spend(len(total.terms))
        terms = tuple([(source, weight * factor) for source, weight in total.terms if factor])
        return OpenSum(terms, total.constant * factor)

    def clip(self, total: OpenSum, low: Rational | None, high: Rational | None) -> OpenSum:
        """The sum held within bounds: max(x, low) is low + ramp(x − low), and min(x, high) is x − ramp(x − high)."""
        if low is not None:
            total = self.plus(self.activate("ramp", self.plus(total, OpenSum((), -low))), OpenSum((), low))
        if high is not None:
            total = self.minus(total, self.activate("ramp", self.plus(total, OpenSum((), -high))))
        return total

    def finish(self, encoding: Encoding, outputs: Sequence[OpenSum], stages: Sequence[Sequence[int]]) -> Network:
        """The network whose state units take the graph's output at the end of a pass."""
        state = tuple(range(1, 1 + self.dimension))
        moved = self._feed(state, outputs, {n for stage in stages for n in stage})
        self._room.require(len(self.units) - len(moved))
        kept = [n for n in range(len(self.units)) if n not in moved]
        place = {old: new for new, old in enumerate(kept)}
        self.units = [self.units[n] for n in kept]
        self.inputs = [tuple([(place[source], weight) for source, weight in self.inputs[n]]) for n in kept]
        self.levels = [self.levels[n] for n in kept]
        self.stages = [tuple(place[n] for n in stage) for stage in stages]
        return self.network(encoding, state)

    def _feed(self, state: Sequence[int], outputs: Sequence[OpenSum], hinted: set[int]) -> set[int]:
        """Give the state units their synapses. Returns the units that only held an output, and are now needless."""
        self.work.spend(sum(len(total.terms) for total in outputs))
        readers = Counter(source for terms in self.inputs for source, _ in terms)
        readers.update(source for total in outputs for source, _ in total.terms)
        readers.update([*state, *hinted])
        moved = set()
        for n, total in zip(state, outputs, strict=True):
            own = total.unit
            if own is not None and total.synapses == ((own, ONE),) and readers[own] == 1:
                self.units[n] = self.units[n]._replace(activation=self.units[own].activation)
                self.inputs[n] = self.inputs[own]
                moved.add(own)
            else:
                self.inputs[n] = total.synapses
        return moved
