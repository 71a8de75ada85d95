import json
from dataclasses import replace

import gmpy2
import pytest

from exactnda import build_network, float_audit, trace, verify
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
    ("name", "encoding"),
    [("minsky-7-4", "goedel"), ("bb4", "goedel"), ("bb3", "cantor"), ("brackets", "cylinder"), ("bb4", "dyadic")],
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


def unlabelled(network):
    return replace(network, units=tuple(unit._replace(layer="") for unit in network.units))


@pytest.mark.parametrize("construction", ["paper", "compact"])
@pytest.mark.parametrize("disguise", [lambda network: network, unlabelled])
def test_a_dyadic_run_takes_a_wrong_cell_only_once_its_point_is_off(construction, disguise):
    network = disguise(build_network("minsky-7-4", encoding="dyadic", construction=construction))
    audit = float_audit("minsky-7-4", network=network, steps=400)
    for run in audit.runs:
        assert run.first_difference < run.first_wrong_cell
        # The narrowest gap between cells is 1/512 wide, and switches lie in its middle half.
        assert run.errors[run.first_wrong_cell - 1] >= 2**-11
        assert max(run.errors[: run.first_wrong_cell - 1], default=0) < 1 / 4


def test_an_unlabelled_network_within_its_capacity_takes_no_wrong_cell():
    run = float_audit("bb4", network=unlabelled(build_network("bb4", encoding="dyadic"))).runs[2]
    assert (run.first_difference, run.first_wrong_cell, len(run.errors)) == (None, None, 108)


@pytest.mark.parametrize("format", ["text", "markdown", "latex", "csv"])
def test_the_capacity_comes_before_what_was_measured(cli, format):
    _, out, _ = cli("audit", "even-ones", "--input", "11", "--encoding", "dyadic", "--format", format)
    words = " ".join(out.split())
    assert words.index("22 symbols in float64") < words.index("Steps of a run") < words.index("exact in all three")
    assert format == "csv" or words.index("proved exact") < words.index("Float audit")


def test_a_failing_float_run_is_not_called_certified(cli):
    code, out, _ = cli("audit", "even-ones", "--input", "11")
    assert code == 0
    assert out.startswith("No length is proved exact")
    assert "try --encoding dyadic" in " ".join(out.split())
    assert out.splitlines()[-1].startswith(
        "This run is not exact in float16 or float32 or float64. Verdict: certified, for exact arithmetic only"
    )


def test_the_capacity_in_json(cli):
    found = [json.loads(cli("audit", "bb4", "--json", "--encoding", kind)[1]) for kind in ("dyadic", "cantor")]
    assert [audit["capacity"] for audit in found] == [{"float32": 4, "float64": 18}, {"float32": None, "float64": None}]
