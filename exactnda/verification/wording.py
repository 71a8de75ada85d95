"""The parts of a result in words, as the labelled rows that the commands print."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TypeAlias

from exactnda.formats.document import Document
from exactnda.formats.summary import summarize
from exactnda.machines import Automaton, Machine
from exactnda.machines.base import counted
from exactnda.machines.one_way import without_marks
from exactnda.machines.words import Word, show_word
from exactnda.network.construction import Construction
from exactnda.network.counterexample import Counterexample
from exactnda.network.encoding import Encoding
from exactnda.prover.proof import Proof
from exactnda.replay.checkpoint import digest
from exactnda.replay.lockstep import Replay
from exactnda.replay.tags import TagProbe
from exactnda.support.errors import listing, quote
from exactnda.support.exact import Point, shorten, show_point
from exactnda.verification.names import in_order

LabelledRows: TypeAlias = Iterator[tuple[str, str]]

LONGEST_WORD = 60


def verdict_line(verdict: str, warnings: int, *, snapped: bool) -> str:
    """The verdict with the number of warnings, since it is about the machine and the network as they were read.

    >>> verdict_line("certified", 0, snapped=False), verdict_line("certified", 2, snapped=True)
    ('certified', 'certified for the snapped network, with 2 warnings')
    """
    if snapped:
        verdict += " for the snapped network"
    return f"{verdict}, with {counted(warnings, 'warning')}" if warnings else verdict


def verdict_on(built: Construction, document: Document, verdict: str) -> str:
    """The verdict line for this network and its machine."""
    return verdict_line(verdict, len(warnings_about(built, document)), snapped=built.origin.snapped is not None)


def warnings_about(built: Construction, document: Document) -> list[str]:
    """The warnings about the machine, and then those about the network's file."""
    return [*document.warnings, *built.origin.warnings]


def understood(document: Document) -> LabelledRows:
    """How the machine and its input were read."""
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
        endless = f"{_spelled(document.repeat, document)} for ever"
        text = f"{text}, then {endless}" if text else endless
    if document.head:
        text += f", head at {document.head}"
    return text + (f", arriving after step {document.arrival:,}" if document.arrival else "")


def _spelled(word: Word, document: Document) -> str:
    """No two words read the same: one that is shortened is followed by a digest of all of it."""
    symbols = (symbol for side in without_marks(document.machine).sides for symbol in side.tail)
    text = show_word(word, LONGEST_WORD, spaced=any(len(symbol) > 1 for symbol in symbols))
    if text != text.strip():
        text = f'"{text}"'
    return text + (f" [sha256 {digest(word)[:32]}]" if len(word) > LONGEST_WORD else "")


def derivation(machine: Machine, *, checked: bool) -> LabelledRows:
    """How the network's machine comes from the written one."""
    if isinstance(machine, Automaton) and machine.split_from is not None:
        added = counted(len(machine.intermediate), "added state")
        proved = "; proved right" if checked else ""
        yield "derived", f"long rules are split into single symbols, through {added}{proved}"
    if "subsets" in machine.derived() and checked:
        yield "derived", "the subsets are proved right: the start set, every move and every accepting state"


def outside_claim(built: Construction) -> LabelledRows:
    """What the verdict on a given network assumes or leaves out."""
    for caveat in built.outside_claim:
        yield "note", caveat


def network(built: Construction) -> str:
    """The network's size, by layer if it is our own."""
    network = built.network
    size = counted(len(network.units), "unit")
    rest = f"{counted(network.synapses, 'synapse')}, {network.encoding.kind} encoding"
    if built.kind is None:
        return f"{size}, {rest}, {'snapped' if built.origin.snapped else 'as given'}"
    layers = Counter(unit.layer for unit in network.units)
    parts = " + ".join(f"{layers[layer]:,} {layer}" for layer in in_order(layers))
    detail = f"compact, {network.depth} deep" if network.h is None else f"h = {shorten(network.h)}"
    return f"{size} ({parts}), {rest}, {detail}"


def exception(encoding: Encoding) -> list[tuple[str, str]]:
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


def proof(proof: Proof, mark: str) -> LabelledRows:
    """What was proved. `mark` points to a footnote."""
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


def counterexample(machine: Machine, example: Counterexample) -> LabelledRows:
    """A configuration on which a level goes wrong, and by how much."""
    yield "  from", machine.show(example.configuration, 150)
    yield "  expected", show_point(example.expected)
    yield f"  {example.level} gives", show_point(example.actual)
    error: Point = tuple(b - a for a, b in zip(example.expected, example.actual, strict=True))
    yield "  difference", show_point(error)
    if example.blame:
        yield "  to blame", ", ".join(f"{name} (unit {index})".strip() for index, name in example.blame)


def ending(run: Replay) -> str:
    """How a run ended, in a few words."""
    if run.mismatch:
        return f"the {run.mismatch.level} goes wrong at step {run.mismatch.step:,}"
    standing = {"halted": "has halted", "running": "is still going"}.get(run.outcome, f"is {run.outcome}")
    return f"the run {standing} after {counted(run.steps, 'step')}"


def replay(machine: Machine, run: Replay) -> LabelledRows:
    """What was compared in a run, and where it ended."""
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


def tag(probe: TagProbe) -> LabelledRows:
    """The words that a tag system passed through."""
    words = [show_word(tuple(word), 40) for word in probe.words]
    if len(words) > 20:
        words[10:-10] = [f"… ({len(words) - 20:,} more)"]
    yield "tag words", " → ".join(words)
    yield "tag result", show_word(tuple(probe.result)) if probe.result else probe.problem or "none within these steps"
