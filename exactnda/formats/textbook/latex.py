"""LaTeX from a paper, as plain lines and tables of cells that keep the numbers of their lines."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

from exactnda.formats.tables.sheets import MergedText, Row, tidy
from exactnda.formats.typed.lines import ARROW, YIELDS, SourceLine, without_bullet
from exactnda.formats.typed.markup import GROUP, from_latex
from exactnda.support.errors import InputError, located

MAX_GROWTH = 20
"""How many times longer a text's own macros may make it."""

_OPTION = r"(?:\[[^\[\]\n]*\])?"
_TABLES = r"tabular[x*]?|array|longtable"
_ENVIRONMENT = re.compile(rf"(?m)^[^%#;\n]{{0,80}}\\begin\{{(?:{_TABLES}|align\w*\*?|eqnarray\*?|gather\*?)\}}")
_MATH = re.compile(
    r"(?m)^(?![ \t]*(?:[#;]|//)).*?\\(?:delta|to|rightarrow|mapsto|sqcup|(?:var)?epsilon|lambda|mid|langle)(?![A-Za-z])"
)
_TABLE = re.compile(
    rf"\\begin\{{({_TABLES})\}}{_OPTION}(?:\s*{GROUP})?(?P<body>.*?)(?P<end>\\end\{{\1\}}|\Z)", re.DOTALL
)
_WIDTH = re.compile(rf"(\\begin\{{tabular[x*]\}}){GROUP}")
_COMMENT = re.compile(r"(?m)^((?:[^%\\\n]|\\.)*)%(.*)")
_MACRO = re.compile(rf"\\(?:(?:re)?newcommand\*?|def)\{{?\\([A-Za-z]+)\}}?({GROUP})")
_LAYOUT = re.compile(
    r"\\(?:caption|label|tag|cline|cmidrule|hhline|[hv]space|rowcolor|cellcolor|color|textcolor|documentclass"
    rf"|usepackage|(?:sub)*section|title|author|date|noalign|pagestyle)\*?{_OPTION}(?:\([lr]+\))?{GROUP}"
    rf"|\\(?:setlength|multirow|resizebox){_OPTION}(?:{GROUP}|\\[a-z]+)(?:{GROUP}|\*)"
    rf"|\\(?:top|mid|bottom)rule{_OPTION}|\\begin\{{alignat\*?\}}{GROUP}"
    rf"|\\(?:begin|end)\{{(?!{_TABLES})[A-Za-z]+\*?\}}{_OPTION}"
)
_CORNER = re.compile(rf"\\(?:diagbox|backslashbox){_OPTION}({GROUP})({GROUP})")
_BREAK = re.compile(r"(\\\\\*?(?:\[-?[0-9.]+ ?[a-z]{2}\])?|\\tabularnewline|\\cr(?![a-z]))")
_SPAN = re.compile(rf"\\multicolumn\{{([0-9]{{1,3}})\}}{GROUP}")
_RULE = re.compile(rf"(?:δ ?)?\(.*\) ?{ARROW}|\((?:[^(),]+,){{2}}|[^\s&]+ ?&? ?{YIELDS} ?&? ?[^\s&]")


def has_environment(text: str) -> bool:
    """Whether the text opens a table or a block of aligned equations."""
    return bool(_ENVIRONMENT.search(text))


def _is_bare_table(text: str) -> bool:
    """Whether these are a table's rows, copied without its environment."""
    return "\\begin" not in text and len(re.findall(r"(?m)^[^&\n]*&.*&.*\\\\", text)) > 1


def recognize(text: str) -> bool:
    """Whether the text is LaTeX: it has a table, or a command that rules are written with."""
    return has_environment(text) or _is_bare_table(text) or bool(_MATH.search(text))


def read(text: str) -> tuple[list[SourceLine], list[list[Row]]]:
    """The lines outside tables, and the tables. One that only aligns written rules gives lines too."""
    lines = [*_comments(text), *_captions(_COMMENT.sub(r"\1", text))]
    source = _without_layout(_expanded(_COMMENT.sub(r"\1", text)))
    if _is_bare_table(text):
        source = re.sub(r"(?ms)^[^&\n]*&.*&[^\n]*", lambda rows: rf"\begin{{array}}{{}}{rows[0]}\end{{array}}", source)
    tables = []
    done, number = 0, 1
    for table in _TABLE.finditer(source):
        lines += _lines(source[done : table.start()], number)
        number += source.count("\n", done, table.start("body"))
        if not table["end"]:
            raise InputError(f"the {table[1]} has no end", place=f"line {number}")
        rows = list(_rows(table["body"], number))
        if rows and _is_written_out(rows[0]):
            lines += [SourceLine(row.place, " ".join(row.cells)) for row in rows]
        elif rows:
            tables.append(tidy(rows))
        number += table["body"].count("\n")
        done = table.end()
    return [*lines, *_lines(source[done:], number)], tables


def _is_written_out(row: Row) -> bool:
    """Whether a table with this first row only aligns written rules. A grid's first row is its header, and no rule."""
    return bool(_RULE.match(" ".join(row.cells).strip())) or len(row.cells) == 1


def _comments(text: str) -> Iterator[SourceLine]:
    """The comments that have a line of their own, since only these can be settings.

    Their names may be in LaTeX or as they stand.
    """
    for number, line in enumerate(text.split("\n"), start=1):
        if not line.lstrip().startswith("%"):
            continue
        place, comment = f"line {number}", line.strip().lstrip("% ")
        subscripted = re.findall(r"\w+_\w+", comment)
        if re.search(r"\\.|\$.+\$|_\{", comment) or any(name.replace("_", r"\_") not in text for name in subscripted):
            comment = from_latex(comment, is_lenient=True)
        yield SourceLine(place, comment, is_comment=True)


def _captions(source: str) -> Iterator[SourceLine]:
    """The captions, which may name the start and the accepting states. They count as comments do."""
    for caption in itertools.islice(re.finditer(rf"\\caption{_OPTION}({GROUP})", source), 100):
        number = source.count("\n", 0, caption.start()) + 1
        yield SourceLine(f"line {number}", from_latex(caption[1], is_lenient=True), is_comment=True)


def _line_ends(match: re.Match[str]) -> str:
    """The line breaks of a piece that is dropped, so that later lines keep their numbers."""
    return "\n" * match[0].count("\n")


def _expanded(source: str) -> str:
    """The source with its own macros written out, once. Macros with arguments are left alone."""
    macros = {name: body.replace("\n", " ") for name, body in _MACRO.findall(source)}
    source = _MACRO.sub(_line_ends, source)
    command = re.compile(r"\\(\\|[A-Za-z]+)")
    if sum(len(macros.get(name, "")) for name in command.findall(source)) > MAX_GROWTH * len(source):
        raise InputError(f"the macros make the text more than {MAX_GROWTH} times as long; write them out")
    return command.sub(lambda use: macros.get(use[1], use[0]), source)


def _without_layout(source: str) -> str:
    return _CORNER.sub(r"\1/\2", _LAYOUT.sub(_line_ends, _WIDTH.sub(r"\1", source)))


def _lines(source: str, first: int) -> Iterator[SourceLine]:
    for number, line in enumerate(source.split("\n"), start=first):
        for piece in _BREAK.split(line)[::2]:
            place, text = f"line {number}", " ".join(re.split(r"(?<!\\)&", _SPAN.sub("", piece)))
            if "\\" not in text:  # In a line of plain text, braces enclose sets.
                text = re.sub(r"(?<![\w^])\{([^{}]*)\}", r"\\{\1\\}", text)
            shown = from_latex(text, is_lenient=True)
            # Prose may use any command, but in a rule it may stand for a symbol.
            if _RULE.match(without_bullet(shown)):
                with located(place=place):
                    from_latex(text)
            yield SourceLine(place, shown)


def _rows(body: str, number: int) -> Iterator[Row]:
    for piece in _BREAK.split(body)[::2]:
        leading = re.match(r"(?:\s|\\hline)*", piece)
        skipped = leading[0].count("\n") if leading else 0
        place = f"line {number + skipped}"
        if any(cells := _cells(piece.replace("\n", " "), place)):
            yield Row(place, cells)
        number += piece.count("\n")


def _cells(row: str, place: str) -> list[str]:
    cells = []
    for cell in re.split(r"(?<!\\)&", row):
        span = _SPAN.search(cell)
        with located(place=place):
            text = from_latex(_SPAN.sub("", cell))
        cells += [text, *[MergedText(text)] * (int(span[1]) - 1 if span else 0)]
    return cells
