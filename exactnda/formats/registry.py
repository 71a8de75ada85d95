"""Recognise a file's format by its content, and hand it to its reader."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from exactnda.formats import jflap, morphett, native, oneline, simulator, tables, turingmachine_io
from exactnda.formats.common import few
from exactnda.formats.document import Document, ReadOptions
from exactnda.formats.text import decode
from exactnda.support.errors import InputError, require_choice
from exactnda.support.files import MEGABYTE

MAX_BYTES = 32 * MEGABYTE


class Reader(NamedTuple):
    recognize: Callable[[str], bool]
    read: Callable[[str, ReadOptions], Document]


# The first that recognises the text reads it. Tables come last, and say what they miss.
READERS = {
    "jflap": Reader(jflap.recognize, jflap.read),
    "native": Reader(native.recognize, native.read),
    "oneline": Reader(oneline.recognize_file, oneline.read),
    "turingmachine.io": Reader(turingmachine_io.recognize, turingmachine_io.read),
    "turingmachinesimulator": Reader(simulator.recognize, simulator.read),
    "morphett": Reader(
        lambda text: morphett.recognize(text) and not tables.has_header(morphett.other_lines(text)), morphett.read
    ),
    **{layout: Reader(lambda text: True, partial(tables.read, layout=layout)) for layout in tables.LAYOUTS},
}

ALIASES = {
    **dict.fromkeys(("csv", "tsv", "xlsx", "markdown", "md"), "table"),
    **dict.fromkeys(("toml", "json"), "native"),
    **dict.fromkeys(("yaml", "turingmachine_io", "turingmachine-io"), "turingmachine.io"),
    "turingmachinesimulator.com": "turingmachinesimulator",
    "morphett.info": "morphett",
    "bbchallenge": "oneline",
    "jff": "jflap",
}


def format_name(given: str) -> str:
    return require_choice("format", ALIASES.get(given.lower(), given.lower()), READERS)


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
        name = name or next(name for name, reader in READERS.items() if reader.recognize(text))
        document = READERS[name].read(text, options)
    return replace(document, format=name, warnings=few([*warnings, *document.warnings]))
