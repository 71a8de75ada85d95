"""2-tag systems on Minsky's 7-state, 4-symbol universal machine (Minsky 1967, section 14.8)."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

from exactnda.machines.words import Word
from exactnda.support.errors import InputError, quote

HALT, STOP = "H", "."

_LETTER = r"[^\s;,.>→-]"


@dataclass(frozen=True)
class TagSystem:
    """A 2-tag system: a step appends the production of the word's first letter, and removes the first two letters.

    >>> "".join(TagSystem.parse("a -> a; b -> bH").tape("bbb")[0])
    '110101110000010011011yyAyyAyy'
    """

    productions: tuple[tuple[str, str], ...]
    halt: str = HALT

    @classmethod
    def parse(cls, text: str) -> TagSystem:
        """Read ``a -> a; b -> bH``. ``H`` halts, unless a clause such as ``Z halts`` names another letter."""
        productions: dict[str, str] = {}
        halt = HALT
        for clause in filter(None, map(str.strip, re.split(r"[;,\n]", text))):
            if match := re.fullmatch(rf"({_LETTER})\s+halts", clause):
                halt = match[1]
            elif match := re.fullmatch(rf"({_LETTER})\s*(?:->|→)((?:\s*{_LETTER})+)", clause):
                if match[1] in productions:
                    raise InputError(f"the letter {quote(match[1])} has two productions")
                productions[match[1]] = "".join(match[2].split())
            else:
                raise InputError(f'{quote(clause)} is not a production such as "b -> bH"; none may be empty')
        return cls(tuple(productions.items()), halt)

    def __post_init__(self) -> None:
        if not self.productions or self.halt in dict(self.productions):
            raise InputError(f"a tag system needs productions, and none for the halting letter {self.halt}")
        for _, production in self.productions:
            self._require_letters(production)

    @cached_property
    def _all(self) -> dict[str, str]:
        return {**dict(self.productions), self.halt: STOP * 3}

    def _require_letters(self, word: str) -> None:
        for letter in word:
            if letter not in self._all:
                raise InputError(f"the letter {quote(letter)} has no production")

    @cached_property
    def _numbers(self) -> dict[str, int]:
        numbers, following = {STOP: 0}, 1
        for letter, production in self._all.items():
            numbers[letter] = following
            following += len(production)
        return numbers

    def tape(self, word: str) -> tuple[Word, int]:
        """The start tape of Minsky's machine for this word, and the place of its head."""
        word = "".join(word.split())
        self._require_letters(word)
        if len(word) < 2:
            raise InputError("the word of a tag system needs at least two letters")
        blocks = (
            "11" + "01".join("0" * self._numbers[letter] for letter in reversed(production))
            for production in reversed(self._all.values())
        )
        program = "".join(blocks) + "11"
        return tuple(program + "A".join("y" * self._numbers[letter] for letter in word)), len(program)

    def read(self, cells: Word) -> str | None:
        """The word on the cells right of the head after a tag step; None if they hold none."""
        letters = {"y" * number: letter for letter, number in self._numbers.items()}
        pieces = "".join(cells).rstrip("0").split("A")
        return "".join(letters[piece] for piece in pieces) if set(pieces) <= letters.keys() else None

    def follows(self, word: str, successor: str | None) -> bool:
        """Whether one tag step leads from `word` to `successor`."""
        return len(word) >= 2 and successor == word[2:] + self._all.get(word[0], "")
