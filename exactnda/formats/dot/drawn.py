r"""The text that Graphviz draws for a label.

>>> drawn(r"a\n&epsilon;"), drawn(Html("q<sub>0</sub>"))
('a\nε', 'q0')
"""

from __future__ import annotations

import html
import re
import unicodedata

from exactnda.formats.dot.graph import Html

_ENTITY = r"&(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|\w{1,31});"
# Those who write \lambda or \rightarrow mean LaTeX, and no line end.
_ESCAPE = re.compile(rf"{_ENTITY}|\\(?!lambda|rightarrow)[nlrN\W]")
_LINE_END = re.compile(r"<br\b[^<>]*>|</tr\s*>", re.IGNORECASE)
_BETWEEN_CELLS = re.compile(r"</td\s*>\s*(?:<vr\s*/>\s*)?<td\b[^<>]*>", re.IGNORECASE)


def drawn(label: str, node: str = "") -> str:
    r"""The label without its escapes, entities and markup. ``\N`` stands for the name of the `node`."""

    def resolved(match: re.Match[str]) -> str:
        if match[0][0] == "&":
            return html.unescape(match[0])
        return {"n": "\n", "l": "\n", "r": "\n", "N": node}.get(match[0][1], match[0][1])

    if isinstance(label, Html):
        marked = _BETWEEN_CELLS.sub(" | ", _LINE_END.sub("\n", " ".join(label.split())))
        text = re.sub(_ENTITY, resolved, re.sub(r"<[^<>]*>", "", marked))
    else:
        text = _ESCAPE.sub(resolved, label)
    return unicodedata.normalize("NFC", text)
