"""One pass of a network as an ONNX graph, written and read.

Way in: `write_onnx` and `read_onnx`. Only they load the optional package `onnx`.
"""

from __future__ import annotations

import importlib

from exactnda.network.exchange.reading import NetworkFile, NetworkRequest
from exactnda.network.model import Network
from exactnda.support.errors import InputError

__all__ = ["read_onnx", "write_onnx"]


def write_onnx(network: Network, precision: str = "float64") -> tuple[bytes, str]:
    """The file, and the sentence in which it states its capacity, or that it is lossy."""
    _require_extra()
    from exactnda.network.exchange.onnx.writer import network_to_onnx

    return network_to_onnx(network, precision)


def read_onnx(data: bytes, request: NetworkRequest, path: str | None = None) -> NetworkFile:
    """What the graph means in exact arithmetic. External data is looked for beside `path`."""
    _require_extra()
    from exactnda.network.exchange.onnx.reader import onnx_to_network

    return onnx_to_network(data, request, path)


def _require_extra() -> None:
    try:
        importlib.import_module("onnx")
    except ImportError:
        raise InputError("ONNX files need the extra onnx: pip install 'exactnda[onnx]'") from None
