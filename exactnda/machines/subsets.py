"""Nondeterministic finite automata, and the subset construction that makes them deterministic.

With the rules p → p on a and b, and p → q on a, the automaton can be in {p} at the start and in {p, q} after an a.
These two sets are the states of a deterministic one. A label of several symbols adds *items* to the sets: ``p·a``
says "in p, with the a of a longer label read". Where no item is left, there is no rule.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from exactnda.machines.automata import AutomatonRule, FiniteStateMachine
from exactnda.machines.base import counted, numbered, reachable, unreachable
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, quote

MAX_STATES = 50_000
WORK_PER_STATE = 200
"""So many items may be moved for each state that is allowed, which bounds the time for large sets and alphabets."""


class Item(NamedTuple):
    """A written state, and what has been read of a label that leaves it."""

    state: str
    read: Word = ()


@dataclass(frozen=True)
class NondeterministicAutomaton:
    """A finite automaton as written. It accepts a word if some chain of rules spells it and ends in `accept`."""

    rules: tuple[AutomatonRule, ...]
    start: str
    accept: frozenset[str]
    blank: str
    states: Word = ()
    symbols: Word = ()

    def __post_init__(self) -> None:
        rules = tuple(dict.fromkeys(self.rules))
        for rule in rules:
            if self.blank in rule.read:
                raise InputError(
                    f"{quote(self.blank)} marks the end of the input; choose another blank", place=rule.place
                )
        uses = [(self.start, "start"), *((r.state, r.place) for r in rules), *((r.next, r.place) for r in rules)]
        uses += [(state, "accept") for state in sorted(self.accept)]
        read = [(symbol, rule.place) for rule in rules for symbol in rule.read]
        object.__setattr__(self, "rules", rules)
        object.__setattr__(self, "states", numbered("state", self.states, uses))
        object.__setattr__(self, "symbols", numbered("symbol", self.symbols, read, self.blank))


@dataclass(frozen=True)
class SubsetAutomaton(FiniteStateMachine):
    """The deterministic automaton of `written`. `sets` has the items of each of its states, in their order."""

    written: NondeterministicAutomaton = field(kw_only=True, repr=False)
    sets: tuple[frozenset[Item], ...] = field(kw_only=True, repr=False)

    def derived(self) -> tuple[str, ...]:
        return ("subsets",)

    def unreachable_states(self) -> Word:
        written = self.written
        return unreachable(written.start, written.states, ((rule.state, rule.next) for rule in written.rules))

    def note(self) -> str:
        """What was done, in one line."""
        before, after = counted(len(self.written.states), "state"), counted(len(self.states), "set")
        return f"the automaton is made deterministic by the subset construction: its {before} give {after} of states"


def determinize(written: NondeterministicAutomaton, max_states: int = MAX_STATES) -> SubsetAutomaton:
    """Only the sets that some word leads to become states."""
    silent: dict[str, list[str]] = {}
    onward: dict[Item, dict[str, set[Item]]] = {}
    work = 0
    for rule in written.rules:
        if not rule.read:
            silent.setdefault(rule.state, []).append(rule.next)
        work += len(rule.read) ** 2 // 16
        _require_few(0, work, max_states)
        for n, symbol in enumerate(rule.read, start=1):
            target = Item(rule.next) if n == len(rule.read) else Item(rule.state, rule.read[:n])
            onward.setdefault(Item(rule.state, rule.read[: n - 1]), {}).setdefault(symbol, set()).add(target)

    def closed(items: set[Item]) -> frozenset[Item]:
        if not silent:
            return frozenset(items)
        return frozenset(items.union(map(Item, reachable(silent, (state for state, read in items if not read)))))

    sets = [closed({Item(written.start)})]
    numbers = {sets[0]: 0}
    order = {symbol: n for n, symbol in enumerate(written.symbols)}
    moves = []
    for source, items in enumerate(sets):
        by_symbol: dict[str, set[Item]] = {}
        for item in items:
            for symbol, targets in onward.get(item, {}).items():
                by_symbol.setdefault(symbol, set()).update(targets)
                work += len(targets)
        for symbol in sorted(by_symbol, key=order.__getitem__):
            reached = closed(by_symbol[symbol])
            if numbers.setdefault(reached, len(sets)) == len(sets):
                sets.append(reached)
            moves.append((source, symbol, numbers[reached]))
            work += len(reached) + 10
            _require_few(len(sets), work, max_states)
    rank = {state: n for n, state in enumerate(written.states)}
    names = tuple(_name(sorted(items, key=lambda item: (rank[item.state], item.read))) for items in sets)
    final = set(map(Item, written.accept))
    return SubsetAutomaton(
        tuple(AutomatonRule(names[source], (symbol,), names[target]) for source, symbol, target in moves),
        names[0],
        frozenset(name for name, items in zip(names, sets, strict=True) if items & final),
        written.blank,
        states=names,
        symbols=written.symbols,
        written=written,
        sets=tuple(sets),
    )


def _require_few(states: int, work: int, max_states: int) -> None:
    if states > max_states:
        raise InputError(f"the deterministic automaton has more than {max_states:,} states; see --max-states")
    if work > WORK_PER_STATE * max(max_states, 1000):
        raise InputError(
            f"the deterministic automaton is more work than {max_states:,} states may be; see --max-states"
        )


def _name(items: Iterable[Item]) -> str:
    """Different sets get different names, since a name that holds any of the punctuation is quoted."""

    def spelled(name: str) -> str:
        is_plain = not set(name) & set('{},·"\\')
        return name if is_plain else '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'

    return "{" + ", ".join("·".join(map(spelled, (state, *read))) for state, read in items) + "}"
