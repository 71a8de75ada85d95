"""What is to be compared with the reference: the given machines and networks, and the files in the given folders.

Every file of a folder gets a verdict, whatever its name, so that an answer in the wrong format is not overlooked. Only
what an operating system or an editor has left there is passed over.
"""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from exactnda.formats.document import Document

_CLUTTER = re.compile(
    r"\..*|~\$.*|.*~|#.*#|__MACOSX|__pycache__|Thumbs\.db|desktop\.ini|Icon\r|.*:Zone\.Identifier",
    re.IGNORECASE | re.DOTALL,
)


class Candidate(NamedTuple):
    """One machine or network to be judged.

    Attributes:
        name: What its result is called.
        source: Where it is read from.
        fault: Why there is nothing to read, if that is known already.
        is_found: Whether it was found in a folder, and not named by the user.
    """

    name: str
    source: Any
    fault: str | None = None
    is_found: bool = False


def candidates(others: Iterable[Any], passed_over: Iterable[object]) -> list[Candidate]:
    """The others in their order, each folder giving its files. A folder's files that are `passed_over` are left out."""
    skipped = {place for path in passed_over if isinstance(path, (str, os.PathLike)) for place in _places(path)}
    found: list[Candidate] = []
    for other in _flattened(others):
        if not isinstance(other, (str, os.PathLike)):
            name = other.name if isinstance(other, Document) else ""
            found.append(Candidate(name or f"{type(other).__name__} {len(found) + 1}", other))
        elif other != "-" and os.path.isdir(other):
            folder = os.fspath(other)
            files = list(_in_folder(folder, skipped, ()))
            found += files or [Candidate(folder, None, "the folder holds no file to compare", is_found=True)]
        else:
            found.append(Candidate("standard input" if other == "-" else os.fspath(other), other))
    return found


def _flattened(others: Iterable[Any]) -> Iterator[Any]:
    for other in others:
        if isinstance(other, (set, frozenset)):
            yield from sorted(other, key=str)
        elif isinstance(other, (list, tuple, Iterator)):
            yield from _flattened(other)
        else:
            yield other


def _places(path: str | os.PathLike[str]) -> tuple[str, ...]:
    """Where the name stands, and where it leads if it is a link. Nothing for a name that is no file."""
    return (_place(path), os.path.realpath(path)) if os.path.isfile(path) else ()


def _place(path: str | os.PathLike[str]) -> str:
    folder, name = os.path.split(path)
    return os.path.join(os.path.realpath(folder), name)


def _in_folder(folder: str, skipped: Collection[str], above: tuple[str, ...]) -> Iterator[Candidate]:
    """The files in a folder and its subfolders, by name. `above` has the folders on the way here."""
    real = os.path.realpath(folder)
    if any(Path(outer).is_relative_to(real) for outer in above):
        yield Candidate(folder, None, "this link leads back to a folder that holds it", is_found=True)
        return
    try:
        names = sorted(name for name in os.listdir(folder) if not _CLUTTER.fullmatch(name))
    except OSError as error:
        yield Candidate(folder, None, f"cannot be read: {str(error.strerror or error).lower()}", is_found=True)
        return
    if not names:
        yield Candidate(folder, None, "the folder holds no file to compare", is_found=True)
    for name in names:
        path = os.path.join(folder, name)
        if os.path.isdir(path):
            yield from _in_folder(path, skipped, (*above, real))
        elif not os.path.isfile(path):
            # Reading a pipe would wait for ever.
            yield Candidate(path, None, "this is no ordinary file, or a link that leads nowhere", is_found=True)
        elif _place(path) not in skipped:
            yield Candidate(path, Path(path), is_found=True)
