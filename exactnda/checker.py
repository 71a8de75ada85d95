"""An independent checker for exactnda certificates.

    python3 -I -S checker.py CERTIFICATE

exits 0 if the certificate's claim holds, 1 if it does not, and 2 if the file is malformed or
beyond a limit (see --help). This file needs only the standard library and shares no code with
exactnda. Every number in it is an integer or an exact fraction.

THE CLAIM. A certificate holds a machine, a network and some runs. A *configuration* of the machine
is a few one-sided infinite sequences, its *sides*, each written nearest symbol first. The encoding
ψ reads each side as the digits of a number in [0, 1], so that a configuration is a point. On the
configurations that it admits (part 3) ψ is one-to-one, so the point tells the configuration.

A network is made of *units*, each of which is a weighted sum of other units, or max(·, 0) or a step
function of one. Some of them hold the point. A *pass* updates the units once, in a fixed order.

    For every admitted configuration s, one pass through the network from ψ(s) gives ψ(s'),
    where s' is s after one step of the machine, or s itself if the machine stops there.

Each listed run takes the machine from its start to its end in exactly its number of steps. By
induction the network does too. Whether the run accepts is read off its end by the machine's table;
that is no part of the network.

THE PROOF. A step looks only at the first few symbols of each side. These name a *cell*: a box of
points on which ψ(s') is one affine function of ψ(s). So it is enough to show that on each cell the
network computes that function. The network is evaluated on a whole block of cells at once, with the
point as an unknown. A unit whose input keeps one sign there is constant or affine, and is replaced
by that value. If an output then is the machine's affine form for the whole block, coefficient by
coefficient, it is proved there. If not, the block is halved. In a single cell, part 9 decides.

HOW TO READ THIS FILE. Parts 1 to 6 are all that a Turing machine with short runs needs; `establish`,
in part 6, is the place to start. The output names any later part on which a verdict rests.

    1. Reading the file         5. Runs                        9. Cuts inside cells
    2. Turing machines          6. The verdict                10. Cylinders
    3. Encodings and networks   7. Other machines             11. Interactive machines
    4. The proof                8. Sums of ramps              12. Derived machines
                                                              13. Leaps
"""

from __future__ import annotations

import argparse
import gc
import hashlib
import itertools
import json
import math
import operator
import os
import re
import sys
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

# ==================================================================================================
# 1. Reading the file
#
# Nothing here is mathematics. It sees to it that a file has one meaning or is refused.
# ==================================================================================================

PROGRAM = "the checker of exactnda 0.2.0"

FAILS, MALFORMED, INTERNAL_ERROR = 1, 2, 70


class Rejected(Exception):
    """The claim is false (status FAILS), or the file cannot be judged (status MALFORMED)."""

    def __init__(self, status: int, name: str, detail: str) -> None:
        """`name` is the kind of fault, and `detail` says where it is."""
        super().__init__(f"{'FAILS' if status == FAILS else 'MALFORMED'} [{name}] {detail}")
        self.status = status
        self.lines: list[str] = []  # To be printed below the fault.


def well_formed(condition: object, name: str, detail: str) -> None:
    """Go on only if the condition is true; if not, the file cannot be judged."""
    if not condition:
        raise Rejected(MALFORMED, name, detail)


def holds(condition: object, name: str, detail: str) -> None:
    """Go on only if the condition is true; if not, the claim is false."""
    if not condition:
        raise Rejected(FAILS, name, detail)


class Limit(NamedTuple):
    """A bound on what a file may ask of this program. Each has a flag --max-NAME."""

    default: int | None  # None sets no bound.
    meaning: str


# Runs that claim more than MANY_STEPS in all get USUAL_WORK, unless --max-work is given. The work
# on fewer steps is bounded by their number.
MANY_STEPS, USUAL_WORK = 1_000_000_000, 300_000_000

LIMITS = {
    "megabytes": Limit(1024, "size of the file"),
    "depth": Limit(32, "nesting of the JSON"),
    "digits": Limit(100_000, "length of one number"),
    "steps": Limit(None, "claimed steps, over all runs"),
    "work": Limit(None, "look-ups made in following the runs"),
    "symbols": Limit(50_000_000, "symbols on the sides during a run"),
    "cells": Limit(50_000, "cells, or blocks of cells, beyond what the size of the file warrants"),
    "cuts": Limit(200_000, "work on components, grammars and cuts inside cells"),
}

LATER_PARTS = {
    7: "other machines",
    8: "sums of ramps",
    9: "cuts inside cells",
    10: "cylinders",
    11: "interactive machines",
    12: "derived machines",
    13: "leaps",
}


class Limits:
    """What one check may use and has used. A limit only ever stops a check; it never passes one."""

    def __init__(self) -> None:
        """Begin with the default limits and nothing used."""
        self.allowed = {name: most for name, (most, _) in LIMITS.items() if most is not None}
        self.spent: Counter[str] = Counter()
        self.later_parts: set[int] = set()

    def require(self, name: str, amount: int) -> None:
        """Refuse the file if the amount is above the named limit."""
        if name in self.allowed and amount > self.allowed[name]:
            detail = f"{LIMITS[name].meaning}: above {self.allowed[name]:,}; raise --max-{name}"
            raise Rejected(MALFORMED, "limit", detail)

    def spend(self, name: str, amount: int = 1) -> None:
        """Add to the work done under the named limit."""
        self.spent[name] += amount
        self.require(name, self.spent[name])

    def integer(self, digits: str) -> int:
        """The integer with these digits, unless they are too many."""
        self.require("digits", len(digits))
        return int(digits)


Word = tuple[str, ...]  # A sequence of symbols. An alphabet is a word without repeats.


class Table(dict[str, Any]):
    """A table of the file. It remembers the keys that were asked for, so that none is ignored."""

    asked: tuple[str, ...] = ()


@dataclass
class Json:
    """A value of the file, and the path by which an error names it."""

    value: Any
    path: str

    def of(self, kind: type) -> Any:
        """The value, which must have exactly this type. So `true` is not 1, and nor is 1.0."""
        found = type(self.value)
        if found is not kind:
            name = "json-float" if found is float else "wrong-type"
            detail = f"{self.path}: expected {kind.__name__}, found {found.__name__}"
            raise Rejected(MALFORMED, name, detail)
        return self.value

    def __contains__(self, key: str) -> bool:
        """`key in table`."""
        return key in self.of(Table)

    def __getitem__(self, key: str) -> Json:
        """`table[key]`, which must be there."""
        well_formed(key in self, "missing-key", f"{self.path}.{key}")
        if key not in self.value.asked:
            self.value.asked += (key,)
        return Json(self.value[key], f"{self.path}.{key}")

    def get(self, key: str, default: Any) -> Json:
        """`table[key]`, or the default if the key is absent."""
        return self[key] if key in self else Json(default, f"{self.path}.{key}")

    def __iter__(self) -> Iterator[Json]:
        """The items of a list."""
        for n, item in enumerate(self.of(list)):
            yield Json(item, f"{self.path}[{n}]")

    def pairs(self, choices: Collection[str]) -> dict[str, str]:
        """A table from some of the choices to names."""
        for key in self.of(Table):
            Json(key, self.path).among(choices)
        self.value.asked = tuple(self.value)
        return {key: Json(name, self.path).of(str) for key, name in self.value.items()}

    def sized(self, count: int) -> list[Json]:
        """The items of a list that must have this length."""
        right_length = len(self.of(list)) == count
        well_formed(right_length, "wrong-length", f"{self.path}: expected {count} entries")
        return list(self)

    def each(self, count: int) -> list[Json]:
        """One entry for each tape or stack. A single entry stands alone, without a list."""
        return [self] if count == 1 else self.sized(count)

    def among(self, choices: Collection[str]) -> str:
        """A name that must be one of the choices."""
        name: str = self.of(str)
        well_formed(name in choices, "unknown-name", f"{self.path}: {name[:40]!a}")
        return name

    def word(self, alphabet: Collection[str] | None = None) -> Word:
        """A list of symbols, which must be from the alphabet if one is given."""
        if alphabet is None and set(map(type, self.of(list))) <= {str}:  # Quick, for long tapes.
            return tuple(self.value)
        if alphabet is None:
            return tuple(item.of(str) for item in self)
        return tuple(item.among(alphabet) for item in self)

    def alphabet(self) -> Word:
        """A list of different symbols, so that their places number them one to one."""
        word = self.word()
        detail = f"{self.path}: no symbols, or an empty one"
        well_formed(word and all(word), "empty-alphabet", detail)
        well_formed(len(set(word)) == len(word), "repeated-symbol", self.path)
        return word

    def within(self, least: int, most: int | None) -> int:
        """An integer in this range; None sets no upper end."""
        number: int = self.of(int)
        if number < least or (most is not None and number > most):
            ends = f"at least {least}" if most is None else f"from {least} to {most}"
            raise Rejected(MALFORMED, "out-of-range", f"{self.path}: not {ends}")
        return number

    def rational(self, limits: Limits) -> Fraction:
        """A number written exactly, as the text "p" or "p/q"."""
        match = re.fullmatch(r"(-?[0-9]+)(?:/([0-9]+))?", self.of(str))
        if match is None:
            raise Rejected(MALFORMED, "not-rational", f"{self.path}: expected p or p/q")
        numerator, denominator = map(limits.integer, match.groups("1"))
        well_formed(denominator != 0, "zero-denominator", self.path)
        return Fraction(numerator, denominator)

    def version(self, name: str, newest: int) -> int:
        """The table's version. Another format or a later version might mean something else."""
        is_named = self["format"].value == name
        well_formed(is_named, "unknown-format", f"{self.path}.format: expected {name}")
        version: int = self["version"].of(int)
        detail = f"{self.path}.version: expected at most {newest}"
        well_formed(1 <= version <= newest, "unknown-version", detail)
        return version


def read_file(path: str, limits: Limits) -> Json:
    """The whole file, parsed."""
    try:
        size = os.path.getsize(path)
        limits.require("megabytes", math.ceil(Fraction(size, 2**20)))
        with open(path, "rb") as stream:
            data = stream.read(size or limits.allowed["megabytes"] * 2**20)  # A pipe has size 0.
        root = json.loads(data, object_pairs_hook=unique_keys, parse_int=limits.integer)
    except OSError as error:
        raise Rejected(MALFORMED, "unreadable", str(error)) from None
    except ValueError as error:
        raise Rejected(MALFORMED, "not-json", str(error)) from None
    except RecursionError:
        raise Rejected(MALFORMED, "limit", "nesting of the JSON: too deep") from None
    limits.require("depth", nesting(root))
    return Json(root, "certificate")


def unique_keys(pairs: list[tuple[str, Any]]) -> Table:
    """A JSON table. A repeated key is refused: a reader might see one value and we the other."""
    table = Table()
    for key, value in pairs:
        if key in table:
            raise Rejected(MALFORMED, "repeated-key", ascii(key[:40]))
        table[key] = value
    return table


def refuse_unread_keys(root: Json) -> None:
    """Refuse a key that was never asked for. A reader would take it for part of the claim."""
    pending = [(root.value, root.path)]
    while pending:
        container, path = pending.pop()
        if isinstance(container, Table):
            for key in container:
                detail = f"{path}: {key[:40]!a} means nothing here"
                well_formed(key in container.asked, "unknown-key", detail)
            inner = [(value, f"{path}.{key}") for key, value in container.items()]
        else:
            items = enumerate(container)
            inner = [(value, f"{path}[{n}]") for n, value in items if type(value) is not str]
        pending += [(value, place) for value, place in inner if isinstance(value, (Table, list))]


def nesting(root: Any) -> int:
    """How deeply lists and tables lie inside one another."""
    depth, level = 0, [root]
    while containers := [value for value in level if isinstance(value, (dict, list))]:
        depth += 1
        level = []
        for container in containers:
            level += container.values() if isinstance(container, dict) else container
    return depth


# ==================================================================================================
# 2. Turing machines
#
# The machine in state q with the tape  ... a b [c] d ...  has two sides:  q b a ...  and  c d ...
# Each further tape adds its own left and right half.
# ==================================================================================================

Words = tuple[Word, ...]  # The first few symbols of each side.

# A step is given the first few symbols of each side, and returns what takes their place. It returns
# None where the machine stops. It never sees the rest of a side, which stays as it is; so one call
# decides the step for every configuration that begins with those symbols.
Step = Callable[[Words], Words | None]


class Side(NamedTuple):
    """What may stand on one side. The first symbol of `tail` is the blank."""

    head: tuple[Word, ...]  # An alphabet for each leading position; for instance, the states.
    #                         This has nothing to do with the head of a Turing machine.
    tail: Word  # The alphabet of all other positions.

    def alphabet(self, position: int) -> Word:
        """The symbols that may stand at this position, counted from 0."""
        return self.head[position] if position < len(self.head) else self.tail

    def count(self, depth: int) -> int:
        """With how many words of this length the side can begin."""
        return math.prod(len(self.alphabet(position)) for position in range(depth))


class Stage(NamedTuple):
    """A step, as far as it concerns the sides `writes`. Only part 11 has more than one of these."""

    depths: list[int]
    step: Step
    cases: list[Words]
    writes: Collection[int]


@dataclass
class Machine:
    """All that the proof and the runs know of a machine."""

    title: str  # Its class and size in words. It is only printed, like the next two.
    names: list[str]  # What each side holds, behind its state if it has one.
    rules: int
    sides: list[Side]
    depths: list[int]  # How many symbols of each side `step` is given; at least the leading ones.
    step: Step
    cases: list[Words]  # Beginnings of the sides. Where none of them is met, `step` stops.
    starts: list[Word]  # How each side begins at the start of a run. Then come blanks, or input.
    input_sides: set[int]  # The sides that may hold input.
    outcome: Callable[[Words], str] = lambda words: "halted"  # What stopping at these words means.
    accepts_by: str = ""  # What tells whether a run accepts, if there is more to say than "halted".
    # The others are for later parts.
    has_one_tape: bool = False  # Whether it is a Turing machine with one tape.
    marks_end: bool = False  # Whether the blank ends the input, and so is no part of it.
    endless: int | None = None  # A side that has no blank.
    loses: list[int] | None = None  # By how much a step can shorten each side, if the table tells.
    stages: list[list[Stage]] = field(default_factory=list)  # Smaller steps that make up `step`.


def read_machine(node: Json, limits: Limits) -> Machine:
    """The machine of whichever class the table names."""
    others = {
        "finite-state": read_automaton,
        "pushdown": read_automaton,
        "grammar": read_grammar,
        "shift": read_shift,
        "interactive": read_interactive,
    }
    kind = node["class"].among(["turing", *others])
    if kind == "turing":
        return read_turing(node)
    limits.later_parts.add(7)
    return others[kind](node, limits)


def blank_first(alphabet: Json, machine: Json) -> Word:
    """An alphabet, which must begin with the machine's blank."""
    symbols = alphabet.alphabet()
    well_formed(symbols[0] == machine["blank"].of(str), "blank-not-zero", alphabet.path)
    return symbols


class Action(NamedTuple):
    """What a Turing machine does. `write` and `move` have one entry for each tape."""

    write: Word
    move: Word
    next: str


Actions = dict[tuple[str, Word], Action]

HALVES = ("left of the head", "from the head on")


def read_turing_table(rules: Json, states: set[str], alphabets: list[Word]) -> Actions:
    """The action for each state and symbols under the heads. There is at most one."""

    def on_each_tape(entries: Json, choices: Sequence[Word]) -> Word:
        """One of the choices for each tape."""
        return tuple(map(Json.among, entries.each(len(alphabets)), choices))

    table = {}
    for rule in rules:
        case = rule["state"].among(states), on_each_tape(rule["read"], alphabets)
        well_formed(case not in table, "nondeterministic", rule.path)
        table[case] = Action(
            write=on_each_tape(rule["write"], alphabets),
            move=on_each_tape(rule["move"], [("L", "R", "S")] * len(alphabets)),
            next=rule["next"].among(states),
        )
    return table


def write_and_move(left: Word, right: Word, symbol: str, move: str) -> tuple[Word, Word]:
    """Both halves of a tape after a step. The head is on the first symbol of the right half."""
    if move == "L":
        return left[1:], (left[0], symbol, *right[1:])
    if move == "R":
        return (symbol, *left), right[1:]
    return left, (symbol, *right[1:])


def read_turing(node: Json) -> Machine:
    """A Turing machine as in any textbook. It stops where its table has no rule, and only there.

    The state in which it stops gives the outcome.
    """
    tapes = node["tapes"].within(1, 64)
    states = node["states"].alphabet()
    alphabets = [blank_first(entry, node) for entry in node["symbols"].each(tapes)]
    table = read_turing_table(node["rules"], set(states), alphabets)
    accepting = node["accept"].word(set(states))
    rejecting = node["reject"].word(set(states))
    well_formed(set(accepting).isdisjoint(rejecting), "contradiction", f"{node.path}.reject")
    otherwise = node["otherwise"].among(("halted", "rejected"))
    node.get("aliases", Table()).pairs(set(states))  # Other names for states. They carry no claim.

    def step(words: Words) -> Words | None:
        """Look up the rule, and on each tape write and move."""
        state = words[0][0]
        lefts = [words[0][1:], *words[2::2]]
        rights = words[1::2]
        action = table.get((state, tuple(right[0] for right in rights)))
        if action is None:
            return None
        halves: list[Word] = []
        for left, right, symbol, move in zip(lefts, rights, action.write, action.move, strict=True):
            halves += write_and_move(left, right, symbol, move)
        halves[0] = (action.next, *halves[0])
        return tuple(halves)

    def outcome(words: Words) -> str:
        """The state in which the machine stops decides."""
        state = words[0][0]
        if state in accepting:
            return "accepted"
        return "rejected" if state in rejecting else otherwise

    sides = [Side((states,), alphabets[0]), Side((), alphabets[0])]
    for alphabet in alphabets[1:]:
        sides += [Side((), alphabet), Side((), alphabet)]
    others = len(sides) - 1

    cases: list[Words] = []  # A rule needs its state on side 0, and its symbols on the right halves.
    for state, read in table:
        halves = [half for symbol in read for half in ((), (symbol,))]
        cases.append(((state,), *halves[1:]))
    loses = []  # A move to the left shortens the left half.
    for tape in range(tapes):
        moves = {action.move[tape] for action in table.values()}
        loses += [int("L" in moves), int("R" in moves)]
    symbols = set().union(*alphabets)
    sizes = {"tape": tapes, "state": len(states), "symbol": len(symbols), "rule": len(table)}
    tape_names = [f"tape {n + 1}" for n in range(tapes)] if tapes > 1 else ["the tape"]
    return Machine(
        title=f"a Turing machine with {counts(sizes)}",
        names=[f"{tape} {half}" for tape in tape_names for half in HALVES],
        rules=len(table),
        sides=sides,
        depths=[2] + [1] * others,  # The state, and the nearest symbol of each half.
        step=step,
        cases=cases,
        starts=[(node["start"].among(states),), *[()] * others],
        input_sides={0, 1},
        outcome=outcome,
        accepts_by="state" if accepting or rejecting or otherwise == "rejected" else "",
        has_one_tape=tapes == 1,
        loses=loses,
    )


# ==================================================================================================
# 3. Encodings and networks
# ==================================================================================================

ZERO, ONE = Fraction(0), Fraction(1)

# What a network of each version may use.
ENCODINGS = {1: ("goedel", "cantor", "cylinder"), 2: ("goedel", "cantor", "dyadic", "cylinder")}
ACTIVATIONS = {1: ("one", "ramp", "heaviside"), 2: ("one", "ramp", "heaviside", "linear")}


class Interval(NamedTuple):
    """Where a word puts a side:  ψ(word + rest) = low + width·ψ(rest).

    Here and below, ψ(rest) is the value of the rest as digits in the base of the side's tail.
    """

    low: Fraction
    width: Fraction


class Encoding:
    """ψ. The sequence with digits d₁ d₂ ... in the bases b₁ b₂ ... is  d₁/b₁ + d₂/(b₁·b₂) + ...

    Number the g symbols of a position's alphabet from 0.

    goedel    Symbol n is the digit n in base g. As 0.0999... = 0.1, a side that ends for ever in a
              non-zero top digit has the same value as another. The claim leaves such sides out,
              and so ψ(rest) < 1. No finite tape is left out, since the blank is the digit 0.
    cantor    Symbol n is the digit 2n in base 2g − 1. No side is left out, and ψ(rest) ≤ 1.
    dyadic    Symbol n is the digit n. The base is the least power of 2 above g; in a leading
              position it may equal g. No side is left out, and ψ(rest) ≤ (g − 1)/(base − 1) < 1.
    cylinder  See part 10.
    """

    def __init__(self, kind: str, sides: list[Side]) -> None:
        """`sides` lists each alphabet in the order of its digits."""
        self.kind = kind
        self.sides = sides
        self.spread = 2 if kind == "cantor" else 1  # The digit of symbol number 1.
        self.has_gaps = kind in ("cantor", "dyadic")  # These leave out no side.
        self.dimension = len(sides) * (2 if kind == "cylinder" else 1)
        self.digits = cache(self.digits)  # type: ignore[method-assign]
        self.interval = cache(self.interval)  # type: ignore[method-assign]

    def base(self, k: int, position: int) -> int:
        """The base of this position on side k. Unless it is dyadic, it is the top digit plus 1."""
        count = len(self.sides[k].alphabet(position))
        if self.kind != "dyadic":
            return self.spread * (count - 1) + 1
        must_exceed = count - 1 if position < len(self.sides[k].head) else count
        return 1 << must_exceed.bit_length()

    def reach(self, k: int, length: int) -> Fraction:
        """No side k that begins with a word of this length is above  low + width·reach.

        A dyadic side is just there if only top symbols follow the word.
        """
        if self.kind != "dyadic":
            return ONE
        top_digit, base = len(self.sides[k].alphabet(length)) - 1, self.base(k, length)
        if length < len(self.sides[k].head):
            return (top_digit + self.reach(k, length + 1)) / base
        return Fraction(top_digit, base - 1)  # The sum of a geometric series.

    def digits(self, k: int, position: int) -> dict[str, int]:
        """The digit of each symbol that may stand at this position on side k."""
        alphabet = self.sides[k].alphabet(position)
        return {symbol: n * self.spread for n, symbol in enumerate(alphabet)}

    def interval(self, k: int, word: Word) -> Interval:
        """The interval of a word on side k.

        Once a word covers the leading positions, all that follows is in the tail's base. So
        ψ(rest) in the formula of `Interval` is the same number whichever such word precedes it.
        """
        numerator, denominator = 0, 1
        for position, symbol in enumerate(word):
            digits = self.digits(k, min(position, len(self.sides[k].head)))
            detail = f"the machine puts {symbol!a} where side {k} has no digit for it"
            holds(symbol in digits, "wrong-alphabet", detail)
            numerator = numerator * self.base(k, position) + digits[symbol]
            denominator *= self.base(k, position)
        return Interval(Fraction(numerator, denominator), Fraction(1, denominator))


def read_encoding(node: Json, version: int, limits: Limits) -> Encoding:
    """The encoding that the network states for itself."""
    sides = []
    for side in node["sides"]:
        head = tuple(alphabet.alphabet() for alphabet in side["head"])
        sides.append(Side(head, side["tail"].alphabet()))
    kind = node["kind"].among(ENCODINGS[version])
    if kind == "cylinder":
        limits.later_parts.add(10)
    return Encoding(kind, sides)


def require_same_alphabets(machine: Machine, encoding: Encoding) -> None:
    """Establish that ψ is defined on exactly the machine's configurations, with the blank as 0.

    Apart from the blank, the network may number the states and symbols as it likes.
    """

    def as_sets(side: Side) -> list[set[str]]:
        """The side's alphabets without their order."""
        return [set(alphabet) for alphabet in (*side.head, side.tail)]

    same = list(map(as_sets, machine.sides)) == list(map(as_sets, encoding.sides))
    detail = "the network encodes other sides, states or symbols than the machine has"
    holds(same, "wrong-alphabet", detail)
    for k, (own, encoded) in enumerate(zip(machine.sides, encoding.sides, strict=True)):
        if k != machine.endless:
            holds(own.tail[0] == encoded.tail[0], "blank-not-zero", f"side {k} of the encoding")


# A *node* is a number that names a value: a coordinate of the point, or the result of a gate.
# A *form* is a sum  Σ coefficient·node,  stored as {node: coefficient} without zero coefficients,
# so that equal sums are equal dictionaries. The node CONSTANT is always 1.
Form = dict[int, Fraction]
CONSTANT = -1


def combine(parts: Iterable[tuple[Fraction, Form]]) -> Form:
    """The sum of factor·form over the pairs (factor, form)."""
    total: Form = {}
    for factor, form in parts:
        for node, coefficient in form.items():
            term = factor if coefficient is ONE else factor * coefficient  # Spares a product.
            total[node] = total[node] + term if node in total else term
    return {node: coefficient for node, coefficient in total.items() if coefficient}


class Gate(NamedTuple):
    """One update of a unit:  node = activation(input).

    ramp       max(input, 0)
    heaviside  1 if input ≥ 0, else 0
    linear     the input itself, which may be negative
    """

    node: int
    activation: str
    input: Form


@dataclass
class Network:
    """One pass of a network, written out as gates, each of which reads only earlier nodes."""

    encoding: Encoding
    units: int
    gates: list[Gate]
    inputs: list[int]  # The nodes that hold the point before the pass.
    outputs: list[int]  # The nodes that hold it afterwards.
    between: list[list[int]]  # A hint at the nodes that hold it between stages (part 11).


def read_weights(entries: Json, units: int, limits: Limits) -> list[dict[int, Fraction]]:
    """For each unit, the weight that it gives to each other unit. No weight is given twice."""
    weights: list[dict[int, Fraction]] = [{} for _ in range(units)]
    numbers: dict[str, Fraction] = {}  # Most weights recur, and are parsed once.
    for entry in entries:
        to, origin, text = entry.sized(3)
        target = to.within(0, units - 1)
        source = origin.within(0, units - 1)
        well_formed(source not in weights[target], "repeated-weight", entry.path)
        if text.of(str) not in numbers:
            numbers[text.value] = text.rational(limits)
        weights[target][source] = numbers[text.value]
    return weights


def read_schedule(node: Json, units: int) -> list[list[int]]:
    """The groups of units in the order of their update. No unit is updated twice."""
    schedule = [[item.within(0, units - 1) for item in group] for group in node]
    updated = list(itertools.chain(*schedule))
    well_formed(updated, "empty-schedule", node.path)
    well_formed(len(set(updated)) == len(updated), "updated-twice", node.path)
    return schedule


def read_layer(node: Json, units: int, encoding: Encoding) -> list[int]:
    """Different units, one for each coordinate of the point."""
    layer = [item.within(0, units - 1) for item in node.sized(encoding.dimension)]
    well_formed(len(set(layer)) == len(layer), "repeated-unit", node.path)
    return layer


def require_modest_numbers(gates: list[Gate], limits: Limits) -> None:
    """A limit only: a chain of large weights would multiply into numbers that fill the memory."""
    bits: dict[int, int] = {}  # About how long the numbers in each gate's form can be.
    total = 0
    for gate in gates:
        lengths = (
            bits.get(node, 0) + weight.numerator.bit_length() + weight.denominator.bit_length()
            for node, weight in gate.input.items()
        )
        length = max(lengths, default=0)
        bits[gate.node] = 0 if gate.activation == "heaviside" else length
        if length > 4096:
            total += length
            limits.require("digits", total // 333)  # All long numbers may add up to 100 longest.


def read_network(node: Json, newest: int, limits: Limits) -> Network:
    """What a network means, and that a pass is a function of the point alone.

    The units listed as `state` hold the point. A pass updates the groups of the schedule in order; the units
    of one group all read the values from before that group. A unit may read only state units, units
    that are always one, and units of earlier groups. So nothing but the point outlasts a pass.
    """
    version = node.version("exactnda-network", newest)
    encoding = read_encoding(node["encoding"], version, limits)
    kinds = [unit["activation"].among(ACTIVATIONS[version]) for unit in node["units"]]
    for unit in node["units"]:
        for label in ("name", "layer"):  # These carry no claim.
            unit.get(label, "").of(str)
    units = len(kinds)
    weights = read_weights(node["weights"], units, limits)
    state = read_layer(node["state"], units, encoding)
    well_formed(all(kinds[n] != "one" for n in state), "constant-state", f"{node.path}.state")
    schedule = read_schedule(node["schedule"], units)

    # The node that holds the latest value of each unit that may be read.
    latest = {n: CONSTANT for n in range(units) if kinds[n] == "one"}
    latest |= {n: n for n in state}

    def input_of(n: int) -> Form:
        """The weighted sum that unit n would receive now."""
        terms = []
        for source, weight in weights[n].items():
            if weight:
                detail = f"{node.path}.weights: {n} from {source}"
                well_formed(source in latest, "reads-later-unit", detail)
                terms.append((weight, {latest[source]: ONE}))
        return combine(terms)

    gates: list[Gate] = []
    idle = set(range(units))
    for group in schedule:
        # A state unit has an old and a new value, so it needs a second node.
        nodes = {n: units + n if n in state else n for n in group if kinds[n] != "one"}
        gates += [Gate(nodes[n], kinds[n], input_of(n)) for n in nodes]
        latest |= nodes
        idle.difference_update(nodes)
    for n in idle:
        input_of(n)  # Its weights do nothing, but are held to the same rule.

    require_modest_numbers(gates, limits)
    between = []
    for entry in node.get("stages", []):
        between.append([latest.get(n, n) for n in read_layer(entry, units, encoding)])
    return Network(encoding, units, gates, state, [latest[n] for n in state], between)


# ==================================================================================================
# 4. The proof
#
# An example. Let x lie in [1/2, 1), with the gates  b = heaviside(x − 1/2)  and
# t = ramp(2x − 3 + 2b).  The input of b is at least 0 on the whole box, so b = 1. The input of t is
# then 2x − 1, also at least 0, so t = 2x − 1: the map that removes a leading binary digit 1.
# ==================================================================================================


class Span(NamedTuple):
    """The values that a node can take. An open end is approached, but never reached."""

    low: Fraction
    high: Fraction
    low_open: bool = False
    high_open: bool = False


Bounds = dict[int, Span]  # A span for each of some nodes. A *box* has one for each coordinate.


class Circuit(NamedTuple):
    """What remains of a network on some box: the gates not yet settled, and the outputs."""

    gates: list[Gate]
    outputs: list[Form]


def needed(circuit: Circuit, inputs: Collection[int]) -> tuple[Circuit, set[int]]:
    """The circuit without the gates that no output depends on, and the nodes that it starts from."""
    wanted = set(itertools.chain(*circuit.outputs))
    kept = []
    for gate in reversed(circuit.gates):
        if gate.node in wanted and gate.node not in inputs:
            wanted.remove(gate.node)
            wanted.update(gate.input)
            kept.append(gate)
    return Circuit(kept[::-1], circuit.outputs), wanted - {CONSTANT}


def sum_of_products(pairs: Iterable[tuple[Fraction, Fraction]]) -> Fraction:
    """Σ a·b. Most of the checker's time is spent here, so the fraction is reduced only once."""
    numerator, denominator = 0, 1
    for a, b in pairs:
        if b:
            own = a.denominator * b.denominator
            common = math.lcm(denominator, own)
            numerator *= common // denominator
            numerator += a.numerator * b.numerator * (common // own)
            denominator = common
    return Fraction(numerator, denominator)


def upper_bound(form: Form, bounds: Bounds) -> Fraction:
    """A number that the form never exceeds: each term is taken at its largest."""
    return sum_of_products(
        (coefficient, bounds[node].high if coefficient.numerator > 0 else bounds[node].low)
        for node, coefficient in form.items()
    )


def lower_bound(form: Form, bounds: Bounds) -> Fraction:
    """A number that the form never falls below: each term is taken at its smallest."""
    return sum_of_products(
        (coefficient, bounds[node].low if coefficient.numerator > 0 else bounds[node].high)
        for node, coefficient in form.items()
    )


def stays_below_bound(form: Form, bounds: Bounds) -> bool:
    """Whether the form is strictly below its upper bound, because one of its terms is."""
    for node, coefficient in form.items():
        if bounds[node].high_open if coefficient > 0 else bounds[node].low_open:
            return True
    return False


def settle(gate: Gate, high: Fraction, bounds: Bounds, box: Bounds) -> Form | None:
    """The gate's value as an affine form of the point, right on the whole box; or else None.

    `high` is an upper bound of its input. None claims nothing, so it is always a sound answer.
    """
    # `high` also uses the bounds of unsettled gates, so this needs none of them to be known.
    if gate.activation == "ramp" and high <= 0:
        return {}
    if gate.activation == "heaviside":
        # heaviside(0) is 1, so this unit is off only if its input is strictly negative.
        if high < 0 or (high == 0 and stays_below_bound(gate.input, bounds)):
            return {}
        return {CONSTANT: ONE} if lower_bound(gate.input, bounds) >= 0 else None
    if not all(node in box or node == CONSTANT for node in gate.input):
        return None  # Its input is not affine: it reads a gate that is not settled.
    if gate.activation == "linear" or lower_bound(gate.input, bounds) >= 0:
        return gate.input
    return None


def substitute(form: Form, values: dict[int, Form]) -> Form:
    """The form with some of its nodes replaced by their values."""
    if values.keys().isdisjoint(form):
        return form
    return combine((factor, values.get(node, {node: ONE})) for node, factor in form.items())


def fixed_coordinates(box: Bounds) -> dict[int, Form]:
    """The coordinates that have only one value on the box, each as that constant."""
    return {node: {CONSTANT: span.low} for node, span in box.items() if span.low == span.high}


def fold(circuit: Circuit, box: Bounds, sums: Bounds) -> Circuit:
    """A smaller circuit that has the same outputs at every point of the box.

    It goes through the gates in order. Each is either settled, and then replaced by its value
    wherever it is read, or kept with bounds on its value. `sums` bounds the gates of part 8.
    """
    bounds = {CONSTANT: Span(ONE, ONE), **box}
    settled = fixed_coordinates(box)

    kept = []
    for node, activation, old_input in circuit.gates:
        gate = Gate(node, activation, substitute(old_input, settled))
        high = upper_bound(gate.input, bounds)
        value = settle(gate, high, bounds, box)
        if value is not None:
            settled[node] = value
            continue
        kept.append(gate)
        if activation == "linear":
            bounds[node] = sums.get(node) or Span(lower_bound(gate.input, bounds), high)
        else:  # A ramp that is kept has high > 0.
            bounds[node] = Span(ZERO, ONE if activation == "heaviside" else high)
    return Circuit(kept, [substitute(form, settled) for form in circuit.outputs])


class LookedAt(Exception):
    """A step has read a symbol of the side `args[0]` that a block leaves open."""


class Unknown:
    """Stands for a symbol that a block leaves open. A step can move it, but cannot look at it.

    Python compares and looks up values only through these two methods. So a step that returns
    without raising `LookedAt` would have done the same whatever the symbol is.
    """

    def __init__(self, side: int) -> None:
        """The symbol is on this side."""
        self.side = side

    def __eq__(self, other: object) -> bool:
        """Comparing is looking."""
        raise LookedAt(self.side)

    def __hash__(self) -> int:
        """So is looking up."""
        raise LookedAt(self.side)


class Strip:
    """Some beginnings of side k: the word `known`, then any symbol whose number is in `numbers`.

    Once `known` has `depth` symbols, the strip is *single*: it is that side's share of one cell.
    """

    def __init__(self, encoding: Encoding, k: int, depth: int, known: Word, numbers: range) -> None:
        """A range of one symbol is moved into `known`, and all symbols are allowed after it."""
        self.encoding, self.k, self.depth, self.side = encoding, k, depth, encoding.sides[k]
        while len(known) < depth and len(numbers) == 1:
            known += (self.side.alphabet(len(known))[numbers[0]],)
            numbers = range(len(self.side.alphabet(len(known))))
        self.known, self.numbers = known, numbers
        self.is_single = len(known) == depth
        self.priority = len(known), -len(numbers)  # For speed: halve near and wide strips first.
        self.unknown: tuple[Any, ...] = tuple(Unknown(k) for _ in range(depth - len(known)))

    def halves(self) -> list[Strip]:
        """Two strips that together are this one. Any cut is sound; one at a power of 2 is quick."""
        middle = 2 ** ((len(self.numbers) - 1).bit_length() - 1)
        parts = self.numbers[middle:], self.numbers[:middle]
        return [Strip(self.encoding, self.k, self.depth, self.known, part) for part in parts]

    def meets(self, word: Word) -> bool:
        """False only if no side of the strip begins with the word."""
        position = len(self.known)
        if word[:position] != self.known[: len(word)]:
            return False
        if len(word) <= position:
            return True
        digits = self.encoding.digits(self.k, min(position, len(self.side.head)))
        return digits.get(word[position], -1) // self.encoding.spread in self.numbers

    @cached_property
    def ends(self) -> tuple[Interval, Interval]:
        """The intervals of the strip's lowest and highest word. Later symbols have higher digits."""
        if self.is_single:
            return (self.encoding.interval(self.k, self.known),) * 2
        alphabet = self.side.alphabet(len(self.known))
        lowest = self.encoding.interval(self.k, (*self.known, alphabet[self.numbers[0]]))
        highest = self.encoding.interval(self.k, (*self.known, alphabet[self.numbers[-1]]))
        return lowest, highest

    @cached_property
    def span(self) -> Span:
        """A span that holds ψ of every side of the strip.

        0 ≤ ψ(rest) ≤ reach, and Gödel's encoding admits only ψ(rest) < 1, so there the upper end
        is open. That is what lets a Heaviside unit be off right up to its threshold, which is the
        lower end of the next cell.
        """
        lowest, highest = self.ends
        if self.only_blanks_follow():  # Then ψ(rest) = 0.
            return Span(lowest.low, highest.low)
        length = len(self.known) + (0 if self.is_single else 1)  # That of the words of `ends`.
        high = highest.low + highest.width * self.encoding.reach(self.k, length)
        return Span(lowest.low, high, high_open=not self.encoding.has_gaps)

    def only_blanks_follow(self) -> bool:
        """Whether there is no choice of symbol beyond the words of `ends`."""
        return len(self.side.tail) == 1 and len(self.known) + 1 >= len(self.side.head)


Block = list[Strip]  # The configurations whose side k is in strip k.


def expected_form(strip: Strip, node: int, after: Word) -> Form:
    """ψ(after + rest) as a form in the node that holds x = ψ(known + rest), for every rest.

    From  x = old.low + old.width·ψ(rest)  we get ψ(rest), and put it behind the new word.
    """
    old = strip.encoding.interval(strip.k, strip.known)
    new = strip.encoding.interval(strip.k, after)
    slope = new.width / old.width
    return combine([(slope, {node: ONE}), (new.low - slope * old.low, {CONSTANT: ONE})])


def machine_form(strip: Strip, node: int, after: Word) -> Form | int:
    """The new value of a side that a step takes from `known + unknown` to `after`, as a form.

    There is one if the open symbols all stay where they were, behind a new word of known symbols.
    Otherwise the result is the number of a side whose open symbols have moved, and must be known.
    """
    cut = len(after) - len(strip.unknown)
    if cut < 0 or not all(map(operator.is_, after[cut:], strip.unknown)):
        return strip.k
    for symbol in after[:cut]:
        if isinstance(symbol, Unknown):
            return symbol.side
    if after[:cut] == strip.known:
        return {node: ONE}
    # Both words must cover the state's place, or else ψ(rest) would change its base. They do,
    # since every rule reads a state and writes one.
    assert min(cut, len(strip.known)) >= len(strip.side.head)
    return expected_form(strip, node, after[:cut])


class Task(NamedTuple):
    """What remains to be proved: on this block, output n of the circuit is new coordinate n."""

    block: Block
    circuit: Circuit
    coordinates: list[int]
    cases: list[Words]  # At least those of the machine's cases that some of the block meets.


class Proof:
    """The claim that the nodes `outputs` hold ψ(step(s)) whenever the nodes `inputs` hold ψ(s)."""

    def __init__(
        self,
        network: Network,
        inputs: list[int],
        outputs: list[int],
        stage: Stage,
        limits: Limits,
    ) -> None:
        """Only the coordinates of the sides that the stage writes are claimed."""
        self.network, self.encoding = network, network.encoding
        self.inputs, self.outputs = inputs, outputs
        self.stage, self.limits = stage, limits
        self.sums: Bounds = {}

    def side_of(self, coordinate: int) -> int:
        """Coordinate k is side k. Only a cylinder has more coordinates, and goes round again."""
        return coordinate % len(self.encoding.sides)

    def find_fault(self) -> str | None:
        """None if the claim holds for every configuration; otherwise where it fails.

        The first task is the whole claim. A task is dropped only when it is proved, or when it is
        replaced by tasks that together say the same: for fewer outputs, or for half the block.
        """
        coordinates = [c for c in range(len(self.outputs)) if self.side_of(c) in self.stage.writes]
        whole = Circuit(self.network.gates, [{self.outputs[c]: ONE} for c in coordinates])
        circuit, sources = needed(whole, self.inputs)
        if not sources <= set(self.inputs):
            return "a stage does not depend on the layer before it alone"
        grouped, self.sums = name_sums_of_ramps(circuit, self.inputs)
        if self.sums:
            self.limits.later_parts.add(8)
            circuit = grouped

        grid = [
            Strip(self.encoding, k, depth, (), range(len(self.encoding.sides[k].alphabet(0))))
            for k, depth in enumerate(self.stage.depths)
        ]
        cases = [case for case in self.stage.cases if all(map(Strip.meets, grid, case))]
        pending = [Task(grid, circuit, coordinates, cases)]
        while pending:
            task = pending.pop()
            self.limits.spend("cells", self.cost_of(task))
            box = self.box_around(task.block)
            task = task._replace(circuit=fold(task.circuit, box, self.sums))
            try:
                expected = self.machine_forms(task, box)
            except LookedAt as looked:
                pending += halve(task, looked.args[0])
                continue
            for sides, part in self.unproved_outputs(task, expected):
                wide = [k for k in sides if not task.block[k].is_single]
                if wide:
                    pending += halve(part, min(wide, key=lambda k: task.block[k].priority))
                elif not is_right_inside_cell(self, sides, box, part, expected):
                    begin = [list(strip.known) for strip in task.block]
                    return f"the network errs on a configuration whose sides begin {begin!a}"
        return None

    def cost_of(self, task: Task) -> int:
        """A limit only. Where the cells are few enough to visit them all, nothing is counted."""
        return 0 if self.has_few_cells else 1 + len(task.circuit.gates) // 64

    @cached_property
    def has_few_cells(self) -> bool:
        """A larger file may ask for more work."""
        cells = count_cells(self.encoding.sides, self.stage.depths)
        return cells <= self.network.units + self.limits.allowed["cells"]

    def box_around(self, block: Block) -> Bounds:
        """A box that holds ψ(s) for every configuration s of the block."""
        box = {self.inputs[strip.k]: strip.span for strip in block}
        if self.encoding.kind == "cylinder":
            box |= {self.inputs[len(block) + strip.k]: upper_span(strip) for strip in block}
        return box

    def machine_forms(self, task: Task, box: Bounds) -> dict[int, Form | int]:
        """For each coordinate, the machine's new value on the whole block, as in `machine_form`.

        Raises `LookedAt` if it takes more symbols to know which rule applies.
        """
        for case in task.cases:
            for strip, word in zip(task.block, case, strict=True):
                if len(word) > len(strip.known):
                    raise LookedAt(strip.k)
        before = tuple(strip.known + strip.unknown for strip in task.block)
        # Where no case is met the machine stops, and a machine that stops stays as it is.
        after = (self.stage.step(before) if task.cases else None) or before
        fixed = fixed_coordinates(box)
        expected = {}
        for c in task.coordinates:
            k = self.side_of(c)
            form = machine_form(task.block[k], self.inputs[c], after[k])
            expected[c] = form if isinstance(form, int) else substitute(form, fixed)
        return expected

    def unproved_outputs(
        self,
        task: Task,
        expected: dict[int, Form | int],
    ) -> Iterator[tuple[list[int], Task]]:
        """The outputs that differ from the machine's form, in groups by the sides they depend on.

        The others are proved, for equal forms are equal at every point of the block.
        """
        side_at = {node: self.side_of(c) for c, node in enumerate(self.inputs)}
        groups: dict[frozenset[int], dict[int, Form]] = {}
        for c, output in zip(task.coordinates, task.circuit.outputs, strict=True):
            form = expected[c]
            if output != form:
                _, sources = needed(Circuit(task.circuit.gates, [output]), side_at)
                sides = {self.side_of(c), *map(side_at.__getitem__, sources)}
                if isinstance(form, int):
                    sides.add(form)
                groups.setdefault(frozenset(sides), {})[c] = output
        for shared, outputs in groups.items():
            circuit, _ = needed(Circuit(task.circuit.gates, list(outputs.values())), side_at)
            yield sorted(shared), task._replace(circuit=circuit, coordinates=list(outputs))


def halve(task: Task, k: int) -> Iterator[Task]:
    """The task for each half of side k. A circuit that is right on a block is right on a half."""
    for half in task.block[k].halves():
        block = [*task.block[:k], half, *task.block[k + 1 :]]
        yield task._replace(block=block, cases=[c for c in task.cases if half.meets(c[k])])


def count_cells(sides: Iterable[Side], depths: Iterable[int]) -> int:
    """How many cells a step of these depths has."""
    return math.prod(map(Side.count, sides, depths))


def allow_for_table(stage: Stage, network: Network, limits: Limits) -> None:
    """A limit only: grant the blocks that it takes to reach each rule, and each symbol there."""
    sizes = [max(map(len, (*side.head, side.tail))) for side in network.encoding.sides]
    symbols = sum(map(operator.mul, sizes, stage.depths))
    limits.spend("cells", -4 * (network.units + (len(stage.cases) + max(sizes)) * symbols))


def check_commutation(machine: Machine, network: Network, limits: Limits) -> int:
    """Establish that one pass is one step on every configuration. Returns the number of cells."""
    if machine.stages and (cells := prove_by_stages(machine, network, limits)):
        return cells
    whole_step = Stage(machine.depths, machine.step, machine.cases, range(len(machine.sides)))
    allow_for_table(whole_step, network, limits)
    fault = Proof(network, network.inputs, network.outputs, whole_step, limits).find_fault()
    holds(fault is None, "commutation", str(fault))
    return count_cells(machine.sides, machine.depths)


# ==================================================================================================
# 5. Runs
#
# A run is checked on the machine's own table. The network's run follows from part 4.
# ==================================================================================================


class Content(NamedTuple):
    """All of one side: `symbols`, then `repeat` again and again. Only a cylinder has no `repeat`."""

    symbols: Word
    repeat: Word

    def take(self, count: int) -> Word:
        """The first `count` symbols."""
        endless = itertools.chain(self.symbols, itertools.cycle(self.repeat))
        return tuple(itertools.islice(endless, count))

    def equals(self, other: Content) -> bool:
        """Whether two contents are the same sequence, however each is written.

        Past both `symbols` they have periods p and q. If they then agree for p + q places, they
        agree for ever, by the theorem of Fine and Wilf.
        """
        enough = sum(map(len, (self.symbols, self.repeat, other.symbols, other.repeat)))
        return self.take(enough) == other.take(enough)


def read_configuration(node: Json, encoding: Encoding) -> list[Content]:
    """A configuration that the claim of part 4 covers.

    A step replaces only a finite beginning of each side, so all later ones are admitted too.
    """
    configuration = []
    for side, entry in zip(encoding.sides, node.sized(len(encoding.sides)), strict=True):
        content = Content(entry["symbols"].word(), entry["repeat"].word())
        leading = content.symbols[: len(side.head)]
        others = content.symbols[len(side.head) :] + content.repeat
        fits = (
            len(leading) == len(side.head)
            and all(symbol in side.head[position] for position, symbol in enumerate(leading))
            and set(others) <= set(side.tail)
        )
        well_formed(fits, "unknown-name", f"{entry.path}: not a content of this side")
        suits_encoding = bool(content.repeat) != (encoding.kind == "cylinder")
        well_formed(suits_encoding, "wrong-length", f"{entry.path}.repeat")
        if encoding.kind == "goedel" and len(side.tail) > 1:
            detail = f"{entry.path}: the claim leaves out a side that ends in its top digit"
            holds(set(content.repeat) != {side.tail[-1]}, "excluded-tail", detail)
        configuration.append(content)
    return configuration


def require_proper_start(machine: Machine, start: list[Content], path: str) -> None:
    """Establish that the machine starts so: in its start state, and blank but for its input."""
    for k, content in enumerate(start):
        blank, beginning = machine.sides[k].tail[0], machine.starts[k]
        padded = Content(content.symbols, content.repeat or (blank,))
        rest = content.symbols[len(beginning) :] + content.repeat
        begins_rightly = padded.take(len(beginning)) == beginning
        goes_on_rightly = k in machine.input_sides or set(rest) <= {blank}
        detail = f"{path}[{k}]: not how the machine starts"
        holds(begins_rightly and goes_on_rightly, "run-start", detail)
        if machine.marks_end and k in machine.input_sides:
            from_first_blank = itertools.dropwhile(blank.__ne__, rest + content.repeat)
            detail = f"{path}[{k}]: the end marker stands inside the input"
            holds(set(from_first_blank) <= {blank}, "run-start", detail)


class Stack:
    """One side during a run: a list with the nearest symbol last, over the part that repeats."""

    def __init__(self, content: Content, window: int) -> None:
        """`window` is how many of the nearest symbols are handed out at a time."""
        self.items = list(reversed(content.symbols))
        self.repeat = content.repeat
        self.window = window

    def pop_window(self) -> Word:
        """Take away the nearest symbols. Unrolling the repeating part changes no sequence."""
        while self.repeat and len(self.items) < self.window:
            self.items[:0] = self.repeat[::-1] * (1 + self.window // len(self.repeat))
        nearest = tuple(self.items[: -self.window - 1 : -1])
        del self.items[-self.window :]
        return nearest

    def push(self, word: Word) -> None:
        """Put a word, nearest symbol first, in front of the side."""
        self.items += word[::-1]

    def trim(self) -> None:
        """Forget far symbols that only spell out the repeating part. The sequence stays the same."""
        if len(self.repeat) == 1:
            block = list(self.repeat) * 4096
            while len(self.items) > 8192 and self.items[:4096] == block:
                del self.items[:4096]

    def content(self) -> Content:
        """The side as it is now."""
        return Content(tuple(reversed(self.items)), self.repeat)


def simulate(
    machine: Machine,
    start: list[Content],
    steps: int,
    path: str,
    limits: Limits,
) -> list[Content]:
    """The configuration after exactly so many steps, none of which may find the machine stopped."""
    step = lru_cache(maxsize=200_000)(machine.step)
    longest = sum(machine.depths) + 300 * len(machine.depths)  # Longer words count as work.

    @lru_cache(maxsize=200_000)
    def run_within(words: Words, most: int) -> tuple[int, Words]:
        """Take up to `most` steps that need no symbol beyond these words, and count them.

        The result depends on the arguments alone, so it may be remembered.
        """
        for done in range(most):
            limits.spent["work"] += 1
            cell = tuple(word[:depth] for word, depth in zip(words, machine.depths, strict=True))
            after = step(cell) if list(map(len, cell)) == machine.depths else None
            if after is None:
                return done, words
            words = tuple(after[k] + words[k][depth:] for k, depth in enumerate(machine.depths))
            if sum(map(len, words)) > longest:
                return done + 1, words
        return most, words

    stacks = [Stack(start[k], depth + 10) for k, depth in enumerate(machine.depths)]
    taken = rounds = 0
    while taken < steps:
        windows = tuple([stack.pop_window() for stack in stacks])
        done, words = run_within(windows, min(steps - taken, 256))
        if (length := sum(map(len, words))) > 2 * longest:
            limits.spend("symbols", length)
        if done == 0:  # A fresh window is long enough for a step, so the machine has stopped.
            detail = f"{path}: the machine stops after {taken} steps, not {steps}"
            raise Rejected(FAILS, "run-length", detail)
        for stack, word in zip(stacks, words, strict=True):
            stack.push(word)
        taken += done
        rounds += 1
        if rounds % 64 == 0:
            limits.spend("work", 64 * len(stacks) * 2)  # A pop and a push on each side.
            for stack in stacks:
                stack.trim()
            limits.require("symbols", sum(len(stack.items) for stack in stacks))
    limits.spend("work", rounds % 64 * len(stacks) * 2)
    return [stack.content() for stack in stacks]


class Run(NamedTuple):
    """A claimed run. One that is resumed may begin at any admitted configuration."""

    start: list[Content]
    resumed: bool
    steps: int
    end: list[Content]
    outcome: str
    path: str


def read_run(node: Json, encoding: Encoding) -> Run:
    """A run, as the file claims it."""
    return Run(
        start=read_configuration(node["start"], encoding),
        resumed=node["resumed"].of(bool),
        steps=node["steps"].within(0, None),
        end=read_configuration(node["end"], encoding),
        outcome=node["outcome"].of(str),
        path=node.path,
    )


def is_for_leaps(machine: Machine, run: Run) -> bool:
    """Whether the run is long, and on one tape that is blank but for finitely many squares."""
    if not machine.has_one_tape or run.steps <= 100_000:
        return False
    blank = machine.sides[1].tail[0]
    return all(set(content.repeat) == {blank} for content in run.start)


def check_run(machine: Machine, run: Run, limits: Limits) -> str:
    """Establish a run's start, length, end and outcome, and say them in words."""
    if not run.resumed:
        require_proper_start(machine, run.start, f"{run.path}.start")

    follow = simulate_by_leaps if is_for_leaps(machine, run) else simulate
    reached = follow(machine, run.start, run.steps, run.path, limits)
    for k, claimed in enumerate(run.end):
        holds(reached[k].equals(claimed), "run-end", f"{run.path}.end[{k}]: the run ends otherwise")

    cell = tuple(map(Content.take, reached, machine.depths))
    deep_enough = list(map(len, cell)) == machine.depths
    holds(deep_enough, "run-end", f"{run.path}: the cylinder is too shallow")
    outcome = machine.outcome(cell) if machine.step(cell) is None else "running"
    holds(run.outcome == outcome, "run-outcome", f"{run.path}.outcome: the machine is {outcome}")

    origin = "a configuration set from outside" if run.resumed else "its start"
    journey = f"From {origin}, {show(run.start)}, it takes {counts({'step': run.steps})}"
    return f"{journey} to {show(run.end)}: {outcome}."


def show(configuration: list[Content]) -> str:
    """The sides, parted by bars. The word in (...)* repeats for ever."""
    texts = []
    for content in configuration:
        endless = f"({show_word(content.repeat)})*" if content.repeat else ""
        texts.append(f"{show_word(content.symbols)} {endless}".strip())
    return "'" + " | ".join(texts) + "'"


def show_word(word: Word) -> str:
    """No two words read the same: odd symbols are quoted, and a shortened word has a digest."""
    shown = [name if re.fullmatch(r"\w+", name, re.ASCII) else json.dumps(name) for name in word[:48]]
    if len(word) > 48:
        digest = hashlib.sha256(json.dumps(word).encode()).hexdigest()
        shown.append(f"[{len(word) - 48:,} more; sha256 {digest[:32]}]")
    return " ".join(shown)


# ==================================================================================================
# 6. The verdict
# ==================================================================================================


def check(path: str, limits: Limits) -> list[str]:
    """The claim in words, if it holds. Every other way out of this function raises an exception."""
    root = read_file(path, limits)
    try:
        return establish(root, limits)
    except Rejected as rejected:
        if rejected.status == FAILS:
            rejected.lines = [identify(root), f"This verdict is by {PROGRAM}."]
        raise


def establish(root: Json, limits: Limits) -> list[str]:
    """Read the certificate, prove the commutation and follow the runs. Returns all that in words."""
    version = root.version("exactnda-certificate", 2)
    if version > 1 and "derived" in root:
        machine = read_derived(root["machine"], root["derived"], limits)
    else:
        root["machine"].version("exactnda-machine", 1)
        machine = read_machine(root["machine"], limits)
    network = read_network(root["network"], version, limits)
    encoding = network.encoding
    require_same_alphabets(machine, encoding)
    runs = [read_run(run, encoding) for run in root["runs"]]
    refuse_unread_keys(root)
    steps = sum(run.steps for run in runs)
    limits.require("steps", steps)
    if steps > MANY_STEPS:
        limits.allowed.setdefault("work", USUAL_WORK)

    cells = check_commutation(machine, network, limits)
    run_lines = [check_run(machine, run, limits) for run in runs]

    lines = [
        f"HOLDS. The certificate's machine is {machine.title}.",
        f"Its network has {counts({'unit': network.units})}. Under the {encoding.kind} encoding, "
        f"one pass of it is one step of the machine on {scope(machine, encoding)}.",
        f"This was proved from the weights, on {counts({'cell': cells})}.",
        identify(root),
    ]
    if runs:
        lines += [legend(machine), *run_lines, "The network follows each of these runs, by induction."]
    else:
        lines.append("No run is claimed.")
    if machine.accepts_by:
        lines.append(f"Acceptance is read off the last {machine.accepts_by}, and is not in the network.")
    return [*lines, f"This verdict rests on parts 1 to 6 of {PROGRAM}, and on {later_parts(limits)}."]


def identify(root: Json) -> str:
    """Which machine and network were judged.

    The digest covers every name and number of both, but not the file's layout or the runs.
    """
    claim = {key: root.value[key] for key in ("machine", "derived", "network") if key in root}
    text = json.dumps(claim, sort_keys=True, separators=(",", ":"))
    return f"The digest of machine and network is {hashlib.sha256(text.encode()).hexdigest()}."


def listed(parts: Sequence[str], conjunction: str = "and") -> str:
    """The parts as in a sentence: "a, b and c"."""
    *first, last = parts
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def counts(numbers: dict[str, int]) -> str:
    """Numbers with their nouns, as in "1 tape and 2 states"."""
    return listed([f"{n:,} {noun}" if n == 1 else f"{n:,} {noun}s" for noun, n in numbers.items()])


def side_names(machine: Machine) -> list[str]:
    """What each side holds, in words."""
    names = []
    for name, side in zip(machine.names, machine.sides, strict=True):
        parts = ["the state" if side.head else "", name]
        names.append(", then ".join(filter(None, parts)))
    return names


def legend(machine: Machine) -> str:
    """How to read the configurations of a run."""
    sides = " | ".join(side_names(machine))
    return f"A run shows '{sides}', each nearest symbol first; (...)* repeats for ever."


def scope(machine: Machine, encoding: Encoding) -> str:
    """The configurations that the encoding admits, in words."""
    if encoding.kind == "cylinder":
        sides = zip(machine.depths, side_names(machine), strict=True)
        lengths = listed([f"{depth} ({name})" for depth, name in sides])
        return f"every configuration whose sides are finite words of at least these lengths: {lengths}"
    last_of: dict[str, list[str]] = {}  # For a symbol, the sides whose alphabet ends with it.
    for name, side in zip(machine.names, encoding.sides, strict=True):
        if len(side.tail) > 1 and not encoding.has_gaps:
            last_of.setdefault(show_word(side.tail[-1:]), []).append(name)
    cases = [f"where {listed(names, 'or')} ends in an endless run of {symbol}" for symbol, names in last_of.items()]
    return f"every configuration, except {', or '.join(cases)}" if cases else "every configuration"


def later_parts(limits: Limits) -> str:
    """The parts after the sixth that the check has used."""
    names = [f"part {n} ({LATER_PARTS[n]})" for n in sorted(limits.later_parts)]
    return ", ".join(names) or "no other"


def main(arguments: Sequence[str] | None = None) -> int:
    """Check the file that the command line names, print the result, and return the exit code."""
    summary = "Check an exactnda certificate: 0 holds, 1 fails, 2 malformed."
    parser = argparse.ArgumentParser(description=summary)
    parser.add_argument("certificate")
    parser.add_argument("--version", action="version", version=PROGRAM)
    for name, (default, meaning) in LIMITS.items():
        usual = "no bound" if default is None else f"{default:,}"
        if name == "work":
            usual = f"{USUAL_WORK:,}, if they claim more than {MANY_STEPS:,} steps"
        parser.add_argument(f"--max-{name}", type=int, metavar="N", help=f"{meaning}: {usual}")
    options = vars(parser.parse_args(arguments))
    path = options["certificate"]
    limits = Limits()
    given = {name: options[f"max_{name}"] for name in LIMITS}
    limits.allowed |= {name: most for name, most in given.items() if most is not None}
    sys.set_int_max_str_digits(0)  # The limit on digits is ours to enforce.
    try:
        print("\n".join(check(path, limits)))
    except Rejected as rejected:
        stream = sys.stdout if rejected.status == FAILS else sys.stderr
        print(f"{path!a}: {rejected}", *rejected.lines, sep="\n", file=stream)
        return rejected.status
    return 0


# ==================================================================================================
# 7. Other machines: automata, grammars and versatile shifts
#
# Each is only another `Machine`. The proof and the runs are the same.
# ==================================================================================================


def begins_with(word: Word, prefix: Word) -> bool:
    """Whether the word has this prefix."""
    return word[: len(prefix)] == prefix


WAYS_OF_ACCEPTING = {
    "final": "final state",
    "empty": "empty stack",
    "either": "final state or empty stack",
}


class Move(NamedTuple):
    """A rule of an automaton. `pop` and `push` have a word for each stack, top first."""

    state: str
    read: Word
    pop: list[Word]
    push: list[Word]
    next: str
    path: str


class Automaton:
    """A finite or pushdown automaton, which consumes its input.

    Side 0 is the state and the first stack, side 1 the unread input, and each further stack is one
    more side. The blank marks the end of the input and the bottom of a stack. The automaton stops
    as soon as it accepts, or where no rule fits. An endless one has no blank in its input, and
    never accepts.
    """

    def __init__(self, node: Json) -> None:
        """Read the table. A finite automaton is one with no stack."""
        self.stacks = node["stacks"].within(1, 64) if node["class"].value == "pushdown" else 0
        self.states = node["states"].alphabet()
        self.blank: str = node["blank"].of(str)
        self.endless: bool = node["endless"].of(bool)
        symbols = node["symbols"]
        self.symbols = symbols.alphabet() if self.endless else blank_first(symbols, node)
        self.stack_symbols: list[Word] = []
        self.accept_by = "final"
        if self.stacks:
            alphabets = node["stack_symbols"].each(self.stacks)
            self.stack_symbols = [blank_first(alphabet, node) for alphabet in alphabets]
            self.accept_by = node["accept_by"].among(WAYS_OF_ACCEPTING)
        self.moves: dict[str, list[Move]] = {state: [] for state in self.states}
        for rule in node["rules"]:
            move = Move(
                state=rule["state"].among(self.moves),
                read=rule["read"].word(self.symbols),
                pop=self.on_stacks(rule, "pop"),
                push=self.on_stacks(rule, "push"),
                next=rule["next"].among(self.moves),
                path=rule.path,
            )
            uses_marker = any(self.blank in word for word in (move.read, *move.pop, *move.push))
            detail = f"{rule.path}: the blank marks the end of the input and of each stack"
            well_formed(self.endless or not uses_marker, "contradiction", detail)
            self.moves[move.state].append(move)
        self.final = set(node["accept"].word(self.moves))
        never_accepts = not (self.endless and self.final)
        well_formed(never_accepts, "contradiction", f"{node.path}.accept: the input is endless")
        # States that stand for half a transition, and the state that it left. They never accept.
        self.intermediate = node.get("intermediate", Table()).pairs(self.moves)
        Json(list(self.intermediate.values()), f"{node.path}.intermediate").word(self.moves)
        self.start = node["start"].among(self.moves)
        self.first_stacks = self.on_stacks(node, "stack")

    def on_stacks(self, parent: Json, key: str) -> list[Word]:
        """A word for each stack.

        A finite automaton pops and pushes the empty word behind its state. So it keeps what lies
        there, which matters on a side that it shares with other machines (part 11).
        """
        if not self.stacks:
            return [()]
        return list(map(Json.word, parent[key].each(self.stacks), self.stack_symbols))

    def split(self, words: Words) -> tuple[str, Word, list[Word]]:
        """The state, the unread input and the stacks."""
        return words[0][0], words[1], [words[0][1:], *words[2:]]

    def join(self, state: str, unread: Word, stacks: list[Word]) -> Words:
        """The sides that hold this state, input and stacks."""
        first, *others = stacks
        return ((state, *first), unread, *others)

    def accepts(self, words: Words) -> bool:
        """Whether the input is used up, in a final state or with empty stacks as the table says."""
        state, unread, stacks = self.split(words)
        if self.endless or state in self.intermediate or unread[0] != self.blank:
            return False
        if self.accept_by != "empty" and state in self.final:
            return True
        return self.accept_by != "final" and all(stack[0] == self.blank for stack in stacks)

    def step(self, words: Words) -> Words | None:
        """Apply the rule that fits. The proof calls this wherever one does, so it finds any clash."""
        state, unread, stacks = self.split(words)
        fitting = [
            move
            for move in self.moves.get(state, [])
            if begins_with(unread, move.read) and all(map(begins_with, stacks, move.pop))
        ]
        clash = " and ".join(move.path for move in fitting[:2])
        well_formed(len(fitting) <= 1, "nondeterministic", clash)
        if not fitting or self.accepts(words):
            return None
        (move,) = fitting
        after = [move.push[n] + stack[len(move.pop[n]) :] for n, stack in enumerate(stacks)]
        return self.join(move.next, unread[len(move.read) :], after)

    def describe(self) -> str:
        """Its size, and all that decides how the table is understood."""
        sizes = {
            "state": len(self.states),
            "input symbol": len(self.symbols if self.endless else self.symbols[1:]),
            "rule": sum(map(len, self.moves.values())),
        }
        text = f"a finite automaton with {counts(sizes)}"
        if self.stacks:
            stack_symbols = set().union(*self.stack_symbols) - {self.blank}
            stacks = {"stack": self.stacks, "stack symbol": len(stack_symbols)}
            text = f"a pushdown automaton with {counts(stacks | sizes)}"
        if self.endless:
            text += ", on an endless input"
        else:
            text += f", which accepts by {WAYS_OF_ACCEPTING[self.accept_by]}"
        if self.intermediate:
            text += f", but never in its intermediate states {show_word(tuple(self.intermediate))}"
        return text

    def outcome(self, words: Words) -> str:
        """What it means to stop here."""
        if self.endless:
            return "halted"
        return "accepted" if self.accepts(words) else "rejected"


def read_automaton(node: Json, limits: Limits) -> Machine:
    """A finite or pushdown automaton."""
    return as_machine(Automaton(node))


def as_machine(automaton: Automaton) -> Machine:
    """An automaton's step is given as many symbols as its longest rule needs, and at least one."""
    moves = list(itertools.chain(*automaton.moves.values()))
    read_depth = max([1, *(len(move.read) for move in moves)])
    pop_depths = [max([1, *(len(move.pop[n]) for move in moves)]) for n in range(automaton.stacks)]
    first_depth, *other_depths = pop_depths or [0]
    first_alphabet, *other_alphabets = automaton.stack_symbols or [(automaton.blank,)]
    loses = [0] * (2 + len(other_depths))
    for move in moves:
        taken = automaton.join(move.state, move.read, move.pop)
        given = automaton.join(move.next, (), move.push)
        loses = [max(most, len(taken[k]) - len(given[k])) for k, most in enumerate(loses)]
    deciding = "state" if automaton.accept_by == "final" else "state and stack"
    stack_names = [f"stack {n + 1}" for n in range(automaton.stacks)]
    first_name, *other_names = stack_names if automaton.stacks > 1 else ["the stack"]
    return Machine(
        title=automaton.describe(),
        names=[first_name if automaton.stacks else "", "the input", *other_names],
        rules=len(moves),
        sides=[
            Side((automaton.states,), first_alphabet),
            Side((), automaton.symbols),
            *(Side((), alphabet) for alphabet in other_alphabets),
        ],
        depths=[1 + first_depth, read_depth, *other_depths],
        step=automaton.step,
        cases=[automaton.join(move.state, move.read, move.pop) for move in moves],
        starts=list(automaton.join(automaton.start, (), automaton.first_stacks)),
        input_sides={1},
        outcome=automaton.outcome,
        accepts_by="" if automaton.endless else deciding,
        marks_end=not automaton.endless,
        endless=1 if automaton.endless else None,
        loses=loses,
    )


class Lookahead:
    """The textbook's sets FIRST and FOLLOW of a grammar. In FIRST, "" stands for the empty word."""

    def __init__(self, rules: dict[str, list[Word]], symbols: Word, start: str, limits: Limits):
        """Find the least sets that meet their equations, by adding until nothing is new."""
        end_of_input = symbols[0]
        self.first = {symbol: set() if symbol in rules else {symbol} for symbol in symbols}
        self.follow: dict[str, set[str]] = {symbol: set() for symbol in symbols}
        self.follow[start].add(end_of_input)
        productions = [(left, right) for left in rules for right in rules[left]]
        size_before = -1
        while size_before != self.size():
            size_before = self.size()
            for left, right in productions:
                limits.spend("cuts", 1 + len(right) ** 2 // 16)
                self.first[left] |= self.leading(right, {""})
                for n, symbol in enumerate(right):
                    self.follow[symbol] |= self.leading(right[n + 1 :], self.follow[left])

    def size(self) -> int:
        """How many members all the sets have."""
        return sum(map(len, [*self.first.values(), *self.follow.values()]))

    def leading(self, word: Word, then: set[str]) -> set[str]:
        """The terminals that can come first from the word, followed by one of `then`."""
        for symbol in reversed(word):
            first = self.first[symbol]
            then = (first - {""}) | then if "" in first else first
        return then


def read_grammar(node: Json, limits: Limits) -> Machine:
    """A grammar's top-down recognizer. Side 0 is its stack, and side 1 the unread input."""
    stack_symbols = blank_first(node["stack_symbols"], node)
    symbols = blank_first(node["symbols"], node)
    blank, known = stack_symbols[0], set(stack_symbols[1:])
    start = node["start"].among(known)
    rules: dict[str, list[Word]] = {}
    for rule in node["rules"]:
        rules.setdefault(rule["left"].among(known), []).append(rule["right"].word(known))
    lookahead = Lookahead(rules, stack_symbols, start, limits)

    def step(words: Words) -> Words | None:
        """Match a terminal on top, or expand a nonterminal. Among rules, the next symbol chooses."""
        stack, unread = words
        top = stack[0]
        if top not in rules:
            matches = top != blank and top == unread[0]
            return (stack[1:], unread[1:]) if matches else None
        fitting = rules[top]
        if len(fitting) > 1:
            follow = lookahead.follow[top]
            fitting = [right for right in fitting if unread[0] in lookahead.leading(right, follow)]
            detail = f"{node.path}.rules: two for {top!a} before {unread[0]!a}"
            well_formed(len(fitting) <= 1, "nondeterministic", detail)
        return (fitting[0] + stack[1:], unread) if fitting else None

    def outcome(words: Words) -> str:
        """It accepts when the stack and the input are both empty."""
        stack, unread = words
        return "accepted" if stack[0] == unread[0] == blank else "rejected"

    terminals = {*stack_symbols[1:], *symbols[1:]} - rules.keys()
    count = sum(map(len, rules.values()))
    sizes = {"nonterminal": len(rules), "terminal symbol": len(terminals), "rule": count}
    return Machine(
        title=f"the top-down recognizer of a grammar with {counts(sizes)}",
        names=["the stack", "the input"],
        rules=count,
        sides=[Side((), stack_symbols), Side((), symbols)],
        depths=[1, 1],
        step=step,
        cases=[((), ())],  # Every configuration begins so.
        starts=[(start,), ()],
        input_sides={1},
        outcome=outcome,
        accepts_by="state of the stack and the input",
        marks_end=True,
    )


class Rewrite(NamedTuple):
    """A rule of a shift: the word that it writes, and where in or beside that word the dot ends."""

    word: Word
    dot: int


def read_shift(node: Json, limits: Limits) -> Machine:
    """A versatile shift on a sequence with a dot in it. Its sides run outwards from the dot.

    A rule replaces the symbols around the dot, then moves the dot `shift` places to the left.
    """
    symbols = blank_first(node["symbols"], node)
    lower, upper = node["domain"].sized(2)  # An open interval of positions.
    reads_left = max(-lower.within(-10_000, 0) - 1, 0)
    reads_right = upper.within(0, 10_000)
    table: dict[Word, Rewrite] = {}
    for rule in node["rules"]:
        old_left, old_right = (half.word(symbols) for half in rule["read"].sized(2))
        new_left, new_right = (half.word(symbols) for half in rule["write"].sized(2))
        fills_domain = (len(old_left), len(old_right)) == (reads_left, reads_right)
        well_formed(fills_domain, "wrong-length", f"{rule.path}.read")
        well_formed(old_left + old_right not in table, "nondeterministic", rule.path)
        dot = len(new_left) - rule["shift"].within(-10_000, 10_000)
        table[old_left + old_right] = Rewrite(new_left + new_right, dot)

    def step(words: Words) -> Words | None:
        """Rewrite, and cut the sequence anew at the dot."""
        left, right = words
        rewrite = table.get(left[:reads_left][::-1] + right[:reads_right])
        if rewrite is None:
            return None
        before, beyond = left[reads_left:][::-1], right[reads_right:]
        text = before + rewrite.word + beyond
        dot = len(before) + rewrite.dot
        return text[:dot][::-1], text[dot:]

    # A step must also be given the symbols over which the dot passes beyond the written word.
    passes_left = max([0, *(-rewrite.dot for rewrite in table.values())])
    passes_right = max([0, *(rewrite.dot - len(rewrite.word) for rewrite in table.values())])
    return Machine(
        title=f"a versatile shift with {counts({'symbol': len(symbols), 'rule': len(table)})}",
        names=["the sequence left of the dot", "the sequence right of the dot"],
        rules=len(table),
        sides=[Side((), symbols), Side((), symbols)],
        depths=[reads_left + passes_left, reads_right + passes_right],
        step=step,
        cases=[(old[:reads_left][::-1], old[reads_left:]) for old in table],
        starts=[(), ()],
        input_sides={0, 1},
        loses=[
            max([0, *(reads_left - new.dot for new in table.values())]),
            max([0, *(reads_right - len(new.word) + new.dot for new in table.values())]),
        ],
    )


# ==================================================================================================
# 8. Sums of ramps
#
# For speed only. Where cells have gaps, a network imitates a Heaviside unit by the difference of
# two steep ramps. Each has a huge bound; their difference has the bound 1.
# ==================================================================================================


def minus(form: Form, other: Form) -> Form:
    """form − other."""
    return combine([(ONE, form), (-ONE, other)])


def value_at(form: Form, point: Form) -> Fraction:
    """The form's value where each node has the value that `point` gives it, or else 0."""
    return sum((factor * point.get(node, ZERO) for node, factor in form.items()), ZERO)


def range_of_ramps(weights: Form, ramps: dict[int, Form], x: int) -> Span:
    """The exact range of  Σ weight·ramp(input)  for x in [0, 1], where each input is affine in x.

    The sum is piecewise affine, so its extremes lie at 0, at 1, or where some input is 0.
    """
    kinks = [-ramps[node].get(CONSTANT, ZERO) / ramps[node][x] for node in weights]
    values = []
    for place in [ZERO, ONE, *(kink for kink in kinks if 0 < kink < 1)]:
        point = {CONSTANT: ONE, x: place}
        heights = {node: max(value_at(ramps[node], point), ZERO) for node in weights}
        values.append(value_at(weights, heights))
    return Span(min(values), max(values))


def name_sums_of_ramps(circuit: Circuit, inputs: list[int]) -> tuple[Circuit, Bounds]:
    """An equal circuit with a linear gate for each sum of ramps of one coordinate, and their ranges.

    Giving a name to part of a sum changes no value. Every coordinate lies in [0, 1].
    """
    ramps: dict[int, Form] = {}  # The input of each ramp that reads just one coordinate,
    coordinate: dict[int, int] = {}  # and that coordinate.
    names: dict[frozenset[tuple[int, Fraction]], int] = {}
    ranges: Bounds = {}
    gates = []
    for node, activation, form in circuit.gates:
        groups: dict[int, Form] = {}
        for source in filter(ramps.__contains__, form):
            groups.setdefault(coordinate[source], {})[source] = form[source]
        for x, group in groups.items():
            if 2 <= len(group) <= 64:
                key = frozenset(group.items())
                if key not in names:
                    names[key] = CONSTANT - 1 - len(names)  # A node that is not in use.
                    ranges[names[key]] = range_of_ramps(group, ramps, x)
                    gates.append(Gate(names[key], "linear", group))
                form = minus(form, group) | {names[key]: ONE}
        gates.append(Gate(node, activation, form))
        sources = form.keys() - {CONSTANT}
        if activation == "ramp" and len(sources) == 1 and min(sources) in inputs:
            ramps[node], coordinate[node] = form, min(sources)
    return Circuit(gates, circuit.outputs), ranges


# ==================================================================================================
# 9. Cuts inside cells
#
# A network from elsewhere may have a unit that changes sign inside a cell, or may be wrong at points
# that encode nothing. The cell is then cut into polytopes on which the outputs are affine, and where
# they differ from the machine's, no point may be an encoding.
# ==================================================================================================


class Constraint(NamedTuple):
    """form ≥ 0, or form > 0 if it is strict."""

    form: Form
    strict: bool = False


Region = list[Constraint]  # The points that meet all of these.


def negative(form: Form) -> Form:
    """−form."""
    return minus({}, form)


def walls_of(box: Bounds) -> Region:
    """The box as a region."""
    walls = []
    for node, span in box.items():
        walls.append(Constraint({node: ONE, CONSTANT: -span.low}, span.low_open))
        walls.append(Constraint({node: -ONE, CONSTANT: span.high}, span.high_open))
    return walls


def strongest(region: Region, x: int) -> Region:
    """The same region, with x's coefficients scaled to 1, −1 or 0 and no two constraints parallel.

    Of parallel constraints, the one with the least constant implies the others; a strict one
    implies its equal that is not strict.
    """
    best: dict[frozenset[tuple[int, Fraction]], Constraint] = {}

    def slackness(constraint: Constraint) -> tuple[Fraction, bool]:
        """Lower for the stronger of two parallel constraints."""
        return constraint.form.get(CONSTANT, ZERO), not constraint.strict

    for form, strict in region:
        pivot = x if x in form else max(form, default=CONSTANT)
        scaled = Constraint(combine([(1 / abs(form.get(pivot) or ONE), form)]), strict)
        direction = frozenset(item for item in scaled.form.items() if item[0] != CONSTANT)
        best[direction] = min(best.get(direction, scaled), scaled, key=slackness)
    return list(best.values())


def solve(region: Region, unknowns: Iterable[int], limits: Limits) -> Form | None:
    """A point of a bounded region, or None if it has none: Fourier–Motzkin elimination.

    Some x lies between its lower and its upper bounds exactly if each lower bound is below each
    upper one. These comparisons no longer hold x, and are solved in the same way.
    """
    bounds_of = {}
    for x in unknowns:
        region = strongest(region, x)
        lower = [constraint for constraint in region if constraint.form.get(x) == 1]
        upper = [constraint for constraint in region if constraint.form.get(x) == -1]
        bounds_of[x] = lower, upper
        limits.spend("cuts", len(lower) * len(upper) // 4 + len(region) // 16)
        region = [constraint for constraint in region if x not in constraint.form]
        for below, above in itertools.product(lower, upper):
            total = combine([(ONE, below.form), (ONE, above.form)])
            region.append(Constraint(total, below.strict or above.strict))
    for form, strict in region:
        constant = form.get(CONSTANT, ZERO)
        if constant < 0 or (strict and constant == 0):
            return None
    point = {CONSTANT: ONE}
    for x, (lower, upper) in reversed(bounds_of.items()):
        least = max(-value_at(constraint.form, point) for constraint in lower)
        most = min(value_at(constraint.form, point) for constraint in upper)
        point[x] = (least + most) / 2
    return point


def equal_to(form: Form, value: Fraction) -> Region:
    """form = value."""
    difference = minus(form, {CONSTANT: value})
    return [Constraint(difference), Constraint(negative(difference))]


def outside(form: Form, below: Fraction, above: Fraction) -> list[Region]:
    """Four cases that cover all but  below < form < above:  at either end, or beyond it."""
    return [
        equal_to(form, above),
        equal_to(form, below),
        [Constraint(minus(form, {CONSTANT: above}), strict=True)],
        [Constraint(minus({CONSTANT: below}, form), strict=True)],
    ]


def ways_round(encoding: Encoding, k: int, x: int, value: Fraction, limits: Limits) -> list[Region]:
    """No cases if the value encodes a side k. Otherwise cases that keep all values that do, not it.

    Read off the digits of the value. It is an encoding unless it falls into a gap between two
    digits' intervals, or above all sides that begin with the digits read so far. A rational's
    digits repeat, so the reading ends.
    """
    rest, width = value, ONE  # value = (the digits read so far) + width·rest.
    seen = set()
    position = 0
    while True:
        base, reach = encoding.base(k, position), encoding.reach(k, position)
        if rest > reach:  # The gap at the top of a dyadic interval.
            low = value - width * rest
            return outside({x: ONE}, low + width * reach, low + width)
        if position >= len(encoding.sides[k].head):
            if base == 1:  # Only blanks can follow, so nothing may be left over.
                low = value - width * rest
                return outside({x: ONE}, low, low + encoding.spread * width) if rest else []
            if encoding.kind == "goedel" or rest in seen:  # Gödel's encoding has no gaps.
                return []
            seen.add(rest)
            limits.spend("cuts")
        rest = rest * base % encoding.spread
        width /= base
        position += 1
        if rest > 1:  # An odd digit, which Cantor's encoding does not use.
            low = value - width * rest
            return outside({x: ONE}, low + width, low + 2 * width)


def has_encoding(proof: Proof, box: Bounds, region: Region, sides: Iterable[int]) -> bool:
    """Whether some point of the region is an encoding on all of these sides.

    Take any point. If it is no encoding, replace the region by cases that leave that point out and
    keep every encoding. So "no" is said only when every case has been shown to be empty.
    """
    encoding, limits = proof.encoding, proof.limits

    def cases_without(point: Form) -> list[Region]:
        """The cases for the first side on which the point is no encoding, if there is one."""
        for k in sides:
            x = proof.inputs[k]
            if encoding.kind == "cylinder":
                cases = ways_round_cylinder(proof, k, point)
            else:
                cases = ways_round(encoding, k, x, point[x], limits)
            if cases:
                return cases
        return []

    pending = deque([region])
    while pending:
        limits.spend("cuts")
        region = pending.popleft()
        point = solve(region, box, limits)
        if point is not None:
            cases = [region + case for case in cases_without(point)]
            if not cases:
                return True
            # The order only matters for speed: the ends of a gap are the likeliest encodings.
            pending.extendleft(reversed(cases[:2]))
            pending.extend(cases[2:])
    return False


def affine_pieces(
    proof: Proof,
    box: Bounds,
    circuit: Circuit,
) -> Iterator[tuple[Region, list[Form]]]:
    """Regions that cover the box, each with the outputs as affine forms that are right on it.

    The first gate that is left reads only the point, so it is not linear: `fold` has settled those.
    Either its input is at least 0, or it is negative; in each case its value is affine, and it can
    be folded away.
    """
    pending = [(walls_of(box), circuit)]
    while pending:
        region, circuit = pending.pop()
        circuit, _ = needed(circuit, proof.inputs)
        proof.limits.spend("cuts", 1 + len(circuit.gates) // 16)
        if not circuit.gates:
            yield region, circuit.outputs
            continue
        first, *later = circuit.gates
        value_if_on = {CONSTANT: ONE} if first.activation == "heaviside" else first.input
        on = Constraint(first.input)
        off = Constraint(negative(first.input), strict=True)
        for case, value in ((on, value_if_on), (off, {})):
            if solve([*region, case], box, proof.limits) is not None:
                decided = Circuit([Gate(first.node, "linear", value), *later], circuit.outputs)
                pending.append(([*region, case], fold(decided, box, proof.sums)))


def is_right_inside_cell(
    proof: Proof,
    sides: list[int],
    box: Bounds,
    task: Task,
    expected: dict[int, Any],
) -> bool:
    """Whether the task's outputs have the expected values at every encoding in the box.

    They and the expected values depend only on `sides`, on which the box is one cell. So the other
    sides are left out: whatever they hold, the answer is the same.

    An output is wrong where it is above its expected value, or below it. Such a region is harmless
    if it holds no encoding. To be sure of that it is enough that one side alone has none there,
    which is quicker to see, so each side is tried before all of them together.
    """
    proof.limits.later_parts.add(9)
    box = {node: box[node] for c, node in enumerate(proof.inputs) if proof.side_of(c) in sides}
    attempts = [*([k] for k in sides), sides]
    for region, outputs in affine_pieces(proof, box, task.circuit):
        for error in filter(None, map(minus, outputs, map(expected.__getitem__, task.coordinates))):
            for excess in (error, negative(error)):
                wrong = [*region, Constraint(excess, strict=True)]
                if all(has_encoding(proof, box, wrong, attempt) for attempt in attempts):
                    return False
    return True


# ==================================================================================================
# 10. Cylinders
#
# Each side is a finite word, at least as long as a step looks, and stands for its whole Gödel
# interval. The point lists the lower ends of all these intervals, then their upper ends. Both ends
# of an interval move by the same affine map, so part 4 proves the claim for them as it stands.
# ==================================================================================================


def upper_span(strip: Strip) -> Span:
    """A span that holds the upper end of every word of the strip."""
    lowest, highest = strip.ends
    if strip.only_blanks_follow():  # A longer word has the same interval.
        return Span(lowest.low + lowest.width, highest.low + highest.width)
    return Span(lowest.low, highest.low + highest.width, low_open=True)


def ways_round_cylinder(proof: Proof, k: int, point: Form) -> list[Region]:
    """As `ways_round`, for the two ends of side k.

    They are the ends of a word's interval exactly if the width is that of some length of word, and
    the lower end is a multiple of that width.
    """
    side, depth = proof.encoding.sides[k], proof.stage.depths[k]
    lower, upper = proof.inputs[k], proof.inputs[len(proof.encoding.sides) + k]
    width_form = {upper: ONE, lower: -ONE}
    width = point[upper] - point[lower]
    if width <= 0:
        return [[Constraint(width_form, strict=True)]]

    # A word touches an end of its cell, or keeps at least its own width away from it.
    cell_width = Fraction(1, side.count(depth))
    cell_low = point[lower] // cell_width * cell_width
    room_below = minus({lower: ONE}, {CONSTANT: cell_low})
    room_above = minus({CONSTANT: cell_low + cell_width}, {upper: ONE})
    for room in (room_below, room_above):
        if 0 < value_at(room, point) < width:
            return [[Constraint(negative(room))], [Constraint(minus(room, width_form))]]

    # No word has a width between those of two successive lengths.
    narrower = wider = cell_width
    while narrower > width:
        wider, narrower = narrower, narrower / len(side.tail)
    if narrower != width:
        return outside(width_form, narrower, wider)

    multiple = point[lower] // width * width
    if multiple == point[lower]:
        return []
    # Either a word has this width and its lower end lies elsewhere, or it has another width.
    same_width, _, *other_widths = outside(width_form, width, width)
    elsewhere = [same_width + case for case in outside({lower: ONE}, multiple, multiple + width)]
    # `other_widths` covers this case too, but a very long word is often found at once.
    very_narrow = width / len(side.tail) ** point[lower].denominator.bit_length()
    return [equal_to(width_form, very_narrow), *elsewhere, *other_widths]


# ==================================================================================================
# 11. Interactive machines
#
# Several machines, the components, share sides. A step runs the stages in order. In a stage, the
# running components all read the configuration as it was before that stage.
# ==================================================================================================


class Component(NamedTuple):
    """A machine at work on some of the shared sides."""

    machine: Machine
    sides: list[int]  # The shared side that serves as each of its own.
    writes: set[int]  # What it does to its other sides is discarded.
    when: Word  # The selector's symbols under which it runs; with none it always runs.


def losses(component: Component, sides: list[Side], limits: Limits) -> list[int]:
    """By how much a step of the component can shorten each of its sides.

    A grammar matches any symbol that its two sides share, so its table does not tell. It looks at
    one symbol of each, and all pairs are tried.
    """
    if component.machine.loses is not None:
        return component.machine.loses
    alphabets = [sides[k].alphabet(0) for k in component.sides]
    limits.spend("cuts", math.prod(map(len, alphabets)) // 16)
    cells = (((top,), (ahead,)) for top, ahead in itertools.product(*alphabets))
    results = list(filter(None, map(component.machine.step, cells)))
    return [int(any(not after[n] for after in results)) for n in range(2)]


def read_component(
    entry: Json,
    names: Word,
    sides: list[Side],
    selector: int | None,
    limits: Limits,
) -> Component:
    """A component, bound to different sides that have a state wherever it writes one."""
    well_formed(entry["class"].value != "interactive", "unknown-name", f"{entry.path}.class")
    entry.get("name", "").of(str)  # It carries no claim.
    machine = read_machine(entry, limits)
    bound = [names.index(name) for name in entry["sides"].word(names)]
    one_each = len(set(bound)) == len(bound) == len(machine.sides)
    well_formed(one_each, "wrong-length", f"{entry.path}.sides")
    read_only = entry["read_only"].word(names)
    writes = {k for k in bound if names[k] not in read_only}
    when = entry["when"].word(() if selector is None else sides[selector].alphabet(0))
    limits.spend("cuts", 500)
    for own, k in zip(machine.sides, bound, strict=True):
        same_head = len(own.head) == len(sides[k].head)
        well_formed(same_head or k not in writes, "wrong-length", entry.path)
    return Component(machine, bound, writes, when)


def require_one_writer(components: list[Component], path: str) -> None:
    """Refuse two components that may run at once, and write the same side."""
    for first, second in itertools.combinations(components, 2):
        together = not first.when or not second.when or set(first.when) & set(second.when)
        well_formed(not (together and first.writes & second.writes), "two-writers", path)


def side_by_side(components: list[Component], selector: int | None) -> Step:
    """One stage's step. The first symbol of the selector's side says which components run."""

    def step(words: Words) -> Words | None:
        """Let each running component write its sides. None if all of them have stopped."""
        after, moved = list(words), False
        for component in components:
            if selector is not None and component.when and words[selector][0] not in component.when:
                continue
            result = component.machine.step(tuple(words[k] for k in component.sides))
            if result is not None:
                moved = True
                for k, word in zip(component.sides, result, strict=True):
                    if k in component.writes:
                        after[k] = word
        return tuple(after) if moved else None

    return step


def stage_depths(components: list[Component], sides: list[Side], selector: int | None) -> list[int]:
    """How many symbols of each side a stage looks at."""
    depths = [len(side.head) for side in sides]
    if selector is not None:
        depths[selector] = 1
    for component in components:
        for k, depth in zip(component.sides, component.machine.depths, strict=True):
            depths[k] = max(depths[k], depth)
    return depths


def by_writers(components: list[Component], depths: list[int], selector: int | None) -> list[Stage]:
    """A stage in pieces that cover its sides. A side's new content depends on its writers alone."""
    groups: dict[tuple[int, ...], set[int]] = {}
    for k in range(len(depths)):
        writers = tuple(n for n, component in enumerate(components) if k in component.writes)
        groups.setdefault(writers, set()).add(k)
    pieces = []
    for writers, written in groups.items():
        chosen = [components[n] for n in writers]
        cases = []
        for component in chosen:
            for case in component.machine.cases:
                placed = dict(zip(component.sides, case, strict=True))
                cases.append(tuple(placed.get(k, ()) for k in range(len(depths))))
        pieces.append(Stage(depths, side_by_side(chosen, selector), cases, written))
    return pieces


def read_interactive(node: Json, limits: Limits) -> Machine:
    """An interactive machine. It stops when no component of any stage has a rule."""
    limits.later_parts.add(11)
    names = Json([side["name"].value for side in node["sides"]], f"{node.path}.sides").alphabet()
    sides = []
    for side in node["sides"]:
        head = (side["states"].alphabet(),) if "states" in side else ()
        sides.append(Side(head, side["symbols"].alphabet()))

    # A stage sees further into a side by as much as the earlier stages may have taken from it.
    steps, stages = [], []
    machines: list[Machine] = []
    depths = [0] * len(sides)
    lost_so_far: Counter[int] = Counter()
    for entry in node["stages"]:
        selector = names.index(entry["selector"].among(names)) if "selector" in entry else None
        components = [read_component(c, names, sides, selector, limits) for c in entry["components"]]
        machines += [component.machine for component in components]
        require_one_writer(components, entry.path)
        limits.spend("cuts", len(sides) * len(components) // 16)
        looks = stage_depths(components, sides, selector)
        steps.append((side_by_side(components, selector), looks))
        stages.append(by_writers(components, looks, selector))
        depths = [max(depths[k], lost_so_far[k] + looks[k]) for k in range(len(sides))]
        lost_here: Counter[int] = Counter()
        for component in components:
            for k, lost in zip(component.sides, losses(component, sides, limits), strict=True):
                if k in component.writes:
                    lost_here[k] = max(lost_here[k], lost)
        lost_so_far += lost_here
    well_formed(stages, "wrong-length", f"{node.path}.stages: none")

    def step(words: Words) -> Words | None:
        """Run every stage, each on the result of the one before."""
        moved = False
        for stage_step, looks in steps:
            # `depths` was made large enough for this, provided that each side keeps to its alphabet.
            deep_enough = all(len(word) >= depth for word, depth in zip(words, looks, strict=True))
            holds(deep_enough, "wrong-alphabet", "a stage puts a symbol where it has no digit")
            result = stage_step(words)
            if result is not None:
                words, moved = result, True
        return words if moved else None

    sizes = {
        "stage": len(stages),
        "component": len(machines),
        "state": sum(len(states) for side in sides for states in side.head),
        "symbol": len({symbol for side in sides for symbol in side.tail}),
        "rule": sum(machine.rules for machine in machines),
    }
    return Machine(
        title=f"an interactive machine with {counts(sizes)}",
        names=[f"the side {show_word((name,))}" for name in names],
        rules=sizes["rule"],
        sides=sides,
        depths=depths,
        step=step,
        cases=[((),) * len(sides)],  # Every configuration begins so.
        starts=[side["start"].word() for side in node["sides"]],
        input_sides={names.index(node["input_side"].among(names))},
        stages=stages,
    )


def prove_by_stages(machine: Machine, network: Network, limits: Limits) -> int | None:
    """The number of cells if the claim can be proved stage by stage; else None, which says nothing.

    The network hints at layers of nodes. If each layer holds ψ of the next stage's result whenever
    the layer before holds ψ of a configuration, then the last holds ψ of the whole step's result.
    """
    layers = [network.inputs, *network.between, network.outputs]
    if len(layers) != len(machine.stages) + 1:
        return None
    if any(CONSTANT in layer for layer in layers):  # It could not stand for an unknown.
        return None
    for pieces, (before, after) in zip(machine.stages, itertools.pairwise(layers), strict=True):
        for piece in pieces:
            allow_for_table(piece, network, limits)
            if Proof(network, before, after, piece, limits).find_fault() is not None:
                return None
    return sum(count_cells(machine.sides, pieces[0].depths) for pieces in machine.stages)


# ==================================================================================================
# 12. Derived machines
#
# The network may be built for another machine than the one that the author wrote. The certificate
# then holds both. Parts 4 and 5 are about the derived one, and this part ties it to the written one.
# ==================================================================================================


def read_derived(written: Json, derived: Json, limits: Limits) -> Machine:
    """The network's machine, once it is established that it does what the written one does."""
    limits.later_parts |= {7, 12}
    derived["machine"].version("exactnda-machine", 1)
    if derived["kind"].among(("split", "subsets")) == "subsets":
        derived["machine"]["class"].among(("finite-state",))
        automaton = Automaton(derived["machine"])
        choices = Choices(written)
        check_subsets(choices, automaton, derived["sets"], limits)
        sizes = {
            "state": len(choices.states),
            "input symbol": len(choices.symbols[1:]),
            "rule": len(written["rules"].value),
        }
        title = (
            f"a nondeterministic finite automaton with {counts(sizes)}. The start, every move and "
            f"every accepting state of its {counts({'subset': len(automaton.states)})} were checked. "
            "What follows is about the automaton of these subsets, which takes a step for each "
            "symbol, and accepts the same words"
        )
    else:
        written.version("exactnda-machine", 1)
        for node in (written, derived["machine"]):
            node["class"].among(("finite-state", "pushdown"))
        original, automaton = Automaton(written), Automaton(derived["machine"])
        check_split(original, automaton)
        added = counts({"added state": len(automaton.intermediate)})
        title = (
            f"{original.describe()}. Its rules are split through {added}, and each chain was "
            "checked to spell one rule. What follows is about the split machine, which takes a "
            "step for each link of a chain, and has the same outcomes"
        )
    return replace(as_machine(automaton), title=title)


# Where a nondeterministic automaton can be: a state, then what it has read so far of a longer label.
Place = tuple[str, ...]


class Choices:
    """A nondeterministic finite automaton.

    It accepts a word if some chain of rules from the start spells it, and ends in a final state.
    """

    def __init__(self, node: Json) -> None:
        """Read the table."""
        is_marked = node.version("exactnda-machine", 2) == 2 and node["determinize"].of(bool)
        well_formed(is_marked, "contradiction", f"{node.path}: not marked as nondeterministic")
        node["class"].among(("finite-state",))
        self.states = node["states"].alphabet()
        self.symbols = blank_first(node["symbols"], node)
        self.rules: dict[str, list[tuple[Word, str]]] = {state: [] for state in self.states}
        letters = set(self.symbols[1:])
        for rule in node["rules"]:
            label, target = rule["read"].word(letters), rule["next"].among(self.rules)
            self.rules[rule["state"].among(self.rules)].append((label, target))
        self.start = node["start"].among(self.rules)
        self.final = {(state,) for state in node["accept"].word(self.rules)}

    def closure(self, places: set[Place]) -> set[Place]:
        """These places, and all to which rules with an empty label lead from them."""
        found = set(places)
        pending = [place[0] for place in places if len(place) == 1]
        while pending:
            for label, target in self.rules[pending.pop()]:
                if not label and (target,) not in found:
                    found.add((target,))
                    pending.append(target)
        return found

    def successors(self, places: set[Place]) -> dict[Word, set[Place]]:
        """For each symbol that can be read from one of these places, where that can lead."""
        reached: dict[Word, set[Place]] = {}
        for place in places:
            state, read = place[0], place[1:]
            for label, target in self.rules.get(state, []):
                if len(label) > len(read) and begins_with(label, read):
                    symbol = label[len(read)]
                    ends_label = len(label) == len(read) + 1
                    further = (target,) if ends_label else (*place, symbol)
                    reached.setdefault((symbol,), set()).add(further)
        return {symbol: self.closure(further) for symbol, further in reached.items()}


def check_subsets(written: Choices, subsets: Automaton, labels: Json, limits: Limits) -> None:
    """Establish that the two automata accept the same words.

    `labels` gives a set of places for each state. By induction on a word, it leads to a state whose
    set is just where the written automaton can be after it; or to no state, if that is nowhere.
    """
    is_plain = not subsets.endless and not subsets.intermediate
    same_symbols = subsets.symbols == written.symbols
    holds(is_plain and same_symbols, "derivation", "the subsets read another kind of input")
    sets = {}
    for state, label in zip(subsets.states, labels.sized(len(subsets.states)), strict=True):
        sets[state] = {place.word() for place in label}
        well_formed(all(sets[state]), "wrong-length", f"{label.path}: a place without a state")
    starts_rightly = sets[subsets.start] == written.closure({(written.start,)})
    holds(starts_rightly, "derivation", "the start set is wrong")
    for state, places in sets.items():
        accepts_rightly = (state in subsets.final) == bool(places & written.final)
        holds(accepts_rightly, "derivation", f"{state[:80]!a} accepts wrongly")
        successors = written.successors(places)
        limits.spend("symbols", sum(len(written.rules.get(place[0], [])) for place in places))
        moves = {move.read: sets[move.next] for move in subsets.moves[state]}
        holds(moves == successors, "derivation", f"the moves from {state[:80]!a} are wrong")


def check_split(written: Automaton, split: Automaton) -> None:
    """Establish that the chains through the added states spell the written rules, one each.

    The split automaton is deterministic (part 4 sees to that), and pushes nothing before a chain
    ends. So where a written rule fits, it follows that rule's chain, to the same configuration.
    Where none fits, it can finish no chain, and stops in a state that does not accept.
    """
    added = split.intermediate
    shared = ["start", "final", "accept_by", "blank", "endless", "symbols", "stack_symbols", "first_stacks"]
    for name in shared:
        same = getattr(written, name) == getattr(split, name)
        holds(same, "derivation", f"the split machine differs in its {name}")
    same_states = sorted(split.states) == sorted([*written.states, *added])
    holds(same_states and not written.intermediate, "derivation", "the states do not correspond")
    entering = [move for moves in split.moves.values() for move in moves if move.next in added]
    one_way_in = sorted(move.next for move in entering) == sorted(added)
    holds(one_way_in, "derivation", "an added state is not entered by exactly one rule")
    pushes_early = any(any(move.push) for move in entering)
    holds(not pushes_early, "derivation", "a rule pushes before the end of its chain")

    # Each added state has one way in, so the chains form trees, and this loop ends.
    unfinished = [move for state in written.states for move in split.moves[state]]
    finished = []
    while unfinished:
        chain = unfinished.pop()
        if chain.next not in added:
            finished.append(chain)
            continue
        for link in split.moves[chain.next]:
            pop = list(map(operator.add, chain.pop, link.pop))
            unfinished.append(Move(chain.state, chain.read + link.read, pop, link.push, link.next, ""))
    rules = itertools.chain(*written.moves.values())
    spelled, wanted = ([move._replace(path="") for move in moves] for moves in (finished, rules))
    holds(sorted(spelled) == sorted(wanted), "derivation", "the chains do not spell the rules")


# ==================================================================================================
# 13. Leaps
#
# For speed only: this does what `simulate` does, for long runs of a one-tape Turing machine. While
# the head stays on a stretch of tape, what happens depends on that stretch, the state and the place
# of the head alone. So it is worked out once, from the halves of the stretch, and remembered.
# ==================================================================================================

REMEMBERED = 6_000_000  # So many stretches and leaps fill the tables, in under 2 GB.
TALLEST = 600  # Each halving of the tape is a nested call, and Python allows about 1,000.


@dataclass(eq=False, slots=True)
class Stretch:
    """`size` neighbouring squares of tape: one square with a symbol, or two halves of equal size.

    A stretch never changes, and `==` asks whether two are the same object. So stretches that
    compare equal hold the same symbols. Nothing relies on the converse.
    """

    size: int
    is_blank: bool
    halves: tuple[Stretch, ...] = ()
    symbol: str = ""


class Leap(NamedTuple):
    """Where so many steps on a stretch lead. Its squares are numbered from 0, left to right."""

    stretch: Stretch
    state: str
    head: int  # It is −1 or the size of the stretch if the last step has left the stretch.
    steps: int


class Leaper:
    """Follows one machine. Its tables hold only true facts, so it may forget them at any time."""

    def __init__(self, machine: Machine, limits: Limits) -> None:
        """Begin with a stretch for each symbol, and nothing remembered."""
        self.machine, self.limits = machine, limits
        symbols = machine.sides[1].tail
        self.blank = symbols[0]
        self.squares = {name: Stretch(1, name == self.blank, symbol=name) for name in symbols}
        self.stretches: dict[tuple[Stretch, Stretch], Stretch] = {}
        self.leaps: dict[tuple[Stretch, str, int], Leap] = {}
        self.work = 0  # Look-ups that are not yet counted against the limit.

    def join(self, left: Stretch, right: Stretch) -> Stretch:
        """The stretch with these halves; the same object as last time, if that is remembered."""
        halves = left, right
        stretch = self.stretches.get(halves)
        if stretch is None:
            stretch = Stretch(2 * left.size, left.is_blank and right.is_blank, halves)
            self.stretches[halves] = stretch
        return stretch

    def stretch_of(self, word: Word) -> Stretch:
        """A stretch that holds the word and then blanks. The word is not empty."""
        row = [self.squares[symbol] for symbol in word]
        blanks = self.squares[self.blank]
        while len(row) > 1:
            row += [blanks] * (len(row) % 2)
            row = list(map(self.join, row[::2], row[1::2]))
            blanks = self.join(blanks, blanks)
        return row[0]

    def widen(self, tape: Leap) -> Leap:
        """The same configuration on twice the squares: blanks are added where the head has left."""
        size = tape.stretch.size
        detail = f"the head ranges over more than 2^{TALLEST} squares"
        well_formed(size < 2**TALLEST, "limit", detail)
        blanks = self.squares[self.blank]
        while blanks.size < size:
            blanks = self.join(blanks, blanks)
        if tape.head < 0:
            return tape._replace(stretch=self.join(blanks, tape.stretch), head=tape.head + size)
        return tape._replace(stretch=self.join(tape.stretch, blanks))

    def step(self, square: Stretch, state: str) -> Leap:
        """One step of the machine on a single square, or none if it stops there.

        The step of part 2 is also given the square to the left, but neither reads nor changes it.
        """
        after = self.machine.step(((state, self.blank), (square.symbol,)))
        if after is None:
            return Leap(square, state, 0, 0)
        (state, *left), right = after
        _, written = *reversed(left), *right
        return Leap(self.squares[written], state, len(left) - 1, 1)

    def bounce(self, stretch: Stretch, state: str, head: int, most: int) -> Leap:
        """Run until the head leaves the stretch, the machine stops, or `most` steps are taken.

        Each round is a true run on the half that holds the head, and leaves the other half alone.
        So by induction on the size, the rounds together are a true run on the whole stretch.

        If a round ends just as an earlier one did, the steps between them repeat for ever, and
        whole periods change nothing. The earlier round is the last one numbered by a power of 2.
        """
        left, right = stretch.halves
        middle = left.size
        taken = rounds = taken_at_mark = 0
        mark = None
        while 0 <= head < stretch.size and taken < most:
            if head < middle:
                left, state, head, steps = self.advance(left, state, head, most - taken)
            else:
                right, state, head, steps = self.advance(right, state, head - middle, most - taken)
                head += middle
            if steps == 0:
                break
            taken += steps
            rounds += 1
            now = left, right, state, head
            if now == mark:
                period = taken - taken_at_mark
                taken += (most - taken) // period * period
            if rounds & (rounds - 1) == 0:
                mark, taken_at_mark = now, taken
        return Leap(self.join(left, right), state, head, taken)

    def advance(self, stretch: Stretch, state: str, head: int, most: int) -> Leap:
        """A true run on the stretch of 1 to `most` steps; or of none, if the machine has stopped.

        A remembered leap began just so, and is used only if it is not too long. Only a leap that
        leaves its stretch is worth remembering.
        """
        self.work += 1
        if self.work >= 4096:
            self.count_work()
        beginning = stretch, state, head
        leap = self.leaps.get(beginning)
        if leap is not None and leap.steps <= most:
            return leap
        leap = self.bounce(*beginning, most) if stretch.halves else self.step(stretch, state)
        if not 0 <= leap.head < stretch.size:
            self.leaps[beginning] = leap
        if len(self.leaps) + len(self.stretches) > REMEMBERED:
            self.leaps.clear()
            self.stretches.clear()
        return leap

    def count_work(self) -> None:
        """A limit only: count the latest look-ups."""
        self.limits.spend("work", self.work)
        self.work = 0


def outermost(stretch: Stretch, end: int) -> int:
    """The place of the first (end 0) or last (end 1) square that is not blank. There is one."""
    place = 0
    while stretch.halves:
        half = 1 - end if stretch.halves[end].is_blank else end
        stretch = stretch.halves[half]
        place += half * stretch.size
    return place


def in_use(tape: Leap, limits: Limits) -> range:
    """The places of the head, of every square that is not blank, and of all between them."""
    places = [tape.head]
    if not tape.stretch.is_blank:
        places += [outermost(tape.stretch, 0), outermost(tape.stretch, 1)]
    limits.require("symbols", max(places) - min(places) + 1)
    return range(min(places), max(places) + 1)


def spell(whole: Stretch, places: range) -> Word:
    """The symbols at these places of the stretch, from left to right."""

    @lru_cache(maxsize=4096)
    def all_of(stretch: Stretch) -> Word:
        """The symbols of a short stretch."""
        if not stretch.halves:
            return (stretch.symbol,)
        left, right = stretch.halves
        return all_of(left) + all_of(right)

    def pieces(stretch: Stretch, first: int) -> Iterator[Word]:
        """The wanted symbols of a stretch that begins at the place `first`."""
        if first >= places.stop or first + stretch.size <= places.start:
            return
        if stretch.size <= 256:
            yield all_of(stretch)[max(places.start - first, 0) : places.stop - first]
            return
        left, right = stretch.halves
        yield from pieces(left, first)
        yield from pieces(right, first + left.size)

    return tuple(itertools.chain.from_iterable(pieces(whole, 0)))


@contextmanager
def without_cycle_collector() -> Iterator[None]:
    """For speed only. The tables hold no cycles, so Python's search of them would free nothing."""
    restore = gc.enable if gc.isenabled() else gc.disable
    gc.disable()
    try:
        yield
    finally:
        restore()


@without_cycle_collector()
def simulate_by_leaps(
    machine: Machine,
    start: list[Content],
    steps: int,
    path: str,
    limits: Limits,
) -> list[Content]:
    """The configuration after exactly so many steps, none of which may find the machine stopped.

    The tape is always one stretch that holds the head, with only blanks beyond it on either side.
    """
    limits.later_parts.add(13)
    leaper = Leaper(machine, limits)
    state, *left = start[0].symbols
    stretch = leaper.stretch_of((*reversed(left), *start[1].symbols, leaper.blank))
    tape = Leap(stretch, state, len(left), 0)
    while tape.steps < steps:
        leap = leaper.advance(tape.stretch, tape.state, tape.head, steps - tape.steps)
        detail = f"{path}: the machine stops after {tape.steps} steps, not {steps}"
        holds(leap.steps > 0, "run-length", detail)
        tape = leap._replace(steps=tape.steps + leap.steps)
        if tape.stretch.size == 1 or not 0 <= tape.head < tape.stretch.size:
            tape = leaper.widen(tape)
        in_use(tape, limits)
    leaper.count_work()

    places = in_use(tape, limits)
    behind = spell(tape.stretch, range(places.start, tape.head))
    ahead = spell(tape.stretch, range(tape.head, places.stop))
    blanks = (leaper.blank,)
    return [Content((tape.state, *reversed(behind)), blanks), Content(ahead, blanks)]


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Exception as error:  # A crash is no verdict, so it must not exit as a false claim does.
        print(f"internal error: {error!a}", file=sys.stderr)
        sys.exit(INTERNAL_ERROR)
