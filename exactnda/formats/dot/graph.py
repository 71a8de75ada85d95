"""The nodes and edges of a DOT text, each with the attributes that Graphviz would give it.

``node [shape=box]`` sets a default for the nodes that are first named after it, up to the end of its subgraph.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from exactnda.formats.acceptors import require_few_moves
from exactnda.formats.dot.syntax import syntax_tree
from exactnda.support.errors import InputError

SETTINGS = "exactnda"
"""The graph's attribute in which our own diagrams say what the picture does not."""

LABELS = ("label", "xlabel", "taillabel", "headlabel")
_KEPT = frozenset([*LABELS, "shape", "peripheries", "style", "width", "root", "dir", "key", SETTINGS])
"""The attributes that can bear on the machine."""

Attributes: TypeAlias = dict[str, str]


class Html(str):
    """A value that stood in angle brackets, without them."""


class GraphNode(NamedTuple):
    name: str
    attributes: Attributes
    place: str


class GraphEdge(NamedTuple):
    tail: str
    head: str
    attributes: Attributes
    place: str


@dataclass
class Graph:
    """A directed graph, with its subgraphs dissolved. Nodes and edges are in the order of the text."""

    name: str
    is_strict: bool
    attributes: Attributes = field(default_factory=dict)
    nodes: dict[str, GraphNode] = field(default_factory=dict)
    edges: list[GraphEdge] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass
class _Scope:
    """The graph or a subgraph, with the defaults that it sets itself. A subgraph with a name can be opened again."""

    parent: _Scope | None = None
    own: dict[str, Attributes] = field(default_factory=lambda: {"GRAPH": {}, "NODE": {}, "EDGE": {}})
    members: dict[str, None] = field(default_factory=dict)
    subgraphs: dict[str, _Scope] = field(default_factory=dict)

    def defaults(self, kind: str) -> Attributes:
        return (self.parent.defaults(kind) if self.parent else {}) | self.own[kind]

    def add(self, name: str) -> None:
        self.members[name] = None
        if self.parent:
            self.parent.add(name)


def parse(text: str) -> Graph:
    """The directed graph in this text."""
    parts: list[Any] = syntax_tree(text).children
    strict, keyword, name, block = parts
    if keyword.type != "DIGRAPH":
        cause = "the graph is undirected, and so no state diagram; write digraph, and -> for each move"
        raise InputError(cause, place=f"line {keyword.line}")
    scope = _Scope()
    graph = Graph(_text(name) if name else "", strict is not None, scope.own["GRAPH"])
    _Builder(graph).run(block, scope)
    return graph


def _text(item: Any) -> str:
    """What a name or a value says. Within quotes, only \\" and a backslash that ends a line are resolved here."""
    if not isinstance(item, str):
        return _text(item.children[0]) if item.data == "port" else "".join(map(_text, item.children))
    if item.startswith('"'):
        pieces = item[1:-1].split("\\\\")
        return "\\\\".join(piece.replace('\\"', '"').replace("\\\n", "") for piece in pieces)
    return Html(item[1:-1]) if item.startswith("<") else str(item)


def _place(item: Any) -> str:
    return f"line {item.line}" if hasattr(item, "line") else _place(item.children[0])


def _attributes(settings: list[Any]) -> Attributes:
    pairs = (map(_text, setting.children) for setting in settings)
    return {key: value for key, value in pairs if key in _KEPT}


class _Builder:
    """Carries out the statements of a syntax tree on a graph."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._edge_count = 0
        self._keyed: dict[tuple[str, str, str], GraphEdge] = {}

    def run(self, block: Any, scope: _Scope) -> None:
        for statement in block.children:
            if statement.data == "setting":
                scope.own["GRAPH"].update(_attributes([statement]))
            elif statement.data == "defaults":
                keyword, attributes = statement.children
                scope.own[keyword.type].update(_attributes(attributes.children))
            else:
                self._chain(statement.children, scope)

    def _chain(self, parts: list[Any], scope: _Scope) -> None:
        """Carry out a list of nodes, a subgraph, or several of these with arrows between them."""
        *links, listed = parts
        attributes = _attributes(listed.children) if listed else {}
        ends = [self._end(end, scope) for end in links[::2]]
        if len(ends) == 1 and links[0].data == "nodes":
            for name in ends[0]:
                self.graph.nodes[name].attributes.update(attributes)
        for arrow, (tails, heads) in zip(links[1::2], itertools.pairwise(ends), strict=True):
            place = _place(arrow)
            if arrow != "->":
                raise InputError("not valid DOT: an edge of a digraph is written ->", place=place)
            self._edge_count += len(tails) * len(heads)
            require_few_moves(self._edge_count, place)
            for tail in tails if heads else ():
                for head in heads:
                    self._edge(GraphEdge(tail, head, scope.defaults("EDGE") | attributes, place), attributes)

    def _end(self, end: Any, scope: _Scope) -> dict[str, None]:
        """The nodes at one end of an arrow."""
        if end.data == "nodes":
            return dict.fromkeys(self._node(item, scope) for item in end.children)
        _, name, block = end.children
        inner = scope.subgraphs.setdefault(_text(name), _Scope(scope)) if name else _Scope(scope)
        self.run(block, inner)
        return inner.members

    def _node(self, item: Any, scope: _Scope) -> str:
        name = str(_text(item))
        if name not in self.graph.nodes:
            self.graph.nodes[name] = GraphNode(name, scope.defaults("NODE"), _place(item))
        scope.add(name)
        return name

    def _edge(self, edge: GraphEdge, stated: Attributes) -> None:
        """Add the edge. In a strict graph, or with the key of an earlier edge, it only changes that one."""
        key = "" if self.graph.is_strict else stated.get("key")
        earlier = edge if key is None else self._keyed.setdefault((edge.tail, edge.head, key), edge)
        if earlier is edge:
            self.graph.edges.append(edge)
            return
        if "label" in stated and stated["label"] != earlier.attributes.get("label", stated["label"]):
            reason = "the graph is strict" if self.graph.is_strict else "both have the same key"
            self.graph.warnings.append(f"{edge.place}: this label replaces that of {earlier.place}, since {reason}")
        earlier.attributes.update(stated)
