"""The page's values, each stored once, as JSON that cannot end the element that holds it."""

from __future__ import annotations

import json


def inert_json(value: object) -> str:
    r"""ASCII without a ``<``, so that a browser finds neither a tag nor a comment in it.

    >>> print(inert_json(["</script>", 1]))
    ["\u003c/script>",1]
    """
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")


class Pool:
    """Numbers the values in the order in which they first come. `size` is the bytes that they take."""

    def __init__(self) -> None:
        self._numbers: dict[object, int] = {}
        self.size = 0

    def number(self, value: object) -> int:
        """`value` is text, or nested tuples of text and whole numbers."""
        if value not in self._numbers:
            self._numbers[value] = len(self._numbers)
            self.size += len(inert_json(value)) + 1
        return self._numbers[value]

    def values(self) -> list[object]:
        return list(self._numbers)
