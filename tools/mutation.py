"""Mutation testing with Cosmic Ray's operators, on copies of the tree. See docs/architecture.md."""

from __future__ import annotations

import argparse
import difflib
import os
import random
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

ROOT = Path(__file__).parent.parent
SECONDS = 150

# For each part, its files and the tests that must notice a fault in them, likeliest first.
PARTS = {
    "checker": ("exactnda/checker.py", ["tests/checker", "tests/prover"]),
    "prover": ("exactnda/prover/*.py", ["tests/prover", "tests/replay"]),
    "engines": ("exactnda/replay/engines/*.py", ["tests/replay"]),
}
SHARES = {"checker": 4, "prover": 4, "engines": 2}


class Mutant(NamedTuple):
    part: str
    path: Path
    operator: str
    occurrence: int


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
    for path in sorted(ROOT.glob(PARTS[part][0])):
        nodes, places = list(ast_nodes(_parse(path))), dict[Any, list[Mutant]]()
        for name, operator in sorted(operators.items()):
            if not operator.arguments():
                found = ((node, place) for node in nodes for place in operator().mutation_positions(node))
                for occurrence, (node, place) in enumerate(found):
                    if not _is_annotation(node):
                        places.setdefault(place, []).append(Mutant(part, path, name, occurrence))
        yield from places.values()


def sample(count: int, seed: int) -> list[Mutant]:
    """Places are drawn evenly, since an arithmetic sign has a dozen mutants and a condition only one."""
    chance, chosen = random.Random(seed), []
    for part, share in SHARES.items():
        places = chance.sample(list(mutants_of(part)), count * share // sum(SHARES.values()))
        chosen += [chance.choice(ways) for ways in places]
    return chosen


def survives(mutant: Mutant) -> str | None:
    """The change, if all tests pass with it."""
    before = mutant.path.read_text("utf-8")
    after = mutate_code(before, plugins.get_operator(mutant.operator)(), mutant.occurrence)
    name = mutant.path.relative_to(ROOT)
    with tempfile.TemporaryDirectory() as folder:
        for entry in ("exactnda", "tests"):
            shutil.copytree(ROOT / entry, Path(folder, entry))
        shutil.copy(ROOT / "pyproject.toml", folder)
        Path(folder, name).write_text(after, "utf-8")
        command = [sys.executable, "-m", "pytest", "-x", "-q", "-m", "guard", *PARTS[mutant.part][1]]
        try:
            environment = os.environ | {"PYTHONPATH": folder}
            status = subprocess.run(command, cwd=folder, env=environment, capture_output=True, timeout=SECONDS)
        except subprocess.TimeoutExpired:
            return None
    lines = difflib.unified_diff(before.splitlines(), after.splitlines(), n=0, lineterm="")
    return None if status.returncode else "\n".join([str(name), *list(lines)[2:]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--only", type=int, nargs="+", metavar="N", help="run just these mutants of the sample")
    options = parser.parse_args()
    mutants = dict(enumerate(sample(options.count, options.seed)))
    numbers = options.only or list(mutants)
    tried, survived = Counter[str](), Counter[str]()
    with ThreadPoolExecutor(options.jobs) as pool:
        for number, change in zip(numbers, pool.map(survives, map(mutants.__getitem__, numbers)), strict=True):
            tried[mutants[number].part] += 1
            if change:
                survived[mutants[number].part] += 1
                print(f"mutant {number} survives: {change}", flush=True)
    for part, count in tried.items():
        print(f"{part}: {count - survived[part]} of {count} mutants killed")


if __name__ == "__main__":
    main()
