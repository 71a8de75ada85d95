"""What `verify` returns or raises, as values, as JSON, as text and as a notebook's table."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from exactnda.formats.document import Document
from exactnda.formats.summary import summarize
from exactnda.machines.base import counted
from exactnda.network import Network
from exactnda.network.capacity import Capacity, capacity
from exactnda.network.construction import Construction
from exactnda.network.counterexample import Counterexample
from exactnda.network.floats import is_binary
from exactnda.prover.proof import Proof
from exactnda.replay.lockstep import Conclusion, Replay, conclude
from exactnda.replay.tags import TagProbe
from exactnda.support.errors import printable
from exactnda.support.files import dump_json
from exactnda.support.html import html_table
from exactnda.support.options import Verdict
from exactnda.support.terminal import columns
from exactnda.verification import wording
from exactnda.verification.rounding import RoundingAdvice


@dataclass(frozen=True, repr=False)
class Verification:
    """The result of `verify`: the verdict on a network, with the proof and the replay that it rests on.

    ``print(result)`` shows what ``exactnda verify`` prints, and a notebook shows a table.

    Attributes:
        document: The machine and its input, as they were read.
        construction: The levels: its `machine`, `shift`, `nda` and `network`.
        proof: What was proved for all configurations.
        replay: Where the one run ended.
        tag: With the option `tag`, the words of the tag system that the run passed through.
        digest: With the option `certificate`, the digest of machine and network.
        advice: If a given network is refuted through rounding, the tolerance to `snap` it by.

    >>> from exactnda import verify
    >>> verify("even-ones", "1001")
    <Verification of even-ones: certified, 20 units; the run is accepted after 4 steps>
    """

    document: Document
    construction: Construction
    proof: Proof
    replay: Replay
    tag: TagProbe | None = None
    digest: str | None = None
    advice: RoundingAdvice | None = None
    _prints_json: bool = field(default=False, compare=False)

    @property
    def _conclusion(self) -> Conclusion:
        return conclude(self.proof.verdict, self.proof.counterexample, self.replay.mismatch)

    @property
    def verdict(self) -> Verdict:
        """Whether the network follows its machine. A replay that goes wrong refutes whatever the proof found."""
        return self._conclusion.verdict

    @property
    def counterexample(self) -> Counterexample | None:
        """A configuration on which the network goes wrong, if the proof or the replay met one."""
        return self._conclusion.counterexample

    @property
    def network(self) -> Network:
        """The network that was judged."""
        return self.construction.network

    @property
    def units(self) -> int:
        """The number of its units."""
        return len(self.network.units)

    @cached_property
    def capacity(self) -> Capacity:
        """How many symbols a side may hold, so that floats round nothing."""
        return capacity(self.network).of_file(self.construction.origin.precisions)

    @property
    def is_for_floats(self) -> bool:
        """Whether the network may be meant to run in floats, so that its capacity belongs beside the verdict."""
        if self.network.encoding.kind == "dyadic":
            return True
        return self.construction.kind is None and all(is_binary(w.denominator) for _, _, w in self.network.weights())

    @property
    def remarks(self) -> list[str]:
        """What a table must say beside the verdict on a given network, in words that name no flag."""
        finding = [self.advice.finding] if self.advice else []
        return [*self.construction.outside_claim, *finding]

    def to_json(self) -> dict[str, Any]:
        """Return what ``verify --json`` prints."""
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
            **given_network_json(self.construction, self.advice),
            "understood": understood_json(self.construction, self.document),
            **({"digest": self.digest} if self.digest else {}),
        }

    def __repr__(self) -> str:
        name = f" of {printable(self.document.name)}" if self.document.name else ""
        verdict = wording.verdict_on(self.construction, self.document, self.verdict)
        return f"<Verification{name}: {verdict}, {counted(self.units, 'unit')}; {wording.ending(self.replay)}>"

    def __str__(self) -> str:
        return dump_json(self.to_json()) + "\n" if self._prints_json else columns(self._rows())

    def _repr_html_(self) -> str:
        warnings = [("warning", warning) for warning in wording.warnings_about(self.construction, self.document)]
        return html_table(self.document.name, (), [*warnings, *self._rows()])

    def _rows(self) -> list[tuple[str, str]]:
        built, is_proved = self.construction, self.proof.verdict == "certified"
        footnote = wording.exception(self.network.encoding) if is_proved else []
        return [
            *wording.understood(self.document),
            *wording.derivation(built.machine, checked=is_proved),
            ("network", wording.network(built)),
            *wording.proof(self.proof, "*" if footnote else ""),
            *(wording.counterexample(built.machine, self.proof.counterexample) if self.proof.counterexample else ()),
            *([("floats", self.capacity.sentence(built.origin.precision))] if self.is_for_floats else ()),
            *wording.replay(built.machine, self.replay),
            *(wording.tag(self.tag) if self.tag else ()),
            *([("digest", f"{self.digest} (of machine and network)")] if self.digest else ()),
            *footnote,
            *wording.outside_claim(built),
            *([("advice", self.advice.text)] if self.advice else ()),
            ("verdict", wording.verdict_on(built, self.document, self.verdict)),
        ]


def given_network_json(built: Construction, advice: RoundingAdvice | None = None) -> dict[str, Any]:
    """Return the keys that every command adds for a given network, each only where there is something to say."""
    trial, snapped = built.origin.trial, built.origin.snapped
    keys = {
        "encodings_tried": trial and list(trial.tried),
        "encoding_assumed": trial and trial.assumed,
        "precision": built.origin.precision,
        "snapped": snapped and snapped.to_json(),
        "advice": advice and advice.to_json(),
        "outside_claim": built.outside_claim,
    }
    return {key: value for key, value in keys.items() if value}


def understood_json(built: Construction, document: Document) -> dict[str, Any]:
    """Return the object `understood`, with the assumptions and warnings about both the machine and the network."""
    summary = summarize(document, built.machine)
    summary["assumptions"] += built.origin.assumptions
    summary["warnings"] = wording.warnings_about(built, document)
    return summary


class Interrupted(KeyboardInterrupt):
    """What `verify` raises on Ctrl-C: a KeyboardInterrupt that holds what was established by then.

    Attributes:
        units: The size of the network, or None if it was not built yet.
        proof: The proof, or None if it was not finished.
        steps: How many steps were replayed.
        leapt: Whether most of those steps rest on the proof, and were not compared.
        document: The machine and its input.
        construction: The levels, or None if they were not built yet.

    >>> from exactnda import verify
    >>> def impatient(task, done, total):
    ...     if task == "replay":
    ...         raise KeyboardInterrupt
    >>> try:
    ...     verify("bb5", steps="all", progress=impatient)
    ... except Interrupted as stopped:
    ...     print(stopped.proof.verdict, stopped.steps)
    certified 0
    """

    document: Document | None = None
    construction: Construction | None = None

    def __init__(self, units: int | None, proof: Proof | None, steps: int, leapt: bool = False) -> None:
        super().__init__()
        self.units, self.proof, self.steps, self.leapt = units, proof, steps, leapt

    def to_json(self) -> dict[str, Any]:
        """Return what an interrupted ``verify --json`` prints."""
        example = self.proof and self.proof.counterexample
        return {
            "verdict": self.proof.verdict if self.proof else "undecided",
            "interrupted": True,
            "units": self.units,
            "proof": self.proof and self.proof.to_json(),
            "replay": {"steps": self.steps, "outcome": "running", "mismatch": None}
            | ({"engine": "leap"} if self.leapt else {}),
            "counterexample": example and example.to_json(),
            **(given_network_json(self.construction) if self.construction else {}),
        }

    def text(self, *, has_checkpoint: bool) -> str:
        """Return what an interrupted ``verify`` prints."""
        rows = [
            *(wording.understood(self.document) if self.document else ()),
            ("network", "not built yet" if self.units is None else counted(self.units, "unit")),
        ]
        if self.proof is None:
            return columns([*rows, ("interrupted", "before the proof was finished, so nothing is established")])
        how = "shift, NDA and network agreed on the first"
        advice = "the rest of the run was not replayed"
        if self.leapt:
            how = "the machine leapt, on the strength of the proof, over"
        elif has_checkpoint:
            advice = "add --resume to continue"
        rows += [
            ("proof", f"{self.proof.verdict}, on {counted(self.proof.cells, 'cell')}"),
            ("replay", f"{how} {counted(self.steps, 'step')}"),
            *(wording.outside_claim(self.construction) if self.construction else ()),
            ("interrupted", advice),
        ]
        return columns(rows)
