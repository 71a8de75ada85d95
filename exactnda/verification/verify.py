"""Proof and replay together, and the verdict that they give."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from exactnda.formats.document import Document
from exactnda.formats.loading import Source, load
from exactnda.formats.summary import summarize
from exactnda.machines.environment import parse_event, parse_observer
from exactnda.machines.tag import TagSystem
from exactnda.network import Network
from exactnda.network.capacity import Capacity, capacity
from exactnda.network.capacity.precision import is_binary
from exactnda.network.construction import MAX_UNITS, Construction, construct
from exactnda.network.counterexample import Counterexample
from exactnda.network.encoding import Encoding
from exactnda.network.exchange.reading import read_any
from exactnda.network.growth import require_modest_numbers
from exactnda.prover.proof import Proof, prove
from exactnda.replay.lockstep import Replay, check_start, replay, starting_point
from exactnda.replay.options import DEFAULT_STEPS, MAX_SYMBOLS, Options
from exactnda.replay.tags import TagProbe
from exactnda.support.errors import InputError, located
from exactnda.support.exact import Point
from exactnda.support.files import PathLike
from exactnda.support.limits import BUDGET
from exactnda.support.progress import Progress, silent
from exactnda.verification.notebook import verification_html


@dataclass(frozen=True)
class Verification:
    """The result of `verify`."""

    document: Document = field(repr=False)
    construction: Construction = field(repr=False)
    proof: Proof
    replay: Replay
    tag: TagProbe | None = field(default=None, repr=False)

    @property
    def verdict(self) -> str:
        """certified, refuted or undecided. A replay that goes wrong refutes whatever the proof found."""
        return "refuted" if self.replay.mismatch else self.proof.verdict

    @property
    def counterexample(self) -> Counterexample | None:
        return self.proof.counterexample or (self.replay.mismatch.example if self.replay.mismatch else None)

    @property
    def network(self) -> Network:
        return self.construction.network

    @property
    def units(self) -> int:
        return len(self.network.units)

    @cached_property
    def capacity(self) -> Capacity:
        """How many symbols a side may hold, so that floats round nothing."""
        return capacity(self.network)

    @property
    def is_for_floats(self) -> bool:
        """Whether the network may be meant to run in floats, so that its capacity belongs beside the verdict."""
        if self.network.encoding.kind == "dyadic":
            return True
        return self.construction.kind is None and all(is_binary(w.denominator) for _, _, w in self.network.weights())

    def to_json(self) -> dict[str, Any]:
        """What ``verify --json`` prints."""
        return {
            "verdict": self.verdict,
            "units": self.units,
            "encoding": self.network.encoding.kind,
            "construction": self.construction.kind,
            "depth": self.network.depth,
            "proof": self.proof.to_json(),
            "replay": self.replay.to_json(),
            "counterexample": self.counterexample and self.counterexample.to_json(),
            **({"capacity": self.capacity.to_json()} if self.is_for_floats else {}),
            **({"tag": self.tag.to_json()} if self.tag else {}),
            **acceptance_json(self.construction),
            "understood": summarize(self.document, self.construction.machine),
        }

    def _repr_html_(self) -> str:
        return verification_html(self.to_json())


def acceptance_json(built: Construction) -> dict[str, list[str]]:
    """The key `outside_claim`, where there is something to say under it."""
    return {"outside_claim": built.outside_claim} if built.outside_claim else {}


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `verify`, with what was established by then."""

    def __init__(self, units: int | None, proof: Proof | None, steps: int, leapt: bool = False) -> None:
        super().__init__()
        self.units, self.proof, self.steps = units, proof, steps
        self.leapt = leapt
        """Whether most of those steps rest on the proof, and were not compared."""

    def to_json(self) -> dict[str, Any]:
        example = self.proof and self.proof.counterexample
        return {
            "verdict": self.proof.verdict if self.proof else "undecided",
            "interrupted": True,
            "units": self.units,
            "proof": self.proof and self.proof.to_json(),
            "replay": {"steps": self.steps, "outcome": "running", "mismatch": None}
            | ({"engine": "leap"} if self.leapt else {}),
            "counterexample": example and example.to_json(),
        }


def prepare(
    machine: Source,
    input: str | Sequence[str] | None = None,
    head: int | None = None,
    repeat: str | Sequence[str] | None = None,
    push: Iterable[str] = (),
    set_unit: Iterable[str] = (),
    until: Iterable[str] = (),
    tag: str | None = None,
) -> tuple[Document, TagProbe | None]:
    """The document with the user's input, outside events and observers in it."""
    document, probe = load(machine), None
    with located(file=document.name):
        if tag is not None:
            TagProbe.require_minsky(document.machine, load("catalog:minsky-7-4").machine)
            if not isinstance(input, str) or head is not None or repeat is not None:
                raise InputError("a tag system takes its word from --input, and no --head or --repeat")
            with located(place="tag system"):
                probe = TagProbe(TagSystem.parse(tag), input)
                input, head = probe.system.tape(input)
        document = document.with_input(input, head, repeat)
        events = [parse_event(document.machine, text, sets=False) for text in _several(push)]
        events += [parse_event(document.machine, text, sets=True) for text in _several(set_unit)]
        with located(place="--until"):
            observers = tuple(parse_observer(document.machine, text) for text in _several(until))
        if events or observers:
            document = replace(document, events=(*document.events, *events), observers=document.observers + observers)
        document.initial()
    return document, probe


def _several(texts: Iterable[str]) -> Iterable[str]:
    return [texts] if isinstance(texts, str) else texts


def build(document: Document, options: Options, network: Network | PathLike | None = None) -> Construction:
    """Construct every level, with errors that name the file at fault."""
    if network is None or isinstance(network, Network):
        given = network
    else:
        given = read_any(
            network,
            lambda: _own_encoding(document, options.encoding),
            options.max_megabytes,
            options.max_digits,
            options.max_units,
        )
    try:
        built = construct(document.machine, options.encoding, given, options.max_units, options.construction)
        if given is not None:
            require_modest_numbers(built.circuit, options.max_digits)
        check_start(built, document)
    except InputError as error:
        from_file = error.place.startswith(("encoding", "weights")) and isinstance(network, (str, os.PathLike))
        error.file = error.file or (str(network) if from_file else document.name)
        raise
    return built


def _own_encoding(document: Document, kind: str | None) -> Encoding:
    return Encoding(kind or "goedel", document.machine.compact().sides)


def encode(
    machine: Source,
    input: str | Sequence[str] | None = None,
    *,
    head: int | None = None,
    encoding: str | None = None,
    network: Network | None = None,
) -> Point:
    """The point at which the machine starts on this input. A `network` brings its own encoding and numbering.

    >>> print(*encode("even-ones", "11", encoding="dyadic"))
    0 5/8
    """
    document, _ = prepare(machine, input, head)
    if network is None and encoding != "cylinder":
        return _own_encoding(document, encoding).encode(document.initial())
    built = build(document, Options(encoding=encoding), network)
    return built.encoding.encode(starting_point(built, document, DEFAULT_STEPS)[1])


def build_network(
    machine: Source, *, encoding: str | None = None, construction: str | None = None, max_units: int = MAX_UNITS
) -> Network:
    """The machine's network, not yet proved."""
    return build(load(machine), Options(encoding=encoding, construction=construction, max_units=max_units)).network


def run(
    document: Document,
    options: Options,
    network: Network | PathLike | None = None,
    progress: Progress = silent,
    tag: TagProbe | None = None,
) -> Verification:
    """Build, prove and replay."""
    built, proof, steps, leapt = None, None, 0, False

    def tracking(task: str, done: int, total: int | None) -> None:
        nonlocal steps, leapt
        steps, leapt = done, task == "leap"
        progress(task, done, total)

    try:
        progress("build", 0, None)
        built = build(document, options, network)
        proof = prove(built, options.budget, progress)
        progress("replay", 0, None)
        replayed = replay(built, document, options, tracking, tag, certified=proof.verdict == "certified")
        return Verification(document, built, proof, replayed, tag)
    except KeyboardInterrupt:
        raise Interrupted(len(built.network.units) if built else None, proof, steps, leapt) from None


def verify(
    machine: Source,
    input: str | Sequence[str] | None = None,
    *,
    head: int | None = None,
    repeat: str | Sequence[str] | None = None,
    steps: int | str = DEFAULT_STEPS,
    engine: str = "auto",
    encoding: str | None = None,
    construction: str | None = None,
    network: Network | PathLike | None = None,
    push: Iterable[str] = (),
    set_unit: Iterable[str] = (),
    until: Iterable[str] = (),
    tag: str | None = None,
    max_units: int = MAX_UNITS,
    budget: int = BUDGET,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: PathLike | None = None,
    resume: bool = False,
    max_symbols: int = MAX_SYMBOLS,
    progress: Progress = silent,
) -> Verification:
    """Prove that a network follows its machine on every configuration, and replay one run.

    `machine` is anything that `load` takes. The other arguments are the options of ``exactnda verify``.

    >>> result = verify("1RB1LB_1LA1RZ")
    >>> result.verdict, result.units, result.replay.steps, result.replay.nonblank
    ('certified', 35, 6, 4)
    """
    options = Options(
        steps,
        engine,
        encoding,
        max_units,
        budget,
        jobs,
        scheduler,
        checkpoint,
        resume,
        max_symbols=max_symbols,
        construction=construction,
    )
    document, probe = prepare(machine, input, head, repeat, push, set_unit, until, tag)
    return run(document, options, network, progress, probe)
