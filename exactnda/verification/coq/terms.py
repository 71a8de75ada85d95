"""The data that a claim is about, as Coq terms. `CONSTRUCTORS` mirrors the types of Statement.v."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from exactnda.support.errors import InputError
from exactnda.support.exact import Rational

Type: TypeAlias = Any
"""A name; a list of one type; or a pair of two."""

WORD = ["nat"]
CONSTRUCTORS: dict[str, dict[str, tuple[Type, ...]]] = {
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
DEFINITIONS: dict[str, Type] = {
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

LARGEST_NAT = 5000
"""States and symbols are unary numbers in Coq."""

CHUNK = 500
"""A much longer list overflows the stack of Coq's parser, so it is written in pieces."""

_ONE_A_LINE = ("turing_rule", "automaton_move", "neuron", ["neuron"], "run")


class Term(NamedTuple):
    """A constructor with its arguments. `remark` goes into a comment beside it."""

    name: str
    arguments: tuple[Any, ...] = ()
    remark: str = ""


def comment(text: str) -> str:
    r"""Coq looks inside a comment for its end, for other comments and for strings, so none may begin there.

    >>> print(comment('a *) "b'))
    (* a \x2a) \x22b *)
    """

    def spelled(c: str) -> str:
        return f"\\x{ord(c):02x}" if c in '*"\\' or not c.isprintable() else c

    return f"(* {''.join(map(spelled, text))} *)"


def write_data(values: Mapping[str, Any], remarks: Mapping[str, Sequence[str]] | None = None) -> str:
    """The text of Data.v. Raises `InputError` if a value does not have its type."""
    parts = [PREAMBLE]
    for name, kind in DEFINITIONS.items():
        above = "".join(comment(line) + "\n" for line in (remarks or {}).get(name, ()))
        declared = f"list {kind[0]}" if isinstance(kind, list) else kind
        parts.append(f"{above}Definition {name} : {declared} :=\n  {_write(values[name], kind, name, 2)}.\n")
    return "\n".join(parts)


def _write(value: Any, kind: Type, place: str, indent: int, *, nested: bool = False) -> str:
    if isinstance(kind, list) and type(value) is list:
        return _write_list(value, kind[0], place, indent)
    if isinstance(kind, tuple) and type(value) is tuple and len(value) == 2:
        first, second = (_write(part, own, place, indent) for part, own in zip(value, kind, strict=True))
        return f"({first}, {second})"
    if kind in ("nat", "N") and type(value) is int and value >= 0:
        if kind == "nat" and value > LARGEST_NAT:
            raise InputError(f"a state or symbol has a number above {LARGEST_NAT:,}", place=place)
        return str(value)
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


def _write_list(items: list[Any], kind: Type, place: str, indent: int) -> str:
    texts = [_write(item, kind, place, indent + 2) + "%N" * (kind == "N") for item in items]
    gap = "\n" + " " * (indent + 2) if kind in _ONE_A_LINE else ""
    chunks = ["[" + gap + f";{gap or ' '}".join(texts[n : n + CHUNK]) + "]" for n in range(0, len(texts), CHUNK)]
    return "(" + "\n ++ ".join(chunks) + ")" if len(chunks) > 1 else "".join(chunks) or "[]"
