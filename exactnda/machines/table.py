"""A machine as a person writes it: a few settings, and a table with a row for each rule.

Each class says which columns its table has, and gives its rows. The Turing rule "in q on a, write b, go left, enter
p" is the row ``("q", "a", "b", "L", "p")`` under the columns state, read, write, move and next. A file format or a
display only says how it spells a state, a symbol or a word, and so serves every class. No step is taken from here.
"""

from __future__ import annotations

import dataclasses
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias

from exactnda.machines.words import show_dotted, show_rule_word, show_symbol
from exactnda.support.html import html_table

MAX_SHOWN_ROWS = 100
"""A notebook cuts a longer table, and `repr` only describes its machine."""

MAX_SHOWN_CHARACTERS = 200

Holds: TypeAlias = Literal["state", "symbol", "move", "word", "dotted", "number", "text"]
"""What the cells of a column hold."""

_FOR_DISPLAY: dict[Holds, Callable[[Any], str]] = {
    "state": show_symbol,
    "symbol": show_symbol,
    "word": show_rule_word,
    "dotted": show_dotted,
}
_IN_CAPTION = ("start", "blank", "accept", "reject", "stack", "accept_by", "endless", "domain", "input_side")


class RuleColumn(NamedTuple):
    """A column of a table of rules. `part` numbers the tape or stack from 0, where there are several."""

    key: str
    holds: Holds
    part: int | None = None

    @property
    def heading(self) -> str:
        return self.key if self.part is None else f"{self.key} {self.part + 1}"


class RuleLayout(NamedTuple):
    """The fields of a class's rules, by their keys in the native file.

    Those that are `repeated` have a column for each tape or stack, and so none where there is no stack.
    """

    holds: Mapping[str, Holds]
    repeated: tuple[str, ...] = ()

    def columns(self, settings: Mapping[str, Any]) -> list[RuleColumn]:
        """The columns for a machine that has these settings."""
        count = tapes_or_stacks(settings)
        columns = []
        for key, holds in self.holds.items():
            if key in self.repeated and count != 1:
                columns += [RuleColumn(key, holds, part) for part in range(count)]
            else:
                columns.append(RuleColumn(key, holds))
        return columns


class WrittenMachine(ABC):
    """Settings and a table of rules. Unlike a `Machine`, it need not be deterministic."""

    kind: ClassVar[str]
    """The class's name in the native file."""

    layout: ClassVar[RuleLayout] = RuleLayout({"rule": "text"})
    """The fields of a rule. In a class with states, the first is the state and the last the next state."""

    @abstractmethod
    def describe(self) -> str:
        """The class and size of the machine in a few words."""

    @abstractmethod
    def rows(self) -> Iterator[tuple[Any, ...]]:
        """A row for each rule, with a value for each of `columns`. With states, it leads from its first to its last."""

    def settings(self) -> dict[str, Any]:
        """All that defines the machine besides its rules, with the keys and the order of the native file."""
        return {}

    def columns(self) -> list[RuleColumn]:
        """The columns of the table of rules."""
        return self.layout.columns(self.settings())

    def spelled_rows(self, spelling: Mapping[Holds, Callable[[Any], Any]]) -> Iterator[list[Any]]:
        """The rows, with each value spelled by the function for what its column holds, or else by `str`."""
        spellers = [spelling.get(column.holds, str) for column in self.columns()]
        return (list(map(operator.call, spellers, row)) for row in self.rows())

    def _html(self, title: str = "") -> str:
        """The table as HTML, under a caption that opens with `title`."""
        settings = self.settings()
        stated = (f"{key.replace('_', ' ')}: {_setting(settings[key])}" for key in _IN_CAPTION if settings.get(key))
        facts = [title + self.describe(), *map(_shortened, stated)]
        rows = [list(map(_shortened, row)) for row in islice(self.spelled_rows(_FOR_DISPLAY), MAX_SHOWN_ROWS + 1)]
        if len(rows) > MAX_SHOWN_ROWS:
            facts.append(f"only the first {MAX_SHOWN_ROWS} rows are shown")
        return html_table("; ".join(facts), [column.heading for column in self.columns()], rows[:MAX_SHOWN_ROWS])

    def _repr_html_(self) -> str:
        return self._html()

    def __repr__(self) -> str:
        """The call that builds the machine; for one of many rules, only its description."""
        if not dataclasses.is_dataclass(self) or any(islice(self.rows(), MAX_SHOWN_ROWS, None)):
            return f"<{type(self).__qualname__}: {self.describe()}>"
        values = (f"{field.name}={getattr(self, field.name)!r}" for field in dataclasses.fields(self) if field.repr)
        return f"{type(self).__qualname__}({', '.join(values)})"


def tapes_or_stacks(settings: Mapping[str, Any]) -> int:
    """How many tapes or stacks a machine with these settings has."""
    count: int = settings.get("tapes", settings.get("stacks", 0))
    return count


def one_or_each(entries: Sequence[Any]) -> Any:
    """A setting with an entry for each tape or stack. With just one, the entry stands alone."""
    return entries[0] if len(entries) == 1 else entries


def _setting(value: object) -> str:
    if isinstance(value, frozenset):
        return ", ".join(map(show_symbol, sorted(value)))
    if isinstance(value, tuple):
        return f"({', '.join(map(_setting, value))})"
    return show_symbol(str(value))


def _shortened(text: str) -> str:
    return text if len(text) <= MAX_SHOWN_CHARACTERS else f"{text[:MAX_SHOWN_CHARACTERS]}…"
