"""Judging a claim that was written down: a certificate by the independent checker, a Coq folder by Coq."""

from __future__ import annotations

import os
import re
import sys
from contextlib import suppress
from dataclasses import dataclass
from mmap import ACCESS_READ, mmap
from typing import Literal

from exactnda.support.errors import InputError, printable
from exactnda.support.files import PathLike

_COMPARISON = re.compile(rb'"format"\s*:\s*"exactnda-comparison"')


@dataclass(frozen=True, repr=False)
class Judgement:
    """The result of `check`. It is true only if the claim holds.

    Attributes:
        verdict: A certificate holds or fails. A Coq folder holds, is not proved, or is undecided within the time.
        text: What ``exactnda check`` prints: the claim in words if it holds, and else what is wrong with it.
    """

    verdict: Literal["holds", "fails", "not proved", "undecided"]
    text: str

    @property
    def holds(self) -> bool:
        """Whether the claim was established."""
        return self.verdict == "holds"

    def __bool__(self) -> bool:
        return self.holds

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<Judgement holds={self.holds}: {printable(self.text.splitlines()[0])}>"


def check(
    path: PathLike,
    *,
    max_megabytes: int | None = None,
    max_depth: int | None = None,
    max_digits: int | None = None,
    max_steps: int | None = None,
    max_work: int | None = None,
    max_symbols: int | None = None,
    max_cells: int | None = None,
    max_cuts: int | None = None,
    max_seconds: int | None = None,
) -> Judgement:
    """Judge a certificate with the independent checker, or a Coq folder with Coq.

    The checker shares no code with the rest of this package. Its limits only ever stop a check; None leaves a limit
    at the checker's own default.

    Args:
        path: A certificate from `verify` or `compare`, or a folder that `export` wrote for Coq.
        max_megabytes: Limit on the size of the file.
        max_depth: Limit on the nesting of the JSON.
        max_digits: Limit on the length of one number.
        max_steps: Limit on the claimed steps.
        max_work: Limit on the look-ups made in following the runs, or on the multiplications for a trained network.
        max_symbols: Limit on the symbols held during a run.
        max_cells: Limit on the cells beyond one for each unit.
        max_cuts: Limit on the work inside cells.
        max_seconds: Limit on Coq's time, for a folder.

    Returns:
        A `Judgement`, with `holds` and the claim's `text`. A false claim is a result, not an error.

    Raises:
        InputError: The file is malformed or exceeds a limit, so that it cannot be judged; or Coq is not installed.

    >>> import tempfile
    >>> from exactnda import verify
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = verify("bb2", certificate=f"{folder}/bb2.json")
    ...     check(f"{folder}/bb2.json").holds
    True
    """
    limits = {
        "megabytes": max_megabytes,
        "depth": max_depth,
        "digits": max_digits,
        "steps": max_steps,
        "work": max_work,
        "symbols": max_symbols,
        "cells": max_cells,
        "cuts": max_cuts,
        "seconds": max_seconds,
    }
    given = {name: most for name, most in limits.items() if most is not None}
    for name, most in given.items():
        if type(most) is not int:
            raise InputError(f"--max-{name} must be a whole number")
    if os.path.isdir(path):
        return _judge_folder(path, given)
    return (_judge_comparison if is_comparison(path) else _judge_certificate)(os.fspath(path), given)


def is_comparison(path: PathLike) -> bool:
    """Whether a file says that it is about a trained network. The checker that it then goes to reads it afresh.

    A pipe is not looked at, since that would use it up.
    """
    if not os.path.isfile(path):
        return False
    with suppress(OSError, ValueError), open(path, "rb") as file, mmap(file.fileno(), 0, access=ACCESS_READ) as content:
        return _COMPARISON.search(content) is not None
    return False


def _judge_comparison(path: str, given: dict[str, int]) -> Judgement:
    from exactnda.comparison import checker

    limits = checker.Limits(**given)
    try:
        return Judgement("holds", "\n".join(checker.establish(checker.read_file(path, limits), limits)) + "\n")
    except checker.Rejected as rejected:
        if rejected.status != checker.FAILS:
            raise InputError(str(rejected), file=path) from None
        return Judgement("fails", f"{path!a}: {rejected}\n")


def _judge_certificate(path: str, given: dict[str, int]) -> Judgement:
    from exactnda import checker

    limits = checker.Limits()
    limits.allowed |= given
    # The checker enforces its own limit on digits, and needs Python's to be off.
    most_digits = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        return Judgement("holds", "\n".join(checker.check(path, limits)) + "\n")
    except checker.Rejected as rejected:
        if rejected.status != checker.FAILS:
            raise InputError(str(rejected), file=path) from None
        return Judgement("fails", "\n".join([f"{path!a}: {rejected}", *rejected.lines]) + "\n")
    finally:
        sys.set_int_max_str_digits(most_digits)


def _judge_folder(folder: PathLike, given: dict[str, int]) -> Judgement:
    from exactnda.verification.coq.proving import prove_folder

    limits = {f"max_{name}": given[name] for name in ("seconds", "megabytes") if name in given}
    verdict, lines = prove_folder(folder, **limits)
    if verdict == "proved":
        return Judgement("holds", "\n".join(["PROVED by Coq, with no axiom.", *lines]) + "\n")
    if verdict == "undecided":
        return Judgement("undecided", f"undecided: {' '.join(lines)}\n")
    return Judgement("not proved", "not proved. " + "\n".join(lines) + "\n")
