"""Write the native machine file. Every default and every numbering is spelled out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from exactnda.formats.document import Document
from exactnda.formats.native.reader import FORMAT
from exactnda.machines import Automaton, DottedShift, Grammar, InteractiveMachine, Machine, TuringMachine
from exactnda.machines.subsets import SubsetAutomaton
from exactnda.support.files import dump_json


def machine_to_tree(machine: Machine) -> dict[str, Any]:
    """The very machine that a network is for."""
    return {"format": FORMAT, "version": 1, **_body(machine)}


def written_to_tree(machine: Machine) -> dict[str, Any]:
    """The machine as the user wrote it, before any derivation."""
    if not isinstance(machine, SubsetAutomaton):
        return machine_to_tree(getattr(machine, "split_from", None) or machine)
    written = machine.written
    return {
        "format": FORMAT,
        "version": 2,
        "class": machine.kind,
        "determinize": True,
        "start": written.start,
        "blank": written.blank,
        "states": list(written.states),
        "symbols": list(written.symbols),
        "accept": sorted(written.accept),
        "rules": [{"state": rule.state, "read": list(rule.read), "next": rule.next} for rule in written.rules],
    }


def document_to_tree(document: Document) -> dict[str, Any]:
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
    tree = written_to_tree(document.machine)
    return {"format": FORMAT, "version": tree["version"], **given, **tree}


def write_json(document: Document) -> str:
    return dump_json(document_to_tree(document)) + "\n"


def write_toml(document: Document) -> str:
    import tomli_w

    return tomli_w.dumps(document_to_tree(document))


def _each(entries: Sequence[Any]) -> Any:
    """One entry for each tape or stack; with just one, the entry stands alone."""
    listed = [entry if isinstance(entry, str) else list(entry) for entry in entries]
    return listed[0] if len(listed) == 1 else listed


def _body(machine: Machine) -> dict[str, Any]:
    head: dict[str, Any] = {"class": machine.kind}
    if isinstance(machine, TuringMachine):
        return head | {
            "tapes": machine.tapes,
            "start": machine.start,
            "blank": machine.blank,
            "states": list(machine.states),
            "symbols": _each(machine.symbols),
            "accept": sorted(machine.accept),
            "reject": sorted(machine.reject),
            "otherwise": machine.otherwise,
            **({"aliases": dict(machine.aliases)} if machine.aliases else {}),
            "rules": [
                {
                    "state": r.state,
                    "read": _each(r.read),
                    "write": _each(r.write),
                    "move": _each(r.move),
                    "next": r.next,
                }
                for r in machine.rules
            ],
        }
    if isinstance(machine, Automaton):
        return head | _automaton(machine)
    if isinstance(machine, Grammar):
        return head | {
            "start": machine.start,
            "blank": machine.blank,
            "symbols": list(machine.symbols),
            "stack_symbols": list(machine.stack_symbols),
            "rules": [{"left": rule.left, "right": list(rule.right)} for rule in machine.rules],
        }
    if isinstance(machine, DottedShift):
        return head | {
            "domain": list(machine.domain),
            "blank": machine.blank,
            "symbols": list(machine.symbols),
            "rules": [{"read": _each(r.read), "write": _each(r.write), "shift": r.shift} for r in machine.rules],
        }
    assert isinstance(machine, InteractiveMachine)
    return head | _interactive(machine)


def _automaton(machine: Automaton) -> dict[str, Any]:
    stacks = {
        "stacks": len(machine.stacks),
        "stack": _each(machine.stacks),
        "stack_symbols": _each(machine.stack_symbols),
        "accept_by": machine.accept_by,
    }
    return {
        "start": machine.start,
        "blank": machine.blank,
        "endless": machine.endless,
        "states": list(machine.states),
        "symbols": list(machine.symbols),
        "accept": sorted(machine.accept),
        **(stacks if machine.stacks else {}),
        **({"intermediate": dict(machine.intermediate)} if machine.intermediate else {}),
        "rules": [
            {"state": rule.state, "read": list(rule.read)}
            | ({"pop": _each(rule.pop), "push": _each(rule.push)} if machine.stacks else {})
            | {"next": rule.next}
            for rule in machine.rules
        ],
    }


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
    return {"input_side": machine.input_side, "sides": sides, "stages": stages}
