"""The exact weights as a sympy matrix."""

from __future__ import annotations

from functools import cache
from typing import Any

from exactnda.formats.loading import Source
from exactnda.network import Network
from exactnda.support.errors import InputError
from exactnda.support.options import ConstructionName, EncodingName
from exactnda.verification.result import Verification
from exactnda.verification.verify import build_network


def weight_matrix(
    machine: Source | Verification | Network,
    *,
    encoding: EncodingName | None = None,
    construction: ConstructionName | None = None,
) -> Any:
    """Return a network's exact weights as a sparse sympy matrix.

    A network that is built here is not proved. For the weights of a proved one, pass the result of `verify`.

    Args:
        machine: A machine in any form that `load` takes, whose network is then built; or a `Network`, or a result
            of `verify`, whose network is used as it is.
        encoding: The encoding to build with: "goedel" (the default), "cantor", "dyadic" or "cylinder".
        construction: The construction to build with: "paper" (the default) or "compact".

    Returns:
        A square `sympy.SparseMatrix` of rationals, with a row and a column for each of `Network.units`, in that
        order. Entry (i, j) is the weight to unit i from unit j. Biases are the weights from the unit that is always 1.

    Raises:
        InputError: If the machine cannot be read or its network cannot be built; or if the network is built already,
            and a construction or another encoding is asked for.

    Example:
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
