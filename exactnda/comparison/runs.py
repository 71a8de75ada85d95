"""One machine's runs on many words, and what the end of a run says about its word.

The runs are those of `verify`, with the shift alone: no network is stepped.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from exactnda.comparison.input_symbols import all_symbols
from exactnda.formats.document import Document
from exactnda.machines import TuringMachine
from exactnda.machines.base import two_way_tape
from exactnda.machines.one_way import without_marks
from exactnda.machines.words import Word
from exactnda.network.construction import construct
from exactnda.replay.driver import RunDriver
from exactnda.replay.engines.full import PlainShiftEngine
from exactnda.support.errors import InputError
from exactnda.support.options import MAX_SYMBOLS, Outcome

MAX_REMEMBERED = 100_000
"""The runs that a runner keeps, so that the reference takes each only once for a whole folder."""


class RunEnd(NamedTuple):
    """How a run ended. `tape` is None if it was not asked for, or if the word could not be put on it."""

    outcome: Outcome
    steps: int = 0
    tape: Word | None = None


def require_runs(document: Document, *, with_tapes: bool) -> None:
    """Refuse a machine whose runs on words have nothing to compare."""
    machine = document.machine
    if machine.is_endless(machine.input_index()) and not document.observers:
        raise InputError("its input is endless, so it neither accepts nor rejects a word", file=document.name)
    if with_tapes and not machine.has_tape:
        cause = f"--compare-tapes needs a machine with a tape, not a {machine.describe().partition(',')[0]}"
        raise InputError(cause, file=document.name)


def strangers_to(document: Document, symbols: Word) -> Word:
    """Those of the symbols that the machine must be widened by, since its wildcards may read them.

    A Turing machine that states no input alphabet is widened too, since it may accept before it meets such a symbol.
    """
    machine = document.machine
    may_accept_early = isinstance(machine, TuringMachine) and machine.accept and without_marks(machine) is machine
    if not machine.has_tape or not (document.open_alphabet or (may_accept_early and not document.stated_input_symbols)):
        return ()
    return tuple(sorted(set(symbols) - set(document.input_alphabet)))


class Runner:
    """Runs one machine on one word after another.

    Attributes:
        known: The symbols that a word may have. Any other makes the machine reject.
        blank: The blank of its tape, if it has one.
    """

    def __init__(self, document: Document, strangers: Word, limit: int, *, with_tapes: bool) -> None:
        if strangers and document.open_alphabet:
            document = replace(document, machine=document.open_alphabet.widen((*document.input, *strangers)))
        elif strangers and isinstance(narrow := document.machine, TuringMachine):
            first, *others = narrow.symbols
            document = replace(document, machine=replace(narrow, symbols=((*first, *strangers), *others)))
        machine = document.machine
        self._document = replace(document, open_alphabet=None)
        self._limit, self._with_tapes = limit, with_tapes
        self.blank = machine.sides[1].blank if machine.has_tape else None
        self.known = set(document.stated_input_symbols) or all_symbols(document)
        if self.blank is not None:
            self.known.add(self.blank)
        self._halting_rejects = any(observer.outcome == "accepted" for observer in document.observers) or (
            isinstance(machine, TuringMachine) and bool(machine.accept)
        )
        # The driver takes a whole construction, and the compact one costs least.
        self._built = construct(machine, construction="compact")
        self._engine = PlainShiftEngine(RunDriver(self._built, self._document).rules)
        self._remembered: dict[Word, RunEnd] = {}

    def run(self, word: Word) -> RunEnd:
        """The end of the run on this word."""
        if word in self._remembered:
            return self._remembered[word]
        end = self._run(word) if self.known.issuperset(word) else RunEnd("rejected")
        if len(self._remembered) < MAX_REMEMBERED:
            self._remembered[word] = end
        return end

    def _run(self, word: Word) -> RunEnd:
        document, engine = self._document.with_input(word), self._engine
        driver = RunDriver(self._built, document, max_symbols=MAX_SYMBOLS)
        engine.steps = engine.moves = 0
        driver.begin(engine, document.initial())
        outcome = driver.drive(engine, self._limit)
        has_tape = self._with_tapes and outcome != "running"
        return RunEnd(outcome, engine.steps, self._built.machine.tape(engine.configuration()) if has_tape else None)

    def accepts(self, end: RunEnd) -> bool | None:
        """Whether a finished run accepts its word; None if it does not say.

        A machine that has a way to accept, and halts otherwise, has not accepted. One without may mean either by
        halting: some books accept by halting, and a machine that computes has no verdict at all.
        """
        if end.outcome == "halted":
            return False if self._halting_rejects else None
        return end.outcome == "accepted"

    def readings(self, tape: Word) -> set[tuple[str | None, ...]]:
        """The tape with None for the blank, since files spell that in many ways; also without a leading end marker."""
        leader = self._document.loose.leader if self._document.loose else ()
        tapes = [tape]
        if leader and tape[:1] == leader[:1]:
            tapes.append(two_way_tape(self._document.machine.sides[1], (), tape[1:]))
        return {tuple(None if symbol == self.blank else symbol for symbol in cells) for cells in tapes}
