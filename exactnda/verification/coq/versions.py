"""Which version of the library a folder holds.

`check` runs none of these files. But a reader takes the folder's Statement.v and Claim.v for what was proved, so they
must be ours.
"""

from __future__ import annotations

import hashlib
import os
from pathlib import Path

from exactnda.support.errors import InputError
from exactnda.support.files import MEGABYTE, PathLike, read_bytes
from exactnda.verification.coq.folder import library_files

RELEASED = {
    "0.1.0": {
        "_CoqProject": "d17f230ee838bdfcb84304d1e09239975aee12305b3ef2428e897e7755e932e4",
        "Statement.v": "66ec7d4ca565dfccf53310417b8c46a5efcd6476ec582e02541baac15535b1c8",
        "Checker.v": "a8273cdc1fc340d2524240ff8a43436ac2f06b4132f60e4cc1690f648ca010c5",
        "Soundness.v": "d3e3c89e57ff199a98766b97f9b56a814cf632d009c4c2ebab523f80f34c44b3",
        "Claim.v": "60ae7c6f307e75e26d0e900e4e6e850f61d8f5074136e7575417ba82d061d971",
    },
    "0.2.0": {
        "_CoqProject": "d17f230ee838bdfcb84304d1e09239975aee12305b3ef2428e897e7755e932e4",
        "Statement.v": "1874f0eb77178786e3ae30df849d0895de2c98e3a91048ab7ac3e0e95dc091d2",
        "Checker.v": "a45b1be981f7683bdae9d31c01ac650e3ee4a716c98256acc1119f2f4a829d44",
        "Soundness.v": "26b44a701c2adba524593c2eac3ed2c2aa0a87e71ecee6f5b8bbcea8098830d1",
        "Claim.v": "60ae7c6f307e75e26d0e900e4e6e850f61d8f5074136e7575417ba82d061d971",
    },
}
"""The digest of each file of each released library. A change to the library adds a version."""

_INSTALLED = "installed"
_ADVICE = "export the folder again, or keep only its Data.v"


def require_known_library(folder: PathLike) -> list[str]:
    """Refuse a folder unless its library files are all of one known version. Return what the user should know.

    A file may be missing, since that misleads nobody.
    """
    installed = {name: _digest(text) for name, text in library_files().items()}
    known = {_INSTALLED: installed, **RELEASED}
    present = [name for name in installed if os.path.lexists(Path(folder, name))]
    versions = list(known)
    for name in present:
        path = Path(folder, name)
        digest = _digest(read_bytes(path, MEGABYTE).decode("utf-8", "replace")) if path.is_file() else None
        own = [version for version, digests in known.items() if digests[name] == digest]
        if not own:
            cause = "this is neither the installed library's file nor that of a released version"
            raise InputError(f"{cause}; {_ADVICE}", file=os.fspath(path))
        versions = [version for version in versions if version in own]
        if not versions:
            cause = "this file is of another version of the library than the folder's others"
            raise InputError(f"{cause}; {_ADVICE}", file=os.fspath(path))
    notes = []
    if _INSTALLED not in versions:
        notes.append(f"Note: the folder holds the library of exactnda {versions[-1]}. Coq was given the installed one.")
    if missing := [name for name in installed if name not in present]:
        notes.append(f"Note: the folder lacks {', '.join(missing)}. Coq was given the installed library.")
    return notes


def _digest(text: str) -> str:
    """A hash of the text, whatever its line ends and with or without a byte-order mark."""
    plain = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return hashlib.sha256(plain.encode()).hexdigest()
