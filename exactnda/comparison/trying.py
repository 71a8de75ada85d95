"""Two machines that are not both finite automata, compared on one word after another.

No finite test shows that such machines are the same. So the verdict is `different`, with the first word that tells
them apart, or else `undecided`.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

from exactnda.comparison.input_symbols import all_symbols, shared_symbols
from exactnda.comparison.product import unknown_symbols
from exactnda.comparison.repeats import show_folded
from exactnda.comparison.result import Compared
from exactnda.comparison.runs import RunEnd, Runner, require_runs, strangers_to
from exactnda.formats.document import Document
from exactnda.formats.lists.word_list import WordList, list_name, read_cases
from exactnda.machines.base import counted
from exactnda.machines.words import Word, parse_word
from exactnda.support.errors import InputError, listing
from exactnda.support.progress import Progress, warner

USUAL_WORDS = 2_500
"""Without ``--max-length``, the words go up to the greatest length that gives no more than so many."""

USUAL_LENGTH = 40
"""That length is at most this, which matters for an alphabet of one symbol."""

USUAL_WORK = 1_000_000
"""Without ``--max-length``, no further word is begun after so many steps of both machines together."""


@dataclass(frozen=True)
class WordChoice:
    """Which words to try, and how to run them.

    Attributes:
        listed: The words of a list, shortest first; None for all short words.
        max_length: The length up to which all words are tried; None for as far as stays quick.
        symbols: The symbols of those words; None for the machines' input symbols.
        limit: The most steps of one run.
        with_tapes: Whether the tapes are compared too.
    """

    listed: tuple[Word, ...] | None
    max_length: int | None
    symbols: Word | None
    limit: int
    with_tapes: bool


def read_words(words: WordList, reference: Document, charset: str | None, progress: Progress) -> tuple[Word, ...]:
    """The words of a list in the reference's notation, shortest first. What the list expects of them is not used."""
    name, alphabet = list_name(words), reference.input_alphabet

    def warn(message: str) -> None:
        warner(progress)(f"{name}: {message}")

    accepts = reference.machine.accepts_by() is not None
    found = set()
    for case in read_cases(words, alphabet, charset, warn, has_tape=reference.machine.has_tape, accepts=accepts):
        if reference.open_alphabet is None:
            found.add(_cut_into_symbols(case.input, alphabet))
            continue
        word, head = reference.open_alphabet.read(case.input)
        if head:
            raise InputError("a word that is compared cannot place the head", file=name, place=f"line {case.line}")
        found.add(word)
    if not found:
        raise InputError("the list has no words; write ε for the empty word", file=name)
    if strangers := sorted({symbol for word in found for symbol in word} - set(alphabet)):
        warn(f"the words hold {listing(strangers)}, which the reference does not name")
    return tuple(sorted(found, key=lambda word: (len(word), word)))


def _cut_into_symbols(text: str, alphabet: Word) -> Word:
    """The word that the text spells. It may have symbols that only the other machine knows."""
    try:
        return parse_word(text, alphabet)
    except InputError:
        has_long_symbols = any(len(symbol) > 1 for symbol in alphabet)
        return tuple(text.split()) if has_long_symbols else parse_word(text, {*alphabet, *"".join(text.split())})


def usual_length(symbols: int) -> int:
    """The greatest length, of at least 1, up to which so many symbols give no more than `USUAL_WORDS` words.

    >>> usual_length(1), usual_length(2), usual_length(3), usual_length(26)
    (40, 10, 6, 2)
    """
    length, words = 1, 1 + symbols
    while length < USUAL_LENGTH and words + symbols ** (length + 1) <= USUAL_WORDS:
        length += 1
        words += symbols**length
    return length


@dataclass
class _Findings:
    """What the words so far have shown, short of a difference."""

    tried: int = 0
    steps: int = 0
    unfinished: int = 0
    first_unfinished: str = ""
    without_verdict: int = 0
    stopped_at: int | None = None
    """The length at which the usual work was used up."""


class WordComparer:
    """Compares machines with one reference, whose runs it keeps."""

    def __init__(self, reference: Document, choice: WordChoice, progress: Progress) -> None:
        require_runs(reference, with_tapes=choice.with_tapes)
        self._reference, self._choice, self._progress = reference, choice, progress
        self._runners: dict[Word, Runner] = {}

    def compare(self, other: Document, name: str) -> Compared:
        """The verdict on one machine, which is never `same`."""
        choice = self._choice
        require_runs(other, with_tapes=choice.with_tapes)
        symbols, assumptions = self._symbols(other)
        ours = self._reference_runner(symbols)
        # The reference's blank in a word is an empty cell, however the other machine spells that.
        needed = tuple(symbol for symbol in symbols if symbol != ours.blank)
        theirs = Runner(other, strangers_to(other, needed), choice.limit, with_tapes=choice.with_tapes)
        length = usual_length(len(symbols)) if choice.max_length is None else choice.max_length
        findings = _Findings()
        words = _words_up_to(symbols, length) if choice.listed is None else iter(choice.listed)
        result = self._first_difference(name, words, ours, theirs, findings) or self._undecided(name, length, findings)
        return replace(
            result,
            symbols=symbols,
            unfinished=findings.unfinished,
            assumptions=assumptions,
            warnings=tuple(self._warnings(findings)),
        )

    def _symbols(self, other: Document) -> tuple[Word, tuple[str, ...]]:
        """The symbols of the words, and what was assumed in choosing them."""
        if self._choice.listed is not None:
            return tuple(sorted({symbol for word in self._choice.listed for symbol in word})), ()
        if self._choice.symbols is not None:
            return self._choice.symbols, ()
        symbols = shared_symbols(self._reference, other)
        left_out = sorted((all_symbols(self._reference) | all_symbols(other)) - set(symbols))
        if not left_out:
            return symbols, ()
        assumption = (
            f"the input symbols are taken to be {listing(symbols) or 'none'}, so no word holds {listing(left_out)}; "
            "--symbols changes that"
        )
        return symbols, (assumption,)

    def _reference_runner(self, symbols: Word) -> Runner:
        strangers, choice = strangers_to(self._reference, symbols), self._choice
        if strangers not in self._runners:
            self._runners[strangers] = Runner(self._reference, strangers, choice.limit, with_tapes=choice.with_tapes)
        return self._runners[strangers]

    def _first_difference(
        self, name: str, words: Iterator[Word], ours: Runner, theirs: Runner, findings: _Findings
    ) -> Compared | None:
        """The verdict `different`, if a word shows it. All else that the words show goes into `findings`."""
        is_bounded = self._choice.listed is None and self._choice.max_length is None
        for word in words:
            if is_bounded and word and findings.steps > USUAL_WORK:
                findings.stopped_at = len(word)
                break
            self._progress(f"words for {name}", findings.tried, None)
            findings.tried += 1
            their_word = _respelled(word, ours, theirs)
            expected = ours.run(word)
            found = RunEnd("running") if expected.outcome == "running" else theirs.run(their_word)
            findings.steps += expected.steps + found.steps
            if found.outcome == "running":
                findings.unfinished += 1
                who = "the reference" if expected.outcome == "running" else "the other"
                findings.first_unfinished = findings.first_unfinished or f"{who} on {show_folded(word, 40)}"
                continue
            verdicts = {ours.accepts(expected), theirs.accepts(found)}
            tapes = _differing_tapes(expected, found, ours, theirs)
            # An answer that cannot even take the word gives no tape, where the reference has computed one.
            lacks_tape = None in verdicts and expected.tape is not None and found.tape is None
            if verdicts == {True, False} or tapes or lacks_tape:
                evidence = self._evidence_of_difference(word, findings, by_tapes=verdicts != {True, False})
                evidence += unknown_symbols(word, tuple(ours.known), (*theirs.known, *set(word) - set(their_word)))
                return Compared(
                    name, "different", word, expected.outcome, found.outcome, evidence=evidence, tapes=tapes
                )
            if None in verdicts and not self._choice.with_tapes:
                findings.without_verdict += 1
        return None

    def _evidence_of_difference(self, word: Word, findings: _Findings, *, by_tapes: bool) -> str:
        if not word:
            evidence = "they differ on the empty word"
        elif self._choice.listed is not None:
            evidence = "no shorter word of the list tells them apart"
        else:
            evidence = "no shorter word tells them apart"
        if findings.unfinished:
            evidence += " within the step limit"
        return f"the tapes differ; {evidence}" if by_tapes else evidence

    def _undecided(self, name: str, length: int, findings: _Findings) -> Compared:
        tried = counted(findings.tried, "word")
        passed_over = findings.unfinished + findings.without_verdict
        caveat = f", but {passed_over:,} could not be compared" if passed_over else ""
        if self._choice.listed is not None:
            return Compared(name, "undecided", evidence=f"no difference on the {tried} of the list{caveat}")
        up_to = length if findings.stopped_at is None else findings.stopped_at - 1
        evidence = f"no difference on any word up to length {up_to:,}{caveat}; --max-length goes further"
        return Compared(name, "undecided", up_to=up_to, evidence=evidence)

    def _warnings(self, findings: _Findings) -> Iterator[str]:
        if findings.unfinished:
            yield (
                f"{counted(findings.unfinished, 'word')} could not be compared, since a run had not ended after "
                f"{counted(self._choice.limit, 'step')}: first {findings.first_unfinished}; see --steps"
            )
        if findings.without_verdict:
            yield (
                f"{counted(findings.without_verdict, 'word')} could not be compared, since a machine without "
                "accepting states only halted; name those states in its file, or give --compare-tapes"
            )


def _words_up_to(symbols: Word, length: int) -> Iterator[Word]:
    """All words up to this length: the shorter first, and then in sorted order."""
    for size in range(length + 1 if symbols else 1):
        yield from itertools.product(symbols, repeat=size)


def _respelled(word: Word, ours: Runner, theirs: Runner) -> Word:
    """The word for the other machine: with its blank in place of the reference's, unless it knows that symbol."""
    if theirs.blank is None or ours.blank in theirs.known or ours.blank not in word:
        return word
    return tuple(theirs.blank if symbol == ours.blank else symbol for symbol in word)


def _differing_tapes(expected: RunEnd, found: RunEnd, ours: Runner, theirs: Runner) -> tuple[Word, Word] | None:
    """Both tapes, if both runs have left one and they differ."""
    if expected.tape is None or found.tape is None or expected.tape == found.tape:
        return None
    return None if ours.readings(expected.tape) & theirs.readings(found.tape) else (expected.tape, found.tape)
