"""``exactnda verify``."""

from __future__ import annotations

import os
from typing import Annotated

from exactnda.cli import wording
from exactnda.cli.exit_codes import EXIT_CODES
from exactnda.cli.options import (
    AsJson,
    Building,
    EngineName,
    MachineArgument,
    Output,
    Reading,
    Running,
    Scheduler,
    Steps,
    option,
)
from exactnda.cli.output import check_output, emit, emit_json, progress_bar
from exactnda.replay.options import DEFAULT_STEPS
from exactnda.support.errors import InputError
from exactnda.verification.certificate import write_certificate
from exactnda.verification.verify import Interrupted, run


def verify(
    machine: MachineArgument,
    *,
    running: Running,
    steps: Steps = str(DEFAULT_STEPS),
    engine: EngineName = "auto",
    building: Building,
    reading: Reading,
    certificate: Annotated[str | None, option("--certificate", "FILE", "Write a certificate.")] = None,
    jobs: Annotated[int, option("--jobs", "N", "Split the replay among this many cores.")] = 1,
    scheduler: Scheduler = None,
    checkpoint: Annotated[str | None, option("--checkpoint", "FILE", "Record how far the replay has come.")] = None,
    resume: Annotated[bool, option("--resume", None, "Continue from the checkpoint.")] = False,
    as_json: AsJson = False,
    output: Output = None,
) -> int:
    """Prove the network right on every configuration, and replay one run."""
    options = building.options(
        steps=steps, engine=engine, jobs=jobs, scheduler=scheduler, checkpoint=checkpoint, resume=resume
    )
    written = [path for path in (output, certificate, checkpoint) if path is not None]
    if len(set(map(os.path.realpath, written))) < len(written):
        raise InputError("--output, --certificate and --checkpoint must be different files")
    for path in written:
        check_output(path, machine, building.network)
    document, tag = running.prepare(reading.load(machine))
    try:
        with progress_bar() as progress:
            result = run(document, options, building.network, progress, tag)
    except Interrupted as stopped:
        # An unfinished result never replaces the output file.
        if as_json:
            emit_json(stopped.to_json(), None)
        else:
            emit(wording.interrupted(document, stopped, checkpoint), None)
        return 130
    digest = None if certificate is None else write_certificate(result, certificate)
    if as_json:
        emit_json(result.to_json() | ({"digest": digest} if digest else {}), output)
    else:
        emit(wording.verification(result, digest), output)
    return EXIT_CODES[result.verdict]
