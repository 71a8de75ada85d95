"""The certificate: machine, network and runs in one file that the independent checker can judge."""

from __future__ import annotations

import hashlib
import json
from typing import Any

from exactnda.formats.native import machine_to_tree
from exactnda.machines import Machine
from exactnda.machines.subsets import SubsetAutomaton
from exactnda.machines.words import Configuration, front
from exactnda.network import network_to_json
from exactnda.support.files import PathLike, dump_json, write_whole
from exactnda.verification.result import Verification

FORMAT = "exactnda-certificate"


def certificate_to_json(result: Verification) -> dict[str, Any]:
    """Return the certificate's content."""
    built = result.construction

    def outcome(end: Configuration) -> str:
        cell = front(end, built.shift.depths)
        return built.machine.outcome(cell) if built.machine.step(cell) is None else "running"

    runs = [
        {
            "start": _sides(leg.start),
            "resumed": n > 0,
            "steps": leg.steps,
            "end": _sides(leg.end),
            "outcome": outcome(leg.end),
        }
        for n, leg in enumerate(result.replay.legs)
    ]
    levels = {**_machines(built.machine), "network": network_to_json(built.network)}
    version = 2 if "derived" in levels else levels["network"]["version"]
    return {"format": FORMAT, "version": version, **levels, "runs": runs}


def _machines(machine: Machine) -> dict[str, Any]:
    """The machine as written and, if the network is for another, that one too."""
    trees = {"machine": machine_to_tree(machine.written_form())}
    for kind in machine.derived():
        trees["derived"] = {"kind": kind, "machine": machine_to_tree(machine)}
    if isinstance(machine, SubsetAutomaton):
        trees["derived"]["sets"] = [[[item.state, *item.read] for item in sorted(items)] for items in machine.sets]
    return trees


def write_certificate(result: Verification, path: PathLike) -> str:
    """Write the machine, network and run of `result` as a certificate, for ``exactnda check`` to judge.

    The file states a claim and holds no verdict, so that of a refuted network fails the check. It is written whole or
    not at all, and the same input gives the same bytes whichever engine ran.

    Args:
        result: What `verify` returned.
        path: The file to write.

    Returns:
        The SHA-256 digest of machine and network, which the checker prints too.

    Raises:
        InputError: The file cannot be written.

    >>> import tempfile
    >>> from exactnda import check, verify
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     digest = write_certificate(verify("bb2"), f"{folder}/bb2.json")
    ...     digest in check(f"{folder}/bb2.json").text
    True
    """
    certificate = certificate_to_json(result)
    write_whole(path, dump_json(certificate) + "\n")
    claim = {key: certificate[key] for key in ("machine", "derived", "network") if key in certificate}
    return hashlib.sha256(json.dumps(claim, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _sides(configuration: Configuration) -> list[dict[str, list[str]]]:
    return [{"symbols": list(stream.symbols), "repeat": list(stream.repeat)} for stream in configuration]
