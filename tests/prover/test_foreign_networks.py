"""Networks that we did not build, judged by the prover, the independent checker and z3."""

import random
from collections import Counter
from dataclasses import replace

import pytest
import z3
from gmpy2 import mpq
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exactnda import InputError, build_network, load, verify
from exactnda.machines.words import Side
from exactnda.network import nda_to_network, step
from exactnda.network.construction import construct
from exactnda.network.encoding import Encoding
from exactnda.network.nda import shift_to_nda
from exactnda.verification.smt import claim_to_smt
from tests.helpers import TINY, built, check, judged, nudged, rewired, unit, with_units
from tests.strategies import CLASSES, encodings, turing_machines, with_tape


def solver_says(construction):
    solver = z3.Solver()
    solver.from_string(claim_to_smt(construction))
    return str(solver.check())


@pytest.mark.thorough
def test_every_tiny_change_to_bb5():
    network, verdicts, thresholds = build_network("bb5"), Counter(), 0
    for target, source, _ in network.weights():
        for amount in (TINY, -TINY):
            result = judged("bb5", nudged(network, target, source, amount), steps=0)
            verdicts[result.verdict] += 1
            inner = network.units[target].layer == "BSL" and not network.units[target].name.endswith("[0]")
            thresholds += inner and result.verdict == "certified"
    assert verdicts == {"refuted": 521, "certified": 147}
    assert thresholds == 8


@pytest.mark.guard
def test_a_moved_threshold_needs_a_long_counterexample_and_is_blamed():
    result = judged("bb5", nudged(build_network("bb5"), "b_y[1]", "bias"))
    assert 95 <= len(result.counterexample.configuration[1].symbols) <= 115
    assert [name for _, name in result.counterexample.blame] == ["b_y[1]"]
    assert result.replay.mismatch is None


@pytest.mark.guard
def test_blame_does_without_names():
    network = nudged(build_network("bb2"), "t_x[0,0]", "bias")
    nameless = replace(network, units=tuple(u._replace(name="") for u in network.units))
    assert unit(network, "t_x[0,0]") in dict(judged("bb2", nameless).counterexample.blame)


@pytest.mark.parametrize("engine", ["full", "window"])
@pytest.mark.parametrize("name", ["bb4", "garden-path"])
def test_units_in_another_order(name, engine):
    network = build_network(name)
    order = random.Random(1).sample(range(len(network.units)), len(network.units))
    result = judged(name, rewired(network, order), engine=engine)
    assert (result.verdict, result.replay.engine) == ("certified", engine)


def test_another_numbering():
    construction = built("minsky-7-4")
    left, right = construction.encoding.sides
    encoding = Encoding("goedel", (Side((left.head[0][::-1],), tuple("0Ay1")), Side((), tuple("0yA1"))))
    network = nda_to_network(shift_to_nda(construction.shift, encoding))
    for engine in ("full", "window"):
        result = judged("minsky-7-4", network, steps=2000, engine=engine)
        assert (result.verdict, result.replay.steps, result.replay.nonblank) == ("certified", 1869, 16)
    assert judged("minsky-7-4", replace(network, encoding=construction.encoding)).verdict == "refuted"
    with pytest.raises(InputError, match="must have the digit 0"):
        verify("minsky-7-4", network=replace(network, encoding=Encoding("goedel", (left, Side((), right.tail[::-1])))))


@pytest.mark.parametrize(
    ("factor", "verdict"), [("3", "certified"), ("1000001/1000000", "certified"), ("1/2", "refuted")]
)
def test_another_h(factor, verdict):
    network = build_network("bb4")

    def rescaled(source, value):
        if network.units[source].layer == "BSL":
            return value * mpq(factor)
        return value + network.h * (1 - mpq(factor)) if source == 0 else value

    inputs = tuple(
        tuple((s, rescaled(s, w)) for s, w in terms) if u.layer == "LTL" else terms
        for u, terms in zip(network.units, network.inputs, strict=True)
    )
    assert judged("bb4", replace(network, inputs=inputs)).verdict == verdict


@pytest.mark.parametrize(("name", "verdict"), [("bb3", "certified"), ("bb5", "refuted")])
def test_weights_rounded_to_decimals(name, verdict):
    # With four states every weight is a short binary fraction; with six, thirds are lost.
    network = build_network(name)
    inputs = tuple(tuple((s, mpq(round(w * 10**8), 10**8)) for s, w in terms) for terms in network.inputs)
    assert judged(name, replace(network, inputs=inputs)).verdict == verdict


@pytest.mark.parametrize("encoding", ["goedel", "cantor", "dyadic", "cylinder"])
@pytest.mark.parametrize(("error", "verdict"), [(0, "certified"), (TINY, "refuted")])
@pytest.mark.guard
def test_an_extra_layer_that_cuts_cells_obliquely(encoding, error, verdict):
    # R(x − y) − R(y − x) − x + y is zero everywhere.
    halves = ("p", "ramp", {"c_x": 1, "c_y": -1}), ("m", "ramp", {"c_x": -1, "c_y": 1})
    network = with_units(build_network("bb2", encoding=encoding), 0, *halves)
    for source, amount in (("p", 1), ("m", -1 + error), ("c_x", -1), ("c_y", 1)):
        network = nudged(network, "c_x", source, amount)
    assert judged("bb2", network).verdict == verdict


@pytest.mark.guard
def test_an_error_at_one_endless_configuration_is_found():
    edges = ("above", "heaviside", {"c_y": 3, "bias": -1}), ("below", "heaviside", {"c_y": -3, "bias": 1})
    network = with_units(build_network("bb2"), 0, *edges)
    network = with_units(network, 1, ("spike", "ramp", {"above": 1, "below": 1, "bias": -1}))
    example = judged("bb2", nudged(network, "c_x", "spike")).counterexample
    assert example.configuration[1].take(6) == tuple("010101")
    assert set(example.to_json()["repeat"][1]) == {"0", "1"}


@pytest.mark.parametrize(("centre", "verdict"), [("1/6", "certified"), ("1/4", "refuted")])
@pytest.mark.guard
def test_an_error_in_a_cantor_gap_is_harmless(centre, verdict):
    low, high = mpq(centre) - mpq(1, 100), mpq(centre) + mpq(1, 100)
    bump = ("up", "heaviside", {"c_y": 1, "bias": -low}), ("down", "heaviside", {"c_y": 1, "bias": -high})
    network = with_units(build_network("bb2", encoding="cantor"), 0, *bump)
    assert judged("bb2", nudged(nudged(network, "c_x", "up"), "c_x", "down", -TINY)).verdict == verdict


@pytest.mark.parametrize("encoding", ["goedel", "cantor"])
@pytest.mark.guard
def test_a_counterexample_is_finite_wherever_one_is(encoding):
    network = build_network("bb2", encoding=encoding)
    edge = mpq(1, 9) - TINY, mpq(1, 9) + TINY
    bump = ("up", "heaviside", {"c_y": 1, "bias": -edge[0]}), ("down", "heaviside", {"c_y": 1, "bias": -edge[1]})
    network = nudged(nudged(with_units(network, 0, *bump), "c_x", "up"), "c_x", "down", -TINY)
    assert judged("bb2", network).counterexample.to_json()["repeat"] == [["0"], ["0"]]


@pytest.mark.guard
def test_a_sliver_beside_a_cylinders_corner_does_not_use_up_the_budget():
    # The first suspect region, 0 < x < 10⁻³⁰·x_upper, looks the same at every scale and holds no word.
    network = nudged(build_network("0RA1LA", encoding="cylinder"), "c_x", "c_x_upper", -TINY)
    assert judged("0RA1LA", network, budget=1000).verdict == "refuted"


@pytest.mark.guard
def test_between_the_states_of_a_finite_state_machine_nothing_matters():
    network = build_network("even-ones")
    assert judged("even-ones", nudged(network, "b_x[1]", "bias", mpq(1, 3))).verdict == "certified"
    assert judged("even-ones", nudged(network, "b_x[1]", "bias", -TINY)).verdict == "refuted"


def test_stages_that_cancel_each_others_errors_are_certified_as_a_whole():
    network = build_network("garden-path")
    shifted = nudged(nudged(network, "CL2.c_input", "bias", 1), "CL3.c_input", "bias", -1)
    assert [judged("garden-path", n).proof.stages for n in (network, shifted)] == [3, 1]


@pytest.mark.guard
def test_a_spent_budget_is_undecided_and_says_so():
    result = verify("bb5", network=nudged(build_network("bb5"), "b_y[1]", "bias"), budget=0, steps=0)
    assert result.verdict == "undecided"
    assert "--budget" in result.proof.reason


@pytest.mark.parametrize("kind", CLASSES)
@settings(max_examples=settings().max_examples // 4)
@given(data=st.data(), encoding=encodings)
def test_the_checker_reads_random_machines_as_we_do(kind, data, encoding):
    result = verify(data.draw(CLASSES[kind]), encoding=encoding, steps=40)
    status, message = check(result)
    assert status == 0, message


def test_z3_on_minsky():
    construction = built("minsky-7-4")
    assert solver_says(construction) == "unsat"
    assert solver_says(replace(construction, network=nudged(construction.network, "t_y[22,3]", "bias"))) == "sat"


@st.composite
def mutated(draw, network):
    index = st.integers(0, len(network.units) - 1)
    amount = st.sampled_from([TINY, -TINY, mpq(1, 7), mpq(-1, 7), mpq(1), mpq(-1)])
    kind = draw(
        st.sampled_from(["weight"] * 4 + ["synapse", "synapse", "cut", "activation", "schedule", "state", "encoding"])
    )
    if kind in ("weight", "cut"):
        target, source, value = draw(st.sampled_from(list(network.weights())))
        return nudged(network, target, source, draw(amount) if kind == "weight" else -value)
    if kind == "synapse":
        return nudged(network, draw(index), draw(st.sampled_from([0, *network.state]) | index), draw(amount))
    if kind == "activation":
        n, units = draw(index), list(network.units)
        units[n] = units[n]._replace(activation=draw(st.sampled_from(["ramp", "heaviside", "one"])))
        return replace(network, units=tuple(units))
    if kind == "schedule":
        n = draw(st.sampled_from(network.state) | index)
        groups = [tuple(u for u in group if u != n) for group in network.schedule]
        groups.insert(draw(st.integers(0, len(groups))), draw(st.sampled_from([(n,), (n,), ()])))
        return replace(network, schedule=tuple(groups))
    if kind == "state":
        return replace(network, state=tuple(draw(st.permutations(network.state))))
    sides = tuple(
        Side(
            tuple(tuple(draw(st.permutations(a))) for a in side.head),
            (side.blank, *draw(st.permutations(side.tail[1:]))),
        )
        for side in network.encoding.sides
    )
    other = "cylinder" if network.encoding.corners == 2 else draw(st.sampled_from(["goedel", "cantor", "dyadic"]))
    return replace(network, encoding=Encoding(other, sides))


@pytest.mark.thorough
@pytest.mark.parametrize("encoding", ["goedel", "cantor", "dyadic", "cylinder"])
@pytest.mark.parametrize(
    "documents", [with_tape(turing_machines(2, 3)), CLASSES["finite-state"] | CLASSES["grammar"]], ids=["tape", "input"]
)
@given(data=st.data())
def test_prover_checker_and_z3_never_contradict_each_other(documents, encoding, data):
    document = data.draw(documents)
    network = construct(document.machine, encoding).network
    try:
        for _ in range(data.draw(st.integers(1, 3))):
            network = data.draw(mutated(network))
    except InputError:
        assume(False)
    result = judged(document, network)
    answer = solver_says(result.construction)
    if answer == "unsat" or network.encoding.kind == "goedel":
        assert result.verdict == {"unsat": "certified", "sat": "refuted"}[answer]
    window = verify(document, network=network, steps=12, engine="window").replay
    assert replace(window, engine="", notes=()) == replace(result.replay, engine="", notes=())


@pytest.mark.guard
def test_the_cantor_margin_is_right_and_tight():
    result = verify("bb2", encoding="cantor", steps=0)
    margin, network, construction = result.proof.margin, result.network, result.construction
    assert margin == mpq(1, 60)  # A quarter of a cell of x, which is 1/5 · 1/3 wide.
    corner = construction.encoding.encode(load("bb2").with_input("11", 1).initial())
    branch = construction.nda.branch_at(corner)
    for distance, selected in ((margin, True), (margin + TINY, False)):
        point = (corner[0] - distance, corner[1])
        expected = tuple(max(slope * x + offset, 0) for (slope, offset), x in zip(branch, point, strict=True))
        assert (step(network, point) == expected) == selected


@pytest.mark.guard
def test_a_network_with_its_own_names_and_numbering_is_blamed_without_a_model():
    network = build_network("bb2")
    left, right = network.encoding.sides
    renumbered = Encoding("goedel", (Side((left.head[0][::-1],), left.tail), right))
    units = tuple(unit._replace(name=f"n{n}") for n, unit in enumerate(network.units))
    result = verify("bb2", network=replace(network, encoding=renumbered, units=units), steps=0)
    assert result.verdict == "refuted"
    assert {index for index, _ in result.counterexample.blame} & set(network.state)
