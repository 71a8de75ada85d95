"""Have Coq prove a folder's claim.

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

from exactnda.support.errors import InputError, located
from exactnda.support.files import MEGABYTE, PathLike, read_bytes
from exactnda.verification.coq.data import DEFINITIONS, Term, parse_data, write_data
from exactnda.verification.coq.folder import CLAIM, DATA, LIBRARY, source
from exactnda.verification.coq.legend import legend_of
from exactnda.verification.coq.versions import require_known_library
from exactnda.verification.coq.wording import in_words

MAX_SECONDS = 1800
MAX_MEGABYTES = 256
THEOREMS = ("simulation", "runs")

_CLOSED = "Closed under the global context"
_EXHAUSTED = re.compile(r"out of memory|stack overflow|cannot allocate", re.IGNORECASE)
_DIAGNOSIS = """From ExactNDA Require Import Statement Checker Data.
Eval vm_compute in check_machine the_machine.
Eval vm_compute in check_network the_network.
Eval vm_compute in andb (check_order (state_order the_encoding) (states the_machine))
                        (all2 (check_side (digits the_encoding)) (orders the_encoding) (alphabets the_machine)).
"""
_FAULTS = (
    "Rules clash: two of them fit the same configuration.",
    "The network does not feed forward: a unit reads itself, a later unit, or one that does not exist.",
    "The encoding does not suit the machine: it must list each state and each symbol once, a side's blank first.",
)
"""What it means if each line of the diagnosis gives false."""

_NO_REFUTATION = (
    "This is no refutation: Coq's checker also says no where a unit switches inside a cell and does no harm. "
    "`exactnda verify` decides that, and gives a counterexample if there is one."
)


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
    """Coq's compiler, at work in a folder of our own and within one time limit."""

    def __init__(self, folder: Path, seconds: int) -> None:
        command = compiler()
        if command is None:
            raise InputError(
                "Coq is not installed: neither coqc nor rocq was found. On Debian and Ubuntu, run `apt-get install coq`"
            )
        self.command, self.folder, self.seconds = command, folder, seconds
        self._deadline = time.monotonic() + seconds

    def run(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        try:
            done = subprocess.run(
                [*self.command, *arguments],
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
        return self.run("-q", "-w", "-all", "-noglob", "-Q", ".", "ExactNDA", name)

    def require(self, name: str, text: str) -> None:
        if (done := self.compile(name, text)).returncode:
            needs = "the library needs Coq 8.16 to Rocq 9, with the standard library"
            raise InputError(f"this Coq cannot compile {name}; {needs}: {done.stderr[-300:]}")


def compiler() -> list[str] | None:
    """The command that compiles a file, if any. Since version 9 Coq is called Rocq, and may come without coqc."""
    for name, *arguments in (["coqc"], ["rocq", "compile"]):
        if program := shutil.which(name):
            return [os.path.abspath(program), *arguments]
    return None


def prove_folder(folder: PathLike, max_seconds: int = MAX_SECONDS, max_megabytes: int = MAX_MEGABYTES) -> CoqResult:
    """Have Coq check the theorems about the folder's Data.v. Raises `InputError` if the folder is malformed."""
    path = Path(folder, DATA)
    with located(file=os.fspath(path)):
        text = read_bytes(path, max_megabytes * MEGABYTE, "; raise it with --max-megabytes").decode(
            "utf-8-sig", "replace"
        )
        values = parse_data(text)
        data = write_data({name: values[name] for name in DEFINITIONS})
        _require_consistent(values)
        legend = legend_of(values)
    notes = require_known_library(folder)
    with tempfile.TemporaryDirectory() as scratch:
        coq = _Coq(Path(scratch), max_seconds)
        try:
            _provide_library(coq)
            coq.require(DATA, data)
            done = coq.compile(CLAIM, _claim())
        except _OutOfResources as reason:
            return CoqResult("undecided", [str(reason)])
        if not done.returncode and done.stdout.splitlines() == [_CLOSED]:
            return CoqResult("proved", [*in_words(values, legend), *notes])
        theorem = _failed_theorem(done)
        reasons = _faults(coq) if theorem == "simulation" else ["A run does not go as it is stated."]
    return CoqResult("not proved", [f"Coq's checker says no to the theorem {theorem}.", *reasons, *notes])


def _claim() -> str:
    """Claim.v, with one search for axioms in place of one for each theorem. Each search walks the whole library."""
    theorems = re.sub(r"(?m)^Print Assumptions .*$", "", source(CLAIM))
    return f"{theorems}\nDefinition everything := ({', '.join(THEOREMS)}).\nPrint Assumptions everything.\n"


def _failed_theorem(done: subprocess.CompletedProcess[str]) -> str:
    """The theorem of Claim.v to which the checker said no."""
    line = re.search(r"line (\d+)", done.stderr[max(done.stderr.rfind("File "), 0) :])
    if not line or "eq_refl" not in done.stderr:
        raise AssertionError(f"Coq failed, but not by its checker's no: {done.stdout[-300:]}{done.stderr[-600:]}")
    *_, theorem = re.findall(r"(?m)^Theorem (\w+)", "\n".join(source(CLAIM).splitlines()[: int(line[1])]))
    return str(theorem)


def _faults(coq: _Coq) -> list[str]:
    """Why the theorem simulation failed. Coq repeats the quick parts of its check, and else it was the steps."""
    with suppress(_OutOfResources):
        answers = re.findall(r"= (true|false)\b", coq.compile("Diagnosis.v", _DIAGNOSIS).stdout)
        if len(answers) == len(_FAULTS):
            faults = [fault for fault, answer in zip(_FAULTS, answers, strict=True) if answer == "false"]
            return faults or ["It could not confirm that the network takes the machine's steps.", _NO_REFUTATION]
    return [_NO_REFUTATION]


def _provide_library(coq: _Coq) -> None:
    """Compile the library, or take it from the user's cache if this Coq has compiled this text before."""
    texts = {name: source(name) for name in LIBRARY}
    key = hashlib.sha256(repr([texts, coq.command, coq.run("--version").stdout]).encode()).hexdigest()[:32]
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
    if table.name == "Turing" and len(alphabets) % 2:
        raise InputError("a Turing machine needs two sides for each tape", place="the_machine")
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
