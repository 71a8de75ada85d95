"""The one family of errors, and the helpers that word them."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

Choice = TypeVar("Choice", bound=str)


class ExactNDAError(Exception):
    """The base class of every error that exactnda raises on purpose.

    >>> issubclass(InputError, ExactNDAError)
    True
    """


class InputError(ExactNDAError):
    """The error for a file, a machine or an option that cannot be used. It reads as ``file, place: cause``.

    Attributes:
        cause: What is wrong.
        place: The line, cell or key at fault. It may be empty.
        file: The file at fault. It may be empty.
        settled_by: The reading options that the file leaves open, and that might therefore remove the error.

    >>> print(InputError("the move must be L, R or S", place="line 7", file="adder.csv"))
    adder.csv, line 7: the move must be L, R or S
    """

    def __init__(self, cause: str, *, place: str = "", file: str = "", settled_by: Iterable[str] = ()) -> None:
        super().__init__(cause)
        self.cause = cause
        self.place = place
        self.file = file
        self.settled_by = frozenset(settled_by)

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.cause}" if where else self.cause


@contextmanager
def located(*, file: str = "", place: str = "") -> Iterator[None]:
    """Fill in the file and place of any `InputError` that does not know them yet."""
    try:
        yield
    except InputError as error:
        error.file = error.file or file
        error.place = error.place or place
        raise


@contextmanager
def settled_by(options: Iterable[str]) -> Iterator[None]:
    """Note on any `InputError` that these reading options, which the file leaves open, might remove it.

    `options` is gone through only when there is an error, so a generator can put off its work until then.
    """
    try:
        yield
    except InputError as error:
        error.settled_by = error.settled_by.union(options)
        raise


def printable(text: str) -> str:
    r"""Escape what a terminal would act on rather than show.

    >>> printable("a\x1b[2J")
    'a\\x1b[2J'
    """
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode("ascii") for c in text)


def quote(text: str, limit: int = 40) -> str:
    """The user's text in quotes, cut to a length that suits an error message."""
    if len(text) <= limit:
        return f'"{printable(text)}"'
    return f'"{printable(text[: limit - 1])}…" ({len(text):,} characters)'


def listing(names: Iterable[str], limit: int = 12) -> str:
    """Names joined by commas, with the count of those left out."""

    def is_plain(name: str) -> bool:
        return name.strip() == name and 0 < len(name) <= 40 and ("," not in name or name[0] + name[-1] == "{}")

    shown = [printable(name) if is_plain(name) else quote(name) for name in names]
    rest = f", … ({len(shown) - limit:,} more)" if len(shown) > limit else ""
    return ", ".join(shown[:limit]) + rest


def suggestion(name: str, known: Iterable[str]) -> str:
    """A clause that offers the nearest known name, or nothing."""
    by_case = {candidate.lower(): candidate for candidate in known}
    near = difflib.get_close_matches(name[:100].lower(), by_case, n=1, cutoff=0.5)
    return f"; did you mean {quote(by_case[near[0]])}?" if near else ""


def require_choice(what: str, value: str, valid: Iterable[Choice]) -> Choice:
    """Return `value` if it is valid, else refuse it and list the valid ones."""
    choices = list(valid)
    if value not in choices:
        raise InputError(f"unknown {what} {quote(str(value))}; choose from {listing(choices, 30)}")
    return value
