"""Turing machines that seem to be written for a tape with a left end, as Sipser's are, and run on one without.

Most such machines never pass the end, and then the tape does not matter. So short words are run until a head passes
it, and the two tapes are compared. A machine that walks left to find the blank before its input needs the two-way tape,
and one word that shows this settles the question.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from exactnda.formats.document import Document
from exactnda.formats.slips.advice import at
from exactnda.machines import TuringMachine, TuringRule
from exactnda.machines.base import two_way_tape
from exactnda.machines.one_way import OneWayMachine
from exactnda.machines.turing import MOVES
from exactnda.machines.words import Word, show_word
from exactnda.support.errors import InputError, quote

SHORT_WORDS, LONGEST_SHORT_WORD = 200, 8
STEPS_FOR_A_SHORT_WORD, STEPS_FOR_SHORT_WORDS = 500, 20_000
STEPS_FOR_INPUTS = 100_000
PATIENCE = 4
"""How many times as long as the one-way run the two-way run is followed, before it counts as endless."""


def is_in_question(document: Document) -> bool:
    """Whether the file follows Sipser's conventions, and leaves its tape open."""
    machine, loose = document.machine, document.loose
    if loose is None or loose.tape or not isinstance(machine, TuringMachine) or isinstance(machine, OneWayMachine):
        return False
    return machine.blank in ("⊔", "␣") or loose.cites_sipser or bool(machine.accept and machine.reject)


def doubts(document: Document, inputs: Iterable[str]) -> Iterator[str]:
    """A warning if the left end changes the result on a short word, on the document's input or on one of `inputs`."""
    machine = document.machine
    if not is_in_question(document):
        return
    assert isinstance(machine, TuringMachine) and document.loose is not None
    search = _Search(machine, cites_sipser=document.loose.cites_sipser)
    search.try_words(((word, 0) for word in _short_words(machine)), STEPS_FOR_A_SHORT_WORD, STEPS_FOR_SHORT_WORDS)
    if not search.witness and not search.needs_two_way_tape:
        search.try_words(_given_words(document, inputs), STEPS_FOR_INPUTS // 2, STEPS_FOR_INPUTS)
    if search.witness and not search.needs_two_way_tape:
        word, rule = search.witness
        yield at(
            rule.place,
            f"on the input {quote(show_word(word) or 'ε')} the head passes the left end, where Sipser's would stay, "
            "and that changes the result; say which is meant with --tape one-way or --tape two-way",
        )


def _short_words(machine: TuringMachine) -> Iterator[Word]:
    """The shortest words of the likely input symbols: those that no rule brings, and plain ones that are read first."""
    put = {rule.write[0] for rule in machine.rules if rule.write[0] != rule.read[0]}
    first = [rule.read[0] for rule in machine.rules if rule.state == machine.start and rule.read[0] != machine.blank]
    plain = {symbol for symbol in first if symbol.isdigit() or symbol in ("a", "b", "c")}
    symbols = [symbol for symbol in machine.symbols[0][1:] if symbol not in put or symbol in plain]
    if set(first).isdisjoint(symbols):
        symbols += first
    words = (itertools.product(symbols, repeat=length) for length in range(LONGEST_SHORT_WORD + 1))
    return itertools.islice(itertools.chain.from_iterable(words), SHORT_WORDS)


def _given_words(document: Document, inputs: Iterable[str]) -> Iterator[tuple[Word, int]]:
    """Each input with its head's place. One that the machine cannot take is refused where it is run."""
    if not document.repeat and 0 <= document.head <= len(document.input):
        yield document.input, document.head
    for text in inputs:
        with suppress(InputError):
            yield document.with_input(text).input, 0


class _Passage(NamedTuple):
    """A rule that moves a head off the left end, and what the heads then see on a one-way and on a two-way tape."""

    rule: TuringRule
    staying: Word
    beyond: Word


class _Run(NamedTuple):
    """How far a run came. Its `result` is None if it has not stopped."""

    steps: int
    result: tuple[str, Word] | None
    first_passage: _Passage | None


class _Search:
    """Runs words on both kinds of tape.

    Attributes:
        witness: The first word on which the one-way run stops with another result, and the rule that passes the end.
        needs_two_way_tape: Whether some word has shown that the machine expects blanks before its input.
    """

    def __init__(self, machine: TuringMachine, *, cites_sipser: bool) -> None:
        self.machine, self.cites_sipser = machine, cites_sipser
        self.table = {(rule.state, rule.read): rule for rule in machine.rules}
        self.sources = {rule.state for rule in machine.rules}
        self.walking_left = {rule.state for rule in machine.rules if rule.next == rule.state and "L" in rule.move}
        self.witness: tuple[Word, TuringRule] | None = None
        self.needs_two_way_tape = False

    def try_words(self, words: Iterable[tuple[Word, int]], steps_for_each: int, steps_left: int) -> None:
        """Compare the runs on these words, each given with its head's place, for as long as the steps last."""
        for word, head in words:
            one_way = self._run(word, head, min(steps_for_each, steps_left), has_left_end=True)
            steps_left -= one_way.steps + 1
            if passage := one_way.first_passage:
                two_way = self._run(word, head, STEPS_FOR_A_SHORT_WORD + PATIENCE * one_way.steps, has_left_end=False)
                steps_left -= two_way.steps
                is_stuck = one_way.result is None and two_way.result is not None
                self.needs_two_way_tape = self._expects_blank(passage, is_stuck=is_stuck)
                if one_way.result not in (None, two_way.result):
                    self.witness = self.witness or (word, passage.rule)
            if self.needs_two_way_tape or steps_left <= 0:
                return

    def _expects_blank(self, passage: _Passage, *, is_stuck: bool) -> bool:
        """Whether the machine goes on from the blank beyond the end, and has looked for it or has no other way on."""
        state = passage.rule.next
        beyond, staying = self.table.get((state, passage.beyond)), self.table.get((state, passage.staying))
        if beyond is None or self._rejects(beyond) or beyond == staying:
            return False
        if staying is None or is_stuck or state in self.walking_left:
            return True
        return self._rejects(staying) and not self.cites_sipser

    def _rejects(self, rule: TuringRule) -> bool:
        return rule.next not in self.sources and self.machine.outcome(((rule.next,),)) == "rejected"

    def _run(self, word: Word, head: int, limit: int, *, has_left_end: bool) -> _Run:
        machine, blank = self.machine, self.machine.blank
        tapes = [dict(enumerate(word)), *({} for _ in range(1, machine.tapes))]
        heads = [head] + [0] * (machine.tapes - 1)

        def under(places: list[int]) -> Word:
            return tuple([tape.get(place, blank) for tape, place in zip(tapes, places, strict=True)])

        state, passage = machine.start, None
        for steps in range(limit):
            rule = self.table.get((state, under(heads)))
            if rule is None:
                return _Run(steps, self._result(state, tapes[0]), passage)
            for k, tape in enumerate(tapes):
                tape[heads[k]] = rule.write[k]
                heads[k] += MOVES[rule.move[k]]
            if has_left_end and -1 in heads:
                beyond, heads = heads, [max(place, 0) for place in heads]
                passage = passage or _Passage(rule, under(heads), under(beyond))
            state = rule.next
        return _Run(limit, None, passage)

    def _result(self, state: str, tape: dict[int, str]) -> tuple[str, Word]:
        """What matters of a stop: of a rejection only that it is one, and else the state and the tape."""
        if self.machine.outcome(((state,),)) == "rejected":
            return "", ()
        return state, two_way_tape(self.machine.sides[1], (), tuple(tape[place] for place in sorted(tape)))
