"""From a file, a catalog name or a one-line table to a document."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol, TypeAlias

from exactnda.formats import automata_lib, native, oneline
from exactnda.formats.catalog import catalog_names, entry_text
from exactnda.formats.document import Document
from exactnda.formats.doubts import examined, require_no_warnings
from exactnda.formats.registry import MAX_BYTES, format_name, read_document
from exactnda.formats.sharing import read_among
from exactnda.formats.tape import with_tape
from exactnda.formats.text import decodes, stated_charset
from exactnda.machines import Grammar, Machine, PushdownAutomaton, TuringMachine
from exactnda.machines.one_way import OneWayMachine, without_marks
from exactnda.support.errors import InputError, located, quote, suggestion
from exactnda.support.files import PathLike, read_bytes
from exactnda.support.options import ReadOptions, takes_options


class ForeignMachine(Protocol):
    """A machine of the package automata-lib."""

    transitions: Any
    initial_state: Any


Source: TypeAlias = Document | Machine | ForeignMachine | PathLike

_PREFIX = "catalog:"


@takes_options(ReadOptions)
def load(source: Source, **options: Any) -> Document:
    """Read a machine from a file, from the catalog or from a one-line table.

    A file wins over a catalog entry of the same name; ``catalog:NAME`` always means the entry. The format is
    recognised by the file's content. Every function that takes a machine reads it so, with the same options.

    Args:
        source: A path, a catalog name, a one-line table such as ``1RB1LB_1LA1RZ``, ``-`` for standard input, a
            machine of this package or of automata-lib, or an earlier result of this function.
        **options

    Returns:
        A `Document`. Look at its `assumptions` and `warnings` to see that the file was read as it was meant.

    Raises:
        InputError: The source is missing or malformed, an option does not fit it, or `strict` meets a warning.

    >>> load("bb5").machine.describe()
    'Turing machine, 6 states, 2 symbols, 10 rules'
    """
    return read_source(source, ReadOptions(**options))


@takes_options(ReadOptions)
def loads(text: str | bytes, *, name: str = "", **options: Any) -> Document:
    """Read a machine from the text of a file, in any format that `load` reads.

    Args:
        text: What the file would hold. It is never taken for a path or a catalog name. `charset` concerns only bytes.
        name: What to call the machine in results and in errors.
        **options

    Returns:
        A `Document`, as `load` does.

    Raises:
        InputError: The text is malformed, an option does not fit it, or `strict` meets a warning.

    >>> table = '''
    ... state, 0,    1
    ... ->*even, even, odd
    ... odd,   odd,  even
    ... '''
    >>> loads(table, name="parity")
    <Document parity: finite-state machine, 2 states, 2 input symbols, 4 rules>
    """
    reading = ReadOptions(**options)
    with located(file=name):
        if isinstance(text, str):
            # A lone surrogate passes here, so that the reader of bytes refuses it in its own words.
            text, reading = text.encode("utf-8", "surrogatepass"), replace(reading, charset="utf-8")
        if not isinstance(text, bytes):
            raise InputError(f"loads takes text or bytes, not a {type(text).__name__}; load takes a path")
        return _finished_alone(replace(read_document(_within_limit(text), reading), name=str(name)), reading)


def read_source(source: Source, options: ReadOptions, *, shares_charset: bool = False) -> Document:
    """Return what `load` does. If it `shares_charset` with a list, it takes that only if it shows none and fits it."""
    options = ReadOptions.of(options)
    if isinstance(source, (str, os.PathLike)):
        read = _read_in_own_charset if shares_charset else read_document
        return _finished_alone(_read(source, options, read, among=False), options)
    if options.empty is not None:
        raise InputError("--empty is for a table or typed text; a machine that is already built has its symbols")
    charset = None if shares_charset else options.charset
    if replace(options, from_format=None, charset=charset, tape=None, strict=False) != options.for_any_machine():
        raise InputError("a machine that is already built cannot be read with other options")
    return _finished_alone(_built(source, options), options)


def _built(source: Document | Machine | ForeignMachine, options: ReadOptions) -> Document:
    if isinstance(source, (Document, Machine)):
        return source if isinstance(source, Document) else Document(source)
    return automata_lib.convert(source, options)


def load_among(source: Source, options: ReadOptions | None = None) -> Document:
    """Read one of several machines that share their options. It takes only the options that it leaves open.

    A warning says where the machine keeps a start, a blank, a tape or a way of accepting other than the one given.

    >>> load_among("bb2", ReadOptions(blank="B")).machine == load("bb2").machine
    True
    """
    options = ReadOptions.of(options or ReadOptions())
    if isinstance(source, (str, os.PathLike)):
        document = _read(source, options, read_among, among=True)
    else:
        document = _built(source, options.for_any_machine())
    with located(file=document.name):
        document = with_tape(document, options.tape if _leaves_tape_open(document) else None)
    if overruled := _overruled_options(document.machine, options):
        document = replace(document, warnings=tuple(dict.fromkeys([*document.warnings, *overruled])))
    return _judged(document, options)


def _leaves_tape_open(document: Document) -> bool:
    return isinstance(document.machine, TuringMachine) and document.loose is not None and document.loose.tape is None


def _finished_alone(document: Document, options: ReadOptions) -> Document:
    """The document of a single machine, which every option must fit."""
    with located(file=document.name):
        if options.accept == "empty" and not isinstance(document.machine, (PushdownAutomaton, Grammar)):
            raise InputError("--accept empty needs a machine with a stack")
        if options.empty is not None and document.loose is None:
            raise InputError(
                "--empty is for tables, typed text and diagrams, where custom decides what a symbol means; "
                "in this file its format decides that"
            )
        return _judged(with_tape(document, options.tape), options)


def _judged(document: Document, options: ReadOptions) -> Document:
    """The document with all its warnings, unless the options allow none."""
    document = examined(document)
    if options.strict:
        require_no_warnings(document)
    return document


def _read_in_own_charset(data: bytes, options: ReadOptions) -> Document:
    fits = options.charset and not stated_charset(data) and decodes(data, options.charset)
    return read_document(data, options if fits else replace(options, charset=None))


def _overruled_options(machine: Machine, options: ReadOptions) -> list[str]:
    """A warning for each option that differs from what the machine has."""
    tape = "one-way" if isinstance(machine, OneWayMachine) else "two-way"
    settings = (
        ("--start", options.start, getattr(without_marks(machine).written_form(), "start", None)),
        ("--blank", options.blank, getattr(machine, "blank", None)),
        ("--tape", options.tape, tape if machine.has_tape else None),
        ("--accept", options.accept, machine.accept_by if isinstance(machine, PushdownAutomaton) else None),
    )
    return [
        f"it keeps its own {quote(own)}: among several machines, {flag} goes only to those that leave it open"
        for flag, given, own in settings
        if given is not None and own not in (None, given)
    ]


def _read(
    source: PathLike, options: ReadOptions, read: Callable[[bytes, ReadOptions], Document], *, among: bool
) -> Document:
    text = os.fspath(source)
    label = "standard input" if text == "-" else text.removeprefix(_PREFIX)
    with located(file=label):
        if options.from_format:
            format_name(options.from_format)
        document = _read_name(text, options, shared=among) if isinstance(source, str) else None
        if document is None:
            data = _within_limit(sys.stdin.buffer.read(MAX_BYTES + 1)) if source == "-" else read_bytes(text, MAX_BYTES)
            document = read(data, options)
    return replace(document, name=label)


def _within_limit(data: bytes) -> bytes:
    if len(data) > MAX_BYTES:
        raise InputError(f"the input is larger than the limit of {MAX_BYTES >> 20} MB")
    return data


def _read_name(text: str, options: ReadOptions, *, shared: bool) -> Document | None:
    """The one-line table or the catalog entry that this text is, unless it stands for a file."""
    name = text.removeprefix(_PREFIX)
    if text == "-" or (name == text and os.path.exists(text) and not os.path.isdir(text)):
        return None
    if oneline.recognize(text):
        return oneline.read(text, options, shared=shared)
    if name in catalog_names():
        return replace(
            native.read(entry_text(name), options.for_any_machine() if shared else options), format="catalog"
        )
    if os.path.isdir(text):
        return None
    hint = "" if os.sep in text else suggestion(name, catalog_names()) or "; `exactnda list` shows the catalog"
    raise InputError(f"no such file{'' if os.sep in text else ' or catalog entry'}{hint}")
