"""What a typed Turing machine leaves to custom: its blank, a write that is none, and rules after the verdict."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from exactnda.formats import vocabulary
from exactnda.formats.typed.stated import Stated
from exactnda.machines import TuringRule
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, listing, quote

_USUAL_LETTERS = ("B", "#", "b")
_END_MARKERS = "⊢▷⊳▹►▶"


class Blank(NamedTuple):
    """The blank, and what there is to say about the choice."""

    symbol: str
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def is_sign(symbol: str) -> bool:
    """Whether the symbol is the blank by its very shape."""
    return vocabulary.is_blank(symbol) or symbol in vocabulary.LESSER_BLANKS or vocabulary.is_empty_word(symbol)


def choose_blank(
    rules: Sequence[TuringRule], used: Sequence[str], stated: Stated, wanted: str | None, *, accepts: bool
) -> Blank:
    """The blank that is `wanted` or stated; else a sign for it, the one symbol that is no input, B, or 0."""
    if named := (wanted and (stated.symbols.find(wanted) or wanted)) or stated.name("blank"):
        return Blank(named, warnings=() if named in used else (f"no rule reads or writes the blank {quote(named)}",))
    alphabet = stated.names("alphabet")
    is_lesser = vocabulary.LESSER_BLANKS.__contains__
    for is_of_kind in (vocabulary.is_blank, vocabulary.is_empty_word, is_lesser):
        signs = list(filter(is_of_kind, used)) or list(filter(is_of_kind, stated.names("gamma")))
        if len(signs) > 1:
            raise InputError(f"any of {listing(signs)} could be the blank; say which with --blank")
        if signs:
            return _assumed(signs[0])
    read = {symbol for rule in rules for symbol in rule.read}
    others = [symbol for symbol in used if symbol not in alphabet]
    if alphabet:
        candidates = [symbol for symbol in others if symbol in read]
        usual = [symbol for symbol in (*_USUAL_LETTERS, "0") if symbol in others]
        if len(candidates) == 1 or usual:
            return _assumed(usual[0] if usual else candidates[0])
        if not candidates and not {"0", *_USUAL_LETTERS} & set(alphabet) - {"0", "b"}:
            return _assumed("_")
    # A machine that accepts words reads 0 as input far more often than as the blank.
    elif "B" in read and ("0" not in used or accepts):
        return _assumed("B")
    elif "0" in used:
        return _assumed("0")
    raise InputError(f"the table names no blank; say with --blank which of {listing(others or used)} it is")


def _assumed(blank: str) -> Blank:
    return Blank(blank, (f"the blank is {quote(blank)}; --blank changes it",))


def spellings_of_no_write(rules: Sequence[TuringRule], symbols: Iterable[str], wanted: str | None) -> list[str]:
    """The written symbols that leave the cell as it is: the `wanted` one, and words that say so and are never read."""
    real = {*symbols, *(symbol for rule in rules for symbol in rule.read)}
    written = dict.fromkeys(symbol for rule in rules for symbol in rule.write)
    has_blank = any(map(vocabulary.is_blank, real))

    def says_so(symbol: str) -> bool:
        return vocabulary.means_no_write(symbol) or (has_blank and vocabulary.is_empty_word(symbol))

    return [symbol for symbol in written if symbol == wanted or (symbol not in real and says_so(symbol))]


def without_no_write(rules: list[TuringRule], spellings: Collection[str]) -> list[TuringRule]:
    """The rules, which write what they read where they had one of these spellings."""

    def meant(rule: TuringRule) -> TuringRule:
        pairs = zip(rule.read, rule.write, strict=True)
        return replace(rule, write=tuple(read if written in spellings else written for read, written in pairs))

    return list(map(meant, rules)) if spellings else rules


def idling_states(rules: Sequence[TuringRule], deciding: Collection[str]) -> list[str]:
    """The states named accept or reject whose rules all loop, as in tables that leave no cell empty."""
    left = {rule.state for rule in rules if rule.next != rule.state or rule.write != rule.read}
    sources = dict.fromkeys(rule.state for rule in rules)
    return [state for state in sources if state in deciding and state not in left and vocabulary.verdict_named(state)]


class Leader(NamedTuple):
    """What stands on the tape before the input, and on which of its cells the head starts."""

    word: Word = ()
    head: int = 0


def leader(rules: Sequence[TuringRule], start: str, blank: str) -> Leader:
    """Many books start with an end marker or a blank before the input, and say so only once.

    A marker is known by its sign, and by never being put on the tape or passed to the left. A blank is there if
    the start state does nothing but step over it to a state that reads input.
    """
    if not rules or len(rules[0].read) > 1:
        return Leader()
    put = {rule.write[0] for rule in rules if rule.write != rule.read}
    passed = {rule.read[0] for rule in rules if rule.move == ("L",)}
    markers = {rule.read[0] for rule in rules} & set(_END_MARKERS) - put - passed - {blank}
    first = {rule.read[0]: rule for rule in rules if rule.state == start}
    word = tuple(markers) if len(markers) == 1 else ()
    if first.keys() - set(word) == {blank} and not blank.isdigit():
        step = first[blank]
        reads_input = any(rule.state == step.next and rule.read != (blank,) for rule in rules)
        if (step.write, step.move) == ((blank,), ("R",)) and reads_input:
            word += (blank,)
    return Leader(word, head=int(bool(word) and word[0] not in first))
