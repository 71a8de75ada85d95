"""A machine together with all else that its file says."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from exactnda.machines import DottedShift, Machine
from exactnda.machines.environment import Event, Observer
from exactnda.machines.subsets import MAX_STATES
from exactnda.machines.words import Configuration, Word, parse_word
from exactnda.support import fields
from exactnda.support.errors import InputError, listing, located


@dataclass(frozen=True)
class ReadOptions:
    """What a file may leave open, as the user settled it. A reader takes up those that concern it."""

    start: str | None = None
    blank: str | None = None
    accept: str | None = None
    charset: str | None = None
    sheet: str | None = None
    determinize: bool = False
    max_states: int = MAX_STATES

    def for_any_machine(self) -> ReadOptions:
        """Only the options that settle nothing about a particular file."""
        return ReadOptions(determinize=self.determinize, max_states=self.max_states)


@dataclass(frozen=True)
class OpenAlphabet:
    """For formats that declare no alphabet, so that the input may bring symbols that no rule names."""

    read: Callable[[str], tuple[Word, int | None]]
    """The input as the original tool reads it, and the head's place if the text marks one."""
    widen: Callable[[Word], Machine]
    """The machine with these further symbols."""
    own: frozenset[str]
    """The input symbols that it has without them."""


@dataclass(frozen=True)
class KnownRun:
    """A run with the figures that it must give. `tier` is quick, default or long."""

    name: str
    options: Mapping[str, Any]
    figures: Mapping[str, Any]
    tier: str = "quick"


@dataclass(frozen=True)
class Document:
    """A machine, its input, and what was assumed in reading it.

    The input is in place at the start, or else is pushed once `arrival` steps are done.
    """

    machine: Machine
    name: str = ""
    format: str = "python"
    description: str = ""
    source: str = ""
    input: Word = ()
    head: int = 0
    repeat: Word = ()
    arrival: int = 0
    events: tuple[Event, ...] = ()
    observers: tuple[Observer, ...] = ()
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    published: Mapping[str, Any] = field(default_factory=dict)
    known_runs: tuple[KnownRun, ...] = ()
    open_alphabet: OpenAlphabet | None = field(default=None, compare=False, repr=False)
    derived: tuple[str, ...] = ()
    """The rewritings that were part of reading the file, and are therefore trusted."""
    left_open: frozenset[str] = field(default=frozenset(), compare=False, repr=False)
    """The fields of `ReadOptions`, and `format`, for which the reader assumes a value unless the user gives one."""

    @property
    def input_alphabet(self) -> Word:
        return self.machine.sides[self.machine.input_index()].tail

    def with_input(
        self,
        word: str | Sequence[str] | None = None,
        head: int | None = None,
        repeat: str | Sequence[str] | None = None,
    ) -> Document:
        """The document with another input. A new word starts with the head on its first symbol."""
        result = self
        if word is not None:
            with located(place="input"):
                result = replace(self, repeat=())._with_word(word if isinstance(word, str) else fields.names(word, ""))
        if repeat is not None:
            with located(place="repeat"):
                result = replace(result, repeat=parse_word(repeat, result.input_alphabet))
        return result if head is None else replace(result, head=fields.integer(head, "head"))

    def _with_word(self, text: str | Sequence[str]) -> Document:
        if isinstance(text, str) and text.strip() == "ε" and "ε" not in self.input_alphabet:
            text = ""
        if isinstance(text, str) and not set(text) <= set(self.input_alphabet):
            text = unicodedata.normalize("NFC", text)  # As files are read.
        if self.open_alphabet is not None:
            word, head = self.open_alphabet.read(text) if isinstance(text, str) else (tuple(text), None)
            machine = self.open_alphabet.widen(word)
            notes = [note for note in self.assumptions if not note.startswith(_WIDENED)]
            if fresh := [symbol for symbol in dict.fromkeys(word) if symbol not in self.open_alphabet.own]:
                notes.append(f"{_WIDENED} {listing(fresh)}, which no rule names")
            return replace(self, machine=machine, input=word, head=head or 0, assumptions=tuple(notes))
        dotted = isinstance(self.machine, DottedShift) and "." not in self.input_alphabet
        if dotted and isinstance(text, str) and text.count(".") == 1:
            left, right = (parse_word(half.strip(), self.input_alphabet) for half in text.split("."))
            return replace(self, input=left + right, head=len(left))
        return replace(self, input=parse_word(text, self.input_alphabet), head=0)

    def initial(self) -> Configuration:
        return self._initial

    @cached_property
    def _initial(self) -> Configuration:
        if not self.arrival:
            return self.machine.initial(self.input, self.head, self.repeat)
        if self.head or self.repeat:
            raise InputError("input that arrives during the run is a finite word, and has no head to place")
        return self.machine.initial(())

    def schedule(self) -> tuple[Event, ...]:
        """All input from outside, in order of time."""
        arriving = [Event(self.arrival, self.machine.input_index(), self.input)] if self.arrival else []
        return tuple(sorted([*arriving, *self.events], key=lambda event: event.step))


_WIDENED = "the alphabet takes from the input"
