"""How to verify, as opposed to what."""

from __future__ import annotations

from dataclasses import dataclass

from exactnda.network.construction import CONSTRUCTIONS, MAX_UNITS
from exactnda.network.encoding import ENCODINGS
from exactnda.network.file import MAX_DIGITS, MAX_MEGABYTES
from exactnda.support.errors import InputError, quote, require_choice
from exactnda.support.files import PathLike
from exactnda.support.limits import BUDGET

ENGINES = ("auto", "full", "window", "leap")
DEFAULT_STEPS = 100_000
FOREVER = 10**90
"""The step limit of ``--steps all``. A limit that is given has fewer digits."""
MAX_SYMBOLS = 50_000_000


@dataclass(frozen=True)
class Options:
    steps: int | str = DEFAULT_STEPS
    engine: str = "auto"
    encoding: str | None = None
    max_units: int = MAX_UNITS
    budget: int = BUDGET
    jobs: int = 1
    scheduler: str | None = None
    checkpoint: PathLike | None = None
    resume: bool = False
    max_megabytes: int = MAX_MEGABYTES
    max_digits: int = MAX_DIGITS
    many: bool = False
    """Whether this process verifies many machines, so that loading Numba is paid for once."""
    max_symbols: int = MAX_SYMBOLS
    construction: str | None = None

    def __post_init__(self) -> None:
        require_choice("engine", self.engine, ENGINES)
        require_choice("encoding", self.encoding or "goedel", ENCODINGS)
        require_choice("construction", self.construction or "paper", CONSTRUCTIONS)
        for name, least in (("max_units", 1), ("budget", 0), ("jobs", 1), ("max_symbols", 1)):
            if type(getattr(self, name)) is not int or getattr(self, name) < least:
                raise InputError(f"--{name.replace('_', '-')} must be a whole number of at least {least}")
        if self.engine == "full" and (self.jobs > 1 or self.scheduler):
            raise InputError("only the window engine splits a run; leave out --engine full")
        if self.resume and not self.checkpoint:
            raise InputError("--resume needs the --checkpoint file to resume from")
        _ = self.limit

    @property
    def limit(self) -> int:
        """The step limit as a number."""
        if self.steps == "all":
            return FOREVER
        text = str(self.steps) if not isinstance(self.steps, int) or abs(self.steps) < FOREVER else "a huge number"
        digits = text.replace("_", "")
        if not (digits.isascii() and digits.isdigit() and len(digits) <= 80):
            raise InputError(f'--steps must be "all" or a whole number of at most 80 digits, not {quote(text)}')
        return int(digits)
