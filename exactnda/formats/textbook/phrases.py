"""Rules that are no tuples: arrows with a label, sentences, and moves listed under their state.

>>> lines = [SourceLine("", text) for text in ("p --a--> q", "q -> p : b", "From q on a, go to q")]
>>> [(rule.given, rule.results) for rules in read(lines, None).values() for rule in rules]
[(['p', 'a'], [['q']]), (['q', 'b'], [['p']]), (['q', 'a'], [['q']])]
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exactnda.formats import labels
from exactnda.formats.typed import marks, transitions
from exactnda.formats.typed.lines import YIELDS, SourceLine
from exactnda.formats.typed.transitions import WrittenTransition
from exactnda.support.errors import located

LONGEST = 1000

_NAME = r"[\w'′]+"
_MARKED = rf"(?:(?:->|[→>*]) ?){{0,2}}(?:{_NAME}|\({_NAME}\)|\(\({_NAME}\)\))\*?(?: \([\w ,]{{1,30}}\))?"
_LINE = "[-–—─=]"
_EDGES = (
    re.compile(
        rf"(?P<source>{_MARKED}) ?{_LINE}+ ?(?P<label>[^\s>-].*?) ?{_LINE}*(?:{_LINE}>|[→⟶▶►]) ?(?P<target>{_MARKED})"
    ),
    re.compile(
        rf"(?P<source>{_MARKED}) ?(?:{YIELDS}| to ) ?(?P<target>{_NAME})"
        r"(?: ?: ?| (?:on|with|reading|via)(?: input| symbol)? | (?=[(\[].*[)\]]$))(?P<label>.+)"
    ),
    re.compile(rf"(?P<source>([a-z]+)_?[0-9₀-₉]+) ?{YIELDS} ?(?P<target>\2\w+),? (?P<label>[^|]+)"),
)
_RUN_TOGETHER = re.compile(rf"(q_?\w+)([^\s,]) ?{YIELDS} ?(q_?\w+)([^\s,])([LRN])")
_SYMBOL = r"""['"]?(?P<{}>[^\s,'"]+?)['"]?"""
_ARTICLE = r"(?:an? (?=(?:[^\s,]|blank)[,: ]))?"
_ON = r"(?:(?:on|reading|reads?|with|if|when|upon|input|symbol|seeing|you|we|it|the|is|and) )+" + _ARTICLE
_FROM = re.compile(rf"(?:(?:from|in|at|if|when|state) )*(?P<state>{_NAME})[,:]? (?=[a-z])", re.IGNORECASE)
_READING = re.compile(rf"{_ON}{_SYMBOL.format('read')}(?:[,:]| ?{YIELDS}|(?= ))", re.IGNORECASE)
_ACTION = re.compile(
    r"[\s,;]*(?:(?:and|then|we|it) )*(?:"
    rf"(?:writes?|prints?|replace (?:it )?with) {_ARTICLE}{_SYMBOL.format('write')}"
    r"|(?:(?:moves?|go|shift) )?(?:the head )?(?P<move>left|right)|moves? (?P<letter>[LRSN])"
    r"|(?P<stay>do(?:n't| not) move|stay put)"
    rf"|(?:(?:go(?:es)?|moves?|switch|transitions?) to |goto |next:? |enter |(?:stays?|remains?) (?:in|at) |{YIELDS} ?)"
    rf"(?:state:? )?(?P<next>{_NAME}))(?=[\s,;]|$)",
    re.IGNORECASE,
)
_HEADING = re.compile(rf"(?:(?:[Ii]n |[Ff]rom )?[Ss]tate |[Ff]rom )?({_MARKED})(?::(?: (.*))?)?")
_MOVE = re.compile(rf"(?:on |input )?([^\s,]+(?:(?:, ?| or )[^\s,]+)*?) ?{YIELDS} ?(.+)")
_NEXT_SENTENCE = re.compile(r"[,;.] (?:and )?(?=(?i:on|if|when|reading) )")
_NEXT_MOVE = re.compile(rf"(?<=[\w)}}])(?<!\bon)(?<!\bor)(?<!\binput)(?:[,;] ?| \| | )(?=(?:on )?[^\s,]+ ?{YIELDS})")


class _Edge(NamedTuple):
    source: str
    label: str
    target: str


def read(lines: Sequence[SourceLine], empty: str | None) -> dict[int, list[WrittenTransition]]:
    """The rules of those lines, by their index, that have one of these forms."""
    short = {n: line for n, line in enumerate(lines) if len(line.text) <= LONGEST}
    found = _under_their_states(short)
    short = {n: line for n, line in short.items() if not line.is_comment}
    found |= {n: [rule] for n, line in short.items() if (rule := _in_words(line, None))}
    found |= {n: [rule] for n, line in short.items() if (rule := _run_together(line))}
    edges = {n: edge for n, line in short.items() if n not in found and (edge := _edge(line.text))}
    # A grammar's "S -> A (B)" has the form too, but not in all of its lines.
    others = [n for n, line in short.items() if re.match(rf"{_NAME} ?{YIELDS}", line.text) and n not in edges | found]
    if len(edges) > 2 * len(others):
        kind = labels.kind_of({edge.label: short[n].place for n, edge in edges.items()}, empty)
        found |= {n: list(_along(edge, short[n], kind, empty)) for n, edge in edges.items()}
    return dict(sorted(found.items()))


def _run_together(line: SourceLine) -> WrittenTransition | None:
    if not (match := _RUN_TOGETHER.fullmatch(line.text)):
        return None
    return WrittenTransition([match[1], match[2]], [list(match.groups()[2:])], line, order="next-write-move")


def _edge(text: str) -> _Edge | None:
    for pattern in _EDGES:
        if (match := pattern.fullmatch(text)) and not re.fullmatch(r"[A-Z]'? ?\S+ ?\w+ \(.*", text):
            label = re.sub(r"""^(?:\[(.+)\]|\((.+)\)|["'](.+)["'])$""", r"\1\2\3", match["label"])
            return _Edge(match["source"], label, match["target"])
    return None


def _along(edge: _Edge, line: SourceLine, kind: labels.Kind, empty: str | None) -> Iterator[WrittenTransition]:
    with located(place=line.place):
        moves = labels.parse_label(edge.label, empty, kind)
    for move in moves:
        if isinstance(move, labels.TuringMove):
            result = [edge.target, *move.write, *move.move]
            yield WrittenTransition([edge.source, *move.read], [result], line, order="next-write-move")
        elif isinstance(move, labels.StackMove):
            yield WrittenTransition([edge.source, "".join(move.read), move.pop], [[edge.target, move.push]], line)
        else:
            yield WrittenTransition([edge.source, "".join(move.read)], [[edge.target]], line)


def _in_words(line: SourceLine, state: str | None) -> WrittenTransition | None:
    """The rule of a sentence such as "In A, on 0, write 1, move right and go to B", every word of which must fit."""
    text, position = line.text, 0
    if state is None:
        if not (opening := _FROM.match(text)):
            return None
        state, position = opening["state"], opening.end()
    if not (reading := _READING.match(text, position)):
        return None
    parts: dict[str, str] = {}
    position = reading.end() - len(arrow[0]) if (arrow := re.search(rf"{YIELDS}$", reading[0])) else reading.end()
    if arrow and re.match(r"(?i) ?(?:write|move|go|print|stay) ", text[reading.end() :]):
        position = reading.end()
    while action := _ACTION.match(text, position):
        role = "move" if action.lastgroup in ("letter", "stay") else action.lastgroup or ""
        value = "S" if action["stay"] else action[action.lastindex or 0]
        if parts.setdefault(role, value) != value:
            return None
        position = action.end()
    if position < len(text) or "next" not in parts or parts.keys() == {"next", "write"}:
        return None
    if "move" not in parts:
        return WrittenTransition([state, reading["read"]], [[parts["next"]]], line)
    result = [parts["next"], parts.get("write", reading["read"]), parts["move"]]
    return WrittenTransition([state, reading["read"]], [result], line, order="next-write-move")


def _under_their_states(lines: dict[int, SourceLine]) -> dict[int, list[WrittenTransition]]:
    """The rules of "q0: 0 -> q1, 1 -> q0", or of such moves on the lines below "q0:"."""
    found: dict[int, list[WrittenTransition]] = {}
    state = None
    for n, line in lines.items():
        text = line.text
        if heading := _HEADING.fullmatch(text):
            state, text = heading[1], heading[2] or ""
        if state is None or not text or line.is_comment:
            continue
        if all(sentences := [_in_words(line._replace(text=part), state) for part in _NEXT_SENTENCE.split(text)]):
            found[n] = list(filter(None, sentences))
        elif all(moves := [_MOVE.fullmatch(part) for part in _moves_in(text)]):
            found[n] = [rule for move in filter(None, moves) for rule in _under(state, move[1], move[2], line)]
        else:
            state = None
    rules = [rule for listed in found.values() for rule in listed]
    sources = {marks.loosely_unmarked(rule.given[0]).name for rule in rules}
    leading_back = sum(any(not sources.isdisjoint(result) for result in rule.results or []) for rule in rules)
    # A title above ordinary rules or productions is no state, so hardly a rule leads to it.
    return found if 2 * leading_back >= len(rules) and len(sources) > 1 else {}


def _moves_in(text: str) -> list[str]:
    return _NEXT_MOVE.split(text) if len(re.findall(YIELDS, text)) > 1 else [text]


def _under(state: str, left: str, right: str, line: SourceLine) -> list[WrittenTransition]:
    """The rules of one move. Before a lone next state a comma lists symbols, and else it parts input from stack."""
    reads = re.split(r" or |, ?" if re.fullmatch(_NAME, right) else " or ", left)
    return [transitions.with_result([state, *transitions.parts(read)], right, line) for read in reads]
