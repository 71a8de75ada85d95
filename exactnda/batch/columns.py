"""Which column of a list holds the expected outcomes, and what a yes means in it.

People call that column anything, so its cells count as well as its title. In ``id,input,gültig`` with the rows
``0,ab,true`` and ``1,b,false``, both ``id`` and ``gültig`` hold only what could be outcomes. But ``id`` is a title
that expects nothing, so ``gültig`` is taken, and the user is told that true is read as accepted.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

from exactnda.batch.outcomes import ACCEPTS, HALTS, Sense, is_answer, is_outcome
from exactnda.support.errors import InputError, listing, quote
from exactnda.support.progress import Warn

NOTHING = ("", "-")
"""The cells that expect nothing."""

_OUTCOME_TITLE = re.compile("outcome|(expected)?result|expect|expected(outcome)?")
_EXPECTATION_TITLE = re.compile(
    "(expected|correct|gold|true|desired|should|must).*|expectation|out(come|put)s?|results?|labels?|class(ification)?"
    "|verdict|target|answer|status|decision|(ground)?truth|gold|y|ytrue"
)
_INCIDENTAL_TITLE = re.compile(
    "(test|case|row|machine)?(id|no|nr|num|number|index|idx|name)|i|n|row|line|case|test|unnamed[0-9]*"
    "|(word|input)?(len|length|size)|.*count|(numberof|num).+|ones|zeros|steps|points|weight|fold|split|group|seed"
    "|notes?|comments?|remarks?|description|reason|why|source"
)
_FILLERS = re.compile(r"\b(is|was|be|should|shall|must|will|does|expect(ed)?|to|the|it|word|string|input|machine)\b")
_QUESTIONS = {
    "accept(s|ed|ing|ance)?|valid|member(ship)?|in(l|lang|language)|recogni[sz]e[ds]?": ACCEPTS,
    "reject(s|ed|ing|ion)?|invalid": ACCEPTS.negated(),
    "halt(s|ed|ing)?|stop(s|ped)?|terminat(es?|ed|ing)": HALTS,
    "running|runs?forever|loop(s|ing)?(forever)?|diverges?|infinite": HALTS.negated(),
}
_NEGATIVE = re.compile(
    r"\b(no|out|outside|bad|wrong|false|ill|nicht|kein|pas)\b|n['’]t|[!¬~∉≠]|\b(not|non|un|never|neg|mis|dis|ill[ef])"
    r"|rej|refus|den(y|ie)|declin|fail|err|inv[aá]l|incorr|exclu|forbid|block|compl[eé]ment|malform|dead|trap|stuck"
    r"|abgel|ablehn|verw[eo]rf|rechaz|rifiut|odrzu|отверг|отклон|\bне|拒|不|\b0 ?[=:]|\b0 (for|if|means)"
)
_USUAL_LEGEND = re.compile(r"\b(0|false|no) ?[=:] ?rej\w*")


def title_key(title: str) -> str:
    """A title as it is looked up: in lower case, without a remark in brackets, and only its letters and digits.

    >>> title_key("**Expected_Output** (tape)")
    'expectedoutput'
    """
    return re.sub(r"[\W_]", "", re.sub(r"(?<=\S)\s*[(\[].*", "", title[:200].casefold()))


def _spaced(title: str) -> str:
    """The title in lower case, with spaces for its underscores and between the parts of camelCase."""
    return re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", title[:200]).casefold()


def stated_sense(title: str) -> Sense | None:
    """What yes and no mean under a title that asks a question of the run; None for any other title.

    >>> stated_sense("Should be rejected?").yes, stated_sense("not_accepted").yes, stated_sense("halts").no
    ('rejected', 'rejected', 'running')
    """
    text = re.sub("n['’]t", " not", _spaced(title))
    question = re.sub(r"[\s?*:-]", "", _FILLERS.sub("", text))
    for pattern, sense in _QUESTIONS.items():
        if match := re.fullmatch(f"(not|non|un|never)?({pattern})", question):
            return sense.negated() if match[1] else sense
    return None


def names_expectations(title: str) -> bool:
    """Whether the title alone says that its column holds something expected."""
    key = title_key(title)
    return bool(_OUTCOME_TITLE.fullmatch(key) or _EXPECTATION_TITLE.fullmatch(key) or stated_sense(title))


class Claim(IntEnum):
    """How much speaks for a column as the one of the outcomes."""

    NONE = 0
    SIGNS = 1
    """Its cells are outcomes of one character, such as 0 and 1, which could be anything."""
    CELLS = 2
    USUAL_TITLE = 3
    OWN_TITLE = 4
    """Its title is the documented one, so a cell that is no outcome is a mistake."""


@dataclass
class Column:
    """A column's title, and counts of the kinds of cell that were seen in it."""

    index: int
    title: str
    filled: int = 0
    outcomes: int = 0
    answers: int = 0
    """Outcomes that are a yes or a no."""
    signs: int = 0
    """Outcomes that are a single character or a number."""

    def note(self, cell: str) -> None:
        if cell in NOTHING:
            return
        self.filled += 1
        if is_outcome(cell):
            self.outcomes += 1
            self.answers += is_answer(cell)
            self.signs += len(cell) == 1 or cell[0].isdigit()

    @property
    def name(self) -> str:
        """How messages name it."""
        return f"the column {quote(self.title)}" if self.title else f"column {self.index + 1}"

    @property
    def is_incidental(self) -> bool:
        """Whether its title is that of a number, a name or a remark."""
        return self.title.strip() == "#" or bool(_INCIDENTAL_TITLE.fullmatch(title_key(self.title)))

    @property
    def holds_outcomes(self) -> bool:
        return 0 < self.outcomes == self.filled

    @property
    def holds_mostly_outcomes(self) -> bool:
        return 0 < self.filled <= 2 * self.outcomes

    @property
    def claim(self) -> Claim:
        if self.filled and _OUTCOME_TITLE.fullmatch(title_key(self.title)):
            return Claim.OWN_TITLE
        if self.holds_mostly_outcomes and names_expectations(self.title):
            return Claim.USUAL_TITLE
        if self.is_incidental:
            return Claim.CELLS if self.holds_outcomes and not self.signs else Claim.NONE
        if self.holds_mostly_outcomes and self.outcomes > self.signs:
            return Claim.CELLS
        return Claim.SIGNS if self.holds_outcomes else Claim.NONE

    def sense(self, warn: Warn) -> Sense:
        """What yes and no mean in it. A title that may turn them round, but does not plainly do so, is refused."""
        if stated := stated_sense(self.title):
            return stated
        text = _USUAL_LEGEND.sub("", _spaced(self.title))
        may_be_negative = _NEGATIVE.search(re.sub(r"\b(yes ?/ ?no|true ?/ ?false)\b", "", text)) or "halt" in text
        if self.answers and may_be_negative and not self.is_incidental:
            raise InputError(f"it is not clear what a yes means in {self.name}; call it accepted, rejected or halts")
        if self.claim < Claim.USUAL_TITLE:
            legend = ", with yes, true and 1 for accepted" if self.answers else ""
            warn(f"{self.name} is taken for the expected outcomes{legend}")
        return ACCEPTS


def names_of(columns: Iterable[Column]) -> str:
    return listing(column.title or f"column {column.index + 1}" for column in columns)


def outcome_column(columns: list[Column]) -> Column | None:
    """The column with the best claim to hold the outcomes. Two with the same claim, or with fit titles, are refused."""
    best = max((column.claim for column in columns), default=Claim.NONE)
    if best == Claim.NONE:
        return None
    rivals = [column for column in columns if column.claim >= min(best, Claim.USUAL_TITLE)]
    if len(rivals) > 1:
        raise InputError(f"{names_of(rivals)} each look like the column outcome; keep one")
    return rivals[0]
