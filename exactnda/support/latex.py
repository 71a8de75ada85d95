r"""LaTeX, written and read: one table of signs, and the frame around a table.

`escape` sets any text in the default fonts, and `width` estimates how wide it comes out. The result needs amssymb and
no font package. `sign_of` goes the other way, and knows the further commands that authors use for a sign:

>>> print(escape("→", 10), sign_of(r"\rightarrow"), sign_of(r"\to"))
$\rightarrow$ → →
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache

# Two or more spaces separate the entries. An entry is a sign, the LaTeX that is written for it, and the further
# commands that are read as it. A sign with ? for its LaTeX is only read. A further command wins over a written one,
# since authors mean ε by \epsilon and # by \sharp.
_SIGNS = r"""
    # \# \sharp    % \%    & \&    _ \_ \textunderscore    $ $\$$ \textdollar    [ {[}    ] {]}    * {*} \ast \star
    { $\{$ \lbrace \textbraceleft    } $\}$ \rbrace \textbraceright    \ $\backslash$ \textbackslash \setminus
    < $<$ \textless \lt    > $>$ \textgreater \gt    | $|$ \mid \vert \textbar    : : \colon    := ? \coloneqq
    ^ \^{} \textasciicircum    ~ \~{} \textasciitilde \sim    ` \`{} \textasciigrave    - -{}    , ,{}
    ' '{} \prime \textquotesingle    " \texttt{\char34} \char34 \textquotedbl    ‘ {}`{}    ’ '{}    “ {}``{}    ” ''{}
    – --{} \textendash    — ---{} \textemdash    … \dots{} \ldots \cdots    ′ $'$    ° $^\circ$    ♯ $\sharp$
    ß \ss{}    æ \ae{}    Æ \AE{}    œ \oe{}    Œ \OE{}    ø \o{}    Ø \O{}    ł \l{}    Ł \L{}    ı \i{}
    ␣ \textvisiblespace{}    ⊔ $\sqcup$    □ $\square$ \Box    ■ $\blacksquare$    △ $\triangle$    ◇ ? \diamond
    → $\rightarrow$ \to \longrightarrow \Rightarrow \Longrightarrow \mapsto \longmapsto \textrightarrow
    ← $\leftarrow$ \gets \longleftarrow \Leftarrow \textleftarrow    ↓ ? \downarrow    ⟨ $\langle$    ⟩ $\rangle$
    ▷ $\triangleright$ \rhd    ◁ $\triangleleft$ \lhd    ⊢ $\vdash$    ⊣ $\dashv$    ⊥ $\bot$ \perp    ⊤ $\top$
    ∅ $\emptyset$ \varnothing    ∞ $\infty$    ∪ ? \cup    ∋ ? \ni    ♭ ? \flat    · $\cdot$    • $\bullet$
    × $\times$    ≤ $\leq$    ≥ $\geq$    ≠ $\neq$    ± $\pm$    − $-$    ¬ $\neg$    ∧ $\wedge$    ∨ $\vee$
    ε $\varepsilon$ \epsilon    ϵ $\epsilon$    φ $\varphi$ \phi    ϕ $\phi$    μ $\mu$ \mu    µ $\mu$
    λ $\lambda$    Λ $\Lambda$    ς $\varsigma$    ο $o$
"""
_ENTRIES = [entry.split() for entry in re.split(r"\s{2,}", _SIGNS.strip())]

COMMAND = r"\^\\circ(?![A-Za-z])|\\char34(?![0-9])|\\[A-Za-z]+"
"""The pattern of a command that may stand for a sign."""

WRITTEN = {sign: latex for sign, latex, *_ in _ENTRIES if latex != "?"}
"""The LaTeX of each sign. Greek letters, subscripts and superscripts follow a rule."""
WRITTEN |= {sign: rf"$\{unicodedata.name(sign).split()[-1].lower()}$" for sign in "αβγδζηθικνξπρστυχψω"}
WRITTEN |= {sign: rf"$\{unicodedata.name(sign).split()[-1].title()}$" for sign in "ΓΔΘΞΠΣΥΦΨΩ"}
WRITTEN |= {sign: rf"$\mathrm{{{latin}}}$" for sign, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)}
WRITTEN |= {sign: f"$_{n}$" for n, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")}
WRITTEN |= {sign: f"$^{n}$" for n, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}

_READ = {latex.strip("${}"): sign for sign, latex in WRITTEN.items()}
_READ |= {command: sign for sign, _, *further in _ENTRIES for command in further}

_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)
_WIDTHS = {
    **dict.fromkeys("ijl.,:;!'[]|", 0.29),
    **dict.fromkeys(" frstI()-", 0.4),
    **dict.fromkeys("0123456789acegoz/_", 0.51),
    **dict.fromkeys("bdhknpquvxy", 0.56),
    **dict.fromkeys("ABCDEFGHJKLNOPQRSTUVXYZw+=", 0.78),
}
# A pair of braces keeps two signs from joining into a ligature; elsewhere it is clutter.
_NEEDLESS = re.compile(r"(?<=[-,])\{\}(?![-,])(?=.)")


def sign_of(command: str) -> str | None:
    """The sign that a match of `COMMAND` stands for, or None. Every Greek letter is known by its name."""
    if command in _READ:
        return _READ[command]
    case = "CAPITAL" if command[1].isupper() else "SMALL"
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {command[1:].upper().replace('LAMBDA', 'LAMDA')}")
    except KeyError:
        return None


@cache
def glyph(character: str) -> tuple[str, float]:
    """The character's LaTeX, and a width in em that it does not exceed. One without a glyph shows its code."""
    if character in WRITTEN or character.isascii():
        latex = WRITTEN.get(character, character)
        widest = 1.0 if latex.startswith("$") else 1.2 if character == "…" else 1.03
        return latex, _WIDTHS.get(character, widest)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        dotless = "\\" + letter if letter in "ij" and _ACCENTS[marks[0]] not in "dc" else letter
        return f"\\{_ACCENTS[marks[0]]}{{{dotless}}}", max(glyph(letter)[1], 0.51)
    return rf"$\langle$U+{ord(character):04X}$\rangle$", 5.6


@lru_cache(maxsize=1 << 16)
def width(text: str) -> float:
    """A width in em that the text does not exceed."""
    return sum(glyph(character)[1] for character in text)


@lru_cache(maxsize=1 << 16)
def escape(text: str, room: float) -> str:
    r"""Printable text as LaTeX. A word wider than `room` may break after any character.

    >>> print(escape("q_1 & é ε", 10))
    q\_1 \& \'{e} $\varepsilon$
    """
    words = (
        ("\\allowbreak\n" if width(word) > room else "").join(glyph(character)[0] for character in word)
        for word in unicodedata.normalize("NFC", text).split(" ")
    )
    return _NEEDLESS.sub("", " ".join(words))


def document(preamble: Sequence[str], body: Sequence[str]) -> str:
    """A whole article around the lines of `body`."""
    return "\n".join([r"\documentclass{article}", *preamble, r"\begin{document}", *body, r"\end{document}", ""])


def fragment(packages: str, body: Sequence[str]) -> str:
    r"""The lines of `body` for ``\input``, below a comment with the line that the paper's preamble needs."""
    return "\n".join([f"% Needs {packages}", *body, ""])


def floating(body: Sequence[str], *, is_wide: bool) -> str:
    """A centred float around a caption and its tables. A wide one spans both columns of a paper that has two."""
    name = "table*" if is_wide else "table"
    return "\n".join([rf"\begin{{{name}}}[htbp]", r"\centering", *body, rf"\end{{{name}}}"])


def tabular(columns: str, head: Sequence[str], body: Sequence[str], *, fills_line: bool = False, mark: str = "") -> str:
    """A table that stays on one page. `head` and `body` are finished rows, and `mark` ends the first line."""
    name, size = ("tabular*", r"{\linewidth}") if fills_line else ("tabular", "")
    opening = rf"\begin{{{name}}}{size}{{{columns}}}{mark}"
    return "\n".join([opening, r"\toprule", *head, r"\midrule", *body, r"\bottomrule", rf"\end{{{name}}}"])


def longtable(columns: str, head: Sequence[str], body: Sequence[str], caption: str | None) -> str:
    """A table that goes on over pages, and repeats its head. It cannot stand in a paper of two columns."""
    ruled = [r"\toprule", *head, r"\midrule"]
    first = [caption + r" \\", *ruled] if caption else ruled
    ends = [*first, r"\endfirsthead", *ruled, r"\endhead", r"\bottomrule", r"\endfoot"]
    return "\n".join([rf"\begin{{longtable}}{{{columns}}}", *ends, *body, r"\end{longtable}"])
