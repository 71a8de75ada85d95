"""Names that were probably meant as something else: a list, a wildcard, a quotation or a spreadsheet's error.

Any text can be a name, and `convert` writes such names, so they are kept. Each earns a warning at its first cell.

>>> about_symbol("0/1")
'is one symbol, not a list; give each symbol its own rule'
>>> about_symbol("a'") is None
True
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from exactnda.formats import vocabulary
from exactnda.machines import TuringRule
from exactnda.support.errors import quote

_WILDCARD = re.compile(
    r"[*∗ΣΓ∀〃…]|\^\^|\.\.\.|else|otherwise|default|rest|wildcard|ditto|idem|keep|unchanged|itself|self"
    r"|(the )?(any|all|every|other|same)(s|thing)?([ _-].*)?|no[ _-]?(change|write)|do(n'?t| not)[ _-]?care|as[ _-]is"
    r"|(not|non|except)[ _-].+|nonblank|(!=?|[≠¬~^]|<>)\s*[\w□␣⊔]+|[ΣΓ]\s*[-−∖\\].+|digits?|letters?",
    re.IGNORECASE,
)
_SEPARATOR = re.compile(r"\s+(?:or|and|to)\s+|\s*(?:\.{2,3}|[/|,;∨…]|\s)\s*", re.IGNORECASE)
_RANGE = re.compile(r"\w\s*[-–—−+&]\s*\w|[0-9]+\s*[-–—−]\s*[0-9]+|(\w[-–]\w)+")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_RETYPED = re.compile(rf"[0-9]+\.0+|[0-9.]+e\+[0-9]+|nan|n/a|[0-9]+[-. ]+{_MONTH}|{_MONTH}[- ][0-9]+", re.IGNORECASE)
_QUOTES = "'\"`‘’‚“”„«»‹›"
_OPENING, _CLOSING = "([{⟨<", ")]}⟩>"
_BLANK_WORDS = ("", "space", "empty")
_ERROR = "is a spreadsheet's error, but is read as a name; mend the cell"


def _bare(name: str) -> str:
    """The name without the quotes or brackets around it. A prime is no quote, and a lone bracket is a symbol."""
    if len(name) < 2:
        return name
    if name[0] in _QUOTES and name[-1] in _QUOTES:
        return name[1:-1].strip()
    if name[0] in _OPENING and name[-1] in _CLOSING:
        return name[1:-1].strip()
    if name[0] in _OPENING + _QUOTES and not set(name) & set(_CLOSING):
        return name[1:].strip()
    if name[-1] in _CLOSING and not set(name) & set(_OPENING):
        return name[:-1].strip()
    return name


def _items(name: str) -> list[str]:
    return [item for item in _SEPARATOR.split(" ".join(name.split())) if item]


def about_symbol(symbol: str) -> str | None:
    """What the symbol seems to mean but does not, and how to write that."""
    bare = _bare(symbol)
    if vocabulary.is_error(symbol):
        return _ERROR
    if _RETYPED.fullmatch(symbol):
        return "is a symbol as it stands, but looks retyped by a spreadsheet; format the cells as text"
    if bare.lower() in _BLANK_WORDS or (bare != symbol and vocabulary.is_blank(bare)):
        return f"is an ordinary symbol; if it means the blank of a tape, give --blank {quote(symbol)}"
    if _WILDCARD.fullmatch(bare) and symbol not in ("σ", "γ"):
        return "is a symbol, not a wildcard; give each symbol that is read its own rule, and spell out what it writes"
    if len(_items(bare)) > 1 or _RANGE.fullmatch(bare):
        return "is one symbol, not a list; give each symbol its own rule"
    # A lone < or > is an arrow, as in Rogozhin's b>.
    if bare != symbol and symbol not in (f"<{bare}", f"{bare}>"):
        return f"is a symbol with its quotes or brackets; drop them to mean {quote(bare)}"
    return None


def about_symbols(places: Mapping[str, str], blank: str, rules: Sequence[TuringRule]) -> Iterator[str]:
    """Warnings for the symbols, each given with its first cell. An automaton has none of these `rules`."""
    read = {symbol for rule in rules for symbol in rule.read}
    written = {symbol for rule in rules for symbol in rule.write}
    replaced = {pair for rule in rules for pair in zip(rule.read, rule.write, strict=True)}
    only_read = read - written
    for symbol, place in places.items():
        if symbol == blank:
            continue
        twin = symbol.swapcase()
        if doubt := about_symbol(symbol):
            yield f"{place}: {quote(symbol)} {doubt}"
        elif symbol in only_read and _is_run_together(symbol, places):
            yield f"{place}: {quote(symbol)} is one symbol, not a list; give each symbol its own rule"
        elif symbol in written and symbol not in read and twin in only_read and (twin, symbol) not in replaced:
            yield f"{place}: {quote(symbol)} is never read, and is not the symbol {quote(twin)}"
    words = {symbol: place for symbol, place in places.items() if len(symbol) > 1}
    for name, first in _case_twins(words):
        yield f"{places[name]}: {quote(name)} and {quote(first)} differ only in letter case, but are two symbols"


def _is_run_together(symbol: str, symbols: Collection[str]) -> bool:
    """Whether the symbol is several others written together. After all ten digits, 10 is just the next number."""
    is_number = symbol.isdigit() and all(digit in symbols for digit in "0123456789")
    return len(set(symbol)) > 1 and not is_number and all(character in symbols for character in symbol)


def about_states(places: Mapping[str, str], sources: Collection[str], targets: Collection[str]) -> Iterator[str]:
    """Warnings for the states, each given with its first cell. `sources` head a row or a column."""
    for state, place in places.items():
        connected = state in sources and state in targets
        if doubt := _about_state(state, places, connected):
            yield f"{place}: {quote(state)} {doubt}"
    sources_first = sorted(places, key=lambda state: state not in sources)
    for state, first in _case_twins(sources_first):
        if state in sources:
            yield f"{places[state]}: {quote(state)} and {quote(first)} differ only in letter case, but are two states"
        else:
            yield f"{places[state]}: {quote(state)} has no rules and is not the state {quote(first)}"


def _about_state(state: str, states: Collection[str], connected: bool) -> str | None:
    """What the state's name seems to mean but does not, and how to write that.

    A state that is `connected`, both entered and left, is taken to be meant, as ``[p,q]`` is in a subset construction.
    """
    bare = _bare(state)
    items = _items(bare)
    if vocabulary.is_error(state):
        return _ERROR
    if state == "*" or (not connected and (_WILDCARD.fullmatch(bare) or state in ("=", '"'))):
        return "is a state's name, not a wildcard; write out each state that is meant"
    if connected:
        return None
    is_list = len(items) > 1 and (re.search(r"[/|,;]|\sor\s", bare) or all(item in states for item in items))
    ends = re.split(r" ?[-–] ?|\.\.", bare)
    if is_list or (len(ends) == 2 and all(end in states for end in ends)):
        return "is one state, not a list; give each state its own rule, with one next state"
    if bare != state:
        return f"is a state with its quotes or brackets; drop them to mean {quote(bare)}"
    return None


def _case_twins(names: Collection[str]) -> Iterator[tuple[str, str]]:
    """Each name that is an earlier one but for its letter case, with that one."""
    firsts: dict[str, str] = {}
    for name in names:
        if (first := firsts.setdefault(name.casefold(), name)) != name:
            yield name, first
