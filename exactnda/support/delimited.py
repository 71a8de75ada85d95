"""CSV and TSV whose cells stay text in a spreadsheet."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable

_FORMULA_STARTS = ("-", "=", "+", "@", "'")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_VALUE = re.compile(rf"[$(.]?\d[-\d\s/.,:%e)]*|true|false|{_MONTH}[-\s/]?\d+|\d+[-\s/]?{_MONTH}", re.IGNORECASE)
_SMALL_NUMBER = re.compile(r"0|[1-9]\d{0,8}")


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


def write_markdown_row(cells: Iterable[str]) -> str:
    r"""One line of a Markdown table. A cell with more than letters and digits is set as code, which keeps it as it is.

    >>> write_markdown_row(["ab", "a*|b*"])
    '| ab | `a*\\|b*` |\n'
    """
    marked = (cell if cell.isalnum() or not cell else "`" + cell.replace("|", "\\|") + "`" for cell in cells)
    return f"| {' | '.join(marked)} |\n"


def write_csv(rows: Iterable[Iterable[object]], delimiter: str = ",") -> str:
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return stream.getvalue()
