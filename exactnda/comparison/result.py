"""What `compare` finds out about one other machine or network."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

ComparisonVerdict: TypeAlias = Literal["same", "different", "undecided", "error"]


@dataclass(frozen=True)
class Compared:
    """The verdict on one machine or trained network, against the reference.

    Attributes:
        name: Its file, or what stands for that.
        verdict: same, different, undecided or error. `same` is always a proof, for words of every length.
        word: If they differ, a word on which they do.
        reference: What the reference does with that word.
        other: What this one does with it.
        up_to: If it is undecided, the length up to which all words were tried.
        error: Why it could not be judged.
        evidence: What the verdict rests on, in a sentence.
        assumptions: What the file left open, and how that was settled.
        warnings: Signs that the file may mean something else.
        certificate: For a trained network that is the same or different, the claim as the checker takes it.
    """

    name: str
    verdict: ComparisonVerdict
    word: tuple[str, ...] | None = None
    reference: str | None = None
    other: str | None = None
    up_to: int | None = None
    error: str | None = None
    evidence: str = ""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    certificate: dict[str, Any] | None = field(default=None, repr=False, compare=False)
