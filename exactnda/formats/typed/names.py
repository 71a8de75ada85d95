"""The look-up of a machine's names in the lines around its rules, where they may be set in another type.

>>> states = Names(["q_0", "q_1"])
>>> states.find("q₀"), states.find("`q1`."), states.find("q2")
('q_0', 'q_1', None)
>>> states.leading("q0, q1 and q2")
(['q_0', 'q_1'], ' and q2')
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cached_property

from exactnda.formats.typed.marks import loosely_unmarked
from exactnda.formats.typed.markup import folded
from exactnda.machines.base import grouped

_FIRST_NAME = re.compile(r"\s*([^\s,;(){}]+)")
_NEXT_NAME = re.compile(r"(?:[\s,]|\b(?:and|or)\b|[&|/]\s|\([^()]*\)(?=,| and ))*([^\s,;(){}]+)")


class Names:
    """The states or the symbols of a machine."""

    def __init__(self, names: Iterable[str]) -> None:
        self.all = dict.fromkeys(names)

    @cached_property
    def _by_fold(self) -> dict[str, list[str]]:
        return grouped((folded(name), name) for name in self.all)

    def find(self, text: str) -> str | None:
        """The one name that the text spells, if need be without its quotes, marks or closing punctuation."""
        if text in self.all:
            return text
        ended = re.sub(r"(?<=.)[.,;:]$", "", text)
        bare = re.sub(r"""^['"‘“](.+)['"’”]$""", r"\1", ended)
        for spelling in (text, ended, bare, loosely_unmarked(bare).name):
            alike = [spelling] if spelling in self.all else self._by_fold.get(folded(spelling), [])
            if len(alike) == 1:
                return alike[0]
        return None

    def leading(self, text: str) -> tuple[list[str], str]:
        """The names with which the text begins, and the rest of it. A full stop ends the list."""
        found, position = list[str](), 0
        while (piece := (_NEXT_NAME if found else _FIRST_NAME).match(text, position)) and (name := self.find(piece[1])):
            found.append(name)
            position = piece.end()
            if piece[1].endswith((".", ":")) and piece[1] != name:
                return found, "." + text[position:]
        return found, text[position:]

    def mentioned(self, text: str) -> list[str]:
        """The names anywhere in the text."""
        return list(filter(None, map(self.find, re.findall(r"[^\s,;(){}]+", text))))
