"""The results of a comparison for a reader: an account of one, a table of many, and CSV."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, get_args

from exactnda.comparison.repeats import show_folded
from exactnda.comparison.result import Compared, ComparisonVerdict
from exactnda.formats.vocabulary import EMPTY_WORDS
from exactnda.machines.base import grouped
from exactnda.machines.words import Word, parse_word
from exactnda.support.delimited import guarded, write_csv
from exactnda.support.errors import InputError, printable
from exactnda.support.terminal import columns

WORD_IN_TABLE = 40
WORD_IN_ACCOUNT = 1000
"""About how many characters of a folded word are shown."""

TITLES = ("name", "verdict", "word", "reference", "other", "remark")
CSV_TITLES = (
    "name,verdict,word,length,reference,other,reference_tape,other_tape,up_to,error,evidence,assumptions,warnings"
)

_OWN_START = re.compile(rb'\Z|name,verdict,word,length,|\{\s*"results": \[|reference  ')


class ReferenceSummary(NamedTuple):
    """What was understood of the reference."""

    name: str
    description: str
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def is_earlier_result(path: str) -> bool:
    """Whether the file is empty or begins as a result does, so that replacing it loses nobody's answer."""
    try:
        with open(path, "rb") as stream:
            return _OWN_START.match(stream.read(100)) is not None
    except OSError:
        return False


def verdict_counts(results: Sequence[Compared]) -> dict[str, int]:
    """How many results have each verdict."""
    counts = Counter(result.verdict for result in results)
    return {verdict: counts[verdict] for verdict in get_args(ComparisonVerdict)}


def tally(results: Sequence[Compared]) -> str:
    """The counts of the verdicts as text, such as "3 same, 1 different"."""
    counts = verdict_counts(results)
    return ", ".join(f"{count:,} {verdict}" for verdict, count in counts.items() if count) or "none"


def reference_rows(reference: ReferenceSummary) -> Iterator[tuple[str, str]]:
    """The lines about the reference, each with its label."""
    yield "reference", f"{reference.name}: {reference.description}" if reference.name else reference.description
    yield from _remarks(reference)


def _remarks(about: ReferenceSummary | Compared) -> Iterator[tuple[str, str]]:
    yield from (("assumed", text) for text in about.assumptions)
    yield from (("warning", text) for text in about.warnings)


def account_rows(result: Compared) -> Iterator[tuple[str, str]]:
    """All that there is to say about one result, as lines with their labels. The verdict comes last."""
    yield "other", result.name
    yield from _remarks(result)
    if result.word is not None:
        yield "word", show_folded(result.word, WORD_IN_ACCOUNT)
        yield "outcomes", f"the reference has {result.reference}, and the other has {result.other}"
    if result.tapes:
        yield "tapes", _tapes(result.tapes, WORD_IN_ACCOUNT)
    reason = result.error or result.evidence
    yield "verdict", f"{result.verdict}: {reason}" if reason else result.verdict


def _tapes(tapes: tuple[Word, Word], width: int) -> str:
    return f"the reference leaves {show_folded(tapes[0], width)}, and the other {show_folded(tapes[1], width)}"


def table_row(result: Compared) -> tuple[str, ...]:
    """The result's cells, under `TITLES`."""
    word = "" if result.word is None else show_folded(result.word, WORD_IN_TABLE)
    if result.tapes:
        remark = _tapes(result.tapes, WORD_IN_TABLE)
    else:
        remark = result.error or ("" if result.verdict == "different" else result.evidence)
    if remark.startswith((f"{result.name}: ", f"{result.name}, ")):
        remark = remark[len(result.name) + 2 :]
    return result.name, result.verdict, word, result.reference or "", result.other or "", remark


def remark_rows(results: Sequence[Compared]) -> Iterator[tuple[str, str]]:
    """The assumptions and warnings below a table. One that many files share is given once."""
    named = grouped((remark, result.name) for result in results for remark in dict.fromkeys(_remarks(result)))
    for (label, text), names in sorted(named.items(), key=lambda item: item[0][0]):
        who = f"all {len(names):,}" if len(names) == len(results) > 1 else ", ".join(names)
        yield label, f"{who}: {text}"


def as_table(reference: ReferenceSummary, results: Sequence[Compared]) -> str:
    """The reference, a row for each result, the remarks on them, and the counts."""
    rows = [table_row(result) for result in results]
    used = [n for n in range(len(TITLES)) if n < 2 or any(row[n] for row in rows)]
    table = columns([[row[n] for n in used] for row in (TITLES, *rows)])
    closing = columns([*remark_rows(results), ("verdicts", tally(results))])
    return f"{columns(list(reference_rows(reference)))}\n{table}\n{closing}"


def as_csv(results: Sequence[Compared]) -> str:
    """A row for each result. Whatever comes from a file stays text in a spreadsheet, and stays on its line."""
    return f"{CSV_TITLES}\n" + write_csv(map(_csv_row, results))


def _csv_row(result: Compared) -> list[str | int | None]:
    def text(value: str | None) -> str:
        return guarded(printable(value or ""))

    def plain(word: Word | None) -> str:
        return "" if word is None else text(_as_typed(word, result.symbols))

    reference_tape, other_tape = result.tapes or (None, None)
    return [
        text(result.name),
        result.verdict,
        plain(result.word),
        None if result.word is None else len(result.word),
        result.reference,
        result.other,
        plain(reference_tape),
        plain(other_tape),
        result.up_to,
        text(result.error),
        text(result.evidence),
        text(" | ".join(result.assumptions)),
        text(" | ".join(result.warnings)),
    ]


def _as_typed(word: Word, symbols: Word) -> str:
    """The word as a list of words has it: with spaces only where its symbols need them."""
    alphabet = {*symbols, *word}
    if not word:
        return next((name for name in EMPTY_WORDS if not alphabet.issuperset(name) and name not in alphabet), "")
    joined = "".join(word)
    with suppress(InputError):
        if parse_word(joined, alphabet) == word:
            # A list's reader trims its cells.
            return joined if joined == joined.strip() else f'"{joined}"'
    return " ".join(word)
