"""The compact construction: large machines, and its pace beside the paper's networks."""

from __future__ import annotations

import json
import random
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import exactnda
from exactnda import checker
from exactnda.formats.document import Document
from exactnda.network.construction import construct
from exactnda.prover.proof import prove
from exactnda.replay.engines.base import Rules
from exactnda.replay.engines.window import WindowEngine
from exactnda.support.options import CONSTRUCTIONS
from tools.bench.measure import Row, command, corpus, in_turns, python, within

COMPACT = ("--construction", "compact")
STEPS = 5_000_000


def many_tapes(folder: Path, tapes: int, states: int, symbols: int, count: int) -> Path:
    """Seeded random rules that use every state and write every symbol."""
    chance, path = random.Random(count), folder / f"tapes-{tapes}-{count}.toml"
    alphabet = ["_", *(f"s{n}" for n in range(1, symbols))]
    rules: dict[tuple[str, ...], list[object]] = {}
    while (n := len(rules)) < count:
        state = f"q{n % states}"
        read = chance.choices(alphabet, k=tapes) if n else ["_"] * tapes
        write = [alphabet[n % symbols], *chance.choices(alphabet, k=tapes - 1)]
        rules[state, *read] = [state, read, write, chance.choices("LRS", k=tapes), f"q{chance.randrange(states)}"]
    header = f'format = "exactnda-machine"\nversion = 1\nclass = "turing"\ntapes = {tapes}\nstart = "q0"\nblank = "_"\n'
    path.write_text(f"{header}rules = {json.dumps(list(rules.values()))}\n")
    return path


def large_machines(folder: Path) -> Iterator[Row]:
    five, certificate = many_tapes(folder, 5, 19, 9, 32), folder / "certificate.json"
    yield within("5 tapes, 19 states, 9 symbols, 32 rules: `verify`", command("verify", five, *COMPACT), 2, 200)
    command("verify", five, *COMPACT, "--certificate", certificate)
    yield within("the checker on its certificate", python("-I", "-S", checker.__file__, certificate), 20)
    few, many = (many_tapes(folder, 8, 50, 12, count) for count in (50, 500))
    yield within("8 tapes, 50 states, 12 symbols, 500 rules: `verify`", command("verify", many, *COMPACT), 30, 500)
    small, large = in_turns(partial(_certify, few), partial(_certify, many), repeats=2)
    yield Row("500 rules against 50, without start-up", f"{large / small:.1f}×", "at most 30×", large <= 30 * small)
    if files := corpus():
        sort = ("verify", files / "user-files/turingmachinesimulator/list_sort.tm", "--input", "0101#0011#0110")
        paper, compact = command(*sort).seconds, command(*sort, *COMPACT).seconds
        measured = f"{compact:.2f} s against {paper:.2f} s, {paper / compact:.1f}× as fast"
        yield Row("a three-tape sorter: `verify`, compact against paper", measured, "5×", paper >= 5 * compact)


def _certify(path: Path) -> None:
    assert prove(construct(exactnda.load(path).machine, construction="compact")).verdict == "certified"


def window_pace(name: str, document: Document) -> Iterator[Row]:
    engines = [WindowEngine(Rules(construct(document.machine, construction=kind))) for kind in CONSTRUCTIONS]

    def advance(engine: WindowEngine) -> None:
        goal = engine.steps + STEPS
        engine.advance(goal)
        assert engine.steps == goal

    for engine in engines:
        engine.load(document.machine.initial(document.input, document.head))
    paper, compact = in_turns(*(partial(advance, engine) for engine in engines))
    measured = f"{STEPS / compact:,.0f} steps/s, {paper / compact:.2f} of the paper's"
    yield Row(f"{name}: `window`", measured, "at least 1/3", compact <= 3 * paper)
    left = engines[-1].exact_steps
    yield Row(f"{name}: steps left to `full`", f"{left:,} of {engines[-1].steps:,}", "none", not left)
