"""State diagrams in DOT, the language of Graphviz.

`graph` parses the text into nodes and edges, and `drawn` gives the text that a label shows. `diagram` tells the states
from the nodes that only hold an arrow. `foreign` makes a machine of anyone's diagram, and `own` of one that `writer`
wrote.
"""

from __future__ import annotations

import re

from exactnda.formats.document import Document
from exactnda.formats.dot import foreign, own
from exactnda.formats.dot.graph import parse
from exactnda.formats.dot.writer import write_dot
from exactnda.support.options import ReadOptions

__all__ = ["read", "recognize", "write_dot"]

_GAP = r"(?:\s|//.*|#.*|/\*(?s:.*?)\*/)*+"
_OPENING = re.compile(rf'{_GAP}(?:strict\b{_GAP})?(?:digraph\b[^{{\n]*+|graph\b{_GAP}(?:\w+|"[^"]*")?){_GAP}\{{', re.I)


def recognize(text: str) -> bool:
    """Whether the text opens a graph, after any comments."""
    return bool(_OPENING.match(text))


def read(text: str, options: ReadOptions) -> Document:
    graph = parse(text)
    return own.read(graph, options) if own.recognize(graph) else foreign.read(graph, options)
