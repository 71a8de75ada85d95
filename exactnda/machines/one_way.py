"""Turing machines whose tapes have a left end, as machines on two-way tapes.

The first cell of each tape holds a marked copy of its symbol. The rule "on a, write b, go left" gets the twin "on ⊢a,
write ⊢b, stay". So the mark never moves, the head never passes it, and the run has the same steps and states.

The first tape gets its mark with the input. Further tapes must begin blank, so the first step marks them, from a copy
of the start state.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from exactnda.machines.base import Machine, two_way_tape
from exactnda.machines.turing import TuringMachine, TuringRule
from exactnda.machines.words import Configuration, Word

MARK = "⊢"


@dataclass(frozen=True, repr=False)
class OneWayMachine(TuringMachine):
    """The machine `unmarked` on one-way tapes. It takes its input, and gives its tape, without the `mark`."""

    unmarked: TuringMachine = field(kw_only=True, repr=False)
    mark: str = field(kw_only=True)

    def input_symbols(self) -> Word:
        return self.unmarked.input_symbols()

    def initial(self, word: Word, head: int = 0, repeat: Word = ()) -> Configuration:
        self.unmarked.initial(word, head, repeat)  # It refuses a head that is off the word.
        first, *rest = word or repeat or (self.blank,)
        return super().initial((self.mark + first, *rest), head, repeat)

    def tape(self, configuration: Configuration) -> Word:
        plain = {self.mark + symbol: symbol for symbol in self.input_symbols()}
        cells = tuple(plain.get(symbol, symbol) for symbol in super().tape(configuration))
        return two_way_tape(self.sides[1], (), cells)

    def describe(self) -> str:
        return f"{self.unmarked.describe()}, one-way {'tape' if self.tapes == 1 else 'tapes'}"


def one_way(machine: TuringMachine) -> OneWayMachine:
    """The machine whose heads stay on the first cell where they would move left.

    >>> left = TuringMachine([("A", "a", "b", "L", "B")], start="A", blank="_")
    >>> one_way(left).rule_lines
    ('A, a → B, b, L', 'A, ⊢a → B, ⊢b, S')
    """
    mark = _unused_mark({*machine.states, *(symbol for alphabet in machine.symbols for symbol in alphabet)})
    marked = OneWayMachine(
        tuple(twin for rule in machine.rules for twin in _twins(rule, mark)),
        machine.start,
        machine.blank,
        machine.tapes,
        machine.states,
        tuple((*alphabet, *(mark + symbol for symbol in alphabet)) for alphabet in machine.symbols),
        machine.accept,
        machine.reject,
        machine.otherwise,
        machine.aliases,
        unmarked=machine,
        mark=mark,
    )
    return marked if machine.tapes == 1 else _marking_further_tapes(marked)


def without_marks(machine: Machine) -> Machine:
    """The machine with the states and symbols of its file."""
    return machine.unmarked if isinstance(machine, OneWayMachine) else machine


def _unused_mark(names: set[str]) -> str:
    """A mark that makes none of the names into another of them."""
    mark = MARK
    while any(mark + name in names for name in names):
        mark += MARK
    return mark


def _marking_further_tapes(machine: OneWayMachine) -> OneWayMachine:
    """The machine with a copy of its start state, which takes the blanks of the further tapes for marked ones."""
    start, copy, further = machine.start, machine.mark + machine.start, machine.tapes - 1
    first_steps = [
        replace(rule, state=copy, read=rule.read[:1] + (machine.blank,) * further)
        for rule in machine.rules
        if rule.state == start and rule.read[1:] == (machine.mark + machine.blank,) * further
    ]
    return replace(
        machine,
        rules=(*first_steps, *machine.rules),
        start=copy,
        states=(*machine.states, copy),
        accept=machine.accept | {copy} if start in machine.accept else machine.accept,
        reject=machine.reject | {copy} if start in machine.reject else machine.reject,
        aliases=(*machine.aliases, (copy, dict(machine.aliases).get(start, start))),
    )


def _twins(rule: TuringRule, mark: str) -> Iterator[TuringRule]:
    """The rule for each choice of the heads that stand on their first cell."""
    choices = [
        [(read, write, move), (mark + read, mark + write, "S" if move == "L" else move)]
        for read, write, move in zip(rule.read, rule.write, rule.move, strict=True)
    ]
    for actions in itertools.product(*choices):
        reads, writes, moves = zip(*actions, strict=True)
        yield TuringRule(rule.state, reads, writes, moves, rule.next, rule.place)
