"""Machines of the package automata-lib. They are told by their attributes; it is not imported."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from exactnda.formats.common import end_marker, finite_automaton
from exactnda.formats.document import Document
from exactnda.machines import AutomatonRule, FiniteStateMachine, Machine, PushdownAutomaton, TuringMachine, TuringRule
from exactnda.machines.subsets import NondeterministicAutomaton
from exactnda.machines.words import Word
from exactnda.support.errors import InputError
from exactnda.support.options import ReadOptions

_MODES = {"final_state": "final", "empty_stack": "empty", "both": "either"}


def convert(source: Any, options: ReadOptions) -> Document:
    """The document for an object of automata-lib. Any other object is an `InputError`."""
    classes = {kind.__name__ for kind in type(source).__mro__ if kind.__module__.startswith("automata.")}
    if not classes & {"DFA", "NFA", "DPDA", "DTM", "MNTM"}:
        found = "nondeterministic, and a network follows one run" if classes else "not a machine, a path or a name"
        raise InputError(
            f"a {type(source).__name__} is {found}; of automata-lib, DFA, NFA, DPDA, DTM and MNTM are read"
        )
    name = {state: _name(state) for state in source.states}
    if len(set(name.values())) < len(name):
        raise InputError("two states have the same name as text")
    # Sets have no order of their own, so the numbering goes by name.
    states = tuple(dict.fromkeys([name[source.initial_state], *sorted(name.values())]))
    final = frozenset(name[state] for state in source.final_states)
    rows = [
        (name[s], key, action)
        for s in sorted(source.transitions, key=_name)
        for key, action in _sorted(source.transitions[s])
    ]
    machine: Machine
    if "DFA" in classes:
        blank = end_marker("_", source.input_symbols)
        moves = tuple(AutomatonRule(state, (symbol,), name[target]) for state, symbol, target in rows)
        machine = FiniteStateMachine(
            moves, states[0], final, blank, False, states, _alphabet(blank, source.input_symbols)
        )
    elif "NFA" in classes:
        blank = end_marker("_", source.input_symbols)
        moves = tuple(
            AutomatonRule(state, (symbol,) if symbol else (), target)
            for state, symbol, targets in rows
            for target in sorted(map(name.__getitem__, targets))
        )
        written = NondeterministicAutomaton(
            moves, states[0], final, blank, states, _alphabet(blank, source.input_symbols)
        )
        machine = finite_automaton(written, options, meant=True)
    elif "DPDA" in classes:
        blank = end_marker("_", {*source.input_symbols, *source.stack_symbols})
        moves = tuple(
            AutomatonRule(state, (symbol,) if symbol else (), name[target], ((top,),), (tuple(push),))
            for state, symbol, by_top in rows
            for top, (target, push) in _sorted(by_top)
        )
        alphabets = (
            _alphabet(blank, source.input_symbols),
            ((source.initial_stack_symbol,),),
            (_alphabet(blank, source.stack_symbols),),
        )
        machine = PushdownAutomaton(
            moves, states[0], final, blank, False, states, *alphabets, _MODES[source.acceptance_mode]
        )
    else:
        tapes, blank, rules = getattr(source, "n_tapes", 1), source.blank_symbol, []
        for state, read, action in rows:
            for target, changes in action if "MNTM" in classes else [(action[0], [action[1:]])]:
                write, move = zip(*((symbol, move.replace("N", "S")) for symbol, move in changes), strict=True)
                rules.append(TuringRule(state, read if "MNTM" in classes else (read,), write, move, name[target]))
        symbols = (_alphabet(blank, source.tape_symbols),) * tapes
        machine = TuringMachine(tuple(rules), states[0], blank, tapes, states, symbols, final, otherwise="rejected")
    stated = tuple(sorted(source.input_symbols)) if machine.has_tape else ()
    return Document(machine, type(source).__name__, "automata-lib", stated_input_symbols=stated)


def _name(state: Any) -> str:
    if isinstance(state, frozenset):
        return "{" + ", ".join(sorted(map(_name, state))) + "}"
    return str(state) or "''"


def _sorted(mapping: Any) -> list[tuple[Any, Any]]:
    return sorted(mapping.items(), key=lambda item: item[0])


def _alphabet(blank: str, symbols: Iterable[str]) -> Word:
    return tuple(dict.fromkeys([blank, *sorted(symbols)]))
