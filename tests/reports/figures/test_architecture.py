from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import pytest
from matplotlib.colors import to_hex
from matplotlib.patches import ArrowStyle, FancyArrowPatch, Rectangle
from matplotlib.transforms import Bbox

from exactnda import build_network, plot, verify
from exactnda.reports.figures import architecture
from tests.helpers import with_units
from tests.reports.figures import reading

pytestmark = reading.NO_WARNINGS


class DrawnBlock(NamedTuple):
    box: Bbox
    role: str
    heading: str
    entries: list


def blocks(drawn):
    """Each outlined rectangle by its name, from the top down."""
    axes, roles, found = drawn.figure.axes[0], reading.key_colours(drawn), {}
    assert axes.yaxis_inverted()
    outlined = [patch for patch in axes.patches if isinstance(patch, Rectangle) and patch.get_linewidth()]
    for patch in sorted(outlined, key=lambda patch: patch.get_y()):
        box = patch.get_bbox()
        heading, *entries = [text for text in axes.texts if box.contains(*text.get_position())]
        name = heading.get_text().partition(":")[0]
        assert name not in found
        found[name] = DrawnBlock(box, roles[to_hex(patch.get_facecolor())], heading.get_text(), entries)
    return found


def headings(drawn):
    return [block.heading for block in blocks(drawn).values()]


def arrows(drawn):
    """Each arrow as the blocks at its tail and at its head. An arrow is a line, continued by a patch with the head."""
    axes, boxes = drawn.figure.axes[0], {name: block.box.padded(1e-6) for name, block in blocks(drawn).items()}

    def touched(point):
        (name,) = [name for name, box in boxes.items() if box.contains(*point)]
        return name

    lines = [line.get_xydata() for line in axes.lines if line.get_marker() == "None"]
    heads = [patch for patch in axes.patches if isinstance(patch, FancyArrowPatch)]
    found = []
    for line, head in zip(lines, heads, strict=True):
        assert isinstance(head.get_arrowstyle(), ArrowStyle.CurveFilledB)
        # The public path is that of the finished arrow, which stops short of its target.
        start, tip = head._path_original.vertices
        assert tuple(start) == tuple(line[-1])
        found.append((touched(line[0]), touched(tip)))
    return sorted(found)


def joined(network, block_of):
    """Each (from, to) of two blocks that a synapse joins. The bias is in none."""
    pairs = {
        (block_of(network.units[source]), block_of(network.units[target]))
        for target, synapses in enumerate(network.inputs)
        for source, _ in synapses
        if network.units[source].activation != "one"
    }
    return sorted(pairs)


def test_the_three_layers_are_sized_and_linked_as_in_the_paper():
    result = verify("minsky-7-4", steps=0)
    drawn = plot(result, "architecture")
    assert headings(drawn) == ["MCL: 2 units", "BSL: 32 units", "LTL: 224 units"]
    assert arrows(drawn) == [("BSL", "LTL"), ("LTL", "MCL"), ("MCL", "BSL"), ("MCL", "LTL")]
    assert [block.role for block in blocks(drawn).values()] == ["holds the point", "layer", "layer"]
    assert not any(block.entries for block in blocks(drawn).values())
    axes, synapses = drawn.figure.axes[0], sum(map(len, result.network.inputs))
    assert (axes.get_xlabel(), axes.get_ylabel()) == (f"259 units, {synapses:,} synapses", "order of update")


@pytest.fixture(scope="module")
def compact():
    """A network of few units, with one layer that mixes all three activations, and its figure."""
    mixed = [(f"idle_{activation}", activation, {"c_x": 1}) for activation in ("linear", "ramp", "heaviside")]
    network = with_units(build_network("minsky-7-4", construction="compact"), 0, *mixed)
    return network, plot("minsky-7-4", "architecture", network=network)


def test_few_units_are_listed_in_their_layers_with_the_marks_of_their_activations(compact):
    network, drawn = compact
    key = reading.key(drawn)
    activation = {handle.get_marker(): name.lower() for name, handle in key.items() if hasattr(handle, "get_marker")}
    marks = [(*line.get_xydata()[0], line.get_marker()) for line in drawn.figure.axes[0].lines]
    listed = []
    for name, block in blocks(drawn).items():
        assert block.heading.startswith(f"{name}: {len(block.entries)} unit")
        for entry in block.entries:
            left, line = entry.get_position()
            _, _, marker = max(mark for mark in marks if mark[0] < left and mark[1] == line)
            listed.append((entry.get_text(), name, activation[marker]))
    assert sorted(listed) == sorted(unit for unit in network.units if unit.activation != "one")


def test_synapses_are_arrows_between_layers_and_a_loop_within_one(compact):
    network, drawn = compact
    pairs = joined(network, lambda unit: unit.layer)
    assert arrows(drawn) == [(source, target) for source, target in pairs if source != target]
    looped = {name for name, block in blocks(drawn).items() if block.heading.endswith("↻")}
    assert looped == {source for source, target in pairs if source == target} != set()


@pytest.fixture(scope="module")
def parser():
    """The garden-path network, and its figure."""
    result = verify("garden-path", steps=0)
    return result.network, plot(result, "architecture")


def parser_block(unit):
    """The block of a unit of the garden-path network, by its name."""
    prefix, dot, _ = unit.name.partition(".")
    if not dot:
        return "CL 1"
    if prefix.startswith("CL"):
        return f"CL {prefix.removeprefix('CL')}"
    return f"Meta {unit.layer}" if prefix.startswith("meta") else prefix


def test_components_have_their_sizes_and_their_arrows(parser):
    network, drawn = parser
    for name, block in blocks(drawn).items():
        sizes = Counter(unit.layer for unit in network.units[1:] if parser_block(unit) == name)
        if name in ("s-o", "o-s", "Repair", "Diagnosis", "Strategy"):
            assert block.role == "component"
            assert ", ".join(entry.get_text() for entry in block.entries) == f"BSL {sizes['BSL']}, LTL {sizes['LTL']}"
        else:
            assert block.role == ("holds the point" if name.startswith("CL") else "layer")
        if name not in ("s-o", "o-s", "Repair"):
            assert block.heading == f"{name}: {sizes.total()} units"
    assert arrows(drawn) == [(source, target) for source, target in joined(network, parser_block) if source != target]


def test_blocks_stand_in_their_stages_in_the_order_of_update(parser):
    _, drawn = parser
    axes, found = drawn.figure.axes[0], blocks(drawn)
    stages = {}
    for patch in axes.patches:
        if not patch.get_linewidth():
            box = patch.get_bbox()
            (title,) = [text for text in axes.texts if text.get_rotation() and box.contains(*text.get_position())]
            stages[title.get_text()] = {name for name, block in found.items() if box.overlaps(block.box)}
    assert stages == {
        "stage 1": {"Meta BSL", "s-o", "o-s", "Repair"},
        "stage 2": {"Diagnosis"},
        "stage 3": {"Strategy"},
    }
    upwards = [(source, target) for source, target in arrows(drawn) if found[source].box.y0 >= found[target].box.y0]
    assert upwards == [("CL 4", "CL 1")]


def test_units_without_labels_are_grouped_by_the_schedule():
    network = build_network("bb2")
    bare = replace(network, units=tuple(unit._replace(name="", layer="") for unit in network.units))
    drawn = plot("bb2", "architecture", network=bare)
    assert headings(drawn) == ["state: 2 units", "group 1: 8 units", "group 2: 24 units"]


def test_the_last_block_stands_for_all_further_ones(monkeypatch):
    monkeypatch.setattr(architecture, "MOST_BLOCKS", 2)
    drawn = plot("bb2", "architecture")
    assert headings(drawn) == ["MCL: 2 units", "2 more: 32 units ↻"]
    assert reading.noted(drawn, "the last # blocks are drawn as one") == (2,)
