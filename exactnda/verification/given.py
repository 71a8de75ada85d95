"""A network that the user gives: it is read, snapped if that is asked for, and fitted to the machine."""

from __future__ import annotations

import os
from dataclasses import replace

from exactnda.formats.document import Document
from exactnda.formats.doubts import refuse_warnings
from exactnda.network import Network
from exactnda.network.construction import Construction, NetworkMismatch, construct, require_modest_numbers
from exactnda.network.encoding import Encoding
from exactnda.network.exchange import read_file
from exactnda.network.exchange.reading import NetworkFile, NetworkRequest
from exactnda.network.origin import Origin
from exactnda.network.snapping import snap_network
from exactnda.prover.proof import Proof
from exactnda.support.fields import wrong_type
from exactnda.support.options import Options
from exactnda.support.progress import Progress, warner
from exactnda.verification.encoding_trial import try_encodings


def take_network(document: Document, options: Options, progress: Progress) -> tuple[Construction, Proof | None]:
    """Return every level around the network of `options`, and its proof if finding the encoding took one."""
    if isinstance(options.network, Network):
        name, file = "", NetworkFile(options.network)
    elif isinstance(options.network, (str, os.PathLike)):
        name, file = os.fspath(options.network), _read(document, options)
    else:
        raise wrong_type(options.network, "--network", "a file or a Network")
    warnings = tuple(f"{name}: {warning}" for warning in file.warnings)
    if options.strict:
        refuse_warnings(file.warnings, name)
    for warning in warnings:
        warner(progress)(warning)

    network, snapped = file.network, None
    if options.tolerance is not None:
        network, snapped = snap_network(network, options.tolerance)
    origin = Origin(file.precisions, file.caveats, warnings, snapped)

    def fitted(encoding: Encoding) -> Construction:
        encoded = network if encoding == network.encoding else replace(network, encoding=encoding)
        built = construct(document.machine, options.encoding, encoded, options.max_units, options.construction)
        built = replace(built, origin=origin)
        require_modest_numbers(built.circuit, options.max_digits)
        return built

    try:
        if file.open_encodings:
            return try_encodings(file.open_encodings, fitted, options.budget, progress)
        return fitted(network.encoding), None
    except NetworkMismatch as error:
        error.file = error.file or name
        raise


def _read(document: Document, options: Options) -> NetworkFile:
    request = NetworkRequest(
        lambda: document.machine.compact().sides,
        options.encoding,
        max_units=options.max_units,
        max_megabytes=options.max_megabytes,
        max_digits=options.max_digits,
    )
    return read_file(options.network, request)
