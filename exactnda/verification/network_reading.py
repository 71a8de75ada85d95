"""The public `read_network`, which reads a network without judging it, and so never guesses its encoding."""

from __future__ import annotations

import os

from exactnda.formats.loading import Source, load
from exactnda.machines.words import Side
from exactnda.network import Network
from exactnda.network.construction import construct
from exactnda.network.encoding import Encoding
from exactnda.network.exchange import read_file
from exactnda.network.exchange.reading import NetworkRequest
from exactnda.network.snapping import snap_network
from exactnda.support.errors import InputError, located, require_choice
from exactnda.support.files import PathLike
from exactnda.support.options import ENCODINGS, MAX_DIGITS, MAX_MEGABYTES, EncodingName, Tolerance, read_tolerance


class _StatedOnly(NetworkRequest):
    """A request that refuses to leave the encoding open."""

    def encodings(self, stated: str | None, width: int | None, place: str) -> tuple[Encoding, tuple[Encoding, ...]]:
        if stated is None and self.kind is None:
            raise InputError(
                "the file names no encoding; pass its name as encoding= together with machine=, "
                "or give the file to verify as network=, which tries each"
            )
        return super().encodings(stated, width, place)


def read_network(
    path: PathLike,
    *,
    encoding: Encoding | EncodingName | None = None,
    machine: Source | None = None,
    snap: Tolerance | None = None,
    max_megabytes: int = MAX_MEGABYTES,
    max_digits: int = MAX_DIGITS,
) -> Network:
    """Read a network from a network file, an ONNX model or the npz file of a plain RNN.

    The format is told by the content. Decimals and floats count as the exact rationals that they are.

    Args:
        path: The file.
        encoding: For a file that states none: the name of an encoding, or an `Encoding`, such as another network's.
        machine: Anything that `load` takes. It numbers the states and symbols, where the encoding is only named.
        snap: Replace each weight by the simplest fraction within this distance, such as "1e-9".
        max_megabytes: The largest file that is read.
        max_digits: The most digits of one weight in a network file.

    Returns:
        The network. Nothing about it is proved until it is given to `verify`.

    Raises:
        InputError: If the file cannot be read, is not a network, or exceeds a limit; if neither the file nor the
            arguments state the encoding; or if the file disagrees with `encoding` or `machine`.

    >>> import tempfile, exactnda
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     exactnda.write_network(exactnda.build_network("even-ones"), f"{folder}/network.json")
    ...     network = exactnda.read_network(f"{folder}/network.json")
    >>> exactnda.verify("even-ones", "11", network=network).verdict
    'certified'
    """
    tolerance = None if snap is None else read_tolerance(snap)
    meant_for = None if machine is None else load(machine).machine
    if isinstance(encoding, Encoding):
        kind: EncodingName | None = encoding.kind
    else:
        kind = None if encoding is None else require_choice("encoding", encoding, ENCODINGS)

    def sides() -> tuple[Side, ...]:
        if isinstance(encoding, Encoding):
            return encoding.sides
        if meant_for is None:
            raise InputError("the name of an encoding does not number the states and symbols; pass machine= as well")
        return meant_for.compact().sides

    network = read_file(path, _StatedOnly(sides, kind, max_megabytes=max_megabytes, max_digits=max_digits)).network
    with located(file=os.fspath(path)):
        if kind not in (None, network.encoding.kind):
            raise InputError(f"the file states the {network.encoding.kind} encoding, not {kind}")
        if isinstance(encoding, Encoding) and encoding != network.encoding:
            raise InputError("the file numbers the states and symbols otherwise than encoding= does")
        if meant_for is not None:
            # This refuses a network whose alphabets are not the machine's.
            construct(meant_for, network=network, max_units=len(network.units))
    return network if tolerance is None else snap_network(network, tolerance)[0]
