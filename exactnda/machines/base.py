"""What every machine class provides, and the default numbering that they share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import ClassVar, NamedTuple, TypeAlias

from exactnda.machines.shift import Rewrite, Shift, VersatileShift, cells_of
from exactnda.machines.words import Configuration, Side, Word, Words, require_alphabet, show_word, visible
from exactnda.support.errors import InputError, listing, quote, suggestion

Step: TypeAlias = Callable[[Words], Words | None]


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


OUTCOMES = ("halted", "accepted", "rejected")


class Machine(ABC):
    """An immutable machine that validates itself when built.

    A class says twice what its step is: `step` is the textbook meaning, `rewrites` the lowering to a shift.
    The proof compares the two everywhere, so they must not be written in terms of each other.
    """

    kind: ClassVar[str]
    """The class's name in the native file."""

    @property
    @abstractmethod
    def sides(self) -> tuple[Side, ...]: ...

    @property
    @abstractmethod
    def side_names(self) -> tuple[str, ...]: ...

    @property
    @abstractmethod
    def depths(self) -> tuple[int, ...]:
        """How many symbols of each side one step depends on."""

    @abstractmethod
    def step(self, words: Words) -> Words | None:
        """One transition on the nearest symbols of each side, or None where the machine stops."""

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
        """The shift's rule for this cell."""
        return self.lower().rule(cell)

    @abstractmethod
    def initial(self, word: Word, head: int = 0, repeat: Word = ()) -> Configuration:
        """The configuration that starts on `word`, which `repeat` follows for ever if given."""

    @abstractmethod
    def describe(self) -> str:
        """The class and size of the machine in a few words."""

    def lower(self) -> Shift:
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
        return [tuple(side.count(depth) for side, depth in zip(self.sides, self.depths, strict=True))]

    def compact(self) -> Machine:
        """The machine to build a network for: this one, unless a far smaller network does the same."""
        return self

    def derived(self) -> tuple[str, ...]:
        """The rewritings by which this machine came from the one that the user wrote. The proof checks them."""
        return ()

    def is_midway(self, cell: Words) -> bool:
        """Whether the cell lies within one transition of the machine as written."""
        return False

    def as_written(self, configuration: Configuration) -> Configuration:
        """The configuration of the written machine that this one stands for."""
        return configuration

    def input_index(self) -> int:
        """The side that holds the input."""
        return 1

    def outcome(self, cell: Words) -> str:
        """What it means that the machine stops in this cell."""
        return "halted"

    def accepts_by(self) -> str | None:
        """The part of the last configuration that tells whether a run accepts; None if runs only halt."""
        return None

    def completes(self, pushed: Words) -> bool:
        """Whether the step that pushes these words ends one of the user's transitions."""
        return True

    def state(self, configuration: Configuration) -> str | None:
        return configuration[0].symbols[0] if self.sides[0].head else None

    def tape(self, configuration: Configuration) -> Word | None:
        """The first tape from its first to its last non-blank cell, for machines that have one."""
        return None

    def unreachable_states(self) -> Word:
        return ()

    def show(self, configuration: Configuration, limit: int = 24) -> str:
        """The configuration as dotted sequences, two sides to each. A word in (…)* repeats for ever."""
        halves = [self.show_side(k, configuration, limit) for k in range(len(configuration))]
        pairs = (" . ".join(halves[k : k + 2]).strip() for k in range(0, len(halves), 2))
        return " | ".join(pairs)

    def show_side(self, k: int, configuration: Configuration, limit: int, *, leftwards: bool | None = None) -> str:
        side = self.sides[k]
        stream = side.stream(configuration[k].symbols, configuration[k].repeat)
        backwards = k % 2 == 0 if leftwards is None else leftwards

        def spelled(word: Word) -> str:
            pieces = [show_word((visible(symbol),), spaced=True) for symbol in word[:limit]]
            pieces += [f"…({len(word) - limit:,} more)"] if len(word) > limit else []
            return " ".join(pieces[::-1] if backwards else pieces)

        parts = [spelled(stream.symbols)]
        if stream.repeat != (side.blank,) or self.is_endless(k):
            parts.append(f"({spelled(stream.repeat)})*")
        return " ".join(filter(None, parts[::-1] if backwards else parts))

    def is_endless(self, side: int) -> bool:
        """Whether digit 0 of this side is a symbol like any other, rather than a blank."""
        return False


def numbered(what: str, declared: Word, uses: Iterable[tuple[str, str]], blank: str | None = None) -> Word:
    """The declared numbering, checked against each (name, place) that uses it; else the order of first use."""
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


def unreachable(start: str, states: Word, edges: Iterable[tuple[str, str]]) -> Word:
    """The states to which no chain of rules leads."""
    successors: dict[str, list[str]] = {}
    for source, target in edges:
        successors.setdefault(source, []).append(target)
    seen = reachable(successors, [start])
    return tuple(state for state in states if state not in seen)


def reachable(successors: Mapping[str, Iterable[str]], roots: Iterable[str]) -> set[str]:
    seen = set(roots)
    pending = list(seen)
    while pending:
        fresh = set(successors.get(pending.pop(), ())) - seen
        seen |= fresh
        pending.extend(fresh)
    return seen


def two_way_start(sides: tuple[Side, ...], state: Word, word: Word, head: int, repeat: Word) -> Configuration:
    """The first two sides of a tape that holds `word`, with the dot before the symbol at `head`."""
    if not 0 <= head <= len(word):
        raise InputError(f"the head at {head} is off the input; give 0 to {len(word)}")
    return sides[0].stream(state + word[:head][::-1]), sides[1].stream(word[head:], repeat)


def two_way_tape(side: Side, left: Word, right: Word) -> Word:
    """Both halves as one word without the blanks at its ends."""
    cells = left[::-1] + right
    first = next((n for n, symbol in enumerate(cells) if symbol != side.blank), len(cells))
    last = next((n for n in range(len(cells), first, -1) if cells[n - 1] != side.blank), first)
    return cells[first:last]


def require_no_head(head: int) -> None:
    if head:
        raise InputError("only a machine with a tape has a head to place")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def other_place(place: str) -> str:
    """Where the earlier of two clashing rules stands, as the end of a sentence."""
    return f", {'on' if place.startswith(('line', 'row')) else 'at'} {place}" if place else ""
