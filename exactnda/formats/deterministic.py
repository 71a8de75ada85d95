"""From rules as written to a deterministic machine. Rules that are deterministic already stay as they are."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from exactnda.formats.common import with_unused
from exactnda.formats.document import ReadOptions
from exactnda.machines import Automaton, AutomatonRule, FiniteStateMachine, Grammar, Machine, Production
from exactnda.machines.base import Nondeterministic
from exactnda.machines.subsets import NondeterministicAutomaton, determinize

END = "(end)"
"""The accepting state of a right-linear grammar's automaton."""

RIGHT_LINEAR = (
    "the grammar is right-linear but not LL(1), so it is read as a finite automaton with its nonterminals as states; "
    "that is part of reading, and is trusted, not checked"
)


def finite_automaton(written: NondeterministicAutomaton, options: ReadOptions, *, meant: bool) -> Automaton:
    """`meant` says that the file's format or notation allows choices; otherwise a clash may be a slip."""
    if not (meant or options.determinize) or not _has_silent_loop(written.rules):
        try:
            return FiniteStateMachine(
                written.rules, written.start, written.accept, written.blank, False, written.states, written.symbols
            )
        except Nondeterministic as clash:
            if not (meant or options.determinize):
                clash.cause += "; if that is meant, give --determinize"
                raise
    return determinize(written, options.max_states)


def as_written(
    rules: Iterable[AutomatonRule],
    start: str,
    accept: frozenset[str],
    blank: str,
    states: Iterable[str] = (),
    symbols: Iterable[str] = (),
) -> NondeterministicAutomaton:
    """The default numbering, then those of `states` and `symbols` that no rule uses."""
    return with_unused(NondeterministicAutomaton(tuple(rules), start, accept, blank), states, symbols)


def _has_silent_loop(rules: Sequence[AutomatonRule]) -> bool:
    """Followed rule by rule, such a loop would never end, though the word is simply rejected."""
    onward = {rule.state: rule.next for rule in rules if not rule.read}
    while onward:
        state, path = next(iter(onward)), set()
        while state in onward:
            path.add(state)
            state = onward.pop(state)
        if state in path:
            return True
    return False


def recognizer(
    rules: Sequence[Production], start: str, blank: str, options: ReadOptions, symbols: Iterable[str] = ()
) -> Machine:
    """A top-down recognizer, or else a right-linear grammar's automaton. `symbols` are further ones of the input."""
    try:
        grammar = Grammar(tuple(rules), start, blank)
    except Nondeterministic as refusal:
        return right_linear(rules, start, blank, options, symbols, refusal)
    return replace(grammar, symbols=tuple(dict.fromkeys([*grammar.symbols, *symbols])))


def right_linear(
    rules: Sequence[Production],
    start: str,
    blank: str,
    options: ReadOptions,
    symbols: Iterable[str],
    refusal: Nondeterministic,
) -> Automaton:
    """A → w B is a rule from A to B on w, and A → w one to the accepting state. Other grammars get the `refusal`."""
    nonterminals = dict.fromkeys(rule.left for rule in rules)
    if any(symbol in nonterminals for rule in rules for symbol in rule.right[:-1]):
        raise refusal
    end = END
    while end in nonterminals:
        end += "'"
    moves = [
        AutomatonRule(rule.left, rule.right[:-1], rule.right[-1], place=rule.place)
        if rule.right and rule.right[-1] in nonterminals
        else AutomatonRule(rule.left, rule.right, end, place=rule.place)
        for rule in rules
    ]
    return determinize(as_written(moves, start, frozenset([end]), blank, nonterminals, symbols), options.max_states)


def grammar_notes(machine: Machine) -> list[str]:
    """What to say of a grammar that was read as this machine."""
    return [] if isinstance(machine, Grammar) else [RIGHT_LINEAR]
