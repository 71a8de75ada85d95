"""From written transitions to the rules of a Turing machine, a finite automaton or a pushdown automaton.

Most rules decide the class. One that does not fit it is an error.
"""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from exactnda.formats import vocabulary
from exactnda.formats.typed import marks
from exactnda.formats.typed.draft import Draft
from exactnda.formats.typed.lines import unfit
from exactnda.formats.typed.settings import members
from exactnda.formats.typed.transitions import WrittenTransition
from exactnda.machines import AutomatonRule, TuringRule
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, quote

Roles: TypeAlias = tuple[str, ...]

ORDERS = tuple(map("-".join, itertools.permutations(("write", "move", "next"))))
ONE_ODD_NAME = 2
"""The lead that a single name gives: it counts for one order and against the other."""

NO_OUTPUT = "this is a Mealy or Moore machine, and machines with output are not supported; leave the output out"
QUADRUPLES = (
    "these are quadruples, which either write or move, and are not supported; "
    "give each rule a symbol to write and a move, with S to stay"
)


def read(written: list[WrittenTransition], draft: Draft, order: str | None) -> None:
    """Add the rules to the draft. An `order` from `ORDERS` says that they are a Turing machine's."""
    if not written:
        raise InputError("the file has no rules")
    draft.is_in_tuples = True
    rules = _with_arrows(written, draft, is_turing=order is not None)
    states = {marks.unmarked(rule.given[0]).name for rule in rules} | set(members(draft.settings.first("states") or ""))
    rules = [_spread(rule, states) for rule in rules]
    width = Counter(len(rule.given) for rule in rules).most_common(1)[0][0]
    for rule in rules:
        if len(rule.given) != width or not rule.given[0]:
            raise unfit(rule.line, f"like the other rules, which begin with a state and {width - 1} symbol(s)")
        draft.state(rule.given[0], rule.line.place)
    results = [result for rule in rules for result in rule.results or []]
    whole = [result for result in results if len(result) == 2 * width - 1]
    # One sure move shows that an S or an R, which also names a state, is a move in the other rules.
    is_sure = any(_has_move(result, states) for result in whole)
    moving = sum(any(map(vocabulary.move, result)) for result in whole) if is_sure else 0
    if order or 2 * moving > sum(
        len(result) > 1 and not _is_no_rule(result) and not _is_short(result) for result in results
    ):
        _turing(rules, states, draft, order)
    elif width == 2:
        if not any(rule.in_braces for rule in rules):
            refuse_other_kinds(["/".join(result) for result in results], states, rules[0].line.place)
        _finite(rules, states, draft)
    elif width == 3:
        _pushdown(rules, states, draft)
    else:
        raise unfit(rules[0].line, "a rule with a next state, and a symbol and a move L, R or S for each tape")


def refuse_other_kinds(results: Sequence[str], labels: Iterable[str], place: str = "") -> None:
    """Refuse, by name, rules that give a next state with one thing more: a move or a symbol, or else an output."""
    states = {marks.loosely_unmarked(label).name for label in labels}
    pairs = [re.split(r"\s*[/,|]\s*|\s+", text.strip("()")) for text in results if not vocabulary.means_no_rule(text)]
    pairs = [pair for pair in pairs if len(pair) == 2 and not states.isdisjoint(pair)]
    others = [name for pair in pairs for name in pair if name not in states]
    if others and 2 * len(others) > len(results):
        raise InputError(QUADRUPLES if {"L", "R"} & set(map(vocabulary.move, others)) else NO_OUTPUT, place=place)


def _is_short(result: list[str]) -> bool:
    """Whether this is a next state and a move, which among whole rules of a Turing machine writes nothing."""
    return len(result) == 2 and sum(part in ("L", "R") for part in result) == 1


def _has_move(parts: list[str], states: set[str]) -> bool:
    return any(vocabulary.move(part) and part not in states for part in parts) or bool(
        {"L", "R"} & set(parts) and not states.issuperset(parts)
    )


def _is_no_rule(result: list[str]) -> bool:
    return all(map(vocabulary.means_no_rule, result))


def _with_arrows(written: list[WrittenTransition], draft: Draft, *, is_turing: bool) -> list[WrittenTransition]:
    """The rules, with each flat tuple cut where its arrow would stand."""
    flat = [rule for rule in written if rule.results is None]
    if not flat:
        return written
    length = Counter(len(rule.given) for rule in flat).most_common(1)[0][0]
    if length == 4:
        refuse_other_kinds([" ".join(r.given[2:]) for r in flat], (r.given[0] for r in flat), flat[0].line.place)
    for rule in flat:
        if len(rule.given) != length or length == 4:
            raise unfit(rule.line, f"a rule of {5 if length == 4 else length} parts")
    columns = list(zip(*(rule.given for rule in flat), strict=True))
    states = {rule.given[0] for rule in written}
    second, third = (_likeness_to_states(column, states, set()) for column in columns[1:3])
    if length == 3:
        arrow, is_swapped = 2, second > 0 == third
        draft.assumptions.append(f"a rule reads state, {'next, read' if is_swapped else 'read, next'}")
    else:
        has_moves = any(2 * sum(bool(vocabulary.move(v)) for v in column) > len(flat) for column in columns[2:])
        arrow, is_swapped = (length + 1) // 3 if has_moves or is_turing or length > 5 else 3, False
        if not is_turing and second > 0 == _likeness_to_states(sum(columns[2:], ()), states, set()):
            raise unfit(flat[0].line, "a tuple that begins with the state and the symbol that it reads")

    def with_arrow(rule: WrittenTransition) -> WrittenTransition:
        parts = [rule.given[0], *reversed(rule.given[1:])] if is_swapped else rule.given
        return WrittenTransition(parts[:arrow], [parts[arrow:]], rule.line)

    return [with_arrow(rule) if rule.results is None else rule for rule in written]


def _spread(rule: WrittenTransition, states: set[str]) -> WrittenTransition:
    """The rule, with a result such as 1RB cut into its three parts."""
    match rule.results:
        case [[name]] if name not in states and len(rule.given) == 2:
            joined = re.fullmatch(r"([^A-Z]|[A-Z](?=[LR][^A-Z]))([LR])(\w+)|(\w*[0-9₀-₉]|[A-Z])([^A-Z])([LR])", name)
            if joined:
                return rule._replace(results=[list(filter(None, joined.groups()))])
    return rule


def _turing(rules: list[WrittenTransition], states: set[str], draft: Draft, order: str | None) -> None:
    tapes = len(rules[0].given) - 1
    symbols = {symbol for rule in rules for symbol in rule.given[1:]}
    steps: list[tuple[WrittenTransition, list[str]]] = []

    def is_complete(result: list[str]) -> bool:
        is_verdict = len(result) == 1 and vocabulary.verdict_named(result[0])
        writes_nothing = _is_short(result) and symbols.isdisjoint(result)
        return all(result) and bool(len(result) == 2 * tapes + 1 or (tapes == 1 and (is_verdict or writes_nothing)))

    for rule in rules:
        draft.note_symbols(rule.given[1:], rule.line.place)
        results = [result for result in rule.results or [] if not _is_no_rule(result)]
        if not results:
            draft.symbols.append(rule.given[1])
            draft.stops[draft.target(rule.given[0], rule.line.place), tuple(rule.given[1:])] = rule.line.place
        if not all(rule.given) or not all(map(is_complete, results)):
            raise unfit(rule.line, "a rule with a next state, and a symbol and a move for each tape")
        steps += [(rule, result) for result in results]
    whole = [result for _, result in steps if len(result) > 2]
    if not whole:
        return
    roles = _turing_order(whole, states, symbols, order)
    draft.layout_is_assumed = True
    draft.assumptions.append(f"a rule reads state, {'read, ' * tapes}{', '.join(roles)}")
    for rule, result in steps:
        if len(result) < 3:
            draft.assume_once(
                "a rule without a symbol to write leaves the symbol as it is, and one without a move stays"
            )
            following, move = sorted([*result, "S"][:2], key=lambda part: part in ("L", "R", "S"))
            result = [{"write": rule.given[1], "move": move, "next": following}[role] for role in roles]
        place, write = rule.line.place, _pick(result, roles, "write")
        moves = tuple(_move(text, place) for text in _pick(result, roles, "move"))
        state, following = (draft.target(name, place) for name in (rule.given[0], result[roles.index("next")]))
        draft.note_symbols(write, place)
        draft.turing.append(TuringRule(state, tuple(rule.given[1:]), write, moves, following, place))


def _move(text: str, place: str) -> str:
    if move := vocabulary.move(text):
        return move
    raise InputError(f"unknown move {quote(text)}; use L, R or S", place=place)


def _read_word(rule: WrittenTransition, draft: Draft) -> Word:
    word = () if vocabulary.is_empty_word(rule.given[1]) else (rule.given[1],)
    draft.symbols += word
    draft.note_symbols(word, rule.line.place)
    return word


def _require_name(name: str, rule: WrittenTransition, states: set[str]) -> None:
    if name not in states and not re.fullmatch(r"\*?\w[\w'′^\u0300-\u036f-]*\*?", name):
        raise unfit(rule.line, f"a rule: {quote(name)} is no name of a state")


def _finite(rules: list[WrittenTransition], states: set[str], draft: Draft) -> None:
    for rule in rules:
        place, word = rule.line.place, _read_word(rule, draft)
        names = [name for result in rule.results or [] for name in result]
        if len(names) > 1 and not rule.in_braces and not states.issuperset(names):
            raise unfit(rule.line, "a rule with one next state, a set of them in braces, or a symbol and a move too")
        draft.lists_states |= rule.in_braces or len(names) > 1 or not word
        for name in names:
            if name.strip("-–—") and name != "undefined":
                _require_name(name, rule, states)
                state, following = draft.target(rule.given[0], place), draft.target(name, place)
                draft.moves.append(AutomatonRule(state, word, following, place=place))


def _pushdown(rules: list[WrittenTransition], states: set[str], draft: Draft) -> None:
    steps = [(rule, result) for rule in rules for result in rule.results or [] if not _is_no_rule(result)]
    for rule, result in steps:
        if len(result) != 2:
            raise unfit(rule.line, "a pushdown rule such as δ(q, a, Z) = (p, AZ)")
    tops = {rule.given[2] for rule in rules}
    first, second = (_likeness_to_states((result[n] for _, result in steps), states, tops) for n in (0, 1))
    roles = ("push", "next") if second > 0 > first or second > 0 == first else ("next", "push")
    draft.assumptions.append(f"a rule reads state, read, pop, {', '.join(roles)}, with the stack's top on the left")

    def stack_word(text: str, place: str) -> Word:
        """The word's pieces between spaces, which the draft cuts further."""
        word = () if vocabulary.is_empty_word(text) else tuple(text.split())
        draft.note_symbols(word if len(text) == 1 else (), place)
        return word

    for rule, result in steps:
        place, parts = rule.line.place, dict(zip(roles, result, strict=True))
        _require_name(parts["next"], rule, states)
        if re.match(r"(?i)(push|pop|nop|none|no change)\b", parts["push"]):
            raise unfit(rule.line, "a pushdown rule that gives the word that replaces the top, or ε")
        state, following = draft.target(rule.given[0], place), draft.target(parts["next"], place)
        read, pop, push = _read_word(rule, draft), stack_word(rule.given[2], place), stack_word(parts["push"], place)
        draft.moves.append(AutomatonRule(state, read, following, (pop,), (push,), place))


def _pick(values: Sequence[str], roles: Roles, role: str) -> tuple[str, ...]:
    return tuple(value for value, its_role in zip(values, roles, strict=True) if its_role == role)


def _turing_order(results: list[list[str]], states: set[str], symbols: set[str], wanted: str | None) -> Roles:
    """The role of each member of a Turing machine's results. Books differ, so the whole table decides.

    A next state should be among the states that have rules, and a written symbol among those that are read.

    >>> _turing_order([["1", "R", "B"], ["0", "L", "A"]], {"A", "B"}, {"0", "1"}, None)
    ('write', 'move', 'next')
    """
    tapes = len(results[0]) // 2
    names = {roles: name for name in ([wanted] if wanted else ORDERS) for roles in _layouts(name, tapes)}

    def column(roles: Roles, role: str) -> list[str]:
        return [value for result in results for value in _pick(result, roles, role)]

    moves = {roles: sum(bool(vocabulary.move(value)) for value in column(roles, "move")) for roles in names}
    # With a few wrong moves an order still fits, so that they are reported.
    enough = min(max(moves.values()), 3 * len(results) * tapes // 4 + 1)
    scores = {
        roles: _likeness_to_states(column(roles, "next"), states, symbols)
        - _likeness_to_states(column(roles, "write"), states, symbols)
        for roles in names
        if moves[roles] >= enough
    }
    doubt = ONE_ODD_NAME if states & symbols else 0
    best, *rivals = (roles for roles, score in scores.items() if score >= max(scores.values()) - doubt)
    for rival in rivals:
        if any(column(rival, role) != column(best, role) for role in ("write", "next")):
            raise InputError(
                f"after state and symbol a rule could read {', '.join(best)} or {', '.join(rival)}; "
                f"say which with --from {names[best]} or --from {names[rival]}"
            )
    return best


def _layouts(order: str, tapes: int) -> list[Roles]:
    """The roles that an order may mean. With several tapes, symbols and moves stand in two groups or in pairs."""
    roles = order.split("-")
    grouped = tuple(role for role in roles for _ in range(1 if role == "next" else tapes))
    if roles[0] == "next":
        return [grouped, ("next", *roles[1:] * tapes)]
    return [grouped, (*roles[:2] * tapes, "next")] if roles[2] == "next" else [grouped]


def _likeness_to_states(column: Iterable[str], states: set[str], symbols: set[str]) -> int:
    """How many of these names are states, or numbered like them, less how many are symbols."""
    stems = {_stem(state) for state in states} - {_stem(symbol) for symbol in symbols} - {""}
    return sum((name in states or _stem(name) in stems) - (name in symbols) for name in set(column))


def _stem(name: str) -> str:
    match = re.fullmatch(r"([^\W\d_₀-₉]+)_?[0-9₀-₉]+", name)
    return match[1] if match else ""
