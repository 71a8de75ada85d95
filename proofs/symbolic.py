"""Run exactnda's own encoding and branches on alphabets whose sizes and digits are sympy symbols."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from unittest.mock import patch

from sympy import Expr, sympify

from exactnda.network import encoding, nda
from exactnda.support.options import EncodingName


class SymbolicSide(NamedTuple):
    """Stands in for a `Side`. An alphabet is its size, and a symbol is its number."""

    head: tuple[Expr, ...]
    tail: Expr

    def alphabet(self, position: int) -> Expr:
        return self.head[position] if position < len(self.head) else self.tail

    def numbers(self, word: tuple[Any, ...]) -> list[Any]:
        return list(word)


@contextmanager
def _symbolic_numbers() -> Iterator[None]:
    """Only the number types and the size of an alphabet are exchanged; every formula is the code's."""
    with patch.multiple(
        encoding,
        create=True,
        mpz=sympify,
        mpq=lambda above, below: sympify(above) / below,
        len=lambda sized: sized if isinstance(sized, Expr) else len(sized),
    ):
        yield


def _encoding(kind: EncodingName, side: SymbolicSide) -> encoding.Encoding:
    sides: Any = (side,)
    return encoding.Encoding(kind, sides)


def interval(kind: EncodingName, side: SymbolicSide, word: tuple[Any, ...]) -> tuple[Any, Any]:
    """The lower edge and the width that `Encoding.interval` gives."""
    with _symbolic_numbers():
        return _encoding(kind, side).interval(0, word)


def point(kind: EncodingName, side: SymbolicSide, word: tuple[Any, ...], rest: Any) -> Any:
    """ψ of the word, followed by a sequence whose own value is `rest`."""
    low, width = interval(kind, side, word)
    return low + width * rest


def branch(kind: EncodingName, side: SymbolicSide, popped: tuple[Any, ...], pushed: tuple[Any, ...]) -> nda.Affine:
    """The map that `shift_to_nda` gives this side."""
    nda._pop_then_push.cache_clear()
    with _symbolic_numbers():
        return nda._pop_then_push(_encoding(kind, side))(0, popped, pushed)
