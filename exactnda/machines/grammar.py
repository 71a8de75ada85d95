"""Context-free grammars as top-down recognizers: locally unambiguous ones, and LL(1) ones."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from exactnda.machines.base import (
    Machine,
    Nondeterministic,
    counted,
    grouped,
    numbered,
    other_place,
    reachable,
    require_input,
)
from exactnda.machines.shift import Rewrite
from exactnda.machines.table import RuleLayout
from exactnda.machines.words import Configuration, Side, Word, Words, show_symbol, show_word
from exactnda.support import fields
from exactnda.support.errors import InputError, printable, quote
from exactnda.support.options import Outcome


@dataclass(frozen=True)
class Production:
    """One rule of a context-free grammar.

    Attributes:
        left: The nonterminal.
        right: The word that replaces it: a tuple of symbols, or text that is empty, ε, one character, or has spaces
            between its symbols.
        place: Where a file has the rule, for error messages. It is no part of equality.

    Raises:
        InputError: A field is of the wrong type, or its text can be meant in two ways.

    Example:
        >>> Production("S", "( S )").right, Production("S", "").show()
        (('(', 'S', ')'), 'S → ε')
    """

    left: str
    right: Word
    place: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        left, right = fields.name(self.left, "left"), fields.word(self.right, "right")
        fields.assign(self, left=left, right=right, place=fields.instance(self.place, "place", str))

    def show(self) -> str:
        """The rule as text, such as ``S → a S``."""
        return f"{printable(self.left)} → {show_word(self.right, spaced=True) or 'ε'}"


@dataclass(frozen=True, repr=False)
class Grammar(Machine):
    """A context-free grammar, run as a top-down recognizer. It accepts when its stack and its input are both empty.

    A nonterminal is a symbol that has a rule. One with a single rule expands whatever the input shows, as
    in the paper. Among several rules the next input symbol chooses, so they must be LL(1).

    Attributes:
        rules: `Production` objects, or pairs or dictionaries of their fields.
        start: The start symbol.
        blank: The mark for the end of the input and the bottom of the stack. No rule may use it.
        symbols: The terminals in the order of their digits, after the blank; if empty, in the order of first use.
        stack_symbols: Likewise all symbols, nonterminals and terminals.

    Raises:
        InputError: The grammar is left-recursive or not LL(1), the start symbol has no rule, a rule uses the blank,
            a symbol is missing from a declared alphabet, or a field is malformed.

    Example:
        >>> from exactnda import verify
        >>> nested = Grammar([("S", "a S b"), ("S", "")], start="S")
        >>> [verify(nested, word).replay.outcome for word in ("aabb", "aab")]
        ['accepted', 'rejected']
    """

    kind: ClassVar[str] = "grammar"
    layout = RuleLayout({"left": "symbol", "right": "word"})
    side_names = ("stack", "input")
    depths = (1, 1)

    rules: tuple[Production, ...]
    start: str
    blank: str = "_"
    symbols: Word = ()
    stack_symbols: Word = ()

    def __post_init__(self) -> None:
        self._convert_fields()
        if self.start not in self._alternatives:
            raise InputError(f"the start symbol {quote(self.start)} has no rule")
        uses = [(rule.left, rule.place) for rule in self.rules]
        uses += [(symbol, rule.place) for rule in self.rules for symbol in rule.right]
        for symbol, place in uses:
            if symbol == self.blank:
                raise InputError(f"{quote(symbol)} marks the end of the input; choose another blank", place=place)
        terminals = [use for use in uses if use[0] not in self._alternatives]
        symbols = numbered("terminal", self.symbols, terminals, self.blank)
        if both := [symbol for symbol in symbols if symbol in self._alternatives]:
            raise InputError(f"{quote(both[0])} is declared as a terminal, but it has a rule")
        stack_symbols = numbered("stack symbol", self.stack_symbols, [(self.start, "start"), *uses], self.blank)
        fields.assign(self, symbols=symbols, stack_symbols=stack_symbols)
        self._refuse_left_recursion()
        _ = self._predictions

    def _convert_fields(self) -> None:
        rules = tuple(dict.fromkeys(fields.records(self.rules, "rules", Production, lengths=[2])))
        blank = fields.name(self.blank, "blank")
        used = {blank, *(symbol for rule in rules for symbol in (rule.left, *rule.right))}
        fields.assign(
            self,
            rules=rules,
            start=fields.name(self.start, "start"),
            blank=blank,
            symbols=fields.alphabet(self.symbols, "symbols", used, first=blank),
            stack_symbols=fields.alphabet(self.stack_symbols, "stack_symbols", used, first=blank),
        )

    @cached_property
    def _alternatives(self) -> dict[str, list[Production]]:
        return grouped((rule.left, rule) for rule in self.rules)

    @cached_property
    def _nullable(self) -> set[str]:
        nullable: set[str] = set()
        while fresh := {rule.left for rule in self.rules if nullable.issuperset(rule.right)} - nullable:
            nullable |= fresh
        return nullable

    def _leading(self, word: Word) -> Word:
        """The symbols of a word that can come first once those before them have vanished."""
        solid = next((n for n, symbol in enumerate(word) if symbol not in self._nullable), len(word))
        return word[: solid + 1]

    @cached_property
    def _starts_with(self) -> dict[str, list[str]]:
        return grouped((rule.left, symbol) for rule in self.rules for symbol in self._leading(rule.right))

    def _first(self, word: Word) -> set[str]:
        return reachable(self._starts_with, self._leading(word)) - self._alternatives.keys()

    def _refuse_left_recursion(self) -> None:
        cycle = [rule for rule in self.rules if rule.left in reachable(self._starts_with, self._leading(rule.right))]
        if cycle:
            raise Nondeterministic(
                "left recursion, on which a top-down recognizer never reads its input: "
                + "; ".join(rule.show() for rule in cycle[:6])
                + ". Let these rules recur on the right",
                place=cycle[0].place,
            )

    @cached_property
    def _lookaheads(self) -> dict[Production, set[str]]:
        """FIRST of each rule's right side, with FOLLOW of its left side where the right side can vanish."""
        follows: dict[str, list[str]] = {left: [] for left in self._alternatives}
        follows[self.start].append(self.blank)
        for rule in self.rules:
            for n, symbol in enumerate(rule.right):
                if symbol in follows:
                    rest = rule.right[n + 1 :]
                    follows[symbol] += [*self._first(rest), *([rule.left] if self._nullable.issuperset(rest) else [])]
        return {
            rule: self._first(rule.right)
            | (reachable(follows, [rule.left]) - follows.keys() if self._nullable.issuperset(rule.right) else set())
            for rule in self.rules
        }

    @cached_property
    def _predictions(self) -> dict[tuple[str, str], Production]:
        table: dict[tuple[str, str], Production] = {}
        for rule in self.rules:
            for symbol in sorted(self._lookaheads[rule]):
                rival = table.setdefault((rule.left, symbol), rule)
                if rival != rule:
                    ahead = "the end of the input" if symbol == self.blank else quote(symbol)
                    raise Nondeterministic(
                        f"the grammar is not LL(1): before {ahead} the rule {rule.show()} conflicts with "
                        f"{rival.show()}{other_place(rival.place)}. A network cannot go back and try the other, so "
                        "factor out what the rules share, or make the grammar right-linear",
                        place=rule.place,
                    )
        return table

    @cached_property
    def sides(self) -> tuple[Side, ...]:
        """The stack and the input."""
        return Side((), self.stack_symbols), Side((), self.symbols)

    def step(self, words: Words) -> Words | None:
        stack, unread = words
        alternatives = self._alternatives.get(stack[0], [])
        for rule in alternatives:
            if len(alternatives) == 1 or unread[0] in self._lookaheads[rule]:
                return rule.right + stack[1:], unread
        if not alternatives and stack[0] == unread[0] != self.blank:
            return stack[1:], unread[1:]
        return None

    def rewrites(self, sides: tuple[Side, ...]) -> list[Rewrite]:
        stack, unread = sides
        terminals = [s for s in stack.alphabet(0) if s not in self._alternatives and s != self.blank]
        rewrites = [Rewrite(((s,), (s,)), ((), ())) for s in terminals if s in unread.numbering(0)]
        for top, (only, *others) in self._alternatives.items():
            if not others:
                rewrites.append(Rewrite(((top,), ()), (only.right, ())))
        for (top, ahead), rule in self._predictions.items():
            if len(self._alternatives[top]) > 1:
                rewrites.append(Rewrite(((top,), (ahead,)), (rule.right, (ahead,))))
        return rewrites

    def initial(self, word: Word, head: int = 0, repeat: Word = ()) -> Configuration:
        require_input(word + repeat, head, self.blank)
        return self.sides[0].stream((self.start,)), self.sides[1].stream(word, repeat)

    def outcome(self, cell: Words) -> Outcome:
        return "accepted" if cell[0][0] == cell[1][0] == self.blank else "rejected"

    def accepts_by(self) -> str:
        return "state of the stack and the input"

    def describe(self) -> str:
        kind = "locally unambiguous" if len(self._alternatives) == len(self.rules) else "LL(1)"
        sizes = counted(len(self._alternatives), "nonterminal"), counted(len(self.symbols) - 1, "terminal")
        return ", ".join([f"{kind} grammar", *sizes, counted(len(self.rules), "rule")])

    def settings(self) -> dict[str, Any]:
        return {"start": self.start, "blank": self.blank, "symbols": self.symbols, "stack_symbols": self.stack_symbols}

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return ((rule.left, rule.right) for rule in self.rules)

    def _lines_and_cases(self) -> Iterable[tuple[str, list[Words]]]:
        """The productions, then a line for each terminal that the recognizer matches."""
        lines: dict[str, list[Words]] = {rule.show(): [] for rule in self.rules}
        for needs, gives, *_ in self.rewrites(self.sides):
            (top,) = needs[0]
            line = Production(top, gives[0]).show() if top in self._alternatives else f"match {show_symbol(top)}"
            lines.setdefault(line, []).append(needs)
        return lines.items()
