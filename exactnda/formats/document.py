"""A machine together with all else that its file says."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from exactnda.machines import DottedShift, Machine
from exactnda.machines.environment import Event, Observer
from exactnda.machines.words import Configuration, Word, parse_word
from exactnda.support import fields
from exactnda.support.errors import InputError, listing, located, printable
from exactnda.support.html import html_text


@dataclass(frozen=True)
class OpenAlphabet:
    """For formats that declare no alphabet, so that the input may bring symbols that no rule names."""

    read: Callable[[str], tuple[Word, int | None]]
    """The input as the original tool reads it, and the head's place if the text marks one."""
    widen: Callable[[Word], Machine]
    """The machine with these further symbols."""
    own: frozenset[str]
    """The input symbols that it has without them."""

    def notes_on(self, word: Word) -> list[str]:
        """A note on the symbols that this input brings, if there are any."""
        fresh = [symbol for symbol in dict.fromkeys(word) if symbol not in self.own]
        return [f"the alphabet takes from the input {listing(fresh)}, which no rule names"] if fresh else []


@dataclass(frozen=True)
class LooseNotation:
    """What a file says of its names, in a notation that leaves their meaning to custom. Doubts go by it."""

    declared: frozenset[str] = frozenset()
    """The symbols that the file lists as an alphabet."""
    blank_is_assumed: bool = False
    """Whether neither the file, an option nor a sign such as ⊔ says which symbol is a tape's blank."""
    verdicts_are_stated: bool = False
    """Whether the file lists its accepting states, be the list empty."""
    tape: str | None = None
    """What the file says of its tape: one-way or two-way."""
    cites_sipser: bool = False
    places: Mapping[str, str] = field(default_factory=dict)
    """Where each symbol first stands."""
    leader: Word = ()
    """What the rules expect on the tape before the input, such as an end marker."""
    leader_head: int = 0
    """The head's place in an input that has the leader before it."""


@dataclass(frozen=True)
class KnownRun:
    """A run with the figures that it must give. `tier` is quick, default or long."""

    name: str
    options: Mapping[str, Any]
    figures: Mapping[str, Any]
    tier: str = "quick"


@dataclass(frozen=True, repr=False)
class Document:
    """A machine as `load` returns it: with its input, and with what was assumed in reading it.

    It can stand wherever a function takes a machine. A notebook shows it as the machine's table.

    Attributes:
        machine: The machine itself.
        name: The path, the catalog name or the one-line table that it was read from.
        format: The format that it was read in.
        description: What the file says of the machine.
        source: Where the file says that the machine was published.
        input: The word that a run starts from, unless another is given.
        head: The head's place in the input, from 0.
        repeat: A word that follows the input for ever.
        arrival: If it is not 0, the input is not in place at the start, and is pushed after so many steps.
        events: Further input from outside, during the run.
        observers: Conditions on which the run is ended from outside.
        assumptions: What the file left open, and how it was settled.
        warnings: Signs that the file may not have been read as it was meant.
        published: Figures that the source gives, such as a unit count.
        known_runs: Runs with the figures that they must give.
        derived: The rewritings that were part of reading the file, and are therefore trusted.
        open_alphabet: For a format that declares no alphabet, how an input may bring further symbols.
        left_open: The reading options, and `format`, that this file does not settle itself. A file that shares its
            options with others gets only these.
        loose: For a table, typed text or a diagram, what the file says of its names.
        doubts: Those of the warnings that come from the look at the finished machine, and not from its reader.
        stated_input_symbols: A Turing machine's input alphabet Σ, if its file tells that from the tape's alphabet.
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
    open_alphabet: OpenAlphabet | None = field(default=None, compare=False)
    derived: tuple[str, ...] = ()
    left_open: frozenset[str] = field(default=frozenset(), compare=False)
    loose: LooseNotation | None = field(default=None, compare=False)
    doubts: tuple[str, ...] = field(default=(), compare=False)
    stated_input_symbols: Word = field(default=(), compare=False)

    def __repr__(self) -> str:
        name = f"{self.name}: " if self.name else ""
        warnings = "".join(f"; warning: {warning}" for warning in self.warnings)
        return f"<Document {printable(name + self.machine.describe() + warnings)}>"

    def _repr_html_(self) -> str:
        remarks = [*(f"Note: {note}" for note in self.assumptions), *(f"Warning: {text}" for text in self.warnings)]
        return self.machine._repr_html_() + "".join(f"<p>{html_text(remark)}</p>\n" for remark in remarks)

    @property
    def input_alphabet(self) -> Word:
        return self.machine.input_symbols()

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
        if (word is not None or repeat is not None) and head is None and self.loose and self.loose.leader:
            result = result._with_leader(self.loose)
        if repeat is not None:
            with located(place="repeat"):
                result = replace(result, repeat=parse_word(repeat, result.input_alphabet))
        return result if head is None else replace(result, head=fields.integer(head, "head"))

    def _with_leader(self, loose: LooseNotation) -> Document:
        if self.input[:1] == loose.leader[:1]:
            return self
        return replace(self, input=(*loose.leader, *self.input), head=loose.leader_head)

    def _with_word(self, text: str | Sequence[str]) -> Document:
        if isinstance(text, str) and text.strip() == "ε" and "ε" not in self.input_alphabet:
            text = ""
        if isinstance(text, str) and not set(text) <= set(self.input_alphabet):
            text = unicodedata.normalize("NFC", text)  # As files are read.
        if self.open_alphabet is not None:
            word, head = self.open_alphabet.read(text) if isinstance(text, str) else (tuple(text), None)
            machine = self.open_alphabet.widen(word)
            outdated = self.open_alphabet.notes_on(self.input)
            notes = [*(note for note in self.assumptions if note not in outdated), *self.open_alphabet.notes_on(word)]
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
