"""JFLAP's finite automata, pushdown automata, regular expressions and grammars."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache
from xml.etree.ElementTree import Element

from exactnda.formats.common import (
    as_written,
    chosen_start,
    end_marker,
    finite_automaton,
    grammar_notes,
    open_document,
    recognizer,
    require_few_rules,
    with_unused,
)
from exactnda.formats.document import Document
from exactnda.formats.jflap import expression
from exactnda.formats.jflap.structure import NO_FINAL_STATE, StateGraph, Transition
from exactnda.machines import Automaton, AutomatonRule, Machine, Production, PushdownAutomaton
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, quote
from exactnda.support.options import ReadOptions


def _literal_epsilon(text: str, place: str) -> list[str]:
    if text not in ("λ", "ε"):
        return []
    return [f"{place}: {text} is an ordinary symbol in a file; an empty element means no symbol"]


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


def _widening(rules: Iterable[AutomatonRule], with_symbols: Callable[[Word], Automaton]) -> Callable[[Word], Automaton]:
    """The automaton for a word, which is built anew only if the word brings symbols that no rule reads."""
    known = {symbol for rule in rules for symbol in rule.read}
    build = lru_cache(maxsize=2)(with_symbols)
    return lambda word: build(tuple(symbol for symbol in dict.fromkeys(word) if symbol not in known))


def automaton(graph: StateGraph, pushdown: bool, options: ReadOptions) -> Document:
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
    used = [symbol for rule in rules for word in (*rule.needs, *rule.push) for symbol in word]

    def with_symbols(extra: Word) -> Automaton:
        blank = end_marker("□", [*used, *extra])
        if not pushdown:
            written = as_written(rules, graph.start, graph.final, blank, graph.states, extra)
            return finite_automaton(written, options, meant=True)
        way = options.accept or "final"
        machine: Automaton = PushdownAutomaton(
            tuple(rules), graph.start, graph.final, blank, stacks=(("Z",),), accept_by=way
        )
        return with_unused(machine, graph.states, extra)

    assumptions = ['the stack starts as "Z", as in JFLAP'] if pushdown else []
    if pushdown and options.accept is None:
        assumptions.append("it accepts by final state, which the file does not say; --accept empty changes it")
    if not graph.final and options.accept != "empty":
        warnings.append(f"{NO_FINAL_STATE}; try --accept empty" if pushdown else NO_FINAL_STATE)
    document = open_document(_widening(rules, with_symbols), assumptions, warnings)
    return replace(document, left_open=frozenset({"accept"})) if pushdown else document


def regular_expression(root: Element, options: ReadOptions) -> Document:
    # JFLAP's field takes no line break, so one comes from an editor that indented or wrapped the file.
    first, *more = root.findtext("expression", "").split("\n")
    text = "".join(line.strip() for line in (first, *more)) if more else first
    rules, accept = expression.positions(text, options.max_states)
    if options.start not in (None, expression.START):
        raise InputError("a regular expression has no states to start in", place="--start")

    def with_symbols(extra: Word) -> Automaton:
        written = as_written(rules, expression.START, accept, end_marker("□", [*text, *extra]), symbols=extra)
        return finite_automaton(written, options, meant=True)

    note = "the expression is read as an automaton with a state for each symbol; this is part of reading: "
    note += "trusted, not checked"
    document = open_document(_widening(rules, with_symbols), [note], expression.warnings(text))
    return replace(document, derived=("expression",))


def grammar(root: Element, options: ReadOptions) -> Document:
    rules, warnings = [], []
    for count, element in enumerate(root.findall("production"), start=1):
        left, right, place = element.findtext("left", ""), element.findtext("right", ""), f"production {count}"
        if len(left) != 1 or not left.isupper():
            raise InputError(
                f"the grammar is not context-free, as {quote(left)} is not one capital letter, so no stack can "
                "recognize it rule by rule; rewrite it with one variable on each left side, or as a Turing machine",
                place=place,
            )
        warnings += _literal_epsilon(right, place)
        rules.append(Production(left, tuple(right), place))
    variables = {rule.left for rule in rules}
    for rule in rules:
        for symbol in rule.right:
            if symbol.isupper() and symbol not in variables:
                raise InputError(
                    f"the grammar's variable {quote(symbol)} has no production; add one, or write a terminal in "
                    "lower case",
                    place=rule.place,
                )
    start = chosen_start(options.start, rules[0].left if rules else None, variables, "the grammar has no production")

    def widen(extra: Word) -> Machine:
        blank = end_marker("□", [*(symbol for rule in rules for symbol in rule.right), *extra])
        return recognizer(rules, start, blank, options, extra)

    assumptions = [] if options.start else [f"the start symbol is the first production's, {quote(start)}"]
    return open_document(widen, [*assumptions, *grammar_notes(widen(()))], warnings)
