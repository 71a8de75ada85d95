"""Nondeterministic finite automata, and the subset construction that makes them deterministic.

With the rules p → p on a and b, and p → q on a, the automaton can be in {p} at the start and in {p, q} after an a.
These two sets are the states of a deterministic one. A label of several symbols adds *items* to the sets: ``p·a``
says "in p, with the a of a longer label read". Where no item is left, there is no rule.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from exactnda.machines.automata import FiniteStateMachine
from exactnda.machines.automaton_rules import AutomatonRule, WrittenAutomaton
from exactnda.machines.base import Machine, counted, grouped, numbered, numbered_states, reachable
from exactnda.machines.words import Word
from exactnda.support import fields
from exactnda.support.errors import InputError, quote
from exactnda.support.options import MAX_STATES

WORK_PER_STATE = 200
"""So many items may be moved for each state that is allowed, which bounds the time for large sets and alphabets."""


class RulePosition(NamedTuple):
    """An item of a set: a written state, and what has been read of a label that leaves it."""

    state: str
    read: Word = ()


@dataclass(frozen=True, repr=False)
class NondeterministicAutomaton(WrittenAutomaton):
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
        states = numbered_states(self.states, self.start, rules, accept=sorted(self.accept))
        read = [(symbol, rule.place) for rule in rules for symbol in rule.read]
        fields.assign(self, rules=rules, states=states, symbols=numbered("symbol", self.symbols, read, self.blank))

    def describe(self) -> str:
        states, rules = counted(len(self.states), "state"), counted(len(self.rules), "rule")
        return f"nondeterministic finite automaton, {states}, {rules}"

    def settings(self) -> dict[str, Any]:
        keys = ("start", "blank", "states", "symbols", "accept")
        return {"determinize": True} | {key: getattr(self, key) for key in keys}


@dataclass(frozen=True, repr=False)
class SubsetAutomaton(FiniteStateMachine):
    """The deterministic automaton of `written`. `sets` has the items of each of its states, in their order."""

    written: NondeterministicAutomaton = field(kw_only=True, repr=False)
    sets: tuple[frozenset[RulePosition], ...] = field(kw_only=True, repr=False)

    def derived(self) -> tuple[str, ...]:
        return ("subsets",)

    def written_form(self) -> NondeterministicAutomaton:
        return self.written

    def notes(self) -> list[str]:
        sizes = f"its {counted(len(self.written.states), 'state')} give {counted(len(self.states), 'set')} of states"
        return [f"the automaton is made deterministic by the subset construction: {sizes}"]


def states_to_rebuild(machine: Machine) -> int:
    """A `max_states` under which the machine can be made again from its written form.

    The user's limit may have been raised to make it the first time.
    """
    return MAX_STATES + (10 * len(machine.rules) if isinstance(machine, SubsetAutomaton) else 0)


def determinize(written: NondeterministicAutomaton, max_states: int = MAX_STATES) -> SubsetAutomaton:
    """The deterministic automaton for the same words. Only the sets that some word leads to become states."""
    silent = grouped((rule.state, rule.next) for rule in written.rules if not rule.read)
    onward: dict[RulePosition, dict[str, set[RulePosition]]] = {}
    work = 0
    for rule in written.rules:
        work += len(rule.read) ** 2 // 16
        _require_few(0, work, max_states)
        for n, symbol in enumerate(rule.read, start=1):
            target = RulePosition(rule.next) if n == len(rule.read) else RulePosition(rule.state, rule.read[:n])
            onward.setdefault(RulePosition(rule.state, rule.read[: n - 1]), {}).setdefault(symbol, set()).add(target)

    def closed(items: set[RulePosition]) -> frozenset[RulePosition]:
        if not silent:
            return frozenset(items)
        states = reachable(silent, (state for state, read in items if not read))
        return frozenset(items.union(map(RulePosition, states)))

    sets = [closed({RulePosition(written.start)})]
    numbers = {sets[0]: 0}
    order = {symbol: n for n, symbol in enumerate(written.symbols)}
    moves = []
    for source, items in enumerate(sets):
        by_symbol: dict[str, set[RulePosition]] = {}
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
    final = set(map(RulePosition, written.accept))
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
    """Refuse to go on once the states, or the work so far, exceed what `max_states` allows."""
    if states > max_states:
        raise InputError(f"the deterministic automaton has more than {max_states:,} states; see --max-states")
    if work > WORK_PER_STATE * max(max_states, 1000):
        raise InputError(
            f"the deterministic automaton is more work than {max_states:,} states may be; see --max-states"
        )


def _name(items: Iterable[RulePosition]) -> str:
    """The name of a set. No two sets share one, since a name within it that holds any punctuation is quoted."""

    def spelled(name: str) -> str:
        is_plain = not set(name) & set('{},·"\\')
        return name if is_plain else '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'

    return "{" + ", ".join("·".join(map(spelled, (state, *read))) for state, read in items) + "}"
