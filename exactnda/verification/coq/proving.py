"""Have Coq prove a folder's claim. Only its data is taken: the library and the claim are the installed ones."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from exactnda.support.errors import InputError, located
from exactnda.support.files import MEGABYTE, PathLike, read_bytes
from exactnda.verification.coq.claims import in_words, require_substance
from exactnda.verification.coq.folder import CLAIM, DATA, LIBRARY, source
from exactnda.verification.coq.parsing import parse_data
from exactnda.verification.coq.terms import write_data

MAX_SECONDS = 1800
MAX_MEGABYTES = 256
THEOREMS = ("simulation", "runs")

_CLOSED = "Closed under the global context"
_EXHAUSTED = re.compile(r"out of memory|stack overflow|cannot allocate", re.IGNORECASE)


class CoqResult(NamedTuple):
    """`verdict` is proved, not proved or undecided. `lines` are the theorems in words, or else the reason."""

    verdict: str
    lines: list[str]


class _Exhausted(Exception):
    pass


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
            raise _Exhausted(f"Coq needs more than {self.seconds:,} seconds; see --max-seconds") from None
        if done.returncode < 0 or (done.returncode and _EXHAUSTED.search(done.stderr)):
            raise _Exhausted("Coq ran out of memory, or was killed")
        return done

    def compile(self, name: str, text: str) -> subprocess.CompletedProcess[str]:
        (self.folder / name).write_text(text, "utf-8")
        return self.run("-q", "-noglob", "-Q", ".", "ExactNDA", name)

    def require(self, name: str, text: str) -> None:
        if (done := self.compile(name, text)).returncode:
            raise InputError(f"this Coq cannot compile {name}; the library is made for 8.16: {done.stderr[-300:]}")


def prove_folder(folder: PathLike, max_seconds: int = MAX_SECONDS, max_megabytes: int = MAX_MEGABYTES) -> CoqResult:
    path = Path(folder, DATA)
    with located(file=os.fspath(path)):
        text = read_bytes(path, max_megabytes * MEGABYTE, "; raise it with --max-megabytes").decode(
            "utf-8-sig", "replace"
        )
        values = parse_data(text)
        data = write_data(values)
        require_substance(values)
    with tempfile.TemporaryDirectory() as scratch:
        coq = _Coq(Path(scratch), max_seconds)
        try:
            _provide_library(coq)
            coq.require(DATA, data)
            done = coq.compile(CLAIM, source(CLAIM))
        except _Exhausted as reason:
            return CoqResult("undecided", [str(reason)])
    if not done.returncode and done.stdout.splitlines() == [_CLOSED] * len(THEOREMS):
        return CoqResult("proved", in_words(values))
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
    """It shows a cache that is damaged, or half written."""
    return hashlib.sha256(b"".join((folder / name).read_bytes() for name in names)).digest()


def _cache_folder() -> Path:
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(base or os.path.expanduser("~/.cache"), "exactnda")
