"""Versatile and generalized shifts given directly by their domain of dependence, G and F."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from exactnda.machines.base import TapeMachine, counted, numbered, other_place
from exactnda.machines.shift import Carry, Rewrite
from exactnda.machines.table import RuleLayout
from exactnda.machines.words import Configuration, Dotted, Side, Word, Words, show_dotted, show_word
from exactnda.support import fields
from exactnda.support.errors import InputError, quote

MAX_SHIFT = 10_000


@dataclass(frozen=True)
class ShiftRule:
    """One rule of a shift on dotted sequences: it rewrites the word around the dot, and then moves the dot.

    A dotted word is a pair of words, left and right of the dot, or text such as ``"o.r"`` or ``"np . end"``.

    Attributes:
        read: The dotted word to which the rule applies.
        write: The dotted word that replaces it; the paper's G.
        shift: How far the dot then moves, to the left if positive; the paper's F.
        place: Where a file has the rule, for error messages. It is no part of equality.

    Raises:
        InputError: A field is of the wrong type, or its text can be meant in two ways.

    Example:
        >>> ShiftRule("o.r", "a.nd", shift=-1).write
        (('a',), ('n', 'd'))
    """

    read: Dotted
    write: Dotted
    shift: int = 0
    place: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        fields.assign(
            self,
            read=dotted_word(self.read, "read"),
            write=dotted_word(self.write, "write"),
            shift=fields.integer(self.shift, "shift"),
            place=fields.instance(self.place, "place", str),
        )


def dotted_word(value: object, field: str) -> Dotted:
    """The two halves, from a pair of words or from text with one symbol a character, or with spaces throughout.

    >>> dotted_word("wo.r", "read"), dotted_word("np . end", "read")
    ((('w', 'o'), ('r',)), (('np',), ('end',)))
    """
    if isinstance(value, str):
        symbols = tuple(value.split() if " " in value.strip() else value.strip())
        if symbols.count(".") != 1:
            raise InputError('a dotted word has one dot, as in "o.r" or "o s . w"', place=field)
        return symbols[: symbols.index(".")], symbols[symbols.index(".") + 1 :]
    halves = fields.sequence(value, field, "the words left and right of the dot")
    if len(halves) != 2:
        raise fields.wrong_type(value, field, "the two words left and right of the dot")
    return fields.word(halves[0], field), fields.word(halves[1], field)


@dataclass(frozen=True, repr=False)
class DottedShift(TapeMachine):
    """A versatile or generalized shift on dotted sequences. It stops where it has no rule.

    Attributes:
        rules: `ShiftRule` objects, or tuples or dictionaries of their fields. Each reads the whole domain.
        domain: The domain of dependence, as the paper's open interval (k_l, k_r). Position 0 is right of the dot,
            so (-2, 1) is one symbol on either side.
        blank: The symbol that fills the sequence beyond its content.
        symbols: The symbols in the order of their digits, after the blank; if empty, in the order of first use.

    Raises:
        InputError: A rule does not fill the domain, two rules differ for the same word, the domain or a shift
            exceeds 10,000 places, a symbol is missing from a declared alphabet, or a field is malformed.

    Example:
        >>> from exactnda import verify
        >>> swap = DottedShift([("a.b", "b.a", -1)], domain=(-2, 1))
        >>> verify(swap, "a.bb").replay.tape
        ('b', 'b', 'a')
    """

    kind: ClassVar[str] = "shift"
    layout = RuleLayout({"read": "dotted", "write": "dotted", "shift": "number"})
    side_names = ("left", "right")

    rules: tuple[ShiftRule, ...]
    domain: tuple[int, int]
    blank: str = "_"
    symbols: Word = ()

    def __post_init__(self) -> None:
        self._convert_fields()
        if not -MAX_SHIFT <= self.domain[0] <= 0 <= self.domain[1] <= MAX_SHIFT:
            raise InputError(f"the domain (k_l, k_r) needs -{MAX_SHIFT} ≤ k_l ≤ 0 ≤ k_r ≤ {MAX_SHIFT}", place="domain")
        rules = tuple(self._table.values())
        uses = [(symbol, rule.place) for rule in rules for half in rule.read for symbol in half]
        uses += [(symbol, rule.place) for rule in rules for half in rule.write for symbol in half]
        fields.assign(self, rules=rules, symbols=numbered("symbol", self.symbols, uses, self.blank))

    def _convert_fields(self) -> None:
        rules = fields.records(self.rules, "rules", ShiftRule, lengths=[2, 3])
        blank = fields.name(self.blank, "blank")
        ends = fields.sequence(self.domain, "domain", "two whole numbers")
        if len(ends) != 2:
            raise fields.wrong_type(self.domain, "domain", "two whole numbers")
        used = {blank, *(symbol for rule in rules for half in rule.read + rule.write for symbol in half)}
        fields.assign(
            self,
            rules=rules,
            domain=tuple(fields.integer(end, "domain") for end in ends),
            blank=blank,
            symbols=fields.alphabet(self.symbols, "symbols", used, first=blank),
        )

    @property
    def _window(self) -> tuple[int, int]:
        return max(-self.domain[0] - 1, 0), self.domain[1]

    @cached_property
    def _table(self) -> dict[Dotted, ShiftRule]:
        table: dict[Dotted, ShiftRule] = {}
        for rule in self.rules:
            read = quote(".".join(map(show_word, rule.read)))
            if tuple(map(len, rule.read)) != self._window:
                raise InputError(
                    f"{read} does not fill the domain of dependence, which has {self._window[0]} left of the "
                    f"dot and {self._window[1]} right of it",
                    place=rule.place,
                )
            if abs(rule.shift) > MAX_SHIFT:
                raise InputError(f"a shift may be at most {MAX_SHIFT:,} places", place=rule.place)
            earlier = table.setdefault(rule.read, rule)
            if earlier != rule:
                raise InputError(f"{read} already has a different rule{other_place(earlier.place)}", place=rule.place)
        return table

    @property
    def is_generalized(self) -> bool:
        """Whether G keeps the length of both halves, as in Moore's generalized shifts."""
        return all(tuple(map(len, rule.write)) == self._window for rule in self.rules)

    @cached_property
    def sides(self) -> tuple[Side, ...]:
        """The sequence left of the dot, and right of it."""
        return Side((), self.symbols), Side((), self.symbols)

    @cached_property
    def depths(self) -> tuple[int, ...]:
        """How many symbols of each side one step depends on.

        That is the domain, widened as far as any rule carries the dot beyond the word that it wrote.
        """
        return (
            self._window[0] + max([0, *(rule.shift - len(rule.write[0]) for rule in self.rules)]),
            self._window[1] + max([0, *(-rule.shift - len(rule.write[1]) for rule in self.rules)]),
        )

    def step(self, words: Words) -> Words | None:
        sequence, dot = [*reversed(words[0]), *words[1]], len(words[0])
        first, last = dot - self._window[0], dot + self._window[1]
        rule = self._table.get((tuple(sequence[first:dot]), tuple(sequence[dot:last])))
        if rule is None:
            return None
        sequence[first:last] = rule.write[0] + rule.write[1]
        dot = first + len(rule.write[0]) - rule.shift
        return tuple(reversed(sequence[:dot])), tuple(sequence[dot:])

    def cases(self) -> list[Words]:
        return [(left[::-1], right) for left, right in self._table]

    def rewrites(self, sides: tuple[Side, ...]) -> list[Rewrite]:
        rewrites = []
        for rule in self.rules:
            written = rule.write[0] + rule.write[1]
            dot = len(rule.write[0]) - rule.shift
            within = min(max(dot, 0), len(written))
            beyond = Carry(0, 1, -dot) if dot < 0 else Carry(1, 0, dot - within)
            gives = written[:within][::-1], written[within:]
            rewrites.append(Rewrite((rule.read[0][::-1], rule.read[1]), gives, (beyond,) if beyond.length else ()))
        return rewrites

    def initial(self, word: Word, head: int = 0, repeat: Word = ()) -> Configuration:
        return self._starting((), word, head, repeat)

    def describe(self) -> str:
        name = "generalized shift" if self.is_generalized else "versatile shift (not a generalized one)"
        return f"{name}, {counted(len(self.symbols), 'symbol')}, {counted(len(self.rules), 'rule')}"

    def settings(self) -> dict[str, Any]:
        return {"domain": self.domain, "blank": self.blank, "symbols": self.symbols}

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return ((rule.read, rule.write, rule.shift) for rule in self.rules)

    def _lines_and_cases(self) -> Iterator[tuple[str, list[Words]]]:
        for rule, case in zip(self.rules, self.cases(), strict=True):
            moved = f", shift {rule.shift}" if rule.shift else ""
            yield f"{show_dotted(rule.read)} → {show_dotted(rule.write)}{moved}", [case]
