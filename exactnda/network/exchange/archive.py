"""Writing npz files, and reading those that are not trusted.

`numpy.load` allocates whatever a header claims. Here a header is checked first, and memory grows only with the
bytes that really follow it. Only numbers and text are read, so nothing is ever unpickled.
"""

from __future__ import annotations

import io
import math
import struct
import tokenize
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from exactnda.support.errors import InputError, listing, located, printable
from exactnda.support.files import MEGABYTE

MAX_HEADER = 10_000
_HEADERS = {(1, 0): np.lib.format.read_array_header_1_0, (2, 0): np.lib.format.read_array_header_2_0}
_KINDS = {"numbers": "iuf", "whole numbers": "iu", "text": "US"}
_BAD_ZIP = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, RuntimeError, OverflowError)
_BAD_HEADER = (ValueError, TypeError, LookupError, SyntaxError, tokenize.TokenError)


def pack_arrays(arrays: Mapping[str, Any]) -> bytes:
    """The npz file of these arrays. Unlike `numpy.savez`, this puts no date into the archive."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, array in arrays.items():
            entry = zipfile.ZipInfo(f"{name}.npy")
            entry.compress_type = zipfile.ZIP_DEFLATED
            with archive.open(entry, "w") as member:
                np.save(member, array, allow_pickle=False)
    return content.getvalue()


@contextmanager
def _refusing(cause: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (*_BAD_ZIP, *_BAD_HEADER):
        raise InputError(cause) from None


class Archive:
    """An npz file that is not trusted, whose arrays are read one by one."""

    def __init__(self, data: bytes) -> None:
        with _refusing("not an npz file, or a damaged one"):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        self.unpacked_bytes = sum(entry.file_size for entry in self._zip.infolist())
        self._entries: dict[str, list[zipfile.ZipInfo]] = {}
        for entry in self._zip.infolist():
            self._entries.setdefault(entry.filename.removesuffix(".npy"), []).append(entry)
        self.names = list(self._entries)

    def read(self, name: str, kind: str, max_bytes: int) -> np.ndarray:
        """The named array, which must hold this `kind` of values: "numbers", "whole numbers" or "text"."""
        with self._opened(name) as member:
            return _array(member, kind, max_bytes)

    def describe(self, name: str) -> tuple[tuple[int, ...], np.dtype]:
        """The shape and the type that the named array's header claims."""
        with self._opened(name) as member:
            shape, _, dtype = _header(io.BytesIO(member.read(MAX_HEADER)))
        return shape, dtype

    @contextmanager
    def _opened(self, name: str) -> Iterator[IO[bytes]]:
        with located(place=printable(name)), _refusing("this array is damaged or encrypted"):
            if name not in self._entries:
                raise InputError(f"this array is missing; the file holds {listing(self.names) or 'none'}")
            entry, *repeats = self._entries[name]
            if repeats:
                raise InputError("the file holds this array twice")
            # The other methods unpack a whole block at once, however large it turns out.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("not compressed in NumPy's way; save it with numpy.savez_compressed")
            with self._zip.open(entry) as member:
                yield member


def texts(array: np.ndarray) -> list[str]:
    """The strings in an array of text. NumPy's own conversion does not check that they are Unicode."""
    codec = "utf-8" if array.dtype.kind == "S" else "utf-32-be" if array.dtype.str[0] == ">" else "utf-32-le"
    content, width = array.tobytes(), array.dtype.itemsize
    try:
        return [content[n * width : (n + 1) * width].decode(codec).rstrip("\0") for n in range(array.size)]
    except UnicodeDecodeError:
        raise InputError("not Unicode text") from None


def _header(beginning: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    """An array's shape, whether it is stored by columns, and its type."""
    try:
        return _HEADERS[np.lib.format.read_magic(beginning)](beginning)
    except MemoryError:
        raise InputError("this array's header is nested too deeply") from None


def _array(member: IO[bytes], kind: str, max_bytes: int) -> np.ndarray:
    beginning = io.BytesIO(member.read(MAX_HEADER))
    shape, by_columns, dtype = _header(beginning)
    if dtype.hasobject:
        raise InputError(f"expected {kind}, found Python objects, which are never unpickled")
    if dtype.kind not in _KINDS[kind] or (dtype.kind == "f" and dtype.itemsize > 8):
        raise InputError(f"expected {kind}, found the type {dtype.name}")
    size = math.prod(shape) * dtype.itemsize
    if size > max_bytes:
        raise InputError(f"this array is larger than the limit of {max_bytes // 10**6:,} MB")
    content = bytearray(beginning.read())
    while len(content) <= size and (block := member.read(MEGABYTE)):
        content += block
    if len(content) != size:
        raise InputError(f"the data does not fit the shape {shape} in this array's header")
    return np.frombuffer(content, dtype).reshape(shape, order="F" if by_columns else "C")
