"""What a typed pushdown automaton leaves to custom: where its stack's symbols end, and which lies there at first."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from exactnda.formats.typed.lines import cut
from exactnda.machines import AutomatonRule
from exactnda.machines.words import Word

_BOTTOMS = ("Z0", "Z₀", "Z_0", "z0", "z₀", "z_0", "Z", "z", "$", "⊥", "#")


def without_symbol(rule: AutomatonRule, empty: str) -> AutomatonRule:
    """The rule, with each word that is only this symbol made empty."""

    def meant(word: Word) -> Word:
        return () if word == (empty,) else word

    return replace(rule, read=meant(rule.read), pop=tuple(map(meant, rule.pop)), push=tuple(map(meant, rule.push)))


def cut_words(
    rules: Sequence[AutomatonRule], stack: Word, declared: Iterable[str], is_in_tuples: bool
) -> tuple[list[AutomatonRule], Word]:
    """The rules and the first stack, with words such as AZ0 cut into the symbols that are popped or declared.

    A book's tuples run all symbols together. In a table a word is cut only if each piece is a known symbol, and if no
    cell has spaces between its symbols.
    """
    words = [word for rule in rules for word in rule.pop + rule.push]
    if not is_in_tuples and any(len(word) > 1 for word in words):
        return list(rules), stack
    tops = {word[0] for rule in rules for word in rule.pop if len(word) == 1}
    letters = {top for top in tops if len(top) == 1}
    names = {top for top in tops if not letters.issuperset(top)} | set(declared)
    known = names | {symbol for word in words for symbol in word if len(symbol) == 1}

    def symbols(text: str) -> list[str]:
        pieces = [piece for piece in cut(text, names) if piece not in "·." or piece in known]
        return pieces if is_in_tuples or known.issuperset(pieces) else [text]

    pieces_of = {text: symbols(text) for text in {*stack, *(text for word in words for text in word)}}

    def meant(word: Word) -> Word:
        return tuple(piece for text in word for piece in pieces_of[text])

    cut_rules = [replace(rule, pop=tuple(map(meant, rule.pop)), push=tuple(map(meant, rule.push))) for rule in rules]
    return cut_rules, meant(stack)


def bottom_symbol(rules: Sequence[AutomatonRule], start: str) -> str | None:
    """The symbol that the stack must start with, which many books mention only in passing.

    It is one that rules need and none brings onto the stack. If the start state can do nothing with an empty stack, a
    usual name will also do.
    """
    popped = {rule.pop[0][:1] for rule in rules if rule.state == start}
    brought = {symbol for rule in rules for symbol in rule.push[0] if symbol not in rule.pop[0]}
    usual = [symbol for symbol in _BOTTOMS if (symbol,) in popped]
    if () not in popped and len(usual) == 1:
        return usual[0]
    needed = {symbol for rule in rules for symbol in rule.pop[0]} - brought
    # Where the start state does without one, a symbol that is never pushed may as well be a slip, or mean ε.
    likely = needed & set(_BOTTOMS) if () in popped else {symbol for symbol in needed if (symbol,) in popped}
    return likely.pop() if len(likely) == 1 and not likely & {"e", "-", "_"} else None


def never_sees_the_bottom(rules: Sequence[AutomatonRule], accept: Collection[str]) -> bool:
    """Whether an accepting state pops in a loop, and no symbol marks the bottom of a stack that starts empty.

    Such a marker is pushed by a rule that reads and pops nothing.
    """
    has_marker = any(rule.push[0] and not rule.read and not rule.pop[0] for rule in rules)
    is_counting = any(rule.state == rule.next in accept and len(rule.pop[0]) > len(rule.push[0]) for rule in rules)
    return is_counting and not has_marker
