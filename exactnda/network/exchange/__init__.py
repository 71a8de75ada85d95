"""Networks in the formats of other programs.

Way in: `read_file` opens a network file of any format, which `recognition` tells from its content, and
`write_network` writes the format that a name asks for. `onnx` and `rnn` write and read their formats, `weights`
writes an exact edge list and NumPy arrays, and `archive` packs and unpacks npz files.
"""

from __future__ import annotations

import os

from exactnda.network.exchange.reading import NetworkFile, NetworkRequest
from exactnda.network.exchange.recognition import FileFormat, file_format
from exactnda.network.file import network_from_json, network_to_json
from exactnda.network.model import Network
from exactnda.support.errors import InputError, located
from exactnda.support.files import MEGABYTE, PathLike, dump_json, extension, parse_json, read_bytes, write_whole

_SAVE_ARRAYS = "save W, b, state and ticks with numpy.savez"
_EXPORT_STEP = f"export the module's step with torch.onnx.export, or {_SAVE_ARRAYS}"
_NO_GRAPH = f"{_EXPORT_STEP}. To test a trained RNN, GRU or LSTM against a finite automaton, use `exactnda compare`"
_EXPORT_KERAS = f"export the model's step to ONNX, or {_SAVE_ARRAYS}"
_EXPECTED = "expected a network as JSON, an ONNX model, or a plain RNN in an npz file"

_REFUSALS: dict[FileFormat, str] = {
    "pytorch": f"this is a PyTorch file from torch.save, such as a state_dict, which holds no graph; {_NO_GRAPH}",
    "torchscript": f"this is a TorchScript archive, which only PyTorch can run; {_EXPORT_STEP}",
    "pt2": f"this is a PyTorch .pt2 archive, which only PyTorch can run; {_EXPORT_STEP}",
    "safetensors": f"this is a safetensors file, which holds weights and no graph; {_NO_GRAPH}",
    "npz state_dict": f"this npz file holds a PyTorch state_dict, which has weights and no graph; {_NO_GRAPH}",
    "npy": f"this is a NumPy .npy file, which holds only one array; {_SAVE_ARRAYS}",
    "keras": f"this is a Keras archive, which is not read; {_EXPORT_KERAS}",
    "hdf5": f"this is an HDF5 file, such as Keras writes, which is not read; {_EXPORT_KERAS}",
    "pickle": f"this is a Python pickle, which is never loaded; {_EXPORT_STEP}",
    "gzip": "this file is compressed with gzip; unpack it first",
    "zip": f"this zip archive is damaged, or holds no NumPy arrays; {_EXPECTED}",
    "binary": f"this is a binary file of an unknown format; {_EXPECTED}",
}


def read_file(path: PathLike, request: NetworkRequest) -> NetworkFile:
    """Read a network's file of any format."""
    name = os.fspath(path)
    with located(file=name):
        data = read_bytes(path, request.max_megabytes * MEGABYTE, "; raise it with --max-megabytes")
        found = file_format(data)
        # ONNX has no true signature, since a model's fields may come in any order.
        unrecognised = found in ("text", "binary")
        if found == "npz" or (unrecognised and extension(name) == "npz"):
            from exactnda.network.exchange.rnn import read_rnn

            return read_rnn(data, request)
        if found == "onnx" or (unrecognised and extension(name) == "onnx"):
            from exactnda.network.exchange.onnx import read_onnx

            return read_onnx(data, request, name)
        if found in _REFUSALS:
            raise InputError(_REFUSALS[found])
        return NetworkFile(network_from_json(parse_json(data), max_digits=request.max_digits))


def write_network(network: Network, path: PathLike, *, precision: str | None = None) -> str | None:
    """Write a network to a file, for `read_network`, ``--network`` or another program to read.

    A name that ends in ``.onnx`` gives an ONNX model, and one that ends in ``.npz`` a plain RNN. Both hold floats, so
    a weight may be rounded. Any other name gives JSON, with exact weights. The file is written whole or not at all.
    Equal networks give equal files.

    Args:
        network: The network to write.
        path: The file, which is replaced if it exists.
        precision: The floats of an ONNX model or a plain RNN: ``"float32"``, or ``"float64"``, which is the default.

    Returns:
        The sentence in which the file says how far it is exact, or None for JSON.

    Raises:
        InputError: If the file cannot be written, its format cannot hold the network, or JSON is given a precision.

    >>> import tempfile, exactnda
    >>> network = exactnda.build_network("even-ones", encoding="dyadic")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     exactnda.write_network(network, f"{folder}/network.json")
    ...     exactnda.read_network(f"{folder}/network.json") == network
    ...     exactnda.write_network(network, f"{folder}/network.npz", precision="float32")[:16]
    True
    'Exact in float32'
    """
    with located(file=os.fspath(path)):
        content, sentence = _content(network, extension(path), precision)
    write_whole(path, content)
    return sentence


def _content(network: Network, suffix: str, precision: str | None) -> tuple[bytes | str, str | None]:
    """What a file with this extension holds, and its sentence on how far it is exact."""
    floats = "float64" if precision is None else precision
    if suffix == "onnx":
        from exactnda.network.exchange.onnx import write_onnx

        return write_onnx(network, floats)
    if suffix == "npz":
        from exactnda.network.exchange.rnn import write_rnn

        return write_rnn(network, None, floats)
    if precision is not None:
        raise InputError("precision is for a name that ends in .onnx or .npz; this one gives JSON, which is exact")
    return dump_json(network_to_json(network)) + "\n", None
