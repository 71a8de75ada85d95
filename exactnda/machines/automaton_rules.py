"""An automaton's rules: what one is, when two clash, and how long ones are split into single symbols."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from exactnda.machines.base import Nondeterministic, other_place
from exactnda.machines.table import RuleLayout, WrittenMachine
from exactnda.machines.words import Word, Words, show_word
from exactnda.support import fields
from exactnda.support.errors import printable, quote

_Value = TypeVar("_Value")

_NO_SUBSETS = (
    ". A network follows one run, and not every pushdown automaton has a deterministic equal, so let the input or "
    "the stack decide between the two"
)


@dataclass(frozen=True)
class AutomatonRule:
    """One transition of a finite-state machine or a pushdown automaton.

    A word is a tuple of symbols, or text that is empty, ε, one character, or has spaces between its symbols.

    Attributes:
        state: The state in which the rule applies.
        read: The word that it takes from the input.
        next: The state that the automaton enters.
        pop: For each stack, the word that it takes off, top first. For one stack the word may stand alone.
        push: Likewise, the word that it puts on. Where `pop` or `push` is left out, the words are empty.
        place: Where a file has the rule, for error messages. It is no part of equality.

    Raises:
        InputError: A field is of the wrong type, or its text can be meant in two ways.

    Example:
        >>> rule = AutomatonRule("p", "a", "q", pop="Z", push="A Z")
        >>> rule.read, rule.pop, rule.push
        (('a',), (('Z',),), (('A', 'Z'),))
    """

    state: str
    read: Word
    next: str
    pop: Words = ()
    push: Words = ()
    place: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        fields.assign(
            self,
            state=fields.name(self.state, "state"),
            read=fields.word(self.read, "read"),
            next=fields.name(self.next, "next"),
            pop=_on_each_stack(self.pop, "pop"),
            push=_on_each_stack(self.push, "push"),
            place=fields.instance(self.place, "place", str),
        )

    @property
    def needs(self) -> Words:
        """The words with which the input and each stack must begin for the rule to apply."""
        return (self.read, *self.pop)

    def show(self) -> str:
        """Where the rule applies, as a phrase for a message."""
        read = quote(show_word(self.read)) if self.read else "no input"
        tops = ", ".join(quote(show_word(word)) for word in self.pop)
        return f"state {printable(self.state)} on {read}" + (f" popping {tops}" if any(self.pop) else "")


def _on_each_stack(words: object, field: str) -> Words:
    """A word for each stack. Text, or several symbols side by side, are the word for a single stack.

    If ("A", "B") was meant for two stacks, the machine refuses the rule, since it has only one word.
    """
    entries = (words,) if fields.is_name(words) else fields.sequence(words, field, "a word for each stack")
    if len(entries) > 1 and all(map(_is_symbol, entries)):
        entries = (entries,)
    return tuple([fields.word(entry, field, shape="({},)") for entry in entries])


def _is_symbol(value: object) -> bool:
    return fields.is_name(value) and value not in fields.EMPTY_WORDS and len(str(value).split()) < 2


class WrittenAutomaton(WrittenMachine):
    """What deterministic and nondeterministic automata have in common."""

    layout = RuleLayout(
        {"state": "state", "read": "word", "pop": "word", "push": "word", "next": "state"}, repeated=("pop", "push")
    )

    rules: tuple[AutomatonRule, ...]
    start: str
    accept: frozenset[str]
    states: Word
    symbols: Word
    stacks: Words = ()

    @property
    def kind(self) -> str:  # type: ignore[override]
        """The class's name in the native file."""
        return "pushdown" if self.stacks else "finite-state"

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return ((rule.state, rule.read, *rule.pop, *rule.push, rule.next) for rule in self.rules)


def require_deterministic(rules: list[AutomatonRule]) -> None:
    """Refuse two rules of one state that clash: on every side, what one needs is a prefix of what the other needs."""
    earlier: dict[Word, dict[Word, list[AutomatonRule]]] = {}
    for rule in rules:
        read, top = rule.read[:1], rule.pop[0][:1] if rule.pop else ()
        for rival in (one for by_top in _fitting(earlier, read) for group in _fitting(by_top, top) for one in group):
            if all(a[: len(b)] == b[: len(a)] for a, b in zip(rule.needs, rival.needs, strict=True)):
                cause = (
                    f"the machine is nondeterministic: the rule for {rule.show()} (to {printable(rule.next)}) "
                    f"overlaps the rule for {rival.show()} (to {printable(rival.next)}){other_place(rival.place)}"
                )
                raise Nondeterministic(cause + _NO_SUBSETS if rule.pop else cause, place=rule.place)
        earlier.setdefault(read, {}).setdefault(top, []).append(rule)


def _fitting(by_first: Mapping[Word, _Value], first: Word) -> Iterable[_Value]:
    """The entries of the words that may apply together with one that begins so. The empty word fits every other."""
    return (by_first[key] for key in ((), first) if key in by_first) if first else by_first.values()


def split_rules(
    by_state: Mapping[str, list[AutomatonRule]], taken: Collection[str]
) -> tuple[list[AutomatonRule], list[tuple[str, str]]]:
    """Rules that take one symbol of each side at most, and each added state with the state that its chain left.

    The added states are ~1, ~2 and so on, without the names that are `taken`.
    """
    names = (f"~{n}" for n in itertools.count(1) if f"~{n}" not in taken)
    rules: list[AutomatonRule] = []
    added: list[tuple[str, str]] = []
    pending = [(state, state, group) for state, group in by_state.items()]
    for state, origin, group in pending:
        if all(len(word) <= 1 for rule in group for word in rule.needs):
            rules += (replace(rule, state=state) for rule in group)
            continue
        stacks = len(group[0].pop)
        # Determinism leaves at least one side on which every rule of the group needs a further symbol.
        cuts = [int(all(rule.needs[k] for rule in group)) for k in range(1 + stacks)]
        branches: dict[Words, list[AutomatonRule]] = {}
        for rule in group:
            read, *pop = (word[cut:] for word, cut in zip(rule.needs, cuts, strict=True))
            first = tuple(word[:cut] for word, cut in zip(rule.needs, cuts, strict=True))
            branches.setdefault(first, []).append(replace(rule, read=read, pop=tuple(pop)))
        for first, rests in branches.items():
            if not any(rests[0].needs):
                rules.append(replace(rests[0], state=state, read=first[0], pop=first[1:]))
                continue
            name = next(names)
            added.append((name, origin))
            rules.append(AutomatonRule(state, first[0], name, first[1:], ((),) * stacks))
            pending.append((name, origin, rests))
    return rules, added
