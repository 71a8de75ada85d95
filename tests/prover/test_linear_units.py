"""Networks with linear units, and dyadic networks that err only in a gap or only on an endless side."""

from dataclasses import replace

import pytest
from gmpy2 import mpq

from exactnda import build_network, read_network, verify, write_network
from exactnda.machines import AutomatonRule, FiniteStateMachine
from exactnda.network import Unit, network_to_json
from exactnda.verification.smt import claim_to_smt

pytestmark = pytest.mark.guard


def linear_last_layer(network):
    units = tuple(u._replace(activation="linear") if n in network.state else u for n, u in enumerate(network.units))
    return replace(network, units=units)


def with_unit(network, activation, terms, coordinate, weight):
    """One more unit, updated just before the state and added to one of its coordinates."""
    n, schedule = len(network.units), network.schedule
    grown = replace(
        network,
        units=(*network.units, Unit("extra", "", activation)),
        inputs=(*network.inputs, tuple((source, mpq(w)) for source, w in terms)),
        schedule=(*schedule[:-1], (n,), schedule[-1]),
    )
    return grown.with_weight(network.state[coordinate], n, weight)


def solved(result):
    z3 = pytest.importorskip("z3")
    solver = z3.Solver()
    solver.from_string(claim_to_smt(result.construction))
    return str(solver.check())


@pytest.mark.parametrize("engine", ["full", "window"])
@pytest.mark.parametrize("encoding", ["goedel", "dyadic"])
def test_negative_values_pass_through_linear_units(encoding, engine, tmp_path):
    network = linear_last_layer(build_network("bb3", encoding=encoding))
    first = network.schedule[-2][0]
    negated = with_unit(network, "linear", [(first, -3), (0, -1)], 0, "-1/3").with_weight(network.state[0], first, 0)
    result = verify("bb3", network=negated.with_weight(network.state[0], 0, "-1/3"), engine=engine)
    assert (result.verdict, result.replay.outcome, solved(result)) == ("certified", "halted", "unsat")
    write_network(result.network, tmp_path / "network.json")
    assert read_network(tmp_path / "network.json") == result.network


def test_a_last_layer_that_only_its_ramp_saves_is_refuted_when_linear():
    """With one state, x is always 0. A ramp hides what is taken from it."""
    machine = FiniteStateMachine((AutomatonRule("q", ("a",), "q"),), start="q", accept=frozenset("q"))
    network = build_network(machine, encoding="dyadic")
    sinking = network.with_weight(network.state[0], 0, -1)
    assert verify(machine, "a", network=sinking).verdict == "certified"
    result = verify(machine, "a", network=linear_last_layer(sinking), engine="window")
    assert (result.proof.verdict, result.replay.mismatch.step, solved(result)) == ("refuted", 1, "sat")


@pytest.mark.parametrize(("kink", "verdict"), [("2/3", "certified"), ("666666/1000000", "refuted")])
def test_a_dyadic_side_reaches_its_top_and_no_further(kink, verdict):
    """Three symbols in base 4 reach 0.222… = 2/3."""
    network = build_network("even-ones", encoding="dyadic")
    result = verify("even-ones", network=with_unit(network, "ramp", [(network.state[1], 1), (0, -mpq(kink))], 0, 1))
    assert (result.verdict, solved(result)) == (verdict, "unsat" if verdict == "certified" else "sat")


def test_a_fault_inside_a_dyadic_gap_is_harmless():
    """After the digit 0, the values from 2/12 to 1/4 encode nothing. After 00, those from 2/48 to 1/16."""
    network = build_network("even-ones", encoding="dyadic")

    def tent(low, high):
        bumped = network
        for kink, weight in ((low, 1), ((low + high) / 2, -2), (high, 1)):
            bumped = with_unit(bumped, "ramp", [(network.state[1], 1), (0, -kink)], 0, weight)
        return verify("even-ones", network=bumped).verdict

    assert tent(mpq(2, 48), mpq(1, 16)) == "certified"
    assert tent(mpq(2, 49), mpq(1, 16)) == tent(mpq(2, 48), mpq(1, 15)) == "refuted"


def test_only_what_is_new_takes_version_2():
    networks = build_network("bb2"), build_network("bb2", encoding="dyadic"), linear_last_layer(build_network("bb2"))
    assert [network_to_json(network)["version"] for network in networks] == [1, 2, 2]
