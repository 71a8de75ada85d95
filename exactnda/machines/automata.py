"""Automata that consume their input: finite-state machines, and pushdown automata of one or more stacks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from exactnda.machines.automaton_rules import AutomatonRule, WrittenAutomaton, require_deterministic, split_rules
from exactnda.machines.base import Machine, counted, grouped, numbered, numbered_states, require_input
from exactnda.machines.shift import Rewrite
from exactnda.machines.table import one_or_each
from exactnda.machines.words import Configuration, Side, Stream, Word, Words, show_rule_word, show_symbol
from exactnda.support import fields
from exactnda.support.errors import InputError, quote
from exactnda.support.options import Outcome

ACCEPTS_BY = {"final": "final state", "empty": "empty stack", "either": "final state or by empty stack"}
"""Each value of `Automaton.accept_by`, as it ends the sentence "it accepts by"."""

MAX_DIRECT_CELLS = 4096
"""Rules that read whole words widen every cell. Beyond this many cells they are split into single symbols."""


@dataclass(frozen=True, repr=False)
class Automaton(WrittenAutomaton, Machine):
    """A deterministic automaton with any number of stacks. It stops as soon as it accepts, or where no rule applies.

    It accepts only once all its input is read. `FiniteStateMachine` and `PushdownAutomaton` have the same fields.

    Attributes:
        rules: `AutomatonRule` objects, dictionaries of their fields, or tuples (state, read, next).
        start: The first state.
        accept: The accepting states.
        blank: The mark for the end of the input and the bottom of each stack. No rule may use it, unless `endless`.
        endless: Whether the input is a stream without end, so that the automaton never accepts.
        states: The states in the order of their digits; if empty, in the order of first use.
        symbols: Likewise the input symbols, with the blank first unless `endless`.
        stacks: For each stack, the word that it starts with, top first.
        stack_symbols: For each stack, its symbols in the order of their digits. A single alphabet serves for all.
        accept_by: "final" for an accepting state, "empty" for empty stacks, or "either".
        intermediate: Pairs of a state that stands for half a transition, and the state that the transition left.
        split_from: The automaton as written, if `symbol_by_symbol` added those states.

    Raises:
        InputError: Two rules can apply at once, a rule does not fit the number of stacks or uses the blank, a name
            is missing from a declared alphabet, an endless automaton has accepting states, or a field is malformed.

    Example:
        >>> machine = Automaton([("p", "a b", "q")], start="p", accept="q")
        >>> machine.kind, machine.symbol_by_symbol().states
        ('finite-state', ('p', 'q', '~1'))
    """

    rules: tuple[AutomatonRule, ...]
    start: str
    accept: frozenset[str] = frozenset()
    blank: str = "_"
    endless: bool = False
    states: Word = ()
    symbols: Word = ()
    stacks: Words = ()
    stack_symbols: tuple[Word, ...] = ()
    accept_by: str = "final"
    intermediate: tuple[tuple[str, str], ...] = ()
    split_from: Automaton | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        self._convert_fields()
        if self.endless and self.accept:
            raise InputError("an endless input is never accepted, so there can be no accepting states")
        rules = tuple(dict.fromkeys(self.rules))
        for n, rule in enumerate(self.rules):
            place = rule.place or f"rules[{n}]"
            if not len(rule.pop) == len(rule.push) == len(self.stacks):
                stacks = counted(len(self.stacks), "stack")
                shapes = "" if rule.place else '; two stacks are (("A",), ("B",)), and one is (("A", "B"),)'
                raise InputError(f"the rule must pop and push on {stacks}{shapes}", place=place)
            if not self.endless and any(self.blank in word for word in (*rule.needs, *rule.push)):
                raise InputError(
                    f"{quote(self.blank)} marks the end of the input and the bottom of a stack, so no rule may "
                    "use it; choose another blank",
                    place=place,
                )
        intermediate = [state for pair in self.intermediate for state in pair]
        read = [(symbol, rule.place) for rule in rules for symbol in rule.read]
        fields.assign(
            self,
            rules=rules,
            states=numbered_states(
                self.states, self.start, rules, accept=sorted(self.accept), intermediate=intermediate
            ),
            symbols=numbered("symbol", self.symbols, read, None if self.endless else self.blank),
            stack_symbols=tuple(map(self._stack_alphabet, range(len(self.stacks)))),
        )
        for group in self._by_state.values():
            require_deterministic(group)

    def _convert_fields(self) -> None:
        # A tuple of five is refused: files list pop and push before the next state, and the class after it.
        rules = fields.records(self.rules, "rules", AutomatonRule, lengths=[3])
        start, blank = fields.name(self.start, "start"), fields.name(self.blank, "blank")
        used_states = {start, *(rule.state for rule in rules), *(rule.next for rule in rules)}
        read = {blank, *(symbol for rule in rules for symbol in rule.read)}
        stacked = {blank, *(symbol for rule in rules for word in rule.pop + rule.push for symbol in word)}
        states = fields.alphabet(self.states, "states", used_states, first=start)
        contents = self._contents_of_stacks(rules, stacked)
        self._require_stacks(len(contents))
        given = fields.each(self.stack_symbols, "stack_symbols", len(contents) or 1)
        alphabets = tuple(fields.alphabet(entry, "stack_symbols", stacked, first=blank) for entry in given)
        if not contents and any(alphabets):
            raise InputError("this machine has no stack", place="stack_symbols")
        ways = tuple(ACCEPTS_BY) if contents else ("final",)
        fields.assign(
            self,
            rules=tuple(_for_stacks(rule, len(contents)) for rule in rules),
            start=start,
            accept=fields.name_set(self.accept, "accept", used_states.union(states)),
            blank=blank,
            endless=fields.flag(self.endless, "endless"),
            states=states,
            symbols=fields.alphabet(self.symbols, "symbols", read, first=blank),
            stacks=tuple(fields.known_names(content, "stacks", stacked.union(*alphabets)) for content in contents),
            stack_symbols=alphabets if contents else (),
            accept_by=fields.choice(self.accept_by, "accept_by", ways),
            intermediate=fields.pairs(self.intermediate, "intermediate"),
        )

    def _contents_of_stacks(self, rules: tuple[AutomatonRule, ...], known: set[str]) -> tuple[object, ...]:
        """An entry of `stacks` for each stack. Text is one entry, or a symbol for each of the rules' stacks."""
        given: object = self.stacks
        if isinstance(given, str):
            has_several = any(len(words) > 1 for rule in rules for words in (rule.pop, rule.push))
            return tuple(given) if has_several and given not in known else (given,)
        if fields.is_name(given):
            raise InputError("give what each stack starts with, such as ((), ()) for two empty ones", place="stacks")
        return fields.sequence(given, "stacks", "a word for each stack")

    def _require_stacks(self, count: int) -> None:
        """Refuse a number of stacks that does not suit the class."""

    def _stack_alphabet(self, k: int) -> Word:
        uses = [(symbol, "stack") for symbol in self.stacks[k]]
        uses += [(symbol, rule.place) for rule in self.rules for symbol in rule.pop[k]]
        uses += [(symbol, rule.place) for rule in self.rules for symbol in rule.push[k]]
        return numbered("stack symbol", self.stack_symbols[k], uses, self.blank)

    @cached_property
    def _by_state(self) -> dict[str, list[AutomatonRule]]:
        return grouped((rule.state, rule) for rule in self.rules)

    @cached_property
    def _origins(self) -> dict[str, str]:
        return dict(self.intermediate)

    @cached_property
    def sides(self) -> tuple[Side, ...]:
        """The state with the first stack below it, then the input, then each further stack."""
        first, *others = self.stack_symbols or ((self.blank,),)
        return (Side((self.states,), first), Side((), self.symbols), *(Side((), stack) for stack in others))

    @property
    def side_names(self) -> tuple[str, ...]:
        return ("stack" if self.stacks else "state", "input", *(f"stack{k + 1}" for k in range(1, len(self.stacks))))

    @cached_property
    def depths(self) -> tuple[int, ...]:
        """How many symbols of each side one step depends on: as many as the longest rule takes."""
        read, *pops = (max([1, *(len(rule.needs[k]) for rule in self.rules)]) for k in range(1 + len(self.stacks)))
        return (1 + sum(pops[:1]), read, *pops[1:])

    def _split(self, words: Words) -> tuple[str, Word, Words]:
        """The state, the input and the stacks."""
        return words[0][0], words[1], (words[0][1:], *words[2:]) if self.stacks else ()

    def _accepts(self, words: Words) -> bool:
        state, unread, stacks = self._split(words)
        if self.endless or unread[0] != self.blank or state in self._origins:
            return False
        by_empty = self.accept_by != "final" and all(stack[0] == self.blank for stack in stacks)
        return by_empty or (self.accept_by != "empty" and state in self.accept)

    def step(self, words: Words) -> Words | None:
        if self._accepts(words):
            return None
        state, unread, stacks = self._split(words)
        for rule in self._by_state.get(state, ()):
            if unread[: len(rule.read)] != rule.read:
                continue
            if all(stack[: len(pop)] == pop for stack, pop in zip(stacks, rule.pop, strict=True)):
                after = [push + s[len(pop) :] for s, pop, push in zip(stacks, rule.pop, rule.push, strict=True)]
                below = after[0] if after else words[0][1:]
                return ((rule.next, *below), unread[len(rule.read) :], *after[1:])
        return None

    def _join(self, state: str, unread: Word, stacks: Words) -> Words:
        """The inverse of `_split`."""
        first, *others = stacks or ((),)
        return ((state, *first), unread, *others)

    def cases(self) -> list[Words]:
        return [self._join(rule.state, rule.read, rule.pop) for rule in self.rules]

    def rewrites(self, sides: tuple[Side, ...]) -> list[Rewrite]:
        return [
            Rewrite(self._join(r.state, r.read, r.pop), self._join(r.next, (), r.push), unless=self._accepting(r))
            for r in self.rules
        ]

    def _accepting(self, rule: AutomatonRule) -> Words | None:
        """How the sides begin where the rule would fit, but the automaton has accepted and so stops."""
        if self.endless or rule.read or rule.state in self._origins:
            return None
        if self.accept_by != "empty" and rule.state in self.accept:
            return self._join(rule.state, (self.blank,), rule.pop)
        if self.accept_by != "final" and not any(rule.pop):
            return self._join(rule.state, (self.blank,), ((self.blank,),) * len(self.stacks))
        return None

    def initial(self, word: Word, head: int = 0, repeat: Word = ()) -> Configuration:
        require_input(word + repeat, head, None if self.endless else self.blank)
        contents = enumerate(self._join(self.start, word, self.stacks))
        return tuple(self.sides[k].stream(content, repeat if k == 1 else ()) for k, content in contents)

    def outcome(self, cell: Words) -> Outcome:
        return "halted" if self.endless else "accepted" if self._accepts(cell) else "rejected"

    def accepts_by(self) -> str | None:
        if self.endless:
            return None
        return "state" if self.accept_by == "final" else "state and stack"

    def completes(self, pushed: Words) -> bool:
        return pushed[0][0] not in self._uncounted

    @cached_property
    def _uncounted(self) -> set[str]:
        """The intermediate states from which a transition must end. A loop of others would escape the step limit."""
        onward = {s: {r.next for r in self._by_state.get(s, ())} & self._origins.keys() for s in self._origins}
        sources = grouped((target, state) for state, targets in onward.items() for target in targets)
        ending = [state for state, targets in onward.items() if not targets]
        for state in ending:
            for source in sources.get(state, ()):
                onward[source].remove(state)
                if not onward[source]:
                    ending.append(source)
        return set(ending)

    def derived(self) -> tuple[str, ...]:
        return () if self.split_from is None else ("split",)

    def written_form(self) -> WrittenAutomaton:
        return self.split_from or self

    def is_midway(self, cell: Words) -> bool:
        return self.split_from is not None and cell[0][0] in self._origins

    @cached_property
    def _leading_to(self) -> dict[str, AutomatonRule]:
        return {rule.next: rule for rule in self.rules if rule.next in self._origins}

    def as_written(self, configuration: Configuration) -> Configuration:
        """The configuration of the written automaton: what an unfinished transition has taken is put back."""
        words = tuple(stream.symbols for stream in configuration)
        while self.is_midway(words):
            state, unread, stacks = self._split(words)
            rule = self._leading_to[state]
            restored = tuple(pop + stack for pop, stack in zip(rule.pop, stacks, strict=True))
            words = self._join(rule.state, rule.read + unread, restored)
        sides = zip(self.sides, words, (stream.repeat for stream in configuration), strict=True)
        return tuple(side.stream(word, repeat) if repeat else Stream(word) for side, word, repeat in sides)

    def state(self, configuration: Configuration) -> str:
        state = configuration[0].symbols[0]
        return self._origins.get(state, state)

    def is_endless(self, side: int) -> bool:
        return self.endless and side == 1

    def compact(self) -> Automaton:
        cells = math.prod(self.partitions()[0])
        longest = max((len(word) for rule in self.rules for word in rule.needs), default=0)
        # With two stacks there may be no symbol that every remaining rule needs to look at.
        if cells <= MAX_DIRECT_CELLS or longest <= 1 or len(self.stacks) > 1:
            return self
        split = self.symbol_by_symbol()
        return split if math.prod(split.partitions()[0]) < cells else self

    def symbol_by_symbol(self) -> Automaton:
        """The same automaton with intermediate states, so that a step takes one symbol of each side at most."""
        if self.intermediate:
            return self
        rules, added = split_rules(self._by_state, set(self.states))
        states = (*self.states, *(name for name, _ in added))
        return replace(self, rules=tuple(rules), states=states, intermediate=tuple(added), split_from=self)

    def describe(self) -> str:
        name = "pushdown automaton" if self.stacks else "finite-state machine"
        stacks = [counted(len(self.stacks), "stack")] if len(self.stacks) > 1 else []
        symbols = counted(len(self.symbols) - (not self.endless), "input symbol")
        return ", ".join([name, *stacks, counted(len(self.states), "state"), symbols, counted(len(self.rules), "rule")])

    def settings(self) -> dict[str, Any]:
        settings = {key: getattr(self, key) for key in ("start", "blank", "endless", "states", "symbols", "accept")}
        if self.stacks:
            settings["stacks"], settings["stack"] = len(self.stacks), one_or_each(self.stacks)
            settings["stack_symbols"], settings["accept_by"] = one_or_each(self.stack_symbols), self.accept_by
        if self.intermediate:
            settings["intermediate"] = dict(self.intermediate)
        return settings

    def _lines_and_cases(self) -> Iterator[tuple[str, list[Words]]]:
        for rule, case in zip(self.rules, self.cases(), strict=True):
            before = ", ".join([show_symbol(rule.state), *map(show_rule_word, rule.needs)])
            after = ", ".join([show_symbol(rule.next), *map(show_rule_word, rule.push)])
            yield f"{before} → {after}", [case]


@dataclass(frozen=True, repr=False)
class FiniteStateMachine(Automaton):
    """A deterministic automaton without a stack.

    Attributes:
        rules: `AutomatonRule` objects, dictionaries of their fields, or tuples (state, read, next).
        start: The first state.
        accept: The states that accept at the end of the input.

    The other fields are those of `Automaton`.

    Raises:
        InputError: As for `Automaton`, or it is given a stack.

    Example:
        >>> from exactnda import verify
        >>> parity = FiniteStateMachine([("even", "1", "odd"), ("odd", "1", "even")], start="even", accept="odd")
        >>> verify(parity, "111").replay.outcome
        'accepted'
    """

    def _require_stacks(self, count: int) -> None:
        if count:
            raise InputError("a finite-state machine has no stack", place="stacks")


@dataclass(frozen=True, repr=False)
class PushdownAutomaton(Automaton):
    """A deterministic automaton with one or more stacks.

    Attributes:
        rules: `AutomatonRule` objects, or dictionaries of their fields.
        start: The first state.
        accept: The accepting states.
        stacks: For each stack, the word that it starts with, top first. The default is one empty stack.
        accept_by: "final" for an accepting state, "empty" for empty stacks, or "either".

    The other fields are those of `Automaton`.

    Raises:
        InputError: As for `Automaton`, or it is given no stack.

    Example:
        >>> from exactnda import verify
        >>> rules = [AutomatonRule("p", "(", "p", push="X"), AutomatonRule("p", ")", "p", pop="X")]
        >>> brackets = PushdownAutomaton(rules, start="p", accept_by="empty")
        >>> [verify(brackets, word).replay.outcome for word in ("(())", "(()")]
        ['accepted', 'rejected']
    """

    stacks: Words = ((),)

    def _require_stacks(self, count: int) -> None:
        if not count:
            raise InputError("a pushdown automaton needs at least one stack; an empty one is ((),)", place="stacks")


def _for_stacks(rule: AutomatonRule, count: int) -> AutomatonRule:
    """The rule for a machine of so many stacks. Where it names no words to pop or to push, they are empty."""
    if not count or (rule.pop and rule.push):
        return rule
    return replace(rule, pop=rule.pop or ((),) * count, push=rule.push or ((),) * count)
