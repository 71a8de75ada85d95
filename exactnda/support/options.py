"""What a user can ask for: each shared option with its flag, its default and its meaning, declared once.

The options come in groups. A command or a public function names the groups that it takes, with `takes_options`, and
thereby gets their flags or keywords, and their help. So a new field in a group is at once a flag and a keyword. All
the groups together are one `Options`, which is what the library passes around.

>>> options = Options(steps="all", encoding="cantor", push=["3:input:a"])
>>> options.max_units, options.limit == FOREVER
(2000000, True)
>>> as_flags({"encoding": "cantor", "max_units": MAX_UNITS})
{'--encoding': 'cantor'}
"""

from __future__ import annotations

import functools
import inspect
import math
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any, ClassVar, Literal, NamedTuple, ParamSpec, Self, TypeAlias, TypeVar, get_args

from exactnda.support.errors import InputError, located, quote, require_choice, suggestion
from exactnda.support.exact import Rational, rational
from exactnda.support.files import PathLike

Verdict: TypeAlias = Literal["certified", "refuted", "undecided"]
Outcome: TypeAlias = Literal["halted", "accepted", "rejected", "running"]
EncodingName: TypeAlias = Literal["goedel", "cantor", "dyadic", "cylinder"]
ConstructionName: TypeAlias = Literal["paper", "compact"]
EngineName: TypeAlias = Literal["auto", "full", "window", "leap"]
Tolerance: TypeAlias = str | int | float | Fraction | Rational

ENCODINGS: tuple[EncodingName, ...] = get_args(EncodingName)
CONSTRUCTIONS: tuple[ConstructionName, ...] = get_args(ConstructionName)
ENGINES: tuple[EngineName, ...] = get_args(EngineName)

DEFAULT_STEPS = 100_000
FOREVER = 10**90
"""The step limit of ``--steps all``. A limit that is given has fewer digits."""
MAX_STATES = 50_000
MAX_UNITS = 2_000_000
BUDGET = 200_000
"""Cuts inside cells. One cut takes a fraction of a millisecond on a small network."""
MAX_MEGABYTES = 1024
MAX_DIGITS = 100_000
MAX_SYMBOLS = 50_000_000


class Flag(NamedTuple):
    """How an option is given on the command line.

    Attributes:
        name: The flag, such as ``--steps``.
        metavar: What stands for its value in the help. A switch has none.
        meaning: One sentence, for the help and for docstrings.
        typed_as: What the command line makes of the value: `str`, `int`, `bool`, or ``list[str]`` if it may repeat.
        least: The least value of a whole number.
    """

    name: str
    metavar: str | None
    meaning: str
    typed_as: Any
    least: int | None


def _option(name: str, metavar: str, meaning: str, default: Any = None, typed_as: Any = str) -> Any:
    """Declare an option with a value, which its group's `__post_init__` may check."""
    return field(default=default, metadata={"flag": Flag(name, metavar, meaning, typed_as, None)})


def _switch(name: str, meaning: str) -> Any:
    """Declare an option that is off unless it is given."""
    return field(default=False, metadata={"flag": Flag(name, None, meaning, bool, None)})


def _number(name: str, meaning: str, default: int | None, least: int) -> Any:
    """Declare a whole number, which is refused below `least`. With the default None it may be absent."""
    return field(default=default, metadata={"flag": Flag(name, "N", meaning, int, least)})


def _repeatable(name: str, metavar: str, meaning: str) -> Any:
    """Declare an option that may be given several times."""
    return _option(name, metavar, meaning, (), list[str])


@dataclass(frozen=True, kw_only=True)
class OptionGroup:
    """Options that belong together. They are checked when the group is made."""

    heading: ClassVar[str]
    """The group's title in the help."""

    @classmethod
    def names(cls) -> list[str]:
        """Return the keywords of this group's options."""
        return [option.name for option in fields(cls)]

    @classmethod
    def of(cls, options: OptionGroup) -> Self:
        """Return this group's part of `options`."""
        return cls(**{name: getattr(options, name) for name in cls.names()})

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            flag = FLAGS.get(name)
            if not flag or flag.least is None or value is FIELDS[name].default:
                continue
            if type(value) is not int or value < flag.least:
                raise InputError(f"{flag.name} must be a whole number of at least {flag.least}")


@dataclass(frozen=True, kw_only=True)
class ReadOptions(OptionGroup):
    """What a machine's file may leave open, as the user settled it. A reader takes up those that concern it."""

    heading = "Reading the machine's file"

    from_format: str | None = _option("--from", "FORMAT", "The file's format, if it is not recognised.")
    start: str | None = _option("--start", "STATE", "The start state.")
    blank: str | None = _option("--blank", "SYMBOL", "The blank symbol.")
    empty: str | None = _option("--empty", "SYMBOL", "The symbol that stands for the empty word, or for no write.")
    tape: str | None = _option("--tape", "one-way|two-way", "Whether a Turing machine's head stays at a left end.")
    accept: str | None = _option("--accept", "final|empty", "How a pushdown automaton accepts.")
    charset: str | None = _option("--charset", "NAME", "The file's character set, such as cp1252.")
    sheet: str | None = _option("--sheet", "NAME", "Which sheet, or which Markdown table, to read.")
    determinize: bool = _switch("--determinize", "Take a finite automaton's clashing rules as choices.")
    strict: bool = _switch("--strict", "Make any warning about the machine or the network an error.")
    max_states: int = _number("--max-states", "Refuse to derive a machine of more states.", MAX_STATES, least=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("from_format", "start", "blank", "empty", "charset", "sheet"):
            if type(value := getattr(self, name)) is int:
                object.__setattr__(self, name, str(value))
            elif not isinstance(value, str | None):
                raise InputError(f"{FLAGS[name].name} must be text, not a {type(value).__name__}")
        for name in ("determinize", "strict"):
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} must be True or False")
        if self.tape is not None:
            require_choice("kind of tape", self.tape, ("one-way", "two-way"))
        if self.accept is not None:
            require_choice("way of accepting", self.accept, ("final", "empty"))
        if self.start == "":
            raise InputError("--start needs the name of a state")
        if self.blank == "":
            object.__setattr__(self, "blank", " ")

    def for_any_machine(self) -> ReadOptions:
        """Return only the options that settle nothing about a particular file."""
        return ReadOptions(determinize=self.determinize, max_states=self.max_states)


@dataclass(frozen=True, kw_only=True)
class InputOptions(OptionGroup):
    """The word that a run starts from."""

    heading = "The run"

    input: str | Sequence[str] | None = _option(
        "--input", "WORD", "One symbol a character; spaces separate longer ones. ε is the empty word."
    )
    head: int | None = _option("--head", "INDEX", "The head's place in the input, from 0.", typed_as=int)


@dataclass(frozen=True, kw_only=True)
class OutsideOptions(OptionGroup):
    """What meets a run on its way, and what watches it."""

    heading = "Endless input, outside input and observers"

    repeat: str | Sequence[str] | None = _option("--repeat", "WORD", "A word that follows the input for ever.")
    tag: str | None = _option(
        "--tag", "SYSTEM", "A 2-tag system for minsky-7-4, as 'a -> a; b -> bH'. --input is its word."
    )
    push: Iterable[str] = _repeatable("--push", "STEP:SIDE:WORD", "Push symbols at this step.")
    set_unit: Iterable[str] = _repeatable("--set", "STEP:UNIT:VALUE", "Set a state unit at this step.")
    until: Iterable[str] = _repeatable("--until", "CONDITION", "Stop when this holds, as 'state = q3' or 'y >= 1/2'.")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("push", "set_unit", "until"):
            texts = getattr(self, name)
            object.__setattr__(self, name, (texts,) if isinstance(texts, str) else tuple(texts))


@dataclass(frozen=True, kw_only=True)
class NetworkOptions(OptionGroup):
    """Which network to build, or to take in its place."""

    heading = "The network"

    encoding: EncodingName | None = _option(
        "--encoding", "NAME", "How tapes become numbers: goedel, cantor, dyadic or cylinder.  [default: goedel]"
    )
    construction: ConstructionName | None = _option(
        "--construction", "paper|compact", "Units for each cell, or for each rule.  [default: paper]"
    )
    network: Any = _option("--network", "FILE", "Use this network: JSON, ONNX or a plain RNN's npz.")
    """A path, or in Python a `Network`, which is defined on a higher floor."""
    snap: Tolerance | None = _option(
        "--snap", "TOLERANCE", "Replace each weight of that network by the simplest fraction this near, as 1e-9."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("encoding", self.encoding or "goedel", ENCODINGS)
        require_choice("construction", self.construction or "paper", CONSTRUCTIONS)
        if self.tolerance is not None and self.network is None:
            raise InputError("--snap needs the --network whose weights it is to move")

    @property
    def tolerance(self) -> Rational | None:
        """The tolerance of snapping as a number, or None if nothing is to be snapped."""
        return None if self.snap is None else read_tolerance(self.snap)


def read_tolerance(value: Tolerance) -> Rational:
    """Return the tolerance of snapping. Text is read exactly as written, and a float is the rational that it is."""
    with located(place="--snap"):
        if isinstance(value, float):
            if not math.isfinite(value):
                raise InputError(f"the tolerance must be a finite number, not {value}")
            value = Fraction(value)
        tolerance = rational(value)
        if tolerance < 0:
            raise InputError("the tolerance is a distance, and cannot be negative")
    return tolerance


@dataclass(frozen=True, kw_only=True)
class LimitOptions(OptionGroup):
    """How much one command may use."""

    heading = "Limits"

    max_units: int = _number("--max-units", "Refuse a larger network.", MAX_UNITS, least=1)
    budget: int = _number("--budget", "The most cuts that the proof may make inside cells.", BUDGET, least=0)
    max_megabytes: int = _number("--max-megabytes", "Refuse a larger network file.", MAX_MEGABYTES, least=0)
    max_digits: int = _number("--max-digits", "Refuse a longer number in a network file.", MAX_DIGITS, least=0)
    max_symbols: int = _number("--max-symbols", "Stop a run that holds more symbols.", MAX_SYMBOLS, least=1)


@dataclass(frozen=True, kw_only=True)
class ReplayOptions(OptionGroup):
    """How far a run is replayed, and by which engine."""

    heading = "The run"

    steps: int | str = _option("--steps", "N|all", "The most steps to replay; 0 is the proof alone.", DEFAULT_STEPS)
    engine: EngineName = _option(
        "--engine", "|".join(ENGINES), "leap rests on the proof; the others compare every step.", "auto"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("engine", self.engine, ENGINES)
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


@dataclass(frozen=True, kw_only=True)
class VerifyOptions(OptionGroup):
    """The options that only `verify` takes: how one long run is split among cores, and resumed."""

    heading = "Many cores and long runs"

    jobs: int = _number("--jobs", "Split the replay among this many cores.", 1, least=1)
    scheduler: str | None = _option("--scheduler", "ADDRESS", "Run on this Dask cluster.")
    checkpoint: PathLike | None = _option("--checkpoint", "FILE", "Record how far the replay has come.")
    resume: bool = _switch("--resume", "Continue from the checkpoint.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.resume and not self.checkpoint:
            raise InputError("--resume needs the --checkpoint file to resume from")


# A dataclass lists the fields of its last base first.
@dataclass(frozen=True, kw_only=True)
class Options(VerifyOptions, ReplayOptions, LimitOptions, NetworkOptions, OutsideOptions, InputOptions, ReadOptions):
    """All the groups as one value."""

    many: bool = False
    """Whether this process verifies many machines, so that loading Numba is paid for once."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.engine == "full" and (self.jobs > 1 or self.scheduler):
            raise InputError("only the window engine splits a run; leave out --engine full")


GROUPS: tuple[type[OptionGroup], ...] = Options.__bases__[::-1]
ONE_RUN = (ReadOptions, InputOptions, OutsideOptions, NetworkOptions, LimitOptions)
"""The groups of every command that takes a machine, a network and a run."""
EACH_WORD = (ReadOptions, NetworkOptions, LimitOptions, ReplayOptions)
"""The groups of a word test, whose list gives the runs."""

FIELDS = {option.name: option for option in fields(Options) if option.metadata}
FLAGS: dict[str, Flag] = {name: option.metadata["flag"] for name, option in FIELDS.items()}


def as_flags(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return, by their flags and in the order of the groups, those of the given options that are not the default."""
    return {FLAGS[name].name: given[name] for name in FIELDS if name in given and given[name] != FIELDS[name].default}


_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")


def takes_options(
    *wanted: type[OptionGroup] | str,
) -> Callable[[Callable[_Parameters, _Result]], Callable[_Parameters, _Result]]:
    """Make a function's ``**options`` stand for these groups and single options, in its signature and its docstring.

    None stands for an argument's default, and an unknown keyword is a TypeError. An option that
    the function declares itself stays its own. Where it reads a machine and has no `format` of its own, `format` is
    another name for `from_format`.
    """
    names = [name for one in wanted for name in ([one] if isinstance(one, str) else one.names())]

    def decorate(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
        signature = inspect.signature(function)
        own = {name: one for name, one in signature.parameters.items() if one.kind is not one.VAR_KEYWORD}
        keywords = {name: name for name in names if name not in own}
        if "from_format" in keywords and "format" not in own:
            keywords = {"format": "from_format", **keywords}

        @functools.wraps(function)
        def checked(*arguments: Any, **given: Any) -> _Result:
            passed = {}
            for keyword, value in given.items():
                if keyword not in own and keyword not in keywords:
                    hint = suggestion(keyword, [*own, *keywords])
                    raise TypeError(f"{function.__name__}() got an unexpected keyword argument {keyword!r}{hint}")
                if value is not None or (keyword in own and own[keyword].default is signature.empty):
                    name = keywords.get(keyword, keyword)
                    if name in passed:
                        raise TypeError(f"{function.__name__}() takes format or from_format, not both")
                    passed[name] = value
            return function(*arguments, **passed)

        added = [_parameter(keyword, name) for keyword, name in keywords.items()]
        vars(checked)["__signature__"] = signature.replace(parameters=[*own.values(), *added])
        checked.__doc__ = _with_meanings(function.__doc__ or "", keywords)
        return checked

    return decorate


def _parameter(keyword: str, name: str) -> inspect.Parameter:
    option = FIELDS[name]
    return inspect.Parameter(keyword, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=option.type)


def _with_meanings(docstring: str, keywords: Mapping[str, str]) -> str:
    """Return the docstring with its line ``**options`` replaced by a line for each option."""
    before, marker, after = docstring.partition("**options\n")
    if not marker:
        return docstring
    before, _, indent = before.rpartition("\n")
    lines = [f"{keyword}: (``{FLAGS[name].name}``) {FLAGS[name].meaning}\n" for keyword, name in keywords.items()]
    return f"{before}\n{textwrap.indent(''.join(lines), indent)}{after}"
