"""Compile the kernels with Numba, and cache them so that no state of the cache can change or stop a run.

Numba's own cache raises on a damaged file or a full disk, runs whatever machine code it finds, and overlooks
the constants of `layout`, which are compiled in. Here each entry is sealed with a digest of its code and of
what that was compiled from. An entry that fails in any way is compiled again and replaced.
"""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, serialize

from exactnda.replay.engines import layout

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    dispatcher = numba.njit(nogil=True)(function)
    with suppress(Exception):  # As when neither the package's folder nor the user's cache can be written.
        dispatcher._cache = _HealingCache(function)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    return cast(Function, numba.njit(inline="always")(function))


class _SealedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    def _seal(self, key: Any, code: bytes) -> bytes:
        # The index is written first, so after a failed write it may point to the code of another source or key.
        return hashlib.sha256(repr((self._version, self._source_stamp, key)).encode() + code).digest()

    def save(self, key: Any, data: Any) -> None:
        code = serialize.dumps(data)
        super().save(key, (self._seal(key, code), code))

    def load(self, key: Any) -> Any:
        if (entry := super().load(key)) is None:
            return None
        seal, code = entry
        return pickle.loads(code) if seal == self._seal(key, code) else None


class _HealingCache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        constants = sorted((name, value) for name, value in vars(layout).items() if isinstance(value, int))
        stamp = (self._impl.locator.get_source_stamp(), constants)
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):  # Saving reads the index too, so a damaged one must go.
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)
