"""Two finite automata, compared on words of every length by their product.

A word leads the two automata to a pair of states. They accept the same words exactly if no word leads to a pair in
which only one accepts. The pairs are searched breadth first and with the symbols in sorted order, so each is first
reached by its shortest word, and among those by the first in sorted order.
"""

from __future__ import annotations

from typing import TypeAlias

from exactnda.comparison.acceptor import Acceptor
from exactnda.comparison.result import Compared
from exactnda.machines.base import counted
from exactnda.machines.words import Word
from exactnda.support.errors import listing

StatePair: TypeAlias = tuple[int | None, int | None]
"""A state of each automaton. None is for one that has met a symbol that it does not know, and so rejects."""


def compare_acceptors(reference: Acceptor, other: Acceptor, name: str, max_pairs: int) -> Compared:
    """The verdict on `other`, over the union of the alphabets. Beyond `max_pairs` pairs of states it is undecided."""
    symbols = tuple(sorted({*reference.symbols, *other.symbols}))
    left_columns, right_columns = _columns(reference, symbols), _columns(other, symbols)
    pairs: list[StatePair] = [(0, 0)]
    reached_from: dict[StatePair, tuple[StatePair, str] | None] = {(0, 0): None}
    for done, pair in enumerate(pairs):
        left, right = pair
        outcomes = _outcome(reference, left), _outcome(other, right)
        if outcomes[0] != outcomes[1]:
            word = _word_to(pair, reached_from)
            evidence = "no shorter word tells them apart" if word else "they differ on the empty word"
            evidence += unknown_symbols(word, reference.symbols, other.symbols)
            return Compared(name, "different", word, *outcomes, evidence=evidence, symbols=symbols)
        if done >= max_pairs:
            # Every pair that a shorter word leads to stands before this one.
            up_to = len(_word_to(pair, reached_from)) - 1
            evidence = (
                f"they agree on all words up to length {up_to:,}, but their product has more than "
                f"{counted(max_pairs, 'state')}; see --max-states"
            )
            return Compared(name, "undecided", up_to=up_to, evidence=evidence, symbols=symbols)
        # Pairs beyond the first one over the limit would never be looked at.
        if len(pairs) <= max_pairs:
            for symbol, left_column, right_column in zip(symbols, left_columns, right_columns, strict=True):
                target = _move(reference, left, left_column), _move(other, right, right_column)
                if target not in reached_from:
                    reached_from[target] = pair, symbol
                    pairs.append(target)
    evidence = f"they agree on words of every length, by their product of {counted(len(pairs), 'state')}"
    if not any(reference.accepting):
        # That is what two files give whose marks for accepting states were not understood.
        evidence = "neither accepts any word; check how their accepting states are marked"
    return Compared(name, "same", evidence=evidence, symbols=symbols)


def unknown_symbols(word: Word, of_reference: Word, of_other: Word) -> str:
    """A clause for each machine that rejects the word because its alphabet lacks some of the symbols."""
    clauses = ""
    for who, known in (("the reference", of_reference), ("the other", of_other)):
        if unknown := sorted(set(word) - set(known)):
            clauses += f"; {who} does not know the symbol{'s' if len(unknown) > 1 else ''} {listing(unknown)}"
    return clauses


def _columns(acceptor: Acceptor, symbols: Word) -> list[int | None]:
    """The acceptor's own index of each symbol, or None where it has none."""
    indices = {symbol: n for n, symbol in enumerate(acceptor.symbols)}
    return [indices.get(symbol) for symbol in symbols]


def _move(acceptor: Acceptor, state: int | None, column: int | None) -> int | None:
    return None if state is None or column is None else acceptor.moves[state][column]


def _outcome(acceptor: Acceptor, state: int | None) -> str:
    return "accepted" if state is not None and acceptor.accepting[state] else "rejected"


def _word_to(pair: StatePair, reached_from: dict[StatePair, tuple[StatePair, str] | None]) -> Word:
    backwards = []
    while step := reached_from[pair]:
        pair, symbol = step
        backwards.append(symbol)
    return tuple(reversed(backwards))
