"""Files that exactnda 0.1.0 wrote, in the formats that it added last. Those of version 1 are with their subjects."""

import shutil

import pytest

from exactnda import load, report, verify
from tests.helpers import SAMPLES

STORED = SAMPLES / "v2"


@pytest.mark.parametrize("name", ["network.json", "network.onnx", "rnn.npz"])
def test_a_stored_network_is_certified(name):
    result = verify("even-ones", "101", network=STORED / name)
    assert (result.verdict, result.network.encoding.kind, result.replay.outcome) == ("certified", "dyadic", "accepted")


def test_a_stored_nondeterministic_automaton_keeps_its_choices():
    outcomes = [verify(load(STORED / "machine.toml"), word).replay.outcome for word in ("ba", "ab")]
    assert outcomes == ["accepted", "rejected"]


def test_a_stored_certificate_holds(cli):
    outcome = cli("check", STORED / "certificate.json")
    assert outcome.code == 0
    assert "a nondeterministic finite automaton with 2 states, 2 input symbols and 3 rules" in outcome.out


@pytest.mark.skipif(not shutil.which("coqc"), reason="Coq is not installed")
def test_a_stored_coq_folder_is_proved(cli):
    outcome = cli("check", STORED / "coq")
    assert outcome.code == 0
    assert outcome.out.startswith("PROVED")
    assert "Acceptance is read off the last state" in outcome.out
    assert "\n  0 2 -> 1\n" in outcome.out
    assert "Note: the folder holds the library of exactnda 0.1.0." in outcome.out


@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("coqc"), reason="Coq is not installed")
def test_stored_coq_data_with_a_legend_is_proved(cli):
    outcome = cli("check", SAMPLES / "v3" / "coq")
    assert (outcome.code, "\n  even 1 -> odd\n" in outcome.out) == (0, True)


def test_a_report_keeps_the_authors_words_in_its_field_wording():
    wording = report("bb2", "anbn", caption="Two", label="tab:two", names=["a", "b"]).wording
    assert (wording.caption, wording.label, list(wording.names)) == ("Two", "tab:two", ["a", "b"])
