"""State diagrams in DOT, the language of Graphviz. Nodes are numbered, so a name is only ever a label."""

from __future__ import annotations

from collections.abc import Iterator

from exactnda.formats.document import Document
from exactnda.machines import Automaton, AutomatonRule, InteractiveMachine, TuringMachine, TuringRule
from exactnda.machines.subsets import SubsetAutomaton
from exactnda.machines.words import Word
from exactnda.support.errors import InputError

LONGEST_IN_A_CIRCLE = 7
_PIECE = 2000
"""Graphviz limits the length of a quoted string, but joins several."""


def write_dot(document: Document) -> str:
    machine = document.machine
    if isinstance(machine, (TuringMachine, Automaton)):
        body = list(_diagram(machine, "s"))
    else:
        body = list(_clusters(machine)) if isinstance(machine, InteractiveMachine) else []
    if not body:
        raise InputError("this machine has no states, and so no state diagram; --format latex lists its rules")
    style = ["rankdir=LR;", "nodesep=0.35;", "node [shape=circle, margin=0.03];", "edge [fontsize=12, arrowsize=0.7];"]
    return "digraph machine {\n" + "".join(f"  {line}\n" for line in (*style, *body)) + "}\n"


def _clusters(machine: InteractiveMachine) -> Iterator[str]:
    for n, component in enumerate(machine.components):
        if isinstance(component.machine, (TuringMachine, Automaton)):
            yield f"subgraph cluster_{n} {{"
            yield f'  label={_quoted(_visible(component.name))}; style=rounded; margin=24; color="gray50";'
            yield from (f"  {line}" for line in _diagram(component.machine, f"c{n}s"))
            yield "}"


def _diagram(machine: TuringMachine | Automaton, prefix: str) -> Iterator[str]:
    written = machine.written if isinstance(machine, SubsetAutomaton) else machine
    nodes = {state: f"{prefix}{n}" for n, state in enumerate(written.states)}
    by_empty_stack = isinstance(machine, Automaton) and machine.accept_by == "empty"
    yield f'{prefix}tart [shape=none, label="", width=0, height=0];'
    for state, node in nodes.items():
        is_long = len(state) > LONGEST_IN_A_CIRCLE
        looks = ", shape=ellipse" if is_long else ""
        if state in written.accept and not by_empty_stack:
            looks = f"{looks}, peripheries=2" if is_long else ", shape=doublecircle"
        elif isinstance(machine, TuringMachine) and state in machine.reject:
            looks += ", style=dashed"
        yield f"{node} [label={_quoted(_visible(state))}{looks}];"
    yield f"{prefix}tart -> {nodes[written.start]};"
    labels: dict[tuple[str, str], list[str]] = {}
    for rule in written.rules:
        labels.setdefault((rule.state, rule.next), []).append(_label(rule))
    is_finite = isinstance(machine, Automaton) and not machine.stacks
    per_line = 6 if is_finite else 1
    for (source, target), merged in labels.items():
        lines = [", ".join(merged[n : n + per_line]) for n in range(0, len(merged), per_line)]
        label = _quoted((",\n" if is_finite else "\n").join(lines))
        yield f"{nodes[source]} -> {nodes[target]} [label={label}];"


def _label(rule: TuringRule | AutomatonRule) -> str:
    if isinstance(rule, TuringRule):
        tapes = zip(rule.read, rule.write, rule.move, strict=True)
        return " | ".join(f"{_symbol(read)} → {_symbol(write)}, {move}" for read, write, move in tapes)
    stacks = " | ".join(f"{_word(pop)} → {_word(push)}" for pop, push in zip(rule.pop, rule.push, strict=True))
    return f"{_word(rule.read)}, {stacks}" if stacks else _word(rule.read)


def _word(word: Word) -> str:
    return " ".join(map(_symbol, word)) or "ε"


def _symbol(symbol: str) -> str:
    """One that could pass for the empty word or for a label's punctuation is quoted."""
    shown = _visible(symbol).replace(" ", "␣")
    return f"‘{shown}’" if symbol in ("ε", "|", "→") or "," in symbol else shown


def _visible(name: str) -> str:
    shown = "".join(c if c.isprintable() else f"[U+{ord(c):04X}]" for c in name)
    return shown if shown == shown.strip() else shown.replace(" ", "␣")


def _quoted(text: str) -> str:
    """In a label Graphviz expands entities, and escapes that begin with a backslash."""
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n"})
    return " + ".join(f'"{text[n : n + _PIECE].translate(escapes)}"' for n in range(0, len(text), _PIECE))
