"""The exact weights as a sympy matrix."""

from __future__ import annotations

from functools import cache
from typing import Any

from exactnda.formats.loading import Source
from exactnda.network import Network
from exactnda.support.errors import InputError
from exactnda.verification.verify import Verification, build_network


def weight_matrix(
    machine: Source | Verification | Network, *, encoding: str | None = None, construction: str | None = None
) -> Any:
    """The exact weights as a `sympy.SparseMatrix`. Entry (i, j) is the weight to unit i from unit j.

    >>> weights = weight_matrix("cpg")
    >>> weights.shape, weights[4, 0]
    ((25, 25), -1/4)
    """
    import sympy

    if isinstance(machine, (Verification, Network)):
        network = machine.network if isinstance(machine, Verification) else machine
        if encoding not in (None, network.encoding.kind):
            raise InputError(f"this network is built already, with the {network.encoding.kind} encoding")
        if construction is not None:
            raise InputError("this network is built already, so leave out the construction")
    else:
        network = build_network(machine, encoding=encoding, construction=construction)
    exact = cache(lambda weight: sympy.Rational(int(weight.numerator), int(weight.denominator)))
    entries = {(target, source): exact(weight) for target, source, weight in network.weights()}
    return sympy.SparseMatrix(len(network.units), len(network.units), entries)
