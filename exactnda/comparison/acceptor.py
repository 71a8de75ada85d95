"""A finite automaton as a complete table of numbers, which is the form that comparisons work on."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from exactnda.formats.document import Document
from exactnda.machines import Automaton
from exactnda.machines.subsets import WORK_PER_STATE, NondeterministicAutomaton, determinize
from exactnda.support.errors import InputError
from exactnda.support.options import MAX_STATES

UNUSED_INPUT = re.compile(r"<.+>")
"""A name among ``--symbols`` for a network's input that stands for no symbol, such as <pad>."""

SINK = "(sink)"
"""The name of the rejecting state that stands for every missing move. Primes are added while the name is taken."""


@dataclass(frozen=True)
class Acceptor:
    """A deterministic finite automaton that has a move for every state and symbol, and starts in state 0.

    Attributes:
        symbols: The alphabet, in sorted order. Elsewhere a symbol is its index here.
        states: The name of each state. All can be reached.
        accepting: Whether each state accepts.
        moves: For each state, the next state on each symbol.
    """

    symbols: tuple[str, ...]
    states: tuple[str, ...]
    accepting: tuple[bool, ...]
    moves: tuple[tuple[int, ...], ...]

    def accepts(self, word: Iterable[int]) -> bool:
        """Whether the word, given by the indices of its symbols, is accepted."""
        state = 0
        for symbol in word:
            state = self.moves[state][symbol]
        return self.accepting[state]

    def widened(self, further: Collection[str]) -> Acceptor:
        """The acceptor of the same words over a larger alphabet. Each further symbol leads to a new sink."""
        if not further:
            return self
        symbols, sink = tuple(sorted({*self.symbols, *further})), len(self.states)
        rows = [dict(zip(self.symbols, row, strict=True)) for row in self.moves]
        moves = tuple(tuple(row.get(symbol, sink) for symbol in symbols) for row in [*rows, {}])
        return Acceptor(symbols, (*self.states, _sink_name(self.states)), (*self.accepting, False), moves)


def _sink_name(states: Iterable[str]) -> str:
    name, taken = SINK, set(states)
    while name in taken:
        name += "'"
    return name


def acceptor_of(document: Document, max_states: int = MAX_STATES) -> Acceptor | None:
    """The acceptor of the words that a finite automaton accepts; None for any other machine.

    An automaton whose input is endless, or whose run is fed or ended from outside, counts as another machine.

    >>> from exactnda import load
    >>> acceptor_of(load("even-ones")).moves, acceptor_of(load("anbn"))
    (((0, 1), (1, 0)), None)
    """
    machine = document.machine
    if not isinstance(machine, Automaton) or machine.stacks or machine.endless:
        return None
    if document.observers or document.schedule():
        return None
    # The machine never accepts halfway through a transition.
    accept = machine.accept - {state for state, _ in machine.intermediate}
    if any(len(rule.read) != 1 for rule in machine.rules):
        # At most one chain of rules spells a word, so reading the rules as choices accepts the same words.
        written = NondeterministicAutomaton(
            machine.rules, machine.start, accept, machine.blank, machine.states, machine.symbols
        )
        machine = determinize(written, max_states)
        accept = machine.accept
    return _completed(machine, accept, max_states)


def _completed(machine: Automaton, accept: frozenset[str], max_states: int) -> Acceptor:
    """The acceptor of an automaton whose rules each read one symbol. States are numbered as they are reached."""
    symbols = tuple(sorted(set(machine.symbols) - {machine.blank}))
    targets = {(rule.state, rule.read[0]): rule.next for rule in machine.rules}
    sink = _sink_name(machine.states)
    most_moves = max(WORK_PER_STATE * max(max_states, MAX_STATES), len(targets) + len(symbols))
    states, numbers = [machine.start], {machine.start: 0}
    moves = []
    for state in states:
        if len(states) * len(symbols) > most_moves:
            raise InputError(f"the automaton's complete table has more than {most_moves:,} moves; see --max-states")
        row = []
        for symbol in symbols:
            target = targets.get((state, symbol), sink)
            if target not in numbers:
                numbers[target] = len(states)
                states.append(target)
            row.append(numbers[target])
        moves.append(tuple(row))
    return Acceptor(symbols, tuple(states), tuple(state in accept for state in states), tuple(moves))
