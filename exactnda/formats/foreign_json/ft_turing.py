"""The JSON of ft_turing, a student project in which a Turing machine stops on entering one of its `finals`."""

from __future__ import annotations

import re
from collections.abc import Collection

from exactnda.formats import vocabulary
from exactnda.formats.acceptors import require_few_moves
from exactnda.formats.common import chosen_start, turing_machine
from exactnda.formats.document import Document
from exactnda.formats.foreign_json import keys
from exactnda.machines import TuringRule
from exactnda.support.errors import InputError, listing, quote, suggestion
from exactnda.support.files import parse_json
from exactnda.support.options import ReadOptions
from exactnda.support.tree import Node

_KEYS = ("alphabet", "blank", "states", "initial", "finals", "transitions")
_RULE_KEYS = ("read", "to_state", "write", "action")


def recognize(text: str) -> bool:
    outer = keys.outer_keys(text)
    if "transitions" not in outer or not outer & {"initial", "finals"}:
        return False
    return outer >= set(_KEYS) or all(re.search(rf'"{key}"\s*:', text) for key in _RULE_KEYS)


def read(text: str, options: ReadOptions) -> Document:
    root = Node(parse_json(text))
    warnings = [keys.unused(key) for key in root.fields() if key not in _KEYS and keys.plain(key) not in keys.REMARKS]
    states = dict.fromkeys(map(keys.name, root["states"]))
    alphabet = dict.fromkeys(map(keys.name, root["alphabet"]))
    finals = dict.fromkeys(_listed(node, states, "states") for node in root["finals"])
    rules = []
    for key in root["transitions"].fields():
        entries = root["transitions"][key]
        state = _listed(Node(key, entries.path), states, "states")
        if state not in finals:
            rules += [_rule(state, entry, states, alphabet) for entry in entries]
            require_few_moves(len(rules))
        elif entries.value:
            warnings.append(f"{entries.path}: the machine stops in this final state, so its rules are left out")
    start = chosen_start(options.start or _listed(root["initial"], states, "states"), None, states, "")
    blank = options.blank or _listed(root["blank"], alphabet, "alphabet")
    if blank not in alphabet:
        raise InputError(f"the machine has no symbol {quote(blank)}", place="--blank")
    note = f"the final states ({listing(finals) or 'none'}) mean stop, not accept; without a rule it stops too"
    return Document(
        turing_machine(rules, start, blank, states, alphabet),
        description=keys.description(root),
        assumptions=(note,),
        warnings=tuple(warnings),
    )


def _listed(node: Node, names: Collection[str], key: str) -> str:
    """The name at this node, which must be one of the `names` that the file lists under `key`."""
    name = keys.name(node)
    if name not in names:
        raise node.fail(f"{quote(name)} is not listed under {quote(key)}{suggestion(name, names)}")
    return name


def _rule(state: str, entry: Node, states: Collection[str], alphabet: Collection[str]) -> TuringRule:
    entry.fields((*_RULE_KEYS, "comment", "description"))
    read, write = (_listed(entry[key], alphabet, "alphabet") for key in ("read", "write"))
    move = vocabulary.move(entry["action"].text())
    if move is None:
        raise entry["action"].fail(f"unknown move {quote(entry['action'].text())}; use LEFT or RIGHT")
    return TuringRule(state, (read,), (write,), (move,), _listed(entry["to_state"], states, "states"), entry.path)
