"""Machines that cannot start, cannot accept, or have states that no run enters."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress

from exactnda.formats.document import Document
from exactnda.formats.slips.advice import about, setting
from exactnda.machines import Automaton, Grammar, TuringMachine
from exactnda.machines.base import grouped
from exactnda.machines.words import show_word
from exactnda.support.errors import InputError, listing, quote

_ANY_SYMBOL = "\U0010fffd"
"""It stands for whatever else the input may bring to an open alphabet."""

_WARN_OF_THE_START = ("morphett", "turingmachinesimulator")
"""The readers that say themselves that the start state has no rule."""

_HOW_TO_ACCEPT = {
    "dot": "give one the attribute shape=doublecircle",
    "att": "add a line that holds only a state's number",
    "5-tuple": "name one under the key accepting_states",
    "automata-lib": "name one in final_states",
}


def doubts(document: Document) -> Iterator[str]:
    """The first reason why the machine gets nowhere, and its unreachable states."""
    machine, lost = document.machine, _unreachable_states(document)
    # Outside input can lead where no rule does.
    if not document.events:
        if isinstance(machine, Grammar):
            yield from _about_grammar(document, machine)
        elif isinstance(machine, TuringMachine):
            yield from _about_turing_machine(document, machine, lost)
        elif isinstance(machine, Automaton):
            yield from _about_automaton(document, machine, lost)
    # Books declare a rejecting state, and leave out the rules that lead to it.
    implied = machine.reject if document.loose and isinstance(machine, TuringMachine) else ()
    if lost := [state for state in lost if state not in implied]:
        yield f"unreachable from the start state: {listing(lost)}"


def _unreachable_states(document: Document) -> list[str]:
    """The states that no run enters. A wildcard may lead to one only on a symbol that the input has yet to bring."""
    lost = list(document.machine.unreachable_states())
    if lost and document.open_alphabet is not None:
        with suppress(InputError):
            still_lost = set(document.open_alphabet.widen((*document.input, _ANY_SYMBOL)).unreachable_states())
            lost = [state for state in lost if state in still_lost]
    return lost


def _about_turing_machine(document: Document, machine: TuringMachine, lost: list[str]) -> Iterator[str]:
    first = [rule for rule in machine.rules if rule.state == machine.start]
    if machine.rules and not first:
        if document.format not in _WARN_OF_THE_START:
            yield _without_rule(machine.start)
    elif first and not any(set(rule.read[1:]) <= {machine.blank} for rule in first):
        yield (
            f"no rule can fire from the start: all tapes but the first begin blank, and the state "
            f"{quote(machine.start)} has no rule for {quote(machine.blank)} on them; see --blank and --start"
        )
    elif machine.accept and machine.accept.issubset(lost):
        yield _cut_off(machine.start)


def _about_automaton(document: Document, machine: Automaton, lost: list[str]) -> Iterator[str]:
    written = machine.written_form()
    first = [rule for rule in written.rules if rule.state == written.start]
    is_judged_by_itself = not machine.endless and not document.observers
    needs_final_state = is_judged_by_itself and machine.accept_by == "final"
    if needs_final_state and not written.accept and document.format != "jflap":  # Its reader says so itself.
        yield _without_accepting_state(document, machine)
    if written.rules and not first:
        yield _without_rule(written.start)
    elif first and not any(_fits(rule.pop, machine.stacks) for rule in first):
        yield _wrong_start_stack(document, machine, first[0].pop[0])
    elif needs_final_state and written.accept and written.accept.issubset(lost):
        yield _cut_off(written.start)
    elif needs_final_state and written.accept and machine.stacks:
        yield from _about_missing_stack_symbol(document, machine)
    elif is_judged_by_itself and machine.accept_by == "empty":
        yield from _about_lasting_stack_symbol(document, machine)


def _without_rule(start: str) -> str:
    return f"no rule can fire from the start: the state {quote(start)} has none; --start names another"


def _cut_off(start: str) -> str:
    return f"no accepting state can be reached from {quote(start)}; if that is not the start state, give --start"


def _without_accepting_state(document: Document, machine: Automaton) -> str:
    if document.format in _HOW_TO_ACCEPT:
        advice = _HOW_TO_ACCEPT[document.format]
    elif document.loose is not None:
        advice = 'mark one with *, or add a line such as "accept: q1"'
    else:
        advice = 'name one, as in accept = ["q1"]'
    return f"no state accepts; {advice}" + (", or give --accept empty" if machine.stacks else "")


def _fits(pops: Iterable[tuple[str, ...]], stacks: Iterable[tuple[str, ...]]) -> bool:
    return all(stack[: len(pop)] == pop for pop, stack in zip(pops, stacks, strict=True))


def _wrong_start_stack(document: Document, machine: Automaton, popped: tuple[str, ...]) -> str:
    cause = "no rule can fire from the start"
    if len(machine.stacks) > 1:
        return f"{cause}: none of the state {quote(machine.start)} fits what the stacks start with; see the key stack"
    content = f"with {quote(show_word(machine.stacks[0]))}" if machine.stacks[0] else "empty"
    return (
        f"{cause}: the stack starts {content}, which fits no rule of the state {quote(machine.start)}; "
        f"if it starts with {quote(popped[0])}, {setting(document, 'stack', popped[0])}"
    )


def _about_missing_stack_symbol(document: Document, machine: Automaton) -> Iterator[str]:
    """A warning if every way to an accepting state pops a symbol that cannot be on the stack."""

    def on_stacks(words: Iterable[tuple[str, ...]]) -> list[tuple[int, str]]:
        return [(k, symbol) for k, word in enumerate(words) for symbol in word]

    steps = [([rule.state, *on_stacks(rule.pop)], [rule.next, *on_stacks(rule.push)]) for rule in machine.rules]
    possible = _consequences([([], [machine.start, *on_stacks(machine.stacks)]), *steps])
    if not possible.isdisjoint(machine.accept):
        return
    needed = (symbol for rule in machine.rules if rule.state in possible for symbol in on_stacks(rule.pop))
    if lacking := next((symbol for symbol in needed if symbol not in possible), None):
        _, missing = lacking
        advice = f"if the stack starts with it, {setting(document, 'stack', missing)}"
        yield about(document, missing, f"is popped but never pushed, so no accepting state can be reached; {advice}")


def _about_lasting_stack_symbol(document: Document, machine: Automaton) -> Iterator[str]:
    """A warning if the stack must become empty, and no rule takes off what it starts with."""
    for k, stack in enumerate(machine.stacks):
        removed = {
            symbol
            for rule in machine.rules
            for symbol in set(rule.pop[k])
            if rule.push[k].count(symbol) < rule.pop[k].count(symbol)
        }
        if lasting := [symbol for symbol in stack if symbol not in removed]:
            advice = "give --accept final" if machine.accept else "name its accepting states"
            doubt = f"never leaves the stack, so no word is accepted by empty stack; if it accepts by state, {advice}"
            yield about(document, lasting[0], doubt)
            return


def _about_grammar(document: Document, grammar: Grammar) -> Iterator[str]:
    terminals = list(grammar.symbols)
    productive = _consequences([([], terminals), *((rule.right, [rule.left]) for rule in grammar.rules)])
    if grammar.start in productive:
        return
    if "/" in terminals and document.loose is not None:
        yield about(document, "/", "is a terminal, so the grammar derives no word; write | between alternatives")
    else:
        yield (
            f"the grammar derives no word: no derivation from {quote(grammar.start)} ever ends; add the missing "
            "alternative, such as ε, or name another start symbol with --start"
        )


def _consequences(steps: Iterable[tuple[Iterable[Hashable], Iterable[Hashable]]]) -> set[Hashable]:
    """All that follows from steps, each of which gives its second part once all of its first part is known.

    >>> sorted(_consequences([("", "a"), ("a", "b"), ("ab", "c"), ("cx", "d")]))
    ['a', 'b', 'c']
    """
    listed = [(set(needs), gives) for needs, gives in steps]
    waiting = grouped((need, step) for step in listed for need in step[0])
    pending = [fact for needs, gives in listed if not needs for fact in gives]
    known: set[Hashable] = set()
    while pending:
        known.add(fact := pending.pop())
        for needs, gives in waiting.pop(fact, ()):
            needs.remove(fact)
            if not needs:
                pending.extend(gives)
    return known
