"""Results in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TypeAlias

from exactnda.formats.document import Document
from exactnda.formats.summary import summarize
from exactnda.machines import Automaton, Machine
from exactnda.machines.base import counted
from exactnda.machines.words import Word, show_word
from exactnda.network.construction import Construction
from exactnda.network.counterexample import Counterexample
from exactnda.network.encoding import Encoding
from exactnda.prover.proof import Proof
from exactnda.replay.checkpoint import digest
from exactnda.replay.lockstep import Replay
from exactnda.replay.tags import TagProbe
from exactnda.reports.census import in_order
from exactnda.support.errors import listing, quote
from exactnda.support.exact import Point, shorten, show_point
from exactnda.support.terminal import columns
from exactnda.verification.verify import Interrupted, Verification

Rows: TypeAlias = Iterator[tuple[str, str]]

LONGEST_WORD = 60


def verification(result: Verification, claim_digest: str | None = None) -> str:
    """What `verify` prints. `claim_digest` is that of the certificate, if one was written."""
    machine = result.construction.machine
    exception = _exception(result.network.encoding) if result.proof.verdict == "certified" else []
    rows = [
        *understood(result.document),
        *derivation(machine, checked=result.proof.verdict == "certified"),
        ("network", _network(result.construction)),
        *_proof(result.proof, "*" if exception else ""),
        *(counterexample(machine, result.proof.counterexample) if result.proof.counterexample else ()),
        *([("floats", result.capacity.sentence())] if result.is_for_floats else ()),
        *replay(machine, result.replay),
        *(_tag(result.tag) if result.tag else ()),
        *([("digest", f"{claim_digest} (of machine and network)")] if claim_digest else ()),
        *exception,
        *outside_claim(result.construction),
        ("verdict", result.verdict),
    ]
    return columns(rows)


def interrupted(document: Document, stopped: Interrupted, checkpoint: str | None) -> str:
    rows = [
        *understood(document),
        ("network", "not built yet" if stopped.units is None else counted(stopped.units, "unit")),
    ]
    if stopped.proof is None:
        return columns([*rows, ("interrupted", "before the proof was finished, so nothing is established")])
    how = (
        "the machine leapt, on the strength of the proof, over"
        if stopped.leapt
        else "shift, NDA and network agreed on the first"
    )
    rows += [
        ("proof", f"{stopped.proof.verdict}, on {counted(stopped.proof.cells, 'cell')}"),
        ("replay", f"{how} {counted(stopped.steps, 'step')}"),
        (
            "interrupted",
            "add --resume to continue" if checkpoint and not stopped.leapt else "the rest of the run was not replayed",
        ),
    ]
    return columns(rows)


def understood(document: Document) -> Rows:
    summary = summarize(document)
    yield "machine", f"{document.name}: {summary['description']}"
    yield "format", document.format
    if summary["states"]:
        yield "states", listing(summary["states"])
    if summary["start"] is not None:
        yield "start", summary["start"]
    blank = "" if summary["blank"] is None else f" (blank {quote(summary['blank'])})"
    yield "symbols", listing(summary["symbols"]) + blank
    if document.input or document.repeat:
        yield "input", _input(document)
    for event in document.events:
        side = document.machine.side_names[event.side]
        what = f"push {_spelled(event.push, document)} on" if event.value is None else f"set {event.value} on"
        yield "outside", f"after step {event.step:,}, {what} {side}"
    for assumption in summary["assumptions"]:
        yield "note", assumption


def _input(document: Document) -> str:
    text = _spelled(document.input, document)
    if document.repeat:
        text += f"{', then ' * bool(text)}{_spelled(document.repeat, document)} for ever"
    if document.head:
        text += f", head at {document.head}"
    return text + (f", arriving after step {document.arrival:,}" if document.arrival else "")


def _spelled(word: Word, document: Document) -> str:
    """No two words read the same: one that is shortened is followed by a digest of all of it."""
    symbols = (symbol for side in document.machine.sides for symbol in side.tail)
    text = show_word(word, LONGEST_WORD, spaced=any(len(symbol) > 1 for symbol in symbols))
    if text != text.strip():
        text = f'"{text}"'
    return text + (f" [sha256 {digest(word)[:32]}]" if len(word) > LONGEST_WORD else "")


def derivation(machine: Machine, *, checked: bool) -> Rows:
    """How the network's machine comes from the written one."""
    if isinstance(machine, Automaton) and machine.split_from is not None:
        added = counted(len(machine.intermediate), "added state")
        yield "derived", f"long rules are split into single symbols, through {added}" + "; proved right" * checked
    if "subsets" in machine.derived() and checked:
        yield "derived", "the subsets are proved right: the start set, every move and every accepting state"


def outside_claim(built: Construction) -> Rows:
    """What the verdict on a given network leaves out."""
    for caveat in built.outside_claim:
        yield "note", caveat


def _network(built: Construction) -> str:
    network = built.network
    size = counted(len(network.units), "unit")
    rest = f"{counted(network.synapses, 'synapse')}, {network.encoding.kind} encoding"
    if built.kind is None:
        return f"{size}, {rest}, as given"
    layers = Counter(unit.layer for unit in network.units)
    parts = " + ".join(f"{layers[layer]:,} {layer}" for layer in in_order(layers))
    detail = f"compact, {network.depth} deep" if network.h is None else f"h = {shorten(network.h)}"
    return f"{size} ({parts}), {rest}, {detail}"


def _exception(encoding: Encoding) -> list[tuple[str, str]]:
    """The footnote on the configurations that the proof leaves out, if there are any."""
    if encoding.corners == 2:
        return [("*", "A cylinder is finite. It must hold the symbols that a step reads, and a run uses them up.")]
    tops = list(dict.fromkeys(side.tail[-1] for side in encoding.sides if len(side.tail) > 1))
    if encoding.has_gaps or not tops:
        return []
    what = quote(tops[0]) if len(tops) == 1 else f"its alphabet's last symbol ({listing(tops)})"
    return [
        ("*", f"Except where a tape, stack or input ends in an endless run of {what}."),
        ("", "No finite one does. --encoding cantor has no exception."),
    ]


def _proof(proof: Proof, mark: str) -> Rows:
    if proof.verdict == "certified":
        stages = f" in {proof.stages} stages" if proof.stages > 1 else ""
        yield "proof", f"from every configuration{mark}, one step of the network is exactly one step of the machine"
        yield "", f"(machine, shift, NDA and network agree on all {counted(proof.cells, 'cell')}{stages})"
    else:
        yield "proof", proof.verdict + (f": {proof.reason}" if proof.reason else "")
    if proof.margin is not None:
        yield (
            "margin",
            f"coordinates off by up to {shorten(proof.margin)} still select the right cell (proved)",
        )


def counterexample(machine: Machine, example: Counterexample) -> Rows:
    yield "  from", machine.show(example.configuration, 150)
    yield "  expected", show_point(example.expected)
    yield f"  {example.level} gives", show_point(example.actual)
    error: Point = tuple(b - a for a, b in zip(example.expected, example.actual, strict=True))
    yield "  difference", show_point(error)
    if example.blame:
        yield "  to blame", ", ".join(f"{name} (unit {index})".strip() for index, name in example.blame)


def replay(machine: Machine, run: Replay) -> Rows:
    moves = f" ({counted(run.shift_steps, 'shift step')})" if run.shift_steps != run.steps else ""
    if run.compared < run.steps:
        steps = f"{run.compared:,} of {counted(run.steps, 'step')}{moves}"
        yield "replay", f"shift, NDA and network were compared, and agree, at {steps}, {run.engine} engine"
        if run.engine == "leap":
            yield "", "the other steps were leapt by the machine alone, and follow from the proof"
    elif run.steps or run.shift_steps:
        yield (
            "replay",
            f"shift, NDA and network agree at each of {counted(run.steps, 'step')}{moves}, {run.engine} engine",
        )
    else:
        yield "replay", "no step was taken"
    for note in run.notes:
        yield "note", note
    if run.mismatch:
        yield "mismatch", f"at step {run.mismatch.step:,}, at the level of the {run.mismatch.level}"
        yield from counterexample(machine, run.mismatch.example)
        return
    where = "" if run.state is None else f" in {run.state}"
    why = f", by the observer of {quote(run.observer, 80)}" if run.observer else ""
    if run.outcome == "running" and not run.is_cut_short:
        why = " at the step limit; see --steps"
    yield "outcome", run.outcome + where + why
    if run.tape is not None:
        yield "tape", f"{show_word(run.tape) or '(empty)'}  ({counted(run.nonblank or 0, 'non-blank cell')})"
    yield "end", machine.show(machine.as_written(run.configuration), 16)
    yield "point", show_point(run.point)


def _tag(probe: TagProbe) -> Rows:
    words = [show_word(tuple(word), 40) for word in probe.words]
    if len(words) > 20:
        words[10:-10] = [f"… ({len(words) - 20:,} more)"]
    yield "tag words", " → ".join(words)
    yield "tag result", show_word(tuple(probe.result)) if probe.result else probe.problem or "none within these steps"
