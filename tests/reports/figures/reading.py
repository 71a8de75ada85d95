"""Read a figure as its reader does: places by the labels of the ticks, and colours by the key or the colour bar."""

import re
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from matplotlib.collections import QuadMesh
from matplotlib.colors import to_hex

NO_WARNINGS = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
WHITE = "#ffffff"


def ticks(axis):
    """The position and the label of each tick in view, by position."""
    low, high = sorted(axis.get_view_interval())
    every = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=True)
    return sorted((position, label.get_text()) for position, label in every if low <= position <= high)


def number(text):
    return float(Fraction(text.replace("−", "-").replace(",", "")))


def assert_true_scale(axis, *values):
    """Each tick is labelled with its own position, and all these values are in view."""
    positions, labels = zip(*ticks(axis), strict=True)
    assert len(positions) > 1
    assert [number(label) for label in labels] == pytest.approx(positions)
    assert_in_view(axis, *values)


def assert_in_view(axis, *values):
    low, high = sorted(axis.get_view_interval())
    assert all(low <= value <= high for value in values)


def apart(texts):
    boxes = [text.get_window_extent() for text in texts]
    return len(boxes) > 1 and all(box.count_overlaps(boxes) == 1 for box in boxes)


def key(drawn):
    """Each name in the key, with the patch or line beside it."""
    (legend,) = drawn.figure.legends
    return {text.get_text(): handle for text, handle in zip(legend.get_texts(), legend.legend_handles, strict=True)}


def key_colours(drawn):
    """The name that the key gives to each colour of a patch."""
    patches = {name: handle for name, handle in key(drawn).items() if hasattr(handle, "get_facecolor")}
    names = {to_hex(patch.get_facecolor()): name for name, patch in patches.items()}
    assert len(names) == len(patches), "two names share a colour"
    return names


def line_for(axes, handle):
    """The one curve that has the colour and the dashes of this entry of the key."""
    style = (handle.get_color(), handle.get_linestyle())
    (line,) = [line for line in axes.lines if (line.get_color(), line.get_linestyle()) == style]
    return line


def place(*lengths):
    """Lengths, exact or not, in a form that can be compared and sorted."""
    return tuple(round(float(length), 7) for length in lengths)


def rectangles(collection):
    """Each shape as (left, right, bottom, top), in the order of painting."""
    found = []
    for path in collection.get_paths():
        corners = {place(*corner) for corner in path.vertices}
        (left, bottom), (right, top) = min(corners), max(corners)
        assert corners == {(x, y) for x in (left, right) for y in (bottom, top)}
        found.append((left, right, bottom, top))
    return found


def rules(axes, direction):
    """The positions of the "upright" or the "level" lines that cross the whole panel."""
    along, across = (1, 0) if direction == "upright" else (0, 1)
    ends = [line.get_xydata().T for line in axes.lines]
    return sorted(end[across][0] for end in ends if list(end[along]) == [0, 1] and end[across][0] == end[across][1])


class ColourBar:
    """The figure's one colour bar, read from its own shapes and not from the colour map behind it."""

    def __init__(self, drawn):
        (axes,) = [axes for axes in drawn.figure.axes if axes.get_label() == "<colorbar>"]
        level = bool(axes.get_xlabel())
        (mesh,) = [each for each in axes.collections if isinstance(each, QuadMesh)]
        self.axis = axes.xaxis if level else axes.yaxis
        self.label = self.axis.get_label_text()
        self.edges = np.asarray(mesh.get_coordinates()[:, 0, 0 if level else 1])
        self.colours = mesh.get_facecolors()

    def colour(self, value):
        """The colour beside this value. Beyond an end of the bar, it is the colour of that end."""
        return self.colours[np.searchsorted(self.edges[1:-1], value, side="right")]

    def assert_shows(self, colours, values):
        # A value on the edge between two of the 256 shades may get either.
        np.testing.assert_allclose(colours, self.colour(np.array(values, float)), atol=0.02)


def bands(axes):
    """The rows of activations beside each label, from the top down. White is 0."""
    (mesh,) = axes.collections
    assert axes.yaxis_inverted()
    edges = mesh.get_coordinates()[:, 0, 1]
    bounds = [axes.get_ylim()[1], *rules(axes, "level"), axes.get_ylim()[0]]
    found = {}
    for (top, bottom), (position, label) in zip(pairwise(bounds), ticks(axes.yaxis), strict=True):
        assert top < position < bottom
        found[label] = mesh.get_array().filled(0)[(top <= edges[:-1]) & (edges[1:] <= bottom)]
    return found


def column_edges(axes):
    (mesh,) = axes.collections
    return mesh.get_coordinates()[0, :, 0].tolist()


def assert_coloured_by_activation(drawn, label="activation"):
    """Exactly 0 is left white, and any other value has the colour that the bar gives to it."""
    (mesh,) = drawn.figure.axes[0].collections
    values, colours = mesh.get_array().filled(0).ravel(), mesh.get_facecolors()
    bar = ColourBar(drawn)
    assert bar.label == label
    assert_true_scale(bar.axis)
    assert list(bar.axis.get_view_interval()) == [0, 1]
    assert not colours[values == 0, 3].any()
    bar.assert_shows(colours[values != 0], values[values != 0])
    assert lightness(bar.colour(1)) < lightness(bar.colour(0)) < 0.9


def lightness(colours):
    return np.asarray(colours)[..., :3] @ (0.3, 0.59, 0.11)


def noted(drawn, pattern):
    """The numbers in the one note that matches, with # for a number."""
    expression = re.escape(pattern).replace(r"\#", "([0-9,]+)")
    (found,) = re.finditer(expression, " ".join(drawn.notes))
    return tuple(int(number(text)) for text in found.groups())
