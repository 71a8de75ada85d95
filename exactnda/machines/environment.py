"""What stands outside a machine during a run: input that arrives, and observers that end the run."""

from __future__ import annotations

import re
from dataclasses import dataclass

from exactnda.machines.base import OUTCOMES, Machine
from exactnda.machines.words import Word, parse_word
from exactnda.support.errors import InputError, listing, located, quote, require_choice
from exactnda.support.exact import Rational, rational
from exactnda.support.options import Outcome

_CONDITION = re.compile(r"\s*([^<>=]+?)\s*(<=|>=|<|>|=)\s*(.*?)\s*", re.DOTALL)


@dataclass(frozen=True)
class Event:
    """Input from outside: once `step` steps are done, a word goes onto a side (below its state), or its unit is set."""

    step: int
    side: int
    push: Word = ()
    value: Rational | None = None


@dataclass(frozen=True)
class Condition:
    """A test of one side: it starts with `word` (relation ``=``), or its coordinate is in `relation` to `bound`."""

    side: int
    relation: str
    word: Word = ()
    bound: Rational | None = None


@dataclass(frozen=True)
class Observer:
    """Ends the run with `outcome` when all its conditions hold. The paper calls it the homunculus."""

    conditions: tuple[Condition, ...]
    text: str
    outcome: Outcome = "halted"


def coordinate_name(side: int) -> str:
    """The name of a side's coordinate: x and y as in the paper, then x3, x4 and so on."""
    return "xy"[side] if side < 2 else f"x{side + 1}"


def side_index(machine: Machine, name: str) -> int:
    """The number of a side, given its name, its coordinate (``y``) or its unit (``c_y``)."""
    names = {coordinate_name(k): k for k in range(len(machine.sides))}
    if machine.sides[0].head:
        names["state"] = 0
    names |= {own: k for k, own in enumerate(machine.side_names)}
    for candidate in (name, name.removeprefix("c_")):
        if candidate in names:
            return names[candidate]
    raise InputError(f"there is no side {quote(name)}; choose from {listing(names)}")


def make_event(machine: Machine, step: int, side: str, push: str | Word | None, value: object) -> Event:
    """An event that pushes the word `push`, or else sets the unit to `value`."""
    if step < 0:
        raise InputError("input cannot arrive before step 0")
    k = side_index(machine, side)
    if push is not None:
        return Event(step, k, push=parse_word(push, machine.sides[k].tail))
    return Event(step, k, value=rational(value))


def parse_event(machine: Machine, text: str, *, sets: bool) -> Event:
    """The event written ``STEP:SIDE:WORD``, or ``STEP:UNIT:VALUE`` if it `sets`."""
    with located(place=f"{'--set' if sets else '--push'} {quote(text)}"):
        match = re.fullmatch(r"([0-9]{1,18}):([^:]+):(.*)", text, re.DOTALL)
        if not match:
            raise InputError("write STEP:UNIT:VALUE, such as 4:c_y:1/2" if sets else "write STEP:SIDE:WORD")
        return make_event(machine, int(match[1]), match[2], None if sets else match[3], match[3])


def parse_observer(machine: Machine, text: str, outcome: str = "halted") -> Observer:
    """The observer of conditions such as ``state = q3`` and ``y >= 1/2``, joined by ``and``."""
    conditions = []
    for clause in text.split(" and "):
        match = _CONDITION.fullmatch(clause)
        if not match or not match[3]:
            raise InputError(f'{quote(clause)} is not a condition such as "state = q3" or "y >= 1/2"')
        k = side_index(machine, match[1])
        side = machine.sides[k]
        if match[2] != "=":
            conditions.append(Condition(k, match[2], bound=rational(match[3])))
            continue
        word = parse_word(match[3], [*(symbol for alphabet in side.head for symbol in alphabet), *side.tail])
        side.numbers(word)
        conditions.append(Condition(k, "=", word=word))
    return Observer(tuple(conditions), text, require_choice("outcome", outcome, OUTCOMES))
