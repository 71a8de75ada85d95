"""How a list spells a word or a tape in one cell.

Any text can be a word, so the machine's alphabet settles the doubts: ``# a`` is a remark and ``ε`` the empty word
only where they cannot be spelled in it. Cells stay text, so ``007`` keeps its zeros.
"""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from exactnda.machines.words import parse_word
from exactnda.support.delimited import unguarded
from exactnda.support.errors import InputError, quote

EMPTY_WORDS = ("ε", "ϵ", "λ", "Λ", "eps", "epsilon", "lambda", "(empty)", '""', "''")

_RETYPED = re.compile(r"[0-9]+[.,]0|[0-9]([.,][0-9]+)?[eE]\+[0-9]+")
_GUARDED = re.compile(r"=?\"(.*)\"|'([^']+)")


@dataclass(frozen=True)
class Notation:
    """The meaning of a list's text for a machine with this input alphabet."""

    alphabet: frozenset[str]

    def spells(self, text: str) -> bool:
        """Whether the text, as it stands, is a word of the alphabet."""
        try:
            parse_word(text, self.alphabet)
        except InputError:
            return False
        return True

    def is_remark(self, line: str, delimiter: str = "") -> bool:
        if not re.match(r"\s*(#+(\s|$)|//|```)", line):
            return False
        return not self.spells(line.split(delimiter)[0] if delimiter else line)

    def word(self, cell: str) -> str:
        """The cell without what a spreadsheet, or its user, puts around text to keep it text."""
        if self.alphabet.issuperset(cell):
            return cell
        if "\ufffd" in cell:
            raise InputError("the word holds a character that cannot be read; save the list as UTF-8")
        if _RETYPED.fullmatch(cell) and not self.spells(cell):
            raise InputError(f"{quote(cell)} is a word that a spreadsheet made a number of; format the column as text")
        guard = _GUARDED.fullmatch(cell)
        bare = (guard[1] or guard[2] or "") if guard else unguarded(cell)
        return self.unless_empty(cell if bare == cell or self.spells(cell) else bare)

    def tape(self, cell: str) -> str | None:
        """The tape that the cell expects; None if it expects nothing."""
        if not cell or (cell == "-" and not self.spells(cell)):
            return None
        return self.word(cell)

    def unless_empty(self, text: str) -> str:
        """The text with its accents composed, or nothing if it is a name of the empty word."""
        if not self.alphabet.issuperset(text):
            text = unicodedata.normalize("NFC", text)
        return "" if text in EMPTY_WORDS and not self.spells(text) else text

    def holds_word(self, cell: str) -> bool:
        """Whether the cell stands for a word of the alphabet."""
        try:
            return self.spells(self.word(cell))
        except InputError:
            return False
