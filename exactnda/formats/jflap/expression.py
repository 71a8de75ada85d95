"""Regular expressions in JFLAP's notation, as Glushkov's automaton.

Each symbol of the expression is a state, named with its place: ``(ab+c)*`` has ``a@2``, ``b@3`` and ``c@5``, besides
``start``. To be in a state is to have just matched that symbol, so no move is without input.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from exactnda.machines import AutomatonRule
from exactnda.support.errors import InputError, quote
from exactnda.support.options import MAX_STATES

START = "start"
EMPTY_WORD = "λε!"
MOVES_PER_STATE = 20
"""So many moves may be made for each state that is allowed; n symbols under one star can need n² of them."""

_OPERATORS_ELSEWHERE = " |∪?[^·∅Øø"


@dataclass
class _Subexpression:
    """A subexpression: whether it matches the empty word, and the places where its other matches begin and end."""

    optional: bool
    first: set[int] = field(default_factory=set)
    last: set[int] = field(default_factory=set)
    starred: bool = False


@dataclass
class _Group:
    """What has been read since a parenthesis opened: whole choices, and the factors of the current one."""

    opened: int
    choices: list[_Subexpression] = field(default_factory=list)
    factors: list[_Subexpression] = field(default_factory=list)


def positions(expression: str, max_states: int) -> tuple[list[AutomatonRule], frozenset[str]]:
    """The rules and the accepting states of the expression's automaton."""
    builder = _ExpressionParser(max_states)
    whole = builder.parse(expression)
    builder.link({0}, whole.first)

    def name(place: int) -> str:
        return f"{expression[place - 1]}@{place}" if place else START

    rules = [
        AutomatonRule(name(source), (expression[target - 1],), name(target), place=f"character {target}")
        for source, target in sorted(builder.moves)
    ]
    return rules, frozenset(map(name, whole.last | ({0} if whole.optional else set())))


def warnings(expression: str) -> list[str]:
    """A warning for each character that is an operator in other notations, but a symbol in JFLAP's."""
    return [
        f"character {expression.index(symbol) + 1}: as in JFLAP, {quote(symbol)} is an ordinary symbol; "
        "the operators are +, * and parentheses"
        for symbol in _OPERATORS_ELSEWHERE
        if symbol in expression
    ]


def _fault(cause: str, place: int) -> InputError:
    return InputError(cause, place=f"<expression>, character {place}")


def _merged(one: set[int], other: set[int]) -> set[int]:
    """The union, which uses up both sets. Growing the larger one keeps deep nesting from taking quadratic time."""
    smaller, larger = sorted((one, other), key=len)
    larger |= smaller
    return larger


class _ExpressionParser:
    """Parses an expression, and gathers the moves between its places. Places count from 1, and 0 is the start."""

    def __init__(self, max_states: int) -> None:
        self.limit = MOVES_PER_STATE * max(max_states, MAX_STATES)
        self.moves: set[tuple[int, int]] = set()
        self.work = 0

    def parse(self, expression: str) -> _Subexpression:
        if not expression:
            raise InputError("the expression is empty; λ or ! is the empty word", place="<expression>")
        groups = [_Group(0)]
        for place, character in enumerate(expression, start=1):
            group = groups[-1]
            if character == "(":
                groups.append(_Group(place))
            elif character == ")":
                if len(groups) == 1:
                    raise _fault('the parentheses are unbalanced: this ")" closes nothing', place)
                inner = self.close(groups.pop(), place)
                groups[-1].factors.append(inner)
            elif character == "+":
                self.end_choice(group, place)
            elif character == "*":
                if not group.factors:
                    raise _fault('this "*" has nothing to repeat', place)
                self.star(group.factors[-1])
            else:
                group.factors.append(
                    _Subexpression(True) if character in EMPTY_WORD else _Subexpression(False, {place}, {place})
                )
        if len(groups) > 1:
            raise _fault('the parentheses are unbalanced: this "(" is never closed', groups[-1].opened)
        return self.close(groups[0], len(expression))

    def link(self, sources: set[int], targets: set[int]) -> None:
        self.work += len(sources) * len(targets)
        if self.work > self.limit:
            raise InputError(f"the expression's automaton needs more than {self.limit:,} moves; see --max-states")
        if targets:
            self.moves.update((source, target) for source in sources for target in targets)

    def star(self, part: _Subexpression) -> None:
        if not part.starred:
            self.link(part.last, part.first)
        part.optional = part.starred = True

    def end_choice(self, group: _Group, place: int) -> None:
        if not group.factors:
            raise _fault('a choice is empty; "+" means "or", and λ or ! is the empty word', place)
        whole, *rest = group.factors
        for part in rest:
            self.link(whole.last, part.first)
            first = _merged(whole.first, part.first) if whole.optional else whole.first
            last = _merged(whole.last, part.last) if part.optional else part.last
            whole = _Subexpression(whole.optional and part.optional, first, last)
        group.choices.append(whole)
        group.factors = []

    def close(self, group: _Group, place: int) -> _Subexpression:
        self.end_choice(group, place)
        whole, *rest = group.choices
        for part in rest:
            first, last = _merged(whole.first, part.first), _merged(whole.last, part.last)
            whole = _Subexpression(whole.optional or part.optional, first, last)
        return whole
