"""OpenFst's AT&T text. A move is ``from to symbol``, perhaps with the symbol twice, and a lone state accepts."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NoReturn

from exactnda.formats import unsupported
from exactnda.formats.acceptors import Acceptor, is_empty_label, require_few_moves
from exactnda.formats.document import Document
from exactnda.machines import AutomatonRule
from exactnda.support.errors import InputError, quote
from exactnda.support.options import ReadOptions

_WEIGHT = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]+)(?:e[-+]?[0-9]+)?|Infinity", re.IGNORECASE)
_NO_WEIGHT = re.compile(r"[-+]?0+(?:\.0*)?")
"""A weight is a cost, so 0 is what a line without one has."""
_NOT_ACCEPTING = "Infinity"
"""The weight with which fstprint lists a state that neither accepts nor has moves."""
_FOMA_EMPTY = ("@0@", "@_EPSILON_SYMBOL_@")
_FOMA_SPECIAL = re.compile(r"@_(?:IDENTITY|UNKNOWN)_SYMBOL_@|@[PNRDCU]\.[^@]+@")


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.split("\n"), start=1):
        fields = line.split()
        if fields and not fields[0].startswith("#"):
            yield number, fields


def _is_number(field: str) -> bool:
    return field.isascii() and field.isdigit()


def _is_move(fields: list[str]) -> bool:
    if len(fields) == 5:
        is_morphett_rule = fields[3].lower() in ("l", "r", "*") and fields[2] != fields[3] and _is_number(fields[4])
        if is_morphett_rule or not _WEIGHT.fullmatch(fields[4]):
            return False
    return 3 <= len(fields) <= 5 and _is_number(fields[0]) and _is_number(fields[1])


def _is_final(fields: list[str]) -> bool:
    return len(fields) <= 2 and _is_number(fields[0]) and all(map(_WEIGHT.fullmatch, fields[1:]))


def recognize(text: str) -> bool:
    """Whether the text fits this format, but for a few slips.

    Tables and triples have no line of just a number, so that line is the sign. Without one, every move must repeat
    its symbol. A line of two numbers counts only after the moves, since it may be the header of a grid.
    """
    lines = [fields for _, fields in _lines(text)]
    moves = list(filter(_is_move, lines))
    finals = list(filter(_is_final, lines))
    if not moves or 4 * (len(moves) + len(finals)) < 3 * len(lines):
        return False
    if any(len(fields) == 1 for fields in finals) or (finals and _is_move(lines[0])):
        return True
    return all(len(fields) >= 4 and fields[2] == fields[3] and not _is_number(fields[2]) for fields in lines)


def _rival(text: str) -> tuple[int, str] | None:
    """A line of a recognised text that may mean something else, and the two meanings."""
    lines = list(_lines(text))
    number, first = lines[0]
    if not _is_move(first):
        return number, "this line may be the start state of AT&T text, or a heading such as the number of states"
    if all(len(fields) == 3 and _is_number(fields[2]) for _, fields in lines if _is_move(fields)):
        return number, "three numbers may be state, next, symbol as in AT&T text, or state, symbol, next"
    return None


def is_unmistakable(text: str) -> bool:
    """Whether the text fits this format and no other."""
    return recognize(text) and _rival(text) is None


def refuse_as_ambiguous(text: str, options: ReadOptions) -> NoReturn:
    """Refuse a text that is recognised, but not unmistakable."""
    number, meanings = _rival(text) or (1, "this may be AT&T text")
    raise InputError(
        f"{meanings}; give --from att for AT&T text, or else put the header state, read, next above the rules "
        'and name the accepting states in a line such as "accept: 1"',
        place=f"line {number}",
    )


def read(text: str, options: ReadOptions) -> Document:
    lines = list(_lines(text))
    require_few_moves(sum(len(fields) > 2 for _, fields in lines))
    if not lines:
        raise InputError("the file has only comments")
    if spaced := re.search(r"\t \t", text):
        number = text.count("\n", 0, spaced.start()) + 1
        raise InputError("a space cannot be a symbol; give it a name such as <space>", place=f"line {number}")
    moves, states, accept = [], [], set()
    for number, fields in lines:
        place = f"line {number}"
        states.append(_state(fields[0], place))
        if len(fields) > 2:
            moves.append(_move(fields, place, options.empty))
        elif fields[1:] != [_NOT_ACCEPTING]:
            _require_no_weight(fields[1:], place)
            accept.add(states[-1])
    found = Acceptor(moves, states[:1], frozenset(accept), states)
    if not accept:
        found.warnings.append("no state accepts; a line with just a state's number makes it accept")
    _remark_on_zero(found)
    return found.document(options)


def _state(field: str, place: str) -> str:
    if not _is_number(field):
        raise InputError(f"{quote(field)} is not the number of a state; a move is from, to, symbol", place=place)
    return field.lstrip("0") or "0"


def _move(fields: list[str], place: str, empty: str | None) -> AutomatonRule:
    source, target, symbol, *rest = fields
    state, following = _state(source, place), _state(target, place)
    if len(rest) > 2:
        raise InputError("a move has at most five fields: from, to, symbol, symbol and weight", place=place)
    if rest and rest[0] != symbol:
        if _WEIGHT.fullmatch(rest[0]) and not _is_number(rest[0]):
            _require_no_weight(rest[:1], place)
        else:
            raise unsupported.mealy(
                f"the move reads {quote(symbol)} but has the output or weight {quote(rest[0])}", place
            )
    _require_no_weight(rest[1:], place)
    if _FOMA_SPECIAL.fullmatch(symbol):
        raise InputError(f"{quote(symbol)} is a wildcard or a flag of foma and HFST, which is not read", place=place)
    is_empty = symbol in _FOMA_EMPTY or is_empty_label(symbol, empty)
    return AutomatonRule(state, () if is_empty else (symbol,), following, place=place)


def _require_no_weight(weights: list[str], place: str) -> None:
    for weight in weights:
        if not _WEIGHT.fullmatch(weight):
            raise InputError(f"{quote(weight)} is no weight; a move is from, to, symbol", place=place)
        if not _NO_WEIGHT.fullmatch(weight):
            raise unsupported.probabilistic(f"the line has the weight {quote(weight)}", place)


def _remark_on_zero(found: Acceptor) -> None:
    """Say that 0 is read as a symbol. In a file that was printed without a table of symbols, it is the empty word."""
    symbols = {symbol for move in found.moves for symbol in move.read}
    if "0" in symbols and all(map(_is_number, symbols)) and all(move.read for move in found.moves):
        remarks = found.assumptions if symbols <= {"0", "1"} else found.warnings
        remarks.append('"0" is read as a symbol; if it is OpenFst\'s number for the empty word, give --empty 0')
