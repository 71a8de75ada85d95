"""Read Data.v as data. Nothing of it is run, and anything but the five definitions of plain values is refused."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from exactnda.support.errors import InputError, quote
from exactnda.support.exact import rational
from exactnda.verification.coq.terms import DEFINITIONS, PREAMBLE, Term

MAX_NESTING = 32
MAX_DIGITS = 4000

_TOKEN = re.compile(r"\s*(\(\*|-?[0-9]+|[A-Za-z_][A-Za-z0-9_']*|:=|\+\+|%N|\S)")
_IN_COMMENT = re.compile(r'\(\*|\*\)|"')
_END = "the end of the file"


def parse_data(text: str) -> dict[str, Any]:
    reader = _Reader(text)
    reader.expect(*(token for token, _ in _tokens(PREAMBLE)))
    values = {}
    for name, kind in DEFINITIONS.items():
        reader.expect("Definition", name, ":", *(("list", kind[0]) if isinstance(kind, list) else (kind,)), ":=")
        values[name] = reader.term(0)
        reader.expect(".")
    reader.expect(_END)
    return values


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    position = 0
    while match := _TOKEN.match(text, position):
        position = match.end()
        if match[1] == "(*":
            position = _end_of_comment(text, position)
        else:
            yield match[1], position


def _end_of_comment(text: str, start: int) -> int:
    """Coq hides a comment's end inside a string, so a quote could make it read other data than we do."""
    depth = 1
    for mark in _IN_COMMENT.finditer(text, start):
        if mark[0] == '"':
            raise InputError("a comment holds a quotation mark", place=_line(text, mark.start()))
        depth += 1 if mark[0] == "(*" else -1
        if not depth:
            return mark.end()
    raise InputError("a comment does not end", place=_line(text, start))


def _line(text: str, position: int) -> str:
    return f"line {text.count(chr(10), 0, position) + 1}"


class _Reader:
    def __init__(self, text: str) -> None:
        self._text, self._tokens = text, _tokens(text)
        self._advance()

    def _advance(self) -> None:
        self._token, self._position = next(self._tokens, (_END, len(self._text)))

    def _fail(self, cause: str) -> InputError:
        return InputError(cause, place=_line(self._text, self._position))

    def _take(self, token: str) -> bool:
        if found := self._token == token:
            self._advance()
        return found

    def expect(self, *tokens: str) -> None:
        for token in tokens:
            if not self._take(token):
                raise self._fail(f"expected {quote(token)}, found {quote(self._token)}")

    def term(self, depth: int) -> Any:
        """A constructor with arguments, a fraction, lists joined by ++, or an atom."""
        value = self._atom(depth)
        if isinstance(value, Term) and not value.arguments:
            arguments = []
            while self._token in ("(", "[") or (self._token != _END and self._token[-1].isalnum()):
                arguments.append(self._atom(depth))
            return Term(value.name, tuple(arguments))
        if type(value) is int and self._take("#"):
            denominator = self._atom(depth)
            if type(denominator) is not int or denominator <= 0:
                raise self._fail("a denominator must be a positive number")
            return rational(value) / denominator
        while type(value) is list and self._take("++"):
            if type(more := self._atom(depth)) is not list:
                raise self._fail("only lists can be joined")
            value += more
        return value

    def _atom(self, depth: int) -> Any:
        token = self._token
        if depth > MAX_NESTING or len(token) > MAX_DIGITS:
            raise self._fail(f"more than {MAX_NESTING} brackets deep, or {MAX_DIGITS:,} digits long")
        if self._take("["):
            items = [] if self._token == "]" else self._several(";", depth)
            self.expect("]")
            return items
        if self._take("("):
            items = self._several(",", depth)
            self.expect(")")
            return items[0] if len(items) == 1 else tuple(items)
        if re.fullmatch(r"-?[0-9]+", token):
            self._advance()
            self._take("%N")
            return int(token)
        if token != _END and token[0].isalpha():
            self._advance()
            return Term(token)
        raise self._fail(f"expected a value, found {quote(token)}")

    def _several(self, separator: str, depth: int) -> list[Any]:
        items = [self.term(depth + 1)]
        while self._take(separator):
            items.append(self.term(depth + 1))
        return items
