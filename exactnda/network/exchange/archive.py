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

from exactnda.support.errors import InputError, listing, located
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
        self.names = [name.removesuffix(".npy") for name in self._zip.namelist()]

    def read(self, name: str, kind: str, max_bytes: int) -> np.ndarray:
        """The named array, which must hold this `kind` of values: "numbers", "whole numbers" or "text"."""
        with located(place=name), _refusing("this array is damaged or encrypted"):
            if name not in self.names:
                raise InputError(f"this array is missing; the file holds {listing(self.names) or 'none'}")
            if self.names.count(name) > 1:
                raise InputError("the file holds this array twice")
            entry = self._zip.infolist()[self.names.index(name)]
            # The other methods unpack a whole block at once, however large it turns out.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("not compressed in NumPy's way; save it with numpy.savez_compressed")
            with self._zip.open(entry) as member:
                return _array(member, kind, max_bytes)


def _array(member: IO[bytes], kind: str, max_bytes: int) -> np.ndarray:
    beginning = io.BytesIO(member.read(MAX_HEADER))
    try:
        shape, by_columns, dtype = _HEADERS[np.lib.format.read_magic(beginning)](beginning)
    except MemoryError:
        raise InputError("this array's header is nested too deeply") from None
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
