"""Typed access to parsed JSON and TOML, with errors that name the key or index."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, cast

from exactnda.support.errors import Choice, InputError, listing, located, quote, suggestion
from exactnda.support.exact import Rational, rational
from exactnda.support.files import NumberText


@dataclass(frozen=True)
class Node:
    """A value and the path that leads to it. A key that is absent has the value None."""

    value: Any
    path: str = ""

    def fail(self, cause: str) -> InputError:
        return InputError(cause, place=self.path)

    def blamed(self) -> AbstractContextManager[None]:
        """Errors without a place of their own get this one."""
        return located(place=self.path)

    @property
    def given(self) -> bool:
        return self.value is not None

    def _expect(self, kind: type, name: str) -> Any:
        if not self.given:
            raise self.fail(f"missing; expected {name}")
        if type(self.value) is not kind:
            found = {dict: "a table", list: "a list", str: "text", bool: "true or false"}
            raise self.fail(f"expected {name}, found {found.get(type(self.value)) or quote(str(self.value))}")
        return self.value

    def fields(self, allowed: Collection[str] | None = None) -> list[str]:
        """The keys of a table, refusing any that is not allowed."""
        keys = list(self._expect(dict, "a table of keys"))
        for key in keys:
            if allowed is not None and key not in allowed:
                hint = suggestion(key, allowed) or f"; the keys are {listing(allowed, 30)}"
                raise self.fail(f"unknown key {quote(key)}{hint}")
        return keys

    def __getitem__(self, key: str) -> Node:
        return Node(self._expect(dict, "a table of keys").get(key), f"{self.path}.{key}" if self.path else key)

    def default(self, value: Any) -> Node:
        return self if self.given else Node(value, self.path)

    def __iter__(self) -> Iterator[Node]:
        return (Node(item, f"{self.path}[{n}]") for n, item in enumerate(self._expect(list, "a list")))

    def text(self) -> str:
        return str(self._expect(str, "text in quotes"))

    def integer(self) -> int:
        return int(self._expect(int, "a whole number"))

    def count(self) -> int:
        if self.integer() < 0:
            raise self.fail("this number cannot be negative")
        return self.integer()

    def flag(self) -> bool:
        return bool(self._expect(bool, "true or false"))

    def choice(self, valid: Collection[Choice]) -> Choice:
        if self.text() not in valid:
            raise self.fail(f"{quote(self.value)} is not one of {listing(valid, 30)}")
        return cast(Choice, self.value)

    def rational(self) -> Rational:
        if type(self.value) not in (int, NumberText):
            self._expect(str, 'a number in quotes, such as "1/3"')
        with self.blamed():
            return rational(self.value)

    def require_header(self, name: str, newest: int) -> None:
        """Refuse a file of another format or of a version that this release does not know."""
        if self["format"].value != name:
            raise self["format"].fail(f"expected {quote(name)}")
        if not 1 <= self["version"].integer() <= newest:
            known = "version 1" + (f" to {newest}" if newest > 1 else "")
            raise self["version"].fail(f"unknown version {self['version'].value}; this release reads {known}")
