"""JFLAP's .jff files, versions 4 to 7.1."""

from __future__ import annotations

from exactnda.formats.document import Document
from exactnda.support.errors import InputError, quote
from exactnda.support.options import ReadOptions

_WRITES_OUTPUT = (
    "machine writes output as it reads, and exactnda's automata only accept or reject; "
    "redraw it in JFLAP as a Turing machine that writes the output on its tape"
)
_REFUSED = {
    "mealy": f"a Mealy {_WRITES_OUTPUT}",
    "moore": f"a Moore {_WRITES_OUTPUT}",
    "lsystem": "an L-system rewrites all its symbols at once and reads no input, so it has no run to simulate; "
    "give an automaton, a Turing machine, a grammar or a regular expression",
}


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
    if kind == "re":
        return automata.regular_expression(root, options)
    if kind in ("fa", "pda"):
        return automata.automaton(structure.graph(root, options), kind == "pda", options)
    if kind in ("turing", "turingbb"):
        graph_of = structure.flatten if structure.has_inner_machines(root) else structure.graph
        return turing.read(graph_of(root, options), root.findtext("tapes", "1").strip(), options)
    other = (
        f"JFLAP's type {quote(kind)} is no machine that exactnda can run; "
        "save an automaton (fa, pda), a Turing machine (turing), a grammar or a regular expression (re)"
    )
    raise InputError(_REFUSED.get(kind, other), place="<type>")
