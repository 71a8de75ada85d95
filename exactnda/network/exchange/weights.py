"""The weights for other programs: an exact edge list, and NumPy arrays."""

from __future__ import annotations

from exactnda.network.floats import rounded
from exactnda.network.model import Network
from exactnda.support.delimited import guarded, write_csv
from exactnda.support.errors import printable
from exactnda.support.exact import Point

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
    """An npz file of the weights as coordinate lists, rounded to float64."""
    import numpy as np

    from exactnda.network.exchange.archive import pack_arrays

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
    return pack_arrays(arrays)
