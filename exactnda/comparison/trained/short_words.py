"""The words on which the ways to read a network are tried, and the answers of a network or an automaton to them.

Words are kept as a tree, so that each costs one step. An *order* gives, for each input of the network, the index of
the automaton's symbol that it stands for. The empty word is never among the words.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from exactnda.comparison.acceptor import Acceptor
from exactnda.comparison.trained.model import TrainedNetwork

_MAX_LENGTH = 8
_MAX_UNARY_LENGTH = 12
_MAX_OF_ONE_LENGTH = 1024
_SAMPLE = 256
_MAX_COVERING_WORDS = 600


class Level(NamedTuple):
    """The words of one length. Each is a word of the level before, given by its index there, and one more letter."""

    parents: np.ndarray
    letters: np.ndarray


WordTree: TypeAlias = list[Level]


def word_count(tree: WordTree) -> int:
    """How many words a tree holds."""
    return sum(len(level.letters) for level in tree)


def short_words(letters: int) -> WordTree:
    """All words of each short length, or a seeded sample of them where they are too many.

    >>> word_count(short_words(2))
    510
    """
    random = np.random.default_rng(0)
    tree: WordTree = []
    count = 1
    for _ in range(_MAX_LENGTH if letters > 1 else _MAX_UNARY_LENGTH):
        extensions = count * letters
        if extensions <= _MAX_OF_ONE_LENGTH or not tree:
            chosen = np.arange(extensions)
        else:
            chosen = random.choice(extensions, min(max(_SAMPLE, 4 * letters), _MAX_OF_ONE_LENGTH), replace=False)
        tree.append(Level(chosen // letters, chosen % letters))
        count = len(chosen)
    return tree


def covering_words(acceptor: Acceptor) -> WordTree:
    """Words that take each move of the automaton and go on until its answer changes, with all their prefixes.

    They reach the states that short words miss. A large automaton is covered only in part.
    """
    levels: list[dict[tuple[int, int], int]] = []
    count = 0
    for word in _through_each_move(acceptor):
        parent = 0
        for length, symbol in enumerate(word):
            if length == len(levels):
                levels.append({})
            level = levels[length]
            if (parent, symbol) not in level:
                level[parent, symbol] = len(level)
                count += 1
            parent = level[parent, symbol]
            if count == _MAX_COVERING_WORDS:
                break
        if count == _MAX_COVERING_WORDS:
            break
    return [Level(*np.array(list(level)).T) for level in levels]


def _through_each_move(acceptor: Acceptor) -> Iterator[list[int]]:
    onward = _towards_other_answer(acceptor)
    reaching: dict[int, list[int]] = {0: []}
    waiting = deque([0])
    while waiting:
        state = waiting.popleft()
        for symbol, target in enumerate(acceptor.moves[state]):
            word = [*reaching[state], symbol]
            if target not in reaching:
                reaching[target] = word.copy()
                waiting.append(target)
            end = target
            while end in onward and acceptor.accepting[end] == acceptor.accepting[target]:
                word.append(onward[end])
                end = acceptor.moves[end][onward[end]]
            yield word


def _towards_other_answer(acceptor: Acceptor) -> dict[int, int]:
    """For each state from which the answer can change, the first symbol of a shortest word that changes it."""
    onward: dict[int, int] = {}
    sources: list[list[tuple[int, int]]] = [[] for _ in acceptor.states]
    for state, row in enumerate(acceptor.moves):
        for symbol, target in enumerate(row):
            if acceptor.accepting[target] == acceptor.accepting[state]:
                sources[target].append((state, symbol))
            else:
                onward.setdefault(state, symbol)
    waiting = deque(onward)
    while waiting:
        for state, symbol in sources[waiting.popleft()]:
            if state not in onward:
                onward[state] = symbol
                waiting.append(state)
    return onward


def network_answers(network: TrainedNetwork, tree: WordTree, inputs: np.ndarray) -> np.ndarray:
    """Whether the network accepts each word (a row), under each row of `inputs` (a column).

    A row of `inputs` gives, for each letter, the input that is fed for it.
    """
    columns = len(inputs)
    hidden = np.zeros((1, columns, network.size))
    answers = []
    # Weights that were trained for tanh may overflow under ReLU, which then simply gives wrong answers.
    with np.errstate(all="ignore"):
        for parents, letters in tree:
            stepped = network.step(hidden[parents].reshape(-1, network.size), inputs.T[letters].ravel())
            answers.append(network.accepts(stepped).reshape(-1, columns))
            hidden = stepped.reshape(-1, columns, network.size)
    return np.vstack(answers)


class AutomatonTable:
    """An automaton as arrays, to run it under many orders at once."""

    def __init__(self, acceptor: Acceptor) -> None:
        self.symbol_count = len(acceptor.symbols)
        # A state is kept as the start of its row, so that a step is one sum and one look-up.
        self._moves = np.array(acceptor.moves, dtype=np.intp).ravel() * self.symbol_count
        self._accepting = np.repeat(acceptor.accepting, self.symbol_count)

    def answers(self, tree: WordTree, orders: np.ndarray) -> np.ndarray:
        """Whether the automaton accepts each word (a row), under each of the orders (a column)."""
        symbols = np.ascontiguousarray(orders.T)
        states = np.zeros((1, len(orders)), dtype=np.intp)
        answers = []
        for parents, letters in tree:
            states = self._moves.take(states[parents] + symbols[letters])
            answers.append(self._accepting.take(states))
        return np.vstack(answers)
