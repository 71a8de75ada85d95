import pytest

from exactnda import report


@pytest.mark.parametrize("format", ["text", "markdown", "latex", "csv"])
def test_a_report_gives_the_plain_rnn_or_says_what_it_needs(format):
    assert "plain RNN ticks" in report("cpg", encoding="cantor", steps=0).render(format)
    assert "ramps only" in report("cpg", steps=0).render(format)


def test_the_units_and_ticks_are_in_json_and_in_a_comparison():
    made = report("cpg", "minsky-7-4", encoding="dyadic", steps=0)
    assert [m["rnn"] for m in made.to_json()["machines"]] == [{"units": 34, "ticks": 4}, {"units": 294, "ticks": 4}]
    assert [(row["rnn_units"], row["rnn_ticks"]) for row in made.tables()[0].records()] == [(34, 4), (294, 4)]
    without = report("cpg", "bb2", steps=0)
    assert without.to_json()["machines"][0]["rnn"] is None and "rnn_units" not in without.tables()[0].columns


@pytest.mark.parametrize("machine", ["bb2", "anbn", "garden-path"])
def test_the_formula_counts_a_dyadic_network(machine):
    found = report(machine, encoding="dyadic", steps=0, include="numbering").to_json()
    assert found["layers"][1]["formula"].startswith("2·")
    assert all(row["digit"] == row["gamma"] and row["base"].bit_count() == 1 for row in found["numbering"])
