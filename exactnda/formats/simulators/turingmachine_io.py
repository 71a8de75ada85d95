"""The YAML format of turingmachine.io: an exported document, or the machine's text alone."""

from __future__ import annotations

import re
from typing import NamedTuple

from exactnda.formats.common import chosen_start, open_document, turing_machine
from exactnda.formats.document import Document
from exactnda.formats.simulators import morphett, yaml_tree
from exactnda.formats.simulators.yaml_tree import DATE, YamlItem, on_the_site
from exactnda.machines import TuringRule
from exactnda.support.errors import InputError, printable, quote, suggestion
from exactnda.support.options import ReadOptions

_NO_INPUT = ("0", "false", "NaN")
"""Values that JavaScript counts as false."""


class _Instruction(NamedTuple):
    move: str
    write: str | None = None
    next: str | None = None


def recognize(text: str) -> bool:
    start = r"[{,]\s*" if text.lstrip().startswith("{") else r"^[ \t]*"
    keys = set(re.findall(rf"""(?m){start}["']?(source code|table|start state|blank)["']?[ \t]*:""", text))
    # A table of rules may have a title and settings of these very names, but no nested mapping under one.
    nested = re.search(r"""(?m)table["']?[ \t]*:[ \t]*(\{|(#.*)?\n(\s*#.*\n)*\s*\S.*:|\s*\Z)""", text)
    # A file for morphett.info may have a line of prose that begins the same way.
    is_document = "source code" in keys and ("table" in text or not morphett.recognize(text))
    return is_document or ("table" in keys and bool(nested))


def read(text: str, options: ReadOptions) -> Document:
    root = _mapping(yaml_tree.parse(text), "the file")
    if "source code" in root:
        if not isinstance(source := root["source code"].value, str):
            raise root["source code"].fail("source code must be text; write it after `source code: |`")
        root = _mapping(yaml_tree.parse(source, "source code, "), "source code")
    return _YamlMachine(root).document(options)


def _mapping(item: YamlItem, what: str) -> dict[str, YamlItem]:
    if item.is_null or item.value == []:
        return {}
    if not isinstance(item.value, dict):
        raise item.fail(f"{what} must be a mapping of keys to values")
    return item.value


def _retyped(item: YamlItem, is_input: bool = False) -> str | None:
    """What the site reads in place of this unquoted text, if that is something else."""
    if not item.plain or not isinstance(item.value, str):
        return None
    theirs = on_the_site(item.value)
    if is_input and theirs in _NO_INPUT:
        return "no input"
    return None if theirs == item.value else DATE if theirs == DATE else quote(theirs)


class _YamlMachine:
    """The keys of a machine's YAML. Its methods read them as the site does, and gather warnings."""

    def __init__(self, root: dict[str, YamlItem]) -> None:
        self.root = {key: item for key, item in root.items() if not item.is_null or (key == "blank" and item.value)}
        self.warnings: list[str] = []
        if "table" not in self.root:
            raise InputError("the key table is missing or empty")
        self.table = _mapping(self.root["table"], "table")
        self.synonyms = {"L": _Instruction("L"), "R": _Instruction("R")}
        defined = _mapping(self.root["synonyms"], "synonyms") if "synonyms" in self.root else {}
        for name in self.synonyms.keys() & defined.keys():
            raise defined[name].fail(f"a synonym cannot redefine {name}")
        self.synonyms |= {name: self.instruction(item) for name, item in defined.items()}

    def text(self, item: YamlItem, what: str) -> str:
        if not isinstance(item.value, str):
            raise item.fail(f"{what} must be a single value")
        if theirs := _retyped(item, what == "input"):
            self.warnings.append(
                f"{item.place}: {quote(item.value)} is kept as typed; unquoted, the site reads it as {theirs}"
            )
        return item.value

    def symbol(self, item: YamlItem, what: str) -> str:
        if len(symbol := self.text(item, what)) != 1:
            raise item.fail(f"{what} must be one character, not {quote(symbol)}")
        return symbol

    def state(self, item: YamlItem, what: str) -> str:
        if (name := self.text(item, what)) not in self.table:
            raise item.fail(f"{what} {quote(name)} is not a key of table{suggestion(name, self.table)}")
        return name

    def instruction(self, item: YamlItem) -> _Instruction:
        if item.is_null or item.value == {}:
            raise item.fail("the instruction is empty")
        if isinstance(item.value, str):
            if item.value not in self.synonyms:
                raise item.fail(f"the instruction {quote(item.value)} is neither L, R nor a synonym")
            return self.synonyms[item.value]
        fields = _mapping(item, "an instruction")
        for key in sorted(fields.keys() - {"L", "R", "write"}):
            hint = "a colon needs a space after it" if ":" in key else "the keys are L, R and write"
            raise item.fail(f"unknown key {quote(key)} in an instruction; {hint}")
        if ("L" in fields) == ("R" in fields):
            raise item.fail("an instruction has exactly one of the moves L and R")
        move = "L" if "L" in fields else "R"
        write = self.symbol(fields["write"], "write") if "write" in fields else None
        return _Instruction(move, write, None if fields[move].is_null else self.state(fields[move], "the next state"))

    def symbols(self, key: str, item: YamlItem) -> list[str]:
        """The symbols that a rule's key matches, with a warning for each piece that is lost here or on the site."""
        assert item.key is not None
        parts = item.key.value if isinstance(item.key.value, list) else [item.key]
        retyped = {str(part.value): on_the_site(str(part.value)) for part in parts if _retyped(part)}
        for symbol in _symbols(key):
            theirs, named = retyped.get(symbol, symbol), f"{item.place}: {quote(symbol)}"
            if len(symbol) == 1 and theirs != symbol:
                self.warnings.append(f"{named} is kept as typed; unquoted, it does not match that symbol on the site")
            elif len(symbol) != 1 and len(theirs) == 1:
                self.warnings.append(
                    f"{named} is not one character and is left out; on the site it matches {quote(theirs)}"
                )
            elif len(symbol) != 1:
                self.warnings.append(f"{named} is not one character, so it never matches")
        return [symbol for symbol in _symbols(key) if len(symbol) == 1]

    def rules(self, state: str) -> list[TuringRule]:
        entries = _mapping(self.table[state], f"the state {quote(state)}")
        rules: dict[str, TuringRule] = {}
        # JavaScript visits keys that are plain integers first, and the later key wins.
        for key in sorted(entries, key=lambda key: not re.fullmatch(r"0|[1-9][0-9]*", key)):
            item = entries[key]
            move, write, following = self.instruction(item)
            for symbol in self.symbols(key, item):
                rule = TuringRule(state, (symbol,), (write or symbol,), (move,), following or state, item.place)
                if rules.get(symbol, rule) != rule:
                    lost = rules[symbol].place
                    self.warnings.append(f"{item.place} wins over {lost} for {printable(state)} on {quote(symbol)}")
                rules[symbol] = rule
        order = [symbol for key in entries for symbol in _symbols(key)]
        return [rules[symbol] for symbol in dict.fromkeys(order) if symbol in rules]

    def document(self, options: ReadOptions) -> Document:
        if options.blank is None and "blank" not in self.root:
            raise InputError("the key blank is missing; add it, or give --blank", settled_by=["blank"])
        if "" in self.table:
            raise self.table[""].fail("a state needs a name")
        for item in self.table.values():
            if item.key is not None and item.key.plain:
                self.text(item.key, "a state")
        blank = options.blank or self.symbol(self.root["blank"], "blank") if "blank" in self.root else options.blank
        own = None
        if "start state" in self.root and options.start is None:
            own = self.state(self.root["start state"], "the start state")
        start = chosen_start(options.start, own, self.table, "the key start state is missing")
        rules = [rule for state in self.table for rule in self.rules(state)]
        stored = self.text(self.root["input"], "input") if "input" in self.root else None
        return open_document(
            lambda extra: turing_machine(rules, start, blank or "", self.table, extra),
            [],
            list(dict.fromkeys(self.warnings)),
            stored,
        )


def _symbols(key: str) -> list[str]:
    """The symbols of a key. It is split at commas; two empty pieces in a row are the comma itself."""
    symbols: list[str] = []
    for piece in key.split(","):
        if not piece and symbols[-1:] == [""]:
            symbols[-1] = ","
        else:
            symbols.append(piece)
    return symbols
