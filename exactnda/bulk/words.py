"""Test a machine on a list of words: one proof, then each word replayed and compared with what is expected.

The list is read to its end first and kept in a temporary file. So a faulty row is refused before any work, and a
machine that declares no alphabet is widened once, for all its words.
"""

from __future__ import annotations

import json
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any

from exactnda.formats.document import Document
from exactnda.formats.lists.outcomes import outcome_matches
from exactnda.formats.lists.word_list import Case, WordList, list_name, read_cases
from exactnda.formats.loading import Source, read_source
from exactnda.formats.vocabulary import BLANKS
from exactnda.machines.base import two_way_tape
from exactnda.machines.words import Word, parse_word, show_word
from exactnda.prover.proof import prove
from exactnda.replay.lockstep import Conclusion, Mismatch, Replayer, conclude, short_repr
from exactnda.support.errors import InputError
from exactnda.support.files import MEGABYTE, PathLike, require_outputs
from exactnda.support.options import Options, Outcome
from exactnda.support.progress import Progress, Warn
from exactnda.verification.result import given_network_json, understood_json
from exactnda.verification.rounding import advise
from exactnda.verification.verify import announce_warnings, build, with_doubts_of_run

MARKS = {"matching": "ok", "differing": "FAIL", "unchecked": "", "not run": "ERROR"}
"""The headings that words are counted under, each with its mark in a table."""

WIDEST = 40
"""The most symbols of a word or a tape that a table shows."""

SAMPLE_CHARACTERS = 100_000
"""How much of a list is kept for the doubts about the machine. They could not run more."""


@dataclass(frozen=True)
class WordResult:
    """The run of one word of a list, and whether it ended as expected.

    Attributes:
        input: The word as the list gives it.
        line: Its line in the file, or its place among words given in Python, counted from 1.
        expected: The outcome that the list expects, if any.
        expected_tape: The tape that the list expects, if any.
        outcome: "accepted", "rejected", "halted" or "running". None after an `error` or a `mismatch`.
        steps: How many steps were replayed with all levels in agreement. None after an `error`.
        tape: The tape at the end, from its first to its last non-blank cell, if the machine has one.
        match: Whether outcome and tape are as expected. None if nothing was expected, or after an `error`.
        error: Why the word could not be run, such as a symbol that the machine does not know.
        mismatch: The step at which the network, the NDA or the shift did not follow the machine, if there was one.
    """

    input: str
    line: int
    expected: str | None = None
    expected_tape: str | None = None
    outcome: Outcome | None = None
    steps: int | None = None
    tape: Word | None = None
    match: bool | None = None
    error: str | None = None
    mismatch: Mismatch | None = None

    @property
    def standing(self) -> str:
        """The heading that the word is counted under: "matching", "differing", "unchecked" or "not run"."""
        return "not run" if self.error else {True: "matching", False: "differing", None: "unchecked"}[self.match]

    def to_json(self) -> dict[str, Any]:
        """The word's entry under "words" in ``test --json``."""
        always = {"input": self.input, "outcome": self.outcome, "steps": self.steps, "match": self.match}
        where_present = {
            "line": self.line,
            "expected": self.expected,
            "tape": None if self.tape is None else list(self.tape),
            "expected_tape": self.expected_tape,
            "error": self.error,
            "mismatch": self.mismatch and self.mismatch.to_json(),
        }
        return always | {key: value for key, value in where_present.items() if value is not None}

    def __repr__(self) -> str:
        names = ("input", "match", "error", "mismatch", "outcome", "expected", "tape", "expected_tape", "steps", "line")
        return short_repr(self, names)


def has_failed(word: WordResult) -> bool:
    """Whether the word differs, could not be run, or has shown the network to be wrong."""
    return bool(word.match is False or word.error or word.mismatch)


def table_cells(word: WordResult) -> dict[str, str]:
    """The word's row in a table, by column. The column without a title holds its mark."""
    expected = [word.expected, None if word.expected_tape is None else f"tape {_shown(word.expected_tape)}"]
    fault = word.mismatch and f"the {word.mismatch.level} goes wrong at step {word.mismatch.step:,}"
    return {
        "": MARKS["differing" if word.mismatch else word.standing],
        "line": str(word.line),
        "input": _shown(word.input),
        "steps": "" if word.steps is None else f"{word.steps:,}",
        "outcome": word.outcome or "",
        "tape": "" if word.tape is None else _shown(word.tape),
        "expected": ", ".join(filter(None, expected)),
        "remark": fault or word.error or "",
    }


def _shown(word: str | Word) -> str:
    return show_word(tuple(word), WIDEST) or "ε"


def tally(counts: Counter[str]) -> str:
    """The counts of words as text, such as "3 matching, 1 differing"."""
    return ", ".join(f"{counts[standing]:,} {standing}" for standing in MARKS if counts[standing]) or "none"


def has_tape(document: Document) -> bool:
    """Whether a run leaves a tape to compare."""
    return document.machine.tape(document.with_input(()).initial()) is not None


def ever_accepts(document: Document) -> bool:
    """Whether a run can end as accepted or rejected, and not only as halted."""
    is_observed = any(observer.outcome != "halted" for observer in document.observers)
    return is_observed or document.machine.accepts_by() is not None


@dataclass
class ListStatistics:
    """What is known of a list before any word is run: its sizes, what it expects, and the symbols that it brings."""

    count: int = 0
    last_line: int = 0
    longest_input: int = 0
    longest_tape: int = 0
    expects_outcomes: bool = False
    expects_tapes: bool = False
    symbols: dict[str, None] = field(default_factory=dict)
    first_words: list[str] = field(default_factory=list)
    characters: int = 0

    def add(self, case: Case, document: Document) -> None:
        self.count += 1
        self.last_line = case.line
        self.characters += len(case.input) + 1
        if self.characters <= SAMPLE_CHARACTERS:
            self.first_words.append(case.input)
        self.longest_input = max(self.longest_input, len(case.input))
        self.longest_tape = max(self.longest_tape, len(case.tape or ""))
        self.expects_outcomes |= case.outcome is not None
        self.expects_tapes |= case.tape is not None
        if document.open_alphabet:
            word, _ = document.open_alphabet.read(case.input)
            self.symbols.update(dict.fromkeys(word))


class WordTest:
    """A test of one network on a list of words. Making it builds and proves; `results` then runs the words.

    `conclusion`, `counts` and `mismatch` cover the words that `results` has given so far. `own_alphabet` is the
    machine's before the list widens it.
    """

    def __init__(
        self,
        document: Document,
        statistics: ListStatistics,
        cases: Iterable[Case],
        options: Options,
        progress: Progress,
    ) -> None:
        self.own_alphabet = document.input_alphabet
        self.statistics, self._cases, self._open = statistics, cases, document.open_alphabet
        widened = _widened(document, tuple(statistics.symbols))
        widened = with_doubts_of_run(widened, options, statistics.first_words)
        announce_warnings(widened, progress, known=document.warnings)
        self.document = replace(widened, open_alphabet=None).with_input(())
        progress("build", 0, None)
        self.built, proof = build(self.document, options, progress)
        self.proof = proof or prove(self.built, options.budget, progress)
        self.advice = advise(self.built, self.proof.counterexample, options.budget, progress)
        self.has_tape = has_tape(self.document)
        self.counts = Counter(dict.fromkeys(MARKS, 0))
        self.mismatch: Mismatch | None = None
        self._replayer = Replayer(self.built, self.document, options, certified=self.proof.verdict == "certified")
        self.leaps = self._replayer.leaps

    @property
    def conclusion(self) -> Conclusion:
        """The verdict on the network, not on the words, with its counterexample."""
        return conclude(self.proof.verdict, self.proof.counterexample, self.mismatch)

    @property
    def passed(self) -> bool:
        """Whether the network is certified, every word has been run, and none differs."""
        good = self.counts["matching"] + self.counts["unchecked"]
        return self.conclusion.verdict == "certified" and good == self.statistics.count

    def results(self) -> Iterator[WordResult]:
        """Run the words, one at a time."""
        for case in self._cases:
            result = self._result(case)
            self.counts[result.standing] += 1
            self.mismatch = self.mismatch or result.mismatch
            yield result

    def _result(self, case: Case) -> WordResult:
        listed = (case.input, case.line, case.outcome, case.tape)
        try:
            word, head = self._open.read(case.input) if self._open else (case.input, None)
            outcome, mismatch = self._replayer.run_input(self.document.with_input(word, head))
        except InputError as error:
            return WordResult(*listed, error=error.cause)
        engine, is_expected = self._replayer.engine, case.outcome is not None or case.tape is not None
        if mismatch:
            return WordResult(*listed, steps=engine.steps, match=False if is_expected else None, mismatch=mismatch)
        tape = self.built.machine.tape(engine.configuration()) if self.has_tape else None
        match = outcome_matches(case.outcome or "halted", outcome) and self.tape_matches(case.tape, tape)
        return WordResult(*listed, outcome, engine.steps, tape, match if is_expected else None)

    def tape_matches(self, expected: str | None, found: Word | None) -> bool:
        """Whether the text is this tape. Blanks at its ends do not count, and any usual sign is the blank."""
        if expected is None:
            return True
        side, alphabet = self.built.machine.sides[1], self.built.machine.input_symbols()
        blanks = {sign for sign in BLANKS if len(sign) == 1} - set(alphabet)
        if self._open and self._open.read(" ")[0] == (side.blank,):
            blanks.add(" ")
        try:
            written = parse_word(expected, {*alphabet, *blanks})
        except InputError:
            return False
        cells = tuple(side.blank if symbol in blanks else symbol for symbol in written)
        # What is put before the input may be left out.
        leader = self.document.loose.leader if self.document.loose else ()
        return found in (two_way_tape(side, (), cells), two_way_tape(side, (), leader + cells))

    def summary(self) -> dict[str, Any]:
        """All of the JSON but the words."""
        verdict, example = self.conclusion
        return {
            "passed": self.passed,
            "verdict": verdict,
            "counts": {standing.replace(" ", "_"): count for standing, count in self.counts.items()},
            "units": len(self.built.network.units),
            "encoding": self.built.encoding.kind,
            "leapt": self.leaps,
            "construction": self.built.kind,
            "proof": self.proof.to_json(),
            "counterexample": example and example.to_json(),
            "understood": understood_json(self.built, self.document),
            **given_network_json(self.built, self.advice),
        }


def _widened(document: Document, symbols: Word) -> Document:
    """The machine with all of these symbols that it can take. A word with another gets its own error."""
    with suppress(InputError):
        return document.with_input(symbols)
    possible = []
    for symbol in symbols:
        with suppress(InputError):
            document.with_input((symbol,))
            possible.append(symbol)
    return document.with_input(possible)


@contextmanager
def open_word_test(
    machine: Source, words: WordList, options: Options, output: PathLike | None, warn: Warn, progress: Progress
) -> Iterator[WordTest]:
    """A `WordTest` on this list, which is read to its end before the network is built and proved.

    `warn` hears the doubts about the list. `output` is refused now if it would overwrite one of the inputs.
    """
    if machine == words == "-":
        raise InputError("the machine and the words cannot both come from standard input")
    require_outputs([output], [machine, words, options.network])
    document = read_source(machine, options, shares_charset=True)
    announce_warnings(document, progress)
    statistics, takes_tapes = ListStatistics(), has_tape(document)
    with tempfile.SpooledTemporaryFile(MEGABYTE) as spool:
        alphabet, accepts = document.input_alphabet, ever_accepts(document)
        for case in read_cases(words, alphabet, options.charset, warn, has_tape=takes_tapes, accepts=accepts):
            if case.tape is not None and not takes_tapes:
                cause = "a tape is expected, but this machine has none"
                raise InputError(cause, file=list_name(words), place=f"line {case.line}")
            statistics.add(case, document)
            spool.write(json.dumps(case).encode() + b"\n")
        if not statistics.count:
            raise InputError("the list has no words; write ε for the empty word", file=list_name(words))
        spool.seek(0)
        cases = (Case(*json.loads(line)) for line in spool)
        yield WordTest(document, statistics, cases, options, progress)
