"""``exactnda export``."""

from __future__ import annotations

import sys
from typing import Annotated

from exactnda.cli.options import Building, MachineArgument, Output, Reading, Running, option
from exactnda.cli.output import check_output, emit, implied_format
from exactnda.formats.document import Document
from exactnda.network import network_to_json
from exactnda.network.construction import Construction
from exactnda.network.exchange.weights import LOSSY, edge_list, npz
from exactnda.replay.lockstep import starting_point
from exactnda.replay.options import DEFAULT_STEPS, Options
from exactnda.support.errors import InputError, require_choice
from exactnda.support.files import dump_json
from exactnda.verification.coq.folder import MAX_SECONDS, export_folder, require_free
from exactnda.verification.rerun import STEPS
from exactnda.verification.smt import claim_to_smt
from exactnda.verification.verify import build

FORMATS = ("json", "csv", "npz", "onnx", "rnn", "smt2", "coq")
BY_EXTENSION = {name: name for name in FORMATS if name not in ("rnn", "coq")}
BINARY = ("npz", "onnx", "rnn")
PRECISIONS = ("float64", "float32")


def _content(
    format: str, built: Construction, document: Document, options: Options, precision: str
) -> tuple[str | bytes, str | None]:
    """The file, and what it says of its own exactness."""
    network = built.network
    if format == "json":
        return dump_json(network_to_json(network)) + "\n", None
    if format == "csv":
        return edge_list(network), None
    if format == "smt2":
        return claim_to_smt(built, options.max_units), None
    if format == "onnx":
        from exactnda.network.exchange.onnx import write_onnx

        return write_onnx(network, precision)
    start = built.encoding.encode(starting_point(built, document, STEPS)[1])
    if format == "rnn":
        from exactnda.network.exchange.rnn import write_rnn

        return write_rnn(network, start, precision)
    return npz(network, start), LOSSY


def export(
    machine: MachineArgument,
    *,
    format: Annotated[
        str | None,
        option("--format", "|".join(FORMATS), "[default: by the output's extension, else json]"),
    ] = None,
    precision: Annotated[
        str | None, option("--precision", "|".join(PRECISIONS), "For onnx and rnn.  [default: float64]")
    ] = None,
    building: Building,
    reading: Reading,
    running: Running,
    steps: Annotated[str, option("--steps", "N|all", "For coq: the most steps of the run.")] = str(DEFAULT_STEPS),
    max_seconds: Annotated[
        int, option("--max-seconds", "N", "For coq: refuse what takes longer to check.")
    ] = MAX_SECONDS,
    output: Output = None,
) -> None:
    """Write the network for another program, or the claim for an SMT solver or for Coq."""
    if format is None:
        format = implied_format(output, BY_EXTENSION, "json")
    require_choice("format", format, FORMATS)
    if precision is not None and format not in ("onnx", "rnn"):
        raise InputError(f"--precision is for --format onnx and --format rnn, not for {format}")
    precision = require_choice("precision", precision or PRECISIONS[0], PRECISIONS)
    if format == "coq":
        if output is None:
            raise InputError("the Coq export is a folder; name it with --output")
        require_free(output)
    elif format in BINARY and output is None and sys.stdout.isatty():
        raise InputError(f"{format} is a binary format; name a file with --output")
    else:
        check_output(output, machine, building.network)
    options = building.options(steps=steps)
    document, _ = running.prepare(reading.load(machine))
    built = build(document, options, building.network)
    if format == "coq" and output is not None:
        for note in export_folder(built, document, options, output, max_seconds):
            print(f"note: {note}", file=sys.stderr)
    else:
        content, statement = _content(format, built, document, options, precision)
        emit(content, output)
        if statement is not None:
            print(f"note: {statement}", file=sys.stderr)
