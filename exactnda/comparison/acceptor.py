"""A finite automaton as a complete table of numbers, which is the form that comparisons work on."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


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
