"""The dyadic encoding and linear units. `judged` holds the checker and the prover to one verdict."""

import itertools
from dataclasses import replace

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from exactnda import build_network, verify
from exactnda.machines import AutomatonRule, FiniteStateMachine
from tests.helpers import TINY, check, judged, nudged, with_units

ENCODINGS = ["goedel", "cantor", "dyadic", "cylinder"]
THREE_STATES = FiniteStateMachine(tuple(AutomatonRule(p, ("a",), q) for p, q in ("pq", "qr", "rp")), "p")


def with_activation(network, units, activation):
    changed = (own._replace(activation=activation) if n in units else own for n, own in enumerate(network.units))
    return replace(network, units=tuple(changed))


def with_linear_state(network):
    return with_activation(network, network.state, "linear")


def wrong_between(network, source, low, high):
    """The network with an error in x wherever low ≤ source ≤ high."""
    above = "above", "heaviside", {source: 1, "bias": -mpq(low)}
    below = "below", "heaviside", {source: -1, "bias": mpq(high)}
    network = with_units(network, 0, above, below)
    network = with_units(network, 1, ("both", "ramp", {"above": 1, "below": 1, "bias": -1}))
    return nudged(network, "c_x", "both")


@pytest.mark.guard
@pytest.mark.parametrize("construction", ["paper", "compact"])
@pytest.mark.parametrize("name", ["bb4", "copy-tape", "even-ones", "cpg", "anbncn", "brackets", "garden-path"])
def test_dyadic_networks_hold_and_faulty_ones_fail(name, construction):
    result = verify(name, encoding="dyadic", construction=construction, steps=200)
    status, words = check(result)
    assert status == 0, words
    assert words.splitlines()[1].endswith("is one step of the machine on every configuration.")
    faulty = nudged(result.network, result.network.state[-1], "bias")
    assert judged(name, faulty, steps=0).verdict == "refuted"


@pytest.mark.guard
@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [
        # Two symbols have the digits 0 and 1 in base 4. So 0111... is 1/12, 1000... is 1/4, and 111... is 1/3.
        (mpq(1, 12) + TINY, mpq(1, 4) - TINY, "certified"),
        (mpq(1, 12), mpq(1, 4) - TINY, "refuted"),
        (mpq(1, 12) + TINY, mpq(1, 4), "refuted"),
        (mpq(1, 3) + TINY, 2, "certified"),
        (mpq(1, 3), 2, "refuted"),
        # The same gap inside a cell, behind the symbols 1 and 0.
        (mpq(49, 192) + TINY, mpq(17, 64) - TINY, "certified"),
        (mpq(49, 192), mpq(17, 64) - TINY, "refuted"),
        (mpq(49, 192) + TINY, mpq(17, 64), "refuted"),
        ("1/15", "1/15", "refuted"),
        ("1/14", "1/14", "certified"),
    ],
)
def test_an_error_matters_exactly_if_a_dyadic_side_has_it(low, high, verdict):
    network = wrong_between(build_network("0RA1RA", encoding="dyadic"), "c_y", low, high)
    assert judged("0RA1RA", network, steps=0).verdict == verdict


@pytest.mark.guard
@pytest.mark.parametrize(
    ("machine", "low", "high", "verdict"),
    [
        # Three states have base 4, and nothing follows them.
        (THREE_STATES, "1/2", "1/2", "refuted"),
        (THREE_STATES, mpq(1, 2) + TINY, 2, "certified"),
        (THREE_STATES, TINY, mpq(1, 4) - TINY, "certified"),
        # Four states have base 4 too. The last one, and then ones for ever, is 3/4 + 1/12.
        ("bb3", "5/6", 2, "refuted"),
        ("bb3", mpq(5, 6) + TINY, 2, "certified"),
    ],
)
def test_a_leading_position_has_its_own_base(machine, low, high, verdict):
    network = wrong_between(build_network(machine, encoding="dyadic"), "c_x", low, high)
    assert judged(machine, network, steps=0).verdict == verdict


@pytest.mark.guard
def test_a_dyadic_run_may_read_top_symbols_for_ever():
    status, words = check(verify("0RA1RA", encoding="dyadic", repeat="1", steps=50))
    assert (status, "(1)*" in words) == (0, True)


@pytest.mark.guard
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_linear_last_layer_does_not_hide_what_is_negative(encoding):
    network = build_network("0RA1RA", encoding=encoding)
    assert judged("0RA1RA", with_linear_state(network)).verdict == "certified"
    # The input of this automaton is one blank for ever, so y is 0 before and after each step.
    machine = FiniteStateMachine((AutomatonRule("p", (), "q"),), "p")
    negative = nudged(build_network(machine, encoding=encoding), "c_y", "bias", -TINY)
    assert judged(machine, negative).verdict == "certified"
    assert judged(machine, with_linear_state(negative)).verdict == "refuted"


@pytest.mark.guard
@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(("activation", "verdict"), [("ramp", "certified"), ("linear", "refuted")])
@pytest.mark.parametrize("reader", ["ramp", "heaviside", "linear"])
def test_a_hidden_linear_unit_may_be_negative(reader, activation, verdict, encoding):
    # The kink lies inside a cell, so only bounds are known of the unit that reads it.
    network = build_network("0RA1RA", encoding=encoding)
    network = with_units(network, 0, ("kink", "ramp", {"c_y": -1, "bias": mpq(1, 100)}))
    network = with_units(network, 1, ("minus", activation, {"kink": -1}))
    threshold = {"bias": -TINY} if reader == "heaviside" else {}
    network = with_units(network, 2, ("reader", reader, {"minus": -1, **threshold}))
    assert judged("0RA1RA", nudged(network, "c_x", "reader"), steps=0).verdict == verdict


@pytest.mark.guard
@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(("error", "verdict"), [(0, "certified"), (TINY, "refuted")])
def test_linear_units_that_cancel(error, verdict, encoding):
    # R(x − y) − R(y − x) is x − y everywhere.
    halves = ("p", "ramp", {"c_x": 1, "c_y": -1}), ("m", "ramp", {"c_x": -1, "c_y": 1})
    network = with_units(build_network("bb2", encoding=encoding), 0, *halves)
    network = with_units(network, 1, ("d", "linear", {"p": 1, "m": error - 1}), ("e", "linear", {"c_x": -1, "c_y": 1}))
    network = nudged(nudged(network, "c_x", "d", 1), "c_x", "e", 1)
    assert judged("bb2", network, steps=0).verdict == verdict


@pytest.mark.guard
def test_linear_layers_between_stages():
    network = build_network("garden-path", encoding="dyadic")
    layers = {*network.state, *itertools.chain(*network.stages)}
    linear = with_activation(network, layers, "linear")
    assert "on 585 cells" in check(verify("garden-path", network=linear))[1]
    assert judged("garden-path", nudged(linear, "CL2.c_input", "bias", -TINY), steps=0).verdict == "refuted"


@pytest.mark.guard
def test_a_linear_unit_that_reaches_past_a_stage_is_not_overlooked():
    network = with_units(build_network("garden-path"), 0, ("past", "linear", {"c_input": -1}))
    assert judged("garden-path", nudged(network, "CL3.c_input", "past"), steps=0).verdict == "refuted"


@pytest.mark.parametrize("encoding", ["goedel", "cantor", "dyadic"])
@settings(max_examples=settings().max_examples // 2)
@given(data=st.data())
def test_checker_and_prover_agree_on_random_extra_layers(encoding, data):
    machine = data.draw(st.sampled_from(["0RA1RA", "1RA2LA0RA", "even-ones", THREE_STATES]))
    network = build_network(machine, encoding=encoding)
    weights = st.sampled_from([1, -1, 2, -3]) | st.fractions(-1, 1, max_denominator=48).filter(bool)
    sources = ["bias", data.draw(st.sampled_from(["c_x", "c_y"]))]
    for layer in range(data.draw(st.integers(1, 3))):
        activation = data.draw(st.sampled_from(["linear", "ramp", "heaviside"]))
        terms = data.draw(st.dictionaries(st.sampled_from(sources), weights, min_size=1))
        network = with_units(network, layer, (f"extra{layer}", activation, terms))
        sources.append(f"extra{layer}")
    network = nudged(network, "c_y", sources[-1], data.draw(st.sampled_from([TINY, -TINY])))
    judged(machine, with_linear_state(network) if data.draw(st.booleans()) else network, steps=0)
