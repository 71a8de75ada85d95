"""Which column of a list holds what: the expected outcomes, and in a list of words the inputs and the tapes.

People call a column anything, so its cells count as well as its title. In ``id,input,gültig`` with the rows
``0,ab,true`` and ``1,b,false``, both ``id`` and ``gültig`` hold only what could be outcomes. But ``id`` is a title
that expects nothing, so ``gültig`` is taken, and the user is told that true is read as accepted.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple, TypeVar

from exactnda.formats.lists.outcomes import ACCEPTS, HALTS, Sense, is_answer, is_outcome
from exactnda.support.errors import InputError, listing, quote
from exactnda.support.progress import Warn

NOTHING = ("", "-")
"""The cells that expect nothing."""

_CLASSES = {"+", "−", "pass", "fail", "ok", "good", "bad", "positive", "negative", "in", "out"}
"""Cells that expect something, without saying whether it is acceptance."""

_OWN_TITLES = {
    "input": "input inputs word words string strings inputword inputstring",
    "outcome": "outcome expected result expect expectedoutcome expectedresult",
    "tape": "tape output expectedtape expectedoutput",
}
_ROLES = {title: role for role, titles in _OWN_TITLES.items() for title in titles.split()}
_INPUT_TITLE = re.compile("(test)?(input|word|string)s?|input(word|string|tape)")
_LIKELY_INPUT_TITLE = re.compile("[wxs]|in|text|seq(uence)?|sentence|(initial|start)tape|before")
_TAPE_TITLE = re.compile("(expected)?(final|output|end|result(ing)?)?tape(attheend|after|contents?)?")
_OUTPUT_TITLE = re.compile("(expected)?(output|out)s?")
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


def names_input(title: str) -> bool:
    """Whether the title says that its column holds the words to run."""
    return bool(_INPUT_TITLE.fullmatch(title_key(title)))


def names_tape(title: str) -> bool:
    """Whether the title says that its column holds the tapes at the end of the runs."""
    return bool(_TAPE_TITLE.fullmatch(title_key(title)))


def names_output(title: str) -> bool:
    """Whether the title is one such as `output`, which may mean tapes as well as outcomes."""
    return bool(_OUTPUT_TITLE.fullmatch(title_key(title)))


def names_expectations(title: str) -> bool:
    """Whether the title alone says that its column holds something expected."""
    return bool(_EXPECTATION_TITLE.fullmatch(title_key(title)) or stated_sense(title))


class Evidence(IntEnum):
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
class ListColumn:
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
        """Count one more cell."""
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
    def evidence(self) -> Evidence:
        """How much its title and cells speak for it as the column of the outcomes."""
        if self.filled and own_role(self.title) == "outcome":
            return Evidence.OWN_TITLE
        if self.holds_mostly_outcomes and names_expectations(self.title):
            return Evidence.STATED_SENSE if stated_sense(self.title) else Evidence.USUAL_TITLE
        if self.is_incidental:
            return Evidence.CELLS if self.holds_outcomes and not self.signs else Evidence.NONE
        if self.holds_mostly_outcomes and self.outcomes > self.signs:
            return Evidence.CELLS
        return Evidence.SIGNS if self.holds_outcomes else Evidence.NONE

    def sense(self, warn: Warn) -> Sense:
        """What yes and no mean in it. A title that may turn them round, but does not plainly do so, is refused."""
        if stated := stated_sense(self.title):
            return stated
        if self.answers and _NEGATIVE.search(_USUAL_LEGEND.sub("", _spaced(self.title))) and not self.is_incidental:
            raise InputError(f"it is not clear what a yes means in {self.name}; call it accepted, rejected or halts")
        if self.evidence < Evidence.USUAL_TITLE:
            legend = ", with yes, true and 1 for accepted" if self.answers else ""
            warn(f"{self.name} is taken for the expected outcomes{legend}")
        return ACCEPTS


AnyColumn = TypeVar("AnyColumn", bound=ListColumn)


def strongest(columns: Iterable[AnyColumn], role: str, evidence: Callable[[AnyColumn], int]) -> AnyColumn | None:
    """The column with the most evidence for the role, if any has more than 0. A tie is refused."""
    rated = [(evidence(column), column) for column in columns]
    best = max((strength for strength, _ in rated), default=0)
    rivals = [column for strength, column in rated if strength == best > 0]
    if len(rivals) > 1:
        names = listing(column.title or column.name for column in rivals)
        raise InputError(f"{names} each look like the column {role}; keep one, and call the others note")
    return rivals[0] if rivals else None


class WordLayout(NamedTuple):
    """The index of each column that a list of words uses, and what a yes means among the outcomes."""

    input: int
    outcome: int | None
    tape: int | None
    sense: Sense


@dataclass
class WordColumn(ListColumn):
    """A column that also counts its cells that are words of the machine's alphabet."""

    is_word: Callable[[str], bool] = field(kw_only=True)
    words: int = 0
    values: set[str] = field(default_factory=set)
    """Its different cells, up to three."""

    def __post_init__(self) -> None:
        self._is_input = own_role(self.title) == "input"
        # A column of outcomes repeats a few cells, and it is slow to find that one is no word.
        self.is_word = lru_cache(maxsize=8)(self.is_word)

    def note(self, cell: str) -> None:
        if self._is_input:
            return
        super().note(cell)
        if cell not in NOTHING:
            self.words += self.is_word(cell)
            if len(self.values) < 3:
                self.values.add(cell.casefold())

    @property
    def holds_words(self) -> bool:
        return 0 < self.words == self.filled


def choose_layout(columns: list[WordColumn], warn: Warn, *, has_tape: bool, accepts: bool) -> WordLayout:
    """The meaning of the columns of a list of words, for a machine that `has_tape` and ever `accepts`, or not.

    A title counts first. Where it is missing, unknown, or has two meanings as `output` has, the cells decide. A column
    that may hold expectations is used or refused, and any other that is left out earns a warning.
    """
    inputs = strongest(columns, "input", _input_evidence) or _likeliest_input(columns, accepts=accepts)
    others = [column for column in columns if column is not inputs and column.filled]
    tapes = strongest(others, "tape", lambda column: _tape_evidence(column, has_tape=has_tape, accepts=accepts))
    # For a machine that never accepts, a yes is an outcome only if the title says so.
    fit = (column for column in others if accepts or not column.answers or column.evidence >= Evidence.STATED_SENSE)
    outcomes = strongest((column for column in fit if column is not tapes), "outcome", lambda column: column.evidence)
    unused = [column for column in others if column is not outcomes and column is not tapes]
    for column in unused:
        if not outcomes and not tapes and _may_hold_expectations(column, inputs, has_tape=has_tape):
            advice = "call it outcome or tape" if column.has_header else "write a header that calls it outcome or tape"
            raise InputError(
                f"nothing would be compared, for {column.name} is not understood; {advice}, "
                "or note if it expects nothing, and call the column of the words input"
            )
    if not inputs.has_header:
        roles = {"input": inputs, "outcome": outcomes, "tape": tapes}
        taken = ", ".join(f"{column.name} for the {role}" for role, column in roles.items() if column)
        warn(f"the list has no header, so it takes {taken}")
    elif not names_input(inputs.title):
        warn(f"{inputs.name} is taken for the inputs")
    if tapes and accepts and tapes.holds_outcomes and not names_tape(tapes.title):
        warn(f"{tapes.name} is taken for tapes, though its cells could be outcomes; call it tape or outcome")
    for column in unused:
        warn(f"{column.name} is not used; a list's columns are input, outcome, tape")
    sense = outcomes.sense(warn) if outcomes and outcomes.has_header else ACCEPTS
    return WordLayout(inputs.index, outcomes.index if outcomes else None, tapes.index if tapes else None, sense)


def _input_evidence(column: WordColumn) -> int:
    """How much speaks for the column as the inputs: 3 for a documented title, 2 for a like one, 1 for such as `w`."""
    if names_input(column.title):
        return 3 if own_role(column.title) else 2
    return 1 if _LIKELY_INPUT_TITLE.fullmatch(title_key(column.title)) else 0


def _likeliest_input(columns: list[WordColumn], *, accepts: bool) -> WordColumn:
    """The column of the inputs where no title names it.

    It is the first if the machine never accepts, else the one with the fewest cells that are no words.
    """
    free = [column for column in columns if not names_expectations(column.title) and not names_tape(column.title)]
    if not free:
        raise InputError("the table has no column input")
    if not accepts:
        return min(free, key=lambda column: column.is_incidental)
    free = [column for column in free if column.filled] or free

    def likelihood(column: WordColumn) -> tuple[bool, bool, int]:
        # 0 and 1 may be words too, but more often they are outcomes or the numbers of the rows.
        return not column.holds_outcomes, not column.is_incidental, column.words - column.filled

    best = [column for column in free if likelihood(column) == max(map(likelihood, free))]
    if len(best) > 1 and len([column for column in columns if column.filled]) > 2:
        names = listing(column.title or column.name for column in best)
        raise InputError(f"any of {names} could hold the words; give the right one the title input")
    return best[0]


def _tape_evidence(column: WordColumn, *, has_tape: bool, accepts: bool) -> int:
    """How much speaks for the column as the tapes: 3 or 2 for a title of tapes, and 1 for tapes under another.

    The cells 0 and 1 are tapes under `output`, but not under `expected`.
    """
    is_output = has_tape and names_output(column.title) and (column.holds_words or not column.holds_outcomes)
    if is_output or names_tape(column.title):
        return 3 if own_role(column.title) else 2
    is_open = names_expectations(column.title) if column.title else not column.is_incidental
    may_be_tapes = has_tape and is_open and "outcome" not in title_key(column.title) and not stated_sense(column.title)
    return 1 if may_be_tapes and column.holds_words and not (accepts and column.holds_outcomes) else 0


def _may_hold_expectations(column: WordColumn, inputs: WordColumn, *, has_tape: bool) -> bool:
    """Whether an unused column may expect something. Under ``i,double`` even the first may hold the inputs."""
    may_be_tapes = has_tape and column.holds_words
    if column.is_incidental:
        return may_be_tapes and not _input_evidence(inputs)
    has_two_classes = len(column.values) == 2 < column.filled or column.values <= _CLASSES
    is_alike = has_two_classes or column.holds_mostly_outcomes or may_be_tapes
    return is_alike or not column.title or names_expectations(column.title)
