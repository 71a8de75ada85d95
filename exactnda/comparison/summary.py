"""`Comparison`: the results of one call of `compare`, and their overall verdict."""

from __future__ import annotations

import reprlib
from dataclasses import dataclass
from typing import Any

from exactnda.comparison import views
from exactnda.comparison.result import Compared, ComparisonVerdict
from exactnda.machines.words import Word
from exactnda.support.files import dump_json
from exactnda.support.html import html_table
from exactnda.support.terminal import columns

FORMATS = ("text", "csv", "json")


@dataclass(frozen=True, repr=False)
class Comparison:
    """The result of `compare`. It is true only if every other is proved the same as the reference.

    ``print(result)`` shows what ``exactnda compare`` prints, and a notebook shows a table. Where there is one other,
    `word`, `reference`, `other`, `up_to`, `error`, `evidence` and `certificate` are those of its result.

    Attributes:
        results: A `Compared` for each other, in their order.
        understood: The reference's `name` and `description`, with the `assumptions` and `warnings` about it.
        format: How it is printed: "text", "csv" or "json".
        left_out: How many others were not judged, because the work was interrupted.

    >>> from exactnda import compare
    >>> result = compare("brackets", "even-ones")
    >>> result.verdict, result.word, result.reference, result.other
    ('different', ('0',), 'rejected', 'accepted')
    """

    results: tuple[Compared, ...]
    understood: views.ReferenceSummary
    format: str = "text"
    left_out: int = 0

    @property
    def verdict(self) -> ComparisonVerdict:
        """The first of "error", "different" and "undecided" that any result has; else "same"."""
        verdicts = {result.verdict for result in self.results}
        if "error" in verdicts:
            return "error"
        if "different" in verdicts:
            return "different"
        return "same" if verdicts == {"same"} and not self.left_out else "undecided"

    def __bool__(self) -> bool:
        return self.verdict == "same"

    @property
    def _only(self) -> Compared:
        if len(self.results) != 1:
            raise AttributeError(f"there are {len(self.results):,} results, so ask one of those in .results")
        return self.results[0]

    @property
    def word(self) -> Word | None:
        """A word on which the one other differs from the reference, if it does."""
        return self._only.word

    @property
    def reference(self) -> str | None:
        """What the reference does with that word."""
        return self._only.reference

    @property
    def other(self) -> str | None:
        """What the one other does with that word."""
        return self._only.other

    @property
    def up_to(self) -> int | None:
        """The length up to which all words were tried, if the one other is undecided."""
        return self._only.up_to

    @property
    def error(self) -> str | None:
        """Why the one other could not be judged, if it could not."""
        return self._only.error

    @property
    def evidence(self) -> str:
        """What the verdict on the one other rests on."""
        return self._only.evidence

    @property
    def certificate(self) -> dict[str, Any] | None:
        """The claim about the one trained network, as the checker takes it."""
        return self._only.certificate

    def to_json(self) -> dict[str, Any]:
        """What ``compare --json`` prints."""
        name, description, assumptions, warnings = self.understood
        return {
            "results": [result.to_json() for result in self.results],
            "verdict": self.verdict,
            "counts": views.verdict_counts(self.results),
            "understood": {
                "name": name,
                "description": description,
                "assumptions": list(assumptions),
                "warnings": list(warnings),
            },
            **({"interrupted": True} if self.left_out else {}),
        }

    def __str__(self) -> str:
        if self.format == "json":
            return dump_json(self.to_json()) + "\n"
        if self.format == "csv":
            return views.as_csv(self.results)
        if self._has_one_other:
            return columns([*views.reference_rows(self.understood), *views.account_rows(self._only)])
        return views.as_table(self.understood, self.results)

    @property
    def _has_one_other(self) -> bool:
        return len(self.results) == 1 and not self.left_out

    def __repr__(self) -> str:
        if self._has_one_other:
            return f"<Comparison with {self.understood.name or 'the reference'}: {self._only!r}>"
        wrong = [result.name for result in self.results if result.verdict != "same"]
        named = f"; not the same: {reprlib.repr(wrong)}" if wrong else ""
        return f"<Comparison with {self.understood.name or 'the reference'}: {views.tally(self.results)}{named}>"

    def _repr_html_(self) -> str:
        about = list(views.reference_rows(self.understood))
        if self._has_one_other:
            return html_table(self.verdict, (), [*about, *views.account_rows(self._only)])
        table = html_table(views.tally(self.results), views.TITLES, map(views.table_row, self.results))
        return table + html_table("", (), [*about, *views.remark_rows(self.results)])


class ComparisonInterrupted(KeyboardInterrupt):
    """What `compare` raises on Ctrl-C: a KeyboardInterrupt whose `comparison` holds the results so far."""

    def __init__(self, comparison: Comparison) -> None:
        super().__init__(comparison)
        self.comparison = comparison
