"""`test_words`: a word test for Python, which keeps every word's result."""

from __future__ import annotations

import reprlib
from collections import Counter
from dataclasses import dataclass
from typing import Any

from exactnda.bulk.word_views import KeyView, choose_view
from exactnda.bulk.words import WordResult, has_failed, open_word_test, table_cells, tally
from exactnda.formats.lists.word_list import WordList
from exactnda.formats.loading import Source
from exactnda.prover.proof import Proof
from exactnda.support.files import PathLike, write_whole
from exactnda.support.html import html_table
from exactnda.support.options import EACH_WORD, Options, Verdict, takes_options
from exactnda.support.progress import Progress, silent
from exactnda.verification import wording

NOTEBOOK_ROWS = 100


@dataclass(frozen=True)
class WordResults:
    """The result of `test_words`. `passed` says whether the test as a whole has passed.

    ``print(result)`` shows what ``exactnda test`` prints, and a notebook shows a table.

    Attributes:
        verdict: "certified", "refuted" or "undecided". It says whether the network follows the machine, and so it
            is "certified" even where the machine gets a word wrong.
        proof: The proof of the network.
        words: The result of each word, in the order of the list.
        warnings: What was doubtful or left out in reading the list.
    """

    verdict: Verdict
    proof: Proof
    words: tuple[WordResult, ...]
    warnings: tuple[str, ...]
    _summary: dict[str, Any]
    _text: str

    @property
    def failures(self) -> tuple[WordResult, ...]:
        """The words that differ, could not be run, or have shown the network to be wrong."""
        return tuple(filter(has_failed, self.words))

    @property
    def passed(self) -> bool:
        """Whether the network is certified and there are no `failures`, so that ``exactnda test`` would exit 0."""
        return self.verdict == "certified" and not self.failures

    def to_json(self) -> dict[str, Any]:
        """What ``test --json`` prints."""
        return {"words": [word.to_json() for word in self.words], **self._summary}

    def __repr__(self) -> str:
        counts = Counter(word.standing for word in self.words)
        shown = [f"passed={self.passed}", f"words=<{tally(counts)}>"]
        if failures := [word.input for word in self.failures]:
            shown.append(f"failures={reprlib.repr(failures)}")
        shown.append(f"verdict={self.verdict!r}")
        if "snapped" in self._summary:
            shown.append("snapped=True")
        if self.warnings:
            shown.append(f"warnings={self.warnings!r}")
        return f"WordResults({', '.join(shown)})"

    def __str__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        """A table for a notebook. Failed words come first, so that a long list cannot hide them."""
        rows = [table_cells(word) for word in sorted(self.words, key=has_failed, reverse=True)[:NOTEBOOK_ROWS]]
        titles = [title for title in rows[0] if any(row[title] for row in rows)]
        counts = Counter(word.standing for word in self.words)
        warnings = len(self._summary["understood"]["warnings"])
        verdict = wording.verdict_line(self.verdict, warnings, snapped="snapped" in self._summary)
        caption = f"{'Passed' if self.passed else 'NOT PASSED'}: {tally(counts)}; the network is {verdict}"
        for note in self._summary.get("outside_claim", ()):
            caption += f"; {note}"
        if len(rows) < len(self.words):
            caption += f"; {len(rows):,} of {len(self.words):,} words are shown"
        return html_table(caption, titles, ([row[title] for title in titles] for row in rows))


@takes_options(*EACH_WORD)
def test_words(
    machine: Source,
    words: WordList,
    *,
    output: PathLike | None = None,
    json: bool = False,
    progress: Progress = silent,
    **options: Any,
) -> WordResults:
    """Prove a machine's network once, and replay a list of words against their expected outcomes or tapes.

    Args:
        machine: Anything that `load` takes.
        words: The path of a list, a mapping from words to outcomes, or any iterable of words and of tuples
            (word, outcome) or (word, outcome, tape). `charset` is the list's, and the machine's unless that shows
            its own. `steps` holds for each word.
        output: A file to write the printed result to. A .csv, .tsv or .md file gets it as a list to test with.
        json: Whether the result is printed as JSON.
        progress: As for `verify`.
        **options

    Returns:
        A `WordResults`, whose `passed` says whether the test has passed. A failed test is a result, not an error.

    Raises:
        InputError: The machine, the list or an option cannot be used.

    >>> test_words("anbn", {"aabb": True, "aab": "accept"})
    WordResults(passed=False, words=<1 matching, 1 differing>, failures=['aab'], verdict='certified')
    """
    warnings: list[str] = []
    results = []
    with open_word_test(machine, words, Options(**options), output, warnings.append, progress) as test:
        for result in test.results():
            results.append(result)
            progress("words", len(results), test.statistics.count)
    view = choose_view(test, output, warnings.append, as_json=json)
    written = view.opening() + "".join(map(view.row, results))
    closing = view.closing(interrupted=False)
    if isinstance(view, KeyView):
        printed = closing.lstrip("\n")
    else:
        printed = written = written + closing
    if output is not None:
        write_whole(output, written)
    return WordResults(test.conclusion.verdict, test.proof, tuple(results), tuple(warnings), test.summary(), printed)


# Or else pytest would take it for a test in every module that imports it.
test_words.__test__ = False  # type: ignore[attr-defined]
