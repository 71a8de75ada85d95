"""``exactnda export``."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Annotated

from exactnda.cli.options import Building, MachineArgument, Output, Reading, Running, option
from exactnda.cli.output import check_output, emit, implied_format
from exactnda.construction import Construction
from exactnda.evidence.coq.folder import MAX_SECONDS, export_folder, require_free
from exactnda.evidence.smt import claim_to_smt
from exactnda.exchange.weights import LOSSY, edge_list, npz
from exactnda.formats.document import Document
from exactnda.network import network_to_json
from exactnda.options import DEFAULT_STEPS, Options
from exactnda.replay.lockstep import starting_point
from exactnda.rerun import STEPS
from exactnda.support.errors import InputError, require_choice
from exactnda.support.files import dump_json
from exactnda.verification import build


def _npz(built: Construction, document: Document, options: Options) -> bytes:
    print(f"note: {LOSSY}", file=sys.stderr)
    return npz(built.network, built.encoding.encode(starting_point(built, document, STEPS)[1]))


EXPORTS: dict[str, Callable[[Construction, Document, Options], str | bytes]] = {
    "json": lambda built, *_: dump_json(network_to_json(built.network)) + "\n",
    "csv": lambda built, *_: edge_list(built.network),
    "npz": _npz,
    "smt2": lambda built, _, options: claim_to_smt(built, options.max_units),
}


FORMATS = (*EXPORTS, "coq")


def export(
    machine: MachineArgument,
    *,
    format: Annotated[
        str | None,
        option("--format", "|".join(FORMATS), "npz is lossy.  [default: by the output's extension, else json]"),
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
    """Write the network, or the claim for an SMT solver or for Coq."""
    if format is None:
        format = implied_format(output, {name: name for name in EXPORTS}, "json")
    require_choice("format", format, FORMATS)
    if format == "coq":
        if output is None:
            raise InputError("the Coq export is a folder; name it with --output")
        require_free(output)
    elif format == "npz" and output is None and sys.stdout.isatty():
        raise InputError("npz is a binary format; name a file with --output")
    else:
        check_output(output, machine, building.network)
    options = building.options(steps=steps)
    document, _ = running.prepare(reading.load(machine))
    built = build(document, options, building.network)
    if format == "coq" and output is not None:
        for note in export_folder(built, document, options, output, max_seconds):
            print(f"note: {note}", file=sys.stderr)
    else:
        emit(EXPORTS[format](built, document, options), output)
