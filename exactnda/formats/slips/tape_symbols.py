"""Symbols of a Turing machine that may have been typed for the blank, for "no write" or for an operation."""

from __future__ import annotations

import re
from collections.abc import Iterator

from exactnda.formats.document import Document, LooseNotation
from exactnda.formats.slips.advice import about, flag
from exactnda.machines import TuringMachine
from exactnda.support.errors import quote

_NO_WRITE = re.compile(
    r"[-–—−=ελϵ∅∈〃]|--+|n/?a|nil|null|none|nothing|empty|same|keep|skip|unchanged|nop|no-?op|no[ _-]?(change|write)",
    re.IGNORECASE,
)
_NO_WRITE_OR_MARK = frozenset('*~Nne.·/&^"')
_OPERATION = re.compile(r"P ?[^\sa-z]|P ?[xe]|P[a-z]?\(.+\)|E|(?i:erase|delete|clear|(print|write|put)([\s(:_0-9].*)?)")
_OPPOSITES = {"N": "Y", "n": "y", "E": "O", "e": "o"}
"""An answer that is left on the tape is never read either. It is known by its opposite."""

_OFTEN_BLANK = ("B", "Δ", "∆", "△", "#")
_SOMETIMES_BLANK = ("b", "β", "♭", "Λ", "^", "$", "-", "–", "—", "~", ".")


class _Uses:
    """What the rules do with each symbol. A symbol is `put` where it is written over another."""

    def __init__(self, machine: TuringMachine) -> None:
        pairs = [pair for rule in machine.rules for pair in zip(rule.read, rule.write, strict=True)]
        self.read = dict.fromkeys(old for old, _ in pairs)
        self.put = dict.fromkeys(new for old, new in pairs if new != old)
        self.spells_out_unchanged = any(old == new != machine.blank for old, new in pairs)
        self.used = self.read | self.put


def doubts(document: Document) -> Iterator[str]:
    """Warnings for symbols that are written and never read, and for a rival of an assumed blank."""
    machine, loose = document.machine, document.loose
    if loose is None or not isinstance(machine, TuringMachine):
        return
    uses = _Uses(machine)
    if loose.blank_is_assumed and (rival := _rival_blank(machine.blank, uses, loose)):
        cause = f"may be the blank, which is taken to be {quote(machine.blank)}"
        advice = f"say which with {flag('--blank', rival)} or {flag('--blank', machine.blank)}"
        yield about(document, rival, f"{cause}; {advice}")
    for symbol in uses.put:
        if symbol in uses.read or symbol in loose.declared or symbol == machine.blank:
            continue
        if _OPPOSITES.get(symbol) in uses.put:
            continue
        if _NO_WRITE.fullmatch(symbol) or (symbol in _NO_WRITE_OR_MARK and not _is_mark(symbol, machine, uses)):
            advice = f"if it leaves the cell as it is, give {flag('--empty', symbol)}"
            yield about(document, symbol, f"is written as a symbol, and never read; {advice}")
        elif _OPERATION.fullmatch(symbol):
            advice = "if it is an operation, write the symbol that it prints, or the blank to erase"
            yield about(document, symbol, f"is written as a symbol, and never read; {advice}")


def _is_mark(symbol: str, machine: TuringMachine, uses: _Uses) -> bool:
    """Whether the symbol crosses off one other, in a file that leaves a cell as it is by writing it again."""
    replaced = {old for rule in machine.rules for old, new in zip(rule.read, rule.write, strict=True) if new == symbol}
    return uses.spells_out_unchanged and len(replaced) == 1


def _rival_blank(blank: str, uses: _Uses, loose: LooseNotation) -> str | None:
    """The symbol that is likeliest to be the blank, if the assumed one is in doubt."""
    if blank == "B":
        return None
    rivals = [symbol for symbol in _OFTEN_BLANK if symbol in uses.used]
    if blank == "0" or blank not in uses.read:
        rivals += [symbol for symbol in _SOMETIMES_BLANK if symbol in uses.read]
    else:
        rivals = [symbol for symbol in rivals if symbol != "#"]
    if "a" in uses.used or "c" in uses.used:
        rivals = [symbol for symbol in rivals if symbol != "b"]
    if blank == "0":
        # The tape has these from the start, so they are input or else the blank.
        given = [symbol for symbol in uses.read if symbol not in uses.put and not symbol.isdigit()]
        rivals += sorted(given, key=str.isalnum)
    # A list without the blank is that of the input, of which the blank is no member.
    inputs = () if blank in loose.declared else loose.declared
    rivals = [symbol for symbol in rivals if symbol != blank and symbol not in inputs]
    return rivals[0] if rivals else None
