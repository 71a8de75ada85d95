"""Reading and writing files safely: bounded reads, strict JSON, whole-or-nothing writes, and locks."""

from __future__ import annotations

import errno
import io
import json
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeAlias

from exactnda.support.errors import InputError, listing, quote
from exactnda.support.progress import Warn

PathLike: TypeAlias = str | os.PathLike[str]

MEGABYTE = 1 << 20

RETRY_SECONDS = (0.01, 0.03, 0.1, 0.2)
"""The pauses between attempts to replace a file that another program holds open."""

_LOCKED_BYTE = 1 << 40
"""A lock on Windows keeps readers out too, so it is put on a byte far beyond the file's end."""

_UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)


class NumberText(str):
    """A JSON number with a fraction, an exponent or very many digits, kept as it was written."""


def extension(path: PathLike | None) -> str:
    """In lower case and without its dot; empty if there is none."""
    return os.path.splitext(path or "")[1].lower().removeprefix(".")


def read_bytes(path: PathLike, limit: int, advice: str = "") -> bytes:
    """The file's content, refused if it is longer than `limit` bytes."""
    name = os.fspath(path)
    try:
        with open(name, "rb") as stream:
            too_long = os.fstat(stream.fileno()).st_size > limit
            data = bytearray()
            while not too_long and (block := stream.read(MEGABYTE)):
                data += block
                too_long = len(data) > limit
    except IsADirectoryError:
        raise InputError("this is a folder, not a file", file=name) from None
    except FileNotFoundError:
        raise InputError("no such file", file=name) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {_reason(error)}", file=name) from None
    if too_long:
        raise InputError(f"the file is larger than the limit of {limit // MEGABYTE} MB{advice}", file=name)
    return bytes(data)


def parse_json(text: str | bytes) -> Any:
    """Parse JSON without floats and without letting the later of two equal keys win."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result: dict[str, Any] = {}
        for key, value in pairs:
            if key in result:
                raise InputError(f"the key {quote(key)} is repeated")
            result[key] = value
        return result

    def integer(digits: str) -> int | NumberText:
        return int(digits) if len(digits) < 100 else NumberText(digits)

    try:
        return json.loads(
            text, object_pairs_hook=unique, parse_float=NumberText, parse_int=integer, parse_constant=NumberText
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"not valid JSON: {error.msg}", place=place) from None
    except UnicodeDecodeError:
        raise InputError("not valid JSON: the file is not Unicode text") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def dump_json(value: Any, depth: int = 0) -> str:
    """JSON with one record a line, so that large files stay readable and diff well."""
    pad = "\n" + " " * (depth + 1)
    if isinstance(value, dict) and value and (depth == 0 or any(map(_has_records, value.values()))):
        items = (f"{json.dumps(key)}: {dump_json(item, depth + 1)}" for key, item in value.items())
        return "{" + pad + ("," + pad).join(items) + pad[:-1] + "}"
    if isinstance(value, list) and _has_records(value):
        return "[" + pad + ("," + pad).join(dump_json(item, depth + 1) for item in value) + pad[:-1] + "]"
    return json.dumps(value)


def _has_records(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(_has_records, value.values()))
    return (
        isinstance(value, list)
        and len(value) > 0
        and (isinstance(value[0], dict) or (isinstance(value[0], list) and len(value) > 8))
    )


def implied_format(path: PathLike | None, by_extension: Mapping[str, str], default: str, warn: Warn) -> str:
    """Return the format that an output's name asks for. An extension that names none gets a warning."""
    found = extension(path)
    if found and found not in by_extension:
        known = listing(f".{name}" for name in by_extension)
        warn(f"{path}: the extension names no format of this command ({known}), so {default} is written; see --format")
    return by_extension.get(found, default)


def require_outputs(outputs: Iterable[PathLike | None], inputs: Iterable[object] = ()) -> None:
    """Apply `require_writable` to each output that is given. Of the inputs, only paths and ``-`` matter."""
    files = ["/dev/stdin" if given == "-" else given for given in inputs if isinstance(given, (str, os.PathLike))]
    for path in outputs:
        if path is not None:
            require_writable(path, files)


def require_writable(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse, before any work is done, an output that cannot be written or would replace an input."""
    name = os.fspath(path)
    try:
        target = Path(os.path.realpath(name))
        if target.is_dir():
            raise InputError("cannot be written: this is a folder", file=name)
        if _is_device(name):
            return
        if target.exists():
            if any(os.path.isfile(other) and target.samefile(other) for other in inputs):
                raise InputError("the output would overwrite an input file", file=name)
            if not os.access(target, os.W_OK):
                raise InputError("cannot be written: the file is read-only", file=name)
        probe = _beside(target)
        probe.touch(exist_ok=False)
        probe.unlink()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be written: {_reason(error)}", file=name) from None


def write_whole(path: PathLike, content: str | bytes | IO[bytes]) -> None:
    """Replace the file in one step: it holds either what it held before or all of `content`."""
    name = os.fspath(path)
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    source = io.BytesIO(data) if isinstance(data, bytes) else data
    target = Path(os.path.realpath(name))
    draft = _beside(target)
    try:
        if _is_device(name):
            with open(name, "wb") as device:
                shutil.copyfileobj(source, device)
            return
        try:
            with open(draft, "xb") as stream:
                shutil.copyfileobj(source, stream)
                stream.flush()
                _sync(stream)
            with suppress(OSError):  # The target may be new, and FAT and many network shares have no modes.
                shutil.copymode(target, draft)
            _replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {_reason(error)}", file=name) from None


def _sync(stream: IO[bytes]) -> None:
    """Put the file on the disk, if its file system offers that."""
    try:
        os.fsync(stream.fileno())
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise


def _replace(draft: Path, target: Path) -> None:
    """Rename the draft to the target, with a few more attempts if that is refused.

    Windows and its shares refuse while either file is open, and a virus scanner opens every new file for a moment.
    """
    for pause in RETRY_SECONDS:
        try:
            os.replace(draft, target)
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EBUSY):
                raise
            time.sleep(pause)
        else:
            return
    try:
        os.replace(draft, target)
    except PermissionError as error:
        raise PermissionError(error.errno, f"{_reason(error)}; another program may have it open") from None


def lock(stream: IO[bytes]) -> bool:
    """Lock an open file until it is closed, and return False if someone else has locked it. Others may still read it.

    Raises `OSError` if the file system has no locks.
    """
    descriptor = stream.fileno()
    try:
        if sys.platform == "win32":
            import msvcrt

            position = os.lseek(descriptor, 0, os.SEEK_CUR)
            os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
            try:
                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            finally:
                os.lseek(descriptor, position, os.SEEK_SET)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Windows and its shares say "permission denied" of a lock that is taken.
        if isinstance(error, BlockingIOError) or error.errno == errno.EACCES:
            return False
        raise
    return True


def _is_device(name: str) -> bool:
    """Pipes and devices are written into; replacing one would destroy it."""
    return os.path.exists(name) and not os.path.isfile(name) and not os.path.isdir(name)


def _beside(target: Path) -> Path:
    return target.parent / f".exactnda-{secrets.token_hex(6)}.tmp"


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
