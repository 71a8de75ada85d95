"""Compile the kernels with Numba, and cache them so that no state of the cache can change or stop a run.

Numba's own cache raises on a damaged file or a full disk, runs whatever machine code it finds, and overlooks
the constants and helpers from other files, which are compiled in. Here each entry is sealed with a digest of its
code and of what that was compiled from. An entry that fails in any way is compiled again and replaced.

What a kernel is compiled from is found by following the names in its bytecode, so there is no list to keep up.
`run_lockstep` names a helper, the helper names `HEAVISIDE`, and so the value of `HEAVISIDE` is in the digest. A
kernel that names a value of a kind unknown to `_Ingredients` is not cached at all.
"""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, serialize

Function = TypeVar("Function", bound=Callable[..., Any])

_PLAIN_TYPES = (bool, int, float, complex, str, bytes, type(None))
_LIBRARIES = ("builtins", "math", "numba", "numpy")
"""Numba has its own code for their functions and types, so it compiles in nothing of these but the name."""


def compiled(function: Function) -> Function:
    """The function as a kernel, which is compiled at its first call and cached on disk."""
    dispatcher = numba.njit(nogil=True)(function)
    with suppress(Exception):  # As when neither the package's folder nor the user's cache can be written.
        dispatcher._cache = _HealingCache(function)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    return cast(Function, numba.njit(inline="always")(function))


def ingredients(function: Callable[..., Any]) -> list[str]:
    """All that compiling the function would freeze: its code, each value that it names, and so on for its helpers.

    Raises `TypeError` at a value that cannot be described in full.
    """
    found = _Ingredients()
    found.add(function, ())
    return found.descriptions


class _Ingredients:
    """Collects descriptions of values, which are the same in every process as long as the values are."""

    def __init__(self) -> None:
        self.descriptions: list[str] = []
        self._visited: set[object] = set()

    def add(self, value: Any, names: tuple[str, ...]) -> None:
        """Describe a value, as it is seen by code that uses these names."""
        if numba.extending.is_jitted(value):
            value = value.py_func
        if type(value) in _PLAIN_TYPES:
            self.descriptions.append(repr(value))
        elif isinstance(value, np.ndarray | np.generic):
            self.descriptions.append(repr((value.dtype, value.shape, value.tobytes())))
        elif isinstance(value, tuple):
            self.descriptions.append(repr((len(value), getattr(value, "_fields", None))))
            for item in value:
                self.add(item, names)
        elif isinstance(value, CodeType):
            self.add((value.co_code, value.co_names, value.co_consts), names)
        elif isinstance(value, ModuleType):
            self.descriptions.append(value.__name__)
            if self._is_new((value, names)):
                self._add_named(vars(value), names)
        elif callable(value) and str(getattr(value, "__module__", "")).partition(".")[0] in _LIBRARIES:
            self.descriptions.append(f"{value.__module__}.{value.__name__}")
        elif isinstance(value, FunctionType):
            self.descriptions.append(f"{value.__module__}.{value.__qualname__}")
            if self._is_new(value):
                self._add_function(value)
        else:
            raise TypeError(f"a kernel names a {type(value).__name__}, in which a change would go unnoticed")

    def _is_new(self, key: object) -> bool:
        is_new = key not in self._visited
        self._visited.add(key)
        return is_new

    def _add_function(self, function: FunctionType) -> None:
        names = _names_in(function.__code__)
        enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
        self.add((function.__code__, function.__defaults__, enclosed), names)
        self._add_named(function.__globals__, names)

    def _add_named(self, namespace: dict[str, Any], names: tuple[str, ...]) -> None:
        for name in names:
            if name in namespace:
                self.descriptions.append(name)
                self.add(namespace[name], names)


def _names_in(code: CodeType) -> tuple[str, ...]:
    """The names of the globals and attributes that the code uses, with those of its inner functions."""
    names = code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names += _names_in(constant)
    return names


class _SealedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Numba's cache files, with a digest beside each piece of code that must match for it to be loaded."""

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
    """Numba's cache, in which any failure to load or save only means compiling again."""

    def _stamp(self) -> None:
        """Note what the kernel is made of. That is known only at its first call, when its helpers are all defined."""
        digest = hashlib.sha256(repr(ingredients(self._py_func)).encode()).digest()
        stamp = (self._impl.locator.get_source_stamp(), digest)
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            self._stamp()
            return super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):  # Saving reads the index too, so a damaged one must go.
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            self._stamp()
            super().save_overload(signature, result)
