"""JFLAP's finite automata, pushdown automata and grammars."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from xml.etree.ElementTree import Element

from exactnda.formats.common import chosen_start, end_marker, open_document, require_few_rules, with_unused
from exactnda.formats.document import Document, ReadOptions
from exactnda.formats.jflap.structure import NO_FINAL_STATE, Graph, Transition
from exactnda.machines import Automaton, AutomatonRule, FiniteStateMachine, Grammar, Production, PushdownAutomaton
from exactnda.support.errors import InputError, quote
from exactnda.words import Word


def _literal_epsilon(text: str, place: str) -> list[str]:
    return [f"{place}: {text} is an ordinary symbol in a file; an empty element means no symbol"] * (text in ("λ", "ε"))


def _labels(transition: Transition, warnings: list[str]) -> list[str]:
    """The words that a finite automaton's transition reads."""
    label, place = transition.element.findtext("read", ""), transition.place
    if "[" not in label:
        if "," in label.strip(","):
            warnings.append(
                f"{place}: {quote(label)} is one word of {len(label)} characters, as in JFLAP, not a choice"
            )
        return [label]
    ends = label[label.index("[") + 1 :][:3:2]
    if len(ends) < 2:
        warnings.append(f"{place}: {quote(label)} is too short for a range such as [0-9], and is read as it stands")
        return [label]
    if not re.fullmatch(r"\[.-.\]", label) or ends[0] > ends[1]:
        warnings.append(
            f"{place}: as in JFLAP 7, {quote(label)} is one character from {quote(ends[0])} to {quote(ends[1])}"
        )
    return [chr(code) for code in range(ord(ends[0]), ord(ends[1]) + 1)]


def _closing_moves(rules: list[AutomatonRule], final: frozenset[str]) -> list[AutomatonRule]:
    """One move of each cycle that reads nothing, such that a finite automaton accepts the same words without it.

    It leaves a final state if the cycle has one, so every way into the cycle still reaches that state.
    """
    distinct = dict.fromkeys(rules)
    choices = Counter(rule.state for rule in distinct)
    unvisited = {rule.state: rule for rule in distinct if not rule.read and choices[rule.state] == 1}
    closing = []
    for state in list(unvisited):
        path = []
        while state in unvisited:
            path.append(unvisited.pop(state))
            state = path[-1].next
        sources = [rule.state for rule in path]
        if state in sources:
            cycle = path[sources.index(state) :]
            closing.append(max(reversed(cycle), key=lambda rule: rule.state in final))
    return closing


def automaton(graph: Graph, pushdown: bool, options: ReadOptions) -> Document:
    rules, warnings = [], list(graph.warnings)
    for transition in graph.transitions:
        source, target, element, place = transition
        read, pop, push = (element.findtext(tag, "") for tag in ("read", "pop", "push"))
        warnings += [warning for text in (read, pop, push) for warning in _literal_epsilon(text, place)]
        if pushdown:
            rules.append(AutomatonRule(source, tuple(read), target, (tuple(pop),), (tuple(push),), place))
        else:
            rules += [AutomatonRule(source, tuple(word), target, place=place) for word in _labels(transition, warnings)]
            require_few_rules(len(rules))
    if not pushdown:
        closing = dict.fromkeys(_closing_moves(rules, graph.final))
        rules = [rule for rule in rules if rule not in closing]
        warnings += [
            f"{rule.place} closes a cycle of moves without input and is left out, so that a run ends, as in JFLAP"
            for rule in closing
        ]
    used = [symbol for rule in rules for word in (*rule.needs, *rule.push) for symbol in word]

    def widen(extra: Word) -> Automaton:
        given = (tuple(rules), graph.start, graph.final, end_marker("□", [*used, *extra]))
        machine: Automaton = (
            PushdownAutomaton(*given, stacks=(("Z",),), accept_by=options.accept or "final")
            if pushdown
            else FiniteStateMachine(*given)
        )
        return with_unused(machine, graph.states, extra)

    assumptions = ['the stack starts as "Z", as in JFLAP'] * pushdown
    if pushdown and options.accept is None:
        assumptions.append("it accepts by final state, which the file does not say; --accept empty changes it")
    if not graph.final and options.accept != "empty":
        warnings.append(NO_FINAL_STATE + "; try --accept empty" * pushdown)
    return open_document(widen, assumptions, warnings)


def grammar(root: Element, options: ReadOptions) -> Document:
    rules, warnings = [], []
    for count, element in enumerate(root.findall("production"), start=1):
        left, right, place = element.findtext("left", ""), element.findtext("right", ""), f"production {count}"
        if len(left) != 1 or not left.isupper():
            raise InputError(f"the grammar is not context-free: {quote(left)} is not one capital letter", place=place)
        warnings += _literal_epsilon(right, place)
        rules.append(Production(left, tuple(right), place))
    variables = {rule.left for rule in rules}
    for rule in rules:
        for symbol in rule.right:
            if symbol.isupper() and symbol not in variables:
                raise InputError(f"the grammar's variable {quote(symbol)} has no production", place=rule.place)
    start = chosen_start(options.start, rules[0].left if rules else None, variables, "the grammar has no production")

    def widen(extra: Word) -> Grammar:
        machine = Grammar(
            tuple(rules), start, end_marker("□", [*(symbol for rule in rules for symbol in rule.right), *extra])
        )
        return replace(machine, symbols=tuple(dict.fromkeys([*machine.symbols, *extra])))

    assumptions = [] if options.start else [f"the start symbol is the first production's, {quote(start)}"]
    return open_document(widen, assumptions, warnings)
