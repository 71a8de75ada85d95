"""The theorems of a folder in words, spelt from the values that Coq saw and from no comment."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from exactnda.machines.base import counted
from exactnda.verification.coq.data import NAMES, Term
from exactnda.verification.coq.legend import EMPTY_WORD, Legend, digest

MOST_SYMBOLS = 48
"""The most symbols of a word that are spelt out."""

MOST_RULES = 500
"""The most rules of a table that are spelt out, and the most names of a list."""

_WAYS = {
    "By_state": "that accepts by final state",
    "By_empty_stacks": "that accepts by empty stack",
    "By_either": "that accepts by final state or empty stack",
    "Never": "on an endless input",
}


def in_words(values: Mapping[str, Any], legend: Legend) -> list[str]:
    """The machine, and the two theorems about these values, as lines of text."""
    _, _, start, accepting, rejecting, table = values["the_machine"].arguments
    lines = [
        _sizes(values),
        *_states_and_symbols(values["the_machine"], legend),
        *_table(table, legend),
        f"Theorem simulation: under the {values['the_encoding'].arguments[0].name} encoding, from any configuration "
        "with finite contents and after any number of steps, the network is at the encoding of the machine's "
        "configuration. No two rules clash, and each unit reads only earlier ones.",
        *([_run(run, start, legend) for run in values["the_runs"]] or ["No run is claimed."]),
    ]
    way = None if table.name == "Turing" else table.arguments[0].name
    if accepting or rejecting or way not in (None, "Never"):
        deciding = "state" if way in (None, "By_state") else "state and stack"
        lines.append(f"Acceptance is read off the last {deciding}, and is not in the network.")
    given = "by the names of the folder's legend" if NAMES in values else "by number, since the folder has no legend"
    lines.append(f"States and symbols are given {given}, nearest first. Compare the table with your own.")
    if values["is_derived"].name == "true":
        lines.append("This machine was derived from the one that was written. Coq did not see the derivation.")
    return lines


def _sizes(values: Mapping[str, Any]) -> str:
    states, alphabets, *_, table = values["the_machine"].arguments
    ones, point, groups = values["the_network"].arguments
    units = len({*ones, *point, *(unit.arguments[0] for group in groups for unit in group)})
    if table.name == "Turing":
        kind = f"a Turing machine of {counted(len(alphabets) // 2, 'tape')}"
    else:
        kind = f"an automaton {_WAYS[table.arguments[0].name]}"
    sizes = f"{counted(states, 'state')}, {' | '.join(map(str, alphabets))} symbols on its sides"
    return (
        f"The machine is {kind}, with {sizes} and {counted(len(table.arguments[-1]), 'rule')}. "
        f"The network has {counted(units, 'unit')}."
    )


def _states_and_symbols(machine: Term, legend: Legend) -> list[str]:
    _, _, start, accepting, rejecting, table = machine.arguments
    lines = [f"States: {_joined(legend.states, MOST_RULES)}", f"Start: {legend.states[start]}"]
    lines.append(
        f"Accepting: {_spelt(accepting, legend.states, MOST_RULES)}" if accepting else "No state is accepting."
    )
    if rejecting:
        title = "Rejecting" if table.name == "Turing" else "Never accepting"
        lines.append(f"{title}: {_spelt(rejecting, legend.states, MOST_RULES)}")
    symbols = " | ".join(_joined(names, MOST_RULES) for names in legend.sides)
    if table.name == "Automaton" and table.arguments[0].name == "Never":
        lines.append(f"The input has no blank: after what is shown of it, {legend.sides[1][0]} follows for ever.")
        return [*lines, f"Symbols of each side, a stack's blank first: {symbols}"]
    return [*lines, f"Symbols of each side, the blank first: {symbols}"]


def _table(table: Term, legend: Legend) -> list[str]:
    rules = table.arguments[-1]
    if table.name == "Turing":
        form, lines = "state, read -> write, move, next state", [_turing_rule(rule, legend) for rule in rules]
    else:
        stacks = "; pop/push" if any(rule.arguments[2] for rule in rules) else ""
        form, lines = f"state, read{stacks} -> next state", [_move(rule, legend) for rule in rules]
    if len(lines) > MOST_RULES:
        lines[MOST_RULES:] = [_left_out(lines, MOST_RULES)]
    return [f"Rules ({form}):", *(f"  {line}" for line in lines)] if lines else []


def _turing_rule(rule: Term, legend: Legend) -> str:
    state, read, actions, following = rule.arguments
    tapes = legend.sides[1::2]
    reads = (names[symbol] for names, symbol in zip(tapes, read, strict=True))
    writes = (names[symbol] for names, (symbol, _) in zip(tapes, actions, strict=True))
    moves = (move.name[0] for _, move in actions)
    return " ".join([legend.states[state], *reads, "->", *writes, *moves, legend.states[following]])


def _move(rule: Term, legend: Legend) -> str:
    state, read, changes, following = rule.arguments
    first, unread, *others = legend.sides
    parts = [_spelt(read, unread) or EMPTY_WORD]
    for names, change in zip([first, *others], changes, strict=False):
        parts.append("/".join(_spelt(word, names) or EMPTY_WORD for word in change))
    return f"{legend.states[state]} {'; '.join(parts)} -> {legend.states[following]}"


def _run(run: Term, start: int, legend: Legend) -> str:
    origin, steps, finish, outcome = run.arguments
    begins = "the start state" if origin.arguments[0] == start else "a state other than the start"
    return (
        f"Theorem runs: from {_configuration(origin, legend)} ({begins}), the machine takes {counted(steps, 'step')} "
        f"to {_configuration(finish, legend)}: {outcome.name.lower()}. The network is then at its encoding."
    )


def _configuration(configuration: Term, legend: Legend) -> str:
    state, sides = configuration.arguments
    words = (_spelt(word, names) for word, names in zip(sides, legend.sides, strict=True))
    return f"state {legend.states[state]} with '{' | '.join(words)}'"


def _spelt(numbers: Sequence[int], names: Sequence[str], most: int = MOST_SYMBOLS) -> str:
    return _joined([names[number] for number in numbers], most)


def _joined(texts: Sequence[str], most: int) -> str:
    return " ".join([*texts[:most], _left_out(texts, most)] if len(texts) > most else texts)


def _left_out(texts: Sequence[str], shown: int) -> str:
    """How many texts are not shown, with a digest of them all."""
    whole = "\n".join(texts)
    return f"[{len(texts) - shown:,} more; {digest(whole)}]"
