"""Turing machines of one or more tapes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from exactnda.machines.base import Nondeterministic, TapeMachine, counted, numbered, numbered_states, other_place
from exactnda.machines.shift import Carry, Rewrite
from exactnda.machines.table import RuleLayout, one_or_each
from exactnda.machines.words import Configuration, Side, Word, Words, show_rule_word, show_symbol
from exactnda.support import fields
from exactnda.support.errors import InputError, printable, quote
from exactnda.support.options import Outcome

MOVES = {"L": -1, "R": 1, "S": 0}


@dataclass(frozen=True)
class TuringRule:
    """One transition of a Turing machine.

    `read`, `write` and `move` have an entry for each tape. Text is one symbol for one tape; for several, it has a
    character for each, or spaces between the symbols.

    Attributes:
        state: The state in which the rule applies.
        read: The symbols under the heads.
        write: The symbols that replace them.
        move: For each head L, R, or S to stay.
        next: The state that the machine enters.
        place: Where a file has the rule, for error messages. It is no part of equality.

    Raises:
        InputError: A field is of the wrong type, or its text can be meant in two ways.

    Example:
        >>> TuringRule("A", "0", "1", "R", "B").write
        ('1',)
        >>> TuringRule("copy", "a_", "aa", "RS", "copy").move
        ('R', 'S')
    """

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
    """A symbol for each tape. Text is one symbol for one tape; for more, it has a character for each, or spaces."""
    if not isinstance(symbols, str):
        return fields.names(symbols, field)
    if tapes > 1:
        return fields.spelled(symbols, field, ())
    fields.require_no_choice(symbols, field)
    return fields.names(symbols.split() if len(symbols.split()) > 1 else symbols, field)


@dataclass(frozen=True, repr=False)
class TuringMachine(TapeMachine):
    """A deterministic Turing machine of one or more two-way tapes. It stops where it has no rule.

    Attributes:
        rules: `TuringRule` objects, or tuples or dictionaries of their fields. Repeated ones are dropped.
        start: The first state.
        blank: The symbol of an empty cell.
        tapes: The number of tapes. The input is on the first.
        states: The states in the order of their digits; if empty, in the order of first use.
        symbols: Likewise an alphabet for each tape, with the blank first. A single one serves for all tapes.
        accept: The states in which stopping means "accepted".
        reject: The states in which stopping means "rejected".
        otherwise: What stopping in any other state means: "halted" or "rejected".
        aliases: Pairs of a state that is a copy of another, and the name to report it by.

    Raises:
        InputError: Two rules differ for the same state and symbols, a rule does not fit the number of tapes, a
            name is missing from a declared alphabet, a state both accepts and rejects, or a field is malformed.

    Example:
        >>> from exactnda import verify
        >>> flip = TuringMachine([("A", "0", "1", "R", "A"), ("A", "1", "0", "R", "A")], start="A", blank="_")
        >>> verify(flip, "011").replay.tape
        ('1', '0', '0')
    """

    kind: ClassVar[str] = "turing"
    layout = RuleLayout(
        {"state": "state", "read": "symbol", "write": "symbol", "move": "move", "next": "state"},
        repeated=("read", "write", "move"),
    )

    rules: tuple[TuringRule, ...]
    start: str
    blank: str
    tapes: int = 1
    states: Word = ()
    symbols: tuple[Word, ...] = ()
    accept: frozenset[str] = frozenset()
    reject: frozenset[str] = frozenset()
    otherwise: Outcome = "halted"
    aliases: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        self._convert_fields()
        if both := self.accept & self.reject:
            raise InputError(f"the state {quote(min(both))} both accepts and rejects")
        rules = tuple(self._table.values())
        symbols = []
        for tape, declared in enumerate(self.symbols):
            uses = [*((r.read[tape], r.place) for r in rules), *((r.write[tape], r.place) for r in rules)]
            symbols.append(numbered("symbol", declared, uses, self.blank))
        states = numbered_states(self.states, self.start, rules, accept=sorted(self.accept), reject=sorted(self.reject))
        fields.assign(self, symbols=tuple(symbols), states=states, rules=rules)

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
        """The left and the right half of each tape. The first starts with the state."""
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
        return self._starting((self.start,), word, head, repeat)

    def outcome(self, cell: Words) -> Outcome:
        state = cell[0][0]
        return "accepted" if state in self.accept else "rejected" if state in self.reject else self.otherwise

    def accepts_by(self) -> str | None:
        return "state" if self.accept or self.reject or self.otherwise == "rejected" else None

    def state(self, configuration: Configuration) -> str:
        state = configuration[0].symbols[0]
        return dict(self.aliases).get(state, state)

    def describe(self) -> str:
        symbols = {symbol for alphabet in self.symbols for symbol in alphabet}
        sizes = [counted(len(self.states), "state"), counted(len(symbols), "symbol"), counted(len(self.rules), "rule")]
        return ", ".join(["Turing machine", *([counted(self.tapes, "tape")] if self.tapes > 1 else []), *sizes])

    def settings(self) -> dict[str, Any]:
        return {
            "tapes": self.tapes,
            "start": self.start,
            "blank": self.blank,
            "states": self.states,
            "symbols": one_or_each(self.symbols),
            "accept": self.accept,
            "reject": self.reject,
            "otherwise": self.otherwise,
            **({"aliases": dict(self.aliases)} if self.aliases else {}),
        }

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return ((rule.state, *rule.read, *rule.write, *rule.move, rule.next) for rule in self.rules)

    def _lines_and_cases(self) -> Iterator[tuple[str, list[Words]]]:
        for rule, case in zip(self.rules, self.cases(), strict=True):
            before = f"{show_symbol(rule.state)}, {show_rule_word(rule.read)}"
            yield f"{before} → {show_symbol(rule.next)}, {show_rule_word(rule.write)}, {' '.join(rule.move)}", [case]


def _under_heads(state: str, read: Word) -> Words:
    """How the sides begin in this state, with these symbols under the heads."""
    halves = [half for symbol in read for half in ((), (symbol,))]
    return ((state,), *halves[1:])
