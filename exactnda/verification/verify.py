"""The main path: read a machine, build its network, prove it right, and replay one run.

`verify` is `prepare` and then `run`, which is `build`, `prove` and a `Replayer`. Other commands use these steps too.
"""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from exactnda.formats.document import Document
from exactnda.formats.doubts import examined_for_run, require_no_warnings
from exactnda.formats.loading import Source, load, load_among, read_source
from exactnda.formats.tape import require_undisturbed_end
from exactnda.machines.environment import parse_event, parse_observer
from exactnda.machines.tag import TagSystem
from exactnda.network import Network
from exactnda.network.construction import Construction, construct
from exactnda.network.encoding import Encoding
from exactnda.prover.proof import Proof, prove
from exactnda.replay.driver import check_start, starting_point
from exactnda.replay.lockstep import LEAP_TASK, Replayer, conclude
from exactnda.replay.tags import TagProbe
from exactnda.support.errors import InputError, listing, located
from exactnda.support.exact import Point
from exactnda.support.files import PathLike, require_outputs, write_whole
from exactnda.support.options import DEFAULT_STEPS, GROUPS, InputOptions, Options, ReadOptions, takes_options
from exactnda.support.progress import Progress, silent, warner
from exactnda.verification.certificate import write_certificate
from exactnda.verification.given import take_network
from exactnda.verification.result import Interrupted, Verification
from exactnda.verification.rounding import advise


@takes_options(*GROUPS)
def verify(
    machine: Source,
    input: str | Sequence[str] | None = None,
    *,
    certificate: PathLike | None = None,
    output: PathLike | None = None,
    json: bool = False,
    progress: Progress = silent,
    **options: Any,
) -> Verification:
    """Prove that a network follows its machine on every configuration, and replay one run.

    The network is built from the machine, unless one is given. A refuted network is a result, not an error.

    Args:
        machine: Anything that `load` takes.
        input: The word that the run starts from, as text or as a list of symbols. By default, the file's own.
        certificate: A file to write the claim to, for `check` to judge.
        output: A file to write the printed result to.
        json: Whether the result is printed as JSON.
        progress: Called now and then with the name of the task, the work done, and the total or None. A
            warning, such as a doubt about the machine's file, comes in place of the name, as a `Notice`.
        **options

    Returns:
        A `Verification`, whose `verdict` is certified, refuted or undecided.

    Raises:
        InputError: The machine, the network or an option cannot be used, or a limit is exceeded.
        Interrupted: On Ctrl-C, with what was established by then.

    >>> result = verify("1RB1LB_1LA1RZ")
    >>> result.verdict, result.units, result.replay.steps, result.replay.nonblank
    ('certified', 35, 6, 4)
    """
    chosen = Options(input=input, **options)
    written = [path for path in (output, certificate, chosen.checkpoint) if path is not None]
    if len(set(map(os.path.realpath, written))) < len(written):
        raise InputError("--output, --certificate and --checkpoint must be different files")
    require_outputs(written, [machine, chosen.network])
    document, tag = prepare(machine, chosen, progress)
    result = replace(run(document, chosen, progress, tag), _prints_json=json)
    if certificate is not None:
        result = replace(result, digest=write_certificate(result, certificate))
    if output is not None:
        write_whole(output, str(result))
    return result


def prepare(
    machine: Source, options: Options, progress: Progress = silent, *, among_several: bool = False
) -> tuple[Document, TagProbe | None]:
    """Read the machine, and put the user's input, outside events and observers into its document."""
    document = load_among(machine, options) if among_several else read_source(machine, options)
    announce_warnings(document, progress)
    ready, tag = with_run(document, options)
    announce_warnings(ready, progress, known=document.warnings)
    return ready, tag


def announce_warnings(document: Document, progress: Progress, known: Collection[str] = ()) -> None:
    """Pass on the doubts about a machine before the work on it begins, apart from those that are `known`."""
    for warning in document.warnings:
        if warning not in known:
            warner(progress)(f"{document.name}: {warning}" if document.name else warning)


def with_run(document: Document, options: Options) -> tuple[Document, TagProbe | None]:
    """Return the document with the run that the options describe, and the watcher of a tag system if there is one."""
    input, head, probe = options.input, options.head, None
    with located(file=document.name):
        if options.tag is not None:
            TagProbe.require_minsky(document.machine, load("catalog:minsky-7-4").machine)
            if not isinstance(input, str) or head is not None or options.repeat is not None:
                raise InputError("a tag system takes its word from --input, and no --head or --repeat")
            with located(place="tag system"):
                probe = TagProbe(TagSystem.parse(options.tag), input)
                input, head = probe.system.tape(input)
        document = document.with_input(input, head, options.repeat)
        events = [parse_event(document.machine, text, sets=False) for text in options.push]
        events += [parse_event(document.machine, text, sets=True) for text in options.set_unit]
        with located(place="--until"):
            observers = tuple(parse_observer(document.machine, text) for text in options.until)
        if events or observers:
            document = replace(document, events=(*document.events, *events), observers=document.observers + observers)
        require_undisturbed_end(document)
        document.initial()
    if input is not None or head is not None:
        document = with_doubts_of_run(document, options)
    return document, probe


def with_doubts_of_run(document: Document, options: Options, inputs: Sequence[str] = ()) -> Document:
    """Return the document with the warnings that only its input, or one of these `inputs`, brings to light."""
    document = examined_for_run(document, inputs)
    if options.strict:
        require_no_warnings(document)
    return document


def run(document: Document, options: Options, progress: Progress = silent, tag: TagProbe | None = None) -> Verification:
    """Build, prove and replay."""
    built, proof, steps, leapt = None, None, 0, False

    def tracking(task: str, done: int, total: int | None) -> None:
        nonlocal steps, leapt
        steps, leapt = done, task == LEAP_TASK
        progress(task, done, total)

    try:
        progress("build", 0, None)
        built, proof = build(document, options, progress)
        proof = proof or prove(built, options.budget, progress)
        progress("replay", 0, None)
        replayed = Replayer(built, document, options, tag, certified=proof.verdict == "certified").replay(tracking)
        example = conclude(proof.verdict, proof.counterexample, replayed.mismatch).counterexample
        advice = advise(built, example, options.budget, progress)
        return Verification(document, built, proof, replayed, tag, advice=advice)
    except KeyboardInterrupt:
        stopped = Interrupted(len(built.network.units) if built else None, proof, steps, leapt)
        stopped.document, stopped.construction = document, built
        raise stopped from None


def build(document: Document, options: Options, progress: Progress = silent) -> tuple[Construction, Proof | None]:
    """Construct every level. The proof comes with them if it was needed to find a given network's encoding."""
    with located(file=document.name):
        if options.network is None:
            built = construct(document.machine, options.encoding, None, options.max_units, options.construction)
            proof = None
        else:
            built, proof = take_network(document, options, progress)
        check_start(built, document)
    return built, proof


def _own_encoding(document: Document, options: Options) -> Encoding:
    return Encoding(options.encoding or "goedel", document.machine.compact().sides)


@takes_options(ReadOptions, "encoding", "construction", "max_units")
def build_network(machine: Source, **options: Any) -> Network:
    """Return the machine's network, which is not yet proved right.

    Args:
        machine: Anything that `load` takes.
        **options

    Raises:
        InputError: The machine or an option cannot be used, or the network would have more than `max_units`.

    >>> len(build_network("minsky-7-4").units)
    259
    """
    chosen = Options(**options)
    built, _ = build(read_source(machine, chosen), chosen)
    return built.network


@takes_options(ReadOptions, InputOptions, "encoding", "network", "snap")
def encode(machine: Source, input: str | Sequence[str] | None = None, **options: Any) -> Point:
    """Return the point at which the machine starts on this input: one exact rational for each state unit.

    A given network brings its own encoding and its own numbering of the symbols. If its file states no encoding, the
    one under which it is certified is taken.

    Args:
        machine: Anything that `load` takes.
        input: The word, as text or as a list of symbols. By default, the file's own.
        **options

    Raises:
        InputError: The machine, the word or an option cannot be used, or the network's file states no encoding and
            is certified under none.

    >>> print(*encode("even-ones", "11", encoding="dyadic"))
    0 5/8
    """
    chosen = Options(input=input, **options)
    document, _ = prepare(machine, chosen)
    if chosen.network is None and chosen.encoding != "cylinder":
        return _own_encoding(document, chosen).encode(document.initial())
    built, _ = build(document, chosen)
    if (trial := built.origin.trial) and trial.verdict != "certified":
        # A point has no room for the note that the encoding is a guess.
        cause = f"the file states no encoding, and none of those tried ({listing(trial.tried)}) is certified"
        raise InputError(f"{cause}; pass encoding=", file=os.fspath(chosen.network))
    return built.encoding.encode(starting_point(built, document, DEFAULT_STEPS)[1])
