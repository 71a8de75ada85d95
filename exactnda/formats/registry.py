"""Recognise a file's format by its content, and hand it to its reader."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from exactnda.formats import jflap, morphett, native, oneline, simulator, tables, textbook, turingmachine_io
from exactnda.formats.common import few
from exactnda.formats.document import Document, ReadOptions
from exactnda.formats.text import decode, marked_charset
from exactnda.formats.typeset import reader as typeset
from exactnda.support.errors import InputError, require_choice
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
    except InputError:
        if name in ("jflap", "textbook", "oneline") or not textbook.recognize(text):
            raise
        # These readers know their own text, unless it has the arrows that none of them uses.
        if name != "table" and not textbook.has_arrows(text):
            raise
    return "textbook", textbook.read(text, options)


def read_document(data: bytes, options: ReadOptions, format: str | None = None) -> Document:
    name = format and format_name(format)
    warnings: list[str] = []
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old binary Office file, or one with a password; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04") and name in (None, *tables.LAYOUTS):
        name = name or "table"
        document = tables.read_workbook(data, options, name)
    else:
        text, warnings = decode(data, options.charset)
        name, document = (name, READERS[name].read(text, options)) if name else _read_recognized(text, options)
    return replace(document, format=name, warnings=few([*warnings, *document.warnings]))


def read_among(data: bytes, options: ReadOptions, format: str | None = None) -> Document:
    """Read a file that shares its options with others: it takes only those that it leaves open."""
    charset = options.charset if _leaves_charset_open(data) else None
    taken = replace(options.for_any_machine(), charset=charset)
    given = {name: getattr(options, name) for name in ("start", "blank", "accept", "sheet")}
    offered = {name: value for name, value in given.items() if value is not None}
    if not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        text, _ = decode(data, charset)
        if jflap.recognize(text):
            format = "jflap"
        elif native.recognize(text):
            wanted = {name: offered[name] for name in native.left_open(text) & offered.keys()}
            return read_document(data, replace(taken, **wanted), "native")
    # A reader names the flag for whatever a file leaves open, in an assumption or in its refusal.
    while True:
        try:
            document = read_document(data, taken, format)
        except InputError as error:
            # The blank may also decide how a table's cells are cut.
            asked = [name for name in offered if f"--{name}" in error.cause] or list(offered.keys() & {"blank"})
            if not asked:
                raise
        else:
            asked = [name for name in offered if any(f"--{name}" in note for note in document.assumptions)]
            if not asked:
                return document
        taken = replace(taken, **{name: offered.pop(name) for name in asked})


def _leaves_charset_open(data: bytes) -> bool:
    return marked_charset(data) is None and data.decode("utf-8", "ignore").encode() != data
