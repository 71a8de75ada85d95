"""Options that several commands share, in groups that a command takes as one argument."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, fields, is_dataclass
from typing import Annotated, Any, get_type_hints

import typer

from exactnda.formats.document import Document
from exactnda.formats.loading import load, load_among
from exactnda.formats.summary import warnings_of
from exactnda.machines.subsets import MAX_STATES
from exactnda.network.construction import MAX_UNITS
from exactnda.network.file import MAX_DIGITS, MAX_MEGABYTES
from exactnda.replay.options import MAX_SYMBOLS, Options
from exactnda.replay.tags import TagProbe
from exactnda.support.errors import printable
from exactnda.support.limits import BUDGET
from exactnda.verification.verify import prepare

_SHORT = {"--output": ("-o",)}


def option(name: str, metavar: str | None, meaning: str) -> Any:
    return typer.Option(name, *_SHORT.get(name, ()), metavar=metavar, help=meaning)


MachineArgument = Annotated[
    str, typer.Argument(metavar="MACHINE", help="A file, a catalog name, a one-line table, or - for standard input.")
]
Output = Annotated[str | None, option("--output", "FILE", "Write the result here, not to standard output.")]
AsJson = Annotated[bool, option("--json", None, "Print JSON, with every number in full.")]
Steps = Annotated[str, option("--steps", "N|all", "The most steps to replay; 0 is the proof alone.")]
EngineName = Annotated[
    str, option("--engine", "auto|full|window|leap", "leap rests on the proof; the others compare every step.")
]
EncodingName = Annotated[
    str | None,
    option("--encoding", "NAME", "How tapes become numbers: goedel, cantor, dyadic or cylinder.  [default: goedel]"),
]
ConstructionName = Annotated[
    str | None, option("--construction", "paper|compact", "Units for each cell, or for each rule.  [default: paper]")
]
Input = Annotated[
    str | None, option("--input", "WORD", "One symbol a character; spaces separate longer ones. ε is the empty word.")
]
Head = Annotated[int | None, option("--head", "INDEX", "The head's place in the input, from 0.")]
MaxUnits = Annotated[int, option("--max-units", "N", "Refuse a larger network.")]
Scheduler = Annotated[str | None, option("--scheduler", "ADDRESS", "Run on this Dask cluster.")]


@dataclass(frozen=True)
class Reading:
    """How to read a machine's file."""

    source_format: Annotated[str | None, option("--from", "FORMAT", "The file's format, if it is not recognised.")] = (
        None
    )
    start: Annotated[str | None, option("--start", "STATE", "The start state.")] = None
    blank: Annotated[str | None, option("--blank", "SYMBOL", "The blank symbol.")] = None
    accept: Annotated[str | None, option("--accept", "final|empty", "How a pushdown automaton accepts.")] = None
    charset: Annotated[str | None, option("--charset", "NAME", "The file's character set, such as cp1252.")] = None
    sheet: Annotated[str | None, option("--sheet", "NAME", "Which sheet, or which Markdown table, to read.")] = None
    determinize: Annotated[
        bool | None, option("--determinize", None, "Take a finite automaton's clashing rules as choices.")
    ] = None
    max_states: Annotated[
        int | None, option("--max-states", "N", f"Refuse to derive a machine of more states.  [default: {MAX_STATES}]")
    ] = None

    def keywords(self) -> dict[str, Any]:
        """The same options as `exactnda.load` takes them."""
        given = asdict(self)
        given["format"] = given.pop("source_format")
        return given

    def load(self, machine: str, *, among_several: bool = False) -> Document:
        """Read the machine, and put the warnings on standard error."""
        document = (load_among if among_several else load)(machine, **self.keywords())
        for warning in warnings_of(document):
            print(printable(f"warning: {document.name}: {warning}"), file=sys.stderr)
        return document


@dataclass(frozen=True)
class Running:
    """What a run starts from, and what meets it on the way."""

    input: Input = None
    head: Head = None
    repeat: Annotated[str | None, option("--repeat", "WORD", "A word that follows the input for ever.")] = None
    tag: Annotated[
        str | None,
        option("--tag", "SYSTEM", "A 2-tag system for minsky-7-4, as 'a -> a; b -> bH'. --input is its word."),
    ] = None
    push: Annotated[list[str] | None, option("--push", "STEP:SIDE:WORD", "Push symbols at this step.")] = None
    set_unit: Annotated[list[str] | None, option("--set", "STEP:UNIT:VALUE", "Set a state unit at this step.")] = None
    until: Annotated[
        list[str] | None, option("--until", "CONDITION", "Stop when this holds, as 'state = q3' or 'y >= 1/2'.")
    ] = None

    def prepare(self, document: Document) -> tuple[Document, TagProbe | None]:
        outside = (self.push or (), self.set_unit or (), self.until or ())
        return prepare(document, self.input, self.head, self.repeat, *outside, self.tag)


@dataclass(frozen=True)
class Building:
    """Which network to use, and the limits on it."""

    encoding: EncodingName = None
    construction: ConstructionName = None
    network: Annotated[
        str | None, option("--network", "FILE", "Use this network: JSON, ONNX or a plain RNN's npz.")
    ] = None
    max_units: MaxUnits = MAX_UNITS
    budget: Annotated[int, option("--budget", "N", "The most cuts that the proof may make inside cells.")] = BUDGET
    max_megabytes: Annotated[int, option("--max-megabytes", "N", "Refuse a larger network file.")] = MAX_MEGABYTES
    max_digits: Annotated[int, option("--max-digits", "N", "Refuse a longer number in it.")] = MAX_DIGITS
    max_symbols: Annotated[int, option("--max-symbols", "N", "Stop a run that holds more symbols.")] = MAX_SYMBOLS

    def options(self, **more: Any) -> Options:
        names = ("encoding", "construction", "max_units", "budget", "max_megabytes", "max_digits", "max_symbols")
        return Options(**{name: getattr(self, name) for name in names}, **more)


def spread_groups(
    command: Callable[..., int | None], guard: Callable[[], AbstractContextManager[None]]
) -> Callable[..., None]:
    """The command as Typer wants it: each group's fields as options, and the return value as the exit code."""
    hints = get_type_hints(command, include_extras=True)
    groups: dict[str, Any] = {name: hint for name, hint in hints.items() if is_dataclass(hint)}
    parameters = []
    for name, parameter in inspect.signature(command).parameters.items():
        owner = groups.get(name)
        types = get_type_hints(owner, include_extras=True) if owner else hints
        for own in inspect.signature(owner).parameters.values() if owner else [parameter]:
            parameters.append(own.replace(kind=own.KEYWORD_ONLY, annotation=types[own.name]))

    def spread(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in fields(group)})
        with guard():
            status = command(**given)
        raise typer.Exit(status or 0)

    spread.__doc__ = command.__doc__
    spread.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return spread
