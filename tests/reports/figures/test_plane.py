from itertools import pairwise, product

import numpy as np
import pytest
from matplotlib.colors import to_hex

from exactnda import plot
from exactnda.reports.figures import plane
from tests.reports.figures import reading
from tests.reports.figures.reading import ColourBar, place, rectangles, ticks
from tests.reports.figures.reference import interval, table, turing_points

pytestmark = reading.NO_WARNINGS

MACHINE = "1RB1LB_1LA---"
"""The two-state busy beaver without its last rule, so that one state has cells with a rule and cells without."""


@pytest.fixture(scope="module", params=["goedel", "cantor"])
def beaver(request):
    """An encoding, and the figure of MACHINE in it."""
    return request.param, plot(MACHINE, "plane", encoding=request.param)


def ground(drawn):
    """The colour of each rectangle."""
    collection = drawn.figure.axes[0].collections[0]
    return dict(zip(rectangles(collection), map(tuple, collection.get_facecolors()), strict=True))


def is_grey(colour):
    return colour[0] == colour[1] == colour[2]


def cell(state, behind, read, encoding):
    return place(*interval(state + behind, "01", "AB", encoding), *interval(read, "01", None, encoding))


def assert_orbit(drawn, points, steps):
    """The dots are these points, and the colour bar gives them these steps."""
    dots, bar = drawn.figure.axes[0].collections[1], ColourBar(drawn)
    np.testing.assert_allclose(dots.get_offsets(), np.array(points, float), atol=1e-7)
    assert bar.label == "step"
    reading.assert_true_scale(bar.axis, *steps)
    bar.assert_shows(dots.get_facecolors(), steps)


def test_just_the_cells_without_a_rule_are_grey(beaver):
    encoding, drawn = beaver
    assert {rectangle: is_grey(colour) for rectangle, colour in ground(drawn).items()} == {
        cell(state, behind, read, encoding): (state, read) not in table(MACHINE)
        for state, behind, read in product("AB", "01", "01")
    }
    assert is_grey(reading.key(drawn)["no rule"].get_facecolor())
    assert "Thinned" not in drawn.caption


def test_the_key_names_the_colours_of_no_rule_and_of_a_gap():
    drawn = plot("even-ones", "plane", encoding="cantor")
    # The automaton stops when its input is used up, which is in the lowest of three rows.
    stopped = ground(drawn)[place(0, 1 / 3, 0, 1 / 5)]
    background = drawn.figure.axes[0].get_facecolor()
    assert reading.key_colours(drawn) == {to_hex(stopped): "no rule", to_hex(background): "gap"}


def test_the_key_is_silent_where_every_cell_has_a_rule():
    drawn = plot("cpg", "plane", steps=3)
    assert list(reading.key(drawn)) == ["start"]
    assert not any(map(is_grey, ground(drawn).values()))


def test_each_state_has_a_band_of_one_colour_between_lines(beaver):
    encoding, drawn = beaver
    colours = ground(drawn)
    first, second = ({colours[cell(state, behind, "0", encoding)] for behind in "01"} for state in "AB")
    assert len(first) == len(second) == 1
    assert first != second
    edges = {"goedel": [0, 1 / 2, 1], "cantor": [0, 1 / 3, 2 / 3, 1]}[encoding]
    assert reading.rules(drawn.figure.axes[0], "upright") == pytest.approx(edges)


def test_the_axes_name_the_sides_and_their_nearest_symbols(beaver):
    encoding, drawn = beaver
    axes = drawn.figure.axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("x (left)", "y (right)")
    assert axes.get_xlim() == axes.get_ylim() == (0, 1)
    reading.assert_true_scale(axes.xaxis)
    reading.assert_true_scale(axes.yaxis)

    top, right = axes.child_axes
    low, high = map(pytest.approx, {"goedel": (1 / 4, 3 / 4), "cantor": (1 / 6, 5 / 6)}[encoding])
    assert (top.get_xlabel(), ticks(top.xaxis)) == ("state", [(low, "A"), (high, "B")])
    assert (right.get_ylabel(), ticks(right.yaxis)) == ("first symbol (right)", [(low, "0"), (high, "1")])


def test_the_dots_are_the_run_coloured_by_step(beaver):
    encoding, drawn = beaver
    assert_orbit(drawn, turing_points(MACHINE, 5, "AB", encoding), range(6))


def test_arrows_lead_on_from_the_ring_at_the_start(beaver):
    encoding, drawn = beaver
    axes = drawn.figure.axes[0]
    points = [place(*point) for point in turing_points(MACHINE, 5, "AB", encoding)]
    assert [(place(*arrow.xyann), place(*arrow.xy)) for arrow in axes.texts] == list(pairwise(points))
    assert {arrow.arrowprops["arrowstyle"] for arrow in axes.texts} == {"-|>"}
    ring = axes.collections[2]
    assert [place(*point) for point in ring.get_offsets()] == points[:1]
    assert to_hex(ring.get_edgecolor()) == to_hex(reading.key(drawn)["start"].get_markeredgecolor())


@pytest.mark.parametrize("encoding", ["goedel", "cylinder"])
def test_of_four_sides_the_first_two_are_drawn_with_the_input_that_arrives(encoding):
    drawn = plot("garden-path", "plane", input="o s", encoding=encoding)
    parses = ["", "", "S", "so", "so", "os", "s", "", ""]
    inputs = ["", "", "os", "os", "os", "os", "s", "", ""]
    points = [(interval(x, "_Sos")[0], interval(y, "_os")[0]) for x, y in zip(parses, inputs, strict=True)]
    assert_orbit(drawn, points, range(9))
    axes = drawn.figure.axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("x (parse)", "y (input)")
    assert reading.noted(drawn, "The first two of # sides") == (4,)
    # Whether there is a rule depends on the other sides too.
    assert not any(map(is_grey, ground(drawn).values()))


def test_a_thinned_orbit_keeps_its_ends_and_its_steps(monkeypatch):
    monkeypatch.setattr(plane, "MOST_POINTS", 4)
    line, steps = "1RB1LB_1LA0LC_1RZ1LD_1RD0RA", [0, 20, 40, 60]
    drawn = plot(line, "plane", steps=60)
    points = turing_points(line, 60, "ABCDZ")
    assert_orbit(drawn, [points[step] for step in steps], steps)
    assert reading.noted(drawn, "Thinned: # of # points") == (4, 61)


def test_of_many_states_some_are_named_over_their_own_columns(ring):
    drawn = plot(ring, "plane", input="aaa")
    top = drawn.figure.axes[0].child_axes[0]
    assert ticks(top.xaxis) == [(pytest.approx((n + 0.5) / 55), f"q{n}") for n in range(0, 55, 3)]
    assert reading.apart(top.get_xticklabels())
    assert reading.noted(drawn, "one in # of the # columns") == (3, 55)
