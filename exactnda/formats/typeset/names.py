r"""States and symbols in LaTeX, spelled so that no two are the same.

>>> print(state("q1"), state("a&b"), symbol("%"))
$q_{1}$ \textit{a\&b} \texttt{\%}
>>> found(state("q1") + ", " + symbol("%"))
['q1', '%']
"""

from __future__ import annotations

import re
from functools import cache

from exactnda.support.latex import glyph

_SPACES = (r"\ ", r"{\textvisiblespace}")
BREAK = r"\allowbreak{}"
_CODE = r"\{\\scriptsize\[U\+(10[0-9A-F]{4}|[0-9A-F]{4,5})\]\}"
_NAME = re.compile(r"\$([A-Za-z])(?:_\{([0-9]+)\})?\$|\\text(?:it|tt)\{((?:\\.|[^{}\\]|\{(?:\\.|[^{}\\])*\})+)\}")


@cache
def _characters() -> dict[str, str]:
    """What each piece of LaTeX stands for. Of two characters that print alike, the later keeps the glyph."""
    printable = filter(str.isprintable, map(chr, range(0x21, 0x2800)))
    known = {glyph(c)[0]: c for c in printable if "U+" not in glyph(c)[0]}
    return known | dict.fromkeys(_SPACES, " ") | {BREAK: ""}


@cache
def _pieces() -> re.Pattern[str]:
    longer = sorted((piece for piece in _characters() if len(piece) > 1), key=len, reverse=True)
    return re.compile("|".join([_CODE, *map(re.escape, longer), "."]))


def _spelled(name: str, space: str) -> str:
    pieces = []
    for character in name:
        latex = glyph(character)[0]
        if character == " ":
            pieces.append(space)
        elif _characters().get(latex) == character:
            pieces.append(latex)
        else:
            pieces.append(rf"{{\scriptsize[U+{ord(character):04X}]}}")
    return "".join(pieces)


def state(name: str) -> str:
    if indexed := re.fullmatch(r"([A-Za-z])([0-9]{0,8})", name):
        return f"${indexed[1]}_{{{indexed[2]}}}$" if indexed[2] else f"${name}$"
    return rf"\textit{{{_spelled(name, _SPACES[name != name.strip()])}}}"


def symbol(name: str) -> str:
    """One that could pass for the empty word or for a cell's punctuation is quoted."""
    typed = rf"\texttt{{{_spelled(name, _SPACES[1])}}}"
    return f"`{typed}'" if name in ("ε", ",") else typed


def found(cell: str) -> list[str]:
    """The names in a cell, in order."""

    def character(piece: re.Match[str]) -> str:
        return chr(int(piece[1], 16)) if piece[1] else _characters().get(piece[0], piece[0])

    return [letter + index + _pieces().sub(character, text) for letter, index, text in _NAME.findall(cell)]


def breakable(text: str, room: float) -> str:
    """The text, in which a name that is wider than `room` may break anywhere."""

    def broken(name: re.Match[str]) -> str:
        if not name[3] or width(name[0]) <= room:
            return name[0]
        pieces = (piece[0] for piece in _pieces().finditer(name[3]))
        return name[0].removesuffix(name[3] + "}") + BREAK.join(pieces) + "}"

    return _NAME.sub(broken, text)


def width(cell: str) -> float:
    """An estimate in em, on the generous side."""
    rest = re.sub(r"\\[a-z]+", "mm", _NAME.sub("", cell))
    letters = (c for name in found(cell) for c in name)
    return sum(max(0.53, min(glyph(c)[1], 4)) for c in letters) + 0.42 * len(re.sub(r"[${}\\]", "", rest))
