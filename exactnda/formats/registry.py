"""Recognise a file's format by its content, and hand it to its reader."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from exactnda.formats import jflap, oneline, tables, textbook
from exactnda.formats.common import few
from exactnda.formats.document import Document, ReadOptions
from exactnda.formats.native import reader as native
from exactnda.formats.simulators import morphett, turingmachine_io
from exactnda.formats.simulators import turingmachinesimulator as simulator
from exactnda.formats.text import decode, stated_charset
from exactnda.formats.typeset import reader as typeset
from exactnda.support.errors import InputError, require_choice, settled_by
from exactnda.support.files import MEGABYTE

MAX_BYTES = 32 * MEGABYTE


class Reader(NamedTuple):
    recognize: Callable[[str], bool]
    read: Callable[[str, ReadOptions], Document]


def _read_table(text: str, options: ReadOptions, layout: str) -> Document:
    if textbook.is_latex(text):
        return textbook.read(text, options, layout=layout)
    return tables.read(text, options, layout)


# The first that recognises the text reads it. Tables take any text, and say what they miss.
READERS = {
    "jflap": Reader(jflap.recognize, jflap.read),
    "native": Reader(native.recognize, native.read),
    "oneline": Reader(oneline.recognize_file, oneline.read),
    "turingmachine.io": Reader(turingmachine_io.recognize, turingmachine_io.read),
    "turingmachinesimulator": Reader(simulator.recognize, simulator.read),
    "textbook": Reader(textbook.is_unmistakable, textbook.read),
    "morphett": Reader(
        lambda text: morphett.recognize(text) and not tables.has_header(morphett.other_lines(text)), morphett.read
    ),
    **{layout: Reader(lambda text: True, partial(_read_table, layout=layout)) for layout in tables.LAYOUTS},
    **{order: Reader(lambda text: False, partial(textbook.read, order=order)) for order in textbook.ORDERS},
}

_SHARED_OPTIONS = ("start", "blank", "accept", "sheet", "determinize")
"""The options that go to one of several files only when its reader asks for them."""

_TURSI = re.compile(r"(?mi)^[ \t]*#![ \t]*(start|end|break|fill|write|wildcard)\b")

ALIASES = {
    **dict.fromkeys(("csv", "tsv", "xlsx", "markdown", "md"), "table"),
    **dict.fromkeys(("toml", "json"), "native"),
    **dict.fromkeys(("yaml", "turingmachine_io", "turingmachine-io"), "turingmachine.io"),
    "turingmachinesimulator.com": "turingmachinesimulator",
    "morphett.info": "morphett",
    "bbchallenge": "oneline",
    "jff": "jflap",
    **dict.fromkeys(("latex", "tex", "grammar"), "textbook"),
}


def format_name(given: str) -> str:
    return require_choice("format", ALIASES.get(given.lower(), given.lower()), READERS)


def _recognize(text: str) -> str:
    if typeset.recognize(text):
        return "textbook"
    name = next(name for name, reader in READERS.items() if reader.recognize(text))
    # Its rules look like five plain columns, and the lines that say how to run them like comments.
    if name in ("morphett", *tables.LAYOUTS) and (command := _TURSI.search(text)):
        line = text.count("\n", 0, command.start()) + 1
        raise InputError(
            "this is a file of the simulator Tursi, whose #! commands are not supported; without them, "
            "--from quintuples with --start and --blank reads rules that use no wildcard",
            place=f"line {line}",
        )
    return name


def _read_recognized(text: str, options: ReadOptions) -> tuple[str, Document]:
    """Tuples and arrows are loose notation, so they are tried only on a text that its likelier reader refuses."""
    name = _recognize(text)
    try:
        return name, READERS[name].read(text, options)
    except InputError as error:
        if name in ("jflap", "textbook", "oneline") or not textbook.recognize(text):
            raise
        # These readers know their own text, unless it has the arrows that none of them uses.
        if name != "table" and not textbook.has_arrows(text):
            raise
        with settled_by(error.settled_by):
            return "textbook", textbook.read(text, options)


def read_document(data: bytes, options: ReadOptions, format: str | None = None) -> Document:
    name = format and format_name(format)
    warnings: list[str] = []
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old binary Office file, or one with a password; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04") and name in (None, *tables.LAYOUTS):
        name = name or "table"
        with settled_by(["format"]):
            document = tables.read_workbook(data, options, name)
    else:
        text, warnings = decode(data, options.charset)
        with settled_by(_format_unless_stated(text)):
            name, document = (name, READERS[name].read(text, options)) if name else _read_recognized(text, options)
    return replace(document, format=name, warnings=few([*warnings, *document.warnings]))


def _format_unless_stated(text: str) -> Iterator[str]:
    """The option `format`, unless the text names its format or its columns."""
    is_marked = jflap.recognize(text) or native.recognize(text) or typeset.recognize(text)
    if not is_marked and not tables.has_header(text.split("\n")):
        yield "format"


def read_among(data: bytes, options: ReadOptions, format: str | None = None) -> Document:
    """Read a file that shares its options with others: it takes only those that it leaves open."""
    try:
        own = _read_with_open_options(data, options, None)
    except InputError as error:
        if format is None or "format" not in error.settled_by:
            raise
        return _read_with_open_options(data, options, format)
    if format in (None, own.format) or "format" not in own.left_open:
        return own
    try:
        return _read_with_open_options(data, options, format)
    except InputError as error:
        warning = f"it is read as {own.format}, since --from {format} does not fit it: {error}"
        return replace(own, warnings=(*own.warnings, warning))


def _read_with_open_options(data: bytes, options: ReadOptions, format: str | None) -> Document:
    """Read with no options, and again with each that the document or the error names as left open."""
    is_charset_open = options.charset is not None and stated_charset(data) is None
    taken = ReadOptions(charset=options.charset if is_charset_open else None, max_states=options.max_states)
    offered = {name: value for name in _SHARED_OPTIONS if (value := getattr(options, name))}
    while True:
        try:
            document = read_document(data, taken, format)
        except InputError as error:
            if not (asked := error.settled_by & offered.keys()):
                raise
        else:
            if not (asked := document.left_open & offered.keys()):
                return document
        taken = replace(taken, **{name: offered.pop(name) for name in asked})
