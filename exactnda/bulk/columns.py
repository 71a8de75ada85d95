"""Which column of a list holds the expected outcomes, and what a yes means in it.

People call that column anything, so its cells count as well as its title. In ``id,input,gültig`` with the rows
``0,ab,true`` and ``1,b,false``, both ``id`` and ``gültig`` hold only what could be outcomes. But ``id`` is a title
that expects nothing, so ``gültig`` is taken, and the user is told that true is read as accepted.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import TypeVar

from exactnda.bulk.outcomes import ACCEPTS, HALTS, Sense, is_answer, is_outcome
from exactnda.support.errors import InputError, listing, quote
from exactnda.support.progress import Warn

NOTHING = ("", "-")
"""The cells that expect nothing."""

_OWN_TITLES = {
    "input": "input inputs word words string strings inputword inputstring",
    "outcome": "outcome expected result expect expectedoutcome expectedresult",
    "tape": "tape output expectedtape expectedoutput",
}
_ROLES = {title: role for role, titles in _OWN_TITLES.items() for title in titles.split()}
_EXPECTATION_TITLE = re.compile(
    "(expect|correct|gold|true|desired|should|must).*|out(come|put)s?|results?|labels?|class(ification)?"
    "|verdict|target|answer|status|decision|(ground)?truth|y|ytrue"
)
_INCIDENTAL_TITLE = re.compile(
    "(test|case|row|machine)?(id|no|nr|num|number|index|idx|name)|i|n|row|line|case|test|unnamed[0-9]*"
    "|(word|input)?(len|length|size)|.*count|(numberof|num).+|ones|zeros|steps|points|weight|fold|split|group|seed"
    "|(test|case)?(notes?|comments?|remarks?|desc(ription)?)|explanation|reason|why|source|author|title"
)
_FILLERS = re.compile(r"\b(is|was|be|should|shall|must|will|does|expect(ed)?|to|the|it|word|string|input|machine)\b")
_QUESTIONS = {
    "accept(s|ed|ing|ance)?|valid|member(ship)?|in(l|lang|language)|recogni[sz]e[ds]?": ACCEPTS,
    "reject(s|ed|ing|ion)?|invalid": ACCEPTS.negated(),
    "halt(s|ed|ing)?|stop(s|ped)?|terminat(es?|ed|ing)": HALTS,
    "running|runs?forever|loop(s|ing)?(forever)?|diverges?|infinite": HALTS.negated(),
}
_NEGATIVE = re.compile(
    r"""
      [!¬~∉≠拒不] | n['’]t\b | \b(no|out|outside|bad|wrong|false|ill|pas)\b  # a denial: "w ∉ L", "ill-formed"
    | \b(not|non|un|never|neg|mis|dis|ill[ef]|inv[aá]l|incorr|malform|nicht|kein|не)  # one that begins a word
    | \b(rej|refus|den[yi]|declin|fail|err|exclu|forbid|block|compl[eé]ment|dead|trap|stuck)  # a way to fail
    | \b(abgel|ablehn|verw[eo]rf|rechaz|rifiut|odrzu|отверг|отклон)  # "rejected" in other languages
    | \b0\s?([=:)]|for|if|means) | halt  # a legend of its own, or a question that is not about accepting
    """,
    re.VERBOSE,
)
"""A title under which a yes may not mean accepted. It only ever leads to a refusal."""
_BOTH_ANSWERS = re.compile(r"\(?\b(yes|y|true|t|1|0) ?(/|or) ?(no|n|false|f|0|1)\b\)?")
_USUAL_LEGEND = re.compile(r"\b(0|false|no) ?[=:] ?rej\w*|\brej\w* ?[(=] ?0")


def own_role(title: str) -> str:
    """The role, input, outcome or tape, of a documented title, which wins over all others; else the empty text."""
    return _ROLES.get(re.sub(r"[\s_*-]", "", title[:200].casefold()), "")


def title_key(title: str) -> str:
    """A title as it is looked up: in lower case, without a remark in brackets, and only its letters and digits.

    >>> title_key("**Expected_Output** (tape)")
    'expectedoutput'
    """
    return re.sub(r"[\W_]", "", re.sub(r"(?<=\S)\s*[(\[].*", "", title[:200].casefold()))


def _spaced(title: str) -> str:
    """The title in lower case, with spaces for underscores and camelCase, and without a remark such as (yes or no)."""
    return _BOTH_ANSWERS.sub("", re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", title[:200]).casefold())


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
    return bool(_EXPECTATION_TITLE.fullmatch(title_key(title)) or stated_sense(title))


class Claim(IntEnum):
    """How much speaks for a column as the one of the outcomes."""

    NONE = 0
    SIGNS = 1
    """Its cells are outcomes of one character, such as 0 and 1, which could be anything."""
    CELLS = 2
    USUAL_TITLE = 3
    STATED_SENSE = 4
    """Its title says what a yes means, as `accepted` does and `correct` does not."""
    OWN_TITLE = 5
    """Its title is the documented one, so a cell that is no outcome is a mistake."""


@dataclass
class Column:
    """A column's title, and counts of the kinds of cell that were seen in it."""

    index: int
    title: str
    has_header: bool = True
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
        # A and R are grades and classes as often as they are outcomes.
        is_grade = cell.lower() in ("a", "r") and self.title and not stated_sense(self.title)
        if is_outcome(cell) and not is_grade:
            self.outcomes += 1
            self.answers += is_answer(cell)
            self.signs += len(cell) == 1 or cell[0].isdigit()

    @property
    def name(self) -> str:
        """How messages name it."""
        return f"the column {quote(self.title)}" if self.title else f"column {self.index + 1}"

    @property
    def is_incidental(self) -> bool:
        """Whether its title is that of a number, a name or a remark. pandas leaves that of its index empty."""
        is_index = self.has_header and self.index == 0 and not self.title
        return is_index or self.title == "#" or bool(_INCIDENTAL_TITLE.fullmatch(title_key(self.title)))

    @property
    def holds_outcomes(self) -> bool:
        return 0 < self.outcomes == self.filled

    @property
    def holds_mostly_outcomes(self) -> bool:
        return 0 < self.filled <= 2 * self.outcomes

    @property
    def claim(self) -> Claim:
        if self.filled and own_role(self.title) == "outcome":
            return Claim.OWN_TITLE
        if self.holds_mostly_outcomes and names_expectations(self.title):
            return Claim.STATED_SENSE if stated_sense(self.title) else Claim.USUAL_TITLE
        if self.is_incidental:
            return Claim.CELLS if self.holds_outcomes and not self.signs else Claim.NONE
        if self.holds_mostly_outcomes and self.outcomes > self.signs:
            return Claim.CELLS
        return Claim.SIGNS if self.holds_outcomes else Claim.NONE

    def sense(self, warn: Warn) -> Sense:
        """What yes and no mean in it. A title that may turn them round, but does not plainly do so, is refused."""
        if stated := stated_sense(self.title):
            return stated
        if self.answers and _NEGATIVE.search(_USUAL_LEGEND.sub("", _spaced(self.title))) and not self.is_incidental:
            raise InputError(f"it is not clear what a yes means in {self.name}; call it accepted, rejected or halts")
        if self.claim < Claim.USUAL_TITLE:
            legend = ", with yes, true and 1 for accepted" if self.answers else ""
            warn(f"{self.name} is taken for the expected outcomes{legend}")
        return ACCEPTS


AnyColumn = TypeVar("AnyColumn", bound=Column)


def strongest(columns: Iterable[AnyColumn], role: str, claim: Callable[[AnyColumn], int]) -> AnyColumn | None:
    """The column with the highest claim to the role, if any claim is above 0. A tie is refused."""
    claims = [(claim(column), column) for column in columns]
    best = max((strength for strength, _ in claims), default=0)
    rivals = [column for strength, column in claims if strength == best > 0]
    if len(rivals) > 1:
        names = listing(column.title or column.name for column in rivals)
        raise InputError(f"{names} each look like the column {role}; keep one, and call the others note")
    return rivals[0] if rivals else None
