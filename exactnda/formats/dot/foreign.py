"""The machine in anyone's state diagram. The labels of its arrows tell its class."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from exactnda.formats import labels, unsupported
from exactnda.formats.acceptors import Acceptor, require_few_moves
from exactnda.formats.document import Document
from exactnda.formats.dot.diagram import Arrow, Diagram, diagram_of
from exactnda.formats.dot.graph import Graph
from exactnda.formats.labels import FiniteMove, Kind, Move, StackMove, TuringMove
from exactnda.formats.typed.draft import Draft
from exactnda.machines import AutomatonRule, TuringRule
from exactnda.support.errors import InputError, listing, located, settled_by
from exactnda.support.options import ReadOptions


def read(graph: Graph, options: ReadOptions) -> Document:
    if graph.name == "MONA_DFA":
        raise unsupported.symbolic("the labels of MONA and ltlf2dfa are conditions on variables")
    diagram = diagram_of(graph)
    diagram.require_no_outputs()
    places = {arrow.label: arrow.place for arrow in reversed(diagram.arrows)}
    if list(places) == [""]:
        raise InputError("no edge has a label, so the graph is no state diagram", place=places[""])
    left_open = frozenset(["empty"] if diagram.starts else ["empty", "start"])
    if not diagram.starts and options.start is None:
        diagram.assume_start()
    with settled_by(left_open):
        kind = labels.kind_of({arrow.label: places[arrow.label] for arrow in diagram.arrows}, options.empty)
        moves = list(_moves(diagram.arrows, kind, options.empty))
        if kind == "finite-state":
            document = finite_document(diagram, _finite_rules(diagram, moves), options)
        elif kind == "turing":
            document = drafted_document(diagram, _turing_rules(diagram, moves), options)
        else:
            document = drafted_document(diagram, _pushdown_rules(diagram, moves), options)
    return replace(document, left_open=document.left_open | left_open)


def _moves(arrows: list[Arrow], kind: Kind, empty: str | None) -> Iterator[tuple[Arrow, Move]]:
    parsed: dict[str, list[Move]] = {}
    count = 0
    for arrow in arrows:
        if arrow.label not in parsed:
            with located(place=arrow.place):
                parsed[arrow.label] = labels.parse_label(arrow.label, empty, kind)
        count += len(parsed[arrow.label])
        require_few_moves(count, arrow.place)
        yield from ((arrow, move) for move in parsed[arrow.label])


def _finite_rules(diagram: Diagram, moves: list[tuple[Arrow, Move]]) -> list[AutomatonRule]:
    for arrow in diagram.arrows:
        if not arrow.label:
            diagram.warnings.append(f"{arrow.place}: the edge has no label, and is read as a move on ε")
    endings = {arrow.label[-1:] if len(arrow.label) > 1 else "" for arrow in diagram.arrows}
    texts = {arrow.label for arrow in diagram.arrows}
    has_parts = len(texts) > 1 and all(re.fullmatch(r"[^,]+,(?:[^,]+, ?[DGIELRNS]| ?[-+]\w+)", text) for text in texts)
    if has_parts or {"L", "R"} <= endings <= {"L", "R", "S", "N"}:
        diagram.warnings.append(
            "the labels are read as a finite automaton's symbols; write a Turing machine's as a/b,R, "
            "and a pushdown automaton's as a,Z/AZ"
        )
    return [
        AutomatonRule(arrow.source, move.read, arrow.target, place=arrow.place)
        for arrow, move in moves
        if isinstance(move, FiniteMove)
    ]


def _turing_rules(diagram: Diagram, moves: list[tuple[Arrow, Move]]) -> list[TuringRule]:
    rules = [
        TuringRule(arrow.source, move.read, move.write, move.move, arrow.target, arrow.place)
        for arrow, move in moves
        if isinstance(move, TuringMove)
    ]
    tapes = len(rules[0].read)
    advice = "a bar in a label separates tapes, so give each rule its own line"
    for rule in rules:
        if len(rule.read) != tapes:
            raise InputError(f"this rule has another number of tapes than {rules[0].place}; {advice}", place=rule.place)
    # Rules that share an arrow would never read the same symbol.
    if tapes > 1 and all(len(set(rule.read)) == tapes for rule in rules):
        diagram.warnings.append(f"the machine is read with {tapes} tapes; {advice}")
    diagram.assumptions.append("a label gives read, write, move; without a write, the symbol stays")
    return rules


def _pushdown_rules(diagram: Diagram, moves: list[tuple[Arrow, Move]]) -> list[AutomatonRule]:
    stacked = [(arrow, move) for arrow, move in moves if isinstance(move, StackMove)]
    words = labels.stack_words([move for _, move in stacked])
    diagram.assumptions.append("a label gives read, pop, push, with the stack's top on the left")
    return [
        AutomatonRule(arrow.source, move.read, arrow.target, (words[move.pop],), (words[move.push],), arrow.place)
        for arrow, move in stacked
    ]


def finite_document(diagram: Diagram, rules: list[AutomatonRule], options: ReadOptions) -> Document:
    """The finite automaton with the diagram's states and these rules."""
    found = Acceptor(
        rules, diagram.starts, diagram.accept, list(diagram.nodes), (), diagram.assumptions, diagram.warnings
    )
    document = found.document(options)
    return replace(document, loose=document.loose and replace(document.loose, verdicts_are_stated=bool(diagram.accept)))


def drafted_document(
    diagram: Diagram, rules: Sequence[TuringRule | AutomatonRule], options: ReadOptions, reject: Sequence[str] = ()
) -> Document:
    """The Turing machine or pushdown automaton with these rules. Its blank or its stack is chosen as for a table."""
    if len(diagram.starts) > 1 and options.start is None:
        cause = (
            f"only a finite automaton can have several start states; choose with --start from {listing(diagram.starts)}"
        )
        raise InputError(cause, settled_by=["start"])
    draft = Draft(options, states=list(diagram.nodes), assumptions=diagram.assumptions, warnings=diagram.warnings)
    for role, states in (("start", diagram.starts[:1]), ("accept", sorted(diagram.accept)), ("reject", reject)):
        for state in states:
            draft.mark(state, [role], "")
    for rule in rules:
        draft.note_symbols(rule.read, rule.place)
        if isinstance(rule, TuringRule):
            draft.note_symbols(rule.write, rule.place)
            draft.turing.append(rule)
        else:
            draft.moves.append(rule)
    return draft.document()
