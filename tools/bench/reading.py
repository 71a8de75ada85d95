"""How the time to read an automaton grows with its size, in DOT, JSON and AT&T text."""

from __future__ import annotations

import json
import random
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import exactnda
from tools.bench.measure import Row, in_turns

SIZES = (1_000, 10_000, 30_000)

Moves = list[tuple[int, str, int]]


def reading(folder: Path) -> Iterator[Row]:
    for name, write in (("DOT", _dot), ("our own DOT", _own_dot), ("5-tuple JSON", _json), ("AT&T text", _att)):
        texts = [write(_moves(size)) for size in SIZES]
        small, middle, large = in_turns(*(partial(exactnda.loads, text) for text in texts))
        yield Row(f"{name}: 10,000 moves", f"{middle:.2f} s", "under 10 s", middle < 10)
        ratios = f"1 : {middle / small:.1f} : {large / small:.1f}"
        yield Row(f"{name}: 1,000 : 10,000 : 30,000 moves", ratios, "the last under 60", large < 60 * small)


def _moves(count: int) -> Moves:
    """A random deterministic automaton on two symbols."""
    chance, states = random.Random(count), count // 2
    return [(state, symbol, chance.randrange(states)) for state in range(states) for symbol in "ab"]


def _dot(moves: Moves) -> str:
    edges = "".join(f'q{state} -> q{target} [label="{symbol}"];\n' for state, symbol, target in moves)
    return f"digraph {{\nstart [shape=none];\nstart -> q0;\nq1 [shape=doublecircle];\n{edges}}}\n"


def _own_dot(moves: Moves) -> str:
    return str(exactnda.convert(exactnda.loads(_att(moves)), format="dot").content)


def _json(moves: Moves) -> str:
    states = list(range(len(moves) // 2))
    names = {"states": states, "alphabet": ["a", "b"], "initial_state": 0, "final_states": [1]}
    return json.dumps({**names, "transitions": moves})


def _att(moves: Moves) -> str:
    return "".join(f"{state}\t{target}\t{symbol}\t{symbol}\n" for state, symbol, target in moves) + "1\n"
