"""Clocks, test machines, and the row of results."""

from __future__ import annotations

import os
import random
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple


class Row(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool | None = None


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    """The peak resident size of the largest process."""

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The best of several timings."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def in_turns(*works: Callable[[], object], repeats: int = 3) -> list[float]:
    """The best timing of each, taken in turns so that a drifting machine affects all alike."""
    rounds = [[seconds(work) for work in works] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def side_by_side(work: Callable[[], object]) -> None:
    """Do the work twice at once."""
    with ThreadPoolExecutor(2) as pool:
        for task in [pool.submit(work), pool.submit(work)]:
            task.result()


# A child starts from its parent's peak size, so a small go-between starts the process that is measured.
_GO_BETWEEN = """
import resource, subprocess, sys, time
began = time.perf_counter()
assert subprocess.run(sys.argv[2:], stdout=subprocess.DEVNULL).returncode == int(sys.argv[1])
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def python(*arguments: object, code: int = 0) -> Cost:
    """The cost of a whole process, start-up included. It must exit with this code."""
    words = [sys.executable, "-S", "-c", _GO_BETWEEN, str(code), sys.executable, *map(str, arguments)]
    done = subprocess.run(words, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{arguments} failed:\n{done.stderr}")
    elapsed, peak = done.stdout.split()
    return Cost(float(elapsed), int(peak) / (2**20 if sys.platform == "darwin" else 2**10))


def command(*arguments: object, repeats: int = 1, code: int = 0) -> Cost:
    return min(python("-m", "exactnda", *arguments, code=code) for _ in range(repeats))


def within(what: str, cost: Cost, most_seconds: float, most_megabytes: float | None = None) -> Row:
    target = f"under {most_seconds:g} s" + (f" and {most_megabytes:,} MB" if most_megabytes else "")
    return Row(what, str(cost), target, cost.seconds < most_seconds and cost.megabytes < (most_megabytes or 1e9))


def random_table(folder: Path, states: int, symbols: int) -> Path:
    """A full table with 2·states·symbols² units and a few more."""
    chance, path = random.Random(states), folder / f"random-{states}x{symbols}.tsv"
    rows = (
        f"q{q}\t{s}\t{chance.randrange(symbols)}\t{chance.choice('LR')}\tq{chance.randrange(states)}\n"
        for q in range(states)
        for s in range(symbols)
    )
    path.write_text("state\tread\twrite\tmove\tnext\n" + "".join(rows))
    return path


def five_state_list(folder: Path, count: int) -> Path:
    chance, path = random.Random(5), folder / f"list-{count}.txt"

    def entry() -> str:
        return chance.choice("01") + chance.choice("LR") + chance.choice("ABCDE")

    path.write_text("".join("_".join(entry() + entry() for _ in range(5)) + "\n" for _ in range(count)))
    return path


def word_list(folder: Path, count: int) -> Path:
    """Words of 20 bits, each expected to be accepted if it has an even number of ones."""
    chance, path = random.Random(count), folder / f"words-{count}.csv"
    words = ("".join(chance.choices("01", k=20)) for _ in range(count))
    path.write_text("input,outcome\n" + "".join(f"{word},{word.count('1') % 2 == 0}\n" for word in words))
    return path


def nth_from_the_end(folder: Path, n: int) -> Path:
    """The automaton of n + 1 states that accepts where the nth symbol from the end is a 1. It has 2ⁿ subsets."""
    path = folder / f"from-the-end-{n}.csv"
    onward = "".join(f"q{k},{symbol},q{k + 1}\n" for k in range(1, n) for symbol in "01")
    path.write_text(f"accept: q{n}\ndeterminize: yes\nstate,read,next\nq0,0,q0\nq0,1,q0\nq0,1,q1\n{onward}")
    return path


def corpus() -> Path | None:
    return Path(os.environ["EXACTNDA_CORPUS"]) if os.environ.get("EXACTNDA_CORPUS") else None
