"""The rules and settings of a typed file as they are gathered, and the machine that they make."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from exactnda.formats import vocabulary
from exactnda.formats.common import as_written, chosen_start, end_marker, finite_automaton, turing_machine, with_unused
from exactnda.formats.document import Document, LooseNotation
from exactnda.formats.typed import marks, odd_names, prose, stacks, tapes
from exactnda.formats.typed.lines import SourceLine
from exactnda.formats.typed.names import Names
from exactnda.formats.typed.prose import Claim
from exactnda.formats.typed.settings import Settings, members
from exactnda.formats.typed.stated import WAYS_OF_ACCEPTING, Stated
from exactnda.machines import AutomatonRule, Machine, PushdownAutomaton, TuringRule
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, listing, quote, settled_by
from exactnda.support.options import ReadOptions


@dataclass
class Draft:
    """The rules, names and settings that a reader has found so far. `document` makes the machine of them."""

    options: ReadOptions
    settings: Settings = field(default_factory=Settings)
    turing: list[TuringRule] = field(default_factory=list)
    moves: list[AutomatonRule] = field(default_factory=list)
    states: list[str] = field(default_factory=list)
    symbols: list[str] = field(default_factory=list)
    stops: dict[tuple[str, Word], str] = field(default_factory=dict)
    """The rows that say that there is no rule."""
    state_places: dict[str, str] = field(default_factory=dict)
    symbol_places: dict[str, str] = field(default_factory=dict)
    """The first cell of each name, for warnings."""
    marked: dict[str, list[Claim]] = field(default_factory=dict)
    """The states that marks make the start, accepting or rejecting."""
    lists_states: bool = False
    """Whether a cell has listed several next states, which shows that choices are meant."""
    layout_is_assumed: bool = False
    """Whether the file does not say which way its states run, or in which order a rule's parts stand."""
    is_in_tuples: bool = False
    """Whether the rules are a book's tuples, in which a stack's symbols run together."""
    looks_converted: bool = False
    """Whether the table has the very form that `convert` gives it, in which nothing is left to custom."""
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def is_literal(self) -> bool:
        """Whether the file asks that each name be taken as it stands, and nothing be inferred from names."""
        return (self.settings.first("literal") or "").lower() in ("yes", "true")

    def state(self, label: str, place: str) -> str:
        """Note a state that heads a row or a column, with its marks."""
        self.states.append(self.target(label, place))
        return self.states[-1]

    def target(self, label: str, place: str) -> str:
        """A state's name, its marks noted."""
        name, roles = marks.unmarked(label)
        if roles and self.is_literal:
            name, roles = label, ()
        self.mark(name, roles, place)
        if name.strip(vocabulary.DASHES + "∅"):
            self.state_places.setdefault(name, place)
        return name

    def mark(self, name: str, roles: Iterable[str], place: str) -> None:
        for role in roles:
            self.marked.setdefault(role, []).append(Claim(role, [name], SourceLine(place, name)))

    def assume_once(self, assumption: str) -> None:
        if assumption not in self.assumptions:
            self.assumptions.append(assumption)

    def note_symbols(self, symbols: Iterable[str], place: str) -> None:
        for symbol in symbols:
            self.symbol_places.setdefault(symbol, place)

    @property
    def _rules(self) -> list[TuringRule | AutomatonRule]:
        return [*self.turing, *self.moves]

    @property
    def _has_stack(self) -> bool:
        return bool(self.moves and self.moves[0].pop)

    def document(self) -> Document:
        """The machine with its input, and with the options that its file leaves open."""
        if not self._rules:
            raise InputError("the table has no rules")
        if not self.is_literal:
            self._take_likely_marks()
        stated = self._stated()
        left_open = self._left_open(stated)
        with settled_by(left_open):
            return replace(self._document(stated), left_open=left_open)

    def _take_likely_marks(self) -> None:
        """Take off the marks that might have been part of a name, where the machine shows that they are not."""
        reads: dict[str, set[object]] = {state: set() for state in self.states}
        for rule in self._rules:
            reads.setdefault(rule.state, set()).add(rule.read if isinstance(rule, TuringRule) else rule.needs)
        given = {role: self.settings.first(role) for role in ("start", "accept")}
        open_roles = [
            role
            for role, value in given.items()
            if value is None and role not in self.marked and not self.looks_converted
        ]
        targets = dict.fromkeys(rule.next for rule in self._rules)
        likely = marks.likely_marks(reads, targets, open_roles, has_tape=bool(self.turing))
        for label in (name for value in given.values() if value for name in (value, *members(value))):
            likely.pop(label, None)
        if not likely:
            return

        def name(label: str) -> str:
            return likely[label].name if label in likely else label

        for claim in (claim for claims in self.marked.values() for claim in claims):
            claim.names[0] = name(claim.names[0])
        for label, (bare, roles) in likely.items():
            self.mark(bare, roles, self.state_places.get(label, ""))
        self.turing = [replace(rule, state=name(rule.state), next=name(rule.next)) for rule in self.turing]
        self.moves = [replace(rule, state=name(rule.state), next=name(rule.next)) for rule in self.moves]
        self.states = list(map(name, self.states))
        self.stops = {(name(state), read): place for (state, read), place in self.stops.items()}
        self.state_places = {name(label): place for label, place in reversed(self.state_places.items())}

    def _used_symbols(self) -> list[str]:
        written = (symbol for rule in self.turing for symbol in rule.read + rule.write)
        return list(dict.fromkeys([*written, *(symbol for rule in self.moves for symbol in rule.read), *self.symbols]))

    def _stated(self) -> Stated:
        states = Names([*self.states, *(rule.next for rule in self._rules)])
        stacked = Names(symbol for rule in self.moves for word in rule.pop + rule.push for symbol in word)
        return Stated(self.settings, states, Names(self._used_symbols()), stacked, self.marked)

    def _left_open(self, stated: Stated) -> frozenset[str]:
        is_open = {
            "start": not stated.has("start"),
            "blank": bool(self.turing) and not stated.has("blank"),
            "empty": not stated.has("empty") and not self.is_literal,
            # Without final states, only the empty stack can accept.
            "accept": self._has_stack and bool(stated.names("accept")) and not stated.way_of_accepting(),
            "determinize": not self.turing and not self._has_stack and self.settings.first("determinize") is None,
            "format": self.layout_is_assumed,
        }
        return frozenset(option for option, left in is_open.items() if left)

    def _document(self, stated: Stated) -> Document:
        self._hold_against_declared_states(stated)
        states = list(dict.fromkeys([*self.states, *(rule.next for rule in self._rules)]))
        wanted = self.options.start and (stated.states.find(self.options.start) or self.options.start)
        start = chosen_start(wanted, stated.name("start") or states[0], states, "")
        if not wanted and not stated.has("start"):
            self.assumptions.append(f"the start state is the table's first, {quote(start)}; --start changes it")
        if len(final := states[len(set(self.states)) :]) > 1:
            self.assumptions.append(f"the states {listing(final)} have no rules, so the machine stops there")
        if lists := [symbol for rule in self._rules for symbol in rule.read if "," in symbol.strip(",")]:
            cause = f"{quote(lists[0])} looks like several symbols; give each its own rule"
            raise InputError(cause, place=self.symbol_places.get(lists[0], ""))
        machine = (self._turing_machine if self.turing else self._automaton)(start, states, stated)
        blank = machine.sides[machine.input_index()].blank
        word = stated.input(machine.sides[machine.input_index()].tail)
        self._add_warnings(stated, states, start, blank)
        is_named = self.options.blank or stated.has("blank") or tapes.is_sign(blank) or stated.has("alphabet")
        leader = self._leader(start, blank)
        loose = LooseNotation(
            declared=frozenset([*stated.names("alphabet"), *stated.names("gamma")]),
            blank_is_assumed=bool(self.turing) and not is_named,
            verdicts_are_stated=stated.has("accept"),
            tape=stated.kind_of_tape(),
            cites_sipser=stated.mentions("sipser"),
            places=self.symbol_places,
            leader=leader.word,
            leader_head=leader.head,
        )
        document = Document(machine, assumptions=tuple(self.assumptions), warnings=tuple(self.warnings), loose=loose)
        # An alphabet that holds the blank is the tape's.
        if self.turing and blank not in stated.names("alphabet"):
            document = replace(document, stated_input_symbols=tuple(stated.names("alphabet")))
        return document.with_input("" if word is None and leader.word[:1] != (blank,) else word, stated.head())

    def _leader(self, start: str, blank: str) -> tapes.Leader:
        """What is put before the input. A converted table runs as its source did, so there it only earns a warning."""
        leader = tapes.Leader() if self.is_literal else tapes.leader(self.turing, start, blank)
        expected = f"the rules expect {quote(' '.join(leader.word))} before the input"
        if leader.word and self.looks_converted:
            self.warnings.append(f'{expected}; begin --input with it, and add the line "literal: yes" to confirm that')
            return tapes.Leader()
        if leader.word:
            self.assumptions.append(f'{expected}, so it is put there; the line "literal: yes" leaves it out')
        return leader

    def _hold_against_declared_states(self, stated: Stated) -> None:
        """A state outside the declared ones is a slip, unless it is one in which a Turing machine halts."""
        declared, sources = set(stated.names("states")), set(self.states)
        for state in stated.ruled_states.all if declared else ():
            if state not in declared and (state in sources or not self.turing):
                cause = f"the state {quote(state)} is not among those of {stated.place('states')}"
                if self.is_in_tuples:
                    raise InputError(cause, place=self.state_places.get(state, ""))
                self.warnings.append(f"{self.state_places.get(state, '')}: {cause}")
        self.states += stated.names("states")

    def _add_warnings(self, stated: Stated, states: list[str], start: str, blank: str) -> None:
        places = {state: self.state_places[state] for state in states if state in self.state_places}
        self.warnings += odd_names.about_states(places, set(self.states), {rule.next for rule in self._rules})
        self.warnings += odd_names.about_symbols(self.symbol_places, blank, self.turing)
        key = "gamma" if self.turing else "alphabet"
        declared = {blank, *stated.names(key), *stated.names("alphabet")}
        for symbol in self._used_symbols() if stated.has(key) else ():
            if symbol not in declared and symbol in self.symbol_places:
                cause = f"{quote(symbol)} is not among the symbols of {stated.place(key)}"
                self.warnings.append(f"{self.symbol_places[symbol]}: {cause}")
        wanted = ["accept", *(["start"] if self.options.start is None else [])]
        wanted += ["blank"] * bool(self.turing and self.options.blank is None) + ["stack"] * self._has_stack
        self.warnings += dict.fromkeys([*stated.warnings, *stated.unused_lines(wanted, start)])

    def _verdicts(self, states: list[str], stated: Stated) -> tuple[frozenset[str], frozenset[str]]:
        """The accepting and the rejecting states: as stated, or else by their names unless a rule leads out."""
        verdicts = {key: stated.names(key) for key in ("accept", "reject")}
        if not stated.has("accept") and not self.is_literal:
            left = {rule.state for rule in self._rules if rule.next != rule.state} | set(verdicts["reject"])
            for key in verdicts if self.turing else ["accept"]:
                named = [state for state in states if vocabulary.verdict_named(state) == key and state not in left]
                if named and not stated.has(key):
                    verdicts[key] = named
                    self.assumptions.append(f"{listing(map(quote, named))} is taken to {key}, by its name")
        return frozenset(verdicts["accept"]), frozenset(verdicts["reject"])

    def _forget(self, symbols: Iterable[str]) -> None:
        """Drop spellings that have turned out to be no symbols."""
        for symbol in symbols:
            self.symbol_places.pop(symbol, None)
            self.symbols = [other for other in self.symbols if other != symbol]

    def _turing_machine(self, start: str, states: list[str], stated: Stated) -> Machine:
        for rule in self.turing:
            if place := self.stops.get((rule.state, rule.read)):
                raise InputError(f"this rule conflicts with {place}, which says that there is none", place=rule.place)
        accept, reject = self._verdicts(states, stated)
        for line in () if accept else filter(lambda line: prose.speaks_of_accepting(line.text), self.settings.prose):
            advice = 'no state accepts; add a line such as "accept: q1"'
            self.warnings.append(f"{line.place} says when a word is accepted, but {advice}")
        declared = [*stated.names("alphabet"), *stated.names("gamma")]
        if not self.is_literal:
            known = [*declared, *self.symbols, *stated.names("blank"), self.options.blank or ""]
            kept = tapes.spellings_of_no_write(self.turing, known, self.options.empty)
            self.assumptions += [f"to write {quote(word)} is to leave the cell as it is" for word in kept]
            self.turing = tapes.without_no_write(self.turing, kept)
            self._forget(set(kept) - {symbol for rule in self.turing for symbol in rule.read})
            if idle := tapes.idling_states(self.turing, accept | reject):
                self.assumptions.append(f"the machine stops in {listing(idle)}, whose rules only lead back there")
                self.turing = [rule for rule in self.turing if rule.state not in idle]
        blank = tapes.choose_blank(self.turing, self._used_symbols(), stated, self.options.blank, accepts=bool(accept))
        self.assumptions += blank.assumptions
        self.warnings += blank.warnings
        return turing_machine(
            self.turing,
            start,
            blank.symbol,
            states,
            [*self.symbols, *declared],
            tapes=len(self.turing[0].read) if self.turing else 1,
            accept=accept,
            reject=reject,
            otherwise="rejected" if accept else "halted",
        )

    def _automaton(self, start: str, states: list[str], stated: Stated) -> Machine:
        accept, _ = self._verdicts(states, stated)
        if empty := self.options.empty or stated.name("empty") or self._undeclared_epsilon(stated):
            self.moves = [stacks.without_symbol(rule, empty) for rule in self.moves]
            self.lists_states |= not self._has_stack and any(not rule.read for rule in self.moves)
            self._forget([empty])
        symbols = [*self.symbols, *(symbol for symbol in stated.names("alphabet") if symbol != empty)]
        stack = tuple(stated.names("stack"))
        if self._has_stack and not self.is_literal:
            self.moves, stack = stacks.cut_words(self.moves, stack, stated.names("gamma"), self.is_in_tuples)
        used = {symbol for rule in self.moves for word in (*rule.needs, *rule.push) for symbol in word}
        given = (tuple(self.moves), start, accept, end_marker("_", {*used, *symbols}))
        if not self._has_stack:
            meant = self.lists_states or stated.switch("determinize") or stated.mentions(r"\bNFA\b|non-?determinis")
            return finite_automaton(as_written(*given, states, symbols), self.options, meant=meant)
        way = self._way_of_accepting(stated, accept)
        if not stated.has("stack"):
            stack = self._assumed_stack(start)
        is_way_open = not (self.options.accept or stated.way_of_accepting())
        if is_way_open and way == "final" and not stack and stacks.never_sees_the_bottom(self.moves, accept):
            self.warnings.append(
                "the rules never see that the stack is empty, as in books where a final state accepts only with an "
                "empty stack; say which counts with --accept final or --accept empty"
            )
        return with_unused(PushdownAutomaton(*given, stacks=(stack,), accept_by=way), states, symbols)

    def _undeclared_epsilon(self, stated: Stated) -> str | None:
        """A stand-in for ε that cannot be a symbol, since the file lists its alphabet without it."""
        declared = {*stated.names("alphabet"), *stated.names("gamma")}
        for symbol in vocabulary.STAND_INS_FOR_EMPTY if stated.has("alphabet") else ():
            if symbol in self.symbol_places and symbol not in declared:
                self.assumptions.append(f"{quote(symbol)} is not in the alphabet, so it is taken for the empty word")
                return symbol
        return None

    def _way_of_accepting(self, stated: Stated, accept: frozenset[str]) -> str:
        way = self.options.accept or stated.way_of_accepting()
        if way == "both":
            self.warnings.append(
                "the file asks for a final state and an empty stack at once, but only one can count; "
                "it is the final state, unless --accept empty is given"
            )
        way = way if way in WAYS_OF_ACCEPTING else "final" if accept else "empty"
        self.assumptions.append(f"it accepts by {WAYS_OF_ACCEPTING[way]}; see --accept")
        return way

    def _assumed_stack(self, start: str) -> Word:
        bottom = None if self.looks_converted or self.is_literal else stacks.bottom_symbol(self.moves, start)
        content = f"with {quote(bottom)}" if bottom else "empty"
        self.assumptions.append(f'the stack starts {content}; a line such as "stack: Z" changes it')
        return (bottom,) if bottom else ()
