"""JFLAP's building blocks, flattened: each use of a block gets its own copy of the states inside.

To enter a block is to enter its initial state, and takes no step. A state tries its own transitions, then those
that leave the block around it, and so on outwards. Only a final state of the outermost machine accepts.
"""

from __future__ import annotations

from collections import deque
from typing import NamedTuple
from xml.etree.ElementTree import Element

from exactnda.formats.common import MAX_RULES, chosen_start
from exactnda.formats.document import ReadOptions
from exactnda.formats.jflap import structure
from exactnda.formats.jflap.structure import Graph, Level, Transition
from exactnda.support.errors import InputError, printable, quote

NOTE = "building blocks are flattened into one machine; this is part of reading: trusted, not checked"

MAX_NAME = 120
"""A longer path loses its middle, or the names of deep nesting would take quadratic room."""


class _Machine(NamedTuple):
    """One element's machine, and for each of its blocks the element that holds the machine inside."""

    level: Level
    inner: dict[str, Element]


def flatten(root: Element, options: ReadOptions) -> Graph:
    library = _Library(root)
    library.load(options.max_states)
    top = library.machines[library.top].level
    names = _Names(top)
    around: dict[str, str] = {}
    initial: dict[str, str | None] = {}
    transitions: list[Transition] = []
    pending: deque[tuple[str, Element]] = deque([("", library.top)])
    while pending:
        block, holder = pending.popleft()
        level, inner = library.machines[holder]
        full = {state: names.inside(block, state) if block else state for state in level.states}
        if block:
            around |= dict.fromkeys(full.values(), block)
            initial[block] = level.initial and full[level.initial]
        where = f"block {printable(block)}, " if block else ""
        transitions += [
            Transition(full[t.source], full[t.target], t.element, where + t.place) for t in level.transitions
        ]
        pending.extend((full[state], element) for state, element in inner.items())

    # A block comes after the one around it, so going backwards finds each inner entry settled.
    entries: dict[str, str] = {}
    for block, state in reversed(initial.items()):
        entries[block] = entries.get(state, state) if state else block

    def entered(state: str) -> str:
        entry = entries.get(state, state)
        if entry in initial:
            raise InputError("no state is marked <initial/>; mark one in JFLAP", place=f"block {printable(entry)}")
        return entry

    return Graph(
        [state for state in names.taken if state not in initial],
        entered(chosen_start(options.start, top.initial, names.taken, structure.NO_INITIAL_STATE)),
        top.final,
        [transition._replace(target=entered(transition.target)) for transition in transitions],
        library.warnings,
        around,
    )


class _Names:
    """Paths such as ``add/carry/q0``, each given once."""

    def __init__(self, top: Level) -> None:
        self.taken = dict.fromkeys(top.states)

    def inside(self, block: str, state: str) -> str:
        name = f"{block}/{state}"
        if len(name) > MAX_NAME:
            name = f"{name[: MAX_NAME // 3]}…{name[-MAX_NAME // 3 :]}"
        while name in self.taken:
            name += f"#{len(self.taken)}"
        self.taken[name] = None
        return name


class _Library:
    """The machines that the file's blocks name. Each is read once, and the whole is measured before it is copied."""

    def __init__(self, root: Element) -> None:
        self.top = structure.outermost(root)
        self.first = {element.tag: element for element in reversed(list(root.iter()))}
        self.machines: dict[Element, _Machine] = {}
        self.unfinished: set[Element] = set()
        self.warnings: list[str] = []

    def load(self, max_states: int) -> None:
        states: dict[Element, int] = {}
        transitions: dict[Element, int] = {}
        pending = [(self.top, False)]
        while pending:
            holder, returning = pending.pop()
            if returning:
                self.unfinished.remove(holder)
                level, inner = self.machines[holder]
                states[holder] = len(level.states) + sum(states[element] for element in inner.values())
                transitions[holder] = len(level.transitions) + sum(transitions[element] for element in inner.values())
                _require_few(states[holder], transitions[holder], max_states)
            elif holder in self.unfinished:
                raise InputError("the building block holds itself, so it has no end", place=_place(holder))
            elif holder not in self.machines:
                self.unfinished.add(holder)
                self.machines[holder] = self._machine(holder)
                pending.append((holder, True))
                pending += [(element, False) for element in reversed(self.machines[holder].inner.values())]

    def _machine(self, holder: Element) -> _Machine:
        where = "" if holder is self.top else f"{_place(holder)}, "
        try:
            level = structure.level(holder)
        except InputError as error:
            raise InputError(error.cause, place=where + error.place) from None
        self.warnings += [where + warning for warning in level.warnings]
        beside = {child.tag: child for child in reversed(holder)}
        inner = {}
        for state, element in level.states.items():
            tag = element.findtext("tag", "").strip()
            named = self._named(tag, beside.get(tag), where + f"block {printable(state)}")
            if named is None or not structure.holds_states(named):
                continue
            if holder is self.top and state in level.final:
                self.warnings.append(f"block {printable(state)} never runs: it is final, so reaching it accepts")
            else:
                inner[state] = named
        return _Machine(level, inner)

    def _named(self, tag: str, beside: Element | None, place: str) -> Element | None:
        """JFLAP takes the first element of that name in the whole file, even where another stands beside the block."""
        first = self.first.get(tag)
        if first is None or beside is None or beside is first:
            return first
        if first in self.unfinished:
            return beside  # JFLAP would never finish reading.
        if len(first) != len(beside) or not all(map(_alike, first.iter(), beside.iter())):
            self.warnings.append(f"{place}: several machines are named {quote(tag)}; as in JFLAP the first one is used")
        return first


def _alike(one: Element, other: Element) -> bool:
    return (one.tag, one.attrib, (one.text or "").strip()) == (other.tag, other.attrib, (other.text or "").strip())


def _place(holder: Element) -> str:
    return f"<{printable(holder.tag)}>"


def _require_few(states: int, transitions: int, max_states: int) -> None:
    if states > max_states:
        raise InputError(f"flattened, the machine has more than {max_states:,} states and blocks; see --max-states")
    if transitions > MAX_RULES:
        raise InputError(f"flattened, the machine has more than {MAX_RULES:,} transitions")
