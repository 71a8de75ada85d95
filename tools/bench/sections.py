"""The measurements, a section at a time. Each is given a scratch folder."""

from __future__ import annotations

import os
import random
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import exactnda
from exactnda import checker
from exactnda.formats.document import Document
from exactnda.network.construction import construct
from exactnda.prover.proof import prove
from exactnda.replay.engines.base import Rules
from exactnda.replay.engines.window import WindowEngine
from exactnda.support.options import Options
from exactnda.support.workers import available_cores
from exactnda.verification.coq.proving import compiler
from exactnda.verification.verify import prepare
from proofs import library
from tools.bench import rivals
from tools.bench.compact import large_machines, window_pace
from tools.bench.comparing import comparing
from tools.bench.measure import (
    Row,
    command,
    corpus,
    five_state_list,
    in_turns,
    nth_from_the_end,
    python,
    random_table,
    seconds,
    side_by_side,
    within,
    word_list,
)
from tools.bench.page import page
from tools.bench.reading import reading

BB5_MACHINES = 181_385_789
"""The five-state machines that the proof of BB(5) = 47,176,870 goes through."""


def _minsky(run: str) -> Document:
    document = exactnda.load("minsky-7-4")
    options = next(known.options for known in document.known_runs if known.name == run)
    return prepare(document, Options(input=options["input"], tag=options["tag"]))[0]


def _pace(document: Document, steps: int | str = "all", **options: Any) -> float:
    """Steps a second of a whole `verify`, construction and proof included."""
    results = []
    elapsed = seconds(lambda: results.append(exactnda.verify(document, steps=steps, **options)))
    assert results[0].verdict == "certified"
    return results[0].replay.steps / elapsed


def replay(folder: Path) -> Iterator[Row]:
    bb5, long = exactnda.load("bb5"), _minsky("mix_1e8")
    exactnda.verify("bb2", engine="window", jobs=2)
    machines = {"bb5": (bb5, [("whole run", bb5, 1000)])}
    machines["Minsky"] = long, [("mix_1e7", _minsky("mix_1e7"), 300), ("mix_1e8", long, 2000)]
    for name, (document, runs) in machines.items():
        baseline = rivals.plain_rationals(document)
        yield Row(f"{name}: plain gmpy2 baseline", f"{baseline:,.0f} steps/s")
        others = {
            "`full`, first 5,000 steps": _pace(document, engine="full", steps=5000),
            "NumPy float64, network alone": rivals.numpy_floats(document),
            "automata-lib, machine alone": rivals.automata_lib(document),
        }
        for what, pace in others.items():
            yield Row(f"{name}: {what}", f"{pace:,.0f} steps/s, {pace / baseline:,.0f}× baseline")
        for what, run, factor in runs:
            pace = _pace(run, engine="window")
            measured = f"{pace:,.0f} steps/s, {pace / baseline:,.0f}× baseline"
            yield Row(f"{name}: `window`, {what}", measured, f"{factor:,}×", pace >= factor * baseline)
    for encoding in ("cantor", "cylinder"):
        yield Row(f"bb5: `window`, {encoding} encoding", f"{_pace(bb5, encoding=encoding):,.0f} steps/s")
    short, whole = command("verify", "bb5", "--steps", 1_000_000), command("verify", "bb5", "--steps", "all")
    measured = f"{short.megabytes:.0f} MB, {whole.megabytes:.0f} MB"
    flat = whole.megabytes < min(500, 1.1 * short.megabytes)
    yield Row("bb5: memory for 1 and for 47 million steps", measured, "flat, under 500 MB", flat)


def tape(folder: Path) -> Iterator[Row]:
    """The machine sweeps its whole tape from end to end, again and again."""
    document, steps, engines = exactnda.load("1LB1RA_1RA1LB"), 20_000_000, []
    for cells in (10_000, 1_000_000):
        engines.append(WindowEngine(Rules(construct(document.machine))))
        engines[-1].load(document.machine.initial(("1",) * cells, cells // 2))
    near, far = engines
    small, large = in_turns(lambda: near.advance(near.steps + steps), lambda: far.advance(far.steps + steps))
    measured = f"{large / steps * 1e9:.0f} ns against {small / steps * 1e9:.0f} ns, {large / small:.2f}×"
    yield Row("a step on 1,000,000 cells against 10,000", measured, "at most 2×", large <= 2 * small)
    for name in ("even-ones", "anbn"):
        short, long = (
            partial(exactnda.verify, name, _word(name, n), steps="all", engine="window") for n in (10_000, 100_000)
        )
        short()
        small, large = in_turns(short, long)
        yield Row(
            f"{name}: 100,000 symbols against 10,000",
            f"{large:.3f} s, {large / small:.1f}×",
            "about 10×",
            large < 15 * small,
        )
        cost = command("verify", name, "--input", _word(name, 100_000), "--steps", "all")
        yield Row(f"{name}: `verify` on 100,000 symbols", str(cost), "under 500 MB", cost.megabytes < 500)


def _word(machine: str, length: int) -> str:
    half = length // 2
    return "a" * half + "b" * half if machine == "anbn" else "".join(random.Random(0).choices("01", k=length))


def cores(folder: Path) -> Iterator[Row]:
    few, many = five_state_list(folder, 1000), five_state_list(folder, 8000)
    batch = partial(command, "batch", many, "--steps", 100, "--jobs")
    small, large = command("batch", few, "--steps", 100, "--jobs", 1), batch(1, repeats=2)
    pace = 8000 / large.seconds
    yield Row("batch of 8,000 five-state machines, one core", f"{pace:.0f} a second", "200", pace >= 200)
    measured = f"{small.megabytes:.0f} MB, {large.megabytes:.0f} MB"
    yield Row("batch: memory for 1,000 and for 8,000", measured, "flat", large.megabytes < 1.1 * small.megabytes)
    yield Row("estimate for 181 million such machines", f"{BB5_MACHINES / pace / 3600:.0f} core-hours")
    if available_cores() < 2:
        return
    yield _scaling("batch", partial(batch, 1), partial(batch, 2))
    exactnda.verify("bb2", jobs=2)
    for name, document in (("bb5", exactnda.load("bb5")), ("mix_1e8", _minsky("mix_1e8"))):
        yield _scaling(name, partial(_pace, document), partial(_pace, document, jobs=2))


def _scaling(name: str, on_one: Callable[[], object], on_two: Callable[[], object]) -> Row:
    """Two separate runs share no work, so they show what the hardware allows."""
    single, double, both = in_turns(on_one, on_two, partial(side_by_side, on_one), repeats=2)
    gain, possible = single / double, 2 * single / both
    measured = f"{gain:.2f}×, against {possible:.2f}× for two separate runs at once"
    return Row(f"{name}: two cores against one", measured, "within a tenth of that", gain >= 0.9 * possible)


def proof(folder: Path) -> Iterator[Row]:
    minsky = exactnda.load("minsky-7-4").machine
    elapsed = seconds(lambda: prove(construct(minsky)), 3)
    yield Row("Minsky: construction and proof", f"{elapsed:.3f} s", "under 0.5 s", elapsed < 0.5)
    yield within("21,013 units: `verify --steps 0`", command("verify", random_table(folder, 100, 10), "--steps", 0), 20)
    yield within(
        "75,823 units: `verify --steps 0`", command("verify", random_table(folder, 361, 10), "--steps", 0), 20, 500
    )
    tenth, whole = (exactnda.load(random_table(folder, states, 10)).machine for states in (36, 361))
    small, large = in_turns(lambda: prove(construct(tenth)), lambda: prove(construct(whole)), repeats=2)
    yield Row("75,823 units against 7,573", f"{large / small:.1f}×", "at most 15×", large <= 15 * small)
    if files := corpus():
        sort = files / "user-files/turingmachinesimulator/list_sort.tm"
        primes = files / "user-files/morphett/primetest.txt"
        yield within("morphett.info's prime test: `verify`", command("verify", primes, "--input", "101"), 60, 1000)
        yield within("a three-tape sorter: `verify`", command("verify", sort, "--input", "0101#0011#0110"), 600, 4000)


def compact(folder: Path) -> Iterator[Row]:
    yield from large_machines(folder)
    yield from window_pace("Minsky", _minsky("mix_1e8"))
    yield from window_pace("bb5", exactnda.load("bb5"))


def automata(folder: Path) -> Iterator[Row]:
    exactnda.verify("bb2", engine="window")  # Compiling is paid for once, not by each list.
    few, many = (command("test", "even-ones", word_list(folder, count), "--json") for count in (10_000, 50_000))
    yield within("`test` on 10,000 words of 20 symbols", few, 10)
    measured = f"{few.megabytes:.0f} MB, {many.megabytes:.0f} MB"
    yield Row("`test`: memory for 10,000 and for 50,000 words", measured, "flat", many.megabytes < 1.03 * few.megabytes)
    certificate = folder / "certificate.json"
    cost = command("verify", nth_from_the_end(folder, 12), "--input", "10" * 10, "--certificate", certificate)
    yield within("4,096 subsets: `verify --certificate`", cost, 20)
    yield Row("4,096 subsets: `check` passes that certificate", str(command("check", certificate)))


def commands(folder: Path) -> Iterator[Row]:
    for machine in ("bb4", "minsky-7-4", "bb5"):
        yield within(f"`verify {machine}`", command("verify", machine, repeats=3), 1)
    cost, name = max((command("verify", name, repeats=2), name) for name in exactnda.catalog_names())
    yield within(f"`verify` on the slowest catalog entry ({name})", cost, 2)
    yield within("`suite --quick`", command("suite", "--quick"), 15)._replace(target="seconds")
    yield within("`suite`", command("suite"), 240)
    yield within("`erp`, 200 trials", command("erp"), 10)


def checking(folder: Path) -> Iterator[Row]:
    cases: list[tuple[str, list[object], int, int | None]] = [
        ("Minsky", ["minsky-7-4"], 2, None),
        ("21,013 units", [random_table(folder, 100, 10), "--steps", 0], 120, 1000),
        ("bb5's whole run", ["bb5", "--steps", "all", "--engine", "leap"], 1, None),
    ]
    for name, arguments, most_seconds, most_megabytes in cases:
        command("verify", *arguments, "--certificate", folder / "certificate.json")
        cost = python("-I", "-S", checker.__file__, folder / "certificate.json")
        yield within(f"checker: {name}", cost, most_seconds, most_megabytes)


def leaps(folder: Path) -> Iterator[Row]:
    window = _pace(exactnda.load("bb5"), 20_000_000, engine="window")
    yield within(
        "bb5: `verify --engine leap`", command("verify", "bb5", "--engine", "leap", "--steps", "all", repeats=3), 1
    )
    for table, steps, factor, most_seconds in (
        ("1RB0RF_1LC1RA_0RD0LC_0LB1RE_0RA1RZ_1RA0RD", 1_255_704_537, 20, None),
        ("1RB2LA1RA_1RC2RB0RC_1LA1RZ1LA", 987_522_842_126, 20_000, None),
        ("1RB1RZ2LC_1LC2RB1LB_1LA2RC2LA", 4_144_465_135_614, None, 30),
    ):
        cost, what = command("verify", table, "--engine", "leap", "--steps", "all"), f"{steps:,} steps by leaps"
        ratio = steps / cost.seconds / window
        if factor is None:
            yield within(what, cost, most_seconds or 0, 2000)
        else:
            met = ratio >= factor and cost.megabytes < 2000
            yield Row(what, f"{cost}, {ratio:,.0f}× `window` on bb5", f"{factor:,}×, under 2,000 MB", met)
    command("verify", "bb3-3-e", "--engine", "leap", "--steps", "all", "--certificate", folder / "long.json")
    yield within(
        "checker: 987,522,842,126 steps", python("-I", "-S", checker.__file__, folder / "long.json"), 120, 4000
    )


def exchange(folder: Path) -> Iterator[Row]:
    for format, name in (("onnx", "minsky.onnx"), ("rnn", "minsky.npz")):
        written = command("export", "minsky-7-4", "--encoding", "dyadic", "--format", format, "--output", folder / name)
        yield within(f"Minsky: `export --format {format}`", written, 3)
        yield within("read back, proved and replayed", command("verify", "minsky-7-4", "--network", folder / name), 3)
    command("export", "minsky-7-4", "--output", folder / "rounded.onnx")
    snapped = command("verify", "minsky-7-4", "--network", folder / "rounded.onnx", "--snap", "1e-9")
    yield within("Minsky under the Gödel encoding: read back with `--snap`", snapped, 5)
    if outside := corpus():
        exports = sorted(outside.glob("networks/torch/*.onnx"))
        runs = [
            command("verify", "bb3" if path.name.startswith("step") else "bb4", "--network", path) for path in exports
        ]
        slowest = max(runs, key=lambda run: run.seconds)
        yield within(f"the slowest of {len(runs)} exports by PyTorch, with no encoding stated", slowest, 5)


def coq(folder: Path) -> Iterator[Row]:
    if compiler() is None:
        return
    command("export", "bb2", "--format", "coq", "--output", folder / "first")
    with mock.patch.dict(os.environ, XDG_CACHE_HOME=str(folder / "cache")):
        yield within("Coq: the library, and a first small claim", command("check", folder / "first"), 60, 2000)
        for name, machine, seconds_allowed in (("Minsky", "minsky-7-4", 10), ("1,353 units", "rogozhin-2-18", 60)):
            command("export", machine, "--steps", 2000, "--format", "coq", "--output", folder / machine)
            yield within(f"Coq: {name}", command("check", folder / machine), seconds_allowed, 2000)


def theorem(folder: Path) -> Iterator[Row]:
    if compiler() is not None:
        began = time.perf_counter()
        library.build(folder)
        seconds = time.perf_counter() - began
        yield Row("Coq: the whole library, with the theorem", f"{seconds:.1f} s", "under 60 s", seconds < 60)


def reports(folder: Path) -> Iterator[Row]:
    kinds = ("plane", "cells", "weights", "architecture", "activations", "tape", "error")
    for name, machine, limits in (
        ("Minsky", "minsky-7-4", (2, 5)),
        ("21,013 units", random_table(folder, 100, 10), (30, 30)),
    ):
        yield within(
            f"{name}: `report --format latex`", command("report", machine, "--format", "latex"), limits[0], 1000
        )
        cost, kind = max((command("plot", machine, "--kind", k, "--output", folder / "figure.pdf"), k) for k in kinds)
        yield within(f"{name}: the slowest figure ({kind})", cost, limits[1], 1000)


SECTIONS = {
    section.__name__: section
    for section in (
        replay,
        tape,
        leaps,
        cores,
        proof,
        compact,
        automata,
        reading,
        commands,
        checking,
        exchange,
        comparing,
        coq,
        theorem,
        reports,
        page,
    )
}
