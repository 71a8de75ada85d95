"""Networks in the formats of other programs.

Way in: `read_network` opens a network file of any format. `onnx` and `rnn` write and read their formats, `weights`
writes an exact edge list and NumPy arrays, and `archive` packs and unpacks npz files.
"""

from __future__ import annotations

import os

from exactnda.machines.words import Side
from exactnda.network import Network, network_from_json
from exactnda.network.exchange.reading import NetworkFile, NetworkRequest
from exactnda.support.errors import InputError, located
from exactnda.support.files import MEGABYTE, PathLike, extension, parse_json, read_bytes
from exactnda.support.options import MAX_DIGITS, MAX_MEGABYTES

_ZIP = b"PK"
_ONNX = b"\x08"
"""The tag of a model's first field. No text starts with it."""


def _unknown() -> tuple[Side, ...]:
    raise InputError("the file names no encoding; give it to verify as network=, with its machine and encoding=")


def read_network(path: PathLike, *, max_megabytes: int = MAX_MEGABYTES, max_digits: int = MAX_DIGITS) -> Network:
    """Read a network from a network file, an ONNX model or the npz file of a plain RNN.

    The format is told by the content. Decimals and floats count as the exact rationals that they are.

    Args:
        path: The file. It must name its encoding; if it does not, give it to `verify` as `network`.
        max_megabytes: The largest file that is read.
        max_digits: The most digits of one weight in a network file.

    Returns:
        The network. Nothing about it is proved until it is given to `verify`.

    Raises:
        InputError: If the file cannot be read, is not a network, names no encoding, or exceeds a limit.

    >>> import tempfile, exactnda
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     exactnda.write_network(exactnda.build_network("even-ones"), f"{folder}/network.json")
    ...     network = exactnda.read_network(f"{folder}/network.json")
    >>> exactnda.verify("even-ones", "11", network=network).verdict
    'certified'
    """
    return read_file(path, NetworkRequest(_unknown, max_megabytes=max_megabytes, max_digits=max_digits)).network


def read_file(path: PathLike, request: NetworkRequest) -> NetworkFile:
    """Read a network's file of any format."""
    name = os.fspath(path)
    with located(file=name):
        data = read_bytes(path, request.max_megabytes * MEGABYTE, "; raise it with --max-megabytes")
        is_json = data.lstrip().startswith(b"{")
        if data.startswith(_ZIP) or (extension(name) == "npz" and not is_json):
            from exactnda.network.exchange.rnn import read_rnn

            return read_rnn(data, request)
        if data.startswith(_ONNX) or (extension(name) == "onnx" and not is_json):
            from exactnda.network.exchange.onnx import read_onnx

            return read_onnx(data, request, os.path.abspath(name))
        return NetworkFile(network_from_json(parse_json(data), max_digits=request.max_digits))
