"""The file formats, one `Format` record each, and the reading and writing that goes by those records.

To add a format, write a module with its functions and add its record to `FORMATS`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from exactnda.formats import att, dot, jflap, markdown, native, oneline, tables, textbook, typeset, unsupported, writers
from exactnda.formats.common import few
from exactnda.formats.document import Document
from exactnda.formats.foreign_json import five_tuple, ft_turing
from exactnda.formats.simulators import morphett, turingmachine_io
from exactnda.formats.simulators import turingmachinesimulator as simulator
from exactnda.formats.text import decode
from exactnda.formats.typeset.writer import write_latex
from exactnda.support.errors import InputError, require_choice, settled_by
from exactnda.support.files import MEGABYTE
from exactnda.support.options import ReadOptions

MAX_BYTES = 32 * MEGABYTE


def _never(text: str) -> bool:
    return False


class Format(NamedTuple):
    """A format of machine files. It can be read, written, or both.

    Attributes:
        names: What ``--from`` takes. The first is the name that results show, and that ``convert --format`` takes.
        recognize: Whether a text is in this format. Without it, the format is read only when it is named.
        read: Makes a document of the decoded text, or raises an `InputError` with the place and the cause.
        write: Returns a document's text, or raises an `InputError` for what the format cannot hold. Only the stored
            input and the description may be left out.
        extensions: The extensions, besides the name, for which `convert` writes it. Reading ignores extensions.
        read_as: In place of `read`, the name of another format whose reader takes these files.
        write_fragment: As `write`, but for inclusion in another document.
        is_marked: Whether such a text cannot be in any other format, because it has a signature. Where several files
            share one ``--from``, a marked file ignores it.
        may_be_textbook: Whether a recognised text that `read` refuses is tried as a textbook's tuples and arrows.
    """

    names: tuple[str, ...]
    recognize: Callable[[str], bool] = _never
    read: Callable[[str, ReadOptions], Document] | None = None
    write: Callable[[Document], str] | None = None
    extensions: tuple[str, ...] = ()
    read_as: str | None = None
    write_fragment: Callable[[Document], str] | None = None
    is_marked: bool = False
    may_be_textbook: Callable[[str], bool] = _never


def _read_table(text: str, options: ReadOptions, layout: str) -> Document:
    if textbook.is_latex(text):
        return textbook.read(text, options, layout=layout)
    return tables.read(text, options, layout)


def _written_table(write: Callable[[Document, bool], str]) -> Callable[[Document], str]:
    return lambda document: writers.checked_table(write, read_document, document)


def _is_morphett(text: str) -> bool:
    return morphett.recognize(text) and not tables.has_header(morphett.other_lines(text))


def _is_typed_like_morphett(text: str) -> bool:
    return textbook.has_arrows(text) or textbook.has_settings(text)


# The first that recognises a text reads it. "table" takes any text and says what it misses, so others stand above it.
FORMATS = (
    Format(
        ("latex", "tex"),
        typeset.recognize,
        read_as="textbook",
        write=write_latex,
        write_fragment=partial(write_latex, fragment=True),
        extensions=("tex",),
        is_marked=True,
    ),
    Format(("jflap", "jff"), jflap.recognize, jflap.read, is_marked=True),
    Format(("dot", "gv", "graphviz"), dot.recognize, dot.read, dot.write_dot, extensions=("gv",), is_marked=True),
    Format(("ft_turing", "ft-turing"), ft_turing.recognize, ft_turing.read, is_marked=True),
    Format(("5-tuple",), five_tuple.recognize, five_tuple.read, is_marked=True),
    Format(("native",), native.recognize, native.read, is_marked=True, may_be_textbook=textbook.has_arrows),
    Format(("toml",), read_as="native", write=native.write_toml),
    Format(("json",), read_as="native", write=native.write_json),
    Format(("oneline", "bbchallenge"), oneline.recognize_file, oneline.read, writers.write_oneline),
    Format(
        ("turingmachine.io", "yaml", "turingmachine_io", "turingmachine-io"),
        turingmachine_io.recognize,
        turingmachine_io.read,
        may_be_textbook=textbook.has_arrows,
    ),
    Format(
        ("turingmachinesimulator", "turingmachinesimulator.com"),
        simulator.recognize,
        simulator.read,
        may_be_textbook=textbook.has_arrows,
    ),
    Format((), unsupported.recognize, unsupported.refuse),
    Format(("att", "openfst"), att.is_unmistakable, att.read),
    Format((), att.recognize, att.refuse_as_ambiguous),
    Format(("textbook", "grammar"), textbook.is_unmistakable, textbook.read),
    Format((), unsupported.is_tursi, unsupported.refuse_tursi),
    Format(("morphett", "morphett.info"), _is_morphett, morphett.read, may_be_textbook=_is_typed_like_morphett),
    Format(
        ("table", "xlsx"), lambda text: True, partial(_read_table, layout="table"), may_be_textbook=textbook.recognize
    ),
    Format(("tsv",), read_as="table", write=_written_table(partial(writers.write_delimited, delimiter="\t"))),
    Format(("csv",), read_as="table", write=_written_table(partial(writers.write_delimited, delimiter=","))),
    Format(("markdown", "md"), read_as="table", write=_written_table(writers.write_markdown), extensions=("md",)),
    *(Format((layout,), read=partial(_read_table, layout=layout)) for layout in tables.LAYOUTS if layout != "table"),
    *(Format((order,), read=partial(textbook.read, order=order)) for order in textbook.ORDERS),
)

READERS = {one.names[0]: one.read for one in FORMATS if one.names and one.read}
WRITTEN = {one.names[0]: one for one in sorted(FORMATS, key=lambda one: one.names) if one.write}
EXTENSIONS = {extension: name for name, one in WRITTEN.items() for extension in (name, *one.extensions)}
_READ_AS = {name: one.read_as or one.names[0] for one in FORMATS for name in one.names}


def format_name(given: str) -> str:
    """The name in `READERS` of the format that the user has named."""
    return require_choice("format", _READ_AS.get(given.lower(), given.lower()), READERS)


def writer(format: str, *, fragment: bool = False) -> Callable[[Document], str]:
    """The function that gives a document's text in this format."""
    chosen = WRITTEN[require_choice("format", format, WRITTEN)]
    if write := chosen.write_fragment if fragment else chosen.write:
        return write
    raise InputError("--fragment goes with --format latex")


def _read_recognized(text: str, options: ReadOptions) -> tuple[str, Document]:
    """Tuples and arrows are loose notation, so they are tried only on a text that its likelier reader refuses."""
    found = next(one for one in FORMATS if one.recognize(text))
    try:
        document = (found.read or READERS[_READ_AS[found.names[0]]])(text, options)
    except InputError as error:
        if not found.may_be_textbook(text):
            raise
        with settled_by(error.settled_by):
            return "textbook", textbook.read(text, options)
    return _READ_AS[found.names[0]], document


def read_document(data: bytes, options: ReadOptions, format: str | None = None) -> Document:
    """Read a file's bytes in this format, else in that of the options, else in the one that is recognised."""
    format = format or options.from_format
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
        text = markdown.machine_text(text, options.sheet, _stands_alone, _is_typed)
        with settled_by(_format_unless_stated(text)):
            name, document = (name, READERS[name](text, options)) if name else _read_recognized(text, options)
    return replace(document, format=name, warnings=few([*warnings, *document.warnings]))


def _stands_alone(text: str) -> bool:
    """Whether the text is in a format that says all about its machine itself."""
    found = next(one for one in FORMATS if one.recognize(text))
    if found.names[:1] == ("morphett",):
        return bool(re.search(r"(?m)^[ \t]*[0*;]", text))
    return found.names[:1] not in ((), ("table",), ("textbook",)) and not found.may_be_textbook(text)


def _is_typed(text: str) -> bool:
    return textbook.recognize(text) or tables.has_machine(text)


def _format_unless_stated(text: str) -> Iterator[str]:
    """The option `format`, unless the text names its format or its columns."""
    is_marked = any(one.recognize(text) for one in FORMATS if one.is_marked)
    if not is_marked and not tables.has_header(text.split("\n")):
        yield "format"
