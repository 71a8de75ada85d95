"""ζ: the network as data, its construction, its evaluation and its file.

Way in: `construction.construct` takes a machine through `encoding` and `nda` to a `Network`, by the `paper`
construction or the `compact` one. `step` is what a network means. `floats` and `capacity` say what becomes of it in
floating point, and `file` and `exchange` write and read it.
"""

from exactnda.network.exchange import write_network
from exactnda.network.file import network_from_json, network_to_json
from exactnda.network.model import Network, Unit, activations, step
from exactnda.network.paper import count_units, nda_to_network

__all__ = [
    "Network",
    "Unit",
    "activations",
    "count_units",
    "nda_to_network",
    "network_from_json",
    "network_to_json",
    "step",
    "write_network",
]
