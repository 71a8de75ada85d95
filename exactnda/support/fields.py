"""The fields of machines and networks as people give them in Python, converted to the types that they have.

A string is a sequence in Python, so ``accept="q10"`` would silently be the three states q, 1 and 0. Each function
here therefore reads a value in the one way that it can be meant, or raises an `InputError` that names the field.
"""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Set
from numbers import Integral
from typing import Any, TypeVar

from exactnda.support.errors import InputError, located, quote, require_choice

Item = TypeVar("Item")

EMPTY_WORDS = ("", "ε", "λ")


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
    if value not in (True, False, None):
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
    if type(value) is tuple and all(type(item) is str for item in value):
        return value
    items = (value,) if is_name(value) else sequence(value, field, "names")
    return tuple(name(item, field) for item in items)


def word(value: object, field: str) -> tuple[str, ...]:
    """The symbols of a word in a rule. Text is empty, one character, or has spaces between its symbols.

    >>> word("a", "read"), word("if then", "read"), word([0, 1], "read"), word("", "read")
    (('a',), ('if', 'then'), ('0', '1'), ())
    >>> word("ab", "read")
    Traceback (most recent call last):
    exactnda.support.errors.InputError: read: "ab" may be one symbol or several; write ('ab',) or ('a', 'b')
    """
    if not isinstance(value, str):
        return names(value, field)
    text = name(value, field)
    if text in EMPTY_WORDS:
        return ()
    if len(text) == 1:
        return (text,)
    if len(text.split()) > 1:
        return tuple(text.split())
    shown = text[:12]
    raise InputError(f"{quote(text)} may be one symbol or several; write {(shown,)} or {tuple(shown)}", place=field)


def spelled(value: object, field: str, known: Collection[str]) -> tuple[str, ...]:
    """A sequence of names, where text is cut with the help of the names that are `known`.

    Text is one name if that is known. Otherwise spaces and commas separate its names, unless they are names
    themselves. Without either, it has one name for each character if all of these are known.

    >>> [spelled(text, "accept", {"q1", "A", "B"}) for text in ("q10", "q1, q2", "AB")]
    [('q10',), ('q1', 'q2'), ('A', 'B')]
    """
    if not isinstance(value, str):
        return names(value, field)
    text = name(value, field)
    if text in known or len(text) == 1:
        return (text,)
    if all(character in known for character in text):
        return tuple(text)
    separators = "".join(sign for sign in " ,\t\n" if sign not in known)
    return tuple(filter(None, re.split(f"[{separators}]", text))) if separators else (text,)


def name_set(value: object, field: str, known: Collection[str]) -> frozenset[str]:
    """A set of names, with text cut as by `spelled`."""
    return frozenset(spelled(tuple(value) if isinstance(value, Set) else value, field, known))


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
    found = spelled(value, field, used)
    if isinstance(value, str) and found == (value,) and value not in used:
        return tuple(value)
    return found


def each(value: object, field: str, count: int) -> tuple[object, ...]:
    """One alphabet for each of `count` tapes or stacks, not yet converted. A single alphabet serves for all."""
    if not count and value:
        raise InputError("this machine has no stack", place=field)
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
