"""One look at the finished machine, whatever its format, for signs that it is not the one that was meant.

A reader takes a file at its word. So in ``S -> aSb | e`` the e is a terminal, and the grammar is sound, though its
author meant the empty word. Each module of `slips` looks for one family of such signs. Its warnings name the cause and
what settles it, and change nothing in the machine.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from exactnda.formats.common import few
from exactnda.formats.document import Document
from exactnda.formats.slips import dead_ends, empty_word, left_end, spelling, stacks, tape_symbols, verdicts
from exactnda.machines.one_way import without_marks
from exactnda.support.errors import InputError

_LOOKS = (
    empty_word.doubts,
    tape_symbols.doubts,
    stacks.doubts,
    verdicts.doubts,
    spelling.doubts,
    dead_ends.doubts,
)
"""Causes stand before their effects, so that the first warning is the one to act on."""


def examined(document: Document, inputs: Iterable[str] = ()) -> Document:
    """The document with the doubts about its machine among its warnings, in place of those of an earlier look.

    `inputs` are words that the machine is about to run on, besides its own.
    """
    own = tuple(warning for warning in document.warnings if warning not in document.doubts)
    doubts = few([doubt for doubt in dict.fromkeys(_doubts(document, inputs)) if doubt not in own])
    if (*own, *doubts) == document.warnings:
        return document
    return replace(document, warnings=(*own, *doubts), doubts=doubts)


def examined_for_run(document: Document, inputs: Sequence[str] = ()) -> Document:
    """An examined document, looked at again if its present input or these `inputs` could show more."""
    may_show_more = document.open_alphabet is not None or left_end.is_in_question(document)
    return examined(document, inputs) if may_show_more else document


def _doubts(document: Document, inputs: Iterable[str]) -> Iterator[str]:
    written = replace(document, machine=without_marks(document.machine))
    for look in _LOOKS:
        yield from look(written)
    yield from left_end.doubts(document, inputs)


def require_no_warnings(document: Document) -> None:
    """Refuse a document that has warnings, as ``--strict`` asks."""
    refuse_warnings(document.warnings, document.name)


def refuse_warnings(warnings: Sequence[str], file: str) -> None:
    """Raise the error of ``--strict``, if there are any warnings about this file."""
    if not warnings:
        return
    if len(warnings) == 1:
        raise InputError(f"--strict allows no warning: {warnings[0]}", file=file)
    numbered = " ".join(f"({n}) {warning}." for n, warning in enumerate(warnings, start=1))
    raise InputError(f"--strict allows no warning, and there are {len(warnings)}: {numbered}", file=file)
