"""The usual names of columns, moves, blanks and missing rules."""

from __future__ import annotations

import re
from collections.abc import Collection

BLANKS = ("_", "□", "␣", "⊔", "blank", "☐", "⎵", "␢", "◻", "▢")
EMPTY_SETS = ("{}", "{ }", "Ø", "ø", "⌀", "φ", "Φ", "ϕ")
EMPTY_WORDS = ("", "ε", "ϵ", "λ", "eps", "epsilon", "lambda", "-")
_NO_RULE = re.compile(r"[-–—−∅]*|halt|halts|stop|undefined|n/a", re.IGNORECASE)
_ERROR = re.compile(
    r"#(N/A|NV|N/D|N/B|Н/Д|SPILL!?|GETTING_DATA|(DIV|ДЕЛ|DEEL)/0!|[¡¿]?[^\W\d]{3,12}[!?]|¡DIV/0!|#{3,})|Err:[0-9]{3}",
    re.IGNORECASE,
)

_MOVES = {
    "L": "l left ← < <- ⇐ ⟵ ◀ ⬅ -1 −1",
    "R": "r right → > -> ⇒ ⟶ ▶ ➡ +1",
    "S": "s stay n none still - – — * ↓",
}
_MOVE_OF = {spelling: move for move, spellings in _MOVES.items() for spelling in spellings.split()}

_NOW, _NEW = "(current|initial|present|old|cur|curr|this|in)?", "(next|new|to|target|goto|destination|successor|out)"
_SYMBOL = "(tape)?(symbol|sym|character|char|letter|value)"
_COLUMNS = {
    "state": f"{_NOW}(state|q)|(from|source)(state)?|current|statefrom|mconfig(uration)?",
    "next": f"{_NEW}(state|q)?|(state|q)(prime|next|to|new)|(final|resulting)(state|mconfig(uration)?)",
    "read": f"{_NOW}{_SYMBOL}|(read|reads|input|scan|scanned|on|see)({_SYMBOL})?|{_SYMBOL}(read|scanned|in)|σ",
    "write": f"(write|writes|written|print|output|new|next|out)({_SYMBOL})|(to)?(write|print)|writes|written|output"
    f"|{_SYMBOL}(towrite|write|written|out|prime)|σprime",
    "move": "(head|tape)?(move|moves|movement|motion|direction|dir|shift)(direction|head|tape)?|d|lr[sn]?|leftright",
    "pop": f"(pop|top|stacktop|topofstack)({_SYMBOL})?|stacksymbol|stackpop",
    "push": f"push({_SYMBOL}s?|word|string)?|stackpush",
    "comment": "comments?|notes?|remarks?|description|explanation|meaning|rule|id|no|nr|number|index|unnamed|",
}


def column(title: str) -> tuple[str, int] | None:
    """What a column of this title holds, and for which tape; None if the title is not a usual one."""
    squashed = re.sub(
        r"[\W_]", "", re.sub(r"(?<=\w)\s*[(\[][^0-9]*[)\]]$", "", title.lower()).replace("′", "'").replace("'", "prime")
    )
    if len(squashed) > 40:
        return None
    numbers = re.findall(r"[0-9]+", squashed)
    bare = re.sub(r"(on)?(tape)?[0-9]+", "", squashed)
    for role, pattern in _COLUMNS.items():
        if re.fullmatch(pattern, bare):
            if role in ("read", "write", "move") and len(numbers) == 1:
                return role, int(numbers[0])
            return (role, 1) if not numbers or role == "comment" else None
    return None


def move(text: str) -> str | None:
    return _MOVE_OF.get(text.lower().rstrip("\ufe0f"))


def means_no_rule(text: str) -> bool:
    return bool(_NO_RULE.fullmatch(text))


def is_error(text: str) -> bool:
    """Whether this is how a spreadsheet, in some language, shows an error."""
    return bool(_ERROR.fullmatch(text))


def is_empty_word(text: str, also: str | None = None) -> bool:
    """Whether this spells the empty word. `also` is a further spelling, from ``--empty``."""
    return text == also or text in ('""', "''") or (text != "-" and text.lower() in EMPTY_WORDS)


def is_blank(symbol: str) -> bool:
    return symbol.lower() in BLANKS


def unmarked(label: str) -> tuple[str, bool, bool]:
    """A state's name without a textbook's marks, and whether these make it the start and accepting."""
    match = re.fullmatch(
        r"((?:(?:→|->|>|\*)\s*){0,2})([\w{].*?)(\s\((?:start|initial|final|accept|accepting)\))?", label
    )
    if not match:
        return label, False, False
    marks = match[1] + (match[3] or "")
    return match[2], bool(re.search("→|>|start|initial", marks)), bool(re.search(r"\*|final|accept", marks))


def listed_states(cell: str, known: Collection[str]) -> list[str]:
    """The next states in a cell: a known name as it stands, else the members of a set such as ``{p, q}`` or ``p,q``."""
    if unmarked(cell)[0] in known:
        return [cell]
    inner = cell[1:-1].strip() if cell.startswith("{") and cell.endswith("}") else cell
    if unmarked(inner)[0] in known:
        return [inner]
    separator = r"\s*[,;]\s*" if re.search("[,;]", inner) else r"\s+"
    return list(filter(None, re.split(separator, inner)))
