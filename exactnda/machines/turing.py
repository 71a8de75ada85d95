"""Turing machines of one or more tapes."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from exactnda.machines.base import (
    Machine,
    Nondeterministic,
    counted,
    numbered,
    other_place,
    two_way_start,
    two_way_tape,
    unreachable,
)
from exactnda.machines.shift import Carry, Rewrite
from exactnda.machines.words import Configuration, Side, Word, Words
from exactnda.support import fields
from exactnda.support.errors import InputError, printable, quote

MOVES = {"L": -1, "R": 1, "S": 0}


@dataclass(frozen=True)
class TuringRule:
    """`read`, `write` and `move` have one entry for each tape. `place` says where a file has the rule."""

    state: str
    read: Word
    write: Word
    move: Word
    next: str
    place: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        move: object = self.move
        if isinstance(move, str) and MOVES.keys() >= set(letters := move.replace(" ", "").replace(",", "")):
            move = tuple(letters)
        moves = fields.names(move, "move")
        fields.assign(
            self,
            state=fields.name(self.state, "state"),
            read=_on_each_tape(self.read, "read", len(moves)),
            write=_on_each_tape(self.write, "write", len(moves)),
            move=moves,
            next=fields.name(self.next, "next"),
            place=fields.instance(self.place, "place", str),
        )


def _on_each_tape(symbols: object, field: str, tapes: int) -> Word:
    """Text is one symbol for one tape. For more, it has a character for each, or spaces between the symbols."""
    if not isinstance(symbols, str):
        return fields.names(symbols, field)
    if tapes > 1:
        return fields.spelled(symbols, field, ())
    fields.require_no_choice(symbols, field)
    return fields.names(symbols.split() if len(symbols.split()) > 1 else symbols, field)


@dataclass(frozen=True)
class TuringMachine(Machine):
    """A deterministic Turing machine. It stops where it has no rule.

    `states` and `symbols` (one alphabet for each tape) are the numbering; left empty, they are filled in
    by order of first use. Stopping in a state of `accept` or `reject` gives that verdict, and stopping
    elsewhere gives `otherwise`. `aliases` pairs each copy of a state with the name to report it by.
    """

    kind: ClassVar[str] = "turing"

    rules: tuple[TuringRule, ...]
    start: str
    blank: str
    tapes: int = 1
    states: Word = ()
    symbols: tuple[Word, ...] = ()
    accept: frozenset[str] = frozenset()
    reject: frozenset[str] = frozenset()
    otherwise: str = "halted"
    aliases: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        self._convert_fields()
        if both := self.accept & self.reject:
            raise InputError(f"the state {quote(min(both))} both accepts and rejects")
        rules = tuple(self._table.values())
        uses = [(self.start, "start"), *((r.state, r.place) for r in rules), *((r.next, r.place) for r in rules)]
        uses += [(state, "accept") for state in sorted(self.accept)]
        uses += [(state, "reject") for state in sorted(self.reject)]
        symbols = (
            numbered(
                "symbol",
                self.symbols[tape],
                [*((r.read[tape], r.place) for r in rules), *((r.write[tape], r.place) for r in rules)],
                self.blank,
            )
            for tape in range(self.tapes)
        )
        fields.assign(self, symbols=tuple(symbols), states=numbered("state", self.states, uses), rules=rules)

    def _convert_fields(self) -> None:
        rules = fields.records(self.rules, "rules", TuringRule, lengths=[5])
        start, blank = fields.name(self.start, "start"), fields.name(self.blank, "blank")
        tapes = fields.integer(self.tapes, "tapes")
        if tapes < 1:
            raise InputError("a Turing machine needs at least one tape", place="tapes")
        used_states = {start, *(rule.state for rule in rules), *(rule.next for rule in rules)}
        used_symbols = {blank, *(symbol for rule in rules for symbol in rule.read + rule.write)}
        states = fields.alphabet(self.states, "states", used_states, first=start)
        alphabets = fields.each(self.symbols, "symbols", tapes)
        fields.assign(
            self,
            rules=rules,
            start=start,
            blank=blank,
            tapes=tapes,
            states=states,
            symbols=tuple(fields.alphabet(entry, "symbols", used_symbols, first=blank) for entry in alphabets),
            accept=fields.name_set(self.accept, "accept", used_states.union(states)),
            reject=fields.name_set(self.reject, "reject", used_states.union(states)),
            otherwise=fields.choice(self.otherwise, "otherwise", ("halted", "rejected")),
            aliases=fields.pairs(self.aliases, "aliases"),
        )

    @cached_property
    def _table(self) -> dict[tuple[str, Word], TuringRule]:
        table: dict[tuple[str, Word], TuringRule] = {}
        for n, rule in enumerate(self.rules):
            place = rule.place or f"rules[{n}]"
            if not len(rule.read) == len(rule.write) == len(rule.move) == self.tapes:
                raise InputError(f"the rule must read, write and move on {counted(self.tapes, 'tape')}", place=place)
            for move in rule.move:
                if move not in MOVES:
                    raise InputError(f"unknown move {quote(move)}; use L, R or S", place=place)
            earlier = table.setdefault((rule.state, rule.read), rule)
            if earlier != rule:
                read = ", ".join(map(quote, rule.read))
                raise Nondeterministic(
                    f"state {printable(rule.state)} on {read} already has a different rule"
                    f"{other_place(earlier.place)}, so the machine is nondeterministic. A network follows one "
                    "run, and a Turing machine's choices cannot be merged into one, so keep one rule",
                    place=rule.place,
                )
        return table

    @cached_property
    def sides(self) -> tuple[Side, ...]:
        halves = [Side((), alphabet) for alphabet in self.symbols for _ in "lr"]
        return (Side((self.states,), self.symbols[0]), *halves[1:])

    @property
    def side_names(self) -> tuple[str, ...]:
        return tuple(f"{half}{tape + 1 if tape else ''}" for tape in range(self.tapes) for half in ("left", "right"))

    @property
    def depths(self) -> tuple[int, ...]:
        return (2,) + (1,) * (2 * self.tapes - 1)

    def step(self, words: Words) -> Words | None:
        state, lefts, rights = words[0][0], (words[0][1:], *words[2::2]), words[1::2]
        rule = self._table.get((state, tuple([right[0] for right in rights])))
        if rule is None:
            return None
        result: list[Word] = []
        for left, right, written, move in zip(lefts, rights, rule.write, rule.move, strict=True):
            tape, head = [*reversed(left), *right], len(left)
            tape[head] = written
            head += MOVES[move]
            result += tuple(reversed(tape[:head])), tuple(tape[head:])
        result[0] = (rule.next, *result[0])
        return tuple(result)

    def cases(self) -> list[Words]:
        return [_under_heads(state, read) for state, read in self._table]

    def rewrites(self, sides: tuple[Side, ...]) -> list[Rewrite]:
        rewrites = []
        for rule in self.rules:
            gives: list[Word] = []
            for written, move in zip(rule.write, rule.move, strict=True):
                gives += [(written,), ()] if move == "R" else [(), (written,)]
            gives[0] = (rule.next, *gives[0])
            carries = tuple(Carry(2 * tape, 2 * tape + 1) for tape, move in enumerate(rule.move) if move == "L")
            rewrites.append(Rewrite(_under_heads(rule.state, rule.read), tuple(gives), carries))
        return rewrites

    def initial(self, word: Word, head: int = 0, repeat: Word = ()) -> Configuration:
        first = two_way_start(self.sides, (self.start,), word, head, repeat)
        return first + tuple(side.stream(()) for side in self.sides[2:])

    def outcome(self, cell: Words) -> str:
        state = cell[0][0]
        return "accepted" if state in self.accept else "rejected" if state in self.reject else self.otherwise

    def accepts_by(self) -> str | None:
        return "state" if self.accept or self.reject or self.otherwise == "rejected" else None

    def state(self, configuration: Configuration) -> str:
        state = configuration[0].symbols[0]
        return dict(self.aliases).get(state, state)

    def tape(self, configuration: Configuration) -> Word:
        return two_way_tape(self.sides[1], configuration[0].symbols[1:], configuration[1].symbols)

    def unreachable_states(self) -> Word:
        return unreachable(self.start, self.states, ((rule.state, rule.next) for rule in self.rules))

    def describe(self) -> str:
        symbols = {symbol for alphabet in self.symbols for symbol in alphabet}
        sizes = [counted(len(self.states), "state"), counted(len(symbols), "symbol"), counted(len(self.rules), "rule")]
        return ", ".join(["Turing machine", *([counted(self.tapes, "tape")] if self.tapes > 1 else []), *sizes])


def _under_heads(state: str, read: Word) -> Words:
    """How the sides begin in this state, with these symbols under the heads."""
    halves = [half for symbol in read for half in ((), (symbol,))]
    return ((state,), *halves[1:])
