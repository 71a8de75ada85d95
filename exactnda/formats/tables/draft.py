"""A table's rules and settings as they are gathered, and the machine that they make."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from exactnda.formats import vocabulary
from exactnda.formats.common import as_written, chosen_start, end_marker, finite_automaton, turing_machine, with_unused
from exactnda.formats.document import Document, LooseNotation
from exactnda.formats.tables import doubts
from exactnda.formats.tables.sheets import Row, require_legible
from exactnda.machines import Automaton, AutomatonRule, Machine, PushdownAutomaton, TuringRule
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, listing, quote, settled_by
from exactnda.support.options import ReadOptions

_SETTING = re.compile(
    r"#?\s*(start|starting|initial|blank|accept|accepting|final|reject|input|head|stack|determinize|accept by)"
    r"(?:[ _](?:states?|symbol))?\s*(?:[:=]\s*(.*)|$)",
    re.IGNORECASE,
)
_SYNONYMS = {"initial": "start", "starting": "start", "accepting": "accept", "final": "accept"}
_WAYS_OF_ACCEPTING = {"final": "final state", "empty": "empty stack", "either": "final state or empty stack"}


def names_in(setting: str) -> frozenset[str]:
    """The states of a setting. Names that hold a separator are given as a JSON list.

    >>> sorted(names_in("{p, q}")), sorted(names_in('["p, q", "r"]'))
    (['p', 'q'], ['p, q', 'r'])
    """
    if setting.startswith('["'):
        with suppress(ValueError, RecursionError):
            return frozenset(map(str, json.loads(setting)))
    return frozenset(re.split(r"[\s,;{}]+", setting)) - {""}


@dataclass
class Draft:
    """The rules, names and settings that a reader has found so far. `document` makes the machine of them."""

    options: ReadOptions
    turing: list[TuringRule] = field(default_factory=list)
    moves: list[AutomatonRule] = field(default_factory=list)
    states: list[str] = field(default_factory=list)
    symbols: list[str] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    stops: dict[tuple[str, Word], str] = field(default_factory=dict)
    """The rows that say that there is no rule."""
    state_places: dict[str, str] = field(default_factory=dict)
    symbol_places: dict[str, str] = field(default_factory=dict)
    """The first cell of each name, for warnings."""
    marked_final: list[str] = field(default_factory=list)
    lists_states: bool = False
    """Whether a cell has listed several next states, which shows that choices are meant."""
    layout_is_assumed: bool = False
    """Whether the file does not say which way its states run, or in which order a rule's parts stand."""
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def take_setting(self, row: Row, *, above: bool) -> bool:
        """Note a row such as ``start: q0``, and say whether it is one.

        Above the header the setting's name may also stand in a cell of its own.
        """
        first, *rest = row.filled
        match = _SETTING.fullmatch(first)
        if not match or (match[2] is None and not (above and rest)):
            return False
        require_legible(rest, row.place)
        self._set(
            _SYNONYMS.get(match[1].lower(), match[1].lower()), " ".join([match[2] or "", *rest]).strip(), row.place
        )
        return True

    def _set(self, key: str, value: str, place: str) -> None:
        if self.settings.setdefault(key, value) != value:
            raise InputError(f"the table gives two values for {key}", place=place)

    def take_note(self, row: Row) -> bool:
        """Whether a row inside or below the table is a setting or a remark, and no rule."""
        if self.take_setting(row, above=False):
            return True
        words = re.split(r"[\s,;|]+", row.filled[0])
        is_prose = len(words) > 1 and not (len(words) <= 6 and any(map(vocabulary.move, words)))
        if row.cells[0].startswith(("# ", "//")) or (len(set(row.cells) - {""}) == len(row.filled) == 1 and is_prose):
            self.warnings.append(f"{row.place} is taken for a remark and skipped")
            return True
        return False

    def state(self, label: str, place: str) -> str:
        """Note a state that heads a row or a column, with its marks."""
        self.states.append(self.target(label, place))
        return self.states[-1]

    def target(self, label: str, place: str) -> str:
        """A state's name, its marks noted."""
        name, starts, accepts = vocabulary.unmarked(label)
        if starts:
            self._set("start", name, place)
        if accepts:
            self.marked_final.append(name)
        if name.strip("-–—∅"):
            self.state_places.setdefault(name, place)
        return name

    def assume_once(self, assumption: str) -> None:
        if assumption not in self.assumptions:
            self.assumptions.append(assumption)

    def note_symbols(self, symbols: Iterable[str], place: str) -> None:
        for symbol in symbols:
            self.symbol_places.setdefault(symbol, place)

    def _named(self, key: str, known: list[str]) -> frozenset[str]:
        names = names_in(self.settings.get(key, ""))
        if unknown := names - set(known):
            raise InputError(f"the table has no state {quote(min(unknown))}", place=key)
        return names

    def unstated(self, option: str) -> Iterator[str]:
        """The reading option, unless the file has a setting for it."""
        if ("accept by" if option == "accept" else option) not in self.settings:
            yield option

    def document(self) -> Document:
        """The machine with its input, and with the options that its file leaves open."""
        if self.turing:
            of_its_class = "blank"
        elif any(rule.pop for rule in self.moves):
            of_its_class = "accept"
        else:
            of_its_class = "determinize"
        left_open = {*self.unstated("start"), *self.unstated(of_its_class)}
        if not self.marked_final and not names_in(self.settings.get("accept", "")):
            left_open.discard("accept")  # Without final states, only the empty stack can accept.
        if self.layout_is_assumed:
            left_open.add("format")
        with settled_by(left_open):
            return replace(self._document(), left_open=frozenset(left_open))

    def _document(self) -> Document:
        rules: list[TuringRule | AutomatonRule] = [*self.turing, *self.moves]
        if not rules:
            raise InputError("the table has no rules")
        states = list(dict.fromkeys([*self.states, *(rule.next for rule in rules)]))
        start = chosen_start(self.options.start or self.settings.get("start"), states[0], states, "")
        if not self.options.start and "start" not in self.settings:
            self.assumptions.append(f"the start state is the table's first, {quote(start)}; --start changes it")
        if len(final := states[len(set(self.states)) :]) > 1:
            self.assumptions.append(f"the states {listing(final)} have no rules, so the machine stops there")
        if lists := [symbol for rule in rules for symbol in rule.read if "," in symbol.strip(",")]:
            cause = f"{quote(lists[0])} looks like several symbols; give each its own rule"
            raise InputError(cause, place=self.symbol_places[lists[0]])
        accept = self._named("accept", states) | frozenset(self.marked_final)
        machine = self._turing(start, states, accept) if self.turing else self._automaton(start, states, accept)
        places = {state: self.state_places[state] for state in states if state in self.state_places}
        self.warnings += doubts.about_states(places, set(self.states), {rule.next for rule in rules})
        blank = machine.sides[machine.input_index()].blank
        self.warnings += doubts.about_symbols(self.symbol_places, blank, self.turing)
        is_named = self.options.blank or "blank" in self.settings or vocabulary.is_blank(blank)
        loose = LooseNotation(blank_is_assumed=bool(self.turing) and not is_named, places=self.symbol_places)
        document = Document(machine, assumptions=tuple(self.assumptions), warnings=tuple(self.warnings), loose=loose)
        if not re.fullmatch(r"[0-9]{1,18}", self.settings.get("head", "0")):
            raise InputError("the head's place is a whole number from 0", place="head")
        return document.with_input(self.settings.get("input"), int(self.settings.get("head", "0")))

    def _turing(self, start: str, states: list[str], accept: frozenset[str]) -> Machine:
        for rule in self.turing:
            if place := self.stops.get((rule.state, rule.read)):
                raise InputError(f"this rule conflicts with {place}, which says that there is none", place=rule.place)
        used = dict.fromkeys([*(symbol for rule in self.turing for symbol in rule.read + rule.write), *self.symbols])
        verdicts = {
            "accept": accept,
            "reject": self._named("reject", states),
            "otherwise": "rejected" if accept else "halted",
        }
        tapes = len(self.turing[0].read)
        return turing_machine(
            self.turing, start, self._blank(list(used)), states, self.symbols, tapes=tapes, **verdicts
        )

    def _blank(self, used: list[str]) -> str:
        if named := self.options.blank or self.settings.get("blank"):
            if named not in used:
                self.warnings.append(f"no rule reads or writes the blank {quote(named)}")
            return named
        spelled = list(filter(vocabulary.is_blank, used)) or [s for s in used if s in ("ε", "λ")]
        if len(spelled) > 1:
            raise InputError(f"any of {listing(spelled)} could be the blank; say which with --blank")
        if not spelled and "0" not in used:
            raise InputError(f"the table names no blank; say with --blank which of {listing(used)} it is")
        blank = spelled[0] if spelled else "0"
        self.assumptions.append(f"the blank is {quote(blank)}; --blank changes it")
        if rival := next((s for s in ("B", "#", "Δ") if s in used and not spelled), None):
            self.warnings.append(f'the blank is taken to be "0", but many books write it {quote(rival)}; see --blank')
        return blank

    def _stated_way(self) -> str | None:
        if "accept by" not in self.settings:
            return None
        for way, in_full in _WAYS_OF_ACCEPTING.items():
            if self.settings["accept by"].lower() in (way, in_full):
                return way
        raise InputError(f"a pushdown automaton accepts by one of {listing(_WAYS_OF_ACCEPTING)}", place="accept by")

    def _automaton(self, start: str, states: list[str], accept: frozenset[str]) -> Machine:
        used = {symbol for rule in self.moves for word in (*rule.needs, *rule.push) for symbol in word}
        given = (tuple(self.moves), start, accept, end_marker("_", {*used, *self.symbols}))
        if self.moves[0].pop:
            mode = self.options.accept or self._stated_way() or ("final" if accept else "empty")
            stack = tuple(self.settings.get("stack", "").split())
            self.assumptions.append(f"it accepts by {_WAYS_OF_ACCEPTING[mode]}; see --accept")
            if not stack:
                self.assumptions.append('the stack starts empty; a line such as "stack: Z" above the table changes it')
            machine: Automaton = PushdownAutomaton(*given, stacks=(stack,), accept_by=mode)
            return with_unused(machine, states, self.symbols)
        if not accept:
            self.warnings.append('no state accepts; mark one with *, or add a line such as "accept: q1"')
        meant = self.lists_states or self.settings.get("determinize", "").lower() in ("yes", "true")
        return finite_automaton(as_written(*given, states, self.symbols), self.options, meant=meant)
