"""The grammar of DOT as Graphviz defines it, for the parser of the package Lark."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

from exactnda.support.errors import InputError, quote
from exactnda.support.files import MEGABYTE

if TYPE_CHECKING:
    from lark import Lark, Token, Tree

MAX_CHARACTERS = 8 * MEGABYTE
MAX_NESTING = 32

# Beyond Graphviz, a name may begin with a digit as in 5c, and a semicolon may stand alone.
_GRAMMAR = r"""
start: [STRICT] (DIGRAPH | GRAPH) [id] block ";"?
block: "{" (defaults | setting | chain | ";")* "}"
defaults: (GRAPH | NODE | EDGE) attributes
setting: id "=" id
chain: _end (ARROW _end)* [attributes]
_end: nodes | subgraph
nodes: node ("," node)*
?node: id | id (":" id)+ -> port
subgraph: [SUBGRAPH [id]] block
attributes: ("[" (setting (";" | ",")?)* "]")+
?id: NAME | HTML | STRING | STRING ("+" STRING)+ -> joined

STRICT: "strict"i
DIGRAPH: "digraph"i
GRAPH: "graph"i
SUBGRAPH: "subgraph"i
NODE: "node"i
EDGE: "edge"i
ARROW: "->" | "--"
NAME: /-?(?:[0-9]*+\.[0-9]+|[0-9]++\.|(?:\w|[^\s\x00-\x7f])++)/i
STRING: /"(?:[^"\\]++|\\.)*+"/s
HTML: /<(?:[^<>]++|<(?:[^<>]++|<[^<>]*+>)*+>)*+>/

%ignore /\s+/
%ignore /(?:\/\/|#)[^\n]*/
%ignore /\/\*.*?\*\//s
"""
_UNCLOSED = {'"': "a text in quotes", "<": "an HTML label", "/*": "a comment"}


@functools.cache
def _parser() -> Lark:
    from lark import Lark

    return Lark(_GRAMMAR, parser="lalr", lexer="basic")


def syntax_tree(text: str) -> Tree[Token]:
    """The tree of the text's one graph. Its nodes are named after the rules of the grammar."""
    from lark import UnexpectedCharacters, UnexpectedToken

    if len(text) > MAX_CHARACTERS:
        raise InputError(f"the DOT text is larger than the limit of {MAX_CHARACTERS // MEGABYTE} MB")
    parser = _parser().parse_interactive(text)
    depth, token = 0, None
    try:
        for token in parser.iter_parse():
            depth += (token == "{") - (token == "}")
            if depth > MAX_NESTING:
                raise InputError(
                    f"braces are nested deeper than the limit of {MAX_NESTING}", place=f"line {token.line}"
                )
        tree: Tree[Token] = parser.feed_eof(token)  # type: ignore[no-untyped-call]
    except UnexpectedCharacters as error:
        opened = (what for sign, what in _UNCLOSED.items() if text.startswith(sign, error.pos_in_stream))
        what = next(opened, None)
        cause = f"{what} is not closed" if what else f"{quote(error.char)} can stand only in double quotes"
        raise InputError(f"not valid DOT: {cause}", place=f"line {error.line}, column {error.column}") from None
    except UnexpectedToken as error:
        raise _unexpected(error.token, set(error.expected), depth) from None
    return tree


def _unexpected(token: Token, expected: set[str], depth: int) -> InputError:
    if token.type == "$END":
        return InputError("not valid DOT: the text ends before its graph is closed", place=f"line {token.line}")
    if "DIGRAPH" in expected:
        cause = f"not valid DOT: expected digraph, found {quote(token)}"
    elif depth == 0 and token.type in ("DIGRAPH", "GRAPH", "STRICT"):
        cause = "a second graph begins here; give each machine its own file"
    else:
        cause = f"not valid DOT: {quote(token)} is not expected here"
    return InputError(cause, place=f"line {token.line}, column {token.column}")
