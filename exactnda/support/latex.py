"""Any text in LaTeX's default fonts, with an estimate of its width. Needs amssymb and no font package."""

from __future__ import annotations

import re
import unicodedata
from functools import cache, lru_cache


def _pairs(table: str) -> dict[str, str]:
    """Characters, each followed by its LaTeX."""
    words = table.split()
    return dict(zip(words[::2], words[1::2], strict=True))


_TEXT = _pairs(
    r"""# \# % \% & \& _ \_ [ {[} ] {]} * {*} - -{} ' '{} , ,{} ` \`{} ^ \^{} ~ \~{} " \texttt{\char34}
    ß \ss{} æ \ae{} Æ \AE{} œ \oe{} Œ \OE{} ø \o{} Ø \O{} ł \l{} Ł \L{} ı \i{}
    – --{} — ---{} … \dots{} ␣ \textvisiblespace{} ‘ {}`{} ’ '{} “ {}``{} ” ''{}"""
)
_MATH = _pairs(
    r"""$ \$ { \{ } \} \ \backslash < < > > | | □ \square ■ \blacksquare ⊔ \sqcup → \rightarrow ← \leftarrow · \cdot
    × \times ⊥ \bot ⊤ \top ⊢ \vdash ⊣ \dashv ▷ \triangleright ◁ \triangleleft △ \triangle ∅ \emptyset ∞ \infty
    ≤ \leq ≥ \geq ≠ \neq ± \pm − - ¬ \neg ∧ \wedge ∨ \vee • \bullet ° ^\circ ′ ' ⟨ \langle ⟩ \rangle ♯ \sharp
    ε \varepsilon ϵ \epsilon φ \varphi ϕ \phi ς \varsigma λ \lambda Λ \Lambda µ \mu ο o"""
)
_MATH |= {sign: "\\" + unicodedata.name(sign).split()[-1].lower() for sign in "αβγδζηθικμνξπρστυχψω"}
_MATH |= {sign: "\\" + unicodedata.name(sign).split()[-1].title() for sign in "ΓΔΘΞΠΣΥΦΨΩ"}
_MATH |= {sign: rf"\mathrm{{{latin}}}" for sign, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)}
_MATH |= {sign: f"_{n}" for n, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")} | {sign: f"^{n}" for n, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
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


@cache
def glyph(character: str) -> tuple[str, float]:
    """The character's LaTeX, and a width in em that it does not exceed. One without a glyph shows its code."""
    if character in _MATH:
        return f"${_MATH[character]}$", _WIDTHS.get(character, 1.0)
    if character in _TEXT or character.isascii():
        return _TEXT.get(character, character), _WIDTHS.get(character, 1.2 if character == "…" else 1.03)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        dotless = "\\" + letter if letter in "ij" and _ACCENTS[marks[0]] not in "dc" else letter
        return f"\\{_ACCENTS[marks[0]]}{{{dotless}}}", max(glyph(letter)[1], 0.51)
    return rf"$\langle$U+{ord(character):04X}$\rangle$", 5.6


@lru_cache(maxsize=1 << 16)
def width(text: str) -> float:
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
