"""Tables of states against symbols, either way round, with a whole rule in each cell.

This module finds the header, checks the grid's shape and turns each cell into a rule. `readings` decides
which way the states run and how a cell is cut.

>>> from exactnda.support.options import ReadOptions
>>> header = Row("line 1", ["", "0", "1"])
>>> body = [Row("line 2", ["A", "1RB", "1LB"]), Row("line 3", ["B", "1LA", "-"])]
>>> draft = Draft(ReadOptions())
>>> read(header, body, draft, states_down=None)
>>> len(draft.turing), draft.assumptions
(3, ['the states run down the rows, and a cell reads write, move, next'])
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from exactnda.formats import vocabulary
from exactnda.formats.tables import headers, readings, remarks, side_columns
from exactnda.formats.tables.columns import column as titled
from exactnda.formats.tables.readings import GridReading
from exactnda.formats.tables.sheets import Row, require_legible
from exactnda.formats.typed import classes, marks, odd_names, transitions
from exactnda.formats.typed.draft import Draft
from exactnda.formats.typed.lines import is_wordy
from exactnda.formats.typed.settings import is_bare_key
from exactnda.machines import AutomatonRule, TuringRule
from exactnda.support.errors import InputError, quote

HEADER_WITHIN = 12
SAMPLE_ROWS = 8
_ONE_LABEL = re.compile(r'.|"[^"]*"|\{[^{}]*\}|\[[^\[\]]*\]|\([^()]*\)|\w( ?[;|] ?\w)+|[^\s"](, ?[^\s"])+')
"""A label that holds a delimiter or a quote, and yet was not cut out wrongly."""


class GridHeader(NamedTuple):
    """A row that could head a grid, and how well the best reading of the rows below it fits."""

    fit: int
    row: int


class _GridCell(NamedTuple):
    state: str
    symbol: str
    text: str
    place: str


def find_header(rows: list[Row], states_down: bool | None) -> GridHeader | None:
    """The best choice of a header row; of equals, the first that repeats no label, as a merged heading does."""

    def merit(header: GridHeader) -> tuple[int, bool]:
        labels = rows[header.row].cells[1:]
        return header.fit, len(set(labels)) == len(labels)

    return max(_possible_headers(rows, states_down), key=merit, default=None)


def _possible_headers(rows: list[Row], states_down: bool | None) -> Iterator[GridHeader]:
    numbers = list(itertools.islice((n for n, row in enumerate(rows) if not remarks.is_remark(row)), 100))
    kept = [rows[n] for n in numbers]
    for k, n in enumerate(numbers[:HEADER_WITHIN]):
        # Every sample reaches equally far down, so that a later header gains no cells over an earlier one.
        sample = SAMPLE_ROWS + HEADER_WITHIN - k
        below = [row for row in rows[n + 1 :] if len(row.cells) == 1 or not row.is_sentence]
        try:
            header, body, _ = side_columns.folded(rows[n], below)
        except InputError:
            continue
        is_settled = False
        for reading in readings.candidates(header, body, states_down):
            reading = reading.until_prose(sample)
            fit = reading.fit(sample)
            perfect_fit = 2 * len(list(reading.cells(sample)))
            if reading.is_automaton:
                fits = 2 * fit > perfect_fit and _may_head_an_automaton(kept[:k], reading)
            else:
                fits = 4 * fit > perfect_fit and any(map(reading.parse, reading.cells(sample)))
            if fits:
                # A cell that fits counts for more than one that does not, so that a slip does not move the header.
                yield GridHeader(5 * fit - perfect_fit, n)
                is_settled |= fit == perfect_fit and reading.is_regular(sample)
        if is_settled:
            return


def _may_head_an_automaton(above: list[Row], reading: GridReading) -> bool:
    """Whether the header is beyond doubt. Almost any names can pass for a finite-state machine's cells."""
    header = reading.header
    labels = [marks.unmarked(label).name for label in (*header.cells, *(row.cells[0] for row in reading.body))]
    is_a_row = marks.unmarked(header.cells[0]).roles or reading.states.issuperset(header.cells[1:])

    def is_title(row: Row) -> bool:
        is_narrower = len(row.filled) + row.cells.count("") < len(header.cells)
        is_text = is_wordy(row.line.text) and row.cells[0] not in reading.states
        is_setting = is_bare_key(row.cells[0]) and (is_narrower or len(row.filled) == 2)
        return len(row.filled) == 1 or is_setting or (not is_a_row and (is_narrower or is_text))

    badly_cut = any(re.search(r'[\t;|,"]', label) and not _ONE_LABEL.fullmatch(label) for label in labels)
    is_delimiter = not set(header.cells).isdisjoint(",;|")
    badly_cut |= is_delimiter and any(not set(row.cells).isdisjoint(",;|") for row in reading.body[:SAMPLE_ROWS])
    has_names = any(map(str.isalnum, "".join(header.cells[1:]))) or (header.cells[0] and not above and not is_delimiter)
    return all(map(is_title, above)) and not badly_cut and bool(has_names)


def require_no_errors(row: Row) -> None:
    """Refuse a row that holds a spreadsheet's error, be it only as text. In a grid every cell counts."""
    require_legible(row.cells, row.place)
    for column, cell in enumerate(row.cells, start=1):
        if vocabulary.is_error(cell):
            raise InputError(f"the cell holds the error {quote(cell)}; mend it", place=f"{row.place}, column {column}")


def read(header: Row, body: list[Row], draft: Draft, states_down: bool | None) -> None:
    """Add the grid's states, symbols and rules to the draft."""
    header, body, descriptions = side_columns.folded(header, body)
    for line in descriptions:
        draft.settings.add(line)
    _check_first_column(header)
    blank = draft.options.blank or draft.settings.first("blank")
    body = _without_remarks(header, body, draft, states_down)
    for row in (header, *body):
        require_no_errors(row)
        if not row.cells[0] and row is not header:
            raise InputError("the row has no label", place=row.place)
    reading = _chosen_reading(header, body, states_down, blank)
    _check_shape(reading.header, reading.body)
    _note_labels(reading, draft)
    take = _take_automaton_rule if reading.is_automaton else _take_turing_rule
    for cell in _cells_by_state(reading, draft):
        take(cell, reading, draft)
    draft.layout_is_assumed = not reading.is_stated
    layout = "down the rows" if reading.states_down else "across the columns"
    draft.assumptions.append(f"the states run {layout}, and a cell reads {', '.join(reading.order)}")


def _without_remarks(header: Row, body: list[Row], draft: Draft, states_down: bool | None) -> list[Row]:
    """The rows of the grid. The remarks among them, and the prose below them, go to the draft's settings."""
    named = {cell for row in body for cell in row.cells[1:]}
    tabular = [
        row
        for row in body
        if not remarks.is_remark(row) or (len(row.cells) > 1 and not row.aligned and row.cells[0] in named)
    ]
    candidates = readings.candidates(header, tabular, states_down)
    best = max(candidates, key=lambda reading: reading.fit(SAMPLE_ROWS + HEADER_WITHIN), default=None)
    prose = {row.place for row in best.body[len(best.until_prose().body) :]} if best else set()
    rows = [row for row in tabular if row.place not in prose]
    kept = set(map(id, rows))
    last = max((n for n, row in enumerate(body) if id(row) in kept), default=0)
    for n, row in enumerate(body):
        if id(row) not in kept and not remarks.take_remark(row, draft, is_inside=n < last):
            draft.settings.add(remarks.as_line(row))
    return rows


def _chosen_reading(header: Row, body: list[Row], states_down: bool | None, blank: str | None) -> GridReading:
    """The best reading of the grid.

    If it is in doubt, the error names a label that is quoted or lists symbols: that matches no cell, and may be why.
    """
    try:
        return readings.choose(readings.candidates(header, body, states_down), blank)
    except InputError as error:
        labels = [*header.cells[1:], *(row.cells[0] for row in body)]
        for label in filter(None, labels):
            if doubt := odd_names.about_symbol(label):
                raise InputError(f"{error}. The label {quote(label)} {doubt}") from None
        raise


def _check_first_column(header: Row) -> None:
    """Refuse a grid whose first column does not label the rows, since every reading takes it so, or that has output."""
    for column, label in enumerate(header.cells[1:], start=2):
        heads_states = re.fullmatch(r"(current )?states?", label.lower())
        if heads_states and titled(header.cells[0]) != ("state", 1):
            raise InputError("a grid's column of states must come first", place=f"{header.place}, column {column}")
        if re.match(r"(?i)outputs?\b", label):
            raise InputError(classes.NO_OUTPUT, place=f"{header.place}, column {column}")


def _check_shape(header: Row, body: list[Row]) -> None:
    """Refuse a grid unless each cell belongs to exactly one state and one symbol."""
    _check_labels([(label, header.place) for label in header.cells[1:]])
    _check_labels([(row.cells[0], row.place) for row in body])
    for row in body:
        if len(row.cells) > len(header.cells):
            cause = "the row has more cells than the header has labels; label each column, and quote cells with commas"
            raise InputError(cause, place=row.place)
        if row.aligned and 1 < len(row.cells) < len(header.cells):
            raise InputError("a cell is missing, and spaces do not show which; write - for no rule", place=row.place)


def _check_labels(labels: list[tuple[str, str]]) -> None:
    seen = set()
    for label, place in labels:
        if not label:
            raise InputError("a column has no label", place=place)
        if label in seen:
            raise InputError(f"the label {quote(label)} is repeated", place=place)
        seen.add(label)


def _note_labels(reading: GridReading, draft: Draft) -> None:
    """Note the states and symbols that head the grid, and warn of a symbol that looks like a title.

    A column of remarks passes for a symbol if its cells are empty or happen to name states.
    """
    header = reading.header
    across = [(label, f"{header.place}, column {n}") for n, label in enumerate(header.cells[1:], start=2)]
    down = [(row.cells[0], f"{row.place}, column 1") for row in reading.body]
    states, symbols = (down, across) if reading.states_down else (across, down)
    for label, place in states:
        draft.target(label, place)
    for label, place in symbols:
        if not (reading.is_automaton and vocabulary.is_empty_word(label)):
            draft.note_symbols(transitions.listed_symbols(label) if reading.is_automaton else [label], place)
        if headers.is_title(label):
            draft.warnings.append(f"{place}: {quote(label)} is read as a symbol, as are all labels beside it")


def _cells_by_state(reading: GridReading, draft: Draft) -> Iterator[_GridCell]:
    """One state's cells after another's, whichever way they run. The draft learns each state as it is met."""
    labels = reading.header.cells
    columns = range(1, len(labels))

    def cell(row: Row, column: int, state: str, symbol: str) -> _GridCell:
        return _GridCell(draft.state(state, row.place), symbol, row.at(column), f"{row.place}, column {column + 1}")

    if reading.states_down:
        return (cell(row, n, state=row.cells[0], symbol=labels[n]) for row in reading.body for n in columns)
    return (cell(row, n, state=labels[n], symbol=row.cells[0]) for n in columns for row in reading.body)


def _take_automaton_rule(cell: _GridCell, reading: GridReading, draft: Draft) -> None:
    words = [
        () if vocabulary.is_empty_word(symbol) else (symbol,) for symbol in transitions.listed_symbols(cell.symbol)
    ]
    draft.symbols.extend(symbol for word in words for symbol in word)
    if reading.is_empty(cell.text):
        return
    names = reading.next_states(cell.text)
    if names is None:
        raise InputError(
            f"the cell {quote(cell.text)} is not a state of the table, nor a list of them", place=cell.place
        )
    # A column for the empty word is meant as a choice, as a list of states is.
    draft.lists_states |= len(names) > 1 or () in words
    draft.moves += [AutomatonRule(cell.state, word, name, place=cell.place) for word in words for name in names]


def _take_turing_rule(cell: _GridCell, reading: GridReading, draft: Draft) -> None:
    draft.symbols.append(cell.symbol)
    if reading.is_empty(cell.text):
        return
    parts = reading.parse(cell.text) or reading.parse_short(cell.text)
    if parts is None:
        wanted = f"{', '.join(reading.order)} with a move L, R or S"
        raise InputError(f"the cell {quote(cell.text)} is not {wanted}", place=cell.place)
    if "write" not in parts:
        draft.assume_once("a cell without a symbol to write leaves the symbol as it is, and one without a move stays")
    written = parts.get("write", cell.symbol)
    if written not in reading.symbols and written != draft.options.empty and not vocabulary.means_no_write(written):
        draft.warnings.append(f"{cell.place}: {quote(cell.text)} writes {quote(written)}, which no state reads")
    draft.note_symbols([written], cell.place)
    following = draft.target(parts["next"], cell.place)
    move = vocabulary.move(parts.get("move", "S")) or ""
    draft.turing.append(TuringRule(cell.state, (cell.symbol,), (written,), (move,), following, cell.place))
