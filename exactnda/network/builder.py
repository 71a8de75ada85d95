"""The one way to put a network together, unit by unit. Both constructions and both importers use it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

from exactnda.network.encoding import Encoding
from exactnda.network.model import Network, Terms, Unit
from exactnda.support.errors import InputError
from exactnda.support.exact import Rational

BIAS = 0
"""The unit that is always one."""

GIVEN = 0
"""The level of the units that have their values when a pass begins: the bias and the state units."""


@dataclass
class Quota:
    """A limit on something that a growing network uses up. `refusal` words the error, with {} for the limit."""

    most: int
    refusal: str
    place: str = ""
    spent: int = 0

    def spend(self, amount: int) -> None:
        self.spent += amount
        self.require(self.spent)

    def require(self, total: int) -> None:
        if total > self.most:
            raise InputError(self.refusal.format(f"{self.most:,}"), place=self.place)


class NetworkBuilder:
    """A network under construction. It keeps each unit's synapses as they are given, and never merges two.

    Each unit has a level. A pass updates the units of level 1 together, then those of level 2, and so on, and the
    state units last.
    """

    def __init__(self) -> None:
        self.units = [Unit("bias", "bias", "one")]
        self.inputs: list[Terms] = [()]
        self.levels = [GIVEN]
        self.stages: list[tuple[int, ...]] = []

    def add(self, name: str, layer: str, activation: str, terms: Terms = (), level: int | None = None) -> int:
        """Add a unit, and return its index. Without a level, it is updated as early as its sources allow."""
        if level is None:
            level = 1 + max([self.levels[source] for source, _ in terms], default=GIVEN)
        self.units.append(Unit(name, layer, activation))
        self.inputs.append(terms)
        self.levels.append(level)
        return len(self.units) - 1

    def network(self, encoding: Encoding, state: tuple[int, ...], h: Rational | None = None) -> Network:
        """The finished network. The `state` units have the level `GIVEN`, and their `inputs` are filled in."""
        groups = defaultdict(list)
        for unit, level in enumerate(self.levels):
            groups[level].append(unit)
        schedule = (*(tuple(groups[level]) for level in sorted(groups) if level != GIVEN), state)
        return Network(encoding, tuple(self.units), tuple(self.inputs), schedule, state, tuple(self.stages), h)
