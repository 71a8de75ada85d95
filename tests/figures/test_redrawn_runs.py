from dataclasses import replace

import pytest

from exactnda import build_network, experiments, plot, verify
from exactnda.figures.modules import at_most, blocks, links

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def blocks_of(result):
    return blocks(result.network, result.construction.machine)


def texts(drawn):
    return [text.get_text() for text in drawn.figure.axes[0].texts]


def active_steps(drawn, band):
    axes = drawn.figure.axes[0]
    names = [text.get_text().partition(" (")[0] for text in axes.get_yticklabels()]
    bounds = [0, *sorted({line.get_ydata()[0] for line in axes.lines}), axes.get_ylim()[0]]
    mesh, n = axes.collections[0], names.index(band)
    tops = mesh.get_coordinates()[:-1, 0, 1]
    rows = mesh.get_array()[(bounds[n] < tops) & (tops < bounds[n + 1])]
    return [step for step, count in enumerate(rows.count(axis=0), 1) if count]


@pytest.mark.parametrize("construction", [None, "compact"])
@pytest.mark.parametrize("name", ["minsky-7-4", "garden-path", "anbn"])
def test_every_unit_but_the_bias_is_in_one_block(name, construction):
    result = verify(name, construction=construction, steps=0)
    for found in (blocks_of(result), at_most(blocks_of(result), 2)):
        assert sorted(n for block in found for n in block.units) == list(range(1, len(result.network.units)))


def test_the_three_layers_are_linked_as_in_the_paper():
    result = verify("minsky-7-4", steps=0)
    found = blocks_of(result)
    assert [(block.name, len(block.units)) for block in found] == [("MCL", 2), ("BSL", 32), ("LTL", 224)]
    assert links(result.network, found) == {(0, 1), (0, 2), (1, 2), (2, 0)}


def test_the_garden_path_shows_its_components_and_stages():
    shown = set(texts(plot("garden-path", "architecture")))
    assert {"s-o", "o-s", "Repair", "Diagnosis: 112 units", "Strategy: 24 units", "stage 3"} <= shown


def test_single_units_are_drawn_only_where_they_are_few():
    result = verify("minsky-7-4", construction="compact", steps=0)
    assert {unit.name for unit in result.network.units[1:]} <= set(texts(plot(result, "architecture")))
    assert "c_x" not in texts(plot("minsky-7-4", "architecture"))


def test_units_without_labels_are_grouped_by_the_schedule():
    network = build_network("bb2")
    bare = replace(network, units=tuple(unit._replace(name="", layer="") for unit in network.units))
    assert [block.name for block in blocks_of(verify("bb2", network=bare))] == ["state", "group 1", "group 2"]


@pytest.mark.parametrize(("sentence", "repairs"), [("o s", [5]), ("s o", [])])
def test_the_repair_is_seen_only_on_the_garden_path(sentence, repairs):
    assert active_steps(plot("garden-path", "activations", input=sentence), "Repair LTL") == repairs


def test_the_gait_shows_the_three_layers():
    axes = plot("cpg", "gait").figure.axes[0]
    assert [text.get_text() for text in axes.get_yticklabels()] == ["MCL (2)", "BSL (6)", "LTL (16)"]


def test_the_marks_follow_the_run():
    assert experiments.parsing("o s").marks == {"diagnosis": 4, "repair": 5}
    assert experiments.parsing("s o").marks == {}
    shown = texts(plot("garden-path", "erp", trials=2, steps=4))
    assert "diagnosis" in shown
    assert "repair" not in shown
