"""A network's weights as 64-bit integers, with the overflow bound derived from them.

Gate g's value is held as an integer multiple of 1/(denominator[g]·D). The common factor D is left open:
it is the window's resolution, chosen afterwards as large as the bound allows.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from gmpy2 import lcm
from numpy.typing import NDArray

from exactnda.network.circuit import HEAVISIDE, LINEAR
from exactnda.network.construction import Construction
from exactnda.replay.engines.layout import CEILING, INT_LIMIT
from exactnda.support.errors import ExactNDAError

Array = NDArray[np.int64]

LARGEST_SUM = 256
"""A ramp with several inputs is assumed to stay below this. The kernel checks that it does."""

EXTRA_SYMBOLS = 40


class DoesNotFit(ExactNDAError):
    """Raised when the window engine cannot take this network. The message says why."""


@dataclass(frozen=True)
class Program:
    """A network in the form that the window kernels evaluate. `layout` names the fields of `code`."""

    code: Array
    starts: Array
    """Where each gate's record starts in `code`."""
    slots: int
    inputs: Array
    outputs: Array
    """For each coordinate, its output's slot and denominator."""
    bases: tuple[tuple[int, ...], ...]
    """For each side, the bases of its leading positions and of its tail."""
    resolution: int
    lengths: tuple[int, ...]
    """The most symbols that each side's window holds."""


def compile_program(built: Construction) -> Program:
    """Scale the weights to integers, and choose the windows. Raises `DoesNotFit` if 64 bits are too few."""
    circuit, encoding, shift = built.circuit, built.encoding, built.shift
    stride = 1 + encoding.dimension + encoding.dimension % 2
    denominators, sizes = [1] * circuit.size, [1] * circuit.size
    code: list[int] = []
    starts = []
    largest = 1
    for node, activation, constant, terms in circuit.gates:
        parts = [w if denominators[source] == 1 else w / denominators[source] for source, w in terms]
        denominator = int(lcm(constant.denominator, *[part.denominator for part in parts]))
        bias = int(constant * denominator)
        starts.append(len(code))
        code += (node * stride, activation, bias, 0, len(terms))
        # sizes[g]·D bounds the sum of the magnitudes of g's form, so `size` bounds every partial sum here.
        size = abs(bias)
        for (source, _), part in zip(terms, parts, strict=True):
            weight = int(part * denominator)
            code += (source * stride, weight)
            size += abs(weight) * sizes[source]
        largest = max(largest, size, denominator)
        if largest >= INT_LIMIT:
            raise DoesNotFit(f"the weights of unit {circuit.unit(node)} do not fit 64-bit integers")
        if activation != HEAVISIDE:
            ceiling = min(size, LARGEST_SUM * denominator) if len(terms) > 1 else size
            code[starts[-1] + CEILING] = ceiling
            # A form that stays within [0, c] on the unit cube has magnitudes that sum to at most 2c.
            # Within [−c, c] it is 3c.
            denominators[node], sizes[node] = denominator, max(min(size, (2 + (activation == LINEAR)) * ceiling), 1)
    bases = tuple(
        tuple(encoding.base(k, p) for p in range(len(side.head) + 1)) for k, side in enumerate(encoding.sides)
    )
    # A dyadic rest fills only a part of its interval, and saying which takes the resolution of one more symbol.
    spare = encoding.kind == "dyadic"
    least = tuple(depth + most + spare for depth, (_, most) in zip(shift.depths, shift.growth, strict=True))
    resolution, lengths = _window(bases, least, INT_LIMIT >> largest.bit_length())
    return Program(
        np.array(code, np.int64),
        np.array(starts, np.int64),
        circuit.size * stride,
        np.array(circuit.inputs, np.int64) * stride,
        np.array([(node * stride, denominators[node]) for node in circuit.outputs], np.int64),
        bases,
        resolution,
        tuple(length - spare for length in lengths),
    )


def scale(bases: tuple[int, ...], length: int) -> int:
    """The product of the first `length` bases, of which the last one repeats."""
    return math.prod(bases[:length]) * int(bases[-1] ** max(length - len(bases), 0))


@lru_cache(maxsize=256)
def _window(bases: tuple[tuple[int, ...], ...], least: tuple[int, ...], limit: int) -> tuple[int, tuple[int, ...]]:
    """The longest windows whose common resolution stays within the limit, and that resolution."""
    lengths = list(least)
    resolution = math.lcm(*map(scale, bases, lengths))
    if resolution > limit:
        raise DoesNotFit("the weights leave no room in 64-bit integers for the symbols of one step")
    for _ in range(EXTRA_SYMBOLS):
        for k, side in enumerate(bases):
            if (finer := math.lcm(resolution, scale(side, lengths[k] + 1))) <= limit:
                resolution, lengths[k] = finer, lengths[k] + 1
    return resolution, tuple(lengths)
