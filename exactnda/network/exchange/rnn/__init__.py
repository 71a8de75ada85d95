"""A plain recurrent network, h ← relu(W·h + b), read from and written to an npz file.

Way in: `read_rnn` and `write_rnn`, in `reader` and `writer`. `ticks` translates between one step of a network and
the ticks of the RNN, and `signals` bounds what all units hold in a long run. NumPy is loaded only when a file is
read or written.
"""

from __future__ import annotations

from exactnda.network.exchange.reading import NetworkFile, NetworkRequest
from exactnda.network.model import Network
from exactnda.support.exact import Point

__all__ = ["read_rnn", "write_rnn"]


def read_rnn(data: bytes, request: NetworkRequest) -> NetworkFile:
    """One step of the plain RNN in an npz file."""
    from exactnda.network.exchange.rnn.reader import npz_to_network

    return npz_to_network(data, request)


def write_rnn(network: Network, start: Point | None, precision: str = "float64") -> tuple[bytes, str]:
    """The npz file, and the sentence in it that says how far it is exact. It holds `start`, if there is one."""
    from exactnda.network.exchange.rnn.writer import network_to_npz

    return network_to_npz(network, start, precision)
