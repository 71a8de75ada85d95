"""What every machine class provides, and the default numbering that they share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeAlias, TypeVar

from exactnda.machines.shift import Rewrite, Shift, VersatileShift, cells_of, intervals
from exactnda.machines.table import WrittenMachine
from exactnda.machines.words import (
    Configuration,
    Side,
    Word,
    Words,
    front,
    require_alphabet,
    show_rule_word,
    show_symbol,
)
from exactnda.support.errors import InputError, listing, quote, suggestion
from exactnda.support.options import Outcome

Step: TypeAlias = Callable[[Words], Words | None]
Key = TypeVar("Key")
Value = TypeVar("Value")


class Nondeterministic(InputError):
    """Two rules can apply at once."""


class Writer(NamedTuple):
    """How a stage gets the new content of some sides: by `step`, which stops wherever none of `cases` holds.

    `components` are the numbers, within the stage, of those that write these sides.
    """

    sides: tuple[int, ...]
    step: Step
    cases: list[Words]
    components: tuple[int, ...] = ()


OUTCOMES: tuple[Outcome, ...] = ("halted", "accepted", "rejected")


class Machine(WrittenMachine):
    """The base of all machine classes: an immutable, deterministic machine that validates itself when built.

    A configuration has a few *sides*, each a one-sided sequence with its nearest symbol first: the halves of a tape, a
    stack, the unread input. A *cell* has as many of each side's nearest symbols as one step depends on.

    A class says twice what its step is: `step` is the textbook meaning, `rewrites` the lowering to a shift.
    The proof compares the two everywhere, so they must not be written in terms of each other.

    A notebook shows a machine as its table of rules; for a derived machine, the written table comes first.

    Attributes:
        kind: The class's name in the native file, such as ``"turing"``.
        sides: The alphabets of each side.
        side_names: The name of each side.
        depths: How many symbols of each side one step depends on.

    Raises:
        InputError: From a subclass's constructor, where the fields make no deterministic machine.

    Example:
        >>> from exactnda import load
        >>> machine = load("bb2").machine
        >>> machine.side_names, machine.depths
        (('left', 'right'), (2, 1))
        >>> machine.step((("A", "0"), ("0",)))
        (('B', '1', '0'), ())
    """

    has_tape: ClassVar[bool] = False
    """Whether each pair of sides is the two halves of a tape."""

    @property
    @abstractmethod
    def sides(self) -> tuple[Side, ...]:
        """The alphabets of each side."""

    @property
    @abstractmethod
    def side_names(self) -> tuple[str, ...]:
        """The name of each side, such as ``left`` and ``right``."""

    @property
    @abstractmethod
    def depths(self) -> tuple[int, ...]:
        """How many symbols of each side one step depends on."""

    @abstractmethod
    def step(self, words: Words) -> Words | None:
        """The nearest symbols of each side after one transition, or None where the machine stops.

        `words` has at least `depths` symbols of each side.
        """

    def cases(self) -> list[Words]:
        """Beginnings of the sides, such that `step` stops on every configuration that has none of them.

        The proof takes this on trust, so it is read straight off the class's own table.
        """
        return [((),) * len(self.sides)]

    def rewrites(self, sides: tuple[Side, ...]) -> list[Rewrite]:
        """The shift's rules, for sides that may be wider than its own. A class defines this, or else `rule`."""
        answers = ((cell, self.rule(cell)) for cell in cells_of(sides, self.depths))
        return [Rewrite(cell, pushed) for cell, pushed in answers if pushed is not None]

    def rule(self, cell: Words) -> Words | None:
        """The words that the shift puts in the place of this cell, or None where no rule applies."""
        return self.lower().rule(cell)

    @abstractmethod
    def initial(self, word: Word, head: int = 0, repeat: Word = ()) -> Configuration:
        """The configuration that starts on `word`, which `repeat` follows for ever if given.

        `head` is the place of a tape's head in the word. Input that the machine cannot take raises `InputError`.
        """

    def lower(self) -> Shift:
        """The machine as a versatile shift, from which a network is built."""
        return self._shift

    @cached_property
    def _shift(self) -> Shift:
        return VersatileShift(self.sides, self.depths, tuple(self.rewrites(self.sides)))

    def stage_steps(self) -> tuple[Step, ...]:
        """The machine's step as a sequence of stages."""
        return (self.step,)

    def stage_writers(self) -> list[list[Writer]]:
        """For each stage, its sides in groups that can be proved apart; empty for a machine without stages."""
        return []

    def partitions(self) -> list[tuple[int, ...]]:
        """For each table of the lowered machine, the number of intervals on each of its sides."""
        return [intervals(self.sides, self.depths)]

    def compact(self) -> Machine:
        """The machine to build a network for: this one, unless a far smaller network does the same."""
        return self

    def derived(self) -> tuple[str, ...]:
        """The rewritings by which this machine came from the one that the user wrote. The proof checks them."""
        return ()

    def written_form(self) -> WrittenMachine:
        """The machine as the user wrote it: this one, unless it is derived from another."""
        return self

    def notes(self) -> list[str]:
        """What the user should be told of how this machine came from the written one."""
        return []

    def is_midway(self, cell: Words) -> bool:
        """Whether the cell lies within one transition of the machine as written."""
        return False

    def as_written(self, configuration: Configuration) -> Configuration:
        """The configuration of the written machine that this one stands for."""
        return configuration

    def input_index(self) -> int:
        """The number of the side that holds the input."""
        return 1

    def input_symbols(self) -> Word:
        """The symbols that the input may hold."""
        return self.sides[self.input_index()].tail

    def outcome(self, cell: Words) -> Outcome:
        """What it means that the machine stops in this cell: halted, accepted or rejected."""
        return "halted"

    def accepts_by(self) -> str | None:
        """The part of the last configuration that tells whether a run accepts; None if runs only halt."""
        return None

    def completes(self, pushed: Words) -> bool:
        """Whether the step that pushes these words ends one of the user's transitions."""
        return True

    def state(self, configuration: Configuration) -> str | None:
        """The name by which the configuration's state is reported, or None for a machine without states."""
        return configuration[0].symbols[0] if self.sides[0].head else None

    def tape(self, configuration: Configuration) -> Word | None:
        """The first tape from its first to its last non-blank cell, for machines that have one."""
        return None

    def unreachable_states(self) -> Word:
        """The written states to which no chain of rules leads from the start."""
        written = self.written_form()
        settings = written.settings()
        if "states" not in settings:
            return ()
        seen = reachable(grouped((row[0], row[-1]) for row in written.rows()), [settings["start"]])
        return tuple(state for state in settings["states"] if state not in seen)

    def show(self, configuration: Configuration, limit: int = 24) -> str:
        """The configuration as dotted sequences, two sides to each. A word in (…)* repeats for ever."""
        halves = [self.show_side(k, configuration, limit) for k in range(len(configuration))]
        pairs = (" . ".join(halves[k : k + 2]).strip() for k in range(0, len(halves), 2))
        return " | ".join(pairs)

    def show_side(self, k: int, configuration: Configuration, limit: int, *, leftwards: bool | None = None) -> str:
        """Side `k` as text, cut to `limit` symbols. Unless `leftwards` says otherwise, even sides run leftwards."""
        side = self.sides[k]
        stream = side.stream(configuration[k].symbols, configuration[k].repeat)
        backwards = k % 2 == 0 if leftwards is None else leftwards

        def spelled(word: Word) -> str:
            pieces = [show_symbol(symbol) for symbol in word[:limit]]
            pieces += [f"…({len(word) - limit:,} more)"] if len(word) > limit else []
            return " ".join(pieces[::-1] if backwards else pieces)

        parts = [spelled(stream.symbols)]
        if stream.repeat != (side.blank,) or self.is_endless(k):
            parts.append(f"({spelled(stream.repeat)})*")
        return " ".join(filter(None, parts[::-1] if backwards else parts))

    def is_endless(self, side: int) -> bool:
        """Whether digit 0 of this side is a symbol like any other, rather than a blank."""
        return False

    def _lines_and_cases(self) -> Iterable[tuple[str, list[Words]]]:
        """Each rule as a line of text, and how the sides begin where it applies."""
        for cell in cells_of(self.sides, self.depths):
            if (after := self.step(cell)) is not None:
                yield " → ".join(" | ".join(map(show_rule_word, words)) for words in (cell, after)), [cell]

    @cached_property
    def rule_lines(self) -> tuple[str, ...]:
        """Each rule as a line of text, such as ``A, 0 → B, 1, R``."""
        return tuple(line for line, _ in self._lines_and_cases())

    @cached_property
    def _line_numbers(self) -> dict[tuple[int, ...], dict[Words, int]]:
        """The line for each beginning of the sides, grouped by the lengths of those beginnings."""
        numbers: dict[tuple[int, ...], dict[Words, int]] = {}
        for n, (_, cases) in enumerate(self._lines_and_cases()):
            for case in cases:
                numbers.setdefault(tuple(map(len, case)), {})[case] = n
        return numbers

    def fired(self, configuration: Configuration) -> list[int]:
        """The numbers of the `rule_lines` that the next step uses, for display.

        There are none where the machine stops, or where the finite words of a cylinder are used up.
        """
        words = front(configuration, self.depths)
        return self._fired(words) if tuple(map(len, words)) == self.depths else []

    def _fired(self, words: Words) -> list[int]:
        if self.step(words) is not None:
            for lengths, numbers in self._line_numbers.items():
                if (case := tuple(word[:n] for word, n in zip(words, lengths, strict=True))) in numbers:
                    return [numbers[case]]
        return []

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """A row for each rule, with a value for each of `columns`. Without a `layout`, it is the rule's line."""
        return ((line,) for line, _ in self._lines_and_cases())

    def _repr_html_(self) -> str:
        written = self.written_form()
        return self._html() if written is self else written._html("As written: ") + self._html("Derived: ")


class TapeMachine(Machine):
    """A machine in which each pair of sides is the two halves of a tape. The input is on the first tape."""

    has_tape = True

    def _starting(self, state: Word, word: Word, head: int, repeat: Word) -> Configuration:
        """The first tape holds `word`, with the dot before the symbol at `head`. Any others are blank."""
        if not 0 <= head <= len(word):
            raise InputError(f"the head at {head} is off the input; give 0 to {len(word)}")
        left, right, *others = self.sides
        first = left.stream(state + word[:head][::-1]), right.stream(word[head:], repeat)
        return first + tuple(side.stream(()) for side in others)

    def tape(self, configuration: Configuration) -> Word:
        """The first tape from its first to its last non-blank cell."""
        left, right = self.sides[:2]
        return two_way_tape(right, configuration[0].symbols[len(left.head) :], configuration[1].symbols)


def two_way_tape(side: Side, left: Word, right: Word) -> Word:
    """Both halves of a tape as one word, without the blanks at its ends."""
    cells = left[::-1] + right
    first = next((n for n, symbol in enumerate(cells) if symbol != side.blank), len(cells))
    last = next((n for n in range(len(cells), first, -1) if cells[n - 1] != side.blank), first)
    return cells[first:last]


def numbered(what: str, declared: Word, uses: Iterable[tuple[str, str]], blank: str | None = None) -> Word:
    """An alphabet in the order of its digits: as declared, or else by first use.

    Each (name, place) of `uses` must be in a declared one.
    """
    leading = () if blank is None else (blank,)
    if not declared:
        result = tuple(dict.fromkeys((*leading, *(name for name, _ in uses))))
        if not result:
            raise InputError(f"an alphabet is empty: no rule names a {what}, and none is declared")
        require_alphabet(result)
        return result
    require_alphabet(declared)
    if blank is not None and blank in declared[1:]:
        raise InputError(f"the blank {quote(blank)} must have the digit 0, not {declared.index(blank)}")
    result = tuple(dict.fromkeys((*leading, *declared)))
    known = set(result)
    for name, place in uses:
        if name not in known:
            hint = suggestion(name, result) or f" ({listing(result)})"
            raise InputError(f"the {what} {quote(name)} is not declared{hint}", place=place)
    return result


def numbered_states(declared: Word, start: str, rules: Sequence[Any], **sets: Iterable[str]) -> Word:
    """The states in the order of their digits. The start uses them first, then the rules, then the named `sets`."""
    uses = [(start, "start"), *((r.state, r.place) for r in rules), *((r.next, r.place) for r in rules)]
    uses += [(state, place) for place, states in sets.items() for state in states]
    return numbered("state", declared, uses)


def grouped(pairs: Iterable[tuple[Key, Value]]) -> dict[Key, list[Value]]:
    """The values that go with each key, all in their given order."""
    groups: dict[Key, list[Value]] = {}
    for key, value in pairs:
        groups.setdefault(key, []).append(value)
    return groups


def reachable(successors: Mapping[str, Iterable[str]], roots: Iterable[str]) -> set[str]:
    """The roots, and all to which a chain of successors leads from them."""
    seen = set(roots)
    pending = list(seen)
    while pending:
        fresh = set(successors.get(pending.pop(), ())) - seen
        seen |= fresh
        pending.extend(fresh)
    return seen


def require_input(word: Word, head: int, end_mark: str | None = None) -> None:
    """Refuse input that a machine without a tape cannot take: a head's place, or the mark for the input's end."""
    if head:
        raise InputError("only a machine with a tape has a head to place")
    if end_mark is not None and end_mark in word:
        raise InputError(f"{quote(end_mark)} marks the end of the input and cannot be part of it")


def counted(number: int, noun: str) -> str:
    """The number with its noun, which is plural unless there is one."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def other_place(place: str) -> str:
    """Where the earlier of two clashing rules stands, as the end of a sentence."""
    return f", {'on' if place.startswith(('line', 'row')) else 'at'} {place}" if place else ""
