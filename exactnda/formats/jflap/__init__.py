"""JFLAP's .jff files, versions 4 to 7.1."""

from __future__ import annotations

from exactnda.formats.document import Document, ReadOptions
from exactnda.support.errors import InputError, quote


def recognize(text: str) -> bool:
    return text.lstrip().startswith(("<?xml", "<structure")) or (text.lstrip().startswith("<") and "<structure" in text)


def read(text: str, options: ReadOptions) -> Document:
    from exactnda.formats.jflap import automata, structure, turing

    root = structure.parse(text)
    kind = root.findtext("type")
    if kind is None:
        raise InputError("there is no <type> element; files of JFLAP 8 have another layout, so save it with JFLAP 7")
    kind = kind.strip()
    if kind == "grammar":
        return automata.grammar(root, options)
    if kind in ("fa", "pda"):
        return automata.automaton(structure.graph(root, options), kind == "pda", options)
    if kind in ("turing", "turingbb"):
        return turing.read(structure.graph(root, options), root.findtext("tapes", "1").strip(), options)
    raise InputError(f"JFLAP's type {quote(kind)} is not supported; fa, pda, turing and grammar are", place="<type>")
