"""Grammars as lines such as ``S -> a S b | ε`` or ``S → aSb | ε``."""

from __future__ import annotations

import re
from collections.abc import Collection

from exactnda.formats.common import end_marker, grammar_notes, recognizer
from exactnda.formats.document import Document
from exactnda.formats.textbook.lines import YIELDS, SourceLine, cut, is_empty_word, unfit
from exactnda.formats.textbook.settings import StatedSettings
from exactnda.machines import Production
from exactnda.support.errors import InputError, listing, quote, settled_by
from exactnda.support.options import ReadOptions

_PRODUCTION = re.compile(rf"(<[^<>,]+>|⟨[^⟨⟩,]+⟩|\w[\w'′]*(?:-\w\w+)*) ?{YIELDS} ?(.*)|\|(.*)")
_QUOTED = r"""(?<![\w'])'[^'\s]+'|"[^"\s]+\""""
_PIECE = re.compile(rf"{_QUOTED}|<\w[\w -]*>|⟨\w[\w -]*⟩|\||(?:(?!<\w[\w -]*>|⟨\w)[^\s|\"])+|\S")


def recognize(line: SourceLine) -> bool:
    return bool(_PRODUCTION.fullmatch(line.text))


def read(lines: list[SourceLine], settings: StatedSettings, options: ReadOptions) -> Document:
    for key, line in settings.given:
        if key not in ("start", "alphabet", "variables", "input", "blank"):
            raise InputError(f"a grammar has no setting {key}; write a production with ->", place=line.place)
    written = _alternatives(lines)
    nonterminals = dict.fromkeys(rule.left for rule in written)
    declared = settings.members("alphabet")
    names = {*nonterminals, *declared}
    is_spaced = any(sum(piece[0] not in "<⟨'\"" for piece in rule.right) > 1 for rule in written)
    rules = []
    for rule in written:
        holds_another = len(rule.left) > 1 and rule.left.isalpha() and any(c in nonterminals for c in rule.left)
        if holds_another and not (is_spaced and rule.left[0].isupper()) and not rule.left.islower():
            cause = f"{quote(rule.left)} looks like several symbols, and only context-free grammars are read"
            raise InputError(f"{cause}; if it is one name, write it in angle brackets", place=rule.place)
        right = tuple(symbol for piece in rule.right for symbol in _symbols(piece, names, is_spaced=is_spaced))
        rules.append(Production(rule.left, right, rule.place))
    terminals = {symbol: rule.place for rule in rules for symbol in rule.right if symbol not in nonterminals}
    notes = []
    if words := [symbol for symbol in terminals if len(symbol) > 1]:
        notes.append(f"each of {listing(words)} is one terminal")
    elif any(len(rule.right) > len(old.right) for rule, old in zip(rules, written, strict=True)):
        notes.append("where no spaces separate them, each character is a symbol, or each name that has a rule")
    stated = settings.value("start") or next((name for name in settings.definition if name in nonterminals), "")
    left_open = frozenset(() if stated else ["start"])
    start = options.start or stated
    if not start:
        start = rules[0].left
        notes.append(f"the start symbol is the first rule's, {quote(start)}; --start changes it")
    warnings = [
        f"{place}: {quote(symbol)} has no rule, so it is a terminal"
        for symbol, place in terminals.items()
        if symbol not in declared and re.fullmatch(r"[A-Z].*|[<⟨].+[>⟩]", symbol)
    ]
    blank = options.blank or settings.value("blank") or end_marker("_", {*names, *terminals})
    with settled_by(left_open):
        machine = recognizer(rules, start, blank, options, declared)
    document = Document(
        machine, assumptions=(*notes, *grammar_notes(machine)), warnings=tuple(warnings), left_open=left_open
    )
    return document.with_input(settings.value("input"))


def _alternatives(lines: list[SourceLine]) -> list[Production]:
    """One production for each alternative, its right side cut only at spaces, quotes and angle brackets."""
    found: list[Production] = []
    for line in lines:
        match = _PRODUCTION.fullmatch(line.text)
        if not match or not (match[1] or found) or re.search(r"\w ?(?:->|→|::=) ", match[2] or ""):
            raise unfit(line, "one production such as S -> a S b | ε, with one symbol on the left")
        left = match[1] or found[-1].left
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
    if re.fullmatch(_QUOTED, piece):
        return [piece[1:-1]]
    if is_empty_word(piece) or piece == "Λ":
        return []
    symbols = cut(piece, names)
    # Among spaced symbols, "id" and "IF" are words, but "aSb" and "AB" are not.
    named = [symbol for symbol in symbols if symbol in names and not symbol.islower()]
    is_word = not named or (piece.isalpha() and piece.isupper() and named != symbols)
    return [piece] if is_spaced and is_word else [symbol for symbol in symbols if not is_empty_word(symbol)]
