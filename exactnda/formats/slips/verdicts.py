"""States that are named for a verdict which they do not give, or at which a Turing machine does not stop."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

from exactnda.formats.document import Document
from exactnda.formats.slips.advice import SIMULATORS, at, setting
from exactnda.machines import Automaton, TuringMachine
from exactnda.support.errors import quote


class _Meaning(NamedTuple):
    """What a name suggests: the key accept or reject, and whether it could well mean something else."""

    key: str
    is_weak: bool


_PREFIX, _SUFFIX = "(q|s|h|state|q?halt)?", "(state|halt)?"
_NAMES = {
    _Meaning("accept", False): re.compile(f"{_PREFIX}(accept(s|ed|ing)?|acc){_SUFFIX}"),
    _Meaning("reject", False): re.compile(f"{_PREFIX}(reject(s|ed|ing)?|rej){_SUFFIX}"),
    _Meaning("accept", True): re.compile(f"{_PREFIX}(final|yes|success){_SUFFIX}|q[afy]|qfin|ha"),
    _Meaning("reject", True): re.compile(f"{_PREFIX}(no|fail){_SUFFIX}|q[rn]|hr"),
}
_NEIGHBOURS = {"qa": "qb", "qf": "qe", "qy": "qx", "qr": "ql", "qn": "qm", "ha": "hb", "hr": "hl"}
"""For a short name, one which shows that its letter only counts the states, or is a direction."""


def doubts(document: Document) -> Iterator[str]:
    """Warnings for undeclared verdicts, and for declared ones that rules lead on from."""
    machine, loose = document.machine, document.loose
    if document.format in (*SIMULATORS, "ft_turing") or not isinstance(machine, (TuringMachine, Automaton)):
        return
    if not (loose and loose.verdicts_are_stated) and not document.observers:
        yield from _undeclared(document, machine)
    if loose and isinstance(machine, TuringMachine):
        yield from _not_stopping(machine)
        for state in sorted(machine.accept):
            if (meaning := _meaning(state)) and meaning.key == "reject":
                yield f"{quote(state)} is named like a rejecting state, but accepts; if it should not, unmark it"


def _squashed(state: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", state).lower())


@lru_cache(maxsize=256)
def _meaning(state: str) -> _Meaning | None:
    """What the state's name suggests, if anything.

    >>> _meaning("q_Accept").key, _meaning("no").is_weak, _meaning("accumulate")
    ('accept', True, None)
    """
    name = _squashed(state)
    return next((meaning for meaning, pattern in _NAMES.items() if pattern.fullmatch(name)), None)


def _undeclared(document: Document, machine: TuringMachine | Automaton) -> Iterator[str]:
    written = machine if isinstance(machine, TuringMachine) else machine.written_form()
    named = {state: meaning for state in written.states if (meaning := _meaning(state))}
    if not named:
        return
    names = set(map(_squashed, written.states))
    with_exit = {rule.state for rule in written.rules if rule.next != rule.state}
    settled = {*written.accept, *machine.unreachable_states()}
    if isinstance(machine, TuringMachine):
        settled.update(machine.reject, () if document.loose else _never_stopping(machine))
    at_stake = _open_verdicts(document, machine, named)
    for state, (key, is_weak) in named.items():
        if state in settled or state not in at_stake[key]:
            continue
        is_otherwise_explained = state in with_exit or _NEIGHBOURS.get(_squashed(state)) in names
        if is_weak and (is_otherwise_explained or (key == "accept" and written.accept)):
            continue
        kind = "an accepting" if key == "accept" else "a rejecting"
        advice = f"to make it one, {setting(document, key, state)}"
        yield f"{quote(state)} is named like {kind} state, but is not one; {advice}"


def _never_stopping(machine: TuringMachine) -> set[str]:
    """The states that have a rule for whatever the heads see."""
    cases = math.prod(map(len, machine.symbols))
    return {state for state, count in Counter(rule.state for rule in machine.rules).items() if count == cases}


def _open_verdicts(
    document: Document, machine: TuringMachine | Automaton, states: Collection[str]
) -> dict[str, Collection[str]]:
    """For the keys accept and reject, those of the states whose listing under it could change an outcome."""
    if isinstance(machine, TuringMachine):
        return {"accept": states, "reject": states if machine.otherwise == "halted" else ()}
    if machine.endless:
        return {"accept": (), "reject": ()}
    if machine.accept_by != "empty":
        return {"accept": states, "reject": ()}
    if document.loose is None or machine.accept:
        return {"accept": (), "reject": ()}
    # It accepts by empty stack for want of accepting states. That may come to the same where entering one only pops.
    filled = {rule.next for rule in machine.rules if any(rule.push) or not any(rule.pop)}
    return {"accept": filled, "reject": ()}


def _not_stopping(machine: TuringMachine) -> Iterator[str]:
    places: dict[str, str] = {}
    for rule in machine.rules:
        if rule.state in machine.accept or rule.state in machine.reject:
            places.setdefault(rule.state, rule.place)
    for state, place in places.items():
        kind = "accepting" if state in machine.accept else "rejecting"
        cause = f"a rule leads on from the {kind} state {quote(state)}, so the machine does not stop on entering it"
        yield at(place, f"{cause}; if it should, delete that state's rules")
