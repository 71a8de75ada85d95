"""Data.v, the file with the values that a claim is about: their types, how they are written, and how they are read.

`CONSTRUCTORS` mirrors the types of Statement.v. Reading runs nothing of the file, and refuses anything but its
definitions of plain values. The last of these, the legend, is absent from the files of exactnda 0.1.0.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from exactnda.support.errors import InputError, quote
from exactnda.support.exact import Rational, rational

CoqType: TypeAlias = Any
"""A type of Coq's: its name, `[t]` for a list of t, or `(s, t)` for a pair."""

WORD = ["nat"]
CONSTRUCTORS: dict[str, dict[str, tuple[CoqType, ...]]] = {
    "bool": {"true": (), "false": ()},
    "move": {"Left": (), "Right": (), "Stay": ()},
    "turing_rule": {"Rule": ("nat", WORD, [("nat", "move")], "nat")},
    "automaton_move": {"Move": ("nat", WORD, [(WORD, WORD)], "nat")},
    "acceptance": {"By_state": (), "By_empty_stacks": (), "By_either": (), "Never": ()},
    "table": {"Turing": (["turing_rule"],), "Automaton": ("acceptance", ["automaton_move"])},
    "machine": {"Machine": ("nat", WORD, "nat", WORD, WORD, "table")},
    "scheme": {"Goedel": (), "Cantor": (), "Dyadic": ()},
    "encoding": {"Encoding": ("scheme", WORD, [WORD])},
    "activation": {"Ramp": (), "Heaviside": (), "Linear": ()},
    "synapse": {"From": ("N", "Q")},
    "neuron": {"Unit": ("N", "activation", ["synapse"])},
    "network": {"Network": (["N"], ["N"], [["neuron"]])},
    "configuration": {"At": ("nat", [WORD])},
    "outcome": {"Running": (), "Halted": (), "Accepted": (), "Rejected": ()},
    "run": {"Run": ("configuration", "N", "configuration", "outcome")},
}
DEFINITIONS: dict[str, CoqType] = {
    "the_machine": "machine",
    "is_derived": "bool",
    "the_encoding": "encoding",
    "the_network": "network",
    "the_runs": ["run"],
}
PREAMBLE = """From Coq Require Import List NArith QArith.
From ExactNDA Require Import Statement.
Import ListNotations.
Local Open Scope nat_scope.
"""

NAMES = "the_names"
"""The legend: the names of the states, and then those of each side's symbols. No theorem is about it."""

_NAMES_PREAMBLE = """From Coq Require String.
Import String.StringSyntax.
Local Open Scope string_scope.
Local Open Scope list_scope.
"""
_NAMES_DECLARATION = f"Definition {NAMES} : list (list String.string) :="

LARGEST_NAT = 5000
"""The highest number of a state or symbol. Coq holds these in unary."""

CHUNK = 500
"""The most items in one piece of a list. A much longer one overflows the stack of Coq's parser."""

_ONE_A_LINE = ("turing_rule", "automaton_move", "neuron", ["neuron"], "run", ["string"])

MAX_NESTING = 32
MAX_TOKEN_LENGTH = 4000

_TOKEN = re.compile(r"""\s*(\(\*|"[^"]*"|-?[0-9]+|[A-Za-z_][A-Za-z0-9_']*|:=|\+\+|%N|\S)""")
_ESCAPE = re.compile(r"\\u\{(10[0-9a-f]{4}|[0-9a-f]{1,5})\}")
_IN_COMMENT = re.compile(r'\(\*|\*\)|"')
_END = "the end of the file"


class Term(NamedTuple):
    """A Coq constructor with its arguments. `remark` goes into a comment beside it."""

    name: str
    arguments: tuple[Any, ...] = ()
    remark: str = ""


def comment(text: str) -> str:
    r"""The text as a Coq comment.

    Coq looks inside a comment for its end, for other comments and for strings, so none may begin there.

    >>> print(comment('a *) "b'))
    (* a \x2a) \x22b *)
    """

    def spelled(c: str) -> str:
        return f"\\x{ord(c):02x}" if c in '*"\\' or not c.isprintable() else c

    return f"(* {''.join(map(spelled, text))} *)"


def escaped(text: str) -> str:
    r"""The text as it stands between quotation marks, with nothing that would end them or that a terminal acts on.

    >>> print(escaped('a"\n'))
    a\u{22}\u{a}
    """
    return "".join(f"\\u{{{ord(c):x}}}" if c in '"\\' or not c.isprintable() else c for c in text)


def write_data(values: Mapping[str, Any], remarks: Mapping[str, Sequence[str]] | None = None) -> str:
    """The text of Data.v. Raises `InputError` if a value does not have its type."""

    def definition(name: str, declaration: str, kind: CoqType) -> str:
        above = "".join(comment(line) + "\n" for line in (remarks or {}).get(name, ()))
        return f"{above}{declaration}\n  {_write(values[name], kind, name, 2)}.\n"

    parts = [PREAMBLE, *(definition(name, _declaration(name), kind) for name, kind in DEFINITIONS.items())]
    if NAMES in values:
        parts += _NAMES_PREAMBLE, definition(NAMES, _NAMES_DECLARATION, [["string"]])
    return "\n".join(parts)


def _declaration(name: str) -> str:
    kind = DEFINITIONS[name]
    declared = f"list {kind[0]}" if isinstance(kind, list) else kind
    return f"Definition {name} : {declared} :="


def _write(value: Any, kind: CoqType, place: str, indent: int, *, nested: bool = False) -> str:
    if isinstance(kind, list) and type(value) is list:
        return _write_list(value, kind[0], place, indent)
    if isinstance(kind, tuple) and type(value) is tuple and len(value) == 2:
        first, second = (_write(part, own, place, indent) for part, own in zip(value, kind, strict=True))
        return f"({first}, {second})"
    if kind in ("nat", "N") and type(value) is int and value >= 0:
        if kind == "nat" and value > LARGEST_NAT:
            raise InputError(f"a state or symbol has a number above {LARGEST_NAT:,}", place=place)
        return str(value)
    if kind == "string" and type(value) is str:
        return f'"{escaped(value)}"'
    if kind == "Q" and type(value) is Rational:
        return f"({value.numerator} # {value.denominator})"
    wanted = CONSTRUCTORS.get(kind, {}).get(value.name) if isinstance(kind, str) and type(value) is Term else None
    if wanted is None or len(wanted) != len(value.arguments):
        shape = (
            "a list" if isinstance(kind, list) else "a pair" if isinstance(kind, tuple) else f"a value of type {kind}"
        )
        raise InputError(f"expected {shape}", place=place)
    arguments = (_write(a, own, place, indent, nested=True) for a, own in zip(value.arguments, wanted, strict=True))
    text = " ".join([value.name, *arguments])
    text = f"({text})" if nested and wanted else text
    return f"{text} {comment(value.remark)}" if value.remark else text


def _write_list(items: list[Any], kind: CoqType, place: str, indent: int) -> str:
    scope = "%N" if kind == "N" else ""
    texts = [_write(item, kind, place, indent + 2) + scope for item in items]
    gap = "\n" + " " * (indent + 2) if kind in _ONE_A_LINE else ""
    chunks = ["[" + gap + f";{gap or ' '}".join(texts[n : n + CHUNK]) + "]" for n in range(0, len(texts), CHUNK)]
    return "(" + "\n ++ ".join(chunks) + ")" if len(chunks) > 1 else "".join(chunks) or "[]"


def parse_data(text: str) -> dict[str, Any]:
    """The value of each definition in the text of Data.v. It is `write_data` that checks their types."""
    parser = _DataParser(text)
    parser.expect_text(PREAMBLE)
    values = {name: parser.definition(_declaration(name)) for name in DEFINITIONS}
    if parser.is_at("From"):
        values[NAMES] = parser.definition(_NAMES_PREAMBLE + _NAMES_DECLARATION)
    parser.expect(_END)
    return values


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    """Each token outside the comments, with the position at which it ends."""
    position = 0
    while match := _TOKEN.match(text, position):
        position = match.end()
        if match[1] == "(*":
            position = _end_of_comment(text, position)
        else:
            yield match[1], position


def _end_of_comment(text: str, start: int) -> int:
    """The position after the comment that is open at `start`.

    A quotation mark is refused: Coq hides a comment's end inside a string, so it could read other data than we do.
    """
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


class _DataParser:
    """Reads values from the tokens of Data.v, one token ahead."""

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

    def expect_text(self, text: str) -> None:
        self.expect(*(token for token, _ in _tokens(text)))

    def is_at(self, token: str) -> bool:
        return self._token == token

    def definition(self, declaration: str) -> Any:
        """The value that follows this declaration."""
        self.expect_text(declaration)
        value = self.term(0)
        self.expect(".")
        return value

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
        if len(token) > 1 and token[0] == '"':
            self._advance()
            return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), token[1:-1])
        if depth > MAX_NESTING or len(token) > MAX_TOKEN_LENGTH:
            raise self._fail(f"more than {MAX_NESTING} brackets deep, or {MAX_TOKEN_LENGTH:,} digits long")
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
