"""The XML of a JFLAP file, and the states and transitions in it as one flat graph.

Building blocks are flattened: each use of a block gets its own copy of the states inside.

To enter a block is to enter its initial state, and takes no step. A state tries its own transitions, then those
that leave the block around it, and so on outwards. Only a final state of the outermost machine accepts.
"""

from __future__ import annotations

import re
from collections import Counter, deque
from typing import NamedTuple
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException

# In defusedxml 0.7.0, ParseError is a class of its own and not the standard library's.
from defusedxml.ElementTree import ParseError, fromstring

from exactnda.formats.common import MAX_RULES, chosen_start
from exactnda.support.errors import InputError, printable, quote
from exactnda.support.options import ReadOptions

NO_INITIAL_STATE = "no state is marked <initial/>"
NO_FINAL_STATE = "no state is final, so no word is accepted"
_STATES = ("state", "block")

MAX_NAME = 120
"""A longer path loses its middle, or the names of deep nesting would take quadratic room."""


class Transition(NamedTuple):
    """An arrow between two states or blocks. Its `element` says what it reads and writes."""

    source: str
    target: str
    element: Element
    place: str


class _Level(NamedTuple):
    """The machine that one element holds, without what is inside its blocks."""

    states: dict[str, Element]
    initial: str | None
    final: frozenset[str]
    transitions: list[Transition]
    warnings: list[str]


class StateGraph(NamedTuple):
    """A whole machine's states and transitions, with its building blocks flattened."""

    states: list[str]
    start: str
    final: frozenset[str]
    transitions: list[Transition]
    warnings: list[str]
    around: dict[str, str]
    """The building block around each state or block, outer ones first. A block has transitions, but is no state."""


def parse(text: str) -> Element:
    """The root element of a JFLAP file."""
    # The text is decoded already, so whatever its declaration says no longer holds.
    body = re.sub(r"\A(\s*)<\?xml[^>]*\?>", r"\1", text)
    try:
        root: Element = fromstring(body.encode("utf-8", "replace"))
    except ParseError as error:
        raise InputError(f"not valid XML: {str(error).partition(':')[0]}", place=f"line {error.position[0]}") from None
    except DefusedXmlException:
        raise InputError("the XML declares entities, which no JFLAP file does") from None
    if root.tag != "structure":
        raise InputError(f"the root element is {quote(root.tag)}; that of a JFLAP file is structure")
    return root


def _outermost(root: Element) -> Element:
    holder = root.find("automaton")
    return root if holder is None else holder


def _holds_states(holder: Element) -> bool:
    return any(child.tag in _STATES for child in holder)


def has_inner_machines(root: Element) -> bool:
    outer = sum(child.tag in _STATES for child in _outermost(root))
    return sum(element.tag in _STATES for element in root.iter()) > outer


def graph(root: Element, options: ReadOptions) -> StateGraph:
    """The machine of a file without building blocks."""
    if has_inner_machines(root):
        raise InputError(
            "JFLAP runs building blocks only in Turing machines; draw the states of each block in the automaton itself"
        )
    top = _level(_outermost(root))
    start = chosen_start(options.start, top.initial, top.states, NO_INITIAL_STATE)
    return StateGraph(list(top.states), start, top.final, top.transitions, top.warnings, {})


def _level(holder: Element) -> _Level:
    elements = [child for child in holder if child.tag in _STATES]
    by_id: dict[int, Element] = {}
    for element in elements:
        number = _id(element.get("id"), f"<{element.tag}>")
        if by_id.setdefault(number, element) is not element:
            raise InputError(f"the id {number} is repeated", place=f"<{element.tag}>")
    names = {number: element.get("name") or f"q{number}" for number, element in by_id.items()}
    warnings = []
    while shared := {name for name, count in Counter(names.values()).items() if count > 1}:
        warnings += [f"several states are named {quote(name)}; each gets its id after a #" for name in sorted(shared)]
        names = {number: f"{name}#{number}" if name in shared else name for number, name in names.items()}
    initial = [number for number, element in by_id.items() if element.find("initial") is not None]
    if len(initial) > 1:
        warnings.append(f"several states are initial; as in JFLAP the highest id wins, {quote(names[max(initial)])}")
    transitions = []
    for count, element in enumerate(holder.findall("transition"), start=1):
        place = f"transition {count}"
        ends = [_id(element.findtext(end), f"{place}, <{end}>") for end in ("from", "to")]
        for number in ends:
            if number not in names:
                raise InputError(f"no state has the id {number}", place=place)
        source, target = (names[number] for number in ends)
        transitions.append(Transition(source, target, element, printable(f"{place} ({source} → {target})")))
    final = frozenset(names[number] for number, element in by_id.items() if element.find("final") is not None)
    states = {names[number]: element for number, element in by_id.items()}
    return _Level(states, names[max(initial)] if initial else None, final, transitions, warnings)


def _id(text: str | None, place: str) -> int:
    if text is None or not re.fullmatch(r"\s*-?[0-9]{1,18}\s*", text):
        raise InputError(
            "the state id is missing" if not text else f"the id {quote(text)} is not an integer", place=place
        )
    return int(text)


class _NestedLevel(NamedTuple):
    """One element's machine, and for each of its blocks the element that holds the machine inside."""

    level: _Level
    inner: dict[str, Element]


def flatten(root: Element, options: ReadOptions) -> StateGraph:
    """The machine of a file with building blocks."""
    library = _BlockLibrary(root)
    library.load(options.max_states)
    top = library.machines[library.top].level
    names = _PathNames(top)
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

    return StateGraph(
        [state for state in names.taken if state not in initial],
        entered(chosen_start(options.start, top.initial, names.taken, NO_INITIAL_STATE)),
        top.final,
        [transition._replace(target=entered(transition.target)) for transition in transitions],
        library.warnings,
        around,
    )


class _PathNames:
    """Paths such as ``add/carry/q0``, each given once."""

    def __init__(self, top: _Level) -> None:
        self.taken = dict.fromkeys(top.states)

    def inside(self, block: str, state: str) -> str:
        name = f"{block}/{state}"
        if len(name) > MAX_NAME:
            name = f"{name[: MAX_NAME // 3]}…{name[-MAX_NAME // 3 :]}"
        while name in self.taken:
            name += f"#{len(self.taken)}"
        self.taken[name] = None
        return name


class _BlockLibrary:
    """The machines that the file's blocks name. Each is read once, and the whole is measured before it is copied."""

    def __init__(self, root: Element) -> None:
        self.top = _outermost(root)
        self.first = {element.tag: element for element in reversed(list(root.iter()))}
        self.machines: dict[Element, _NestedLevel] = {}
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

    def _machine(self, holder: Element) -> _NestedLevel:
        where = "" if holder is self.top else f"{_place(holder)}, "
        try:
            level = _level(holder)
        except InputError as error:
            raise InputError(error.cause, place=where + error.place) from None
        self.warnings += [where + warning for warning in level.warnings]
        beside = {child.tag: child for child in reversed(holder)}
        inner = {}
        for state, element in level.states.items():
            tag = element.findtext("tag", "").strip()
            named = self._named(tag, beside.get(tag), where + f"block {printable(state)}")
            if named is None or not _holds_states(named):
                continue
            if holder is self.top and state in level.final:
                self.warnings.append(f"block {printable(state)} never runs: it is final, so reaching it accepts")
            else:
                inner[state] = named
        return _NestedLevel(level, inner)

    def _named(self, tag: str, beside: Element | None, place: str) -> Element | None:
        """The element that holds the machine of a block with this tag.

        JFLAP takes the first element of that name in the whole file, even where another stands beside the block.
        """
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
