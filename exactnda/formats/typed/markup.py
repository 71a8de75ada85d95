r"""Markup is taken off here: LaTeX, and Markdown with the HTML and the mathematics that it may hold.

Markdown is not read by CommonMark's rules, under which the blanks in ``δ(q,_) = (p,_,R)`` would make italics, and a
stack's ``$`` would open a formula. Only what is plainly markup is taken off.

>>> from_markdown(r"→ **q0**, `a*`, $q_{1}$, q<sub>2</sub>, \*, &epsilon;")
'→ q0, a*, q_1, q2, *, ε'
>>> from_markdown("δ(q,_,$) = (p,_,A$)")
'δ(q,_,$) = (p,_,A$)'
"""

from __future__ import annotations

import html
import re
import unicodedata

from exactnda.formats.typed.lines import MAX_LINE
from exactnda.support.errors import InputError, quote
from exactnda.support.latex import COMMAND, sign_of

GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
"""The pattern of a group in braces, three deep at most."""

_SPACING = re.compile(r"\\(?:quad|qquad|enspace|item|newline)")
# Fonts, sizes and rules, which show no text of their own.
_UNSEEN = re.compile(
    r"\\(?:text(?:rm|tt|bf|it|sf|sc|normal)?|math(?:rm|tt|bf|it|sf|cal|bb)|emph|boldsymbol|bm|mbox|operatorname"
    r"|ensuremath|left|right|[bB]ig[lr]?|bf|it|tt|rm|sf|bfseries|ttfamily|itshape|displaystyle|relax|nonumber|notag"
    r"|centering|small|footnotesize|scriptsize|tiny|large|normalsize|noindent|hline|(?:top|mid|bottom)rule|addlinespace"
    r"|end(?:head|firsthead|foot|lastfoot)|maketitle|par|hfill|(?:small|med|big)skip|paragraph)"
)
_ACCENTS = {"bar": "\u0304", "overline": "\u0304", "hat": "\u0302", "dot": "\u0307", "tilde": "\u0303"}
_LATEX = re.compile(
    rf"\\(?P<accent>{'|'.join(_ACCENTS)})(?![A-Za-z]) *(?P<under>{GROUP}|\w)"
    r"|\\verb(?P<fence>[^A-Za-z*])(?P<verbatim>.*?)(?P=fence)"
    rf"|\\(?:xrightarrow|stackrel(?={GROUP}\{{\\(?:to|rightarrow|longrightarrow)\}}))(?P<over>{GROUP})(?:\{{\\[a-z]+\}})?"
    rf"|(?P<command>{COMMAND})|\\(?P<escaped>.)"
    rf"|(?<=[\w}}'])(?P<script>[_^])(?P<index>{GROUP}|\w|\\[A-Za-z]+(?:{GROUP})?)"
    r"|(?P<silent>[${}~])"
)

_INSIDE = r"(?=[^\s*])(?:\\.|.){1,200}?(?<=\S)"
_MARKDOWN = re.compile(
    r"(?P<ticks>`{1,3})(?P<code>.{1,2000}?)(?P=ticks)"
    r"|\\\((?=(?:[^\\]|\\[^)]){0,200}?(?:\\[A-Za-z]|\w[_^]))(?P<bracketed>.{1,500}?)\\\)"
    r"|(?<![\w$\\])\$(?P<double>\$?) ?(?P<math>(?:\\.|[^$]){1,500}?) ?\$(?P=double)(?![\w$])"
    r"|\\(?P<escaped>[!-/:-@\[-`{-~])"
    rf"|\*\*\*(?P<both>[^\s*]+)\*\*\*|\*\*(?P<bold>{_INSIDE}\*?)\*\*"
    r"|(?<![\w*])(?P<slant>\*|__?)(?P<italic>[^\W_](?:[\w' ]{0,80}[^\W_])?)(?P=slant)(?![\w*])"
    r"|<(?P<tag>b|i|u|em|strong|code|kbd|tt|sub|var)>(?P<tagged>.{0,200}?)</(?P=tag)>|(?P<line><br ?/?>)"
    rf"|(?P<entity>&#?\w{{2,20}};)|(?P<command>{COMMAND})"
)
_SIGN_OF_MARKUP = re.compile(r"[`$\\*_<&]")


def from_latex(text: str, *, is_lenient: bool = False, keeps_underscore: bool = False) -> str:
    r"""The plain text that a piece of LaTeX shows.

    A command that is not known may be a symbol, so it is an error, or stays as it stands if `is_lenient`.

    >>> from_latex(r"$\delta(q_{1}, \sqcup)$ \texttt{a\_b}")
    'δ(q1, ⊔) a_b'
    """

    def inner(part: str) -> str:
        return from_latex(part, is_lenient=is_lenient, keeps_underscore=keeps_underscore)

    def shown(token: re.Match[str]) -> str:
        if token["accent"]:
            return inner(token["under"]) + _ACCENTS[token["accent"]]
        if token["fence"]:
            return token["verbatim"]
        if token["over"]:
            return f" --{inner(token['over'])}--> "
        if token["command"]:
            return _command(token["command"], is_lenient=is_lenient)
        if escaped := token["escaped"]:
            return " " if escaped in ",;: " else "" if escaped in "!()[]/" else escaped
        if token["script"]:
            index = inner(token["index"])
            is_attached = index.isdigit() and not keeps_underscore if token["script"] == "_" else not index.strip("'*")
            return index if is_attached else token["script"] + index
        return " " if token["silent"] == "~" else ""

    return unicodedata.normalize("NFC", " ".join(_LATEX.sub(shown, text).split()))


def _command(command: str, *, is_lenient: bool) -> str:
    if _UNSEEN.fullmatch(command):
        return ""
    if _SPACING.fullmatch(command):
        return " "
    if sign := sign_of(command):
        return sign
    if is_lenient:
        return command
    raise InputError(f"the LaTeX command {quote(command)} is not known; write what it stands for")


def from_markdown(text: str) -> str:
    """The plain text that a line or a cell of Markdown shows. Code is taken as it stands."""
    return _MARKDOWN.sub(_shown, text) if len(text) <= MAX_LINE and _SIGN_OF_MARKUP.search(text) else text


def _shown(token: re.Match[str]) -> str:
    if token["code"]:
        return token["code"].strip() or token["code"]
    if formula := token["math"] or token["bracketed"]:
        if token["bracketed"] or _is_formula(formula, token):
            return from_latex(formula, is_lenient=True, keeps_underscore=True)
        return "$" + from_markdown(token[0][1:])
    if token["line"]:
        return " "
    if token["entity"]:
        return html.unescape(token["entity"]).replace("\xa0", " ")
    if token["command"]:
        return sign_of(token["command"]) or token["command"]
    return token["escaped"] or from_markdown(token["both"] or token["bold"] or token["italic"] or token["tagged"] or "")


def _is_formula(inner: str, token: re.Match[str]) -> bool:
    """Whether two dollars enclose mathematics, and are not two symbols."""
    is_balanced = inner.count("(") == inner.count(")") and inner.find("(") <= inner.find(")") and inner[0] not in ",;"
    is_marked = re.search(r"\\[A-Za-z#{$_]|\w[_^][\w{]", inner)
    is_tight = token[0].strip("$") == inner and (inner.isalnum() or "=" in inner or token[0] == token.string)
    return is_balanced and bool(is_marked or is_tight)


def without_comments(text: str) -> str:
    """The text without the comments of HTML and of C that begin a line. The other lines keep their numbers."""
    for opening, closing in (("<!--", "-->"), ("/*", "*/")):
        # A comment that is never closed is none, so the search ends at the last closing mark.
        head, mark, tail = text.rpartition(closing)
        comment = re.compile(rf"(?ms)^[ \t]*{re.escape(opening)}.*?{re.escape(closing)}")
        text = comment.sub(lambda found: "\n" * found[0].count("\n"), head + mark) + tail
    return text


def folded(name: str) -> str:
    """The name without what only sets it in type, so that q₀, q_0 and $q_{0}$ come out the same."""
    plain = unicodedata.normalize("NFKC", from_markdown(name)).replace("∆", "Δ")
    return re.sub(r"[_{}\\]", "", plain) or plain
