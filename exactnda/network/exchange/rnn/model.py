"""A plain RNN as exact, sparse data, and the limits on its size."""

from __future__ import annotations

from typing import NamedTuple

from exactnda.network.model import Terms
from exactnda.support.exact import Rational

MAX_MATRIX_BYTES = 10**9
MAX_SYNAPSES = 2_000_000
MAX_TICKS = 10_000


class PlainRNN(NamedTuple):
    """`rows` is W without its zeros. `stages` is a hint, as in a `Network`."""

    rows: list[Terms]
    biases: list[Rational]
    state: tuple[int, ...]
    ticks: int
    stages: tuple[tuple[int, ...], ...]
