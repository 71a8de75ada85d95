"""Faults in every stage, layer, encoding and class. The prover and the checker must both find each one."""

import itertools
from dataclasses import dataclass, replace

import pytest
from gmpy2 import mpq

from exactnda import build_network, load, verify
from exactnda.machines import (
    Component,
    DottedShift,
    Grammar,
    InteractiveMachine,
    Production,
    SharedSide,
    ShiftRule,
    TuringMachine,
    TuringRule,
    Turn,
)
from exactnda.machines.words import Side
from exactnda.network.construction import construct
from exactnda.network.counterexample import confirm
from exactnda.prover import regions, witness
from exactnda.prover.proof import prove
from tests.helpers import TINY, built, check, judged, nudged, run, with_units

pytestmark = pytest.mark.guard

ENCODINGS = ["goedel", "cantor", "dyadic", "cylinder"]
TAPE = Side((), ("_", "a"))


def mover(name, sides, **more):
    """Moves one symbol from its second side to its first."""
    rules = tuple(ShiftRule(((), (s,)), ((s,), ())) for s in "_a")
    return Component(name, DottedShift(rules, (0, 1), symbols=("_", "a")), sides, **more)


def in_stages(count):
    """Each stage is a bijection, so no later one can hide an error of an earlier one."""
    shared = (SharedSide("input", TAPE), SharedSide("u", TAPE), SharedSide("idle", TAPE))
    turns = (Turn((mover(f"c{n}", ("u", "input") if n % 2 else ("input", "u")),)) for n in range(count))
    return InteractiveMachine(shared, tuple(turns), "input")


def side_by_side(count):
    shared = tuple(SharedSide(f"s{k}", TAPE) for k in range(2 * count))
    components = tuple(mover(f"c{n}", (f"s{2 * n}", f"s{2 * n + 1}")) for n in range(count))
    return InteractiveMachine(shared, (Turn(components),), "s1")


TWO_TAPES = TuringMachine(
    (
        TuringRule("A", ("_", "_"), ("a", "_"), ("R", "L"), "A"),
        TuringRule("A", ("a", "a"), ("_", "_"), ("L", "S"), "A"),
    ),
    "A",
    "_",
    tapes=2,
)
MACHINES = ["bb2", TWO_TAPES, "even-ones", "anbn", "anbncn", "brackets", "wondered", in_stages(3)]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("machine", MACHINES, ids=lambda m: getattr(m, "kind", m))
def test_a_fault_in_each_group_of_the_schedule(machine, encoding):
    network = build_network(machine, encoding=encoding)
    assert judged(machine, network, budget=0).verdict == "certified"
    for group in network.schedule:
        # A selection unit is silenced; the others pass on a tiny error.
        selects = network.units[group[0]].layer == "BSL"
        faults = [
            nudged(network, n, "bias", -(10**6) if selects else TINY) for n in (group[len(group) // 2], group[-1])
        ]
        verdicts = {judged(machine, faulty, steps=0).verdict for faulty in faults}
        # Two cells with the same branch need no unit to tell them apart.
        assert verdicts == {"refuted"} or (selects and not isinstance(machine, TuringMachine)), network.units[group[0]]


def bumped(network, conditions):
    """The network with an error in x wherever all conditions (weights, bound, strict) hold: Σ ≥ bound, or >."""
    units, weights, needed = [], {}, 0
    for n, (terms, bound, strict) in enumerate(conditions):
        sign = -1 if strict else 1
        inputs = {name: sign * weight for name, weight in terms.items()} | ({"bias": -sign * bound} if bound else {})
        units.append((f"h{n}", "heaviside", inputs))
        weights[f"h{n}"] = sign
        needed += not strict
    network = with_units(network, 0, *units)
    network = with_units(network, 1, ("all", "heaviside", weights | ({"bias": -needed} if needed else {})))
    return nudged(network, "c_x", "all")


def between(terms, low, high, low_open=False, high_open=False):
    return [(terms, mpq(low), low_open), ({name: -w for name, w in terms.items()}, -mpq(high), high_open)]


@pytest.mark.parametrize(
    ("encoding", "low", "high", "low_open", "high_open", "real"),
    [
        ("goedel", "1/2", "1/2", False, False, True),
        ("goedel", "0", "0", False, False, True),
        ("goedel", "1", "2", False, False, False),
        ("goedel", "-1", "0", False, True, False),
        ("goedel", "999/1000", "1", True, True, True),
        ("cantor", "1/3", "1/2", False, False, True),
        ("cantor", "1/3", "2/3", True, True, False),
        ("cantor", "1/2", "2/3", False, False, True),
        ("cantor", "1", "2", False, False, True),
        ("cantor", "1/9", "2/9", True, True, False),
        ("cantor", "1/9", "2/9", False, True, True),
        ("cantor", "1/9", "2/9", True, False, True),
        ("cantor", "1/10", "1/5", True, True, True),
        ("cantor", "1/4", "1/4", False, False, True),
        ("cantor", "1/5", "1/5", False, False, False),
        ("cantor", "19/27", "20/27", True, True, False),
        ("cantor", "7/9", "25/27", True, True, True),
    ],
)
def test_an_error_matters_exactly_if_its_interval_holds_a_sequence(encoding, low, high, low_open, high_open, real):
    network = bumped(build_network("0RA1RA", encoding=encoding), between({"c_y": 1}, low, high, low_open, high_open))
    assert judged("0RA1RA", network, steps=0).verdict == ("refuted" if real else "certified")


@pytest.mark.parametrize(
    ("lows", "widths"),
    list(
        itertools.product(
            [("0", "0"), ("1/4", "1/4"), ("1/10", "1/9"), ("1/9", "1/7"), ("1/3", "2/5"), ("9/10", "1")],
            [("1/2", "1/2"), ("1/7", "1/5"), ("1/8", "3/8"), ("1/9", "1/4"), ("1/40", "1/5"), ("1/7", "1")],
        )
    ),
)
def test_an_error_on_cylinders_matters_exactly_if_some_word_has_it(lows, widths):
    words = [(mpq(n, 2**length), mpq(1, 2**length)) for length in range(1, 7) for n in range(2**length)]
    real = any(mpq(lows[0]) <= low <= mpq(lows[1]) and mpq(widths[0]) <= w <= mpq(widths[1]) for low, w in words)
    conditions = between({"c_y": 1}, *lows) + between({"c_y_upper": 1, "c_y": -1}, *widths)
    network = bumped(build_network("0RA1RA", encoding="cylinder"), conditions)
    assert judged("0RA1RA", network, steps=0).verdict == ("refuted" if real else "certified")


@pytest.mark.parametrize("encoding", ["goedel", "cantor"])
@pytest.mark.parametrize(("shift", "verdict"), [(0, "refuted"), (1, "certified")])
def test_each_side_may_be_real_somewhere_but_never_both_at_once(encoding, shift, verdict):
    # x is a state and nothing else, so on the line x + y = c only a few values of y count.
    network = build_network("even-ones", encoding=encoding)
    total = {"goedel": ("1/2", "3/2"), "cantor": ("2/3", "3/10")}[encoding][shift]
    conditions = between({"c_x": 1, "c_y": 1}, total, total)
    assert judged("even-ones", bumped(network, conditions), steps=0).verdict == verdict


def test_a_fault_in_the_last_of_three_stages_is_not_passed_over():
    network = build_network(in_stages(3))
    assert judged(in_stages(3), network).proof.stages == 3
    for name in ("CL2.c_u", "CL3.c_idle", "CL4.c_input", "c_idle"):
        assert judged(in_stages(3), nudged(network, name, "bias"), steps=0).verdict == "refuted"


def test_a_network_that_is_wrong_in_every_stage_and_side():
    network = build_network(in_stages(3))
    assert "on 6 cells" in check(verify(in_stages(3)))[1]
    for n in (*network.state, *itertools.chain(*network.stages)):
        network = nudged(network, n, "bias")
    assert judged(in_stages(3), network, steps=0).verdict == "refuted"


def test_stages_whose_errors_cancel_are_proved_as_a_whole():
    network = nudged(nudged(build_network(in_stages(3)), "CL2.c_idle", "bias", 1), "CL3.c_idle", "bias", -1)
    result = judged(in_stages(3), network)
    assert (result.verdict, result.proof.stages) == ("certified", 1)


@pytest.mark.parametrize("hint", ["none", "backwards", "bias"])
def test_a_misleading_hint_at_the_stages_costs_only_time(hint):
    network = build_network(in_stages(3))
    first, second = network.stages
    stages = {"none": (), "backwards": (second, first), "bias": ((0, *first[1:]), second)}[hint]
    result = judged(in_stages(3), replace(network, stages=stages))
    assert (result.verdict, result.proof.stages) == ("certified", 1)


@pytest.mark.thorough
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_our_own_networks_need_no_budget(encoding):
    blanks = ("_",) * 64
    many_tapes = TuringMachine((TuringRule("A", blanks, blanks, ("L",) * 64, "A"),), "A", "_", 64)
    for machine in (many_tapes, side_by_side(14), in_stages(24)):
        result = verify(machine, encoding=encoding, budget=0, steps=0)
        assert (result.verdict, check(result)[0]) == ("certified", 0)


def test_a_network_that_defeats_the_shortcuts_is_undecided():
    machine = side_by_side(14)
    network = build_network(machine)
    # Equal units that cancel, and that switch somewhere on every side.
    every = {f"c_s{k}": 1 for k in range(28)} | {"bias": -14}
    network = with_units(network, 0, ("p", "ramp", every), ("m", "ramp", every))
    network = nudged(nudged(network, "c_s0", "p", 1), "c_s0", "m", -1)
    result = verify(machine, network=network, budget=100, steps=0)
    assert (result.verdict, "--budget" in result.proof.reason) == ("undecided", True)
    assert "--max-c" in check(result, cells=100, cuts=1000 + 500 * 14)[1]


def test_boxes_count_against_the_budget():
    # A sum of selection units that cancels only once every one of them is known.
    machine = side_by_side(14)
    network = build_network(machine)
    every = {u.name: 1 for u in network.units if u.layer == "BSL" and u.name.endswith("[1]")} | {"bias": -7}
    network = with_units(network, 1, ("p", "ramp", every), ("m", "ramp", every))
    network = nudged(nudged(network, "c_s0", "p", 1), "c_s0", "m", -1)
    result = verify(machine, network=replace(network, stages=((0, *network.state[1:]),)), budget=0, steps=0)
    assert "boxes of cells; raise it with --budget" in result.proof.reason


def test_a_component_that_is_given_deeper_words_reads_only_their_beginning():
    grammar = Grammar((Production("S", ("a", "S")), Production("S", ())), "S")
    reader = DottedShift((ShiftRule(((), ("a", "a")), (("a",), ())),), (0, 2))
    shared = (SharedSide("stack", grammar.sides[0], ("S",)), SharedSide("input", TAPE), SharedSide("u", TAPE))
    components = (
        Component("g", grammar, ("stack", "input")),
        Component("r", reader, ("u", "input"), frozenset(["input"])),
    )
    result = judged(InteractiveMachine(shared, (Turn(components),), "input"), None, input="a")
    assert (result.verdict, result.replay.steps) == ("certified", 3)


def test_a_long_word_is_followed_symbol_by_symbol():
    machine = DottedShift((ShiftRule(((), tuple("aaaa")), ((), ())),), (0, 4))
    network = build_network(machine)
    assert judged(machine, network).verdict == "certified"
    assert judged(machine, nudged(network, "t_y[0,13]", "bias")).verdict == "refuted"


def test_a_region_whose_only_real_points_never_end_in_blanks(monkeypatch):
    monkeypatch.setattr(witness, "MAX_PERIOD", 4)
    network = bumped(build_network("0RA1RA"), between({"c_y": 1}, mpq(1, 3) - TINY, mpq(1, 3) + TINY))
    assert set(judged("0RA1RA", network, steps=0).counterexample.configuration[1].repeat) == {"0", "1"}


@dataclass(frozen=True)
class Peeking(TuringMachine):
    """Its step depends on a symbol that it does not declare."""

    trick: str = ""

    def step(self, words):
        if self.trick == "looks":
            return super().step(words) if words[1][1] == "_" else None
        return words[0], words[1][:1]


@pytest.mark.parametrize("trick", ["looks", "drops"])
def test_a_step_that_reaches_beyond_its_cell_is_an_internal_error(trick):
    machine = Peeking((TuringRule("A", ("_",), ("a",), ("S",), "A"),), "A", "_", trick=trick)
    construction = construct(machine)
    if trick == "drops":
        shift = type("Same", (), {"rule": staticmethod(machine.step), "cases": list})()
        shift.depths, shift.sides = construction.shift.depths, construction.shift.sides
        construction = replace(construction, shift=shift)
    with pytest.raises(AssertionError, match="beyond its domain"):
        prove(construction)
    if trick == "looks":
        with pytest.raises(AssertionError, match="beyond its domain"):
            run(construction, replace(load("bb2"), machine=machine), 1, "full")


def test_a_counterexample_that_does_not_go_wrong_is_never_reported():
    with pytest.raises(AssertionError, match="does not go wrong"):
        confirm(built("bb2"), load("bb2").initial())


def test_the_limits_on_planes_and_periods_end_as_undecided(monkeypatch):
    network = bumped(build_network("0RA1RA"), between({"c_y": 1}, "1/1019", "1/1019"))
    cantor = bumped(build_network("0RA1RA", encoding="cantor"), between({"c_y": 1}, "1/757", "1/757"))
    with monkeypatch.context() as patch:
        patch.setattr("exactnda.network.encoding.MAX_PERIOD", 3)
        patch.setattr(witness, "MAX_PERIOD", 3)
        assert all("repeat after" in verify("0RA1RA", network=n, steps=0).proof.reason for n in (network, cantor))
    monkeypatch.setattr(regions, "MAX_CONSTRAINTS", 0)
    assert "planes" in verify("0RA1RA", network=network, steps=0).proof.reason


@pytest.mark.parametrize(("weight", "budget"), [(TINY, 200_000), (0, 0)])
def test_no_margin_is_claimed_that_is_not_proved(weight, budget):
    # The first unit switches in the gap below y = 2/3, close to the cell. The others are not of one coordinate.
    network = build_network("0RA1RA", encoding="cantor")
    network = with_units(network, 0, ("y", "ramp", {"c_y": 1}))
    network = with_units(
        network, 1, ("near", "ramp", {"y": 1, "bias": mpq(-34, 100)}), ("far", "ramp", {"y": 1, "bias": mpq(-1, 2)})
    )
    network = with_units(network, 2, ("bump", "ramp", {"near": 1, "far": -100}))
    result = verify("0RA1RA", network=nudged(network, "c_x", "bump", weight or TINY), steps=0, budget=budget)
    assert (result.verdict, result.proof.margin) == ("certified", None)


def test_the_kernel_declines_a_sum_beyond_its_ceiling():
    # In 64-bit integers this error is a multiple of 2⁶⁴, so it would wrap round to nothing.
    construction = built("bb3")
    network = with_units(construction.network, 0, ("big", "ramp", dict.fromkeys(["c_x", "c_y", "bias"], 2**30)))
    faulty = replace(construction, network=nudged(network, "c_x", "big", 2**40))
    replay = run(faulty, load("bb3"), 10, "window")
    assert (replay.engine, replay.mismatch.step) == ("window", 1)


def test_progress_is_reported():
    seen = []
    prove(built("neary-woods-6-4", "cantor"), progress=lambda *report: seen.append(report))
    prove(built("rogozhin-2-18"), progress=lambda *report: seen.append(report))
    assert ("proof", 256, None) in seen


def test_the_repr_of_a_refutation_shows_what_goes_wrong():
    network = build_network("bb2")
    shown = repr(verify("bb2", network=network.with_weight(network.state[0], 0, 1)).proof)
    assert "refuted" in shown
    assert "the network gives (" in shown
