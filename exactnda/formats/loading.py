"""From a file, a catalog name or a one-line table to a document."""

from __future__ import annotations

import os
import sys
from dataclasses import replace
from typing import Any, Protocol, TypeAlias

from exactnda.formats import automata_lib, oneline
from exactnda.formats.catalog import catalog_names, entry_text
from exactnda.formats.document import Document, ReadOptions
from exactnda.formats.native import reader as native
from exactnda.formats.registry import MAX_BYTES, format_name, read_among, read_document
from exactnda.machines import Grammar, Machine, PushdownAutomaton
from exactnda.machines.subsets import MAX_STATES, SubsetAutomaton
from exactnda.support.errors import InputError, located, quote, require_choice, suggestion
from exactnda.support.files import PathLike, read_bytes


class ForeignMachine(Protocol):
    """A machine of the package automata-lib."""

    transitions: Any
    initial_state: Any


Source: TypeAlias = Document | Machine | ForeignMachine | PathLike

_PREFIX = "catalog:"


def load(
    source: Source,
    *,
    format: str | None = None,
    start: str | None = None,
    blank: str | None = None,
    accept: str | None = None,
    charset: str | None = None,
    sheet: str | None = None,
    determinize: bool | None = None,
    max_states: int | None = None,
) -> Document:
    """Read a machine from a file, a catalog name, a one-line table, ``-`` or an object of automata-lib.

    A file wins over a catalog entry of the same name; ``catalog:NAME`` always means the entry.

    >>> load("bb5").machine.describe()
    'Turing machine, 6 states, 2 symbols, 10 rules'
    """
    options = _options(start, blank, accept, charset, sheet, determinize, max_states)
    if not isinstance(source, (str, os.PathLike)):
        if options != options.for_any_machine():
            raise InputError("a machine that is already built cannot be read with other options")
        if isinstance(source, (Document, Machine)):
            return source if isinstance(source, Document) else Document(source)
        return automata_lib.convert(source, options)
    document = _read(source, options, format, shared=False)
    if accept == "empty" and not isinstance(document.machine, (PushdownAutomaton, Grammar)):
        raise InputError("--accept empty needs a machine with a stack", file=document.name)
    return document


def load_among(
    source: Source,
    *,
    format: str | None = None,
    start: str | None = None,
    blank: str | None = None,
    accept: str | None = None,
    charset: str | None = None,
    sheet: str | None = None,
    determinize: bool | None = None,
    max_states: int | None = None,
) -> Document:
    """`load` for one of several machines that share these options: it takes only those that it leaves open.

    A warning says where the machine keeps a start, a blank or a way of accepting other than the one given.

    >>> load_among("bb2", blank="B").machine == load("bb2").machine
    True
    """
    options = _options(start, blank, accept, charset, sheet, determinize, max_states)
    document = _read(source, options, format, shared=True) if isinstance(source, (str, os.PathLike)) else load(source)
    return replace(document, warnings=(*document.warnings, *_not_taken(document.machine, options)))


def _options(
    start: str | None,
    blank: str | None,
    accept: str | None,
    charset: str | None,
    sheet: str | None,
    determinize: bool | None,
    max_states: int | None,
) -> ReadOptions:
    if accept is not None:
        require_choice("way of accepting", accept, ("final", "empty"))
    if start == "":
        raise InputError("--start needs the name of a state")
    if max_states is not None and (type(max_states) is not int or max_states < 1):
        raise InputError("--max-states must be a whole number of at least 1")
    blank = " " if blank == "" else blank
    return ReadOptions(start, blank, accept, charset, sheet, bool(determinize), max_states or MAX_STATES)


def _not_taken(machine: Machine, options: ReadOptions) -> list[str]:
    """A warning for each option that differs from what the machine has."""
    written = machine.written if isinstance(machine, SubsetAutomaton) else machine
    settings = (
        ("--start", options.start, getattr(written, "start", None)),
        ("--blank", options.blank, getattr(machine, "blank", None)),
        ("--accept", options.accept, machine.accept_by if isinstance(machine, PushdownAutomaton) else None),
    )
    return [
        f"it keeps its own {quote(own)}: among several machines, {flag} goes only to those that leave it open"
        for flag, given, own in settings
        if given is not None and own not in (None, given)
    ]


def _read(source: PathLike, options: ReadOptions, format: str | None, *, shared: bool) -> Document:
    text = os.fspath(source)
    label = "standard input" if text == "-" else text.removeprefix(_PREFIX)
    read_file = read_among if shared else read_document
    with located(file=label):
        format = format and format_name(format)
        document = _read_name(text, options, shared=shared) if isinstance(source, str) else None
        if document is None:
            data = _standard_input() if source == "-" else read_bytes(text, MAX_BYTES)
            document = read_file(data, options, format)
    return replace(document, name=label)


def _standard_input() -> bytes:
    data = sys.stdin.buffer.read(MAX_BYTES + 1)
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
