import json

import gmpy2
import pytest

from exactnda import float_audit, trace, verify
from exactnda.network import activations


def float_step(network, point, context):
    """A plain loop in MPFR, which shares no arithmetic with the audit."""
    values = [int(unit.activation == "one") for unit in network.units]
    for n, value in zip(network.state, point, strict=True):
        values[n] = value
    for n in (n for group in network.schedule for n in group):
        total = gmpy2.mpfr(0)
        for source, weight in network.inputs[n]:
            total = context.add(total, context.mul(gmpy2.mpfr(weight, 0, context), values[source]))
        values[n] = max(total, 0) if network.units[n].activation == "ramp" else int(total >= 0)
    return values


def plain_audit(network, points, context):
    """The first step whose point differs, and the first with a wrong cell."""
    selectors = [n for n, unit in enumerate(network.units) if unit.layer == "BSL"]
    point, differs = [gmpy2.mpfr(value, 0, context) for value in points[0]], None
    for step, exact in enumerate(points):
        if differs is None and tuple(map(gmpy2.mpq, point)) != exact:
            differs = step
        values, true = float_step(network, point, context), activations(network, exact)
        if step + 1 < len(points) and any((values[n] > 0) != (true[n] > 0) for n in selectors):
            return step + 1 if differs is None else differs, step + 1
        point = [values[n] for n in network.state]
    return differs, None


@pytest.mark.parametrize(
    ("name", "encoding"), [("minsky-7-4", "goedel"), ("bb4", "goedel"), ("bb3", "cantor"), ("brackets", "cylinder")]
)
def test_the_audit_agrees_with_a_plain_loop(name, encoding):
    audit = float_audit(name, encoding=encoding, steps=200)
    points = [shot.network for shot in trace(name, encoding=encoding, steps=200)[0]]
    expected = [plain_audit(audit.result.network, points, gmpy2.ieee(bits)) for bits in (16, 32, 64)]
    assert [(run.first_difference, run.first_wrong_cell) for run in audit.runs] == expected
    assert audit.steps == len(points) - 1


def test_minsky_in_float64_goes_wrong_near_step_191(cli):
    code, out, _ = cli("audit", "minsky-7-4", "--json")
    found = json.loads(out)
    assert (code, found["steps"], found["significand_bits"]) == (0, 1869, None)
    assert abs(found["formats"][2]["first_wrong_cell"] - 191) <= 2
    # The run ends at a denominator of 7·2^92, so it needs at least that many bits.
    assert found["exact_bits"] >= (7 * 2**92).bit_length()
    assert "order of its synapses" in found["summation"]


def test_the_bits_stated_are_enough_for_a_binary_machine():
    machine = "1RA0LB_0LA1LB"
    audit = float_audit(machine, steps=80)
    # After 80 steps to the right, x has one binary digit for the state and 80 for the tape.
    assert audit.exact_bits == 81
    assert [run.first_difference is not None for run in audit.runs] == [True, True, True]
    points = [shot.network for shot in trace(machine, steps=80)[0]]
    context = gmpy2.context(precision=audit.significand_bits)
    assert plain_audit(audit.result.network, points, context) == (None, None)
    assert audit.significand_bits < 100


def test_input_from_outside_reaches_the_float_runs():
    audit = float_audit(verify("cpg", set_unit=["4:c_y:1/2", "9:c_y:3/4"], steps=20))
    assert [(run.first_difference, max(run.errors), len(run.errors)) for run in audit.runs] == [(None, 0, 21)] * 3


def test_a_network_without_layer_names_is_audited_alike(relabelled):
    assert float_audit("bb2", network=relabelled).runs == float_audit("bb2").runs
