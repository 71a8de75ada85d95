"""ζ: the network as data, its construction, its evaluation and its file.

Way in: `nda_to_network` builds a `Network`, and `step` is what one means.
"""

from exactnda.network.file import network_from_json, network_to_json, write_network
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
