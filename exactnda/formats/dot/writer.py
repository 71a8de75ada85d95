"""Write a state diagram. Nodes are numbered, so a name is only ever a label."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from exactnda.formats.document import Document
from exactnda.formats.dot.graph import SETTINGS
from exactnda.formats.dot.spelling import distinct_labels, visible, visible_symbol
from exactnda.formats.native import machine_to_tree
from exactnda.machines import InteractiveMachine
from exactnda.machines.base import grouped
from exactnda.machines.table import WrittenMachine
from exactnda.machines.words import Word
from exactnda.support.errors import InputError

LONGEST_IN_A_CIRCLE = 7
_PIECE = 2000
"""Graphviz limits the length of a quoted string, but joins several."""
_NOT_IN_SETTINGS = ("format", "version", "states", "start", "reject", "rules")


def write_dot(document: Document) -> str:
    """The state diagram of the machine as written, or of each component that has states."""
    machine = document.machine.written_form()
    body = list(_clusters(machine) if isinstance(machine, InteractiveMachine) else _diagram(machine, "s"))
    if not body:
        raise InputError("this machine has no states, and so no state diagram; --format latex lists its rules")
    if not isinstance(machine, InteractiveMachine):
        body.append(f"{SETTINGS}={_quoted(json.dumps(_settings(machine)))};")
    style = ["rankdir=LR;", "nodesep=0.35;", "node [shape=circle, margin=0.03];", "edge [fontsize=12, arrowsize=0.7];"]
    return "digraph machine {\n" + "".join(f"  {line}\n" for line in (*style, *body)) + "}\n"


def _settings(machine: WrittenMachine) -> dict[str, Any]:
    """What the picture does not show: keys of the native file, and the names that are drawn in another spelling."""
    settings = {key: value for key, value in machine_to_tree(machine).items() if key not in _NOT_IN_SETTINGS}
    if settings.get("accept_by") != "empty":
        del settings["accept"]
    for key, labels in (("state_labels", _state_labels(machine)), ("symbol_labels", _symbol_labels(machine))):
        if respelled := {label: name for name, label in labels.items() if label != name}:
            settings[key] = respelled
    return settings


def _state_labels(machine: WrittenMachine) -> dict[str, str]:
    return distinct_labels(machine.settings()["states"], visible)


def _symbol_labels(machine: WrittenMachine) -> dict[str, str]:
    settings = machine.settings()
    # With several tapes or stacks, an entry is the alphabet of one of them.
    entries = [*settings["symbols"], *settings.get("stack_symbols", ())]
    symbols = (symbol for entry in entries for symbol in ([entry] if isinstance(entry, str) else entry))
    return distinct_labels(symbols, visible_symbol)


def _clusters(machine: InteractiveMachine) -> Iterator[str]:
    for n, component in enumerate(machine.components):
        if lines := list(_diagram(component.machine.written_form(), f"c{n}s")):
            yield f"subgraph cluster_{n} {{"
            yield f'  label={_quoted(visible(component.name))}; style=rounded; margin=24; color="gray50";'
            yield from (f"  {line}" for line in lines)
            yield "}"


def _diagram(machine: WrittenMachine, prefix: str) -> Iterator[str]:
    """The nodes and edges; none for a machine without states."""
    settings = machine.settings()
    if "states" not in settings:
        return
    nodes = {state: f"{prefix}{n}" for n, state in enumerate(settings["states"])}
    states, symbols = _state_labels(machine), _symbol_labels(machine)

    def spelled(word: Word) -> str:
        return " ".join(symbols[symbol] for symbol in word) or "ε"

    yield f'{prefix}tart [shape=none, label="", width=0, height=0];'
    for state, node in nodes.items():
        is_long = len(state) > LONGEST_IN_A_CIRCLE
        looks = ", shape=ellipse" if is_long else ""
        if state in settings["accept"] and settings.get("accept_by") != "empty":
            looks = f"{looks}, peripheries=2" if is_long else ", shape=doublecircle"
        elif state in settings.get("reject", ()):
            looks += ", style=dashed"
        yield f"{node} [label={_quoted(states[state])}{looks}];"
    yield f"{prefix}tart -> {nodes[settings['start']]};"
    labels: dict[tuple[str, str], list[str]] = {}
    template = _label_template(machine)
    for state, *cells, following in machine.spelled_rows({"symbol": symbols.__getitem__, "word": spelled}):
        labels.setdefault((state, following), []).append(template.format(*cells))
    is_finite = machine.kind == "finite-state"
    per_line = 6 if is_finite else 1
    for (source, target), merged in labels.items():
        lines = [", ".join(merged[n : n + per_line]) for n in range(0, len(merged), per_line)]
        label = _quoted((",\n" if is_finite else "\n").join(lines))
        yield f"{nodes[source]} -> {nodes[target]} [label={label}];"


def _label_template(machine: WrittenMachine) -> str:
    """A rule's label, with a slot for each cell between the two states.

    It has the input that is read, then the change on each tape or stack: ``{0}, {1} → {2}`` gives ``a, X → Y X``.
    """
    columns, repeated = list(enumerate(machine.columns()[1:-1])), machine.layout.repeated
    pieces = [f"{{{n}}}" for n, column in columns if column.key not in repeated]
    if changes := grouped((column.part, f"{{{n}}}") for n, column in columns if column.key in repeated):
        pieces.append(" | ".join(f"{old} → {', '.join(new)}" for old, *new in changes.values()))
    return ", ".join(pieces)


def _quoted(text: str) -> str:
    """Text as a quoted label, in which Graphviz would else expand entities and escapes with a backslash."""
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n"})
    return " + ".join(f'"{text[n : n + _PIECE].translate(escapes)}"' for n in range(0, len(text), _PIECE))
