from bisect import bisect
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest

from exactnda import plot, verify
from tests.reports.figures import reading
from tests.reports.figures.reading import ColourBar, rectangles, rules, ticks
from tests.reports.figures.reference import layer

pytestmark = reading.NO_WARNINGS


@pytest.fixture(scope="module", params=[("goedel", None), ("cantor", "compact")], ids=["paper", "compact"])
def beaver(request):
    """A network and its figure."""
    encoding, construction = request.param
    result = verify("bb2", encoding=encoding, construction=construction)
    return result.network, plot(result, "weights")


def spans(axes, direction):
    """The stretch of the axis that each layer's name stands in."""
    axis = axes.xaxis if direction == "upright" else axes.yaxis
    found = {}
    for (low, high), (position, label) in zip(pairwise([0, *rules(axes, direction), 1]), ticks(axis), strict=True):
        assert low < position < high
        found[label.partition(" (")[0]] = (low, high)
    return found


def slots(axes, direction, network, most=256):
    """The ends of each unit's row or column: a layer's units share its stretch evenly, in their order."""
    found = {}
    for name, (low, high) in spans(axes, direction).items():
        units = layer(network, name)
        count = min(len(units), most)
        edges = np.linspace(low, high, count + 1)
        for rank, n in enumerate(units):
            slot = rank * count // len(units)
            found[n] = (edges[slot], edges[slot + 1])
    return found


def marks(axes):
    (collection,) = axes.collections
    return list(zip(rectangles(collection), collection.get_array().tolist(), strict=True))


def test_each_weight_is_in_its_sources_column_and_its_targets_row(beaver):
    network, drawn = beaver
    axes = drawn.figure.axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("from layer", "to layer (units)")
    columns, rows = slots(axes, "upright", network), slots(axes, "level", network)
    expected = [
        (reading.place(*columns[source], *rows[target]), float(weight))
        for target, synapses in enumerate(network.inputs)
        for source, weight in synapses
    ]
    assert sorted(marks(axes)) == sorted(expected)
    assert "Thinned" not in drawn.caption


def test_the_layers_are_named_with_their_sizes_from_the_top_left():
    axes = plot("bb2", "weights").figure.axes[0]
    assert [label for _, label in ticks(axes.xaxis)] == ["MCL", "BSL", "LTL", "bias"]
    assert [label for _, label in ticks(axes.yaxis)] == ["MCL (2)", "BSL (8)", "LTL (24)", "bias (1)"]
    assert axes.yaxis_inverted()
    assert not axes.xaxis_inverted()
    for axis in (axes.xaxis, axes.yaxis):
        reading.assert_in_view(axis, 0, 1)


def test_layers_beyond_the_fifth_are_counted_as_others(relabelled):
    axes = plot("bb2", "weights", network=relabelled).figure.axes[0]
    # The 35 units take nine labels in turn, and the ninth label has only three.
    assert [label for _, label in ticks(axes.yaxis)][1:] == [*(f"=L{n} (4)" for n in range(1, 5)), "others (15)"]


def test_a_mark_has_the_colour_of_its_weight_on_the_bar(beaver):
    _, drawn = beaver
    (collection,) = drawn.figure.axes[0].collections
    weights, bar = collection.get_array(), ColourBar(drawn)
    assert bar.label == "weight"
    reading.assert_true_scale(bar.axis, *(0.999 * weights))
    bar.assert_shows(collection.get_facecolors(), weights)


def test_weights_are_blue_below_zero_and_orange_above(beaver):
    _, drawn = beaver
    (collection,) = drawn.figure.axes[0].collections
    red, _, blue, _ = collection.get_facecolors().T
    assert list(red > blue) == list(collection.get_array() > 0)
    shades = reading.lightness(ColourBar(drawn).colours)
    assert (np.diff(shades) > 0).all()


def test_the_bar_gives_the_same_room_to_each_power_of_ten(beaver):
    _, drawn = beaver
    one, ten, hundred = ColourBar(drawn).axis.get_transform().transform([1, 10, 100])
    assert ten - one == pytest.approx(hundred - ten)


def test_the_stronger_weight_is_on_top(beaver):
    _, drawn = beaver
    strengths = [abs(weight) for _, weight in marks(drawn.figure.axes[0])]
    assert strengths == sorted(strengths)


def test_marks_stay_shapes_and_names_stay_apart(beaver):
    _, drawn = beaver
    axes = drawn.figure.axes[0]
    assert not axes.collections[0].get_rasterized()
    assert reading.apart(axes.get_xticklabels())
    assert reading.apart(axes.get_yticklabels())


def test_units_that_share_a_row_show_their_strongest_weight():
    result = verify("rogozhin-4-6", steps=0)
    network, drawn = result.network, plot(result, "weights")
    axes = drawn.figure.axes[0]
    columns, rows = (sorted(set(slots(axes, way, network).values())) for way in ("upright", "level"))
    column_of, row_of = slots(axes, "upright", network), slots(axes, "level", network)
    sharing = defaultdict(list)
    for target, synapses in enumerate(network.inputs):
        for source, weight in synapses:
            sharing[column_of[source], row_of[target]].append(float(weight))

    for (left, right, bottom, top), weight in marks(axes):
        # A mark is widened until it shows, so only its middle tells its place.
        column = columns[bisect(columns, ((left + right) / 2,)) - 1]
        row = rows[bisect(rows, ((bottom + top) / 2,)) - 1]
        candidates = sharing.pop((column, row))
        assert weight in candidates
        assert abs(weight) == max(map(abs, candidates))
    assert not sharing
    assert 256 < len(layer(network, "LTL")) <= 512
    assert reading.noted(drawn, "up to # units share a row or column") == (2,)
