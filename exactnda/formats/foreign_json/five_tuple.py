"""JSON with the 5-tuple of a finite automaton: states, alphabet, moves, start state and accepting states."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from exactnda.formats import unsupported, vocabulary
from exactnda.formats.acceptors import MAX_MOVES, Acceptor, is_empty_label, require_few_moves
from exactnda.formats.document import Document
from exactnda.formats.foreign_json import keys, roles
from exactnda.machines import AutomatonRule
from exactnda.machines.words import Word
from exactnda.support.errors import InputError, listing, quote, suggestion
from exactnda.support.files import NumberText, parse_json
from exactnda.support.options import ReadOptions
from exactnda.support.tree import Node


class _Entry(NamedTuple):
    """A move as the file has it. It may list several symbols and several targets."""

    source: Node
    symbols: Node
    targets: Node
    place: str


def recognize(text: str) -> bool:
    return roles.has_moves(keys.outer_keys(text))


def read(text: str, options: ReadOptions) -> Document:
    root = Node(parse_json(text))
    document = _FiveTuple(root, options.empty).acceptor().document(options)
    return replace(document, description=keys.description(root))


def _members(node: Node) -> list[Node]:
    """The items of a list, or else the value alone."""
    return list(node) if isinstance(node.value, list) else [node]


class _FiveTuple:
    """Reads the parts of one file."""

    def __init__(self, root: Node, empty: str | None) -> None:
        self.empty = empty
        self.unused: dict[str, str] = {}
        self.assumptions: list[str] = []
        self.parts = roles.by_role(root, roles.OF_AUTOMATON, self.unused)
        if "kind" in self.parts:
            roles.require_finite_kind(self.parts["kind"])
        listed = list(self._part("states"))
        # Programs that make subsets name a state by the list of its members.
        self.states_are_lists = any(isinstance(node.value, list) for node in listed)
        self.states = dict.fromkeys(map(self._state_name, listed))

    def _part(self, role: str) -> Node:
        return self.parts.get(role, Node(None)).default([])

    def acceptor(self) -> Acceptor:
        self._require("moves", "transitions")
        entries = list(islice(self._entries(self._part("moves")), MAX_MOVES + 1))
        require_few_moves(len(entries))
        for entry in entries:
            self._require_plain_targets(entry.targets)
        self._require("accept", "final_states")
        starts, accept = (list(dict.fromkeys(self._state_list(role))) for role in ("start", "accept"))
        moves = list(islice(self._moves(self._in_order(entries)), MAX_MOVES + 1))
        require_few_moves(len(moves))
        alphabet = dict.fromkeys(symbol for node in self._part("alphabet") for symbol in self._word(node))
        warnings = [keys.unused(key, place) for key, place in self.unused.items()]
        warnings += _undeclared_symbols(moves, alphabet)
        listed = list(self._state_list("accept"))
        if set(listed) == {"0", "1"} and 2 < len(listed) == len(self.states):
            warnings.append(f"the accepting states {listing(listed)} repeat; they are read as names, not as flags")
        if not self.states:
            warnings += _dead_ends(moves, accept)
        return Acceptor(moves, starts, frozenset(accept), list(self.states), list(alphabet), self.assumptions, warnings)

    def _require(self, role: str, usual_key: str) -> None:
        if role not in self.parts:
            others = f"; these keys are not understood: {listing(self.unused)}" if self.unused else ""
            raise InputError(f"a finite automaton needs a key such as {quote(usual_key)}{others}")

    def _entries(self, moves: Node) -> Iterator[_Entry]:
        if isinstance(moves.value, list):
            yield from (self._entry(item) for item in moves)
            return
        for key in moves.fields():
            row = moves[key]
            source = Node(key, row.path)
            if "," in key and key not in self.states and not isinstance(row.value, dict):
                state, _, symbol = key.removeprefix("(").removesuffix(")" if key[0] == "(" else "").partition(",")
                yield _Entry(Node(state.strip(), row.path), Node(symbol.strip(), row.path), row, row.path)
            elif isinstance(row.value, list):
                yield from (self._entry(item, source) for item in row)
            else:
                for symbol in row.default({}).fields():
                    cell = row[symbol]
                    yield _Entry(source, Node(symbol, cell.path), cell, cell.path)

    def _entry(self, item: Node, source: Node | None = None) -> _Entry:
        """The move in a list or an object. If it stands under its `source`, it need not name that."""
        if isinstance(item.value, dict):
            found = roles.by_role(item, roles.OF_MOVE, self.unused)
            if source and "from" in found and found["from"].value != source.value:
                raise found["from"].fail(f"the move stands under {quote(source.value)}, but names another state")
            found = {"from": source, **found} if source else found
            if missing := [role for role in roles.OF_MOVE if role not in found]:
                raise item.fail(f"a move needs a key such as {quote(missing[0])}")
            return _Entry(found["from"], found["symbol"], found["to"], item.path)
        parts = [source, *item] if source else list(item)
        if len(parts) == 3:
            return _Entry(parts[0], parts[1], parts[2], item.path)
        sign = f"the move has {len(parts)} parts"
        if len(parts) == 4:
            is_weighted = any(isinstance(part.value, NumberText) for part in parts)
            raise (unsupported.probabilistic if is_weighted else unsupported.mealy)(sign, item.path)
        if len(parts) == 5:
            raise roles.other_class("Turing machine or a pushdown automaton", sign, item.path)
        raise item.fail(f"{sign}; expected state, symbol and next state")

    def _require_plain_targets(self, targets: Node) -> None:
        """Refuse by name a move that gives more than its next states."""
        if isinstance(targets.value, dict):
            roles.by_role(targets, roles.OF_MOVE, {})
            if any(isinstance(value, NumberText) for value in targets.value.values()):
                raise unsupported.probabilistic("the next states have numbers", targets.path)
            if any(isinstance(value, list) for value in targets.value.values()):
                raise roles.other_class("pushdown automaton", "the move depends on a second symbol", targets.path)
            raise targets.fail("expected a state or a list of states, found an object")
        words = targets.value.replace(",", " ").split() if isinstance(targets.value, str) else targets.value
        if not isinstance(words, list) or self.states_are_lists:
            return
        strangers = [word for word in words if isinstance(word, str) and word not in self.states]
        if (
            len(words) == 3
            and {"L", "R"} & set(map(vocabulary.move, strangers))
            and str(targets.value) not in self.states
        ):
            raise roles.other_class("Turing machine", "the move has a direction", targets.path)
        if isinstance(targets.value, list) and self.states and len(words) == 2 and strangers == words[1:]:
            sign = f"the next state is followed by {quote(strangers[0])}, which is no state"
            raise targets.fail(f"{sign}; mend its name, and if it is an output, note that a Mealy machine is not read")

    def _in_order(self, entries: list[_Entry]) -> list[_Entry]:
        """The entries, with symbol and target exchanged if all triples have the target second."""
        moves = self._part("moves").value
        if not moves or not all(isinstance(item, list) for item in moves):
            return entries
        states = self.states or {str(entry.source.value) for entry in entries}
        if any(str(node.value) in states for entry in entries for node in _members(entry.targets)):
            return entries
        are_states = [str(entry.symbols.value) in states for entry in entries]
        if not (all if self.states else any)(are_states):
            return entries
        if not self.states:
            cause = 'the triples may be state, symbol, next or state, next, symbol; list the states under "states"'
            raise self._part("moves").fail(cause)
        self.assumptions.append("a move reads state, next, symbol")
        return [entry._replace(symbols=entry.targets, targets=entry.symbols) for entry in entries]

    def _moves(self, entries: list[_Entry]) -> Iterator[AutomatonRule]:
        for entry in entries:
            state, targets = self._state(entry.source), self._targets(entry.targets)
            if entry.symbols.value == []:
                raise entry.symbols.fail('the move lists no symbol; write "" for the empty word')
            for word in map(self._word, _members(entry.symbols)):
                yield from (AutomatonRule(state, word, target, place=entry.place) for target in targets)

    def _word(self, node: Node) -> Word:
        if node.value in (None, "") or is_empty_label(keys.name(node), self.empty):
            return ()
        return (keys.name(node),)

    def _state_name(self, node: Node) -> str:
        if isinstance(node.value, list):
            return "{" + ", ".join(sorted(map(keys.name, node))) + "}"
        if isinstance(node.value, dict):
            roles.by_role(node, {}, {})
            raise node.fail("expected the name of a state, found an object")
        return keys.name(node)

    def _state(self, node: Node) -> str:
        name = self._state_name(node)
        if self.states and name not in self.states:
            raise node.fail(f"{quote(name)} is not among the states{suggestion(name, self.states)}")
        return name

    def _is_one_state(self, node: Node) -> bool:
        """Whether a list is the name of one state, and no list of states."""
        if not self.states_are_lists or not isinstance(node.value, list):
            return False
        return not any(isinstance(item, list) for item in node.value) and self._state_name(node) in self.states

    def _state_list(self, role: str) -> list[str]:
        node = self._part(role)
        return list(map(self._state, [node] if node.value and self._is_one_state(node) else _members(node)))

    def _targets(self, node: Node) -> list[str]:
        if self._is_one_state(node):
            return [self._state(node)]
        return [self._state(member) for member in _members(node) if not self._is_no_state(member)]

    def _is_no_state(self, node: Node) -> bool:
        """Whether a target is null, or a sign such as - or ∅ that the file does not list as a state."""
        if not isinstance(node.value, str):
            return not node.given
        return node.value not in self.states and not node.value.isalnum() and vocabulary.means_no_rule(node.value)


def _undeclared_symbols(moves: list[AutomatonRule], alphabet: dict[str, None]) -> Iterator[str]:
    """Warnings for the symbols that a declared alphabet lacks. Programs leave out their sign for the empty word."""
    known = set(alphabet)
    for move in moves if alphabet else ():
        for symbol in set(move.read) - known:
            known.add(symbol)
            advice = f"if it is the empty word, give --empty {quote(symbol)}"
            yield f"{move.place}: {quote(symbol)} is not in the alphabet, and is added to it; {advice}"


def _dead_ends(moves: list[AutomatonRule], accept: list[str]) -> Iterator[str]:
    """Warnings for targets that the file has nowhere else. Without a list of states, they may be something else."""
    known = {*accept, *(move.state for move in moves)}
    for move in moves:
        if move.next not in known:
            known.add(move.next)
            yield f'{move.place}: {quote(move.next)} is read as a state without moves; if it is one, list the "states"'
