"""Mutation testing with Cosmic Ray's operators, on copies of the tree. See docs/architecture.md."""

from __future__ import annotations

import argparse
import difflib
import itertools
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from coverage import CoverageData

ROOT = Path(__file__).parent.parent
TESTS = ["tests/checker", "tests/comparison", "tests/prover", "tests/replay"]
PARTS = {
    "checker": ["exactnda/checker.py"],
    "comparison": ["exactnda/comparison/checker.py"],
    "prover": ["exactnda/prover/*.py", "exactnda/machines/marks.py", "exactnda/network/counterexample.py"],
    "engines": ["exactnda/replay/*/*.py"],
}
OWN_TESTS = {"engines": ("tests/replay",), "comparison": ("tests/comparison",)}
USAGE_ERROR = 4
SHARES = {"checker": 4, "prover": 4, "engines": 2, "comparison": 2}


class Mutant(NamedTuple):
    part: str
    path: Path
    operator: str
    occurrence: int
    line: int


def _parse(path: Path) -> Any:
    return get_ast(path.read_text("utf-8"))


def _is_annotation(node: Any) -> bool:
    """A change to a type changes nothing that runs."""
    while node.parent is not None:
        if node.type in ("tfpdef", "annassign") or node.get_previous_sibling() == "->":
            return True
        node = node.parent
    return False


def mutants_of(part: str) -> Iterator[list[Mutant]]:
    """For each place in the code, all ways of changing it."""
    operators = {name: plugins.get_operator(name) for name in plugins.operator_names()}
    for path in sorted(path for pattern in PARTS[part] for path in ROOT.glob(pattern)):
        nodes, places = list(ast_nodes(_parse(path))), dict[Any, list[Mutant]]()
        for name, operator in sorted(operators.items()):
            if not operator.arguments():
                found = ((node, place) for node in nodes for place in operator().mutation_positions(node))
                for occurrence, (node, place) in enumerate(found):
                    if not _is_annotation(node):
                        places.setdefault(place, []).append(Mutant(part, path, name, occurrence, place[0][0]))
        yield from places.values()


def sample(count: int, seed: int) -> list[Mutant]:
    """Places are drawn evenly, since an arithmetic sign has a dozen mutants and a condition only one."""
    chance, chosen = random.Random(seed), []
    for part, share in SHARES.items():
        places = chance.sample(list(mutants_of(part)), count * share // sum(SHARES.values()))
        chosen += [chance.choice(ways) for ways in places]
    return chosen


class Suite:
    """The tests marked `guard`, with the time that each takes and the lines that it runs."""

    def __init__(self, folder: Path, seconds: int) -> None:
        command = [sys.executable, "-m", "pytest", "-q", "-m", "guard", "--durations=0", "--durations-min=0", *TESTS]
        (folder / "config").write_text(f"[run]\ndata_file = {folder / 'lines'}\n")
        command += ["--cov=exactnda", "--cov-context=test", f"--cov-config={folder / 'config'}", "--cov-report="]
        output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
        self.times = {name: float(time) for time, name in re.findall(r"(?m)^([\d.]+)s call +(.+)$", output)}
        data = CoverageData(str(folder / "lines"))
        data.read()
        self.tests_at = {Path(file): data.contexts_by_lineno(file) for file in data.measured_files()}
        self.seconds = seconds

    def chosen_for(self, mutant: Mutant) -> list[str]:
        """Tests that run the line, as many as there is time for: the quickest case of each test, then the next."""
        running = {context.removesuffix("|run") for context in self.tests_at[mutant.path].get(mutant.line, ())}
        # A constant, or a compiled loop, shows in no test's lines.
        folders = OWN_TESTS.get(mutant.part, ("tests/checker", "tests/prover"))
        usual = [name for name in self.times if name.startswith(folders)]
        cases: dict[str, list[str]] = {}
        for name in sorted(running & self.times.keys() or usual, key=lambda name: (self.times[name], name)):
            cases.setdefault(name.partition("[")[0], []).append(name)
        chosen, left = [], float(self.seconds)
        for name in filter(None, itertools.chain(*itertools.zip_longest(*cases.values()))):
            if self.times[name] <= left:
                chosen.append(name)
                left -= self.times[name]
        return chosen


def survives(suite: Suite, mutant: Mutant) -> str | None:
    """The change, if all chosen tests pass with it."""
    before = mutant.path.read_text("utf-8")
    after = mutate_code(before, plugins.get_operator(mutant.operator)(), mutant.occurrence)
    name = mutant.path.relative_to(ROOT)
    with tempfile.TemporaryDirectory() as folder:
        for entry in ("exactnda", "tests"):
            shutil.copytree(ROOT / entry, Path(folder, entry))
        shutil.copy(ROOT / "pyproject.toml", folder)
        Path(folder, name).write_text(after, "utf-8")
        command = [sys.executable, "-m", "pytest", "-x", "-q", *suite.chosen_for(mutant)]
        try:
            environment = os.environ | {"PYTHONPATH": folder}
            status = subprocess.run(
                command, cwd=folder, env=environment, capture_output=True, timeout=60 + 4 * suite.seconds
            )
        except subprocess.TimeoutExpired:
            return None
    lines = difflib.unified_diff(before.splitlines(), after.splitlines(), n=0, lineterm="")
    if status.returncode == USAGE_ERROR and b"not found" in status.stderr and b"Error" not in status.stdout:
        raise SystemExit(status.stderr.decode())
    return None if status.returncode else "\n".join([str(name), *list(lines)[2:]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--seconds", type=int, default=12, help="of tests for each mutant, as timed under coverage")
    parser.add_argument("--only", type=int, nargs="+", metavar="N", help="run just these mutants of the sample")
    options = parser.parse_args()
    mutants = dict(enumerate(sample(options.count, options.seed)))
    numbers = options.only or list(mutants)
    tried, survived = Counter[str](), Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        suite = Suite(Path(folder), options.seconds)
    with ThreadPoolExecutor(options.jobs) as pool:
        changes = pool.map(lambda number: survives(suite, mutants[number]), numbers)
        for number, change in zip(numbers, changes, strict=True):
            tried[mutants[number].part] += 1
            if change:
                survived[mutants[number].part] += 1
                print(f"mutant {number} survives: {change}", flush=True)
    for part, count in tried.items():
        print(f"{part}: {count - survived[part]} of {count} mutants killed")


if __name__ == "__main__":
    main()
