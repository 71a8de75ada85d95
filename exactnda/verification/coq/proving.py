"""Have Coq prove a folder's claim, and say in words what was proved.

Only the folder's data is taken: the library and the claim are the installed ones.
"""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from exactnda.machines.base import counted
from exactnda.support.errors import InputError, located
from exactnda.support.files import MEGABYTE, PathLike, read_bytes
from exactnda.verification.coq.data import Term, parse_data, write_data
from exactnda.verification.coq.folder import CLAIM, DATA, LIBRARY, source

MAX_SECONDS = 1800
MAX_MEGABYTES = 256
THEOREMS = ("simulation", "runs")
MOST_SYMBOLS = 48
"""The most symbols of a side that are spelt out."""

_CLOSED = "Closed under the global context"
_EXHAUSTED = re.compile(r"out of memory|stack overflow|cannot allocate", re.IGNORECASE)
_WAYS = {
    "By_state": "that accepts by final state",
    "By_empty_stacks": "that accepts by empty stack",
    "By_either": "that accepts by final state or empty stack",
    "Never": "on an endless input",
}


class CoqResult(NamedTuple):
    """What Coq made of a folder.

    Attributes:
        verdict: "proved", "not proved", or "undecided" if Coq ran out of time or memory.
        lines: The theorems in words if they were proved, and else the reason.
    """

    verdict: str
    lines: list[str]


class _OutOfResources(Exception):
    """Coq ran out of time or memory."""


class _Coq:
    """coqc, at work in a folder of our own and within one time limit."""

    def __init__(self, folder: Path, seconds: int) -> None:
        program = shutil.which("coqc")
        if program is None:
            raise InputError(
                "Coq is not installed: coqc was not found. On Debian and Ubuntu, run `apt-get install coq`"
            )
        self.program, self.folder, self.seconds = program, folder, seconds
        self._deadline = time.monotonic() + seconds

    def run(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        try:
            done = subprocess.run(
                [self.program, *arguments],
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=max(self._deadline - time.monotonic(), 0),
            )
        except subprocess.TimeoutExpired:
            raise _OutOfResources(f"Coq needs more than {self.seconds:,} seconds; see --max-seconds") from None
        if done.returncode < 0 or (done.returncode and _EXHAUSTED.search(done.stderr)):
            raise _OutOfResources("Coq ran out of memory, or was killed")
        return done

    def compile(self, name: str, text: str) -> subprocess.CompletedProcess[str]:
        (self.folder / name).write_text(text, "utf-8")
        return self.run("-q", "-noglob", "-Q", ".", "ExactNDA", name)

    def require(self, name: str, text: str) -> None:
        if (done := self.compile(name, text)).returncode:
            raise InputError(f"this Coq cannot compile {name}; the library is made for 8.16: {done.stderr[-300:]}")


def prove_folder(folder: PathLike, max_seconds: int = MAX_SECONDS, max_megabytes: int = MAX_MEGABYTES) -> CoqResult:
    """Have Coq check the theorems about the folder's Data.v. Raises `InputError` if that is malformed."""
    path = Path(folder, DATA)
    with located(file=os.fspath(path)):
        text = read_bytes(path, max_megabytes * MEGABYTE, "; raise it with --max-megabytes").decode(
            "utf-8-sig", "replace"
        )
        values = parse_data(text)
        data = write_data(values)
        _require_consistent(values)
    with tempfile.TemporaryDirectory() as scratch:
        coq = _Coq(Path(scratch), max_seconds)
        try:
            _provide_library(coq)
            coq.require(DATA, data)
            done = coq.compile(CLAIM, source(CLAIM))
        except _OutOfResources as reason:
            return CoqResult("undecided", [str(reason)])
    if not done.returncode and done.stdout.splitlines() == [_CLOSED] * len(THEOREMS):
        return CoqResult("proved", _in_words(values))
    line = re.search(r"line (\d+)", done.stderr[max(done.stderr.rfind("File "), 0) :])
    if not line or "eq_refl" not in done.stderr:
        raise AssertionError(f"Coq failed, but not by its checker's no: {done.stdout[-300:]}{done.stderr[-600:]}")
    *_, theorem = re.findall(r"(?m)^Theorem (\w+)", "\n".join(source(CLAIM).splitlines()[: int(line[1])]))
    return CoqResult("not proved", [f"Coq's checker says no to the theorem {theorem}."])


def _provide_library(coq: _Coq) -> None:
    """Compile the library, or take it from the user's cache if this Coq has compiled this text before."""
    texts = {name: source(name) for name in LIBRARY}
    key = hashlib.sha256(repr([texts, coq.program, coq.run("--version").stdout]).encode()).hexdigest()[:32]
    cache = _cache_folder() / f"coq-{key}"
    compiled = [name + "o" for name in LIBRARY]
    with suppress(OSError):
        for name in compiled:
            shutil.copy(cache / name, coq.folder)
        if (cache / "digest").read_bytes() == _digest(coq.folder, compiled):
            return
    for name, text in texts.items():
        coq.require(name, text)
    with suppress(OSError):
        cache.mkdir(parents=True, exist_ok=True)
        for name in compiled:
            shutil.copy(coq.folder / name, cache)
        (cache / "digest").write_bytes(_digest(coq.folder, compiled))


def _digest(folder: Path, names: list[str]) -> bytes:
    """A hash of these files, which shows whether a cache is damaged or half written."""
    return hashlib.sha256(b"".join((folder / name).read_bytes() for name in names)).digest()


def _cache_folder() -> Path:
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(base or os.path.expanduser("~/.cache"), "exactnda")


def _require_consistent(values: Mapping[str, Any]) -> None:
    """Refuse data whose theorem would say less than it seems to.

    For example, a rule beyond the declared states or symbols would never fire, so the theorem would not be about it.
    """
    states, alphabets, start, accepting, rejecting, table = values["the_machine"].arguments
    rules = table.arguments[-1]
    named = [start, *accepting, *rejecting, *(rule.arguments[end] for rule in rules for end in (0, -1))]
    if len(alphabets) < 2 or max(named) >= states:
        raise InputError("the machine needs two sides, and all of its states must be counted", place="the_machine")
    for number, rule in enumerate(rules, start=1):
        words = _words_by_side(rule)
        fits = len(words) == len(alphabets) and all(
            s < count for w, count in zip(words, alphabets, strict=True) for s in w
        )
        if not fits:
            raise InputError("it does not fit the machine's sides and symbols", place=f"the_machine, rule {number}")
    ones, _, groups = values["the_network"].arguments
    numbers = [*ones, *(unit.arguments[0] for group in groups for unit in group)]
    if len(set(numbers)) < len(numbers):
        raise InputError("two units have the same number", place="the_network")


def _words_by_side(rule: Term) -> list[list[int]]:
    """The symbols that a rule reads or writes, for each side of the machine."""
    _, read, changes, _ = rule.arguments
    if rule.name == "Move":
        first, *others = [pop + push for pop, push in changes] or [[]]
        return [first, read, *others]
    tapes = zip(read, changes, strict=True) if len(read) == len(changes) else ()
    return [[symbol, written] for symbol, (written, _) in tapes for _ in "lr"]


def _in_words(values: Mapping[str, Any]) -> list[str]:
    """The two theorems about these values, as sentences."""
    states, alphabets, start, accepting, rejecting, table = values["the_machine"].arguments
    ones, point, groups = values["the_network"].arguments
    units = len({*ones, *point, *(unit.arguments[0] for group in groups for unit in group)})
    if table.name == "Turing":
        kind = f"a Turing machine of {counted(len(alphabets) // 2, 'tape')}"
    else:
        kind = f"an automaton {_WAYS[table.arguments[0].name]}"
    sizes = f"{counted(states, 'state')}, {' | '.join(map(str, alphabets))} symbols on its sides"
    lines = [
        f"The machine is {kind}, with {sizes} and {counted(len(table.arguments[-1]), 'rule')}. "
        f"The network has {counted(units, 'unit')}.",
        f"Theorem simulation: under the {values['the_encoding'].arguments[0].name} encoding, from any configuration "
        "with finite contents and after any number of steps, the network is at the encoding of the machine's "
        "configuration.",
    ]
    for run in values["the_runs"]:
        origin, steps, finish, outcome = run.arguments
        begins = "the start state" if origin.arguments[0] == start else "a state other than the start"
        lines.append(
            f"Theorem runs: from {_shown(origin)} ({begins}), the machine takes {counted(steps, 'step')} to "
            f"{_shown(finish)}: {outcome.name.lower()}. The network is then at its encoding."
        )
    if not values["the_runs"]:
        lines.append("No run is claimed.")
    way = None if table.name == "Turing" else table.arguments[0].name
    if accepting or rejecting or way not in (None, "Never"):
        deciding = "state" if way in (None, "By_state") else "state and stack"
        lines.append(f"Acceptance is read off the last {deciding}, and is not in the network.")
    lines.append("States and symbols are given by number, nearest first. Compare the table in Data.v with your own.")
    if values["is_derived"].name == "true":
        lines.append("This machine was derived from the one that was written. Coq did not see the derivation.")
    return lines


def _shown(configuration: Term) -> str:
    state, sides = configuration.arguments
    texts = []
    for word in sides:
        text = " ".join(map(str, word[:MOST_SYMBOLS]))
        if len(word) > MOST_SYMBOLS:
            text += (
                f" [{len(word) - MOST_SYMBOLS:,} more; sha256 {hashlib.sha256(str(word).encode()).hexdigest()[:32]}]"
            )
        texts.append(text)
    return f"state {state} with '{' | '.join(texts)}'"
