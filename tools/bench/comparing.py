"""How long `compare` takes: on a folder of automata, and on trained networks with known verdicts."""

from __future__ import annotations

import csv
import random
import statistics
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import exactnda
from exactnda.cli.exit_codes import EXIT_CODES
from exactnda.machines import AutomatonRule, FiniteStateMachine
from tools.bench.measure import Cost, Row, command, corpus, within

DIFFERENT, UNDECIDED = EXIT_CODES["refuted"], EXIT_CODES["undecided"]


def comparing(folder: Path) -> Iterator[Row]:
    answers = _answers(folder / "answers", 300)
    yield within("a folder of 300 finite automata", command("compare", "even-ones", answers, code=DIFFERENT), 5)
    yield Row("`example:right`: proved and checked", str(command("compare", "even-ones", "example:right", repeats=2)))
    if not (outside := corpus()):
        return
    costs: dict[str, list[Cost]] = {"different": [], "same": [], "undecided": []}
    for automaton, network, verdict in _known_networks(outside / "trained"):
        code = {"same": 0, "different": DIFFERENT, "undecided": UNDECIDED}[verdict]
        costs[verdict].append(command("compare", automaton, _as_npz(network, folder), code=code))

    def slowest(verdict: str) -> Cost:
        return Cost(max(cost.seconds for cost in costs[verdict]), max(cost.megabytes for cost in costs[verdict]))

    counts = {verdict: len(found) for verdict, found in costs.items()}
    yield within(f"the slowest of {counts['different']} refutations, of up to 64 units", slowest("different"), 5)
    yield within(f"the slowest of {counts['same']} proofs, with its check", slowest("same"), 120, 1000)
    median = statistics.median(cost.seconds for cost in costs["same"])
    yield Row("their median", f"{median:.2f} s", "under 10 s", median < 10)
    yield within(f"the slowest of {counts['undecided']} that stay undecided", slowest("undecided"), 60)


def _answers(folder: Path, count: int) -> Path:
    """Random automata of 4 to 20 states, as DOT files and tables."""
    folder.mkdir()
    chance = random.Random(0)
    for n in range(count):
        states = [f"q{k}" for k in range(chance.randint(4, 20))]
        rules = tuple(AutomatonRule(state, (symbol,), chance.choice(states)) for state in states for symbol in "01")
        machine = FiniteStateMachine(rules, "q0", frozenset(chance.sample(states, 2)))
        exactnda.convert(machine, folder / f"{n}.{'dot' if n % 2 else 'csv'}")
    return folder


def _known_networks(folder: Path) -> Iterator[tuple[Path, Path, str]]:
    """Each network of a collection, with its automaton and its verdict."""
    for table in sorted(folder.glob("*/EXPECTED.tsv")):
        for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t"):
            yield next(folder.glob(f"*/{row['automaton']}")), table.with_name(row["network"]), row["prototype"]


def _as_npz(network: Path, folder: Path) -> Path:
    """The network in a file whose reading does not wait for PyTorch to load."""
    if network.suffix != ".pt":
        return network
    import torch

    path = folder / f"{network.stem}.npz"
    np.savez(path, **torch.load(network, weights_only=True, map_location="cpu"))
    return path
