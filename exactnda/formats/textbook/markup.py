r"""The plain text that a piece of LaTeX shows. A command that is not known is an error, since it may be a symbol.

>>> plain(r"$\delta(q_{1}, \sqcup)$ \texttt{a\_b}", "line 1")
'δ(q1, ⊔) a_b'
"""

from __future__ import annotations

import re
import unicodedata

from exactnda.support.errors import InputError, quote

GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"

_SPELLINGS = {
    "⊔": "sqcup", "□": "square Box", "␣": "textvisiblespace", "ε": "varepsilon epsilon", "λ": "lambda",
    "→": "to rightarrow longrightarrow Rightarrow Longrightarrow mapsto longmapsto textrightarrow",
    "←": "leftarrow gets longleftarrow Leftarrow textleftarrow", "↓": "downarrow", "⊢": "vdash", "⊣": "dashv",
    "∅": "emptyset varnothing", "|": "mid vert textbar", "⟨": "langle", "⟩": "rangle", "{": "lbrace textbraceleft",
    "}": "rbrace textbraceright", "\\": "textbackslash backslash setminus", "~": "textasciitilde sim",
    "^": "textasciicircum", "<": "textless lt", ">": "textgreater gt", "_": "textunderscore", "$": "textdollar",
    '"': "textquotedbl", "'": "prime textquotesingle", "`": "textasciigrave", "*": "ast star", "×": "times",
    "▷": "triangleright rhd", "◁": "triangleleft lhd", "⊥": "bot perp", "…": "dots ldots cdots", "∪": "cup",
    "·": "cdot", "•": "bullet", "♭": "flat", "#": "sharp", "∋": "ni", "—": "textemdash", "–": "textendash",
    ":=": "coloneqq", ":": "colon", "◇": "diamond", "△": "triangle", "φ": "varphi", " ": "quad qquad enspace item",
    "": "text textrm texttt textbf textit textsf textsc textnormal emph mathrm mathtt mathbf mathit mathsf mathcal "
    "mathbb boldsymbol bm mbox operatorname ensuremath left right big Big bigl bigr bf it tt rm sf bfseries "
    "ttfamily itshape displaystyle relax nonumber notag centering small footnotesize scriptsize tiny large "
    "normalsize noindent hline toprule midrule bottomrule addlinespace endhead endfirsthead endfoot endlastfoot "
    "maketitle par hfill medskip smallskip bigskip",
}  # fmt: skip
_COMMANDS = {name: shown for shown, names in _SPELLINGS.items() for name in names.split()}
_ACCENTS = {"bar": "\u0304", "overline": "\u0304", "hat": "\u0302", "dot": "\u0307", "tilde": "\u0303"}
_TOKEN = re.compile(
    rf"\\(?P<accent>{'|'.join(_ACCENTS)})(?![A-Za-z]) *(?P<under>{GROUP}|\w)"
    r"|\\verb(?P<fence>[^A-Za-z*])(?P<verbatim>.*?)(?P=fence)"
    r"|\\(?P<command>[A-Za-z]+)|\\(?P<escaped>.)"
    rf"|(?<=[\w}}'])(?P<script>[_^])(?P<index>{GROUP}|\w|\\[A-Za-z]+(?:{GROUP})?)"
    r"|(?P<silent>[${}~])"
)


def plain(text: str, place: str) -> str:
    def shown(token: re.Match[str]) -> str:
        if token["accent"]:
            return plain(token["under"], place) + _ACCENTS[token["accent"]]
        if token["fence"]:
            return token["verbatim"]
        if token["command"]:
            return _command(token["command"], place)
        if escaped := token["escaped"]:
            return " " if escaped in ",;: " else "" if escaped in "!()[]/" else escaped
        if token["script"]:
            index = plain(token["index"], place)
            is_attached = index.isdigit() if token["script"] == "_" else not index.strip("'")
            return index if is_attached else token["script"] + index
        return " " if token["silent"] == "~" else ""

    return unicodedata.normalize("NFC", " ".join(_TOKEN.sub(shown, text).split()))


def _command(name: str, place: str) -> str:
    if name in _COMMANDS:
        return _COMMANDS[name]
    letter = name.upper().replace("LAMBDA", "LAMDA")
    try:
        return unicodedata.lookup(f"GREEK {'CAPITAL' if name[0].isupper() else 'SMALL'} LETTER {letter}")
    except KeyError:
        command = quote("\\" + name)
        raise InputError(f"the LaTeX command {command} is not known; write what it stands for", place=place) from None
