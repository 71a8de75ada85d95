"""The XML of a JFLAP file, and the states and transitions in it."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException

# In defusedxml 0.7.0, ParseError is a class of its own and not the standard library's.
from defusedxml.ElementTree import ParseError, fromstring

from exactnda.formats.common import chosen_start
from exactnda.formats.document import ReadOptions
from exactnda.support.errors import InputError, printable, quote

NO_INITIAL_STATE = "no state is marked <initial/>"
NO_FINAL_STATE = "no state is final, so no word is accepted"
_STATES = ("state", "block")


class Transition(NamedTuple):
    source: str
    target: str
    element: Element
    place: str


class Level(NamedTuple):
    """The machine that one element holds, without what is inside its blocks."""

    states: dict[str, Element]
    initial: str | None
    final: frozenset[str]
    transitions: list[Transition]
    warnings: list[str]


class Graph(NamedTuple):
    states: list[str]
    start: str
    final: frozenset[str]
    transitions: list[Transition]
    warnings: list[str]
    around: dict[str, str]
    """The building block around each state or block, outer ones first. A block has transitions, but is no state."""


def parse(text: str) -> Element:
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


def outermost(root: Element) -> Element:
    holder = root.find("automaton")
    return root if holder is None else holder


def holds_states(holder: Element) -> bool:
    return any(child.tag in _STATES for child in holder)


def has_inner_machines(root: Element) -> bool:
    outer = sum(child.tag in _STATES for child in outermost(root))
    return sum(element.tag in _STATES for element in root.iter()) > outer


def graph(root: Element, options: ReadOptions) -> Graph:
    """The machine of a file without building blocks."""
    if has_inner_machines(root):
        raise InputError(
            "JFLAP runs building blocks only in Turing machines; draw the states of each block in the automaton itself"
        )
    top = level(outermost(root))
    start = chosen_start(options.start, top.initial, top.states, NO_INITIAL_STATE)
    return Graph(list(top.states), start, top.final, top.transitions, top.warnings, {})


def level(holder: Element) -> Level:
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
    return Level(states, names[max(initial)] if initial else None, final, transitions, warnings)


def _id(text: str | None, place: str) -> int:
    if text is None or not re.fullmatch(r"\s*-?[0-9]{1,18}\s*", text):
        raise InputError(
            "the state id is missing" if not text else f"the id {quote(text)} is not an integer", place=place
        )
    return int(text)
