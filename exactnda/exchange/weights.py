"""The weights for other programs: an exact edge list, NumPy arrays, and a sympy matrix."""

from __future__ import annotations

import io
from functools import cache
from typing import Any

from exactnda.loading import Source
from exactnda.network import Network
from exactnda.support.delimited import guarded, write_csv
from exactnda.support.errors import InputError, printable
from exactnda.support.exact import Point
from exactnda.verification import Verification, build_network

LOSSY = "Lossy: weights and start are rounded to float64. The proof holds for the exact weights only."


def edge_list(network: Network) -> str:
    """One CSV row for each synapse, exact."""
    labels = [(guarded(printable(unit.name)), guarded(printable(unit.layer))) for unit in network.units]
    header = ("to", "from", "numerator", "denominator", "to_name", "to_layer", "from_name", "from_layer")
    rows = (
        (to, source, w.numerator, w.denominator, *labels[to], *labels[source]) for to, source, w in network.weights()
    )
    return write_csv([header]) + write_csv(rows)


def npz(network: Network, start: Point) -> bytes:
    """The weights as coordinate lists in float64. Unlike `numpy.savez`, this puts no date into the archive."""
    import zipfile

    import numpy as np

    from exactnda.floats.rounded import rounded

    group = np.full(len(network.units), -1, np.int64)
    for number, units in enumerate(network.schedule):
        group[list(units)] = number
    arrays = {
        "lossy": np.array(True),
        "note": np.array(LOSSY),
        "target": np.array([target for target, _, _ in network.weights()], np.int64),
        "source": np.array([source for _, source, _ in network.weights()], np.int64),
        "weight": rounded(weight for _, _, weight in network.weights()),
        **{key: np.array([getattr(unit, key) for unit in network.units]) for key in ("name", "layer", "activation")},
        "group": group,
        "state": np.array(network.state, np.int64),
        "start": rounded(start),
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, array in arrays.items():
            member = io.BytesIO()
            np.save(member, array, allow_pickle=False)
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), member.getvalue(), zipfile.ZIP_DEFLATED)
    return content.getvalue()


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
