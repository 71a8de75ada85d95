"""Small inputs that would hang or fill the memory, and output that must say all that it leaves out."""

import json

import pytest

from exactnda import InputError, build_network, verify
from exactnda.machines import DottedShift, ShiftRule
from exactnda.network.construction import construct
from exactnda.verification.smt import claim_to_smt
from tests.helpers import with_units
from tests.prover.test_planted_faults import in_stages, side_by_side

FLOOD = DottedShift((ShiftRule(((), ()), ((), ("a", "_") * 5)),), (0, 0))


@pytest.mark.parametrize("engine", ["full", "window"])
def test_a_run_that_outgrows_its_memory_ends_as_running(engine):
    replay = verify(FLOOD, steps="all", max_symbols=5000, engine=engine).replay
    assert (replay.outcome, replay.steps) == ("running", 501)
    assert "--max-symbols" in replay.notes[-1]
    with pytest.raises(InputError, match="--max-symbols"):
        verify(FLOOD, steps="all", max_symbols=5000, encoding="cylinder")


@pytest.mark.parametrize("weight", ["1e9000", "1e-9000"])
def test_a_chain_of_extreme_weights_is_refused(weight):
    network, last = build_network("bb2"), "bias"
    for n in range(60):
        network, last = with_units(network, 3 + n, (f"u{n}", "ramp", {last: weight})), f"u{n}"
    with pytest.raises(InputError, match="--max-digits"):
        verify("bb2", network=network)


def test_a_claim_of_too_many_cells_is_not_written():
    assert "check-sat" in claim_to_smt(construct(in_stages(3)))
    with pytest.raises(InputError, match="--max-units"):
        claim_to_smt(construct(side_by_side(20)))


@pytest.mark.parametrize("encoding", ["goedel", "cylinder"])
def test_an_endless_tape_has_no_count_of_cells(cli, encoding):
    result = json.loads(cli("verify", "bb2", "--repeat", "0001", "--encoding", encoding, "--json").out)["replay"]
    assert (result["tape"], result["nonblank"]) == (None, None)


def test_different_starts_never_read_the_same(cli):
    words = ["0" * n + "1" + "0" * (199 - n) for n in (90, 100)]
    starts = [("--input", word) for word in words] + [("--repeat", word) for word in words]
    starts += [("--input", words[0], "--push", f"{step}:right:1") for step in (5, 6)]
    outputs = [cli("verify", "bb2", *start, "--steps", 0).out.partition("network")[0] for start in starts]
    assert len(set(outputs)) == len(starts)
    assert all("(140 more)" in output for output in outputs)
