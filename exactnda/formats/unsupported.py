"""Formats and kinds of machine that are known but not read. Each is refused by name, with what to do instead."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NoReturn

from exactnda.support.errors import InputError
from exactnda.support.options import ReadOptions

_INSTEAD = "write the machine in Graphviz DOT, as a table, or as rules such as δ(q0, a) = q1"

_FENCE = re.compile(r"(?m)^[ \t]*(```|~~~)")
_TURSI = re.compile(r"(?mi)^[ \t]*#![ \t]*(start|end|break|fill|write|wildcard)\b")
_MERMAID = re.compile(
    r"(?:\s*+---[ \t]*\n(?s:.{0,2000}?)\n---)?(?:\s|%%.*)*+"  # A title block and comments may come first.
    r"(stateDiagram(?:-v2)?\b|(?:flowchart|graph)[ \t]+(?:LR|RL|TB|TD|BT)\b)"
)
_PLANTUML = re.compile(r"(?m)^[ \t]*(@startuml)\b")
_HTML_TABLE = re.compile(r"(?mi)\A(?![\s\S]*\|[ :]*--)[\s\S]*?^[ \t]*(<table\b|\{\| *class=)")
_TIKZ = re.compile(r"(\\begin\s*\{tikzpicture\}|\\node\s*\[[^\]]{0,200}\bstate\b)")
_TIKZ_PICTURE = re.compile(r"\\begin\s*\{tikzpicture\}.*?(?:\\end\s*\{tikzpicture\}|\Z)", re.DOTALL)
_RULES_IN_LATEX = re.compile(
    r"\\begin\s*\{(?:tabular|longtable|array|align|eqnarray|gather)|(?:\\delta|δ)\s*(?:\\left)?\(|\\(?:to|rightarrow)\b"
    r"|→|\|[ :]*---"
)
_TEXT = r"""(?:'[^'\n]*'|"[^"\n]*")"""
_KEY = rf"(?:{_TEXT}|[0-9]+|\([^()\n]*\))\s*:"
_PYTHON = re.compile(
    rf"""(?mx)^[ \t]*+(
        import[ ][\w.]+(?:[ ]as[ ]\w+|(?:,[ ]?[\w.]+)*)[ \t]*$
        | from[ ][\w.]+[ ]import[ ][\w*(]
        | def[ ]\w+\(
        | class[ ]\w+\([\w., ]*\):[ \t]*$
        | [\w.]+[ \t]*=[ \t]*(?:
            \{{(?:\s|\#.*)*+{_KEY}                # A dictionary.
            | \[\s*+\(\s*(?:[0-9]+,\s*)?{_TEXT}   # A list of tuples.
            | (?:dict|[A-Z]{{3,4}})\(\s*+\w+[ ]?=  # A call with keywords, such as DFA(states=…).
        )
    )"""
)
_PYTHON_DICTIONARY = re.compile(r"\s*+(\{)\s*+(?:'[^'\n]*'|\([^()\n]*\))\s*:")


def _tikz(text: str) -> re.Match[str] | None:
    """The start of a picture, unless the text also has a table or rules outside its pictures."""
    found = _TIKZ.search(text)
    return found if found and not _RULES_IN_LATEX.search(_TIKZ_PICTURE.sub("", text)) else None


def _python(text: str) -> re.Match[str] | None:
    return _PYTHON_DICTIONARY.match(text) or _PYTHON.search(text)


_REFUSALS: tuple[tuple[Callable[[str], re.Match[str] | None], str], ...] = (
    (_MERMAID.match, f"this is a Mermaid diagram, which is not read; {_INSTEAD}"),
    (_PLANTUML.search, f"this is a PlantUML diagram, which is not read; {_INSTEAD}"),
    (_HTML_TABLE.search, "this is a table in HTML or a wiki's markup, which is not read; copy it as it is displayed"),
    (_tikz, f"this is a TikZ picture, which is not read; {_INSTEAD}"),
    (
        _python,
        "this is Python source, which is neither run nor read; save the machine as JSON with the keys states, "
        "alphabet, transitions, initial_state and final_states, or give exactnda.load an object of automata-lib",
    ),
)
"""For each format, a function that finds its sign as the first group of a match, and the cause of the refusal."""


def _refusal(text: str) -> InputError | None:
    if _FENCE.search(text):  # A Markdown document may show any of these beside its machine.
        return None
    for find, cause in _REFUSALS:
        if sign := find(text):
            return InputError(cause, place=_line_of(sign))
    return None


def _line_of(sign: re.Match[str]) -> str:
    number = sign.string.count("\n", 0, sign.start(1)) + 1
    return f"line {number}"


def recognize(text: str) -> bool:
    """Whether the whole text is Mermaid, PlantUML, TikZ or Python."""
    return _refusal(text) is not None


def refuse(text: str, options: ReadOptions) -> NoReturn:
    """Refuse a text that `recognize` takes."""
    raise _refusal(text) or InputError("this format is not read")


def is_tursi(text: str) -> bool:
    return bool(_TURSI.search(text))


def refuse_tursi(text: str, options: ReadOptions) -> NoReturn:
    """Refuse a file of Tursi. Its rules look like five plain columns, and its commands like comments."""
    raise InputError(
        "this is a file of the simulator Tursi, whose #! commands are not supported; without them, "
        "--from quintuples with --start and --blank reads rules that use no wildcard",
        place=_line_of(next(_TURSI.finditer(text))),
    )


def mealy(sign: str, place: str = "") -> InputError:
    """The error for a machine with outputs on its moves. `sign` says what shows it, here and below."""
    return _with_output(f"{sign}, so this is a Mealy machine or another transducer", place)


def moore(sign: str, place: str = "") -> InputError:
    """The error for a machine with outputs in its states."""
    return _with_output(f"{sign}, so this is a Moore machine", place)


def mealy_or_moore(sign: str, place: str = "") -> InputError:
    """The error for a machine with outputs, wherever they are."""
    return _with_output(f"{sign}, so this is a Mealy or Moore machine", place)


def _with_output(finding: str, place: str) -> InputError:
    instead = "drop the outputs and mark the accepting states, or write it as a Turing machine that prints them"
    return InputError(f"{finding}, which is not read; {instead}", place=place)


def probabilistic(sign: str, place: str = "") -> InputError:
    """The error for a machine with probabilities or other weights."""
    instead = "without the weights it is read as a nondeterministic automaton"
    return InputError(
        f"{sign}, so this is a probabilistic or weighted automaton, which is not read; {instead}", place=place
    )


def symbolic(sign: str, place: str = "") -> InputError:
    """The error for an automaton whose moves have conditions on variables, as tools for temporal logic write it."""
    instead = "give each assignment of its variables a symbol, and list the symbols on each edge"
    return InputError(f"{sign}, so this is a symbolic automaton, which is not read; {instead}", place=place)
