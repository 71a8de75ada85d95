"""The usual spellings of the empty word, the blank, the moves and a missing rule, for all readers and lists.

What is listed here cannot well be an ordinary symbol. A letter such as ``e`` or ``b`` can, so it stays one.
"""

from __future__ import annotations

import re

BLANKS = ("_", "□", "␣", "⊔", "blank", "☐", "⎵", "␢", "◻", "▢", "⬜", "⌴", "˽", "‿")
LESSER_BLANKS = ("Δ", "∆", "△", "♢", "◇", "◊", "⋄", "♭", "ƀ")
"""Signs that books use for the blank, but that are ordinary symbols beside one of `BLANKS`."""
EMPTY_SETS = ("∅", "{}", "{ }", "[]", "Ø", "ø", "⌀", "φ", "Φ", "ϕ", "𝜙", "𝜑")
EMPTY_WORDS = ("ε", "ϵ", "λ", "Λ", "eps", "epsilon", "lambda", "(empty)", '""', "''", "ɛ", "𝜀", "𝜖", "𝛆", "𝜆", "<eps>")
STAND_INS_FOR_EMPTY = ("e", "∈", "Є", "є", "€", "&", "^")
"""What people type for ε, and which may as well be a symbol."""
DASHES = "-–—−‑‒―"

_EMPTY_IN_LATEX = re.compile(r"\$?\\(?:(?:var)?epsilon|[Ll]ambda)\$?")
_NO_RULE = re.compile(rf"[{DASHES}∅]*|\(?(?:halt|halts|stop|undefined|n/a|none|no move)\)?", re.IGNORECASE)
_NO_WRITE = re.compile(r"\(?(?:none|same|keep|unchanged|no[ _-]?(?:change|write))\)?", re.IGNORECASE)
_VERDICT = re.compile(r"(?:q[_-]?)?(?:(?P<accept>accept|acc)|(?P<reject>reject|rej))", re.IGNORECASE)
_ERROR = re.compile(
    r"#(N/A|NV|N/D|N/B|Н/Д|SPILL!?|GETTING_DATA|(DIV|ДЕЛ|DEEL)/0!|[¡¿]?[^\W\d]{3,12}[!?]|¡DIV/0!|#{3,})|Err:[0-9]{3}",
    re.IGNORECASE,
)

_MOVES = {
    "L": "l left ← < <- ⇐ ⟵ ◀ ⬅ -1 −1",
    "R": "r right → > -> ⇒ ⟶ ▶ ➡ +1",
    "S": "s stay n none still - – — − * ↓ stationary",
}
_MOVE_OF = {spelling: move for move, spellings in _MOVES.items() for spelling in spellings.split()}
_MOVE_OF |= {"move left": "L", "move right": "R", "no move": "S", "stay put": "S"}


def move(text: str) -> str | None:
    """L, R or S, if the text spells a move."""
    return _MOVE_OF.get(text.lower().rstrip("\ufe0f"))


def means_no_rule(text: str) -> bool:
    return bool(_NO_RULE.fullmatch(text))


def is_empty_cell(text: str) -> bool:
    """Whether this cell of a grid holds no rule: it says so, or it holds the empty set."""
    return means_no_rule(text) or text in EMPTY_SETS


def means_no_write(text: str) -> bool:
    """Whether this word, in the place of the written symbol, says that the cell stays as it is."""
    return bool(_NO_WRITE.fullmatch(text))


def verdict_named(state: str) -> str | None:
    """The verdict that a state's name spells out, accept or reject.

    >>> verdict_named("q_Acc"), verdict_named("REJECT"), verdict_named("qa")
    ('accept', 'reject', None)
    """
    match = _VERDICT.fullmatch(state)
    return match.lastgroup if match else None


def is_error(text: str) -> bool:
    """Whether this is how a spreadsheet, in some language, shows an error."""
    return bool(_ERROR.fullmatch(text))


def is_empty_word(text: str, also: str | None = None) -> bool:
    """Whether this spells the empty word. `also` is a further spelling, from ``--empty``."""
    return text in ("", also) or text.lower() in EMPTY_WORDS or bool(_EMPTY_IN_LATEX.fullmatch(text))


def is_blank(symbol: str) -> bool:
    return symbol.lower() in BLANKS
