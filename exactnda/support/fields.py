"""The fields of machines and networks as people give them in Python, converted to the types that they have.

A string is a sequence in Python, so ``accept="q10"`` would silently be the three states q, 1 and 0. Each function
here therefore reads a value in the one way that it can be meant, or raises an `InputError` that names the field.
"""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Set
from numbers import Integral
from typing import Any, TypeVar

from exactnda.support.errors import InputError, located, quote, require_choice

Item = TypeVar("Item")

EMPTY_WORDS = ("", "ε", "ϵ", "ɛ", "𝜀", "𝜖")
_EMPTY_OR_SYMBOL = ("λ", "Λ")
_SEPARATOR = re.compile(r"\s*,\s*|\s+")


def assign(frozen: object, **values: object) -> None:
    """Set fields of a frozen dataclass, from within its `__post_init__`."""
    for field, value in values.items():
        object.__setattr__(frozen, field, value)


def wrong_type(value: object, field: str, wanted: str) -> InputError:
    """The error for a value that is not what the field takes."""
    found = "None" if value is None else f"the {type(value).__name__} {quote(str(value))}"
    return InputError(f"expected {wanted}, not {found}", place=field)


def instance(value: object, field: str, kind: type[Item]) -> Item:
    """The value, which must be of this class."""
    if not isinstance(value, kind):
        raise wrong_type(value, field, f"a value of type {kind.__name__}")
    return value


def integer(value: object, field: str) -> int:
    """A whole number, which may be one of NumPy's."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise wrong_type(value, field, "a whole number")
    return int(value)


def flag(value: object, field: str) -> bool:
    """True or False. Text is refused, since Python takes "False" for true."""
    if not isinstance(value, Hashable) or value not in (True, False, None):
        raise wrong_type(value, field, "True or False")
    return bool(value)


def choice(value: object, field: str, valid: Collection[str]) -> str:
    """One of the valid words."""
    with located(place=field):
        return require_choice("value", name(value, field), valid)


def is_name(value: object) -> bool:
    """Whether the value is text or a whole number, and so no collection of names."""
    return isinstance(value, (str, Integral)) and not isinstance(value, bool)


def name(value: object, field: str) -> str:
    """A state, a symbol or another name. A whole number stands for its digits.

    >>> name("q0", "start"), name(10, "start")
    ('q0', '10')
    """
    if not is_name(value):
        raise wrong_type(value, field, "a name, as text or a whole number")
    if value == "":
        raise InputError("a symbol or state must be text of at least one character", place=field)
    # str() would turn a member of an enumeration into the name of its class.
    return str.__str__(value) if isinstance(value, str) else str(integer(value, field))


def sequence(value: object, field: str, wanted: str) -> tuple[Any, ...]:
    """The items of a collection whose order matters, which a set of several therefore cannot give."""
    if type(value) is tuple:
        return value
    is_unordered = isinstance(value, (set, frozenset)) and len(value) > 1
    if is_unordered or isinstance(value, (str, bytes, Mapping)) or not isinstance(value, Iterable):
        raise wrong_type(value, field, f"{wanted}, in a tuple or a list")
    try:
        return tuple(value)
    except TypeError:  # An array of no dimensions.
        raise wrong_type(value, field, f"{wanted}, in a tuple or a list") from None


def members(value: object, field: str, wanted: str) -> tuple[Any, ...]:
    """The items of any collection. A set is sorted, so that every run of the program has the same order."""
    return tuple(sorted(value, key=repr)) if isinstance(value, (set, frozenset)) else sequence(value, field, wanted)


def names(value: object, field: str) -> tuple[str, ...]:
    """A sequence of names. A single one may stand alone."""
    if type(value) is tuple and all(type(item) is str and item for item in value):
        return value
    items = (value,) if is_name(value) else sequence(value, field, "names")
    return tuple(name(item, field) for item in items)


def word(value: object, field: str, shape: str = "{}") -> tuple[str, ...]:
    """The symbols of a word in a rule. Text is empty or ε, has one character, or has spaces between its symbols.

    `shape` shows how the field would hold that word, for the advice in an error.

    >>> word("a", "read"), word("if then", "read"), word([0, 1], "read"), word("", "read")
    (('a',), ('if', 'then'), ('0', '1'), ())
    >>> word("ab", "read")
    Traceback (most recent call last):
    exactnda.support.errors.InputError: read: "ab" may be one symbol or several; write ('ab',) or ('a', 'b')
    """

    def doubt(text: str, meanings: str, other: tuple[str, ...]) -> InputError:
        ways = " or ".join(shape.format(way) for way in ((text,), other))
        advice = f"write {ways}" if len(text) <= 40 else "give its symbols in a tuple"
        return InputError(f"{quote(text)} may be {meanings}; {advice}", place=field)

    if not isinstance(value, str):
        symbols = names(value, field)
        if not isinstance(value, tuple) and len(symbols) == 1 and symbols[0] in EMPTY_WORDS + _EMPTY_OR_SYMBOL:
            raise doubt(symbols[0], "a symbol or the empty word", ())
        return symbols
    if value in EMPTY_WORDS:
        return ()
    text = name(value, field)
    if text in _EMPTY_OR_SYMBOL:
        raise doubt(text, "a symbol or the empty word", ())
    if len(text) == 1:
        return (text,)
    require_no_choice(text, field)
    if len(text.split()) < 2:
        raise doubt(text, "one symbol or several", tuple(text))
    return tuple(text.split())


def require_no_choice(text: str, field: str) -> None:
    """Refuse text such as "0, 1" or "a | b" in a rule, which may be meant as alternatives."""
    if len(text) > 1 and ("," in text or "|" in text):
        advice = "give each alternative a rule of its own, or the symbols of one word in a tuple"
        raise InputError(f"{quote(text)} looks like a list; {advice}", place=field)


def spelled(value: object, field: str, known: Collection[str]) -> tuple[str, ...]:
    """A sequence of names, where text is cut with the help of the names that are `known`.

    Text is one name if that is known. It is a list if it has spaces or commas between its names, unless these
    signs are names themselves. Otherwise it has a name for each character.

    >>> [spelled(text, "states", {"q10"}) for text in ("q10", "q1, q2", "AB")]
    [('q10',), ('q1', 'q2'), ('A', 'B')]
    """
    if not isinstance(value, str):
        return names(value, field)
    text = str.__str__(value)
    if text in known:
        return (text,)
    pieces = tuple(_SEPARATOR.split(text))
    is_list = len(pieces) > 1 and all(pieces) and not any(sign in known and sign in text for sign in " ,")
    return pieces if is_list else tuple(text)


def known_names(value: object, field: str, known: Collection[str]) -> tuple[str, ...]:
    """As `spelled`, where nothing else would show a wrong cut: text that is cut must give only known names."""
    found = spelled(value, field, known)
    if isinstance(value, str) and len(found) > 1 and not all(item in known for item in found):
        cause = f"{quote(value)} is not a name that is used or declared, nor a list of such; give the names in a list"
        raise InputError(cause, place=field)
    return found


def name_set(value: object, field: str, known: Collection[str]) -> frozenset[str]:
    """A set of names, with text cut as by `known_names`."""
    return frozenset(known_names(tuple(value) if isinstance(value, Set) else value, field, known))


def alphabet(value: object, field: str, used: Collection[str], first: str | None = None) -> tuple[str, ...]:
    """States or symbols in the order of their digits. They include those that are `used`, unless there are none.

    A set is sorted, with `first` in front. A mapping to whole numbers gives the digits.

    >>> alphabet("abc", "symbols", {"a"}), alphabet({"b", "_", "A"}, "symbols", (), first="_")
    (('a', 'b', 'c'), ('_', 'A', 'b'))
    """
    if value is None:
        return ()
    if isinstance(value, (set, frozenset)):
        return tuple(sorted(names(tuple(value), field), key=lambda symbol: (symbol != first, len(symbol), symbol)))
    if isinstance(value, Mapping):
        has_digits = all(isinstance(digit, Integral) for digit in value.values())
        return names(sorted(value, key=value.__getitem__) if has_digits else list(value), field)
    return spelled(value, field, used)


def each(value: object, field: str, count: int) -> tuple[object, ...]:
    """One alphabet for each of `count` tapes or stacks, not yet converted. A single alphabet serves for all."""
    if value is None or is_name(value) or isinstance(value, (set, frozenset, Mapping)):
        return (value,) * count
    entries = sequence(value, field, "alphabets")
    if len(entries) == count:
        return entries
    if not all(map(is_name, entries)):
        raise InputError(f"give one alphabet for each of the {count} tapes or stacks", place=field)
    return (entries,) * count


def pairs(value: object, field: str) -> tuple[tuple[str, str], ...]:
    """Pairs of names, from a mapping or a collection of pairs."""
    entries = tuple(value.items()) if isinstance(value, Mapping) else members(value, field, "pairs of names")
    result = []
    for entry in entries:
        pair = names(entry, field)
        if len(pair) != 2:
            raise wrong_type(entry, field, "a pair of names")
        result.append((pair[0], pair[1]))
    return tuple(result)


def records(value: object, field: str, kind: type[Item], lengths: Collection[int] = ()) -> tuple[Item, ...]:
    """Rules or other parts of a machine, each as an instance of the dataclass `kind`.

    A part may also be a dictionary of its fields, or a tuple of the first few that has one of the `lengths`.
    """
    entries = (value,) if isinstance(value, kind) else members(value, field, f"{kind.__name__} objects")
    return tuple(
        entry if isinstance(entry, kind) else _record(entry, f"{field}[{n}]", kind, lengths)
        for n, entry in enumerate(entries)
    )


def _record(entry: object, place: str, kind: Callable[..., Item], lengths: Collection[int]) -> Item:
    signature = inspect.signature(kind)
    listed = f", or a tuple of {', '.join(list(signature.parameters)[: max(lengths)])}" if lengths else ""
    refusal = wrong_type(entry, place, f"{kind.__name__}(...){listed}")
    if isinstance(entry, Mapping):
        try:
            given = signature.bind(**entry)
        except TypeError:
            raise refusal from None
    elif isinstance(entry, (tuple, list)) and len(entry) in lengths:
        given = signature.bind(*entry)
    else:
        raise refusal
    try:
        return kind(*given.args, **given.kwargs)
    except InputError as error:
        error.place = f"{place}.{error.place}" if error.place else place
        raise
