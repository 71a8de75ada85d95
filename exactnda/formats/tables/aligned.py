"""Tables whose columns only spaces keep apart.

>>> lines = [SourceLine("", text) for text in ("       0    1", "-> p   p    q", " * q        p")]
>>> [row.cells for row in next(splittings(lines))]
[['', '0', '1'], ['->p', 'p', 'q'], ['*q', '', 'p']]
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exactnda.formats.tables.sheets import Row, tidy
from exactnda.formats.typed import marks
from exactnda.formats.typed.lines import MAX_LINE, SourceLine, is_sentence
from exactnda.formats.typed.settings import is_setting

WIDEST = 100
"""In a table of more columns, no cell may be left empty."""

_AT_GAPS = re.compile(r"\S+(?: \S+)*")
_AT_SPACES = re.compile(r"δ?\([^()\n]{1,200}\)|\{[^{}\n]{1,200}\}(?!\S)|\[[^\[\]\n]{1,200}\](?!\S)|\S+")
_RULER = re.compile(r"[\s+|]*+(?:(?:-{3,}+|={2,}+|_{3,}+|[─━═┼╪╬]{2,}+)[\s+|]*+)+")


class _Piece(NamedTuple):
    text: str
    start: int
    end: int


def splittings(lines: Sequence[SourceLine]) -> Iterator[list[Row]]:
    """The lines cut at gaps of two spaces or more, and then at every space."""
    lines = [line._replace(text=line.text.expandtabs()) for line in lines if not _RULER.fullmatch(line.text)]
    earlier = None
    for pattern in (_AT_GAPS, _AT_SPACES):
        rows = [(line, pieces) for line in lines if (pieces := _pieces(line.text, pattern))]
        if rows != earlier:
            yield tidy(list(_placed(rows)))
        earlier = rows


def _pieces(text: str, pattern: re.Pattern[str]) -> list[_Piece]:
    """The line's cells with their places. Marks that stand apart from the first name are joined to it."""
    if len(text) > MAX_LINE or (is_setting(text) and not re.fullmatch(r"\s*\w+\s+=\s[^{]*", text)):
        return [_Piece(text.strip(), 0, len(text))]
    pieces = [_Piece(match[0], *match.span()) for match in pattern.finditer(text)]
    count = next((n for n, piece in enumerate(pieces) if not marks.roles_in_signs(piece.text)), 0)
    # In a header or a row across, a first - or + is more likely a symbol.
    if 0 < count <= 2 and (pieces[0].text not in "-+*" or pieces[1].start == pieces[0].end + 1):
        joined = "".join(piece.text for piece in pieces[: count + 1])
        if marks.loosely_unmarked(joined).roles and len(pieces) > count + 1 and not _is_rule(pieces[count].text):
            pieces[: count + 1] = [pieces[count]._replace(text=joined)]
    if len(pieces) > 2 and re.fullmatch(r"\(.*\)", pieces[1].text) and marks.roles_in_words(pieces[1].text[1:-1]):
        pieces[:2] = [pieces[0]._replace(text=f"{pieces[0].text} {pieces[1].text}")]
    if len(pieces) > 1:
        pieces[0] = pieces[0]._replace(text=re.sub(r"^([-+>→*@]{1,3}) (?=\w+$)", r"\1", pieces[0].text))
    return pieces


def _is_rule(text: str) -> bool:
    return "," in text or bool(re.fullmatch(r"[^A-Z][LR]\w+", text))


def _column_of(piece: _Piece, spans: list[tuple[int, int]]) -> list[int]:
    """The one column that the piece stands in; none if it touches several."""
    touched = [n for n, (start, end) in enumerate(spans) if piece.start < end and start < piece.end]
    return touched if len(touched) == 1 else []


def _placed(rows: list[tuple[SourceLine, list[_Piece]]]) -> Iterator[Row]:
    """The rows, with empty cells where a short row's pieces stand clearly under some of the columns."""
    tabular = [pieces for line, pieces in rows if len(pieces) > 1 and not is_sentence(line.text)]
    width = max(map(len, tabular), default=0)
    full = [pieces for pieces in tabular if len(pieces) == width][:50]
    spans = [(min(p.start for p in column), max(p.end for p in column)) for column in zip(*full, strict=True)]
    for line, pieces in rows:
        is_short = 1 < len(pieces) < width <= WIDEST and "  " in line.text and not is_sentence(line.text)
        columns = [n for piece in pieces for n in _column_of(piece, spans)] if is_short else []
        if len(set(columns)) == len(pieces):
            cells = dict(zip(columns, (piece.text for piece in pieces), strict=True))
            yield Row(line.place, [cells.get(n, "") for n in range(width)])
        else:
            yield Row(line.place, [piece.text for piece in pieces], aligned=True)
