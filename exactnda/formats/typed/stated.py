"""What a file's settings state of the machine whose rules it has.

A setting on a line of its own counts first, then the tuple that defines the machine, then a sentence. A setting that
names nothing of the machine is an error, and one that is left aside earns a warning.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from exactnda.formats import vocabulary
from exactnda.formats.typed import prose
from exactnda.formats.typed.lines import SourceLine, is_sentence, is_wordy
from exactnda.formats.typed.markup import from_markdown
from exactnda.formats.typed.names import Names
from exactnda.formats.typed.prose import Claim
from exactnda.formats.typed.settings import Settings, Statement, members
from exactnda.support.errors import InputError, listing, quote

WAYS_OF_ACCEPTING = {"final": "final state", "empty": "empty stack", "either": "final state or empty stack"}

_OF_STATES = ("start", "accept", "reject")
_SETS = ("states", "alphabet", "gamma", "variables")
_REMARK = re.compile(r"\W*$|\s*[(.;:|]|\s+(?:[-–—#%]|//|←|<-)|,? [^\W\d]{2,}\b(?! ?[,}])")
_RANGE = re.compile(r"[ ,]*(?:to |through |\.\.|…|[-–] ?\S+$)")
_NONE = re.compile(r"(?i)(?:none|\{ ?\}|[∅Øø⌀φΦϕ]|[-–—])(?:\W.*)?")
_PLACEHOLDERS = ("Q", "K", "Σ", "Γ", "δ", "Δ", "delta", "F")


@dataclass
class Stated:
    """The settings of a file, in the machine's own names.

    `marked` has the states that marks in the rules make the start, accepting or rejecting. For a grammar, the states
    are its nonterminals.
    """

    settings: Settings
    states: Names
    symbols: Names
    stack_symbols: Names = field(default_factory=lambda: Names(()))
    marked: Mapping[str, list[Claim]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list, init=False)
    _claims: dict[str, Claim] = field(default_factory=dict, init=False)
    _used: set[str] = field(default_factory=set, init=False)
    _lists_are_open: set[str] = field(default_factory=set, init=False)
    """The keys to which each sentence adds its states, since no setting lists them."""
    _left_aside: list[Statement] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        for key in _SETS:
            self._take_sets(key)
        # A declared state may have no rule, and yet accept.
        self.ruled_states = self.states
        self.states = Names([*self.states.all, *self.names("states")])
        self._take_statements(are_firm=True)
        self._take_marks()
        self._take_definition()
        self._lists_are_open = {key for key in ("accept", "reject") if not self.has(key)}
        self._take_statements(are_firm=False)
        self._take_prose()
        self._take_set_a()

    def names(self, key: str) -> list[str]:
        return self._claims[key].names if key in self._claims else []

    def name(self, key: str) -> str | None:
        return next(iter(self.names(key)), None)

    def has(self, key: str) -> bool:
        return key in self._claims

    def place(self, key: str) -> str:
        return self._claims[key].line.place

    def _claim(self, claim: Claim, *, is_firm: bool) -> None:
        """Note a claim. One that contradicts an earlier one is an error if it `is_firm`, and else a warning."""
        key, names, line = claim
        earlier = self._claims.setdefault(key, claim)
        self._used.add(line.place)
        if key in self._lists_are_open:
            earlier.names.extend([name for name in names if name not in earlier.names])
        if key == "start" and len(names) > 1:
            raise InputError(f"there can be only one start state, not {listing(names)}", place=line.place)
        if is_firm and set(earlier.names) != set(names):
            raise InputError(f"{earlier.line.place} gives another value for {key}", place=line.place)
        if not set(earlier.names) >= set(names) and key not in _SETS and not line.is_comment:
            self.warnings.append(f"{line.place}: {quote(line.text)} is not used, since {earlier.line.place} differs")

    def _ordered(self, key: str) -> list[Statement]:
        return sorted(self.settings.of(key), key=lambda statement: not statement.is_firm)

    def _take_sets(self, key: str) -> None:
        """Take a declared set, if it is written out, as {q0, …, q5} and Σ ∪ {B} are not."""
        known = self.states if key in ("states", "variables") else Names([*self.symbols.all, *self.stack_symbols.all])
        for statement in self._ordered(key):
            value = re.sub(r"\s\([^()]*\)", "", statement.value).rstrip(".")
            braced = re.fullmatch(r"(\{[^{}]*\})(?:[\s,;][^∪]*)?", value)
            listed = [name for name in members(braced[1] if braced else value) if name != "and"]
            names = [known.find(name) or name for name in listed if name != "ε" or key == "states"]
            is_list = braced or not (is_sentence(value.replace(" and ", " ")) or "∪" in value or len(names) < 2)
            is_ours = 2 * sum(name in known.all for name in names) >= len(names) or (braced and statement.is_firm)
            is_open = any(re.search(r"\.\.|…|^\w[-–]\w$", name) for name in listed)
            if names and is_list and is_ours and not is_open and not statement.line.is_comment:
                self._claim(Claim(key, names, statement.line), is_firm=False)

    def _take_statements(self, *, are_firm: bool) -> None:
        live = {statement.key for statement in self.settings.statements if not statement.line.is_comment}
        for statement in self.settings.statements:
            key = statement.key
            # Beside marked states, "Final state: q1" may tell where a sample run ended.
            is_sample = key == "accept" and key in self.marked and re.search(r"(?i)final state\b", statement.line.text)
            is_firm = statement.is_firm and not is_sample and not (statement.line.is_comment and key in live)
            if is_firm != are_firm or key not in (*_OF_STATES, "blank", "stack", "empty"):
                continue
            names = self._states_in(statement) if key in _OF_STATES else self._symbol_in(statement)
            if names is not None:
                self._claim(Claim(key, names, statement.line), is_firm=is_firm and not statement.letter)
            elif is_firm and not statement.letter:
                self._left_aside.append(statement)

    def _states_in(self, statement: Statement) -> list[str] | None:
        """The states of a value; None if the value is something else, such as an example or a description."""
        key, value, line, is_firm, letter = statement
        is_legend = letter in self.states.all and value[0] != "{" and self.states.find(value) != letter
        if is_legend:
            return None
        for names in ([value], members(value)):
            if all(name in self.states.all for name in names) and (key != "start" or len(names) == 1):
                return names
        if whole := self.states.find(value):
            return [whole]
        value = from_markdown(value)
        if _NONE.fullmatch(value) and key != "start":
            return []
        braced = re.match(r"\{([^{}]*)\}(?! ?[-−∖\\∪] ?\{)", value)
        names, rest = self.states.leading(braced[1] if braced else re.sub(r"^states? ", "", value))
        is_whole = not rest.strip() if braced else _REMARK.match(rest)
        if names and key != "start" and _RANGE.match(rest) and self.states.mentioned(rest):
            raise InputError("a range of states is not read; list each of them", place=line.place)
        if names and is_whole:
            return names
        unknown = next(iter(members(rest)), "")
        if key == "reject" and vocabulary.verdict_named(unknown):
            return names  # Books name a rejecting state, and leave out the rules that lead to it.
        is_one_name = re.fullmatch(r"[^\W\d]\w*", value) and not set(value) <= self.symbols.all.keys()
        listed = members(value)
        is_list = not letter and any(map(self.states.find, listed)) and all(re.fullmatch(r"\w+", one) for one in listed)
        if is_firm and (braced or is_list or (is_one_name and not letter) or (names and rest.startswith(","))):
            raise InputError(f"the machine has no state {quote(unknown)}", place=line.place)
        return None

    def _symbol_in(self, statement: Statement) -> list[str] | None:
        """The blank, the spelling of the empty word, or the stack's word at the start."""
        key, value, _, is_firm, letter = statement
        known = self.stack_symbols if key == "stack" else self.symbols
        if whole := known.find(value):
            return [whole]
        if key == "stack" and all(piece in known.all for piece in value.split()):
            return value.split()
        bare = re.sub(r"(?<=.)(?: +\(.*\)| [-–—] .*|[,;] .*|\.)$", "", from_markdown(value))
        if key == "stack" and (vocabulary.is_empty_word(bare) or bare.lower() in ("empty", "none")):
            return []
        if found := known.find(bare):
            return [found]
        is_word = key == "stack" and not is_wordy(bare) and bare[0] != "{" and "," not in bare
        return bare.split() if is_firm and not letter and (is_word or " " not in bare) else None

    def _take_marks(self) -> None:
        for key, claims in self.marked.items():
            marked = {claim.names[0]: claim.line for claim in claims}
            earlier = self._claims.get(key, claims[0])
            names = list(dict.fromkeys([*earlier.names, *marked]))
            if key == "start" and len(names) > 1:
                raise InputError(
                    f"there can be only one start state, not {listing(names)}", place=marked[names[-1]].place
                )
            if len(names) > max(len(marked), len(earlier.names)):
                cause = f"the marks give other states than this line, so all of {listing(names)} {key}"
                self.warnings.append(f"{earlier.line.place}: {cause}")
            self._claims[key] = earlier._replace(names=names)

    def _take_definition(self) -> None:
        """Books order the tuple differently, so its members count for what they name."""
        line = SourceLine("the tuple that defines the machine", "")
        defined = {statement.letter for statement in self.settings.statements}
        keys, alphabets = list(_OF_STATES), list[list[str]]()
        for n, written in enumerate(self.settings.definition):
            member = written if written in ("Σ", "Γ") else self.settings.sets.get(written, written)
            key, names = "", [member]
            if member.startswith("{") or member in vocabulary.EMPTY_SETS:
                listed = members(member)
                names = [self.states.find(name) or "" for name in listed]
                if n and all(names) and "start" not in keys:
                    key = "accept"
                elif n and not re.search(r"\.\.|…", member):
                    alphabets.append([self.symbols.find(s) or self.stack_symbols.find(s) or s for s in listed])
            elif member in defined and member[0] in "qs" and "start" in keys:
                keys.pop(0)
            elif member in _PLACEHOLDERS or member in defined or not n:
                continue
            elif "start" in keys and (state := self.states.find(member)):
                key, names = keys.pop(0), [state]
            elif symbol := self.stack_symbols.find(member):
                key, names = "stack", [symbol]
            elif (symbol := self.symbols.find(member)) and symbol not in "⊢▷":
                key, names = "blank", [symbol]
            elif keys and len(self.settings.definition) > 5 and (state := self.states.find(member)):
                key, names = keys.pop(0), [state]
            elif "start" in keys and re.fullmatch("[qs]_?[0₀]?", member):
                keys.pop(0)
            if key:
                self._claims.setdefault(key, Claim(key, names, line))
        if len(alphabets) == 2 and not self.stack_symbols.all:
            alphabets.sort(key=len)
        for key, names in zip(("alphabet", "gamma"), alphabets, strict=False):
            if not self.symbols.all.keys().isdisjoint(names) or key == "gamma":
                self._claims.setdefault(key, Claim(key, names, line))

    def _take_prose(self) -> None:
        # A machine that never reads its blank may still be said to have one.
        symbols = Names([*self.symbols.all, *self.stack_symbols.all, "B", "#", *vocabulary.BLANKS[:4]])
        for line in self.settings.prose:
            for claim in prose.claims(line, self.states, symbols):
                signs = [symbol for symbol in self.symbols.all if claim.key == "blank" and vocabulary.is_blank(symbol)]
                if signs and claim.names != signs and not self.has("blank"):
                    advice = f"the blank is taken to be {quote(signs[0])}; see --blank"
                    self.warnings.append(f"{line.place}: {quote(line.text)} is not used, and {advice}")
                else:
                    self._claim(claim, is_firm=False)

    def _take_set_a(self) -> None:
        """Several books call the set of accepting states A."""
        names = [self.states.find(name) or "" for name in members(self.settings.sets.get("A", ""))]
        if names and all(names) and len(names) < len(self.states.all) and "A" not in self.states.all:
            self._claims.setdefault("accept", Claim("accept", names, SourceLine("the set A", "")))

    def switch(self, key: str) -> bool:
        return (self.settings.first(key) or "").lower() in ("yes", "true")

    def way_of_accepting(self) -> str | None:
        """One of `WAYS_OF_ACCEPTING`, or "both" for a final state with an empty stack."""
        for statement in self.settings.of("accept_by"):
            value = statement.value.lower().rstrip(".")
            if way := value if value in WAYS_OF_ACCEPTING else prose.way_of_accepting(f"by {value}"):
                return way
            if statement.is_firm and " " not in value:
                cause = f"a pushdown automaton accepts by one of {listing(WAYS_OF_ACCEPTING)}"
                raise InputError(cause, place=statement.line.place)
        return next(filter(None, map(prose.way_of_accepting, self._texts())), None)

    def kind_of_tape(self) -> str | None:
        return next(filter(None, map(prose.kind_of_tape, self._texts())), None)

    def mentions(self, pattern: str) -> bool:
        return any(re.search(pattern, text, re.IGNORECASE) for text in self._texts())

    def _texts(self) -> Iterable[str]:
        lines = [*self.settings.prose, *(statement.line for statement in self.settings.statements)]
        return (line.text[: prose.LONGEST] for line in lines)

    def input(self, alphabet: Iterable[str]) -> str | None:
        """The stored input. A description of the input is none, and neither is one of several examples."""
        symbols = set(alphabet)
        words: dict[str, Statement] = {}
        for statement in self.settings.of("input"):
            value = statement.value if statement.value in symbols else from_markdown(statement.value)
            spellings = (statement.value, value, value.strip("\"'"), value.replace(", ", " "))
            word = next((text for text in spellings if _is_word(text, symbols)), None)
            is_alone = not re.search(r"(?i)output|result|→|->", statement.line.text) or statement.value == word
            if statement.is_firm and is_alone and (word is not None or value.isalnum()):
                words.setdefault(value if word is None else word, statement)
        if len(words) > 1:
            places = listing(statement.line.place for statement in words.values())
            self.warnings.append(f"{places} give different inputs, so none is used; see --input")
        return next(iter(words)) if len(words) == 1 else None

    def head(self) -> int | None:
        for statement in self.settings.of("head"):
            if re.fullmatch(r"[0-9]{1,18}", statement.value) and statement.is_firm:
                return int(statement.value)
            if statement.is_firm and not is_wordy(statement.value):
                raise InputError("the head's place is a whole number from 0", place=statement.line.place)
        return None

    def unused_lines(self, wanted: Iterable[str], start: str) -> list[str]:
        """Warnings for the lines that look like a rule, or like one of the `wanted` settings that is missing."""
        is_from_prose = self.has("accept") and "accept" in self._lists_are_open
        used = self._used | self.settings.defining
        missing = {key for key in wanted if not self.has(key)}
        warnings = {
            line.place: f"{line.place}: {quote(line.text)} names nothing of the machine, and is not used"
            for key, _, line, *_ in self._left_aside
            if key in missing
        }
        for line in self.settings.prose:
            # A line that speaks of the start and names the state that is taken for it needs no warning.
            named = self.states.mentioned(line.text[: prose.LONGEST])
            keys = missing - {"start"} if start in named else missing
            if warning := prose.unused(line, self.states, self.symbols, () if line.place in used else keys):
                warnings.setdefault(line.place, warning)
            elif is_from_prose and (doubt := prose.left_out(line, self.states, [*self.names("accept"), start])):
                warnings.setdefault(line.place, doubt)
        return list(warnings.values())


def _is_word(text: str, symbols: set[str]) -> bool:
    return text == "ε" or all(piece in symbols or set(piece) <= symbols for piece in text.split())
