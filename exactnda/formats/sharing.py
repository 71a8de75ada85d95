"""Reading one of several files that share their options, as in a batch or a report."""

from __future__ import annotations

from dataclasses import replace

from exactnda.formats.document import Document
from exactnda.formats.registry import format_name, read_document
from exactnda.formats.text import stated_charset
from exactnda.support.errors import InputError
from exactnda.support.options import ReadOptions

_SHARED_OPTIONS = ("start", "blank", "empty", "accept", "sheet", "determinize")
"""The options that go to one of several files only when its reader asks for them."""


def read_among(data: bytes, options: ReadOptions) -> Document:
    """Read a file that shares its options with others: it takes only those that it leaves open."""
    format = options.from_format and format_name(options.from_format)
    try:
        own = _read_with_open_options(data, options, None)
    except InputError as error:
        if not format or "format" not in error.settled_by:
            raise
        return _read_with_open_options(data, options, format)
    if not format or format == own.format or "format" not in own.left_open:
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
            if document.loose is None or options.empty in document.loose.declared:
                offered.pop("empty", None)
            if not (asked := document.left_open & offered.keys()):
                return document
        taken = replace(taken, **{name: offered.pop(name) for name in asked})
