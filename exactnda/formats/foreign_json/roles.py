"""What the keys of a finite automaton's JSON mean. Programs differ in their words, and in how they join them."""

from __future__ import annotations

import re
from collections.abc import Mapping

from exactnda.formats import unsupported
from exactnda.formats.foreign_json import keys
from exactnda.support.errors import InputError, quote
from exactnda.support.tree import Node

OF_AUTOMATON = {
    "states": "(all|setof)?states|stateset|q",
    "alphabet": "(input)?(alphabets?|symbols|letters)|inputs|sigma|σ",
    "start": "(initial|init|start|starting)(states?)?|initials|[qs]0",
    "accept": "(accept|accepting|accepted|acceptance|final|end)(states?)?|finals|accepts|f",
    "moves": "transitions?(functions?|table|relation|map)?|trans|tfunc|delta|δ|moves|edges",
    "kind": "(automaton|machine)?(type|kind)",
    "remark": "allowpartial|(is)?(dfa|nfa|deterministic)",
}
OF_MOVE = {
    "from": "(from|source|src|current|start|origin)(state)?|state(from)?",
    "symbol": "(input|read|with|on)(symbols?|char|letter)?|symbols?|letter|char|character|label",
    "to": "(to|target|next|destination|dest|dst|end|new)(states?)?|targets|stateto",
}

_PUSHDOWN = re.compile("pushdown|^[dn]?pda$|stack|^(pop|push)")
_TURING = re.compile("turing|^[dn]?tm$|tape|blank|direction|^(writ|(move|dir)$)")
_OUTPUT = re.compile("output|^out$|transducer")
_WEIGHT = re.compile("probab|^prob$|weight|stochastic|markov|^(mdp|pfa)$")
_FINITE = re.compile("(e|eps|epsilon|ε|lambda)?([dn]?f(a|sa|sm)|nfae|(non)?deterministic)?(finite(state)?automaton)?")


def has_moves(plain_keys: set[str]) -> bool:
    return any(re.fullmatch(OF_AUTOMATON["moves"], key) for key in plain_keys)


def other_class(machine: str, sign: str, place: str) -> InputError:
    """The error for a machine with a tape or a stack. `sign` says what shows it."""
    instead = "write its rules as a table, or in exactnda's own JSON, which `exactnda convert` shows"
    return InputError(f"{sign}, so this is a {machine}, which is not read from such JSON; {instead}", place=place)


def require_finite(word: str, sign: str, place: str) -> None:
    """Refuse a machine of another kind, if this key or value shows one."""
    plain = keys.plain(word)
    if _PUSHDOWN.search(plain):
        raise other_class("pushdown automaton", sign, place)
    if _TURING.search(plain):
        raise other_class("Turing machine", sign, place)
    if "mealy" in plain:
        raise unsupported.mealy(sign, place)
    if "moore" in plain:
        raise unsupported.moore(sign, place)
    if _OUTPUT.search(plain):
        raise unsupported.mealy_or_moore(sign, place)
    if _WEIGHT.search(plain):
        raise unsupported.probabilistic(sign, place)


def require_finite_kind(kind: Node) -> None:
    """Refuse a file that calls itself anything but a finite automaton."""
    require_finite(kind.text(), f"the file says {quote(kind.text())}", kind.path)
    if not _FINITE.fullmatch(keys.plain(kind.text())):
        raise kind.fail(f"{quote(kind.text())} is not a kind of machine that is read; use DFA or NFA")


def by_role(node: Node, roles: Mapping[str, str], unused: dict[str, str]) -> dict[str, Node]:
    """The entries of an object by their roles. The keys that have none are added to `unused`, with their places."""
    found: dict[str, Node] = {}
    for key in node.fields():
        plain = keys.plain(key)
        role = next((role for role, pattern in roles.items() if re.fullmatch(pattern, plain)), None)
        if plain in keys.REMARKS or role == "remark":
            continue
        if role is None:
            require_finite(key, f"there is a key {quote(key)}", node.path)
            unused.setdefault(key, node.path)
        elif role in found:
            raise node[key].fail(f"this key means the same as {quote(found[role].path)}; keep one of them")
        else:
            found[role] = node[key]
    return found
