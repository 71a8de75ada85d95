import pytest

from exactnda import plot, report, verify
from exactnda.reports import cells
from exactnda.reports.figures.plotting import KINDS
from exactnda.reports.floats.shadow import selection_units


def sizes(machine, **options):
    found = report(machine, steps=0, **options).to_json()
    return found, {row.pop("construction"): row for row in found["constructions"]}


@pytest.fixture(scope="module")
def five_tapes(tmp_path_factory):
    path = tmp_path_factory.mktemp("tapes") / "five.toml"
    rules = [
        [f"q{n}", [a] * 5, [b] * 5, list("LRLRL"), f"q{n + 1}"] for n, (a, b) in enumerate(["_a", "bc", "de", "fg"])
    ]
    path.write_text(
        f'format="exactnda-machine"\nversion=1\nclass="turing"\ntapes=5\nstart="q0"\nblank="_"\nrules={rules}'
    )
    return verify(path, construction="compact")


def test_either_report_has_the_sizes_of_both():
    (paper, first), (compact, second) = sizes("minsky-7-4"), sizes("minsky-7-4", construction="compact")
    assert (paper["construction"], paper["depth"], compact["construction"]) == ("paper", 3, "compact")
    assert second["paper"] == {"units": 259, "synapses": 1566, "depth": 3, "bits": 12, "proof": "not run"}
    assert first["compact"] | {"proof": "certified"} == second["compact"]
    assert second["compact"]["units"] == compact["units"]["total"] <= 24


def test_cylinders_have_no_compact_network():
    assert sizes("bb2", encoding="cylinder")[1]["compact"]["units"] is None


def test_a_comparison_has_the_compact_layers():
    table = report("minsky-7-4", "bb5", construction="compact", steps=0).tables()[0]
    assert "BSL" not in table.columns
    for row in table.records():
        assert row["units"] == sum(row.get(k, 0) for k in ("MCL", "read", "select", "unpack", "update", "bias"))


def test_billions_of_cells_are_counted_and_not_listed(five_tapes):
    found = report(five_tapes, include="all").to_json()
    paper = found["constructions"][0]
    assert (paper["units"] > 10**9, paper["synapses"]) == (True, None)
    assert len(found["branches"]) == 4 * 10
    assert found["branches_thinned"][0].startswith("Thinned: 4 of ")


def test_thinned_branches_keep_their_numbers(monkeypatch):
    made = report("minsky-7-4", only="branches", construction="compact", steps=0)
    whole = made.to_json()
    monkeypatch.setattr(cells, "MOST_ROWS", 0)
    thinned = made.to_json()["branches"]
    assert not whole["branches_thinned"] and 0 < len(thinned) < len(whole["branches"])
    assert all(row == whole["branches"][row["number"] - 1] for row in thinned)
    assert any("of 112 cells" in note for note in plot("minsky-7-4", "cells", construction="compact").notes)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "cells"])
def test_every_kind_draws_a_compact_result(five_tapes, kind):
    entry = KINDS[kind].entry
    drawn = plot(verify(entry, construction="compact") if entry else five_tapes, kind, trials=2)
    assert drawn.verdict == "certified" and drawn.figure.axes


def test_the_audit_watches_every_digit_that_is_read():
    network = verify("minsky-7-4", encoding="cantor", construction="compact", steps=0).network
    assert {n for n, unit in enumerate(network.units) if unit.layer == "read"} <= set(selection_units(network))
