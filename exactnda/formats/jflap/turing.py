"""JFLAP's Turing machines, with their shorthands spelled out."""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from exactnda.formats.common import open_document, require_few_rules, turing_machine
from exactnda.formats.document import Document
from exactnda.formats.jflap.structure import NO_FINAL_STATE, StateGraph, Transition
from exactnda.machines import TuringMachine, TuringRule
from exactnda.machines.base import reachable
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, printable, quote
from exactnda.support.options import ReadOptions

BLANK, ANY = "□", "~"

Memory: TypeAlias = tuple[tuple[str, str], ...]
"""What each variable holds."""


class _ReadPattern(NamedTuple):
    """One of `symbols`, or with `others` any symbol but these. A `variable` remembers which it was."""

    symbols: Word
    others: bool = False
    variable: str | None = None


class _Arc(NamedTuple):
    """A transition with its shorthands parsed, but not yet spelled out."""

    source: str
    read: tuple[_ReadPattern, ...]
    write: Word
    move: Word
    target: str


_ArcBySymbols: TypeAlias = dict[Word, _Arc]
"""The transition that is taken on the symbols under the heads."""


def read(graph: StateGraph, tapes: str, options: ReadOptions) -> Document:
    if tapes not in tuple("12345"):
        raise InputError(f"a machine has 1 to 5 tapes, not {quote(tapes)}", place="<tapes>")
    blank, warnings = options.blank or BLANK, list(graph.warnings)
    arcs: dict[_Arc, str] = {}
    for transition in graph.transitions:
        arc = _arc(transition, int(tapes), blank)
        if transition.source in graph.final:
            warnings.append(f"{transition.place} is never used: the machine accepts on reaching a final state")
        else:
            arcs.setdefault(arc, transition.place)
    if not graph.final:
        warnings.append(NO_FINAL_STATE)
    variables = _variables(arcs)
    warnings += [
        f"{place}: as in JFLAP, this reads the letter {quote(symbol)}; a variable is filled in only where it is written"
        for arc, place in arcs.items()
        for symbol in arc.read[0].symbols
        if symbol in variables
    ]

    def widen(extra: Word) -> TuringMachine:
        return _Expansion(graph, arcs, int(tapes), blank, extra).machine()

    def read_input(text: str) -> tuple[Word, None]:
        return tuple(blank if symbol == BLANK else symbol for symbol in text), None

    assumptions = ["it accepts by final state, JFLAP's default"]
    derived = []
    if graph.around:
        derived.append("blocks")
        assumptions.append(
            "building blocks are flattened into one machine; this is part of reading: trusted, not checked"
        )
    if variables:
        derived.append("variables")
        assumptions.append(
            "variables are spelled out as copies of states; this is part of reading: trusted, not checked"
        )
    document = open_document(widen, assumptions, warnings, read=read_input)
    return replace(document, derived=tuple(derived))


def _variables(arcs: Iterable[_Arc]) -> set[str]:
    return {read.variable for arc in arcs for read in arc.read if read.variable}


def _arc(transition: Transition, tapes: int, blank: str) -> _Arc:
    source, target, element, place = transition

    def on_tapes(tag: str, absent: str) -> list[str]:
        found: dict[str, str] = {}
        for child in element.findall(tag):
            tape = child.get("tape", "1").strip()
            if tape in found or tape not in tuple("12345"[:tapes]):
                raise InputError(f"<{tag}> for tape {quote(tape)} is repeated, or there is no such tape", place=place)
            found[tape] = child.text or ""
        return [found.get(tape, absent) for tape in "12345"[:tapes]]

    def symbol(text: str) -> str:
        if len(text) > 1:
            raise InputError(f"the symbol {quote(text)} is not one character", place=place)
        return blank if text in ("", BLANK) else text

    def pattern(text: str) -> _ReadPattern:
        listed, brace, variable = text.rpartition("}")
        if not (text.startswith("!") or (brace and len(text) > 1)):
            return _ReadPattern((), others=True) if text == ANY else _ReadPattern((symbol(text),))
        if tapes > 1 or (text.startswith("!") and brace and len(text) > 2):
            raise InputError(f"the shorthand {quote(text)} works alone and on one tape only", place=place)
        if text.startswith("!"):
            return _ReadPattern((symbol(text[1:]),), others=True)
        if len(variable.strip()) != 1:
            raise InputError(f"the variable of {quote(text)} is not one character", place=place)
        return _ReadPattern(tuple(symbol(item.strip()) for item in listed.split(",")), variable=variable.strip())

    reads = tuple(map(pattern, on_tapes("read", "")))
    if element.get("block") == "true":
        return _Arc(source, reads, (ANY,) * tapes, ("S",) * tapes, target)
    moves = tuple(move.strip().upper() for move in on_tapes("move", "R"))
    for move in moves:
        if move not in ("L", "R", "S"):
            raise InputError(f"unknown move {quote(move)}; JFLAP's are L, R and S", place=place)
    return _Arc(source, reads, tuple(map(symbol, on_tapes("write", ""))), moves, target)


class _Expansion:
    """Spells out wildcards, variables and the exits of blocks as plain rules.

    A state gets a copy for each content of the variables that may still be written from there.
    """

    def __init__(self, graph: StateGraph, arcs: dict[_Arc, str], tapes: int, blank: str, extra: Word) -> None:
        self.graph, self.arcs, self.tapes, self.blank = graph, arcs, tapes, blank
        self.variables = _variables(arcs)
        self.alphabets = [
            dict.fromkeys(
                [
                    blank,
                    *(symbol for arc in arcs for symbol in arc.read[k].symbols),
                    *(arc.write[k] for arc in arcs if arc.write[k] not in {ANY, *self.variables}),
                    *(extra if k == 0 else ()),
                ]
            )
            for k in range(tapes)
        ]
        self.live = {variable: self._states_that_need(variable) for variable in sorted(self.variables)}
        self.leaving: dict[str, list[_Arc]] = {}
        for arc in arcs:
            self.leaving.setdefault(arc.source, []).append(arc)

    def _states_that_need(self, variable: str) -> set[str]:
        keeping = [arc for arc in self.arcs if arc.read[0].variable != variable]
        before: dict[str, list[str]] = {}
        for arc in keeping:
            before.setdefault(arc.target, []).append(arc.source)
        for state, block in self.graph.around.items():
            before.setdefault(block, []).append(state)
        using = [arc.source for arc in keeping if variable in arc.write]
        return reachable(before, using)

    def machine(self) -> TuringMachine:
        names: dict[tuple[str, Memory], str] = {}
        pending: deque[tuple[str, Memory]] = deque()
        copied: set[str] = set()

        def name(state: str, memory: dict[str, str]) -> str:
            key = state, tuple((v, memory[v]) for v, states in self.live.items() if v in memory and state in states)
            if key not in names:
                names[key] = state + "".join(f" [{variable}={value}]" for variable, value in key[1])
                pending.append(key)
                copied.add(state)
            return names[key]

        rules: list[TuringRule] = []
        exits = self._exits()
        for root in [self.graph.start, *self.leaving]:
            if root not in copied and root not in exits:
                name(root, {})
            while pending:
                state, memory = pending.popleft()
                for arc, read, write, after in _cases(self._table(state, exits), dict(memory)):
                    rules.append(
                        TuringRule(names[state, memory], read, write, arc.move, name(arc.target, after), self.arcs[arc])
                    )
                require_few_rules(len(rules))
        if literal := {rule.write[0]: None for rule in rules if rule.write[0] not in self.alphabets[0]}:
            # A variable that holds nothing yet is written as itself, so wildcards must match it too.
            self.alphabets[0] |= literal
            return self.machine()
        order = {place: n for n, place in enumerate(self.arcs.values())}
        rules.sort(key=lambda rule: order[rule.place])
        return turing_machine(
            rules,
            self.graph.start,
            self.blank,
            (state for state in self.graph.states if state not in copied),
            self.alphabets[0],
            tapes=self.tapes,
            accept=self.graph.final,
            otherwise="rejected",
            aliases=tuple((copy, state) for (state, memory), copy in names.items() if memory),
        )

    def _exits(self) -> dict[str, _ArcBySymbols]:
        """For each building block, what a state inside it falls back on."""
        exits: dict[str, _ArcBySymbols] = {}
        size = 0
        for block in dict.fromkeys(self.graph.around.values()):
            exits[block] = self._table(block, exits)
            size += len(exits[block])
            require_few_rules(size)
        return exits

    def _table(self, state: str, exits: dict[str, _ArcBySymbols]) -> _ArcBySymbols:
        taken: _ArcBySymbols = {}
        for arc in self.leaving.get(state, ()):
            choices = [
                [symbol for symbol in alphabet if (symbol in read.symbols) != read.others]
                for read, alphabet in zip(arc.read, self.alphabets, strict=True)
            ]
            require_few_rules(math.prod(map(len, choices)))
            for seen in itertools.product(*choices):
                if taken.setdefault(seen, arc) is not arc:
                    raise InputError(
                        f"the machine is nondeterministic: in {printable(state)} on {', '.join(map(quote, seen))} "
                        f"this transition overlaps {self.arcs[taken[seen]]}; a network follows one run, so let only "
                        "one of them read that",
                        place=self.arcs[arc],
                    )
        return exits[self.graph.around[state]] | taken if state in self.graph.around else taken


def _cases(table: _ArcBySymbols, memory: dict[str, str]) -> Iterator[tuple[_Arc, Word, Word, dict[str, str]]]:
    for seen, arc in table.items():
        after = memory | ({arc.read[0].variable: seen[0]} if arc.read[0].variable else {})
        write = (old if new == ANY else after.get(new, new) for old, new in zip(seen, arc.write, strict=True))
        yield arc, seen, tuple(write), after
