"""A graph seen as a state diagram: its states, which of them start and accept, and the arrows between them.

DOT has no word for a start state. By custom an arrow leads to it from a *marker*, a node that is not drawn.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from exactnda.formats import unsupported, vocabulary
from exactnda.formats.acceptors import START
from exactnda.formats.dot.drawn import drawn
from exactnda.formats.dot.graph import LABELS, Graph, GraphEdge, GraphNode
from exactnda.machines.base import grouped
from exactnda.support.errors import InputError, listing, quote

_NO_OUTLINE = ("none", "point", "plaintext", "plain")
_ROLE_CAPTION = re.compile(r"(?i)\W*|.*(?:start|ini|begin|entry|accept|final|end|exit).*")
_MARKER_NAME = re.compile(r"|_+start\w*|fake[0-9]*")
_START_WORD = re.compile(r"_*(?:start|init|initial|begin|entry)_*", re.IGNORECASE)
_FIRST_NAME = re.compile(rf"(?:[^\W\d]{{1,5}})?[0₀]|{_START_WORD.pattern}", re.IGNORECASE)
_WITH_OUTPUT = re.compile(r"[^|/]+[|/].+")


class Arrow(NamedTuple):
    """An edge between two states, with its label as it is drawn."""

    source: str
    target: str
    label: str
    place: str


@dataclass
class Diagram:
    """What a graph shows. A state goes by its label, unless two have the same."""

    nodes: dict[str, GraphNode]
    """The node of each state."""
    arrows: list[Arrow]
    starts: list[str]
    accept: frozenset[str]
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def assume_start(self) -> None:
        """Choose a start state: the only one that is named like the first, or else where the first arrow begins."""
        named = list(filter(_FIRST_NAME.fullmatch, self.nodes))
        first = self.arrows[0].source if self.arrows else next(iter(self.nodes))
        self.starts = named if len(named) == 1 else [first]
        remarks = self.assumptions if named == [first] else self.warnings
        remarks.append(f"no arrow marks the start state, so it is taken to be {quote(self.starts[0])}; see --start")

    def require_no_outputs(self) -> None:
        """Refuse a diagram in which every state has a label of two parts."""
        labels = {_node_label(node): node.place for node in self.nodes.values()}
        if all(map(_WITH_OUTPUT.fullmatch, labels)):
            label, place = next(iter(labels.items()))
            raise unsupported.moore(f"each state has an output, as in {quote(label)}", place)


def diagram_of(graph: Graph) -> Diagram:
    """The states and arrows of a graph."""
    edges = [directed for edge in graph.edges if not _is_invisible(edge) for directed in _as_drawn(edge)]
    leaving = grouped((edge.tail, edge) for edge in edges)
    entering = grouped((edge.head, edge) for edge in edges)
    sources = [node for node in graph.nodes.values() if node.name not in entering]
    markers = {node.name for node in sources if _is_marker(node, leaving.get(node.name, []))}
    exits = {name for name in entering.keys() - leaving.keys() if _is_exit(graph.nodes[name], entering[name], markers)}
    nodes = [node for node in graph.nodes.values() if node.name not in markers and node.name not in exits]
    if not nodes:
        raise InputError("the graph has no states")
    names = _state_names(nodes)
    marked = [edge.head for edge in edges if edge.tail in markers]
    marked += [node.name for node in nodes if _is_root(node, graph)]
    finished = [names[edge.tail] for edge in edges if edge.head in exits]
    inner = (edge for edge in edges if edge.tail in names and edge.head in names)
    diagram = Diagram(
        {names[node.name]: node for node in nodes},
        [Arrow(names[edge.tail], names[edge.head], _edge_label(edge), edge.place) for edge in inner],
        list(dict.fromkeys(names[name] for name in marked)),
        frozenset([*finished, *(names[node.name] for node in nodes if _has_two_rings(node))]),
        warnings=list(graph.warnings),
    )
    if finished:
        diagram.assumptions.append(f"an arrow to nowhere is taken to mark an accepting state: {listing(finished)}")
    for name in sorted((markers & leaving.keys()) | exits):
        node = graph.nodes[name]
        if "label" in node.attributes and not _ROLE_CAPTION.fullmatch(caption := _node_label(node)) and _is_seen(node):
            role = "an accepting" if name in exits else "a start"
            cause = f"the arrow at {quote(caption)} is taken to mark {role} state; if it is a caption, delete its edge"
            diagram.warnings.append(f"{node.place}: {cause}")
    hidden = [node for node in sources if node.name in names and _is_hidden(node) and not _has_two_rings(node)]
    if not diagram.starts and len(hidden) == 1:
        diagram.starts = [names[hidden[0].name]]
        remark = f"the arrow from nowhere has a label, so it is a move from a start state {quote(diagram.starts[0])}"
        diagram.warnings.append(f"{leaving[hidden[0].name][0].place}: {remark}")
    return diagram


def _as_drawn(edge: GraphEdge) -> Iterator[GraphEdge]:
    """The edge in each direction in which it has an arrowhead."""
    direction = edge.attributes.get("dir", "forward").lower()
    if direction == "none" and _edge_label(edge):
        raise InputError("with dir=none the edge has no direction, and so is no move", place=edge.place)
    if direction != "back":
        yield edge
    if direction in ("back", "both"):
        yield edge._replace(tail=edge.head, head=edge.tail)


def _edge_label(edge: GraphEdge) -> str:
    return next(filter(None, (drawn(edge.attributes.get(key, "")).strip() for key in LABELS)), "")


def _node_label(node: GraphNode) -> str:
    return " ".join(drawn(node.attributes.get("label", r"\N"), node.name).split())


def _is_invisible(item: GraphNode | GraphEdge) -> bool:
    return "invis" in item.attributes.get("style", "").lower()


def _is_seen(node: GraphNode) -> bool:
    return not _is_invisible(node) and node.attributes.get("shape", "").lower() != "point"


def _is_hidden(node: GraphNode) -> bool:
    has_no_outline = node.attributes.get("shape", "").lower() in _NO_OUTLINE
    return has_no_outline or _is_invisible(node) or bool(_MARKER_NAME.fullmatch(node.name))


def _is_marker(node: GraphNode, edges: list[GraphEdge]) -> bool:
    """Whether a node that no edge enters is no state: it holds the start arrows, or is a caption without edges."""
    labels = list(map(_edge_label, edges))
    if _is_hidden(node):
        return all(vocabulary.is_empty_word(label) or _START_WORD.fullmatch(label) for label in labels)
    is_nameless = not _node_label(node) and not _has_two_rings(node)
    is_named_so = _START_WORD.fullmatch(node.name) or _START_WORD.fullmatch(_node_label(node))
    return bool(edges) and not any(labels) and (is_nameless or bool(is_named_so))


def _is_exit(node: GraphNode, edges: list[GraphEdge], markers: set[str]) -> bool:
    """Whether a node that no edge leaves only holds arrows out of accepting states."""
    return _is_hidden(node) and not any(_edge_label(edge) or edge.tail in markers for edge in edges)


def _is_root(node: GraphNode, graph: Graph) -> bool:
    return node.attributes.get("root", "").lower() in ("true", "yes", "1") or graph.attributes.get("root") == node.name


def _has_two_rings(node: GraphNode) -> bool:
    if rings := re.match(r"[0-9]{1,9}", node.attributes.get("peripheries", "")):
        return int(rings[0]) >= 2
    return node.attributes.get("shape", "").lower() in ("doublecircle", "doubleoctagon")


def _state_names(nodes: list[GraphNode]) -> dict[str, str]:
    """The name of each node's state."""
    for names in ([_node_label(node) or node.name for node in nodes], [node.name for node in nodes]):
        by_node = {node.name: name or START for node, name in zip(nodes, names, strict=True)}
        if len(set(by_node.values())) == len(nodes):
            return by_node
    raise InputError(f"a node without a name cannot be told from the node {quote(START)}")
