"""Tables of states against symbols, either way round, with a whole rule in each cell."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from exactnda.formats.tables import vocabulary
from exactnda.formats.tables.draft import Draft
from exactnda.formats.tables.sheets import Row
from exactnda.machines import AutomatonRule, TuringRule
from exactnda.support.errors import InputError, quote

HEADER_WITHIN = 12
SAMPLE_ROWS = 8
USUAL_ORDERS = (("write", "move", "next"), ("next", "write", "move"))
ORDERS = (*itertools.permutations(("write", "move", "next")), ("next",))


@dataclass(frozen=True, eq=False)
class Reading:
    """One way to understand a grid. The order ``("next",)`` is that of a finite-state machine."""

    header: Row
    body: list[Row]
    states_down: bool
    order: tuple[str, ...]

    @property
    def is_automaton(self) -> bool:
        return len(self.order) == 1

    @cached_property
    def _labels(self) -> tuple[list[str], list[str]]:
        down, across = [row.cells[0] for row in self.body], self.header.cells[1:]
        return (down, across) if self.states_down else (across, down)

    @cached_property
    def states(self) -> set[str]:
        return {vocabulary.unmarked(label)[0] for label in self._labels[0]}

    @cached_property
    def symbols(self) -> set[str]:
        return set(self._labels[1])

    def cells(self, rows: int | None = None) -> Iterator[str]:
        return (cell for row in self.body[:rows] for cell in row.cells[1:] if not self.is_empty(cell))

    def is_empty(self, cell: str) -> bool:
        named = self.is_automaton and cell in self.states
        return not named and (vocabulary.means_no_rule(cell) or cell.lower() == "h" * (not self.is_automaton))

    def parse(self, cell: str) -> dict[str, str] | None:
        """The cell's parts by role; of several ways to cut it, the one with the most known names."""
        if self.is_automaton:
            name = vocabulary.unmarked(cell.strip("{}"))[0]
            return {"next": name} if name in self.states else None
        cuts = (dict(zip(self.order, parts, strict=True)) for parts in _cuts(cell))
        valid = [parts for parts in cuts if vocabulary.move(parts["move"]) and self._is_plausible(parts)]
        return min(
            valid, key=lambda parts: (self.strangers(parts), len(parts["write"]), -len(parts["move"])), default=None
        )

    def _is_plausible(self, parts: dict[str, str]) -> bool:
        """Almost any word holds an l, r, s or n, so a name that heads no row or column must look like one."""
        return (
            self.strangers(parts) < 2
            and (parts["write"] in self.symbols or len(parts["write"]) <= max(map(len, self.symbols)))
            and (parts["next"] in self.states or bool(re.fullmatch(r"[\w!][\w'-]*", parts["next"])))
        )

    def strangers(self, parts: dict[str, str]) -> int:
        return (parts["next"] not in self.states) + ("write" in parts and parts["write"] not in self.symbols)

    def fit(self, rows: int | None = None) -> int:
        """Two points for each cell whose names all head a row or column, and one for a cell with one stranger."""
        return sum(2 - self.strangers(parts) for cell in self.cells(rows) if (parts := self.parse(cell)))

    def evidence(self, blank: str | None) -> tuple[bool, int]:
        """Whether the symbols include the blank, and how many customs this reading follows."""
        states, symbols = self.states, self.symbols
        corner = re.findall(r"state|\bq\b|symbol|read|input|σ|γ", self.header.cells[0].lower())
        customs = (
            "0" in symbols,
            self.order in USUAL_ORDERS,
            bool(corner) and (corner[0] in ("state", "q")) == self.states_down,
            max(map(len, states)) > max((len(s) for s in symbols if not vocabulary.is_blank(s)), default=1),
        )
        return blank in symbols if blank else any(map(vocabulary.is_blank, symbols)), sum(customs)


def _cuts(cell: str) -> Iterator[tuple[str, ...]]:
    """Every way to cut a cell in three: at its separators if it has them, else anywhere."""
    inner = cell[1:-1].strip() if cell[0] + cell[-1] in ("()", "[]", "⟨⟩") else cell
    for separator in (r"\s*,\s*", r"\s*;\s*", r"\s+", r"\s*/\s*", r"[\s,;/]+"):
        if len(parts := re.split(separator, inner, maxsplit=3)) == 3 and all(parts):
            yield tuple(parts)
            return
    if len(parts) <= 2 and len(joined := "".join(parts)) <= 24:
        for i, j in itertools.combinations(range(1, len(joined)), 2):
            if len(parts) == 1 or len(parts[0]) in (i, j):
                yield joined[:i], joined[i:j], joined[j:]


def _readings(rows: list[Row], n: int, states_down: bool | None) -> list[Reading]:
    header, body = rows[n], [row for row in rows[n + 1 :] if row.cells[0]]
    # Text that is aligned with spaces has no cell for the empty corner.
    if body and header.aligned and max(len(row.cells) for row in body) == len(header.cells) + 1:
        header = header._replace(cells=["", *header.cells])
    if not body or len(header.cells) < 2:
        return []
    ways = (True, False) if states_down is None else (states_down,)
    return [Reading(header, body, way, order) for way in ways for order in ORDERS]


def find_header(rows: list[Row], states_down: bool | None) -> tuple[int, int] | None:
    """How well the best choice of a header row fits, and that row."""
    best = None
    for n in range(min(len(rows), HEADER_WITHIN)):
        for reading in _readings(rows, n, states_down):
            sample = SAMPLE_ROWS + HEADER_WITHIN - n
            fit, cells = reading.fit(sample), sum(1 for _ in reading.cells(sample))
            fits = (fit > cells and _may_head_an_automaton(rows, n)) if reading.is_automaton else 2 * fit > cells
            if fits and (not best or fit > best[0]):
                best = fit, n
    return best


def _may_head_an_automaton(rows: list[Row], n: int) -> bool:
    """Almost any names can pass for a finite-state machine's cells, so its header must be beyond doubt."""
    labels = [*rows[n].cells, *(row.cells[0] for row in rows[n + 1 :])]
    is_first = all(len(row.cells) < len(rows[n].cells) or ":" in row.cells[0] for row in rows[:n])
    badly_cut = any(len(label) > 1 and re.search(r'[\t;|,"]', label) for label in labels)
    return is_first and not badly_cut and any(map(str.isalnum, "".join(rows[n].cells[1:])))


def read(header: Row, body: list[Row], draft: Draft, states_down: bool | None) -> None:
    body = [row for row in body if not draft.take_note(row)]
    for row in body:
        if not row.cells[0]:
            raise InputError("the row has no label", place=row.place)
    for n, label in enumerate(header.cells[1:], start=2):
        if re.fullmatch(r"(current )?states?", label.lower()) and vocabulary.column(header.cells[0]) != ("state", 1):
            raise InputError("a grid's column of states must come first", place=f"{header.place}, column {n}")
    reading = _choose(_readings([header, *body], 0, states_down), draft.options.blank or draft.settings.get("blank"))
    header = reading.header
    for labels in ([(label, header.place) for label in header.cells[1:]], [(row.cells[0], row.place) for row in body]):
        seen = set()
        for label, place in labels:
            if not label or label in seen:
                raise InputError(
                    f"the label {quote(label)} is repeated" if label else "a column has no label", place=place
                )
            seen.add(label)
    for row in body:
        if len(row.cells) > len(header.cells):
            cause = "the row has more cells than the header has labels; label each column, and quote cells with commas"
            raise InputError(cause, place=row.place)
        if row.aligned and 1 < len(row.cells) < len(header.cells):
            raise InputError("a cell is missing, and spaces do not show which; write - for no rule", place=row.place)
    places = list(itertools.product(body, range(1, len(header.cells))))
    for row, n in places if reading.states_down else sorted(places, key=lambda place: place[1]):
        label, symbol = (row.cells[0], header.cells[n])[:: 1 if reading.states_down else -1]
        _take(reading, draft.state(label, row.place), symbol, row.at(n), f"{row.place}, column {n + 1}", draft)
    layout = "down the rows" if reading.states_down else "across the columns"
    draft.assumptions.append(f"the states run {layout}, and a cell reads {', '.join(reading.order)}")


def _take(reading: Reading, state: str, symbol: str, cell: str, place: str, draft: Draft) -> None:
    silent = reading.is_automaton and symbol != "-" and symbol.lower() in vocabulary.EMPTY_WORDS
    draft.symbols += [symbol] * (not silent)
    if reading.is_empty(cell):
        return
    if reading.is_automaton and not (cell := vocabulary.only_state(cell, place)):
        return
    parts = reading.parse(cell)
    if parts is None:
        wanted = "a state of the table" if reading.is_automaton else f"{', '.join(reading.order)} with a move L, R or S"
        raise InputError(f"the cell {quote(cell)} is not {wanted}", place=place)
    if reading.is_automaton:
        draft.moves.append(AutomatonRule(state, () if silent else (symbol,), parts["next"], place=place))
        return
    if parts["write"] not in reading.symbols:
        draft.warnings.append(f"{place}: {quote(cell)} writes {quote(parts['write'])}, which no state reads")
    move = vocabulary.move(parts["move"]) or ""
    draft.turing.append(TuringRule(state, (symbol,), (parts["write"],), (move,), parts["next"], place))


def _choose(readings: list[Reading], blank: str | None) -> Reading:
    if not readings:
        raise InputError("the table has no rules")
    scores = {reading: (reading.fit(), reading.evidence(blank)) for reading in readings}
    ranked = sorted(readings, key=scores.__getitem__, reverse=True)
    best = ranked[0]
    fit, (has_blank, customs) = scores[best]
    # Turned round, with write and next exchanged, a grid fits almost as well, so one odd cell must not decide.
    turned = (reading for reading in ranked if reading.states_down != best.states_down)
    rival = next((reading for reading in turned if reading.is_automaton == best.is_automaton), None)
    if rival is not None and 2 * scores[rival][0] >= fit:
        rival_fit, (rival_blank, rival_customs) = scores[rival]
        lead = 4 * (has_blank - rival_blank) + customs - rival_customs
        if lead <= -2:
            best = rival
        elif lead < 0 or (lead == 0 and fit == rival_fit):
            raise InputError(
                "the states could be the rows or the columns; say which with --from states-down or --from states-across"
            )
    for other in ranked:
        tied = other.states_down == best.states_down and scores[other] == scores[best]
        if tied and any(other.parse(cell) != best.parse(cell) for cell in other.cells()):
            orders = " or ".join(", ".join(reading.order) for reading in (best, other))
            raise InputError(f"a cell could read {orders}; give the states names that are not symbols")
    return best
