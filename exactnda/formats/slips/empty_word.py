"""Symbols of an automaton or a grammar that may have been typed for the empty word.

Such a symbol stands alone wherever it is used, in a file that has no other way to spell the empty word. So the e of
``S -> aSb | e`` is suspect. That of ``S -> iSeS | a`` is not, and neither is that of ``D -> a | b | c | d | e``.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

from exactnda.formats.common import END
from exactnda.formats.document import Document
from exactnda.formats.slips.advice import about, flag
from exactnda.machines import Automaton, AutomatonRule, Grammar, Production
from exactnda.machines.automaton_rules import WrittenAutomaton
from exactnda.machines.base import grouped
from exactnda.machines.words import Word

_LOOK_ALIKES = frozenset("∈∊Єє€ƐℇΛ϶ԑ⋀∧")
_WORDS = frozenset({"nil", "null", "empty", "none", "nothing", "void", "lam", "lamda"})
_MARKERS = frozenset("#$_")
"""Also usual for the end of the input, the middle of a word and the bottom of a stack."""
_SIGNS = frozenset("eE&^-–—@~!?%*∅") | _MARKERS
_COMPANIONS = {
    "e": {"d", "E", "."},
    "E": {"D", "e", "."},
    "-": {"+"},
    "*": {"+", "/"},
    "&": {"|"},
    "∧": {"∨"},
    "@": {"."},
    "∈": {"⊂", "⊆", "∉"},
    "€": {"$", "£"},
    "null": {"true", "false", "number", "string"},
    "nil": {"true", "false", "cons"},
    "none": {"some", "all"},
    "void": {"int"},
    "empty": {"full"},
}
"""For a symbol, others that show it to have its ordinary meaning."""
_EXERCISE_SYMBOLS = frozenset("abcxyzABC0123()[]")


def doubts(document: Document) -> Iterator[str]:
    """A warning for the likeliest symbol, since a file has one spelling of the empty word."""
    machine = document.machine
    if document.loose is None or not isinstance(machine, (Automaton, Grammar)):
        return
    if isinstance(machine, Grammar):
        suspects = _in_grammar(machine.rules)
    elif machine.stacks:
        suspects = _in_pushdown_automaton(machine)
    elif END in (written := machine.written_form()).accept:
        suspects = _in_grammar([_production(rule) for rule in written.rules])
    else:
        suspects = _in_finite_automaton(written, has_choices=written is not machine)
    if undeclared := [symbol for symbol in suspects if symbol not in document.loose.declared]:
        symbol = min(undeclared, key=lambda symbol: symbol in _MARKERS)
        advice = f"if it stands for the empty word, give {flag('--empty', symbol)}"
        yield about(document, symbol, f"is read as a symbol; {advice}")
    elif "$" in suspects and document.format == "5-tuple" and machine.written_form() is not machine:
        # Programs for Thompson's construction list their ε among the letters.
        yield about(document, "$", f"is read as a symbol; if it stands for the empty word, give {flag('--empty', '$')}")


def _is_telling(symbol: str) -> bool:
    """Whether the name itself says that it is empty, whatever else the file spells so."""
    return symbol in _LOOK_ALIKES or symbol.lower() in _WORDS


def _lone_signs(words: Sequence[Word]) -> list[str]:
    """The usual stand-ins that are never part of a longer word, most used first. A reader may have cut nil in three."""
    within = {symbol for word in words if len(word) > 1 for symbol in word}
    counts = Counter(word[0] if len(word) == 1 else "".join(word) for word in words)
    return [name for name, _ in counts.most_common() if name not in within and (name in _SIGNS or _is_telling(name))]


def _has_companion(symbol: str, alphabet: Collection[str]) -> bool:
    return any(other in alphabet for other in _COMPANIONS.get(symbol.lower() if len(symbol) > 1 else symbol, ()))


def _is_odd_one_out(symbol: str, alphabet: Collection[str]) -> bool:
    """Whether the other symbols are those of a textbook's exercises, among which it has no meaning of its own."""
    return all(other == symbol or other in _EXERCISE_SYMBOLS for other in alphabet)


def _production(rule: AutomatonRule) -> Production:
    """The production of a right-linear grammar from which this rule was made."""
    return Production(rule.state, rule.read if rule.next == END else (*rule.read, rule.next))


def _in_grammar(rules: Sequence[Production]) -> Iterator[str]:
    alternatives = grouped((rule.left, rule.right) for rule in rules)
    terminals = {symbol for rule in rules for symbol in rule.right} - alternatives.keys()
    has_empty_word = any(not rule.right for rule in rules)
    for symbol in _lone_signs([rule.right for rule in rules]):
        if _is_telling(symbol):
            is_suspect = not _has_companion(symbol, terminals)
        else:
            choices = (rights for rights in alternatives.values() if (symbol,) in rights)
            is_suspect = not has_empty_word and any(_may_end_recursion(symbol, one, terminals) for one in choices)
        if is_suspect and symbol not in alternatives:
            yield symbol


def _may_end_recursion(symbol: str, alternatives: Iterable[Word], terminals: Collection[str]) -> bool:
    """Whether the empty word would make sense in place of this symbol, beside the other alternatives."""
    others = [right for right in alternatives if right != (symbol,)]
    if all(len(right) == 1 and right[0] in terminals for right in others):
        # A list of letters or of operators, unless it is as short as A -> a | e.
        return len(others) == 1 and others[0][0].isalnum() and not _has_companion(symbol, terminals)
    if symbol in _MARKERS:
        is_middle_of_palindrome = all(len(right) == 3 and right[0] == right[2] for right in others)
        return not is_middle_of_palindrome
    return not (symbol == "e" and all(letter in terminals for letter in "abcd"))


def _in_finite_automaton(automaton: WrittenAutomaton, *, has_choices: bool) -> Iterator[str]:
    alphabet = {symbol for rule in automaton.rules for symbol in rule.read}
    has_empty_word = any(not rule.read for rule in automaton.rules)
    sources = {rule.state for rule in automaton.rules}
    for symbol in _lone_signs([rule.read for rule in automaton.rules]):
        moves = [rule for rule in automaton.rules if rule.read == (symbol,)]
        if not moves or _has_companion(symbol, alphabet):
            continue
        is_among_words = len(symbol) > 1 and any(len(other) > 1 for other in alphabet - {symbol})
        if _is_telling(symbol) and not is_among_words:
            yield symbol
            continue
        # Nobody draws a loop that reads nothing, or such a move from every state.
        starts = {rule.state for rule in moves}
        if has_empty_word or any(rule.state == rule.next for rule in moves) or len(starts) == len(automaton.states):
            continue
        is_end_mark = symbol in _MARKERS and not has_choices and sources.isdisjoint(rule.next for rule in moves)
        is_minus = symbol == "-" and not has_choices and starts == {automaton.start} and "0" in alphabet
        branches = len(moves) > len(starts)
        if branches or (_is_odd_one_out(symbol, alphabet) and not is_end_mark and not is_minus):
            yield symbol


def _in_pushdown_automaton(automaton: Automaton) -> Iterator[str]:
    reads = [rule.read for rule in automaton.rules]
    pops = [word for rule in automaton.rules for word in rule.pop]
    pushes = [word for rule in automaton.rules for word in rule.push]
    alphabet, popped = ({symbol for word in words for symbol in word} for words in (reads, pops))
    at_start = {symbol for stack in automaton.stacks for symbol in stack}
    has_empty_word = not all((*reads, *pops, *pushes))
    for symbol in _lone_signs([*reads, *pops, *pushes]):
        is_read, is_pushed = symbol in alphabet, (symbol,) in pushes
        if _is_telling(symbol):
            is_suspect = not _has_companion(symbol, alphabet)
        elif symbol in at_start and not is_read:
            is_suspect = False
        elif not has_empty_word and (is_pushed or symbol in popped):
            is_suspect = True  # Otherwise the stack could never shrink.
        elif has_empty_word and symbol in _MARKERS:
            is_suspect = False
        elif is_pushed:
            is_suspect = symbol not in popped and not is_read
        else:
            is_suspect = is_read and all(reads) and _is_odd_one_out(symbol, alphabet)
        if is_suspect:
            yield symbol
