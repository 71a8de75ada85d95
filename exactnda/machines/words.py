"""Words, sides and configurations: what every level of the construction talks about.

A configuration is n one-sided sequences, each written nearest symbol first.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from exactnda.support import fields
from exactnda.support.errors import InputError, listing, printable, quote

Word: TypeAlias = tuple[str, ...]
Words: TypeAlias = tuple[Word, ...]
"""One word for each side. A cell is named by the words that a step pops there."""
Dotted: TypeAlias = tuple[Word, Word]
"""The words left and right of the dot, both in reading order."""


@dataclass(frozen=True)
class Stream:
    """The content of one side.

    Attributes:
        symbols: The symbols, nearest first.
        repeat: The word that follows them for ever. If it is empty, the content is a finite word.
    """

    symbols: Word
    repeat: Word = ()

    def take(self, count: int) -> Word:
        """The nearest `count` symbols."""
        if count <= len(self.symbols):
            return self.symbols[:count]
        return self.symbols + tuple(itertools.islice(itertools.cycle(self.repeat), count - len(self.symbols)))

    def drop(self, count: int) -> Stream:
        """What lies beyond the nearest `count` symbols."""
        if count <= len(self.symbols) or not self.repeat:
            return Stream(self.symbols[count:], self.repeat)
        turn = (count - len(self.symbols)) % len(self.repeat)
        return Stream((), self.repeat[turn:] + self.repeat[:turn])


Configuration: TypeAlias = tuple[Stream, ...]


@dataclass(frozen=True)
class Side:
    """The alphabets of one side of a configuration, which is a one-sided sequence of symbols.

    An alphabet's order is the paper's numbering γ.

    Attributes:
        head: An alphabet for each leading position; usually none, or just the states. A single one may stand alone.
        tail: The alphabet of all further positions. Its first symbol is the blank.

    Raises:
        InputError: An alphabet is empty, repeats a symbol, or is of the wrong type.

    Example:
        >>> side = Side(head=["p", "q"], tail="_ab")
        >>> side.blank, side.numbers(("q", "b", "a")), side.count(depth=2)
        ('_', [1, 2, 1], 6)
    """

    head: tuple[Word, ...]
    tail: Word

    def __post_init__(self) -> None:
        leading = fields.sequence(self.head, "head", "an alphabet for each leading position")
        if leading and all(map(fields.is_name, leading)):
            leading = (leading,)
        head = tuple(fields.spelled(alphabet, "head", ()) for alphabet in leading)
        fields.assign(self, head=head, tail=fields.spelled(self.tail, "tail", ()))
        for alphabet in (*self.head, self.tail):
            require_alphabet(alphabet)

    @property
    def blank(self) -> str:
        """The symbol with the digit 0, which fills the side beyond its content."""
        return self.tail[0]

    def alphabet(self, position: int) -> Word:
        """The symbols that can stand at this position, where 0 is the nearest."""
        return self.head[position] if position < len(self.head) else self.tail

    @cached_property
    def _numberings(self) -> tuple[dict[str, int], ...]:
        return tuple({symbol: n for n, symbol in enumerate(alphabet)} for alphabet in (*self.head, self.tail))

    def numbering(self, position: int) -> dict[str, int]:
        """The digit γ of each symbol at this position."""
        return self._numberings[min(position, len(self.head))]

    def numbers(self, word: Word) -> list[int]:
        """The digits of a word that starts at the nearest position. A stray symbol raises `InputError`."""
        try:
            leading = [gamma[symbol] for gamma, symbol in zip(self._numberings[:-1], word, strict=False)]
            return leading + list(map(self._numberings[-1].__getitem__, word[len(self.head) :]))
        except KeyError:
            position = next(p for p, symbol in enumerate(word) if symbol not in self.numbering(p))
            raise outside(word[position], self.alphabet(position)) from None

    def spell(self, numbers: Sequence[int]) -> Word:
        """The word that has these digits; the inverse of `numbers`."""
        leading = [alphabet[n] for alphabet, n in zip(self.head, numbers, strict=False)]
        return (*leading, *map(self.tail.__getitem__, numbers[len(self.head) :]))

    def count(self, depth: int) -> int:
        """How many words of this length the side can start with."""
        beyond = max(depth - len(self.head), 0)
        return math.prod(map(len, self.head[:depth])) * int(len(self.tail) ** beyond)

    def words(self, depth: int) -> list[Word]:
        """All words of this length that the side can start with, in the order of their encodings."""
        return list(itertools.product(*map(self.alphabet, range(depth))))

    def stream(self, symbols: Iterable[str], repeat: Word = ()) -> Stream:
        """The one shortest way to write `symbols` followed for ever by `repeat`, or else by blanks."""
        word, cycle = tuple(symbols), repeat or (self.blank,)
        size = len(cycle)
        period = next(p for p in range(1, size + 1) if size % p == 0 and cycle[:p] * (size // p) == cycle)
        end = len(word)
        while end > len(self.head) and word[end - 1] == cycle[(end - 1 - len(word)) % period]:
            end -= 1
        turn = (end - len(word)) % period
        return Stream(word[:end], cycle[turn:period] + cycle[:turn])


def require_alphabet(alphabet: Word) -> None:
    """Refuse an alphabet that is empty or does not number its symbols one to one."""
    if not alphabet:
        raise InputError("an alphabet is empty")
    seen: set[str] = set()
    for symbol in alphabet:
        if not isinstance(symbol, str) or not symbol:
            raise InputError("a symbol or state must be text of at least one character")
        if symbol in seen:
            raise InputError(f"{quote(symbol)} is repeated in an alphabet")
        seen.add(symbol)


def outside(symbol: str, alphabet: Iterable[str]) -> InputError:
    """The error for a symbol that is not in the alphabet."""
    return InputError(f"the symbol {quote(symbol)} is not in the alphabet ({listing(alphabet)})")


def front(configuration: Configuration, depths: Sequence[int]) -> Words:
    """The nearest symbols of each side."""
    return tuple(stream.take(depth) for stream, depth in zip(configuration, depths, strict=True))


def begins_with(words: Words, beginnings: Words) -> bool:
    """Whether each side begins with its word of `beginnings`."""
    return all(word[: len(beginning)] == beginning for word, beginning in zip(words, beginnings, strict=True))


def parse_word(text: str | Sequence[str], alphabet: Collection[str]) -> Word:
    """The word that a user typed: a symbol a character, or with spaces between where symbols are longer.

    >>> parse_word("010", "01"), parse_word("b< b 1", ["1", "b", "b<"])
    (('0', '1', '0'), ('b<', 'b', '1'))
    """
    known = set(alphabet)
    if not isinstance(text, str):
        word = fields.names(text, "")
    elif all(len(symbol) == 1 for symbol in known):
        word = tuple(c for c in text if c in known or not c.isspace())
    elif text in known:
        word = (text,)
    else:
        word = tuple(text) if known.issuperset(text) else tuple(text.split())
    for symbol in word:
        if symbol not in known:
            error = outside(str(symbol), alphabet)
            if len(str(symbol)) > 1 and isinstance(text, str):
                error.cause += "; separate symbols by spaces"
            raise error
    return word


def visible(symbol: str) -> str:
    """A symbol for display, where a space would pass for none."""
    return "␣" if symbol == " " else symbol


def show_word(word: Word, limit: int = 60, *, spaced: bool | None = None) -> str:
    """A word for display. Of a long one the middle is left out, and counted.

    >>> show_word(tuple("abcdefgh"), 4), show_word(("up", "a b"))
    ('ab…(4 more)…gh', 'up "a b"')
    """
    if spaced is None:
        spaced = any(len(symbol) > 1 for symbol in set(word))
    if len(word) > limit:
        half = limit // 2
        ends = (show_word(end, limit, spaced=spaced) for end in (word[:half], word[-half:]))
        return f"{' ' * spaced}…({len(word) - 2 * half:,} more)…{' ' * spaced}".join(ends)
    if not spaced:
        return printable("".join(word))
    return printable(" ".join(f'"{symbol}"' if " " in symbol and not _is_set(symbol) else symbol for symbol in word))


def show_rule_word(word: Word) -> str:
    """A word of a rule for display: with spaces between its symbols, and ε if it is empty."""
    return show_word(tuple(map(visible, word)), spaced=True) or "ε"


def show_symbol(symbol: str) -> str:
    """One symbol or state for display among others."""
    return show_rule_word((symbol,))


def show_dotted(dotted: Dotted) -> str:
    """A dotted word for display."""
    return ".".join(show_rule_word(half) if half else "" for half in dotted)


def _is_set(name: str) -> bool:
    """Whether the name is a set of states, whose braces already show where it ends."""
    return name.startswith("{") and name.find("}") == len(name) - 1
