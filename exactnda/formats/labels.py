"""The label of an arrow in a state diagram, as plain text.

A label gives one or more moves of a finite automaton, a Turing machine or a pushdown automaton:

>>> parse_label("a, b")
[FiniteMove(read=('a',)), FiniteMove(read=('b',))]
>>> parse_label("0,1→R")
[TuringMove(read=('0',), write=('0',), move=('R',)), TuringMove(read=('1',), write=('1',), move=('R',))]
>>> parse_label("a,Z/AZ")
[StackMove(read=('a',), pop='Z', push='AZ')]

One label may fit several classes: ``a,Z/R`` may push R, and ``a,b,R`` may be three symbols. So where there are
several, ask `kind_of` about all of them, and pass its answer to `parse_label`.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain
from typing import Literal, NamedTuple, TypeAlias

from exactnda.formats import unsupported, vocabulary
from exactnda.formats.acceptors import is_empty_label
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, quote

MAX_LINE = 10_000
"""Characters in one line of a label."""

Kind: TypeAlias = Literal["finite-state", "turing", "pushdown"]


class FiniteMove(NamedTuple):
    """A symbol, or the empty word."""

    read: Word


class TuringMove(NamedTuple):
    """A symbol to read, one to write and a move L, R or S, for each tape."""

    read: Word
    write: Word
    move: Word


class StackMove(NamedTuple):
    """A symbol or the empty word, and the texts that are popped and pushed. `stack_words` cuts these into symbols."""

    read: Word
    pop: str
    push: str


Move: TypeAlias = FiniteMove | TuringMove | StackMove

_ARROW = re.compile(r"->|=>|[⟶↦⇒]|\\(?:to|rightarrow|mapsto)\b")
_SYMBOL = r"(?:[^ ,/;→|]++|[^ ])"
_SYMBOLS = rf"{_SYMBOL}(?: ?, ?{_SYMBOL})*+"
_MOVE = r"(?P<move>[^ ,/;|]+)"
_TURING_FORMS = tuple(
    map(
        re.compile,
        (
            rf"(?P<read>{_SYMBOLS}) ?[/→;|] ?(?P<write>{_SYMBOL})(?: ?[,/;|] ?| ){_MOVE}",  # a/b,R
            rf"(?P<read>{_SYMBOLS}) ?[/→] ?\((?P<write>{_SYMBOL}) ?, ?{_MOVE}\)",  # a→(b,R)
            rf"(?P<read>[^ ]) ?: ?(?P<write>{_SYMBOL}) ?[,:] ?{_MOVE}",  # a:b,R
            rf"(?P<read>{_SYMBOL}) ?, ?(?P<write>{_SYMBOL}) ?, ?{_MOVE}",  # a,b,R
            rf"(?P<read>{_SYMBOLS}) ?[/→;] ?{_MOVE}",  # a→R
            rf"(?P<read>{_SYMBOL}) (?P<write>{_SYMBOL}) {_MOVE}",  # a b R
            rf"(?P<read>{_SYMBOLS}) ?[/→;] ?(?P<write>[^ ])(?P<move>[LRSN])",  # a/bR
        ),
    )
)
_AFTER_A_MOVE = re.compile(r"(?<=[ ,/→][LRSN])(?: ?[;,] ?| )")
_STACK_WORD = r"[^,/;→|]*+"
_STACK_FORMS = tuple(
    map(
        re.compile,
        (
            rf"(?P<read>{_SYMBOLS}) ?; ?(?P<pop>{_STACK_WORD})[/→;|](?P<push>{_STACK_WORD})",  # a;Z/AZ
            rf"(?P<read>{_SYMBOL}) ?,(?P<pop>{_STACK_WORD})[/→;|](?P<push>{_STACK_WORD})",  # a,Z/AZ
        ),
    )
)
_TUPLE = r"[(\[⟨][^,()\[\]⟨⟩]++(?:,[^,()\[\]⟨⟩]++)++[)\]⟩]"
_ITEM = re.compile(rf" ?((?:[^ ,()]*+{_TUPLE}|[^,]++|,)) ?(?:,|$)")
_PROBABILITY = re.compile(r"(?:^|[ :/,(\[=])[01]?\.[0-9]+(?:$|[ ,)\]])|[0-9] ?%")
_FORMULA = re.compile(r"[\w)] ?(?:&&?|∧|\|\|) ?[\w(!~¬]|^[~¬]\(?\w|^!\(")
_OUTPUT = re.compile(r"[^,] ?[/→] ?(?:[^ ,]|$)")


def parse_label(text: str, empty: str | None = None, kind: Kind | None = None) -> list[Move]:
    """The moves that a label gives.

    Args:
        text: The label. Each of its lines is read by itself.
        empty: A further spelling of the empty word, or of "no write".
        kind: The class of the machine. Without it, this label alone decides.

    Raises:
        InputError: The label does not fit the class, or is that of a machine that is not read. It has no place.
    """
    kind = kind or kind_of({text: ""}, empty)
    moves: list[Move] = []
    for line in _lines(text):
        if kind == "turing":
            moves += _turing(line, empty) or _unfit(line, "a Turing machine's rule such as a/b,R")
        elif kind == "pushdown":
            moves += _pushdown(line, empty) or _unfit(line, "a pushdown automaton's rule such as a,Z/AZ")
        else:
            moves += _finite(line, empty)
    if not moves and kind != "finite-state":
        raise InputError("the arrow has no label, and so no rule")
    return moves or [FiniteMove(())]


def kind_of(labels: Mapping[str, str], empty: str | None = None) -> Kind:
    """The class of the machine that has these labels, each given with its place.

    Most labels decide, so that `parse_label` can report a slip in one of them.

    Raises:
        InputError: The labels could be those of two classes, or of a machine that is not read.
    """
    places = {line: place for text, place in labels.items() for line in _lines(text, place)}
    turing = {line: moves for line in places if (moves := _turing(line, empty))}
    stack = {line: changes for line in places if (changes := _pushdown(line, empty))}
    is_pushdown = 2 * len(stack) >= len(places) and _uses_a_stack(list(chain.from_iterable(stack.values())))
    if _moves_a_head(turing, len(places), is_pushdown and len(stack) >= len(turing)):
        return "turing"
    # A Mealy machine has a slash, so without one the empty word is just spelled in an unknown way.
    if is_pushdown or (stack and len(stack) == len(places) and not any("/" in line for line in stack)):
        return "pushdown"
    if stack and len(stack) == len(places):
        first = next(iter(stack))
        sign = f"labels like {quote(first)} never change a stack's height (--empty names a sign for the empty word)"
        raise unsupported.mealy(sign, places[first])
    _require_symbols(places, empty)
    return "finite-state"


def stack_words(moves: Collection[StackMove]) -> dict[str, Word]:
    """The symbols of each text that these moves pop or push.

    A name of several characters is one symbol if it is popped, and is not made of single characters that are popped.
    Otherwise a symbol is one character, with any index or primes.

    >>> stack_words([StackMove((), "Z0", "AZ0"), StackMove((), "A", "")])
    {'Z0': ('Z0',), 'AZ0': ('A', 'Z0'), 'A': ('A',), '': ()}
    """
    popped = {name for move in moves for name in move.pop.split()}
    letters = {name for name in popped if len(name) == 1}
    names = sorted((name for name in popped if not letters.issuperset(name)), key=len, reverse=True)
    symbol = re.compile("|".join([*map(re.escape, names), r"\S(?:_[0-9]+|[₀-₉]+)?['′]*"]))
    return {text: tuple(symbol.findall(text)) for move in moves for text in (move.pop, move.push)}


def _lines(text: str, place: str = "") -> list[str]:
    """The lines that are not empty, with single spaces and one kind of arrow."""
    lines = [" ".join(_ARROW.sub("→", line).split()) for line in text.split("\n")]
    if any(len(line) > MAX_LINE for line in lines):
        raise InputError(f"a line of the label is longer than the limit of {MAX_LINE:,} characters", place=place)
    return list(filter(None, lines))


def _unfit(line: str, wanted: str) -> list[Move]:
    raise InputError(f"the label {quote(line)} is not {wanted}, as the other labels are")


def _items(text: str) -> list[str]:
    """The members of a list with commas. A tuple in brackets is one member, and so is a comma in a member's place."""
    return [item.strip() for item in _ITEM.findall(text)]


def _whole(forms: Iterable[re.Pattern[str]], text: str) -> Iterable[dict[str, str]]:
    """The parts of the text by each form that fits it: without any brackets around it, and then as it stands."""
    text = text.strip()
    texts = [text[1:-1].strip(), text] if text[:1] + text[-1:] in ("()", "[]", "⟨⟩") else [text]
    return (match.groupdict() for bare in texts for form in forms if (match := form.fullmatch(bare)))


def _one_tape(text: str, empty: str | None) -> list[TuringMove]:
    """The moves of one rule on one tape, with a move for each symbol that it reads; none if it is no such rule."""
    for parts in _whole(_TURING_FORMS, text):
        reads, write = _items(parts["read"]), parts.get("write")
        if (move := vocabulary.move(parts["move"])) and len(set(reads)) == len(reads):
            return [TuringMove((read,), (read if write in (None, empty) else write or "",), (move,)) for read in reads]
    return []


def _turing(line: str, empty: str | None) -> list[TuringMove]:
    """The moves of a line that is one rule, a rule for several tapes, or several rules; none if it is neither."""
    line = line.rstrip(",;")
    if moves := _one_tape(line, empty):
        return moves
    tapes = [_one_tape(part, empty) for part in line.split(" | " if " | " in line else "|")]
    if all(len(moves) == 1 for moves in tapes):
        read, write, move = (sum(column, ()) for column in zip(*(moves[0] for moves in tapes), strict=True))
        return [TuringMove(read, write, move)]
    rules = [_one_tape(part, empty) for part in _AFTER_A_MOVE.split(line)]
    return [move for moves in rules for move in moves] if all(rules) else []


def _moves_a_head(turing: Mapping[str, Sequence[TuringMove]], count: int, fits_a_stack: bool) -> bool:
    """Whether a machine with `count` lines is a Turing machine, if these of them can be read as its rules."""
    directions = {direction for moves in turing.values() for move in moves for direction in move.move}
    has_sign = [bool(re.search("[/→;|:]", line)) for line in turing]
    writes = any(re.search(r"[/→;] ?[^ ,]+ ?,", line) for line in turing)
    if len(turing) == count:
        return writes or (bool(directions & {"L", "R"}) and not (fits_a_stack and "L" not in directions))
    return not fits_a_stack and 2 * len(turing) >= count and (writes or (any(has_sign) and directions >= {"L", "R"}))


def _one_stack_rule(text: str, empty: str | None) -> list[StackMove]:
    for parts in _whole(_STACK_FORMS, text):
        pop, push = ("" if is_empty_label(parts[key].strip(), empty) else parts[key].strip() for key in ("pop", "push"))
        return [StackMove(_word(read, empty), pop, push) for read in _items(parts["read"])]
    return []


def _pushdown(line: str, empty: str | None) -> list[StackMove]:
    """The moves of a line that is one rule, or several with ; or | between them; none if it is neither."""
    for parts in ([line], line.rstrip(",;").split(";"), line.split("|")):
        rules = [_one_stack_rule(part, empty) for part in parts]
        if all(rules):
            return [move for moves in rules for move in moves]
    return []


def _uses_a_stack(moves: Sequence[StackMove]) -> bool:
    """Whether the stack ever changes its height. If not, ``a,b/c`` is a Mealy machine's output for two inputs."""
    reads = {symbol for move in moves for symbol in move.read}
    keeps_its_top = (move.pop not in reads and move.pop in move.push for move in moves)
    return any(not (move.read and move.pop and move.push) for move in moves) or any(keeps_its_top)


def _word(symbol: str, empty: str | None) -> Word:
    return () if is_empty_label(symbol, empty) else (symbol,)


def _finite(line: str, empty: str | None) -> list[FiniteMove]:
    if len(line) > 2 and line[0] + line[-1] == "{}" and not line.startswith(("{,", "{ ,")):
        line = line[1:-1].strip()
    return [FiniteMove(_word(symbol, empty)) for symbol in _items(line)]


def _require_symbols(places: Mapping[str, str], empty: str | None) -> None:
    """Refuse lines, each given with its place, that would be misread as lists of a finite automaton's symbols."""
    for line, place in places.items():
        label = f"the label {quote(line)}"
        if _PROBABILITY.search(line):
            raise unsupported.probabilistic(f"{label} has a probability", place)
        if _FORMULA.search(line) or (line[0] == "!" and line[1:] in places):
            raise unsupported.symbolic(f"{label} is a formula", place)
        if re.search(r"\b(?:push|pop) ?\(|[/→].*[/→]\s*\[", line) or re.fullmatch(r"[^,]+[/→;][^,/→;]+,[^,/→]+", line):
            rules = (
                "a Turing machine's such as a/b,R, with the move L, R or S, nor a pushdown automaton's such as a,Z/AZ"
            )
            raise InputError(f"{label} is neither {rules}; a Mealy machine is not read", place=place)
        if _OUTPUT.search(line):
            rules = "a Turing machine's rule such as a/b,R, nor a pushdown automaton's such as a,Z/AZ"
            if len(re.findall("[/→|]", line)) > 1 or re.search(r"[/→].*,", line):
                raise InputError(f"{label} is neither {rules}; a Mealy machine is not read", place=place)
            raise unsupported.mealy(f"{label} has an output", place)
    if not places:
        return
    first, place = next(iter(places.items()))
    if all(re.fullmatch(r"[^:|;]+[:|;][^:|;]+", line) for line in places):
        raise unsupported.mealy(f"every label has two parts like {quote(first)}, and no comma parts them", place)
    triples = list(map(_items, places))
    if all(len(triple) == 3 for triple in triples) and any(_may_use_a_stack(triple, empty) for triple in triples):
        advice = "write a pushdown automaton's rule as a,Z/AZ, or give each symbol its own arrow"
        raise InputError(f"{quote(first)} may be three symbols, or read, pop and push; {advice}", place=place)


def _may_use_a_stack(triple: Sequence[str], empty: str | None) -> bool:
    read, pop, push = triple
    return pop in push or read == pop or is_empty_label(pop, empty) or is_empty_label(push, empty)
