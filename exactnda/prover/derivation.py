"""The check that the machine which the network is built for does what the machine as written does.

Nothing here uses the code that derives a machine. It looks only at the two tables.
"""

from __future__ import annotations

from collections import Counter

from exactnda.machines import Automaton, AutomatonRule, Machine
from exactnda.machines.subsets import SubsetAutomaton
from exactnda.machines.words import Word
from exactnda.support.errors import quote


def find_flaw(machine: Machine) -> str | None:
    """What is wrong with the machine's derivation; None if it is right, or if there is none."""
    if isinstance(machine, SubsetAutomaton):
        return _flaw_in_subsets(machine)
    if isinstance(machine, Automaton) and machine.split_from is not None:
        return _flaw_in_split(machine.split_from, machine)
    return None


def _flaw_in_split(written: Automaton, split: Automaton) -> str | None:
    """What is wrong with the splitting of an automaton's long rules; None if it is right.

    Each chain through the added states must spell one written rule, and each written rule have one chain.

    The split automaton is deterministic, and pushes nothing before a chain ends. So where a written rule fits, it
    follows that rule's chain. Where none fits, it can finish no chain, and stops in a state that does not accept.
    """
    origins = dict(split.intermediate)
    same = ("start", "accept", "accept_by", "blank", "endless", "symbols", "stacks", "stack_symbols")
    if any(getattr(written, name) != getattr(split, name) for name in same) or written.intermediate:
        return "splitting the long rules has changed more than the rules"
    if Counter(split.states) != Counter([*written.states, *origins]):
        return "the split automaton's states are not the written ones and the added ones"
    entering = [rule for rule in split.rules if rule.next in origins]
    if Counter(rule.next for rule in entering) != Counter(list(origins)) or any(any(r.push) for r in entering):
        return "an added state is not entered by exactly one rule that pushes nothing"
    leaving: dict[str, list[AutomatonRule]] = {}
    for rule in split.rules:
        leaving.setdefault(rule.state, []).append(rule)
    # Each added state has one way in, so the chains form trees, and this walk ends.
    chains = [rule for state in written.states for rule in leaving.get(state, ())]
    for chain in chains:
        if chain.next in origins:
            if origins[chain.next] != chain.state:
                return "an added state is reported under the name of another state"
            chains += (_joined(chain, rule) for rule in leaving.get(chain.next, ()))
    if Counter(chain for chain in chains if chain.next not in origins) != Counter(written.rules):
        return "the chains of the split automaton do not spell the written rules"
    return None


def _joined(first: AutomatonRule, second: AutomatonRule) -> AutomatonRule:
    pop = tuple(a + b for a, b in zip(first.pop, second.pop, strict=True))
    return AutomatonRule(first.state, first.read + second.read, second.next, pop, second.push)


def _flaw_in_subsets(machine: SubsetAutomaton) -> str | None:
    """What is wrong with the subset construction of an automaton; None if it is right.

    Each state's set must be just the places at which the written automaton can be after the words that lead there.
    That follows by induction on the word if the start set is right, and every move takes a set to its successor.
    """
    written = machine.written
    is_plain = not (machine.endless or machine.intermediate) and len(machine.sets) == len(machine.states)
    if not is_plain or (machine.blank, machine.symbols) != (written.blank, written.symbols):
        return "making the automaton deterministic has changed more than its states and rules"
    leaving: dict[str, list[AutomatonRule]] = {}
    for rule in written.rules:
        leaving.setdefault(rule.state, []).append(rule)

    def settled(places: set[tuple[str, Word]]) -> frozenset[tuple[str, Word]]:
        """These places, and all that moves without input lead to."""
        pending = [state for state, read in places if not read]
        for state in pending:
            fresh = {rule.next for rule in leaving.get(state, ()) if not rule.read and (rule.next, ()) not in places}
            places.update((target, ()) for target in fresh)
            pending += fresh
        return frozenset(places)

    sets = dict(zip(machine.states, machine.sets, strict=True))
    if sets[machine.start] != settled({(written.start, ())}):
        return "the start set is not the start state with all that moves without input lead to"
    moves: dict[str, dict[Word, object]] = {state: {} for state in machine.states}
    for rule in machine.rules:
        moves[rule.state][rule.read] = sets[rule.next]
    for name, places in sets.items():
        if (name in machine.accept) != any(state in written.accept and not read for state, read in places):
            return f"the set {quote(name)} must accept exactly if it holds an accepting state"
        successors: dict[Word, set[tuple[str, Word]]] = {}
        for state, read in places:
            for rule in leaving.get(state, ()):
                further = rule.read[: len(read) + 1]
                if further and further[:-1] == read:
                    place = (rule.next, ()) if further == rule.read else (state, further)
                    successors.setdefault(further[-1:], set()).add(place)
        if moves[name] != {symbol: settled(reached) for symbol, reached in successors.items()}:
            return f"the moves from the set {quote(name)} are not those of its states"
    return None
