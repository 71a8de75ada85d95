"""The machine in a diagram that `writer` wrote.

States and rules come from the picture, so an edit counts. The rest comes from the graph's attribute `exactnda`, which
holds keys of the native file as JSON. Earlier releases wrote none, and what it would say is then assumed.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from exactnda.formats import native
from exactnda.formats.acceptors import require_few_moves
from exactnda.formats.document import Document, LooseNotation
from exactnda.formats.dot import foreign
from exactnda.formats.dot.diagram import Arrow, Diagram, diagram_of
from exactnda.formats.dot.drawn import drawn
from exactnda.formats.dot.graph import SETTINGS, Graph
from exactnda.formats.dot.spelling import meant
from exactnda.machines import AutomatonRule, PushdownAutomaton, TuringRule
from exactnda.machines.base import Nondeterministic
from exactnda.machines.subsets import NondeterministicAutomaton, determinize
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, located, quote
from exactnda.support.files import parse_json
from exactnda.support.options import ReadOptions
from exactnda.support.tree import Node

_PLACE = f"the attribute {SETTINGS}"
_MARKER = {"shape": "none", "label": "", "width": "0"}
_SHAPES = {"finite-state": "a, b", "turing": "a → b, R", "pushdown": "a, X → Y X"}


def recognize(graph: Graph) -> bool:
    """Whether the graph has our attribute, or else the very name and nodes that earlier releases wrote."""
    if SETTINGS in graph.attributes:
        return True
    markers = [node for node in graph.nodes.values() if re.fullmatch(r"(c[0-9]+)?start", node.name)]
    states = [node for node in graph.nodes.values() if re.fullmatch(r"(c[0-9]+)?s[0-9]+", node.name)]
    has_our_nodes = bool(markers) and len(markers) + len(states) == len(graph.nodes)
    return graph.name == "machine" and has_our_nodes and all(node.attributes == _MARKER for node in markers)


def read(graph: Graph, options: ReadOptions) -> Document:
    if SETTINGS not in graph.attributes and "start" not in graph.nodes:
        raise InputError(
            "this is the diagram of an interactive network, which lacks the wiring of its components and is not read; "
            "`exactnda convert --format toml` keeps all of the network"
        )
    diagram = diagram_of(graph)
    if SETTINGS not in graph.attributes:
        return _without_settings(_renamed(diagram, meant), options)
    try:
        settings = Node(parse_json(drawn(graph.attributes[SETTINGS])))
        states, symbols = _speller(settings["state_labels"]), _speller(settings["symbol_labels"])
        kind = settings["class"].choice(_SHAPES)
        diagram = _renamed(diagram, states)
        frame = native.document_from_tree(_tree(settings, diagram, options), options)
    except InputError as error:
        if not error.place.startswith("--"):
            error.place = f"{_PLACE}, {error.place}" if error.place else _PLACE
        raise
    written: Any = frame.machine.written_form()
    rules = tuple(_rules(diagram, kind, symbols))
    _require_listed(rules, {symbol for side in frame.machine.sides for symbol in side.tail})
    if kind == "finite-state" and len(diagram.starts) > 1:
        return foreign.finite_document(diagram, [rule for rule in rules if isinstance(rule, AutomatonRule)], options)
    declared = LooseNotation(frozenset(s for side in frame.machine.sides for s in side.tail), verdicts_are_stated=True)
    return Document(_with_rules(written, rules, options), warnings=tuple(diagram.warnings), loose=declared)


def _speller(labels: Node) -> Callable[[str], str]:
    """The function from a label to its name, given the labels that are not their own names."""
    names = {label: labels[label].text() for label in labels.default({}).fields()}
    return lambda label: names.get(label, label)


def _renamed(diagram: Diagram, name: Callable[[str], str]) -> Diagram:
    """The diagram with the names that its labels stand for, and the states in the order of their nodes' numbers."""
    ordered = sorted(diagram.nodes.items(), key=lambda item: (len(item[1].name), item[1].name))
    return replace(
        diagram,
        nodes={name(label): node for label, node in ordered},
        arrows=[arrow._replace(source=name(arrow.source), target=name(arrow.target)) for arrow in diagram.arrows],
        starts=list(map(name, diagram.starts)),
        accept=frozenset(map(name, diagram.accept)),
    )


def _rejecting(diagram: Diagram) -> list[str]:
    return [state for state, node in diagram.nodes.items() if node.attributes.get("style") == "dashed"]


def _tree(settings: Node, diagram: Diagram, options: ReadOptions) -> dict[str, Any]:
    """The native file of the machine, but without rules."""
    tree = {key: value for key, value in settings.value.items() if key not in ("state_labels", "symbol_labels")}
    start = diagram.starts[0] if diagram.starts else options.start
    if start is None or (len(diagram.starts) > 1 and tree["class"] != "finite-state" and options.start is None):
        raise InputError("exactly one arrow must mark the start state", place="--start", settled_by=["start"])
    shown = {"states": list(diagram.nodes), "start": start, "rules": []}
    if tree["class"] == "turing":
        shown["reject"] = _rejecting(diagram)
    return {"format": native.FORMAT, "version": native.NEWEST, "accept": sorted(diagram.accept), **tree, **shown}


def _require_listed(rules: tuple[TuringRule | AutomatonRule, ...], listed: set[str]) -> None:
    for rule in rules:
        words = (rule.read, rule.write) if isinstance(rule, TuringRule) else (*rule.needs, *rule.push)
        if unknown := [symbol for word in words for symbol in word if symbol not in listed]:
            cause = f"the symbol {quote(unknown[0])} is not listed in {_PLACE}; add it there, or delete the attribute"
            raise InputError(cause, place=rule.place)


def _with_rules(written: Any, rules: tuple[TuringRule | AutomatonRule, ...], options: ReadOptions) -> Any:
    """The machine with these rules. A finite automaton to which choices were added is made deterministic."""
    if isinstance(written, NondeterministicAutomaton):
        return determinize(replace(written, rules=_moves(rules)), options.max_states)
    try:
        return replace(written, rules=rules)
    except Nondeterministic:
        if written.kind != "finite-state" or written.endless:
            raise
    names = (written.start, written.accept, written.blank, written.states, written.symbols)
    return determinize(NondeterministicAutomaton(_moves(rules), *names), options.max_states)


def _moves(rules: tuple[TuringRule | AutomatonRule, ...]) -> tuple[AutomatonRule, ...]:
    return tuple(rule for rule in rules if isinstance(rule, AutomatonRule))


def _without_settings(diagram: Diagram, options: ReadOptions) -> Document:
    """The machine in a diagram of an earlier release."""
    before, arrow, _ = (diagram.arrows[0].label if diagram.arrows else "").partition(" → ")
    kind = "finite-state" if not arrow else "pushdown" if ", " in before else "turing"
    rules = tuple(_rules(diagram, kind, meant))
    diagram.assumptions.append("the diagram is of an earlier release, and shows only the symbols that its rules use")
    if kind == "finite-state":
        return foreign.finite_document(diagram, list(_moves(rules)), options)
    if kind == "turing" or len(_moves(rules)[0].pop) == 1:
        return foreign.drafted_document(diagram, rules, options, _rejecting(diagram))
    stacks = ((),) * len(_moves(rules)[0].pop)
    way = options.accept or ("final" if diagram.accept else "empty")
    start = options.start or next(iter(diagram.starts), next(iter(diagram.nodes)))
    machine = PushdownAutomaton(
        _moves(rules), start, diagram.accept, "(end)", states=tuple(diagram.nodes), stacks=stacks, accept_by=way
    )
    warning = f"the stacks are taken to start empty, and --accept to be {way}; convert the machine again to keep both"
    return Document(
        machine, assumptions=tuple(diagram.assumptions), warnings=(warning,), left_open=frozenset(["accept"])
    )


def _rules(diagram: Diagram, kind: str, symbol: Callable[[str], str]) -> Iterator[TuringRule | AutomatonRule]:
    count = 0
    for arrow in diagram.arrows:
        separator = r",\s+" if kind == "finite-state" else r"\s*\n\s*"
        for text in re.split(separator, arrow.label):
            count += 1
            require_few_moves(count, arrow.place)
            with located(place=arrow.place):
                yield _rule(arrow, text, kind, symbol)


def _rule(arrow: Arrow, text: str, kind: str, symbol: Callable[[str], str]) -> TuringRule | AutomatonRule:
    """One rule of a label. No symbol holds a space, so the signs between spaces are the label's own."""

    def word(spelled: str) -> Word:
        return () if spelled == "ε" else tuple(map(symbol, spelled.split()))

    if kind == "turing":
        tapes = [re.fullmatch(r"(\S+) → (\S+), ([LRS])", part) for part in text.split(" | ")]
        if all(tapes):
            read, write, move = zip(*(tape.groups() for tape in tapes if tape), strict=True)
            symbols = (tuple(map(symbol, read)), tuple(map(symbol, write)))
            return TuringRule(arrow.source, *symbols, move, arrow.target, arrow.place)
    elif kind == "pushdown":
        first, _, rest = text.partition(", ")
        stacks = [part.split(" → ") for part in rest.split(" | ")]
        if all(len(stack) == 2 for stack in stacks):
            pop, push = (tuple(map(word, words)) for words in zip(*stacks, strict=True))
            return AutomatonRule(arrow.source, word(first), arrow.target, pop, push, arrow.place)
    elif text and not any("," in piece and not piece.startswith("‘") for piece in text.split()):
        return AutomatonRule(arrow.source, word(text), arrow.target, place=arrow.place)
    raise InputError(f"in a diagram that exactnda wrote, a label is spelled like {_SHAPES[kind]}, unlike {quote(text)}")
