"""From a file, a catalog name or a one-line table to a document."""

from __future__ import annotations

import os
import sys
from dataclasses import replace
from typing import Any, Protocol, TypeAlias

from exactnda.catalog import catalog_names, entry_text
from exactnda.formats import automata_lib, native, oneline
from exactnda.formats.document import Document, ReadOptions
from exactnda.formats.registry import MAX_BYTES, format_name, read_document
from exactnda.machines import Grammar, Machine, PushdownAutomaton
from exactnda.support.errors import InputError, located, require_choice, suggestion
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
) -> Document:
    """Read a machine from a file, a catalog name, a one-line table, ``-`` or an object of automata-lib.

    A file wins over a catalog entry of the same name; ``catalog:NAME`` always means the entry.

    >>> load("bb5").machine.describe()
    'Turing machine, 6 states, 2 symbols, 10 rules'
    """
    if accept is not None:
        require_choice("way of accepting", accept, ("final", "empty"))
    if start == "":
        raise InputError("--start needs the name of a state")
    options = ReadOptions(start, " " if blank == "" else blank, accept, charset, sheet)
    if not isinstance(source, (str, os.PathLike)):
        if options != ReadOptions():
            raise InputError("a machine that is already built cannot be read with other options")
        if isinstance(source, (Document, Machine)):
            return source if isinstance(source, Document) else Document(source)
        return automata_lib.convert(source)
    text = os.fspath(source)
    label = "standard input" if text == "-" else text.removeprefix(_PREFIX)
    with located(file=label):
        document = _read(text, options, format and format_name(format), isinstance(source, str))
        if accept == "empty" and not isinstance(document.machine, (PushdownAutomaton, Grammar)):
            raise InputError("--accept empty needs a machine with a stack")
    return replace(document, name=label)


def _read(text: str, options: ReadOptions, format: str | None, may_be_name: bool) -> Document:
    if text == "-" and may_be_name:
        data = sys.stdin.buffer.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise InputError(f"the input is larger than the limit of {MAX_BYTES >> 20} MB")
        return read_document(data, options, format)
    name = text.removeprefix(_PREFIX)
    if may_be_name and (name != text or not os.path.exists(text) or os.path.isdir(text)):
        if oneline.recognize(text):
            return oneline.read(text, options)
        if name in catalog_names():
            return replace(native.read(entry_text(name), options), format="catalog")
        if not os.path.isdir(text):
            hint = "" if os.sep in text else suggestion(name, catalog_names()) or "; `exactnda list` shows the catalog"
            raise InputError(f"no such file{'' if os.sep in text else ' or catalog entry'}{hint}")
    return read_document(read_bytes(text, MAX_BYTES), options, format)
