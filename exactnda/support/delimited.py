"""CSV, TSV and Markdown: how their text is cut into cells, and how cells are written so that they stay text.

Lists of machines, lists of words and tables of rules all get their cells here. A list is a stream with one row to a
line, so it calls `split_row` on each line as it comes. A table of rules is read whole, once for each delimiter that it
may have, so `read_csv` can let a quoted cell span lines.
"""

from __future__ import annotations

import contextlib
import csv
import io
import re
from collections.abc import Iterable, Iterator

from exactnda.support.errors import InputError

DELIMITERS = "\t;,|"
"""The signs that may part cells, in the order in which they are tried. Spaces are the last resort."""
DELIMITERS_AND_SPACE = DELIMITERS + " "

_OUTER_BARS = re.compile(r"\A\||(?<!\\)\|\Z")
_INNER_BAR = re.compile(r"(?<!\\)\|")
_RULER_CELL = re.compile(r":?[-=+]+:?")
_BORDER = re.compile(r"\s*\+[-=+]+\+\s*")

_FORMULA_STARTS = ("-", "=", "+", "@", "'")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_VALUE = re.compile(rf"[$(.]?\d[-\d\s/.,:%e)]*|true|false|{_MONTH}[-\s/]?\d+|\d+[-\s/]?{_MONTH}", re.IGNORECASE)
_SMALL_NUMBER = re.compile(r"0|[1-9]\d{0,8}")


def split_row(line: str, delimiter: str) -> list[str]:
    r"""The cells of one line, without the spaces, quotes or Markdown backticks around them.

    The delimiter ``|`` means Markdown, a space means any run of spaces and tabs, and without one the line is one cell.

    >>> split_row('a, "b,c",', ","), split_row(r"| `a` | b\|c |", "|"), split_row("a \t b", " ")
    (['a', 'b,c', ''], ['a', 'b|c'], ['a', 'b'])
    """
    if not delimiter:
        return [line.strip().strip('"')]
    if delimiter == "|":
        cells = [cell.replace("\\|", "|") for cell in markdown_cells(line)]
        return [cell[1:-1] if re.fullmatch("`.*`", cell) else cell for cell in cells]
    if '"' in line:
        try:
            return [cell.strip() for cell in _csv_cells(line.rstrip(" "), delimiter)]
        except csv.Error:
            return [line]  # A quoted cell is too long for `csv`, and `has_open_quote` says that it does not end.
    if delimiter == " ":
        return [cell.strip() for cell in re.split(r"[ \t]+", line) if cell.strip()]
    return [cell.strip() for cell in line.split(delimiter)]


def has_open_quote(line: str, delimiter: str) -> bool:
    """Whether a quoted cell does not end on this line.

    >>> has_open_quote('a,"b', ","), has_open_quote('a,b"', ",")
    (True, False)
    """
    if '"' not in line or delimiter == "|":
        return False
    # Inside open quotes, a further delimiter does not begin a further cell.
    return len(split_row(f"{line}{delimiter}x", delimiter)) == len(split_row(line, delimiter))


def read_csv(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    r"""The untrimmed cells of each row of a whole text, after the number of the line on which the row ends.

    A quoted cell may span lines, which are joined by a space. But a stray quote must not swallow the rows after it, so
    if the quotes are malformed, or such a cell looks like rows, each line is a row.

    >>> list(read_csv('a,"b\nc"', ",")), list(read_csv('a,"b\nc,d', ","))
    ([(2, ['a', 'b c'])], [(1, ['a', '"b']), (2, ['c', 'd'])])
    """
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    with contextlib.suppress(csv.Error, ValueError):
        rows = [(reader.line_num, cells) for cells in reader]
        if not any("\n" in cell and cell.count(delimiter) > 1 for _, cells in rows for cell in cells):
            yield from ((number, [cell.replace("\n", " ") for cell in cells]) for number, cells in rows)
            return
    for number, line in enumerate(text.split("\n"), start=1):
        try:
            cells = _csv_cells(line, delimiter)
        except (csv.Error, ValueError):
            raise InputError("the line cannot be split into cells", place=f"line {number}") from None
        yield number, line.split(delimiter) if line.count('"') % 2 else cells


def _csv_cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def possible_delimiters(text: str) -> tuple[list[str], str]:
    r"""The delimiters that the text may be using, and the text with Excel's ``sep=`` line, which names one, emptied.

    >>> possible_delimiters("a;b,c")[0], possible_delimiters("sep=;\na;b,c")
    ([';', ','], ([';'], '\na;b,c'))
    """
    signs = DELIMITERS
    if declared := re.match(r'"?sep=(.)"?(?=\n)', text):
        signs, text = declared[1], text[declared.end() :]
    return [sign for sign in signs if sign in text and sign != '"'], text


def markdown_cells(line: str) -> list[str]:
    r"""The cells of a Markdown row, trimmed but with their markup and escapes. The outer bars are optional.

    >>> markdown_cells(r"| **a** | b\|c")
    ['**a**', 'b\\|c']
    """
    return [cell.strip() for cell in _INNER_BAR.split(_OUTER_BARS.sub("", line.strip()))]


def is_markdown_ruler(line: str) -> bool:
    """Whether the line has only bars, hyphens and colons, which makes the line above it a Markdown table's header.

    >>> is_markdown_ruler("|:--| |"), is_markdown_ruler("|===|===|")
    (True, False)
    """
    return "|" in line and "-" in line and bool(re.fullmatch(r"[\s|:-]+", line))


def is_ruler(line: str) -> bool:
    """Whether the line is drawn across every column, as Markdown, a boxed table or aligned text has it below a header.

    Unlike `is_markdown_ruler` it allows no empty cell: in a list, ``| | - |`` is the empty word with nothing expected.

    >>> is_ruler("|:--|-:|"), is_ruler("----- ---"), is_ruler("------"), is_ruler("| | - |")
    (True, True, False, False)
    """
    if _BORDER.fullmatch(line):
        return True
    if "|" in line:
        return all(map(_RULER_CELL.fullmatch, split_row(line, "|")))
    cells = line.split()
    return len(cells) > 1 and all(len(cell) > 2 and _RULER_CELL.fullmatch(cell) for cell in cells)


def guarded(text: str, *, reversible: bool = False) -> str:
    """Text behind an apostrophe, if a spreadsheet would take it for a formula, a date or another number.

    A machine's table must read back, so with `reversible` only what `unguarded` undoes is done.

    >>> [guarded(text) for text in ("=1+1", "1/4", "007", "7", "q1")]
    ["'=1+1", "'1/4", "'007", '7', 'q1']
    >>> [unguarded(guarded(text, reversible=True)) for text in ("=1+1", "'a", "007", "-")]
    ['=1+1', "'a", '007', '-']
    """
    if reversible:
        at_risk = text.startswith(_FORMULA_STARTS) and text != "-"
    else:
        is_value = _VALUE.fullmatch(text.lstrip()) and not _SMALL_NUMBER.fullmatch(text)
        at_risk = text.lstrip().startswith(_FORMULA_STARTS) or bool(is_value)
    return "'" + text if at_risk else text


def unguarded(cell: str) -> str:
    """The text of a cell that a leading apostrophe, or ``="…"``, kept from becoming a formula or a number."""
    if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS):
        return cell[1:]
    return match[1] if (match := re.fullmatch(r'="(.*)"', cell)) else cell


def write_row(cells: Iterable[str], delimiter: str) -> str:
    r"""One line of CSV or TSV, or of Markdown if the delimiter is ``|``.

    A Markdown cell with more than letters and digits is set as code, which keeps it as it is.

    >>> write_row(["ab", "a,b"], ","), write_row(["ab", "a*|b*"], "|")
    ('ab,"a,b"\n', '| ab | `a*\\|b*` |\n')
    """
    if delimiter != "|":
        return write_csv([cells], delimiter)
    marked = (cell if cell.isalnum() or not cell else "`" + cell.replace("|", "\\|") + "`" for cell in cells)
    return f"| {' | '.join(marked)} |\n"


def write_csv(rows: Iterable[Iterable[object]], delimiter: str = ",") -> str:
    """The rows as CSV, with plain line ends. Cells are quoted where they must be, but not `guarded`."""
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return stream.getvalue()
