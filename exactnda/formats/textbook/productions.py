"""Grammars as lines such as ``S -> a S b | ε`` or ``S → aSb | ε``."""

from __future__ import annotations

import re
from collections.abc import Collection

from exactnda.formats.common import end_marker, grammar_notes, recognizer
from exactnda.formats.document import Document, LooseNotation
from exactnda.formats.typed.lines import YIELDS, SourceLine, cut, is_sentence, is_wordy, unfit
from exactnda.formats.typed.names import Names
from exactnda.formats.typed.settings import Settings
from exactnda.formats.typed.stated import Stated
from exactnda.formats.vocabulary import STAND_INS_FOR_EMPTY, is_empty_word
from exactnda.machines import Production
from exactnda.support.errors import InputError, listing, quote, settled_by
from exactnda.support.options import ReadOptions

_PRODUCTION = re.compile(rf"(<[^<>,]+>|⟨[^⟨⟩,]+⟩|\w[\w'′]*(?:-\w\w+)*) ?{YIELDS} ?(.*)|\|(.*)")
_QUOTED = r"""(?<![\w'])'[^'\s]+'|"[^"\s]+"|(?<!\S)(?:""|'')(?!\S)"""
_PIECE = re.compile(rf"{_QUOTED}|<\w[\w -]*>|⟨\w[\w -]*⟩|\||(?:(?!<\w[\w -]*>|⟨\w)[^\s|\"])+|\S")


WANTED = "one production such as S -> a S b | ε, with one symbol on the left"

_EXAMPLE = re.compile(r".*(?:⇒.*⇒|=>.*=>|[⇒>]\*)|.*[→>] ?(?i:accept|reject|valid|invalid|yes$|no$|[✓✗✅❌])")


def recognize(line: SourceLine) -> bool:
    """Whether the line is a production or goes on with one, and is no derivation or example of a word."""
    return bool(_PRODUCTION.fullmatch(line.text)) and not _EXAMPLE.match(line.text)


def begins_one(line: SourceLine) -> bool:
    return not line.text.startswith("|")


def begins_like_one(line: SourceLine, *, is_inside: bool) -> bool:
    """Whether a line that is no production was meant as one, as with several symbols on the left."""
    if _EXAMPLE.match(line.text) or (is_sentence(line.text) and is_wordy(line.text)):
        return False
    has_arrow = re.match(rf"[^\s:]+(?: [^\s:]+){{0,3}} ?(?![⇒=]>? ){YIELDS}", line.text)
    return bool(has_arrow or (is_inside and not is_wordy(line.text) and any(map(str.isalnum, line.text))))


def read(lines: list[SourceLine], settings: Settings, options: ReadOptions) -> Document:
    for key, _, line, is_firm, letter in settings.statements:
        if is_firm and key in ("accept", "reject", "stack", "states") and (letter == "F" or line.text.startswith(key)):
            raise InputError(f"a grammar has no setting {key}; write a production with ->", place=line.place)
    written = _alternatives(lines)
    nonterminals = dict.fromkeys(rule.left for rule in written)
    pieces = [piece for rule in written for piece in rule.right]
    stated = Stated(settings, Names(nonterminals), Names([*pieces, *"".join(pieces)]))
    declared = stated.names("alphabet")
    undeclared = (s for s in STAND_INS_FOR_EMPTY if declared and s not in declared and s in pieces)
    empty = options.empty or stated.name("empty") or next(undeclared, None)
    names = {*nonterminals, *declared}
    is_spaced = any(sum(piece[0] not in "<⟨'\"" for piece in rule.right) > 1 for rule in written)
    rules = []
    for rule in written:
        holds_another = len(rule.left) > 1 and rule.left.isalpha() and any(c in nonterminals for c in rule.left)
        if holds_another and not (is_spaced and rule.left[0].isupper()) and not rule.left.islower():
            cause = f"{quote(rule.left)} looks like several symbols, and only context-free grammars are read"
            raise InputError(f"{cause}; if it is one name, write it in angle brackets", place=rule.place)
        right = tuple(symbol for piece in rule.right for symbol in _symbols(piece, names, is_spaced=is_spaced))
        rules.append(Production(rule.left, () if right == (empty,) else right, rule.place))
    terminals = {symbol: rule.place for rule in reversed(rules) for symbol in rule.right if symbol not in nonterminals}
    terminals = {symbol: terminals[symbol] for rule in rules for symbol in rule.right if symbol in terminals}
    notes = []
    if words := [symbol for symbol in terminals if len(symbol) > 1]:
        notes.append(f"each of {listing(words)} is one terminal")
    elif any(len(rule.right) > len(old.right) for rule, old in zip(rules, written, strict=True)):
        notes.append("where no spaces separate them, each character is a symbol, or each name that has a rule")
    left_open = frozenset(key for key in ("start", "empty") if not stated.has(key))
    start = options.start or stated.name("start")
    if not start:
        start = rules[0].left
        notes.append(f"the start symbol is the first rule's, {quote(start)}; --start changes it")
    warnings = [
        f"{place}: {quote(symbol)} has no rule, so it is a terminal"
        for symbol, place in terminals.items()
        if symbol not in declared and re.fullmatch(r"[A-Z].*|[<⟨].+[>⟩]", symbol)
    ]
    blank = options.blank or stated.name("blank") or end_marker("_", {*names, *terminals})
    with settled_by(left_open):
        machine = recognizer(rules, start, blank, options, declared)
    word = stated.input([*terminals, *declared])
    warnings += [*stated.warnings, *stated.unused_lines([] if options.start else ["start"], start)]
    document = Document(
        machine,
        assumptions=(*notes, *grammar_notes(machine)),
        warnings=tuple(warnings),
        left_open=left_open,
        loose=LooseNotation(frozenset(declared), verdicts_are_stated=True, places=terminals),
    )
    return document.with_input(word)


def _has_slashes(lines: list[SourceLine]) -> bool:
    """Whether a slash parts the alternatives, in a grammar without bars.

    It does beside the empty word, or if otherwise each nonterminal would have one production, which needs itself.
    """
    if any("|" in line.text for line in lines) or not any("/" in line.text for line in lines):
        return False
    matches = list(filter(None, (_PRODUCTION.fullmatch(line.text) for line in lines)))
    parts = [part.strip() for match in matches for part in match[2].split("/") if "/" in match[2]]
    if not all(parts):
        return False
    lefts = [match[1] for match in matches]
    is_endless = len(set(lefts)) == len(lefts) and any(match[1] in match[2] for match in matches)
    return any(map(is_empty_word, parts)) or is_endless


def _alternatives(lines: list[SourceLine]) -> list[Production]:
    """One production for each alternative, its right side cut only at spaces, quotes and angle brackets."""
    found: list[Production] = []
    bar = "/" if _has_slashes(lines) else "|"
    for line in lines:
        match = _PRODUCTION.fullmatch(line.text.replace(bar, "|"))
        if not match or not (match[1] or found) or re.search(r"\w ?(?:->|→|::=) ", match[2] or ""):
            raise unfit(line, WANTED)
        left = match[1] or found[-1].left
        if left.isdigit():
            raise InputError(f"{quote(left)} is no nonterminal, and no state stands before it", place=line.place)
        alternatives: list[list[str]] = [[]]
        for piece in _PIECE.findall(match[2] or match[3] or ""):
            if piece == "|":
                alternatives.append([])
            else:
                alternatives[-1].append(piece)
        if not all(alternatives):
            raise InputError("an alternative is empty; write ε for the empty word", place=line.place)
        found += [Production(left, tuple(pieces), line.place) for pieces in alternatives]
    return found


def _symbols(piece: str, names: Collection[str], *, is_spaced: bool) -> list[str]:
    """The symbols of one piece of a right side. `is_spaced` says that the grammar puts spaces between symbols."""
    if piece in names or re.fullmatch("[<⟨].+[>⟩]", piece):
        return [piece]
    if is_empty_word(piece):
        return []
    if re.fullmatch(_QUOTED, piece):
        return [piece[1:-1]]
    symbols = cut(piece, names)
    # Among spaced symbols, "id" and "IF" are words, but "aSb" and "AB" are not.
    named = [symbol for symbol in symbols if symbol in names and not symbol.islower()]
    is_word = not named or (piece.isalpha() and piece.isupper() and named != symbols)
    return [piece] if is_spaced and is_word else [symbol for symbol in symbols if not is_empty_word(symbol)]
