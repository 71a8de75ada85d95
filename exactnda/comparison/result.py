"""What `compare` finds out about one other machine or network."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from exactnda.comparison.repeats import show_folded

ComparisonVerdict: TypeAlias = Literal["same", "different", "undecided", "error"]


@dataclass(frozen=True, repr=False)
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
        symbols: The input symbols on which it was compared.
        tapes: If the tapes differ on `word`, the reference's and this one's.
        unfinished: On how many words a run met the step limit, so that they were not compared.

    >>> from exactnda import compare
    >>> compare("anbn", "even-ones").results[0]
    Compared(name='even-ones', verdict='different', word=<ε>, reference='rejected', other='accepted')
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
    symbols: tuple[str, ...] = ()
    tapes: tuple[tuple[str, ...], tuple[str, ...]] | None = None
    unfinished: int = 0

    def to_json(self) -> dict[str, Any]:
        """The entry under "results" in ``compare --json``."""
        always = {"name": self.name, "verdict": self.verdict, "word": None if self.word is None else list(self.word)}
        where_present = {
            "reference": self.reference,
            "other": self.other,
            "reference_tape": self.tapes and list(self.tapes[0]),
            "other_tape": self.tapes and list(self.tapes[1]),
            "up_to": self.up_to,
            "unfinished": self.unfinished or None,
            "error": self.error,
            "evidence": self.evidence or None,
            "symbols": list(self.symbols) or None,
        }
        present = {key: value for key, value in where_present.items() if value is not None}
        return always | present | {"assumptions": list(self.assumptions), "warnings": list(self.warnings)}

    def __repr__(self) -> str:
        shown = [f"name={self.name!r}", f"verdict={self.verdict!r}"]
        if self.word is not None:
            shown.append(f"word=<{show_folded(self.word, 60)}>")
        for name in ("reference", "other", "up_to", "error", "warnings"):
            if (value := getattr(self, name)) not in (None, ()):
                shown.append(f"{name}={value!r}")
        return f"Compared({', '.join(shown)})"
