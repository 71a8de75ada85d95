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

import re
from collections.abc import Iterator
from typing import NamedTuple

from exactnda.formats import vocabulary
from exactnda.formats.tables import doubts, readings
from exactnda.formats.tables.draft import Draft
from exactnda.formats.tables.readings import GridReading
from exactnda.formats.tables.sheets import Row, require_legible
from exactnda.machines import AutomatonRule, TuringRule
from exactnda.support.errors import InputError, quote

HEADER_WITHIN = 12
SAMPLE_ROWS = 8
_ONE_LABEL = re.compile(r'.|"[^"]*"|[→>* ]*\{[^{}]*\}|[{\[(]?\w( ?[;|,] ?\w)+[}\])]?')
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
    for n, header in enumerate(rows[:HEADER_WITHIN]):
        # Every sample reaches equally far down, so that a later header gains no cells over an earlier one.
        sample = SAMPLE_ROWS + HEADER_WITHIN - n
        for reading in readings.candidates(header, rows[n + 1 :], states_down):
            fit = reading.fit(sample)
            perfect_fit = 2 * len(list(reading.cells(sample)))
            if reading.is_automaton:
                fits = 2 * fit > perfect_fit and _may_head_an_automaton(rows, n)
            else:
                fits = 4 * fit > perfect_fit
            if fits:
                yield GridHeader(fit, n)


def _may_head_an_automaton(rows: list[Row], n: int) -> bool:
    """Whether row `n` is beyond doubt as a header. Almost any names can pass for a finite-state machine's cells."""
    above, header, below = rows[:n], rows[n], rows[n + 1 :]
    labels = [*header.cells, *(row.cells[0] for row in below)]
    is_first = all(_own_width(row) < len(header.cells) or ":" in row.cells[0] for row in above)
    badly_cut = any(re.search(r'[\t;|,"]', label) and not _ONE_LABEL.fullmatch(label) for label in labels)
    has_names = any(map(str.isalnum, "".join(header.cells[1:])))
    return is_first and not badly_cut and has_names


def _own_width(row: Row) -> int:
    return len(row.filled) + row.cells.count("")


def require_no_errors(row: Row) -> None:
    """Refuse a row that holds a spreadsheet's error, be it only as text. In a grid every cell counts."""
    require_legible(row.cells, row.place)
    for column, cell in enumerate(row.cells, start=1):
        if vocabulary.is_error(cell):
            raise InputError(f"the cell holds the error {quote(cell)}; mend it", place=f"{row.place}, column {column}")


def read(header: Row, body: list[Row], draft: Draft, states_down: bool | None) -> None:
    """Add the grid's states, symbols and rules to the draft."""
    body = [row for row in body if not draft.take_note(row)]
    for row in (header, *body):
        require_no_errors(row)
    _check_first_column(header, body)
    blank = draft.options.blank or draft.settings.get("blank")
    reading = _chosen_reading(header, body, states_down, blank)
    _check_shape(reading.header, body)
    _note_labels(reading, draft)
    take = _take_automaton_rule if reading.is_automaton else _take_turing_rule
    for cell in _cells_by_state(reading, draft):
        take(cell, reading, draft)
    draft.layout_is_assumed = not reading.is_stated
    layout = "down the rows" if reading.states_down else "across the columns"
    draft.assumptions.append(f"the states run {layout}, and a cell reads {', '.join(reading.order)}")


def _chosen_reading(header: Row, body: list[Row], states_down: bool | None, blank: str | None) -> GridReading:
    """The best reading of the grid.

    If it is in doubt, the error names a label that is quoted or lists symbols: that matches no cell, and may be why.
    """
    try:
        return readings.choose(readings.candidates(header, body, states_down), blank)
    except InputError as error:
        labels = [*header.cells[1:], *(row.cells[0] for row in body)]
        for label in filter(None, labels):
            if doubt := doubts.about_symbol(label):
                raise InputError(f"{error}. The label {quote(label)} {doubt}") from None
        raise


def _check_first_column(header: Row, body: list[Row]) -> None:
    """Refuse a grid whose first column does not label the rows, since every reading takes it so."""
    for row in body:
        if not row.cells[0]:
            raise InputError("the row has no label", place=row.place)
    for column, label in enumerate(header.cells[1:], start=2):
        heads_states = re.fullmatch(r"(current )?states?", label.lower())
        if heads_states and vocabulary.column(header.cells[0]) != ("state", 1):
            raise InputError("a grid's column of states must come first", place=f"{header.place}, column {column}")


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
        draft.note_symbols([label], place)
        is_title = vocabulary.column(label) or re.match(r"accept|final|start|initial", label, re.IGNORECASE)
        if is_title and label.isalpha() and len(label) > 2:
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
    reads_nothing = cell.symbol != "-" and cell.symbol.lower() in vocabulary.EMPTY_WORDS
    word = () if reads_nothing else (cell.symbol,)
    draft.symbols.extend(word)
    if reading.is_empty(cell.text):
        return
    names = reading.next_states(cell.text)
    if names is None:
        raise InputError(
            f"the cell {quote(cell.text)} is not a state of the table, nor a list of them", place=cell.place
        )
    draft.lists_states |= len(names) > 1
    draft.moves += [AutomatonRule(cell.state, word, name, place=cell.place) for name in names]


def _take_turing_rule(cell: _GridCell, reading: GridReading, draft: Draft) -> None:
    draft.symbols.append(cell.symbol)
    if reading.is_empty(cell.text):
        return
    parts = reading.parse(cell.text)
    if parts is None:
        wanted = f"{', '.join(reading.order)} with a move L, R or S"
        raise InputError(f"the cell {quote(cell.text)} is not {wanted}", place=cell.place)
    written = parts["write"]
    if written not in reading.symbols:
        draft.warnings.append(f"{cell.place}: {quote(cell.text)} writes {quote(written)}, which no state reads")
    draft.note_symbols([written], cell.place)
    draft.state_places.setdefault(parts["next"], cell.place)
    move = vocabulary.move(parts["move"]) or ""
    draft.turing.append(TuringRule(cell.state, (cell.symbol,), (written,), (move,), parts["next"], cell.place))
