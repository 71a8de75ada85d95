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
from typing import IO, Any

from exactnda.bulk.outcomes import outcome_matches
from exactnda.bulk.words_list import Case, WordList, list_name, read_cases
from exactnda.bulk.words_replay import Replayer, ever_accepts, has_tape
from exactnda.formats.document import Document
from exactnda.formats.loading import Source, load
from exactnda.formats.summary import summarize
from exactnda.formats.tables.vocabulary import BLANKS
from exactnda.machines.base import two_way_tape
from exactnda.machines.words import Word, parse_word
from exactnda.network import Network
from exactnda.network.construction import MAX_UNITS
from exactnda.prover.proof import Proof, prove
from exactnda.replay.lockstep import Mismatch
from exactnda.replay.options import DEFAULT_STEPS, MAX_SYMBOLS, Options
from exactnda.support.errors import InputError
from exactnda.support.files import MEGABYTE, PathLike
from exactnda.support.limits import BUDGET
from exactnda.support.progress import Progress, Warn, silent
from exactnda.verification.verify import acceptance_json, build

STANDINGS = ("matching", "differing", "unchecked", "not run")


@dataclass(frozen=True)
class WordResult:
    """One word's run. `match` is None where nothing was expected, or where `error` says why there was no run."""

    input: str
    line: int
    expected: str | None = None
    expected_tape: str | None = None
    outcome: str | None = None
    steps: int | None = None
    tape: Word | None = None
    match: bool | None = None
    error: str | None = None
    mismatch: Mismatch | None = field(default=None, repr=False)

    @property
    def standing(self) -> str:
        """The one heading of the summary that it counts under."""
        return "not run" if self.error else {True: "matching", False: "differing", None: "unchecked"}[self.match]

    def to_json(self) -> dict[str, Any]:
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


@dataclass
class Survey:
    """What one look through the list has found."""

    count: int = 0
    last_line: int = 0
    longest_input: int = 0
    longest_tape: int = 0
    expects_outcomes: bool = False
    expects_tapes: bool = False
    symbols: dict[str, None] = field(default_factory=dict)

    def note(self, case: Case, document: Document) -> None:
        self.count += 1
        self.last_line = case.line
        self.longest_input = max(self.longest_input, len(case.input))
        self.longest_tape = max(self.longest_tape, len(case.tape or ""))
        self.expects_outcomes |= case.outcome is not None
        self.expects_tapes |= case.tape is not None
        if document.open_alphabet:
            word, _ = document.open_alphabet.read(case.input)
            self.symbols.update(dict.fromkeys(word))


class Trial:
    """A network with its proof, and the words that wait for it. `verdict` and `counts` follow `results`."""

    def __init__(
        self,
        document: Document,
        survey: Survey,
        cases: Iterable[Case],
        options: Options,
        network: Network | PathLike | None,
        progress: Progress,
    ) -> None:
        self.survey, self._cases, self._open = survey, cases, document.open_alphabet
        self.document = replace(_widened(document, tuple(survey.symbols)), open_alphabet=None).with_input(())
        progress("build", 0, None)
        self.built = build(self.document, options, network)
        self.proof = prove(self.built, options.budget, progress)
        self.has_tape = has_tape(self.document)
        self.counts = Counter(dict.fromkeys(STANDINGS, 0))
        self.mismatch: Mismatch | None = None
        self._replayer = Replayer(self.built, self.document, options, certified=self.proof.verdict == "certified")
        self.leaps = self._replayer.leaps

    @property
    def verdict(self) -> str:
        """On the network, not on the words. A replay that goes wrong refutes whatever the proof found."""
        return "refuted" if self.mismatch else self.proof.verdict

    @property
    def passed(self) -> bool:
        """Whether the network is certified, every word has been run, and none differs."""
        return self.verdict == "certified" and self.counts["matching"] + self.counts["unchecked"] == self.survey.count

    def results(self) -> Iterator[WordResult]:
        for case in self._cases:
            result = self._result(case)
            self.counts[result.standing] += 1
            self.mismatch = self.mismatch or result.mismatch
            yield result

    def _result(self, case: Case) -> WordResult:
        listed = (case.input, case.line, case.outcome, case.tape)
        try:
            word, head = self._open.read(case.input) if self._open else (case.input, None)
            end = self._replayer.run(self.document.with_input(word, head))
        except InputError as error:
            return WordResult(*listed, error=error.cause)
        is_expected = case.outcome is not None or case.tape is not None
        if end.mismatch:
            return WordResult(*listed, steps=end.steps, match=False if is_expected else None, mismatch=end.mismatch)
        match = outcome_matches(case.outcome or "halted", end.outcome) and self.tape_matches(case.tape, end.tape)
        return WordResult(*listed, end.outcome, end.steps, end.tape, match if is_expected else None)

    def tape_matches(self, expected: str | None, found: Word | None) -> bool:
        """Whether the text is this tape. Blanks at its ends do not count, and any usual sign is the blank."""
        if expected is None:
            return True
        side = self.built.machine.sides[1]
        blanks = {sign for sign in BLANKS if len(sign) == 1} - set(side.tail)
        if self._open and self._open.read(" ")[0] == (side.blank,):
            blanks.add(" ")
        try:
            written = parse_word(expected, {*side.tail, *blanks})
        except InputError:
            return False
        cells = tuple(side.blank if symbol in blanks else symbol for symbol in written)
        return two_way_tape(side, (), cells) == found

    def summary(self) -> dict[str, Any]:
        """All of the JSON but the words."""
        example = self.proof.counterexample or (self.mismatch and self.mismatch.example)
        return {
            "passed": self.passed,
            "verdict": self.verdict,
            "counts": {standing.replace(" ", "_"): count for standing, count in self.counts.items()},
            "units": len(self.built.network.units),
            "encoding": self.built.encoding.kind,
            "leapt": self.leaps,
            "construction": self.built.kind,
            "proof": self.proof.to_json(),
            "counterexample": example and example.to_json(),
            "understood": summarize(self.document, self.built.machine),
            **acceptance_json(self.built),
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


def _kept(spool: IO[bytes]) -> Iterator[Case]:
    spool.seek(0)
    return (Case(*json.loads(line)) for line in spool)


@contextmanager
def open_trial(
    document: Document,
    words: WordList,
    options: Options,
    network: Network | PathLike | None = None,
    *,
    charset: str | None = None,
    warn: Warn,
    progress: Progress = silent,
) -> Iterator[Trial]:
    """Read the list, then build and prove."""
    survey, takes_tapes = Survey(), has_tape(document)
    with tempfile.SpooledTemporaryFile(MEGABYTE) as spool:
        alphabet, accepts = document.input_alphabet, ever_accepts(document)
        for case in read_cases(words, alphabet, charset, warn, has_tape=takes_tapes, accepts=accepts):
            if case.tape is not None and not takes_tapes:
                cause = "a tape is expected, but this machine has none"
                raise InputError(cause, file=list_name(words), place=f"line {case.line}")
            survey.note(case, document)
            spool.write(json.dumps(case).encode() + b"\n")
        if not survey.count:
            raise InputError("the list has no words; write ε for the empty word", file=list_name(words))
        yield Trial(document, survey, _kept(spool), options, network, progress)


@dataclass(frozen=True)
class WordResults:
    """The result of `test_words`. `verdict` is on the network, and `warnings` are about the list."""

    verdict: str
    proof: Proof = field(repr=False)
    words: tuple[WordResult, ...] = field(repr=False)
    warnings: tuple[str, ...]
    _summary: dict[str, Any] = field(repr=False)

    @property
    def failures(self) -> tuple[WordResult, ...]:
        """The words that differ, or could not be run."""
        return tuple(word for word in self.words if word.match is False or word.error)

    @property
    def passed(self) -> bool:
        """Whether ``exactnda test`` would exit 0."""
        return self.verdict == "certified" and not self.failures

    def to_json(self) -> dict[str, Any]:
        """What ``test --json`` prints."""
        return {"words": [word.to_json() for word in self.words], **self._summary}


def test_words(
    machine: Source,
    words: WordList,
    *,
    steps: int | str = DEFAULT_STEPS,
    engine: str = "auto",
    encoding: str | None = None,
    construction: str | None = None,
    network: Network | PathLike | None = None,
    max_units: int = MAX_UNITS,
    budget: int = BUDGET,
    max_symbols: int = MAX_SYMBOLS,
    charset: str | None = None,
) -> WordResults:
    """Prove the machine's network once, and replay each word.

    `words` is the path of a list, a mapping from words to outcomes, or any iterable of words and of tuples
    (word, outcome) or (word, outcome, tape). The other arguments are the options of ``exactnda test``.

    >>> result = test_words("anbn", {"aabb": True, "aab": "accept"})
    >>> result.verdict, [word.match for word in result.words]
    ('certified', [True, False])
    """
    options = Options(steps, engine, encoding, max_units, budget, max_symbols=max_symbols, construction=construction)
    warnings: list[str] = []
    with open_trial(load(machine), words, options, network, charset=charset, warn=warnings.append) as trial:
        results = tuple(trial.results())
    return WordResults(trial.verdict, trial.proof, results, tuple(warnings), trial.summary())


# Or else pytest would take it for a test in every module that imports it.
test_words.__test__ = False  # type: ignore[attr-defined]
