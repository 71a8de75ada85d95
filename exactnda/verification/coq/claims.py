"""What a folder's data claims, in words; and that the claim is not an empty one."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from typing import Any

from exactnda.machines.base import counted
from exactnda.support.errors import InputError
from exactnda.verification.coq.terms import Term

SHOWN = 48
_WAYS = {
    "By_state": "that accepts by final state",
    "By_empty_stacks": "that accepts by empty stack",
    "By_either": "that accepts by final state or empty stack",
    "Never": "on an endless input",
}


def require_substance(values: Mapping[str, Any]) -> None:
    """A rule beyond the declared states or symbols would never fire, so the theorem would not be about it."""
    states, alphabets, start, accepting, rejecting, table = values["the_machine"].arguments
    rules = table.arguments[-1]
    named = [start, *accepting, *rejecting, *(rule.arguments[end] for rule in rules for end in (0, -1))]
    if len(alphabets) < 2 or max(named) >= states:
        raise InputError("the machine needs two sides, and all of its states must be counted", place="the_machine")
    for number, rule in enumerate(rules, start=1):
        words = _words_by_side(rule)
        fits = len(words) == len(alphabets) and all(
            s < count for w, count in zip(words, alphabets, strict=True) for s in w
        )
        if not fits:
            raise InputError("it does not fit the machine's sides and symbols", place=f"the_machine, rule {number}")
    ones, _, groups = values["the_network"].arguments
    numbers = [*ones, *(unit.arguments[0] for group in groups for unit in group)]
    if len(set(numbers)) < len(numbers):
        raise InputError("two units have the same number", place="the_network")


def _words_by_side(rule: Term) -> list[list[int]]:
    _, read, changes, _ = rule.arguments
    if rule.name == "Move":
        first, *others = [pop + push for pop, push in changes] or [[]]
        return [first, read, *others]
    tapes = zip(read, changes, strict=True) if len(read) == len(changes) else ()
    return [[symbol, written] for symbol, (written, _) in tapes for _ in "lr"]


def in_words(values: Mapping[str, Any]) -> list[str]:
    """The two theorems."""
    states, alphabets, start, accepting, rejecting, table = values["the_machine"].arguments
    ones, point, groups = values["the_network"].arguments
    units = len({*ones, *point, *(unit.arguments[0] for group in groups for unit in group)})
    if table.name == "Turing":
        kind = f"a Turing machine of {counted(len(alphabets) // 2, 'tape')}"
    else:
        kind = f"an automaton {_WAYS[table.arguments[0].name]}"
    sizes = f"{counted(states, 'state')}, {' | '.join(map(str, alphabets))} symbols on its sides"
    lines = [
        f"The machine is {kind}, with {sizes} and {counted(len(table.arguments[-1]), 'rule')}. "
        f"The network has {counted(units, 'unit')}.",
        f"Theorem simulation: under the {values['the_encoding'].arguments[0].name} encoding, from any configuration "
        "with finite contents and after any number of steps, the network is at the encoding of the machine's "
        "configuration.",
    ]
    for run in values["the_runs"]:
        origin, steps, finish, outcome = run.arguments
        begins = "the start state" if origin.arguments[0] == start else "a state other than the start"
        lines.append(
            f"Theorem runs: from {_shown(origin)} ({begins}), the machine takes {counted(steps, 'step')} to "
            f"{_shown(finish)}: {outcome.name.lower()}. The network is then at its encoding."
        )
    if not values["the_runs"]:
        lines.append("No run is claimed.")
    way = None if table.name == "Turing" else table.arguments[0].name
    if accepting or rejecting or way not in (None, "Never"):
        deciding = "state" if way in (None, "By_state") else "state and stack"
        lines.append(f"Acceptance is read off the last {deciding}, and is not in the network.")
    lines.append("States and symbols are given by number, nearest first. Compare the table in Data.v with your own.")
    if values["is_derived"].name == "true":
        lines.append("This machine was derived from the one that was written. Coq did not see the derivation.")
    return lines


def _shown(configuration: Term) -> str:
    state, sides = configuration.arguments
    texts = []
    for word in sides:
        text = " ".join(map(str, word[:SHOWN]))
        if len(word) > SHOWN:
            text += f" [{len(word) - SHOWN:,} more; sha256 {hashlib.sha256(str(word).encode()).hexdigest()[:32]}]"
        texts.append(text)
    return f"state {state} with '{' | '.join(texts)}'"
