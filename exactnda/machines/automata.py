"""Automata that consume their input: finite-state machines, and pushdown automata of one or more stacks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from exactnda.machines.base import (
    Machine,
    Nondeterministic,
    counted,
    numbered,
    other_place,
    require_no_head,
    unreachable,
)
from exactnda.machines.shift import Rewrite
from exactnda.machines.words import Configuration, Side, Stream, Word, Words, show_word
from exactnda.support import fields
from exactnda.support.errors import InputError, printable, quote

MAX_DIRECT_CELLS = 4096
"""Rules that read whole words widen every cell. Beyond this many cells they are split into single symbols."""

_NO_SUBSETS = (
    ". A network follows one run, and not every pushdown automaton has a deterministic equal, so let the input or "
    "the stack decide between the two"
)


@dataclass(frozen=True)
class AutomatonRule:
    """Consume the word `read`; on each stack replace the word `pop` by `push`, both written top first."""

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
        return (self.read, *self.pop)

    def show(self) -> str:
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


@dataclass(frozen=True)
class Automaton(Machine):
    """A deterministic automaton. It stops as soon as it accepts, or where no rule applies.

    `blank` marks the end of the input and the bottom of each stack. An `endless` automaton reads a stream
    without end and never accepts. `stacks` holds each stack's first content, top first. `intermediate`
    pairs each state that stands for half a transition with the state that the transition left, and
    `split_from` is the automaton as written, if those states are ours.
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
        uses = [(self.start, "start"), *((r.state, r.place) for r in rules), *((r.next, r.place) for r in rules)]
        uses += [(state, "accept") for state in sorted(self.accept)]
        uses += [(state, "intermediate") for pair in self.intermediate for state in pair]
        read = [(symbol, rule.place) for rule in rules for symbol in rule.read]
        fields.assign(
            self,
            rules=rules,
            states=numbered("state", self.states, uses),
            symbols=numbered("symbol", self.symbols, read, None if self.endless else self.blank),
            stack_symbols=tuple(map(self._stack_alphabet, range(len(self.stacks)))),
        )
        for group in self._by_state.values():
            _require_deterministic(group)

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
        ways = ("final", "empty", "either") if contents else ("final",)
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

    @property
    def kind(self) -> str:  # type: ignore[override]
        return "pushdown" if self.stacks else "finite-state"

    def _stack_alphabet(self, k: int) -> Word:
        uses = [(symbol, "stack") for symbol in self.stacks[k]]
        uses += [(symbol, rule.place) for rule in self.rules for symbol in rule.pop[k]]
        uses += [(symbol, rule.place) for rule in self.rules for symbol in rule.push[k]]
        return numbered("stack symbol", self.stack_symbols[k], uses, self.blank)

    @cached_property
    def _by_state(self) -> dict[str, list[AutomatonRule]]:
        groups: dict[str, list[AutomatonRule]] = {}
        for rule in self.rules:
            groups.setdefault(rule.state, []).append(rule)
        return groups

    @cached_property
    def _origins(self) -> dict[str, str]:
        return dict(self.intermediate)

    @cached_property
    def sides(self) -> tuple[Side, ...]:
        first, *others = self.stack_symbols or ((self.blank,),)
        return (Side((self.states,), first), Side((), self.symbols), *(Side((), stack) for stack in others))

    @property
    def side_names(self) -> tuple[str, ...]:
        return ("stack" if self.stacks else "state", "input", *(f"stack{k + 1}" for k in range(1, len(self.stacks))))

    @cached_property
    def depths(self) -> tuple[int, ...]:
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
        require_no_head(head)
        if not self.endless and self.blank in word + repeat:
            raise InputError(f"{quote(self.blank)} marks the end of the input and cannot be part of it")
        first, *others = self.stacks or ((),)
        return (
            self.sides[0].stream((self.start, *first)),
            self.sides[1].stream(word, repeat),
            *(side.stream(stack) for side, stack in zip(self.sides[2:], others, strict=True)),
        )

    def outcome(self, cell: Words) -> str:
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
        sources: dict[str, list[str]] = {}
        for state, targets in onward.items():
            for target in targets:
                sources.setdefault(target, []).append(state)
        ending = [state for state, targets in onward.items() if not targets]
        for state in ending:
            for source in sources.get(state, ()):
                onward[source].remove(state)
                if not onward[source]:
                    ending.append(source)
        return set(ending)

    def derived(self) -> tuple[str, ...]:
        return () if self.split_from is None else ("split",)

    def is_midway(self, cell: Words) -> bool:
        return self.split_from is not None and cell[0][0] in self._origins

    @cached_property
    def _leading_to(self) -> dict[str, AutomatonRule]:
        return {rule.next: rule for rule in self.rules if rule.next in self._origins}

    def as_written(self, configuration: Configuration) -> Configuration:
        """Put back what an unfinished transition has taken."""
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

    def unreachable_states(self) -> Word:
        return unreachable(self.start, self.states, ((rule.state, rule.next) for rule in self.rules))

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
        taken = set(self.states)
        names = (name for name in _fresh_names() if name not in taken)
        rules: list[AutomatonRule] = []
        added: list[tuple[str, str]] = []
        pending = [(state, state, group) for state, group in self._by_state.items()]
        for state, origin, group in pending:
            if all(len(word) <= 1 for rule in group for word in rule.needs):
                rules += (replace(rule, state=state) for rule in group)
                continue
            # Determinism leaves at least one side on which every rule of the group needs a further symbol.
            cuts = [int(all(rule.needs[k] for rule in group)) for k in range(1 + len(self.stacks))]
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
                rules.append(AutomatonRule(state, first[0], name, first[1:], ((),) * len(self.stacks)))
                pending.append((name, origin, rests))
        states = (*self.states, *(name for name, _ in added))
        return replace(self, rules=tuple(rules), states=states, intermediate=tuple(added), split_from=self)

    def describe(self) -> str:
        name = "pushdown automaton" if self.stacks else "finite-state machine"
        stacks = [counted(len(self.stacks), "stack")] if len(self.stacks) > 1 else []
        symbols = counted(len(self.symbols) - (not self.endless), "input symbol")
        return ", ".join([name, *stacks, counted(len(self.states), "state"), symbols, counted(len(self.rules), "rule")])


@dataclass(frozen=True)
class FiniteStateMachine(Automaton):
    """An automaton without a stack."""

    def _require_stacks(self, count: int) -> None:
        if count:
            raise InputError("a finite-state machine has no stack", place="stacks")


@dataclass(frozen=True)
class PushdownAutomaton(Automaton):
    """An automaton with one or more stacks."""

    stacks: Words = ((),)

    def _require_stacks(self, count: int) -> None:
        if not count:
            raise InputError("a pushdown automaton needs at least one stack; an empty one is ((),)", place="stacks")


def _for_stacks(rule: AutomatonRule, count: int) -> AutomatonRule:
    """The rule for a machine of so many stacks. Where it names no words to pop or to push, they are empty."""
    if not count or (rule.pop and rule.push):
        return rule
    return replace(rule, pop=rule.pop or ((),) * count, push=rule.push or ((),) * count)


def _fresh_names() -> Iterator[str]:
    number = 0
    while True:
        number += 1
        yield f"~{number}"


def _require_deterministic(rules: list[AutomatonRule]) -> None:
    """Two rules of one state clash if, on every side, what one needs is a prefix of what the other needs."""
    by_first: dict[Word, list[AutomatonRule]] = {}
    for n, rule in enumerate(rules):
        rivals = [*by_first.get((), ()), *by_first.get(rule.read[:1], ())] if rule.read else rules[:n]
        for rival in rivals:
            if all(a[: len(b)] == b[: len(a)] for a, b in zip(rule.needs, rival.needs, strict=True)):
                raise Nondeterministic(
                    f"the machine is nondeterministic: the rule for {rule.show()} (to {printable(rule.next)}) "
                    f"overlaps the rule for {rival.show()} (to {printable(rival.next)}){other_place(rival.place)}"
                    + _NO_SUBSETS
                    * bool(rule.pop),
                    place=rule.place,
                )
        by_first.setdefault(rule.read[:1], []).append(rule)
