"""The native machine file, in TOML or JSON: read here, with `machines` for each class's keys, and written here.

A written file spells out every default and every numbering.
"""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from exactnda.formats.common import grammar_notes
from exactnda.formats.document import Document, KnownRun
from exactnda.formats.native.machines import KEYS, name, read_machine, word
from exactnda.machines import Automaton, InteractiveMachine, Machine
from exactnda.machines.automata import ACCEPTS_BY
from exactnda.machines.environment import Event, Observer, make_event, parse_observer
from exactnda.machines.table import RuleColumn, WrittenMachine
from exactnda.support.errors import InputError, quote, settled_by
from exactnda.support.files import dump_json, parse_json
from exactnda.support.options import ReadOptions
from exactnda.support.tree import Node

FORMAT, NEWEST = "exactnda-machine", 2
"""Version 2 adds the keys `determinize` and, in a run, `construction` and `engine`."""

_DOCUMENT_KEYS = (
    *("format", "version", "name", "description", "source", "note"),
    *("input", "head", "repeat", "arrival", "events", "observers", "published", "runs"),
)
_OPTION_KEYS = {"start": "start", "blank": "blank", "accept": "accept_by"}
_OPTIONAL = {"turing": "blank", "shift": "blank", "pushdown": "accept", "finite-state": "determinize"}
"""For each class, the reading option that a file may leave open."""
_RUN_OPTIONS = ("input", "head", "repeat", "tag", "encoding", "construction", "engine", "limit", "set", "until")
_FIGURES = ("units", "steps", "nonblank", "state", "outcome", "tape", "result")


def recognize(text: str) -> bool:
    """Whether the text is meant as a native file, even if it is not a valid one."""
    marked = re.search(r"""(?m)^[ \t]*["']?(format["']?\s*=\s*["']exactnda|(class|version)["']?\s*=\s*\S)""", text)
    return (
        bool(marked)
        or f'"{FORMAT}"' in text
        or bool(re.match(r'\s*\{\s*"', text) and '"table"' not in text and '"source code"' not in text)
    )


def read(text: str, options: ReadOptions) -> Document:
    return document_from_tree(_parse(text), options)


def _parse(text: str) -> Any:
    if text.lstrip().startswith("{"):
        return parse_json(text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rstrip(")").rpartition(" (at ")
        raise InputError(
            f"not valid TOML: {cause.replace('Cannot overwrite a value', 'a key is repeated')}", place=place
        ) from None
    except (RecursionError, ValueError):
        raise InputError("not valid TOML: it is nested too deeply, or a number is too long") from None


def document_from_tree(data: Any, options: ReadOptions | None = None) -> Document:
    """The document that a parsed native file holds."""
    root = Node(data)
    root.require_header(FORMAT, NEWEST)
    optional = _OPTIONAL.get(root["class"].choice(KEYS))
    left_open: frozenset[str] = frozenset()
    if optional and not root[_OPTION_KEYS.get(optional, optional)].given:
        left_open = frozenset([optional])
    with settled_by(left_open):
        return replace(_document(root, options or ReadOptions()), left_open=left_open)


def _document(root: Node, options: ReadOptions) -> Document:
    if root["determinize"].given and root["version"].value < 2:
        raise root["determinize"].fail("this key needs version = 2")
    machine = read_machine(_overridden(root, options), _DOCUMENT_KEYS, options)
    document = Document(
        machine,
        root["name"].default("").text(),
        "native",
        root["description"].default("").text(),
        root["source"].default("").text(),
        arrival=root["arrival"].default(0).count(),
        events=tuple(_event(machine, node) for node in root["events"].default([])),
        observers=tuple(_observer(machine, node) for node in root["observers"].default([])),
        assumptions=tuple(_assumptions(root, machine, options)),
        published=_published(root["published"].default({})),
        known_runs=tuple(map(_known_run, root["runs"].default([]))),
    )
    given, repeat = (
        root[key].text() if isinstance(root[key].value, str) else word(root[key]) for key in ("input", "repeat")
    )
    document = document.with_input(given, root["head"].count() if root["head"].given else None, repeat)
    with root["input"].blamed():
        document.initial()
    return _without_stale_figures(document, root, options)


def _without_stale_figures(document: Document, root: Node, options: ReadOptions) -> Document:
    """The document, without its published figures and known runs if the options have made it another machine."""
    given = {name: value for name in _OPTION_KEYS if (value := getattr(options, name)) is not None}
    has_figures = document.published or document.known_runs
    if not given or not has_figures or document.machine == read_machine(root, _DOCUMENT_KEYS, options):
        return document
    flags = " ".join(f"--{name} {quote(value)}" for name, value in given.items())
    return replace(
        document,
        assumptions=(*document.assumptions, f"the machine is changed by {flags}, so no published figure applies"),
        warnings=(f"{flags} makes this another machine; its published figures and known runs are dropped",),
        published={},
        known_runs=(),
    )


def _overridden(root: Node, options: ReadOptions) -> Node:
    """The file with the values that the options give in place of its own."""
    given = {key: getattr(options, name) for name, key in _OPTION_KEYS.items()}
    keys = KEYS[root["class"].choice(KEYS)]
    changes = {key: value for key, value in given.items() if value is not None and key in keys}
    if "start" in changes:
        own = read_machine(root, _DOCUMENT_KEYS, options)
        names = own.written_form().settings().get("states") or own.sides[0].alphabet(0)
        if changes["start"] not in names:
            raise InputError(f"the machine has no state {quote(changes['start'])}", place="--start")
    return replace(root, value=root.value | changes)


def _assumptions(root: Node, machine: Machine, options: ReadOptions) -> list[str]:
    notes = [root["note"].text()] if root["note"].given else []
    notes += grammar_notes(machine) if root["class"].value == "grammar" else []
    if machine.has_tape and not root["blank"].given and options.blank is None:
        notes.append('the blank is "_", since the file names none')
    if isinstance(machine, Automaton) and machine.stacks and not machine.endless:
        notes.append(f"it accepts by {ACCEPTS_BY[machine.accept_by]}")
    if isinstance(machine, Automaton) and machine.endless:
        notes.append(
            f"the input is endless: unless --repeat says otherwise, it ends in {quote(machine.symbols[0])} for ever"
        )
    return notes


def _event(machine: Machine, node: Node) -> Event:
    node.fields(("step", "side", "push", "set"))
    if node["push"].given == node["set"].given:
        raise node.fail("an event has either push or set")
    push, value = (word(node["push"]), None) if node["push"].given else (None, node["set"].rational())
    with node.blamed():
        return make_event(machine, node["step"].count(), name(node["side"]), push, value)


def _observer(machine: Machine, node: Node) -> Observer:
    node.fields(("when", "outcome"))
    with node.blamed():
        return parse_observer(machine, node["when"].text(), node["outcome"].default("halted").text())


def _published(node: Node) -> dict[str, Any]:
    """The published figures: the source's `units`, a `note` on how they relate to ours, and `others` to compare."""
    node.fields(("units", "note", "others"))
    if node["units"].given:
        node["units"].count()
    node["note"].default("").text()
    for other in node["others"].default([]):
        other.fields(("units", "source"))
        other["units"].count()
        other["source"].text()
    return dict(node.value)


def _known_run(node: Node) -> KnownRun:
    node.fields(("name", "tier", *_RUN_OPTIONS, *_FIGURES))
    options, figures = (
        {key: node.value[key] for key in keys if key in node.value} for keys in (_RUN_OPTIONS, _FIGURES)
    )
    return KnownRun(
        node["name"].text(), options, figures, node["tier"].default("quick").choice(("quick", "default", "long"))
    )


def write_json(document: Document) -> str:
    return dump_json(document_to_tree(document)) + "\n"


def write_toml(document: Document) -> str:
    import tomli_w

    return tomli_w.dumps(document_to_tree(document))


def document_to_tree(document: Document) -> dict[str, Any]:
    """The native file of a document, with its machine as the user wrote it."""
    names = document.machine.side_names
    about = {"name": document.name, "description": document.description, "source": document.source}
    run = {
        "input": list(document.input),
        "head": document.head,
        "repeat": list(document.repeat),
        "arrival": document.arrival,
        "events": [
            {"step": event.step, "side": names[event.side]}
            | ({"push": list(event.push)} if event.value is None else {"set": str(event.value)})
            for event in document.events
        ],
        "observers": [{"when": observer.text, "outcome": observer.outcome} for observer in document.observers],
        "published": dict(document.published),
    }
    given = {key: value for key, value in (about | run).items() if value}
    tree = machine_to_tree(document.machine.written_form())
    return {"format": FORMAT, "version": tree["version"], **given, **tree}


def machine_to_tree(machine: WrittenMachine) -> dict[str, Any]:
    """The native file of this very machine. For the one that the user wrote, give its `written_form`."""
    body = _body(machine)
    return {"format": FORMAT, "version": 2 if "determinize" in body else 1, **body}


def rule_to_tree(row: Iterable[Any], columns: Iterable[RuleColumn]) -> dict[str, Any]:
    """A row as a rule of the native file, where the values for several tapes or stacks are one list."""
    rule: dict[str, Any] = {}
    for value, (key, _, part) in zip(row, columns, strict=True):
        rule[key] = value if part is None else [*rule.get(key, []), value]
    return rule


def _body(machine: WrittenMachine) -> dict[str, Any]:
    body = {"class": machine.kind} | {key: _plain(value) for key, value in machine.settings().items()}
    if isinstance(machine, InteractiveMachine):
        return body | _interactive(machine)
    columns, rows = machine.columns(), machine.spelled_rows({"word": list, "dotted": _plain, "number": int})
    return body | {"rules": [rule_to_tree(row, columns) for row in rows]}


def _plain(value: Any) -> Any:
    """The value with lists for its tuples and sets."""
    if isinstance(value, frozenset):
        return sorted(value)
    return list(map(_plain, value)) if isinstance(value, tuple) else value


def _interactive(machine: InteractiveMachine) -> dict[str, Any]:
    sides = [
        {"name": shared.name}
        | ({"states": list(shared.side.head[0])} if shared.side.head else {})
        | {"symbols": list(shared.side.tail), "start": list(shared.content)}
        for shared in machine.shared
    ]
    stages = [
        ({} if stage.selector is None else {"selector": stage.selector})
        | {
            "components": [
                {"name": c.name, "sides": list(c.sides), "read_only": sorted(c.read_only), "when": list(c.when)}
                | _body(c.machine)
                for c in stage.components
            ]
        }
        for stage in machine.stages
    ]
    return {"sides": sides, "stages": stages}
